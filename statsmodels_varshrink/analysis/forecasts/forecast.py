"""``Forecast``: dated forecasts, their intervals, and functions of their paths."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from ...compat import ErrorBand
from ...core.linalg import Array
from ...display import forecast_plots
from ...display.canvas import Canvas
from ...display.tables import SafeSummary
from ...exceptions import UsageWarning, warn
from ...inference.forecasts.distributions import Sampled
from ...inputs import arguments
from ...inputs.aliases import Alphas, AxesLike, ByVariable, FigSize, Labels, Seed
from . import briefing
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


Change = Callable[[Future], Future]


@dataclass(frozen=True, eq=False)
class Contrast:
    """What sets a scenario against its baseline.

    Attributes
    ----------
    baseline : callable
        Makes the baseline.
    means : callable or None
        From a count and a seed, the scenario's mean path, drawn with the error in its effect.
    caution : str
        A warning for whoever compares the two.
    """

    baseline: Callable[[], Forecast]
    means: Callable[[int, int], Future] | None = None
    caution: str = ""

    def _changed_baseline(self, change: Change) -> Forecast:
        return Forecast(change(self.baseline().future))

    def _changed_means(self, change: Change, count: int, seed: int) -> Future:
        assert self.means is not None
        return change(self.means(count, seed))

    def changed(self, change: Change) -> Contrast:
        """The same, for a function of the paths."""
        return Contrast(
            partial(self._changed_baseline, change),
            self.means and partial(self._changed_means, change),
            self.caution,
        )


# The gap between a function's mean and its value at the mean, in standard deviations.
_NEARLY_LINEAR = 0.15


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
        contrast: Contrast | None = None,
        plausibility: Callable[[], pd.Series] | None = None,
        shocks: pd.DataFrame | None = None,
        is_effect: bool = False,
    ):
        self.future = future
        self._contrast = contrast
        self._is_effect = is_effect
        self.predicted_mean = self._frame(future.distribution.mean)
        self.se_mean = self._frame(future.distribution.marginal.stderr)
        self.history = future.past.copy()
        self._report = plausibility
        self.shocks = shocks

    @cached_property
    def _baseline(self) -> Forecast:
        if self._contrast is None:
            raise ValueError("Only a forecast with conditions= has a baseline.")
        return self._contrast.baseline()

    @property
    def baseline(self) -> Forecast:
        """A scenario's forecast without its conditions."""
        if self._contrast is not None and self._contrast.caution:
            warn(self._contrast.caution, UsageWarning)
        return self._baseline

    @cached_property
    def plausibility(self) -> pd.Series | None:
        """How unusual a scenario is; None for a plain forecast."""
        return None if self._report is None else self._report()

    def effect(self, *, repl: int = 1000, rng: Seed = 0) -> Forecast:
        """A scenario less its baseline, with the error in estimating that difference.

        Its intervals are like the band of an impulse response. They take the conditions' distance
        from the baseline as given, and leave out future shocks, which the two paths share.
        With ranges they count the simulation's noise too. Under ``Signs`` a few draws can make
        the standard errors huge: read the intervals.

        Parameters
        ----------
        repl : int
            Draws of the estimates, unless the fit has its own.
        rng : int or Generator
            Their source. The default gives the same answer each time.

        Returns
        -------
        Forecast
            With a history of zeros. Take growth rates before or after; take a ``transform``
            before. That must be smooth and nearly linear, as ``exp`` of a log level is.
        """
        count = arguments.integer(repl, "repl", 2)
        seed = int(arguments.generator(rng).integers(2**63))
        if self._contrast is None:
            raise ValueError(
                "Only a scenario has an effect: give get_forecast conditions= that the data "
                "do not already meet."
            )
        if self._contrast.means is None:
            raise NotImplementedError(
                "A nowcast's effect has no standard errors. For its size, use "
                "predicted_mean - baseline.predicted_mean."
            )
        mean = self.future.distribution.mean - self.baseline.future.distribution.mean
        drawn = self._contrast.means(count, seed).distribution
        assert isinstance(drawn, Sampled)
        own = self.future.distribution
        slack = _NEARLY_LINEAR * own.marginal.stderr + 1e-9 * np.abs(own.mean)
        if (np.abs(drawn.mean - own.mean) > slack + drawn.marginal.stderr / 5).any():
            raise NotImplementedError(
                "This transform is too far from linear, as a probability or a floor is, for its "
                "effect to have standard errors. For the effect's size, use predicted_mean - "
                "baseline.predicted_mean."
            )
        errors = drawn.paths - drawn.mean
        if self.plausibility is not None and "range_probability" in self.plausibility:
            errors = errors + self._simulation_errors(len(errors), seed)
        rounding = 1e-12 * np.abs(drawn.mean)
        mean, errors = (x * (np.abs(x) > rounding) for x in (mean, errors))
        future = replace(
            self.future,
            past=self.future.past - self.future.past,
            distribution=Sampled(mean, mean + errors),
        )
        return Forecast(future, is_effect=True)

    def _simulation_errors(self, count: int, seed: int) -> Array:
        """Within ranges the mean is that of simulated paths, unlike the baseline's."""
        own, base = (x.future.distribution for x in (self, self.baseline))
        assert isinstance(own, Sampled)
        rng = np.random.default_rng(seed)
        errors = (own.simulate(count, rng) - own.mean) / np.sqrt(len(own.paths))
        if isinstance(base, Sampled):
            gap = (base.paths.mean(axis=0) - base.mean) * errors.any(axis=0)
            errors += gap * rng.standard_normal((count, 1, 1))
        return errors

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

    def _derived(self, change: Change) -> Forecast:
        contrast = self._contrast and self._contrast.changed(change)
        return Forecast(
            change(self.future),
            contrast,
            self._report,
            self.shocks,
            self._is_effect,
        )

    def _positions(self, variables: Labels) -> list[int]:
        names = self.future.past.columns.tolist()
        return arguments.positions(variables, names, "variables")

    def diff(self, periods: int = 1, *, variables: Labels = None) -> Forecast:
        """The forecast of changes over so many periods: in logs, growth rates.

        Parameters
        ----------
        periods : int
            The rows that a change is over. The first changes are from observed values.
        variables : name or list of names, optional
            The series to difference; all by default. The others stay as they are.
        """
        periods = arguments.integer(periods, "periods")
        marked = np.isin(range(self.future.past.shape[1]), self._positions(variables))
        return self._derived(partial(differenced, periods=periods, marked=marked))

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
        self,
        func: Transform,
        *,
        repl: int = 2000,
        rng: Seed = 0,
        title: str = "transformed",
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
        title : str
            What plots and tables say that it shows, as in ``"growth over a year"``.
        """
        if not callable(func):
            raise ValueError(f"func must be a function of a frame, not {func!r}.")
        count = arguments.integer(repl, "repl", 2)
        seed = int(arguments.generator(rng).integers(2**63))
        return self._derived(
            partial(transformed, func=func, count=count, seed=seed, title=title)
        )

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

    def _other(self, baseline: bool | Forecast) -> Forecast | None:
        """The forecast to show beside this one."""
        if not isinstance(baseline, Forecast):
            return self.baseline if arguments.flag(baseline, "baseline") else None
        columns = self.future.past.columns
        if not baseline.predicted_mean.columns.equals(columns):
            raise ValueError(
                f"baseline must forecast {columns.tolist()}, in that order."
            )
        ours, theirs = (x.future.after("") for x in (self, baseline))
        if ours != theirs or self._is_effect:
            warn(
                "baseline shows another quantity than this forecast. Give both the same diff "
                "or transform. An effect needs no baseline.",
                UsageWarning,
            )
        if not baseline.future.dates.isin(self.future.dates).any():
            warn(
                "baseline shares no date with this forecast. Give both the same kind of index.",
                UsageWarning,
            )
        return baseline

    def table(
        self,
        digits: int | None = None,
        *,
        variables: Labels = None,
        by: Literal["date", "year"] = "date",
        history: int = 1,
        alpha: float | None = None,
        stderr: bool = True,
        baseline: bool | Forecast = False,
    ) -> SafeSummary:
        """A briefing table, with a row per variable and a column per date or year.

        For growth rates beside levels, call it on ``diff(4, variables=...)``.

        Parameters
        ----------
        digits : int, optional
            Decimals. By default two, or as many as the smallest row needs.
        variables : name or list of names, optional
            The rows; all by default.
        by : {"date", "year"}
            ``"year"`` gives each year's mean, with the rows that are already out. A year that
            the forecast does not finish is left out.
        history : int
            Columns of data before the forecasts. An effect has none.
        alpha : float, optional
            Show the limits of this interval, in place of standard errors.
        stderr : bool
            False leaves out the standard errors.
        baseline : bool or Forecast
            Add a row for this scenario's baseline, or for another forecast.

        Returns
        -------
        Summary
            With ``as_text``, ``as_html``, ``as_csv`` and ``as_latex``, which needs the
            booktabs package.
        """
        if digits is not None and arguments.integer(digits, "digits", 0) > 15:
            raise ValueError(f"digits must be at most 15, not {digits}.")
        is_yearly = arguments.option(by, "by", ("date", "year")) == "year"
        future = briefing.by_year(self.future) if is_yearly else self.future
        beside = None
        if (other := self._other(baseline)) is not None:
            own = briefing.by_year(other.future) if is_yearly else other.future
            means = pd.DataFrame(own.distribution.mean, own.dates)
            beside = means.reindex(future.dates).to_numpy()
        return briefing.tables(
            future,
            beside,
            self._positions(variables),
            arguments.integer(history, "history", 0) * (not self._is_effect),
            None if alpha is None else arguments.probability(alpha),
            arguments.flag(stderr, "stderr"),
            digits,
            self._title + ", yearly means" * is_yearly,
        )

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
            Rows of data to show. A few that would dwarf the fan, as in 2020, are left off
            the scale, and marked with their values.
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
        titles = self.future.titles(shared=True)
        shown = {i: titles[i] for i in self._positions(variables)}
        other = self._other(baseline)
        rows = arguments.integer(history, "history")
        return forecast_plots.fans(
            Canvas(figsize, ax),
            past.iloc[-1 if self._is_effect else -rows :],
            self.predicted_mean,
            {level: self._limits(level) for level in levels},
            other and other.predicted_mean,
            self.future.held,
            shown,
            self._title,
            self._kind,
        )

    @property
    def _kind(self) -> str:
        if self._is_effect:
            return forecast_plots.EFFECT
        return "Forecast" if self._report is None else "Scenario"

    @property
    def _title(self) -> str:
        kind = self._kind
        titles = {
            "Forecast": "Forecasts",
            forecast_plots.EFFECT: "Scenario less baseline",
        }
        return titles.get(kind, kind) + self.future.suffix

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
