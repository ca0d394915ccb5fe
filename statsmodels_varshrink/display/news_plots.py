"""What moved a forecast, as bars."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from .axes import set_title
from .canvas import PLAIN, Canvas, Legend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLORS = {"release": "C0", "revision": "C1", "model": "0.6"}


def impacts(
    canvas: Canvas, panels: Mapping[str, Sequence[tuple[str, str, float]]]
) -> Figure:
    """A panel for each title, with a bar for each (label, kind, impact)."""
    columns = min(len(panels), 2)
    height = 1 + 0.27 * max(map(len, panels.values()))
    size = 1.5 + 5 * columns, 1 + height * -(-len(panels) // columns)
    legend: Legend = {}
    for ax, (title, bars) in zip(
        canvas.panels(len(panels), columns, size=size), panels.items()
    ):
        for place, (_, kind, impact) in enumerate(bars):
            (legend[kind.capitalize()],) = ax.barh(place, impact, color=_COLORS[kind])
        ax.set_yticks(range(len(bars)), [label for label, _, _ in bars], **PLAIN)
        ax.set(ylim=(max(len(bars), 1) - 0.4, -0.6), xlabel="Impact on the forecast")
        ax.axvline(0, color="0.3", linewidth=0.7)
        set_title(ax, title)
    return canvas.finish("What moved the forecast", legend)
