"""The argument ``seasonal``: regressors that follow from the dates alone."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy import stats

from ..core.linalg import Array
from ..exceptions import UsageWarning, warn
from .dates.calendar import Calendar
from .dates.labels import is_dated, ticks, wall_clock

QUARTERS = ("Q1", "Q2", "Q3", "Q4")
MONTHS = tuple(f"M{month}" for month in range(1, 13))
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_HARMONICS = np.arange(1, 7)
WAVES = tuple(f"{wave}{k}" for wave in ("sin", "cos") for k in _HARMONICS)
SEASONS = {*QUARTERS, *MONTHS, *WEEKDAYS, *WAVES}
_YEAR = 365.2425
# A season is strong if it explains this share of a residual's variance, and is no accident.
_STRONG = 0.1
_LEVEL = 1e-6


def seasons_of(calendar: Calendar) -> tuple[str, ...]:
    """The seasons, or the waves, that these rows have; there may be none."""
    if calendar.unit == "month":
        return {1: MONTHS, 3: QUARTERS}.get(int(calendar.step), ())
    if calendar.unit == "day" and calendar.step in (7, 14):
        return WAVES
    if calendar.unit in ("day", "business day") and calendar.step == 1:
        counts = np.bincount(wall_clock(calendar.index).day_of_week, minlength=7)
        return tuple(day for day, n in zip(WEEKDAYS, counts) if n > counts.max() / 3)
    return ()


def read_seasons(calendar: Calendar) -> tuple[str, ...]:
    """The seasons of ``seasonal=True``."""
    seasons = seasons_of(calendar)
    if len(seasons) < 2:
        cure = (
            "For other seasons, give dummies as exog."
            if is_dated(calendar.index)
            else "These rows have no dates: give an index of dates, or dates=."
        )
        raise ValueError(
            f"seasonal=True needs quarterly, monthly, weekly or daily rows. {cure}"
        )
    if seasons == WAVES and len(calendar.index) * calendar.step < 2 * 364:
        raise ValueError(
            "seasonal=True needs two years of weekly rows, to tell a season from a trend. "
            "Leave it out, or give a longer sample."
        )
    return seasons


def season_names(seasons: tuple[str, ...]) -> list[str]:
    """The regressors' names. The first season has no dummy."""
    return [f"season.{name}" for name in (seasons if seasons == WAVES else seasons[1:])]


def season_terms(seasons: tuple[str, ...], dates: pd.Index) -> Array:
    """The regressors at these dates. Each has a mean of zero over a whole cycle."""
    if not seasons or not len(dates):
        return np.empty((len(dates), len(season_names(seasons))))
    if seasons == WAVES:
        angles = np.outer(ticks(dates, "day") * (2 * np.pi / _YEAR), _HARMONICS)
        return np.hstack([np.sin(angles), np.cos(angles)])
    if seasons in (QUARTERS, MONTHS):
        own = np.asarray(dates.quarter if seasons == QUARTERS else dates.month) - 1
        places = list(range(1, len(seasons)))
    else:
        own = np.asarray(wall_clock(dates).day_of_week)
        places = [WEEKDAYS.index(day) for day in seasons[1:]]
    return (own[:, None] == np.array(places)) - 1 / len(seasons)


def warn_if_seasonal(
    residuals: Array,
    calendar: Calendar,
    names: list[Hashable],
    cure: str = "Give the model seasonal=True.",
) -> None:
    """Name the series whose residuals, on the calendar's last rows, have a strong season."""
    seasons = seasons_of(calendar)
    rows = len(residuals)
    count = len(season_names(seasons))
    if not count or rows < (104 if seasons == WAVES else 3 * len(seasons)):
        return
    terms = season_terms(seasons, calendar.index[-rows:])
    basis = np.linalg.qr(terms - terms.mean(axis=0))[0]
    centred = residuals - residuals.mean(axis=0)
    total = np.sum(centred**2, axis=0)
    shares = np.sum((basis.T @ centred) ** 2, axis=0) / np.where(total, total, np.inf)
    if shares.max() < _STRONG:
        return
    chance = stats.beta.sf(shares, count / 2, (rows - count - 1) / 2)
    strong = np.flatnonzero((shares >= _STRONG) & (chance < _LEVEL))
    if strong.size:
        cycle = "day of the week" if seasons[0] in WEEKDAYS else "time of year"
        warn(
            f"The residuals of {[names[i] for i in strong[:5]]} have a strong season: the "
            f"{cycle} explains up to {shares[strong].max():.0%} of their variance, and "
            f"forecasts will miss it. {cure}",
            UsageWarning,
        )
