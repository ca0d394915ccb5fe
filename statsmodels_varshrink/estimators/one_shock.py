"""The regressions of y(t+h) on one shock, by least squares or with instruments."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.design import Sample, lag_matrix, spanned, with_lags
from ..core.limits import check_size
from ..core.linalg import DEPENDENT, Array, independent_columns
from ..core.records import stored_as
from ..core.regression import Regression
from ..core.volatility import Volatility
from .bias_correction import herbst_johannsen, lagged_traces

STATES = (1, 0)


@stored_as("one_shock")
@dataclass(frozen=True, eq=False)
class OneShock:
    """What to project on. Series have a value per row of the data, or NaN.

    Attributes
    ----------
    instruments, controls : ndarray
        A column each; there may be none.
    lags : int
        With any extra lag of ``lag_augment``.
    summed : ndarray
        Marks the outcomes that are summed over t to t+h.
    smooth : ndarray or None
        Each outcome's penalty.
    """

    name: Hashable
    shock: Array
    instruments: Array
    controls: Array
    state: Array | None
    lags: int
    horizon: int
    summed: Array
    multiplier: bool
    bias_correction: bool
    lag_augment: bool
    hac_lags: int | None
    smooth: Array | None = None
    cross_validated: bool = False
    volatility: Volatility | None = None
    homoskedastic: bool = False


class Refused(ValueError):
    """Why one horizon's regression cannot be run."""


