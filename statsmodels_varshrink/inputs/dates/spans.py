"""The span of time that each row covers, and which row another table's dates fall in.

A period is its own span. A time stamp only lies in one, and several conventions date a
quarter by a stamp, so the two tables together settle where their quarters begin.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.linalg import Array
from .calendar import DAY, Calendar
from .labels import ticks, wall_clock

_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_WEEKDAYS = "MON TUE WED THU FRI SAT SUN".split()  # noqa: SIM905


def _instants(index: pd.Index) -> Array:
    return ticks(index, "microsecond")


def _month_starts(months: Array) -> Array:
    return months.astype("datetime64[M]").astype("datetime64[us]").astype(np.int64)


def period_spans(index: pd.PeriodIndex) -> tuple[Array, Array]:
    """When each period begins, and when it is over."""
    after = pd.PeriodIndex.from_ordinals(index.asfreq("s", "end").asi8 + 1, freq="s")
    return _instants(index), np.maximum(_instants(after), _instants(index) + 1)


def period_days(index: pd.Index) -> float:
    """The length of these periods; zero for time stamps."""
    if not isinstance(index, pd.PeriodIndex):
        return 0.0
    begin, end = period_spans(index[:1])
    return float(end[0] - begin[0]) / DAY


def _usual_phases(index: pd.Index, step: int) -> set[int]:
    """The months, modulo ``step``, in which periods that are dated like this may begin."""
    month = int(ticks(index[:1], "month")[0])
    if period_days(index) > 25 * step:
        return {month % step}
    dates = wall_clock(index)
    last = (month + 1) % step
    if np.median(dates.day) <= 4:
        # FRED-QD dates a calendar quarter by the first day of its last month.
        return {month % step} | ({0} if last == 0 else set())
    return {last} if np.median(dates.days_in_month - dates.day) <= 4 else {0}


@dataclass(frozen=True, eq=False)
class Spans:
    """Rows as spans of time, in microseconds.

    ``phase`` is the month, modulo the step, in which rows of several months begin.
    ``is_guess`` says that the other table's dates suggest another.
    """

    begin: Array
    end: Array
    phase: int = 0
    is_guess: bool = False

    @classmethod
    def of(cls, calendar: Calendar, other: pd.Index | None = None) -> Spans:
        """The spans of a calendar's rows. ``other`` has dates of the same frequency."""
        index = calendar.index
        step = int(calendar.step)
        if calendar.unit == "month":
            return cls._of_months(index, step, other)
        if calendar.unit == "microsecond":
            return cls(_instants(index), _instants(index) + step)
        if isinstance(index, pd.PeriodIndex):
            return cls(*period_spans(index))
        day = ticks(index, "day")
        if calendar.unit == "business day":
            return cls(day * DAY, (day + 1) * DAY)
        weekdays = np.bincount(day % 7)
        if step != 7 and (step % 7 or weekdays.max() < 0.9 * len(day)):
            after = day[-1:] + step
            if calendar.freq is not None:
                after = ticks(calendar.following(1), "day")
            return cls(day * DAY, np.append(day[1:], after) * DAY)
        # A week is dated by its last day, which a holiday may have moved.
        last = day + (weekdays.argmax() - day + 3) % 7 - 3
        return cls((last + 1 - step) * DAY, (last + 1) * DAY)

    @classmethod
    def _of_months(cls, index: pd.Index, step: int, other: pd.Index | None) -> Spans:
        months = ticks(index, "month")
        phases = _usual_phases(index, step)
        is_guess = False
        if other is not None:
            theirs = _usual_phases(other, step)
            same = (ticks(other[:1], "month")[0] - months[0]) % step == 0
            is_guess = not (phases & theirs or same)
            if period_days(index) < 25 * step:
                fixed = period_days(other) > 25 * step
                phases = theirs if fixed else phases & theirs or {0}
        phase = min(phases)
        first = months - (months - phase) % step
        return cls(_month_starts(first), _month_starts(first + step), phase, is_guess)

    def rows(self, instants: Array) -> Array:
        """The row that holds each instant, or -1."""
        rows = np.searchsorted(self.begin, instants, side="right") - 1
        return np.where((rows >= 0) & (instants < self.end[rows]), rows, -1)


def alias(calendar: Calendar, phase: int, periods: bool) -> str:
    """The pandas frequency that resamples periods, or else dates, to this calendar."""
    step = int(calendar.step)
    if calendar.unit == "month":
        letter = {3: "Q", 12: "Y"}.get(step, f"{step}M".removeprefix("1"))
        if phase and step in (3, 12):
            month = _MONTHS[(phase - 1) % step + 12 - step]
            return f"{letter}{'' if periods else 'E'}-{month}"
        return letter if periods else f"{letter}S"
    if calendar.unit == "day" and step == 7:
        last = Spans.of(calendar).end[0] // DAY - 1
        return f"W-{_WEEKDAYS[(last + 3) % 7]}"
    if calendar.unit == "microsecond":
        return pd.tseries.frequencies.to_offset(pd.Timedelta(step, "us")).freqstr
    return "B" if calendar.unit == "business day" else "D" if step == 1 else f"{step}D"


def across_zones(
    ours: pd.Index,
    theirs: pd.Index,
    is_intraday: bool,
    locate: Callable[[pd.Index], Array],
    name: str,
) -> Array:
    """``locate(theirs)``, on a clock that both tables share.

    Equal instants match in any zones. Failing that equal local times do, and anything
    else that hangs on the zone is refused.
    """
    zones = [getattr(index, "tz", None) for index in (ours, theirs)]
    if str(zones[0]) == str(zones[1]) or None not in zones and is_intraday:
        return locate(theirs)
    safe = []
    local = locate(wall_clock(theirs))
    if None not in zones:
        found = locate(theirs.tz_convert(zones[0]))
        hits = found >= 0
        same = ours.isin(theirs[hits]).sum() == len(set(found[hits]))
        if hits.any() and (same or np.array_equal(local, found)):
            safe.append(found)
    hits = local >= 0
    times = wall_clock(theirs).time
    if (
        not is_intraday
        and hits.any()
        and np.array_equal(wall_clock(ours).time[local[hits]], times[hits])
        and (len(set(local[hits])) == len(ours) or len(set(times)) == 1)
    ):
        safe.append(local)
    if safe:
        return max(safe, key=lambda rows: np.count_nonzero(rows >= 0))
    first, second = (zone or "no time zone" for zone in zones)
    raise ValueError(
        f"The dates of {name} cannot be matched safely: one index is in {first} and the "
        f"other in {second}. Put both in the zone whose calendar "
        "they follow, with tz_convert or tz_localize."
    )
