"""What the summary of a panel's VAR says."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..analysis.summary import equation_tables
from ..display.tables import SafeSummary, SafeTable
from ..identification.instrument import InstrumentRule
from ..inputs.dates.labels import show
from ..inputs.long_frames import some
from ..storage.state import PanelState
from .average import Average
from .estimate import PanelEstimate
from .quantities import Quantity
from .shocks import first_stage


def method_of(state: PanelState) -> str:
    """The estimator's name."""
    if state.auto is not None:
        what = "forecasts" if state.auto.target == "forecast" else "impulse responses"
        return f"Partial pooling for {what}"
    name = "Fixed effects" if state.pooling == "fixed" else "Mean group"
    return name + ", bias-corrected" * state.bias_correction


def summarize(estimate: PanelEstimate) -> SafeSummary:
    """The overview and the notes; then, for least squares, the coefficients."""
    state = estimate.state
    data = state.data
    counts = estimate.used.sum(axis=1)
    first, last = data.calendar.index[estimate.used.any(axis=0)][[0, -1]]
    average = Average(estimate, Quantity(data.regressors.shape[2]))
    rows: list[tuple[str, object]] = [
        ("Method", method_of(state)),
        ("Variables", ", ".join(map(str, data.columns))),
        ("Entities", np.count_nonzero(counts)),
        ("Sample", f"{show(first)} to {show(last)} ({counts.sum()} rows)"),
        ("Rows per entity", f"{counts[counts > 0].min()} to {counts.max()}"),
        ("Lags", state.lags),
        ("Standard errors", average.formula),
    ]
    notes = list(_notes(estimate))
    if (rule := state.rule) is not None:
        rows.append(("Identified by", rule.method))
        notes += rule.notes(data.template)
    if isinstance(rule, InstrumentRule):
        rows.append(("Robust first-stage F", first_stage(estimate)))
        notes.append("In the average, each entity counts by its first stage.")
    tables = [SafeTable(rows, None, "Panel vector autoregression")]
    if estimate.pool is None and rule is None:
        columns = {
            "coef": average.value[0].T,
            "std err": average.normal_bands().stderr[0].T,
        }
        tables += equation_tables(
            columns, data.regressor_names(state.lags), data.template.names
        )
    return SafeSummary(tables, notes, 1)


def _notes(estimate: PanelEstimate) -> Iterator[str]:
    state = estimate.state
    used = estimate.used.any(axis=1)
    entities = state.data.entities
    if (pool := estimate.pool) is not None and used.sum() > 1:
        order = np.argsort(-pool.distances)[: min(3, used.sum() // 2)]
        yield (
            f"The group decides {np.mean(pool.weights * pool.shares):.0%} of a typical entity's "
            f"coefficients, and those that differ most from it are {some(entities[used][order])}."
        )
    if state.pooling == "fixed":
        yield (
            "All entities have the same slopes and residual covariance. If their dynamics differ, "
            "these are not their average, however long the sample: use fit_auto."
        )
    if estimate.by_entity:
        yield "Bands are for the average of a population, whose entities must be independent."
    else:
        yield "Bands are for the average of these entities, which may be correlated."
    if pool is None and not state.bias_correction:
        yield (
            "Least squares understates persistence, and more entities do not help. The bands "
            "leave that out: use bias_correction=True."
        )
    if not used.all():
        yield f"Left out: {some(entities[~used])}."
