"""Pseudo-out-of-sample nowcasts, as the months of each quarter come in."""

from __future__ import annotations

import bisect
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.linalg import Array
from ..display.tables import SafeSummary, SafeTable
from ..estimators.bridge import DOF, Relation
from ..exceptions import recorded
from ..inference.forecasts.distributions import Student
from ..inference.parallel import run_tasks
from ..inputs import arguments
from ..inputs.aliases import Data, Date, Integers
from ..inputs.dataset import Dataset
from ..inputs.dates.labels import show
from ..inputs.forecasting.mixed import MixedData, read_mixed
from ..nowcasting.model import MixedFrequencyVAR, read_relations
from ..nowcasting.results import NowcastResults

_FIELDS = ["nowcast", "stderr"]


class NowcastBacktest:
    """What ``backtest_nowcasts`` returns.

    Attributes
    ----------
    nowcasts : DataFrame
        ``date, months, variable, nowcast, stderr, actual``, where ``months`` is how many of
        that quarter's months had passed.
    warnings : list of str
        What the fits warned of, each once.
    left_out : dict
        For each monthly series that some nowcasts could not use, their dates.
    """

    def __init__(
        self,
        nowcasts: pd.DataFrame,
        messages: list[str],
        left_out: dict[Hashable, pd.Index] | None = None,
    ):
        self.nowcasts = nowcasts
        self.warnings = messages
        self.left_out = left_out or {}

    def _mean(self, values: pd.Series) -> pd.DataFrame:
        known = self.nowcasts.assign(score=values).dropna(subset="actual")
        return known.pivot_table("score", "months", "variable", sort=False)

    @property
    def _errors(self) -> pd.Series:
        return self.nowcasts["actual"] - self.nowcasts["nowcast"]

    def rmse(self) -> pd.DataFrame:
        """Root mean squared errors: months by variables."""
        return self._mean(self._errors**2) ** 0.5

    def coverage(self, alpha: float = 0.1) -> pd.DataFrame:
        """The share of outcomes within the intervals of coverage 1 - alpha."""
        distribution = Student(self.nowcasts["nowcast"], self.nowcasts["stderr"], DOF)
        lower, upper = distribution.limits(arguments.probability(alpha))
        return self._mean(1.0 * self.nowcasts["actual"].between(lower, upper))

    def summary(self) -> SafeSummary:
        """A table for each variable, with a row for each number of months."""
        columns = {
            "RMSE": self.rmse(),
            "Mean error": self._mean(self._errors),
            "Mean std err": self._mean(self.nowcasts["stderr"]),
            "68% cover": self.coverage(0.32),
            "90% cover": self.coverage(0.1),
        }
        first, last = map(show, self.nowcasts["date"].iloc[[0, -1]])
        tables = [
            SafeTable(
                zip(
                    series.index, *(frame[name].tolist() for frame in columns.values())
                ),
                ["Months", *columns],
                f"Nowcasts of {name}, {first} to {last}",
            )
            for name, series in columns["RMSE"].items()
        ]
        notes = [
            "Each nowcast uses the figures that were out by then, but as they now stand."
        ]
        notes += [
            f"The monthly series {name!r} was left out in {len(dates)} of the "
            f"{self.nowcasts['date'].nunique()} quarters, from {show(dates[0])} to "
            f"{show(dates[-1])}."
            for name, dates in self.left_out.items()
        ]
        if self.warnings:
            notes.append("Some fits or nowcasts warned: see warnings.")
        return SafeSummary(tables, notes, len(tables))

    def __str__(self) -> str:
        return self.summary().as_text()


def _as_of(data: Dataset, ends: Array, month: int, delays: Array) -> pd.DataFrame:
    """The figures that are out by the end of a month."""
    out = ends[:, None] + delays <= month
    return pd.DataFrame(
        np.where(out, data.y, np.nan), data.calendar.index, data.columns
    )[out.any(axis=1)]


class _Run(NamedTuple):
    """One fit's nowcasts by quarter, month, variable and field, and what it warned of."""

    values: Array
    messages: list[str]
    left_out: list[Hashable]


