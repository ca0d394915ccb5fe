"""Shocks whose impact matrix is known."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..core.linalg import Array
from .scheme import Moments, Rule


@dataclass(frozen=True, eq=False)
class GivenRule(Rule):
    """A matrix with a row per variable and a column per shock. It has no error."""

    matrix: Array
    method: str = "the given shocks, whose impact is taken as known"

    @classmethod
    def innovations(cls, variables: list[Hashable]) -> GivenRule:
        """A unit change in one reduced-form error at a time."""
        own = tuple(range(len(variables)))
        return cls(tuple(variables), own, np.eye(len(own)), "unit innovations")

    def describe(self, size: float | None, variables: list[Hashable]) -> str:
        """What a title calls these shocks."""
        return self.method

    def reads_only_sigma(self, moments: Moments) -> bool:
        """True: it reads nothing."""
        return True

    def impact(self, moments: Moments) -> Array:
        """The matrix."""
        return self.matrix

    def derivative(self, moments: Moments, changes: Array) -> Array:
        """Zeros."""
        return np.zeros((len(changes), *self.matrix.shape))
