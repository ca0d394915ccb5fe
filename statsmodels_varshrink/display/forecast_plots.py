"""Fan charts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.conditions import Conditions
from ..core.linalg import Array
from .axes import on_axis, set_title, shade, time_axis
from .canvas import Canvas, Legend

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fans(
    canvas: Canvas,
    past: pd.DataFrame,
    mean: pd.DataFrame,
    bands: Mapping[float, tuple[Array, Array]],
    baseline: pd.DataFrame | None,
    held: Conditions | None,
    shown: Sequence[int],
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
        set_title(ax, past.columns[i])
        time_axis(ax, mean.index)
    return canvas.finish(title, legend)
