"""Plots of the series, their volatility and their autocorrelations."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.plotting import acorr_plot

from ..core.linalg import Array
from .axes import on_axis, set_title, time_axis, whole_ticks
from .canvas import Canvas, Legend

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def series(
    canvas: Canvas, index: pd.Index, values: Array, names: Sequence[Hashable]
) -> Figure:
    """Each series in its own panel."""
    for ax, column, name in zip(canvas.panels(len(names)), values.T, names):
        ax.plot(on_axis(ax, index), column)
        set_title(ax, name)
        time_axis(ax, index)
    return canvas.finish()


def volatility(canvas: Canvas, path: pd.Series) -> Figure:
    """The rows' relative standard deviation, on a log scale if it varies much."""
    (ax,) = canvas.panels(1)
    ax.plot(on_axis(ax, path.index), path.to_numpy())
    if path.max() > 10 * path.min():
        ax.set_yscale("log")
        ax.yaxis.set_major_formatter("{x:g}")
    ax.set_ylabel("Relative standard deviation")
    time_axis(ax, path.index)
    return canvas.finish("Volatility of the errors")


def autocorrelations(
    canvas: Canvas,
    values: Array,
    shown: Mapping[int, Hashable],
    title: str,
    linewidth: float,
    rows: int | None = None,
) -> Figure:
    """A panel per pair of series. With ``rows``, from lag 1 and with white noise's bounds."""
    lags = np.arange(int(rows is not None), len(values))
    axes = canvas.panels(len(shown) ** 2, len(shown))
    legend: Legend = {}
    for ax, (i, j) in zip(axes, itertools.product(shown, shown)):
        acorr_plot(values[lags, i, j], linewidth=linewidth, xlabel=lags, ax=ax)
        for bound in () if rows is None else np.array([-2, 2]) / np.sqrt(rows):
            legend["Two standard errors of white noise"] = ax.axhline(
                bound, color="0.3", linestyle="--", linewidth=1
            )
        set_title(ax, f"{shown[i]} with past {shown[j]}")
        whole_ticks(ax, "Lag")
    return canvas.finish(title, legend)
