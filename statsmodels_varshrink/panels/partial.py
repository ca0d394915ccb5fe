"""``fit_auto`` for a panel: a partially pooled VAR, mixed with each entity's own ``fit_auto``."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core import dynamics
from ..core.design import Design, Trend
from ..core.limits import check_size
from ..core.linalg import Array, diagonal, independent_columns
from ..core.threads import threads_for
from ..estimators.pooled import correlations, pulled
from ..estimators.priors import PERSISTENT
from ..exceptions import DataWarning, diverted, warn
from ..inference.estimate import Estimate
from ..inference.parallel import run_tasks
from ..inference.request import Request
from ..inputs.dataset import Dataset, require_variation
from ..inputs.long_frames import some
from ..results.estimating import estimated
from ..selection.recipes.choose import AutoRequest
from ..storage.state import PanelState
from . import rows as entity
from .hierarchy import Hierarchy, Posterior
from .rows import Group, Rows, Unit, nickell

WEIGHTS = {"irf": 0.75, "forecast": 0.5}  # On the pooled VAR, were there many entities.
FEWEST_ROWS = 6
# Pope's whole bias is about twice the part that the intercept gives, and less of the rest
# remains the more is pooled. Near a unit root the correction would mostly add noise.
_BIAS = 1.75
_LARGEST_ROOT = 0.95

Own = tuple[Dataset, Estimate]


class Pool(NamedTuple):
    """What pooling found, by entity.

    Attributes
    ----------
    owns : list
        Each entity's own fit, if it has rows enough.
    weights, shares : ndarray
        The weight on the pooled VAR; and the share of that VAR's slopes that the others decide.
    distances : ndarray
        How far its fitted values lie from the group's, in residual standard deviations.
    correlation, pulls : ndarray
        The residuals' mean correlations, and how far each entity's move to them.
    """

    owns: list[Own | None]
    weights: Array
    shares: Array
    distances: Array
    correlation: Array
    pulls: Array


def _own_fit(
    auto: AutoRequest, trend: Trend, lags: int, data: Dataset | None
) -> Own | None:
    """An entity's ``fit_auto``, unless it refuses. Its warnings are of a part of the fit."""
    if data is None:
        return None
    with diverted(Warning) as caught, threads_for(len(data.columns)):
        try:
            require_variation(data)
            design = Design(replace(data, lenient=False).sample(trend), lags)
            design = design.weighted(auto.volatility(None, data, design))
            procedure, default = auto.procedure(design)
            if any(kind is DataWarning for kind, _ in caught):
                return None  # An exog is zero, and so would its effect be.
            return estimated(
                data, design, procedure, Request(None, default, auto=auto), None
            )
        except ValueError:
            return None


def _scales(rows: Rows, neqs: int, lags: int) -> tuple[Array, Array]:
    """Each series' AR(1) coefficient, and its residual standard deviation or else zero.

    Both are net of exog, or an entity's units would grow with the events that it has had.
    """
    regression = rows.regression
    exog, lagged = np.split(regression.x, [-neqs * lags], axis=1)
    basis = independent_columns(exog)[0]
    x, y = (z - basis @ (basis.T @ z) for z in (lagged[:, :neqs], regression.y))
    rho = np.sum(x * y, axis=0) / np.sum(x**2, axis=0).clip(1e-300)
    scale = (y - rho * x).std(axis=0)
    return rho, scale * (scale > 1e-12 * np.abs(regression.targets).max(axis=0))


def _usable(state: PanelState) -> list[Rows]:
    found = entity.entity_rows(state, FEWEST_ROWS)
    entity.require_variation(state, found)
    neqs = state.data.y.shape[2]
    flat = [x.entity for x in found if not _scales(x, neqs, state.lags)[1].all()]
    message = (
        f"A series is constant or a straight line in {some(state.data.entities[flat])}, which "
        "fit_auto must leave out. fit(pooling='fixed') can use them."
    )
    if len(flat) == len(found):
        raise ValueError(message)
    if flat:
        warn(message, DataWarning)
    return [rows for rows in found if rows.entity not in flat]


