"""Forecast error variance decompositions with their bands."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.output import pprint_matrix
from statsmodels.tsa.vector_ar.var_model import FEVD

from ...core.dynamics import variance_shares
from ...core.linalg import Array
from ...display import stacked_plots
from ...display.canvas import Canvas
from ...display.connectedness import spillovers
from ...display.tables import SafeSummary
from ...identification.given import GivenRule
from ...inference.resampling import DrawOptions
from ...inference.statistics.responses import Shares
from ...inputs import arguments
from ...inputs.aliases import (
    AxesLike,
    BandMethod,
    Cumulative,
    FigSize,
    Integers,
    Labels,
)
from ...inputs.tables import flat_index, unused_name
from .banded import BandedResults
from .paths import Paths
from .responses import ImpulseResponses
from .tables import Layout, source_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


class VarianceDecomposition(BandedResults, FEVD):
    """Each shock's share of the forecast error variance. Shares sum to one.

    Attributes
    ----------
    decomp : ndarray
        Indexed ``[variable, horizon - 1, shock]``, as in statsmodels. Frames, tables and
        plots count horizons from 1, the error of the forecast one step ahead.

    Notes
    -----
    ``conf_int`` and ``summary_frame`` draw from the bootstrap, or under ``Signs`` from the
    posterior. There is no delta method, as it fails for shares near 0 or 1.
    """

    def __init__(
        self,
        irf: ImpulseResponses,
        periods: int,
        remainder: bool = False,
        summed: Array | None = None,
    ):
        self.model = irf.model
        self.periods = periods
        self.irfobj = irf
        self._has_remainder = remainder
        self.neqs = irf.neqs
        self.names = irf.model.names
        self.orth_irfs = irf.orth_irfs
        self._summed = np.zeros(self.neqs, dtype=bool) if summed is None else summed
        paths = irf.paths(orth=True)
        responses = irf.errors(True)
        self._is_given = isinstance(responses.rule, GivenRule)
        if responses.periods != periods - 1:
            responses = replace(responses, periods=periods - 1)
        shares = Shares.of(responses, partial(variance_shares, summed=self._summed))
        self._shares = replace(paths, statistic=shares, summed=self._summed)
        self.decomp = shares.value.swapaxes(0, 1).copy()

    def _paths(self, orth: bool | None, cumulative: Cumulative) -> Paths:
        return self._shares.require_as_made(orth, cumulative, "fevd")

    def _shaped(self, values: Array) -> Array:
        return values.swapaxes(0, 1)

    def _tidy(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame["horizon"] += 1
        return frame

    def to_frame(self) -> pd.DataFrame:
        """The shares, with a row per response and horizon, and a column per impulse."""
        rows = pd.MultiIndex.from_product(
            [flat_index(self.names), range(1, self.periods + 1)],
            names=["response", "horizon"],
        )
        columns = flat_index(self._shares.impulses).rename("impulse")
        return pd.DataFrame(
            self.decomp.reshape(len(rows), -1), rows, columns, copy=True
        )

    def table(  # type: ignore[override]
        self,
        horizons: Integers | None = None,
        digits: int | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: float | None = None,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> SafeSummary:
        """A table for each response, with a row per shock; of one shock, a single table.

        The arguments are those of ``ImpulseResponses.table``. Only ``alpha`` takes draws.
        """
        span = range(1, self.periods + 1)
        digits = 2 if digits is None else digits
        layout = Layout.read(span, horizons, digits, alpha, simultaneous)
        if impulse is None and self._has_remainder and len(self._shares.impulses) == 2:
            impulse = self._shares.impulses[:1]
        panels = self._shares.panels(impulse, response)
        note = "Shares of the variance of the forecast error h periods ahead."
        if self._summed.all():
            note = "Shares of the variance of the running sum's forecast error h periods ahead."
        if self._is_given:
            note += " The impact matrix is taken as known."
        under = {}
        if alpha is not None:
            method = method or self._shares.statistic.shown_method
            under = layout.under(self._shares.only(panels).bands(method, options))
            note += f" {layout.note(source_of(self._shares.statistic, method))}"
        elif method or options:
            raise ValueError("Options for bands need alpha too, such as 0.1.")
        row = partial(layout.row, values=self._shares.values, under=under)
        if len(panels.impulses) == 1:
            ((j, shock),) = panels.impulses
            rows = [row([name], cell=(i, j)) for i, name in panels.responses]
            return layout.tables(["Response"], [(f"Share due to {shock}", rows)], note)
        blocks = [
            (f"Variance of {name}", [row([k], cell=(i, j)) for j, k in panels.impulses])
            for i, name in panels.responses
        ]
        return layout.tables(["Shock"], blocks, note)

    def _between_series(self, horizon: int | None) -> Array:
        if self._shares.impulses != list(self.names):
            raise ValueError(
                "Connectedness needs one shock for each variable: use fevd(generalized=True)."
            )
        steps = (
            self.periods if horizon is None else arguments.integer(horizon, "horizon")
        )
        if steps > self.periods:
            raise ValueError(
                f"horizon must be at most {self.periods}, the periods of fevd."
            )
        return 100 * self.decomp[:, steps - 1]

    def connectedness(self, horizon: int | None = None) -> pd.DataFrame:
        """Diebold and Yilmaz's (2012) table, in percent. They use ``generalized=True``.

        Parameters
        ----------
        horizon : int, optional
            Forecast steps; the last by default.

        Returns
        -------
        DataFrame
            The share of each row's variance that is due to each column's shock. The column
            ``from`` sums what a row takes from the others, the row ``to`` what a column
            gives them, and ``net`` is the difference. ``total``, under ``from``, is the
            mean share that is taken from others.
        """
        shares = self._between_series(horizon)
        given, taken = (shares.sum(axis=axis) - shares.diagonal() for axis in (0, 1))
        table = np.full((self.neqs + 3, self.neqs + 1), np.nan)
        table[:-1, :-1] = [*shares, given, given - taken]
        table[: self.neqs, -1] = taken
        table[-1, -1] = taken.mean()
        rows, columns = (
            flat_index(
                [*self.names, *(unused_name(word, self.names) for word in words)]
            )
            for words in (("to", "net", "total"), ("from",))
        )
        return pd.DataFrame(table, rows, columns)

    def plot_connectedness(
        self,
        horizon: int | None = None,
        figsize: FigSize = None,
        *,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot ``connectedness`` in two panels, and return the figure."""
        shares = self._between_series(horizon)
        total = 100 - shares.diagonal().mean()
        title = f"Connectedness {horizon or self.periods} periods ahead: {total:.0f}% in total"
        return spillovers(
            Canvas(figsize, ax), shares, self._shares.shown.of(self.names), title
        )

    def summary(self) -> None:
        """Print a table for each variable, with a row per horizon and a column per shock."""
        horizons = range(1, self.periods + 1)
        shown = self._shares.shown
        for name, shares in zip(shown.of(self.names), self.decomp):
            table = pprint_matrix(shares, horizons, shown.of(self._shares.impulses))
            print(f"FEVD for {name}\n{table}")
        print("FEVD is the forecast error variance decomposition, by periods ahead.")

    def cov(self) -> NoReturn:
        """Not available. Use ``conf_int``."""
        raise NotImplementedError("Use conf_int() for the uncertainty of the shares.")

    def plot(
        self,
        periods: int | None = None,
        figsize: FigSize = None,
        *,
        response: Labels = None,
        impulse: Labels = None,
        ax: AxesLike = None,
        **plot_kwds: Any,
    ) -> Figure:
        """Plot the shares as stacked bars.

        Parameters
        ----------
        periods : int, optional
            The last horizon drawn.
        response : name or list of names, optional
            The panels to draw; all by default.
        impulse : name or list of names, optional
            The shocks to draw apart; the others are one grey part. By default all of up
            to nine. Of more, each panel's own and the seven that move others most.
        figsize : tuple, optional
            In inches.
        ax : Axes or array of Axes, optional
            Draw on these, one for each panel, in place of a new figure.
        **plot_kwds
            Properties of the bars.

        Returns
        -------
        Figure
        """
        last = None if periods is None else arguments.integer(periods, "periods")
        shown = arguments.positions(response, self.names, "response")
        parts = stacked_plots.Parts(
            self._shares.values[:last, shown].swapaxes(0, 1),
            self._shares.impulses,
            [self.names[i] for i in shown],
            self._has_remainder,
        )
        title = "Forecast error variance decomposition"
        labels = self._shares.shown
        if summed := [str(labels(self.names[i])) for i in shown if self._summed[i]]:
            title += f" (running sums of {', '.join(summed)})"
        return stacked_plots.shares(
            Canvas(figsize, ax),
            parts.readable(impulse).renamed(labels),
            title,
            **plot_kwds,
        )
