"""The rows that a user gives a forecast: its history, and exog at the dates to come."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ...core.linalg import Array
from ...exceptions import DataWarning, diverted
from ..aliases import Data
from ..dataset import Dataset, in_time_order
from ..dates.calendar import LONGEST_CLOSURE, Calendar
from ..dates.labels import counts_rows, is_dated, show, ticks, wall_clock
from ..tables import Table, require_bounded, require_finite
from ..timeline import Timeline


@dataclass(frozen=True, eq=False)
class History:
    """The rows before a forecast, and the position of its first date on ``calendar``.

    Under ``missing="impute"`` the rows go back past any gaps in the last ones.
    ``start`` is None where ``y`` says nothing of its place. ``doubt`` says why its
    labels do not fix that place.
    """

    rows: Array
    calendar: Calendar
    start: int | None
    doubt: str = ""


def read_history(
    data: Dataset, y: Data, lags: int, longest: int, reach: int
) -> History:
    """The last rows of ``y``, placed by their labels, or else by their values.

    It must have ``lags`` rows, and up to ``longest`` are taken. A gap in those takes it
    back to ``reach`` complete rows, the lags of the VAR that fills it.
    """
    needs = f"y must have at least {lags} rows and the columns {data.names}"
    table = read_rows(data, y, data.columns, "y", needs)
    values = table.values
    if len(values) < lags:
        raise ValueError(f"{needs}; it has {len(values)} rows.")
    index = table.index
    is_own = index is not None and is_dated(index) == is_dated(data.calendar.index)
    if index is not None and (is_dated(index) or index.is_monotonic_decreasing):
        own, order = in_time_order(index, "y")
        values = values[order]
        index = own.index
        if is_dated(index) and not is_own:
            own.require_regular("y")
    count = max(lags, 1)
    shown = pd.RangeIndex(len(values)) if index is None else index
    first = len(values) - count
    if data.filled is not None and np.isnan(values[-max(longest, 1) :]).any():
        first = _before_gaps(values, count, max(reach, 1))
    whole = slice(first, first + count)
    require_finite(values[whole], shown[whole], data.columns, "y")
    require_bounded(values[first:], shown[first:], data.columns, "y")
    first += count - lags
    while len(values) - longest < first > 0 and np.isfinite(values[first - 1]).all():
        first -= 1
    rows = values[first:]
    history = History(rows, data.calendar, _place_by_values(data.y, values))
    if index is None or not is_own:
        return history
    if not is_dated(index) and _only_counts_rows(index, values, data, history.start):
        return history
    return _place_by_labels(history, data.timeline, index)


def _before_gaps(values: Array, fewest: int, longest: int) -> int:
    """Where the last run of ``longest`` complete rows begins, or else the first of ``fewest``.

    Given such a run, earlier rows say nothing more about later gaps.
    """
    complete = ~np.isnan(values).any(axis=1)
    for count, which in ((min(longest, len(values)), -1), (fewest, 0)):
        runs = np.flatnonzero(sliding_window_view(complete, count).all(axis=1))
        if runs.size:
            return int(runs[which])
    return len(values) - fewest


def _place_by_values(sample: Array, values: Array) -> int | None:
    """The position after these rows, if they end in the sample or run on from its end."""
    alike = (sample == values[-1]) | np.isnan(values[-1]) & ~np.isnan(values[-1]).all()
    inside = np.flatnonzero(alike.all(axis=1))
    ends = np.flatnonzero((values == sample[-1]).all(axis=1))
    if inside.size and not (ends.size and len(values) > len(sample)):
        return int(inside[-1]) + 1
    if ends.size:
        return len(sample) + len(values) - 1 - int(ends[-1])
    return len(sample) if _revises_end(sample, values) else None


def _revises_end(sample: Array, values: Array) -> bool:
    """Whether rows are the sample's last but for a few cells, or for small revisions."""
    count = min(len(values), len(sample) - 1)
    changes = np.abs(np.diff(sample, axis=0))
    revisions = np.abs(values[-count:] - sample[-count:])
    moved = changes[-count:] > 0
    is_small = revisions.mean(axis=0) < 0.2 * changes.mean(axis=0)
    is_same = 2 * np.sum(revisions[moved] == 0) >= max(moved.sum(), 2)
    return bool(is_same or revisions.size > 2 and is_small.all())


def _only_counts_rows(
    index: pd.Index, values: Array, data: Dataset, start: int | None
) -> bool:
    """Whether labels 0, 1, ... are pandas' default, and not the sample's numbering."""
    if not counts_rows(index):
        return False
    if start is not None or data.calendar.index[0] > len(index):
        return True
    shared = data.calendar.index.isin(index)
    same = data.y[shared] == values[data.calendar.index[shared].to_numpy(dtype=int)]
    return not (same.any() or shared.all())


def _place_by_labels(history: History, timeline: Timeline, index: pd.Index) -> History:
    calendar = history.calendar
    doubt = ""
    if calendar.unit == "business day":
        Calendar(index, calendar.unit, calendar.step).require_regular("y")
        calendar, doubt = _with_sessions(timeline, index)
        timeline = replace(timeline, calendar=calendar)
    count = min(max(len(history.rows), 1), len(index))
    last = timeline.rows_at(index[-1])
    if last is None:
        Calendar.infer(index).require_regular("y")
        doubt = f"y ends at {show(index[-1])}, which is not on the sample's calendar"
        return replace(history, start=None, doubt=doubt)
    rows = range(last.stop - count, last.stop)
    places = np.arange(len(index), dtype=float)[:, None]
    placed = timeline.place(Table.dated(places, index), "y", rows, in_order=False)
    assert placed is not None
    wrong = (placed.values != places[-count:])[:, 0]
    if wrong.any() and calendar.unit != "business day":
        raise ValueError(
            "The index of y skips or misplaces "
            f"{show(calendar.span(rows[0], count)[wrong][-1])}: its last "
            f"{count} rows must follow one another, as the sample's do."
        )
    return History(history.rows, calendar, last.stop, doubt)


