"""The functions of a VAR that a panel averages: responses, multipliers and variance shares.

Each gives its value times a weight, and that weight. Weights are one, except that under an
instrument an entity counts by its first stage: the average of ratios would have no mean.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core import dynamics
from ..core.linalg import Array
from ..identification.instrument import InstrumentRule
from ..identification.scheme import Moments, Rule
from ..identification.shocks import cleaned, resized
from ..identification.side_data import NOT_READ
from ..inference.statistics.multipliers import unit_changes
from ..inputs.aliases import BandMethod


class ReducedForm(NamedTuple):
    """Weights with coefficients on exog and lags; sigma; and U'z. Each may be a stack."""

    mix: tuple[tuple[float, Array], ...]
    sigma: Array
    gamma: Array


def _ones(values: Array) -> Array:
    return np.ones((*values.shape[:-3], 1, 1, 1))


@dataclass(frozen=True, eq=False)
class Quantity:
    """A VAR's coefficients as one matrix, of which ``exog`` columns come before the lags."""

    exog: int

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        """The methods for its bands, with the default first."""
        return "delta", "bootstrap"

    @property
    def bounds(self) -> tuple[float, float]:
        """The values between which it must lie."""
        return -np.inf, np.inf

    def __call__(self, form: ReducedForm) -> tuple[Array, Array]:
        """The value by horizon, variable and shock, times its weight; and that weight."""
        width = form.mix[0][1].shape[-1]
        coefs = np.sum([w * x[..., None, :, :width] for w, x in form.mix], axis=0)
        return coefs, _ones(coefs)


@dataclass(frozen=True, eq=False)
class ExogResponses(Quantity):
    """Responses to a change of one in each exog, for one period."""

    periods: int
    exog_lags: int

    def __call__(self, form: ReducedForm) -> tuple[Array, Array]:
        """The multipliers, and a weight of one."""
        count = self.exog // (self.exog_lags + 1)
        changes = unit_changes(0, count, self.exog_lags, self.periods)
        parts = []
        for weight, coefs in form.mix:
            terms, slopes = np.split(coefs, [self.exog], axis=-1)
            state = np.zeros((slopes.shape[-1], count))
            inputs = terms[..., None, :, :] @ changes
            parts.append(weight * dynamics.run(slopes, state, len(changes), inputs))
        return np.sum(parts, axis=0), _ones(parts[0])


@dataclass(frozen=True, eq=False)
class ShockResponses(Quantity):
    """Responses to a rule's shocks, which have this ``size`` or one standard deviation."""

    periods: int
    rule: Rule
    size: float | None = None

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        """With an instrument and a size, also the sets that allow for its weakness."""
        is_ratio = isinstance(self.rule, InstrumentRule) and self.size is not None
        return (*super().methods, "weak_iv") if is_ratio else super().methods

    def _parts(self, form: ReducedForm) -> tuple[Array, Array, Array]:
        """The MA matrices, the impact times the weight, and the weight."""
        rule = self.rule
        mix = [(weight, coefs[..., self.exog :]) for weight, coefs in form.mix]
        ma = np.sum([w * dynamics.ma_matrices(x, self.periods) for w, x in mix], axis=0)
        total = NOT_READ
        if rule.reads.long_run:
            total = np.sum(
                [w * dynamics.total_effects(x, form.sigma) for w, x in mix], axis=0
            )
        moments = Moments(form.sigma, NOT_READ, total, NOT_READ, form.gamma)
        impact = resized(cleaned(rule.impact(moments), form.sigma), rule.own, self.size)
        if not isinstance(rule, InstrumentRule):
            return ma, impact, _ones(ma)
        gamma = rule.covariance(moments)
        own = list(rule.own)
        weight = np.nan_to_num(gamma[..., own, :] / impact[..., own, :])
        return ma, gamma, weight[..., None]

    def __call__(self, form: ReducedForm) -> tuple[Array, Array]:
        """The responses times their weight, and that weight."""
        ma, impact, weight = self._parts(form)
        return ma @ impact[..., None, :, :], weight


@dataclass(frozen=True, eq=False)
class VarianceShares(ShockResponses):
    """Each shock's share of the forecast error variance, and any remainder's."""

    summed: Array | bool = False

    methods = ("bootstrap",)
    bounds = 0.0, 1.0

    def __call__(self, form: ReducedForm) -> tuple[Array, Array]:
        """The shares times their weight, and that weight."""
        ma, impact, weight = self._parts(form)
        ma = dynamics.accumulate(ma, self.summed)
        own, every = (
            np.cumsum((ma @ root) ** 2, axis=0)
            for root in (impact, np.linalg.cholesky(form.sigma))
        )
        shares = own / every.sum(axis=-1, keepdims=True)
        if shares.shape[-1] < shares.shape[-2]:
            shares = np.dstack([shares, weight**2 - shares])
        return shares, weight**2
