"""The data, split into the effects of past shocks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...compat import ErrorBand
from ...core.linalg import Array
from ...display import stacked_plots
from ...display.canvas import Canvas
from ...display.response_plots import Panels
from ...inference.response_errors import DrawnMethod, DrawOptions
from ...inference.structural.histories import History
from ...inference.structural.structure import Structure
from ...inputs import arguments
from ...inputs.aliases import Alphas, AxesLike, FigSize, Label, Labels
from ...inputs.dataset import Dataset
from ...inputs.tables import flat_index, unused_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


class HistoricalDecomposition:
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
        self._history = History(structure, len(exog_names))
        self._parts = list(structure.rule.names)
        self._has_remainder = self._history.has_remainder
        for name in [*exog_names, *["remainder"] * self._has_remainder, "baseline"]:
            self._parts.append(unused_name(name, self._parts))
        self._values = self._history.values
        self._names = data.names
        self._index = data.calendar.index[structure.estimate.design.maxlags :]
        self._title = "Historical decomposition"
        if self._history.memory < len(self._index) - 1:
            self._title += f": shocks of the last {self._history.memory + 1} periods"
        self._columns = pd.MultiIndex.from_product(
            [data.columns.to_flat_index(), flat_index(self._parts)],
            names=["response", "impulse"],
        )
        self.contributions = self._frame(self._values)

    def _frame(self, values: Array) -> pd.DataFrame:
        flat = values.reshape(len(self._index), -1)
        return pd.DataFrame(flat, self._index, self._columns, copy=True)

    def __getitem__(self, name: Label) -> pd.DataFrame:
        variable = arguments.position(name, self._names, "response")
        return pd.DataFrame(
            self._values[:, variable], self._index, flat_index(self._parts), copy=True
        )

    def _limits(
        self, alpha: float, method: DrawnMethod | None, options: DrawOptions
    ) -> tuple[Array, Array]:
        alpha = arguments.probability(alpha)
        return self._history.bands(method, options).limits(alpha, False)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        method: DrawnMethod | None = None,
        **options: Unpack[DrawOptions],
    ) -> ErrorBand:
        """Pointwise bands for the parts. Each draw of the model splits the data as they are.

        Parameters
        ----------
        alpha, **options
            As in ``ImpulseResponses.conf_int``, with ``repl`` and ``rng``.
        method : {"bootstrap", "posterior"}, optional
            The bootstrap by default, except under ``Signs``.

        Returns
        -------
        lower, upper : DataFrame
            Shaped like ``contributions``.
        """
        return ErrorBand(*map(self._frame, self._limits(alpha, method, options)))

    def summary_frame(
        self,
        alpha: float | None = None,
        *,
        method: DrawnMethod | None = None,
        **options: Unpack[DrawOptions],
    ) -> pd.DataFrame:
        """A tidy frame: ``date, impulse, response, estimate``; with ``alpha``, a band too."""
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
            for name, side in zip(
                ("lower", "upper"), self._limits(alpha, method, options)
            ):
                frame[name] = side.mT.ravel()
        elif method or options:
            raise ValueError("Options for bands need alpha too, such as 0.1.")
        return frame

    def plot(
        self,
        response: Labels = None,
        *,
        impulse: Labels = None,
        alpha: Alphas | None = None,
        method: DrawnMethod | None = None,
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
                [(j, self._parts[j]) for j in drawn],
                [(i, self._names[i]) for i in shown],
            )
            canvas = Canvas(figsize, ax)
            canvas.check(panels.count)
            levels = sorted(
                map(arguments.probability, arguments.listed(alpha, "alpha"))
            )
            bands = self._history.bands(method, options)
            limits = {
                f"{100 * (1 - a):g}% band": bands.limits(a, False) for a in levels
            }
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
            Canvas(figsize, ax), parts.readable(impulse), self._index, self._title
        )
