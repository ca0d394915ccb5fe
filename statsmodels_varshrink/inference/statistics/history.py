"""The data as a sum of the effects of past shocks and exog, with bands.

A mix of VARs gives the mix of their decompositions. A fit with a last horizon traces only
the shocks within it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.signal import fftconvolve

from ...core import dynamics
from ...core.design import Design
from ...core.limits import MAX_ELEMENTS, check_size, slices
from ...core.linalg import Array
from ...core.regression import Equation
from ...estimators.mixture import Fit
from ...identification.scheme import KnownVAR, Moments, Rule
from ...identification.shocks import cleaned, shock_filter
from ...identification.side_data import SideData
from ...inputs.aliases import BandMethod, Seed
from ..structural.sign_draws import SignDraws
from .base import Cells, FitStatistic
from .signs import NO_POINT


def _convolved(responses: Array, shocks: Array) -> Array:
    """The sum over h of responses(h)[:, j] shocks(t - h)[j], for each date t and shock j."""
    sums = fftconvolve(responses, shocks[..., None, :], axes=-3)
    return sums[..., : shocks.shape[-2], :, :]


@dataclass(frozen=True, eq=False)
class History(FitStatistic):
    """The parts by date and series: shocks, so many ``exog``, any remainder, the baseline.

    Each draw of the model splits the data as they are. The last terms, so many ``seasons``,
    stay in the baseline. With ``rows``, only those series are split.
    """

    rule: Rule
    exog: int
    remainder: bool
    seasons: int = field(default=0, kw_only=True)
    rows: list[int] | None = field(default=None, kw_only=True)

    methods: ClassVar[tuple[BandMethod, ...]] = ("bootstrap", "posterior")

    @property
    def shown_method(self) -> BandMethod:
        """The default."""
        return self.methods[0]

    def band_name(self, method: BandMethod) -> str:
        """What a legend calls a band."""
        return "band"

    def of_cells(self, variables: list[int], shocks: list[int]) -> FitStatistic | None:
        """These parts, with no other series split."""
        inner = replace(self, rows=variables)
        return Cells.among(inner, list(range(len(variables))), shocks)

    @property
    def memory(self) -> int:
        """The age of the oldest shock that is traced."""
        rows = self.estimate.whole.regression().rows
        check_size(
            "The history", 4, rows, self.estimate.fit.sigma.size, cure="Use fewer rows."
        )
        return min(self.estimate.fit.continued().horizon or rows, rows - 1)

    def split(
        self, pairs: Iterable[tuple[Array, Equation]], impact: Array, sigma: Array
    ) -> Array:
        """The parts, from weighted MA matrices and the equations whose residuals they carry."""
        whole = self.estimate.whole.as_filled.unweighted
        impact = cleaned(impact, sigma)
        filters = shock_filter(impact, sigma)
        terms = whole.plain.terms
        stop = terms.shape[1] - self.seasons
        rows = self.rows or slice(None)
        sums = []
        for whole_ma, equation in pairs:
            ma = whole_ma[..., rows, :]
            residuals = whole.residuals(equation)
            inputs = [
                terms[:, own] @ equation.terms[..., own].mT
                for j in range(self.exog)
                for own in [slice(whole.sample.k_trend + j, stop, self.exog)]
            ]
            shocks = _convolved(ma @ impact[..., None, :, :], residuals @ filters)
            others = [_convolved(ma, x).sum(axis=-1, keepdims=True) for x in inputs]
            if self.remainder:
                others.append(
                    (_convolved(ma, residuals).sum(axis=-1) - shocks.sum(axis=-1))[
                        ..., None
                    ]
                )
            sums.append(np.concatenate([shocks, *others], axis=-1))
        parts = np.sum(sums, axis=0)
        baseline = whole.sample.y[whole.maxlags :, rows] - parts.sum(axis=-1)
        return np.concatenate([parts, baseline[..., None]], axis=-1)

    def _impact(self, moments: Moments) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.rule.impact(moments)

    def of_fit(self, design: Design, fit: Fit, side: SideData) -> Array:
        """The parts under a fit, or a batch."""
        impact = self._impact(Moments.of_fit(self.rule.reads, design, fit, side))
        return self._at(design, fit, impact)

    def _at(self, design: Design, fit: Fit, impact: Array) -> Array:
        fit = fit.continued()
        if fit.horizon is not None:
            return self.split(
                [(fit.ma(self.memory), fit.identifying(design))], impact, fit.sigma
            )
        pairs = (
            (
                fit.weight(m, 1)[0]
                * dynamics.ma_matrices(m.equation.slopes, self.memory),
                m.equation,
            )
            for m in fit.members
        )
        return self.split(pairs, impact, fit.sigma)

    def of_var(self, var: KnownVAR) -> Array:
        """The parts under a known VAR, or a stack."""
        impact = self._impact(Moments.of_var(self.rule.reads, var))
        ma = dynamics.ma_matrices(var.equation.slopes, self.memory)
        return self.split([(ma, var.equation)], impact, var.sigma)


@dataclass(frozen=True, eq=False)
class SignHistory(History):
    """The parts under each draw that met the sign restrictions."""

    draws: SignDraws = field(kw_only=True)

    methods = ("posterior",)

    def refusal(self, method: BandMethod) -> str:
        """Why no other method applies."""
        return NO_POINT

    def of_cells(self, variables: list[int], shocks: list[int]) -> None:
        """None: the draws are thinned to what all cells have room for."""

    def _thinned(self, size: int) -> SignDraws:
        """As many of the draws as fit in memory, at so many numbers per date."""
        draws = self.draws
        count = len(draws.rotation)
        step = 1 + self.estimate.whole.regression().rows * count * size // MAX_ELEMENTS
        kept = np.arange(0, count, step)
        return replace(draws, forms=draws.forms[kept], rotation=draws.rotation[kept])

    @cached_property
    def value(self) -> Array:
        """Each shock's part is its median, and the remainder makes up the sum."""
        estimate = self.estimate
        draws = self._thinned(4 * self.draws.rotation[0].size)
        values = self._at(estimate.design, estimate.fit, draws.impact[0])
        responses = draws.forms.responses(estimate, draws.impact, self.memory)
        medians = np.median(_convolved(responses, draws.shocks(estimate)), axis=0)
        shocks = medians.shape[-1]
        values[..., -2] += (values[..., :shocks] - medians).sum(axis=-1)
        values[..., :shocks] = medians
        return values

    def posterior(self, repl: int, rng: Seed) -> Array:
        """The parts under each draw kept."""
        draws = self._thinned(self.value[0].size)
        impact = draws.impact
        parts = []
        for chunk in slices(len(impact), self.working_size):
            forms = draws.forms[chunk]
            identity = np.broadcast_to(np.eye(impact.shape[1]), forms.roots.shape)
            ma = forms.responses(self.estimate, identity, self.memory)
            pair = ma, forms.identifying(self.estimate)
            parts.append(
                self.split([pair], impact[chunk], forms.roots @ forms.roots.mT)
            )
        return np.concatenate(parts)
