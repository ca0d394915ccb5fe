"""Zeros on lags, and the linear map that puts them on an estimate.

An estimate B whose error has the covariance V, given that its entries z are zero, is
B - V[:, z] V[z, z]^-1 B[z]. For least squares that is GLS, and for a Bayesian fit the
posterior mean. Where V = Sigma x Q and the restricted equations S share their zeros Z, the
likelihood factors. Those equations are fitted without Z, and the others follow their change
by the regression of all errors on S's::

    B - A B[:, Z] Q[Z, Z]^-1 Q[Z, :],    A = Sigma[:, S] Sigma[S, S]^-1
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .limits import check_size
from .linalg import Array, diagonal
from .records import stored_as

_CURE = (
    "Use exogenous_block, or fewer zeros, series or lags. A least-squares fit still has bands with "
    "method='bootstrap' and bias_correction=False, and forecasts with estimation_error=False."
)


@stored_as("zeros")
@dataclass(frozen=True, eq=False)
class Zeros:
    """The lags that do not enter each equation.

    Attributes
    ----------
    block : ndarray
        Marks the series of the exogenous block; there may be none.
    whole : ndarray
        By equation and variable, marks other zeros on every lag.
    cells : ndarray
        Rows of (equation, variable, lag), for zeros on one lag.

    Examples
    --------
    >>> zeros = Zeros(np.array([True, False]), np.zeros((2, 2), bool), np.array([[1, 0, 2]]))
    >>> zeros.mask(2).astype(int).tolist()
    [[0, 1, 0, 1], [0, 0, 1, 0]]
    """

    block: Array
    whole: Array
    cells: Array

    @classmethod
    def of_block(cls, block: Array) -> Zeros:
        """An exogenous block alone."""
        return cls(block, np.zeros(2 * block.shape, bool), np.empty((0, 3), int))

    @property
    def always(self) -> Array:
        """By equation and variable, the zeros on every lag."""
        return self.whole | np.outer(self.block, ~self.block)

    @property
    def is_block(self) -> bool:
        """Whether the block's zeros are all that there are."""
        return not (self.whole.any() or self.cells.size)

    @property
    def holds_ahead(self) -> bool:
        """Whether they hold at every horizon: no excluded series acts through a third."""
        free = ~self.always
        return not (self.cells.size or (free @ free & ~free).any())

    def mask(self, lags: int) -> Array:
        """Marks the zeros among the slopes."""
        mask = np.tile(self.always, lags)
        equation, variable, lag = self.cells[self.cells[:, 2] <= lags].T
        mask[equation, (lag - 1) * len(mask) + variable] = True
        return mask

    def reordered(self, order: list[int]) -> Zeros:
        """The same, for the series in another order."""
        cells = np.column_stack(
            [np.argsort(order)[self.cells[:, :2]], self.cells[:, 2]]
        )
        return Zeros(self.block[order], self.whole[np.ix_(order, order)], cells)

    def matches(self, neqs: int) -> bool:
        """Whether they could belong to so many series, as a damaged file's may not."""
        return bool(
            self.block.dtype == self.whole.dtype == bool
            and self.cells.dtype.kind == "i"
            and (self.block.shape, self.whole.shape) == ((neqs,), (neqs, neqs))
            and self.cells.shape[1:] == (3,)
            and np.isin(self.cells[:, :2], range(neqs)).all()
            and (self.cells[:, 2] > 0).all()
        )


def patterns(mask: Array) -> list[tuple[Array, Array]]:
    """For each distinct row of a mask, the equations that have it, and that row."""
    rows = {row.tobytes(): row for row in mask}
    return [((mask == row).all(axis=1), row) for row in rows.values()]


def restricted_rows(mask: Array) -> Array:
    """Marks the equations that have any zero."""
    return np.count_nonzero(mask, axis=1) > 0


def shared_zeros(mask: Array) -> Array | None:
    """The zeros of every restricted equation, if they all have the same."""
    zero = restricted_rows(mask.T)
    return zero if (mask[restricted_rows(mask)] == zero).all() else None


def following(sigma: Array, restricted: Array) -> Array:
    """A: the regression of all errors on those of the restricted equations."""
    rows = sigma[..., restricted, :]
    loadings = np.zeros(sigma.shape)
    loadings[..., restricted] = np.linalg.solve(rows[..., restricted], rows).mT
    loadings[..., restricted, :] = np.eye(len(restricted))[restricted]
    return loadings


def _dropping(inverse: Array, zero: Array) -> Array:
    """P such that b P is one equation's estimate without these regressors."""
    matrix = np.eye(len(zero))
    moving = zero & (diagonal(inverse) > 0)
    matrix[moving] -= np.linalg.solve(inverse[moving][:, moving], inverse[moving])
    matrix[:, zero] = 0
    return matrix


