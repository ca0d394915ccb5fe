"""Tests that some lags are zero, with p-values from a bootstrap under that null.

Asymptotic p-values fail in short samples and in levels. Samples come from the bias-corrected VAR
without those lags, with each date's residual given a random sign, so that changes in variance
stay as they are (Gonçalves and Kilian, 2004). Rows that a gap reaches are left out.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from ..core import dynamics
from ..core.design import Design
from ..core.linalg import Array, diagonal
from ..core.progress import counted
from ..core.regression import Regression
from ..core.threads import threads_for
from ..estimators.bias_correction import corrected_slopes
from ..selection.long_var import require_long
from .resampling import Generator, batch_sizes

# A horizon whose gap has under this share of an earlier one's variance counts for less.
_FLOOR = 0.1


class Calibrated(NamedTuple):
    """A statistic, and the scaled chi-square that has its draws' mean and variance."""

    statistic: float
    distribution: Any


def _calibrated(
    null: Design,
    lags: int,
    statistic: Callable[[Design], Array],
    repl: int,
    rng: np.random.Generator,
    shuffled: bool = False,
) -> Calibrated:
    """The statistic of designs with so many ``lags``, in the data and under the null's VAR.

    ``shuffled`` draws the residuals from any date, where signs would hardly move the statistic.
    """
    regression = null.regression()
    leverage = np.sum(null.free.regression().orthonormal ** 2, axis=1, keepdims=True)
    residuals = regression.ols_residuals / np.sqrt((1 - leverage).clip(1e-9))
    equation = regression.equation(corrected_slopes(null)[0])
    generator = Generator(
        null, equation, residuals, "residual" if shuffled else "signs"
    )
    design = Design(null.sample, lags)
    sizes = batch_sizes(design, repl)
    with threads_for(null.neqs):
        batches = (statistic(generator.draw(rng, size, lags)[0]) for size in sizes)
        draws = np.concatenate(counted(batches, len(sizes), "Bootstrap"))
    scale = draws.var(ddof=1) / draws.mean()
    return Calibrated(
        float(statistic(design)), stats.gamma(draws.mean() / scale, scale=scale)
    )


def _too_many_gaps(name: str, rows: Array, lags: int) -> ValueError:
    return ValueError(
        f"{name} reads the rows whose {lags} lags have no gap, and {rows.sum()} are too few. "
        "Use fewer lags, or drop the series with most gaps."
    )


def _response_gaps(long: Regression, width: int, periods: int) -> Array:
    """The squared gaps between the responses of a VAR and of its first ``width`` regressors.

    With E the far lags' coefficients in orthonormal coordinates, the gap at horizon h is, to
    first order, the sum over a < h of Theta(a) E Z(h - 1 - a). Theta are the short VAR's
    responses, and Z its states in those coordinates. Squares are summed over the shocks, and
    scaled by the terms' variances, so neither the order of the series nor their units matter.
    """
    impact = np.linalg.cholesky(long.sigma)
    paths = dynamics.responses(long.nested_ols(width), impact, periods - 1)
    neqs = impact.shape[-1]
    lags = long.width // neqs
    earlier = np.zeros((*paths.shape[:-3], lags - 1, neqs, neqs))
    history = np.concatenate([earlier, paths], axis=-3)
    states = history[..., np.arange(periods)[:, None] + np.arange(lags)[::-1], :, :]
    states = states.reshape(*paths.shape[:-2], long.width, neqs)
    far = long.root_inverse[..., None, :, width:].mT @ states
    noise = np.linalg.solve(impact, long.rotated[..., width:, :].mT)
    moved = noise[..., None, :, :] @ far
    left = np.sum(paths**2, axis=-1)
    right = np.sum(far**2, axis=(-2, -1))
    total = 0.0
    expected = 0.0
    largest = 0.0
    for h in range(periods):
        gap = np.sum(paths[..., : h + 1, :, :] @ moved[..., h::-1, :, :], axis=-3)
        variance = np.sum(left[..., : h + 1, :] * right[..., h::-1, None], axis=-2)
        largest = np.maximum(largest, variance)
        scale = (variance + _FLOOR * largest).clip(1e-300)
        total = total + np.sum(np.sum(gap**2, axis=-1) / scale, axis=-1)
        expected = expected + np.sum(variance / scale, axis=-1)
    return total / expected / _white_variance(long, width, impact)


def _white_variance(long: Regression, width: int, impact: Array) -> Array:
    """The mean variance of the far lags' coefficients by White's formula, over the usual one."""
    near, far = np.split(long.x @ long.root_inverse, [width], axis=-1)
    residuals = long.y - near @ long.rotated[..., :width, :]
    leverage = np.sum(long.basis**2, axis=-1) + np.sum(near**2, axis=-1) / long.rows
    squares = np.mean((residuals @ np.linalg.inv(impact).mT) ** 2, axis=-1)
    return np.mean(
        squares / (1 - leverage).clip(1e-9) * np.mean(far**2, axis=-1), axis=-1
    )


def lag_test(
    design: Design, periods: int, repl: int, rng: np.random.Generator
) -> tuple[Calibrated, int]:
    """The test that a longer VAR has the same responses, and that VAR's lags."""
    lags = require_long(design, "test_lags").maxlags
    complete = design.complete_rows
    while lags > design.maxlags:
        rows = complete[lags - design.maxlags :]
        if rows.sum() >= 1.5 * (design.regression().rank + design.neqs * lags):
            break
        lags -= 1
    else:
        raise _too_many_gaps("test_lags", complete, design.maxlags)

    def statistic(longer: Design) -> Array:
        return _response_gaps(longer.free.on_rows(rows), design.width, periods)

    return _calibrated(design.free, lags, statistic, repl, rng), lags


def _log_ratio(held: Regression, free: Regression) -> Array:
    ratios = diagonal(held.residual_root) / diagonal(free.residual_root)
    return 2 * free.rows * np.log(np.abs(ratios)).sum(axis=-1)


def likelihood_ratio(design: Design, rows: Array) -> Array:
    """Of the least-squares VAR with the design's zeros, against the one without."""
    held, free = (each.on_rows(rows) for each in (design, design.free))
    if free.df_resid < design.neqs:
        raise _too_many_gaps("test_restrictions", rows, design.maxlags)
    return _log_ratio(held, free)


def zeros_test(design: Design, repl: int, rng: np.random.Generator) -> Calibrated:
    """The likelihood-ratio test of the zeros on lags."""
    rows = design.complete_rows
    return _calibrated(
        design, design.maxlags, lambda each: likelihood_ratio(each, rows), repl, rng
    )


def granger_test(
    design: Design,
    regressors: Array,
    rows: Array,
    shuffled: bool,
    repl: int,
    rng: np.random.Generator,
) -> tuple[Calibrated, int]:
    """The likelihood-ratio test of more regressors on the rows marked, and its count of zeros."""

    def wider(short: Regression) -> Regression:
        terms = np.hstack([short.terms, regressors])
        return Regression(1, terms, short.lagged, short.targets)

    def statistic(each: Design) -> Array:
        short = each.on_rows(rows)
        return _log_ratio(short, wider(short))

    own = design.on_rows(rows)
    count = design.neqs * (wider(own).rank - own.rank)
    if not count:
        raise ValueError("The instrument's lags are in the model already, as exog.")
    # Only their part beyond the VAR's regressors counts, and draws must keep its variances.
    regressors = regressors - own.orthonormal @ (own.orthonormal.T @ regressors)
    return _calibrated(design, design.maxlags, statistic, repl, rng, shuffled), count
