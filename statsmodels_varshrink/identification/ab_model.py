"""Maximum likelihood in the model A u = B e, for one residual covariance or a stack.

With W = B^-1 A and V = W Sigma W', it minimises f = tr(V) / 2 - log|det W|. A change in one
free entry moves W by s c r' W: c is a column of B^-1, s is 1 in A and -1 in B, and r is a row
of the impact matrix in A, and of the identity in B. The gradient, the information and the
Hessian are then all products of the matrices r'c, r'Vc, c'c, r'r and r'Vr.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.linalg import Array, diagonal

_MOST_STEPS = 200
_STARTS = 40
_ROTATIONS = 24
_FAR = 10
_CONVERGED = 1e-20


@dataclass(frozen=True, eq=False)
class Point:
    """The model at some values of its free entries, with sigma."""

    model: ABModel
    values: Array
    sigma: Array

    @cached_property
    def _matrices(self) -> tuple[Array, Array, Array]:
        """B^-1, W, and the mask of the points where A or B is singular."""
        both = self.model.filled(self.values)
        singular = ~(np.abs(self.values) < 1e150).all(axis=-1)
        both[singular] = np.eye(both.shape[-1])
        singular |= ~np.isfinite(np.linalg.slogdet(both)[1]).all(axis=-1)
        both[singular] = np.eye(both.shape[-1])
        inverse = np.linalg.inv(both[..., 1, :, :])
        return inverse, inverse @ both[..., 0, :, :], singular

    @cached_property
    def impact(self) -> Array:
        """A^-1 B."""
        return np.where(
            self._matrices[2][..., None, None], np.nan, np.linalg.inv(self._matrices[1])
        )

    @cached_property
    def _white(self) -> Array:
        return self._matrices[1] @ self.sigma @ self._matrices[1].mT

    @property
    def deviations(self) -> Array:
        """The shocks' standard deviations under sigma. The model takes them for one."""
        return np.sqrt(diagonal(self._white))

    @cached_property
    def loss(self) -> Array:
        """Less the log-likelihood per row, up to a constant."""
        value = (
            diagonal(self._white).sum(axis=-1) / 2
            - np.linalg.slogdet(self._matrices[1])[1]
        )
        return np.where(self._matrices[2], np.inf, value)

    @cached_property
    def misfit(self) -> Array:
        """The likelihood-ratio statistic per row, against any sigma."""
        white = self._white
        return (
            diagonal(white).sum(axis=-1) - np.linalg.slogdet(white)[1] - white.shape[-1]
        )

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        """The columns s c, and the rows r."""
        which, row, column = self.model.free
        rows = np.nan_to_num(self.impact)[..., column, :]
        rows[..., which == 1, :] = np.eye(rows.shape[-1])[column[which == 1]]
        return self._matrices[0][..., row] * (1 - 2 * which), rows

    @property
    def gradient(self) -> Array:
        """Of the loss."""
        columns, rows = self._factors
        return diagonal(rows @ (self._white @ columns - columns))

    @cached_property
    def information(self) -> Array:
        """Per row."""
        columns, rows = self._factors
        cross = rows @ columns
        return cross * cross.mT + (columns.mT @ columns) * (rows @ rows.mT)

    @cached_property
    def hessian(self) -> Array:
        """Of the loss."""
        columns, rows = self._factors
        in_b = self.model.free[0]
        cross = rows @ columns
        mixed = in_b[:, None] * cross * (rows @ self._white @ columns).mT
        kinds = 1 - in_b[:, None] - in_b
        return (
            kinds * cross * cross.mT
            + (columns.mT @ columns) * (rows @ self._white @ rows.mT)
            + mixed
            + mixed.mT
        )

    def changes(self, changes: Array) -> tuple[Array, Array]:
        """How the estimates and the impact move with each change in sigma, at one optimum."""
        columns, rows = self._factors
        white = self._matrices[1]
        moved = diagonal(rows @ white @ changes @ white.T @ columns)
        values = -_solved(self.hessian, moved.T).T
        return values, -self.impact @ (columns * values[:, None]) @ rows

    def flattest(self) -> tuple[float, Array]:
        """The least eigenvalue of the information with a unit diagonal, and its vector."""
        scale = np.sqrt(diagonal(self.information))
        values, vectors = np.linalg.eigh(self.information / scale / scale[:, None])
        return float(values[0]), vectors[:, 0]


def _solved(matrix: Array, right: Array, ridge: float = 0.0) -> Array:
    scale = np.sqrt(np.abs(diagonal(matrix)))[..., None].clip(1e-150)
    scaled = matrix / scale / scale.mT + ridge * np.eye(matrix.shape[-1])
    return np.linalg.solve(scaled, right / scale) / scale


