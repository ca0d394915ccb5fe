"""Forecast error variance decompositions with their bands."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn, get_args

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.output import pprint_matrix
from statsmodels.tsa.vector_ar.var_model import FEVD

from ...compat import ErrorBand
from ...core.dynamics import variance_shares
from ...core.linalg import Array
from ...display import stacked_plots
from ...display.canvas import Canvas
from ...display.connectedness import spillovers
from ...display.tables import SafeSummary
from ...identification.given import Estimated, Given
from ...inference.bands import Bands
from ...inference.response_errors import BandMethod, DrawnMethod, DrawOptions
from ...inputs import arguments
from ...inputs.aliases import AxesLike, FigSize, Integers, Labels
from ...inputs.tables import flat_index, unused_name
from .paths import Level, described
from .responses import ImpulseResponses
from .tables import Layout, source_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class _Clipped:
    """Bands cut to where a share can lie."""

    bands: Bands

    @property
    def stderr(self) -> Array:
        return self.bands.stderr

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        lower, upper = self.bands.limits(alpha, simultaneous)
        return lower.clip(0, 1), upper.clip(0, 1)


class VarianceDecomposition(FEVD):
    """Each shock's share of the forecast error variance. Shares sum to one.

    Attributes
    ----------
    decomp : ndarray
        Indexed ``[variable, horizon - 1, shock]``, as in statsmodels. Frames, tables and
        plots count horizons from 1, the error of the forecast one step ahead.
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
        errors = self._errors = replace(irf.errors(True), periods=periods - 1)
        self._shares = replace(
            paths,
            values=errors.shares(self._summed),
            errors=errors,
            summed=self._summed,
        )
        self.decomp = self._shares.values.swapaxes(0, 1).copy()

    def _method(self, method: DrawnMethod | None, usual: BandMethod) -> DrawnMethod:
        if method is None:
            return "posterior" if usual == "posterior" else "bootstrap"
        return arguments.option(method, "method", get_args(DrawnMethod))

    def _bands(self, method: DrawnMethod | None, options: DrawOptions) -> Bands:
        method = self._method(method, self._errors.default_method)
        values = self._shares.values
        shares = partial(variance_shares, summed=self._summed)
        return _Clipped(self._errors.drawn(values, shares, method, options))

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        method: DrawnMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> ErrorBand:
        """Bands for the shares, within 0 and 1.

        Parameters
        ----------
        alpha, simultaneous, **options
            As in ``ImpulseResponses.conf_int``, with ``repl`` and ``rng``.
        method : {"bootstrap", "posterior"}, optional
            The bootstrap by default, except under ``Signs``. There is no delta
            method, as it fails for shares near 0 or 1.

        Returns
        -------
        lower, upper : ndarray
            Shaped like ``decomp``.
        """
        level = Level(alpha, simultaneous)
        limits = self._bands(method, options).limits(level.alpha, level.simultaneous)
        return ErrorBand(*(side.swapaxes(0, 1) for side in limits))

    def summary_frame(
        self,
        alpha: float = 0.05,
        *,
        method: DrawnMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> pd.DataFrame:
        """Shares and bands as a tidy frame. The arguments are those of ``conf_int``.

        ``to_frame`` gives the shares alone, at once.
        """
        level = Level(alpha, simultaneous)
        frame = self._shares.rows(self._bands(method, options), level, first=1)
        usual = self._errors.default_method, self._errors.shown_method
        return described(frame, method, *(self._method(None, each) for each in usual))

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

    def table(
        self,
        horizons: Integers | None = None,
        digits: int | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: float | None = None,
        method: DrawnMethod | None = None,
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
        if isinstance(self._errors.shocks, Given) and not isinstance(
            self._errors.shocks, Estimated
        ):
            note += " The impact matrix is taken as known."
        under = {}
        if alpha is not None:
            method = self._method(method, self._errors.shown_method)
            under = layout.under(self._bands(method, options))
            note += f" {layout.note(source_of(self._errors, method))}"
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
        return spillovers(Canvas(figsize, ax), shares, self.names, title)

    def summary(self) -> None:
        """Print a table for each variable, with a row per horizon and a column per shock."""
        horizons = range(1, self.periods + 1)
        for name, shares in zip(self.names, self.decomp):
            table = pprint_matrix(shares, horizons, self._shares.impulses)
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
        if summed := [str(self.names[i]) for i in shown if self._summed[i]]:
            title += f" (running sums of {', '.join(summed)})"
        return stacked_plots.shares(
            Canvas(figsize, ax), parts.readable(impulse), title, **plot_kwds
        )
