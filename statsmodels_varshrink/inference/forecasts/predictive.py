"""The joint distribution of a fit's forecast errors, as loadings on white noise.

The error h steps on is the sum over j of Phi(h - j) times step j's shock. The error in
the coefficients acts as one more shock at each step, dB x(j), and those are correlated
across steps. So one pair of a mean and loadings serves every question about the future.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ...core.design import lag_matrix
from ...core.limits import check_size
from ...core.linalg import Array, diagonal, scaled_eigh, square_root
from ...core.volatility import VaryingVolatility, usual_steps
from ..covariance import Sandwich
from ..estimate import Estimate
from ..linearization import DirectErrors

_MOST_GROWTH = 1e4


def convolve(ma: Array, inputs: Array) -> Array:
    """Effects of inputs with shape (..., step, K, column), through these MA matrices."""
    *_, steps, neqs, columns = inputs.shape
    if inputs.ndim == ma.ndim == 3 and min(steps, columns) > neqs * 4:
        every = np.arange(steps)  # One large product is faster than many thin ones.
        rows = (rows_of(ma[:steps], every, np.full(steps, i)) for i in range(neqs))
        stacked = inputs.reshape(-1, columns)
        return np.stack([row.reshape(steps, -1) @ stacked for row in rows], axis=1)
    flat = inputs.swapaxes(-3, -2).reshape(*inputs.shape[:-3], neqs, -1)
    total = ma[..., 0, :, :] @ flat
    for lag in range(1, steps):
        total[..., lag * columns :] += ma[..., lag, :, :] @ flat[..., : -lag * columns]
    return total.reshape(*total.shape[:-1], steps, columns).swapaxes(-3, -2)


def shock_covariances(ma: Array, sigma: Array, scale: Array) -> Array:
    """The forecast errors' covariance at each step, were the coefficients known."""
    if not np.ptp(scale, axis=0).any():
        scaled = ma * scale[0]
        return np.cumsum(scaled @ sigma @ scaled.mT, axis=0)
    roots = scale[..., None] * np.linalg.cholesky(sigma)
    parts = (ma[h::-1] @ roots[: h + 1] for h in range(len(ma)))
    return np.array([np.tensordot(p, p, axes=((0, 2), (0, 2))) for p in parts])


def rows_of(ma: Array, steps: Array, variables: Array) -> Array:
    """Each cell's response to the errors at every step: (..., cell, step, K)."""
    lags = steps[:, None] - np.arange(ma.shape[-3])
    return ma[..., lags.clip(0), variables[:, None], :] * (lags >= 0)[..., None]


