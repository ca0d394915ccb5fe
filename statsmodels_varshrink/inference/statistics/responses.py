"""Responses to the shocks of any rule, and their variance shares."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from ...core import dynamics
from ...core.design import Design
from ...core.limits import check_size
from ...core.linalg import Array
from ...estimators.mixture import Fit
from ...identification.given import GivenRule
from ...identification.instrument import InstrumentRule
from ...identification.recursive import TriangularRule
from ...identification.scheme import KnownVAR, Moments, Rule
from ...identification.shocks import cleaned, resized, resized_changes
from ...identification.side_data import SideData
from ...inputs.aliases import BandMethod
from ..estimate import Estimate
from ..factored import CURE, FactoredCovariance, GaussianImpact, Scores
from ..methods.bootstrap import quantile_spread
from ..methods.weak_iv import RatioSets
from ..structural.impact_errors import ImpactErrors
from .base import Cells, FitStatistic, Linearization, Transformed
from .studentized import WithStderr


@dataclass(frozen=True, eq=False)
class Responses(FitStatistic):
    """Responses at horizons 0 to ``periods``, with the error in their impact.

    Attributes
    ----------
    size : float or None
        Each shock's impact on its own variable; None is one standard deviation.
    remainder : ndarray or None
        If given, a last column holds what the shocks leave of the forecast errors' variance,
        once it is summed over horizons for the variables marked here.
    columns : list of int or None
        If given, only these of the rule's shocks are traced.
    """

    rule: Rule
    periods: int
    size: float | None = None
    remainder: Array | None = None
    columns: list[int] | None = field(default=None, kw_only=True)

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        """With one instrument, also the sets that allow for its weakness."""
        is_ratio = isinstance(self.rule, InstrumentRule) and len(self.rule.own) == 1
        return (*super().methods, "weak_iv") if is_ratio else super().methods

    def refusal(self, method: BandMethod) -> str:
        """Why a method does not apply."""
        if not isinstance(self.rule, InstrumentRule):
            return super().refusal(method)
        return (
            "method='weak_iv' is for one instrument: with several, the sets are not "
            "intervals. Use method='bootstrap', and read weak shocks with care."
        )

    @cached_property
    def moments(self) -> Moments:
        """What the rule reads of the estimate."""
        return Moments.of_fit(
            self.rule.reads, self.estimate.design, self.estimate.fit, self.side
        )

    def impact(self, moments: Moments) -> Array:
        """The impact matrix; NaN in a draw whose instrument does not vary."""
        with np.errstate(divide="ignore", invalid="ignore"):
            impact = self.rule.impact(moments)
            if not isinstance(self.rule, GivenRule | TriangularRule):
                impact = cleaned(impact, moments.sigma)
            impact = resized(impact, self.rule.own, self.size)
        if self.columns is None:
            return impact
        # A draw that fails for any shock is left out for all, whichever are asked for.
        is_whole = np.isfinite(impact).all(axis=(-2, -1), keepdims=True)
        return np.where(is_whole, impact[..., self.columns], np.nan)

    def of_cells(self, variables: list[int], shocks: list[int]) -> FitStatistic | None:
        """The responses of these variables, with no other shocks traced."""
        if self._may_have_heavy_tails:  # They are judged on all the impacts.
            return None
        if self.remainder is not None:
            return Cells.among(self, variables, shocks)
        return Cells.among(replace(self, columns=shocks), variables)

    @property
    def working_size(self) -> int:
        """The numbers that ``of_var`` holds at once, for one VAR."""
        return self.value.size if self.remainder is None else super().working_size

    def completed(self, responses: Array, paths: Array) -> Array:
        """With the remainder. ``paths`` are the responses to any root of sigma."""
        assert self.remainder is not None
        own, every = (
            np.sum(dynamics.accumulate(x, self.remainder) ** 2, axis=-1, keepdims=True)
            for x in (responses, paths)
        )
        left = np.sqrt((every - own).clip(0))
        left = np.where(
            self.remainder[:, None], np.diff(left, axis=-3, prepend=0), left
        )
        return np.concatenate([responses, left], axis=-1)

    def _with_remainder(self, ma: Array, moments: Moments) -> Array:
        roots = self.impact(moments), np.linalg.cholesky(moments.sigma)
        return self.completed(*(ma @ root[..., None, :, :] for root in roots))

    def of_var(self, var: KnownVAR) -> Array:
        """The responses of a known VAR, or of a stack."""
        moments = Moments.of_var(self.rule.reads, var)
        slopes = var.equation.slopes
        if self.remainder is None:
            return dynamics.responses(slopes, self.impact(moments), self.periods)
        return self._with_remainder(dynamics.ma_matrices(slopes, self.periods), moments)

    def of_fit(self, design: Design, fit: Fit, side: SideData) -> Array:
        """The responses of a fit, or of a batch."""
        moments = Moments.of_fit(self.rule.reads, design, fit, side)
        if self.remainder is not None:
            return self._with_remainder(fit.ma(self.periods), moments)
        impact = self.impact(moments)

        def identify(sigma: Array) -> Array:
            if sigma is fit.sigma or not self.rule.reads.member_sigma:
                return impact
            return self.impact(replace(moments, sigma=sigma))

        return fit.responses(self.periods, identify)

    def first_stage(self, design: Design, fit: Fit, side: SideData) -> Array:
        """What divides a single instrument's covariances to give the responses; or one."""
        if "weak_iv" not in self.methods:
            return np.ones(1)
        assert isinstance(self.rule, InstrumentRule)
        moments = Moments.of_fit(self.rule.reads, design, fit, side)
        own = np.s_[..., None, self.rule.own, :]
        return self.rule.covariance(moments)[own] / self.impact(moments)[own]

    @cached_property
    def reads_only_sigma(self) -> bool:
        """Whether the impact matrix is a function of sigma alone."""
        return self.rule.reads_only_sigma(self.moments)

    def impact_changes(self, moments: Moments, changes: Array) -> Array:
        """The change in the impact matrix for each symmetric change in sigma."""
        moved = self.rule.derivative(moments, changes)
        impact = self.rule.impact(moments)
        moved = resized_changes(impact, moved, self.rule.own, self.size)
        return moved if self.columns is None else moved[..., self.columns]

    def gaussian_impact(
        self, ma: Array, moments: Moments, rows: float
    ) -> GaussianImpact:
        """The errors ``ma[h] @ dP``, where sigma is estimated from so many Gaussian errors."""
        root = None
        if isinstance(self.rule, TriangularRule):
            root = partial(self.rule.gaussian_root, moments.sigma, size=self.size)
        derivative = partial(self.impact_changes, moments)
        return GaussianImpact(ma, moments.sigma, rows, derivative, root, self.columns)

    def impact_errors(self, ma: Array) -> list[FactoredCovariance]:
        """The errors ``ma[h] @ dP`` that come from sigma; none if the impact is known."""
        errors = self.estimate.errors
        if isinstance(self.rule, GivenRule):
            return []
        if not errors.covariance.is_robust:
            return [self.gaussian_impact(ma, self.moments, errors.sigma_rows)]
        rows = errors.regression.rows
        size = max(len(ma) * self.value[0].size, ma[0].size)
        check_size("Robust errors", rows, size, cure=CURE)
        changes = self.impact_changes(self.moments, errors.sigma_scores())
        return [Scores.uncorrelated(ma[:, None] @ changes)]

    @cached_property
    def _scheme_errors(self) -> ImpactErrors:
        return ImpactErrors(self.estimate, self.rule, self.side)

    def linearization(self, cumulative: bool = False) -> Linearization:
        """The error at a known impact, plus that of the impact (Lütkepohl, 2005, eq. 3.7.8)."""
        if not self.reads_only_sigma:
            parts, scores, expanded = self._scheme_errors.responses(
                self.impact, self.periods, cumulative
            )
            return Linearization([*parts, scores], expanded)
        impact = self.impact(self.moments)
        known, ma = self.estimate.errors.responses(self.periods, impact, cumulative)
        return Linearization([known, *self.impact_errors(ma)], ma @ impact)

    def ratio(self, cumulative: bool = False) -> Array:
        """Covariances with the instrument, over its covariance with the shock's variable."""
        assert isinstance(self.rule, InstrumentRule)
        variable = self.rule.own[0]
        parts, scores, products = self._scheme_errors.responses(
            self.rule.covariance, self.periods, cumulative
        )
        gamma = products[0, variable, 0]
        scale = self.value[0, variable, 0] / gamma
        denominator = scores.scores[0, :, variable, 0, None, None] / gamma
        found = np.array([products * scale] * 4)
        for h, bandwidth in enumerate(scores.bandwidths.tolist()):
            errors = (scores.scores[h] - products[h] * denominator) * scale
            found[:3, h] = RatioSets.moments(errors, denominator, bandwidth)
        for part in parts:
            found[0] = np.hypot(found[0], scale * np.sqrt(part.variances()))
        return found

    def at_fixed_size(self) -> Responses:
        """The responses to one shock, whose size is taken to be the estimate's."""
        return replace(self, size=self.value[0, self.rule.own[0], 0])

    def with_stderr(self, summed: Array) -> FitStatistic:
        """The responses, stacked on the unshrunk projections' standard errors."""
        if not self.reads_only_sigma:
            raise ValueError(
                "interval='studentized' is for recursive shocks. Use interval='symmetric', or "
                "for one instrumented shock, local_projections."
            )
        if not self.estimate.fit.has_direct:
            raise ValueError(
                "interval='studentized' is for local projections, and this fit has none. "
                "Use interval='symmetric', or fit with cov_type='corrected'."
            )
        self.estimate.design.require_rows(
            max(self.periods, 1), ols="interval='studentized'"
        )
        return WithStderr(self.estimate, self, summed)

    @property
    def _may_have_heavy_tails(self) -> bool:
        return self.size is not None and not isinstance(self.rule, TriangularRule)

    def has_heavy_tails(self, draws: Array) -> bool:
        """A sized draw is divided by an impact that may be near zero."""
        if not self._may_have_heavy_tails:
            return False
        impacts = draws[:, 0]
        spread = quantile_spread(impacts) + 1e-9 * np.abs(impacts[0])
        return bool((impacts.std(axis=0) > 2 * spread).any())


