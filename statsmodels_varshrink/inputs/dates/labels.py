"""Row labels as dates, periods or numbers, and a user's ``freq``."""

from __future__ import annotations

import datetime
import re

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from ...core.linalg import Array

WEEKS = (
    'For numbered weeks, make the index [pd.Period(f"{y}-01-04", "W-SUN") + int(w) - 1 '
    'for y, w in zip(year, week)], with "W-SAT" if they are the CDC\'s'
)
_OLD_ALIAS = re.compile(r"(\d*B?)(?:([MQAY])|A(S))(-[A-Z]{3})?")
_MONTHS_IN = {pd.PeriodDtype(code): n for code, n in (("M", 1), ("Q", 3), ("Y", 12))}


def is_dated(index: pd.Index | None) -> bool:
    """Whether these are dates or periods."""
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)


def counts_rows(index: pd.Index | None) -> bool:
    """Whether these are pandas' default labels, 0, 1 and so on."""
    return index is not None and index.equals(pd.RangeIndex(len(index)))


def show(label: object) -> str:
    """A row label as a message prints it."""
    if isinstance(label, pd.Timestamp) and label.time() == datetime.time():
        return label.strftime("%Y-%m-%d")
    return str(label)


def as_dates(index: pd.Index) -> pd.Index:
    """Periods as the dates on which they start; other labels as they are."""
    if not isinstance(index, pd.PeriodIndex):
        return index
    try:
        return index.to_timestamp()
    except pd.errors.OutOfBoundsDatetime:  # Before pandas 3, outside 1677 to 2262.
        seconds = index.asfreq("s", "start").asi8.astype("datetime64[s]")
        return pd.DatetimeIndex(seconds, name=index.name)


def wall_clock(index: pd.Index) -> pd.DatetimeIndex:
    """Dates or periods as local times without a zone."""
    dates = as_dates(index)
    return dates.tz_localize(None) if dates.tz else dates


def months_in(index: pd.Index) -> int | None:
    """The months in each label, if they are plain calendar months, quarters or years."""
    return _MONTHS_IN.get(index.dtype) if isinstance(index, pd.PeriodIndex) else None


def ticks(index: pd.Index, unit: str) -> Array:
    """The labels as counts of a calendar's unit."""
    if unit == "number":
        return index.to_numpy(dtype=float)
    if isinstance(index, pd.PeriodIndex) and not index.hasnans:
        if unit == "month" and (months := months_in(index)):
            return index.array.asi8 * months
        code = {"microsecond": "us", "month": "M"}.get(unit, "D")
        return index.array.asfreq(code, "start").asi8
    if unit == "microsecond":
        return as_dates(index).as_unit("us").asi8
    kind = "datetime64[M]" if unit == "month" else "datetime64[D]"
    return wall_clock(index).to_numpy().astype(kind).astype(np.int64)


def periods(years: Array, parts: Array, per_year: int) -> pd.Index:
    """Months or quarters, counted from 1. Half years are dated by their first day."""
    ordinals = (years - 1970) * per_year + parts - 1
    if per_year == 2:
        return as_dates(pd.PeriodIndex.from_ordinals(6 * ordinals, freq="M"))
    return pd.PeriodIndex.from_ordinals(
        ordinals, freq={1: "Y", 4: "Q", 12: "M"}[per_year]
    )


def days(years: Array, months: Array, numbers: Array) -> pd.DatetimeIndex:
    """Dates from their parts; NaT where there is no such day."""
    fields = {"year": years, "month": months, "day": numbers}
    return pd.DatetimeIndex(pd.to_datetime(fields, errors="coerce"))


def with_freq(index: pd.DatetimeIndex, freq: str | pd.DateOffset) -> pd.DatetimeIndex:
    """The dates with a user's frequency, which may have its name from before pandas 2.2."""
    names = [freq]
    if isinstance(freq, str) and (old := _OLD_ALIAS.fullmatch(freq)):
        count, period, start, month = old.groups("")
        stem = count + (period or "Y").replace("A", "Y")
        # "Q" is also how users speak of quarters that are dated by their first day.
        names = [f"{stem}S{month}"] if start else [f"{stem}E{month}", f"{stem}S"]
    elif freq in ("H", "T"):
        names = ["h" if freq == "H" else "min"]
    try:
        offsets = [to_offset(name) for name in names]
    except (TypeError, ValueError):
        raise ValueError(
            f"freq={freq!r} is not a pandas frequency, such as 'QS' or 'MS'."
        ) from None
    for offset in offsets:
        if runs_at(index, offset):
            return pd.DatetimeIndex(index, freq=offset)
    raise ValueError(
        f"freq={freq!r} does not match the dates. Leave it out, to infer it."
    )


def runs_at(index: pd.DatetimeIndex, offset: pd.DateOffset) -> bool:
    """Whether pandas makes these very dates from the first and this frequency."""
    try:
        made = pd.date_range(index[0], periods=len(index), freq=offset, unit=index.unit)
    except (ValueError, OverflowError):
        return False
    return bool(made.equals(index))
