"""Recursive shocks: the Cholesky factor, in any order of the variables."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..core.linalg import Array, cholesky_derivative, ordered_cholesky, permute
from ..core.records import stored_as
from ..inputs import arguments
from ..inputs.aliases import Labels
from ..inputs.dataset import Dataset
from .scheme import Moments, PointRule, Scheme
from .shocks import VariableShocks


@dataclass(frozen=True, eq=False)
class Cholesky(VariableShocks):
    """A shock moves on impact only its variable and those after it in ``order``."""

    order: list[int] | None = None

    @property
    def description(self) -> str:
        """What a title calls these shocks."""
        return f"{self._size} Cholesky shocks"

    def _order(self, neqs: int) -> Array:
        return np.arange(neqs) if self.order is None else np.array(self.order)

    def _ranks(self, neqs: int, shock: int) -> Array:
        return np.argsort(self._order(neqs))

    def _impact(self, sigma: Array) -> Array:
        return ordered_cholesky(sigma, self._order(sigma.shape[-1]))

    def _derivative(self, sigma: Array, changes: Array) -> Array:
        order = self._order(len(sigma))
        moved = cholesky_derivative(permute(sigma, order), permute(changes, order))
        return permute(moved, np.argsort(order))


@dataclass(frozen=True, eq=False)
class Recursive(Scheme):
    """Cholesky shocks, one per variable and named after it.

    Parameters
    ----------
    order : list of names, optional
        A shock moves on impact only its own variable and those after it. The data's
        order by default; results keep that order either way.
    """

    order: Labels = None

    def bind(self, data: Dataset) -> RecursiveRule:
        """Look up the names in these data."""
        return RecursiveRule(*one_per_variable(data, self.order))


def one_per_variable(
    data: Dataset, order: Labels
) -> tuple[tuple[Hashable, ...], tuple[int, ...], tuple[int, ...]]:
    """The names, own variables and order of a triangular scheme's shocks."""
    names = tuple(data.names)
    positions = arguments.ordering(order, names, "order")
    return names, tuple(range(len(names))), tuple(positions)


@stored_as("recursive_rule")
@dataclass(frozen=True, eq=False)
class RecursiveRule(PointRule):
    """The impact matrix is lower triangular in this order."""

    order: tuple[int, ...]

    @property
    def method(self) -> str:
        """What a title says the shocks are identified by."""
        return "a recursive order"

    def assumption(self, variables: list[Hashable]) -> str:
        """What is assumed, for the summary."""
        order = ", ".join(str(variables[i]) for i in self.order)
        return f"No shock moves an earlier variable on impact, in the order {order}."

    def shocks(self, size: float | None) -> Cholesky:
        """Those of ``irf(var_order=...)``."""
        return Cholesky(size, list(self.order))

    def impact(self, moments: Moments) -> Array:
        """Their impact."""
        return self.shocks(None).impact(moments.sigma)
