"""The data of a backtest: all of them with their gaps, and each window as a model's."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...core.linalg import Array
from .. import arguments
from ..aliases import Data, Date
from ..dataset import (
    Dataset,
    completed,
    read_data,
    require_variation,
    trimmed,
    with_exog_filled,
)
from ..dates.labels import is_dated, show
from ..tables import require_bounded


def read_whole(
    endog: Data,
    exog: Data | None,
    dates: ArrayLike | None,
    freq: str | pd.DateOffset | None,
    missing: str,
) -> Dataset:
    """The rows from the first complete one on. Gaps stay NaN, and are never outcomes."""
    data = read_data(endog, exog, dates, freq, missing)
    if missing == "raise":
        return completed(data, missing)
    if missing == "impute":
        data = with_exog_filled(data)
    data = trimmed(data, not data.timeline.source.kept.all(), missing == "impute")
    data.calendar.require_regular("endog")
    require_bounded(data.y, data.calendar.index, data.columns, "endog")
    require_bounded(data.exog, data.calendar.index, data.exog_columns, "exog")
    complete = ~np.isnan(data.y).any(axis=1)
    require_variation(replace(data, y=data.y[complete]))
    return data


def window_of(data: Dataset, window: slice, steps: int) -> tuple[Dataset, Array | None]:
    """A window, filled from its own rows alone; and exog from its last complete row on."""
    past = data.window(window)
    kept = past.exog.any(axis=0)
    earlier = past.earlier_exog
    if earlier is not None:
        kept |= earlier.any(axis=0)
        earlier = earlier[:, kept] if kept.any() else None
    past = replace(
        past,
        exog=past.exog[:, kept],
        exog_columns=past.exog_columns[kept],
        earlier_exog=earlier,
        lenient=True,
    )
    if np.isnan(past.y).any():
        seen = np.flatnonzero(~np.isnan(past.y).all(axis=1)).max(initial=-1) + 1
        blank = past.y[seen:]
        past = completed(past.window(slice(seen or None)), "impute")
        past = replace(past, edge=np.vstack([past.ragged, blank]))
    else:
        require_variation(past)
    later = slice(window.stop - len(past.ragged), window.stop + steps)
    return past, data.exog[later, kept] if kept.any() else None


def origin_row(data: Dataset, date: Date, name: str, is_last: bool = False) -> int:
    """The number of rows up to an origin: the first in a period, or else the last."""
    index = data.calendar.index
    rows = data.timeline.rows_at(date)
    is_inside = rows is not None and rows[-1] >= 0 and rows[0] < len(index)
    if arguments.is_number(date):
        counts = is_dated(index) or isinstance(index, pd.RangeIndex)
        if not is_inside or counts and float(date).is_integer() and date <= len(index):
            return arguments.integer(date, name)
    if rows is None or not is_inside:
        raise ValueError(
            f"{name} must be a number of rows, or a date from {show(index[0])} to "
            f"{show(index[-1])}, not {date!r}."
        )
    return rows.stop if is_last else max(rows.start, 0) + 1
