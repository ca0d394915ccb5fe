"""What the summary of a structural result says."""

from __future__ import annotations

from ...display.glossary import spelt_out
from ...display.tables import SafeSummary, SafeTable
from ...inference.structural.first_stage import first_stage, trusted_f
from ...inference.structural.structure import Structure
from ...inference.weak_instruments import STRONG
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show
from ...inputs.zeros import describe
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
            "Lags"
            if estimate.fit.is_single or estimate.fit.longer
            else "Largest lag order",
            estimate.design.maxlags,
        ),
        ("Identified by", rule.method),
    ]
    if data.zeros is not None:
        rows += describe(data.zeros, data.names)
    notes = [rule.assumption(data.names), *volatility_notes(estimate, data)]
    if rule.is_instrumented:
        stage = first_stage(estimate, rule.point)
        rows += [
            ("First stage: rows", stage["nobs"]),
            ("First stage: F", stage["f"]),
            ("First stage: robust F", stage["robust_f"]),
            ("First stage: Wald", stage["wald"]),
        ]
        f, kind = trusted_f(estimate, rule.point)
        if f < STRONG:
            notes.append(
                f"The instrument is weak, with a {kind} F under {STRONG}: use method='weak_iv'."
            )
    notes += rule.notes(data)
    title = "Impact of shocks of one standard deviation"
    if (draws := structure.draws) is not None:
        rows.append(("Draws kept", len(draws.rotation)))
        rows.append(("Share of draws kept", f"{100 * draws.share_kept:.3g}%"))
        if draws.effective < 0.999 * len(draws.rotation):
            rows.append(("Effective draws, after weights", round(draws.effective)))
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
