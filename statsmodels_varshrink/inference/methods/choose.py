"""From any statistic to its bands, by any method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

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
        METHODS[method](statistic, options), statistic.bounds, statistic.unknown
    )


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
