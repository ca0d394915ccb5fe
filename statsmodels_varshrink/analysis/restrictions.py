"""The test of zeros on lags, and what is said where a shock or a fit is at odds with them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from scipy import stats
from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults

from ..core.design import Design
from ..core.linalg import Array, diagonal
from ..exceptions import UsageWarning, warn
from ..inference.estimate import Estimate
from ..inputs import arguments


def chi_square_test(
    statistic: float, df: int, signif: float, method: str, title: str, null: str
) -> HypothesisTestResults:
    """A test in statsmodels' form."""
    signif = arguments.probability(signif, "signif")
    law = stats.chi2(df)
    return HypothesisTestResults(
        statistic,
        law.isf(signif),
        law.sf(statistic),
        df,
        signif,
        method,
        title,
        f"H_0: {null}",
    )


def likelihood_ratio(design: Design, signif: float) -> HypothesisTestResults:
    """The least-squares VAR with the zeros, against the one without."""
    count = int(design.zeros(design.maxlags).sum())
    if not count:
        raise ValueError(
            "test_restrictions needs zeros on lags. Give the model exogenous_block or exclude."
        )
    design.require_rows(ols="test_restrictions")
    held, free = (each.regression() for each in (design, design.free))
    ratios = diagonal(held.residual_root) / diagonal(free.residual_root)
    statistic = float(2 * free.rows * np.log(np.abs(ratios)).sum())
    title = "Likelihood-ratio test of the zeros on lags"
    return chi_square_test(
        statistic, count, signif, "lr", title, "the excluded lags are zero"
    )


def restriction_notes(estimate: Estimate) -> Iterator[str]:
    """Sentences for the summary."""
    design = estimate.design
    if not design.zeros(design.maxlags).any():
        return
    if design.has_ols():
        test = likelihood_ratio(design, 0.05)
        yield (
            f"The {test.df} zeros on lags have a likelihood ratio of {test.test_statistic:.2f} "
            f"in least squares (p = {test.pvalue:.3f}); see test_restrictions()."
        )
    if estimate.procedure.tunes and not estimate.procedure.reads_zeros:
        yield (
            "Every estimate holds the zeros. The shrinkage and any weights were chosen without "
            "them, and so is any criterion shown here; pc() and irfc() count them."
        )


def warn_if_block_moves(
    estimate: Estimate, impact: Array, own: Sequence[int], names: Sequence[Hashable]
) -> None:
    """Say so if a shock to a series outside the exogenous block moves it on impact.

    A shock with no ``own`` series belongs to the one that it moves most.
    """
    zeros = estimate.design.sample.zeros
    if zeros is None or not zeros.block.any():
        return
    sizes = np.abs(impact) / np.sqrt(diagonal(estimate.fit.sigma))[:, None]
    owners = np.where(np.less(own, 0), sizes.argmax(axis=0), own)
    moves = sizes[zeros.block].max(axis=0) > 1e-9 * sizes.max(axis=0)
    if (wrong := np.flatnonzero(moves & ~zeros.block[owners])).size:
        warn(
            f"The domestic shocks {[names[j] for j in wrong.tolist()]} move the exogenous block on "
            "impact, and so at every horizon. Put the block first, in the data or the ordering, "
            "or restrict their impact on it to zero, with Instrument(..., unmoved=block) or "
            "Signs(..., block=domestic).",
            UsageWarning,
        )
