"""Standard normal vectors, given that some linear functions of them lie in ranges.

Rejection fails for an unlikely range. This is Gibbs sampling, with a chain for each draw.
Updating one normal at a time moves well along correlated functions in wide ranges, and one
function at a time moves well in narrow ones, so each sweep does both.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from ...core.linalg import Array
from ...core.progress import counted

_SWEEPS = 30


def _log_tails(lower: Array, upper: Array) -> tuple[Array, Array, Array]:
    """The sign that puts a range in the lower tail, and the log chances below its ends there."""
    sign = np.where(lower > -upper, -1, 1)
    low = special.log_ndtr(np.where(sign > 0, lower, -upper))
    high = special.log_ndtr(np.where(sign > 0, upper, -lower))
    return sign, low, high


def between(lower: Array, upper: Array, rng: np.random.Generator) -> Array:
    """Standard normals within limits, by inversion in logs, which holds far in the tails.

    Each is from its own slice of the probabilities, which steadies their mean.

    Examples
    --------
    >>> draws = between(np.full(1000, 40.0), np.full(1000, np.inf), np.random.default_rng(0))
    >>> round(draws.mean().item(), 3)
    40.025
    """
    sign, low, high = _log_tails(lower, upper)
    shares = (rng.permutation(len(lower)) + rng.uniform(1e-9, 1, len(lower))) / len(
        lower
    )
    logs = high + np.log(shares + (1 - shares) * np.exp(np.minimum(low - high, 0)))
    return np.clip(sign * special.ndtri_exp(logs), lower, upper)


def _one_by_one(
    root: Array, lower: Array, upper: Array, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Normals e, each drawn in its range given those before; root e; and the ranges' chance."""
    normals = np.zeros(lower.shape)
    values = np.zeros(lower.shape)
    chances = np.ones(len(lower))
    for j in range(lower.shape[1]):
        down, up = (
            (side[:, j] - values[:, j]) / root[..., j, j] for side in (lower, upper)
        )
        normals[:, j] = between(down, up, rng)
        values += root[..., j] * normals[:, [j]]
        _, low, high = _log_tails(down, up)
        chances *= np.exp(high) - np.exp(low)
    return normals, values, chances


def chance_within(
    root: Array, lower: Array, upper: Array, rng: np.random.Generator
) -> float:
    """The chance of lower <= root e <= upper, averaged over the rows of the limits.

    This is the simulator of Geweke, Hajivassiliou and Keane, with one draw for each row.
    """
    return float(_one_by_one(root, lower, upper, rng)[2].mean())


def truncated_normals(
    root: Array, lower: Array, upper: Array, rng: np.random.Generator
) -> Array:
    """For each row of the limits, a draw of e given lower <= root e <= upper.

    ``root`` is lower triangular with a positive diagonal: one for all rows, or one each.
    """
    size = lower.shape[1]
    root = root.reshape(-1, size, size)
    drawn = _one_by_one(root, lower, upper, rng)[:2]
    # The draws go on the last axis, so that each update reads whole rows.
    normals, values, lower, upper, root, inverse = (
        np.ascontiguousarray(x.T)
        for x in (*drawn, lower, upper, root, np.linalg.inv(root))
    )
    sides = [
        (side, sign)
        for side, sign in ((lower, 1), (upper, -1))
        if np.isfinite(side).any()
    ]

    def reach(j: int) -> tuple[Array, Array]:
        """How far one normal can fall and rise before any value meets a limit."""
        # The nearest limit has the largest effect over slack, whose sign tells which way.
        falls = rises = np.zeros(normals.shape[1])
        for side, sign in sides:
            slack = np.abs(values[j:] - side[j:])
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                rates = np.divide(sign * root[j, j:], slack, out=slack)
            falls = np.fmax(falls, np.fmax.reduce(rates))
            rises = np.fmax(rises, -np.fmin.reduce(rates))
        with np.errstate(divide="ignore", over="ignore"):
            return -1 / np.abs(falls), 1 / np.abs(rises)

    def sweep() -> Array:
        for j in range(size):
            down, up = reach(j)
            step = between(normals[j] + down, normals[j] + up, rng) - normals[j]
            normals[j] += step
            values[j:] += root[j, j:] * step
        for j in range(size):
            column = inverse[j, j:]
            length = np.linalg.norm(column, axis=0)
            now = np.einsum("ij,ij->j", column, normals[j:]) / length
            down, up = ((side[j] - values[j]) * length for side in (lower, upper))
            step = (between(now + down, now + up, rng) - now) / length
            values[j] += step
            normals[j:] += column * step
        return normals

    sweeps = _SWEEPS * (size > 1)
    counted((sweep() for _ in range(sweeps)), sweeps, "Ranges")
    return normals.T
