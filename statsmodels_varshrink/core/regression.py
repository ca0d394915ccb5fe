"""One horizon's regression, and the equation that it gives."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .linalg import (
    Array,
    above_diagonal,
    independent_columns,
    triangular_factor,
    triangular_inverse,
    triangular_solve,
)
from .records import stored_as
from .zeros import Holding


@stored_as("equation")
@dataclass(frozen=True, eq=False)
class Equation:
    """y(t+h) = slopes x(t) + terms d(t), with d(t) from ``direct_terms``."""

    horizon: int
    slopes: Array
    terms: Array


class Regression:
    """One horizon's regression, with the deterministic terms partialled out.

    All is read from one triangular factor of [x, y] / sqrt(rows)::

        [[root, rotated],      Gamma = root' root,    slopes' = root^-1 rotated
         [0,    rest   ]]      residual cross-products = rows * rest' rest

    A shorter lag order uses the leading rows and columns of ``root``.

    Attributes
    ----------
    terms, lagged, targets : ndarray
        The raw blocks.
    basis : ndarray
        Orthonormal basis of ``terms``; ``kept`` marks the columns that span it.
    x, y : ndarray
        The residualised lags and targets.

    Examples
    --------
    The line through (0, 1), (1, 4), (2, 5) and (3, 6) is 1.6 + 1.6 x:

    >>> x = np.arange(4.0)[:, None]
    >>> line = Regression(1, np.ones((4, 1)), x, np.array([[1.0], [4], [5], [6]]))
    >>> equation = line.equation(line.ols)
    >>> np.hstack([equation.terms, equation.slopes]).round(6).tolist()
    [[1.6, 1.6]]
    """

    def __init__(self, horizon: int, terms: Array, lagged: Array, targets: Array):
        self.horizon = horizon
        self.terms = terms
        self.lagged = lagged
        self.targets = targets
        self.rows, self.width = lagged.shape[-2:]
        self.basis, self.kept = independent_columns(terms)
        self.rank = self.basis.shape[1]
        self._nested: dict[int, Array] = {}
        self.data = np.concatenate([lagged, targets], axis=-1)
        self._loadings = self.basis.T @ self.data
        if self.rank == 1 and not np.ptp(self.basis):  # An intercept alone.
            self.data -= self.basis[0] * self._loadings
        else:
            self.data -= self.basis @ self._loadings
        self.x = self.data[..., : self.width]
        self.y = self.data[..., self.width :]

    def regressors(self, width: int) -> float:
        """Regressors per equation, with the first ``width`` lags."""
        return self.rank + width

    @property
    def df_resid(self) -> float:
        """Rows less regressors."""
        return self.rows - self.regressors(self.width)

    @property
    def groups(self) -> list[tuple[Array, Array, Array]]:
        """For each set of equations with the same regressors: they, their lags, a root of Q."""
        every = np.ones(self.y.shape[-1], dtype=bool)
        return [(every, np.ones(self.width, dtype=bool), self.root_inverse)]

    @property
    def holding(self) -> Holding | None:
        """What any zeros do to the error of the coefficients on ``orthogonal``."""
        return None

    def covariance(
        self, products: Array, dof: Array | float, free_dof: Array | float
    ) -> Array:
        """Residuals' cross-products over their degrees of freedom. ``free_dof`` ignores zeros."""
        return products / np.asarray(self.rows - dof)[..., None, None]

    def errors(self, slopes: Array) -> Array:
        """Residuals of some slopes, in orthonormal coordinates, over the root of the rows."""
        factor = self.factor
        return factor[..., self.width :] - factor[..., : slopes.shape[-1]] @ slopes.mT

    @cached_property
    def factor(self) -> Array:
        """Triangular R with R'R = [x, y]'[x, y] / rows. Lag orders nest in it."""
        if self.data.ndim > 2 and self.df_resid >= self.y.shape[-1]:
            # Bootstrap draws can spare the digits, and this is several times faster.
            with suppress(np.linalg.LinAlgError):
                return np.linalg.cholesky(self.data.mT @ self.data / self.rows).mT
        return triangular_factor(self.data) / np.sqrt(self.rows)

    @property
    def root(self) -> Array:
        """Triangular root of Gamma = x'x / rows."""
        return self.factor[..., : self.width, : self.width]

    @property
    def rotated(self) -> Array:
        """The targets in the orthonormal coordinates of x: ``root @ ols.T``."""
        return self.factor[..., : self.width, self.width :]

    @cached_property
    def root_inverse(self) -> Array:
        """Inverse of ``root``."""
        return triangular_inverse(self.root)

    def nested_ols(self, width: int) -> Array:
        """Least-squares slopes on the first regressors: (..., equation, regressor)."""
        if width not in self._nested:
            root = self.root[..., :width, :width]
            targets = self.rotated[..., :width, :]
            solution = (
                triangular_solve(root, targets)
                if root.ndim > 2
                else triangular_inverse(root) @ targets
            )
            self._nested[width] = solution.mT
        return self._nested[width]

    @property
    def ols(self) -> Array:
        """Least-squares slopes on all the lags."""
        return self.nested_ols(self.width)

    @cached_property
    def ols_residuals(self) -> Array:
        """Least-squares residuals."""
        return self.y - self.x @ self.ols.mT

    @property
    def residual_root(self) -> Array:
        """Triangular root of the least-squares residuals' cross-products."""
        return self.factor[..., self.width :, self.width :] * np.sqrt(self.rows)

    @cached_property
    def sigma(self) -> Array:
        """Least-squares residual covariance, with divisor rows less regressors."""
        root = self.residual_root
        return self.covariance(
            root.mT @ root, self.regressors(self.width), self.rank + self.width
        )

    @cached_property
    def _from_basis(self) -> Array:
        """Maps coordinates in ``basis`` to coefficients on ``terms``."""
        inverse = np.zeros((len(self.kept), self.rank))
        loadings = (self.basis.T @ self.terms)[:, self.kept]
        inverse[self.kept] = triangular_inverse(loadings * above_diagonal(self.rank))
        return inverse

    @cached_property
    def orthogonal(self) -> Array:
        """The regressors with terms orthonormal (mean square one), then x."""
        return np.hstack([self.basis * np.sqrt(self.rows), self.x])

    @cached_property
    def orthonormal(self) -> Array:
        """An orthonormal basis of all the regressors."""
        return np.hstack([self.basis, self.x @ self.root_inverse / np.sqrt(self.rows)])

    @property
    def on_terms(self) -> Array:
        """The coefficients of each lag on the terms."""
        return self._from_basis @ self._loadings[..., : self.width]

    @cached_property
    def to_orthogonal(self) -> Array:
        """Matrix that takes a raw row (terms, lags) to ``orthogonal`` coordinates.

        It also takes coefficients on ``orthogonal`` to coefficients on raw rows.
        """
        terms = len(self.kept)
        matrix = np.eye(terms + self.width, self.rank + self.width, self.rank - terms)
        matrix[:terms, : self.rank] = self._from_basis * np.sqrt(self.rows)
        matrix[:terms, self.rank :] = -self.on_terms
        return matrix

    def pad(self, slopes: Array) -> Array:
        """Slopes of a shorter lag order, with zeros on the other lags."""
        padded = np.zeros((*slopes.shape[:-1], self.width))
        padded[..., : slopes.shape[-1]] = slopes
        return padded

    def equation(self, slopes: Array) -> Equation:
        """Complete these slopes with least-squares deterministic coefficients."""
        slopes = self.pad(slopes)
        lags = self._loadings[..., : self.width]
        targets = self._loadings[..., self.width :]
        terms = self._from_basis @ (targets - lags @ slopes.mT)
        return Equation(self.horizon, slopes, terms.mT)

    def residuals(self, equation: Equation) -> Array:
        """In-sample errors of an equation for this horizon."""
        fitted = self.lagged @ equation.slopes.mT + self.terms @ equation.terms.mT
        return self.targets - fitted

    def summed(self, equation: Equation, rows: Array) -> Array:
        """``rows @ residuals``, without building the residuals of each equation in a stack."""
        lagged = rows @ self.lagged @ equation.slopes.mT
        return rows @ self.targets - lagged - rows @ self.terms @ equation.terms.mT
