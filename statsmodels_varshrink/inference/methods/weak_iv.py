"""Sets that hold however weak an instrument is, and the warning that names them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NoReturn

import numpy as np
from scipy import stats

from ...core.linalg import Array
from ...core.scores import bartlett
from ...exceptions import WeakInstrumentWarning, warn

if TYPE_CHECKING:
    from ..resampling import DrawOptions
    from ..statistics.base import Statistic

# Staiger and Stock's (1997) rule of thumb for the first-stage F.
STRONG = 10


def weak_instrument(f: float, kind: str, where: str = "") -> str:
    """A sentence to say so, if the first-stage F of this kind is under the usual threshold."""
    return bool(f < STRONG) * (
        f"The instrument is weak{where}: its {kind} first-stage F is {f:.1f}"
        f"{' at worst' * bool(where)}, under {STRONG}. The usual bands may be far too narrow: use "
        "method='weak_iv'."
    )


@dataclass(frozen=True, eq=False)
class RatioSets:
    """Anderson-Rubin sets for ratios N / D, given by the estimate and its errors.

    With the errors divided by D, and g the ratio less a value tested, the set is::

        g^2 <= critical^2 (stderr^2 + 2 g covariance + g^2 relative)

    Attributes
    ----------
    stderr : ndarray
        The ratio's delta-method standard error.
    covariance, relative : ndarray
        The covariance of the ratio's error with dD / D, and the variance of dD / D.
    gap : ndarray or float
        How far the set's centre lies from the estimate. It also widens the set, in squares.

    Examples
    --------
    With a known denominator the set is the usual interval:

    >>> sets = RatioSets(np.array(3.0), np.array(1.0), np.array(0.0), np.array(0.0))
    >>> np.round(sets.limits(0.05, False), 2).tolist()
    [1.04, 4.96]
    """

    estimate: Array
    stderr: Array
    covariance: Array
    relative: Array
    gap: Array | float = 0.0
    dof: float = np.inf

    @staticmethod
    def moments(errors: Array, denominator: Array, bandwidth: int) -> Array:
        """``stderr``, ``covariance`` and ``relative``, from the scores of the two."""
        first, second = (bartlett(x, bandwidth) for x in (errors, denominator))
        sums = (np.sum(x, axis=0) for x in (first**2, first * second, second**2))
        variance, covariance, relative = np.broadcast_arrays(*sums)
        return np.array([np.sqrt(variance), covariance, relative])

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits, infinite where a set is unbounded."""
        if simultaneous:
            raise ValueError(
                "Weak-instrument sets hold one horizon at a time. For all at once, divide "
                "alpha by the number of horizons."
            )
        critical = stats.t.isf(alpha / 2, self.dof) ** 2
        variance = self.stderr**2 + self.gap**2
        # The own variable's impact is the size by construction, whatever D is.
        fixed = variance <= (1e-9 * self.estimate) ** 2
        leading = 1 - critical * self.relative
        unbounded = (leading <= 0) & ~fixed
        if unbounded.any():
            wald = 1 / self.relative[unbounded].max()
            warn(
                f"Some {100 * (1 - alpha):g}% sets are unbounded: the first stage's Wald "
                f"statistic, {wald:.2f}, is under the critical value, {critical:.2f}, so the "
                "instrument may be irrelevant. A larger alpha may bound them.",
                WeakInstrumentWarning,
            )
        leading = np.where(leading > 0, leading, 1)
        shift = np.where(fixed, 0, critical * self.covariance / leading)
        half = np.sqrt(shift**2 + np.where(fixed, 0, critical * variance / leading))
        half = np.where(unbounded, np.inf, half)
        center = self.estimate + self.gap - shift
        return center - half, center + half

    def sample(self, repl: int, rng: np.random.Generator) -> NoReturn:
        """Not available."""
        raise ValueError(
            "method='weak_iv' inverts a test at each horizon, and has no joint draws. Use "
            "method='bootstrap', and read it with care if the instrument is weak."
        )


def bands(statistic: Statistic, options: DrawOptions) -> RatioSets:
    """Anderson-Rubin sets, as in Montiel Olea, Stock and Watson (2021)."""
    return statistic.ratio_sets()
