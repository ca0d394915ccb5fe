"""Changing volatility, as weights on the rows and as a path for the dates to come."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from .linalg import Array
from .records import stored_as


@stored_as("volatility")
@dataclass(frozen=True, eq=False)
class Volatility:
    """The errors' standard deviation by date, relative to that in ``sigma``.

    Attributes
    ----------
    kind : {"known", "pandemic", "varying"}
        Where it comes from.
    path : ndarray
        What the user is shown, one value per row.
    scale : ndarray
        What divides each row: the path, normalised, and with any discounting.
    later : ndarray
        The scale after the sample. Its last value holds from then on.
    calm : int or None
        If given, only so many first rows set the priors' scales.
    """

    kind: str
    path: Array
    scale: Array
    later: Array
    calm: int | None = None
    tuning: dict[str, float] = field(default_factory=dict)

    @property
    def dof(self) -> float:
        """Degrees of freedom of the forecast errors' Student distribution."""
        return np.inf

    @property
    def deviations(self) -> Array:
        """``scale``, without any discounting of old rows."""
        return self.scale

    @property
    def by_series(self) -> Array:
        """What divides each row of a series' own autoregression: (row, K or 1)."""
        return self.scale[:, None]

    def ahead(self, start: int, steps: int) -> Array:
        """Relative standard deviations from position ``start`` on: (step, K or 1)."""
        known = np.append(self.scale, self.later)
        return known[np.arange(start, start + steps).clip(0, len(known) - 1), None]

    def normalized(self, lags: int) -> Volatility:
        """The same, with weights that have a mean of one on the rows fitted."""
        level = np.mean(self.scale[lags:] ** -2) ** -0.5
        return replace(self, scale=self.scale / level, later=self.later / level)

    def since(self, first: int) -> Volatility:
        """The weights of the rows from this one on, for estimation alone."""
        calm = None if self.calm is None else self.calm - first
        return Volatility(
            self.kind, self.path[first:], self.scale[first:], self.later, calm
        )

    def reordered(self, order: list[int]) -> Volatility:
        """The same, for the series in another order."""
        return self


@stored_as("varying_volatility")
@dataclass(frozen=True, eq=False, kw_only=True)
class VaryingVolatility(Volatility):
    """Each series has its own slow variance, and heavy tails around it.

    Attributes
    ----------
    variances : ndarray
        The slow variances by row and series, relative to those in ``sigma``.
    own : ndarray
        ``by_series``, which also discounts each series' outliers.
    tails, persistence : float
        ``dof``; and the rate at which a variance returns to its mean.
    reference : ndarray
        What the slow variances were divided by.
    discount : float
        The weight that a row kept from one quarter to the next.
    """

    variances: Array
    own: Array
    tails: float
    persistence: float
    reference: Array
    discount: float

    @property
    def dof(self) -> float:
        """Degrees of freedom of the forecast errors' Student distribution."""
        return self.tails

    @property
    def deviations(self) -> Array:
        """``scale``, without any discounting of old rows."""
        return self.path

    @property
    def by_series(self) -> Array:
        """What divides each row of a series' own autoregression."""
        return self.own

    def ahead(self, start: int, steps: int) -> Array:
        """From the last variance before ``start``, back towards the mean."""
        last = min(max(start - 1, 0), len(self.variances) - 1)
        gaps = np.arange(start, start + steps)[:, None] - last
        mean = self.variances.mean(axis=0)
        return np.sqrt(
            mean + (self.variances[last] - mean) * self.persistence ** gaps.clip(0)
        )

    def reordered(self, order: list[int]) -> Volatility:
        """The same, for the series in another order."""
        return replace(
            self,
            variances=self.variances[:, order],
            own=self.own[:, order],
            reference=self.reference[order],
        )


def usual_steps(y: Array) -> Array:
    """For a series that stays put in most rows, the size of its steps; for others, zero.

    A dummy or a tax rate has no usual error, and an estimate of its volatility falls to nothing.

    Examples
    --------
    >>> usual_steps(np.array([[0.0, 1], [0, 3], [2, 2], [2, 5], [2, 4]])).tolist()
    [2.0, 0.0]
    """
    changes = np.diff(y, axis=0)
    moves = np.abs(changes) > 1e-12 * np.abs(y).max(axis=0, initial=0)
    counts = moves.sum(axis=0)
    sizes = np.sqrt(np.sum(changes**2, axis=0) / counts.clip(1))
    return np.where(2 * counts < len(changes), sizes, 0)
