"""Bands for responses to shocks that a rule identifies, with the rule's own error."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core import dynamics
from ...core.design import Design
from ...core.limits import check_size
from ...core.linalg import Array
from ...core.regression import Equation
from ...estimators.mixture import Fit
from ...identification.of_sigma import OfSigma
from ...identification.scheme import (
    Moments,
    PointRule,
    instrument_covariance,
    regime_covariances,
)
from ...identification.shocks import cleaned, resized
from ...inputs import arguments
from ...inputs.aliases import Seed
from ..bands import Bands, NormalBands, quantile_spread
from ..bootstrap import Bootstrap, Generator, without_failures
from ..estimate import Estimate
from ..lag_robust import long_benchmark
from ..response_errors import ResponseErrors, Transform
from ..studentized import studentized_bands
from ..weak_instruments import RatioSets
from .directions import Directions


@dataclass(frozen=True, eq=False)
class Sharing:
    """What responses need, to be turned into variance shares.

    Attributes
    ----------
    remainder : bool
        Whether a last column holds what the shocks leave.
    summed : ndarray
        Marks the variables whose responses will be summed over horizons.
    regime
        The user's name for the regime whose variances count.
    """

    remainder: bool
    summed: Array
    regime: Hashable = None

    def completed(self, responses: Array, ma: Array, sigma: Array) -> Array:
        """One more column. Once summed, its squares are the variance that the shocks leave."""
        own, ma = (dynamics.accumulate(x, self.summed) for x in (responses, ma))
        total = np.sum(ma @ sigma[..., None, :, :] * ma, axis=-1, keepdims=True)
        left = np.sqrt((total - np.sum(own**2, axis=-1, keepdims=True)).clip(0))
        left = np.where(self.summed[:, None], np.diff(left, axis=-3, prepend=0), left)
        return np.concatenate([responses, left], axis=-1)


@dataclass(frozen=True, eq=False)
class RuleResponses:
    """The statistic: responses to a rule's shocks, perhaps as variance shares need them."""

    rule: PointRule
    periods: int
    size: float | None
    sharing: Sharing | None

    def impact(self, moments: Moments) -> Array:
        """The impact matrix; NaN in a draw whose instrument does not vary."""
        with np.errstate(divide="ignore", invalid="ignore"):
            impact = cleaned(self.rule.impact(moments), moments.sigma)
        if self.sharing is not None:
            return impact * self.rule.deviations(moments, self.sharing.regime)
        with np.errstate(divide="ignore", invalid="ignore"):
            return resized(impact, self.rule.own, self.size)

    def of_var(self, slopes: Array, moments: Moments) -> Array:
        """Responses of one VAR, or of a stack."""
        impact = self.impact(moments)
        if self.sharing is None or not self.sharing.remainder:
            return dynamics.responses(slopes, impact, self.periods)
        ma = dynamics.ma_matrices(slopes, self.periods)
        return self.sharing.completed(ma @ impact[..., None, :, :], ma, moments.sigma)

    def __call__(self, design: Design, fit: Fit) -> Array:
        """Responses of one fit, or of a batch."""
        moments = self.rule.of_fit(design, fit)
        impact = self.impact(moments)
        if self.sharing is not None and self.sharing.remainder:
            ma = fit.ma(self.periods)
            return self.sharing.completed(
                ma @ impact[..., None, :, :], ma, moments.sigma
            )

        def identify(sigma: Array) -> Array:
            if sigma is fit.sigma or not self.rule.follows_members:
                return impact
            return self.impact(replace(moments, sigma=sigma))

        return fit.responses(self.periods, identify)


