"""Conditions on a path: weighted sums of its cells, each held at a value."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .linalg import Array


@dataclass(frozen=True, eq=False)
class Condition:
    """The sum of one variable at these steps, with these weights, has this value.

    With an ``upper`` limit it lies between the two. ``said`` is how the user put it.
    With an ``sd`` only its mean has the value; NaN leaves its standard deviation as it was.
    """

    variable: int
    steps: Array
    weights: Array
    value: float
    upper: float | None = None
    said: str = ""
    sd: float | None = None


class Conditions:
    """Conditions in the order of their last dates.

    Attributes
    ----------
    steps, variables : ndarray
        The cells of all conditions, one after another.
    """

    def __init__(self, conditions: Iterable[Condition]):
        self.conditions = sorted(conditions, key=lambda c: (c.steps[-1], c.variable))
        sizes = np.array([len(c.steps) for c in self.conditions], dtype=int)
        self._sizes = sizes
        self._weights = np.concatenate([[], *(c.weights for c in self.conditions)])
        self.values = np.array([c.value for c in self.conditions])
        self.steps = np.concatenate([sizes[:0], *(c.steps for c in self.conditions)])
        self.variables = np.repeat([c.variable for c in self.conditions], sizes).astype(
            int
        )

    @classmethod
    def of_cells(cls, table: Array) -> Conditions:
        """The cells of a table by step and variable that are not NaN."""
        return cls(
            Condition(int(j), np.array([h]), np.ones(1), table[h, j])
            for h, j in np.argwhere(~np.isnan(table))
        )

    def __len__(self) -> int:
        return len(self.conditions)

    def __add__(self, other: Conditions) -> Conditions:
        return Conditions(self.conditions + other.conditions)

    @property
    def uppers(self) -> Array:
        """The upper limits of ranges."""
        return np.array([c.upper for c in self.conditions], dtype=float)

    @cached_property
    def soft(self) -> Array:
        """Marks the conditions on a mean alone."""
        return np.array([c.sd is not None for c in self.conditions], dtype=bool)

    def firm(self) -> Conditions:
        """The others, which hold in every path."""
        return Conditions(c for c in self.conditions if c.sd is None)

    def spreads(self, usual: Array) -> Array:
        """Each condition's standard deviation, over the ``usual`` one that ``firm`` leaves it."""
        wanted = np.array([c.sd or 0.0 for c in self.conditions])
        return np.where(np.isnan(wanted), 1, wanted / np.where(self.soft, usual, 1))

    def split(self) -> tuple[Conditions, Conditions]:
        """The conditions on values and means, and the ranges."""
        exact = [c for c in self.conditions if c.upper is None]
        return Conditions(exact), Conditions(
            c for c in self.conditions if c.upper is not None
        )

    def of(self, paths: Array) -> Array:
        """Each path's value of each condition's sum."""
        return self.summed(paths[..., self.steps, self.variables], -1)

    def summed(self, cells: Array, axis: int = 0) -> Array:
        """The conditions' weighted sums of anything that has an entry per cell."""
        moved = np.moveaxis(cells, axis, -1) * self._weights
        if len(self) < len(self.steps):
            moved = np.add.reduceat(
                moved, np.cumsum(self._sizes) - self._sizes, axis=-1
            )
        return np.moveaxis(moved, -1, axis)

    def gaps(self, paths: Array) -> Array:
        """How far each path falls short of each condition."""
        return self.values - self.of(paths)

    @cached_property
    def fixed(self) -> tuple[Array, Array, Array]:
        """The steps, variables and values of the cells that one condition fixes."""
        fixes = (self._sizes == 1) & ~self.soft
        alone = np.repeat(fixes, self._sizes)
        values = self.values[fixes] / self._weights[alone]
        return self.steps[alone], self.variables[alone], values

    def exactly(self, paths: Array) -> Array:
        """Paths that meet the conditions up to rounding, with fixed cells made exact."""
        steps, variables, values = self.fixed
        paths[..., steps, variables] = values
        return paths
