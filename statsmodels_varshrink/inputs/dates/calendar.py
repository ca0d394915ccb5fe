"""Row labels as a regular sequence: checking it, and continuing it both ways.

pandas answers first, with an index's own frequency or the one that it infers. The
rest serves what it cannot: years, mid-month dates, and holidays that it was not told of.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...core.records import stored_as
from .labels import WEEKS, is_dated, months_in, runs_at, show, ticks, wall_clock

# Days from one session to the next. Markets close for up to 13 at the Lunar New Year.
LONGEST_CLOSURE = 14
Unit = Literal["number", "month", "day", "business day", "microsecond"]
_FARTHEST = 200_000
DAY = 86_400 * 10**6


def _open_days(index: pd.Index) -> Array:
    """Marks the days of the week on which rows are usual."""
    counts = np.bincount(wall_clock(index).day_of_week, minlength=7)
    if len(index) < 15 and not counts[5:].any():
        return np.arange(7) < 5
    return counts > counts.max() / 3


def _gaps(counts: Array) -> Array:
    """The distances between distinct neighbours, smallest first."""
    counts = np.sort(counts)
    gaps = counts[1:] - counts[:-1]
    return np.sort(gaps[gaps > 0])


def _unit(index: pd.Index) -> Unit:
    if not is_dated(index):
        return "number"
    if len(index) > 2 and months_in(index):
        return "month"
    gaps = _gaps(ticks(index, "microsecond")) / DAY
    usual = np.median(gaps) if gaps.size else 1.0
    if usual > 27.9 and not (gaps.round() == 28).all():
        return "month"
    if usual < 0.9:
        return "microsecond"
    days = _open_days(index)
    closes = not days.all() and (usual < 1.5 or len(index) >= 15 and usual < 5)
    return (
        "business day" if closes and (len(index) >= 15 or not days[5:].any()) else "day"
    )


@stored_as("calendar")
@dataclass(frozen=True, eq=False)
class Calendar:
    """Row labels, usually ``step`` units apart."""

    index: pd.Index
    unit: Unit
    step: float

    @classmethod
    def infer(cls, index: pd.Index) -> Calendar:
        """Find the usual spacing of these labels, in whatever order they come."""
        if index.hasnans:
            raise ValueError(
                f"Row {index.isna().argmax()} has values but no date. Fill it in."
            )
        unit = _unit(index)
        counts = ticks(index, unit)
        if not np.isfinite(counts).all():
            raise ValueError(
                "The row labels must be finite. Use reset_index(drop=True)."
            )
        gaps = _gaps(counts)
        step = gaps[(len(gaps) - 1) // 2] if gaps.size else 1
        return cls(index, unit, float(step))

    def __getitem__(self, rows: slice) -> Calendar:
        return replace(self, index=self.index[rows])

    @property
    def is_monthly(self) -> bool:
        """Whether rows are one month apart."""
        return self.unit == "month" and self.step == 1

    @property
    def per_quarter(self) -> float:
        """Rows in a quarter. Undated rows count as quarters, unless they are years."""
        if self.unit == "number":
            return 0.25 if self.step == 1 and 1500 < self.index[0] < 2200 else 1.0
        days = {"month": 30, "day": 1, "business day": 1.4, "microsecond": 1 / DAY}
        return 90 / (days[self.unit] * self.step)

    @property
    def days(self) -> float:
        """The usual length of a dated row."""
        days = {"month": 365.25 / 12, "microsecond": 1 / DAY}
        return days.get(self.unit, 1) * self.step

    @cached_property
    def freq(self) -> pd.DateOffset | None:
        """The dates' own frequency, or the one that pandas infers, if either exists."""
        index = self.index
        if not isinstance(index, pd.DatetimeIndex):
            return None
        if index.freq is not None:
            return index.freq
        if not index.is_monotonic_increasing:
            return None
        inferred = pd.DatetimeIndex(index.copy(deep=True), freq="infer").freq
        # Some of its guesses, such as the third Friday, overlook a missing row.
        return inferred if inferred and runs_at(index, inferred) else None

    def require_regular(self, name: str) -> None:
        """Refuse repeated, shuffled or skipped labels."""
        steps = np.diff(ticks(self.index, self.unit)).astype(float)
        # Even steps spare the slow inference of a frequency.
        if (steps == self.step).all() or self.freq is not None:
            return
        longest = LONGEST_CLOSURE
        if self.unit != "business day":
            steps /= self.step
            longest = 1
        slack = 0.2 if self.unit in ("day", "number") else 0
        for wrong, fault, cure in (
            (self.index.duplicated()[1:] | (steps == 0), "repeats", "Drop one row"),
            (steps < 0, "is out of order at", "Sort it with sort_index()"),
            (steps > longest + slack, "skips", "Fill the gap or use one side of it"),
            (steps < 1 - slack, "changes frequency at", "Resample it"),
        ):
            if wrong.any():
                row = int(wrong.argmax())
                before, label = map(show, self.index[row : row + 2])
                where = f"{label} (after {before})"
                if fault == "skips":
                    missing = self._by_rule(np.ones(1, dtype=int), row)[0]
                    where = f"{show(missing)} (between {before} and {label})"
                    if name == "endog" and self.unit != "business day":
                        cure += ", or pass missing='impute' if it is short"
                    if (
                        getattr(missing, "freqstr", "") == "W-SUN"
                        and missing.week == 53
                    ):
                        cure += f". Not every calendar has that week 53. {WEEKS}"
                if self.unit == "number":
                    cure += ", or use reset_index(drop=True) if these are not dates"
                raise ValueError(f"The index of {name} {fault} {where}. {cure}.")

    def unbroken(self) -> tuple[Calendar, Array]:
        """The calendar with the dates that it skips, and each one's old row or -1."""
        rows = np.arange(len(self.index))
        steps = np.rint(np.diff(ticks(self.index, self.unit)) / self.step).astype(int)
        is_broken = self.freq is None and self.unit != "business day" and steps.size
        if not is_broken or steps.min() < 1 or not 0 < np.sum(steps - 1) < len(rows):
            return self, rows
        skipped = [
            self._by_rule(np.arange(1, steps[row]), row)
            for row in np.flatnonzero(steps > 1).tolist()
        ]
        index = self.index.append(skipped).sort_values()
        return replace(self, index=index), self.index.get_indexer(index)

    def brief(self, index: pd.Index) -> list[str]:
        """Some of its labels as a briefing shows them: months and quarters as such."""
        if (
            isinstance(index, pd.DatetimeIndex)
            and self.unit == "month"
            and self.step in (1, 3)
        ):
            index = wall_clock(index).to_period("M" if self.step == 1 else "Q")
        return list(map(show, index))

    def following(self, steps: int) -> pd.Index:
        """The next labels."""
        return self._beyond(steps, forward=True)

    def span(self, start: int, count: int) -> pd.Index:
        """The labels from position ``start`` on, which may lie outside the sample."""
        rows = len(self.index)
        labels = self.index
        if (start, count) == (0, rows):
            return labels
        if start >= rows:
            return self.following(start + count - rows)[-count:]
        if start + count > rows:
            labels = labels.append(self.following(start + count - rows))
        if start < 0:
            labels = self._beyond(-start, forward=False).append(labels)
        return labels[max(start, 0) :][:count]

    def continued(self, count: int) -> Calendar:
        """The calendar with more rows."""
        index = self.span(0, len(self.index) + count)
        if self.freq is not None:
            index = pd.DatetimeIndex(index, freq=self.freq)
        return replace(self, index=index)

    def around(self, label: pd.Index) -> tuple[int, Calendar]:
        """The calendar continued past one label, if that is within reach; and its start."""
        first, last = ticks(self.index[[0, -1]], self.unit)
        ends = label
        if isinstance(label, pd.PeriodIndex):
            ends = label.append(label + 1)
        reach = ticks(ends, self.unit)
        spacing = (last - first) / max(len(self.index) - 1, 1) or self.step
        # Rows are not quite evenly spaced, so look well past where the label should be.
        before, after = (
            int(1.5 * gap / spacing) + 3 if gap > 0 else 0
            for gap in (first - reach[0], reach[-1] - last)
        )
        if not max(before, after) <= _FARTHEST:
            return 0, self
        try:
            index = self.span(-before, before + len(self.index) + after)
        except ValueError:  # Past the dates that pandas holds.
            return 0, self
        return -before, replace(self, index=index)

    def _beyond(self, count: int, forward: bool) -> pd.Index:
        """The labels just after the last, or just before the first."""
        index = self.index
        try:
            if self.freq is None:
                ahead = np.arange(1, count + 1) if forward else np.arange(-count, 0)
                return self._by_rule(ahead, -1 if forward else 0)
            edge = {"start": index[-1]} if forward else {"end": index[0]}
            dates = pd.date_range(
                **edge,
                periods=count + 1,
                freq=self.freq,
                unit=index.unit,
                name=index.name,
            )
        except (pd.errors.OutOfBoundsDatetime, OverflowError):
            raise ValueError(
                f"{count} periods from {show(index[-1])} are past the dates that pandas "
                "holds. Use fewer, or a PeriodIndex."
            ) from None
        return dates[1:] if forward else dates[:-1]

    def _by_rule(self, ahead: Array, row: int) -> pd.Index:
        """The labels so many rows ahead of this row, where pandas has no frequency."""
        index = self.index
        if self.unit == "number":
            labels = pd.Index(index[row] + ahead * self.step).astype(index.dtype)
        elif isinstance(index, pd.PeriodIndex):
            gaps = np.diff(np.unique(index.asi8))
            ordinals = index[row].ordinal + ahead * (
                gaps.min() if gaps.size else index.freq.n
            )
            labels = pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq)
        elif self.unit == "microsecond":
            labels = index[row] + pd.to_timedelta(ahead * int(self.step), "us")
        else:
            local = wall_clock(index)
            labels = pd.DatetimeIndex(
                self._local_dates(local, local[row], ahead.tolist())
            )
            summer = np.ones(len(labels), dtype=bool)
            labels = labels.tz_localize(index.tz, summer, "shift_forward").as_unit(
                index.unit
            )
        return labels.rename(index.name)

    def _local_dates(
        self, local: pd.DatetimeIndex, edge: pd.Timestamp, ahead: list[int]
    ) -> list[pd.Timestamp]:
        step = int(self.step)
        if self.unit == "business day":
            week = "".join(str(int(is_open)) for is_open in _open_days(local))
            session = pd.offsets.CustomBusinessDay(weekmask=week)
            return [edge + n * session for n in ahead]
        if self.unit == "day":
            if step % 7 == 0:  # A holiday may have moved this week's row.
                usual = np.bincount(local.day_of_week).argmax()
                edge += pd.Timedelta(days=(usual - edge.day_of_week + 3) % 7 - 3)
            return [edge + pd.Timedelta(days=n * step) for n in ahead]
        months = [edge.replace(day=1) + pd.DateOffset(months=n * step) for n in ahead]
        day = int(np.bincount(local.day).argmax())
        anchors = [
            pd.DateOffset(day=day),
            pd.offsets.MonthEnd(0),
            pd.offsets.BMonthEnd(0),
            pd.offsets.BMonthBegin(0),
        ]
        recent = local[-60:]
        best = max(
            anchors,
            key=lambda a: sum(date.replace(day=1) + a == date for date in recent),
        )
        return [month + best for month in months]
