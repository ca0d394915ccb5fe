"""Which VAR fills the gaps of a fit, and lag selection through gaps."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core.design import Design
from ..core.linalg import Array
from ..estimators.derived.longer import Longer
from ..estimators.imputation import as_log_det, converged, gap_mask, observed_likelihood
from ..estimators.mixture import Fit, mix, single
from ..estimators.procedure import LeastSquares, Procedure
from ..estimators.report import Report
from ..estimators.shrinkage import Shrinkage
from ..exceptions import DataWarning, warn
from .lag_averaging import information_criteria
from .long_var import long_bvar, long_design, usual_bvar

_MANY_GAPS = 0.05


def _general_var(design: Design) -> Fit:
    """The long BVAR, or the benchmark where there is no room for one."""
    longer = long_design(design)
    if longer is None:
        return LeastSquares().run(design)
    bvar = Longer(longer.maxlags, long_bvar(usual_bvar(design), longer))
    return mix(design, [bvar], np.ones((1, 1, 1)), None, Report(""), "mixed")


def _is_one_var(design: Design, fit: Fit) -> bool:
    """Whether a fit's one-step equation holds all that its responses know."""
    return fit.continued().horizon is None or not design.has_ols()


def filler(design: Design, fit: Fit) -> Fit:
    """The fit that fills this one's gaps: itself if it is one VAR, and else a long one.

    Gaps filled by a projection's first step would pull the later steps towards that VAR.
    """
    if _is_one_var(design, fit):
        return fit
    return design.memo("filler", lambda: _general_var(design))


def _reach(design: Design, horizon: int) -> int:
    """Far enough for the last projection, and for a long VAR, beside which any fit may be put."""
    longer = long_design(design) if design.maxlags and design.has_ols() else None
    return max(design.maxlags + horizon, 3 * design.maxlags, (longer or design).maxlags)


def _tuned_twice(
    design: Design, tune: Callable[[Design], Fit], gaps: Array, edge: Array, reach: int
) -> tuple[Design, Fit]:
    """EM, with one more tuning at its end: a choice made in every round could cycle for ever."""
    design = converged(design, tune(design), gaps, edge, reach, 4)[0]
    return converged(design, tune(design), gaps, edge, reach)


def fit_with_gaps(
    design: Design, procedure: Procedure, gaps: Array, edge: Array
) -> tuple[Design, Fit]:
    """The design with its gaps filled by the EM algorithm, and the fit on it."""
    reach = _reach(design, procedure.direct_horizon)
    fit = procedure.fit(design)
    if not _is_one_var(design, fit):
        design, general = _tuned_twice(design, _general_var, gaps, edge, reach)
        share = gaps.mean(axis=0).max()
        if procedure.direct_horizon > general.lags and share > _MANY_GAPS:
            warn(
                f"A VAR with {general.lags} lags filled {share:.0%} of a series. Effects that take "
                "longer than that are understated. local_projections leaves out such rows instead.",
                DataWarning,
            )
        return design, procedure.fit(design)
    design, fit = converged(design, fit, gaps, edge, reach)
    if procedure.tunes:
        return converged(design, procedure.fit(design), gaps, edge, reach)
    return design, fit


def filled_by_long_var(design: Design) -> Design:
    """The design with any gaps filled again, so that they do not obey its own lags."""
    if design.sample.gaps is None:
        return design

    def compute() -> Design:
        bare = Design(design.sample.since(0), design.maxlags).weighted(
            design.sample.volatility
        )
        edge = np.empty((0, design.neqs))
        fit = _general_var(bare)
        return converged(bare, fit, gap_mask(design), edge, _reach(bare, 1))[0]

    return design.memo("filled by long VAR", compute)


def order_criteria_with_gaps(
    design: Design, first: int, gaps: Array
) -> dict[str, Array]:
    """The information criteria of each lag order, from the observed cells' likelihood."""
    edge = np.empty((0, design.neqs))
    rows = design.regression().rows
    log_dets = []
    regressors = []
    for lags in range(first, design.maxlags + 1):
        fit = single(design, Shrinkage(lags), Report(""))
        design, fit = converged(design, fit, gaps, edge, design.maxlags, 4)
        likelihood = observed_likelihood(design, fit, gaps)[1]
        log_dets.append(as_log_det(likelihood, rows, design.neqs))
        regressors.append(design.regression().regressors(design.neqs * lags))
    return information_criteria(
        np.array(log_dets), rows, np.array(regressors), design.neqs
    )