def _with_volatility(state: PanelState, rows: Rows, own: Own | None) -> Rows:
    """The rows under the weights of the entity's own fit. Earlier ones take its first."""
    if own is None or (volatility := own[1].design.sample.volatility) is None:
        return rows
    places = rows.dates - state.data.span(rows.entity).start
    return rows.weighted(volatility.scale[places.clip(0), None])


def _pulls(sigmas: Array, df_resid: Array) -> tuple[Array, Array]:
    """The mean correlations, and for each entity the share of its gap from them that is noise."""
    each = correlations(sigmas)
    mean = np.average(each, axis=0, weights=df_resid)
    if len(each) == 1:
        return mean, np.zeros(1)
    noise = np.sum((1 - mean**2) ** 2) / df_resid + 1e-12
    squares = np.sum((each - mean) ** 2, axis=(1, 2)) * len(each) / (len(each) - 1)
    true = max(np.average(squares - noise, weights=df_resid), 0)
    return mean, noise / (noise + true)


def _others(own: Own | None, weight: float) -> tuple[tuple[float, Array], ...]:
    """The VARs of an entity's own fit, with their weights in the mix."""
    if own is None:
        return ()
    fit = own[1].fit
    k_trend = own[1].design.sample.k_trend
    return tuple(
        (
            (1 - weight) * fit.weights[0, 0, member.position],
            np.hstack([member.equation.terms[:, k_trend:], member.equation.slopes]),
        )
        for member in fit.members
    )


def partial_pooling(
    state: PanelState, n_jobs: int | None, progress: bool | None
) -> tuple[list[Unit], Pool]:
    """Each entity's estimate, and how it was pooled."""
    data = state.data
    auto = state.auto
    assert auto is not None
    found = _usable(state)
    count = len(found)
    neqs = data.y.shape[2]
    size = found[0].regression.width
    check_size("Pooling", count, neqs, size, size, cure="Use fewer series or lags.")
    spans = [data.dataset(rows.entity) for rows in found]
    # A span after a long gap may hold too few of an entity's rows to speak for it.
    tasks = [
        x if 2 * len(x.y) > len(rows.dates) else None for x, rows in zip(spans, found)
    ]
    if cut := [rows.entity for rows, x in zip(found, tasks) if x is None]:
        warn(
            f"Most rows of {some(data.entities[cut])} come before a missing exog or a long gap, so "
            "they have the pooled VAR alone, and no fit of their own. Fill the missing values, as "
            "with interpolate().",
            DataWarning,
        )
    fit_one = partial(_own_fit, auto, state.trend, state.lags)
    owns = list(run_tasks(fit_one, tasks, n_jobs, "Entities", progress))
    found = [_with_volatility(state, rows, own) for rows, own in zip(found, owns)]
    units, shares, distances = _pooled(state, found, auto.target == "irf")
    weight = WEIGHTS[auto.target] * (count - 1) / count
    weights = np.array([1.0 if own is None else weight for own in owns])
    sigmas = [own[1].fit.sigma if own else unit.sigma for own, unit in zip(owns, units)]
    correlation, pulls = _pulls(np.array(sigmas), np.array([x.df_resid for x in units]))
    units = [
        replace(
            unit, sigma=pulled(sigma, correlation, pull), others=_others(own, weight)
        )
        for unit, sigma, pull, own in zip(units, sigmas, pulls, owns)
    ]
    return units, Pool(owns, weights, shares, distances, correlation, pulls)