class DirectResponses(Responses):
    """Unshrunk projections of every series, times the impact in the least-squares VAR."""

    def of_fit(self, design: Design, fit: Fit, side: SideData) -> Array:
        """The responses in a sample, or in a batch."""
        impact = self.impact(Moments.of_fit(self.rule.reads, design, fit, side))
        impact = np.broadcast_to(impact, (*design.batch, *impact.shape[-2:]))
        regressions = map(design.regression, range(1, self.periods + 1))
        later = [x.ols[..., : design.neqs] @ impact for x in regressions]
        return np.stack([impact, *later], axis=-3)


def responses_to(
    estimate: Estimate, rule: Rule, periods: int, size: float | None = None
) -> Responses:
    """The responses to shocks that need no side data and no settling."""
    description = rule.describe(size, list(rule.names))
    return Responses(estimate, rule, periods, size, description=description)


class Shares(Transformed):
    """Each shock's share of the forecast error variance. Near 0 or 1 the delta method fails."""

    bounds = 0.0, 1.0

    def of_cells(self, variables: list[int], shocks: list[int]) -> FitStatistic | None:
        """These shares. Each draw traces all shocks, for the total."""
        if self.methods == ("posterior",):
            return None
        return Cells.among(self, variables, shocks)

    @cached_property
    def value(self) -> Array:
        """Shares that sum to one. Where they are medians, any remainder makes up the sum."""
        shares = super().value.copy()
        if isinstance(self.inner, Responses) and self.inner.remainder is not None:
            shares[..., -1] = (1 - shares[..., :-1].sum(axis=-1)).clip(0)
        return shares / shares.sum(axis=-1, keepdims=True)
