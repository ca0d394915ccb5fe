"""Dates in a code that is not read, or that were read wrongly, and how to convert them."""

from __future__ import annotations

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...core.linalg import Array
from .calendar import Calendar
from .labels import WEEKS, days, is_dated, show, ticks
from .numbers import are_years

_HALVES = 'For half-years, make the index [f"{y}H{h}" for y, h in zip(year, half)]'
_IN_ORDER = "Put the rows in its order, oldest first, or date them with pd.to_datetime"
_STAMP_NAME = re.compile(r".*(time_?stamp|date_?time|unix|epoch).*")
_CLOCK_NAME = re.compile(
    r"(.*[_ .]|epi|iso|mmwr|year)?(week|wk|hour|day|half|time|ts)(_?(id|no|num|number))?"
)
# These end like the names of clocks, and are those of series.
_SERIES_NAME = re.compile(
    r".*(full|part|lead|over|work|working|delivery|per)[_ .][a-z]+"
)
_CODES = ("%m%Y", "%y%m", "%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%m%d%y", "%m%y")


def names_clock(label: Hashable) -> bool:
    """Whether this is a usual name for weeks, hours, time stamps or the like."""
    name = str(label).strip().lower()
    if _SERIES_NAME.fullmatch(name):
        return False
    return bool(_STAMP_NAME.fullmatch(name) or _CLOCK_NAME.fullmatch(name))


def _digits(values: Array) -> Array:
    """Numbers such as 2015.52 without their point."""
    for scale in (1, 10, 100) if are_years(values) else ():
        if np.allclose(values * scale, np.rint(values * scale), 0, 1e-6):
            return np.rint(values * scale)
    return values


def _width(code: str) -> int:
    return len(code) + 2 * code.count("Y")


def _code(values: Array) -> str | None:
    """The format, such as %m%Y, in which whole numbers spell dates that run one way."""
    if len(values) < 15 or (values % 1).any() or values.min() < 1:
        return None
    if not 100 < values.max() < 4e7 or len(np.unique(values)) < len(values):
        return None
    texts = pd.Index(values.astype(int)).astype(str)
    for code in _CODES:
        if values.max() < 10 ** _width(code):
            dates = pd.to_datetime(
                texts.str.zfill(_width(code)), format=code, errors="coerce"
            )
            # Years of two digits start again, in one step, with the century.
            steps = np.diff(ticks(dates, "day")) if not dates.hasnans else np.zeros(1)
            if max(np.mean((side > 0) & (side < 93)) for side in (steps, -steps)) > 0.9:
                return code
    return None


def _is_decimal_years(values: Array) -> bool:
    """Whether these are years with a fraction, a day or a week apart."""
    days = np.abs(np.diff(values)) * 365.25
    return are_years(values) and any(
        np.mean(np.abs(days / usual - 1) < 0.15) > 0.7 for usual in (1, 7)
    )


def is_clock(values: Array, label: Hashable = None) -> bool:
    """Whether these numbers are dates in some code, which a series that only rises is not.

    But for the codes in ``_CODES``, a clock runs one way, in whole steps of which many are
    equal. Unless its name tells, it must also count whole minutes, or be a long number that is
    even or jumps, as 201552 does.
    """
    if len(values) < 5:
        return False
    if _code(values):
        return True
    in_years = _is_decimal_years(values)
    values = _digits(values)
    gaps = np.diff(values)
    steps = np.abs(gaps)
    counts = max(np.mean(gaps == 1), np.mean(gaps == -1)) > 0.8
    alternates = np.mean(steps == 1) > 0.8 and np.ptp(values) == 1
    if names_clock(label) and (counts or alternates):
        return True
    if not ((gaps > 0).all() or (gaps < 0).all()):
        return False
    if in_years or _STAMP_NAME.fullmatch(str(label).strip().lower()):
        return True
    if (steps % 1).any() or np.unique_counts(steps).counts.max() < 0.4 * len(steps):
        return False
    size = np.abs(values).max()
    is_unix = size > 1e8 and not (steps % 60).any()
    jumps = size > 1e4 * steps.min() and steps.max() >= 3 * steps.min()
    return bool(
        names_clock(label) or is_unix or jumps or size > 1e4 and not np.ptp(steps)
    )


