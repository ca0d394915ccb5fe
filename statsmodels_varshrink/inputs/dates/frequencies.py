"""A dated table on a calendar's rows. Another frequency is never sampled."""

from __future__ import annotations

import re
from typing import NoReturn

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...exceptions import DataWarning, warn
from .calendar import DAY, Calendar
from .labels import show, ticks, wall_clock
from .spans import Spans, across_zones, alias, period_days

_WORDS = {
    365.25: "annual",
    182.6: "half-yearly",
    91.3: "quarterly",
    30.4: "monthly",
    7: "weekly",
    1.2: "daily",
    1 / 24: "hourly",
}


def _word(days: float) -> str:
    usual = (word for length, word in _WORDS.items() if 0.8 < days / length < 1.25)
    return next(usual, f"spaced by {pd.Timedelta(days, 'D').round('s')}")


def own_days(index: pd.Index) -> float:
    """The length of the periods that these labels stand for; zero for dates of events.

    Time stamps stand for periods if they are evenly spaced, and months only if they
    keep to one day of the month or to one end of it.
    """
    length = period_days(index)
    if length or len(index) < 3:
        return length
    own = Calendar.infer(index)
    gaps = np.diff(np.sort(ticks(index, own.unit)))
    if own.unit == "month":
        dates = wall_clock(index)
        left = dates.days_in_month - dates.day
        anchored = dates.day.nunique() == 1 or dates.day.max() <= 4 or left.max() <= 4
        even = anchored and not (gaps % own.step).any()
        return own.days * bool(even and np.mean(gaps == own.step) > 0.5)
    return own.days * bool(np.mean(gaps == own.step) > 0.6)


def as_periods(dates: pd.DatetimeIndex) -> pd.PeriodIndex | None:
    """Dates whose own frequency is months, quarters or years, as those periods."""
    named = re.fullmatch(r"B?([MQY])[SE](-[A-Z]{3})?", dates.freqstr or "")
    if named is None:
        return None
    calendar = Calendar(dates, "month", {"M": 1, "Q": 3, "Y": 12}[named[1]])
    return wall_clock(dates).to_period(alias(calendar, Spans.of(calendar).phase, True))


