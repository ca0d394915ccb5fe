"""Bridge equations: each quarterly series on its months' indicators, and on its own lags.

Persistent series are differenced, and then monthly moves are summed over each quarter with
weights that say how it relates to its months. A ridge regression on those sums, tuned by
leaving out one row at a time, is mixed with a regression on their first principal component.

Persistence only suggests whether a series is a level or a rate. Where the errors call for it,
the regression also holds a series in the other form.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from ..core.design import lag_matrix
from ..core.linalg import Array
from ..core.records import stored_as
from .priors import PERSISTENT

Relation = Literal["growth", "mean", "sum", "last", "change"]
MONTHS = 9
OWN_LAGS = 3
FEWEST_ROWS = 20
DISCOUNT = 0.985
# Newest month first. The first are Mariano and Murasawa's (2003), for the growth of a mean.
WEIGHTS = {
    "1, 2, 3, 2, 1": [1, 2, 3, 2, 1],
    "1, 1, 1": [1, 1, 1],
    "the last month": [1],
}
_PATTERNS = list(WEIGHTS.values())
_CHOICES: dict[Relation | None, Sequence[int]] = {
    None: (0, 1, 2),
    "growth": (0,),
    "mean": (0, 1),
    "sum": (0, 1),
    "last": (1, 2),
    "change": (1,),
}
_PENALTIES = np.append([1e-9, 1e-6, 1e-4], np.geomspace(0.003, 300, 19))
_FACTOR_SHARE = 0.35
# Effective regressors per effective row, beyond which a fit is loose.
_LOOSE = 0.15
_RECENT = 0.95
# The errors are Student's. Their deviation is estimated from clipped ones, and so raised.
DOF = 6
_UNCLIPPED = 1.1
# A relation that is not the usual one must cut the error to this share.
_CLEAR_GAIN = 0.85
# The chance that errors which no series explains call for one in its other form.
_FALSE_CALL = 0.001


@stored_as("bridges")
@dataclass(frozen=True, eq=False)
class Bridges:
    """y(q) = constants + months x(last month of q, and before) + own y(q-1, ...) + root e.

    Attributes
    ----------
    months : ndarray
        Shape (quarterly series, month back, monthly series).
    own : ndarray
        Shape (quarterly series, lag).
    weights : tuple of str
        Each equation's key in ``WEIGHTS``.
    fit : ndarray
        Each one's rows, effective regressors, and R-squared on rows left out.
    """

    constants: Array
    months: Array
    own: Array
    root: Array
    weights: tuple[str, ...]
    fit: Array

    def matches(self, monthly: int, quarterly: int) -> bool:
        """Whether they could belong to so many series, as a damaged file's may not."""
        shapes = [
            x.shape
            for x in (self.constants, self.months, self.own, self.root, self.fit)
        ]
        own = [(), (MONTHS, monthly), (OWN_LAGS,), (quarterly,), (3,)]
        return (
            shapes == [(quarterly, *shape) for shape in own]
            and len(self.weights) == quarterly
        )

    def run(self, months: Array, past: Array, errors: Array) -> Array:
        """The next quarters' values less the constants' part, for each last-axis column.

        ``months`` start ``MONTHS - 3`` before the first of those quarters, and ``past`` holds
        the ``OWN_LAGS`` quarters before it. ``errors`` are (quarter, series, column).
        """
        path = [*past]
        for quarter, error in enumerate(errors):
            window = months[3 * quarter : 3 * quarter + MONTHS][::-1]
            lags = np.einsum("il,lic->ic", self.own, path[: -OWN_LAGS - 1 : -1])
            path.append(np.tensordot(self.months, window, 2) + lags + error)
        return np.array(path[OWN_LAGS:])


def _spread(values: Array) -> Array:
    """Each column's standard deviation, as if it had no outliers or NaN."""
    sizes = np.abs(values - np.nanmedian(values, axis=0))
    return (
        1.4826 * np.maximum(np.nanmedian(sizes, axis=0), np.nanmean(sizes, axis=0) / 4)
        + 1e-100
    )


