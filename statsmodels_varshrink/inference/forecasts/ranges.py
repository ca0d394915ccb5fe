"""Forecasts that keep some values within ranges.

As with exact conditions, only the shocks that may move are told. Each path keeps its other
shocks, its coefficients and its scale. The movers' few combinations that decide the ranged
values, given the exact conditions, are then drawn again as truncated normals.
"""

from __future__ import annotations

import numpy as np

from ...core.conditions import Conditions
from ...core.limits import MAX_RANGES, check_size
from ...core.linalg import Array, diagonal
from .truncated import truncated_normals

PATHS = 4000


def check_ranges(ranges: Conditions, cells: int) -> None:
    """Refuse ranges that are too many, or paths of too many cells, before any is drawn."""
    if len(ranges) > MAX_RANGES:
        raise ValueError(
            f"The conditions have {len(ranges):,} ranges, and the limit is {MAX_RANGES}. "
            "Give ranges for fewer dates, or use fewer steps."
        )
    cure = "Use fewer steps, or exact conditions."
    check_size("The paths within the ranges", PATHS // 2, cells, cure=cure)


def directions(rows: Array, count: int) -> tuple[Array, Array]:
    """The combinations of shocks that decide the last so many rows, and their effect on those.

    ``rows`` are the loadings of the exact conditions and then of the ranges, as one matrix or a
    stack. The combinations are orthonormal columns, and their effect is lower triangular.
    """
    basis, triangle = np.linalg.qr(rows.mT)
    own = slice(-count, None)
    signs = np.sign(diagonal(triangle))[..., None, own]
    return basis[..., own] * signs, triangle[..., own, own].mT * signs


def moves(
    root: Array,
    ranges: Conditions,
    paths: Array,
    before: Array,
    factors: Array,
    rng: np.random.Generator,
) -> Array:
    """The change in those combinations that brings each path within the ranges.

    Parameters
    ----------
    root : ndarray
        Their effect on the ranged values: the same for all paths, or a matrix each.
    paths, before : ndarray
        Paths that meet the exact conditions, and the combinations that they were drawn with.
    factors : ndarray
        Each path's standard deviation of those.
    """
    rest = ranges.of(paths) - (before[:, None] @ root.mT)[:, 0]
    lower, upper = (
        (side - rest) / factors[:, None] for side in (ranges.values, ranges.uppers)
    )
    return truncated_normals(root, lower, upper, rng) * factors[:, None] - before


def redrawn(
    rows: Array,
    ranges: Conditions,
    paths: Array,
    shocks: Array,
    factors: Array,
    rng: np.random.Generator,
) -> Array:
    """``moves`` in terms of all the ``shocks``, where each path has its own ``rows``."""
    basis, root = directions(rows, len(ranges))
    before = (shocks[:, None] @ basis)[:, 0]
    return (basis @ moves(root, ranges, paths, before, factors, rng)[..., None])[..., 0]
