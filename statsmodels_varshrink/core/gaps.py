"""What is left unknown about cells that were filled, and rows that carry it.

EM needs the expected moments: those of the filled rows, plus the gaps' covariance
(Shumway and Stoffer, 1982). Stretching the rows until they have those moments lets every
estimator, criterion and error read them as it reads any rows.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from .linalg import Array
from .records import stored_as


@stored_as("gaps")
@dataclass(frozen=True, eq=False)
class Gaps:
    """The covariances of pairs of filled cells, given all the data.

    Attributes
    ----------
    rows, variables : ndarray
        Each pair's cells, with shape (2, pair). Both orders of a pair are listed.
    """

    rows: Array
    variables: Array
    covariances: Array

    def matches(self, neqs: int) -> bool:
        """Whether it could belong to so many series, as a damaged file's may not."""
        whole = self.rows.dtype.kind == self.variables.dtype.kind == "i"
        return bool(
            whole
            and self.rows.shape == self.variables.shape == (2, self.covariances.size)
            and np.isin(self.variables, range(neqs)).all()
        )

    def since(self, first: int) -> Gaps:
        """The same, with rows counted from this one."""
        return replace(self, rows=self.rows - first)

    def moments(self, lags: int, horizon: int, neqs: int, weights: Array) -> Array:
        """The weighted sum over a regression's rows of the covariance of [x(t), y(t+h)]."""
        size = neqs * (lags + 1)
        total = np.zeros(size * size)
        for slot, ahead in enumerate([*range(0, -lags, -1), horizon]):
            origin = self.rows[0] - ahead
            back = origin - self.rows[1]
            other = np.where(back == -horizon, lags, back)
            row = origin - (lags - 1)
            used = ((back >= 0) & (back < lags)) | (back == -horizon)
            used &= (row >= 0) & (row < len(weights))
            cells = (
                (slot * neqs + self.variables[0]) * size
                + other * neqs
                + self.variables[1]
            )
            total += np.bincount(
                cells[used], self.covariances[used] * weights[row[used]], len(total)
            )
        return total.reshape(size, size)


def unblurred(
    gaps: Gaps, slopes: Array, sigma: Array, residuals: Array, scale: Array
) -> Array:
    """Residuals whose covariance with an outside series is that of the errors.

    After a gap a residual is only its mean given the data. With V what is unknown of it,
    that keeps the share I - V Sigma^-1 of any such covariance, which is undone here.
    """
    neqs, width = slopes.shape
    lags = width // neqs
    cells = gaps.rows * neqs + gaps.variables
    size = max(cells.max() + 1, (len(residuals) + lags) * neqs)
    unknown = sparse.csr_matrix((gaps.covariances, tuple(cells)), (size, size))
    oldest_first = slopes.reshape(neqs, lags, neqs)[:, ::-1].reshape(neqs, width)
    rows = (
        np.setdiff1d(gaps.rows[0, :, None] + np.arange(1, lags + 1), gaps.rows[0])
        - lags
    )
    result = residuals.copy()
    for row in rows[(rows >= 0) & (rows < len(residuals))]:
        window = slice(row * neqs, row * neqs + width)
        variance = (
            oldest_first @ (unknown[window, window] @ oldest_first.T) / scale[row] ** 2
        )
        result[row] = sigma @ np.linalg.solve(sigma - variance, residuals[row])
    return result


def stretch(data: Array, extra: Array) -> Array:
    """What to add to rows Z for the moments Z'Z + extra: Z ((I + (Z'Z)^-1 extra)^1/2 - I).

    With more columns than rows, only the directions that the rows span are stretched.

    Examples
    --------
    >>> stretch(np.array([[3.0], [0.0]]), np.array([[16.0]])).round(6).ravel().tolist()
    [2.0, 0.0]
    """
    scale = np.linalg.norm(data, axis=0).clip(1e-300)
    left, singular, right = np.linalg.svd(data / scale, full_matrices=False)
    kept = singular > 1e-10 * singular[0]
    white = right[kept] / singular[kept, None] / scale
    values, vectors = np.linalg.eigh(white @ extra @ white.T)
    growth = (vectors * (np.sqrt(1 + values.clip(0)) - 1)) @ vectors.T
    return left[:, kept] @ (growth @ (singular[kept, None] * right[kept] * scale))
