"""What a summary says of the standard errors, and of bands that are too narrow."""

from __future__ import annotations

from collections.abc import Iterator

from ..core.dynamics import largest_root
from ..inference.estimate import Estimate
from ..selection.filling import filled_by_long_var
from ..selection.long_var import doubt, require_long

# Least squares' bias matters where a root lies within this many 1 / rows of one.
_NEAR_UNITY = 10


def error_notes(estimate: Estimate) -> Iterator[str]:
    """Sentences for the summary."""
    yield estimate.covariance.meaning(estimate.design, estimate.fit)
    yield from _lag_note(estimate)
    design = estimate.design
    fit = estimate.fit
    if (
        estimate.procedure.flattens_responses
        and not estimate.procedure.pins_forecast_errors
    ):
        yield "Forecast intervals hold this fit's own estimation error instead."
    corrected = estimate.covariance.allows_for_bias
    has_ols = design.has_ols(estimate.procedure.direct_horizon)
    root = estimate.largest_root
    whose = "A root"
    if has_ols and not corrected and not fit.is_ols:
        unshrunk = largest_root(design.regression().ols)
        if unshrunk > root:
            root = unshrunk
            whose = f"Least squares' root of {root:.3f}"
    persistent = root >= min(0.99, 1 - _NEAR_UNITY / design.regression().rows)
    narrow = f"{whose} is near one, so bands at long horizons cover less than stated."
    if not has_ols:
        if persistent:
            yield narrow
    elif estimate.procedure.kind == "direct":
        yield (
            "These bands of projections cover less than stated, the more so near "
            "a unit root. Use conf_int(method='bootstrap', interval='studentized')"
            + ("." if corrected else ", on fit_lp(bias_correction=True).")
        )
    elif persistent and not corrected:
        yield f"{narrow} Fit with cov_type='corrected'."
    elif not estimate.covariance.needs_benchmark:
        yield "Their bands leave out shrinkage bias: cov_type='corrected' allows for it."


def _lag_note(estimate: Estimate) -> Iterator[str]:
    design = estimate.design
    if not estimate.reads_far_lags:
        return
    design = filled_by_long_var(design)
    longer = require_long(design, "The summary")
    share = doubt(design, longer)
    verdict = "little" if share < 0.4 else "some" if share < 0.7 else "strong"
    yield (
        f"The data give {verdict} reason to doubt that {design.maxlags} lags are enough: noise "
        f"explains {1 - share:.0%} of the gap from a VAR({longer.maxlags})'s responses. A "
        "change in variance can cause such a gap too; test_lags() allows for that."
    )
