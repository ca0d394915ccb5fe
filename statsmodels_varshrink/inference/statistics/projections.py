"""The responses of projections on one shock."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.linalg import Array
from ...inputs import arguments
from ...inputs.aliases import BandMethod
from ..methods.delta import NormalBands
from ..methods.weak_iv import RatioSets
from ..projections.regressions import Projections
from ..projections.system import in_system
from ..resampling import Bootstrap
from .base import FitStatistic, Statistic


@dataclass(frozen=True, eq=False)
class ProjectedResponses(Statistic):
    """Responses up to ``periods``, to a shock of this ``size``, in some of the ``states``."""

    found: Projections
    periods: int
    size: float
    states: slice

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        """With one instrument, also the sets that allow for its weakness."""
        is_ratio = self.found.spec.instruments.shape[1] == 1
        return ("delta", "bootstrap", "weak_iv") if is_ratio else ("delta", "bootstrap")

    def refusal(self, method: BandMethod) -> str:
        """Why a method does not apply."""
        if method != "weak_iv":
            return super().refusal(method)
        return (
            "method='weak_iv' needs exactly one instrument, and this projection has "
            f"{self.found.spec.instruments.shape[1]}. Use method='delta', or keep one."
        )

    @property
    def formula(self) -> str:
        """What a table calls the source of the standard errors."""
        return self.found.covariance.formula

    def band_name(self, method: BandMethod) -> str:
        """What a legend calls a band."""
        return "Anderson-Rubin set" if method == "weak_iv" else "band"

    def _cut(self, values: Array) -> Array:
        return self.size * values[: self.periods + 1, :, self.states]

    @property
    def value(self) -> Array:
        """The estimate."""
        return self._cut(self.found.estimate)

    @property
    def _scores(self) -> list[Array]:
        scores = self.found.scores[: self.periods + 1]
        return [self.size * part[..., self.states] for part in scores]

    def normal_bands(self) -> NormalBands:
        """The plain projection's errors, around the estimate."""
        return NormalBands(self.value, [self.found.summed(self._scores)])

    def ratio_sets(self) -> RatioSets:
        """The plain projection, as a reduced form over a first stage."""
        found = self.found
        moments = found.ratio_moments(self._scores, self.states)
        if found.of_block is not None:
            of_block = found.of_block.ratio_moments(self._scores, self.states)
            moments = np.where(found.block, of_block, moments)
        return RatioSets(self._cut(found.plain), *moments)

    def replicated(self, settings: Bootstrap) -> FitStatistic:
        """The estimates and their errors, in a VAR of all the series."""
        if settings.interval is not None:
            arguments.option(
                settings.interval, "interval, for local_projections,", ["studentized"]
            )
        spec = replace(self.found.spec, horizon=self.periods)
        observed = np.array([self.value, self.normal_bands().stderr])
        return in_system(self.found.sample, spec, self.states, observed)
