"""A regression with zeros on some lags."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse.linalg import LinearOperator, cg

from .limits import check_size
from .linalg import Array, triangular_factor, triangular_inverse
from .regression import Regression
from .zeros import (
    Holding,
    following,
    patterns,
    restricted_rows,
    shared_zeros,
)

_MOST_ROUNDS = 2000
_MANY_ZEROS = 300
_NO_MAXIMUM = (
    "Maximum likelihood under the zeros of exclude did not converge. Use fewer lags, or "
    "a shrunk fit such as fit_minnesota."
)


class RestrictedRegression(Regression):
    """``free``'s rows. Least squares here means maximum likelihood under the zeros.

    Past one step the errors overlap, and each equation is fitted alone.
    """

    def __init__(self, free: Regression, mask: Array):
        shared = (
            "horizon terms lagged targets rows width basis kept rank _loadings data x y"
        )
        vars(self).update({name: vars(free)[name] for name in shared.split()})
        self._nested = {}
        self.free = free
        self.mask = mask

    @property
    def factor(self) -> Array:
        """That of the rows."""
        return self.free.factor

    def regressors(self, width: int) -> float:
        """Regressors per equation, on average, of those among the first ``width`` lags."""
        return self.rank + float(np.sum(~self.mask[:, :width])) / len(self.mask)

    @cached_property
    def groups(self) -> list[tuple[Array, Array, Array]]:
        """For each set of equations with the same zeros: they, their lags, a root of Q."""
        return [
            (rows, ~zero, triangular_inverse(triangular_factor(self.root[..., ~zero])))
            for rows, zero in patterns(self.mask)
        ]

    def nested_ols(self, width: int) -> Array:
        """The slopes on the first regressors."""
        if width not in self._nested:
            self._nested[width] = self._estimate(self.mask[:, :width])
        return self._nested[width]

    def _estimate(self, mask: Array) -> Array:
        width = mask.shape[1]
        free = self.free.nested_ols(width)
        if not mask.any():
            return free
        alone = np.where(mask, 0, free)
        if self.horizon == 1 and shared_zeros(mask) is None:
            for draw in np.ndindex(free.shape[:-2]):
                alone[draw] = _iterated_gls(self.factor[draw], free[draw], mask)
            return alone
        for rows, zero in patterns(mask):
            if zero.any() and not zero.all():
                kept = np.flatnonzero(~zero)
                columns = np.append(kept, self.width + np.flatnonzero(rows))
                factor = triangular_factor(self.factor[..., :width, columns])[
                    ..., : len(kept), :
                ]
                found = np.linalg.solve(
                    factor[..., : len(kept)], factor[..., len(kept) :]
                )
                alone[..., np.flatnonzero(rows)[:, None], kept] = found.mT
        if self.horizon > 1:
            return alone
        errors = self.errors(free)
        restricted = restricted_rows(mask)
        others = free + following(errors.mT @ errors, restricted) @ (alone - free)
        return np.where(restricted[:, None], alone, others)

    @cached_property
    def residual_root(self) -> Array:
        """Triangular root of the residuals' cross-products."""
        return triangular_factor(self.errors(self.ols)) * np.sqrt(self.rows)

    def covariance(
        self, products: Array, dof: Array | float, free_dof: Array | float
    ) -> Array:
        """Each of the likelihood's two parts, over its own degrees of freedom."""
        restricted = restricted_rows(self.mask)
        if not restricted.any():
            return super().covariance(products, dof, free_dof)
        loadings = following(products, restricted)
        first = loadings @ products @ loadings.mT
        own_dof = free_dof - (free_dof - np.asarray(dof)) / restricted.mean()
        divided = super().covariance
        total = divided(first, own_dof, 0) + divided(products - first, free_dof, 0)
        return (total + total.mT) / 2

    @cached_property
    def holding(self) -> Holding:
        """From the error of ``free``'s coefficients on ``orthogonal`` to that of these."""
        inverse = np.eye(self.rank + self.width)
        inverse[self.rank :, self.rank :] = self.root_inverse @ self.root_inverse.T
        mask = np.pad(self.mask, ((0, 0), (self.rank, 0)))
        return Holding.jointly(mask, self.sigma, inverse)


class _Dense:
    """For a sigma, the M that is least in GLS's norm and has ``M root' = free`` on the mask."""

    def __init__(self, root: Array, free: Array, mask: Array):
        self._rows, columns = np.nonzero(mask)
        self._normals = root[columns]
        self._among = self._normals @ self._normals.T
        self._wanted = free[mask]

    def __call__(self, sigma: Array) -> Array:
        across = sigma[:, self._rows]
        system = across[self._rows] * self._among
        return across * np.linalg.solve(system, self._wanted) @ self._normals


class _ByGradients:
    """The same by conjugate gradients, with no matrix of a row and a column for each zero.

    Each equation's zeros get an orthonormal basis. The system is then no worse conditioned
    than the errors' correlations, however collinear the lags are.
    """

    def __init__(self, root: Array, free: Array, mask: Array):
        neqs, width = mask.shape
        shape = neqs, int(mask.sum(axis=1).max()), width
        check_size("The zeros", *shape, cure="Use exogenous_block, or fewer lags.")
        self._bases = np.zeros(shape)
        self._wanted = np.zeros(shape[:2])
        for i in np.flatnonzero(mask.any(axis=1)):
            basis, triangle = np.linalg.qr(root[mask[i]].T)
            count = len(triangle)
            self._bases[i, :count] = basis.T
            self._wanted[i, :count] = solve_triangular(triangle, free[i, mask[i]], "T")
        self._last = np.zeros(self._wanted.size)

    def __call__(self, sigma: Array) -> Array:
        scale = np.sqrt(sigma.diagonal())[:, None]
        correlations = sigma / scale / scale.T

        def moved(multipliers: Array) -> Array:
            rows = multipliers.reshape(len(scale), 1, -1) @ self._bases
            return correlations @ rows[:, 0]

        system = LinearOperator(
            2 * self._last.shape,
            lambda x: (self._bases @ moved(x)[..., None]).ravel(),
            dtype=float,
        )
        wanted = (self._wanted / scale).ravel()
        self._last, failure = cg(system, wanted, self._last, rtol=1e-13)
        if failure:
            raise ValueError(_NO_MAXIMUM)
        return scale * moved(self._last)


def _iterated_gls(factor: Array, free: Array, mask: Array) -> Array:
    """GLS at the last round's residual covariance, until the fitted values stand still."""
    neqs, width = mask.shape
    root = triangular_inverse(factor[:width, :width])
    # In these coordinates, moving off least squares adds M M' to the residual covariance.
    step = (_ByGradients if mask.sum() > _MANY_ZEROS else _Dense)(root, free, mask)
    least = factor[width:, -neqs:].T @ factor[width:, -neqs:]
    moved = np.zeros(free.shape)
    for _ in range(_MOST_ROUNDS):
        sigma = least + moved @ moved.T
        before = moved
        moved = step(sigma)
        if (((moved - before) ** 2).sum(axis=1) <= 1e-18 * sigma.diagonal()).all():
            return np.where(mask, 0, free - moved @ root.T)
    raise ValueError(_NO_MAXIMUM)
