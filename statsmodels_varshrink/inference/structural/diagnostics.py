"""The parameters of short-run restrictions, and whether variance ratios differ."""

from __future__ import annotations

import numpy as np
from scipy import stats

from ...core.linalg import Array, diagonal
from ...identification.heteroskedastic import HeteroskedasticRule
from ...identification.short_run import ShortRunRule
from ..estimate import Estimate


def parameters(estimate: Estimate, rule: ShortRunRule) -> tuple[Array, Array]:
    """The free entries of A and B, with errors from the information matrix or White's."""
    point = rule.solved(estimate.fit.sigma)
    if estimate.covariance.cov_type == "robust":
        scores = point.changes(estimate.errors.sigma_scores())[0]
        return point.values, np.linalg.norm(scores, axis=0)
    scale = np.sqrt(diagonal(point.information))
    inverse = np.linalg.inv(point.information / scale / scale[:, None])
    return point.values, np.sqrt(diagonal(inverse) / estimate.errors.sigma_rows) / scale


def overidentification(estimate: Estimate, rule: ShortRunRule) -> float:
    """The likelihood-ratio statistic."""
    return max(
        estimate.design.regression().rows
        * float(rule.solved(estimate.fit.sigma).misfit),
        0,
    )


def ratio_gaps(estimate: Estimate, rule: HeteroskedasticRule) -> tuple[Array, Array]:
    """For each shock and the next, a test that their variance ratios are equal, and its p-value.

    Then the two shocks are any rotation of each other, and the squared gap in their log ratios
    is chi-square with two degrees of freedom (Lütkepohl, Meitz, Netšunajev and Saikkonen,
    2021). Its scale is from their fourth moments, and at least the Gaussian one.
    """
    design = estimate.design
    moments = rule.of_fit(design, estimate.fit)
    residuals = design.plain.residuals(estimate.fit.identifying(design))
    shocks = np.linalg.solve(rule.impact(moments), residuals.T).T
    variances = 0.0
    for rows in design.regime_rows:
        squares = shocks[rows] ** 2 / np.mean(shocks[rows] ** 2, axis=0)
        fourth = np.mean((squares[:, 1:] + squares[:, :-1]) ** 2, axis=0) / 2
        variances = variances + fourth.clip(4) / rows.sum()
    spare = 1 - estimate.df_effective / len(residuals)
    statistics = np.diff(np.log(rule.ratios(moments))) ** 2 / variances * spare
    return statistics, stats.chi2.sf(statistics, 2)
