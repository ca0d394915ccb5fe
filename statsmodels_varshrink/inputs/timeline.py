"""``Timeline``: the one place where a series, an array or a date is put on the rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.limits import MAX_HORIZON
from ..core.linalg import Array
from ..exceptions import DataWarning, diverted, warn
from .aliases import Data
from .dates.calendar import Calendar
from .dates.frequencies import Match
from .dates.labels import is_dated, periods, show, ticks, wall_clock
from .dates.numbers import are_years
from .dates.reading import read_labels
from .dates.source import Source, comparable
from .dates.spans import Spans, period_days, period_spans
from .dates.spelling import Spelling
from .dates.text import names_a_month
from .tables import Table, read_table, require_bounded
from .undated import Undated


@dataclass(frozen=True, eq=False)
class Placed:
    """A table's values on some rows, with NaN in those that are not ``present``.

    ``unused`` counts its entries that are on none, and ``absence`` is a warning about
    rows that it lacks.
    """

    values: Array
    present: Array
    unused: int
    absence: str = ""

    @classmethod
    def take(cls, table: Table, found: Array) -> Placed:
        """The entries ``found``, where -1 is none."""
        values = np.where(found[:, None] < 0, np.nan, table.values[found])
        return cls(values, found >= 0, len(table.values) - int(np.sum(found >= 0)))


def _as_years(index: pd.Index, quarters: str = "Q") -> pd.Index | None:
    if is_dated(index) or not are_years(index.to_numpy(float)) or (index % 1).any():
        return None
    ordinals = periods(index.to_numpy(int), np.ones(1, int), 1).asi8
    return pd.PeriodIndex.from_ordinals(ordinals, freq="Y" + quarters[1:])


@dataclass(frozen=True, eq=False)
class Timeline:
    """The rows' spans of time, how they were spelt, and how they were sorted and trimmed.

    Rows are counted from the sample's first, and go on before and after it.
    """

    calendar: Calendar
    source: Source
    written: Spelling

    @cached_property
    def spelling(self) -> Spelling:
        """How to read a new label."""
        index = self.calendar.index
        if not is_dated(index):
            return replace(self.written, numbers="plain")
        frequency = index.freqstr if isinstance(index, pd.PeriodIndex) else ""
        return replace(
            self.written,
            per_year=round(4 * self.calendar.per_quarter),
            year=index[len(index) // 2].year,
            quarters=f"Q{frequency[1:]}" if frequency[:2] in ("Q-", "Y-") else "Q",
        )

    def read(self, given: Data, name: str) -> Table:
        """A table, with its dates read as the sample's were."""
        return read_table(given, name, self.spelling)

    def labels(self, index: pd.Index) -> pd.Index | None:
        """Labels as dates or numbers, read as the sample's were; None if they are neither."""
        found = read_labels(index, self.spelling)
        return None if found is None else found[0]

    # Tables

    def has_own_labels(self, table: Table) -> bool:
        """Whether a table's labels are of the rows' kind, and do not just count from 0."""
        index = table.index
        if index is None:
            return False
        if is_dated(index) or is_dated(self.calendar.index):
            later = self.calendar.following(len(index))
            return self._dated(replace(self.calendar, index=later), table) is not None
        return not index.min() == 0 != self.calendar.following(1)[0]

    def place(
        self,
        table: Table,
        name: str,
        rows: range | None = None,
        *,
        is_exog: bool = False,
        in_order: bool = True,
    ) -> Placed | None:
        """A table on these rows, the sample's by default. None if nothing says how.

        Dates go by their spans. Other tables go by their labels or their length. Unless
        ``in_order`` is off, one as long as ``rows`` may simply list them.
        """
        rows = range(len(self.calendar.index)) if rows is None else rows
        wanted = replace(self.calendar, index=self.calendar.span(rows.start, len(rows)))
        dated = self._dated(wanted, table)
        if dated is not None:
            match = Match(*dated, name, table.adds_up)
            values, present = match.values(table.values, is_exog)
            return Placed(
                values, present, int(np.sum(match.rows < 0)), match.absence(present)
            )
        undated = Undated(table, name, rows, wanted, self.source, is_exog)
        found = undated.entries(rows == range(len(self.calendar.index)), in_order)
        return None if found is None else Placed.take(table, found)

    def _dated(self, ours: Calendar, table: Table) -> tuple[Calendar, pd.Index] | None:
        """Both as dates, if they are. Whole numbers are years unless they may be rows."""
        theirs = table.index
        if theirs is None or not (is_dated(theirs) or is_dated(ours.index)):
            return None
        own = Calendar.infer(theirs)
        if is_dated(theirs) == is_dated(ours.index):
            return ours, theirs
        dates, numbers = (own, ours) if is_dated(theirs) else (ours, own)
        years = _as_years(numbers.index, self.spelling.quarters)
        annual = dates.days > 300 or period_days(dates.index) > 300
        lengths = len(ours.index), len(self.source.kept), self.source.kept.sum()
        if years is None or not annual and len(theirs) in lengths:
            return None
        if is_dated(theirs):
            return Calendar(years, "month", 12 * ours.step), theirs
        return None if not annual and self._shares_labels(table) else (ours, years)

    def _shares_labels(self, table: Table) -> bool:
        ours = self.source.labels
        return (
            ours is not None
            and table.labels is not None
            and bool(comparable(table.labels).isin(ours).any())
        )

    def aligned(self, table: Table, name: str, is_exog: bool = False) -> Array:
        """A table's values on the sample's rows, or NaN. It must reach some of them."""
        index = self.calendar.index
        placed = self.place(table, name, is_exog=is_exog)
        if placed is None:
            raise ValueError(
                f"{name} has {len(table.values)} rows and the data have "
                f"{self.source.kept.sum() if is_exog else len(index)}. Give it a value "
                "or NaN for each, or give both an index of dates."
            )
        if not placed.present.any():
            what = "date" if is_dated(index) else "label"
            raise ValueError(
                f"{name} has no {what} in the sample, which runs from "
                f"{show(index[0])} to {show(index[-1])}. Give them one index."
            )
        if placed.absence and is_exog:
            raise ValueError(placed.absence)
        if placed.absence:
            warn(placed.absence, DataWarning)
        return placed.values

    def series(
        self, given: Data, name: str, adds_up: bool = True
    ) -> tuple[Array, pd.Index]:
        """Columns with a value for each row of the sample, or NaN; and their names."""
        table = replace(self.read(given, name), adds_up=adds_up)
        count = table.values.shape[1]
        columns = table.columns
        if columns is None:
            columns = pd.Index(
                [f"{name}{j if count > 1 else ''}" for j in range(count)]
            )
        values = self.aligned(table, name)
        require_bounded(values, self.calendar.index, columns, name)
        return values, columns

    def one(self, given: Data, name: str) -> Array:
        """``series``, for one whose values cannot be summed: regimes, or volatility."""
        values, columns = self.series(given, name, adds_up=False)
        if len(columns) > 1:
            raise ValueError(
                f"{name} must be one series, not the {len(columns)} columns "
                f"{list(columns)}."
            )
        return values[:, 0]

    def after(self, given: Data, name: str) -> Array:
        """Each column's values in the rows after the sample, or NaN."""
        table = self.read(given, name)
        end = len(self.calendar.index)
        count = min(len(table.values), MAX_HORIZON)
        if not is_dated(table.index) and len(table.values) == end:
            count = 0
        if count and is_dated(table.index) and is_dated(self.calendar.index):
            last = ticks(self.calendar.index[-1:], "day")[0]
            count = min(count, int(np.sum(ticks(table.index, "day") >= last)))
        if not count:
            return table.values[:0]
        with diverted(DataWarning):  # Placing it on the sample has said the same.
            placed = self.place(
                table, name, range(end - 1, end + count), is_exog=True, in_order=False
            )
        return table.values[:0] if placed is None else placed.values[1:]

    # Single dates

    def label(self, date: object) -> pd.Index | None:
        """A date as an index of one. Text that names a month or a year is that period."""
        given = (
            pd.MultiIndex.from_tuples([date])
            if isinstance(date, tuple)
            else pd.Index([date])
        )
        label = None if isinstance(date, bool) else self.labels(given)
        if label is None or label.hasnans:
            return None
        if isinstance(date, str) and isinstance(label, pd.DatetimeIndex):
            return label.to_period("M") if names_a_month(date) else label
        if is_dated(self.calendar.index) and not is_dated(label):
            return _as_years(label, self.spelling.quarters)
        return label

    def rows_at(self, date: object) -> range | None:
        """The row that holds a date, or those that a longer period holds; else None."""
        label = self.label(date)
        if label is None:
            return self._row_named(date)
        calendar = self.calendar
        if not is_dated(label):
            start, near = calendar.around(label)
            found = np.flatnonzero(
                np.abs(ticks(near.index, "number") - label[0]) < 1e-6
            )
            return range(start + found[0], start + found[0] + 1) if found.size else None
        if not is_dated(calendar.index):
            years = _as_years(calendar.index)
            if years is None:
                return None
            calendar = Calendar(years, "month", 12 * calendar.step)
        start, near = calendar.around(label)
        if not getattr(label, "tz", None):
            near = replace(near, index=_local(near.index))
        match = Match(near, label, "the date given")
        if match.is_coarser:
            found = _within(near, label)
        else:
            with diverted(DataWarning):  # One date cannot mean another row.
                match.require_same_periods()
            found = match.rows[match.rows >= 0]
        return range(start + found[0], start + found[-1] + 1) if found.size else None

    def _row_named(self, label: object) -> range | None:
        if not isinstance(label, str):
            return None
        found = self.source.find(pd.Index([label]), 0, len(self.calendar.index))
        if found is None or found.max() < 0:
            return None
        return range(found.argmax(), found.argmax() + 1)

    def row_at(self, date: object, name: str) -> int:
        """The one row of the sample that a date means."""
        index = self.calendar.index
        rows = self.rows_at(date)
        if rows is not None and len(rows) > 1:
            first, last = self.calendar.span(rows.start, len(rows))[[0, -1]]
            raise ValueError(
                f"{name}: {date!r} is a longer period than the data's, whose frequency "
                f"gives it {len(rows)} rows, {show(first)} to {show(last)}. Name one."
            )
        if rows is None or not 0 <= rows[0] < len(index):
            raise ValueError(
                f"{name}: {date!r} is not a date from {show(index[0])} to "
                f"{show(index[-1])}."
            )
        return rows[0]


def _local(index: pd.Index) -> pd.Index:
    return wall_clock(index) if getattr(index, "tz", None) else index


def _within(calendar: Calendar, period: pd.PeriodIndex) -> Array:
    """The rows of a longer period: whole months, or the days and weeks dated in it."""
    (begin,), (end,) = period_spans(period)
    spans = Spans.of(calendar)
    is_period = isinstance(calendar.index, pd.PeriodIndex)
    if is_period and calendar.unit == "month" and begin not in spans.begin:
        raise ValueError(
            f"The period {period[0]} ({period.freqstr}) does not begin with a row of "
            f"the data ({calendar.index.freqstr}). Name their own periods."
        )
    at = spans.end - 1 if is_period else ticks(calendar.index, "microsecond")
    return np.flatnonzero((begin <= at) & (at < end))
