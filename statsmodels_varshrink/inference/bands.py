"""Pointwise and sup-t bands (Montiel Olea and Plagborg-Møller, 2019).

Arrays have the horizon third from last. A simultaneous band covers one response to
one shock at all horizons at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, Protocol

import numpy as np
from scipy import stats

from ..core.limits import MAX_JOINT_HORIZON
from ..core.linalg import Array
from ..core.progress import counted
from .factored import FactoredCovariance

Interval = Literal["symmetric", "percentile", "basic", "studentized"]
_POINTS = 2**13


class Bands(Protocol):
    """Bands at any level, from work that is done once."""

    @property
    def stderr(self) -> Array:
        """Standard errors."""

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""


def leans(values: Array, bands: Bands) -> bool:
    """Whether a band is far from symmetric about the estimate."""
    lower, upper = bands.limits(0.32, False)
    slack = 0.2 * (upper - lower) + 1e-9 * np.abs(values)
    return bool((np.abs(lower + upper - 2 * values) > slack).any())


@dataclass(frozen=True, eq=False)
class NormalBands:
    """Delta-method bands from independent parts of the error.

    With ``dof`` they use Student's quantiles. With a ``benchmark``, they have the mean
    and variance of an equal mixture of two laws, one around it and one around the
    estimate: the centre is halfway, and the variance gains half the gap squared.
    """

    estimate: Array
    parts: Sequence[FactoredCovariance]
    benchmark: Array | None = None
    dof: float | None = None

    @cached_property
    def stderr(self) -> Array:
        """Standard errors."""
        return np.sqrt(
            np.sum([part.variances() for part in self.parts], axis=0).clip(0)
        )

    def covariances(self) -> Array:
        """Covariance of each horizon's matrix, stacked by column."""
        return np.sum([part.matrices() for part in self.parts], axis=0)

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""
        critical = stats.norm.isf(alpha / 2)
        if simultaneous:
            if len(self.estimate) - 1 > MAX_JOINT_HORIZON:
                raise ValueError(
                    f"A joint delta-method band over {len(self.estimate) - 1} horizons is "
                    f"past the limit of {MAX_JOINT_HORIZON}. Use method='bootstrap'."
                )
            paths = np.sum([part.paths() for part in self.parts], axis=0)
            critical = np.maximum(critical, _sup_t(paths, alpha))
        if self.dof is not None:
            critical = stats.t.isf(stats.norm.sf(critical), self.dof)
        center, scale = self.centred()
        return center - critical * scale, center + critical * scale

    def centred(self) -> tuple[Array, Array]:
        """The band's centre, and its standard deviation."""
        if self.benchmark is None:
            return self.estimate, self.stderr
        center = (self.estimate + self.benchmark) / 2
        return center, np.hypot(self.stderr, center - self.estimate)


@lru_cache(maxsize=2)
def _normal_points(count: int) -> Array:
    sobol = stats.qmc.Sobol(count, scramble=False).random(_POINTS)
    return stats.norm.ppf(sobol + 0.5 / _POINTS).T


def _sup_t(paths: Array, alpha: float) -> Array:
    """Quantiles of max |t| over horizons, by a fixed quasi-Monte Carlo rule.

    Examples
    --------
    Two independent horizons are both covered 90% of the time where each is covered
    sqrt(0.9) of it, at 1.95:

    >>> round(_sup_t(np.eye(2)[None, None], 0.1).item(), 2)
    1.95
    """
    cells = paths.reshape(-1, *paths.shape[2:])
    critical = (np.quantile(largest_t(cell), 1 - alpha) for cell in cells)
    return np.reshape(counted(critical, len(cells), "Joint bands"), paths.shape[:2])


def largest_t(covariance: Array) -> Array:
    """Quasi-random draws of max |t|, for normal errors with this covariance."""
    deviations = np.sqrt(np.diag(covariance).clip(0))
    deviations[deviations == 0] = np.inf
    # The symmetric root, unlike eigenvectors, is continuous in the correlations.
    values, vectors = np.linalg.eigh(covariance / deviations / deviations[:, None])
    root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return np.abs(root @ _normal_points(len(root))).max(axis=0)


def quantile_spread(draws: Array) -> Array:
    """Half the width of the central 68%: the standard deviation, were the draws normal."""
    return np.ptp(np.quantile(draws, stats.norm.cdf([-1, 1]), axis=0), axis=0) / 2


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
        return self.draws.std(axis=0, ddof=1)

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""
        if self.interval == "symmetric":
            half = np.empty_like(self.truth)
            worst = np.zeros_like(self.draws[:, 0])
            # A horizon at a time, so that no second copy of the draws is made.
            for h, truth in enumerate(self.truth):
                errors = np.abs(self.draws[:, h] - truth)
                half[h] = np.quantile(errors, 1 - alpha, axis=0)
                if simultaneous:
                    errors /= np.where(half[h] > 0, half[h], np.inf)
                    worst = np.maximum(worst, errors)
            if simultaneous:
                half *= np.quantile(worst, 1 - alpha, axis=0).clip(1)
            return self.estimate - half, self.estimate + half
        lower, upper = np.quantile(self.draws, [alpha / 2, 1 - alpha / 2], axis=0)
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


@dataclass(frozen=True, eq=False)
class StudentizedBands:
    """Percentile-t bands, from the draws' errors in units of their own ``stderr``.

    They are symmetric: on persistent data, equal tails cover less.
    """

    estimate: Array
    stderr: Array
    ratios: Array

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""
        zero = np.zeros_like(self.estimate)
        ratios = DrawnBands(zero, self.ratios, zero, "symmetric")
        half = ratios.limits(alpha, simultaneous)[1] * self.stderr
        return self.estimate - half, self.estimate + half


@dataclass(frozen=True, eq=False)
class SplitBands:
    """``summed`` for the variables marked, and ``plain`` for the others."""

    marked: Array
    summed: Bands
    plain: Bands

    def _pick(self, summed: Array, plain: Array) -> Array:
        return np.where(self.marked[:, None], summed, plain)

    @property
    def stderr(self) -> Array:
        """Standard errors."""
        return self._pick(self.summed.stderr, self.plain.stderr)

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""
        sides = (
            bands.limits(alpha, simultaneous) for bands in (self.summed, self.plain)
        )
        lower, upper = map(self._pick, *sides)
        return lower, upper


def _joint_quantiles(draws: Array, alpha: float) -> tuple[Array, Array]:
    """The narrowest equal-tailed order statistics that hold 1 - alpha of the paths."""
    count = len(draws)
    ordered = np.sort(draws, axis=0)
    ranks = draws.argsort(axis=0).argsort(axis=0)
    depth = np.where(
        ordered[0] < ordered[-1], np.minimum(ranks, count - 1 - ranks), count // 2
    )
    cut = np.quantile(depth.min(axis=1), alpha, axis=0, method="lower")[None, None]
    lower, upper = (
        np.take_along_axis(ordered, c, axis=0)[0] for c in (cut, count - 1 - cut)
    )
    return lower, upper
