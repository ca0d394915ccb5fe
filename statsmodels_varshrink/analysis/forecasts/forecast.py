"""``Forecast``: dated forecasts, their intervals, and functions of their paths."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...compat import ErrorBand
from ...core.linalg import Array
from ...display import forecast_plots
from ...display.canvas import Canvas
from ...inputs import arguments
from ...inputs.aliases import Alphas, AxesLike, ByVariable, FigSize, Labels, Seed
from .transforms import (
    Event,
    Future,
    Transform,
    chance,
    cumulated,
    differenced,
    transformed,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Forecast:
    """Dated forecasts, with intervals that include estimation error.

    Attributes
    ----------
    predicted_mean : DataFrame
        Point forecasts, one row per date.
    se_mean : DataFrame
        Standard deviation of the forecast error.
    history : DataFrame
        The rows before them.
    plausibility : Series or None
        How unusual a scenario is: the sum of the squared shocks that its exact conditions
        need (``statistic``), their number (``df``), the chance of outcomes as far from the
        baseline (``pvalue``), and the largest of its ``shocks`` (``largest_shock``).
        Ranges add their own chance, given the exact conditions (``range_probability``).
        With ranges alone, the test is of the limits that bind.
    shocks : DataFrame or None
        The mean shocks that a scenario needs, in standard deviations: those named, or
        else Cholesky shocks in column order.
    """

    def __init__(
        self,
        future: Future,
        baseline: Callable[[], Forecast] | None = None,
        plausibility: pd.Series | None = None,
        shocks: pd.DataFrame | None = None,
    ):
        self.future = future
        self._baseline = baseline
        self.predicted_mean = self._frame(future.distribution.mean)
        self.se_mean = self._frame(future.distribution.marginal.stderr)
        self.history = future.past.copy()
        self.plausibility = plausibility
        self.shocks = shocks

    @cached_property
    def baseline(self) -> Forecast:
        """A scenario's forecast without its conditions."""
        if self._baseline is None:
            raise ValueError("Only a forecast with conditions= has a baseline.")
        return self._baseline()

    def _frame(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(
            values, self.future.dates, self.future.past.columns, copy=True
        )

    def _limits(self, alpha: float) -> tuple[Array, Array]:
        return self.future.distribution.marginal.limits(arguments.probability(alpha))

    def conf_int(self, alpha: float = 0.05) -> ErrorBand:
        """Prediction intervals: normal or Student's, or quantiles of simulated paths.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        lower, upper : DataFrame
            Shaped like ``predicted_mean``.
        """
        return ErrorBand(*map(self._frame, self._limits(alpha)))

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """A row per date and variable: ``variable, mean, mean_se, lower, upper``."""
        lower, upper = self._limits(alpha)
        return pd.DataFrame(
            {
                "variable": self.future.past.columns.tolist() * len(lower),
                "mean": self.predicted_mean.to_numpy().ravel(),
                "mean_se": self.se_mean.to_numpy().ravel(),
                "lower": lower.ravel(),
                "upper": upper.ravel(),
            },
            self.future.dates.repeat(lower.shape[1]),
        )

    def simulate(self, repl: int = 1000, rng: Seed = None) -> Array:
        """Joint paths, indexed ``[path, step, variable]``.

        A fit with draws has one path for each, and repeats them if asked for more.
        """
        return self.future.distribution.simulate(
            arguments.integer(repl, "repl"), arguments.generator(rng)
        )

    def cov(self) -> pd.DataFrame:
        """The forecast errors' covariance, with a row and a column per date and variable."""
        levels = [self.future.dates, self.future.past.columns.to_flat_index()]
        labels = pd.MultiIndex.from_product(levels, names=["date", "variable"])
        return pd.DataFrame(self.future.distribution.cov(), labels, labels)

    def _derived(self, change: Callable[[Future], Future]) -> Forecast:
        baseline = (
            None if self._baseline is None else partial(self._derived_baseline, change)
        )
        return Forecast(change(self.future), baseline, self.plausibility, self.shocks)

    def _derived_baseline(self, change: Callable[[Future], Future]) -> Forecast:
        return Forecast(change(self.baseline.future))

    def diff(self, periods: int = 1) -> Forecast:
        """The forecast of changes over so many periods: in logs, growth rates.

        The first changes are from observed values.
        """
        return self._derived(
            partial(differenced, periods=arguments.integer(periods, "periods"))
        )

    def cumsum(self, start: ByVariable = 0) -> Forecast:
        """The forecast of levels, from one of changes.

        Parameters
        ----------
        start : float, or one per variable
            The level at the last date of the history.
        """
        names = self.future.past.columns.tolist()
        given = np.full(len(names), start) if arguments.is_number(start) else start
        level = np.nan_to_num(arguments.per_variable(given, names, "start"))
        return self._derived(partial(cumulated, start=level))

    def transform(
        self, func: Transform, *, repl: int = 2000, rng: Seed = 0
    ) -> Forecast:
        """The forecast of any function of the path, with intervals by simulation.

        Parameters
        ----------
        func : callable
            From a frame of the history and one future path to a frame or Series, as in
            ``lambda y: 100 * (np.exp(y.diff(4)) - 1)``. It may change the frequency.
        repl : int
            Paths to simulate, unless the fit has its own draws.
        rng : int or Generator
            Their source. The default gives the same answer each time.
        """
        if not callable(func):
            raise ValueError(f"func must be a function of a frame, not {func!r}.")
        count = arguments.integer(repl, "repl", 2)
        seed = int(arguments.generator(rng).integers(2**63))
        return self._derived(partial(transformed, func=func, count=count, seed=seed))

    def probability(
        self, func: Event, *, repl: int = 4000, rng: Seed = 0
    ) -> float | pd.Series | pd.DataFrame:
        """The chance of an event, from joint paths.

        Parameters
        ----------
        func : callable
            From a frame of the history and one future path to True or False, as in
            ``lambda y: (y["gdp"].diff()["2027"] < 0).any()``; or to a Series or frame of those.
        repl, rng
            As in ``transform``. With 4,000 paths the chance is good to about 0.01.

        Returns
        -------
        float, Series or DataFrame
            As ``func`` gives. One with a row per date keeps the dates forecast.
        """
        if not callable(func):
            raise ValueError(f"func must be a function of a frame, not {func!r}.")
        seed = int(arguments.generator(rng).integers(2**63))
        return chance(self.future, func, arguments.integer(repl, "repl", 2), seed)

    def plot(
        self,
        alpha: Alphas | None = 0.05,
        *,
        variables: Labels = None,
        history: int = 40,
        baseline: bool | Forecast = False,
        figsize: FigSize = None,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot recent data, the forecasts and their intervals.

        Parameters
        ----------
        alpha : float, sequence of float or None
            One minus the coverage of each band; several give a fan chart.
        variables : name or list of names, optional
            All by default.
        history : int
            Rows of data to show.
        baseline : bool or Forecast
            Also draw this scenario's baseline, or another forecast.
        figsize : tuple, optional
            In inches.
        ax : Axes or array of Axes, optional
            Draw on these, one for each panel, in place of a new figure.

        Returns
        -------
        Figure
        """
        levels = [] if alpha is None else arguments.listed(alpha, "alpha")
        past = self.future.past
        shown = arguments.positions(variables, past.columns.tolist(), "variables")
        other = None
        if isinstance(baseline, Forecast) or arguments.flag(baseline, "baseline"):
            other = (
                baseline if isinstance(baseline, Forecast) else self.baseline
            ).predicted_mean
            if not other.columns.equals(past.columns):
                raise ValueError(f"baseline must forecast {past.columns.tolist()} too.")
        return forecast_plots.fans(
            Canvas(figsize, ax),
            past.iloc[-arguments.integer(history, "history") :],
            self.predicted_mean,
            {level: self._limits(level) for level in levels},
            other,
            self.future.held,
            shown,
            self._title,
            "Forecast" if self.plausibility is None else "Scenario",
        )

    @property
    def _title(self) -> str:
        return (
            "Forecasts" if self.plausibility is None else "Scenario"
        ) + self.future.suffix

    @property
    def _conditions(self) -> str:
        """A line for each of the first conditions."""
        conditions = self.future.held.conditions if self.future.held else []
        lines = [f"Held: {each.said}.\n" for each in conditions[:8]]
        return "".join(lines) + f"And {len(conditions) - 8} more.\n" * (
            len(conditions) > 8
        )

    def __repr__(self) -> str:
        text = f"{self._title}\n{self.predicted_mean}"
        if (report := self.plausibility) is None:
            return text
        text = (
            f"{text}\n{self._conditions}The largest shock needed is "
            f"{report['largest_shock']:.2g} standard "
            "deviations. The chance of a scenario as far from the baseline is "
            f"{report['pvalue']:.2g}."
        )
        if "range_probability" in report:
            text += f" The ranges' own chance is {report['range_probability']:.2g}."
        return text