def conversion(values: Array) -> str:
    """How to turn such numbers into dates."""
    if code := _code(values):
        text = f"numbers.astype(str).str.zfill({_width(code)})"
        return f'Make the index pd.to_datetime({text}, format="{code}")'
    values = _digits(values)
    digits = f"{values.max():.0f}"
    parts = values % (10 if len(digits) == 5 else 100)
    if len(digits) < 7 and set(parts) == {1, 2}:
        return _HALVES
    if len(digits) in (2, 6) and parts.min() >= 1 and 31 < parts.max() < 54:
        return WEEKS
    if len(digits) in (7, 10, 12, 14) and digits[:2] in ("19", "20"):
        code = "%Y%j" if len(digits) == 7 else "%Y%m%d%H%M%S"[: len(digits) - 2]
        return f'Make the index pd.to_datetime(numbers.astype(str), format="{code}")'
    if len(digits) > 8:
        unit = ("s", "ms", "us", "ns")[min((len(digits) - 8) // 3, 3)]
        return f'Make the index pd.to_datetime(numbers, unit="{unit}")'
    return _IN_ORDER


def refuse_years_of_parts(index: pd.Index, name: str) -> None:
    """Refuse an index of years, in order, that has a row for each quarter or month."""
    if index.is_unique or is_dated(index) or not are_years(index.to_numpy(float)):
        return
    counts = set(np.unique_counts(index.to_numpy(float)).counts[1:-1].tolist())
    if index.is_monotonic_increasing and counts in ({4}, {12}):
        count = counts.pop()
        part = "quarters" if count == 4 else "months"
        first = count + 1 - np.sum(index == index[0])
        start = f"{index[0]:.0f}" + (f"Q{first}" if count == 4 else f"-{first:02}")
        raise ValueError(
            f"The index of {name} has each year {count} times. If the rows are {part}, make it "
            f'pd.period_range("{start}", periods={len(index)}, freq="{part[0].upper()}"). If '
            "they are the countries of a panel, select one."
        )


def refuse_misread(index: pd.Index, name: str, may_be_halves: bool = True) -> None:
    """Refuse labels that only seem to skip dates, since they mean something else."""
    if len(index) < 5 or index.hasnans or isinstance(index, pd.RangeIndex):
        return
    if not is_dated(index):
        values = index.to_numpy(float)
        steps = np.abs(np.diff(values))
        # Shorter and fewer gaps are ones that missing="impute" can fill.
        is_broken = steps.max() > 7.5 * steps.min() or steps.mean() > 1.25 * steps.min()
        if is_broken and is_clock(values):
            cure = conversion(values)
            if cure == _IN_ORDER:
                cure = "Convert it with pd.to_datetime, or use sort_index().reset_index(drop=True)"
            raise ValueError(
                f"The index of {name} looks like dates in a code that is not read, such as "
                f"{index[-1]}. {cure}."
            )
        return
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        return
    months = np.sort(ticks(index, "month"))
    parts = np.unique(months % 12).tolist()
    if may_be_halves and parts in ([0, 1], [0, 3]) and np.diff(months).min() > 0:
        raise ValueError(
            f"The dates of {name} read as only the first two months or quarters of each "
            f"year. {_HALVES}."
        )
    if isinstance(index, pd.DatetimeIndex) and _is_swapped(index, len(parts)):
        raise ValueError(
            f"The dates of {name} seem to have day and month swapped, as in "
            f"{show(index[index.day != index.month][0])}. Leave parse_dates out of read_csv, "
            "so that they stay text, or give it the right dayfirst."
        )


def _is_swapped(dates: pd.DatetimeIndex, months: int) -> bool:
    """Whether dates in one month of each year, or in no order, are regular once swapped."""
    in_order = dates.is_monotonic_increasing or dates.is_monotonic_decreasing
    if in_order and (months > 1 or dates[0].year == dates[-1].year):
        return False
    parts = np.array([dates.day, dates.month])
    swapped = days(dates.year, *np.where(dates.day <= 12, parts, parts[::-1]))
    try:
        Calendar.infer(
            swapped[:: 1 if swapped[0] < swapped[-1] else -1]
        ).require_regular("")
    except ValueError:
        return False
    return dates.day.nunique() > 1 and not (in_order and dates.day.max() > 12)
