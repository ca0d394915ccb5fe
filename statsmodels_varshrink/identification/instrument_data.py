"""An instrument on the rows of a fit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.design import Design, with_lags
from ..core.gaps import unblurred
from ..core.linalg import Array, triangular_inverse
from ..core.regression import Equation, Regression
from ..core.resampling import Resampler
from ..core.scores import shifted_scores
from ..estimators.mixture import Fit
from ..selection.volatility.varying import scale_given
from .side_data import SideData

FEWEST_ROWS = 10


def centred(instrument: Array, weights: Array | float = 1.0) -> Array:
    """Multipliers c such that c'u is the covariance of u with the instrument.

    The covariance is over the rows that have every instrument, with these weights.

    Examples
    --------
    >>> centred(np.array([[np.nan], [1.0], [3.0]])).ravel().tolist()
    [0.0, -0.5, 0.5]
    """
    shares = np.expand_dims(weights * np.isfinite(instrument).all(axis=-1), -1)
    shares /= shares.sum(axis=-2, keepdims=True).clip(1e-300)
    values = np.nan_to_num(instrument)
    return shares * (values - np.sum(shares * values, axis=-2, keepdims=True)) + 0.0


class InternalInstrument(SideData):
    """The instrument is a series of the model, so there is nothing beside the data."""

    invalid: tuple[str, ...] = ("wild",)

    def check_resampling(self, scheme: str) -> None:
        """Refuse a bootstrap that does not draw residuals and instrument together."""
        if scheme in self.invalid:
            raise ValueError(
                f"A {scheme} bootstrap is invalid with an instrument (Jentsch and Lunsford, "
                "2019). Use method='bootstrap' with scheme='residual' or 'block'."
            )


@dataclass(frozen=True, eq=False)
class ExternalInstrument(InternalInstrument):
    """Instruments by row of the data, with NaN where missing. The moment is Gamma = E u z'.

    Attributes
    ----------
    given, values : ndarray
        As the user gave them, and ready to meet the weighted residuals.
    repairs : ndarray or None
        What the residuals after a gap lack, for their covariance with an instrument.
    scale : ndarray or None
        With changing volatility, the rows' standard deviations, given the instruments.
    """

    given: Array
    values: Array
    repairs: Array | None
    homoskedastic: bool
    scale: Array | None

    is_dated = True
    invalid = ("wild", "gaussian")

    @classmethod
    def on_rows(
        cls, design: Design, fit: Fit, given: Array, homoskedastic: bool
    ) -> ExternalInstrument:
        """Beside a fit. Rows with a gap are left out: their residuals lack some of the news."""
        given = np.pad(given, ((0, design.length), (0, 0)), constant_values=np.nan)
        given = given[: design.length]
        repairs = None
        if (gaps := design.sample.gaps) is not None:
            given[gaps.rows[0, gaps.rows[0] < design.length]] = np.nan
            equation = fit.identifying(design)
            residuals = design.as_filled.weighted_residuals(equation)
            gaps = gaps.since(-design.widened(equation).far_lags)
            whole = unblurred(
                gaps, equation.slopes, fit.sigma, residuals, design.deviations
            )
            repairs = whole - residuals
        scale = None
        if design.sample.volatility is not None:
            # The fit's own weights take a large response for an outlier.
            scale = scale_given(design.sample, with_lags(np.nan_to_num(given), 1))
        values = _weighted(design, given, scale)
        return cls(given, values, repairs, homoskedastic, scale)

    def for_long_var(self, design: Design, fit: Fit) -> ExternalInstrument:
        """The same instruments beside a fit with more lags, if it leaves them rows enough."""
        rows = np.isfinite(self.given[design.maxlags :]).all(axis=1).sum()
        if rows < FEWEST_ROWS:
            raise ValueError(
                f"Bands that allow for too few lags lose the first {design.maxlags} rows, which "
                f"leaves {rows} of the instrument. Fit with recipe=2, or cov_type='corrected'."
            )
        return self.on_rows(design, fit, self.given, self.homoskedastic)

    def regression(self, design: Design) -> Regression:
        """The one-step regression, with the repairs."""
        rows = design.as_filled.regression()
        if self.repairs is None:
            return rows
        return Regression(1, rows.terms, rows.lagged, rows.targets + self.repairs)

    def moment(
        self,
        design: Design,
        equation: Equation,
        sigma: Array,
        weights: Array | float = 1.0,
    ) -> Array:
        """Gamma."""
        multipliers = centred(self.values[..., design.maxlags :, :], weights).mT
        return (
            self.regression(design.widened(equation)).summed(equation, multipliers).mT
        )

    def scores(self, design: Design, fit: Fit, inflation: float) -> Array:
        """Gamma's scores. The slopes' error takes out what the regressors predict of z."""
        instrument = self.values[design.maxlags :]
        multipliers = centred(instrument)
        residuals = self.residuals(design, fit.identifying(design))
        parts = self._net_of_slopes(design, residuals, multipliers)
        if self.homoskedastic:
            df_resid = len(residuals) - float(fit.degrees_of_freedom(design))
            return np.sum([shifted_scores(u, c, df_resid) for u, c in parts], axis=0)
        observed = np.isfinite(instrument).all(axis=1)
        means = (observed / observed.sum())[:, None, None] * (residuals.T @ multipliers)
        products = np.sum([u[..., None] * c[:, None] for u, c in parts], axis=0)
        return (products - means) * inflation

    def _net_of_slopes(
        self, design: Design, residuals: Array, multipliers: Array
    ) -> list[tuple[Array, Array]]:
        """Pairs (u, c) whose products u'c sum to Gamma's error, the slopes' part included."""
        if not design.has_ols():
            return [(residuals, multipliers)]
        regression = self.regression(design)
        basis = regression.orthonormal
        if (holding := design.regression().holding) is None:
            return [(residuals, multipliers - basis @ (basis.T @ multipliers))]
        rows = regression.orthogonal
        loadings = triangular_inverse(np.triu(basis.T @ rows)).T
        predicted = basis @ (loadings @ holding.right @ (rows.T @ multipliers))
        return [(residuals, multipliers), *zip(residuals @ holding.left.mT, -predicted)]

    def resample(
        self, residuals: Array, resampler: Resampler
    ) -> tuple[Array, SideData]:
        """Errors and instruments from the same rows."""
        both = resampler(residuals, self.values[-len(residuals) :])
        errors, drawn = np.split(both, [residuals.shape[1]], axis=-1)
        first = len(self.values) - len(residuals)
        drawn = np.pad(drawn, ((0, 0), (first, 0), (0, 0)), constant_values=np.nan)
        return errors, replace(self, values=drawn, repairs=None)

    def true_moment(self, residuals: Array, scale: Array) -> Array:
        """The covariance of the errors drawn with the instruments drawn."""
        return residuals.T @ centred(self.values[-len(residuals) :])

    def draw(self, number: int) -> SideData:
        """One replication of a batch."""
        return replace(self, values=self.values[number])

    def series(self, rows: int) -> Array:
        """The instruments."""
        return self.given

    def redrawn(self, design: Design, series: Array, rows: Array) -> SideData:
        """With a batch of drawn instruments, which are missing where these are."""
        given = np.where(np.isnan(self.given[rows]), np.nan, series)
        scale = None if self.scale is None else self.scale[rows]
        return replace(self, values=_weighted(design, given, scale), repairs=None)

    def events(self, design: Design) -> Array:
        """Marks the rows on which an instrument is extreme."""
        given = np.nan_to_num(self.values[design.maxlags :])
        extreme = np.abs(given - given.mean(axis=0)) > 3 * given.std(axis=0)
        return np.count_nonzero(extreme, axis=1) > 0


def _weighted(design: Design, columns: Array, scale: Array | None) -> Array:
    """Instruments about their weighted mean, ready to meet the weighted residuals."""
    used = np.isfinite(columns).all(axis=-1).reshape(-1, design.length)[0]
    used[: design.maxlags] = False
    if scale is None or design.sample.volatility is None or not used.any():
        return columns
    mean = np.average(columns[..., used, :], -2, scale[used] ** -2, keepdims=True)
    return (columns - mean) * (design.sample.volatility.scale / scale**2)[:, None]
