"""First-order errors of a sequence of matrices, such as responses by horizon.

Each form gives variances, covariances across horizons and covariances within a
horizon. None builds the covariance of all the coefficients.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ..core.limits import MAX_ELEMENTS, check_size
from ..core.linalg import Array, gaussian_changes, picked
from ..core.scores import bartlett
from .convolved import convolved_variances

CURE = "Lower periods or steps, or give conf_int, table or plot one impulse=."
_MANY_HORIZONS = 64


class FactoredCovariance(Protocol):
    """The error of matrices of shape (horizon, K, J), as a linear map of white noise.

    If entry a of the error is the sum over n of A[a, n] e[n], with e standard normal,
    then all covariances are entries of AA'. This holds A in a factored form, and
    gives three slices of AA', and draws. Independent parts add.

    Examples
    --------
    One entry at two horizons, whose errors are 3 e1 and 3 e1 + 4 e2:

    >>> loadings = np.array([[3.0, 0], [3, 4]])[..., None, None]
    >>> spread = Scores.uncorrelated(loadings)
    >>> spread.variances().ravel().tolist()
    [9.0, 25.0]
    >>> spread.paths()[0, 0].tolist()
    [[9.0, 9.0], [9.0, 25.0]]
    """

    def variances(self) -> Array:
        """Variance of each entry, shape (horizon, K, J)."""

    def paths(self) -> Array:
        """Each entry's covariance across horizons, shape (K, J, horizon, horizon)."""

    def matrices(self) -> Array:
        """Covariance of each matrix's stacked columns, shape (horizon, JK, JK)."""

    def draws(self, seed: int, count: int) -> Array:
        """Joint normal draws, shape (draw, horizon, K, J). A seed fixes e, whatever A is."""


def white_noise(seed: int, *shape: int) -> Array:
    """Standard normals."""
    return np.random.default_rng(seed).standard_normal(shape)


def convolution_pairs(count: int, first: int) -> list[tuple[slice, slice]]:
    """The pairs (a, h - 1 - a) of the product rule, for h = first, ..., count.

    The second member indexes a sequence that has been reversed.
    """
    return [(slice(0, h), slice(count - h, count)) for h in range(first, count + 1)]


def _gram(vectors: Array) -> Array:
    check_size("The standard errors", *vectors.shape[:-1], vectors.shape[-2], cure=CURE)
    return vectors @ vectors.mT


