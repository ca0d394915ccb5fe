"""Responses to a unit change in exog, and their errors."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core import dynamics
from ...core.design import Design, direct_terms
from ...core.linalg import Array
from ...core.regression import Equation
from ...estimators.mixture import Fit
from ...identification.scheme import KnownVAR
from ...identification.side_data import SideData
from ..estimate import Estimate
from ..factored import FactoredCovariance
from ..linearization import IteratedErrors
from .base import Cells, FitStatistic, Linearization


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
class _Columns:
    """A ``FactoredCovariance`` from one for each column."""

    columns: list[FactoredCovariance]

    def variances(self) -> Array:
        return np.concatenate([column.variances() for column in self.columns], axis=2)

    def paths(self) -> Array:
        return np.concatenate([column.paths() for column in self.columns], axis=1)

    def matrices(self) -> Array:
        raise NotImplementedError("Use the standard errors of the multipliers.")

    def draws(self, seed: int, count: int) -> Array:
        return np.concatenate(
            [column.draws(seed, count) for column in self.columns], axis=3
        )


@dataclass(frozen=True, eq=False)
class Multipliers(FitStatistic):
    """How these changes in the terms move the forecasts. The bootstrap holds exog as it is."""

    changes: Array
    absent: Array

    @cached_property
    def unknown(self) -> Array:
        """By horizon and exog, marks the effects that the rows do not reveal."""
        design = self.estimate.design
        paths = self.changes.transpose(2, 0, 1)
        known = [
            design.reveals(path, self.estimate.fit.has_direct, self.absent)
            for path in paths
        ]
        return ~np.transpose(known)[:, None]

    def of_cells(self, variables: list[int], shocks: list[int]) -> FitStatistic:
        """The multipliers of these variables, with no other exog traced."""
        return Cells.among(replace(self, changes=self.changes[..., shocks]), variables)

    def for_long_var(self, estimate: Estimate) -> Multipliers:
        """Those of the long VAR; or of the short one, if an event comes too early for it."""
        design = self.estimate.design
        if estimate.design.regression().rank < design.regression().rank:
            estimate = Estimate.least_squares(design)
        return replace(self, estimate=estimate)

    def linearization(self, cumulative: bool = False) -> Linearization:
        """The error of forecasts from these changes. A running sum is a lasting change's effect."""
        errors = self.estimate.errors
        changes = self.changes.cumsum(axis=0) if cumulative else self.changes
        state = np.zeros(self.estimate.design.width)
        columns = _Columns(
            [errors.forecasts(state, x) for x in changes.transpose(2, 0, 1)]
        )
        if isinstance(errors, IteratedErrors):
            return Linearization([columns], _through(errors.equation, changes))
        return Linearization([columns], dynamics.accumulate(self.value, cumulative))

    def of_var(self, var: KnownVAR) -> Array:
        """The multipliers of a known VAR, or of a stack."""
        return _through(var.equation, self.changes)

    def of_fit(self, design: Design, fit: Fit, side: SideData) -> Array:
        """The multipliers of a fit, or of a batch."""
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
