"""Running a procedure on data, with its gaps filled and its warnings given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..analysis.risk import warn_if_persistent
from ..core.design import FUTURE_EXOG, Design
from ..core.dynamics import has_root_above
from ..estimators.procedure import Procedure
from ..exceptions import ExplosiveWarning, OverfitWarning, UsageWarning, warn
from ..inference.covariance import choose_covariance
from ..inference.estimate import Estimate
from ..inference.leverage import few_events, warn_of_events
from ..inference.posterior import PosteriorDraws
from ..inference.request import Request
from ..inputs.dataset import Dataset
from ..selection.filling import fit_with_gaps


def estimated(
    data: Dataset,
    design: Design,
    procedure: Procedure,
    request: Request,
    sample: Callable[[Design], PosteriorDraws] | None,
) -> tuple[Dataset, Estimate]:
    """Check a procedure and its errors; then the data as it fills them, and its estimate."""
    procedure.check(design)
    _require_zeros_hold(design, procedure)
    covariance = choose_covariance(
        design, procedure, request.cov_type, request.default, request.hac_lags
    )
    if procedure.needs_stationarity:
        warn_if_persistent(design)
    if data.filled is not None and data.filled.any():
        design, fit = fit_with_gaps(design, procedure, data.filled, data.ragged)
        if (again := procedure.on(design)) is not procedure:
            # A scheme in a focus has so far seen only the first guesses at the gaps.
            procedure = again
            design, fit = fit_with_gaps(design, procedure, data.filled, data.ragged)
        data = replace(data, y=design.sample.y)
    else:
        fit = procedure.fit(design)
    draws = sample(design) if sample else None
    estimate = Estimate(design, procedure, fit, covariance, draws, request=request)
    _warn_if_doubtful(estimate)
    _warn_if_events(estimate)
    return data, estimate


def _require_zeros_hold(design: Design, procedure: Procedure) -> None:
    zeros = design.sample.zeros
    if zeros is None:
        return
    if procedure.direct_horizon > 1 and not zeros.holds_ahead:
        raise ValueError(
            "Direct regressions cannot hold the zeros of exclude: past one step an excluded lag "
            "acts through the other series and lags. Use fit, fit_auto, fit_minnesota, "
            "fit_ridge, fit_hierarchical or another iterated fit, or estimators='mle'."
        )
    last = zeros.cells[:, 2].max(initial=0)
    if last > design.maxlags and not getattr(procedure, "chosen_by", ""):
        raise ValueError(
            f"exclude names lag {last}, and this fit has {design.maxlags}. Fit more lags, or "
            "drop that zero."
        )


def _warn_if_events(estimate: Estimate) -> None:
    """A series that seldom leaves one value, such as a narrative shock, under robust errors."""
    is_robust = estimate.covariance.is_robust or estimate.fit.has_direct
    sample = estimate.design.sample
    if not is_robust:
        return
    gaps = sample.y - np.sort(sample.y, axis=0)[len(sample.y) // 2]
    for j in np.flatnonzero(np.mean(gaps == 0, axis=0) > 0.8):
        if (count := few_events(gaps[:, j], sample.y[:, j])) is not None:
            cure = (
                "Use a VAR with its default errors, or local_projections(..., "
                "cov_type='homoskedastic')."
            )
            warn_of_events(count, sample.names[j], cure)


def _warn_if_doubtful(estimate: Estimate) -> None:
    rows = estimate.design.regression().rows
    if has_root_above(
        estimate.fit.one_step().slopes, estimate.procedure.explosive_root
    ):
        warn(
            f"The estimate is explosive, with a root of {estimate.largest_root:.3f}. "
            "Take logs or differences of growing series, discount any outliers with "
            "volatility='varying', or shrink more.",
            ExplosiveWarning,
        )
    if estimate.procedure.uses_evidence and estimate.df_effective > rows / 2:
        warn(
            f"The marginal likelihood chose {estimate.df_effective:.0f} effective "
            f"regressors for {rows} rows. With many series and few rows it "
            "overfits. Use fit_auto, fit_minnesota or penalty='cv'.",
            OverfitWarning,
        )
    horizon = estimate.procedure.direct_horizon
    extra = estimate.design.future_exog(horizon)
    if extra > (rows - horizon + 1) / 5:
        warn(
            f"Future exog takes {extra} regressors for the {rows - horizon + 1} rows at "
            f"horizon {horizon}, which makes the estimate noisy. {FUTURE_EXOG}",
            UsageWarning,
        )
