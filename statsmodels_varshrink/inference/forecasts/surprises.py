"""Very large errors in the latest rows, and the extra forecast errors that they bring.

After a month like April 2020 the next shocks are large too, and nobody knows how much of the
surprise will pass on. So the part of an error beyond ``LIMIT`` standard deviations is taken for
the size of further shocks, whose variance halves with each step. They move no point forecast.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from ...core.conditions import Conditions
from ...core.linalg import Array
from ..estimate import Estimate
from .distributions import Linear
from .predictive import Predictive

LIMIT = 6.0
# What is left of a surprise after a step forecast, and after a smaller error that was seen.
_FADE = 0.5**0.5
_FADE_SEEN = 0.5
_ROWS = 16
# A series that is not out is given this share of the others' excess.
_SPILL = 0.5


@dataclass(frozen=True, eq=False)
class Surprises:
    """One-step ``errors`` from row ``first`` on, with NaN where a value is not out.

    ``units`` are the standard deviations that they were expected to have.
    """

    first: int
    errors: Array
    units: Array

    @cached_property
    def sizes(self) -> Array:
        """The errors' absolute values, in those units."""
        return np.abs(self.errors) / self.units

    @cached_property
    def _lasting(self) -> Array:
        """By row, the largest size so far, once faded."""
        lasting = np.nan_to_num(self.sizes)
        before = np.zeros(lasting.shape[1])
        for row, is_out in zip(lasting, np.isfinite(self.sizes)):
            np.maximum(row, np.where(is_out, _FADE_SEEN, _FADE) * before, out=row)
            if is_out.any() and (excess := (row[is_out] - LIMIT).clip(0)).any():
                shared = LIMIT + _SPILL * np.sqrt(np.mean(excess**2))
                row[~is_out] = row[~is_out].clip(shared)
            before = row
        return lasting

    @property
    def excess(self) -> Array:
        """The part of each error that is beyond the limit, in the series' units."""
        errors = np.nan_to_num(self.errors)
        return errors - errors.clip(-LIMIT * self.units, LIMIT * self.units)

    def extra(self, start: int, steps: int) -> Array:
        """The sizes of the further shocks from row ``start`` on, in usual deviations."""
        rows = np.arange(start, start + steps) - self.first
        last = len(self.sizes) - 1
        fading = _FADE ** (rows - last).clip(0)
        return (self._lasting[rows.clip(max=last)] - LIMIT).clip(0) * fading[:, None]

    @property
    def largest(self) -> tuple[int, int, float]:
        """The row, series and size of the error whose excess counts most by now."""
        ages = np.arange(len(self.sizes))[::-1, None]
        left = (np.nan_to_num(self.sizes) - LIMIT) * _FADE_SEEN**ages
        row, series = np.unravel_index(left.argmax(), left.shape)
        return self.first + int(row), int(series), float(self.sizes[row, series])


def _usual(estimate: Estimate) -> Array:
    """Each series' forecast error on a row of unit scale, whatever the latest rows fitted hold.

    Where sigma exceeds the residuals' mean square, by the degrees of freedom, new rows' errors
    exceed sigma by as much again.
    """
    design = estimate.design
    squares = (design.residuals(estimate.fit.one_step()) / design.scale) ** 2
    whole = squares.mean(axis=0).clip(1e-300)
    earlier = squares[: len(squares) - min(_ROWS, len(squares) // 4)].mean(axis=0)
    inflation = (np.diag(estimate.fit.sigma) / whole).clip(1, 1e100)
    return np.sqrt(np.maximum(earlier, 1e-6 * whole)) * inflation


def _on_edge(predictive: Predictive, known: Conditions) -> tuple[Array, Array]:
    """The errors of the values that are out, given the earlier rows; and their deviations."""
    rows = known.steps.max(initial=-1) + 1
    errors, deviations = np.full((2, rows, predictive.mean.shape[1]), np.nan)
    if known:
        near = replace(
            predictive,
            terms=predictive.terms[:rows],
            scale=predictive.scale[:rows],
            estimation=False,
        )
        root = Linear(near.mean, near).root_of(known)
        own = root * (known.steps[:, None] == known.steps)
        cells = known.steps, known.variables
        errors[cells] = own @ solve_triangular(root, known.gaps(near.mean), lower=True)
        deviations[cells] = np.linalg.norm(own, axis=1)
    return errors, np.nan_to_num(deviations, nan=1.0)


def widened(predictive: Predictive, known: Conditions) -> tuple[Predictive, Surprises]:
    """The distribution from the sample's end, with any extra errors, and the last surprises."""
    estimate = predictive.estimate
    whole = estimate.whole
    usual = _usual(estimate)
    ratios = usual / np.sqrt(np.diag(estimate.fit.sigma))
    errors = whole.residuals(estimate.fit.one_step())[-_ROWS:]
    first = whole.length - len(errors)
    scales = np.vstack([whole.ahead(row, 1) for row in range(first, whole.length)])
    later, deviations = _on_edge(predictive, known)
    units = np.vstack([usual * scales, ratios * deviations])
    surprises = Surprises(first, np.vstack([errors, later]), units)
    steps = min(len(predictive.terms), len(later) + 2 * _ROWS)
    extra = surprises.extra(whole.length, steps) * ratios * predictive.scale[:steps]
    return replace(predictive, extra=extra) if extra.any() else predictive, surprises
