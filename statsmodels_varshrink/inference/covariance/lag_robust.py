"""Errors that allow for too few lags."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.design import Design
from ...core.regression import Equation, Regression
from ...estimators.mixture import Fit, mix
from ...estimators.procedure import Procedure
from ...estimators.report import Report
from ...selection.filling import filled_by_long_var
from ...selection.long_var import doubt, long_bvar, require_long, usual_bvar
from ..factored import FactoredCovariance, Scaled, Scores
from ..methods.delta import NormalBands
from ..methods.weak_iv import RatioSets
from .corrected import Corrected
from .shrunk import Posterior
from .unshrunk import Covariance

if TYPE_CHECKING:
    from ..estimate import Estimate
    from ..statistics.base import FitStatistic

_NAME = "cov_type='lag_robust'"
# In standard errors. The estimate then lies inside even its 50% band.
_FARTHEST = 0.6


class LongPosterior(Posterior):
    """The long BVAR's errors. Its sigma, and that sigma's error, are least squares'."""

    def sigma_rows(self, regression: Regression) -> float:
        """The rows less the regressors."""
        return regression.df_resid


def _long_bvar(estimate: Estimate) -> Estimate:
    def compute() -> Estimate:
        long = estimate.long_var()
        bvar = long_bvar(usual_bvar(estimate.design), long.design)
        fit = mix(long.design, [bvar], np.ones((1, 1, 1)), None, Report(bvar.label))
        return replace(long, fit=fit, covariance=LongPosterior())

    return estimate.design.memo("long BVAR", compute)


def _long_share(estimate: Estimate) -> float:
    design = filled_by_long_var(estimate.design)
    return 0.2 + 0.6 * doubt(design, require_long(design, _NAME))


def far_gaps(estimate: Estimate) -> Equation:
    """Two changes in the coefficients, whose squares the bands add for the gaps between VARs."""
    share = _long_share(estimate)
    long = _long_bvar(estimate)
    regression = long.design.regression()
    far, short, own = (
        regression.pad(slopes)
        for slopes in (
            long.fit.one_step().slopes,
            estimate.design.regression().ols,
            estimate.fit.identifying(estimate.design).slopes,
        )
    )
    gaps = np.sqrt(1 - share) * np.array(
        [np.sqrt(share) * (far - (short + own) / 2), (short - own) / 2]
    )
    return Equation(1, gaps, -gaps @ regression.on_terms.T)


class LagRobust(Corrected):
    """The corrected band, mixed with that of a BVAR with about three times the lags.

    Notes
    -----
    The band has the mixture's mean and variance. The long BVAR's share is 0.2, plus 0.6 times
    the share of the two VARs' gap that noise does not explain.
    """

    name = "lag_robust"
    allows_for_far_lags = True

    def check(self, design: Design, procedure: Procedure) -> None:
        """Refuse a sample that has no room for the long VAR."""
        super().check(design, procedure)
        require_long(design, _NAME)

    @staticmethod
    def _of_benchmark(statistic: FitStatistic) -> FitStatistic:
        """The short VAR's errors count, since the long one's are mixed in."""
        return statistic

    def normal_bands(self, statistic: FitStatistic) -> NormalBands:
        """The mixture's mean and variance, with the mean kept near the estimate."""
        share = _long_share(statistic.estimate)
        short = super().normal_bands(statistic)
        long = statistic.for_long_var(_long_bvar(statistic.estimate))
        apart = long.value - short.center
        gaps = np.sqrt(1 - share) * np.array([np.sqrt(share) * apart, short.gap])
        parts: list[FactoredCovariance] = [
            *(Scaled(part, 1 - share) for part in short.parts),
            *(Scaled(part, share) for part in long.linearization().parts),
            Scores.uncorrelated(gaps.swapaxes(0, 1)),
        ]
        mixture = NormalBands(short.center + share * apart, parts, short.dof)
        return mixture.near(statistic.value, _FARTHEST)

    def ratio_sets(self, statistic: FitStatistic) -> RatioSets:
        """The corrected sets, with the mixture's centre and at least its variance."""
        sets = super().ratio_sets(statistic)
        mixture = self.normal_bands(statistic.at_fixed_size())
        gap = mixture.center - statistic.value
        least = np.sqrt((mixture.stderr**2 - gap**2).clip(0))
        return replace(sets, stderr=np.maximum(sets.stderr, least), gap=gap)

    def formula(self, fit: Fit) -> str:
        """What a table calls the source of these errors."""
        return f"{Covariance.formula(self, fit)}, allowing for too few lags"

    def meaning(self, design: Design, fit: Fit) -> str:
        """What the summary says that the standard errors are."""
        return (
            f"Standard errors are those of the bias-corrected VAR({design.maxlags}). For "
            "responses they are mixed with a much longer BVAR's, in case those lags are too few."
        )
