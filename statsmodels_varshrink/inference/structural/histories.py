"""The data as a sum of the effects of past shocks and exog, with bands.

A mix of VARs gives the mix of their decompositions. A fit with a last horizon traces only
the shocks within it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

import numpy as np
from scipy.signal import fftconvolve

from ...core import dynamics
from ...core.design import Design
from ...core.limits import MAX_ELEMENTS, check_size
from ...core.linalg import Array
from ...core.regression import Equation
from ...estimators.mixture import Fit
from ...identification.scheme import Moments, PointRule
from ...identification.shocks import cleaned, shock_filter
from ...inputs import arguments
from ..bands import DrawnBands
from ..bootstrap import Bootstrap, without_failures
from ..response_errors import DrawnMethod, DrawOptions, check_options
from .point_errors import drawn_moments, generator_moments, require_bootstrap
from .sign_draws import NO_POINT, SignDraws
from .structure import Structure

_CHUNK_ELEMENTS = 2_000_000


def _convolved(responses: Array, shocks: Array) -> Array:
    """The sum over h of responses(h)[:, j] shocks(t - h)[j], for each date t and shock j."""
    sums = fftconvolve(responses, shocks[..., None, :], axes=-3)
    return sums[..., : shocks.shape[-2], :, :]


@dataclass(frozen=True, eq=False)
class _Splitter:
    """Splits the rows of ``whole``, as any estimate would: (..., date, K, part)."""

    whole: Design
    memory: int
    exog: int
    remainder: bool

    def split(
        self, pairs: Iterable[tuple[Array, Equation]], impact: Array, sigma: Array
    ) -> Array:
        """The parts, from weighted MA matrices and the equations whose residuals they carry."""
        whole = self.whole
        impact = cleaned(impact, sigma)
        filters = shock_filter(impact, sigma)
        terms = whole.plain.terms
        sums = []
        for ma, equation in pairs:
            residuals = whole.residuals(equation)
            inputs = [
                terms[:, own] @ equation.terms[..., own].mT
                for j in range(self.exog)
                for own in [slice(whole.sample.k_trend + j, None, self.exog)]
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
        baseline = whole.sample.y[whole.maxlags :] - parts.sum(axis=-1)
        return np.concatenate([parts, baseline[..., None]], axis=-1)

    def of_fit(self, design: Design, fit: Fit, impact: Array) -> Array:
        """Under one fit, or a batch."""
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

    def of_var(self, equation: Equation, impact: Array, sigma: Array) -> Array:
        """Under one VAR, or a stack."""
        ma = dynamics.ma_matrices(equation.slopes, self.memory)
        return self.split([(ma, equation)], impact, sigma)


@dataclass(frozen=True, eq=False)
class _Statistic:
    splitter: _Splitter
    rule: PointRule

    def impact(self, moments: Moments) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.rule.impact(moments)

    def __call__(self, design: Design, fit: Fit) -> Array:
        return self.splitter.of_fit(
            design, fit, self.impact(self.rule.of_fit(design, fit))
        )


class History:
    """The parts by date and series: shocks, so many ``exog``, any remainder, the baseline."""

    def __init__(self, structure: Structure, exog: int):
        self._structure = structure
        self._estimate = estimate = structure.estimate
        rows = estimate.whole.regression().rows
        check_size(
            "The history", 4, rows, estimate.fit.sigma.size, cure="Use fewer rows."
        )
        self.memory = min(estimate.fit.continued().horizon or rows, rows - 1)
        self.has_remainder = structure.draws is not None or not structure.is_complete
        whole = estimate.whole.as_filled.unweighted
        self._splitter = _Splitter(whole, self.memory, exog, self.has_remainder)

    @cached_property
    def values(self) -> Array:
        """The estimate. Under signs a shock's part is its median over the draws."""
        estimate = self._estimate
        draws = self._structure.draws
        if draws is None:
            return self._splitter.of_fit(
                estimate.design, estimate.fit, self._structure.impact
            )
        draws = self._thinned(draws, 4 * draws.rotation[0].size)
        values = self._splitter.of_fit(estimate.design, estimate.fit, draws.impact[0])
        responses = draws.forms.responses(estimate, draws.impact, self.memory)
        medians = np.median(_convolved(responses, draws.shocks(estimate)), axis=0)
        shocks = medians.shape[-1]
        values[..., -2] += (values[..., :shocks] - medians).sum(axis=-1)
        values[..., :shocks] = medians
        return values

    def _thinned(self, draws: SignDraws, size: int) -> SignDraws:
        """As many of the draws as fit in memory, at so many numbers per date."""
        count = len(draws.rotation)
        step = 1 + self._estimate.whole.regression().rows * count * size // MAX_ELEMENTS
        kept = np.arange(0, count, step)
        return replace(draws, forms=draws.forms[kept], rotation=draws.rotation[kept])

    def _chunks(self, count: int) -> list[Array]:
        check_size(
            "The drawn histories",
            count,
            self.values.size,
            cure="Lower repl, or the draws.",
        )
        size = count * len(self.values) * self._estimate.fit.sigma.size
        return np.array_split(np.arange(count), min(1 + size // _CHUNK_ELEMENTS, count))

    def _of_signs(self, draws: SignDraws) -> Array:
        draws = self._thinned(draws, self.values[0].size)
        impact = draws.impact
        parts = []
        for chunk in self._chunks(len(impact)):
            forms = draws.forms[chunk]
            identity = np.broadcast_to(np.eye(impact.shape[1]), forms.roots.shape)
            ma = forms.responses(self._estimate, identity, self.memory)
            sigma = forms.roots @ forms.roots.mT
            pair = ma, forms.identifying(self._estimate)
            parts.append(self._splitter.split([pair], impact[chunk], sigma))
        return np.concatenate(parts)

    def _posterior(self, statistic: _Statistic, options: DrawOptions) -> Array:
        repl = options.get("repl", Bootstrap.repl)
        equation, moments = drawn_moments(
            self._estimate, statistic.rule, repl, options.get("rng")
        )
        impact = statistic.impact(moments)
        without_failures(impact, "posterior draws")
        kept = np.flatnonzero(np.isfinite(impact).all(axis=(1, 2)))
        parts = [
            self._splitter.of_var(
                Equation(1, equation.slopes[chunk], equation.terms[chunk]),
                impact[chunk],
                moments.sigma[chunk],
            )
            for chunk in map(kept.take, self._chunks(len(kept)))
        ]
        return np.concatenate(parts)

    def bands(self, method: DrawnMethod | None, options: DrawOptions) -> DrawnBands:
        """Bands at any level."""
        draws = self._structure.draws
        if method is None:
            method = "bootstrap" if draws is None else "posterior"
        arguments.option(method, "method, for a history,", get_args(DrawnMethod))
        check_options(options, method)
        point = self.values
        if draws is not None:
            if method != "posterior":
                raise ValueError(NO_POINT)
            return DrawnBands(point, self._of_signs(draws), point, "percentile")
        rule = self._structure.rule.point
        statistic = _Statistic(self._splitter, rule)
        if method == "posterior":
            return DrawnBands(
                point, self._posterior(statistic, options), point, "percentile"
            )
        settings = Bootstrap(**options)
        arguments.option(
            settings.interval,
            "interval, for a history,",
            ("symmetric", "percentile", "basic"),
        )
        require_bootstrap(rule, settings)
        found, generator = self._estimate.bootstrap(statistic, settings)
        impact = statistic.impact(generator_moments(generator, rule))
        truth = self._splitter.of_var(generator.equation, impact, generator.sigma)
        return DrawnBands(point, found, truth, settings.interval)