def is_persistent(values: Array) -> Array:
    """Marks the columns whose changes are as small as those of a persistent AR(1)."""
    centred = values - np.nanmedian(values, axis=0)
    changes = np.diff(values, axis=0)
    sizes = [
        np.minimum(np.abs(x), 4 * _spread(x))
        for x in (changes - np.nanmedian(changes, axis=0), centred)
    ]
    first, second = (np.nanmean(size**2, axis=0) for size in sizes)
    return first < 2 * (1 - PERSISTENT) * second


def _returns(monthly: Array) -> Array:
    """Marks the series that cross their median now and then, as a trending one does not."""
    sides = np.sign(monthly - np.nanmedian(monthly, axis=0))
    return np.sum(sides[12::12] * sides[:-12:12] < 0, axis=0) >= 3


def _filters(
    persistent: Array, returns: Array, weights: Sequence[int], both: Sequence[int]
) -> tuple[Array, Array, Array]:
    """Each regressor's weights by month back, its series, and its prior standard deviation.

    There are each series' moves in this quarter and the last, and the levels of those that
    are persistent but do not trend. The series in ``both`` then come again: differenced if
    they were not, and plain if they were.
    """
    count = len(persistent)
    levels = np.setdiff1d(np.flatnonzero(persistent & returns), both)
    plain = np.pad(np.array(weights, float), (0, MONTHS - len(weights)))
    moves = np.where(persistent[:, None], np.diff(plain, prepend=0), plain)
    others = np.where(persistent[list(both), None], plain, np.diff(plain, prepend=0))
    blocks = [
        (moves, range(count), 1),
        (np.roll(moves, 3, axis=1), range(count), 0.3),
        (np.tile(plain, (len(levels), 1)), levels, 0.5),
        (others, both, 1),
        (np.roll(others, 3, axis=1), both, 1),
    ]
    filters, series, priors = zip(*blocks)
    return (
        np.vstack(filters),
        np.concatenate(series).astype(int),
        np.repeat(priors, list(map(len, series))),
    )


def _ridge(
    x: Array, y: Array, weights: Array, prior: Array
) -> tuple[Array, Array, float]:
    """Slopes on centred columns, leave-one-out errors, and the effective regressors."""
    root = np.sqrt(weights / weights.sum())
    weighted = x * root[:, None]
    scale = np.linalg.norm(weighted, axis=0).clip(1e-300)
    # Columns that follow y are shrunk less, and those with heavy tails more.
    relevance = np.abs(weighted.T @ (y * root)) / scale + 1e-300
    tails = np.clip(1.25 * root**2 @ np.abs(x) / scale, 0.1, 1)
    scale /= prior * np.sqrt(relevance / relevance.max() + 0.02) * tails**3
    left, singular, right = np.linalg.svd(weighted / scale, full_matrices=False)
    shares = singular**2 / (singular**2 + _PENALTIES[:, None])
    rotated = left.T @ (y * root)
    spare = (1 - shares @ (left**2).T - root**2).clip(1e-12)
    errors = (y * root - shares * rotated @ left.T) / spare
    losses = np.where(spare.min(axis=1) > 1e-3, np.sum(errors**2, axis=1), np.inf)
    # Leaving out single rows flatters a loose fit, which must therefore be far better.
    losses *= np.where(shares.sum(axis=1) > _LOOSE / np.sum(root**4), 2, 1)
    best = len(losses) - 1 - int(losses[::-1].argmin())
    slopes = singular * rotated / (singular**2 + _PENALTIES[best]) @ right / scale
    return slopes, errors[best] / root, float(shares[best].sum()) + 1


@dataclass(frozen=True, eq=False)
class _Fitted:
    constant: float
    slopes: Array
    errors: Array
    regressors: float
    weights: Array

    @property
    def loss(self) -> float:
        return float(np.average(self.errors**2, weights=self.weights))


