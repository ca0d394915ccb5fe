"""The risk criteria that every result can report."""

from __future__ import annotations

import pandas as pd

from ..core.design import Design
from ..core.dynamics import largest_root
from ..core.linalg import Array
from ..exceptions import PersistenceWarning, warn
from ..inference.estimate import Estimate
from ..inputs import arguments
from ..selection.focus import Focus
from ..selection.focused import Focused, FocusedRisk
from ..selection.lag_averaging import LagAveraging
from ..selection.risk import NAMES, Loss, fit_risk

_USUAL_HORIZON = 8


def warn_if_persistent(design: Design) -> None:
    """Say so when the benchmark is too close to a unit root for PC and IRFC."""
    root = largest_root(design.regression().ols)
    if root >= 0.99:
        warn(
            f"The least-squares VAR has a root of {root:.3f}, but PC and IRFC assume "
            "stationarity, and near a unit root they favour the direct estimator too "
            "often. Difference the persistent series and read their responses with "
            "cumulative=True, or use fit_auto or fit_hierarchical, which take levels.",
            PersistenceWarning,
        )


def common_sample(estimate: Estimate, maxlags: int | None, minimum: int = 1) -> Design:
    """The design of ``maxlags`` lags, by default the fit's own."""
    lags = max(estimate.design.maxlags, 1) if maxlags is None else maxlags
    lags = arguments.integer(lags, "maxlags", max(minimum, 1))
    return Design(estimate.design.sample, lags)


def criterion(
    estimate: Estimate, loss: Loss, horizon: int | None, maxlags: int | None
) -> pd.Series:
    """PC or IRFC of a fit by horizon, on the common sample of ``maxlags``."""
    design = common_sample(estimate, maxlags, estimate.design.maxlags)
    if horizon is None:
        horizon = estimate.fit.horizon or _USUAL_HORIZON
        while horizon > 1 and not design.has_ols(horizon):
            horizon -= 1
    values = fit_risk(design, estimate.fit, loss, estimate.periods(horizon, "horizon"))
    warn_if_persistent(design)
    index = pd.RangeIndex(1, len(values) + 1, name="horizon")
    volatility = design.sample.volatility
    weights = "" if volatility is None else f", {volatility.kind} volatility"
    name = f"{NAMES[loss.criterion]} (maxlags={design.maxlags}{weights})"
    return pd.Series(values, index, name=name)


def fic(estimate: Estimate, focus: Focus) -> pd.Series:
    """FIC of each lag order, for a bound focus."""
    design = common_sample(estimate, None).free
    Focused(focus).check(design)
    name = "FIC" + ", without the zeros on lags" * (
        estimate.design.sample.zeros is not None
    )
    return _by_lags(FocusedRisk(design, focus).fic(), name)


def mmma_weights(estimate: Estimate, maxlags: int | None) -> pd.Series:
    """Mallows weights of each lag order."""
    design = common_sample(estimate, maxlags)
    procedure = LagAveraging("mmma")
    procedure.check(design)
    return _by_lags(procedure.weigh(design)[0].ravel(), "weight")


def _by_lags(values: Array, name: str) -> pd.Series:
    return pd.Series(values, pd.RangeIndex(1, len(values) + 1, name="lags"), name=name)
