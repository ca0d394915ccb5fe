"""The rows that a user gives a forecast: its history, and exog at the dates to come."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ..aliases import Data
from ..dataset import Dataset, in_time_order, match_rows, require_finite
from ..dates.calendar import LONGEST_CLOSURE, Calendar
from ..dates.labels import is_dated, show, ticks, wall_clock
from ..tables import Table, read_table


@dataclass(frozen=True, eq=False)
class History:
    """The rows before a forecast, and the position of its first date on ``calendar``.

    ``start`` is None where ``y`` says nothing of its place. ``doubt`` says why its
    labels do not fix that place.
    """

    rows: Array
    calendar: Calendar
    start: int | None
    doubt: str = ""


def read_history(data: Dataset, y: Data, lags: int) -> History:
    """The last rows of ``y``, placed by their labels, or else by their values."""
    table = read_rows(y, data.columns, "y")
    needs = f"y must have at least {lags} rows and the columns {data.names}"
    values = by_name(table, data.columns, needs)
    if len(values) < lags:
        raise ValueError(f"{needs}; it has {len(values)} rows.")
    index = table.index
    if index is not None and (is_dated(index) or index.is_monotonic_decreasing):
        own, rows = in_time_order(index, "y")
        values = values[rows]
        index = own.index
    last = values[len(values) - max(lags, 1) :]
    require_finite(last, pd.RangeIndex(-len(last), 0), data.columns, "y")
    history = History(
        last[len(last) - lags :], data.calendar, _place_by_values(data.y, values)
    )
    if index is None or is_dated(index) != is_dated(data.calendar.index):
        if is_dated(index):
            own.require_regular("y")
        return history
    if not is_dated(index) and _only_counts_rows(index, values, data, history.start):
        return history
    return _place_by_labels(history, index)


def _place_by_values(sample: Array, values: Array) -> int | None:
    """The position after these rows, if they end in the sample or run on from its end."""
    inside = np.flatnonzero((sample == values[-1]).all(axis=1))
    ends = np.flatnonzero((values == sample[-1]).all(axis=1))
    if inside.size and not (ends.size and len(values) > len(sample)):
        return int(inside[-1]) + 1
    return len(sample) + len(values) - 1 - int(ends[-1]) if ends.size else None


def _only_counts_rows(
    index: pd.Index, values: Array, data: Dataset, start: int | None
) -> bool:
    """Whether labels 0, 1, ... are pandas' default, and not the sample's numbering."""
    if not index.equals(pd.RangeIndex(len(index))):
        return False
    if start is not None or data.calendar.index[0] > len(index):
        return True
    shared = data.calendar.index.isin(index)
    same = data.y[shared] == values[data.calendar.index[shared].to_numpy(dtype=int)]
    return not (same.any() or shared.all())


def _place_by_labels(history: History, index: pd.Index) -> History:
    calendar = history.calendar
    doubt = ""
    if calendar.unit == "business day":
        Calendar(index, calendar.unit, calendar.step).require_regular("y")
        calendar, doubt = _with_sessions(calendar, index)
    count = min(max(len(history.rows), 1), len(index))
    end = calendar.position(index[-1:], "y")
    if end is None:
        Calendar.infer(index).require_regular("y")
        doubt = f"y ends at {show(index[-1])}, which is not on the sample's calendar"
        return replace(history, start=None, doubt=doubt)
    expected = calendar.span(end + 1 - count, count)
    found = calendar.locate(expected, index, "y")
    wrong = found != np.arange(len(index) - count, len(index))
    if wrong.any() and calendar.unit != "business day":
        raise ValueError(
            f"The index of y skips or misplaces {show(expected[wrong][-1])}: its last "
            f"{count} rows must follow one another, as the sample's do."
        )
    return History(history.rows, calendar, end + 1, doubt)


def _with_sessions(calendar: Calendar, index: pd.Index) -> tuple[Calendar, str]:
    """Trading days, continued by those of ``y``, whose holidays only it knows."""
    known = calendar.index
    later = wall_clock(index)[ticks(index, "day") > ticks(known[-1:], "day")]
    if (
        not len(later)
        or known.freq is not None
        and calendar.position(index[-1:], "y")
        and known.freq != "B"
    ):
        return calendar, ""
    between = known[:0]
    if len(later) == len(index):
        guess = calendar.following(
            int(ticks(later, "day")[0] - ticks(known, "day")[-1])
        )
        between = guess[ticks(guess, "day") < ticks(later, "day")[0]]
    doubt = "y starts after the sample, and the holidays in between are not known"
    dates = known.append(between).append(later.tz_localize(known.tz))
    return replace(calendar, index=dates), doubt * (
        len(between) > 0 and calendar.freq is None
    )


def future_exog(
    data: Dataset,
    calendar: Calendar,
    start: int,
    steps: int,
    exog: Data | None,
    name: str,
) -> tuple[Array, pd.Index]:
    """Exog from position ``start`` on, aligned by any labels, and its dates."""
    dates = calendar.span(start, steps)
    expected = list(data.exog_columns)
    if not expected:
        if exog is not None:
            raise ValueError(f"{name} was given, but the model has no exog.")
        return np.empty((steps, 0)), dates
    needs = (
        f"{name} must have {steps} rows, {show(dates[0])} to {show(dates[-1])}, "
        f"and the columns {expected}"
    )
    if exog is None:
        raise ValueError(f"The model has exog, so {needs}.")
    table = read_rows(exog, data.exog_columns, name)
    values = by_name(table, data.exog_columns, needs)
    rows = match_rows(calendar, dates, table, name)
    if rows is None and len(values) != steps:
        raise ValueError(f"{needs}; it has {len(values)} rows.")
    if rows is not None:
        if (rows < 0).any() and calendar.unit == "business day":
            dates, rows = _skip_holidays(
                calendar, start, dates, rows, table.index, name
            )
        if (rows < 0).any():
            raise ValueError(f"{needs}; it lacks {show(dates[rows < 0][0])}.")
        values = values[rows]
    require_finite(values, dates, data.exog_columns, name)
    return values, dates


def _skip_holidays(
    calendar: Calendar,
    start: int,
    dates: pd.Index,
    rows: Array,
    given: pd.Index,
    name: str,
) -> tuple[pd.Index, Array]:
    """Take the trading days after the sample that exog lacks for holidays."""
    steps = len(dates)
    days = calendar.span(start - 1, 2 * steps + LONGEST_CLOSURE)
    found = calendar.locate(days, given, name)
    is_known = np.arange(len(days)) + start - 1 < max(len(calendar.index), start)
    kept = np.flatnonzero((found >= 0) | is_known)[: steps + 1]
    if len(kept) <= steps or np.diff(ticks(days[kept], "day")).max() > LONGEST_CLOSURE:
        return dates, rows
    return days[kept[1:]], found[kept[1:]]


def read_rows(data: Data, columns: pd.Index, name: str) -> Table:
    """A table of these columns, which may come as one row: a vector or a series."""
    if (
        isinstance(data, pd.Series)
        and columns.isin(data.index).all()
        and len(columns) > 1
    ):
        return read_table(data.to_frame().T, name)
    table = read_table(data, name)
    if (
        table.index is None
        and table.columns is None
        and table.values.shape == (len(columns), 1)
    ):
        return Table(table.values.T, None, None)
    return table


def by_name(table: Table, columns: pd.Index, needs: str) -> Array:
    """The expected columns, by name where the table has names."""
    given = table.columns
    if given is not None and all(label in given for label in columns):
        return table.values[:, given.get_indexer(columns)]
    if given is not None and not isinstance(given, pd.RangeIndex):
        lacking = [label for label in columns if label not in given]
        generated = all(
            label in (f"y{i + 1}", f"exog{i}") for i, label in enumerate(columns)
        )
        if not generated:
            raise ValueError(f"{needs}; it lacks {lacking}.")
    if table.values.shape[1] != len(columns):
        raise ValueError(f"{needs}; it has {table.values.shape[1]} columns.")
    return table.values
