"""Titles, ticks, colours and bands, as every plot draws them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.linalg import Array
from ..inputs.dates.labels import as_dates, is_dated, ticks, wall_clock
from ..inputs.dates.spans import period_spans
from .canvas import PLAIN

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection
    from matplotlib.typing import ColorType

_LONG_TITLE = 36


@contextmanager
def styled(params: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Apply the keys that are Matplotlib settings for one plot, and yield the rest."""
    import matplotlib

    settings: dict[Any, Any] = {
        key: value for key, value in params.items() if "." in key
    }
    with matplotlib.rc_context(settings) if settings else nullcontext():
        yield {key: value for key, value in params.items() if key not in settings}


def set_title(ax: Axes, label: Hashable, fontsize: float | str | None = None) -> None:
    """Title a panel with a user's label."""
    text = str(label)
    if len(text) > _LONG_TITLE:
        text = text.replace(" \N{RIGHTWARDS ARROW} ", "\n\N{RIGHTWARDS ARROW} ")
    ax.set_title(text, fontsize=fontsize or "medium", **PLAIN)


def whole_ticks(ax: Axes, label: str) -> None:
    """Label the horizontal axis, which counts periods or lags."""
    ax.locator_params("x", integer=True, nbins=6, steps=[1, 2, 4, 5, 10], min_n_ticks=1)
    ax.set_xlabel(label)


def colors(count: int) -> list[ColorType]:
    """Distinct colours."""
    from matplotlib import colormaps

    if count <= 10:
        return [f"C{i}" for i in range(count)]
    return list(colormaps["turbo"](np.linspace(0.03, 0.97, count)))


def _pandas_periods(ax: Axes) -> str | None:
    """The frequency of the periods that pandas counts along this axis, if it does."""
    for each in ax.get_shared_x_axes().get_siblings(ax):
        if freq := getattr(each, "freq", None):
            return freq
    return None


def on_axis(ax: Axes, index: pd.Index) -> pd.Index:
    """Labels in the units of the horizontal axis: dates, unless pandas counts periods."""
    freq = _pandas_periods(ax)
    if freq is None or not is_dated(index):
        return as_dates(index)
    dates = wall_clock(index)
    if isinstance(index, pd.PeriodIndex) and index.freq == pd.Period("2000", freq).freq:
        return pd.Index(index.asi8)
    periods = dates.to_period(freq)
    if periods.is_unique:
        return pd.Index(periods.asi8)
    begin, end = period_spans(periods)
    return pd.Index(
        periods.asi8 + (ticks(dates, "microsecond") - begin) / (end - begin)
    )


def time_axis(ax: Axes, index: pd.Index) -> None:
    """Give an axis of dates a few short labels, or widen the one that pandas made."""
    from matplotlib import dates

    if not is_dated(index):
        return
    if _pandas_periods(ax) is not None:
        ax.set_xlim(*ax.dataLim.intervalx)
        return
    locator = dates.AutoDateLocator(minticks=2, maxticks=6)
    ax.xaxis.set(
        major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator)
    )


def shade(
    ax: Axes, x: Array, lower: Array, upper: Array, color: ColorType, depth: int
) -> PolyCollection:
    """Fill a band; a deeper one is darker."""
    return ax.fill_between(
        x, lower, upper, color=color, alpha=min(0.16 + 0.1 * depth, 0.6), linewidth=0
    )
