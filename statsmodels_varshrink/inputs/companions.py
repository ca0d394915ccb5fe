"""Series and dates that a user gives beside the data, placed on the data's rows."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.limits import MAX_HORIZON
from ..core.linalg import Array
from . import arguments
from .aliases import Data, Date
from .dataset import Dataset, match_rows, require_finite
from .dates.labels import as_time_index, is_dated, show, ticks, wall_clock
from .tables import read_table


def on_rows(data: Dataset, given: Data, name: str) -> tuple[Array, pd.Index]:
    """Columns with a value for each of the data's rows, or NaN; and their names."""
    table = read_table(given, name)
    index = data.calendar.index
    found = match_rows(data.calendar, index, table, name)
    count = table.values.shape[1]
    columns = table.columns
    if columns is None:
        columns = pd.Index(
            [name] if count == 1 else [f"{name}{j}" for j in range(count)]
        )
    if found is None:
        if len(table.values) != len(index):
            raise ValueError(
                f"{name} has {len(table.values)} rows and the data have {len(index)}. "
                "Give both an index of dates, or pad it with NaN."
            )
        values = table.values
    elif (found < 0).all():
        raise ValueError(
            f"{name} has no date in the sample, which runs from {show(index[0])} to "
            f"{show(index[-1])}."
        )
    else:
        filled = np.flatnonzero(~np.isnan(table.values).all(axis=1))
        left = np.setdiff1d(filled, found)
        _require_outside(data, pd.Index(table.index)[left], name)
        values = np.where(found[:, None] < 0, np.nan, table.values[found])
    require_finite(np.where(np.isnan(values), 0, values), index, columns, name)
    return values, columns


def _require_outside(data: Dataset, unused: pd.Index, name: str) -> None:
    """Refuse values between the rows: monthly ones for quarterly data would be lost."""
    first, last = ticks(data.calendar.index[[0, -1]], data.calendar.unit)
    at = ticks(unused, data.calendar.unit)
    for label in unused[(first < at) & (at < last)]:
        raise ValueError(
            f"{name} has a value at {show(label)}, between two of the data's rows. Sum "
            "or average it to their frequency first."
        )


def one_series(data: Dataset, given: Data, name: str) -> Array:
    """``on_rows`` for an argument that takes a single series."""
    values, columns = on_rows(data, given, name)
    if len(columns) > 1:
        raise ValueError(
            f"{name} must be one series, not the {len(columns)} columns {list(columns)}."
        )
    return values[:, 0]


def after_rows(data: Dataset, given: Data, name: str) -> Array:
    """A series' values at the dates after the sample, or NaN."""
    table = read_table(given, name)
    dates = data.calendar.following(min(len(table.values), MAX_HORIZON))
    if table.index is None or is_dated(table.index) != is_dated(dates):
        return np.empty(0)
    found = data.calendar.locate(dates, table.index, name)
    return np.where(found < 0, np.nan, table.values[found, 0])


def pandemic_row(data: Dataset) -> int | None:
    """The row that holds March 2020, if there is one."""
    calendar = data.calendar
    if calendar.unit != "month" or calendar.step not in (1, 3):
        raise ValueError(
            "volatility='pandemic' needs monthly or quarterly dates, and these rows have "
            "none. Give the data an index of dates, or use volatility='varying'."
        )
    step = int(calendar.step)
    march = np.datetime64("2020-03").astype(int) // step
    rows = np.flatnonzero(ticks(calendar.index, "month") // step == march)
    return int(rows[0]) if rows.size else None


def row_of(data: Dataset, date: Date, among: pd.Index | None = None) -> int | None:
    """The row with this date or label, in the data or ``among`` others, if there is one."""
    index = data.calendar.index if among is None else among
    if arguments.is_number(date):
        known = not is_dated(index) and date in index
        return int(index.get_loc(date)) if known else None
    wanted = as_time_index(pd.Index([date]))
    if wanted is None or is_dated(wanted) != is_dated(index):
        return None
    local = is_dated(index) and not getattr(wanted, "tz", None)
    row = data.calendar.locate(wanted, wall_clock(index) if local else index, "data")[0]
    return None if row < 0 else int(row)
