"""The percentile-t bootstrap of projections on one shock.

As in Montiel Olea, Plagborg-Møller, Qian and Wolf (2025), samples come from a
bias-corrected VAR. It holds the model's series and any outside shock, instruments and
controls. States, volatility and the places of gaps stay as they are.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core import dynamics
from ...core.design import Design, Sample
from ...core.linalg import Array
from ...core.zeros import Zeros
from ...estimators.mixture import Fit
from ...estimators.one_shock import OneShock, is_among
from ...identification.scheme import KnownVAR
from ...identification.side_data import SideData
from ..estimate import Estimate
from ..statistics.base import FitStatistic
from .regressions import Projections


@dataclass(frozen=True, eq=False)
class _System(FitStatistic):
    """The VAR's columns: the model's series, then the others, which ``places`` finds."""

    spec: OneShock
    neqs: int
    places: Array
    missing: Array
    zeros: Zeros | None
    states: slice
    observed: Array

    @property
    def value(self) -> Array:
        """The estimates in the data themselves, stacked on their errors."""
        return self.observed

    def _split(self, columns: Array) -> list[Array]:
        return np.split(columns, [1, 1 + self.spec.instruments.shape[1]], axis=-1)

    def _one(self, sample: Sample, values: Array) -> Array:
        values = np.where(self.missing, np.nan, values)
        shock, instruments, controls = self._split(values[:, self.places])
        spec = replace(
            self.spec, shock=shock[:, 0], instruments=instruments, controls=controls
        )
        found = Projections(
            replace(sample, y=values[:, : self.neqs], zeros=self.zeros), spec
        )
        return np.array([found.estimate, found.stderr])[..., self.states]

    def of_fit(self, design: Design, fit: Fit, side: SideData) -> Array:
        """Estimates stacked on their errors, for one sample or a batch."""
        sample = design.sample
        if not design.batch:
            return self._one(sample, sample.y)
        try:
            return np.array([self._one(sample, values) for values in sample.y])
        except ValueError as error:  # Then the samples are taken one by one.
            raise np.linalg.LinAlgError from error

    def of_var(self, var: KnownVAR) -> Array:
        """What the projection estimates in that VAR: (horizon, outcome, 1)."""
        spec = self.spec
        shock, instruments, controls = self._split(self.places)
        instruments = instruments if instruments.size else shock
        sigma = var.sigma
        known = np.linalg.solve(sigma[np.ix_(controls, controls)], sigma[controls])
        news = (sigma - sigma[:, controls] @ known)[:, instruments]
        white = np.linalg.solve(np.linalg.cholesky(news[instruments]), news.T).T
        paths = dynamics.responses(var.equation.slopes, white, spec.horizon)
        stage = paths[:, shock].cumsum(axis=0) if spec.multiplier else paths[:1, shock]
        outcomes = dynamics.accumulate(paths[:, : self.neqs], spec.summed)
        return outcomes @ stage.mT / (stage @ stage.mT)


def _of_full_rank(sample: Sample, lags: int, neqs: int) -> Design:
    """The VAR's design. A shock that was made from the series, as a residual is, is blurred."""
    name = "the VAR that the bootstrap draws from"
    design = Design(sample, lags)
    try:
        design.require_rows(ols=name)
    except ValueError:
        y = sample.y.copy()
        noise = np.random.default_rng(0).standard_normal(y[:, neqs:].shape)
        y[:, neqs:] += 0.01 * y[:, neqs:].std(axis=0) * noise
        design = Design(replace(sample, y=y), lags)
        design.require_rows(ols=name)
    return design


def in_system(
    sample: Sample, spec: OneShock, states: slice, observed: Array
) -> FitStatistic:
    """A projection's estimates and errors, as a statistic of the VAR of all its series."""
    if not spec.lags:
        raise ValueError(
            "method='bootstrap' draws from a VAR with the projection's lags, and this one has "
            "none. Give it lags, or use method='delta'."
        )
    columns = list(sample.y.T)
    places = []
    for column in (spec.shock, *spec.instruments.T, *spec.controls.T):
        same = [np.array_equal(column, other, equal_nan=True) for other in columns]
        places.append(same.index(True) if any(same) else len(columns))
        columns += [column] * (not any(same))
    values = np.transpose(columns)
    first, last = np.flatnonzero(np.isfinite(values).all(axis=1))[[0, -1]]
    rows = slice(first, last + 1)
    missing = np.isnan(values[rows])
    filled = np.transpose(
        [
            np.interp(np.arange(len(x)), np.flatnonzero(~m), x[~m])
            for x, m in zip(values[rows].T, missing.T)
        ]
    )
    volatility = spec.volatility and spec.volatility.since(first)
    if volatility is not None:
        volatility = replace(
            volatility, scale=volatility.scale[: len(filled)], calm=None
        )
    names = (
        *sample.names,
        *["a series beside the data"] * (len(columns) - len(sample.names)),
    )
    zeros = sample.zeros
    if zeros is not None:
        # What lies beside the data is foreign, unless it goes with a domestic shock.
        is_foreign = not is_among(spec.shock, sample.y[:, ~zeros.block])
        beside = np.full(len(columns) - len(zeros.block), is_foreign)
        zeros = Zeros.of_block(np.append(zeros.block, beside))
    beside_data = Sample(
        filled, sample.exog[rows], sample.trend, names, volatility, zeros=zeros
    )
    design = _of_full_rank(beside_data, spec.lags, sample.y.shape[1])
    state = None if spec.state is None else spec.state[rows]
    spec = replace(
        spec, state=state, volatility=volatility, smooth=None, cross_validated=False
    )
    estimate = Estimate.least_squares(design)
    neqs = sample.y.shape[1]
    return _System(
        estimate, spec, neqs, np.array(places), missing, sample.zeros, states, observed
    )
