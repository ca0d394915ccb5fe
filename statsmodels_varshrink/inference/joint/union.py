"""The rows and columns of several results, each held once."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...core.design import TRENDS, lag_matrix, with_earlier
from ...core.linalg import DEPENDENT, Array, across_gaps
from ...exceptions import UsageWarning, warn
from .reruns import FitRerun, Rerun

_FEWEST_SHARED = 10


class Formula(NamedTuple):
    """A column as a constant plus ``weights`` times the ``inputs`` and so many of their lags."""

    inputs: Array
    lags: int
    weights: Array

    def __call__(self, values: Array) -> Array:
        """The column, from the union's values or a batch of them."""
        earlier = with_earlier(values[..., self.inputs], self.lags)
        return self.weights[0] + lag_matrix(earlier, self.lags + 1) @ self.weights[1:]


class Level(NamedTuple):
    """A ``column`` whose change is ``weights[0]`` plus ``weights[1]`` times its one input."""

    inputs: Array
    column: int
    weights: Array

    def __call__(self, values: Array) -> Array:
        """The column, from its first value on."""
        changes = self.weights[0] + self.weights[1] * values[..., self.inputs[0]]
        changes[..., 0] = values[..., 0, self.column]
        return changes.cumsum(axis=-1)


class Place(NamedTuple):
    """Where a result's ``observed`` lies in the union."""

    rows: Array
    columns: Array


def _agree(first: Array, second: Array) -> Array:
    """For each row that both columns have, whether their values are the same."""
    both = np.isfinite(first + second)
    return np.isclose(first[both], second[both], 1e-12, 0)


class _Columns:
    """Collects columns. One is an earlier one if their values, or else their keys, say so."""

    def __init__(self, rows: int):
        self.values = np.empty((rows, 0))
        self.keys: list[Hashable] = []

    def add(self, column: Array, key: Hashable) -> int:
        for j, other in enumerate(self.values.T):
            same = _agree(column, other)
            # Two dummies can be zero on all the rows that they share.
            varies = len(np.unique(column[np.isfinite(column + other)])) > 1
            is_long = len(same) >= _FEWEST_SHARED
            if same.all() and (varies if is_long else self.keys[j] == key):
                self.values[:, j] = np.where(np.isnan(other), column, other)
                return j
        self.values = np.column_stack([self.values, column])
        self.keys.append(key)
        return len(self.keys) - 1


def _on(rows: Array, count: int, values: Array) -> Array:
    placed = np.full((count, *values.shape[1:]), np.nan)
    placed[rows] = values
    return placed


