"""Why a forecast moved between two vintages of the data (Bańbura and Modugno, 2014).

Given the estimates, and which cells are observed, a forecast is linear in their values. So
its change is each revision times its old weight, plus each release's surprise times its new
weight. A surprise is from what the revised old data led one to expect.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.limits import check_size
from ...core.linalg import Array
from ...core.progress import counted
from ...core.regression import Equation
from ...core.smoother import Smoother
from .distributions import Conditioning
from .predictive import Predictive


@dataclass(frozen=True, eq=False)
class Vintage:
    """The ``values`` of a common list of cells, NaN where they are not out.

    ``fill`` takes such values to the same with forecasts in place of NaN. It looks at no
    cell but those that ``read`` marks.
    """

    values: Array
    read: Array
    fill: Callable[[Array], Array]

    def effects(
        self, moves: Sequence[tuple[Array, Array]], targets: Array, scale: Array
    ) -> Array:
        """How the targets move with each (cells, changes): (move, target)."""
        base = self.fill(self.values)[targets]

        def effect(cells: Array, changes: Array) -> Array:
            # A move of the usual size keeps the digits of a tiny one.
            size = np.abs(changes / scale[cells]).max()
            values = self.values.copy()
            values[cells] += changes / size
            return (self.fill(values)[targets] - base) * size

        check_size("The news", len(moves), len(targets), cure="Use fewer steps.")
        effects = np.zeros((len(moves), len(targets)))
        if read := [i for i, move in enumerate(moves) if self.read[move[0]].any()]:
            found = (effect(*moves[i]) for i in read)
            effects[read] = counted(found, len(read), "News")
        return effects

    def weights(self, cells: Array, targets: Array, scale: Array) -> Array:
        """How the targets move with each of these cells: (cell, target)."""
        moves = [(cell, np.ones(1)) for cell in cells[:, None]]
        return self.effects(moves, targets, scale)


class Figures(NamedTuple):
    """Some ``cells``, with what each was or was expected to be, and their new ``values``."""

    cells: Array
    previous: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The forecasts ``before`` and ``after``, and the figures ``released`` and ``revised``.

    A benchmark revises every cell, so the revisions' weights are found only on request.

    Attributes
    ----------
    weights : ndarray
        Those of the releases, by cell and forecast.
    """

    before: Array
    after: Array
    released: Figures
    weights: Array
    revised: Figures
    old: Vintage
    targets: Array
    scale: Array

    def revision_weights(self, cells: Array) -> Array:
        """Those of these cells, by cell and forecast."""
        return self.old.weights(cells, self.targets, self.scale)

    def revision_impacts(self, groups: Array) -> Array:
        """By group and forecast, where ``groups`` numbers the revised cells' from zero."""
        cells, previous, values = self.revised
        marks = (groups == group for group in np.unique(groups))
        moves = [(cells[mark], (values - previous)[mark]) for mark in marks]
        return self.old.effects(moves, self.targets, self.scale)


def decomposed(
    old: Vintage, new: Vintage, targets: Array, scale: Array
) -> Decomposition:
    """The change in the forecasts of the ``targets``. ``scale`` is each cell's usual move."""
    had, has = (np.isfinite(each.values) for each in (old, new))
    revised = np.flatnonzero(had & has & (old.values != new.values))
    released = np.flatnonzero(has & ~had)
    expected = old.fill(np.where(had & has, new.values, old.values))
    return Decomposition(
        old.fill(old.values)[targets],
        new.fill(new.values)[targets],
        Figures(released, expected[released], new.values[released]),
        new.weights(released, targets, scale),
        Figures(revised, old.values[revised], new.values[revised]),
        old,
        targets,
        scale,
    )


@dataclass(frozen=True, eq=False)
class Filler:
    """A fit's gaps and forecasts, as a function of a table of the rows and of those to come.

    Attributes
    ----------
    first, end : int
        The first row that matters, and the end of the complete ones.
    equation, sigma
        The VAR that fills gaps.
    given, filled : ndarray
        The data with their gaps and ragged edge; and the rows up to ``end``, as they were filled.
    terms, scale : ndarray
        Those of the rows from ``first`` and its lags on, through the ragged edge.
    """

    predictive: Predictive
    conditioning: tuple[Conditioning, ...]
    equation: Equation
    sigma: Array
    first: int
    end: int
    given: Array
    filled: Array
    terms: Array
    scale: Array

    def _smoothed(self, table: Array) -> Array:
        """The rows from ``first`` to ``end``, with each gap at its mean."""
        lags = self.predictive.estimate.design.maxlags
        rows = table[self.first :][: lags + len(self.terms)]
        free = np.isnan(rows)
        count = self.end - self.first
        if not free[:count].any():
            return rows[:count]
        guess = np.pad(
            self.filled[self.first :], ((0, len(rows) - count), (0, 0)), "edge"
        )
        guess = np.where(free, guess, rows)
        distribution = Smoother(
            self.equation, self.sigma, guess, free, self.terms, self.scale
        )
        return distribution.mean[:count]

    @cached_property
    def _offset(self) -> Array:
        """What takes those means to the fit's own, which another VAR may have filled."""
        return self.filled[self.first :] - self._smoothed(self.given)

    def __call__(self, cells: Array) -> Array:
        """The table's cells, row after row, without NaN up to the last forecast."""
        table = cells.reshape(-1, len(self.sigma))
        predictive = self.predictive
        fit = predictive.estimate.fit
        result = table.copy()
        result[: self.first] = self.filled[: self.first]
        result[self.first : self.end] = self._smoothed(table) + self._offset
        state = result[self.end - fit.lags : self.end][::-1].ravel()
        path = predictive.estimate.forecast(state, predictive.terms)
        for stage in self.conditioning:
            held = stage.held.steps, stage.held.variables
            path = path + stage.gain @ (table[self.end :][held] - path[held])
        result[self.end : self.end + len(path)] = path[: len(result) - self.end]
        return np.where(np.isnan(table), result, table).ravel()