@dataclass(frozen=True, eq=False)
class _Nowcaster:
    """Fits once, and nowcasts some quarters. It is sent to each worker."""

    data: MixedData
    delays: tuple[Array, Array]
    months: list[int]
    aggregation: Any

    def _vintage(self, quarter: int, months: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        data = self.data
        now = data.end_of(quarter - 1) + months
        ends = data.first_end + 3 * np.arange(len(data.quarterly.y))
        quarterly = _as_of(data.quarterly, ends, now, self.delays[1])
        monthly = _as_of(
            data.monthly, np.arange(len(data.monthly.y)), now, self.delays[0]
        )
        return monthly, quarterly.iloc[:quarter]

    def _fit(self, quarter: int) -> tuple[NowcastResults, list[Hashable]]:
        vintage = self._vintage(quarter, self.months[0])
        model = MixedFrequencyVAR(*vintage, aggregation=self.aggregation)
        return model.fit_auto(), model.left_out

    def _failure(self, quarter: int) -> ValueError | None:
        with recorded():
            try:
                self._fit(quarter)
            except ValueError as error:
                return error
        return None

    def earliest(self, first: int) -> int:
        """The first quarter from this one on that has data enough for a fit."""
        if self._failure(first) is None:
            return first
        later = range(first + 1, len(self.data.quarterly.y))
        found = bisect.bisect(later, False, key=lambda q: self._failure(q) is None)
        if found == len(later):
            raise ValueError(
                "No quarter can be nowcast, not even the last. "
                f"{self._failure(later.stop - 1)}"
            )
        return later[found]

    def __call__(self, quarters: range) -> _Run:
        found = np.empty(
            (len(quarters), len(self.months), len(self.data.quarterly.names), 2)
        )
        with recorded() as caught:
            results, left_out = self._fit(quarters[0])
            for i, j in np.ndindex(found.shape[:2]):
                monthly, quarterly = self._vintage(quarters[i], self.months[j])
                steps = quarters[i] - int(
                    np.flatnonzero(quarterly.notna().all(axis=1))[-1]
                )
                forecast = (
                    results.apply(monthly, quarterly) if i or j else results
                ).get_forecast(steps)
                found[i, j] = np.transpose(
                    [forecast.predicted_mean.iloc[-1], forecast.se_mean.iloc[-1]]
                )
        return _Run(found, [text for _, text in caught], left_out)


def _quarter(data: Dataset, date: Date | None, name: str, default: int) -> int:
    rows = range(default, default + 1) if date is None else data.timeline.rows_at(date)
    if rows is None or rows[-1] < 0 or rows[0] >= len(data.y):
        index = data.calendar.index
        raise ValueError(
            f"{name} must be a date from {show(index[0])} to {show(index[-1])}, not {date!r}."
        )
    return min(rows[-1], len(data.y) - 1) if name == "end" else max(rows[0], 0)


def _quarters(nowcaster: _Nowcaster, start: Date | None, end: Date | None) -> range:
    """The rows to nowcast."""
    data = nowcaster.data.quarterly
    index = data.calendar.index
    middle = (nowcaster.data.first_shared + len(index)) // 2
    asked = _quarter(data, start, "start", min(middle, len(index) - 1))
    last = _quarter(data, end, "end", len(index) - 1)
    if start is not None and last < asked:
        raise ValueError(f"end={end!r} comes before start={start!r}.")
    first = nowcaster.earliest(asked)
    if start is not None and first > asked:
        raise ValueError(
            f"start={start!r} leaves too few data before it for a fit. Use "
            f"start={show(index[first])!r} or later."
        )
    if last < first:
        raise ValueError(
            f"end={end!r} comes before the default start, {show(index[first])}. Give "
            "start too, or a later end."
        )
    return range(first, last + 1)


def backtest_nowcasts(
    monthly: Data,
    quarterly: Data,
    *,
    start: Date | None = None,
    end: Date | None = None,
    delays: Mapping[Any, int] | None = None,
    months: Integers = (0, 1, 2, 3),
    refit_every: int = 4,
    aggregation: Relation | Mapping[Any, Relation] | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> NowcastBacktest:
    """Nowcast each past quarter with ``MixedFrequencyVAR``, from what was out at the time.

    Parameters
    ----------
    monthly, quarterly, aggregation
        As in ``MixedFrequencyVAR``.
    start, end : date, optional
        The first and last quarter nowcast. By default they span the second half of the
        quarters that both frames have, less any that are too early for a fit.
    delays : mapping, optional
        By name, the publication lag of a series of either frame: the months from the end of
        its period until it is out. Others are out at once. A quarter's own figure is never used.
    months : sequence of int
        Nowcast when so many months have passed since the quarter began.
    refit_every : int
        Quarters between fits. In between, the estimates are applied to the new data.
    n_jobs, progress
        As in ``backtest``.

    Returns
    -------
    NowcastBacktest
    """
    data, unused = read_mixed(monthly, quarterly)
    quarters = data.quarterly
    names = [*data.monthly.names, *quarters.names]
    lags = np.zeros(len(names), dtype=int)
    if not isinstance(delays, Mapping | None):
        raise ValueError(
            f"delays must map names to months, as in {{'gdp': 1}}, not {delays!r}."
        )
    for key, value in (delays or {}).items():
        if key in unused and key not in names:
            continue
        name = names[arguments.position(key, names, "delays")]
        lags[[name == other for other in names]] = arguments.integer(
            value, f"delays[{key!r}]", 0
        )
    passed = sorted(
        {arguments.integer(m, "months", -9) for m in arguments.listed(months, "months")}
    )
    read_relations(aggregation, quarters.names)
    every = arguments.integer(refit_every, "refit_every")
    count = len(data.monthly.names)
    nowcaster = _Nowcaster(data, (lags[:count], lags[count:]), passed, aggregation)
    rows = _quarters(nowcaster, start, end)
    tasks = [rows[q : q + every] for q in range(0, len(rows), every)]
    runs = list(
        run_tasks(nowcaster, tasks, arguments.jobs(n_jobs), "Nowcasts", progress)
    )
    found = np.concatenate([run.values for run in runs])
    left_out: dict[Hashable, list[int]] = {}
    for task, run in zip(tasks, runs):
        for name in [*unused, *run.left_out]:
            left_out.setdefault(name, []).extend(task)
    quarter, month, variable = np.indices(found.shape[:3]).reshape(3, -1)
    frame = pd.DataFrame(
        {
            "date": quarters.calendar.index[rows.start + quarter],
            "months": np.array(passed)[month],
            "variable": quarters.columns.to_flat_index()[variable],
            **dict(zip(_FIELDS, found.reshape(-1, 2).T)),
            "actual": quarters.y[rows.start + quarter, variable],
        }
    )
    return NowcastBacktest(
        frame,
        list(dict.fromkeys(text for run in runs for text in run.messages)),
        {name: quarters.calendar.index[dates] for name, dates in left_out.items()},
    )
