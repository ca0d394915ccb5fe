"""Slowly varying volatility with Student errors, in closed form.

Each series' residuals e, from a shrunk autoregression, are taken for Student errors
with a slow scale h. Two steps alternate, as in the EM algorithm::

    u = (nu + 1) / (nu + e^2 / h)        h = a two-sided smoother of u e^2

In a series' own autoregression, a row's variance is h / u. The part of an e^2 beyond four
deviations is added to it, and to the next rows' by the prior variance of each lag's
coefficient: an outlier need not pass on as other shocks do, and in the lags it would
otherwise decide the estimates.

All the equations of a VAR share one weight, the harmonic mean of the series', which keeps
every estimator in closed form. There h / u gives way to the h of the other rows. An e holds
the other series' effects, so weights that fell with it would bias those effects, and the
residual covariance, towards zero in a sample of any length.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter
from scipy.special import betaln

from ...core.design import Design, Sample, lag_matrix
from ...core.linalg import Array
from ...core.volatility import VaryingVolatility
from ...estimators.univariate import own_equations

TAILS = 5.0
PERSISTENCE = 0.9  # Per quarter, like the next.
PSEUDO_ROWS = 3
TIGHTNESS = 0.5
_OUTLYING = 4
_DOFS = np.array([4.0, 5, 6, 8, 12, 20])


def robust_scale(values: Array) -> Array:
    """Each column's standard deviation around zero, from its median absolute value.

    The mean takes over where most values are equal, as with a rate that seldom moves.
    """
    sizes = np.abs(values)
    return (
        1.4826 * np.maximum(np.median(sizes, axis=0), sizes.mean(axis=0) / 4) + 1e-100
    )


def smooth(values: Array, rate: float, pseudo_rows: float, own: bool = True) -> Array:
    """Means with weights rate^|distance|, and some rows' weight on the overall mean.

    Without ``own``, each row is left out of its mean.

    Examples
    --------
    >>> smooth(np.array([[0.0], [3.0]]), 0.5, 0).tolist()
    [[1.0], [2.0]]
    >>> smooth(np.array([[0.0], [3.0]]), 0.5, 0, own=False).tolist()
    [[3.0], [0.0]]
    """

    def sums(x: Array) -> Array:
        back, ahead = (
            lfilter([0, rate], [1, -rate], side, axis=0) for side in (x, x[::-1])
        )
        return back + ahead[::-1] + own * x

    counts = sums(np.ones((len(values), 1))) + pseudo_rows
    return (sums(values) + pseudo_rows * values.mean(axis=0)) / counts


def _tamed(errors: Array, slow: Array) -> Array:
    """The weighted squares, u e^2."""
    return (TAILS + 1) / (TAILS + errors**2 / slow) * errors**2


def _slow(errors: Array, slow: Array, per_quarter: float, own: bool = True) -> Array:
    """The next h."""
    rate = PERSISTENCE ** (1 / per_quarter)
    return smooth(_tamed(errors, slow), rate, PSEUDO_ROWS * per_quarter, own)


def _row_scales(variances: Array, errors: Array, slow: Array, lags: int) -> Array:
    """Inverse roots of weights with a mean of one, once outliers add to the variances."""
    echo = np.append(1, TIGHTNESS / np.arange(1, lags + 1)) ** 2
    excess = (errors**2 - _OUTLYING**2 * slow).clip(0)
    variances = variances + lfilter(echo, 1, excess, axis=0)
    return np.sqrt(variances * np.mean(1 / variances, axis=0))


def _first_scale(design: Design) -> Array:
    """Discount the rows around a jump, whose outlying lags could capture the first fit."""
    changes = np.diff(design.sample.y, axis=0, prepend=design.sample.y[:1])
    changes -= np.median(changes, axis=0)
    reach = min(design.maxlags, 2) + 1
    jumps = lag_matrix(np.abs(changes) / robust_scale(changes), reach)
    largest = jumps.reshape(len(jumps), reach, -1).max(axis=1)
    return (largest[design.maxlags - design.length :] / _OUTLYING).clip(1)


def standardize(sample: Sample, per_quarter: float) -> tuple[Array, Array, Array]:
    """Residuals, their slow scales h, and the inverse root of each one's weight."""
    lags = int(
        np.clip(round(4 * per_quarter) + 1, 1, min(13, max(len(sample.y) // 8, 1)))
    )
    design = Design(sample, lags)
    design.require_rows()
    scale = _first_scale(design)
    for _ in range(2):
        errors = design.regression().residuals(own_equations(design, scale, TIGHTNESS))
        slow = robust_scale(errors) ** 2
        for _ in range(4):
            slow = _slow(errors, slow, per_quarter)
        variances = (TAILS * slow + errors**2) / (TAILS + 1)
        scale = _row_scales(variances, errors, slow, lags)
    return errors, slow, scale


def calibrate(errors: Array, slow: Array, per_quarter: float) -> tuple[float, float]:
    """The tails and the variance, over h, that best predict each next residual.

    Each is divided by the h that the rows before it give, and one Student law is fitted
    to all the series.
    """
    rate = PERSISTENCE ** (1 / per_quarter)
    squares = _tamed(errors, slow)
    pseudo_rows = PSEUDO_ROWS * per_quarter
    sums, counts = (
        lfilter([0, 1], [1, -rate], x, axis=0)
        for x in (squares, np.ones((len(slow), 1)))
    )
    known = (sums + pseudo_rows * squares.mean(axis=0)) / (counts + pseudo_rows)
    ratios = np.ravel(
        errors**2 / (rate * known + (1 - rate) * slow.mean(axis=0) + 1e-200)
    )
    dofs = _DOFS[:, None]
    scales = np.ones_like(dofs)
    for _ in range(6):
        weights = (dofs + 1) / (dofs + ratios / scales)
        scales = (weights @ ratios / weights.sum(axis=1))[:, None].clip(0.25)
    logs = (dofs + 1) * np.log1p(ratios / (dofs * scales)) + np.log(dofs * scales)
    best = np.argmin(logs.mean(axis=1) + 2 * betaln(0.5, _DOFS / 2))
    return float(_DOFS[best]), float(scales[best, 0] / (1 - 2 / _DOFS[best]))


def varying(
    sample: Sample, per_quarter: float, discount: float = 1.0
) -> VaryingVolatility:
    """The volatility of a sample. Rows also lose weight by ``discount`` each quarter."""
    errors, slow, own = standardize(sample, per_quarter)
    # However long the sample, the oldest rows keep a weight that a float can hold.
    ages = np.arange(len(own))[::-1, None] / per_quarter
    aging = np.sqrt(discount ** -ages.clip(max=1000))
    lags = len(sample.y) - len(errors)
    shared = _row_scales(_slow(errors, slow, per_quarter, False), errors, slow, lags)
    path = np.sqrt(np.mean(shared**2, axis=1, keepdims=True))
    path *= np.sqrt(np.mean(path**-2))
    scale = path * aging
    scale *= np.sqrt(np.mean(scale**-2))
    tails, factor = calibrate(errors, slow, per_quarter)
    reference = np.mean((errors / scale) ** 2, axis=0)

    def padded(values: Array) -> Array:
        """The first rows have no residual, and take the typical value just after."""
        first = np.median(values[:5], axis=0, keepdims=True)
        return np.vstack([first.repeat(lags, axis=0), values])

    return VaryingVolatility(
        "varying",
        padded(path)[:, 0],
        padded(scale)[:, 0],
        np.empty(0),
        variances=padded(factor * slow / reference),
        own=padded(own * aging),
        reference=reference,
        discount=discount,
        tails=tails,
        persistence=PERSISTENCE ** (1 / per_quarter),
    )


def beside(sample: Sample, shocks: Array | None) -> Sample:
    """The sample with these shocks among its regressors."""
    if shocks is None:
        return sample
    return replace(sample, exog=np.hstack([sample.exog, shocks]))


def scale_given(sample: Sample, shocks: Array) -> Array:
    """What would divide each row, had any estimate of it allowed for these shocks."""
    volatility = sample.volatility
    if not isinstance(volatility, VaryingVolatility):
        return np.ones(len(shocks)) if volatility is None else volatility.scale
    per_quarter = np.log(PERSISTENCE) / np.log(volatility.persistence)
    plain = replace(beside(sample, shocks), volatility=None, gaps=None)
    return varying(plain, round(per_quarter, 9), volatility.discount).scale


def outlying(residuals: Array) -> Array:
    """Marks the residuals that are over ten robust deviations from the median."""
    centred = residuals - np.median(residuals, axis=0)
    return np.abs(centred) > 10 * robust_scale(centred)


def dominant(errors: Array) -> Array:
    """Marks the outliers of any series whose three largest errors hold most of its squares."""
    squares = np.sort(errors**2, axis=0)
    return outlying(errors) & (squares[-3:].sum(axis=0) > 2 / 3 * squares.sum(axis=0))


def outliers_dominate(sample: Sample, per_quarter: float) -> bool:
    """Whether the errors of the series' own autoregressions have any such."""
    return bool(dominant(standardize(sample, per_quarter)[0]).any())
