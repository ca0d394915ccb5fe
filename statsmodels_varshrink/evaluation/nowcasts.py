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
from ..exceptions import SamplingWarning, recorded, warn
from ..inference.forecasts.distributions import Student
from ..inference.parallel import run_tasks
from ..inputs import arguments
from ..inputs.aliases import Data, Date, Integers
from ..inputs.dataset import Dataset
from ..inputs.dates.labels import show
from ..inputs.forecasting.mixed import MixedData, read_mixed
from ..nowcasting.model import MixedFrequencyVAR, read_relations
from ..nowcasting.placing import placed
from ..nowcasting.results import NowcastResults

_FIELDS = ["nowcast", "stderr"]
_PAST_GAP = 6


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
    failures : DataFrame
        ``date, months, message`` for each nowcast that could not be made, as just after a gap
        in a quarterly series. Those are NaN in ``nowcasts``, and are not scored.
    """

    def __init__(
        self,
        nowcasts: pd.DataFrame,
        messages: list[str],
        left_out: dict[Hashable, pd.Index] | None = None,
        failures: pd.DataFrame | None = None,
    ):
        self.nowcasts = nowcasts
        self.failures = pd.DataFrame(failures, columns=["date", "months", "message"])
        self.warnings = messages
        self.left_out = left_out or {}

    def _mean(self, values: pd.Series) -> pd.DataFrame:
        known = self.nowcasts.assign(score=values).dropna(subset=["actual", "nowcast"])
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
        if len(self.failures):
            notes.append(
                f"{len(self.failures)} nowcasts could not be made: see failures."
            )
        if self.warnings:
            notes.append("Some fits or nowcasts warned: see warnings.")
        return SafeSummary(tables, notes, len(tables))

    def __str__(self) -> str:
        return self.summary().as_text()


def _as_of(data: Dataset, index: pd.Index, dates: Array, month: int) -> pd.DataFrame:
    """The figures that are out by the end of a month, given the month in which each comes."""
    out = dates <= month
    frame = pd.DataFrame(np.where(out, data.y, np.nan), index, data.columns)
    return frame[out.any(axis=1)]


class _Run(NamedTuple):
    """One fit's nowcasts by quarter, month, variable and field, and what it warned of.

    ``left_out`` pairs series with quarters, and ``failures`` go by quarter and month.
    """

    values: Array
    messages: list[str]
    left_out: list[tuple[Hashable, int]]
    failures: dict[tuple[int, int], str]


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
        index = data.monthly.calendar.index
        rows = np.arange(len(index))[:, None]
        monthly = _as_of(data.monthly, index, rows + self.delays[0], now)
        dates = data.ends[:, None] + self.delays[1]
        return monthly, _as_of(data.quarterly, data.periods, dates, now).iloc[:quarter]

    def _fit(self, quarter: int, months: int) -> tuple[NowcastResults, list[Hashable]]:
        vintage = self._vintage(quarter, months)
        results = MixedFrequencyVAR(*vintage, aggregation=self.aggregation).fit_auto()
        used = results.outlook(0).months.names
        return results, [name for name in self.data.monthly.names if name not in used]

    def _failure(self, quarter: int) -> ValueError | None:
        with recorded():
            try:
                self._fit(quarter, self.months[0])
            except ValueError as error:
                return error
        return None

    def earliest(self, first: int) -> int:
        """The first quarter from this one on that has data enough for a fit.

        A gap stops the fits of the few quarters after it, so only a longer run counts.
        """
        count = len(self.data.quarterly.y)

        def works(quarter: int) -> bool:
            earlier = range(quarter, max(quarter - _PAST_GAP, 0), -1)
            return any(self._failure(q) is None for q in (earlier[0], earlier[-1]))

        if first and works(first):
            return first
        later = range(first + 1, count)
        found = bisect.bisect(later, False, key=works)
        if found == len(later):
            raise ValueError(
                f"No quarter can be nowcast, not even the last. {self._failure(count - 1)}"
            )
        return later[found]

    def _nowcast(
        self, results: NowcastResults, quarter: int, months: int, is_new: bool
    ) -> Array:
        """By variable and field. Results that are not new are applied to that vintage."""
        monthly, quarterly = self._vintage(quarter, months)
        steps = quarter - int(np.flatnonzero(quarterly.notna().all(axis=1))[-1])
        current = results if is_new else results.apply(monthly, quarterly)
        forecast = current.get_forecast(steps)
        return np.transpose(
            [forecast.predicted_mean.iloc[-1], forecast.se_mean.iloc[-1]]
        )

    def __call__(self, quarters: range) -> _Run:
        shape = len(quarters), len(self.months), len(self.data.quarterly.names), 2
        found = np.full(shape, np.nan)
        results: NowcastResults | None = None
        unused: list[Hashable] = []
        left_out = []
        failures = {}
        with recorded() as caught:
            for i, j in np.ndindex(found.shape[:2]):
                now = quarters[i], self.months[j]
                # Estimates that cannot take a vintage, as when a series has ended, are renewed.
                for is_new in (True,) if results is None else (False, True):
                    try:
                        if is_new:
                            results, unused = self._fit(*now)
                        assert results is not None
                        found[i, j] = self._nowcast(results, *now, is_new)
                    except ValueError as error:
                        if is_new:
                            failures[now] = str(error)
                    else:
                        left_out += [(name, quarters[i]) for name in unused]
                        break
        return _Run(found, [text for _, text in caught], left_out, failures)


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
    months = len(nowcaster.data.monthly.y)
    shared = min(len(index), nowcaster.data.quarter_of(months))
    middle = (nowcaster.data.first_shared + shared) // 2
    asked = _quarter(data, start, "start", min(middle, shared - 1))
    last = _quarter(data, end, "end", shared - 1)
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
        As in ``MixedFrequencyVAR``. A series that has ended is left out of every vintage, so to
        score it, cut both frames to the years that it has.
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
    data = placed(data)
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
    left_out: dict[Hashable, list[int]] = {name: list(rows) for name in unused}
    for name, row in dict.fromkeys(pair for run in runs for pair in run.left_out):
        left_out.setdefault(name, []).append(row)
    failures = pd.DataFrame(
        [
            (quarters.calendar.index[row], month, message)
            for run in runs
            for (row, month), message in run.failures.items()
        ],
        columns=["date", "months", "message"],
    )
    if len(failures):
        date, _, message = failures.iloc[0]
        total = len(rows) * len(passed)
        text = (
            f"{len(failures)} of {total} nowcasts failed. For {show(date)}: {message}"
        )
        if len(failures) == total:
            raise ValueError(text)
        warn(f"{text} They are not scored; see failures.", SamplingWarning)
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
        failures,
    )
