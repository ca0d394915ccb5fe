"""Selection and averaging: minimise ||features' w||^2 + 2 penalties' w.

Candidates come simplest first, and a tie goes to the earlier one.
"""

from collections.abc import Iterable

import numpy as np

from ..core.linalg import Array

_FIRST_SET = 12
_TOLERANCE = 1e-10
_OPTIONS = {"show_progress": False, "maxiters": 30, "abstol": 1e-4, "reltol": 1e-3}


def vertex_values(features: Array, penalties: Array) -> Array:
    """The criterion of each candidate alone; infinite where it overflowed."""
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.einsum("...j,...j->...", features, features) + 2 * penalties
    return np.where(np.isnan(values), np.inf, values)


def best_vertex(values: Array) -> int:
    """The first candidate whose criterion is the smallest, up to rounding."""
    best = values.min()
    if not np.isfinite(best):
        raise ValueError(
            "The criterion is not finite for any candidate: the estimates explode at "
            "this horizon, or no penalty is above 0. Use a shorter horizon or larger "
            "penalties, or difference the data."
        )
    return int(np.argmax(values <= best + _TOLERANCE * abs(best)))


def vertex(values: Array) -> Array:
    """Weights that are all on ``best_vertex``."""
    return 1.0 * (np.arange(len(values)) == best_vertex(values))


def choose(
    features: Array, penalties: Array, average: bool, start: Array | None = None
) -> Array:
    """Weights of the best mix if ``average``, else of the best single candidate."""
    if average:
        return simplex_weights(features, penalties, start)
    return vertex(vertex_values(features, penalties))


def pooled(problems: Iterable[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The features and penalties of the sum of these criteria."""
    features, penalties = zip(*problems)
    return np.hstack(features), np.sum(penalties, axis=0)


def simplex_weights(
    features: Array, penalties: Array, start: Array | None = None
) -> Array:
    """The minimising weights, non-negative and summing to one.

    cvxopt solves the problem on the few best candidates. That solution is polished
    on its support, so that zeros are exact, and the candidate with the most negative
    gradient joins until the KKT conditions hold for all.

    Parameters
    ----------
    features : ndarray
        One row per candidate. Duplicate and collinear rows are fine.
    penalties : ndarray
        One per candidate.
    start : ndarray, optional
        The solution of a neighbouring problem, to polish in place of cvxopt's.

    Examples
    --------
    Errors of 3 and -1 cancel at weights of 1/4 and 3/4. A third candidate that is
    as far off, and pays a penalty too, gets exactly none:

    >>> features = np.array([[3.0], [-1.0], [3.0]])
    >>> simplex_weights(features, np.array([0, 0, 1.0])).round(6).tolist()
    [0.25, 0.75, 0.0]
    """
    values = vertex_values(features, penalties)
    best = best_vertex(values)
    scale = float(
        features[best] @ features[best] + np.ptp(penalties[np.isfinite(values)])
    )
    # The weight of a candidate this far off would be lost in rounding.
    usable = values - values[best] <= 1e12 * scale
    weights = np.zeros(len(values))
    if scale == 0 or usable.sum() == 1:
        weights[best] = 1.0
        return weights
    problem = _Problem(
        features[usable] / np.sqrt(scale), (penalties[usable] - penalties[best]) / scale
    )
    if start is None or not start[usable].any():
        guess = problem.interior_point(
            np.argsort(values[usable], kind="stable")[:_FIRST_SET]
        )
    else:
        guess = start[usable]
    weights[usable] = problem.solve(guess / guess.sum())
    return weights


class _Problem:
    """The rescaled programme."""

    def __init__(self, features: Array, penalties: Array):
        self.features = features
        self.penalties = penalties

    def interior_point(self, first: Array) -> Array:
        """Cvxopt's solution on a few candidates, with its near-zeros dropped."""
        from cvxopt import matrix, solvers

        rows = self.features[first]
        size = len(first)
        solution = solvers.qp(
            matrix(rows @ rows.T),
            matrix(self.penalties[first]),
            matrix(-np.eye(size)),
            matrix(np.zeros(size)),
            matrix(np.ones((1, size))),
            matrix(1.0),
            options=_OPTIONS,
        )
        found = np.array(solution["x"]).ravel()
        guess = np.zeros(len(self.penalties))
        guess[first] = np.where(found >= 0.02 * found.max(), found, 0)
        return guess

    def solve(self, weights: Array) -> Array:
        """Grow and polish the support until no candidate can lower the criterion."""
        support = np.flatnonzero(weights)
        for _ in range(100 + 10 * len(weights)):
            support = self._polish(weights, support)
            gradient = self.features @ (weights[support] @ self.features[support])
            gradient += self.penalties
            gradient -= gradient[support] @ weights[support]
            noise = _TOLERANCE + 10 * np.abs(gradient[support]).max()
            joining = int(gradient.argmin())
            if gradient[joining] >= -noise:
                return self._to_earliest(weights, gradient < 100 * noise)
            support = np.sort(np.append(support, joining))
        raise ValueError(
            "The averaging weights did not converge. Use fewer candidates."
        )

    def _polish(self, weights: Array, support: Array) -> Array:
        """Move to the minimum over the support, dropping weights that reach zero."""
        while len(support) > 1:
            step, longest = self._direction(weights[support], support)
            falling = np.flatnonzero(step < 0)
            room = weights[support[falling]] / -step[falling]
            if not falling.size or room.min() >= longest:
                weights[support] += step
                break
            weights[support] += room.min() * step
            weights[support[falling[room.argmin()]]] = 0
            support = np.delete(support, falling[room.argmin()])
        np.maximum(weights, 0, out=weights)
        weights /= weights.sum()
        return support

    def _direction(self, weights: Array, support: Array) -> tuple[Array, float]:
        """Newton's step, or a ray along which the quadratic term is flat."""
        rows = self.features[support]
        penalties = self.penalties[support]
        base = int(weights.argmax())
        others = np.arange(len(support)) != base
        edges = rows[others] - rows[base]
        gradient = edges @ (weights @ rows) + penalties[others] - penalties[base]
        gram = edges @ edges.T
        lengths = np.sqrt(np.maximum(gram.diagonal(), 1e-10))
        curvature, axes = np.linalg.eigh(gram / lengths / lengths[:, None])
        axes /= lengths[:, None]
        if curvature[0] > 1e-13:
            move = -axes @ (gradient @ axes / curvature)
            longest = 1.0
        else:
            move = axes[:, 0] * (-1 if gradient @ axes[:, 0] > 0 else 1)
            longest = np.inf
        step = np.full(len(support), -move.sum())
        step[others] = move
        return step, longest

    def _to_earliest(self, weights: Array, optimal: Array) -> Array:
        """Give each weight to the first of its candidate's duplicates."""
        rivals = np.flatnonzero(optimal)
        support = np.flatnonzero(weights)
        if len(rivals) > len(support):
            for position in support:
                gaps = np.abs(self.features[rivals] - self.features[position]).max(
                    axis=1
                )
                first = rivals[np.argmax(gaps < 1e-9)]
                if first < position and gaps.min() < 1e-9:
                    weights[first] += weights[position]
                    weights[position] = 0
        return weights
