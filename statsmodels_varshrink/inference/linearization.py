"""The delta method for coefficients, responses and forecasts, under any covariance.

Equation numbers are those of Lütkepohl (2005).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ..core import dynamics
from ..core.design import Design, direct_terms
from ..core.limits import check_size
from ..core.linalg import Array
from ..core.regression import Equation
from ..estimators.mixture import Fit
from .covariance.unshrunk import Covariance, Factors
from .factored import (
    CURE,
    FactoredCovariance,
    Scores,
    Separable,
    convolution_pairs,
)


class Errors(ABC):
    """The sampling errors of a fit."""

    def __init__(self, design: Design, fit: Fit, covariance: Covariance):
        self.design = design
        self.fit = fit
        self.covariance = covariance
        self.regression = design.regression()

    @abstractmethod
    def coefficients(self) -> FactoredCovariance:
        """The error of the one-step equation, as one (K, terms + lags) matrix."""

    @abstractmethod
    def forecasts(self, state: Array, terms: Array) -> FactoredCovariance:
        """The error of the point forecasts from a given origin, each a (K, 1) matrix."""

    @abstractmethod
    def responses(
        self, periods: int, impact: Array, cumulative: bool
    ) -> tuple[FactoredCovariance, Array]:
        """The error of responses to a known impact, and the MA matrices they expand about."""

    @property
    def sigma_rows(self) -> float:
        """The rows that the Gaussian error in sigma is that of."""
        return self.covariance.sigma_rows(self.regression)

    def sigma_scores(self) -> Array:
        """Each date's part of the error in sigma: Ballarin's Theorem 3."""
        regression = self.regression
        residuals = self.regression.ols_residuals
        products = residuals[:, :, None] * residuals[:, None, :]
        return (products - products.mean(axis=0)) / regression.df_resid


class IteratedErrors(Errors):
    """Errors that come from iterating one equation.

    A single estimator is linearised about itself. A mix takes the errors of the
    benchmark, or of its leading candidate where there is no benchmark.

    With a factor ``white`` above zero they are White's, times that. By default they are
    so under ``cov_type="robust"``.
    """

    def __init__(
        self,
        design: Design,
        fit: Fit,
        covariance: Covariance,
        white: float | None = None,
    ):
        super().__init__(design, fit, covariance)
        if white is None and covariance.is_robust:
            white = np.sqrt(self.regression.rows / self.regression.df_resid)
        self.white = white

    @cached_property
    def equation(self) -> Equation:
        """The equation whose Jacobians are used."""
        return self.covariance.expansion_point(self.design, self.fit)

    @cached_property
    def _operator(self) -> Factors:
        """``factors``, for residuals of unit variance."""
        regression = self.regression
        left, right = self.covariance.factors(self.design, self.fit)
        right = right @ regression.to_orthogonal[:, : right.shape[-1]].T
        return Factors(left, right / np.sqrt(regression.rows))

    @cached_property
    def factors(self) -> Factors:
        """The coefficients' error is sum_m left[m] E right[m], on raw regressors."""
        left, right = self._operator
        sigma = self.design.sigma if self.covariance.needs_benchmark else self.fit.sigma
        return Factors(left @ np.linalg.cholesky(sigma), right)

    def _errors(self, ma: Array, regressors: Array, first: int) -> FactoredCovariance:
        """Errors sum_a ma[a] dB regressors[h - 1 - a], from h = ``first`` on.

        This is the Jacobian G(h) of Proposition 3.6, without its Kronecker products.
        """
        pairs = convolution_pairs(len(ma), first)
        count, _, columns = regressors.shape
        left, right = self.factors
        regressors = regressors[::-1]
        if not self.white:
            check_size(
                "The standard errors", count, *right.shape[:2], columns, cure=CURE
            )
            return Separable(ma[:, None] @ left, right @ regressors[:, None], pairs)
        regression = self.regression
        check_size(
            "Robust errors", count + 1, regression.rows, ma.shape[1], columns, cure=CURE
        )
        scores = np.zeros((len(pairs), regression.rows, ma.shape[1], columns))
        for first_factor, second_factor in zip(*self._operator):
            by_date = (regression.orthonormal @ second_factor @ regressors).swapaxes(
                0, 1
            )
            shocks = (ma @ first_factor @ regression.ols_residuals.T).T * self.white
            for out, (a, b) in zip(scores, pairs):
                out += shocks[:, :, a] @ by_date[:, b]
        return Scores(scores, np.zeros(len(scores), dtype=int))

    def _with_terms(self, lagged: Array) -> Array:
        zeros = np.zeros((len(lagged), len(self.regression.kept), lagged.shape[2]))
        return np.concatenate([zeros, lagged], axis=1)

    def coefficients(self) -> FactoredCovariance:
        """The error of the one-step equation."""
        size = len(self.regression.to_orthogonal)
        return self._errors(np.eye(self.design.neqs)[None], np.eye(size)[None], 1)

    def forecasts(self, state: Array, terms: Array) -> FactoredCovariance:
        """The error of the point forecasts: Omega(h) in section 3.5.2, at a given origin."""
        slopes = self.equation.slopes
        steps = len(terms)
        inputs = (terms @ self.equation.terms.T)[..., None]
        lagged = dynamics.states(slopes, state[:, None], steps, inputs)
        regressors = np.concatenate([terms[..., None], lagged], axis=1)
        return self._errors(dynamics.ma_matrices(slopes, steps - 1), regressors, 1)

    def responses(
        self, periods: int, impact: Array, cumulative: bool
    ) -> tuple[FactoredCovariance, Array]:
        """The error of responses to a known impact matrix (3.7.5), or of their sums (3.7.6)."""
        slopes = self.equation.slopes
        ma = dynamics.ma_matrices(slopes, periods)
        ma = ma.cumsum(axis=0) if cumulative else ma
        lagged = dynamics.states(slopes, np.eye(*slopes.shape[::-1]) @ impact, periods)
        return self._errors(ma[:-1], self._with_terms(lagged), 0), ma

    def slopes(self) -> FactoredCovariance:
        """The error of the slopes, as one matrix."""
        lagged = self._with_terms(np.eye(self.design.width)[None])
        return self._errors(np.eye(self.design.neqs)[None], lagged, 1)

    def summed(self, total: Array, impact: Array) -> FactoredCovariance:
        """The error of the long-run effects ``total`` times a known impact matrix (3.7.7)."""
        lagged = np.tile(total @ impact, (1, self.design.maxlags, 1))
        return self._errors(total[None], self._with_terms(lagged), 1)


