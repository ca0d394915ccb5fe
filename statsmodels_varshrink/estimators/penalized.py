"""Least squares with a diagonal quadratic penalty: the kernel of every ridge.

``penalty`` has one row for all equations, or one for each. A coefficient with an
infinite penalty is fixed at zero.
"""

import numpy as np

from ..core.limits import check_size
from ..core.linalg import Array, diagonal, triangular_factor, triangular_solve
from ..core.regression import Regression

_CURE = "Use fewer series or lags, or penalties that all equations share."


def surprise(regression: Regression, center: Array) -> Array:
    """Rotated targets less the centre's fit, so root' surprise = C' - Gamma B0'."""
    width = center.shape[-1]
    predicted = regression.root[..., :width, :width] @ center.mT
    return regression.rotated[..., :width, :] - predicted


class PenalizedSystem:
    """Minimises ||targets - root b||^2 + b' diag(penalty) b for each target column.

    The solution, b = (root' root + diag(penalty))^-1 root' targets, is found by QR as
    least squares on ``root`` stacked over diag(sqrt(penalty)). Each row of the penalty
    keeps only the ``columns`` that it leaves free, so that a hundred autoregressions
    cost a hundred small problems.

    Examples
    --------
    With orthonormal regressors each coefficient is divided by 1 + penalty:

    >>> penalty = np.array([[0, 1, np.inf]])
    >>> system = PenalizedSystem(np.eye(3), penalty, np.full((3, 1), 6.0))
    >>> np.abs(system.solution()).round(6).tolist()
    [[6.0, 3.0, 0.0]]
    >>> round(system.degrees_of_freedom().item(), 6)
    1.5
    """

    def __init__(self, root: Array, penalty: Array, targets: Array | None = None):
        self.groups, self.width = groups, width = penalty.shape[-2:]
        fixed = (
            np.isinf(penalty).reshape(-1, groups, width)[0]
            if width
            else np.zeros((groups, 0), bool)
        )
        self.size = size = int((~fixed).sum(axis=1).max())
        self.columns = np.argsort(fixed, axis=1, kind="stable")[:, :size]
        self._rows = np.arange(groups)[:, None]
        self._free = ~fixed[self._rows, self.columns]
        self._penalty = np.where(
            self._free, penalty[..., self._rows, self.columns], 1.0
        )
        if targets is None:
            targets = np.zeros((width, groups if groups > 1 else 0))
        grouped = targets[..., None, :, :] if groups == 1 else targets.mT[..., None]
        shape = groups, width + size, size + grouped.shape[-1]
        check_size("Penalties by equation", *shape, cure=_CURE)
        stacked = np.zeros(
            (*np.broadcast_shapes(root.shape[:-2], penalty.shape[:-2]), *shape)
        )
        stacked[..., :width, :size] = (
            root[..., :width, self.columns].swapaxes(-2, -3) * self._free[:, None, :]
        )
        stacked[..., :width, size:] = grouped
        stacked[..., width + np.arange(size), np.arange(size)] = np.sqrt(self._penalty)
        self._factor = triangular_factor(stacked)
        self._root = self._factor[..., :size, :size]

    def solution(self) -> Array:
        """The coefficients, shape (..., equation, regressor)."""
        found = triangular_solve(
            self._root, self._factor[..., : self.size, self.size :]
        )
        full = np.zeros((*found.shape[:-2], self.width, found.shape[-1]))
        full[..., self._rows, self.columns, :] = found * self._free[..., None]
        return full[..., 0, :, :].mT if self.groups == 1 else full[..., 0]

    def _inverse_root(self) -> Array:
        return np.linalg.inv(self._root) * self._free[..., None]

    def inverse(self) -> Array:
        """Q = (Gamma + diag(penalty))^-1 for each row of the penalty."""
        check_size("Penalties by equation", self.groups, self.width**2, cure=_CURE)
        root = self._inverse_root()
        columns = self.columns
        full = np.zeros((*root.shape[:-2], self.width, self.width))
        full[..., self._rows[..., None], columns[:, :, None], columns[:, None, :]] = (
            root @ root.mT
        )
        return full

    def degrees_of_freedom(self) -> Array:
        """tr(Q Gamma), averaged over equations."""
        shrunk = self._penalty * np.sum(self._inverse_root() ** 2, axis=-1)
        return np.sum(self._free - shrunk, axis=-1).mean(axis=-1)

    def evidence(self) -> tuple[Array, Array]:
        """For each equation's own row: the minimum, and log|I + Gamma / penalty|."""
        squares = diagonal(self._factor) ** 2
        return squares[:, self.size], np.log(
            squares[:, : self.size] / self._penalty
        ).sum(axis=1)
