"""The two ends of pooling: common slopes with fixed effects, and the mean group."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core import dynamics
from ..core.design import Design, Sample
from ..core.limits import check_size
from ..core.linalg import Array
from ..core.regression import Regression
from ..estimators.bias_correction import corrected_slopes
from ..exceptions import DataWarning, warn
from ..inputs.long_frames import some
from ..storage.state import PanelState
from .rows import Rows, Unit, dependent_columns, entity_rows, nickell, require_variation

_MOST_ROUNDS = 200


def _unit(rows: list[Rows]) -> Unit:
    """Least squares on these entities' rows, with each one's own trend."""
    parts = [each.regression for each in rows]
    x = np.vstack([part.x for part in parts])
    pooled = Regression(1, x[:, :0], x, np.vstack([part.y for part in parts]))
    df_resid = pooled.df_resid - sum(part.rank for part in parts)
    gain = pooled.root_inverse @ pooled.root_inverse.T / pooled.rows
    sigma = pooled.sigma * pooled.df_resid / df_resid
    return Unit(rows, pooled.ols, sigma, gain[None], df_resid)


def _less_nickell(unit: Unit, state: PanelState) -> Unit:
    """The coefficients at which X'U has the mean that entity effects give it.

    This is the moment estimator of Breitung, Kripfganz and Hayakawa (2022), for a system.
    """
    dates = state.data.y.shape[1]
    neqs, size = unit.coefs.shape
    first = size - neqs * state.lags
    cure = "Use fewer series or lags, or leave bias_correction out."
    check_size("The correction", unit.coefs.size, dates, neqs, neqs, cure=cure)
    persistence = sum(rows.persistence(dates) for rows in unit.rows)
    gain = unit.gain[0]
    products = sum(rows.regression.x.T @ rows.regression.x for rows in unit.rows)

    def sigma_at(coefs: Array) -> Array:
        gap = coefs - unit.coefs
        return unit.sigma + gap @ products @ gap.mT / unit.df_resid

    def correction(coefs: Array, root: float) -> Array:
        lost = nickell(coefs[..., first:], np.asarray(persistence), root) @ sigma
        return lost.mT @ gain[first:]

    coefs = unit.coefs
    errors = np.sqrt(np.outer(np.diag(unit.sigma), np.diag(gain)))
    # With very few dates, a sigma that followed every step could run away with the slopes.
    for _ in range(3):
        sigma = sigma_at(coefs)
        for _ in range(_MOST_ROUNDS):
            root = dynamics.largest_root(coefs[:, first:])
            step = unit.coefs + correction(coefs, root) - coefs
            coefs = coefs + step
            if (np.abs(step) < 1e-6 * errors).all():
                break
        if not (np.abs(step) < 0.01 * errors).all():
            raise ValueError(
                "The correction for bias does not settle: the entities have too few dates for "
                "such persistent series. Use fewer lags, or difference the series."
            )
    steps = 1e-4 * np.diag(errors.ravel()).reshape(-1, neqs, size)
    moved = (correction(coefs + steps, root) - correction(coefs, root)) / errors
    slope = moved.reshape(len(moved), -1) / 1e-4
    feedback = np.linalg.inv(np.eye(len(slope)) - slope) * errors.ravel()
    feedback /= errors.reshape(-1, 1)
    return replace(unit, coefs=coefs, sigma=sigma_at(coefs), feedback=feedback)


def _less_pope(unit: Unit, state: PanelState) -> Unit:
    """An entity's estimate, corrected as a single model's is."""
    old = unit.rows[0].regression
    exog, lagged = np.hsplit(old.lagged, [old.width - len(unit.coefs) * state.lags])
    regression = Regression(1, np.hstack([old.terms, exog]), lagged, old.targets)
    sample = Sample(old.targets, exog, state.trend, ())
    slopes = corrected_slopes(Design(sample, state.lags, {1: regression}))[0]
    equation = regression.equation(slopes)
    errors = regression.residuals(equation)
    coefs = np.hstack([equation.terms[:, old.terms.shape[1] :], slopes])
    return replace(unit, coefs=coefs, sigma=errors.T @ errors / unit.df_resid)


def fixed_effects(state: PanelState) -> list[Unit]:
    """One VAR for all entities."""
    rows = entity_rows(state, 1)
    require_variation(state, rows)
    unit = _unit(rows)
    if state.bias_correction:
        unit = (_less_nickell if rows[1:] else _less_pope)(unit, state)
    return [unit]


def mean_group(state: PanelState) -> list[Unit]:
    """A least-squares VAR for each entity that can have one (Pesaran and Smith, 1995)."""
    data = state.data
    found = entity_rows(
        state, data.y.shape[2] * (state.lags + 1) + data.regressors.shape[2]
    )
    require_variation(state, found)
    singular = [rows.entity for rows in found if dependent_columns([rows.regression])]
    message = (
        f"A series or exog is constant or collinear in {some(data.entities[singular])}, which "
        "the mean group must leave out. pooling='fixed' can use them."
    )
    if len(singular) == len(found):
        raise ValueError(message)
    if singular:
        warn(message, DataWarning)
    units = [_unit([rows]) for rows in found if rows.entity not in singular]
    return [
        _less_pope(unit, state) if state.bias_correction else unit for unit in units
    ]
