"""The percentile-t bootstrap of projections on one shock.

As in Montiel Olea, Plagborg-Møller, Qian and Wolf (2025), samples come from a
bias-corrected VAR. It holds the model's series and any outside shock, instruments and
controls. States, volatility and the places of gaps stay as they are.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...core import dynamics
from ...core.design import Design, Sample
from ...core.linalg import Array
from ...estimators.mixture import Fit
from ...estimators.one_shock import OneShock
from ...estimators.procedure import LeastSquares
from ..bootstrap import Bootstrap, Generator, replicate

Studentize = Callable[[Sample, OneShock], Array]


@dataclass(frozen=True, eq=False)
class _System:
    """The VAR's columns: the model's series, then the others, which ``places`` finds."""

    spec: OneShock
    neqs: int
    places: Array
    missing: Array
    studentize: Studentize

    def _split(self, columns: Array) -> list[Array]:
        return np.split(columns, [1, 1 + self.spec.instruments.shape[1]], axis=-1)

    def _one(self, sample: Sample, values: Array) -> Array:
        values = np.where(self.missing, np.nan, values)
        shock, instruments, controls = self._split(values[:, self.places])
        spec = replace(
            self.spec, shock=shock[:, 0], instruments=instruments, controls=controls
        )
        return self.studentize(replace(sample, y=values[:, : self.neqs]), spec)

    def __call__(self, design: Design, fit: Fit) -> Array:
        """Estimates stacked on their errors, for one sample or a batch."""
        sample = design.sample
        if not design.batch:
            return self._one(sample, sample.y)
        try:
            return np.array([self._one(sample, values) for values in sample.y])
        except ValueError as error:  # Then the samples are taken one by one.
            raise np.linalg.LinAlgError from error

    def truth(self, generator: Generator) -> Array:
        """What the projection estimates in that VAR: (horizon, outcome, 1)."""
        spec = self.spec
        shock, instruments, controls = self._split(self.places)
        instruments = instruments if instruments.size else shock
        sigma = generator.sigma
        known = np.linalg.solve(sigma[np.ix_(controls, controls)], sigma[controls])
        news = (sigma - sigma[:, controls] @ known)[:, instruments]
        white = np.linalg.solve(np.linalg.cholesky(news[instruments]), news.T).T
        paths = dynamics.responses(generator.equation.slopes, white, spec.horizon)
        stage = paths[:, shock].cumsum(axis=0) if spec.multiplier else paths[:1, shock]
        outcomes = dynamics.accumulate(paths[:, : self.neqs], spec.summed)
        return outcomes @ stage.mT / (stage @ stage.mT)


def studentized_ratios(
    sample: Sample, spec: OneShock, studentize: Studentize, settings: Bootstrap
) -> Array:
    """Draws of each estimate's error over its standard error."""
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
    design = Design(
        Sample(filled, sample.exog[rows], sample.trend, names, None, volatility),
        spec.lags,
    )
    design.require_rows(ols="the VAR that the bootstrap draws from")
    state = None if spec.state is None else spec.state[rows]
    spec = replace(
        spec, state=state, volatility=volatility, smooth=None, cross_validated=False
    )
    system = _System(spec, sample.y.shape[1], np.array(places), missing, studentize)
    procedure = LeastSquares()
    draws, generator = replicate(
        design, procedure.run(design), procedure, system, settings
    )
    return (draws[:, 0] - system.truth(generator)) / np.where(
        draws[:, 1] > 0, draws[:, 1], np.inf
    )
