"""Impact matrices: their sizes, their zeros, and the shocks that they imply."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.linalg import Array, diagonal, whitener


def cleaned(impact: Array, sigma: Array) -> Array:
    """An impact matrix with zeros in place of rounding errors, so that they stay zero."""
    return np.where(
        np.abs(impact) < 1e-12 * np.sqrt(diagonal(sigma))[..., None], 0, impact
    )


def shock_filter(impact: Array, sigma: Array) -> Array:
    """What takes rows of residuals to shocks: Sigma^-1 P (P' Sigma^-1 P)^-1.

    That is the inverse of P' where P is square, whether or not PP' is Sigma.
    """
    white = whitener(sigma)
    columns = white @ impact
    return white.mT @ np.linalg.solve(columns.mT @ columns, columns.mT).mT


def resized_changes(
    impact: Array, changes: Array, own: Sequence[int], size: float | None
) -> Array:
    """The changes in ``resized``, for these changes in the impact matrix."""
    if size is None:
        return changes
    cells = list(own), np.arange(len(own))
    moves = impact[cells]
    moved = (
        (changes - impact * changes[:, None, cells[0], cells[1]] / moves) / moves * size
    )
    moved[:, cells[0], cells[1]] = 0
    return moved


def resized(impact: Array, own: Sequence[int], size: float | None) -> Array:
    """Each column scaled to move its own variable by ``size``, if that is given."""
    if size is None:
        return impact
    moves = impact[..., list(own), np.arange(len(own))]
    return impact / moves[..., None, :] * size
