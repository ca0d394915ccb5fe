"""Plots of impulse responses with their bands."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..core.linalg import Array
from .axes import colors, set_title, shade, whole_ticks
from .canvas import Canvas, Legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection
    from matplotlib.figure import Figure
    from matplotlib.typing import ColorType

_RESPONSE = "response"
# They tell lines apart in grey print too.
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 3)))


def _hatch(ax: Axes, x: Array, where: Array, color: ColorType) -> PolyCollection:
    """Mark whole columns of a panel, where a band has no limits to draw."""
    edges = np.clip(np.add.outer(x, [-0.5, 0.5]).ravel(), x[0], x[-1])
    return ax.fill_between(
        edges,
        0,
        1,
        where=np.repeat(where, 2).tolist(),
        transform=ax.get_xaxis_transform(),
        facecolor="none",
        edgecolor=color,
        hatch="//",
        alpha=0.25,
        linewidth=0,
    )


@dataclass(frozen=True)
class Panels:
    """The (position, label) of each impulse and response to draw."""

    impulses: list[tuple[int, Hashable]]
    responses: list[tuple[int, Hashable]]

    @property
    def count(self) -> int:
        """The number of panels."""
        return len(self.impulses) * len(self.responses)


Limits: TypeAlias = dict[str, tuple[Array, Array]]
"""Each band's lower and upper limits, under its name in a legend."""


@dataclass(frozen=True, eq=False)
class Curve:
    """Responses with their bands, widest first."""

    label: str
    estimate: Array
    bands: Mapping[str, tuple[Array, Array]]
    style: Mapping[str, Any] = field(default_factory=dict)
    long_run: Array | None = None
    bands_in_legend: bool = False

    def mapped(self, change: Callable[[Array], Array]) -> Curve:
        """The curve with a function applied to its estimate and limits."""
        bands = {
            label: (change(lower), change(upper))
            for label, (lower, upper) in self.bands.items()
        }
        return Curve(self.label, change(self.estimate), bands, self.style)

    def of_shocks(self, shocks: list[int]) -> Curve:
        """The curve with only these columns of the last axis."""
        return self.mapped(lambda values: values[..., shocks])


def _draw(ax: Axes, curves: Sequence[Curve], i: int, j: int) -> Legend:
    """One response to one impulse, for every curve."""
    legend: Legend = {}
    drawn = sum(line.get_gid() == _RESPONSE for line in ax.lines)  # By earlier calls.
    palette = colors(drawn + len(curves))[drawn:]
    for curve, color, dashes in zip(curves, palette, itertools.cycle(_DASHES)):
        if np.isnan(curve.estimate[:, i, j]).all():  # This result lacks the variable.
            continue
        horizons = np.arange(len(curve.estimate))
        (line,) = ax.plot(
            horizons, curve.estimate[:, i, j], color=color, linestyle=dashes
        )
        line.set(**{"gid": _RESPONSE, **curve.style})
        legend[curve.label] = line
        for depth, (label, band) in enumerate(curve.bands.items()):
            lower, upper = (side[:, i, j] for side in band)
            area = shade(ax, horizons, lower, upper, line.get_color(), depth)
            if len(curves) == 1 or curve.bands_in_legend:
                legend[label] = area
            if (gaps := np.isinf(upper)).any():
                legend["Band unbounded"] = _hatch(ax, horizons, gaps, color)
        if curve.long_run is not None:
            legend["Long-run effect"] = ax.axhline(
                curve.long_run[i, j], color="0.3", linestyle="--", linewidth=1
            )
    return legend


def responses(
    canvas: Canvas,
    curves: Sequence[Curve],
    panels: Panels,
    title: str,
    fontsize: float | str | None = None,
) -> Figure:
    """A panel per response and impulse."""
    square = len(panels.responses) > 1 and len(panels.impulses) > 1
    axes = canvas.panels(panels.count, len(panels.impulses) if square else None)
    legend: Legend = {}
    cells = itertools.product(panels.responses, panels.impulses)
    for ax, ((i, response), (j, impulse)) in zip(axes, cells):
        legend |= _draw(ax, curves, i, j)
        ax.axhline(0, color="0.3", linewidth=0.7)
        ax.margins(x=0)
        set_title(ax, f"{impulse} \N{RIGHTWARDS ARROW} {response}", fontsize)
        whole_ticks(ax, "Horizon")
    return canvas.finish(title, legend)