@dataclass(frozen=True, eq=False)
class Union:
    """Every series that some result reads, on every row that some result has.

    Attributes
    ----------
    values, known : ndarray
        The series, without gaps; and a mask of the cells within some result's span.
    instruments : ndarray
        Marks the columns that serve only as instruments.
    formulas : dict
        The columns that others determine, such as a level beside its growth rate.
    starts : ndarray
        Marks the rows that no result joins to the row before.
    exog, scale : ndarray
        The results' exog; and the errors' standard deviations, where some result has them.
    """

    places: list[Place]
    values: Array
    known: Array
    instruments: Array
    formulas: dict[int, Formula | Level]
    starts: Array
    exog: Array
    scale: Array
    k_trend: int
    lags: int

    @classmethod
    def of(cls, reruns: Sequence[Rerun]) -> Union:
        """Match the results' rows by date, and their columns by value."""
        dates = reduce(np.union1d, (rerun.dates for rerun in reruns))
        count = len(dates)
        series = _Columns(count)
        exog = _Columns(count)
        places = []
        starts = np.ones(count, dtype=bool)
        scale = np.full(count, np.nan)
        for rerun in reruns:
            rows = np.searchsorted(dates, rerun.dates)
            if np.ptp(rows) >= len(rows):
                raise ValueError(
                    f"{rerun.label!r} lacks dates that another result has within its sample. "
                    "Give all the results' data the same row labels."
                )
            starts[rows[1:]] = False
            keys = [*zip(rerun.names, rerun.summed), *range(rerun.observed.shape[1])]
            placed = _on(rows, count, rerun.observed).T
            places.append(Place(rows, np.array(list(map(series.add, placed, keys)))))
            for number, column in enumerate(_on(rows, count, rerun.sample.exog).T):
                exog.add(column, (rerun.label, number))
            if (volatility := rerun.sample.volatility) is not None:
                new = np.isnan(scale[rows])
                scale[rows[new]] = volatility.deviations[new]
        values = series.values
        known = np.zeros(values.shape, dtype=bool)
        instruments = np.ones(values.shape[1], dtype=bool)
        for rerun, (rows, columns) in zip(reruns, places):
            seen = np.isfinite(rerun.observed)
            inside = (seen.cumsum(axis=0) > 0) & (seen[::-1].cumsum(axis=0) > 0)[::-1]
            for column, cells in zip(columns, inside.T):
                known[rows[cells], column] = True
            instruments[columns[: len(columns) - rerun.instruments]] = False
        lags = max(1, *(rerun.lags for rerun in reruns))
        formulas = _formulas(values, known, starts, lags)
        _require_one_data_set(reruns, places, values, exog.values, formulas)
        _require_same_gaps(reruns, places, values)
        for rerun, (rows, columns) in zip(reruns, places):
            own = np.ix_(rows, columns[: len(rerun.names)])
            values[own] = np.where(np.isnan(values[own]), rerun.sample.y, values[own])
        derived = _levels_from_growth(formulas, values, known, starts)
        for j, formula in derived.items():
            instruments[formula.inputs] &= instruments[j]
        # A line between two surprises would pass for a signal.
        values = np.where(
            np.isnan(values) & instruments, np.nanmean(values, axis=0), values
        )
        if np.isfinite(scale).any():
            _warn_of_one_volatility(reruns, places)
        usual = [np.nanmedian(column) for column in exog.values.T]
        return cls(
            places,
            np.transpose([across_gaps(column) for column in values.T]),
            known,
            instruments,
            derived,
            starts,
            np.where(np.isnan(exog.values), usual, exog.values),
            np.nan_to_num(scale, nan=1.0),
            max(TRENDS[rerun.sample.trend] for rerun in reruns),
            lags,
        )


def _formula(target: Array, values: Array, inputs: Array, lags: int) -> Formula | None:
    """The exact linear relation of a column to these inputs, if there is one."""
    x = lag_matrix(values[:, inputs], lags + 1)
    rows = np.isfinite(x.sum(axis=1) + target[lags:])
    if rows.sum() < x.shape[1] + _FEWEST_SHARED:
        return None
    x, y = (part[rows] for part in (x, target[lags:]))
    scale = x.std(axis=0).clip(1e-300)
    white = (x - x.mean(axis=0)) / scale
    weights = np.linalg.lstsq(white, y - y.mean())[0]
    if np.std(y - white @ weights) > 10 * DEPENDENT * y.std():
        return None
    used = np.abs(weights).reshape(lags + 1, -1).max(axis=0) > 1e-6 * y.std()
    if not used.all():
        return _formula(target, values, inputs[used], lags)
    weights /= scale
    return Formula(
        inputs, lags, np.append(y.mean() - x.mean(axis=0) @ weights, weights)
    )


def _formulas(
    values: Array, known: Array, starts: Array, lags: int
) -> dict[int, Formula]:
    """The columns that are exact functions of others. In a VAR they would be collinear."""
    found: dict[int, Formula] = {}
    for j in reversed(range(values.shape[1])):
        covers = np.asarray(known[known[:, j]].all(axis=0))
        covers[[j, *found]] = False
        if not covers.any():
            continue
        for most in sorted({0, 1, lags}):
            follows = lag_matrix(
                np.pad(~starts[:, None], ((most, 0), (0, 0))), most + 1
            )
            target = np.where(follows[:, :most].all(axis=1), values[:, j], np.nan)
            if formula := _formula(target, values, np.flatnonzero(covers), most):
                found[j] = formula
                break
    return dict(reversed(found.items()))  # Each then follows its inputs.


