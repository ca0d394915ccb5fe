"""A fit with identified shocks: the numbers behind a structural result."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.linalg import Array, whitener
from ...identification.scheme import Moments, Rule
from ...identification.shocks import shock_filter
from ...identification.side_data import SideData
from ...identification.signs import SignRule
from ..estimate import Estimate
from ..statistics.history import History, SignHistory
from ..statistics.responses import Responses
from ..statistics.signs import SignResponses
from .sign_draws import SignDraws


@dataclass(frozen=True, eq=False)
class Structure:
    """An estimate, a rule and its side data; under a ``SignRule``, also the draws kept."""

    estimate: Estimate
    rule: Rule
    side: SideData
    draws: SignDraws | None = None

    @classmethod
    def of(cls, estimate: Estimate, rule: Rule) -> Structure:
        """Check that the rule has a meaning for this fit."""
        design = estimate.design
        fit = estimate.fit
        last = fit.continued().horizon
        if last is not None and (periods := rule.reads.periods or 0) > last:
            raise ValueError(
                f"Identification by {rule.method} needs responses to horizon {periods}, and "
                f"this fit stops at {last}. Refit with horizon={periods}."
            )
        side = rule.side_data(design, fit)
        return cls(estimate, rule.prepare(design, fit, side), side)

    @property
    def is_complete(self) -> bool:
        """Whether the shocks leave no remainder."""
        return len(self.rule.names) == self.estimate.design.neqs

    def responses(
        self,
        periods: int,
        size: float | None = None,
        remainder: Array | None = None,
        description: str = "",
    ) -> Responses:
        """The responses to its shocks."""
        shared = periods, size, remainder
        if isinstance(self.rule, SignRule) and self.draws is not None:
            return SignResponses(
                self.estimate,
                self.rule,
                *shared,
                draws=self.draws,
                description=description,
            )
        return Responses(
            self.estimate, self.rule, *shared, side=self.side, description=description
        )

    def history(self, exog: int, seasons: int = 0) -> History:
        """The data as the sum of the effects of its shocks, and of so many exog."""
        if self.draws is not None:
            return SignHistory(
                self.estimate, self.rule, exog, True, seasons=seasons, draws=self.draws
            )
        return History(
            self.estimate,
            self.rule,
            exog,
            not self.is_complete,
            seasons=seasons,
            side=self.side,
        )

    @cached_property
    def moments(self) -> Moments:
        """What the rule reads of the fit."""
        return self.responses(0).moments

    @cached_property
    def impact(self) -> Array:
        """The impact of shocks of one standard deviation."""
        return self.responses(0).value[0]

    def in_regime(self, regime: Hashable) -> Structure:
        """The structure whose shocks have the variances of this regime."""
        return replace(self, rule=self.rule.in_regime(regime))

    def with_implied_sigma(self) -> Estimate:
        """The estimate whose residuals have the covariance that the shocks give them."""
        estimate = self.estimate
        if self.draws is not None or not (self.is_complete and self.rule.is_standard):
            return estimate
        sigma = self.impact @ self.impact.T
        if np.allclose(
            whitener(estimate.fit.sigma) @ np.linalg.cholesky(sigma), np.eye(len(sigma))
        ):
            return estimate
        if (
            self.side.is_dated
        ):  # The regimes' variances take the place of any volatility.
            estimate = replace(estimate, extended=estimate.whole.unweighted)
        return replace(estimate, fit=replace(estimate.fit, sigma=sigma), draws=None)

    @property
    def shocks(self) -> Array:
        """The shocks by date."""
        if self.draws is not None:
            return np.median(self.draws.shocks(self.estimate), axis=0)
        equation = self.estimate.fit.identifying(self.estimate.design)
        residuals = self.estimate.whole.residuals(equation)
        return residuals @ shock_filter(self.impact, self.estimate.fit.sigma)