@dataclass(frozen=True, eq=False)
class Separable:
    """Errors sum_(m, (a, b)) left[a, m] E right[b, m], with E standard normal.

    For each horizon, ``pairs`` holds the a and the b that go with them. Two such
    products have a covariance that splits, so nothing of E's size is built::

        cov((L E R)[i, j], (L* E R*)[k, l]) = (L L*')[i, k] (R' R*)[j, l]

    Examples
    --------
    An AR(1) with rho = 0.5 and a standard error of 0.1. The error of rho^h is the sum
    over a < h of rho^a (0.1 E) rho^(h-1-a), with standard deviation 0.1 h rho^(h-1):

    >>> powers = (0.5 ** np.arange(3)).reshape(3, 1, 1, 1)
    >>> spread = Separable(powers, 0.1 * powers[::-1], convolution_pairs(3, 1))
    >>> np.sqrt(spread.variances()).ravel().round(6).tolist()
    [0.1, 0.1, 0.075]
    """

    left: Array
    right: Array
    pairs: list[tuple[slice, slice]]

    def _flat(self) -> tuple[Array, Array, list[list[slice]]]:
        """Both factors, with (a, m) as one axis, and the pairs to match."""
        terms = self.left.shape[1]
        count = len(self.left) * terms
        left = self.left.reshape(count, *self.left.shape[2:])
        right = self.right.reshape(count, *self.right.shape[2:]).mT
        pairs = [
            [slice(side.start * terms, side.stop * terms) for side in pair]
            for pair in self.pairs
        ]
        return left, right, pairs

    def loadings(self, row: int) -> Array:
        """The loadings on one row of E: (horizon, E's column, K, J)."""
        left, right, pairs = self._flat()
        check_size(
            "The standard errors", len(pairs), left.shape[1], right[0].size, cure=CURE
        )
        products = (np.tensordot(left[a, :, row], right[b], (0, 0)) for a, b in pairs)
        return np.array([product.transpose(2, 0, 1) for product in products])

    def along(self, noises: Array) -> Array:
        """The errors at some values of E: (horizon, value, K, J).

        ``noises`` has shape (J or 1, value, *E's), so each column may have its own.
        """
        left, right, pairs = self._flat()
        shocks = right.shape[1]
        count, neqs = noises.shape[1:3]
        check_size("The standard errors", shocks, count, neqs, len(left), cure=CURE)
        moved = noises.reshape(len(noises), count * neqs, -1) @ right.transpose(1, 2, 0)
        moved = moved.reshape(shocks, count, neqs, len(left))
        products = (
            np.tensordot(left[a], moved[..., b], ((0, 2), (3, 2))) for a, b in pairs
        )
        return np.array([product.transpose(2, 0, 1) for product in products])

    def noise(self, seed: int, count: int) -> Array:
        """Draws of E."""
        return white_noise(seed, count, self.left.shape[-1], self.right.shape[-2])

    def draws(self, seed: int, count: int) -> Array:
        """Joint normal draws."""
        return self.along(self.noise(seed, count)[None]).swapaxes(0, 1)

    def _between(self, wanted: list[tuple[int, int]]) -> Array:
        left, right, pairs = self._flat()
        rows = _gram(left.swapaxes(0, 1))
        columns = _gram(right.swapaxes(0, 1))
        covariances = np.empty((len(wanted), len(rows), len(columns)))
        for out, (h, g) in zip(covariances, wanted):
            first = rows[:, pairs[h][0], pairs[g][0]]
            second = columns[:, pairs[h][1], pairs[g][1]]
            out[...] = np.tensordot(first, second, axes=((1, 2), (1, 2)))
        return covariances

    @property
    def _is_long_convolution(self) -> bool:
        """Whether ``convolved_variances`` applies, and takes the fewest operations."""
        count, terms, neqs, rows = self.left.shape
        columns, shocks = self.right.shape[2:]
        first = count + 1 - len(self.pairs)
        by_fft = terms * (8 * neqs * shocks + (neqs + shocks) * (200 + columns))
        return (
            count > _MANY_HORIZONS
            and by_fft < neqs * rows * columns * shocks
            and (count * terms) ** 2 <= MAX_ELEMENTS
            and self.pairs == convolution_pairs(count, first)
        )

    def variances(self) -> Array:
        """Variance of each entry."""
        if self._is_long_convolution:
            later = convolved_variances(self.left, self.right[::-1].mT)
            return np.pad(later, ((1, 0), (0, 0), (0, 0)))[-len(self.pairs) :]
        left, right, pairs = self._flat()
        if 4 * len(left) <= left.shape[2] * right.shape[2]:
            return self._between([(h, h) for h in range(len(pairs))]).clip(0)
        # Over many horizons E is the smaller thing, so sum the squared loadings on it.
        first, second = (
            side.reshape(len(side), np.prod(side.shape[1:])) for side in (left, right)
        )
        shape = *left.shape[1:], *right.shape[1:]
        loadings = ((first[a].T @ second[b]).reshape(shape) for a, b in pairs)
        return np.array([np.einsum("ikjl,ikjl->ij", x, x) for x in loadings])

    def paths(self) -> Array:
        """Each entry's covariance across horizons."""
        count = len(self.pairs)
        shape = (self.left.shape[2], self.right.shape[3])
        check_size("A joint band", count, count, *shape, cure=CURE)
        first, second = np.tril_indices(count)
        paths = np.empty((count, count, *shape))
        paths[first, second] = paths[second, first] = self._between(
            list(zip(first, second))
        )
        return paths.transpose(2, 3, 0, 1)

    def matrices(self) -> Array:
        """Covariance of each matrix's stacked columns."""
        left, right, pairs = self._flat()
        neqs = left.shape[1]
        shocks = right.shape[1]
        size = _check_dense(len(pairs), neqs * shocks)
        check_size(
            "A dense covariance",
            len(left) * max(neqs, shocks),
            len(left) * max(neqs, shocks),
            cure=CURE,
        )
        rows, columns = (
            np.tensordot(side, side, axes=(2, 2)) for side in (left, right)
        )
        matrices = np.empty((len(pairs), size, size))
        for out, (a, b) in zip(matrices, pairs):
            products = np.tensordot(
                columns[b, :, b], rows[a, :, a], axes=((0, 2), (0, 2))
            )
            out[...] = products.transpose(0, 2, 1, 3).reshape(size, size)
        return matrices


