"""Fitting through gaps, by the EM algorithm on a fit's one-step equation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.design import Design
from ..core.linalg import Array
from ..core.smoother import Smoother
from .mixture import Fit
from .procedure import Procedure

_MOST_ROUNDS = 200


def smoothing_rows(design: Design, edge: int) -> tuple[Array, Array]:
    """The terms and the errors' scales after the first lags, and in so many more rows.

    Those count only if they need no exog.
    """
    sample = design.sample
    edge *= not sample.exog.size
    later = sample.terms_from(design.length, np.zeros((edge, sample.exog.shape[1])))
    scale = np.vstack(
        [
            np.broadcast_to(design.deviations, sample.y[design.maxlags :].shape),
            np.broadcast_to(design.ahead(design.length, edge), (edge, design.neqs)),
        ]
    )
    return np.vstack([sample.terms[design.maxlags :], later]), scale


def smoother(design: Design, fit: Fit, gaps: Array, edge: Array) -> Smoother:
    """The law of the gaps under a fit, given the ``edge`` too."""
    sample = design.sample
    terms, scale = smoothing_rows(design, len(edge))
    edge = edge[: design.maxlags + len(terms) - design.length]
    return Smoother(
        fit.one_step(),
        fit.sigma,
        np.vstack([sample.y, np.where(np.isnan(edge), sample.y[-1], edge)]),
        np.vstack([gaps, np.isnan(edge)]),
        terms,
        scale,
    )


def fit_with_gaps(
    design: Design, procedure: Procedure, gaps: Array, edge: Array
) -> tuple[Design, Fit]:
    """Alternate between fitting and filling, until the filled values stand still.

    The tuning is done twice, and then held: a choice that flips could cycle for ever.
    """
    # Far enough for a long VAR, beside which any fit may be put.
    reach = max(design.maxlags + procedure.direct_horizon, 3 * design.maxlags)
    for _ in range(1 + procedure.tunes):
        fit = procedure.fit(design)
        for number in range(_MOST_ROUNDS):
            law = smoother(design, fit, gaps, edge)
            y = law.mean[: design.length]
            moved = np.abs(y - design.sample.y)
            slack = 1e-10 * np.sqrt(np.diag(fit.sigma)) + 1e-13 * np.abs(y)
            if number and (moved <= slack).all():
                break
            sample = replace(design.sample, y=y, gaps=law.gaps(reach))
            design = Design(sample, design.maxlags)
            fit = fit.refit(design)
    return design, fit