class _Standardized:
    """The entities' regressions, with each series in units of its own innovations."""

    def __init__(self, state: PanelState, found: list[Rows]):
        data = state.data
        neqs = data.y.shape[2]
        self.exog = exog = data.regressors.shape[2]
        self.fits = fits = [rows.regression for rows in found]
        self.rows = np.array([fit.rows - fit.rank for fit in fits])
        rho, self.scales = np.swapaxes(
            [_scales(x, neqs, state.lags) for x in found], 0, 1
        )
        of_exog = np.vstack([fit.x[:, :exog] for fit in fits]).std(axis=0)
        units = np.hstack(
            [np.tile(of_exog, (len(fits), 1)), np.tile(self.scales, state.lags)]
        )
        self.units = units[..., None]
        rho = np.median(rho, axis=0)
        of_lags = np.tile(np.arange(neqs), state.lags)
        self.model = Hierarchy(
            np.array([fit.x.T @ fit.x for fit in fits]) / self.units / self.units.mT,
            np.array([fit.x.T @ fit.y for fit in fits])
            / self.units
            / self.scales[:, None],
            np.eye(len(units.T), neqs, -exog)
            * np.where(rho > PERSISTENT, 1, rho.clip(0)),
            np.append(
                np.resize(neqs + np.arange(len(data.exog_columns)), exog), of_lags
            ),
            exog,
        )

    def coefs(self, found: Posterior) -> Array:
        """The entities' coefficients in the user's units: (entity, equation, regressor)."""
        return found.own[..., 0].swapaxes(0, 1) * self.scales[..., None] / self.units.mT

    def residual_covariances(self, found: Posterior) -> tuple[Array, Array]:
        """Each entity's sigma in the user's units, and its degrees of freedom."""
        variances = (
            found.inverse + found.passed.mT @ found.variance[:, None] @ found.passed
        )
        spent = np.einsum("knij,nji->n", variances, self.model.xx) / len(variances)
        df_resid = (self.rows - spent).clip(1)
        errors = [fit.y - fit.x @ x.T for fit, x in zip(self.fits, self.coefs(found))]
        return np.array([u.T @ u / df for u, df in zip(errors, df_resid)]), df_resid


def _pooled(
    state: PanelState, found: list[Rows], corrects: bool
) -> tuple[list[Unit], Array, Array]:
    """The pooled VARs, with ``Pool.shares`` and ``Pool.distances``."""
    _, dates, neqs = state.data.y.shape
    scaled = _Standardized(state, found)
    model = scaled.model
    exog = model.exog
    start = model.solved([model.precision(0.1, 0)] * neqs)
    sigma = scaled.residual_covariances(start)[0]
    sigma /= scaled.scales[:, None] * scaled.scales[..., None]
    variances = np.diag(np.average(sigma, axis=0, weights=scaled.rows))
    precisions = model.precisions(variances)
    persistence = np.array([rows.persistence(dates) for rows in found])

    def less_bias(at: Posterior, limit: float) -> Hierarchy:
        slopes = at.group[:, exog:, 0]
        lost = (
            nickell(slopes, persistence, dynamics.largest_root(slopes) / limit) @ sigma
        )
        return replace(
            model, xy=model.xy + _BIAS * np.pad(lost, ((0, 0), (exog, 0), (0, 0)))
        )

    plain = model.solved(precisions)
    limit = _LARGEST_ROOT ** (1 / max(state.data.calendar.per_quarter, 1))
    corrected = less_bias(plain, limit).solved(precisions)
    best = corrected if corrects else plain
    loose = less_bias(corrected, 1).solved([p / 5 for p in precisions], flat=True)
    flat = model.solved(precisions, flat=True)
    roots = np.linalg.cholesky((flat.variance + flat.variance.mT) / 2)
    links = (flat.passed.mT @ roots[:, None] / scaled.units).swapaxes(0, 1)
    gains = (best.inverse / scaled.units / scaled.units.mT).swapaxes(0, 1)
    rivals = np.stack([scaled.coefs(x) for x in (plain, corrected, loose)], axis=1)
    parts = zip(found, scaled.coefs(best), *scaled.residual_covariances(best))
    units = [
        Unit(
            [rows],
            coefs,
            own,
            gains[i],
            df,
            group=Group(links[i], scaled.scales[i], rivals[i]),
        )
        for i, (rows, coefs, own, df) in enumerate(parts)
    ]
    gaps = best.own - best.group[:, None]
    squares = (gaps.mT @ model.xx @ gaps)[..., 0, 0] / variances[:, None] / scaled.rows
    shares = diagonal(best.passed)[..., exog:].mean(axis=(0, 2))
    return units, shares, np.sqrt(squares.mean(axis=0))