def _weighted_fit(
    x: Array, y: Array, weights: Array, prior: Array, count: int
) -> _Fitted:
    """The mix, where the first ``count`` columns are this quarter's moves. NaN is the mean."""
    known = weights[:, None] * np.isfinite(x)
    means = np.sum(known * np.nan_to_num(x), axis=0) / known.sum(axis=0).clip(1e-300)
    x = np.nan_to_num(x - means)
    mean = np.average(y, weights=weights)
    slopes, errors, regressors = _ridge(x, y - mean, weights, prior)
    moves = x[:, :count] * np.sqrt(weights)[:, None]
    scale = np.linalg.norm(moves, axis=0).clip(1e-300)
    component = np.linalg.svd(moves / scale, full_matrices=False)[2][0] / scale
    slope, others, used = _ridge(
        x[:, :count] @ component[:, None], y - mean, weights, np.ones(1)
    )
    # The factor steadies a noisy fit, and must not spoil a close one.
    share = (
        _FACTOR_SHARE
        * min(weights @ errors**2 / (weights @ others**2 + 1e-300), 1) ** 2
    )
    slopes = (1 - share) * slopes
    slopes[:count] += share * slope * component
    return _Fitted(
        float(mean - means @ slopes),
        slopes,
        errors + share * (others - errors),
        regressors + share * (used - regressors),
        weights,
    )


def _robust_fit(x: Array, y: Array, ages: Array, prior: Array, count: int) -> _Fitted:
    """Old rows, extreme ones such as 2020's, and those with large errors count for less."""
    both = np.column_stack([x[:, :count], y])
    sizes = np.nan_to_num((both - np.nanmedian(both, axis=0)) / _spread(both)) ** 2
    weights = DISCOUNT**ages / np.maximum(
        sizes[:, :-1].mean(axis=1) / 9, sizes[:, -1] / 25
    ).clip(1)
    errors = _weighted_fit(x, y, weights, prior, count).errors
    return _weighted_fit(
        x, y, weights / (1 + (errors / _spread(errors)) ** 2 / 5), prior, count
    )


class _Bridge(NamedTuple):
    """One series' fit, its coefficients on months and own lags, and its place in ``WEIGHTS``."""

    fitted: _Fitted
    months: Array
    own: Array
    choice: int
    rows: Array


class Unusable(ValueError):
    """A quarterly series, by its position, cannot have an equation."""

    def __init__(self, series: int, reason: str):
        super().__init__(series, reason)
        self.series = series
        self.reason = reason


