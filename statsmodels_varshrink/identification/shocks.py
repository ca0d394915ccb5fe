"""What every way of identifying shocks provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.linalg import Array, diagonal, ordered_cholesky, whitener


class Shocks(ABC):
    """An impact matrix, as a function of the residual covariance."""

    @property
    @abstractmethod
    def description(self) -> str:
        """What a title calls these shocks."""

    @abstractmethod
    def impact(self, sigma: Array) -> Array:
        """The impact matrix, for one covariance or a stack."""

    @abstractmethod
    def derivative(self, sigma: Array, changes: Array) -> Array:
        """Change in the impact matrix for each symmetric change in sigma."""


@dataclass(frozen=True, eq=False)
class VariableShocks(Shocks):
    """A shock per variable, in column order, read off the residual covariance.

    Each is of one standard deviation, or moves its own variable by ``size``.
    """

    size: float | None = None

    @abstractmethod
    def _impact(self, sigma: Array) -> Array:
        """The impact of shocks of one standard deviation."""

    @abstractmethod
    def _derivative(self, sigma: Array, changes: Array) -> Array:
        """The derivative of ``_impact``."""

    @abstractmethod
    def _ranks(self, neqs: int, shock: int) -> Array:
        """Each variable's place in a Cholesky ordering that gives this shock."""

    @property
    def _size(self) -> str:
        if self.size is None:
            return "one-standard-deviation"
        return "unit" if self.size == 1 else f"size-{self.size:g}"

    def impact(self, sigma: Array) -> Array:
        """The impact matrix, for one covariance or a stack."""
        return resized(self._impact(sigma), range(sigma.shape[-1]), self.size)

    def derivative(self, sigma: Array, changes: Array) -> Array:
        """Change in the impact matrix for each symmetric change in sigma."""
        moved = self._derivative(sigma, changes)
        return resized_changes(self._impact(sigma), moved, range(len(sigma)), self.size)

    def gaussian_root(self, sigma: Array, shock: int) -> Array:
        """R with RR' = rows * cov(impact[:, shock]), under Gaussian errors.

        For the Cholesky factor L, that covariance is L_j L_j' / 2 plus the sum of
        L_l L_l' over the columns l after j. A unit shock has only the sum, divided
        by L_jj squared.
        """
        ranks = self._ranks(len(sigma), shock)
        factor = ordered_cholesky(sigma, np.argsort(ranks))
        later = factor[:, ranks > ranks[shock]]
        if self.size is not None:
            return later / factor[shock, shock] * self.size
        return np.column_stack([factor[:, shock] / np.sqrt(2), later])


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