def _levels_from_growth(
    formulas: dict[int, Formula], values: Array, known: Array, starts: Array
) -> dict[int, Formula | Level]:
    """Turn each first difference round, and extend it in place to its level's rows.

    A VAR in the level has stray terms in that level, which a fit of growth rates lacks. They
    would grow with the sample, and pass for bias.
    """
    levels: dict[int, Formula | Level] = {}
    others = dict(formulas)
    for j, formula in formulas.items():
        level = int(formula.inputs[0])
        if (
            len(formula.weights) != 3
            or formula.lags != 1
            or level in {*levels, *formulas}
        ):
            continue
        constant, now, before = formula.weights
        if abs(now + before) < 1e-7 * abs(now):
            changes = np.where(starts, np.nan, formula(values))
            values[:, j] = np.where(np.isnan(values[:, j]), changes, values[:, j])
            known[:, j] |= known[:, level]
            levels[level] = Level(np.array([j]), level, np.array([-constant, 1]) / now)
            del others[j]
    return levels | others


def _warn_of_one_volatility(reruns: Sequence[Rerun], places: list[Place]) -> None:
    """One path of volatility scales all the series, which suits only a single economy."""
    for rerun, place in zip(reruns[1:], places[1:]):
        own = place.columns[: len(rerun.names)]
        if (
            np.isin(place.rows, places[0].rows).any()
            and not np.isin(own, places[0].columns).any()
        ):
            warn(
                f"{reruns[0].label!r} and {rerun.label!r} have other series, and the joint "
                "bootstrap gives both one result's volatility. If theirs differ, its errors are "
                "too large. Fit both with volatility='constant'.",
                UsageWarning,
            )
            return


def _require_same_gaps(
    reruns: Sequence[Rerun], places: list[Place], values: Array
) -> None:
    """Refuse a fit that fills cells which another result sees: in draws, it sees them too."""
    for rerun, (rows, columns) in zip(reruns, places):
        count = len(rerun.names)
        is_seen = np.isfinite(values[np.ix_(rows, columns[:count])])
        hidden = (np.isnan(rerun.observed[:, :count]) & is_seen).any(axis=0)
        if isinstance(rerun, FitRerun) and hidden.any():
            raise ValueError(
                f"{rerun.label!r} fills gaps in {rerun.names[hidden.argmax()]!r} where another "
                "result has values, and the joint bootstrap cannot draw that. Give both the same "
                "gaps. To leave an episode out of one, give it an exog dummy for each such date."
            )


def _require_one_data_set(
    reruns: Sequence[Rerun],
    places: list[Place],
    values: Array,
    exog: Array,
    formulas: dict[int, Formula],
) -> None:
    """Refuse two vintages of a series, and a series that is exog elsewhere."""
    first: dict[Hashable, tuple[Hashable, int]] = {}
    for rerun, place in zip(reruns, places):
        for name, j in zip(rerun.names, place.columns):
            label, k = first.setdefault(name, (rerun.label, j))
            same = _agree(values[:, j], values[:, k])
            if j != k and not {j, k} & set(formulas) and 2 * same.sum() > len(same):
                raise ValueError(
                    f"{name!r} differs in {label!r} and {rerun.label!r} on {np.sum(~same)} of "
                    f"the {len(same)} dates that they share. Fit both to one vintage."
                )
            for same in (_agree(values[:, j], column) for column in exog.T):
                if same.all() and len(same) >= _FEWEST_SHARED:
                    raise ValueError(
                        f"{name!r} is a series in {rerun.label!r}, and exog in another result, "
                        "so it cannot be both drawn and held. Make it a series in both, with "
                        "exogenous_block if nothing moves it."
                    )
