"""The covariances of projections on one shock."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.linalg import Array
from ...core.scores import shifted_scores, small_sample
from ...estimators.one_shock import OneShock, Projection


@dataclass(frozen=True)
class NeweyWest:
    """A score for each date, summed with Bartlett's weights (Newey and West, 1987).

    ``hac_lags`` of None is max(h, 2) at horizon h, as in statsmodels' ``LocalProjections``.
    With ``debiased`` the variance is multiplied by the rows over the degrees of freedom.
    """

    hac_lags: int | None
    debiased: bool = False

    @property
    def name(self) -> str:
        """What a summary calls it."""
        lags = "max(h, 2)" if self.hac_lags is None else self.hac_lags
        return "White" if self.hac_lags == 0 else f"Newey-West, {lags} lags"

    @property
    def formula(self) -> str:
        """What a table calls the source of these errors."""
        return "White's formula" if self.hac_lags == 0 else "the Newey-West formula"

    def bandwidth(self, horizon: int) -> int:
        """The lags at this horizon."""
        return max(horizon, 2) if self.hac_lags is None else self.hac_lags

    def _factor(self, fit: Projection) -> float:
        return len(fit.dates) / fit.df_resid if self.debiased else 1.0

    def scores(
        self, fit: Projection, span: Array, residuals: Array, loadings: Array
    ) -> Array:
        """The scores of ``residuals.T @ loadings``. ``span`` holds the dates at impact."""
        return residuals[..., None] * loadings[:, None] * np.sqrt(self._factor(fit))

    def dates(self, fits: Sequence[Projection]) -> list[Array] | None:
        """The dates of each horizon's scores, if those differ."""
        return [fit.dates for fit in fits]

    def small_sample(
        self, fit: Projection, contrast: Sequence[float], horizon: int
    ) -> tuple[float, float]:
        """For a contrast of the states, the variance's relative mean and degrees of freedom."""
        basis = np.hstack([fit.regression.basis, np.linalg.qr(fit.fitted)[0]])
        mean, dof = small_sample(
            fit.loadings @ contrast, basis, self.bandwidth(horizon)
        )
        return mean * self._factor(fit), dof


class Homoskedastic(NeweyWest):
    """Errors that hold when the shock is a few events, if the residuals are no larger then."""

    name = "homoskedastic"
    formula = "the homoskedastic formula"

    def scores(
        self, fit: Projection, span: Array, residuals: Array, loadings: Array
    ) -> Array:
        """A score for each shift of the residuals round the sample."""
        both = np.zeros((np.ptp(span) + 1, residuals.shape[1] + loadings.shape[1]))
        both[(fit.dates - span[0]) % len(both)] = np.hstack([residuals, loadings])
        first, second = np.hsplit(both, [residuals.shape[1]])
        return shifted_scores(first, second, fit.df_resid)

    def dates(self, fits: Sequence[Projection]) -> None:
        """None: every horizon has the same shifts."""

    def small_sample(
        self, fit: Projection, contrast: Sequence[float], horizon: int
    ) -> tuple[float, float]:
        """Those of the classical t test."""
        return 1.0, fit.df_resid


def projection_covariance(spec: OneShock) -> NeweyWest:
    """The covariance that a projection was asked for. Lag augmentation takes White's."""
    if spec.homoskedastic:
        return Homoskedastic(0)
    if spec.lag_augment and spec.hac_lags is None:
        return NeweyWest(0, debiased=True)
    return NeweyWest(spec.hac_lags)
