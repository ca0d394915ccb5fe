"""The strength of an instrument for a VAR's shock."""

import numpy as np

from ...core.linalg import Array
from ...exceptions import WeakInstrumentWarning, warn
from ...identification.instrument import InstrumentRule
from ...identification.instrument_data import ExternalInstrument, centred
from ..leverage import few_events, warn_of_events
from ..methods.weak_iv import STRONG, weak_instrument
from .impact_errors import ImpactErrors
from .structure import Structure


def _rule(structure: Structure) -> InstrumentRule:
    if not isinstance(structure.rule, InstrumentRule):
        raise ValueError(
            f"first_stage is for an Instrument, and this result uses {structure.rule.method}."
        )
    return structure.rule


def _regressions(structure: Structure) -> list[tuple[Array, Array]]:
    """For each shock, the instrument and the variable's residual, on the rows that have both.

    Both are centred, and cleared of the other shocks' (Sanderson and Windmeijer, 2016).
    """
    rule = _rule(structure)
    design = structure.estimate.design
    side = structure.side
    residuals = side.residuals(design, structure.estimate.fit.identifying(design))
    z = (
        side.values[design.maxlags :]
        if isinstance(side, ExternalInstrument)
        else residuals[:, rule.columns]
    )
    observed = np.isfinite(z).all(axis=1)
    z = centred(z)[observed]
    y = residuals[observed][:, list(rule.own)]
    y = y - y.mean(axis=0)
    if rule.unmoved:
        basis = np.linalg.qr(centred(residuals[observed][:, list(rule.unmoved)]))[0]
        z, y = (x - basis @ (basis.T @ x) for x in (z, y))
    if len(rule.own) == 1:
        return [(z[:, 0], y[:, 0])]
    basis = np.linalg.qr(z)[0]
    fitted = basis @ (basis.T @ y)
    sizes = np.linalg.norm(fitted, axis=0)
    inverse = np.linalg.inv((fitted / sizes).T @ (fitted / sizes)) / sizes[:, None]
    return list(zip((fitted @ inverse).T, (y @ inverse).T))


def _strength(x: Array, y: Array, rule: InstrumentRule) -> dict[str, float]:
    rows = len(x)
    slope = x @ y / (x @ x)
    errors = y - slope * x
    df_resid = rows - 1 - len(rule.own) - len(rule.unmoved)
    with np.errstate(divide="ignore"):  # A variable may instrument itself.
        return {
            "f": slope**2 * (x @ x) * df_resid / (errors @ errors),
            "robust_f": (x @ y) ** 2 * df_resid / rows / np.sum((x * errors) ** 2),
        }


def _events(x: Array, rule: InstrumentRule) -> int | None:
    given = x if rule.values is None else rule.values
    return few_events(x, given if given.ndim == 1 else np.abs(given).sum(axis=1))


def first_stage(structure: Structure) -> list[dict[str, float]]:
    """For each shock, the regression of its variable's residual on the instrument.

    With one shock, ``wald`` tests the same covariance, but counts the error in the slopes.
    """
    rule = _rule(structure)
    wald = {}
    if len(rule.own) == 1:
        _, scores, gamma = ImpactErrors(
            structure.estimate, rule, structure.side
        ).responses(rule.covariance, 0, False)
        cell = 0, rule.own[0], 0
        with np.errstate(divide="ignore"):
            wald["wald"] = gamma[cell] ** 2 / scores.variances()[cell]
    return [
        _strength(x, y, rule)
        | wald
        | {"nobs": len(x), "rsquared": (x @ y) ** 2 / (x @ x) / (y @ y)}
        for x, y in _regressions(structure)
    ]


def _trusted_f(x: Array, y: Array, rule: InstrumentRule) -> tuple[float, str]:
    """The F that says whether the instrument is weak, and which one that is."""
    stage = _strength(x, y, rule)
    doubted = _events(x, rule) is not None and stage["f"] < stage["robust_f"]
    if doubted or rule.homoskedastic:
        return stage["f"], "classical"
    return stage["robust_f"], "robust"


def weakness(structure: Structure) -> str:
    """A sentence on weak instruments, if they are."""
    rule = _rule(structure)
    found = [_trusted_f(x, y, rule) for x, y in _regressions(structure)]
    if len(found) == 1:
        return weak_instrument(*found[0])
    weak = [
        f"{name} ({kind} F {f:.1f})"
        for name, (f, kind) in zip(rule.names, found)
        if f < STRONG
    ]
    return bool(weak) * (
        f"The instruments are weak for {', '.join(weak)}, given the other shocks: the F is under "
        f"{STRONG}. Estimates may be far off, and the usual bands too narrow. Prefer "
        "method='bootstrap'."
    )


def warn_of_instrument(structure: Structure) -> None:
    """Say so if an instrument is a few events, or weak."""
    rule = _rule(structure)
    counts = (_events(x, rule) for x, _ in _regressions(structure))
    count = min(filter(None, counts), default=None)
    if count is not None and not rule.homoskedastic:
        warn_of_events(
            count, "the instrument", "Use Instrument(..., cov_type='homoskedastic')."
        )
    if sentence := weakness(structure):
        warn(sentence, WeakInstrumentWarning)