def _check_dense(count: int, size: int) -> int:
    cure = "Use the standard errors (stderr, bse, conf_int), which need no such matrix."
    check_size("A dense covariance", count, size, size, cure=cure)
    return size


@dataclass(frozen=True, eq=False)
class Scores:
    """Errors that are sums of scores, which have the shape (date, K, J) at each horizon.

    Each horizon has its own Newey-West bandwidth. With ``dates`` it has its own rows too,
    and rows on either side of a gap count as neighbours (Datta and Du, 2012).
    """

    scores: Any
    bandwidths: Array
    dates: Sequence[Array] | None = None

    @classmethod
    def uncorrelated(cls, scores: Array) -> Scores:
        """Scores that need no Newey-West lags."""
        return cls(scores, np.zeros(len(scores), dtype=int))

    @property
    def stacked(self) -> Array:
        """All scores in one array, with zeros on the dates that a horizon lacks."""
        if self.dates is None:
            return np.asarray(self.scores)
        every = np.unique(np.concatenate(self.dates))
        shape = len(self.scores), len(every), *self.scores[0].shape[1:]
        check_size("The scores", *shape, cure=CURE)
        aligned = np.zeros(shape)
        for out, scores, dates in zip(aligned, self.scores, self.dates):
            out[np.searchsorted(every, dates)] = scores
        return aligned

    def _rows(self) -> map[Array]:
        return map(bartlett, self.scores, self.bandwidths.tolist())

    def variances(self) -> Array:
        """Variance of each entry."""
        return np.array([np.einsum("tij,tij->ij", rows, rows) for rows in self._rows()])

    def loadings(self) -> Array:
        """Loadings on white noise, with correlations at the widest bandwidth.

        The shape is (K, J, horizon, noise).
        """
        stacked = self.stacked
        rows = bartlett(stacked.swapaxes(0, 1), int(self.bandwidths.max()))
        rows = rows.transpose(2, 3, 1, 0)
        wide = np.einsum("ijht,ijht->ijh", rows, rows)
        own = Scores(stacked, self.bandwidths).variances().transpose(1, 2, 0)
        return rows * np.sqrt(own / np.where(wide > 0, wide, 1))[..., None]

    def paths(self) -> Array:
        """Each entry's covariance across horizons."""
        return _gram(self.loadings())

    def draws(self, seed: int, count: int) -> Array:
        """Joint normal draws."""
        loadings = self.loadings().transpose(3, 2, 0, 1)
        return np.tensordot(white_noise(seed, count, len(loadings)), loadings, 1)

    def matrices(self) -> Array:
        """Covariance of each matrix's stacked columns."""
        _check_dense(len(self.scores), self.scores[0][0].size)
        return np.array(
            [_gram(rows.mT.reshape(len(rows), -1).T) for rows in self._rows()]
        )


