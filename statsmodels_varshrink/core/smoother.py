"""The Kalman smoother of a VAR with gaps, in its precision form.

The gaps enter the standardised residuals linearly, so their distribution given the data has a
banded precision matrix (Chan and Jeliazkov, 2009). Work then grows with the number of
gaps, where a filter's grows with the rows times the cube of the series and lags.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu, spsolve

from .design import lag_matrix, with_earlier
from .gaps import Gaps
from .limits import check_size
from .linalg import Array, whitener
from .regression import Equation

_CURE = "Drop the series with most gaps."


class Smoother:
    """The distribution of the ``free`` cells of ``y``, which holds any guess in them.

    ``terms`` and ``scale`` have a row for each of y's after the first lags. Those first
    rows have no equation of their own, and stay as they are. If the equation has more lags
    than those, the first row stands in for the rows before it.
    """

    def __init__(
        self,
        equation: Equation,
        sigma: Array,
        y: Array,
        free: Array,
        terms: Array,
        scale: Array,
    ):
        neqs = y.shape[1]
        first = len(y) - len(terms)
        self.lags = lags = equation.slopes.shape[1] // neqs
        self._y = y
        dates, self._variables = np.nonzero(free[first:])
        self._dates = dates + first
        check_size("The gaps", len(dates), lags + 1, neqs, cure=_CURE)
        scale = np.broadcast_to(scale, (len(terms), neqs))
        white = whitener(sigma)
        self._deviations = np.sqrt(np.diag(sigma))[self._variables]
        lagged = lag_matrix(with_earlier(y, lags - first), lags)[:-1]
        fitted = lagged @ equation.slopes.T + terms @ equation.terms.T
        self._residuals = ((y[first:] - fitted) / scale @ white.T).ravel()
        self._log_scale = np.log(scale / np.diag(white)).sum()
        polynomial = np.hstack([np.eye(neqs), -equation.slopes]).T.reshape(
            -1, neqs, neqs
        )
        cells, lag = np.nonzero(dates[:, None] + np.arange(lags + 1) < len(terms))
        rows = dates[cells] + lag
        effects = polynomial[lag, self._variables[cells]] / scale[rows] @ white.T
        places = (rows[:, None] * neqs + np.arange(neqs)).ravel(), cells.repeat(neqs)
        self._jacobian = sparse.csr_matrix(
            ((effects * self._deviations[cells, None]).ravel(), places),
            (self._residuals.size, len(dates)),
        )
        self._precision = (self._jacobian.T @ self._jacobian).tocsc()

    @cached_property
    def mean(self) -> Array:
        """The series, with each free cell at its mean given all else."""
        y = self._y.copy()
        if len(self._dates):
            step = spsolve(self._precision, self._jacobian.T @ self._residuals)
            y[self._dates, self._variables] -= self._deviations * step
        return y

    def log_likelihood(self) -> float:
        """The Gaussian log density of the observed cells, given the first rows.

        It is the density of all cells, with the free ones at their mean, over the density
        of those given the rest.
        """
        squares = self._residuals @ self._residuals
        constant = self._log_scale - np.log(self._deviations).sum()
        if len(self._dates):
            factor = splu(self._precision)
            slope = self._jacobian.T @ self._residuals
            squares -= slope @ factor.solve(slope)
            constant += np.log(np.abs(factor.U.diagonal())).sum() / 2
        observed = self._residuals.size - len(self._dates)
        return float(-(observed * np.log(2 * np.pi) + squares) / 2 - constant)

    def gaps(self, reach: int) -> Gaps | None:
        """The covariances of the cells that are at most ``reach`` rows apart."""
        dates = self._dates
        if not len(dates):
            return None
        reach = max(reach, self.lags)
        near = np.searchsorted(dates, dates + reach, "right") - np.arange(len(dates))
        size = max(int(near.max()), 64)
        check_size("The gaps' covariance", len(dates), 3 * size, cure=_CURE)
        inverse = _near_inverse(self._precision, size)
        kept = (np.abs(dates[inverse.row] - dates[inverse.col]) <= reach) & (
            inverse.data != 0
        )
        cells = np.array([inverse.row[kept], inverse.col[kept]])
        covariances = inverse.data[kept] * self._deviations[cells].prod(axis=0)
        return Gaps(dates[cells], self._variables[cells], covariances)


def _near_inverse(matrix: sparse.csc_matrix, size: int) -> sparse.coo_matrix:
    """The three middle diagonals of blocks of the inverse of a matrix that has no others."""
    blocks = [slice(start, start + size) for start in range(0, matrix.shape[0], size)]
    inverses = []
    gains = []
    carried: Array | float = 0.0
    for block, after in zip(blocks, [*blocks[1:], slice(0)]):
        inverses.append(np.linalg.inv(matrix[block, block].toarray() - carried))
        coupling = matrix[block, after].toarray()
        gains.append(inverses[-1] @ coupling)
        carried = coupling.T @ gains[-1]
    parts = []
    later = np.empty((0, 0))
    for block, own, gain in zip(blocks[::-1], inverses[::-1], gains[::-1]):
        between = -gain @ later
        later = own - between @ gain.T
        first = block.start
        second = block.stop
        parts += [
            (later, first, first),
            (between, first, second),
            (between.T, second, first),
        ]
    places = np.hstack(
        [np.indices(part.shape).reshape(2, -1) + [[i], [j]] for part, i, j in parts]
    )
    values = np.concatenate([part.ravel() for part, _, _ in parts])
    return sparse.coo_matrix((values, tuple(places)), matrix.shape)
