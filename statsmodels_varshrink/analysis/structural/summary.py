"""What the summary of a structural result says."""

from __future__ import annotations

from collections.abc import Iterator

from ...display.glossary import spelt_out
from ...display.tables import SafeSummary, SafeTable
from ...identification.instrument import InstrumentRule
from ...identification.signs import SignRule
from ...inference.structural.first_stage import first_stage
from ...inference.structural.structure import Structure
from ...inference.weak_instruments import STRONG
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show
from ..volatility_notes import volatility_notes


def summarize(structure: Structure, data: Dataset) -> SafeSummary:
    """The fit and the scheme, what is assumed, and the impact matrix."""
    estimate = structure.estimate
    rule = structure.rule
    index = data.calendar.index[estimate.design.maxlags : estimate.design.length]
    rows: list[tuple[str, object]] = [
        ("Method", estimate.fit.report.method),
        ("Sample", f"{show(index[0])} to {show(index[-1])} ({len(index)} rows)"),
        (
            "Lags" if estimate.fit.is_single else "Largest lag order",
            estimate.design.maxlags,
        ),
        ("Identified by", rule.method),
    ]
    notes = [rule.assumption(data.names), *volatility_notes(estimate, data)]
    if isinstance(rule, InstrumentRule):
        stage = first_stage(estimate, rule)
        rows += [
            ("First stage: rows", stage["nobs"]),
            ("First stage: F", stage["f"]),
            ("First stage: robust F", stage["robust_f"]),
            ("First stage: Wald", stage["wald"]),
        ]
        if stage["robust_f"] < STRONG:
            notes.append(
                f"The instrument is weak, with a robust F under {STRONG}: use method='weak_iv'."
            )
    title = "Impact of shocks of one standard deviation"
    if (draws := structure.draws) is not None and isinstance(rule, SignRule):
        rows.append(("Draws kept", len(draws.rotation)))
        rows.append(("Share of draws kept", f"{100 * draws.share_kept:.3g}%"))
        if draws.effective < 0.999 * len(draws.rotation):
            rows.append(("Effective draws, after weights", round(draws.effective)))
        notes += _sign_notes(rule, data)
        cells = [[f"{value:.4g}" for value in row] for row in structure.impact]
        title = f"Median {title.lower()}"
    else:
        impact = structure.impact
        errors = (
            structure.errors(0, None, False, "").delta(impact[None], False).stderr[0]
        )
        cells = [
            [f"{value:.4g} ({error:.2g})" for value, error in zip(*row)]
            for row in zip(impact, errors)
        ]
        notes.append(
            "Brackets hold delta-method standard errors: how much an estimate would vary from "
            "sample to sample. They count the error in identification and in the dynamics."
        )
    rows += spelt_out([*rows, *notes], [*data.names, *rule.names])
    tables = [
        SafeTable(rows, None, "Structural vector autoregression"),
        SafeTable(
            ([name, *row] for name, row in zip(data.names, cells)),
            ["", *rule.names],
            title,
        ),
    ]
    return SafeSummary(tables, [note for note in notes if note], 2)


def _sign_notes(rule: SignRule, data: Dataset) -> Iterator[str]:
    for shock, row, sign, variable in rule.events.tolist():
        main = f", and was the main mover of {data.names[variable]}" * (variable >= 0)
        yield (
            f"{rule.names[shock]} was {'positive' if sign > 0 else 'negative'} at "
            f"{show(data.calendar.index[row])}{main}."
        )
    yield (
        "The restrictions identify a set. Estimates are pointwise medians, which no one "
        "model need match. Bands are credible bands, not confidence bands: within the set "
        "they reflect a uniform prior on rotations, however long the sample."
    )
