"""Errors that allow for too few lags."""

from __future__ import annotations

from ...core.design import Design
from ...core.regression import Regression
from ...estimators.mixture import Fit
from ...estimators.procedure import Procedure
from ...selection.long_var import require_long
from .corrected import Corrected
from .shrunk import Posterior
from .unshrunk import Covariance

_NAME = "cov_type='lag_robust'"


class LongPosterior(Posterior):
    """The long BVAR's errors. Its sigma is that of least squares, with as few spare rows."""

    def sigma_rows(self, regression: Regression) -> float:
        """The rows less the regressors."""
        return regression.df_resid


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

    def formula(self, fit: Fit) -> str:
        """What a table calls the source of these errors."""
        return f"{Covariance.formula(self, fit)}, allowing for too few lags"

    def meaning(self, design: Design, fit: Fit) -> str:
        """What the summary says that the standard errors are."""
        return (
            f"Standard errors are those of the bias-corrected VAR({design.maxlags}). For "
            "responses they are mixed with a much longer BVAR's, in case those lags are too few."
        )
