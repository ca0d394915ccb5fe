"""The entities' average of a function of their VARs, with its errors.

The delta method moves each VAR along each cluster's scores, and takes the change in the function.
Clusters by date hold the entities' correlation, and none of their true differences.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core import dynamics
from ..core.limits import check_size
from ..core.linalg import Array
from ..core.threads import threads_for
from ..inference.estimate import finite
from ..inference.factored import Scores
from ..inference.methods.bootstrap import DrawnBands
from ..inference.methods.delta import NormalBands
from ..inference.methods.weak_iv import RatioSets
from ..inference.resampling import Bootstrap, DrawOptions
from ..inference.statistics.base import Statistic
from ..inputs.aliases import BandMethod
from .bootstrap import panel_bootstrap
from .estimate import PanelEstimate
from .quantities import Quantity, ReducedForm

_STEP = 1e-4  # Scores are of the size of a standard error or less, so the step has no units.
# A few dates hold much of the scores of macroeconomic series, and their sum is then too small.
_INFLATION = 1.25
# The correction for bias stops short near a unit root, so bands go on by this share of it.
_LEAN = 0.3


@dataclass(frozen=True, eq=False)
class Average(Statistic):
    """The units' weighted average of a quantity, with running sums for the variables ``summed``."""

    estimate: PanelEstimate
    quantity: Quantity
    summed: Array | bool = False

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        """The quantity's."""
        return self.quantity.methods

    def refusal(self, method: BandMethod) -> str:
        """Why a method does not apply."""
        return (
            f"This average of a panel has no method={method!r}. Use one of {list(self.methods)}."
            + " Weak-instrument sets need size=." * (method == "weak_iv")
        )

    @property
    def bounds(self) -> tuple[float, float]:
        """The quantity's."""
        return self.quantity.bounds

    @property
    def formula(self) -> str:
        """What a table calls the source of the delta method's errors."""
        if self.estimate.by_entity and self.estimate.units[1:]:
            return "the entities' spread"
        clusters = f"clusters by {'entity' if self.estimate.by_entity else 'date'}"
        return clusters + ", allowing for bias" * (self.estimate.pool is not None)

    def _weighted(self, form: ReducedForm) -> tuple[Array, Array]:
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            values, weight = self.quantity(form)
            return finite(dynamics.accumulate(values, self.summed)), weight

    def each(self, forms: list[ReducedForm]) -> tuple[Array, Array]:
        """Each unit's value times its weight, and that weight."""
        values, weights = zip(*map(self._weighted, forms))
        return np.array(values), np.array(weights)

    def of_forms(self, forms: list[ReducedForm]) -> Array:
        """Its value for these VARs."""
        values, weights = self.each(forms)
        return values.sum(axis=0) / weights.sum(axis=0)

    @cached_property
    def value(self) -> Array:
        """The estimate."""
        return self.of_forms(self.estimate.forms)

    def _changes(self) -> Iterator[tuple[Array, Array]]:
        for unit, form in zip(self.estimate.units, self.estimate.forms):
            coefs, sigma, gamma = self.estimate.directions(unit)
            up, down = (
                self._weighted(
                    ReducedForm(
                        ((1.0, unit.coefs + step * coefs),),
                        form.sigma + step * sigma,
                        form.gamma + step * gamma,
                    )
                )
                for step in (_STEP, -_STEP)
            )
            yield (up[0] - down[0]) / (2 * _STEP), (up[1] - down[1]) / (2 * _STEP)

    @cached_property
    def scores(self) -> tuple[Array, Array]:
        """By cluster, the error of the average, and that of its weights' sum relative to it.

        Partial pooling adds two rows, for the doubt about its bias: the correction that was
        made, and half the gap to a fit with a fuller correction and little shrinkage.
        """
        estimate = self.estimate
        values, weights = self.each(estimate.forms)
        total = weights.sum(axis=0)
        if estimate.by_entity and len(values) > 1:
            factor = np.sqrt(len(values) / (len(values) - 1))
            above = factor * (values - values.mean(axis=0))
            below = factor * (weights - weights.mean(axis=0))
        else:
            clusters = estimate.used.shape[not estimate.by_entity]
            check_size(
                "The scores", clusters, self.value.size, cure="Use fewer periods."
            )
            above = below = np.zeros(1)
            with threads_for(self.value.shape[1]):
                for first, second in self._changes():
                    above = above + first
                    below = below + second
        errors = (above - self.value * below) / total
        relative = below / total
        if estimate.pool is not None:
            plain, corrected, loose = map(self._of_rival, range(3))
            gaps = corrected - plain, (loose - self.value) / 2
            errors = np.concatenate([np.sqrt(_INFLATION) * errors, gaps])
            relative = np.concatenate(
                [np.sqrt(_INFLATION) * relative, 0 * relative[:2]]
            )
        return errors * (
            np.abs(errors).max(axis=0) > 1e-9 * np.abs(self.value)
        ), relative

    def _of_rival(self, number: int) -> Array:
        forms = [
            ReducedForm(((1.0, unit.group.rivals[number]),), form.sigma, form.gamma)
            for unit, form in zip(self.estimate.units, self.estimate.forms)
            if unit.group is not None
        ]
        return self.of_forms(forms)

    def drawn(self, options: DrawOptions) -> DrawnBands:
        """Bands from panels that are drawn by the fit's clusters."""
        settings = Bootstrap(**options)
        draws, truth = panel_bootstrap(self.estimate, self.of_forms, settings)
        return DrawnBands(self.value, draws, truth, settings.interval or "symmetric")

    def normal_bands(self) -> NormalBands:
        """The delta method's bands, with Student's quantiles."""
        scores = Scores.uncorrelated(self.scores[0].swapaxes(0, 1))
        lean = 0 if self.estimate.pool is None else _LEAN * self.scores[0][-2]
        return NormalBands(self.value + lean, [scores], self.estimate.dof)

    def ratio_sets(self) -> RatioSets:
        """The average as a reduced form over the entities' summed first stage."""
        sets = RatioSets(self.value, *RatioSets.moments(*self.scores, 0))
        return replace(sets, dof=self.estimate.dof)
