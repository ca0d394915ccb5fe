"""A fit with identified shocks: the numbers behind a structural result."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from ...core.linalg import Array, whitener
from ...identification.given import Estimated
from ...identification.scheme import Moments, Rule
from ...identification.shocks import cleaned, resized, shock_filter
from ...identification.signs import SignRule
from ..estimate import Estimate
from ..response_errors import ResponseErrors
from .point_errors import PointErrors, Sharing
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
        return cls(replace(estimate, design=design), rule.settled(design, estimate.fit))

    @property
    def is_complete(self) -> bool:
        """Whether the shocks leave no remainder."""
        return len(self.rule.names) == self.estimate.design.neqs

    @cached_property
    def moments(self) -> Moments:
        """What a rule that identifies a point reads of the fit."""
        return self.rule.point.of_fit(self.estimate.design, self.estimate.fit)

    @cached_property
    def impact(self) -> Array:
        """The impact of shocks of one standard deviation."""
        if self.draws is not None:
            return self.errors(0, None, None, "").responses(np.asarray)[0]
        return cleaned(self.rule.point.impact(self.moments), self.moments.sigma)

    def in_regime(self, regime: Hashable) -> tuple[Estimate, Array]:
        """The estimate whose residuals have the shocks' covariance, and their impact then."""
        estimate = self.estimate
        self.rule.regime_of(regime)
        if not self.rule.sets_sigma:
            return estimate, self.impact
        impact = self.impact * self.rule.point.deviations(self.moments, regime)
        sigma = impact @ impact.T
        if np.allclose(
            whitener(estimate.fit.sigma) @ np.linalg.cholesky(sigma), np.eye(len(sigma))
        ):
            return estimate, impact
        if estimate.design.sample.regimes is not None:
            estimate = replace(estimate, extended=estimate.whole.unweighted)
        return replace(
            estimate, fit=replace(estimate.fit, sigma=sigma), draws=None
        ), impact

    def errors(
        self,
        periods: int,
        size: float | None,
        sharing: Sharing | None,
        description: str,
    ) -> ResponseErrors:
        """The responses with their errors; with ``sharing``, as variance shares need them."""
        rule = self.rule
        if (shocks := rule.shocks(size)) is not None:
            return ResponseErrors(self.estimate, periods, shocks)
        if self.draws is None:
            shocks = Estimated(resized(self.impact, rule.own, size), description)
            return PointErrors(
                self.estimate, periods, shocks, rule.point, size, sharing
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
            sharing,
        )

    @property
    def shocks(self) -> Array:
        """The shocks by date."""
        if self.draws is not None:
            return np.median(self.draws.shocks(self.estimate), axis=0)
        equation = self.estimate.fit.identifying(self.estimate.design)
        residuals = self.estimate.whole.residuals(equation)
        return residuals @ shock_filter(self.impact, self.estimate.fit.sigma)