@dataclass(frozen=True, eq=False)
class ABModel:
    """``pattern`` stacks A on B, with NaN in the free entries.

    With ``stays_near``, searches start near the diagonal, and do not pass through infinity.
    """

    pattern: Array
    stays_near: bool = False

    @cached_property
    def free(self) -> Array:
        """The matrix, row and column of each free entry."""
        return np.array(np.nonzero(np.isnan(self.pattern)))

    @cached_property
    def _goes_far(self) -> bool:
        """Whether to search widely. That is needless if some order makes A and B triangular."""
        links = (self.pattern != 0).any(axis=0) & ~np.eye(
            len(self.pattern[0]), dtype=bool
        )
        return not self.stays_near and bool(
            np.linalg.matrix_power(links, len(links)).any()
        )

    def filled(self, values: Array) -> Array:
        """A on B, with these values."""
        both = np.tile(self.pattern, (*values.shape[:-1], 1, 1, 1))
        both[..., np.isnan(self.pattern)] = values
        return both

    def starts(self, sigma: Array) -> Array:
        """Values to search from, in the data's units. The first is nearly diagonal."""
        deviations = np.sqrt(diagonal(sigma))
        units = np.array([deviations, np.ones_like(deviations)])[:, None]
        fixed = np.abs(np.nan_to_num(self.pattern)) * units
        own = diagonal(fixed).max(axis=0)
        sizes = np.where(own > 0, own, fixed.max(axis=(0, 2)))
        which, row, column = self.free
        noise = np.random.default_rng(0).standard_normal((_STARTS, len(row)))
        noise *= np.geomspace(0.05, 2, _STARTS)[:, None]
        values = np.where(row == column, np.exp(noise / 2), noise)
        return values * np.where(sizes > 0, sizes, 1)[row] / units[which, 0, column]

    def rotated(self, sigma: Array) -> Array:
        """Values to search from that best fit A P = B, for random roots P of sigma."""
        which, row, column = self.free
        noise = np.random.default_rng(0).standard_normal((_ROTATIONS, *sigma.shape))
        left, _, right = np.linalg.svd(noise)
        roots = np.linalg.cholesky(sigma) @ left @ right
        a, b = np.nan_to_num(self.pattern)
        slopes = np.where(which[:, None], -np.eye(len(a))[column], roots[:, column])
        gaps = np.sum((a @ roots - b)[:, row] * slopes, axis=-1, keepdims=True)
        return -_solved((row[:, None] == row) * (slopes @ slopes.mT), gaps, 1e-6)[
            ..., 0
        ]

    def descend(self, values: Array, sigma: Array) -> tuple[Array, Array]:
        """Where the search from each start ends, for each sigma, and if that is an optimum.

        Scoring is safe far from it, and Newton's steps are quick near it.
        """
        values = values.copy()
        done = np.zeros(len(values), dtype=bool)
        active = np.arange(len(values))
        with np.errstate(all="ignore"):
            for _ in range(_MOST_STEPS):
                point = Point(self, values[active], sigma[active])
                gradient = point.gradient[..., None]
                step = _solved(point.information, gradient, 1e-11)
                decrement = np.sum(step * gradient, axis=(1, 2))
                if (near := decrement < 0.01).any():
                    newton = _solved(point.hessian[near], gradient[near], 1e-13)
                    downhill = np.sum(newton * gradient[near], axis=(1, 2)) > 0
                    step[near] = np.where(downhill[:, None, None], newton, step[near])
                usable = np.isfinite(point.loss) & np.isfinite(decrement)
                done[active] = usable & (decrement < _CONVERGED)
                values[active], moved = self._along(point, step[..., 0])
                active = active[usable & moved & ~done[active]]
                if not active.size:
                    break
        return values, done

    def _bend(self, point: Point, step: Array) -> Array:
        """For each free entry, the share of its equation's step that only rescales it.

        An equation may be multiplied by any number, so free entries that dwarf its fixed
        ones are close to those of the other sign. Dividing the step by one plus this share
        turns the equation instead of stretching it, and so passes through infinity. That is
        how a search reaches the other sign of det A, since the likelihood is zero in between.
        """
        if not self._goes_far:
            return np.zeros_like(step)
        which, row, column = self.free
        units = np.ones((len(step), 2, len(self.pattern[0])))
        units[:, 0] = diagonal(point.sigma)
        squares = np.where(np.isnan(self.pattern), 0, self.pattern**2)
        fixed = np.einsum("mij,nmj->ni", squares, units)[:, row]
        weighted = point.values * units[:, which, column]
        together = row[:, None] == row
        size = (weighted * point.values) @ together
        is_far = (size > _FAR**2 * fixed) & (fixed > 0)
        return np.where(is_far, (weighted * step) @ together / (size + fixed), 0)

    def _along(self, point: Point, step: Array) -> tuple[Array, Array]:
        """The longest of the step's halves that does not raise the loss, and if there is one."""
        values = point.values.copy()
        bend = self._bend(point, step)
        moved = np.zeros(len(values), dtype=bool)
        left = np.arange(len(values))
        for halvings in range(25):
            tried = point.values[left] - step[left] / (2**halvings + bend[left])
            better = (
                Point(self, tried, point.sigma[left]).loss <= point.loss[left] + 1e-12
            )
            values[left[better]] = tried[better]
            moved[left[better]] = True
            left = left[~better]
            if not left.size:
                break
        return values, moved

    def optima(self, sigma: Array) -> list[Point]:
        """The optima with the highest likelihood; none if an unfinished search is higher."""
        starts = self.starts(sigma)
        if self._goes_far:
            starts = np.vstack([starts, self.rotated(sigma)])
        ends, done = self.descend(
            starts, np.broadcast_to(sigma, (len(starts), *sigma.shape))
        )
        with np.errstate(all="ignore"):
            losses = Point(self, ends, sigma).loss
        best = done & (losses <= np.nanmin(losses) + 1e-9)
        return [Point(self, values, sigma) for values in ends[best]]
