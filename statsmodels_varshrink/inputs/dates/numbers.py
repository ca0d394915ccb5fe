"""Dates written as numbers: 20000131, 200001, 20001, 2000.01, 2000.1 and 2000.25."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from ...core.linalg import Array
from .labels import days, periods, ticks

_EPOCHS = ("1899-12-30", "1960-01-01")  # Of spreadsheets, and of Stata and SAS.


def are_years(values: Array) -> bool:
    """Whether these numbers lie where the years of economic data do."""
    return bool(len(values) and values.min() > 1500 and values.max() < 2200)


def _whole(values: Array, slack: float = 1e-6) -> Array | None:
    rounded = np.rint(values)
    return rounded.astype(int) if np.abs(values - rounded).max() <= slack else None


def _year_and_part(
    values: Array, scale: int, base: int, per_year: int
) -> pd.Index | None:
    digits = _whole(values * scale, 0.02)  # A float32 holds 2000.01 only roughly.
    if digits is None:
        return None
    years, parts = np.divmod(digits, base)
    valid = are_years(years) and parts.min() >= 1 and parts.max() <= per_year
    return periods(years, parts, per_year) if valid else None


def _fraction(values: Array, per_year: int) -> pd.Index | None:
    """Years with a fraction, to two places or more, at each period's start or middle."""
    for offset in (0, 0.5):
        counts = _whole(values * per_year - offset, 0.0051 * per_year)
        if counts is not None and are_years(values):
            return periods(counts // per_year, counts % per_year + 1, per_year)
    return None


def _year_month_day(values: Array) -> pd.Index | None:
    digits = _whole(values)
    if digits is None or not are_years(digits // 10_000):
        return None
    dates = days(digits // 10_000, digits // 100 % 100, digits % 100)
    return None if dates.hasnans else dates


def _day_count(values: Array, epoch: str) -> pd.Index | None:
    """Only months and longer periods: their edges tell the epoch."""
    counts = _whole(values)
    if counts is None or np.abs(counts).max() > 80_000:
        return None
    dates = pd.to_datetime(counts, unit="D", origin=epoch)
    return dates if dates.is_month_start.all() or dates.is_month_end.all() else None


FORMS: dict[str, Callable[[Array], pd.Index | None]] = {
    "yyyymmdd": _year_month_day,
    "yyyyq": partial(_year_and_part, scale=1, base=10, per_year=4),
    "yyyy0q": partial(_year_and_part, scale=1, base=100, per_year=4),
    "yyyymm": partial(_year_and_part, scale=1, base=100, per_year=12),
    "yyyy.q": partial(_year_and_part, scale=10, base=10, per_year=4),
    "yyyy.0q": partial(_year_and_part, scale=100, base=100, per_year=4),
    "yyyy.mm": partial(_year_and_part, scale=100, base=100, per_year=12),
    "decimal quarters": partial(_fraction, per_year=4),
    "decimal months": partial(_fraction, per_year=12),
    "spreadsheet days": partial(_day_count, epoch=_EPOCHS[0]),
    "stata days": partial(_day_count, epoch=_EPOCHS[1]),
}


def _runs_evenly(dates: pd.Index, form: str) -> bool:
    """Whether most dates are one period apart, which no series is by chance."""
    if form == "yyyymmdd":
        return dates.nunique() == len(dates) or dates.is_monotonic_increasing
    gaps = np.diff(np.unique(ticks(dates, "month")))
    if len(gaps) < 2 or 2 * len(gaps) < len(dates) - 1:
        return False
    if form.endswith("0q") and len(gaps) < 4:  # January to April.
        return False
    own = 3 if getattr(dates, "freqstr", "") == "Q-DEC" else 1
    steps = (own,) if form.startswith("decimal") or own == 3 else (1, 3, 6, 12)
    return any(np.mean(gaps == step) > 0.5 for step in steps)


def read_numbers(values: Array, usual: str | None) -> tuple[pd.Index, str] | None:
    """The dates that these numbers spell, and the form; the ``usual`` one is tried first."""
    if usual == "plain" or not len(values) or not (np.abs(values) < 1e8).all():
        return None
    if not are_years(values) and _whole(values, 0.02) is None:
        return None
    if usual is not None and (dates := FORMS[usual](values)) is not None:
        return dates, usual
    for form, read in FORMS.items():
        dates = read(values)
        if dates is not None and _runs_evenly(dates, form):
            return dates, form
    return None
