"""Responses to a unit change in exog, and their errors."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core import dynamics
from ..core.design import Design, direct_terms
from ..core.limits import check_size
from ..core.linalg import Array
from ..core.regression import Equation
from ..estimators.mixture import Fit
from ..inputs.aliases import Seed
from .bands import Bands, NormalBands
from .bootstrap import Bootstrap
from .factored import FactoredCovariance
from .linearization import IteratedErrors
from .response_errors import BandMethod, DrawOptions, ResponseErrors, Transform


def unit_changes(k_trend: int, count: int, lags: int, periods: int) -> Array:
    """The terms after a change of one in each exog, for one period: (horizon, term, exog)."""
    changes = np.zeros((periods + 1, k_trend + count * (lags + 1), count))
    for lag in range(min(lags, periods) + 1):
        changes[lag, k_trend + lag * count :][:count] = np.eye(count)
    return changes


def _through(equation: Equation, changes: Array) -> Array:
    """The multipliers of a one-step equation, or of a stack."""
    state = np.zeros((equation.slopes.shape[-1], changes.shape[-1]))
    inputs = equation.terms[..., None, :, :] @ changes
    return dynamics.run(equation.slopes, state, len(changes), inputs)


@dataclass(frozen=True, eq=False)
class Multipliers:
    """The statistic: how these changes in the terms move a fit's forecasts."""

    changes: Array

    def __call__(self, design: Design, fit: Fit) -> Array:
        """Of one fit, or of a batch."""
        fit = fit.continued()
        steps, _, count = self.changes.shape
        total = np.zeros((*design.batch, steps, design.neqs, count))
        for member in fit.members:
            equation = member.equation
            if not fit.is_direct(member):
                total += fit.weight(member, steps) * _through(equation, self.changes)
            elif (h := equation.horizon) <= steps:
                rows = [
                    direct_terms(x, design.sample.k_trend, h)[0]
                    for x in self.changes[:h].transpose(2, 0, 1)
                ]
                total[..., h - 1, :, :] += fit.weight(member, h)[-1] * (
                    equation.terms @ np.transpose(rows)
                )
        return total


@dataclass(frozen=True, eq=False)
class _Columns:
    """A ``FactoredCovariance`` from one for each column."""

    columns: list[FactoredCovariance]

    def variances(self) -> Array:
        return np.concatenate([column.variances() for column in self.columns], axis=2)

    def paths(self) -> Array:
        return np.concatenate([column.paths() for column in self.columns], axis=1)

    def matrices(self) -> Array:
        raise NotImplementedError("Use the standard errors of the multipliers.")


@dataclass(frozen=True, eq=False)
class _Unbounded:
    """Bands that are infinite in the cells marked."""

    bands: Bands
    marked: Array

    @property
    def stderr(self) -> Array:
        return np.where(self.marked, np.inf, self.bands.stderr)

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        lower, upper = self.bands.limits(alpha, simultaneous)
        return np.where(self.marked, -np.inf, lower), np.where(
            self.marked, np.inf, upper
        )


@dataclass(frozen=True, eq=False)
class MultiplierErrors(ResponseErrors):
    """The errors of dynamic multipliers. The bootstrap holds exog as it is."""

    changes: Array

    @cached_property
    def unknown(self) -> Array:
        """By horizon and exog, marks the effects that the rows do not reveal."""
        design = self.estimate.design
        is_direct = self.estimate.fit.has_direct
        paths = self.changes.transpose(2, 0, 1)
        return ~np.transpose([design.reveals(path, is_direct) for path in paths])[
            :, None
        ]

    def bands(
        self, point: Array, summed: Array, method: BandMethod, options: DrawOptions
    ) -> Bands:
        """Bands, which are unbounded for effects that are unknown."""
        sums = np.logical_or.accumulate(self.unknown)
        unknown = np.where(summed[:, None], sums, self.unknown)
        return _Unbounded(super().bands(point, summed, method, options), unknown)

    def responses(self, transform: Transform) -> Array:
        """The point estimate of a function of the multipliers."""
        return transform(
            Multipliers(self.changes)(self.estimate.design, self.estimate.fit)
        )

    def own_delta(self, point: Array, cumulative: bool) -> NormalBands:
        """``delta``, were the fit's lags enough. A running sum is a lasting change's effect."""
        errors = self.estimate.errors
        changes = self.changes.cumsum(axis=0) if cumulative else self.changes
        state = np.zeros(self.estimate.design.width)
        parts = [
            _Columns([errors.forecasts(state, x) for x in changes.transpose(2, 0, 1)])
        ]
        if not errors.corrected:
            return NormalBands(point, parts)
        benchmark = point
        if isinstance(errors, IteratedErrors):
            benchmark = _through(errors.equation, changes)
        return NormalBands(point, parts, benchmark, errors.regression.df_resid)

    def _studentized(self, point: Array, summed: Array, settings: Bootstrap) -> Bands:
        raise ValueError(
            "interval='studentized' is for responses to shocks. Use 'symmetric'."
        )

    def _posterior(self, repl: int, rng: Seed) -> Array:
        equation = self.estimate.posterior(repl, rng).equation
        size = *equation.slopes.shape[:2], len(self.changes), self.changes.shape[-1]
        check_size("The drawn multipliers", *size, cure="Use fewer draws or horizons.")
        return _through(equation, self.changes)

    def _bootstrap(self, settings: Bootstrap) -> tuple[Array, Array]:
        draws, generator = self.estimate.bootstrap(Multipliers(self.changes), settings)
        return draws, _through(generator.equation, self.changes)
