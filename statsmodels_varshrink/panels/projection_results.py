"""``PanelProjectionResults``: what a panel's ``local_projections`` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.projections.results import ProjectionResults
from ..analysis.projections.summary import method_of, summarize
from ..analysis.shocks.paths import Paths
from ..core.linalg import Array
from ..display.tables import SafeSummary, SafeTable
from ..exceptions import DataWarning, FewEventsWarning, UsageWarning, warn
from ..inference.covariance.clusters import StudentBands
from ..inference.methods.weak_iv import RatioSets
from ..inference.statistics.projections import ProjectedResponses
from ..inputs.aliases import BandMethod, File
from ..inputs.dates.labels import show
from ..inputs.long_frames import some
from ..storage import file_format
from ..storage.state import PanelProjectionState
from .projections import PanelProjections, split_rows

_FEWEST_DOF = 3
# Over the usual half, since the first-order bias is only two thirds of a persistent series' own.
_LEAN = 0.75


class _Responses(ProjectedResponses):
    """A panel's projections, with Student's quantiles.

    Bands allow for a bias as ``Corrected`` does: a share moves them, and widens them in squares.
    """

    found: Any

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        spec = self.found.spec
        is_ratio = spec.instruments.shape[2] == 1 and not spec.bias_correction
        return ("delta", "weak_iv") if is_ratio else ("delta",)

    def refusal(self, method: BandMethod) -> str:
        return (
            f"These projections of a panel have no method={method!r}. Use 'delta'; or, with one "
            "instrument and no bias_correction, 'weak_iv'."
        )

    def normal_bands(self) -> StudentBands:
        dofs = self.found.dofs[: self.periods + 1, :, self.states]
        gap = -_LEAN * self._cut(self.found.bias)
        parts = [self.found.summed(self._scores)]
        return StudentBands(self.value + gap, parts, gap=gap, dofs=dofs)

    def ratio_sets(self) -> RatioSets:
        found = self.found
        moments = [
            RatioSets.moments(part, fit.stage_scores[:, None, self.states], bandwidth)
            for part, fit, bandwidth in zip(self._scores, found.fits, found.bandwidths)
        ]
        sets = RatioSets(self.value, *np.swapaxes(moments, 0, 1))
        return replace(
            sets, gap=-_LEAN * self._cut(found.bias), dof=found.dofs[0].min()
        )


def _jackknife_excess(used: Array, shock: Array) -> float:
    """The jackknife's error over its formula's, which takes the halves to be alike."""
    sums = []
    for half in split_rows(used):
        values = np.where(half, shock, 0)
        means = values.sum(axis=1, keepdims=True) / half.sum(
            axis=1, keepdims=True
        ).clip(1)
        sums.append(np.sum(((values - means) * half) ** 2))
    return float(np.mean(sums) / np.sqrt(np.prod(sums)).clip(1e-300))


class PanelProjectionResults(ProjectionResults):
    """A panel's responses to one shock. It has the members of ``ProjectionResults``.

    Bands take Student's quantiles. There is no bootstrap.

    Attributes
    ----------
    entities : Index
        The entities that have a complete row.
    effects : {"entity", "two-way"}
        The fixed effects.
    """

    def __init__(self, state: PanelProjectionState):
        self._panel = PanelProjections(state)
        self._found: Any = self._panel
        self._data = state.data.template
        self._trend = state.trend
        self._spec = spec = state.spec
        self.names = list(self._data.names)
        self.shock_name = spec.name
        self.lags = spec.lags
        self.multiplier = spec.multiplier
        self.horizon = spec.horizon
        self.effects = state.effects
        self.entities = state.data.entities[self._panel.fits[0].used.any(axis=1)]

    @property
    def method(self) -> str:
        """The estimator's name."""
        return method_of(self._spec).lower().replace("local", "panel").capitalize()

    @property
    def df_effective(self) -> int:
        """Regressors on impact, beside the effects."""
        return self._panel.fits[0].regressors

    @property
    def nobs(self) -> pd.Series:
        """The rows used at each horizon."""
        rows = [fit.used.sum() for fit in self._panel.fits]
        return pd.Series(rows, pd.RangeIndex(len(rows), name="horizon"), name="nobs")

    @property
    def df_inference(self) -> pd.DataFrame:
        """The degrees of freedom of the bands, with a row per horizon and a column per state."""
        columns: list[Any] = list(self.states) or [self.shock_name]
        return pd.DataFrame(self._panel.dofs[:, 0], self.nobs.index, columns, copy=True)

    def paths(self, *args: Any, **kwargs: Any) -> Paths:
        """The responses with their labels and errors, as ``compare`` reads them."""
        paths = super().paths(*args, **kwargs)
        return replace(
            paths, statistic=_Responses(**vars(paths.statistic)), calendar=None
        )

    def summary(self) -> SafeSummary:
        """The regression, and the estimates with their errors and first stage."""
        first, last = self._data.calendar.index[self._panel.fits[0].dates[[0, -1]]]
        rows = [
            ("Method", self.method),
            ("Shock", self.shock_name),
            ("Entities", len(self.entities)),
            ("Shock dates", f"{show(first)} to {show(last)}"),
            ("Effects", self.effects),
            ("Lags", self.lags),
            ("Standard errors", self.cov_type),
            ("Degrees of freedom on impact", f"{self._panel.dofs[0].min():.1f}"),
        ]
        single = summarize(self._found, self._data)
        tables = [
            SafeTable(rows, None, "Local projections of a panel"),
            *single.tables[1:],
        ]
        return SafeSummary(tables, [*single.extra_txt.splitlines(), *self._notes()], 1)

    def _notes(self) -> Iterator[str]:
        if self._panel.state.exposure is not None:
            yield "What all entities share is multiplied by each one's exposure."
        if self._spec.bias_correction:
            yield "The estimates and errors are those of the split-panel jackknife."
        else:
            yield (
                "Entity effects bias a projection the more, the longer its horizon is beside "
                "the dates. bias_correction=True takes most of that out."
            )
        if self._panel.state.allows_for_bias:
            yield "The bands allow for that bias, and lean towards a less biased estimate."

    def save(self, fname: File) -> None:
        """Write the data and the regression to a file that ``load`` reads."""
        file_format.write(self._panel.state, fname)

    def warn_of_doubts(self) -> None:
        """Warn of entities left out, of errors that do not suit, and of a weak instrument."""
        found = self._panel
        data = found.state.data
        spec = self._spec
        named = data.lacked_by(
            data.exog, spec.shock, spec.instruments, spec.controls, spec.state
        )
        if len(unused := data.entities[~(found.fits[0].used.any(axis=1) | named)]):
            warn(
                f"Too short to use, with no complete row after {self.lags} lags: {some(unused)}.",
                DataWarning,
            )
        if found.is_too_narrow:
            warn(
                "The shock moves together across entities, or its effect does, so clusters by "
                "entity give errors that are too small. Use cov_type='date'.",
                UsageWarning,
            )
        if (
            spec.bias_correction
            and (excess := _jackknife_excess(found.fits[0].used, spec.shock[..., 0]))
            > 1.2
        ):
            warn(
                "The shock varies far more in one half of the rows, so the jackknife's true errors "
                f"are about {excess:.1f} times those shown. Leave bias_correction out: the default "
                "bands allow for the bias.",
                UsageWarning,
            )
        if (dof := found.dofs.min()) < _FEWEST_DOF:
            warn(
                f"A few clusters hold most of the shock's variation, so errors {self.cov_type} "
                f"have only {dof:.1f} degrees of freedom. Judge by the bands, which allow for "
                "that, and not by the standard errors.",
                FewEventsWarning,
            )
        super().warn_of_doubts()
