"""The percentile-t bootstrap of local projections.

As in Montiel Olea, Plagborg-Møller, Qian and Wolf (2025), samples come from the
bias-corrected VAR, and each error is divided by its own White standard error.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.design import Design
from ..core.dynamics import accumulate
from ..core.linalg import Array
from ..estimators.mixture import Fit
from ..identification.given import Given
from ..identification.shocks import Shocks
from .bands import StudentizedBands
from .bootstrap import Bootstrap
from .estimate import Estimate
from .factored import gaussian_impact


@dataclass(frozen=True, eq=False)
class _WithErrors:
    """A fit's responses, stacked on the unshrunk projections' standard errors."""

    periods: int
    shocks: Shocks
    cumulative: Array | bool

    def summed(self, responses: Array) -> Array:
        return accumulate(responses, self.cumulative)

    def __call__(self, design: Design, fit: Fit) -> Array:
        responses = self.summed(fit.responses(self.periods, self.shocks.impact))
        variances = np.zeros_like(responses)
        neqs = design.neqs
        impact = self.shocks.impact(fit.sigma)
        ma = np.zeros((*responses.shape[:-1], neqs))
        ma[..., 0, :, :] = np.eye(neqs)
        sums = np.zeros((*design.batch, design.length, *impact.shape[-2:]))
        for h in range(1, self.periods + 1):
            regression = design.regression(h)
            residuals = regression.ols_residuals / np.sqrt(
                regression.rows * regression.df_resid
            )
            ma[..., h, :, :] = regression.ols[..., :neqs]
            for equations, kept, inverse in regression.groups:
                current = kept[:neqs]
                news = (
                    inverse
                    @ inverse[..., : current.sum(), :].mT
                    @ impact[..., current, :]
                )
                loadings = (
                    regression.x if kept.all() else regression.x[..., kept]
                ) @ news
                own = residuals * equations
                variances[..., h, :, :] += (own**2).mT @ loadings**2
                if np.any(self.cumulative):
                    sums[..., : regression.rows, :, :] += (
                        own[..., None] * loadings[..., None, :]
                    )
            if np.any(self.cumulative):
                np.copyto(
                    variances[..., h, :, :],
                    np.sum(sums**2, axis=-3),
                    where=np.reshape(self.cumulative, (-1, 1)),
                )
        if not isinstance(self.shocks, Given):
            ma = self.summed(ma)
            rows = design.regression().df_resid
            for draw in np.ndindex(design.batch):
                error = gaussian_impact(ma[draw], fit.sigma[draw], self.shocks, rows)
                variances[draw] += error.variances()
        return np.stack([responses, np.sqrt(variances)], axis=-4)


def studentized_bands(
    estimate: Estimate,
    point: Array,
    shocks: Shocks,
    cumulative: Array,
    settings: Bootstrap,
) -> StudentizedBands:
    """Bands for ``point``: the fit's responses, or their running sums."""
    periods = len(point) - 1
    if not estimate.fit.has_direct:
        raise ValueError(
            "interval='studentized' is for local projections, and this fit has none. "
            "Use interval='symmetric', or fit with cov_type='corrected'."
        )
    estimate.design.require_rows(max(periods, 1), ols="interval='studentized'")
    statistic = _WithErrors(periods, shocks, cumulative)
    draws, generator = estimate.bootstrap(statistic, settings)
    errors = draws[:, 0] - statistic.summed(generator.responses(periods, shocks))
    ratios = errors / np.where(draws[:, 1] > 0, draws[:, 1], np.inf)
    return StudentizedBands(point, statistic(estimate.design, estimate.fit)[1], ratios)
