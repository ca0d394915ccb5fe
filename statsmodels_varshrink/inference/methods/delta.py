"""Delta-method bands, pointwise and sup-t (Montiel Olea and Plagborg-Møller, 2019).

Arrays have the horizon third from last. A simultaneous band covers one response to
one shock at all horizons at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Protocol

import numpy as np
from scipy import stats

from ...core.limits import MAX_JOINT_HORIZON, check_drawn
from ...core.linalg import Array
from ...core.progress import counted
from ..factored import FactoredCovariance

if TYPE_CHECKING:
    from ..resampling import DrawOptions
    from ..statistics.base import Statistic

_POINTS = 2**13
_DRAWS_AT_ONCE = 500


class Bands(Protocol):
    """Bands at any level, from work that is done once."""

    @property
    def stderr(self) -> Array:
        """Standard errors."""

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""

    def sample(self, repl: int, rng: np.random.Generator) -> Array:
        """A new array of joint draws, whose quantiles are the pointwise limits."""


def leans(values: Array, bands: Bands) -> bool:
    """Whether a band is far from symmetric about the estimate."""
    lower, upper = bands.limits(0.32, False)
    slack = 0.2 * (upper - lower) + 1e-9 * np.abs(values)
    return bool((np.abs(lower + upper - 2 * values) > slack).any())


@dataclass(frozen=True, eq=False)
class NormalBands:
    """Bands around ``center``, from independent parts of the error.

    With ``dof`` they use Student's quantiles. A ``gap`` widens them, in squares, and leaves
    the standard errors as they are.
    """

    center: Array
    parts: Sequence[FactoredCovariance]
    dof: float | None = None
    gap: Array | float = 0.0

    @cached_property
    def stderr(self) -> Array:
        """Standard errors."""
        return np.sqrt(
            np.sum([part.variances() for part in self.parts], axis=0).clip(0)
        )

    def near(self, estimate: Array, reach: float) -> NormalBands:
        """The same bands, with their centre within so many standard errors of an estimate."""
        most = reach * self.stderr
        moved = replace(
            self, center=estimate + np.clip(self.center - estimate, -most, most)
        )
        vars(moved)["stderr"] = self.stderr
        return moved

    def sample(self, repl: int, rng: np.random.Generator) -> Array:
        """Joint draws: normal ones of each part and of the gap, with Student's tails."""
        check_drawn("The draws", repl, self.center.size)
        draws = self.gap * rng.standard_normal((repl, 1, 1, 1)) + np.zeros(
            self.center.shape
        )
        for start in range(0, repl, _DRAWS_AT_ONCE):
            block = draws[start : start + _DRAWS_AT_ONCE]
            for part in self.parts:
                block += part.draws(int(rng.integers(2**63)), len(block))
        if self.dof is not None:
            draws *= np.sqrt(self.dof / rng.chisquare(self.dof, (repl, 1, 1, 1)))
        return np.add(draws, self.center, out=draws)

    def covariances(self) -> Array:
        """Covariance of each horizon's matrix, stacked by column."""
        return np.sum([part.matrices() for part in self.parts], axis=0)

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""
        critical = stats.norm.isf(alpha / 2)
        if simultaneous:
            if len(self.center) - 1 > MAX_JOINT_HORIZON:
                raise ValueError(
                    f"A joint delta-method band over {len(self.center) - 1} horizons is "
                    f"past the limit of {MAX_JOINT_HORIZON}. Use method='bootstrap'."
                )
            paths = np.sum([part.paths() for part in self.parts], axis=0)
            critical = np.maximum(critical, _sup_t(paths, alpha))
        if self.dof is not None:
            critical = stats.t.isf(stats.norm.sf(critical), self.dof)
        half = critical * np.hypot(self.stderr, self.gap)
        return self.center - half, self.center + half


def bands(statistic: Statistic, options: DrawOptions) -> NormalBands:
    """The bands that the estimate's covariance gives to the statistic's linearisation."""
    return statistic.normal_bands()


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
