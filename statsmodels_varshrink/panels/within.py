"""Taking entity and time effects out of the rows in use, exactly in an unbalanced panel too."""

from __future__ import annotations

import numpy as np

from ..core.limits import check_size
from ..core.linalg import DEPENDENT, Array


class Within:
    """The projection off each entity's own ``terms``, and off ``dated`` times a dummy per date.

    Arrays are indexed (entity, date, column), and results are zero outside ``used``. Time
    effects come from their own normal equations, once the entity effects are out.

    Attributes
    ----------
    ranks : list of int
        The number of entity effects, and of further time effects.

    Examples
    --------
    >>> ones = np.ones((1, 3, 1))
    >>> within = Within(np.array([[True, True, False]]), ones, None)
    >>> within(np.array([[[1.0], [3], [9]]])).ravel().round(6).tolist()
    [-1.0, 1.0, 0.0]
    """

    def __init__(self, used: Array, terms: Array, dated: Array | None):
        self.used = used
        self._mask = used[..., None].astype(float)
        self._basis = basis = np.ascontiguousarray((terms * self._mask).mT)
        self.ranks = [0, 0]
        for j in range(basis.shape[1]):
            column = basis[:, j : j + 1]
            before = column @ column.mT
            for _ in range(2 if j else 0):
                column -= column @ basis[:, :j].mT @ basis[:, :j]
            left = column @ column.mT if j else before
            is_new = left > DEPENDENT**2 * before
            column /= np.sqrt(np.where(is_new, left, np.inf))
            self.ranks[0] += int(is_new.sum())
        self._dated = None if dated is None else dated * self._mask
        if self._dated is not None:
            self._root = self._time_root(self._dated)
            self.ranks[1] = len(self._root)

    def _time_root(self, dated: Array) -> Array:
        """A root of the pseudo-inverse of the time dummies' cross-products."""
        _, dates, states = dated.shape
        size = dates * states
        cure = "Use fewer dates, or effects='entity'."
        check_size("The time effects", size, size, cure=cure)
        self._cross = (self._basis[..., None] * dated[:, None]).reshape(-1, size)
        blocks = np.einsum("its,itr->tsr", dated, dated)
        own = np.einsum("tsr,tu->tsur", blocks, np.eye(dates)).reshape(size, size)
        values, vectors = np.linalg.eigh(own - self._cross.T @ self._cross)
        kept = values > DEPENDENT * blocks.max()
        return (vectors[:, kept] / np.sqrt(values[kept])).T

    def _loadings(self, values: Array) -> tuple[Array, Array | None]:
        """Coordinates in orthonormal bases of the entity effects, and of the time effects."""
        own = self._basis @ values
        if self._dated is None:
            return own, None
        count = values.shape[2]
        sums = self._dated.transpose(1, 2, 0) @ values.swapaxes(0, 1)
        sums = sums.reshape(-1, count) - self._cross.T @ own.reshape(-1, count)
        return own, self._root @ sums

    def __call__(self, values: Array) -> Array:
        """Finite values, less their effects."""
        own, common = self._loadings(values)
        left = values * self._mask
        if common is not None and self._dated is not None:
            effects = self._root.T @ common
            own = own - (self._cross @ effects).reshape(own.shape)
            effects = effects.reshape(*self._dated.shape[1:], -1)
            left -= (self._dated.swapaxes(0, 1) @ effects).swapaxes(0, 1)
        for j in range(own.shape[1]):
            left -= self._basis[:, j, :, None] * own[:, None, j]
        return left

    def summed(self, values: Array, weights: Array) -> Array:
        """Weighted sums over entities, of the values less their entity effects."""
        own = (self._basis @ values).reshape(-1, values.shape[2])
        cross = (self._basis * weights[:, None]).reshape(-1, weights.shape[1])
        return np.einsum("it,itj->tj", weights, values) - cross.T @ own

    def explained(self, values: Array) -> Array:
        """What the effects take from the columns' cross-products on the rows in use."""
        own, common = self._loadings(values)
        own = own.reshape(-1, values.shape[2])
        return own.T @ own + (0 if common is None else common.T @ common)
