"""Least squares' covariances, classical and robust. The other kinds are variations on them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from ...core.design import Design
from ...core.linalg import Array
from ...core.regression import Equation, Regression
from ...estimators.derived.zeroed import with_zeros
from ...estimators.mixture import Fit
from ...estimators.procedure import Procedure
from ...estimators.shrinkage import Shrinkage
from ...inputs.aliases import CovType
from ..methods.delta import NormalBands
from ..methods.weak_iv import RatioSets

if TYPE_CHECKING:
    from ..statistics.base import FitStatistic


class Factors(NamedTuple):
    """The coefficients' error is the sum over m of ``left[m] @ noise @ right[m]``."""

    left: Array
    right: Array


class ProjectionError(NamedTuple):
    """One horizon's slopes to expand about, their factors, and the degrees of freedom."""

    slopes: Array
    factors: Factors
    df_resid: Array | float


@dataclass(frozen=True)
class Covariance:
    r"""The classical covariance of least squares, around any estimate.

    Attributes
    ----------
    hac_lags : int or None
        The Newey-West lags of projections. None is h at horizon h.
    needs_benchmark : bool
        Whether the errors are those of least squares, and not the estimate's own.
    is_robust : bool
        Whether a VAR's errors are White's, from a score for each date.
    is_posterior : bool
        Whether they describe a posterior, which can be drawn from.
    allows_for_bias, allows_for_far_lags : bool
        Whether bands allow for least squares' bias, and for too few lags.

    Notes
    -----
    The slopes have the covariance :math:`\Gamma^{-1} \otimes \Sigma / T`: Lütkepohl (2005),
    Proposition 3.1. It holds for a shrunk estimate too (Ballarin, 2023, Theorem 2).
    """

    hac_lags: int | None = None

    name: ClassVar[CovType] = "unshrunk"
    needs_benchmark: ClassVar[bool] = True
    is_robust: ClassVar[bool] = False
    is_posterior: ClassVar[bool] = False
    allows_for_bias: ClassVar[bool] = False
    allows_for_far_lags: ClassVar[bool] = False

    def check(self, design: Design, procedure: Procedure) -> None:
        """Refuse a sample or a fit that cannot have these errors."""
        name = f"cov_type={self.name!r}, which needs least squares"
        design.require_rows(procedure.direct_horizon, ols=name)

    @property
    def by_date(self) -> Covariance:
        """The nearest kind whose projections have a score for each date."""
        return self

    def expansion_point(self, design: Design, fit: Fit) -> Equation:
        """The one-step equation at which the delta method takes its Jacobians."""
        regression = design.regression()
        return fit.one_step() if fit.is_single else regression.equation(regression.ols)

    def factors(self, design: Design, fit: Fit) -> Factors:
        """Root T times the one-step error, on ``orthogonal``, for residuals of unit variance."""
        regression = design.regression()
        root = np.eye(regression.rank + regression.width)
        root[regression.rank :, regression.rank :] = regression.root_inverse.T
        factors = np.eye(design.neqs)[None], root[None]
        holding = regression.holding
        return Factors(*(factors if holding is None else holding.after(*factors)))

    def projection(self, design: Design, fit: Fit, horizon: int) -> ProjectionError:
        """What the error of one horizon's direct regression is made of."""
        candidate = with_zeros(Shrinkage(design.maxlags, direct=True), design)
        gain = candidate.gain(design, horizon)
        zeros = design.zeros(design.maxlags).sum(axis=1)
        return ProjectionError(
            candidate.estimate(design, horizon).slopes,
            Factors(gain.left, gain.right),
            design.free.regression(horizon).df_resid + zeros,
        )

    def sigma_rows(self, regression: Regression) -> float:
        """The rows that the error in sigma is that of."""
        return regression.rows

    @staticmethod
    def _of_benchmark(statistic: FitStatistic) -> FitStatistic:
        """The statistic whose errors count: that of a mix's long VAR, if it has one."""
        estimate = statistic.estimate
        return (
            statistic.for_long_var(estimate.long_var())
            if estimate.fit.longer
            else statistic
        )

    def normal_bands(self, statistic: FitStatistic) -> NormalBands:
        """A statistic's delta-method bands."""
        return NormalBands(
            statistic.value, self._of_benchmark(statistic).linearization().parts
        )

    def ratio_sets(self, statistic: FitStatistic) -> RatioSets:
        """Its sets that allow for a weak instrument."""
        return RatioSets(statistic.value, *self._of_benchmark(statistic).ratio()[:3])

    def formula(self, fit: Fit) -> str:
        """What a table calls the source of these errors."""
        if not fit.has_direct:
            return "the delta method"
        return "White's formula" if self.hac_lags == 0 else "the Newey-West formula"

    def _whose(self, fit: Fit, lags: int) -> str:
        if not fit.has_direct:
            return (
                f"least-squares VAR({lags})"
                + " (heteroskedasticity-robust)" * self.is_robust
            )
        kind = "heteroskedasticity-robust" if self.hac_lags == 0 else "Newey-West"
        return f"unshrunk LP({lags}) ({kind})"

    def meaning(self, design: Design, fit: Fit) -> str:
        """What the summary says that the standard errors are."""
        return (
            f"Standard errors are those of the {self._whose(fit, fit.lags)}: how much its "
            "estimates would vary from sample to sample."
        ) + (not fit.is_unshrunk) * (
            " They are put around this estimate, since errors that took the shrinkage or the "
            "choice as known would be too small."
        )


class Robust(Covariance):
    r"""Least squares' covariance under heteroskedasticity.

    Notes
    -----
    It is White's sum of the scores' outer products, times :math:`T / (T - k)`. The error in
    :math:`\Sigma` has the residuals' own fourth moments (Ballarin, 2023, Theorem 3).
    """

    name = "robust"
    is_robust = True

    def sigma_rows(self, regression: Regression) -> float:
        """The rows less the regressors."""
        return regression.df_resid
