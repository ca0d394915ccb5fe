"""Bands from the recursive-design bootstrap (Kilian, 1998), and from any other draws."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import stats

from ...core.design import Design
from ...core.limits import check_drawn, slices
from ...core.linalg import Array
from ...core.threads import threads_for
from ...identification.side_data import SideData
from ...inputs import arguments
from ..estimate import Again
from ..parallel import run_tasks
from ..resampling import (
    Bootstrap,
    DrawOptions,
    Generator,
    Interval,
    batch_sizes,
    generator_of,
    without_failures,
)

if TYPE_CHECKING:
    from ..statistics.base import FitStatistic, Statistic

_CACHED = 100_000  # Numbers that a processor's cache holds.


def bands(statistic: Statistic, options: DrawOptions) -> DrawnBands | StudentizedBands:
    """Bands from the statistic's errors in samples whose true value is known."""
    settings = Bootstrap(**options)
    if (ready := statistic.drawn(options)) is not None:
        return ready
    replicated = statistic.replicated(settings)
    if replicated is statistic:
        draws, truth = replicate(replicated, settings)
        interval = settings.interval or "symmetric"
        return DrawnBands(
            statistic.value, draws, truth, interval, statistic.has_heavy_tails(draws)
        )
    draws, truth = replicate(replicated, replace(settings, interval="studentized"))
    ratios = draws[:, 0] - truth
    draws[:, 1][draws[:, 1] <= 0] = np.inf
    ratios /= draws[:, 1]
    return StudentizedBands(statistic.value, replicated.value[1], ratios)


def refitted(
    statistic: FitStatistic, batch: Design, side: SideData, again: Again
) -> Array:
    """A statistic in each sample of a batch; NaN in those that cannot be fitted."""
    estimate = statistic.estimate
    if not estimate.chooses(again) and estimate.fit.batched:
        with suppress(np.linalg.LinAlgError):  # Else only the draws at fault are lost.
            return statistic.of_fit(batch, estimate.fit.refit(batch), side)
    draws = np.full((*batch.batch, *statistic.value.shape), np.nan)
    for number in range(len(draws)):
        with suppress(ValueError):
            design, fit = estimate.on(batch.sample.draw(number), again)
            draws[number] = statistic.of_fit(design, fit, side.draw(number))
    return draws


def _replicated(
    generator: Generator, statistic: FitStatistic, again: Again, task: tuple[int, int]
) -> Array:
    """Draw and refit one batch, on any worker."""
    seed, count = task
    lags = statistic.estimate.design.maxlags
    return refitted(
        statistic, *generator.draw(np.random.default_rng(seed), count, lags), again
    )


def replicate(statistic: FitStatistic, settings: Bootstrap) -> tuple[Array, Array]:
    """Draws of a statistic, and its value in the VAR that generated them.

    That has far lags, where the fit or its bands allow for them.
    """
    estimate = statistic.estimate
    design = estimate.design
    fit = estimate.fit
    count = int(settings.repl)
    shape = statistic.value.shape
    check_drawn("The bootstrap draws", count, statistic.value.size)
    statistic.side.check_resampling(settings.scheme)
    if settings.retune:
        estimate.procedure.check(design)
    rng = arguments.generator(settings.rng)
    with threads_for(design.neqs):
        source = (
            statistic.for_long_var(estimate.long_var())
            if estimate.reads_far_lags
            else statistic
        )
        generator = generator_of(
            source.estimate.design, fit, source.side, settings, rng
        )
        truth = statistic.of_var(generator.var)
        again: Again = "tuning" if settings.retune else "nothing"
        replicator = partial(_replicated, generator, statistic, again)
        sizes = batch_sizes(design, count, (fit.horizon or 1) if fit.has_direct else 1)
        tasks = list(zip(rng.integers(2**63, size=len(sizes)).tolist(), sizes))
        draws = np.empty((count, *shape))
        done = 0
        for batch in run_tasks(
            replicator, tasks, settings.n_jobs, "Bootstrap", settings.progress, sizes
        ):
            draws[done : done + len(batch)] = batch
            done += len(batch)
    return without_failures(draws, "bootstrap samples"), truth


def _horizons(draws: Array) -> list[slice]:
    """Groups of horizons. Taking one at a time, no second copy of the draws is made."""
    return slices(draws.shape[1], draws[:, 0].size, _CACHED)


