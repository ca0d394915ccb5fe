"""Whether what a file holds could have come from a fit."""

from __future__ import annotations

import types
from collections.abc import Hashable
from functools import cache
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np

from ..core.limits import MAX_HORIZON
from ..core.linalg import Array
from ..core.records import CLASSES, NAMES
from ..core.volatility import Volatility
from ..identification.instrument import InstrumentRule
from ..identification.scheme import Rule
from ..identification.signs import SignRule
from ..inference.seeded_draws import DrawSeeds
from ..inputs.dataset import Dataset
from ..inputs.dates.labels import is_dated
from ..inputs.dates.numbers import FORMS
from ..inputs.panel import Panel
from ..inputs.seasons import SEASONS
from .state import (
    NowcastState,
    PanelProjectionState,
    PanelState,
    ProjectionState,
    Saved,
    State,
)


@cache
def _hints(name: str) -> dict[str, object]:
    return get_type_hints(CLASSES[name])


def _conforms(value: object, hint: object) -> bool:
    """Whether a value has this type, as far as that can be told."""
    origin = get_origin(hint) or hint
    parts = get_args(hint)
    if origin in (Union, types.UnionType):
        return any(_conforms(value, part) for part in parts)
    if origin is Literal:
        return isinstance(value, str | int) and value in parts
    if origin is tuple and isinstance(value, tuple) and parts[-1] is ...:
        return all(_conforms(item, parts[0]) for item in value)
    if origin is dict and isinstance(value, dict):
        return all(_conforms(item, parts[1]) for item in value.values())
    # Settings keep a number as the user wrote it: 5 or 5.0.
    if origin in (int, float, complex):
        return isinstance(value, int | float)
    if is_typeddict(hint):
        return isinstance(value, dict)
    try:
        return not isinstance(origin, type) or isinstance(value, origin)
    except TypeError:  # A protocol.
        return True


def require_typed(record: object) -> None:
    """Refuse a record with a field of the wrong type."""
    for name, hint in _hints(NAMES[type(record)]).items():
        if not _conforms(getattr(record, name), hint):
            raise TypeError(f"{type(record).__name__}.{name}")


def _is_count(value: object) -> bool:
    return isinstance(value, int) and value >= 0


def _weighs(volatility: Volatility | None, rows: int, neqs: int) -> bool:
    return volatility is None or all(
        [
            volatility.path.shape == volatility.scale.shape == (rows,),
            volatility.by_series.shape in ((rows, 1), (rows, neqs)),
            volatility.calm is None or 2 < volatility.calm < rows,
            volatility.dof > 2,
            (volatility.scale > 0).all() and (volatility.ahead(rows, 2) > 0).all(),
        ]
    )


def require_consistent(state: Saved) -> None:
    """Refuse a state whose parts do not have each other's shapes."""
    if isinstance(state, NowcastState):
        _require_nowcast(state)
        return
    if isinstance(state, PanelState | PanelProjectionState):
        _require_panel(state)
        return
    _require_data(state.data)
    if isinstance(state, ProjectionState):
        _require_projection(state)
    else:
        _require_data(state.fitted_on or state.data)
        _require_fit(state)


def _is_on(data: Panel, values: Array | None, earlier: int = 0) -> bool:
    """Whether a series has the panel's dates, for each entity or for all at once."""
    return values is None or (
        values.ndim == 3
        and len(values) in (1, len(data.entities))
        and values.shape[1] == earlier + len(data.calendar.index)
        and not np.isinf(values).any()
    )


def _require_panel(state: PanelState | PanelProjectionState) -> None:
    data = state.data
    _require_data(data.template)
    neqs = len(data.columns)
    sizes = [
        _is_on(data, data.y) and data.y.shape[::2] == (len(data.entities), neqs),
        _is_on(data, data.exog, data.exog_lags),
        data.exog.shape[2:] == data.exog_columns.shape and data.entities.is_unique,
    ]
    if isinstance(state, PanelProjectionState):
        spec = state.spec
        series = spec.shock, spec.instruments, spec.controls, spec.state
        sizes += [_is_on(data, values) for values in series]
        sizes += [
            spec.summed.shape == (neqs,) and spec.horizon <= MAX_HORIZON,
            all(map(_is_count, (spec.lags, spec.horizon, spec.hac_lags or 0))),
        ]
    else:
        rule = state.rule
        sizes += [
            _is_count(state.lags)
            and (state.auto is None) != (state.pooling == "partial"),
            rule is None or set(rule.own) <= set(range(neqs)),
            not isinstance(rule, InstrumentRule) or _is_on(data, rule.values),
        ]
    if not all(sizes):
        raise ValueError("The panel and its model do not match.")


def _require_nowcast(state: NowcastState) -> None:
    require_consistent(state.monthly)
    months = state.data.monthly
    quarters = state.data.quarterly
    sizes = [
        len(each.calendar.index) == len(each.y) and len(each.columns) == each.y.shape[1]
        for each in (months, quarters)
    ]
    sizes += [
        months.names == state.monthly.data.names,
        state.bridges.matches(len(months.names), len(quarters.names)),
        _is_count(state.horizon),
        state.data.lead in (None, 0, 1, 2),
    ]
    if not all(sizes):
        raise ValueError("The data and the nowcast do not match.")