class _Quarters:
    """The rows of one quarterly series that have their months, and the regressions on them."""

    def __init__(self, monthly: Array, ends: Array, y: Array):
        self.count = monthly.shape[1]
        self.filters = partial(_filters, is_persistent(monthly), _returns(monthly))
        self.walks = bool(is_persistent(y[:, None])[0])
        lags = lag_matrix(
            np.pad(y, (OWN_LAGS, 0), constant_values=np.nan)[:, None], OWN_LAGS
        )[:-1]
        target = y - lags[:, 0] if self.walks else y
        inside = (ends >= MONTHS - 1) & (ends < len(monthly))
        last = np.where(inside, ends, MONTHS - 1)
        windows = monthly[last[:, None] - np.arange(MONTHS)]
        self.rows = np.flatnonzero(
            inside
            & np.isfinite(target)
            & (np.isfinite(windows).all(axis=1).mean(axis=1) >= 0.5)
        )
        self.y = y[self.rows]
        self.target = target[self.rows]
        self.lags = lags[self.rows]
        self.windows = windows[self.rows]

    @property
    def fault(self) -> str:
        """Why no equation can be fitted, if none can."""
        if len(self.rows) < FEWEST_ROWS:
            return (
                f"has {len(self.rows)} quarters beside the monthly series, and needs "
                f"{FEWEST_ROWS}"
            )
        slack = 1e-12 * np.abs(self.y).max()
        if np.ptp(self.y) <= slack:
            return "is constant in the quarters beside the monthly series. Drop it"
        whole = np.isfinite(self.lags).all(axis=1)
        if whole.sum() < 2 * (OWN_LAGS + 1):
            return ""
        table = np.column_stack([self.y, self.lags])[whole]
        y, lags = np.hsplit(table - table.mean(axis=0), [1])
        if np.abs(y - lags @ np.linalg.lstsq(lags, y, rcond=None)[0]).max() <= slack:
            return "is a trend, or another exact function of its own lags. Drop it"
        return ""

    def _sums(self, filters: Array, series: Array) -> Array:
        return np.einsum("qmr,rm->qr", self.windows[..., series], filters)

    def _regress(self, choice: int, both: Sequence[int] = ()) -> _Bridge:
        count = self.count
        used = 2 + self.walks
        on_lags = np.eye(2, OWN_LAGS) - self.walks * np.eye(2, OWN_LAGS, 1)
        filters, series, prior = self.filters(_PATTERNS[choice], both)
        lags = self.lags[:, :used] @ on_lags[:, :used].T
        fitted = _robust_fit(
            np.hstack([self._sums(filters, series), lags]),
            self.target,
            self.rows[-1] - self.rows,
            np.append(prior, [1, 1]),
            count,
        )
        months = np.zeros((count, MONTHS))
        np.add.at(months, series, fitted.slopes[:-2, None] * filters)
        own = fitted.slopes[-2:] @ on_lags + self.walks * np.eye(OWN_LAGS)[0]
        return _Bridge(fitted, months.T, own, choice, self.rows)

    def _misread(self, bridge: _Bridge) -> list[int]:
        """The series whose other form explains the errors, by a likelihood ratio."""
        count = self.count
        filters, series, _ = self.filters(_PATTERNS[bridge.choice], range(count))
        sums = self._sums(filters, series)
        found = []
        for j in range(count):
            table = np.column_stack([sums[:, series == j], bridge.fitted.errors])
            known = np.isfinite(table).all(axis=1)
            if known.sum() < FEWEST_ROWS:
                continue
            weights = bridge.fitted.weights[known] / bridge.fitted.weights[known].sum()
            table = (table[known] - weights @ table[known]) * np.sqrt(weights)[:, None]
            table /= np.linalg.norm(table, axis=0).clip(1e-300)
            usual, either = (
                np.sum(
                    (table[:, -1] - x @ np.linalg.lstsq(x, table[:, -1], 1e-9)[0]) ** 2
                )
                for x in (table[:, :2], table[:, :4])
            )
            spare = 1 / np.sum(weights**2) - 5
            if either < usual * (_FALSE_CALL / count) ** (2 / max(spare, 1)):
                found.append(j)
        return found

    def _with_other_forms(self, bridge: _Bridge) -> _Bridge:
        """Add series in their other form, for as long as the errors call for any."""
        both: list[int] = []
        while more := [j for j in self._misread(bridge) if j not in both]:
            both += more
            bridge = self._regress(bridge.choice, both)
        return bridge

    def misfit(self) -> tuple[float, float]:
        """The log of the least squared error of the usual equations, and their effective rows."""
        best = min(
            (self._regress(k).fitted for k in _CHOICES[None]), key=lambda f: f.loss
        )
        loss = best.loss + 1e-12 * np.var(self.target)
        return np.log(loss), best.weights.sum() ** 2 / np.sum(best.weights**2)

    def bridge(self, relation: Relation | None) -> _Bridge:
        """The usual equation of this relation, unless another fits clearly better."""
        usual = [self._regress(choice) for choice in _CHOICES[relation]]
        losses = [b.fitted.loss / _CLEAR_GAIN ** (k > 0) for k, b in enumerate(usual)]
        best = usual[int(np.argmin(losses))]
        other = min(map(self._with_other_forms, usual), key=lambda b: b.fitted.loss)
        return other if other.fitted.loss < _CLEAR_GAIN * best.fitted.loss else best