def quantiles(draws: Array, levels: Sequence[float]) -> Array:
    """``np.quantile`` over the first axis, but faster, and with little memory.

    Examples
    --------
    >>> quantiles(np.array([[4.0], [0], [1]]), [0.25, 1]).tolist()
    [[0.5], [4.0]]
    """
    places = (len(draws) - 1) * np.array(levels)
    below = places.astype(int)
    above = (below + 1).clip(max=len(draws) - 1)
    found = np.empty((*draws.shape[1:], len(levels)))
    for part in _horizons(draws):
        ordered = np.moveaxis(draws[:, part], 0, -1).copy()
        ordered.sort()
        low = ordered[..., below]
        found[part] = low + (ordered[..., above] - low) * (places - below)
    return np.moveaxis(found, -1, 0)


def quantile_spread(draws: Array) -> Array:
    """Half the width of the central 68%: the standard deviation, were the draws normal."""
    return np.ptp(quantiles(draws, stats.norm.cdf([-1, 1])), axis=0) / 2


@dataclass(frozen=True, eq=False)
class DrawnBands:
    """Bands from draws of an estimate whose true value was ``truth``."""

    estimate: Array
    draws: Array
    truth: Array
    interval: Interval
    heavy_tails: bool = False

    @cached_property
    def stderr(self) -> Array:
        """The draws' standard deviation; or, where they have none, a spread like it."""
        if self.heavy_tails:
            return quantile_spread(self.draws)
        parts = (self.draws[:, part] for part in _horizons(self.draws))
        return np.concatenate([part.std(axis=0, ddof=1) for part in parts])

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""
        if self.interval == "symmetric":
            half = np.empty_like(self.truth)
            worst = np.zeros_like(self.draws[:, 0])
            for h in _horizons(self.draws):
                errors = np.abs(self.draws[:, h] - self.truth[h])
                half[h] = quantiles(errors, [1 - alpha])[0]
                if simultaneous:
                    errors /= np.where(half[h] > 0, half[h], np.inf)
                    worst = np.maximum(worst, errors.max(axis=1))
            if simultaneous:
                half *= np.quantile(worst, 1 - alpha, axis=0).clip(1)
            return self.estimate - half, self.estimate + half
        lower, upper = quantiles(self.draws, [alpha / 2, 1 - alpha / 2])
        if simultaneous:
            low, high = _joint_quantiles(self.draws, alpha)
            lower = np.minimum(lower, low)
            upper = np.maximum(upper, high)
        if self.interval == "basic":
            return (
                self.estimate + self.truth - upper,
                self.estimate + self.truth - lower,
            )
        return lower, upper

    def sample(self, repl: int, rng: np.random.Generator) -> Array:
        """The draws, turned as the interval turns them. A symmetric one flips every other."""
        if self.interval == "percentile":
            return self.draws.copy()
        signs = np.resize(
            [-1, -1] if self.interval == "basic" else [1, -1], len(self.draws)
        )
        return self.estimate + signs[:, None, None, None] * (self.draws - self.truth)


@dataclass(frozen=True, eq=False)
class StudentizedBands:
    """Percentile-t bands, from the draws' errors in units of their own ``stderr``.

    They are symmetric: on persistent data, equal tails cover less.
    """

    estimate: Array
    stderr: Array
    ratios: Array

    @property
    def _drawn(self) -> DrawnBands:
        errors = self.ratios * self.stderr
        return DrawnBands(
            self.estimate, errors, np.zeros_like(self.estimate), "symmetric"
        )

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""
        return self._drawn.limits(alpha, simultaneous)

    def sample(self, repl: int, rng: np.random.Generator) -> Array:
        """The estimate, plus and minus each ratio times its standard error."""
        return self._drawn.sample(repl, rng)


def _joint_quantiles(draws: Array, alpha: float) -> tuple[Array, Array]:
    """The narrowest equal-tailed order statistics that hold 1 - alpha of the paths."""
    count = len(draws)
    least = np.full(draws[:, 0].shape, count)
    for h in _horizons(draws):
        ranks = draws[:, h].argsort(axis=0).argsort(axis=0)
        varies = np.ptp(draws[:, h], axis=0) > 0
        depth = np.where(varies, np.minimum(ranks, count - 1 - ranks), count // 2)
        least = np.minimum(least, depth.min(axis=1))
    cut = np.quantile(least, alpha, axis=0, method="lower")
    ends = np.array([cut, count - 1 - cut])[:, None]
    parts = (np.sort(draws[:, h], axis=0) for h in _horizons(draws))
    lower, upper = np.hstack([np.take_along_axis(x, ends, axis=0) for x in parts])
    return lower, upper
