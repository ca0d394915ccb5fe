"""The bias-corrected VAR from which several results' samples are drawn.

A series depends on the lags of those that are known wherever it is, and an instrument on its
own. Each error comes, with a random sign, from a nearby row that the same results share. So a
calm stretch stays calm, and an instrument stays beside its residuals.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core import dynamics
from ...core.design import Design, Sample
from ...core.linalg import Array
from ...core.volatility import Volatility
from ...estimators.bias_correction import corrected_slopes
from .reruns import Rerun
from .union import Union

_POOL = 24
_MOSTLY = 0.8
_ROWS_PER_REGRESSOR = 1.5


class _Block(NamedTuple):
    """The equations of some ``own`` series, in a VAR of the ``columns`` on the ``rows``."""

    own: Array
    columns: Array
    rows: Array
    design: Design


def _terms(union: Union, rows: Array) -> Array:
    """The intercept, the trend, exog and each later run's own mean, on a path of rows."""
    time = np.linspace(0, 1, len(rows))[:, None] ** np.arange(max(union.k_trend, 1))
    runs = union.starts.cumsum()[rows, None] == np.arange(2, union.starts.sum() + 1)
    return np.hstack([time, union.exog[rows], runs])


def _block(union: Union, own: Array, columns: Array, names: tuple[str, ...]) -> _Block:
    """With as many of the results' lags as the rows allow. A dummy skips each broken row."""
    rows = np.flatnonzero(union.known[:, columns].all(axis=1))
    terms = _terms(union, np.arange(len(union.values)))[rows]
    breaks = 1 + np.flatnonzero((np.diff(rows) > 1) | union.starts[rows[1:]])
    room = len(rows) - _ROWS_PER_REGRESSOR * (terms.shape[1] + len(columns))
    per_lag = _ROWS_PER_REGRESSOR * len(columns) + 1 + len(breaks)
    lags = int(np.clip(room // per_lag, 1, union.lags))
    broken = np.unique(breaks[:, None] + np.arange(lags))
    scale = union.scale[rows] ** (not union.instruments[own[0]])
    sample = Sample(
        union.values[np.ix_(rows, columns)],
        np.hstack([terms[:, 1:], np.arange(len(rows))[:, None] == broken]),
        "c",
        tuple(names[j] for j in columns),
        Volatility("known", scale, scale, scale[:0]),
    )
    design = Design(sample, lags)
    try:
        design.require_rows(ols="least squares")
    except ValueError as error:
        raise ValueError(
            "The joint bootstrap draws from one VAR of all the results' series, and that "
            f"cannot be fitted. {error}"
        ) from None
    return _Block(own, columns, rows, design)


def _blocks(union: Union, names: tuple[str, ...]) -> Iterator[_Block]:
    known = union.known
    is_drawn = ~np.isin(np.arange(known.shape[1]), list(union.formulas))
    for j in np.flatnonzero(is_drawn & union.instruments):
        yield _block(union, np.array([j]), np.array([j]), names)
    series = np.flatnonzero(is_drawn & ~union.instruments)
    covers = np.array([known[known[:, j]][:, series].mean(axis=0) for j in series])
    patterns, numbers = np.unique(covers >= _MOSTLY, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        yield _block(union, series[numbers.ravel() == number], series[pattern], names)


def _blanked(reruns: Sequence[Rerun], union: Union) -> Array:
    """By row and result, whether it lacks an instrument, or a value that another result has."""
    lacks = np.zeros((len(reruns), *union.values.shape), dtype=bool)
    seen = np.zeros(union.values.shape, dtype=bool)
    for own, rerun, place in zip(lacks, reruns, union.places):
        own[np.ix_(*place)] = np.isnan(rerun.observed)
        seen[np.ix_(*place)] |= np.isfinite(rerun.observed)
    return np.transpose((lacks & (seen | union.instruments)).any(axis=2))


def _pools(labels: Array, known: Array, has_error: Array) -> Array:
    """For each row, the rows from which its errors may come, padded with -1."""
    pools = np.full((len(labels), 2 * _POOL), -1)
    for label in np.unique(labels):
        alike = np.flatnonzero(labels == label)
        usable = has_error[:, known[alike[0]]].all(axis=1)
        for rows in np.array_split(alike, max(len(alike) // _POOL, 1)):
            others = np.flatnonzero(usable) if usable.any() else rows
            distance = np.abs(others[:, None] - rows).min(axis=1)
            nearest = np.lexsort([distance, labels[others] != label])[: len(rows)]
            pools[rows, : len(nearest)] = others[nearest]
    return pools


@dataclass(frozen=True, eq=False)
class JointGenerator:
    """That VAR, with its residuals in units of the union's ``scale``.

    Attributes
    ----------
    pools : ndarray
        For each row, those from which its errors come, and then -1.
    cuts : ndarray
        The rows at which a result, or a series, starts or ends.
    """

    union: Union
    slopes: Array
    terms: Array
    residuals: Array
    pools: Array
    cuts: Array

    @classmethod
    def of(cls, reruns: Sequence[Rerun]) -> JointGenerator:
        """Fit the VAR. Any root above one is scaled down, so that long samples stay finite."""
        union = Union.of(reruns)
        count, width = union.values.shape
        names = ["a series beside the data"] * width
        shared = np.zeros((count, len(reruns)))
        strata = np.zeros((count, len(reruns)))
        for number, (rerun, place) in enumerate(zip(reruns, union.places)):
            shared[place.rows, number] = 1
            strata[place.rows, number] = np.nan_to_num(rerun.strata, nan=-1)
            for name, column in zip(rerun.names, place.columns):
                names[column] = repr(name)
        blocks = list(_blocks(union, tuple(names)))
        coefs = np.zeros((union.lags, width, width))
        for own, columns, _, design in blocks:
            fitted = dynamics.as_coefs(corrected_slopes(design)[0])
            cells = np.ix_(np.arange(design.maxlags), own, columns)
            coefs[cells] = fitted[:, np.isin(columns, own)]
        root = max(dynamics.largest_root(dynamics.as_slopes(coefs)), 1)
        coefs /= root ** np.arange(1, len(coefs) + 1)[:, None, None]
        terms = np.zeros((width, _terms(union, np.arange(count)).shape[1]))
        residuals = np.full((count, width), np.nan)
        for own, columns, rows, design in blocks:
            regression = design.regression()
            kept = np.isin(columns, own)
            slopes = coefs[np.ix_(np.arange(design.maxlags), columns, columns)]
            equation = regression.equation(dynamics.as_slopes(slopes))
            terms[own] = equation.terms[kept, : terms.shape[1]]
            left = 1 - np.sum(regression.orthonormal**2, axis=1, keepdims=True)
            errors = regression.ols_residuals / np.sqrt(
                np.where(left > 1e-8, left, np.nan)
            )
            residuals[np.ix_(rows[design.maxlags :], own)] = errors[:, kept]
        is_drawn = np.isfinite(residuals).any(axis=0)
        spans = np.hstack([shared, union.known])
        kinds = np.hstack([spans, strata, _blanked(reruns, union)])
        labels = np.unique(kinds, axis=0, return_inverse=True)[1]
        return cls(
            union,
            dynamics.as_slopes(coefs),
            terms,
            np.nan_to_num(residuals),
            _pools(labels.ravel(), union.known & is_drawn, np.isfinite(residuals)),
            1 + np.flatnonzero(np.diff(spans, axis=0).any(axis=1)),
        )

    def path(self, times: int) -> Array:
        """The rows for which those of a sample so many times as long stand."""
        stretches = np.split(np.arange(len(self.pools)), self.cuts)
        return np.concatenate([np.tile(rows, times) for rows in stretches])

    def draw(self, rng: np.random.Generator, count: int, rows: Array) -> Array:
        """A batch of the union's values along a ``path``. Each run starts from the data."""
        union = self.union
        sizes = np.sum(self.pools >= 0, axis=1)[rows]
        picks = self.pools[rows, rng.integers(sizes, size=(count, len(rows)))]
        errors = self.residuals[picks] * rng.choice([-1.0, 1.0], (*picks.shape, 1))
        scale = np.where(union.instruments, 1, union.scale[rows, None])
        inputs = errors * scale + _terms(union, rows) @ self.terms.T
        runs = []
        firsts = np.flatnonzero(np.diff(union.starts.cumsum()[rows], prepend=0))
        for run in np.split(np.arange(len(rows)), firsts[1:]):
            start = union.values[rows[run[0]] :][: union.lags]
            values = dynamics.simulate(self.slopes, start, inputs[:, run[union.lags :]])
            for column, formula in union.formulas.items():
                values[:, union.lags :, column] = formula(values)[:, union.lags :]
            runs.append(values)
        return np.concatenate(runs, axis=1)
