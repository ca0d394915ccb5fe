"""Least squares with a diagonal quadratic penalty: the kernel of every ridge."""

import numpy as np

from ..data.design import Regression
from ..data.limits import check_size
from ..data.linalg import Array, diagonal, triangular_factor


def _augmented_factor(
    root: Array, penalty: Array, targets: Array
) -> tuple[Array, Array]:
    """R of [[root, targets], [sqrt(penalty), 0]], and a mask of the free columns.

    A coefficient with an infinite penalty has its column zeroed.
    """
    groups, width = penalty.shape[-2:]
    columns = width + targets.shape[-1]
    cure = "Use fewer series or lags, or penalties that all equations share."
    check_size("Penalties by equation", groups, 2 * width, columns, cure=cure)
    free = np.isfinite(penalty)
    batch = np.broadcast_shapes(root.shape[:-2], penalty.shape[:-2])
    stacked = np.zeros((*batch, groups, 2 * width, columns))
    stacked[..., :width, :width] = root[..., None, :width, :width] * free[..., None, :]
    stacked[..., :width, width:] = targets
    rows = np.arange(width)
    stacked[..., width + rows, rows] = np.sqrt(np.where(free, penalty, 1.0))
    return triangular_factor(stacked), free


def surprise(regression: Regression, center: Array) -> Array:
    """The rotated targets less what the centre predicts: root'surprise = C - Gamma B0."""
    width = center.shape[-1]
    predicted = regression.root[..., :width, :width] @ center.mT
    return regression.rotated[..., :width, :] - predicted


def penalized_solve(root: Array, penalty: Array, targets: Array) -> Array:
    """Minimise ||targets - root b||^2 + b' diag(penalty) b for each target column.

    ``penalty`` has one row for all equations or one for each. The result has shape
    (..., equation, regressor).
    """
    groups, width = penalty.shape[-2:]
    grouped = targets[..., None, :, :] if groups == 1 else targets.mT[..., None]
    factor, free = _augmented_factor(root, penalty, grouped)
    top = factor[..., :width, :]
    solution = np.linalg.solve(top[..., :width], top[..., width:]) * free[..., None]
    return solution[..., 0, :, :].mT if groups == 1 else solution[..., 0]


def penalized_inverse(root: Array, penalty: Array) -> Array:
    """Q = (Gamma + diag(penalty))^-1 for each row of ``penalty``."""
    factor, free = _augmented_factor(root, penalty, np.empty((penalty.shape[-1], 0)))
    inverse = np.linalg.inv(factor) * free[..., None]
    return inverse @ inverse.mT


def penalized_fit(root: Array, penalty: Array, targets: Array) -> tuple[Array, Array]:
    """Per equation, the minimum of ``penalized_solve`` and log|I + Gamma / penalty|."""
    width = penalty.shape[-1]
    factor, free = _augmented_factor(root, penalty, targets.T[..., None])
    squares = diagonal(factor) ** 2
    log_ratio = np.log(squares[:, :width] / np.where(free, penalty, 1.0)).sum(axis=1)
    return squares[:, width], log_ratio
