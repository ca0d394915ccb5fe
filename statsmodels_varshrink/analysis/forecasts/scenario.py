"""From a fit and a user's conditions to a ``Forecast``."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.conditions import Conditions
from ...core.linalg import Array
from ...exceptions import DataWarning, UsageWarning, warn
from ...identification.recursive import Recursive
from ...inference.estimate import Estimate
from ...inference.forecasts import scenarios
from ...inference.forecasts.distributions import Distribution, Sampled
from ...inference.forecasts.effects import Effect
from ...inference.forecasts.predictive import Predictive
from ...inference.forecasts.surprises import latest_surprises, widened
from ...inference.statistics.base import Statistic
from ...inference.statistics.responses import responses_to
from ...inputs import arguments
from ...inputs.aliases import Data, Seed
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show
from ...inputs.forecasting.conditions import (
    ConditionsLike,
    known_values,
    read_conditions,
)
from ...inputs.forecasting.origins import edge_exog, with_lags_from
from ...inputs.tables import flat_index
from .forecast import Contrast, Forecast
from .origin import Origin, place_origin, warn_of_surprise
from .transforms import Future

USUAL_STEPS = 8
# In standard deviations. Outside 2020, no US quarter has needed a third of this.
_ABSURD = 25


class Named(NamedTuple):
    """The shocks that may move, their places, and all shocks' responses up to a horizon."""

    names: list[Hashable]
    places: list[int]
    responses: Callable[[int], Statistic]


def _future(data: Dataset, dates: pd.Index, distribution: Distribution) -> Future:
    """A distribution on the dates asked for, where it ran on to the end of the ragged edge."""
    steps = len(dates)
    if len(distribution.mean) > steps:
        distribution = distribution.mapped(
            np.eye(steps, len(distribution.mean)), distribution.mean[:steps]
        )
    past = pd.DataFrame(data.y, data.calendar.index, data.columns, copy=True)
    return Future(past, dates, distribution, shown=data.shown)


def _baseline(
    data: Dataset, dates: pd.Index, predictive: Predictive, known: Conditions
) -> Forecast:
    return Forecast(_future(data, dates, scenarios.baseline(predictive, known)))


def _means(
    data: Dataset,
    start: Baseline,
    held: Conditions,
    found: Distribution,
    named: Named | None,
    count: int,
    seed: int,
) -> Future:
    """The scenario's mean path, drawn with the error in its effect."""
    dates, predictive, known = start
    scale = np.broadcast_to(predictive.scale, predictive.mean.shape)[0]
    if named and scale.max() > 1.1 * scale.min():
        warn(
            "The series' volatilities now differ from their usual ratios, and a scenario scales "
            "a named shock's impact on each series by them. So this effect is not the shock's "
            "impulse response. For that, use irf, or fit with volatility='constant'.",
            UsageWarning,
        )
    periods = len(predictive.mean) - 1
    responses = (
        named.responses(periods)
        if named
        else responses_to(predictive.estimate, Recursive().bind(data), periods)
    )
    effect = Effect(
        predictive, known, held, found, responses, named.places if named else None
    )
    errors = effect.errors(count, np.random.default_rng(seed))
    return _future(data, dates, Sampled(found.mean, found.mean + errors))


def _caution(estimate: Estimate) -> str:
    """What to say where a scenario is set against its baseline."""
    if not estimate.procedure.flattens_responses:
        return ""
    return (
        "This fit_auto was made for forecasts. It shrinks each series' effect on the others, "
        "so it understates a scenario's effect, often by far. For what-if questions use "
        f"fit_auto({estimate.fit.horizon}, target='irf')."
    )


def _over_edge(
    estimate: Estimate, data: Dataset, origin: Origin, exog: Data | None
) -> tuple[Estimate, Origin]:
    """The fit and origin that reach every value that is out, however few the steps."""
    steps = len(origin.terms)
    if steps >= len(data.ragged):
        return estimate, origin
    fit = estimate.fit.continued()
    later = edge_exog(data, exog)[steps : fit.horizon]
    later = later[: np.argmin(np.append(np.isfinite(later).all(axis=1), False))]
    if steps + len(later) < len(data.ragged):
        warn(
            f"The last {len(data.ragged)} rows are incomplete, and this forecast uses what is "
            f"out in only {steps + len(later)} of them. Use a fit and exog that reach them all.",
            DataWarning,
        )
    rows = np.vstack([origin.exog, later])
    dates = data.calendar.following(steps + len(later))
    terms = estimate.design.sample.terms_from(
        origin.start, with_lags_from(data, rows, dates)
    )
    return replace(estimate, fit=fit), replace(origin, terms=terms, exog=rows)


class Baseline(NamedTuple):
    """The ``dates`` asked for; a distribution that reaches past the ragged edge; and that edge."""

    dates: pd.Index
    predictive: Predictive
    known: Conditions


