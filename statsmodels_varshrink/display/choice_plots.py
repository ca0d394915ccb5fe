"""Plots of criteria, weights and validation losses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..core.linalg import Array
from .axes import colors, set_title, shade, whole_ticks
from .canvas import PLAIN, Canvas, Legend
from .choice import KINDS, Choice, Tuned
from .stacked_plots import Parts, shares, stack

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.typing import ColorType

_LIKELIEST = 8
_MOST_ORDERS = 4


def _penalty_axis(ax: Axes, levels: Array, vertical: bool = False) -> None:
    """A log scale with room for zero."""
    positive = levels[(levels > 0) & np.isfinite(levels)]
    edge = 10 ** np.floor(np.log10(positive.min())) if positive.size else 1.0
    (ax.set_ylabel if vertical else ax.set_xlabel)("Penalty")
    (ax.set_yscale if vertical else ax.set_xscale)(
        "symlog", linthresh=edge, linscale=0.8
    )


def weights(canvas: Canvas, choice: Choice) -> Figure:
    """The choice at each horizon."""
    title = choice.method
    labels = choice.labels
    by_variable = choice.weights.swapaxes(0, 1)
    panels = choice.variables if len(by_variable) > 1 else [""]
    if choice.horizon is None:
        axes = canvas.panels(len(panels), sharey=True)
        for ax, row, name in zip(axes, choice.weights[0], panels):
            ax.barh(labels, row)
            ax.set(xlim=(0, 1), xlabel="Weight, at all horizons")
            set_title(ax, name)
        return canvas.finish(title)
    if not choice.is_grid:
        used = np.flatnonzero(choice.weights.any(axis=(0, 1)))
        parts = Parts(by_variable[..., used], [labels[m] for m in used], panels)
        return shares(canvas, parts, f"{title}: weights")
    first, second, third = canvas.panels(3)
    kinds = choice.kinds
    lags = choice.lags
    levels = choice.levels
    by_kind = by_variable[0] @ np.eye(len(KINDS))[kinds]
    count = 2 + by_kind[:, 2].any()
    legend = stack(first, Parts(by_kind[None, :, :count], KINDS[:count], [""]), 0)
    first.set_ylabel("Weight")
    horizons, used = np.nonzero(by_variable[0])
    sizes = 50 * by_variable[0][horizons, used]
    shades = [f"C{kind}" for kind in kinds[used]]
    largest = levels[np.isfinite(levels)].max()
    for ax, values in ((second, lags), (third, np.minimum(levels, 10 * largest + 1))):
        ax.scatter(horizons + 1, values[used], sizes, shades, clip_on=False)
        whole_ticks(ax, "Horizon")
    second.set(ylabel="Lags", ylim=(0.5, lags.max() + 0.5), yticks=np.unique(lags))
    _penalty_axis(third, levels, vertical=True)
    third.set_ylim(0, max(largest, third.get_ylim()[1]))
    return canvas.finish(f"{title}: the choice by horizon", legend)


def criteria(
    canvas: Canvas, choice: Choice, values: Array, horizons: Sequence[int]
) -> Figure:
    """The criterion of each candidate, with a panel per horizon."""
    axes = canvas.panels(len(horizons))
    orders = _named_orders(choice, values, horizons)
    legend: Legend = {}
    for ax, horizon in zip(axes, horizons):
        row = values[horizon - 1].mean(axis=0)
        chosen = choice.weights[horizon - 1].any(axis=0)
        if choice.is_grid:
            legend |= _penalty_curves(ax, choice, row, chosen, orders)
        else:
            ax.plot(row, np.arange(len(row)), "o", color="0.6")
            (legend["has weight"],) = ax.plot(
                row[chosen], np.flatnonzero(chosen), "o", color="C0"
            )
            ax.set_yticks(np.arange(len(row)), choice.labels, **PLAIN)
            ax.set_xlabel(choice.criterion)
        ax.set_title(
            "" if choice.horizon is None else f"Horizon {horizon}", fontsize="medium"
        )
    return canvas.finish(
        f"{choice.method}: {choice.criterion} of each candidate", legend
    )


def _named_orders(
    choice: Choice, values: Array, horizons: Sequence[int]
) -> dict[int, ColorType]:
    """A colour for the few lag orders that rank best at these horizons. The rest are grey."""
    orders = np.unique(choice.lags)
    shown = values[np.subtract(horizons, 1)].mean(axis=1)
    least = np.array([shown[:, choice.lags == order].min(axis=1) for order in orders])
    ranks = least.argsort(axis=0).argsort(axis=0)
    used = choice.weights[np.subtract(horizons, 1)].any(axis=(0, 1))
    unused = ~np.isin(orders, choice.lags[used])
    best = np.lexsort([ranks.sum(axis=1), ranks.min(axis=1), unused])[:_MOST_ORDERS]
    return dict(zip(np.sort(orders[best]).tolist(), colors(len(best))))


def _penalty_curves(
    ax: Axes, choice: Choice, values: Array, chosen: Array, orders: dict[int, ColorType]
) -> Legend:
    direct = choice.direct
    lags = choice.lags
    levels = choice.levels
    legend: Legend = {}
    for kind in np.unique(direct):
        for order in np.unique(lags):
            curve = (direct == kind) & (lags == order)
            is_named = order in orders
            (line,) = ax.plot(
                levels[curve],
                values[curve],
                "--" if kind else "-",
                color=orders.get(order, "0.8"),
                linewidth=1.4 if is_named else 0.7,
                zorder=1 + is_named,
            )
            name = f"{'LP' if kind else 'VAR'}({order:.0f})"
            legend[name if is_named else "other lags"] = line
    if "other lags" in legend:
        legend["other lags"] = legend.pop("other lags")
    (legend["chosen"],) = ax.plot(
        levels[chosen], values[chosen], "k*", markersize=9, clip_on=False
    )
    _penalty_axis(ax, levels)
    ax.locator_params("x", numticks=5)
    # Poor candidates can be off by orders of magnitude; the choice is among the rest.
    low = values.min()
    high = max(np.quantile(values[np.isfinite(values)], 0.75), values[chosen].max())
    if high > low:
        ax.set_ylim(low - 0.08 * (high - low), high + 0.3 * (high - low))
    ax.set(ylabel=choice.criterion, xlim=(0, None))
    return legend


def stability(
    canvas: Canvas,
    labels: Sequence[str],
    shares: Array,
    paths: Array,
    spread: Array,
    title: str,
) -> Figure:
    """The likeliest candidates' shares; and their responses, beside the fit's and its range."""
    left, right = canvas.panels(2, size=(9, 4))
    best = np.argsort(-shares, kind="stable")[
        : min(np.count_nonzero(shares), _LIKELIEST)
    ]
    palette = colors(len(best))
    left.barh(np.arange(len(best)), shares[best], color=palette)
    left.set_yticks(np.arange(len(best)), [labels[m] for m in best], **PLAIN)
    left.set(xlabel="Share of samples won", ylim=(max(len(best), 3) - 0.5, -0.5))
    estimate, low, _, high = spread.T
    horizons = np.arange(len(estimate))
    for path, color in zip(paths[best], palette):
        right.plot(path, color=color, linewidth=1)
    legend: Legend = {
        "This fit": right.plot(estimate, "k--", linewidth=2)[0],
        "90% of the samples' choices": shade(right, horizons, low, high, "0.4", 0),
    }
    right.axhline(0, color="0.3", linewidth=0.7)
    right.margins(x=0)
    whole_ticks(right, "Horizon")
    return canvas.finish(title, legend)


def tuning(canvas: Canvas, search: Tuned) -> Figure:
    """The criterion against the tuning value, and ridge's penalties by lag."""
    name = search.name
    levels = search.levels
    values = search.values
    chosen = search.chosen
    axes = canvas.panels(1 + bool(chosen.ndim))
    label = "one penalty for all lags" if chosen.ndim else "criterion"
    legend: Legend = {label: axes[0].plot(levels, values, marker=".")[0]}
    _penalty_axis(axes[0], levels)
    axes[0].locator_params("x", numticks=4)
    axes[0].set(
        xlabel=name.capitalize(), ylabel=search.criterion, xlim=(levels.min(), None)
    )
    if chosen.ndim and search.minimum is not None:
        legend["chosen penalties"] = axes[0].axhline(search.minimum, color="C1")
        axes[1].plot(
            np.arange(1, len(chosen) + 1),
            chosen.reshape(len(chosen), -1),
            "o",
            color="C1",
        )
        axes[1].set(yscale="log", ylabel="Penalty")
        whole_ticks(axes[1], "Lag")
    else:
        legend["chosen"] = axes[0].axvline(float(chosen), color="C1")
    return canvas.finish(search.method, legend)
