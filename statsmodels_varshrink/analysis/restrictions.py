"""The test of zeros on lags, and what is said where a shock or a fit is at odds with them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress

import numpy as np
from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults

from ..core.design import Design
from ..core.linalg import Array, diagonal
from ..exceptions import UsageWarning, warn
from ..inference.estimate import Estimate
from ..inference.lag_tests import Calibrated, likelihood_ratio, zeros_test
from ..inputs import arguments
from ..inputs.aliases import Seed


def as_test(
    test: Calibrated, df: int, signif: float, title: str, null: str
) -> HypothesisTestResults:
    """A likelihood-ratio test in statsmodels' form."""
    return HypothesisTestResults(
        test.statistic,
        test.distribution.isf(signif),
        test.distribution.sf(test.statistic),
        df,
        signif,
        "lr",
        title,
        f"H_0: {null}",
    )


def test_of_zeros(
    design: Design, signif: float, repl: int | None, rng: Seed
) -> HypothesisTestResults:
    """The least-squares VAR with the zeros, against the one without."""
    signif = arguments.probability(signif, "signif")
    count = int(design.zeros(design.maxlags).sum())
    if not count:
        raise ValueError(
            "test_restrictions needs zeros on lags. Give the model exogenous_block or exclude."
        )
    design.require_rows(ols="test_restrictions")
    if (
        repl is None
    ):  # Many zeros are slow to fit, and their statistic is nearly normal.
        repl = int(np.clip(20_000 // count, 30, 200))
    test = zeros_test(
        design, arguments.integer(repl, "repl", 10), arguments.generator(rng)
    )
    title = "Likelihood-ratio test of the zeros on lags"
    return as_test(test, count, signif, title, "the excluded lags are zero")


def restriction_notes(estimate: Estimate) -> Iterator[str]:
    """Sentences for the summary."""
    if not estimate.design.zeros(estimate.design.maxlags).any():
        return
    design = estimate.tested
    if design.has_ols():
        with suppress(ValueError):  # Gaps may leave too few rows.
            yield (
                f"The {design.zeros(design.maxlags).sum()} zeros on lags have a likelihood "
                f"ratio of {likelihood_ratio(design, design.complete_rows):.2f} in least "
                "squares. test_restrictions() gives its p-value."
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
