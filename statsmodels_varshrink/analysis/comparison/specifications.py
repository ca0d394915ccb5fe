"""The robustness table: what each result is, and what it finds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...display.path_tables import Row, fixed, usual_digits
from ...display.response_plots import Panels
from ...display.tables import SafeSummary, SafeTable
from ...identification.instrument import InstrumentRule
from ...inference.resampling import DrawOptions
from ...inference.statistics.projections import ProjectedResponses
from ...inference.statistics.responses import Responses
from ...inference.structural.first_stage import first_stage
from ...inference.structural.structure import Structure
from ...inputs.aliases import BandMethod
from ...inputs.tables import flat_index
from ..shocks.paths import Paths
from ..shocks.tables import Layout
from .matching import Matched, plain

_COLUMNS = {
    "estimator": "Estimator",
    "sample": "Sample",
    "rows": "Rows",
    "lags": "Lags",
    "first_stage_f": "F",
}


class Specifications(SafeSummary):
    """A robustness table, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

    Attributes
    ----------
    frame : DataFrame
        Its numbers, with a row per result. Each response has a column, named as in
        ``"gdp, h=4"``, and two more that end in ``lower`` and ``upper``.
    """

    def __init__(self, tables: list[SafeTable], note: str, frame: pd.DataFrame):
        super().__init__(tables, [note], len(tables))
        self.frame = frame


def _described(paths: Paths, shocks: list[int]) -> dict[str, Any]:
    """A result's estimator, sample, rows, lags and least robust F of these shocks."""
    found = plain(paths)
    f = np.nan
    if isinstance(found, ProjectedResponses) and paths.calendar is not None:
        spec = found.found.spec
        rows = found.found.fits[0].dates
        lags = spec.lags
        name = "Smooth " * (spec.smooth is not None) + "LP"
        if spec.instruments.size:
            name += "-IV"
            f = found.found.first_stage()[0, found.states, 1].min()
    elif isinstance(found, Responses):
        design = found.estimate.design
        lags = design.maxlags
        rows = np.arange(lags, design.length)
        name = "VAR" if found.estimate.fit.is_ols else paths.label.split(" for ")[0]
        if isinstance(found.rule, InstrumentRule):
            stages = first_stage(Structure(found.estimate, found.rule, found.side))
            f = min(stages[j]["robust_f"] for j in shocks)
    else:
        return {"estimator": paths.label}
    assert paths.calendar is not None
    sample = " to ".join(paths.calendar.brief(paths.calendar.index[rows[[0, -1]]]))
    return dict(zip(_COLUMNS, (name, sample, len(rows), lags, f)))


def _text(value: object) -> object:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.1f}"
    return value


def _lines(
    label: object, about: Sequence[object], row: Row, digits: int
) -> list[list[object]]:
    estimates, lower, upper = (
        ["" if np.isnan(x) else fixed(x, digits) for x in values]
        for values in (row.estimate, *row.under.values())
    )
    bands = [low and f"[{low}, {high}]" for low, high in zip(lower, upper)]
    return [[label, *map(_text, about), *estimates], [*[""] * (1 + len(about)), *bands]]


def specifications(
    matched: Matched,
    panels: Panels,
    layout: Layout,
    method: BandMethod | None,
    options: DrawOptions,
) -> Specifications:
    """A table for each impulse, with a row per result and a column per response and horizon."""
    assert layout.level is not None
    about = [
        _described(paths, [matched.picks(paths)[j] for j, _ in panels.impulses])
        for paths in matched.results.values()
    ]
    frame = pd.DataFrame(about, flat_index(list(matched.results)), list(_COLUMNS))
    shown = frame.dropna(axis=1, how="all").astype(object)
    found = []
    for paths in matched.results.values():
        bands = paths.bands(method or paths.statistic.shown_method, options)
        parts = paths.values, *layout.under(bands).values()
        found.append([matched.aligned(paths, x)[layout.horizons] for x in parts])
    variables = [i for i, _ in panels.responses]
    headers = [
        f"{name}, h={h}" for _, name in panels.responses for h in layout.horizons
    ]
    tables = []
    columns = {}
    for j, shock in panels.impulses:
        cells: Array = np.array(found)[..., variables, j].mT.reshape(len(found), 3, -1)
        rows = [Row([], own[0], {"lower": own[1], "upper": own[2]}) for own in cells]
        digits = usual_digits(rows) if layout.digits is None else layout.digits
        lines = [
            line
            for (label, *described), row in zip(shown.itertuples(), rows)
            for line in _lines(label, described, row, digits)
        ]
        header = ["Result", *(_COLUMNS[name] for name in shown), *headers]
        tables.append(SafeTable(lines, header, f"Shock: {shock}", 3))
        prefix = f"{shock}: " * (len(panels.impulses) > 1)
        for name, values in zip(headers, cells.T):
            for end, column in zip(("", " lower", " upper"), values):
                columns[f"{prefix}{name}{end}"] = column
    kind = "weak-instrument sets" if method == "weak_iv" else "bands"
    note = f"{matched.title}, with {layout.share} {kind}."
    if "first_stage_f" in shown:
        weakest = ", for the weakest of these shocks" * (len(panels.impulses) > 1)
        note += f" F is the robust first-stage statistic{weakest}."
        every = map(plain, matched.results.values())
        if any(
            isinstance(x, ProjectedResponses) and x.found.spec.homoskedastic
            for x in every
        ):
            note += " A projection with homoskedastic errors has the classical one."
    return Specifications(
        tables, note, pd.concat([frame, pd.DataFrame(columns, frame.index)], axis=1)
    )
