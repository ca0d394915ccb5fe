"""Two regimes of variance on the rows of a fit."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array, whitener
from ..core.regression import Equation
from ..core.resampling import Resampler
from ..estimators.mixture import Fit
from ..inputs import arguments
from .side_data import SideData


@dataclass(frozen=True, eq=False)
class Regimes(SideData):
    """``values`` are 0, 1 or NaN by row of the data. The moment is each regime's sigma."""

    values: Array
    labels: tuple[Hashable, ...]

    is_dated = True

    def masks(self, rows: int) -> Array:
        """For each regime, a mask of the last so many rows."""
        return self.values[-rows:] == np.arange(2)[:, None]

    def with_rows_enough(self, design: Design, cure: str) -> Regimes:
        """Itself, unless a regime is too short for a covariance."""
        fewest = 2 * design.neqs + 4
        for label, rows in zip(self.labels, self.masks(design.length - design.maxlags)):
            if rows.sum() < fewest:
                raise ValueError(
                    f"Regime {label} has {rows.sum()} rows of residuals, too few for their "
                    f"covariance: it needs {fewest}. {cure}"
                )
        return self

    def for_long_var(self, design: Design, fit: Fit) -> Regimes:
        """The same rows: through the far lags, gaps could otherwise reach them all."""
        cure = (
            f"Bands that allow for too few lags lose the first {design.maxlags} rows. "
            "Fit with cov_type='corrected'."
        )
        return self.with_rows_enough(design, cure)

    def moment(
        self,
        design: Design,
        equation: Equation,
        sigma: Array,
        weights: Array | float = 1.0,
    ) -> Array:
        """The plain residuals' covariance in each regime, with the divisor that gives sigma."""
        size = 2, design.length, equation.slopes[..., 0].size
        check_size("The drawn regimes", *size, cure="Use fewer draws.")
        residuals = design.residuals(equation)[..., None, :, :]
        shares = self.masks(residuals.shape[-2]) * np.expand_dims(
            np.atleast_1d(weights), -2
        )
        shares = shares / shares.sum(axis=-1, keepdims=True)
        white = design.weighted_residuals(equation) @ whitener(sigma).mT
        factor = 1 / np.mean(white**2, axis=(-2, -1))
        return (
            (residuals * shares[..., None]).mT
            @ residuals
            * factor[..., None, None, None]
        )

    def scores(self, design: Design, fit: Fit, inflation: float) -> Array:
        """Each date's part of the error in its regime's covariance."""
        equation = fit.identifying(design)
        residuals = design.residuals(equation)
        products = residuals[:, :, None] * residuals[:, None, :]
        sigmas = self.moment(design, equation, fit.sigma)
        scores = np.zeros((len(products), *sigmas.shape))
        for regime, rows in enumerate(self.masks(len(products))):
            total = products[rows].sum(axis=0)
            scale = sigmas[regime, 0, 0] / total[0, 0] * inflation
            scores[rows, regime] = (products[rows] - total / rows.sum()) * scale
        return scores

    def check_resampling(self, scheme: str) -> None:
        """Refuse a bootstrap that mixes the regimes."""
        arguments.option(
            scheme, "scheme, to draw within regimes,", ("residual", "wild")
        )

    def resample(
        self, residuals: Array, resampler: Resampler
    ) -> tuple[Array, SideData]:
        """Errors drawn within the regimes, which stay where they are."""
        masks = self.masks(len(residuals))
        return resampler.within(residuals, (*masks, ~(masks[0] | masks[1]))), self

    def true_moment(self, residuals: Array, scale: Array) -> Array:
        """The covariance of the errors drawn in each regime."""
        sigmas = [
            np.atleast_2d(np.cov(residuals[rows].T, ddof=0)) * np.mean(scale[rows] ** 2)
            for rows in self.masks(len(residuals))
        ]
        return np.array(sigmas)

    def strata(self, rows: int) -> Array:
        """The regimes."""
        return self.values

    def redrawn(self, design: Design, series: Array, rows: Array) -> Regimes:
        """The regimes of these rows."""
        return replace(self, values=self.values[rows])
