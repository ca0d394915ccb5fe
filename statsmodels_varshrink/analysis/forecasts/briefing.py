"""A forecast as a table, by date or by year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...display.path_tables import STDERR, DatedTable, Row, usual_digits
from ...display.tables import SafeSummary
from ...inputs.dates.calendar import Calendar
from ...inputs.dates.labels import is_dated
from .transforms import Future

_WIDTH = 80  # The characters that one block's dates may take.


def by_year(future: Future) -> Future:
    """Each whole year's mean, which counts its rows that are already out."""
    past = future.past
    index = past.index.append(future.dates)
    if not is_dated(index):
        raise ValueError(
            "by='year' needs dated rows. Give the data an index of dates; or, if a "
            "transform has made the rows years, leave by out."
        )
    around = Calendar.infer(index).span(-1, len(index) + 2)
    is_fiscal = isinstance(around, pd.PeriodIndex) and around.freqstr.startswith("Q")
    before, *years, after = around.qyear if is_fiscal else around.year
    whole = np.setdiff1d(years, [before, after])
    shares = np.equal.outer(whole, years) / 1.0
    shares /= shares.sum(axis=1, keepdims=True)
    old, new = np.split(shares, [len(past)], axis=1)
    ahead = new.any(axis=1)
    if not ahead.any():
        raise ValueError(
            f"by='year' needs all of {years[len(past)]} or a later year, in the data and the "
            "forecast. Use more steps."
        )
    sums = old @ past.fillna(0).to_numpy()
    sums[old @ past.isna().to_numpy() > 0] = np.nan
    mean = sums[ahead] + new[ahead] @ future.distribution.mean
    return replace(
        future,
        past=pd.DataFrame(sums[~ahead], whole[~ahead], past.columns),
        dates=pd.Index(whole[ahead]),
        distribution=future.distribution.mapped(new[ahead], mean),
        held=None,
    )


def tables(
    future: Future,
    baseline: Array | None,
    shown: Sequence[int],
    history: int,
    alpha: float | None,
    stderr: bool,
    digits: int | None,
    title: str,
) -> SafeSummary:
    """A row per variable and a column per date, in as many blocks as fit a page."""
    past = future.past.iloc[max(len(future.past) - history, 0) :]
    index = past.index.append(future.dates)
    dates = Calendar.infer(future.past.index.append(future.dates)).brief(index)
    marginal = future.distribution.marginal
    notes = [f"Columns up to {dates[len(past) - 1]} are history."] if len(past) else []
    under = {}
    if alpha is not None:
        under = dict(zip(("lower", "upper"), marginal.limits(alpha)))
        notes.append(
            f"Lower and upper are the limits of a {100 * (1 - alpha):g}% interval."
        )
    elif stderr:
        under = {STDERR: marginal.stderr}
        notes.append("Brackets hold standard errors.")
    if baseline is not None:
        under["baseline"] = baseline
    values = np.vstack([past.to_numpy(), future.distribution.mean])
    blank = np.full(past.shape, np.nan)
    under = {name: np.vstack([blank, x]) for name, x in under.items()}
    titles = future.titles(shared=False)

    def rows(columns: Array) -> list[Row]:
        return [
            Row(
                [titles[i]],
                values[columns, i],
                {name: x[columns, i] for name, x in under.items()},
            )
            for i in shown
        ]

    every = np.arange(len(index))
    decimals = usual_digits(rows(every)) if digits is None else digits
    most = max(_WIDTH // (len(dates[-1]) + 2), 1)
    blocks = [
        DatedTable(title, [""], [dates[t] for t in part], rows(part), decimals)
        for part in np.array_split(every, -(-len(every) // most))
    ]
    return SafeSummary([*blocks], [" ".join(notes)], len(blocks))
