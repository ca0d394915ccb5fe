"""The connectedness table as a figure."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..core.linalg import Array
from .axes import set_title
from .canvas import PLAIN, Canvas, Legend

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def spillovers(
    canvas: Canvas, shares: Array, names: Sequence[Hashable], title: str
) -> Figure:
    """The shares between series, in percent, beside what each gives and takes in all."""
    count = len(names)
    height = min(2.5 + 0.3 * count, 14)
    grid, bars = canvas.panels(2, size=(2.2 * height, height))
    others = np.where(np.eye(count), np.nan, shares)
    largest = np.nan_to_num(others).max()
    grid.imshow(others, cmap="Blues", vmin=0, vmax=largest, aspect="auto")
    for (i, j), share in np.ndenumerate(shares if count <= 15 else shares[:0]):
        color = "white" if others[i, j] > 0.6 * largest else "black"
        grid.text(
            j,
            i,
            f"{share:.0f}",
            ha="center",
            va="center",
            color=color,
            fontsize="small",
        )
    places = np.arange(count)
    labels = list(map(str, names))
    grid.set_xticks(places, labels, rotation=45, ha="right", **PLAIN)
    set_title(grid, "Share of each row's variance due to each column")
    given, taken = (np.nansum(others, axis=axis) for axis in (0, 1))
    legend: Legend = {
        "To others": bars.barh(places, given, color="C0")[0],
        "From others": bars.barh(places, -taken, color="C1")[0],
        "Net": bars.scatter(given - taken, places, color="black", zorder=3),
    }
    bars.axvline(0, color="0.3", linewidth=0.7)
    bars.set(ylim=(count - 0.5, -0.5), xlabel="Percent")
    set_title(bars, "Given and taken")
    for ax in (grid, bars):
        ax.set_yticks(places, labels, **PLAIN)
    return canvas.finish(title, legend)
