"""Forecasts that keep some values within ranges.

As with exact conditions, only the shocks that may move are told. Each path keeps its other
shocks, its coefficients and its scale. The movers' few combinations that decide the ranged
values, given the exact conditions, are then drawn again as truncated normals.
"""

from __future__ import annotations

import numpy as np

from ...core.conditions import Conditions
from ...core.limits import check_size
from ...core.linalg import Array, diagonal
from .truncated import truncated_normals

PATHS = 4000


def redrawn(
    rows: Array,
    ranges: Conditions,
    paths: Array,
    shocks: Array,
    factors: Array,
    rng: np.random.Generator,
) -> Array:
    """The change in each path's shocks that brings it within the ranges: (path, shock).

    Parameters
    ----------
    rows : ndarray
        The loadings on the shocks of the exact conditions, and then of the ranges: the same
        for all paths, or a matrix each.
    paths, shocks : ndarray
        Paths that meet the exact conditions, and the shocks that they were drawn with.
    factors : ndarray
        Each path's standard deviation of those shocks.
    """
    check_size(
        "The ranges", 4, len(paths), len(ranges), len(ranges), cure="Use fewer ranges."
    )
    basis, triangle = np.linalg.qr(rows.mT)
    own = slice(-len(ranges), None)
    signs = np.sign(diagonal(triangle))[..., None, own]
    basis = basis[..., own] * signs
    root = triangle[..., own, own].mT * signs
    before = shocks[:, None] @ basis
    rest = ranges.of(paths) - (before @ root.mT)[:, 0]
    lower, upper = (
        (side - rest) / factors[:, None] for side in (ranges.values, ranges.uppers)
    )
    after = truncated_normals(root, lower, upper, rng) * factors[:, None]
    return ((after[:, None] - before) @ basis.mT)[:, 0]
