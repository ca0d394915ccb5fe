"""From any statistic to its bands, by any method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.linalg import Array, picked
from ...inputs import arguments
from ...inputs.aliases import BandMethod
from ..resampling import DrawOptions
from ..statistics.base import Statistic
from . import bootstrap, delta, posterior, weak_iv
from .delta import Bands

METHODS = {
    "delta": delta.bands,
    "bootstrap": bootstrap.bands,
    "posterior": posterior.bands,
    "weak_iv": weak_iv.bands,
}


def bands(
    statistic: Statistic, method: BandMethod | None, options: DrawOptions
) -> Bands:
    """Bands at any level. A ``method`` of None is the statistic's default.

    Their limits and errors have a place for every cell, and their draws only those wanted.
    """
    method = statistic.methods[0] if method is None else method
    if arguments.option(method, "method", METHODS) not in statistic.methods:
        raise ValueError(statistic.refusal(method))
    for name in options:
        arguments.option(name, "An option for bands", DrawOptions.__annotations__)
        if method != "bootstrap" and name not in ("repl", "rng", "n_jobs", "progress"):
            raise ValueError(
                f"{name} goes with method='bootstrap', not method={method!r}."
            )

    def bounded(each: Statistic, unknown: Array) -> Bands:
        return _Bounded(METHODS[method](each, options), statistic.bounds, unknown)

    if not (statistic.variables or statistic.shocks):
        return bounded(statistic, statistic.unknown)
    _, rows, columns = shape = statistic.value.shape
    variables = statistic.variables or list(range(rows))
    shocks = statistic.shocks or list(range(columns))
    cells = None
    if method != "weak_iv" and len(variables) * len(shocks) < rows * columns:
        cells = statistic.of_cells(variables, shocks)
    if cells is None:
        return _Wanted(bounded(statistic, statistic.unknown), variables, shocks, None)
    unknown = picked(np.broadcast_to(statistic.unknown, shape), variables, shocks)
    return _Wanted(bounded(cells, unknown), variables, shocks, shape)


@dataclass(frozen=True, eq=False)
class _Wanted:
    """The bands of some cells. If only those were computed, ``shape`` is that of all."""

    bands: Bands
    variables: list[int]
    shocks: list[int]
    shape: tuple[int, ...] | None

    def _placed(self, values: Array) -> Array:
        if self.shape is None:
            return values
        placed = np.full(self.shape, np.nan)
        placed[:, np.c_[self.variables], self.shocks] = values
        return placed

    @property
    def stderr(self) -> Array:
        return self._placed(self.bands.stderr)

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        lower, upper = map(self._placed, self.bands.limits(alpha, simultaneous))
        return lower, upper

    def sample(self, repl: int, rng: np.random.Generator) -> Array:
        draws = self.bands.sample(repl, rng)
        return draws if self.shape else draws[..., np.c_[self.variables], self.shocks]


@dataclass(frozen=True, eq=False)
class _Bounded:
    """Bands within a statistic's bounds, which reach those bounds where it is unknown."""

    bands: Bands
    bounds: tuple[float, float]
    unknown: Array

    @property
    def stderr(self) -> Array:
        return np.where(self.unknown, np.inf, self.bands.stderr)

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        lower, upper = (
            np.where(self.unknown, bound, side.clip(*self.bounds))
            for side, bound in zip(self.bands.limits(alpha, simultaneous), self.bounds)
        )
        return lower, upper

    def sample(self, repl: int, rng: np.random.Generator) -> Array:
        draws = self.bands.sample(repl, rng)
        draws.clip(*self.bounds, out=draws)
        np.copyto(draws, np.nan, where=self.unknown)
        return draws