def _with_sessions(timeline: Timeline, index: pd.Index) -> tuple[Calendar, str]:
    """Trading days, continued by those of ``y``, whose holidays only it knows."""
    calendar = timeline.calendar
    known = calendar.index
    later = wall_clock(index)[ticks(index, "day") > ticks(known[-1:], "day")]
    if (
        not len(later)
        or known.freq is not None
        and timeline.rows_at(index[-1])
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
    table = read_rows(data, exog, data.exog_columns, name, needs)
    timeline = replace(data.timeline, calendar=calendar)
    placed = timeline.place(table, name, range(start, start + steps), is_exog=True)
    if placed is None:
        raise ValueError(f"{needs}; it has {len(table.values)} rows.")
    values = placed.values
    if not placed.present.all():
        lacking = show(dates[~placed.present][0])
        sessions = _skip_holidays(timeline, table, name, start, steps)
        if sessions is None:
            raise ValueError(f"{needs}; it lacks {lacking}. {placed.absence}".strip())
        values, dates = sessions
    require_finite(values, dates, data.exog_columns, name)
    return values, dates


def exog_before(
    data: Dataset,
    history: History,
    count: int,
    exog: Data | None,
    steps: int,
    name: str,
) -> Array:
    """Exog in so many rows before a forecast: as given, or else as the model has it; or NaN."""
    values = np.full((count, data.exog.shape[1]), np.nan)
    if history.start is None or not values.size:
        return values
    rows = range(history.start - count, history.start)
    parts = [data.earlier_exog, data.exog, data.edge_exog]
    known = np.vstack([part for part in parts if part is not None])
    places = np.array(rows) + data.exog_lags
    inside = (places >= 0) & (places < len(known))
    values[inside] = known[places[inside]]
    if exog is None:
        return values
    table = read_rows(data, exog, data.exog_columns, name, name)
    if len(table.values) <= steps:  # It holds the future alone.
        return values
    timeline = replace(data.timeline, calendar=history.calendar)
    with diverted(DataWarning):  # Placing it on the future has said the same.
        placed = timeline.place(
            table, name, range(rows.start, rows.stop + 1), is_exog=True, in_order=False
        )
    if placed is None:
        return values
    given = placed.values[:-1]
    dates = history.calendar.span(rows.start, count)
    require_bounded(given, dates, data.exog_columns, name)
    return np.where(np.isnan(given), values, given)


def with_lags_from(data: Dataset, exog: Array, dates: pd.Index) -> Array:
    """The regressors at these dates. The first ``exog_lags`` rows of exog serve as lags only."""
    if data.exog_lags:
        earlier, rows = np.split(exog, [data.exog_lags])
        exog = replace(data, earlier_exog=earlier).with_exog_lags(0, rows)
    return data.with_seasons(exog, dates)


def edge_exog(data: Dataset, exog: Data | None) -> Array:
    """Exog in the ragged rows: as given now, or else with the data; NaN if neither."""
    rows = range(len(data.y), len(data.y) + len(data.ragged))
    values = np.full((len(rows), data.exog.shape[1]), np.nan)
    if data.edge_exog is not None:
        values[: len(data.edge_exog)] = data.edge_exog[: len(rows)]
    if exog is None or not data.exog.size:
        return values
    table = read_rows(data, exog, data.exog_columns, "exog", "exog")
    placed = data.timeline.place(table, "exog", rows, is_exog=True, in_order=False)
    return (
        values
        if placed is None
        else np.where(np.isnan(placed.values), values, placed.values)
    )


def _skip_holidays(
    timeline: Timeline, table: Table, name: str, start: int, steps: int
) -> tuple[Array, pd.Index] | None:
    """Take the trading days after the sample that exog lacks for holidays."""
    calendar = timeline.calendar
    if calendar.unit != "business day" or not is_dated(table.index):
        return None
    rows = range(start - 1, start - 1 + 2 * steps + LONGEST_CLOSURE)
    days = calendar.span(rows.start, len(rows))
    placed = timeline.place(table, name, rows, is_exog=True)
    assert placed is not None
    is_known = np.array(rows) < max(len(calendar.index), start)
    kept = np.flatnonzero(placed.present | is_known)[: steps + 1]
    if (
        len(kept) <= steps
        or not placed.present[kept[1:]].all()
        or np.diff(ticks(days[kept], "day")).max() > LONGEST_CLOSURE
    ):
        return None
    return placed.values[kept[1:]], days[kept[1:]]


def read_rows(
    data: Dataset, given: Data, columns: pd.Index, name: str, needs: str
) -> Table:
    """A table of these columns, which may come as one row: a vector or a series."""
    if (
        isinstance(given, pd.Series)
        and len(columns) > 1
        and set(columns) <= set(given.index)
    ):
        given = given.to_frame().T
    table = data.timeline.read(given, name)
    if (
        table.index is None
        and table.columns is None
        and table.values.shape == (len(columns), 1)
    ):
        table = Table.dated(table.values.T)
    return replace(table, values=_by_name(table, columns, needs), columns=columns)


def _by_name(table: Table, columns: pd.Index, needs: str) -> Array:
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