@dataclass(frozen=True, eq=False)
class Predictive:
    """Forecasts from x(t) = ``state``, one for each row of ``terms``.

    Attributes
    ----------
    scale : ndarray
        The shocks' relative standard deviations: (step, K or 1).
    estimation : bool
        Whether the error in the coefficients counts.
    path : ndarray, optional
        A future other than the forecast, whose rows the fit's own error multiplies.
    center : ndarray, optional
        The mean, if it is not the fit's own forecast.
    """

    estimate: Estimate
    state: Array
    terms: Array
    scale: Array
    estimation: bool = True
    path: Array | None = None
    center: Array | None = None

    @cached_property
    def forecast(self) -> Array:
        """The fit's own forecasts."""
        return self.estimate.forecast(self.state, self.terms)

    @property
    def mean(self) -> Array:
        """The point forecasts."""
        return self.forecast if self.center is None else self.center

    @cached_property
    def ma(self) -> Array:
        """Phi(0), ..., Phi(steps - 1)."""
        return self.estimate.ma(len(self.terms) - 1)

    @cached_property
    def roots(self) -> Array:
        """A root of each step's residual covariance."""
        return self.scale[..., None] * np.linalg.cholesky(self.estimate.fit.sigma)

    @property
    def dof(self) -> float:
        """Degrees of freedom of the errors' joint Student distribution."""
        volatility = self.estimate.design.sample.volatility
        return np.inf if volatility is None else volatility.dof

    @property
    def is_own(self) -> bool:
        """Whether the estimation error is the fit's own, in place of least squares'."""
        estimate = self.estimate
        if self.path is not None:
            return True
        if estimate.fit.is_unshrunk or estimate.procedure.pins_forecast_errors:
            return False
        one = estimate.fit.is_single or estimate.procedure.kind == "direct"
        return estimate.covariance.needs_benchmark or not one

    def _gains(self) -> Iterator[tuple[Array, Array, Array]]:
        """Each candidate's blocks of x'Qx / rows: x by step, Q, and its weights by step."""
        design = self.estimate.design
        fit = self.estimate.fit
        steps = len(self.terms)
        future = self.forecast if self.path is None else self.path
        path = np.vstack([self.state.reshape(-1, design.neqs)[::-1], future])
        raw = np.hstack([self.terms, lag_matrix(path, fit.lags)[:steps]])
        weights = np.broadcast_to(fit.weights[:steps], (steps, *fit.weights.shape[1:]))
        for position in np.flatnonzero(weights.any(axis=(0, 1))).tolist():
            candidate = fit.candidates[position]
            regression = candidate.own_design(design).regression()
            change = regression.to_orthogonal
            regressors = raw[:, : len(change)] @ change / np.sqrt(regression.rows)
            for equations, columns, matrix in candidate.gain_blocks(design):
                yield regressors[:, columns], matrix, weights[..., position] * equations

    @cached_property
    def _leverage(self) -> tuple[Array, Array]:
        """Deviations of dB x(j) over the errors' (step, K), and a root of its correlations.

        Each candidate adds its posterior variance x'Qx / rows, by its weight at that step.
        """
        variances = np.zeros(self.mean.shape)
        gram = np.zeros((len(variances), len(variances)))
        for x, matrix, shares in self._gains():
            products = x @ matrix @ x.T
            variances += shares * products.diagonal().clip(0)[:, None]
            gram += products * (np.sqrt(shares) @ np.sqrt(shares).T)
        _, values, vectors = scaled_eigh(gram)
        kept = values > 1e-12 * values[-1]
        return np.sqrt(variances), vectors[:, kept] * np.sqrt(values[kept])

    def estimation_paths(self, effects: Callable[[Array], Array]) -> Array:
        """For a constant mix of VARs, loadings on the coefficients' error: (step, K, noise).

        They are distributed as ``loadings``, with no matrix of steps by steps. ``effects`` takes
        errors to paths.
        """
        steps, neqs = self.mean.shape
        variances = np.zeros((steps, neqs))
        parts = [np.zeros((steps, 0))]
        for x, matrix, shares in self._gains() if self.estimation else ():
            half = x @ square_root(matrix).T
            variances += shares * np.sum(half**2, axis=1, keepdims=True)
            parts.append(half * np.sqrt(shares[0].sum()))
        if not variances.any():
            return np.zeros((steps, neqs, 0))
        root = np.hstack(parts)
        root /= np.linalg.norm(root, axis=1, keepdims=True).clip(1e-300)
        left, singular, _ = np.linalg.svd(root, full_matrices=False)
        root = (left * singular)[:, singular > 1e-8 * singular[0]]
        inputs = np.sqrt(variances)[..., None] * np.linalg.cholesky(
            self.estimate.fit.sigma
        )
        paths = effects(
            (inputs[..., None] * root[:, None, None]).reshape(steps, neqs, -1)
        )
        if self.is_own and not self._follows_a_step:
            return paths
        return paths * self._ratios(np.sum(paths**2, axis=-1))[..., None]

    def _own_loadings(self, steps: Array, variables: Array) -> Array:
        """Loadings of these cells on the coefficients' error: (cell, noise)."""
        deviations, root = self._leverage
        factor = np.linalg.cholesky(self.estimate.fit.sigma)
        rows = rows_of(self.ma, steps, variables) * deviations @ factor
        return (root.T @ rows).reshape(len(steps), -1)

    def _column(self, variable: int) -> tuple[Array, Array]:
        steps = len(self.terms)
        check_size(
            "The forecast errors",
            steps,
            steps,
            self.ma.shape[-1],
            cure="Use fewer steps.",
        )
        return np.arange(steps), np.full(steps, variable)

    @cached_property
    def _own_variances(self) -> Array:
        columns = map(self._column, range(self.ma.shape[-1]))
        return np.array(
            [np.sum(self._own_loadings(*cells) ** 2, axis=1) for cells in columns]
        ).T

    @cached_property
    def _shock_variances(self) -> Array:
        return diagonal(shock_covariances(self.ma, self.estimate.fit.sigma, self.scale))

    @cached_property
    def _follows_a_step(self) -> bool:
        """Whether the lags hold a step of a stepwise series, whose like the fit has discounted."""
        sample = self.estimate.whole.sample
        if not isinstance(self.estimate.design.sample.volatility, VaryingVolatility):
            return False
        rows = np.vstack([self.state.reshape(-1, sample.y.shape[1]), sample.y[-2:]])
        return bool((usual_steps(sample.y) * np.ptp(rows, axis=0)).any())

    @cached_property
    def _estimation_variances(self) -> Array:
        """Of the coefficients' error. After a step it counts at most as much as the shocks.

        The rows after earlier steps have no weight, so the formula knows no bound there.
        """
        variances = self._by_formula()
        return (
            variances.clip(max=self._shock_variances)
            if self._follows_a_step
            else variances
        )

    def _by_formula(self) -> Array:
        estimate = self.estimate
        if not self.is_own:
            return estimate.errors.forecasts(self.state, self.terms).variances()[..., 0]
        direct = [candidate.direct for candidate in estimate.fit.candidates]
        share = estimate.fit.weights[: len(self.terms)] @ direct
        if not share.any():
            return self._own_variances
        # A direct regression's errors overlap, so its own error needs Newey-West.
        sandwich = Sandwich(estimate.covariance.hac_lags)
        errors = DirectErrors(estimate.design, estimate.fit, sandwich)
        overlapping = errors.forecasts(self.state, self.terms).variances()[..., 0]
        return share * overlapping + (1 - share) * self._own_variances

    @cached_property
    def _rescaling(self) -> Array:
        """What takes the iterated form of the estimation error to its right variances."""
        return self._ratios(self._own_variances)

    def _ratios(self, own: Array) -> Array:
        return np.sqrt(self._estimation_variances / np.where(own > 0, own, np.inf))

    def covariances(self) -> Array:
        """The covariance of each step's forecast errors."""
        shocks = shock_covariances(self.ma, self.estimate.fit.sigma, self.scale)
        return shocks + self._estimation_covariances() if self.estimation else shocks

    def _estimation_covariances(self) -> Array:
        if not (self.is_own or self._follows_a_step):
            return self.estimate.errors.forecasts(self.state, self.terms).matrices()
        variables = np.arange(self.ma.shape[-1])
        rows = (
            self._own_loadings(np.full_like(variables, h), variables) * scale[:, None]
            for h, scale in enumerate(self._rescaling)
        )
        return np.array([row @ row.T for row in rows])

    def variances(self) -> Array:
        """The variance of each forecast's error."""
        shocks = self._shock_variances
        return shocks + self._estimation_variances if self.estimation else shocks

    def loadings(self, steps: Array, variables: Array) -> Array:
        """Loadings of these cells: on the shocks by step, and then on the coefficients."""
        rows = rows_of(self.ma, steps, variables)[:, :, None]
        parts = [(rows @ self.roots).reshape(len(steps), -1)]
        if self.estimation:
            scale = self._rescaling[steps, variables, None]
            parts.append(scale * self._own_loadings(steps, variables))
        return np.hstack(parts)

    @property
    def width(self) -> int:
        """The number of white noises that ``loadings`` are on."""
        steps, neqs = self.mean.shape
        return neqs * (steps + (self._leverage[1].shape[1] if self.estimation else 0))

    @cached_property
    def _spectrum(self) -> Array | None:
        """The Fourier transform of ``ma``, unless an explosive one would swamp early steps."""
        sizes = np.sqrt(np.diag(self.estimate.fit.sigma))
        if np.abs(self.ma * sizes / sizes[:, None]).max() > _MOST_GROWTH:
            return None
        return fft.rfft(self.ma, 2 * fft.next_fast_len(len(self.ma), True), axis=0)

    def _effects(self, inputs: Array) -> Array:
        """``convolve``, in work that grows with the steps and not with their square."""
        if self._spectrum is None:
            return convolve(self.ma, inputs)
        waves = fft.rfft(inputs, 2 * len(self._spectrum) - 2, axis=0)
        return fft.irfft(self._spectrum @ waves, axis=0)[: len(inputs)]

    def errors(self, noise: Array) -> Array:
        """Every cell's ``loadings`` times each row of noise: (step, K, row)."""
        steps, neqs = self.mean.shape
        shocks, own = np.split(noise.T.reshape(-1, neqs, len(noise)), [steps])
        errors = self._effects(self.roots @ shocks)
        if len(own):
            deviations, root = self._leverage
            factor = np.linalg.cholesky(self.estimate.fit.sigma)
            inputs = deviations[..., None] * np.tensordot(root, factor @ own, 1)
            errors += self._rescaling[..., None] * self._effects(inputs)
        return errors

    def variable_loadings(self, variable: int) -> Array:
        """``loadings`` of one variable at every step."""
        return self.loadings(*self._column(variable))