@dataclass(frozen=True, eq=False)
class PointErrors(ResponseErrors):
    """The errors of responses under a rule that gives one impact matrix."""

    rule: PointRule
    size: float | None
    sharing: Sharing | None

    @cached_property
    def _of_sigma(self) -> OfSigma | None:
        """The shocks as a function of sigma, if they are one."""
        _require_errors(self.rule)
        moments = self.rule.of_fit(self.estimate.design, self.estimate.fit)
        self.rule.warn_if_rough(moments)
        return (
            OfSigma(self.rule, moments, self.size)
            if self.rule.reads_only_sigma(moments)
            else None
        )

    @property
    def statistic(self) -> RuleResponses:
        """What the bootstrap computes in each sample."""
        return RuleResponses(self.rule, self.periods, self.size, self.sharing)

    @cached_property
    def _directions(self) -> Directions:
        return Directions(self.estimate, self.rule)

    @property
    def _corrected(self) -> bool:
        return self.estimate.covariance.allows_for_bias

    def responses(self, transform: Transform) -> Array:
        """The point estimate of a function of the responses."""
        return transform(self.statistic(self.estimate.design, self.estimate.fit))

    def _of(self, estimate: Estimate) -> ResponseErrors:
        design = self.rule.attach_long(
            estimate.design, estimate.fit, self.estimate.design
        )
        return replace(self, estimate=replace(estimate, design=design))

    def own_delta(self, point: Array, cumulative: bool) -> NormalBands:
        """``delta``, were the fit's lags enough."""
        if self._of_sigma is not None:
            return self.estimate.errors.bands(
                point, self.periods, self._of_sigma, cumulative
            )
        parts, scores, benchmark = self._directions.responses(
            self.statistic.impact, self.periods, cumulative
        )
        if not self._corrected:
            return NormalBands(point, [*parts, scores])
        return NormalBands(
            point,
            [*parts, scores],
            benchmark,
            self.estimate.design.regression().df_resid,
        )

    def _has_heavy_tails(self, draws: Array) -> bool:
        """A sized draw is divided by an impact that may be near zero."""
        if self.size is None:
            return False
        impacts = draws[:, 0]
        spread = quantile_spread(impacts) + 1e-9 * np.abs(impacts[0])
        return bool((impacts.std(axis=0) > 2 * spread).any())

    def weak_iv(self, point: Array, cumulative: bool) -> Bands:
        """Anderson-Rubin sets (Montiel Olea, Stock and Watson, 2021)."""
        rule = self.rule
        if not rule.is_instrumented:
            return super().weak_iv(point, cumulative)
        if len(rule.own) > 1:
            raise ValueError(
                "method='weak_iv' is for one instrument: with several, the sets are not "
                "intervals. Use method='bootstrap', and read weak shocks with care."
            )
        if self.estimate.fit.longer and not self._corrected:
            return self._of(long_benchmark(self.estimate)).weak_iv(point, cumulative)
        variable = rule.own[0]
        parts, scores, products = self._directions.responses(
            rule.covariance, self.periods, cumulative
        )
        gamma = products[0, variable, 0]
        scale = point[0, variable, 0] / gamma
        denominator = scores.scores[0, :, variable, 0, None, None] / gamma
        moments = np.empty((3, *point.shape))
        for h, bandwidth in enumerate(scores.bandwidths.tolist()):
            errors = (scores.scores[h] - products[h] * denominator) * scale
            moments[:, h] = RatioSets.moments(errors, denominator, bandwidth)
        for part in parts:
            moments[0] = np.hypot(moments[0], scale * np.sqrt(part.variances()))
        if not self._corrected:
            return RatioSets(point, *moments)
        gap = (products * scale - point) / 2
        if self.estimate.covariance.allows_for_far_lags:
            sized = replace(self, size=point[0, variable, 0])
            center, spread = sized.delta(point, cumulative).centred()
            gap = center - point
            moments[0] = np.maximum(moments[0], np.sqrt((spread**2 - gap**2).clip(0)))
        dof = self.estimate.design.regression().df_resid
        return RatioSets(point, moments[0], moments[1], moments[2], gap, dof)

    def _studentized(self, point: Array, summed: Array, settings: Bootstrap) -> Bands:
        if self._of_sigma is not None:
            return studentized_bands(
                self.estimate, point, self._of_sigma, summed, settings
            )
        raise ValueError(
            "interval='studentized' is for recursive shocks. Use interval='symmetric', or "
            "for one instrumented shock, local_projections."
        )

    def _posterior(self, repl: int, rng: Seed) -> Array:
        equation, moments = drawn_moments(self.estimate, self.rule, repl, rng)
        size = self.periods + 1, moments.sigma.size
        check_size("The drawn responses", *size, cure="Use fewer draws or horizons.")
        return without_failures(
            self.statistic.of_var(equation.slopes, moments), "posterior draws"
        )

    def _bootstrap(self, settings: Bootstrap) -> tuple[Array, Array]:
        require_bootstrap(self.rule, settings)
        draws, generator = self.estimate.bootstrap(self.statistic, settings)
        moments = generator_moments(generator, self.rule)
        return draws, self.statistic.of_var(generator.equation.slopes, moments)


def _require_errors(rule: PointRule) -> None:
    if rule.lacks:
        raise ValueError(rule.lacks)


def require_bootstrap(rule: PointRule, settings: Bootstrap) -> None:
    """Refuse a bootstrap that cannot identify its samples."""
    _require_errors(rule)
    rule.require_resampling(settings.scheme)


def generator_moments(generator: Generator, rule: PointRule) -> Moments:
    """What a rule reads of the VAR that a bootstrap draws from."""
    return rule.of_var(
        generator.equation.slopes, generator.sigma, generator.gamma, generator.regimes
    )


def drawn_moments(
    estimate: Estimate, rule: PointRule, repl: int, rng: Seed
) -> tuple[Equation, Moments]:
    """Posterior draws of the equation, and what a rule reads of each."""
    _require_errors(rule)
    design = estimate.design
    generator = arguments.generator(rng)
    draws = estimate.posterior(repl, generator)
    size = rule.periods + 1, draws.sigma.size
    check_size("The drawn responses", *size, cure="Use fewer draws or horizons.")
    # Rubin's (1981) weights on the rows give Gamma's own error, or the regimes', given the slopes.
    weights: Array | float = 1.0
    if design.sample.regimes is not None:
        check_size(
            "The drawn regimes",
            2,
            design.length,
            draws.sigma[..., 0].size,
            cure="Use fewer draws.",
        )
    if design.sample.instrument is not None or design.sample.regimes is not None:
        check_size(
            "The drawn instrument",
            len(draws.sigma),
            design.length,
            cure="Use fewer draws.",
        )
        weights = generator.exponential(
            size=(len(draws.sigma), design.regression().rows)
        )
    gamma = instrument_covariance(design, draws.equation, weights)
    regimes = regime_covariances(design, draws.equation, estimate.fit.sigma, weights)
    return draws.equation, rule.of_var(
        draws.equation.slopes, draws.sigma, gamma, regimes
    )
