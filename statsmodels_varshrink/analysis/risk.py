"""The risk criteria that every result can report."""

from __future__ import annotations

from typing import get_args

import pandas as pd

from ..core.design import Design
from ..core.dynamics import largest_root
from ..core.linalg import Array
from ..display.explained import Explained
from ..exceptions import PersistenceWarning, UsageWarning, warn
from ..identification.focus_shocks import read_focus
from ..inference.estimate import Estimate
from ..inputs import arguments
from ..inputs.dataset import Dataset
from ..selection.filling import filled_by_long_var
from ..selection.focus import Focus
from ..selection.focused import FIC_NAMES, Criterion, Focused, FocusedRisk
from ..selection.lag_averaging import LagAveraging
from ..selection.risk import NAMES, Loss, fit_risk

USUAL_HORIZON = 8


def warn_if_persistent(design: Design) -> None:
    """Say so when the benchmark is too close to a unit root for PC and IRFC."""
    root = largest_root(design.regression().ols)
    if root >= 0.99:
        warn(
            f"The least-squares VAR has a root of {root:.3f}, but PC and IRFC assume "
            "stationarity, and near a unit root they favour the LP too often. Use fit_auto, "
            "which takes levels and did best in our study of them. Do not difference the data "
            "for this: on average that made responses less accurate.",
            PersistenceWarning,
        )


def _neutral(estimate: Estimate, lags: int) -> Design:
    """A fit's rows. Gaps that it had filled itself would favour it."""
    design = Design(estimate.design.sample, lags)
    return filled_by_long_var(design) if design.has_ols() else design


def common_sample(estimate: Estimate, maxlags: int | None) -> Design:
    """The design of ``maxlags`` lags, by default the fit's own."""
    lags = max(estimate.design.maxlags, 1) if maxlags is None else maxlags
    return _neutral(estimate, arguments.integer(lags, "maxlags"))


def scoring_sample(estimates: list[Estimate], maxlags: int | None) -> Design:
    """The design on which PC and IRFC score these fits: by default, with all their lags."""
    needed = max(1, *(estimate.fit.lags for estimate in estimates))
    fewest = max(1, *(estimate.design.maxlags for estimate in estimates))
    lags = arguments.integer(needed if maxlags is None else maxlags, "maxlags", fewest)
    if lags < needed:
        warn(
            f"maxlags={lags} is below the {needed} lags of fit_auto's long VARs, so a "
            f"least-squares VAR({lags}) is scored in their place. Leave maxlags out to score "
            "the fit itself.",
            UsageWarning,
        )
    return _neutral(estimates[0], lags)


def _explained(values: Array, axis: str, name: str, meaning: str) -> pd.Series:
    series = Explained(values, pd.RangeIndex(1, len(values) + 1, name=axis), name=name)
    series.attrs["meaning"] = meaning
    return series


def last_horizon(design: Design, horizon: int | None, estimates: list[Estimate]) -> int:
    """The horizon to which fits are scored: by default the shortest fitted, if the rows allow."""
    if horizon is None:
        fitted = [estimate.fit.horizon for estimate in estimates]
        horizon = min(filter(None, fitted), default=USUAL_HORIZON)
        while horizon > 1 and not design.has_ols(horizon):
            horizon -= 1
    for estimate in estimates:
        horizon = estimate.periods(horizon, "horizon")
    return horizon


def criterion(
    estimate: Estimate, design: Design, loss: Loss, horizon: int | None
) -> pd.Series:
    """PC or IRFC of a fit by horizon, on its ``scoring_sample``."""
    values = fit_risk(
        design, estimate.fit, loss, last_horizon(design, horizon, [estimate])
    )
    # A long least-squares VAR has spurious roots near one.
    warn_if_persistent(estimate.design if estimate.fit.longer else design)
    volatility = design.sample.volatility
    weights = "" if volatility is None else f", {volatility.kind} volatility"
    name = f"{NAMES[loss.criterion]} (maxlags={design.maxlags}{weights})"
    target = "responses" if loss.criterion == "irfc" else "forecasts"
    meaning = (
        f"Estimated risk of this fit's {target}; smaller is better. It compares only with other "
        f"fits' at maxlags={design.maxlags}{weights}: use compare(fits).criteria()."
    )
    return _explained(values, "horizon", name, meaning)


def fic(
    estimate: Estimate, data: Dataset, focus: Focus | None, criterion: Criterion
) -> pd.Series:
    """FIC of each lag order."""
    arguments.option(criterion, "criterion", get_args(Criterion))
    design = common_sample(estimate, None).free
    focus = read_focus(focus, data, design)
    Focused(focus).check(design)
    name = FIC_NAMES[criterion] + ", without the zeros on lags" * (
        estimate.design.sample.zeros is not None
    )
    meaning = (
        "Estimated risk of least-squares VARs of each lag order, for the focus; smaller is "
        f"better. It is the same for every fit with {design.maxlags} lags. fit_focused takes "
        "the best."
    )
    return _explained(FocusedRisk(design, focus).fic(criterion), "lags", name, meaning)


def mmma_weights(estimate: Estimate, maxlags: int | None) -> pd.Series:
    """Mallows weights of each lag order."""
    design = common_sample(estimate, maxlags)
    procedure = LagAveraging("mmma")
    procedure.check(design)
    meaning = (
        "The mix of least-squares VARs with the smallest estimated one-step risk. It is the same "
        f"for every fit with {design.maxlags} lags. fit_average forecasts with it."
    )
    return _explained(procedure.weigh(design)[0].ravel(), "lags", "weight", meaning)
