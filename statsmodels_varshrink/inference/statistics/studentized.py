"""The percentile-t bootstrap of local projections.

As in Montiel Olea, Plagborg-Møller, Qian and Wolf (2025), samples come from the
bias-corrected VAR, and each error is divided by its own White standard error.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.design import Design
from ...core.dynamics import accumulate
from ...core.linalg import Array
from ...estimators.mixture import Fit
from ...identification.given import GivenRule
from ...identification.scheme import KnownVAR
from ...identification.side_data import SideData
from .base import FitStatistic

if TYPE_CHECKING:
    from .responses import Responses


@dataclass(frozen=True, eq=False)
class WithStderr(FitStatistic):
    """A fit's responses, stacked on the unshrunk projections' standard errors."""

    responses: Responses
    cumulative: Array

    def of_var(self, var: KnownVAR) -> Array:
        """The true responses alone."""
        return accumulate(self.responses.of_var(var), self.cumulative)

    def of_fit(self, design: Design, fit: Fit, side: SideData) -> Array:
        """Both, for a fit or a batch."""
        responses = accumulate(
            self.responses.of_fit(design, fit, side), self.cumulative
        )
        variances = np.zeros_like(responses)
        neqs = design.neqs
        impact = responses[..., 0, :, :]
        ma = np.zeros((*responses.shape[:-1], neqs))
        ma[..., 0, :, :] = np.eye(neqs)
        sums = np.zeros((*design.batch, design.length, *impact.shape[-2:]))
        for h in range(1, self.responses.periods + 1):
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
        if not isinstance(self.responses.rule, GivenRule):
            ma = accumulate(ma, self.cumulative)
            rows = design.regression().df_resid
            for draw in np.ndindex(design.batch):
                moments = replace(self.responses.moments, sigma=fit.sigma[draw])
                variances[draw] += self.responses.gaussian_impact(
                    ma[draw], moments, rows
                ).variances()
        return np.stack([responses, np.sqrt(variances)], axis=-4)
