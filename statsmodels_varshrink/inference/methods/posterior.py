"""Credible bands: quantiles of posterior draws."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..resampling import Bootstrap, DrawOptions
from .bootstrap import DrawnBands

if TYPE_CHECKING:
    from ..statistics.base import Statistic


def bands(statistic: Statistic, options: DrawOptions) -> DrawnBands:
    """Equal-tailed bands, from the fit's stored draws or else from ``repl`` fresh ones."""
    draws = statistic.posterior(options.get("repl", Bootstrap.repl), options.get("rng"))
    value = statistic.value
    return DrawnBands(
        value, draws, value, "percentile", statistic.has_heavy_tails(draws)
    )
