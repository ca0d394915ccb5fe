"""From a fit and a user's conditions to a ``Forecast``."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import numpy as np
import pandas as pd

from ...core.held import Held
from ...core.linalg import Array
from ...inference import scenarios
from ...inference.estimate import Estimate
from ...inference.predictive import Predictive
from ...inputs import arguments
from ...inputs.aliases import Data
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show
from ...inputs.forecasting.conditions import Conditions, known_values, read_conditions
from ...inputs.tables import flat_index
from .forecast import Forecast
from .origin import place_origin
from .transforms import Future

_USUAL_STEPS = 8


def _baseline(
    past: pd.DataFrame, dates: pd.Index, predictive: Predictive, known: Held
) -> Forecast:
    return Forecast(Future(past, dates, scenarios.baseline(predictive, known)))


def get_forecast(
    estimate: Estimate,
    data: Dataset,
    steps: int | None,
    exog: Data | None,
    conditions: Conditions | None,
    estimation_error: bool,
    named: tuple[list[Hashable], Array] | None = None,
) -> Forecast:
    """Forecasts after the last complete row. ``named`` holds the shocks that may move."""
    if steps is None:
        steps = estimate.fit.horizon or _USUAL_STEPS
    origin = place_origin(estimate, data, None, steps, exog, "exog")
    predictive = origin.predictive(
        estimate, arguments.flag(estimation_error, "estimation_error")
    )
    dates = origin.dates
    known = Held.of_cells(known_values(data, len(dates)))
    past = pd.DataFrame(data.y, data.calendar.index, data.columns, copy=True)
    baseline = partial(_baseline, past, dates, predictive, known)
    held = None if conditions is None else read_conditions(conditions, data, dates)
    if not held:
        return baseline()
    names, impact = named or (data.names, None)
    try:
        found = scenarios.scenario(predictive, known, held, impact)
    except scenarios.Unreachable as failure:
        raise ValueError(
            f"The shocks {names} cannot also hold {data.names[failure.variable]!r} at "
            f"{show(dates[failure.step])}: the conditions up to that date outnumber them, or "
            "they do not move that series by then. They start after any values that are "
            "already out. Permit more shocks, or drop conditions."
        ) from None
    white = np.linalg.solve(predictive.roots, found.errors[..., None])
    if impact is not None:
        directions = np.linalg.solve(predictive.roots, impact)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        white = np.linalg.pinv(directions) @ white
    shocks = pd.DataFrame(white[..., 0], dates, flat_index(names))
    report = {
        "statistic": found.statistic,
        "df": found.count,
        "pvalue": found.pvalue,
        "largest_shock": np.abs(white).max(),
    }
    plausibility = pd.Series(report, name="plausibility")
    return Forecast(Future(past, dates, found.law), baseline, plausibility, shocks)