class DirectErrors(Errors):
    """Errors of one regression per horizon, from scores stacked by origin."""

    def _regression(self, horizon: int) -> tuple[Array, Array, Factors]:
        """The slopes, the residuals over the root of rows times df, and the error's factors."""

        def compute() -> tuple[Array, Array, Factors]:
            regression = self.design.regression(horizon)
            slopes, factors, df_resid = self.covariance.projection(
                self.design, self.fit, horizon
            )
            residuals = regression.y - regression.x @ slopes.T
            return slopes, residuals / np.sqrt(df_resid * regression.rows), factors

        return self.design.memo((self.fit, self.covariance, horizon), compute)

    def _errors(
        self,
        regressors: list[Array],
        first: int,
        lags: int | None,
        cumulative: bool = False,
        columns: int = 1,
    ) -> FactoredCovariance:
        """Errors dPsi(h) regressors[h - 1], after a zero matrix if ``first`` is 0.

        Without any regressors, that matrix has so many ``columns``.
        """
        horizons = np.arange(first, len(regressors) + 1)
        rows = self.regression.rows
        columns = regressors[0].shape[1] if regressors else columns
        posterior = self.covariance.is_posterior
        parts = [self._regression(h)[1:] for h in range(1, len(regressors) + 1)]
        terms = max((len(factors.left) for _, factors in parts), default=1)
        shape = (len(horizons), terms, rows, self.design.neqs)
        check_size("The scores", *shape, 1 if posterior else columns, cure=CURE)
        residuals = np.zeros(shape)
        widest = max((factors.right.shape[-1] for _, factors in parts), default=0)
        loadings = np.zeros((*shape[:2], widest if posterior else rows, columns))
        for h, (raw, (errors, (left, right))) in enumerate(zip(regressors, parts), 1):
            regression = self.design.regression(h)
            size = right.shape[-1]
            wanted = right @ (regression.to_orthogonal[:, :size].T @ raw)
            residuals[h - first, : len(left), : len(errors)] = errors @ left.mT
            if posterior:
                loadings[h - first, : len(left), -size:] = wanted
            else:
                loadings[h - first, : len(left), : len(errors)] = (
                    regression.orthogonal[:, :size] @ wanted
                )
        if posterior:
            own = [slice(0 if cumulative else h, h + 1) for h in range(len(horizons))]
            # Only the residuals' cross-products matter, and their root has fewer columns.
            root = np.asarray(np.linalg.qr(residuals.mT.reshape(-1, rows).T, mode="r"))
            left = root.T.reshape(*shape[:2], self.design.neqs, -1)
            return Separable(left, loadings, [(a, a) for a in own])
        scores = residuals[:, 0, :, :, None] * loadings[:, 0, :rows, None, :]
        for term in range(1, terms):
            scores += residuals[:, term, :, :, None] * loadings[:, term, :rows, None, :]
        bandwidths = horizons if lags is None else np.full(len(horizons), lags)
        if cumulative:
            np.cumsum(scores, axis=0, out=scores)
        return Scores(scores, bandwidths)

    def coefficients(self) -> FactoredCovariance:
        """The error of the one-step equation."""
        return self._errors(
            [np.eye(len(self.regression.to_orthogonal))], 1, self.covariance.hac_lags
        )

    def forecasts(self, state: Array, terms: Array) -> FactoredCovariance:
        """The error of the point forecasts."""
        k_trend = self.design.sample.k_trend
        rows = [
            direct_terms(terms[:h], k_trend, h)[0] for h in range(1, len(terms) + 1)
        ]
        # An extra lag whitens the scores of responses, but not those of forecasts.
        return self._errors(
            [np.append(row, state)[:, None] for row in rows],
            1,
            self.covariance.hac_lags or None,
        )

    def responses(
        self, periods: int, impact: Array, cumulative: bool
    ) -> tuple[FactoredCovariance, Array]:
        """The error of responses to a known impact matrix."""
        neqs = self.design.neqs
        regressors = []
        ma = [np.eye(self.design.neqs)]
        for h in range(1, periods + 1):
            terms = len(self.design.regression(h).kept)
            regressors.append(np.eye(terms + self.design.width, neqs, -terms) @ impact)
            ma.append(self._regression(h)[0][:, :neqs])
        found = self._errors(
            regressors, 0, self.covariance.hac_lags, cumulative, impact.shape[1]
        )
        return found, np.cumsum(ma, axis=0) if cumulative else np.array(ma)


def errors_of(design: Design, fit: Fit, covariance: Covariance) -> Errors:
    """The direct regressions' errors if any candidate is direct, else the VAR's."""
    return (DirectErrors if fit.has_direct else IteratedErrors)(design, fit, covariance)
