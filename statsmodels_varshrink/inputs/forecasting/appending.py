"""New rows after a sample."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.linalg import Array
from ..aliases import Data
from ..dataset import Dataset, completed, in_time_order, match_rows
from ..dates.calendar import Calendar
from ..dates.labels import is_dated, show
from .origins import by_name, read_rows


def appended(data: Dataset, endog: Data, exog: Data | None) -> Dataset:
    """The data with more rows, which may complete or revise a ragged edge."""
    new, calendar = _placed(data, endog)
    old = data.ragged[: len(new)]
    new[: len(old)] = np.where(np.isnan(new[: len(old)]), old, new[: len(old)])
    later = _exog(data, calendar, len(new), exog)
    extra = data.ragged[len(new) :]
    longer = replace(
        data,
        y=np.vstack([data.observed, new, extra]),
        exog=np.vstack(
            [data.exog, later, np.full((len(extra), later.shape[1]), np.nan)]
        ),
        calendar=_continued(calendar, len(extra)) if len(extra) else calendar,
        filled=None,
        edge=None,
    )
    longer = completed(longer, "none" if data.filled is None else "impute")
    return replace(longer, y=np.vstack([data.y, longer.y[len(data.y) :]]))


def _placed(data: Dataset, endog: Data) -> tuple[Array, Calendar]:
    """Values for each date from the sample's end on, and the calendar that has them."""
    table = read_rows(endog, data.columns, "endog")
    values = by_name(table, data.columns, f"endog must have the columns {data.names}")
    calendar = data.calendar
    waiting = len(data.ragged)
    index = table.index
    dates = calendar.following(waiting + len(values))
    counts = index is not None and not is_dated(index) and index.min() == 0 != dates[0]
    if index is None or counts or is_dated(index) != is_dated(dates):
        if waiting:
            raise ValueError(
                "The data end in incomplete rows, so the new rows need labels: they may "
                f"start from {show(dates[0])} to {show(dates[waiting])}."
            )
        return values.copy(), _continued(calendar, len(values))
    own, order = in_time_order(index, "endog")
    values = values[order]
    sessions = calendar.unit == "business day" and not waiting
    if sessions and own.index.dtype == dates.dtype and own.index[0] >= dates[0]:
        return values.copy(), replace(calendar, index=calendar.index.append(own.index))
    found = calendar.locate(dates, own.index, "endog")
    used = np.flatnonzero(found >= 0)
    if len(used) < len(values) or used[0] > waiting or np.ptp(used) >= len(used):
        raise ValueError(
            f"The new rows must follow the sample without a break, from {show(dates[0])} "
            f"on, but run from {show(own.index[0])} to {show(own.index[-1])}. For revised "
            "data, fit a new model."
        )
    found = found[: used[-1] + 1]
    return np.where(found[:, None] < 0, np.nan, values[found]), _continued(
        calendar, len(found)
    )


def _continued(calendar: Calendar, count: int) -> Calendar:
    index = calendar.index.append(calendar.following(count))
    if calendar.freq is not None:
        index = type(index)(index, freq=calendar.freq)
    return replace(calendar, index=index)


def _exog(data: Dataset, calendar: Calendar, count: int, exog: Data | None) -> Array:
    dates = calendar.index[-count:]
    if not data.exog.size:
        if exog is not None:
            raise ValueError("exog was given, but the model has no exog.")
        return np.empty((count, 0))
    needs = (
        f"exog must have the columns {list(data.exog_columns)} from {show(dates[0])} to "
        f"{show(dates[-1])}"
    )
    if exog is None:
        raise ValueError(f"The model has exog, so {needs}.")
    table = read_rows(exog, data.exog_columns, "exog")
    values = by_name(table, data.exog_columns, needs)
    found = match_rows(calendar, dates, table, "exog")
    if len(values) != count if found is None else (found < 0).any():
        raise ValueError(f"{needs}.")
    return values if found is None else values[found]