@dataclass(frozen=True, eq=False)
class GaussianImpact:
    """Errors ma[h] dP, where P comes from a covariance of ``rows`` Gaussian errors.

    ``derivative`` takes changes in sigma to changes in P. A ``root`` of each shock's covariance
    is a shortcut, taken for all or for the ``shocks`` named. For Cholesky shocks, with
    Theta = ma[h] P, it gives::

        var Theta[i, j] = (Theta[i, j]^2 / 2 + sum_(l > j) Theta[i, l]^2) / rows

    Examples
    --------
    A standard deviation of 2, from 50 rows, has a variance of 4 / (2 * 50):

    >>> errors = GaussianImpact(np.ones((1, 1, 1)), np.array([[4.0]]), 50, lambda x: x / 4)
    >>> round(errors.variances().item(), 6)
    0.04
    """

    ma: Array
    sigma: Array
    rows: float
    derivative: Callable[[Array], Array]
    root: Callable[[int], Array] | None = None
    shocks: list[int] | None = None

    @cached_property
    def _scores(self) -> Scores:
        check_size("The standard errors", self.sigma.size // 2, self.ma.size, cure=CURE)
        changes = gaussian_changes(self.sigma) / np.sqrt(self.rows)
        return Scores.uncorrelated(self.ma[:, None] @ self.derivative(changes))

    def _roots(self, root: Callable[[int], Array]) -> Iterator[Array]:
        shocks = self.shocks or range(len(self.sigma))
        return (self.ma @ root(j) / np.sqrt(self.rows) for j in shocks)

    def variances(self) -> Array:
        """Variance of each entry."""
        if self.root is None:
            return self._scores.variances()
        return np.stack(
            [np.sum(x**2, axis=-1) for x in self._roots(self.root)], axis=-1
        )

    def paths(self) -> Array:
        """Each entry's covariance across horizons."""
        if self.root is None:
            return self._scores.paths()
        return np.stack(
            [_gram(x.swapaxes(0, 1)) for x in self._roots(self.root)], axis=1
        )

    def matrices(self) -> Array:
        """Covariance of each matrix's stacked columns."""
        _check_dense(len(self.ma), self.sigma.size)
        return self._scores.matrices()

    def draws(self, seed: int, count: int) -> Array:
        """Joint normal draws."""
        root = np.linalg.cholesky(self.sigma)
        half = (
            root
            @ white_noise(seed, count, *root.shape)
            @ root.T
            / np.sqrt(2 * self.rows)
        )
        return self.ma @ self.derivative(half + half.mT)[:, None]


@dataclass(frozen=True, eq=False)
class ByVariable:
    """The errors ``first`` for the variables marked, and ``second`` for the others."""

    marked: Array
    first: FactoredCovariance
    second: FactoredCovariance

    def variances(self) -> Array:
        """Variance of each entry."""
        return np.where(
            self.marked[:, None], self.first.variances(), self.second.variances()
        )

    def paths(self) -> Array:
        """Each entry's covariance across horizons."""
        return np.where(
            self.marked[:, None, None, None], self.first.paths(), self.second.paths()
        )

    def matrices(self) -> Array:
        """Not available."""
        raise NotImplementedError("Sum the responses of all variables, or of none.")

    def draws(self, seed: int, count: int) -> Array:
        """Joint normal draws."""
        both = (errors.draws(seed, count) for errors in (self.first, self.second))
        return np.where(self.marked[:, None], *both)


@dataclass(frozen=True, eq=False)
class OfCells:
    """Some rows and columns of another error's matrices."""

    errors: FactoredCovariance
    rows: list[int]
    columns: list[int] | slice

    def variances(self) -> Array:
        """Variance of each entry."""
        return picked(self.errors.variances(), self.rows, self.columns)

    def paths(self) -> Array:
        """Each entry's covariance across horizons."""
        return self.errors.paths()[self.rows][:, self.columns]

    def matrices(self) -> Array:
        """Not available."""
        raise NotImplementedError("Take the covariance of all responses.")

    def draws(self, seed: int, count: int) -> Array:
        """Joint normal draws."""
        return picked(self.errors.draws(seed, count), self.rows, self.columns)


@dataclass(frozen=True, eq=False)
class Scaled:
    """A share of another error's covariances."""

    errors: FactoredCovariance
    share: float

    def variances(self) -> Array:
        """Variance of each entry."""
        return self.share * self.errors.variances()

    def paths(self) -> Array:
        """Each entry's covariance across horizons."""
        return self.share * self.errors.paths()

    def matrices(self) -> Array:
        """Covariance of each matrix's stacked columns."""
        return self.share * self.errors.matrices()

    def draws(self, seed: int, count: int) -> Array:
        """Joint normal draws."""
        return np.sqrt(self.share) * self.errors.draws(seed, count)
