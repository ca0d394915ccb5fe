"""Fan charts."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.conditions import Conditions
from ..core.linalg import Array
from .axes import on_axis, set_title, shade, time_axis
from .canvas import Canvas, Legend
from .tables import cell

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

EFFECT = "Effect"
_TITLE_WIDTH = 38


def _wrapped(title: str) -> str:
    """A long title on two lines, broken at a comma if it has one."""
    if len(title) <= _TITLE_WIDTH:
        return title
    first, comma, last = title.rpartition(", ")
    lines = [f"{first},", last] if comma else [title]
    return "\n".join(textwrap.fill(line, _TITLE_WIDTH) for line in lines)


def _leave_off_outliers(ax: Axes, dates: pd.Index, history: Array, fan: Array) -> None:
    """Where a few rows would dwarf the rest, narrow the scale and write their extremes."""
    known = history[np.isfinite(history)]
    if len(known) < 8:
        return
    usual = np.append(fan[np.isfinite(fan)], np.quantile(known, [0.15, 0.85]))
    reach = np.ptp(usual) / 2
    is_near = np.abs(known - usual.min() - reach) <= 2 * reach
    kept = np.append(usual, known[is_near])
    if not 0 < 1.6 * np.ptp(kept) < np.ptp(np.append(usual, known)):
        return
    margin = 0.12 * np.ptp(kept)
    low, high = ax.set_ylim(kept.min() - margin, kept.max() + margin)
    for row, edge, side in (
        (np.nanargmin(history), 0.02, "bottom"),
        (np.nanargmax(history), 0.98, "top"),
    ):
        if not low <= history[row] <= high:
            ax.text(
                dates[row],
                edge,
                cell(float(history[row])).replace("-", "\N{MINUS SIGN}"),
                transform=ax.get_xaxis_transform(),
                ha="center",
                va=side,
                fontsize="small",
                bbox={"facecolor": "white", "edgecolor": "0.6", "pad": 1.5},
            )


def fans(
    canvas: Canvas,
    past: pd.DataFrame,
    mean: pd.DataFrame,
    bands: Mapping[float, tuple[Array, Array]],
    baseline: pd.DataFrame | None,
    held: Conditions | None,
    shown: Mapping[int, str],
    title: str,
    label: str,
) -> Figure:
    """Recent data, then forecasts and intervals that fan out from the last row."""
    axes = canvas.panels(len(shown))
    legend: Legend = {}
    for ax, i in zip(axes, shown):
        before = on_axis(ax, past.index)
        ahead = on_axis(ax, past.index[-1:].append(mean.index))
        history = past.to_numpy()[:, i]
        last = history[-1:]
        if label == EFFECT:
            ax.axhline(0, color="0.3", linewidth=0.7)
        else:
            (legend["Data"],) = ax.plot(before, history, color="0.2")
        (legend[label],) = ax.plot(ahead, np.append(last, mean.iloc[:, i]), color="C0")
        if baseline is not None:
            dates = on_axis(ax, past.index[-1:].append(baseline.index))
            values = np.append(last, baseline.iloc[:, i])
            joined = slice(0 if baseline.index[0] == mean.index[0] else 1, None)
            (legend["Baseline"],) = ax.plot(
                dates[joined], values[joined], color="C1", linestyle="--"
            )
        for depth, alpha in enumerate(sorted(bands)):
            lower, upper = (np.append(last, side[:, i]) for side in bands[alpha])
            legend[f"{100 * (1 - alpha):g}% interval"] = shade(
                ax, ahead, lower, upper, "C0", depth
            )
        if held and (steps := np.unique(held.steps[held.variables == i])).size:
            legend["Held"] = ax.scatter(
                ahead[1 + steps], mean.iloc[steps, i], 12, "C0", zorder=3
            )
        fan = [
            last,
            mean.iloc[:, i],
            *(x[:, i] for band in bands.values() for x in band),
        ]
        fan += [] if baseline is None else [baseline.iloc[:, i]]
        _leave_off_outliers(ax, before, history, np.concatenate(fan))
        set_title(ax, _wrapped(shown[i]))
        time_axis(ax, mean.index)
    return canvas.finish(title, legend)
