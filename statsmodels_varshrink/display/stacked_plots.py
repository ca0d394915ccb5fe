"""Parts stacked into a whole: variance shares, weights and historical decompositions."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.linalg import Array
from ..inputs import arguments
from ..inputs.aliases import Labels
from ..inputs.long_names import LongNames
from .axes import colors, on_axis, set_title, shade, time_axis, whole_ticks
from .canvas import Canvas, Legend
from .response_plots import Panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.typing import ColorType

_MOST_PARTS = 9
_BAR = np.array([-0.4, 0.4, 0.4, -0.4])


@dataclass(frozen=True, eq=False)
class Parts:
    """``values`` are indexed ``[panel, period, part]``. The ``rest`` comes last, in grey."""

    values: Array
    labels: Sequence[Hashable]
    panels: Sequence[Hashable]
    rest: bool = False

    @property
    def colors(self) -> list[ColorType]:
        """A colour for each part."""
        count = len(self.labels) - self.rest
        if not self.rest:
            return colors(count)
        return [*[c for c in colors(count + 1) if c != "C7"][:count], "0.82"]

    def renamed(self, shown: LongNames) -> Parts:
        """The same, under the text that is shown for each name."""
        return replace(self, labels=shown.of(self.labels), panels=shown.of(self.panels))

    def readable(self, impulse: Labels) -> Parts:
        """The shocks named, and the others as one.

        By default all of a few. Of many, each panel's own and those that move others most.
        """
        count = len(self.labels) - self.rest
        own = np.zeros((len(self.panels), 1, len(self.labels)), bool)
        chosen = arguments.positions(impulse, self.labels, "impulse")
        if impulse is None:
            if count <= _MOST_PARTS:
                return self
            own[:, 0] = [[p == label for label in self.labels] for p in self.panels]
            sizes = np.abs(self.values).sum(axis=1, keepdims=True)
            shares = ~own * sizes / sizes.sum(axis=2, keepdims=True)
            order = np.argsort(-shares.sum(axis=(0, 1))[:count], kind="stable")
            chosen = sorted(order[: _MOST_PARTS - 2].tolist())
        others = self.values * ~own
        named: list[tuple[Hashable, Array]] = [
            ("own shock", (self.values * own).sum(axis=2))
        ] * bool(own.any())
        named += [(self.labels[j], others[..., j]) for j in chosen]
        left = np.delete(others, chosen, axis=2)
        if left.size:
            named.append(("other shocks", left.sum(axis=2)))
        labels, values = zip(*named)
        return Parts(np.stack(values, axis=2), labels, self.panels, bool(left.size))


def stack(ax: Axes, parts: Parts, panel: int, **style: Any) -> Legend:
    """One panel's shares as bars by horizon; returns their legend."""
    from matplotlib.collections import PolyCollection

    values = parts.values[panel]
    horizons = np.arange(1, len(values) + 1)
    legend: Legend = {}
    for label, height, top, color in zip(
        parts.labels, values.T, values.cumsum(axis=1).T, parts.colors
    ):
        if all(hasattr(PolyCollection, f"set_{key}") for key in style):
            # One artist for all horizons is many times faster than a rectangle for each.
            sides = np.column_stack([top - height, top - height, top, top])
            bars = PolyCollection(list(np.dstack([horizons[:, None] + _BAR, sides])))
            bars.set(**{"facecolor": color, "edgecolor": "none", **style})
            legend[str(label)] = ax.add_collection(bars, autolim=False)
        else:
            options = {"bottom": top - height, "color": color, **style}
            legend[str(label)] = ax.bar(horizons, height, **options)[0]
    ax.set(ylim=(0, 1), yticks=(0, 0.5, 1), xlim=(0.4, len(values) + 0.6))
    whole_ticks(ax, "Horizon")
    return legend


def shares(canvas: Canvas, parts: Parts, title: str, **style: Any) -> Figure:
    """Stacked bars of shares, in a panel each."""
    for panel, ax in enumerate(canvas.panels(len(parts.panels))):
        legend = stack(ax, parts, panel, **style)
        set_title(ax, parts.panels[panel])
    return canvas.finish(title, legend)


def contributions(canvas: Canvas, parts: Parts, index: pd.Index, title: str) -> Figure:
    """Parts by date, stacked up and down from zero, and their sum."""
    count = len(parts.panels)
    columns = 1 if count < 4 else 2 if count < 13 else 3
    size = 3.5 + 4 * columns, 1.9 * -(-count // columns) + 1.4
    axes = canvas.panels(count, columns, size=size)
    legend: Legend = {}
    for ax, panel, name in zip(axes, parts.values, parts.panels):
        dates = on_axis(ax, index)
        for side in (panel.clip(min=0), panel.clip(max=0)):
            areas = ax.stackplot(
                dates, side.T, colors=parts.colors, step="mid", linewidth=0, alpha=0.8
            )
        legend.update(zip(map(str, parts.labels), areas))
        (legend["Data less baseline"],) = ax.plot(
            dates, panel.sum(axis=1), color="black", linewidth=0.9
        )
        ax.margins(x=0)
        set_title(ax, name)
        time_axis(ax, index)
    return canvas.finish(title, legend)


def banded(
    canvas: Canvas,
    values: Array,
    bands: Mapping[str, tuple[Array, Array]],
    panels: Panels,
    index: pd.Index,
    title: str,
) -> Figure:
    """Single parts by date with their bands, beside the sum of all but the baseline."""
    cells = list(itertools.product(panels.responses, panels.impulses))
    columns = 1 if len(cells) < 4 else 2 if len(cells) < 13 else 3
    size = 3.5 + 4 * columns, 1.9 * -(-len(cells) // columns) + 1.4
    legend: Legend = {}
    for ax, ((i, name), (j, part)) in zip(
        canvas.panels(len(cells), columns, size=size), cells
    ):
        dates = on_axis(ax, index)
        total = values[:, i, :-1].sum(axis=1)
        (legend["Data less baseline"],) = ax.plot(
            dates, total, color="0.2", linewidth=0.8
        )
        (legend["Part"],) = ax.plot(dates, values[:, i, j], color="C0")
        for depth, (label, (lower, upper)) in enumerate(bands.items()):
            legend[label] = shade(
                ax, dates, lower[:, i, j], upper[:, i, j], "C0", depth
            )
        ax.margins(x=0)
        set_title(ax, f"{part} \N{RIGHTWARDS ARROW} {name}")
        time_axis(ax, index)
    return canvas.finish(title, legend)
