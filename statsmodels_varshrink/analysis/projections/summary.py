"""What the summary of a projection says."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...display.tables import SafeSummary, SafeTable
from ...estimators.one_shock import STATES, OneShock
from ...inference.methods.weak_iv import STRONG
from ...inference.projections.regressions import Projections
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show
from ...inputs.seasons import season_names
from ...inputs.zeros import describe


def method_of(spec: OneShock) -> str:
    """The estimator's name."""
    words = [
        "lag-augmented " * spec.lag_augment,
        "bias-corrected " * spec.bias_correction,
        "smooth " * (spec.smooth is not None),
        "local projections",
        " with instruments" * bool(spec.instruments.size),
    ]
    return "".join(words).capitalize()


def summarize(found: Projections, data: Dataset) -> SafeSummary:
    """The regression, then a table of estimates for each state."""
    spec = found.spec
    first, last = data.calendar.index[found.fits[0].dates[[0, -1]]]
    rows = [
        ("Method", method_of(spec)),
        ("Shock", data.shown(spec.name)),
        ("Shock dates", f"{show(first)} to {show(last)}"),
        ("Lags", spec.lags),
        ("Controls and exog at t", spec.controls.shape[1] + data.exog.shape[1]),
        ("Standard errors", found.covariance.name),
    ]
    if data.seasons:
        rows.append(("Seasonal terms", len(season_names(data.seasons))))
    if data.zeros is not None:
        rows += describe(data.zeros, data.shown.of(data.names))
    if spec.volatility is not None:
        rows.append(("Volatility", spec.volatility.kind))
    if spec.smooth is not None:
        rows += [
            (f"Penalty for {name}", p)
            for name, p in zip(data.shown.of(data.names), spec.smooth.tolist())
        ]
    tables = [SafeTable(rows, None, "Local projections of one shock")]
    stderr = found.stderr
    stage = found.first_stage()
    names = [
        f"{name} (sum)" if summed and not spec.multiplier else name
        for name, summed in zip(data.shown.of(data.names), spec.summed)
    ]
    for k in range(stderr.shape[2]):
        columns = {
            "Horizon": list(range(len(stage))),
            "Rows": stage[:, k, 2].astype(int).tolist(),
        }
        if spec.instruments.size:
            columns["Robust F"] = [f"{f:.1f}" for f in stage[:, k, 1]]
        cells = np.vectorize("{:.4g} ({:.2g})".format)(
            np.where(stderr > 0, found.estimate, found.estimate.round(9) + 0)[..., k],
            stderr[..., k],
        )
        title = (
            "Cumulative multipliers" if spec.multiplier else "Responses to a unit shock"
        )
        tables.append(
            SafeTable(
                zip(*columns.values(), *cells.T),
                [*columns, *names],
                title + f", state {STATES[k]}" * (spec.state is not None),
            )
        )
    return SafeSummary(tables, list(_notes(spec, found.trusted_f()[0].min())), 1)


def _notes(spec: OneShock, least_f: float) -> Iterator[str]:
    yield (
        "Brackets hold standard errors: how much an estimate would vary from sample to "
        "sample. Each horizon uses all its complete rows."
    )
    if spec.multiplier:
        yield (
            "A multiplier is the outcome's sum from t to t+h, per unit of the same sum of "
            "the shock variable."
        )
    if spec.instruments.size and least_f < STRONG:
        yield f"Where the first-stage F is under {STRONG}, use method='weak_iv'."
    if spec.state is not None:
        yield "State 1 has the weight given, and state 0 one less it. See test_states()."
    if spec.smooth is not None:
        chosen = "Penalties are from blocked cross-validation. " * spec.cross_validated
        yield f"{chosen}Errors are the plain projection's, since smoothing adds bias."