class Projection:
    """One horizon's two-stage least squares, with the controls partialled out.

    Without instruments the shock is its own. Each state has a column of ``x``.

    Attributes
    ----------
    dates : ndarray
        The rows of the data that are used.
    weights : ndarray
        Each state's weight on those rows.
    z, x, y : ndarray
        Instruments (row, state, instrument), shocks and outcomes.
    fitted : ndarray
        The shocks as the instruments predict them.
    estimate : ndarray
        The responses: (outcome, state).
    """

    def __init__(self, dates: Array, weights: Array, blocks: list[Array]):
        controls, instruments, shock = (
            (weights[..., None] * block[:, None]).reshape(len(dates), -1)
            for block in blocks[:3]
        )
        self.dates = dates
        self.weights = weights
        self.regression = Regression(
            0, controls, np.hstack([instruments, shock]), blocks[3]
        )
        z, self.x = np.split(self.regression.x, [instruments.shape[1]], axis=1)
        self.y = self.regression.y
        self.z = z.reshape(len(dates), weights.shape[1], -1)
        self._require_variation()
        self.basis = np.linalg.qr(z)[0]
        self.fitted = self.basis @ (self.basis.T @ self.x)
        if (
            np.linalg.norm(self.fitted, axis=0) < 1e-8 * np.linalg.norm(self.x, axis=0)
        ).any():
            raise Refused(
                "the instrument is uncorrelated with the shock, given the controls"
            )
        self.loadings = np.linalg.solve(self.fitted.T @ self.fitted, self.fitted.T).T
        self.estimate = self.y.T @ self.loadings

    def _require_variation(self) -> None:
        raw = np.linalg.norm(self.regression.lagged, axis=0)
        left = self.regression.x / np.where(raw > 0, raw, 1)
        states = self.weights.shape[1]
        for name, block in (
            ("shock", left[:, -states:]),
            ("instrument", left[:, :-states]),
        ):
            kept = independent_columns(block)[1]
            kept &= np.linalg.norm(block, axis=0) > DEPENDENT
            if not kept.all():
                state = STATES[kept.argmin() * states // len(kept)]
                raise Refused(
                    f"the {name} is constant or collinear with the controls and lags"
                    + f" in state {state}" * (states > 1)
                )

    @property
    def df_resid(self) -> int:
        """Rows less regressors."""
        return len(self.dates) - self.regression.rank - self.x.shape[1]

    @cached_property
    def residuals(self) -> Array:
        """The errors; exactly zero where the outcome is a regressor."""
        residuals = self.y - self.x @ self.estimate.T
        sizes = np.linalg.norm(self.regression.targets, axis=0)
        return residuals * (
            np.linalg.norm(residuals, axis=0) > 1e-3 * DEPENDENT * sizes
        )


def _ahead(values: Array, horizon: int, summed: Array | bool) -> Array:
    """Row t holds values(t + horizon), or their sum from t on; NaN past the end."""
    padded = np.vstack([values, np.full((horizon, values.shape[1]), np.nan)])
    if not np.any(summed):
        return padded[horizon:]
    sums = sliding_window_view(padded, horizon + 1, axis=0).sum(axis=-1)
    return np.where(summed, sums, padded[horizon:])


def is_among(column: Array, series: Array) -> bool:
    """Whether a column is one of these."""
    return any(np.array_equal(column, other, equal_nan=True) for other in series.T)


def _controls(sample: Sample, spec: OneShock) -> tuple[Array, Array]:
    """The trend, exog and controls at t, and the lags of every series, each once.

    With them, a mask of those that may enter the equations of an exogenous block.
    """
    series = list(sample.y.T)
    for column in (spec.shock, *spec.instruments.T):
        if not is_among(column, np.transpose(series)):
            series.append(column)
    rows = len(sample.y)
    lags = min(spec.lags, rows)
    columns = 2 * (
        (lags + 1) * len(series) + sample.terms.shape[1] + spec.controls.shape[1]
    )
    check_size(
        "The regressions",
        spec.horizon + 1,
        rows,
        columns,
        cure="Use fewer lags or horizons.",
    )
    earlier = np.vstack([np.full((lags, len(series)), np.nan), np.transpose(series)])
    domestic = (
        sample.y[:, :0] if sample.zeros is None else sample.y[:, ~sample.zeros.block]
    )
    foreign = [not is_among(x, domestic) for x in (*spec.controls.T, *series * lags)]
    return (
        np.hstack([sample.terms, spec.controls, lag_matrix(earlier, lags)[:rows]]),
        np.array([True] * sample.terms.shape[1] + foreign, dtype=bool),
    )


def outside_shocks(sample: Sample, spec: OneShock) -> Array:
    """The shock and instruments that are no series of the model, by state, with their lags.

    The weights of changing volatility must allow for these, or they would take a large
    response for an outlier.
    """
    columns = [
        np.nan_to_num(column)
        for column in (spec.shock, *spec.instruments.T)
        if (np.abs(sample.y - column[:, None]) > 0).any(axis=0).all()
    ]
    if spec.state is not None:
        columns += [column * np.nan_to_num(spec.state) for column in columns]
    series = np.reshape(columns, (len(columns), len(sample.y))).T
    return with_lags(series, max(spec.lags, spec.horizon))


def rows_kept(spec: OneShock) -> tuple[int, int]:
    """The rows that have every series beside the data, and those that would without gaps."""
    lagged = np.isfinite(np.column_stack([spec.shock, spec.instruments])).all(axis=1)
    others = [spec.controls] if spec.state is None else [spec.controls, spec.state]
    current = np.isfinite(np.column_stack(others)).all(axis=1)
    if spec.lags >= len(lagged):
        return 0, 0
    whole = (
        sliding_window_view(lagged, spec.lags + 1).all(axis=1) & current[spec.lags :]
    )
    return int(whole.sum()), len(np.trim_zeros(lagged & current)) - spec.lags


def _require_rows(weights: Array, regressors: int) -> None:
    counts = np.count_nonzero(weights, axis=0)
    if len(weights) > regressors * len(counts) and counts.min() > regressors:
        return
    if len(counts) > 1 and counts.min() <= regressors < len(weights):
        raise Refused(
            f"state {STATES[counts.argmin()]} has too few rows: {counts.min()} for "
            f"{regressors} regressors"
        )
    raise Refused(
        f"there are too few rows: {len(weights)} are complete, for "
        f"{regressors * len(counts)} regressors"
    )


def projections(
    sample: Sample, spec: OneShock, of_block: bool = False
) -> list[Projection]:
    """The regressions at horizons 0 to the last, each on all its complete rows.

    Those ``of_block`` have the same rows, and no series from outside the exogenous block.
    """
    controls, foreign = _controls(sample, spec)
    shock = spec.shock[:, None]
    instruments = spec.instruments if spec.instruments.size else shock
    weights = np.ones_like(shock)
    if spec.state is not None:
        weights = np.column_stack([spec.state, 1 - spec.state])
    known = np.isfinite(np.hstack([controls, instruments, weights])).all(axis=1)
    if of_block:
        controls = controls[:, foreign]
    found = []
    for h in range(spec.horizon + 1):
        x = _ahead(shock, h, True) if spec.multiplier else shock
        y = _ahead(sample.y, h, spec.summed)
        dates = np.flatnonzero(known & np.isfinite(x + y).all(axis=1))
        blocks = [controls[dates], instruments[dates], x[dates], y[dates]]
        if spec.volatility is not None and dates.size:
            scale = spanned(spec.volatility.scale, h + 1)[dates, None]
            blocks = [block / scale for block in blocks]
        try:
            _require_rows(weights[dates], controls.shape[1] + instruments.shape[1])
            found.append(Projection(dates, weights[dates], blocks))
        except Refused as refusal:
            cure = f"The last horizon that works is {h - 1}."
            if not h:
                cure = (
                    "No horizon works. Use fewer lags or controls, and check the dates "
                    "and gaps of each series."
                )
            raise ValueError(f"At horizon {h}, {refusal}. {cure}") from None
    return found


def nested_projections(
    sample: Sample, spec: OneShock, kept: Array
) -> tuple[Array, Array] | None:
    """All horizons' estimates and first stages from one factorisation, if their rows nest.

    Horizon h drops the last h rows, which is to add a dummy for each. So those dummies are
    partialled out of the instrument one after another. ``kept`` marks independent controls.
    """
    extras = spec.state, spec.volatility, spec.smooth, sample.zeros
    shock = spec.shock[:, None]
    z = spec.instruments if spec.instruments.size else shock
    if any(x is not None for x in extras) or spec.bias_correction or z.shape[1] > 1:
        return None
    if spec.cross_validated or spec.multiplier or np.isnan(sample.y).any():
        return None
    controls = _controls(sample, spec)[0]
    dates = np.flatnonzero(np.isfinite(np.hstack([controls, z, shock])).all(axis=1))
    basis = np.linalg.qr(controls[dates][:, kept])[0]
    later = dates + np.arange(spec.horizon + 1)[:, None]
    dropped = np.sum(later >= len(shock), axis=1)
    dummies = np.eye(len(dates), dropped[-1])[::-1]
    left = np.hstack([dummies, z[dates]])
    left, root = np.linalg.qr(left - basis @ (basis.T @ left))
    if not (np.abs(root.diagonal()[:-1]) > DEPENDENT).all():
        return None
    # Row j holds the instrument, net of the controls and of j dummies.
    net = np.cumsum((left * root[:, -1]).T[::-1], axis=0)[::-1][dropped]
    outcomes = np.vstack([sample.y, np.zeros((spec.horizon, sample.y.shape[1]))])[later]
    if spec.summed.any():
        outcomes = np.where(spec.summed, outcomes.cumsum(axis=0), outcomes)
    stages = net @ shock[dates]
    rows = (len(dates) - dropped)[:, None]
    return (net[:, None] @ outcomes).mT / stages[:, None], stages / rows


def less_bias(fits: list[Projection], spec: OneShock, k_trend: int) -> Array:
    """Herbst and Johannsen's corrected responses.

    A multiplier is the ratio of two responses to the instrument, and each is corrected.
    """
    first = fits[0]
    white = np.zeros((first.dates[-1] + 1, first.regression.rank - k_trend))
    white[first.dates] = first.regression.basis[:, k_trend:]
    persistence = (k_trend + lagged_traces(white, spec.horizon))[:, None, None]
    rows = np.array([len(fit.dates) for fit in fits])
    estimates = np.array([fit.estimate for fit in fits])
    if not spec.multiplier:
        return herbst_johannsen(estimates, persistence, rows)
    stages = np.array([fit.z[:, 0].T @ fit.x / np.sum(fit.z**2) for fit in fits])
    above, below = (
        herbst_johannsen(path, persistence, rows)
        for path in (estimates * stages, stages)
    )
    return above / below
