"""The data, split into the effects of past shocks."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...display import stacked_plots
from ...display.canvas import Canvas
from ...display.response_plots import Panels
from ...inference.resampling import DrawOptions
from ...inference.structural.structure import Structure
from ...inputs import arguments
from ...inputs.aliases import (
    Alphas,
    AxesLike,
    BandMethod,
    Cumulative,
    FigSize,
    Label,
    Labels,
)
from ...inputs.dataset import Dataset
from ...inputs.seasons import season_names
from ...inputs.tables import flat_index, unused_name
from ..shocks.banded import BandedResults
from ..shocks.paths import Paths

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


class HistoricalDecomposition(BandedResults):
    """Each series as a sum of parts; ``history[name]`` is one series' frame of them.

    The parts are each shock's effects, each exog's if asked for, a ``remainder`` if other
    shocks are not identified, and the ``baseline``: the path without all those, from the
    first rows and the trend. If the fit stops at a horizon, shocks older than that are in the
    baseline too. Under ``Signs`` a shock's part is its median over the draws.

    Attributes
    ----------
    contributions : DataFrame
        A row per date, and a column per variable and part.
    """

    def __init__(self, structure: Structure, data: Dataset, exog: bool):
        exog_names = data.exog_columns.tolist() * exog
        self._history = structure.history(
            len(exog_names), len(season_names(data.seasons))
        )
        self._parts = list(structure.rule.names)
        self._has_remainder = self._history.remainder
        for name in [*exog_names, *["remainder"] * self._has_remainder, "baseline"]:
            self._parts.append(unused_name(name, self._parts))
        self._values = self._history.value
        self._names = data.names
        self._shown = data.shown
        self._index = data.calendar.index[structure.estimate.design.maxlags :]
        self._title = "Historical decomposition"
        if self._history.memory < len(self._index) - 1:
            self._title += f": shocks of the last {self._history.memory + 1} periods"
        self._columns = pd.MultiIndex.from_product(
            [data.columns.to_flat_index(), flat_index(self._parts)],
            names=["response", "impulse"],
        )
        self.contributions = self._shaped(self._values)

    def _shaped(self, values: Array) -> pd.DataFrame:
        flat = values.reshape(len(self._index), -1)
        return pd.DataFrame(flat, self._index, self._columns, copy=True)

    def _picked(
        self, values: Array, variables: list[int], shocks: list[int]
    ) -> pd.DataFrame:
        places = np.add.outer(np.multiply(variables, len(self._parts)), shocks)
        return self._shaped(values).iloc[:, places.ravel()]

    def __getitem__(self, name: Label) -> pd.DataFrame:
        variable = arguments.position(name, self._names, "response")
        return pd.DataFrame(
            self._values[:, variable], self._index, flat_index(self._parts), copy=True
        )

    def _paths(self, orth: bool | None, cumulative: Cumulative) -> Paths:
        paths = Paths(
            self._history, self._parts, self._names, np.zeros(len(self._names), bool)
        )
        return paths.require_as_made(orth, cumulative, "A history")

    def table(self, *args: object, **kwargs: object) -> NoReturn:
        """Not available. Use ``contributions``, or ``summary_frame``."""
        raise NotImplementedError(
            "A history has a row for each date: use contributions."
        )

    def summary_frame(  # type: ignore[override]
        self,
        alpha: float | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        method: BandMethod | None = None,
        **options: Unpack[DrawOptions],
    ) -> pd.DataFrame:
        """A tidy frame: ``date, impulse, response, estimate``; with ``alpha``, a band too.

        The other arguments are those of ``conf_int``.
        """
        paths = self._paths(None, False)
        paths = paths.within(*paths.cells(impulse, response))
        date, part, variable = np.indices(self._values.mT.shape).reshape(3, -1)
        frame = pd.DataFrame(
            {
                "date": self._index[date],
                "impulse": [self._parts[j] for j in part],
                "response": [self._names[i] for i in variable],
                "estimate": self._values.mT.ravel(),
            }
        )
        if alpha is not None:
            level = arguments.probability(alpha)
            limits = paths.bands(method, options).limits(level, False)
            frame["lower"], frame["upper"] = (side.mT.ravel() for side in limits)
        elif method or options:
            raise ValueError("Options for bands need alpha too, such as 0.1.")
        return paths.rows_of(frame)

    def plot(  # type: ignore[override]
        self,
        response: Labels = None,
        *,
        impulse: Labels = None,
        alpha: Alphas | None = None,
        method: BandMethod | None = None,
        figsize: FigSize = None,
        ax: AxesLike = None,
        **options: Unpack[DrawOptions],
    ) -> Figure:
        """Plot each series less its baseline, over the parts that make it up.

        Parameters
        ----------
        response : name or list of names, optional
            The series to draw; all by default.
        impulse : name or list of names, optional
            The shocks to draw apart, as in ``VarianceDecomposition.plot``.
        alpha : float or sequence of float, optional
            Draw each part in a panel of its own, with a band for each value.
        method, **options
            As in ``conf_int``.
        figsize : tuple, optional
            In inches.
        ax : Axes or array of Axes, optional
            Draw on these, one for each panel, in place of a new figure.

        Returns
        -------
        Figure
        """
        shown = arguments.positions(response, self._names, "response")
        if alpha is not None:
            named = self._parts[: -1 - self._has_remainder]
            drawn = arguments.positions(
                impulse, self._parts if impulse is not None else named, "impulse"
            )
            panels = Panels(
                [(j, self._shown(self._parts[j])) for j in drawn],
                [(i, self._shown(self._names[i])) for i in shown],
            )
            canvas = Canvas(figsize, ax)
            canvas.check(panels.count)
            limits = (
                self._paths(None, False)
                .only(panels)
                .limits(alpha, method, False, options)
            )
            return stacked_plots.banded(
                canvas, self._values, limits, panels, self._index, self._title
            )
        if method or options:
            raise ValueError("Options for bands need alpha too, such as 0.1.")
        parts = stacked_plots.Parts(
            self._values[:, shown, :-1].swapaxes(0, 1),
            self._parts[:-1],
            [self._names[i] for i in shown],
            self._has_remainder,
        )
        return stacked_plots.contributions(
            Canvas(figsize, ax),
            parts.readable(impulse).renamed(self._shown),
            self._index,
            self._title,
        )
