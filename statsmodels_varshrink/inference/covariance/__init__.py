"""What a standard error means: a class for each ``cov_type``, looked up here alone."""

from __future__ import annotations

from ...core.design import Design
from ...estimators.procedure import Procedure
from ...inputs import arguments
from ...inputs.aliases import CovType
from .corrected import Corrected
from .lag_robust import LagRobust
from .pooled import PartlyPooled
from .shrunk import Posterior, Sandwich
from .unshrunk import Covariance, Robust

COVARIANCES = {
    kind.name: kind
    for kind in (
        Covariance,
        Corrected,
        LagRobust,
        Robust,
        Sandwich,
        Posterior,
        PartlyPooled,
    )
}


def choose_covariance(
    design: Design,
    procedure: Procedure,
    cov_type: CovType | None,
    default: CovType,
    hac_lags: int | None,
) -> Covariance:
    """Check a user's ``cov_type``, or give the default that the sample allows."""
    if cov_type is None:
        has_ols = design.has_ols(procedure.direct_horizon)
        cov_type = default if has_ols else Posterior.name
    elif procedure.kind == "combined":
        allowed = [name for name, kind in COVARIANCES.items() if kind.needs_benchmark]
        arguments.option(cov_type, "cov_type, for a selected or averaged fit,", allowed)
    kind = COVARIANCES[arguments.option(cov_type, "cov_type", COVARIANCES)]
    covariance = kind()
    if hac_lags is not None:
        covariance = kind(arguments.horizon(hac_lags, "hac_lags", 0))
    covariance.check(design, procedure)
    return covariance
