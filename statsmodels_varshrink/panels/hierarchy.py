"""Entities' coefficients as draws around the group's, with spreads that the data choose.

In each equation, with series in units of their own innovations, and v the residual variance::

    B_i ~ N(G, v P^-1)        G ~ N(G0, v P0^-1)        Q_i = (X_i'X_i + P)^-1

Then G has the precision H = P0 + sum of P Q_i X_i'X_i, and B_i = Q_i (X_i'Y_i + P G). This is
Jarociński's (2010) model in closed form, with a richer P.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import softmax

from ..core.linalg import Array

SPREADS = np.geomspace(0.01, 1, 9)
# The precision of the sum of a series' lags, over the first lag's.
SUMS = (0, 4, 20, 100)
GROUP_SPREAD = 0.15
_EXOG_SPREAD = 0.2
_ROUNDS = 10
_PSEUDO_ENTITIES = 2
# Responses are powers of the coefficients, and gain from more pooling than those do.
_TIGHTER = 0.8


class Posterior(NamedTuple):
    """For some equations with one P: their B_i and G, with Q_i, P Q_i and the inverse of H."""

    own: Array
    group: Array
    inverse: Array
    passed: Array
    variance: Array


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """The entities' X'X and X'Y. Regressors are ``exog`` columns, and then the lags.

    Attributes
    ----------
    center : ndarray
        G0, with a column per equation.
    series : ndarray
        For each regressor, the number of the series or exog of which it is a lag.
    """

    xx: Array
    xy: Array
    center: Array
    series: Array
    exog: int

    def precision(
        self, spread: float, sums: float, exog: float = _EXOG_SPREAD
    ) -> Array:
        """A P that rises with the square of the lag, and also holds each series' sum."""
        neqs = self.xy.shape[2]
        lags = (len(self.series) - self.exog) // neqs
        by_lag = np.diag(np.arange(1.0, lags + 1) ** 2) + sums
        return block_diag(
            np.eye(self.exog) / exog**2, np.kron(by_lag, np.eye(neqs)) / spread**2
        )

    @property
    def prior(self) -> Array:
        """P0, which is flat on exog."""
        return self.precision(GROUP_SPREAD, 1, 1e4)

    def posterior(
        self, p: Array, equations: slice | list[int], prior: Array
    ) -> Posterior:
        """The posterior of some equations, which share this P and P0."""
        xy = self.xy[..., equations]
        center = self.center[:, equations]
        inverse = np.linalg.inv(self.xx + p)
        passed = p @ inverse
        variance = np.linalg.inv(prior + (passed @ self.xx).sum(axis=0))
        group = variance @ (prior @ center + (passed @ xy).sum(axis=0))
        return Posterior(inverse @ (xy + p @ group), group, inverse, passed, variance)

    def _evidence(self, p: Array, prior: Array, variances: Array) -> float:
        """The log marginal likelihood, up to a constant."""
        own, group, _, passed, variance = self.posterior(p, slice(None), prior)
        explained = np.sum(own * self.xy, axis=(0, 1))
        explained += np.sum(group * (prior @ self.center), axis=0)
        logs = np.linalg.slogdet(passed)[1].sum() + np.linalg.slogdet(variance)[1]
        return float(np.sum(explained / variances) + len(variances) * logs) / 2

    def precisions(self, variances: Array) -> list[Array]:
        """Each equation's P.

        All start at the posterior mean of the logs of ``SPREADS`` and of one plus ``SUMS``. The
        EM algorithm then learns, for each equation and series, how the lags vary together.
        """
        prior = self.prior
        grid = [(spread, sums) for spread in SPREADS for sums in SUMS]
        logs = [self._evidence(self.precision(*x), prior, variances) for x in grid]
        spread, sums = np.exp(softmax(logs) @ np.log(np.add(grid, [0, 1])))
        start = self.precision(spread, sums - 1)
        pseudo = _PSEUDO_ENTITIES * np.linalg.inv(start)
        same = self.series[:, None] == self.series
        found = []
        for k, variance in enumerate(variances):
            p = start
            for _ in range(_ROUNDS):
                now = self.posterior(p, [k], prior)
                gaps = (now.own - now.group)[..., 0]
                left = np.eye(len(p)) - now.passed
                squares = (now.inverse + left.mT @ now.variance @ left).sum(axis=0)
                squares += gaps.T @ gaps / variance
                p = np.linalg.inv(
                    (pseudo + squares * same) / (_PSEUDO_ENTITIES + len(gaps))
                )
            found.append(p / _TIGHTER**2)
        return found

    def solved(self, precisions: list[Array], flat: bool = False) -> Posterior:
        """All the equations' posteriors, with the equation on a first axis. G may be ``flat``."""
        prior = self.prior * (1e-4 if flat else 1)
        each = [self.posterior(p, [k], prior) for k, p in enumerate(precisions)]
        return Posterior(*map(np.array, zip(*each)))
