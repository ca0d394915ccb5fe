"""A fit with identified shocks: the numbers behind a structural result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from scipy.signal import fftconvolve

from ...core import dynamics
from ...core.limits import MAX_ELEMENTS, check_size
from ...core.linalg import Array, whitener
from ...identification.given import Estimated
from ...identification.scheme import Rule
from ...identification.shocks import resized
from ...identification.signs import SignRule
from ..estimate import Estimate
from ..response_errors import ResponseErrors
from .point_errors import PointErrors
from .sign_draws import SignDraws, SignErrors


@dataclass(frozen=True, eq=False)
class Structure:
    """An estimate and a rule; under a ``SignRule``, also the draws kept."""

    estimate: Estimate
    rule: Rule
    draws: SignDraws | None = None

    @classmethod
    def of(cls, estimate: Estimate, rule: Rule) -> Structure:
        """Check that the rule has a meaning for this fit."""
        design = rule.prepare(estimate.design, estimate.fit)
        return cls(replace(estimate, design=design), rule)

    @property
    def is_complete(self) -> bool:
        """Whether the shocks leave no remainder."""
        return len(self.rule.names) == self.estimate.design.neqs

    @cached_property
    def impact(self) -> Array:
        """The impact of shocks of one standard deviation."""
        if self.draws is not None:
            return self.errors(0, None, False, "").responses(np.asarray)[0]
        rule = self.rule.point
        return rule.impact(rule.of_fit(self.estimate.design, self.estimate.fit))

    def errors(
        self, periods: int, size: float | None, remainder: bool, description: str
    ) -> ResponseErrors:
        """The responses with their errors; ``remainder`` adds a column for the rest."""
        rule = self.rule
        if (shocks := rule.shocks(size)) is not None:
            return ResponseErrors(self.estimate, periods, shocks)
        if self.draws is None:
            shocks = Estimated(resized(self.impact, rule.own, size), description)
            return PointErrors(
                self.estimate, periods, shocks, rule.point, size, remainder
            )
        impact = np.median(resized(self.draws.impact, rule.own, size), axis=0)
        shocks = Estimated(impact, description)
        return SignErrors(
            self.estimate,
            periods,
            shocks,
            cast(SignRule, rule),
            self.draws,
            size,
            remainder,
        )

    @cached_property
    def _filter(self) -> Array:
        """Sigma^-1 P, which takes rows of residuals to shocks."""
        white = whitener(self.estimate.fit.sigma)
        return white.T @ (white @ self.impact)

    @property
    def shocks(self) -> Array:
        """The shocks by date."""
        if self.draws is not None:
            return np.median(self.draws.shocks(self.estimate), axis=0)
        design = self.estimate.design
        equation = self.estimate.fit.identifying(design)
        whole = self.estimate.whole
        residuals = whole.residuals(equation) - self.estimate.fit.far_effects(whole)
        return residuals @ self._filter

    @property
    def memory(self) -> int:
        """The last horizon at which a shock's effect is traced."""
        rows = self.estimate.whole.regression().rows
        return min(self.estimate.fit.continued().horizon or rows, rows - 1)

    def history(self) -> tuple[Array, Array]:
        """The part of the data due to each shock (date, K, shock), and to all of them.

        A mix of VARs gives the mix of their decompositions. A fit with a last horizon
        traces only the shocks within it.
        """
        design = self.estimate.design
        regression = self.estimate.whole.plain
        fit = self.estimate.fit.continued()
        check_size(
            "The history", 4, regression.rows, fit.sigma.size, cure="Use fewer rows."
        )
        if fit.horizon is None:
            parts = [
                (
                    fit.weight(m, 1)[0]
                    * dynamics.ma_matrices(m.equation.slopes, self.memory),
                    self.estimate.whole.residuals(m.equation),
                )
                for m in fit.members
            ]
        else:
            parts = [
                (fit.ma(self.memory), regression.residuals(fit.identifying(design)))
            ]
        total = np.sum([_convolved(ma, u).sum(axis=-1) for ma, u in parts], axis=0)
        if self.draws is not None:
            return self._drawn_history(self.draws), total
        each = [_convolved(ma @ self.impact, u @ self._filter) for ma, u in parts]
        return np.sum(each, axis=0), total

    def _drawn_history(self, draws: SignDraws) -> Array:
        """Medians over the draws, or over as many of them as fit in memory."""
        rows = self.estimate.whole.regression().rows
        step = 1 + 4 * rows * draws.rotation.size // MAX_ELEMENTS
        kept = np.arange(0, len(draws.rotation), step)
        draws = replace(draws, forms=draws.forms[kept], rotation=draws.rotation[kept])
        responses = draws.forms.responses(self.estimate, draws.impact, self.memory)
        return np.median(_convolved(responses, draws.shocks(self.estimate)), axis=0)


def _convolved(responses: Array, shocks: Array) -> Array:
    """The sum over h of responses(h)[:, j] shocks(t - h)[j], for each date t and shock j."""
    sums = fftconvolve(responses, shocks[..., None, :], axes=-3)
    return sums[..., : shocks.shape[-2], :, :]
