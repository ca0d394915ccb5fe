"""From any statistic to its bands, by any method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.limits import MAX_DRAWN, check_size
from ...core.linalg import Array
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
    """Bands at any level. A ``method`` of None is the statistic's default."""
    method = statistic.methods[0] if method is None else method
    if arguments.option(method, "method", METHODS) not in statistic.methods:
        raise ValueError(statistic.refusal(method))
    for name in options:
        arguments.option(name, "An option for bands", DrawOptions.__annotations__)
        if method != "bootstrap" and name not in ("repl", "rng", "n_jobs", "progress"):
            raise ValueError(
                f"{name} goes with method='bootstrap', not method={method!r}."
            )
    return _Bounded(
        _of_wanted(statistic, method, options), statistic.bounds, statistic.unknown
    )


def _of_wanted(statistic: Statistic, method: BandMethod, options: DrawOptions) -> Bands:
    """The bands, with no work on cells that are not wanted, where that can be saved."""
    if method != "weak_iv" and (statistic.variables or statistic.shocks):
        _, rows, columns = statistic.value.shape
        variables = statistic.variables or list(range(rows))
        shocks = statistic.shocks or list(range(columns))
        is_all = len(variables) == rows and len(shocks) == columns
        if not is_all and (cells := statistic.of_cells(variables, shocks)) is not None:
            found = METHODS[method](cells, options)
            return _Placed(found, variables, shocks, (rows, columns))
    return METHODS[method](statistic, options)


@dataclass(frozen=True, eq=False)
class _Placed:
    """The bands of some cells, in matrices of this ``shape`` that are NaN elsewhere."""

    bands: Bands
    variables: list[int]
    shocks: list[int]
    shape: tuple[int, int]

    def _placed(self, values: Array) -> Array:
        shape = *values.shape[:-2], *self.shape
        check_size(
            "The draws", *shape, cure="Lower repl or the horizon.", limit=MAX_DRAWN
        )
        placed = np.full(shape, np.nan)
        placed[..., np.c_[self.variables], self.shocks] = values
        return placed

    @property
    def stderr(self) -> Array:
        return self._placed(self.bands.stderr)

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        lower, upper = map(self._placed, self.bands.limits(alpha, simultaneous))
        return lower, upper

    def sample(self, repl: int, rng: np.random.Generator) -> Array:
        return self._placed(self.bands.sample(repl, rng))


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
        return np.where(
            self.unknown, np.nan, self.bands.sample(repl, rng).clip(*self.bounds)
        )
