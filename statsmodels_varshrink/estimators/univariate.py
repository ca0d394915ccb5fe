"""An autoregression for each series alone, and the usual forecast benchmarks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array, diagonal, triangular_factor
from ..core.records import stored_as
from ..core.regression import Equation
from .candidate import Candidate, Gain, equation_selectors
from .mixture import Fit, single
from .priors import PERSISTENT, Prior, autoregressions
from .procedure import Procedure
from .report import Report
from .shrinkage import Shrinkage


def own_columns(neqs: int, lags: int) -> Array:
    """For each series, where its own lags stand among all the lags."""
    return np.arange(neqs)[:, None] + neqs * np.arange(lags)


def own_equations(design: Design, scale: Array, tightness: float) -> Equation:
    """Each series on its own lags, with its rows divided by its column of ``scale``.

    Lag l has a prior standard deviation of tightness / l, around the series' AR(1), or
    around a random walk if that is persistent.
    """
    raw = design.unweighted.regression()
    neqs = design.neqs
    lags = design.maxlags
    rank = raw.rank
    columns = own_columns(neqs, lags)
    rows = np.empty((neqs, raw.rows, rank + lags + 1))
    rows[..., :rank] = raw.basis
    rows[..., rank:] = np.moveaxis(
        raw.data[:, np.c_[columns, design.width + np.arange(neqs)]], 0, 1
    )
    factor = triangular_factor(rows / scale.T[..., None])
    block = factor[:, rank:, rank:]
    design.refuse_dependent(np.flatnonzero(block[:, 0, 0] == 0).tolist())
    rho = block[:, 0, -1] / block[:, 0, 0]
    deviation = np.abs(block[:, -1:, -1]) / np.sqrt(raw.rows - rank - lags)
    precision = deviation * np.arange(1, lags + 1) / tightness
    prior = np.zeros((neqs, lags, rank + lags + 1))
    prior[..., rank:-1] = precision[..., None] * np.eye(lags)
    prior[:, 0, -1] = precision[:, 0] * np.where(rho > PERSISTENT, 1, rho)
    factor = triangular_factor(np.concatenate([factor, prior], axis=1))
    solution = np.linalg.solve(factor[:, :-1, :-1], factor[:, :-1, -1:])[..., 0]
    slopes = np.zeros((neqs, design.width))
    np.put_along_axis(slopes, columns, solution[:, rank:], axis=1)
    shift = solution[:, :rank] @ raw.to_orthogonal[: len(raw.kept), :rank].T
    return Equation(1, slopes, raw.equation(slopes).terms + shift / np.sqrt(raw.rows))


@stored_as("univariate")
@dataclass(frozen=True, eq=False)
class Univariate(Candidate):
    """Autoregressions on all the design's lags; least squares at an infinite tightness.

    With ``own_weights`` each series follows its own volatility. The gain is that under
    the common one.
    """

    lags: int
    tightness: float = np.inf
    own_weights: bool = False

    @property
    def label(self) -> str:
        """A short name for tables."""
        return f"{'Shrunk ' * (self.tightness < np.inf)}AR({self.lags})"

    @property
    def is_univariate(self) -> bool:
        """True."""
        return True

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Fit each series."""
        own = design.shortened(self.lags)
        scale = design.scale
        if self.own_weights and design.sample.volatility is not None:
            scale = design.sample.volatility.by_series[design.maxlags :]
        autoregressions(
            design, self.lags
        )  # It refuses a series that its lags fit exactly.
        equation = own_equations(own, scale, self.tightness)
        if own is design:
            return equation
        return design.regression().equation(equation.slopes)

    def _inverses(self, design: Design, horizon: int) -> tuple[Array, Array]:
        """Each series' Gamma of its own lags, and the inverse of that plus the penalty."""
        regression = design.regression(horizon)
        x = np.moveaxis(regression.x[:, own_columns(design.neqs, self.lags)], 0, 1)
        variances = autoregressions(design, self.lags)[1][:, None, None]
        penalty = variances * np.diag(np.arange(1, self.lags + 1) / self.tightness) ** 2
        gamma = x.mT @ x / regression.rows
        return gamma, np.linalg.inv(gamma + penalty / regression.rows)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """A term per equation."""
        neqs = design.neqs
        width = neqs * self.lags
        check_size("The gain", neqs, width, width, cure="Use fewer series or lags.")
        right = np.zeros((neqs, width, width))
        for out, own, inverse in zip(
            right, own_columns(neqs, self.lags), self._inverses(design, horizon)[1]
        ):
            out[np.ix_(own, own)] = inverse
        return Gain.of_slopes(
            design.regression(horizon), equation_selectors(neqs, neqs), right
        )

    def gain_blocks(self, design: Design) -> Iterator[tuple[Array, Array, Array]]:
        """The terms' block, then each series' small one."""
        rank = design.regression().rank
        yield np.ones(design.neqs), np.arange(rank), np.eye(rank)
        columns = rank + own_columns(design.neqs, self.lags)
        yield from zip(np.eye(design.neqs), columns, self._inverses(design, 1)[1])

    def degrees_of_freedom(self, design: Design) -> Array:
        """Effective regressors per one-step equation."""
        gamma, inverse = self._inverses(design, 1)
        return design.regression().rank + diagonal(gamma @ inverse).sum(axis=1).mean()


@stored_as("benchmark")
@dataclass(frozen=True, eq=False)
class Benchmark(Procedure):
    """Least-squares autoregressions, or a random walk."""

    random_walk: bool

    @property
    def tunes(self) -> bool:
        """False: nothing is chosen."""
        return False

    def check(self, design: Design) -> None:
        """Require rows enough for each series alone."""
        design.require_rows()

    def run(self, design: Design) -> Fit:
        """Estimate."""
        if not self.random_walk:
            return single(
                design, Univariate(design.maxlags), Report("Univariate autoregressions")
            )
        name = "Random walk" + " with drift" * design.sample.k_trend
        return single(design, Shrinkage(1, np.inf, prior=Prior(1.0)), Report(name))
