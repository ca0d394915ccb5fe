"""Accuracy measures of a backtest."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..compat import diebold_mariano
from ..core.design import Design
from ..core.linalg import Array, whitener
from ..display.axes import colors, on_axis, set_title, time_axis, whole_ticks
from ..display.canvas import Canvas, Legend
from ..display.tables import SafeSummary, SafeTable
from ..exceptions import DataWarning, diverted
from ..inputs import arguments
from ..inputs.aliases import AxesLike, Date, FigSize, Label, Labels
from ..inputs.dataset import Dataset
from ..inputs.dates.labels import show
from ..inputs.forecasting.windows import origin_row, window_of
from ..selection.leave_out import (
    check_leave_out,
    leave_out_covariance,
    leave_out_residuals,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Message = tuple[Hashable, str, str]
# Forecasts this close, relative to their errors, differ by rounding alone.
_ROUNDING = 1e-8


def _mean(values: Array, axis: int) -> Array:
    """The mean of what is known; NaN where no outcome is."""
    counts = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(counts, counts, np.nan)


@dataclass(frozen=True, eq=False)
class Outcome:
    """One window's (method, ``scoring.FIELDS``, horizon, variable); None if it failed.

    ``messages`` holds (method, category, text); a failure is the last.
    """

    window: slice
    forecasts: Array | None
    messages: list[Message]


class BacktestResults:
    """Forecasts by origin, and their accuracy. ``backtest`` makes one.

    Tables have a row per method and horizon and a column per variable. Each horizon
    uses the origins at which its outcome is in the sample.

    Attributes
    ----------
    methods : list
        The methods' names.
    origins : Index
        The last date of each window that every method fitted.
    failures, warnings : DataFrame
        Columns ``origin, method, category, message``.
    """

    def __init__(
        self,
        data: Dataset,
        methods: list[Hashable],
        outcomes: list[Outcome],
        alpha: float,
        scored: list[int] | None = None,
    ):
        self._data = data
        self._outcomes = outcomes
        self._scored = list(range(len(data.names))) if scored is None else scored
        self._names = [data.names[i] for i in self._scored]
        self._columns = data.columns[self._scored]
        self.methods = methods
        self.alpha = alpha
        fitted = [outcome for outcome in outcomes if outcome.forecasts is not None]
        self._windows = [outcome.window for outcome in fitted]
        ends = np.array([window.stop for window in self._windows])
        self.origins = data.calendar.index[ends - 1]
        forecasts = np.array([outcome.forecasts for outcome in fitted]).transpose(
            2, 1, 0, 3, 4
        )
        self.horizon = int(min(forecasts.shape[3], len(data.y) - ends[0]))
        forecasts = forecasts[:, :, :, : self.horizon, self._scored]
        self._point, self._lower, self._upper, self._crps, self._pit = forecasts
        padded = np.vstack([data.y, np.full((self.horizon, len(data.names)), np.nan)])
        self._actual = padded[ends[:, None] + np.arange(self.horizon)][
            ..., self._scored
        ]
        self._errors = self._actual - self._point
        self.failures = self._log(
            [(o, o.messages[-1]) for o in outcomes if o.forecasts is None]
        )
        self.warnings = self._log(
            [(o, message) for o in fitted for message in o.messages]
        )

    def select(
        self,
        variables: Labels = None,
        *,
        start: Date | None = None,
        end: Date | None = None,
        exclude: Date | slice | Sequence[Date | slice] | None = None,
    ) -> BacktestResults:
        """The same scores on some of the variables and origins. Nothing is fitted again.

        Parameters
        ----------
        variables : name or list of names, optional
            All by default.
        start, end : date or int, optional
            The first and last origin, as in ``backtest``.
        exclude : date, slice or list of those, optional
            Origins to leave out, as in ``"2020"`` or ``slice("2019Q2", "2021")``, which has
            both its ends. Forecasts *of* those dates from earlier origins still count.

        Returns
        -------
        BacktestResults
        """
        stops = np.array([outcome.window.stop for outcome in self._outcomes])

        def within(first: Date | None, last: Date | None, *names: str) -> Array:
            low = 0 if first is None else origin_row(self._data, first, names[0])
            high = (
                np.inf
                if last is None
                else origin_row(self._data, last, names[-1], True)
            )
            if low > high:
                raise ValueError(f"{names[-1]}: {last!r} comes before {first!r}.")
            return (low <= stops) & (stops <= high)

        chosen = arguments.positions(variables, self._names, "variables")
        kept = within(start, end, "start", "end")
        is_list = np.iterable(exclude) and not isinstance(exclude, str)
        spans: Any = exclude if is_list else [exclude] * (exclude is not None)
        for span in spans:
            if isinstance(span, slice) and span.step is not None:
                raise ValueError(
                    "exclude takes no step. List the origins to leave out."
                )
            ends = (span.start, span.stop) if isinstance(span, slice) else (span, span)
            kept &= ~within(*ends, "exclude")
        outcomes = [outcome for outcome, keep in zip(self._outcomes, kept) if keep]
        if all(outcome.forecasts is None for outcome in outcomes):
            raise ValueError(
                f"start, end and exclude leave none of the origins, which run from "
                f"{show(self.origins[0])} to {show(self.origins[-1])}."
            )
        scored = [self._scored[i] for i in chosen]
        return BacktestResults(
            self._data, list(self.methods), outcomes, self.alpha, scored
        )

    def _log(self, entries: list[tuple[Outcome, Message]]) -> pd.DataFrame:
        index = self._data.calendar.index
        rows = [
            (index[outcome.window.stop - 1], *message) for outcome, message in entries
        ]
        return pd.DataFrame(rows, columns=["origin", "method", "category", "message"])

    @property
    def _methods(self) -> pd.Index:
        return pd.Index(self.methods, name="method", tupleize_cols=False)

    @property
    def _horizons(self) -> pd.Index:
        return pd.RangeIndex(1, self.horizon + 1, name="horizon")

    def _table(self, values: Array) -> pd.DataFrame:
        index = pd.MultiIndex.from_product([self._methods, self._horizons])
        return pd.DataFrame(values.reshape(len(index), -1), index, self._columns)

    def _benchmark(self, benchmark: Label) -> int:
        return (
            0
            if benchmark is None
            else arguments.position(benchmark, self.methods, "benchmark")
        )

    @property
    def forecasts(self) -> pd.DataFrame:
        """Every forecast: ``method, origin, horizon, variable, forecast, lower, upper, actual``."""
        variables = self._columns.to_flat_index()
        levels = [self._methods, self.origins, self._horizons, variables]
        index = pd.MultiIndex.from_product(
            levels, names=["method", "origin", "horizon", "variable"]
        )
        arrays = np.broadcast_arrays(
            self._point, self._lower, self._upper, self._actual
        )
        columns = {
            name: a.ravel()
            for name, a in zip(("forecast", "lower", "upper", "actual"), arrays)
        }
        return pd.DataFrame(columns, index).dropna(subset="actual").reset_index()

    def _msfe(self) -> Array:
        return _mean(self._errors**2, axis=1)

    def _ratios(self, benchmark: Label) -> Array:
        return self._msfe() / self._msfe()[self._benchmark(benchmark)]

    def msfe(self) -> pd.DataFrame:
        """Mean squared forecast errors."""
        return self._table(self._msfe())

    def relative_msfe(self, benchmark: Label = None) -> pd.DataFrame:
        """MSFEs over those of ``benchmark``, the first method by default."""
        return self._table(self._ratios(benchmark))

    def _coverage(self) -> Array:
        inside = (self._lower <= self._actual) & (self._actual <= self._upper)
        counts = np.isfinite(self._lower + self._actual).sum(axis=1)
        return inside.sum(axis=1) / np.where(counts, counts, np.nan)

    def coverage(self, alpha: float | None = None) -> pd.DataFrame:
        """Share of outcomes inside the ``1 - alpha`` intervals; NaN for point forecasts.

        ``alpha`` is the backtest's by default.
        """
        if alpha is None:
            return self._table(self._coverage())
        inside = np.abs(self._pit - 0.5) <= (1 - arguments.probability(alpha)) / 2
        counts = np.isfinite(self._pit).sum(axis=1)
        return self._table(inside.sum(axis=1) / np.where(counts, counts, np.nan))

    def _crps_ratios(self, benchmark: Label) -> Array:
        means = _mean(self._crps, axis=1)
        return means / means[self._benchmark(benchmark)]

    def crps(self) -> pd.DataFrame:
        """Mean continuous ranked probability scores, in the data's units; lower is better.

        The score judges the whole predictive distribution. For a point forecast it is
        the absolute error.
        """
        return self._table(_mean(self._crps, axis=1))

    def relative_crps(self, benchmark: Label = None) -> pd.DataFrame:
        """CRPS over that of ``benchmark``, the first method by default."""
        return self._table(self._crps_ratios(benchmark))

    def system_msfe(self, maxlags: int | None = None) -> pd.DataFrame:
        """Liao and Tsay's (2017) equation (7.2), with a row per method.

        Errors are weighted by the inverse covariance of each window's leave-h-out
        residuals, from a direct regression with an intercept.

        Parameters
        ----------
        maxlags : int, optional
            Lags of that regression; the first window's default ``maxlags``.
        """
        if maxlags is None:
            maxlags = self._data.window(self._windows[0]).default_maxlags
        losses = np.empty(self._errors.shape[:3])
        for origin, window in enumerate(self._windows):
            with diverted(DataWarning):  # The backtest has recorded these.
                past = window_of(self._data, window, 0)[0]
            sample = replace(past.sample("n"), trend="c")
            design = Design(sample, arguments.integer(maxlags, "maxlags"))
            check_leave_out(design, self.horizon)
            for h in self._horizons:
                residuals = leave_out_residuals(design, h, design.maxlags)[0]
                white = whitener(
                    leave_out_covariance(design, h, residuals)[
                        np.ix_(self._scored, self._scored)
                    ]
                )
                losses[:, origin, h - 1] = np.sum(
                    (self._errors[:, origin, h - 1] @ white.T) ** 2, axis=1
                )
        return pd.DataFrame(_mean(losses, axis=1), self._methods, self._horizons)

    def max_regret(
        self, benchmark: Label = None, maxlags: int | None = None
    ) -> pd.DataFrame | pd.Series:
        """The worst shortfall of each method's system MSFE from the best method's.

        If every method is named ``(name, setting)``, as in ``("MMMA", 10)`` for a
        largest lag order of 10, the worst is taken over settings at each horizon:
        Liao and Tsay's equation (6.2). Otherwise it is taken over horizons.

        Parameters
        ----------
        benchmark : name, optional
            Divide by this method's maximum regret.
        maxlags : int, optional
            As in ``system_msfe``.
        """
        losses = self.system_msfe(maxlags)
        if all(isinstance(name, tuple) and len(name) == 2 for name in self.methods):
            losses.index = pd.MultiIndex.from_tuples(
                self.methods, names=["method", "setting"]
            )
            regret = losses - losses.groupby(level="setting").transform("min")
            worst = regret.groupby(level="method", sort=False).max()
        else:
            worst = (losses - losses.min()).max(axis=1).rename("max_regret")
        if benchmark is None:
            return worst
        return (
            worst
            / worst.iloc[arguments.position(benchmark, list(worst.index), "benchmark")]
        )

    def diebold_mariano(self, benchmark: Label = None) -> pd.DataFrame:
        """Statsmodels' test of equal MSFE, with Harvey's small-sample adjustment.

        Returns
        -------
        DataFrame
            Columns ``method, horizon, variable, statistic, pvalue``. A negative
            statistic favours the method over ``benchmark``, the first by default.
            Forecasts that are equal up to rounding get a p-value of one.
        """
        base = self._benchmark(benchmark)
        rows = []
        spacing = min(np.diff([window.stop for window in self._windows]), default=1)
        for m, h, i in np.ndindex(len(self.methods), self.horizon, len(self._names)):
            known = np.isfinite(self._actual[:, h, i])
            overlap = int(h // spacing) + 1
            if known.sum() < 2 * overlap + 2:
                raise ValueError(
                    f"Horizon {h + 1} has {known.sum()} forecasts, too few to test. "
                    "Start earlier, or lower step."
                )
            if m != base:
                ours, theirs = self._errors[[m, base]][:, known, h, i]
                rounding = (
                    _ROUNDING * np.abs(theirs).max()
                    + 1e-13 * np.abs(self._actual[known, h, i]).max()
                )
                same = np.abs(ours - theirs).max() <= rounding
                test = (
                    (0.0, 1.0)
                    if same
                    else diebold_mariano(ours**2 - theirs**2, overlap)
                )
                rows.append((self.methods[m], h + 1, self._names[i], *test))
        return pd.DataFrame(
            rows, columns=["method", "horizon", "variable", "statistic", "pvalue"]
        )

    def summary(self, benchmark: Label = None) -> SafeSummary:
        """Relative MSFE and CRPS, and interval coverage, by method and horizon."""
        shown = np.unique(np.linspace(0, self.horizon - 1, 8).round().astype(int))
        ratios = np.log(self._ratios(benchmark)).mean(axis=2)
        scores = np.log(self._crps_ratios(benchmark)).mean(axis=2)
        coverage = self._coverage().mean(axis=2)
        header = ["Method", *(f"h={h + 1}" for h in shown), "All"]

        def table(values: Array, overall: Array, title: str) -> SafeTable:
            cells = np.column_stack([values[:, shown], overall])
            return SafeTable(
                (
                    [name, *(f"{v:.3f}" for v in row)]
                    for name, row in zip(self.methods, cells)
                ),
                header,
                title,
            )

        base = self.methods[self._benchmark(benchmark)]
        tables = [
            table(
                np.exp(ratios),
                np.exp(ratios.mean(axis=1)),
                f"Mean squared forecast error (MSFE) relative to {base}",
            ),
            table(
                np.exp(scores),
                np.exp(scores.mean(axis=1)),
                f"Continuous ranked probability score (CRPS) relative to {base}",
            ),
            table(
                coverage,
                coverage.mean(axis=1),
                f"Coverage of {100 * (1 - self.alpha):g}% intervals",
            ),
        ]
        notes = [
            f"{len(self.origins)} origins, {show(self.origins[0])} to {show(self.origins[-1])}."
        ]
        if len(self._names) < len(self._data.names):
            shown_names = map(str, self._data.shown.of(self._names))
            notes.append(f"Only these are scored: {'; '.join(shown_names)}.")
        notes.append(
            "Ratios are geometric means over variables, and smaller is better."
        )
        if len(shown) < self.horizon:
            notes.append(
                f"Only {len(shown)} of the {self.horizon} horizons are shown. 'All' counts "
                "every one."
            )
        if len(self.failures):
            notes.append(
                f"{len(self.failures)} windows failed and are left out; see failures."
            )
        if len(self.warnings):
            notes.append(f"The fits gave {len(self.warnings)} warnings; see warnings.")
        return SafeSummary(tables, notes, len(tables))

    def _plot(
        self, canvas: Canvas, x: pd.Index, values: Array, title: str
    ) -> tuple[Figure, list[Axes]]:
        axes = canvas.panels(len(self._names))
        legend: Legend = {}
        for i, (ax, variable) in enumerate(zip(axes, self._data.shown.of(self._names))):
            for name, line, color in zip(
                self.methods, values[..., i], colors(len(values))
            ):
                if np.isnan(line).all():
                    continue
                (legend[str(name)],) = ax.plot(
                    on_axis(ax, x), line, color=color, marker="." * (len(x) < 25)
                )
            set_title(ax, variable)
        return canvas.finish(title, legend), axes

    def plot(
        self, benchmark: Label = None, figsize: FigSize = None, *, ax: AxesLike = None
    ) -> Figure:
        """Plot relative MSFE against the horizon, and return the figure."""
        base = self.methods[self._benchmark(benchmark)]
        title = f"Mean squared forecast error relative to {base}"
        figure, axes = self._plot(
            Canvas(figsize, ax), self._horizons, self._ratios(benchmark), title
        )
        for panel in axes:
            whole_ticks(panel, "Horizon")
        return figure

    def plot_gains(
        self,
        horizon: int = 1,
        benchmark: Label = None,
        figsize: FigSize = None,
        *,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot the running saving in squared error over the benchmark, by origin."""
        base = self._benchmark(benchmark)
        squares = self._errors[:, :, self._step(horizon)] ** 2
        title = f"Squared error saved against {self.methods[base]}, horizon {horizon}"
        gains = np.nancumsum(squares[base] - squares, axis=1)
        gains[np.isnan(squares)] = np.nan
        figure, axes = self._plot(Canvas(figsize, ax), self.origins, gains, title)
        for panel in axes:
            time_axis(panel, self.origins)
        return figure

    def plot_calibration(
        self, horizon: int = 1, figsize: FigSize = None, *, ax: AxesLike = None
    ) -> Figure:
        """Plot the share of outcomes below each predicted quantile, and return the figure.

        A calibrated method follows the diagonal. One that is flatter in the middle has
        intervals that are too narrow. Point forecasts are left out.
        """
        pit = self._pit[:, :, self._step(horizon)]
        levels = np.linspace(0, 1, 101)
        counts = np.isfinite(pit).sum(axis=1, keepdims=True)
        below = np.sum(pit[:, None] <= levels[:, None, None], axis=2)
        shares = below / np.where(counts, counts, np.nan)
        figure, axes = self._plot(
            Canvas(figsize, ax),
            pd.Index(levels),
            shares,
            f"Calibration at horizon {horizon}",
        )
        for panel in axes:
            panel.plot([0, 1], [0, 1], color="0.3", linewidth=0.7, linestyle="--")
            panel.set(xlabel="Predicted quantile", ylabel="Share of outcomes below")
        return figure

    def _step(self, horizon: int) -> int:
        if arguments.integer(horizon, "horizon") > self.horizon:
            raise ValueError(f"horizon must be at most {self.horizon}, not {horizon}.")
        return int(horizon) - 1

    def __repr__(self) -> str:
        return self.summary().as_text()
