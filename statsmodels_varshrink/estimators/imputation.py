"""Fitting through gaps, by the EM algorithm on a fit's one-step equation, and its likelihood."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.design import Design
from ..core.linalg import Array
from ..core.smoother import Smoother
from .mixture import Fit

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
    """The distribution of the gaps under a fit, given the ``edge`` too."""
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


def gap_mask(design: Design) -> Array:
    """Marks the cells of a filled design that are estimated."""
    mask = np.zeros(design.sample.y.shape, dtype=bool)
    if (gaps := design.sample.gaps) is not None:
        inside = (gaps.rows[0] >= 0) & (gaps.rows[0] < design.length)
        mask[gaps.rows[0, inside], gaps.variables[0, inside]] = True
    return mask


def converged(
    design: Design, fit: Fit, gaps: Array, edge: Array, reach: int, digits: int = 10
) -> tuple[Design, Fit]:
    """Alternate between filling and fitting, until the filled values stand still.

    The tuning is held. The design keeps the covariances of gaps up to ``reach`` rows apart.
    """
    for number in range(_MOST_ROUNDS):
        smoothed = smoother(design, fit, gaps, edge)
        y = smoothed.mean[: design.length]
        moved = np.abs(y - design.sample.y)
        slack = 10.0**-digits * np.sqrt(np.diag(fit.sigma)) + 1e-13 * np.abs(y)
        if number and (moved <= slack).all():
            break
        design = Design(
            replace(design.sample, y=y, gaps=smoothed.gaps(reach)), design.maxlags
        )
        fit = fit.refit(design)
    return design, fit


def observed_likelihood(design: Design, fit: Fit, gaps: Array) -> tuple[Array, float]:
    """The maximum-likelihood sigma at a fit's coefficients, and the log-likelihood there.

    Only observed cells count, and the first ``maxlags`` rows are taken as given.
    """
    edge = np.empty((0, design.neqs))
    smoothed = smoother(design, fit, gaps, edge)
    sample = replace(design.sample, y=smoothed.mean, gaps=smoothed.gaps(fit.lags))
    errors = Design(sample, design.maxlags).weighted_residuals(fit.one_step())
    sigma = errors.T @ errors / len(errors)
    smoothed = Smoother(
        fit.one_step(),
        sigma,
        smoothed.mean,
        gaps,
        sample.terms[design.maxlags :],
        design.scale,
    )
    return sigma, smoothed.log_likelihood()


def as_log_det(likelihood: float, rows: int, neqs: int) -> float:
    """The log determinant of sigma that would give this log-likelihood without gaps."""
    return -2 * likelihood / rows - neqs * (np.log(2 * np.pi) + 1)
