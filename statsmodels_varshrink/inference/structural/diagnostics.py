"""The parameters of short-run restrictions, and whether variance ratios differ."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import stats

from ...core.design import Design, lag_matrix
from ...core.linalg import Array, diagonal
from ...estimators.procedure import LeastSquares
from ...exceptions import UsageWarning, warn
from ...identification.heteroskedastic import HeteroskedasticRule
from ...identification.instrument import InstrumentRule
from ...identification.scheme import Moments
from ...identification.short_run import ShortRunRule
from ..estimate import Estimate
from ..lag_tests import Calibrated, granger_test

_TURBULENT = 4


def parameters(estimate: Estimate, rule: ShortRunRule) -> tuple[Array, Array]:
    """The free entries of A and B, with errors from the information matrix or White's."""
    point = rule.solved(estimate.fit.sigma)
    if estimate.covariance.is_robust:
        scores = point.changes(estimate.errors.sigma_scores())[0]
        return point.values, np.linalg.norm(scores, axis=0)
    scale = np.sqrt(diagonal(point.information))
    inverse = np.linalg.inv(point.information / scale / scale[:, None])
    return point.values, np.sqrt(diagonal(inverse) / estimate.errors.sigma_rows) / scale


def overidentification(estimate: Estimate, rule: ShortRunRule) -> Calibrated:
    """The likelihood ratio of the over-identifying restrictions, in least squares.

    A shrunk fit's sigma holds the dynamics that were shrunk away, and so breaks true zeros.
    The chi-square is scaled for the degrees of freedom (Bartlett, 1954) and, under robust
    errors, for the residuals' fourth moments (Satorra and Bentler, 1994).
    """
    design = estimate.tested
    design.require_rows(ols="test_overidentification")
    regression = design.on_rows(design.complete_rows)
    df_resid = regression.df_resid - (2 * design.neqs - 1) / 6
    if df_resid < design.neqs:
        raise ValueError(
            f"test_overidentification has {regression.rows} rows without gaps, too few for "
            "least squares. Use fewer lags, or drop the series with most gaps."
        )
    point = rule.solved(regression.sigma)
    scale = regression.rows / df_resid
    if estimate.covariance.is_robust:
        # Large errors come with high leverage, which hides them from the residuals.
        leverage = np.sum(regression.orthonormal**2, axis=1, keepdims=True)
        errors = regression.ols_residuals / np.sqrt((1 - leverage).clip(1e-9))
        scores = errors[:, :, None] * errors[:, None]
        scores -= scores.mean(axis=0)
        white = np.linalg.inv(point.impact)
        fitted = white @ point.changes(scores)[1]
        left = white @ scores @ white.T - fitted - fitted.mT
        scale *= np.sum(left**2) / (2 * regression.rows * rule.overidentifying)
    statistic = max(regression.rows * float(point.misfit), 0)
    return Calibrated(statistic, stats.chi2(rule.overidentifying, scale=scale))


def _warn_if_turbulent(residuals: Array, cure: str) -> None:
    """Compare the residuals' multivariate kurtosis with a normal's (Mardia, 1970)."""
    count, neqs = residuals.shape
    squares = count * np.sum(np.linalg.qr(residuals)[0] ** 2, axis=1)
    if np.mean(squares**2) > _TURBULENT * neqs * (neqs + 2):
        warn(
            "A few rows hold much of the residuals' variance, as 2020's can, and this test then "
            f"rejects too often. {cure}",
            UsageWarning,
        )


def invertibility(
    estimate: Estimate,
    rule: InstrumentRule,
    lags: int,
    repl: int,
    rng: np.random.Generator,
) -> tuple[Calibrated, int]:
    """The test that an instrument's lags do not predict the series, and how many it counts.

    An internal instrument is taken out of the VAR. A missing value counts as the mean.
    """
    design = estimate.tested.free
    sample = design.sample
    rows = design.complete_rows
    if rule.values is None:
        z = sample.y[:, rule.columns]
        others = np.delete(np.arange(design.neqs), rule.columns)
        if not others.size:
            raise ValueError("test_invertibility needs a series beside the instrument.")
        names = tuple(sample.names[j] for j in others)
        sample = replace(sample.since(0), y=sample.y[:, others], names=names, gaps=None)
        design = Design(sample, design.maxlags)
    else:
        z = rule.side_data(estimate.design, estimate.fit).series(design.length)
    design.require_rows(ols="test_invertibility")
    if design.neqs + lags * z.shape[1] > design.on_rows(rows).df_resid:
        raise ValueError(
            f"test_invertibility has too few rows for {lags} lags of the instrument. Give "
            "lags a smaller number."
        )
    z = np.pad(np.nan_to_num(z - np.nanmean(z, axis=0)), ((lags, 0), (0, 0)))
    earlier = (lag_matrix(z, lags)[design.maxlags : -1] / design.scale)[rows]
    _warn_if_turbulent(
        design.on_rows(rows).ols_residuals,
        "Fit with volatility='varying', or end the sample before them.",
    )
    return granger_test(design, earlier, rows, rule.homoskedastic, repl, rng)


def ratio_gaps(estimate: Estimate, rule: HeteroskedasticRule) -> tuple[Array, Array]:
    """For each shock and the next, a test that their variance ratios are equal, and its p-value.

    Then the two shocks are any rotation of each other, and the squared gap in their log ratios
    is chi-square with two degrees of freedom (Lütkepohl, Meitz, Netšunajev and Saikkonen,
    2021). Its scale is from their fourth moments, and at least the Gaussian one.
    """
    design = estimate.design
    if estimate.fit.covariance == "own" and design.has_ols():
        # A shrunk fit's residuals hold some of the dynamics, which changes their ratios.
        estimate = replace(estimate, fit=LeastSquares().run(design))
    regimes = rule.side_data(design, estimate.fit)
    moments = Moments.of_fit(rule.reads, design, estimate.fit, regimes)
    residuals = design.residuals(estimate.fit.identifying(design))
    shocks = np.linalg.solve(rule.impact(moments), residuals.T).T
    variances = 0.0
    for rows in regimes.masks(len(shocks)):
        _warn_if_turbulent(
            shocks[rows],
            "For the test of variance ratios, leave those dates out of regimes.",
        )
        squares = shocks[rows] ** 2 / np.mean(shocks[rows] ** 2, axis=0)
        fourth = np.mean((squares[:, 1:] + squares[:, :-1]) ** 2, axis=0) / 2
        variances = variances + fourth.clip(4) / rows.sum()
    df_resid = 1 - estimate.df_effective / len(residuals)
    statistics = np.diff(np.log(rule.ratios(moments))) ** 2 / variances * df_resid
    return statistics, stats.chi2.sf(statistics, 2)