def closest_fits(monthly: Array, ends: Array, quarterly: Array) -> Array:
    """For each quarterly series, the best R-squared on any one sum of one series' months.

    It takes levels and changes of both, and is a quick guide to ``placement_scores``.
    """
    inside = (ends >= MONTHS - 1) & (ends < len(monthly))
    if inside.sum() < FEWEST_ROWS:
        return np.zeros(quarterly.shape[1])
    plain = np.array([np.pad(w, (0, MONTHS - len(w))) for w in _PATTERNS])
    filters = np.vstack([plain, np.diff(plain, prepend=0)])
    sums = filters @ monthly[ends[inside, None] - np.arange(MONTHS)]
    both = np.stack([quarterly, np.diff(quarterly, axis=0, prepend=np.nan)], axis=1)

    def standardized(values: Array) -> Array:
        values = values.reshape(len(values), -1)
        known = np.isfinite(values)
        values = np.nan_to_num(values)
        values = known * (values - values.sum(axis=0) / known.sum(axis=0).clip(1))
        limit = 4 * np.abs(values).mean(axis=0)
        values = values.clip(-limit, limit)
        return values / np.linalg.norm(values, axis=0).clip(1e-300)

    squares = (standardized(both[inside]).T @ standardized(sums)) ** 2
    # Two trends fit each other whatever the months.
    is_level = np.append(is_persistent(quarterly), np.zeros(quarterly.shape[1], bool))
    return (squares.max(axis=1) * ~is_level).reshape(2, -1).max(axis=0)


def placement_scores(
    monthly: Array, placements: Sequence[Array], quarterly: Array
) -> tuple[Array, float]:
    """For each set of the quarters' last months, a log-likelihood; and the rows behind one.

    It is that of the equations' errors on rows left out, summed over the series that have any.
    """
    scores = np.zeros(len(placements))
    rows = 0.0
    for y in quarterly.T:
        sets = [_Quarters(monthly, ends, y) for ends in placements]
        if not any(quarters.fault for quarters in sets):
            logs, counts = np.transpose([quarters.misfit() for quarters in sets])
            scores -= counts.min() * logs / 2
            rows = max(rows, counts.min())
    return scores, rows


def fit_bridges(
    monthly: Array, ends: Array, quarterly: Array, relations: Sequence[Relation | None]
) -> Bridges:
    """An equation for each quarterly column. ``ends`` are the rows of its quarters' last months."""
    fits = []
    for series, (y, relation) in enumerate(zip(quarterly.T, relations)):
        quarters = _Quarters(monthly, ends, y)
        if fault := quarters.fault:
            raise Unusable(series, fault)
        fits.append(quarters.bridge(relation))
    standard = np.zeros(quarterly.shape)
    deviations = []
    table = []
    for series, (fitted, *_, rows) in enumerate(fits):
        errors = np.clip(fitted.errors, *np.multiply([-4, 4], _spread(fitted.errors)))
        standard[rows, series] = errors / np.linalg.norm(errors).clip(1e-300)
        deviations.append(
            np.sqrt(np.average(errors**2, weights=_RECENT ** (rows[-1] - rows)))
        )
        y = quarterly[:, series]
        y = y[rows] - y[rows - 1] if is_persistent(y[:, None])[0] else y[rows]
        variance = np.cov(y, aweights=fitted.weights, ddof=0)
        table.append([len(rows), fitted.regressors, 1 - fitted.loss / variance])
    correlations = 0.95 * standard.T @ standard
    np.fill_diagonal(correlations, 1)
    return Bridges(
        np.array([each.fitted.constant for each in fits]),
        np.array([each.months for each in fits]),
        np.array([each.own for each in fits]),
        _UNCLIPPED * np.array(deviations)[:, None] * np.linalg.cholesky(correlations),
        tuple(list(WEIGHTS)[each.choice] for each in fits),
        np.array(table),
    )