class Match:
    """Where the labels of a table fall among a calendar's rows.

    Attributes
    ----------
    rows : ndarray
        For each label, its row or -1.
    adds_up : bool
        Whether the values may be shocks or flows, so that advice to sum them is sound.
    """

    def __init__(
        self, calendar: Calendar, index: pd.Index, name: str, adds_up: bool = True
    ):
        self.adds_up = adds_up
        self.calendar = calendar
        self.index = index
        self.name = name
        self.days = own_days(index)
        self.is_alike = 0.7 < self.days / calendar.days < 1.45
        self.spans = Spans.of(calendar, index if self.is_alike else None)
        intraday = calendar.unit == "microsecond"
        self.rows = across_zones(calendar.index, index, intraday, self._locate, name)

    def _locate(self, index: pd.Index) -> Array:
        if self.calendar.unit != "microsecond":
            index = wall_clock(index)
        return self.spans.rows(ticks(index, "microsecond"))

    @property
    def is_coarser(self) -> bool:
        """Whether each label stands for several rows. Weekly stamps may be events."""
        known = isinstance(self.index, pd.PeriodIndex) or self.days > 27
        return known and self.days > 1.45 * self.calendar.days

    def _resample(self) -> str:
        periods = isinstance(self.index, pd.PeriodIndex)
        return f'resample("{alias(self.calendar, self.spans.phase, periods)}")'

    def _cure(self, of_flows: str) -> str:
        return (
            of_flows
            if self.adds_up
            else (
                f"To give it one value for each row, use {self._resample()}.last()"
                ".dropna().astype(object).reindex(data.index, fill_value=value), where value is "
                "that of the other rows."
            )
        )

    def _refuse(self, cure: str) -> NoReturn:
        raise ValueError(
            f"{self.name} is {_word(self.days)}, and the data are "
            f"{_word(self.calendar.days)}. {cure}"
        )

    def _refuse_coarser(self) -> NoReturn:
        letter = {"annual": "Y", "quarterly": "Q", "weekly": "W", "daily": "D"}.get(
            _word(self.days), "M"
        )
        periods = isinstance(self.index, pd.PeriodIndex)
        first = "" if periods else f'to_period("{letter}").'
        ours = alias(self.calendar, self.spans.phase, True).replace("B", "D")
        self._refuse(
            f'If each value holds throughout its period, use {first}resample("{ours}")'
            ".ffill(). If it is a shock or a flow, resample the data to its frequency. If "
            "these are dates of events, reindex it like the data, with 0 between them."
        )

    def require_same_periods(self) -> None:
        """Refuse periods of the rows' length that begin elsewhere; warn if stamps may."""
        ours = self.calendar.index
        hits = self.rows >= 0
        if not (self.is_alike and hits.any()):
            return
        label = self.index[hits][0]
        row = ours[self.rows[hits][0]]
        kinds = [isinstance(index, pd.PeriodIndex) for index in (ours, self.index)]
        unit = self.calendar.unit
        exact = np.isin(ticks(self.index, unit), ticks(ours, unit)).any()
        if unit == "month":
            shifted = all(kinds) and self.spans.is_guess
        else:
            shifted = not exact and kinds[0] == kinds[1] and self.days != 1
        if shifted:
            raise ValueError(
                f"The periods of {self.name} are not the data's: its {show(label)}"
                f"{_frequency(self.index)} overlaps their {show(row)}{_frequency(ours)} "
                "only in part. If they are meant to be the same, give both one index."
            )
        if self.spans.is_guess:
            warn(
                f"The dates of {self.name} and of the data may mark different periods. Its "
                f"{show(label)} was put on the row {show(row)}. To be sure, give both a "
                "PeriodIndex, with to_period.",
                DataWarning,
            )

    def values(self, values: Array, is_exog: bool) -> tuple[Array, Array]:
        """The table's values on the rows, and which rows it has."""
        if self.index.has_duplicates:
            raise ValueError(
                f"The index of {self.name} repeats "
                f"{show(self.index[self.index.duplicated()][0])}. "
                + self._cure(
                    f"Drop one row, or if both are events, sum them: {self._resample()}.sum()."
                )
            )
        if self.is_coarser:
            self._refuse_coarser()
        self.require_same_periods()
        inside = self.rows >= 0
        shape = len(self.calendar.index), values.shape[1]
        low = np.full(shape, np.nan)
        high = low.copy()
        np.fmin.at(low, self.rows[inside], values[inside])
        np.fmax.at(high, self.rows[inside], values[inside])
        counts = np.bincount(self.rows[inside], minlength=len(low))
        if self.days and not self.is_alike and self.days < self.calendar.days:
            self._require_constant(values, high - low > 1e-12 * np.abs(high))
        else:
            self._require_one_each(counts)
        if not is_exog:
            self._require_on_rows(values)
        return low, counts > 0

    def _require_constant(self, values: Array, varies: Array) -> None:
        # The rows wanted may each hold one value, so count the changes in all of it.
        ordered = pd.DataFrame(values[self.index.argsort()]).ffill()
        changes = (ordered.diff().abs() > 1e-12 * ordered.abs()).sum().max()
        extent = np.ptp(ticks(self.index, "microsecond")) / DAY / self.calendar.days
        is_part = len(values) < 3 and self.index.dtype != self.calendar.index.dtype
        if is_part or varies.any() or changes > 1.02 * extent + 2:
            self._refuse(
                self._cure(
                    f"Convert it first, with {self._resample()}.mean() for a level or a "
                    f"rate, or {self._resample()}.sum() for a shock or a flow."
                )
            )

    def _require_one_each(self, counts: Array) -> None:
        for row in np.flatnonzero(counts > 1):
            first, second = map(show, self.index[self.rows == row][:2])
            raise ValueError(
                f"{self.name} has {counts[row]} dates, such as {first} and {second}, in "
                f"the data's {_word(self.calendar.days)} row "
                f"{show(self.calendar.index[row])}. "
                + self._cure(
                    "Sum shocks by period, which also puts "
                    f"0 where there was none: {self._resample()}.sum(). For a level, take "
                    "the mean."
                )
            )

    def _require_on_rows(self, values: Array) -> None:
        """Refuse a shock on a day when the market was closed: it would be lost."""
        at = ticks(self.index, "day") * DAY
        lost = (
            (self.rows < 0)
            & (self.spans.begin[0] < at)
            & (at < self.spans.end[-1] - DAY)
        )
        for label in self.index[lost & ~np.isnan(values).all(axis=1)]:
            raise ValueError(
                f"{self.name} has a value at {show(label)}, between two of the data's "
                "rows. Add it to the next row's, or drop it."
            )

    def absence(self, present: Array) -> str:
        """What to say if many rows between the first date and the last have none."""
        inner = np.trim_zeros(present)
        if not len(inner) or inner.mean() >= 0.9:
            return ""
        return (
            f"{self.name} has no date in {np.sum(~inner)} of the {len(inner)} rows from "
            "its first to its last, and those count as missing. "
            + self._cure(
                "If nothing happened in "
                f"them, sum it by period: {self._resample()}.sum()."
            )
        )


def _frequency(index: pd.Index) -> str:
    return f" ({index.freqstr})" if isinstance(index, pd.PeriodIndex) else ""
