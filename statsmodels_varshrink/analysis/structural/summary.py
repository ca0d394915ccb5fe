"""What the summary of a structural result says."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ...display.tables import SafeSummary, SafeTable
from ...identification.heteroskedastic import HeteroskedasticRule
from ...identification.instrument import InstrumentRule
from ...identification.short_run import ShortRunRule
from ...inference.methods import choose
from ...inference.methods.delta import leans
from ...inference.structural.first_stage import first_stage, weakness
from ...inference.structural.structure import Structure
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show
from ...inputs.tables import flat_index
from ...inputs.zeros import describe
from ..summary import NOT_LP_IV
from ..volatility_notes import volatility_notes
from . import diagnostics

_STAGE = {
    "nobs": "rows",
    "f": "F",
    "robust_f": "robust F",
    "wald": "Wald",
    "rsquared": "R-squared",
}


def summarize(structure: Structure, data: Dataset) -> SafeSummary:
    """The fit and the scheme, what is assumed, and the impact matrix."""
    estimate = structure.estimate
    rule = structure.rule
    index = (estimate.fitted_on or data).calendar.index[
        estimate.design.maxlags : estimate.design.length
    ]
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
        rows += describe(data.zeros, data.shown.of(data.names))
    labelled = replace(data, columns=flat_index(data.shown.of(data.names)))
    notes = [*rule.notes(labelled), *volatility_notes(estimate, data, structure.side)]
    extra = []
    if isinstance(rule, InstrumentRule):
        extra += _instruments(structure, rows, notes)
        if estimate.fit.has_direct and rule.values is not None:
            notes.append(NOT_LP_IV)
    if isinstance(rule, ShortRunRule):
        extra.append(
            _table(diagnostics.parameters(structure), "Free entries of A and B")
        )
        with suppress(ValueError):  # There may be nothing to test, or too few rows.
            test = diagnostics.overidentification(structure, 0.05)
            value = f"{test.test_statistic:.3f} on {test.df} df (p = {test.pvalue:.3f})"
            rows.append(("Over-identification: likelihood ratio", value))
    if isinstance(rule, HeteroskedasticRule):
        ratios = diagnostics.variance_ratios(structure).to_frame()
        pvalues = diagnostics.ratio_tests(structure)["pvalue"]
        ratios["p-value: equal to the next"] = [*map("{:.3f}".format, pvalues), ""]
        extra.append(_table(ratios, "Variances in the other regime"))
        notes.append(diagnostics.ratio_doubt(structure))
    title = "Impact of shocks" + " of one standard deviation" * rule.is_standard
    if (draws := structure.draws) is not None:
        rows.append(("Draws kept", len(draws.rotation)))
        rows.append(("Share of draws kept", f"{100 * draws.share_kept:.3g}%"))
        if draws.effective < 0.999 * len(draws.rotation):
            rows.append(("Effective draws, after weights", round(draws.effective)))
        title = f"Median {title.lower()}"
    impact = structure.impact
    cells = [[f"{value:.4g}" for value in row] for row in impact]
    with suppress(ValueError):  # Signs, and a Custom from a file, have no delta method.
        bands = choose.bands(structure.responses(0), "delta", {})
        cells = [
            [f"{value:.4g} ({error:.2g})" for value, error in zip(*row)]
            for row in zip(impact, bands.stderr[0])
        ]
        notes.append(
            "Brackets hold delta-method standard errors: how much an estimate would vary from "
            "sample to sample. They count the error in identification and in the dynamics."
        )
        if leans(impact[None], bands):
            notes.append(
                "The bands are not centred on the estimates, so judge significance by "
                "irf().table(alpha=0.1)."
            )
    tables = [
        SafeTable(rows, None, "Structural vector autoregression"),
        SafeTable(
            ([name, *row] for name, row in zip(data.shown.of(data.names), cells)),
            ["", *data.shown.of(rule.names)],
            title,
        ),
    ]
    return SafeSummary(tables + extra, [note for note in notes if note], 2 + len(extra))


def _table(frame: pd.DataFrame, title: str) -> SafeTable:
    stubs = frame.index.nlevels
    rows = frame.reset_index(allow_duplicates=True).astype(object).to_numpy().tolist()
    return SafeTable(rows, [*[""] * stubs, *frame.columns], title, stubs)


def _instruments(
    structure: Structure, rows: list[tuple[str, object]], notes: list[str]
) -> list[SafeTable]:
    """Add one instrument's first stage to the rows; several get a table."""
    stages = pd.DataFrame(
        first_stage(structure), flat_index(list(structure.rule.names))
    )
    stages = stages.rename(columns=_STAGE)
    notes.append(weakness(structure))
    if len(stages) > 1:
        return [_table(stages, "First stage of each shock, given the others")]
    rows += [
        (f"First stage: {name}", stages[name].tolist()[0]) for name in _STAGE.values()
    ]
    return []
