"""New rows after a sample."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.linalg import Array
from ...exceptions import DataWarning, warn
from ..aliases import Data
from ..dataset import Dataset, completed, in_time_order
from ..dates.calendar import Calendar
from ..dates.labels import show
from ..tables import Table
from .origins import History, exog_before, read_rows

_REVISED = "Give the new rows only. For revised data, use apply."


def appended(
    data: Dataset, endog: Data, exog: Data | None, missing: str = "none"
) -> Dataset:
    """The data with more rows, which may complete or revise a ragged edge."""
    if data.filled is not None:
        missing = "impute"
    needs = f"endog must have the columns {data.names}"
    table = read_rows(data, endog, data.columns, "endog", needs)
    new, calendar = _new_rows(data, table, missing == "impute")
    old = data.ragged[: len(new)]
    new[: len(old)] = np.where(np.isnan(new[: len(old)]), old, new[: len(old)])
    later = _exog(data, calendar, exog, missing == "impute")
    extra = data.ragged[len(new) :]
    longer = replace(
        data,
        y=np.vstack([data.observed, new, extra]),
        exog=np.vstack(
            [data.exog, later, np.full((len(extra), later.shape[1]), np.nan)]
        ),
        calendar=calendar.continued(len(extra)),
        filled=None,
        edge=None,
    )
    return completed(longer, missing)


def _new_rows(data: Dataset, table: Table, gaps: bool) -> tuple[Array, Calendar]:
    """Values for each date from the sample's end on, and the calendar that has them."""
    calendar = data.calendar
    end = len(data.y)
    waiting = len(data.ragged)
    dates = calendar.following(waiting + 1)
    if not data.timeline.has_own_labels(table):
        if waiting:
            raise ValueError(
                "The data end in incomplete rows, so the new rows need labels: they may "
                f"start from {show(dates[0])} to {show(dates[waiting])}."
            )
        _require_new(data.y, table.values)
        placed = data.timeline.place(
            table, "endog", range(end, end + len(table.values))
        )
        assert placed is not None
        return placed.values, calendar.continued(len(table.values))
    assert table.index is not None
    own, order = in_time_order(table.index, "endog")
    index = own.index
    sessions = calendar.unit == "business day" and not waiting
    if sessions and index.dtype == dates.dtype and index[0] >= dates[0]:
        return table.values[order].copy(), replace(
            calendar, index=calendar.index.append(index)
        )
    # Room for skipped dates, and for a coarser table to be told that it is.
    placed = data.timeline.place(
        table, "endog", range(end - 1, end + waiting + 2 * len(index) + 12)
    )
    assert placed is not None
    used = np.flatnonzero(placed.present) - 1
    is_broken = used.size and (used[0] > waiting or np.ptp(used) >= len(used))
    if not used.size or used[0] < 0 or placed.unused or is_broken and not gaps:
        cure = (
            "missing='impute' fills short gaps."
            if is_broken and not placed.unused
            else _REVISED
        )
        raise ValueError(
            f"The new rows must follow the sample without a break, from {show(dates[0])} "
            f"on, but run from {show(index[0])} to {show(index[-1])}. {cure}"
        )
    return placed.values[1 : used[-1] + 2], calendar.continued(used[-1] + 1)


def _require_new(sample: Array, values: Array) -> None:
    """Refuse rows without labels that repeat the sample's last ones, or revise it all."""
    repeats = False
    for stop in (np.flatnonzero((values == sample[-1]).all(axis=1)) + 1).tolist():
        count = min(stop, len(sample))
        shared = sample[-count:]
        is_chance = (
            len(np.unique(shared)) < 3 or count < 2 and not (shared % 0.125).any()
        )
        repeats |= np.array_equal(values[stop - count : stop], shared) and not is_chance
    moves = np.abs(np.diff(sample, axis=0)).mean(axis=0)
    for first in range(min(len(values) - len(sample), 24) + 1):
        revisions = np.abs(values[first : first + len(sample)] - sample).mean(axis=0)
        repeats |= bool((revisions < 0.2 * moves).any())
    if repeats:
        raise ValueError(
            "The new rows must follow the sample without a break, but they repeat rows "
            f"that it has. {_REVISED}"
        )


def _exog(data: Dataset, calendar: Calendar, exog: Data | None, gaps: bool) -> Array:
    rows = range(len(data.y), len(calendar.index))
    if not data.exog.size:
        if exog is not None:
            raise ValueError("exog was given, but the model has no exog.")
        return np.empty((len(rows), 0))
    needs = (
        f"exog must have the columns {list(data.exog_columns)} from "
        f"{show(calendar.index[rows[0]])} to {show(calendar.index[-1])}"
    )
    if exog is None:
        raise ValueError(f"The model has exog, so {needs}.")
    table = read_rows(data, exog, data.exog_columns, "exog", needs)
    placed = replace(data.timeline, calendar=calendar).place(
        table, "exog", rows, is_exog=True
    )
    if placed is None or not (placed.present.all() or gaps and placed.present[-1]):
        raise ValueError(f"{needs}.")
    if data.exog_lags:
        _warn_if_revised(data, exog, len(rows))
    return placed.values


def _warn_if_revised(data: Dataset, exog: Data, steps: int) -> None:
    """The last rows of exog are lags in the new ones, and stay as they were."""
    end = History(data.y[:0], data.calendar, len(data.y))
    given = exog_before(data, end, data.exog_lags, exog, steps, "exog")
    if not np.allclose(given, data.exog[-data.exog_lags :], 1e-9, 0):
        warn(
            "exog revises the sample's last rows, whose old values stay as the lags. For "
            "revised data, use apply.",
            DataWarning,
        )