def _require_data(data: Dataset) -> None:
    rows, neqs = data.y.shape
    sizes = [
        len(data.calendar.index) == rows,
        data.exog.shape == (rows, len(data.exog_columns)),
        len(data.columns) == neqs,
        data.calendar.step > 0,
        data.filled is None or data.filled.shape == (rows, neqs),
        data.ragged.shape[1:] == (neqs,),
        data.edge_exog is None or data.edge_exog.shape[1:] == data.exog.shape[1:],
        data.calendar.index.is_monotonic_increasing,
        data.source is None or data.source.is_whole,
        data.zeros is None or data.zeros.matches(neqs),
        data.earlier_exog is None
        or data.earlier_exog.shape[1:] == data.exog.shape[1:]
        and np.isfinite(data.earlier_exog).all(),
        not data.seasons
        or is_dated(data.calendar.index)
        and set(data.seasons) <= SEASONS,
        all(len(pair) == 2 and isinstance(pair[1], str) for pair in data.labels),
        all(isinstance(name, Hashable) for name in [*data.columns, *dict(data.labels)]),
        data.spelling.numbers in (None, *FORMS),
        np.isfinite(data.y).all() and np.isfinite(data.exog).all(),
    ]
    if not all(sizes):
        raise ValueError("The data and their labels do not match.")


def _require_projection(state: ProjectionState) -> None:
    spec = state.spec
    rows, neqs = state.data.y.shape
    sizes = [
        spec.shock.shape == (rows,),
        spec.instruments.shape[:-1] == spec.controls.shape[:-1] == (rows,),
        spec.state is None or spec.state.shape == (rows,),
        spec.summed.shape == (neqs,),
        _weighs(spec.volatility, rows, neqs),
        spec.smooth is None or spec.smooth.shape == (neqs,),
        all(map(_is_count, (spec.lags, spec.horizon, spec.hac_lags or 0))),
    ]
    if not all(sizes):
        raise ValueError("The data and the projection do not match.")


def _require_fit(state: State) -> None:
    data = state.data
    fit = state.fit
    rows, neqs = data.y.shape
    fitted = rows if state.fitted_rows is None else state.fitted_rows
    horizons, variables, count = fit.weights.shape
    sizes = [
        _is_count(fitted)
        and len((state.fitted_on or data).y) >= fitted > state.maxlags >= 0,
        (state.fitted_on or data).names == data.names,
        _weighs(state.volatility, fitted, neqs),
        _weighs(state.extended_volatility, rows, neqs),
        state.covariance.hac_lags is None or _is_count(state.covariance.hac_lags),
        fit.horizon != 0,
        not isinstance(state.draws, DrawSeeds)
        or state.draws.matches(state.maxlags, neqs),
        state.gaps is None or state.gaps.matches(neqs),
        fit.sigma.shape == (neqs, neqs),
        (horizons, count) == (fit.horizon or 1, len(fit.candidates)),
        variables in (1, neqs),
        fit.report.values is None or fit.report.values.shape == fit.weights.shape,
        all(_is_count(c.lags) and c.lags < fitted for c in fit.candidates),
        not any(candidate.level < 0 for candidate in fit.candidates),
    ]
    if not all(sizes):
        raise ValueError("The data and the fit do not match.")
    if state.rule is not None:
        _require_matching(state, state.rule)
    k_trend = data.sample(state.trend).k_trend
    total = np.zeros(fit.weights.shape[:2])
    for member in fit.members:
        equation = member.equation
        if member.position < 0 or not 1 <= equation.horizon <= horizons:
            raise ValueError("An equation has no place among the weights.")
        terms = k_trend + equation.horizon * len(data.regressor_columns)
        lags = max(fit.candidates[member.position].lags, state.maxlags)
        short = member.short or equation
        shapes = (
            equation.slopes.shape,
            short.slopes.shape,
            equation.terms.shape,
            short.terms.shape,
        )
        if shapes != (
            (neqs, neqs * lags),
            (neqs, neqs * state.maxlags),
            *[(neqs, terms)] * 2,
        ):
            raise ValueError("An equation does not match the data.")
        if equation.slopes[:, neqs * fit.candidates[member.position].lags :].any():
            raise ValueError("An equation has more lags than its candidate.")
        total += fit.weight(member, horizons)[..., 0]
    if not np.allclose(total, 1):
        raise ValueError("The weights of the equations do not sum to one.")


def _require_matching(state: State, rule: Rule) -> None:
    rows, neqs = state.data.y.shape
    draws = state.sign_draws
    sizes = [
        len(rule.names) == len(rule.own) <= neqs,
        all(_is_count(own + 1) and own < neqs for own in rule.own),
        isinstance(rule, SignRule) != (draws is None),
        rule.matches(rows, neqs),
    ]
    if draws is not None:
        count = len(draws.rotation)
        sizes += [
            draws.rotation.shape == (count, neqs, len(rule.names)),
            draws.forms.roots.shape == (count, neqs, neqs),
            draws.forms.equation.slopes.shape
            in [(count, neqs, neqs * lags) for lags in range(state.maxlags, rows)],
        ]
    if not all(sizes):
        raise ValueError("The scheme does not match the data.")
