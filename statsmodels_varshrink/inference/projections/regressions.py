"""Projections on one shock, with their errors and first stages."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import stats

from ...core.design import Sample
from ...core.linalg import Array, diagonal
from ...core.scores import bartlett
from ...estimators.one_shock import (
    OneShock,
    Projection,
    is_among,
    less_bias,
    projections,
)
from ...selection.smoothing import choose_penalties, smoothed
from ..covariance.projections import projection_covariance
from ..factored import Scores
from ..leverage import few_events
from ..methods.delta import largest_t
from ..methods.weak_iv import RatioSets


class Projections:
    """The estimates, with shape (horizon, outcome, state), and their errors.

    Corrected and smoothed estimates keep the plain projection's errors.
    """

    def __init__(self, sample: Sample, spec: OneShock, of_block: bool = False):
        self.sample = sample
        self.fits = projections(sample, spec, of_block)
        self.plain = np.array([fit.estimate for fit in self.fits])
        self.estimate = self.plain
        given = spec
        if spec.bias_correction:
            self.estimate = less_bias(self.fits, spec, sample.k_trend)
        if spec.cross_validated and spec.smooth is None:
            spec = replace(spec, smooth=choose_penalties(self.fits))
        if spec.smooth is not None:
            self.estimate = smoothed(self.fits, self.estimate, spec.smooth)
        self.spec = spec
        self.covariance = projection_covariance(spec)
        self.bandwidths = np.array(
            [self.covariance.bandwidth(h) for h in range(len(self.fits))]
        )
        self.block = np.zeros((sample.y.shape[1], 1), dtype=bool)
        self.of_block: Projections | None = None
        if sample.zeros is not None and not of_block:
            self._hold_block(sample.zeros.block, given)

    def _hold_block(self, block: Array, spec: OneShock) -> None:
        """An exogenous block has its own regressions, and a domestic shock leaves it alone."""
        self.block = block[:, None]
        if not is_among(spec.shock, self.sample.y[:, ~block]):
            self.of_block = Projections(self.sample, spec, True)
        own = self.of_block
        self.plain = np.where(self.block, 0 if own is None else own.plain, self.plain)
        self.estimate = np.where(
            self.block, 0 if own is None else own.estimate, self.estimate
        )
        if (
            own is not None
            and own.spec.smooth is not None
            and self.spec.smooth is not None
        ):
            self.spec = replace(
                self.spec, smooth=np.where(block, own.spec.smooth, self.spec.smooth)
            )

    def _products(self, fit: Projection, residuals: Array, loadings: Array) -> Array:
        return self.covariance.scores(fit, self.fits[0].dates, residuals, loadings)

    @cached_property
    def scores(self) -> list[Array]:
        """Each horizon's scores: (date, outcome, state)."""
        scores = [self._products(fit, fit.residuals, fit.loadings) for fit in self.fits]
        if not self.block.any():
            return scores
        own = (
            [np.zeros(1)] * len(scores)
            if self.of_block is None
            else self.of_block.scores
        )
        return [
            np.where(self.block, first, second) for first, second in zip(own, scores)
        ]

    def summed(self, scores: list[Array]) -> Scores:
        """The errors that these scores of the first horizons add up to."""
        dates = self.covariance.dates(self.fits[: len(scores)])
        return Scores(scores, self.bandwidths[: len(scores)], dates)

    @property
    def stderr(self) -> Array:
        """The standard errors."""
        return np.sqrt(self.summed(self.scores).variances())

    @property
    def stages(self) -> Array:
        """The first instrument's covariance with the shock: (horizon, state)."""
        return np.array([np.mean(fit.z[..., 0] * fit.x, axis=0) for fit in self.fits])

    @cached_property
    def events(self) -> int | None:
        """The rows that hold most of the shock's variation in some state, if they are few."""
        fit = self.fits[0]
        given = self.spec.shock
        if self.spec.instruments.size:
            given = np.abs(self.spec.instruments).sum(axis=1)
        counts = (
            few_events(x[w > 0], given[fit.dates][w > 0])
            for x, w in zip(fit.fitted.T, fit.weights.T)
        )
        return min(filter(None, counts), default=None)

    def trusted_f(self) -> tuple[Array, str]:
        """By horizon, the F that says whether the instrument is weak; and which it is."""
        stage = self.first_stage()[..., :2].min(axis=1)
        if self.spec.homoskedastic:
            return stage[:, 1], "homoskedastic"
        if self.events is not None and stage[:, 0].min() < stage[:, 1].min():
            return stage.min(axis=1), "classical"
        return stage[:, 1], "robust"

    def ratio_moments(self, scores: list[Array], states: slice) -> Array:
        """What the weak-instrument sets of responses with these scores are made of."""
        moments = [
            RatioSets.moments(part, self._stage_scores(fit)[:, None, states], bandwidth)
            for part, fit, bandwidth in zip(scores, self.fits, self.bandwidths.tolist())
        ]
        return np.swapaxes(moments, 0, 1)

    def _stage_scores(self, fit: Projection) -> Array:
        """Scores of each state's first-stage coefficient, relative to it."""
        errors = np.column_stack(
            [_first_stage(fit, k)[1] for k in range(fit.x.shape[1])]
        )
        return diagonal(self._products(fit, errors, fit.loadings))

    def first_stage(self) -> Array:
        """The classical F, the robust F and the rows: (horizon, state, 3)."""
        table = np.empty((len(self.fits), self.plain.shape[2], 3))
        for h, state in np.ndindex(table.shape[:2]):
            fit = self.fits[h]
            basis, errors = _first_stage(fit, state)
            explained = basis.T @ fit.x[:, state]
            weights = fit.weights[:, state]
            df_resid = len(errors) - fit.regression.rank - fit.basis.shape[1]
            variance = np.average(errors**2, weights=weights) * len(errors) / df_resid
            rows = self._products(fit, errors[:, None], basis)[:, 0]
            rows = bartlett(rows, int(self.bandwidths[h]))
            table[h, state] = np.inf, np.inf, np.count_nonzero(weights)
            if variance * weights.sum() > 1e-20 * explained @ explained:
                wald = explained @ np.linalg.pinv(rows.T @ rows) @ explained
                table[h, state, :2] = explained @ explained / variance, wald
                table[h, state, :2] /= len(explained)
        return table

    def state_gaps(self) -> tuple[Array, Array, Array, Array]:
        """Plain responses in state 1 less those in state 0, with their errors and tests.

        The p-values are for each horizon, and by sup-t for all of them at once. They allow for
        the bias and the noise of the standard errors, which are large where a state has few rows.
        """
        spread = self.summed([part[..., :1] - part[..., 1:] for part in self.scores])
        stderr = np.sqrt(spread.variances()[..., 0])
        gaps = self.plain[..., 0] - self.plain[..., 1]
        ratios = np.abs(gaps) / np.where(stderr > 0, stderr, np.inf)
        factors = (
            self.covariance.small_sample(fit, [1, -1], h)
            for h, fit in enumerate(self.fits)
        )
        means, dofs = np.transpose(list(factors))[..., None]
        pvalues = 2 * stats.t.sf(ratios * np.sqrt(means), dofs)
        ratios = stats.norm.isf(pvalues / 2)
        joint = [
            np.mean(largest_t(paths) >= largest)
            for paths, largest in zip(spread.paths()[:, 0], ratios.max(axis=0))
        ]
        return gaps, stderr, pvalues, np.maximum(joint, pvalues.min(axis=0))


def _first_stage(fit: Projection, state: int) -> tuple[Array, Array]:
    """A basis of a state's instruments, and its first-stage errors.

    Both are cleared of the other state's shock, as in Sanderson and Windmeijer (2016).
    With an indicator that changes nothing.
    """
    x = fit.x[:, state]
    z = fit.z[:, state]
    if fit.x.shape[1] > 1:
        other = fit.x[:, 1 - state]
        basis = np.linalg.qr(fit.z[:, 1 - state])[0]
        predicted = basis @ (basis.T @ other)
        predicted /= predicted @ other
        x = x - other * (predicted @ x)
        z = z - np.outer(predicted, other @ z)
    return np.linalg.qr(z)[0], x - fit.basis @ (fit.basis.T @ x)