def plain_baseline(
    estimate: Estimate,
    data: Dataset,
    steps: int,
    exog: Data | None,
    estimation: bool,
    revises: bool = True,
) -> Baseline:
    """The forecasts after the last complete row, before any surprise widens them."""
    origin = place_origin(estimate, data, None, steps, exog, "exog", revises)
    estimate, origin = _over_edge(estimate, data, origin, exog)
    known = Conditions.of_cells(known_values(data, len(origin.terms)))
    return Baseline(origin.dates, origin.plain(estimate, estimation), known)


def get_forecast(
    estimate: Estimate,
    data: Dataset,
    steps: int | None,
    exog: Data | None,
    conditions: ConditionsLike | None,
    estimation_error: bool,
    rng: Seed,
    named: Named | None = None,
) -> Forecast:
    """Forecasts after the last complete row. ``named`` holds the shocks that may move."""
    if steps is None:
        steps = estimate.fit.horizon or USUAL_STEPS
    generator = arguments.generator(rng)
    estimation = arguments.flag(estimation_error, "estimation_error")
    start = plain_baseline(estimate, data, steps, exog, estimation)
    dates, plain, known = start
    surprises = latest_surprises(plain, data.observed, known)
    predictive = widened(plain, known, surprises)
    start = Baseline(dates, predictive, known)
    forecast = forecast_from(start, data, conditions, generator, named)
    if predictive is not plain:
        warn_of_surprise(data, surprises)
    return forecast


def forecast_from(
    start: Baseline,
    data: Dataset,
    conditions: ConditionsLike | None,
    generator: np.random.Generator,
    named: Named | None = None,
    quarters: pd.Series | None = None,
) -> Forecast:
    """The baseline as a ``Forecast``, or a scenario around it."""
    dates, predictive, known = start
    baseline = partial(_baseline, data, dates, predictive, known)
    held = (
        None
        if conditions is None
        else read_conditions(conditions, data, dates, quarters)
    )
    if not held:
        return baseline()
    names = named.names if named else data.names
    impact = named.responses(0).value[0][:, named.places] if named else None
    try:
        found = scenarios.scenario(predictive, known, held, impact, generator)
    except scenarios.Unreachable as failure:
        date = data.calendar.following(failure.step + 1)[-1]
        raise ValueError(
            f"The shocks {names} cannot also hold {data.names[failure.variable]!r} at "
            f"{show(date)}: the conditions up to that date outnumber them, or "
            "they do not move that series by then. They start after any values that are "
            "already out. Permit more shocks, or drop conditions."
        ) from None
    _warn_if_anchor_widens(start, held, impact, found.distribution)
    largest = np.abs(found.shocks).max()
    if largest > _ABSURD:
        _warn_of_units(data, predictive, held, largest)
    return Forecast(
        replace(_future(data, dates, found.distribution), held=held),
        Contrast(
            baseline,
            partial(_means, data, start, held, found.distribution, named),
            _caution(predictive.estimate),
        ),
        partial(_plausibility, found.test, largest, found.range_probability),
        pd.DataFrame(found.shocks[: len(dates)], dates, flat_index(names)),
    )


def _plausibility(
    test: scenarios.Test, largest: float, chance: float | None
) -> pd.Series:
    report = {
        "statistic": test.statistic,
        "df": test.df,
        "pvalue": test.pvalue(),
        "largest_shock": largest,
    }
    if chance is not None:
        report["range_probability"] = chance
    return pd.Series(report, name="plausibility")


def _warn_if_anchor_widens(
    start: Baseline, held: Conditions, impact: Array | None, found: Distribution
) -> None:
    """An ``Around`` keeps the spread that exact values leave, whatever else narrows it."""
    is_plain = [c.sd is not None and np.isnan(c.sd) for c in held.conditions]
    anchors, others = (
        Conditions(c for c, plain in zip(held.conditions, is_plain) if plain == kind)
        for kind in (True, False)
    )
    if not anchors or not (others.soft.any() or others.split()[1]):
        return
    rng = np.random.default_rng(0)
    without = scenarios.scenario(start.predictive, start.known, others, impact, rng)
    before, after = (
        anchors.of(each.simulate(2000, rng)).std(axis=0)
        for each in (without.distribution, found)
    )
    if (after > 1.2 * before).any():
        worst = np.argmax(after / before)
        warn(
            f"An Around without sd has a spread of {after[worst]:.3g} here, where the other "
            f"conditions leave {before[worst]:.3g}. It takes no account of ranges, or of another "
            "Around's sd. Give it an sd.",
            UsageWarning,
        )


def _warn_of_units(
    data: Dataset, predictive: Predictive, held: Conditions, largest: float
) -> None:
    deviations = np.sqrt(predictive.variances())[held.steps, held.variables]
    means = held.of(predictive.mean)
    gaps = np.clip(means, held.values, np.fmax(held.values, held.uppers)) - means
    worst = held.conditions[
        np.argmax(
            np.abs(gaps)
            / deviations[np.cumsum([len(c.steps) for c in held.conditions]) - 1]
        )
    ]
    warn(
        f"This scenario needs a shock of {largest:,.0f} standard deviations. It holds "
        f"{worst.said}, where its last value is {data.y[-1, worst.variable]:g}. Conditions "
        "are in the units of the data: give a growth rate of a level as a Change.",
        UsageWarning,
    )
