"""Asymptotic risk under local misspecification (González-Casasús and Schorfheide, 2025)."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import dynamics
from ..core.linalg import Array
from ..estimators.priors import Prior, lag_precision
from ..inputs import arguments
from ..inputs.aliases import ByVariable, Impact, Integers, Target
from ..selection.grids.grid import ESTIMATORS, Grid
from ..selection.risk import Loss
from .process import Process, lag_stack


def _matrix_if_one(coefs: Array) -> Array:
    return coefs[0] if len(coefs) == 1 else coefs


class DriftingProcess:
    r"""A VAR with a moving-average term that vanishes as the sample grows.

    :math:`y_t = \sum_l F_l y_{t-l} + e_t + \alpha T^{-1/2} \sum_j A_j e_{t-j}`: the paper's
    equation (13), or (42) with several lags.

    Parameters
    ----------
    coefs : array_like
        The :math:`F_l` of a stable VAR: one matrix, or shape (lag, K, K).
    sigma_u : array_like
        Covariance of :math:`e_t`.
    drift : array_like
        The :math:`A_j`, shape (lag, K, K).
    alpha : float
        The degree of misspecification.

    Attributes
    ----------
    order : int
        The true lag order in the limit, the paper's :math:`p_*`.
    """

    def __init__(
        self, coefs: ArrayLike, sigma_u: ArrayLike, drift: ArrayLike, alpha: float
    ):
        limit = Process(coefs, sigma_u)
        used = np.flatnonzero(limit.coefs.any(axis=(1, 2)))
        limit = Process(limit.coefs[: used.max(initial=0) + 1], sigma_u)
        self.order = len(limit.coefs)
        if (
            not self.order
            or dynamics.largest_root(dynamics.as_slopes(limit.coefs)) >= 1
        ):
            raise ValueError(
                "coefs must be a stable VAR, with eigenvalues inside the unit circle."
            )
        self.coefs = _matrix_if_one(limit.coefs)
        self.sigma_u = limit.sigma_u
        self.neqs = limit.neqs
        self.drift = lag_stack(drift, "drift", limit.neqs)
        self.alpha = float(alpha)

    def at(self, rows: int) -> Process:
        """The process that generates a sample of this length."""
        return Process(
            self.coefs, self.sigma_u, self.alpha / np.sqrt(rows) * self.drift
        )

    def _padded(self, matrices: ArrayLike | None, name: str, lags: int) -> Array:
        """Lag matrices side by side, with zeros up to so many lags."""
        slopes = dynamics.as_slopes(lag_stack(matrices, name, self.neqs))
        if slopes.shape[1] > self.neqs * lags:
            raise ValueError(
                f"{name} has {slopes.shape[1] // self.neqs} lags, more than maxlags={lags}."
            )
        return slopes @ np.eye(slopes.shape[1], self.neqs * lags)

    def _slopes(self, lags: int) -> Array:
        return self._padded(self.coefs, "coefs", lags)

    def _drift_moments(self, horizon: int, lags: int) -> Array:
        """Gamma_zy(d) = E z(t + d) x(t)', for d = 1, ..., horizon."""
        count = len(self.drift)
        slopes = self._slopes(lags)
        paths = dynamics.states(
            slopes, np.eye(*slopes.shape[::-1]) @ self.sigma_u, count
        )
        return np.array(
            [
                np.tensordot(
                    self.drift[d:], paths[: max(count - d, 0)], axes=((0, 2), (0, 2))
                )
                for d in range(horizon)
            ]
        )

    def prior_offset(self, horizon: int, phi: float) -> Array:
        """The local prior mean of ``coefs`` that puts that of F^h at ``phi`` times mu(pov).

        This solves the paper's equations (52) and (53). It has the shape of ``coefs``.
        """
        slopes = self._slopes(self.order)
        powers = dynamics.states(slopes, np.eye(slopes.shape[1]), horizon)
        ma = powers[:, : self.neqs, : self.neqs]
        gamma = dynamics.state_covariance(slopes, self.sigma_u)
        drift = (ma @ self._drift_moments(horizon, self.order)[::-1]).sum(axis=0)
        target = phi * drift @ np.linalg.inv(gamma)
        jacobian = np.einsum("jab,jcd->adbc", ma, powers[::-1])
        offset = np.linalg.solve(jacobian.reshape(target.size, -1), target.ravel())
        return _matrix_if_one(dynamics.as_coefs(offset.reshape(target.shape)))

    def prior(self, rows: int, offset: ArrayLike) -> Prior:
        """The ``Prior`` of ``risk``, for fits on a sample of this length."""
        if np.ndim(offset) < 2:
            offset = np.broadcast_to(np.asarray(offset), self.coefs.shape)
        lags = max(self.order, len(lag_stack(offset, "offset", self.neqs)))
        mean = self._slopes(lags) + self._padded(offset, "offset", lags) / np.sqrt(rows)
        return Prior(
            _matrix_if_one(dynamics.as_coefs(mean)), scale=np.diag(self.sigma_u)
        )

    def risk(
        self,
        horizon: int,
        maxlags: int,
        *,
        target: Target = "forecast",
        offset: ArrayLike | None = None,
        lags: Integers | None = None,
        penalties: ArrayLike | None = None,
        loss_weights: ByVariable | None = None,
        impact: Impact = None,
    ) -> pd.DataFrame:
        """Squared bias and variance of each estimator, times the sample size.

        These are Theorems 1 and 2 for forecasts, and equation (47) for responses.
        Forecast risk is measured from the best linear predictor on ``maxlags``
        lags, which leaves out Theorem 2's constant. The prior precision is
        ``l**2 * sigma_u[j, j]``.

        Parameters
        ----------
        horizon, maxlags : int
            The one horizon, and the largest lag order.
        target : {"forecast", "irf"}
            Whose risk.
        offset : array_like, optional
            The prior mean is ``coefs + offset / sqrt(T)``: one matrix for the first lag, or
            one for each lag. Zero by default.
        lags : sequence of int, optional
            From ``order`` to ``maxlags`` by default. Shorter ones have no finite risk.
        penalties, loss_weights, impact
            As in ``ShrinkageVAR.select_irf``.

        Returns
        -------
        DataFrame
            Columns ``estimator, lags, penalty, bias, variance, risk``, where
            ``bias`` is the squared bias.
        """
        horizon = arguments.horizon(horizon)
        maxlags = arguments.integer(maxlags, "maxlags")
        slopes = self._slopes(maxlags)
        grid = Grid.read(
            ESTIMATORS,
            range(self.order, maxlags + 1) if lags is None else lags,
            penalties,
            Prior(),
        )
        if grid.lags[-1] > maxlags or grid.penalties[0] == np.inf:
            raise ValueError("lags must be at most maxlags, and penalties finite.")
        if grid.lags[0] < self.order:
            raise ValueError(
                f"lags must be at least the true order, {self.order}, not {grid.lags[0]}. With "
                "fewer the bias does not vanish, and the sample size times the risk is infinite."
            )
        labels = range(self.neqs)
        selector = np.eye(*slopes.shape[::-1])
        gamma = dynamics.state_covariance(slopes, self.sigma_u)
        powers = dynamics.states(slopes, np.eye(len(gamma)), horizon)
        ma = powers[:, : self.neqs, : self.neqs]
        drift = self._drift_moments(horizon, maxlags)
        weights = arguments.loss_weights(loss_weights, labels)
        weights = np.linalg.inv(self.sigma_u) if weights is None else weights
        products = np.einsum("iab,jab->ij", weights @ ma @ self.sigma_u, ma)
        direct_drift = (ma @ drift[::-1]).sum(axis=0)
        if arguments.option(target, "target", ("forecast", "irf")) == "forecast":
            norm = gamma
            truth = direct_drift @ np.linalg.inv(gamma)
        else:
            shocks = Loss("irfc", None, arguments.impact(impact, labels)).shocks(
                self.sigma_u
            )
            norm = selector @ shocks @ shocks.T @ selector.T
            later = np.concatenate(
                [self.drift, np.zeros((horizon, self.neqs, self.neqs))]
            )
            truth = (ma @ later[horizon - 1 :: -1]).sum(axis=0) @ selector.T
        offsets = self._padded(offset, "offset", maxlags)
        lagged = [power @ gamma for power in powers]
        scores = sum(
            products[i, j] * (lagged[j - i] if j >= i else lagged[i - j].T)
            for i, j in np.ndindex(products.shape)
        )
        paths = np.einsum(
            "ij,iab,jcb->ac", products, powers[::-1] @ norm, powers[::-1], optimize=True
        )
        precision = lag_precision(np.diag(self.sigma_u), maxlags, Prior().decay)
        rows = []
        for candidate in grid.candidates():
            width = self.neqs * candidate.lags
            penalty = candidate.penalty * precision
            inverse = np.zeros_like(gamma)
            inverse[:width, :width] = np.linalg.inv(
                (gamma + np.diag(penalty))[:width, :width]
            )
            local = offsets * (np.arange(len(gamma)) < width)
            if candidate.direct:
                direct_local = (ma @ local @ powers[::-1]).sum(axis=0)
                shift = (direct_local * penalty + self.alpha * direct_drift) @ inverse
                variance = np.trace(norm @ inverse @ scores @ inverse)
            else:
                one_step = (local * penalty + self.alpha * drift[0]) @ inverse
                shift = (ma @ one_step @ powers[::-1]).sum(axis=0)
                variance = np.trace(paths @ inverse @ gamma @ inverse)
            error = shift - self.alpha * truth
            bias = np.trace(weights @ error @ norm @ error.T)
            rows.append(
                (
                    ESTIMATORS[candidate.direct],
                    candidate.lags,
                    candidate.penalty,
                    bias,
                    variance,
                    bias + variance,
                )
            )
        frame = pd.DataFrame(
            rows, columns=["estimator", "lags", "penalty", "bias", "variance", "risk"]
        )
        return frame.sort_values(["estimator", "lags", "penalty"], ignore_index=True)
