"""The four outputs of every estimate that has bands: limits, a frame, a table and a plot."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...compat import ErrorBand
from ...core.completion import HidesPlumbing
from ...core.linalg import Array, picked
from ...display import response_plots
from ...display.canvas import Canvas
from ...display.tables import SafeSummary
from ...inference.resampling import BootstrapOptions, DrawOptions
from ...inputs.aliases import (
    Alphas,
    AxesLike,
    BandMethod,
    Cumulative,
    FigSize,
    Integers,
    Labels,
    Seed,
)
from .paths import Level, Paths
from .tables import Layout, response_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


class BandedResults(HidesPlumbing, ABC):
    """What responses, multipliers, projections, variance shares and histories all have."""

    @abstractmethod
    def _paths(self, orth: bool | None, cumulative: Cumulative) -> Paths:
        """The statistic that these arguments name, with its labels."""

    def _shaped(self, values: Array) -> Any:
        """An array by horizon, response and impulse, in the layout of the estimates."""
        return values

    def _picked(self, values: Array, variables: list[int], shocks: list[int]) -> Any:
        """Some responses and impulses of such an array, in that layout."""
        return self._shaped(picked(values, variables, shocks))

    def _tidy(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows of ``summary_frame``, with any changes of its own."""
        return frame

    def _rows(
        self, paths: Paths
    ) -> tuple[str | None, dict[object, tuple[Paths, Sequence[int]]]]:
        """The heading of a table's rows for each response, and those rows."""
        return None, {None: (paths, range(len(paths.impulses)))}

    def _curves(
        self, paths: Paths, limits: response_plots.Limits
    ) -> list[response_plots.Curve]:
        """The lines of a plot."""
        return [response_plots.Curve(paths.label, paths.values, limits)]

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        impulse: Labels = None,
        response: Labels = None,
        orth: bool | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        repl: int = 1000,
        rng: Seed = None,
        **options: Unpack[BootstrapOptions],
    ) -> ErrorBand:
        """Confidence or credible bands.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        impulse, response : name or list of names, optional
            Give only these, in this order; all by default. The limits are the same, and take
            less time and memory.
        orth : bool
            For a fit's responses, use the identified shocks. The band includes the error in
            the impact matrix, unless that was given. Other results have one kind of shock.
        cumulative : bool or list of names
            Sum the responses over horizons: all, or those of these variables. Projections
            and variance shares take this when they are made.
        method : {"delta", "bootstrap", "posterior", "weak_iv"}, optional
            ``"delta"``, the default, follows the fit's ``cov_type``. ``"posterior"``
            is for Bayesian fits, and uses their stored draws if they have any; it is
            the only method under ``Signs``. ``"weak_iv"`` is for an ``Instrument``,
            and holds however weak that is, for a shock of a fixed size. Variance shares
            and histories have no delta method, and default to the bootstrap.
        simultaneous : bool
            Give a sup-t band, which covers a response at all horizons at once.
        repl : int
            Bootstrap replications, or posterior draws if none are stored.
        rng : int or Generator, optional
            The same seed gives the same band, for any ``n_jobs``.
        **options
            For the bootstrap:

            scheme : {"residual", "wild", "block", "gaussian"}
                How errors are drawn. ``"wild"`` and ``"block"`` allow for
                heteroskedasticity.
            block_length : int
                For ``"block"``; about ``5 * rows ** 0.25`` by default.
            bias_correction : bool
                Correct the generating VAR's small-sample bias. True by default.
            retune : bool
                Choose penalties, lags and weights anew in each replication. True
                by default; False is faster, and treats the choice as known.
            interval : {"symmetric", "percentile", "basic", "studentized"}
                By default the estimate plus and minus a quantile of the absolute
                error, which counts shrinkage bias. ``"studentized"`` is the
                percentile-t band, for local projections; ``local_projections`` has no other.
            n_jobs : int
                joblib workers.
            progress : bool, optional
                Show a progress bar. By default one appears after three seconds.

        Returns
        -------
        lower, upper : ndarray
            Each shaped like the estimates, with only the impulses and responses named.

        See Also
        --------
        summary_frame : The same limits, with labels.

        References
        ----------
        Lütkepohl (2005), section 3.7, has the delta method, and Kilian (1998) the bootstrap.
        Sup-t bands are Montiel Olea and Plagborg-Møller's (2019), and weak-instrument sets are
        Montiel Olea, Stock and Watson's (2021).
        """
        level = Level(alpha, simultaneous)
        paths = self._paths(orth, cumulative)
        cells = paths.cells(impulse, response)
        bands = paths.within(*cells).bands(
            method, {"repl": repl, "rng": rng, **options}
        )
        limits = bands.limits(level.alpha, level.simultaneous)
        return ErrorBand(*(self._picked(side, *cells) for side in limits))

    def summary_frame(
        self,
        alpha: float = 0.05,
        *,
        impulse: Labels = None,
        response: Labels = None,
        orth: bool | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        repl: int = 1000,
        rng: Seed = None,
        **options: Unpack[BootstrapOptions],
    ) -> pd.DataFrame:
        """Responses and bands as a tidy frame. The arguments are those of ``conf_int``.

        Returns
        -------
        DataFrame
            Columns ``horizon, impulse, response, estimate, stderr, lower, upper``.
            Its ``attrs["method"]`` names the kind of band.
        """
        level = Level(alpha, simultaneous)
        paths = self._paths(orth, cumulative)
        paths = paths.within(*paths.cells(impulse, response))
        frame = paths.frame(level, method, {"repl": repl, "rng": rng, **options})
        return paths.rows_of(self._tidy(frame))

    def table(
        self,
        horizons: Integers | None = None,
        digits: int | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: float | None = None,
        orth: bool | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> SafeSummary:
        """A table for each impulse, with a row per response and a column per horizon.

        Parameters
        ----------
        horizons : int or sequence of int, optional
            The columns; a few round ones by default.
        digits : int, optional
            Decimals. By default two, or as many as the smallest response needs.
        alpha : float, optional
            Show the limits of this band, in place of standard errors.
        impulse, response, orth, cumulative, method, simultaneous, **options
            As in ``plot``.

        Returns
        -------
        Summary
            With ``as_text``, ``as_html``, ``as_csv`` and ``as_latex``, which needs the
            booktabs package.
        """
        paths = self._paths(orth, cumulative)
        layout = Layout.read(
            range(len(paths.values)), horizons, digits, alpha, simultaneous
        )
        stub, results = self._rows(paths)
        panels = paths.panels(impulse, response)
        return response_tables(
            layout, results, stub, panels, paths.title, method, options
        )

    def plot(
        self,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: Alphas | None = 0.05,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        figsize: FigSize = None,
        ax: AxesLike = None,
        **options: Unpack[DrawOptions],
    ) -> Figure:
        """Plot the estimates with their bands.

        Parameters
        ----------
        impulse, response : name or list of names, optional
            The panels to draw; all by default.
        alpha : float or sequence of float, optional
            One band for each value, as in ``(0.32, 0.1)``, or none.
        cumulative, method, simultaneous, **options
            As in ``conf_int``, but that a fit with ``draws`` shows their band by default.
        figsize : tuple, optional
            In inches.
        ax : Axes or array of Axes, optional
            Draw on these, one for each panel, in place of a new figure.

        Returns
        -------
        Figure
        """
        paths = self._paths(None, cumulative)
        panels = paths.panels(impulse, response)
        canvas = Canvas(figsize, ax)
        canvas.check(panels.count)
        limits = paths.only(panels).limits(alpha, method, simultaneous, options)
        curves = self._curves(paths, limits)
        title = paths.title
        if limits and curves[1:] and not curves[0].bands_in_legend:
            title += f" ({', '.join(limits)})"
        return response_plots.responses(canvas, curves, panels, title)
