"""The strength of an instrument for a VAR's shock."""

import numpy as np

from ...core.linalg import Array
from ...identification.scheme import PointRule, centred
from ..estimate import Estimate
from ..leverage import few_events, warn_of_events
from ..weak_instruments import warn_if_weak
from .directions import Directions


def _regression(estimate: Estimate, rule: PointRule) -> tuple[Array, Array]:
    """The instrument and the variable's residual, centred, on the rows that have both."""
    residuals = Directions(estimate, rule).residuals
    z = rule.instruments(estimate.design, residuals)
    observed = np.isfinite(z).all(axis=1)
    y = residuals[observed, rule.own[0]]
    return centred(z)[observed, 0], y - y.mean()


def _strength(x: Array, y: Array) -> dict[str, float]:
    rows = len(x)
    slope = x @ y / (x @ x)
    errors = y - slope * x
    with np.errstate(divide="ignore"):  # A variable may instrument itself.
        return {
            "f": slope**2 * (x @ x) * (rows - 2) / (errors @ errors),
            "robust_f": (x @ y) ** 2 * (rows - 2) / rows / np.sum((x * errors) ** 2),
        }


def _events(x: Array, rule: PointRule) -> int | None:
    return few_events(x, x if rule.outside is None else rule.outside)


def first_stage(estimate: Estimate, rule: PointRule) -> dict[str, float]:
    """The regression of the variable's residual on the instrument, with an intercept.

    ``wald`` tests the same covariance, but counts the error in the VAR's slopes.
    """
    x, y = _regression(estimate, rule)
    _, scores, gamma = Directions(estimate, rule).responses(rule.covariance, 0, False)
    cell = 0, rule.own[0], 0
    with np.errstate(divide="ignore"):
        wald = gamma[cell] ** 2 / scores.variances()[cell]
    return _strength(x, y) | {"wald": wald, "nobs": len(x)}


def trusted_f(estimate: Estimate, rule: PointRule) -> tuple[float, str]:
    """The F that says whether the instrument is weak, and which one that is."""
    x, y = _regression(estimate, rule)
    stage = _strength(x, y)
    doubted = _events(x, rule) is not None and stage["f"] < stage["robust_f"]
    if doubted or not rule.needs_white_errors:
        return stage["f"], "classical"
    return stage["robust_f"], "robust"


def warn_of_instrument(estimate: Estimate, rule: PointRule) -> None:
    """Say so if the instrument is a few events, or weak."""
    count = _events(_regression(estimate, rule)[0], rule)
    if count is not None and rule.needs_white_errors:
        warn_of_events(
            count, "the instrument", "Use Instrument(..., cov_type='homoskedastic')."
        )
    warn_if_weak(*trusted_f(estimate, rule))
