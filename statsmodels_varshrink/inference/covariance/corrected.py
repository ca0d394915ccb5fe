"""Errors for persistent data, where least squares and its errors are both too small."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ...core.design import Design
from ...core.regression import Equation, Regression
from ...estimators.bias_correction import BiasCorrected
from ...estimators.mixture import Fit
from ...inputs.aliases import CovType
from ..methods.delta import NormalBands
from ..methods.weak_iv import RatioSets
from .unshrunk import Covariance, ProjectionError

if TYPE_CHECKING:
    from ..statistics.base import FitStatistic


@dataclass(frozen=True)
class Corrected(Covariance):
    """Least squares' covariance, taken at its bias-corrected estimate.

    Notes
    -----
    The correction is Pope's (1990) for a VAR, and Herbst and Johannsen's (2024) for
    projections. A band has the mean and variance of an equal mixture of two distributions, one
    around that estimate and one around the fit's: its centre is halfway, and its variance gains
    half their gap, squared. Its quantiles are Student's.
    """

    hac_lags: int | None = 0  # Newey-West errors of projections are the more biased.

    name: ClassVar[CovType] = "corrected"
    allows_for_bias = True

    def expansion_point(self, design: Design, fit: Fit) -> Equation:
        """The bias-corrected VAR."""
        return BiasCorrected(design.maxlags).estimate(design)

    def projection(self, design: Design, fit: Fit, horizon: int) -> ProjectionError:
        """Least squares' error, around the bias-corrected projection."""
        _, factors, df_resid = super().projection(design, fit, horizon)
        corrected = design.memo(
            ("corrected projections", fit.horizon),
            lambda: BiasCorrected(design.maxlags, True, fit.horizon or 1),
        )
        return ProjectionError(
            corrected.estimate(design, horizon).slopes, factors, df_resid
        )

    def sigma_rows(self, regression: Regression) -> float:
        """The rows less the regressors."""
        return regression.df_resid

    def normal_bands(self, statistic: FitStatistic) -> NormalBands:
        """Bands halfway between the estimate and its bias-corrected benchmark."""
        benchmark = self._of_benchmark(statistic)
        parts, expanded = benchmark.linearization()
        gap = (expanded - statistic.value) / 2
        dof = benchmark.estimate.design.regression().df_resid
        return NormalBands(statistic.value + gap, parts, dof, gap)

    def ratio_sets(self, statistic: FitStatistic) -> RatioSets:
        """Sets that are moved and widened in the same way."""
        benchmark = self._of_benchmark(statistic)
        stderr, covariance, relative, expanded = benchmark.ratio()
        gap = (expanded - statistic.value) / 2
        dof = benchmark.estimate.design.regression().df_resid
        return RatioSets(statistic.value, stderr, covariance, relative, gap, dof)

    def formula(self, fit: Fit) -> str:
        """What a table calls the source of these errors."""
        return f"{super().formula(fit)}, allowing for bias"

    def meaning(self, design: Design, fit: Fit) -> str:
        """What the summary says that the standard errors are."""
        whose = self._whose(fit, max(fit.lags, design.maxlags))
        return (
            f"Standard errors are those of the bias-corrected {whose}"
            ": how much its estimates would vary from sample to sample. Bands for responses "
            "also allow for any gap from this fit's."
        )
