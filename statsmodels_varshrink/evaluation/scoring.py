"""Reading whatever a backtest's method returns, and scoring it against the outcomes."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.forecasts.forecast import Forecast
from ..core.linalg import Array
from ..inference.forecasts.distributions import Sampled, Student
from ..inputs.checked_var import CheckedVAR
from ..inputs.dataset import Dataset
from ..inputs.dates.labels import is_dated, show
from ..inputs.frames import as_pandas

FIELDS = ("forecast", "lower", "upper", "crps", "pit")


def scores(
    returned: Any,
    name: Hashable,
    past: Dataset,
    exog: Array | None,
    actual: Array,
    alpha: float,
) -> Array:
    """The ``FIELDS``, each by step and variable. A point forecast has no interval or PIT.

    A window that ends in incomplete rows is forecast from the last complete one.
    """
    edge = len(past.ragged)
    distribution, has_spread = _law(
        returned, f"methods[{name!r}]", past, exog, edge + len(actual)
    )
    outcomes = np.vstack([past.ragged, actual])
    table = np.array(
        [
            distribution.mean,
            *distribution.limits(alpha),
            distribution.crps(outcomes),
            distribution.cdf(outcomes),
        ]
    )
    table[4, np.isnan(outcomes)] = np.nan
    if not has_spread:
        table[[1, 2, 4]] = np.nan
    return table[:, edge:]


def _too_short(past: Dataset, reach: int, steps: int) -> type[Exception]:
    """The user's mistake stops the run; a ragged edge fails only its own window."""
    return ValueError if steps - len(past.ragged) <= reach < steps else TypeError


def _exog_argument(
    model: Any, past: Dataset, exog: Array | None, steps: int
) -> dict[str, Array]:
    """Future exog, if the model has any. An outside one holds lags and seasons as columns."""
    held = getattr(model, "exog", exog)
    if held is None:
        return {}
    exog = np.empty((steps, 0)) if exog is None else exog
    is_wider = np.shape(held)[1:] > exog.shape[1:]
    if is_wider and not isinstance(model, CheckedVAR):
        exog = past.with_exog_lags(len(past.y), exog)
        exog = past.with_seasons(exog, past.calendar.following(len(exog)))
    return {"exog": exog} if exog.size else {}


def _law(
    returned: Any, name: str, past: Dataset, exog: Array | None, steps: int
) -> tuple[Student | Sampled, bool]:
    if hasattr(returned, "get_forecast"):
        horizon = getattr(returned, "horizon", None)
        if horizon is not None and horizon < steps:
            raise _too_short(past, horizon, steps)(
                f"{name} is fitted to horizon {horizon}, short of the backtest's {steps}"
                + ", counted from the last complete row." * bool(len(past.ragged))
            )
        given = _exog_argument(getattr(returned, "model", None), past, exog, steps)
        returned = returned.get_forecast(steps, **given)
    if isinstance(returned, Forecast) and returned.predicted_mean.shape == (
        steps,
        len(past.names),
    ):
        _table(returned.predicted_mean, name, past, steps)
        if returned.predicted_mean.columns.equals(past.columns):
            return returned.future.distribution.marginal, True
    mean = _table(getattr(returned, "predicted_mean", returned), name, past, steps)
    if not hasattr(returned, "se_mean"):
        return Student(mean, 0 * mean), False
    dof = (
        getattr(returned.future.distribution.marginal, "dof", np.inf)
        if isinstance(returned, Forecast)
        else np.inf
    )
    stderr = returned.se_mean
    if isinstance(returned.predicted_mean, pd.DataFrame):
        stderr = pd.DataFrame(
            np.asarray(stderr), columns=returned.predicted_mean.columns
        )
    return Student(mean, _table(stderr, name, past, steps), dof), True


def _table(values: object, name: str, past: Dataset, steps: int) -> Array:
    """The first steps of some forecasts, in the data's columns."""
    needs = (
        f"{name} must return a result, a frame of forecasts, or anything with statsmodels' "
        f"get_forecast, for {steps} steps of {past.names}"
    )
    values = as_pandas(values)
    if not isinstance(values, pd.DataFrame | pd.Series | np.ndarray | list):
        raise TypeError(f"{needs}, not a {type(values).__name__}.")
    frame = pd.DataFrame(values)
    if pd.Index(past.columns).isin(frame.columns).all():
        frame = frame.iloc[:, frame.columns.get_indexer(past.columns)]
    elif (
        isinstance(values, pd.DataFrame)
        and past.labelled
        and not isinstance(frame.columns, pd.RangeIndex)
    ):
        raise TypeError(f"{needs}; it has the columns {list(frame.columns)}.")
    if len(frame) < steps or frame.shape[1] != len(past.names):
        raise _too_short(past, len(frame), steps)(
            f"{needs}; it has the shape {frame.shape}."
        )
    calendar = past.calendar
    is_placed = is_dated(frame.index) and is_dated(calendar.index)
    first = range(len(past.y), len(past.y) + 1)
    if (
        is_placed
        and calendar.unit != "business day"
        and past.timeline.rows_at(frame.index[0]) != first
    ):
        raise TypeError(
            f"{needs}, from {show(calendar.following(1)[0])}; it starts at "
            f"{show(frame.index[0])}."
        )
    table = frame.iloc[:steps].to_numpy(dtype=float)
    if not np.isfinite(table).all():
        raise ValueError("The forecasts are not all finite.")
    return table
