"""The schemes that a panel takes, and the doubts that its shocks and exog may raise."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..core import dynamics
from ..core.linalg import Array
from ..exceptions import PersistenceWarning, UsageWarning, WeakInstrumentWarning, warn
from ..identification.instrument import Instrument, InstrumentRule
from ..identification.long_run import LongRun, LongRunRule
from ..identification.recursive import Recursive
from ..identification.scheme import Rule, Scheme
from ..inference.covariance.clusters import moves_together
from ..inference.leverage import few_events, warn_of_events
from ..inference.methods.weak_iv import STRONG, weak_instrument
from ..inputs.dataset import Dataset
from ..inputs.long_frames import some
from ..inputs.panel import Panel
from .average import Average
from .estimate import PanelEstimate
from .quantities import ShockResponses

# A bias of so many standard errors takes a 95% band's coverage to 88%.
_MOST_BIAS = 0.75


def bind(scheme: Scheme, data: Panel) -> Rule:
    """Look up a scheme's names. An instrument's values go by entity and date."""
    if not isinstance(scheme, Recursive | LongRun | Instrument):
        raise ValueError(
            f"A panel takes Recursive, LongRun or Instrument, not {type(scheme).__name__}. For "
            "another scheme, use results[entity].identify."
        )
    if not isinstance(scheme, Instrument):
        return scheme.bind(data.template)
    values = None
    if not isinstance(scheme.z, Hashable | list):
        values = data.one(scheme.z, "The instrument")[0]
        scheme = replace(scheme, z=np.zeros(len(data.calendar.index)))
    rule = scheme.bind(data.template)
    if rule.own[1:] or rule.homoskedastic:
        raise ValueError(
            "A panel takes one instrument, with cov_type='robust'. For several, or for "
            "homoskedastic errors, use results[entity].identify."
        )
    return replace(rule, values=values, later=None)


@dataclass(frozen=True, eq=False)
class OfEntity(Scheme):
    """A panel's rule, with any instrument on one entity's rows."""

    rule: Rule
    entity: int
    span: slice

    def bind(self, data: Dataset) -> Rule:
        """The rule."""
        rule = self.rule
        if not isinstance(rule, InstrumentRule) or rule.values is None:
            return rule
        return replace(
            rule, values=rule.values[self.entity % len(rule.values), self.span, 0]
        )


def first_stage(estimate: PanelEstimate) -> float:
    """The instrument's robust first-stage F, in all entities together."""
    state = estimate.state
    assert state.rule is not None
    quantity = ShockResponses(state.data.regressors.shape[2], 0, state.rule, 1.0)
    return float(1 / np.sum(Average(estimate, quantity).scores[1] ** 2).clip(1e-300))


def check(estimate: PanelEstimate) -> None:
    """Refuse shocks that have no meaning in this fit, and warn of doubtful ones."""
    rule = estimate.state.rule
    if isinstance(rule, LongRunRule):
        _check_long_run(estimate)
    if not isinstance(rule, InstrumentRule):
        return
    if rule.values is not None:
        z = np.zeros(estimate.used.shape)
        strengths = []
        for unit, form in zip(estimate.units, estimate.forms):
            own = estimate.stacked(unit).instrument[:, 0]
            cells = [(np.full(len(x.dates), x.entity), x.dates) for x in unit.rows]
            z[tuple(np.hstack(cells))] = own
            noise = np.diag(form.sigma)[rule.own[0]] * (own @ own)
            strengths += [form.gamma[rule.own[0], 0] ** 2 / noise] if noise > 0 else []
        if np.abs(z).max() <= 1e-12 * np.nanmax(np.abs(rule.values), initial=0):
            raise ValueError(
                "The entity effects absorb the instrument: it must vary within entities, on the "
                "rows fitted. Check its dates."
            )
        warn_of_clusters(estimate, z, rule.values, "the instrument")
        signs = np.sign([form.gamma[rule.own[0], 0] for form in estimate.forms])
        if len(signs) == len(strengths) and np.ptp(
            signs[np.greater(strengths, STRONG)].tolist() or [0]
        ):
            warn(
                "The instrument moves its variable up in some entities and down in others. The "
                "average then has negative weights, and can have the wrong sign. Read by_entity(), "
                "or change the instrument's sign in one group.",
                WeakInstrumentWarning,
            )
        if len(strengths) > 1 and np.median(strengths) < STRONG:
            warn(
                "The instrument is weak in a typical entity, whose F is "
                f"{np.median(strengths):.1f}. Entities' own responses, variance shares and the "
                "size of one standard deviation are then unreliable. The average with size= "
                "pools their first stages.",
                WeakInstrumentWarning,
            )
    if sentence := weak_instrument(first_stage(estimate), "robust"):
        warn(sentence, WeakInstrumentWarning)


def warn_of_clusters(
    estimate: PanelEstimate, shock: Array, given: Array, what: str
) -> None:
    """Say so if the clusters do not suit a centred series (entity, date)."""
    if estimate.by_entity and moves_together(shock):
        warn(
            f"{what[0].upper()}{what[1:]} moves together across entities, so clusters by entity "
            "may give errors that are far too small. Fit with cov_type='date'.",
            UsageWarning,
        )
    sizes = np.linalg.norm(shock, axis=0)
    count = few_events(sizes, np.nansum(np.abs(given), axis=0).ravel())
    if count is not None and not estimate.by_entity:
        warn_of_events(count, what, "Use method='bootstrap'.")


def warn_of_averaged_bias(estimate: PanelEstimate, what: str, cure: str) -> None:
    """Say so if the bias of least squares' Cholesky factors is large beside the mean group's error.

    On d degrees of freedom the last of K shocks is too small by the share (K - 1/2) / 2d, and
    its relative variance is 1 / 2d (Bartlett's decomposition). Averaging shrinks only the latter.
    """
    variances = np.array([0.5 / unit.df_resid for unit in estimate.units])
    bias = (estimate.state.data.y.shape[2] - 0.5) * variances.mean()
    error = np.sqrt(variances.sum()) / len(variances)
    if estimate.pool is None and len(variances) > 1 and bias > _MOST_BIAS * error:
        warn(
            f"With so few rows per entity, {what}. Averaging keeps that bias while it narrows "
            f"the bands, and bias_correction does not remove it. {cure}",
            UsageWarning,
        )


def warn_of_overshoot(estimate: PanelEstimate, periods: int) -> None:
    """A power of an unbiased coefficient is biased, and the mean group keeps that bias."""
    units = estimate.units
    is_corrected = estimate.pool is None and estimate.state.bias_correction
    many = len(units) > max(1, 0.1 * np.mean([unit.df_resid for unit in units]))
    if is_corrected and many and periods > 3:
        warn(
            "The corrected mean group overstates responses past about three periods, and with so "
            "many entities its bands then miss. For later ones use fit_auto with target='irf'.",
            UsageWarning,
        )


def _check_long_run(estimate: PanelEstimate) -> None:
    state = estimate.state
    width = state.data.y.shape[2] * state.lags
    roots = np.array(
        [dynamics.largest_root(unit.coefs[:, -width:]) for unit in estimate.units]
    )
    if roots.max() < 0.97:
        return
    doubted = [
        x.entity
        for unit, root in zip(estimate.units, roots)
        for x in unit.rows
        if root >= 0.97
    ]
    message = (
        f"The fit has a root of {roots.max():.3f}, and one near or above one in "
        f"{some(state.data.entities[doubted])}. At a unit root long-run restrictions have no "
        "meaning. Difference the persistent series."
    )
    if roots.max() >= 0.995:
        raise ValueError(message)
    warn(message, PersistenceWarning)
