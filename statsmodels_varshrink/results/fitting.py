"""From a model and a procedure to labelled results."""

from __future__ import annotations

from collections.abc import Callable

from ..core.design import Design
from ..estimators.procedure import Procedure
from ..inference.estimate import Estimate
from ..inference.posterior import PosteriorDraws
from ..inference.request import Request
from ..inputs.checked_var import CheckedVAR
from ..inputs.seasons import seasons_of, warn_if_seasonal
from .direct_and_combined import CombinedResults, DirectResults
from .estimating import estimated
from .fit_results import FitResults
from .iterated import ShrinkageVARResults
from .wrapper import ResultsWrapper

_CLASSES = {
    "single": ShrinkageVARResults,
    "direct": DirectResults,
    "combined": CombinedResults,
}


def run(
    model: CheckedVAR,
    design: Design,
    procedure: Procedure,
    request: Request,
    sample: Callable[[Design], PosteriorDraws] | None = None,
) -> ResultsWrapper:
    """Run a procedure. ``sample`` draws from the posterior once the fit is made."""
    data, estimate = estimated(model.dataset, design, procedure, request, sample)
    if not data.seasons and seasons_of(data.calendar):
        residuals = estimate.design.as_filled.residuals(estimate.fit.one_step())
        warn_if_seasonal(residuals, data.calendar, data.names)
    return results_of(
        model if data is model.dataset else model.from_dataset(data), estimate
    )


def bare_results(model: CheckedVAR, estimate: Estimate) -> FitResults:
    """An estimate in its class of results."""
    return _CLASSES[estimate.procedure.kind](model, estimate)


def results_of(model: CheckedVAR, estimate: Estimate) -> ResultsWrapper:
    """Those, with the model's labels."""
    return ResultsWrapper(bare_results(model, estimate))
