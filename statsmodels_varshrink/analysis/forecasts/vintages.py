"""The news between two vintages of one model's data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...estimators.imputation import smoothing_rows
from ...inference.estimate import Estimate
from ...inference.forecasts import scenarios
from ...inference.forecasts.news import Filler, Vintage, decomposed
from ...inputs.aliases import Data
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show
from ...inputs.tables import flat_index
from ...selection import filling
from .news import Cells, News
from .scenario import plain_baseline


def filler(estimate: Estimate, data: Dataset, steps: int, exog: Data | None) -> Filler:
    """The fit's forecasts so many steps on, as a function of the data.

    Only the future of ``exog`` counts: each vintage has its own past.
    """
    _, predictive, known = plain_baseline(estimate, data, steps, exog, False, False)
    gaps = np.isnan(data.observed.sum(axis=1))
    var = filling.filler(estimate.design, estimate.fit) if gaps.any() else estimate.fit
    lags = max(var.lags, estimate.fit.lags)
    first = max(len(data.y) - lags, 0)
    # Given a run of complete rows, the earlier ones say nothing more of the later gaps.
    while first > 0 and gaps[first:].any() and gaps[first : first + lags].any():
        first -= 1
    terms, scale = smoothing_rows(estimate.whole, len(data.ragged))
    return Filler(
        predictive,
        scenarios.holding(predictive, known)[0].conditioning,
        var.one_step(),
        var.sigma,
        first,
        len(data.y),
        np.vstack([data.observed, data.ragged]),
        data.y,
        terms[first:],
        scale[first:],
    )


def vintage(data: Dataset, fill: Filler, rows: int) -> Vintage:
    """The data on so many rows, as a list of cells."""
    table = np.full((rows, len(data.names)), np.nan)
    given = np.vstack([data.observed, data.ragged])
    table[: len(given)] = given
    read = np.arange(rows).repeat(table.shape[1]) >= fill.first
    return Vintage(table.ravel(), read, fill)


def news_of(
    old: tuple[Dataset, Estimate],
    new: tuple[Dataset, Estimate],
    steps: int,
    exog: Data | None,
) -> News:
    """Of the dates among the old forecast's ``steps`` that the new one forecasts too."""
    data = old[0]
    neqs = len(data.names)
    first = max(len(each.y) for each, _ in (old, new))
    stop = min(len(each.y) for each, _ in (old, new)) + steps
    if first >= stop:
        raise ValueError(
            f"The two vintages' forecasts share no date: one has data to "
            f"{show(data.calendar.span(first - 1, 1)[0])}. Use "
            f"steps={first - stop + steps + 1} or more."
        )
    rows = max(stop, *(len(each.y) + len(each.ragged) for each, _ in (old, new)))
    vintages = []
    for each, estimate in (old, new):
        further = replace(estimate, fit=estimate.fit.continued())
        vintages.append(
            vintage(each, filler(further, each, rows - len(each.y), exog), rows)
        )
    dates = data.calendar.span(0, rows)
    scale = np.tile(np.sqrt(np.diag(old[1].fit.sigma)), rows)
    found = decomposed(
        vintages[0], vintages[1], np.arange(first * neqs, stop * neqs), scale
    )
    shown = np.repeat(data.calendar.brief(dates), neqs)
    cells = Cells(flat_index(data.names * rows), dates.repeat(neqs), shown)
    return News(found, cells, data, range(first, stop), scale[:neqs])
