"""Shocks whose impact matrix is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.linalg import Array
from .shocks import Shocks


@dataclass(frozen=True, eq=False)
class Given(Shocks):
    """A matrix with a row per variable and a column per shock. It has no error."""

    matrix: Array

    @property
    def description(self) -> str:
        """What a title calls these shocks."""
        return "the given shocks, whose impact is taken as known"

    def impact(self, sigma: Array) -> Array:
        """The matrix."""
        return self.matrix

    def derivative(self, sigma: Array, changes: Array) -> Array:
        """Zeros."""
        return np.zeros((len(changes), *self.matrix.shape))


class Innovations(Given):
    """A unit change in one reduced-form error at a time."""

    def __init__(self, neqs: int):
        super().__init__(np.eye(neqs))

    @property
    def description(self) -> str:
        """What a title calls these shocks."""
        return "unit innovations"


@dataclass(frozen=True, eq=False)
class Estimated(Given):
    """The impact matrix that a rule found. Its errors are the rule's to give."""

    title: str

    @property
    def description(self) -> str:
        """What a title calls these shocks."""
        return self.title

    def derivative(self, sigma: Array, changes: Array) -> Array:
        """Not available."""
        raise NotImplementedError(
            "This impact matrix depends on more than sigma_u. Use stderr or conf_int."
        )