def _among(mask: Array, sigma: Array, inverse: Array) -> Array:
    """V[z, z], for one Kronecker product."""
    rows, columns = np.nonzero(mask)
    check_size("The zeros", 3, len(rows), len(rows), cure=_CURE)
    return sigma[np.ix_(rows, rows)] * inverse[np.ix_(columns, columns)]


def conditioned(values: Array, mask: Array, sigma: Array, inverse: Array) -> Array:
    """Estimates given the zeros, for V = sigma x inverse. The first and sigma may be stacks.

    Examples
    --------
    Two means whose errors have a correlation of a half. The first is known to be zero:

    >>> sigma = np.array([[1, 0.5], [0.5, 1]])
    >>> mask = np.array([[True], [False]])
    >>> conditioned(np.array([[2.0], [3.0]]), mask, sigma, np.eye(1)).tolist()
    [[0.0], [2.0]]
    """
    if (zero := shared_zeros(mask)) is not None:
        change = values @ _dropping(inverse, zero) - values
        return np.where(
            mask, 0, values + following(sigma, restricted_rows(mask)) @ change
        )
    multipliers = np.zeros(values.shape)
    for draw in np.ndindex(values.shape[:-2]):
        among = _among(mask, sigma[draw], inverse)
        multipliers[draw][mask] = np.linalg.solve(among, values[draw][mask])
    return np.where(mask, 0, values - sigma @ multipliers @ inverse)


@dataclass(frozen=True, eq=False)
class Holding:
    """The map B -> sum_m left[m] B right[m] that puts zeros on an estimate, or on its error."""

    left: Array
    right: Array

    @classmethod
    def by_equation(cls, mask: Array, inverses: Array) -> Holding:
        """Each equation alone, with one Q for all or one each."""
        groups = patterns(mask)
        if len(inverses) > 1:
            groups = list(zip(np.eye(len(mask), dtype=bool), mask))
        return cls(
            np.array([np.diag(1.0 * equations) for equations, _ in groups]),
            np.array(
                [
                    _dropping(inverses[number % len(inverses)], zero)
                    for number, (_, zero) in enumerate(groups)
                ]
            ),
        )

    @classmethod
    def jointly(cls, mask: Array, sigma: Array, inverse: Array) -> Holding:
        """For V = sigma x inverse: ``conditioned``, as a map."""
        restricted = restricted_rows(mask)
        loadings = following(sigma, restricted)
        rest = np.eye(len(mask)) - loadings
        if (zero := shared_zeros(mask)) is not None:
            left = loadings[None]
            right = _dropping(inverse, zero)[None]
        else:
            kept = np.ix_(restricted, restricted)
            inner = cls.general(mask[restricted], sigma[kept][None], inverse[None])
            left = loadings[:, restricted] @ inner.left @ np.eye(len(mask))[restricted]
            right = inner.right
        return cls(
            np.concatenate([left, rest[None]]),
            np.concatenate([right, np.eye(len(inverse))[None]]),
        )

    @classmethod
    def general(cls, mask: Array, sigmas: Array, inverses: Array) -> Holding:
        """For V a sum of Kronecker products. It has a term for each pair of equations."""
        neqs, size = mask.shape
        rows, columns = np.nonzero(mask)
        check_size("The zeros", 2, mask.size, mask.size, cure=_CURE)
        across = np.einsum("mka,mca->kca", sigmas[..., rows], inverses[..., columns])
        scale = np.sqrt(across[rows, columns].diagonal().clip(0))
        usual = np.abs(sigmas[:, rows, rows]).max(axis=0)
        usual *= inverses[:, columns, columns].clip(0).max(axis=0)
        scale[scale <= 1e-10 * np.sqrt(usual)] = np.inf
        among = across[rows, columns] / scale / scale[:, None]
        gains = across / scale @ np.linalg.pinv(among, 1e-14, hermitian=True) / scale
        right = np.eye(neqs)[:, :, None, None] * np.eye(size)
        right[:, rows, columns] -= gains.mT
        right *= ~mask[:, None, None, :]
        left = np.eye(neqs * neqs).reshape(-1, neqs, neqs)
        return cls(left, right.reshape(-1, size, size))

    def __call__(self, values: Array) -> Array:
        """The map's value."""
        return np.sum(self.left @ values @ self.right, axis=0)

    def after(self, left: Array, right: Array) -> tuple[Array, Array]:
        """The factors of this map of sum_m left[m] E right[m]."""
        neqs = left.shape[-1]
        lefts = self.left[:, None] @ left
        outer, inner = np.nonzero(lefts.any(axis=(2, 3)))
        check_size("The zeros", len(outer), right[0].size, cure=_CURE)
        lefts = lefts[outer, inner]
        rights = right[inner] @ self.right[outer]
        if len(lefts) <= neqs * neqs:
            return lefts, rights
        pairs = np.eye(neqs * neqs).reshape(-1, neqs, neqs)
        return pairs, np.tensordot(lefts.reshape(len(lefts), -1), rights, (0, 0))
