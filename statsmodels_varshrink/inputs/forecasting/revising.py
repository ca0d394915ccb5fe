"""A new vintage of a sample: revised, and perhaps longer."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.linalg import Array
from ..aliases import Data
from ..dataset import Dataset, completed, in_time_order
from ..dates.labels import show
from .origins import History, exog_before, read_rows


def revised(data: Dataset, endog: Data, exog: Data | None) -> Dataset:
    """The new vintage from the sample's first row on, with its gaps and edge kept."""
    return completed(on_same_rows(data, endog, exog), "impute")


def on_same_rows(
    data: Dataset, endog: Data, exog: Data | None, name: str = "data"
) -> Dataset:
    """The new vintage as it is. If it starts later than the sample, the old rows come first."""
    table = read_rows(
        data, endog, data.columns, name, f"{name} must have the columns {data.names}"
    )
    timeline = data.timeline
    calendar = data.calendar
    old = np.vstack([data.observed, data.ragged])
    if timeline.has_own_labels(table):
        assert table.index is not None
        index = in_time_order(table.index, name)[0].index
        last = timeline.rows_at(index[-1])
        placed = timeline.place(
            table, name, range(max(last.stop if last else len(old), 1))
        )
        if last is None or placed is None or not placed.present[: len(old) + 1].any():
            raise ValueError(
                f"{name} must overlap or follow the sample, which runs from "
                f"{show(calendar.index[0])} to "
                f"{show(calendar.index[-1])}, but runs from {show(index[0])} to {show(index[-1])}."
            )
        y = placed.values
        first = int(placed.present.argmax())
        y[:first] = old[:first]
    else:
        y = _from_first_row(data, table.values, name)
    y = y[: np.flatnonzero(~np.isnan(y).all(axis=1)).max(initial=0) + 1]
    rows = len(data.y)
    calendar = (
        calendar.continued(len(y) - rows) if len(y) > rows else calendar[: len(y)]
    )
    longer = replace(
        data, y=y, calendar=calendar, filled=None, edge=None, edge_exog=None
    )
    longer = replace(longer, exog=_exog(data, longer, exog))
    if exog is None or not data.exog_lags:
        return longer
    start = History(y[:0], calendar, 0)
    earlier = exog_before(data, start, data.exog_lags, exog, 0, "exog")
    return replace(longer, earlier_exog=earlier)


def _from_first_row(data: Dataset, values: Array, name: str) -> Array:
    source = data.timeline.source
    if source.is_reversed or not source.kept.all():
        raise ValueError(
            f"The sample was sorted or had blank rows, so {name} needs its dates."
        )
    return values[source.first :].copy()


def _exog(old: Dataset, new: Dataset, exog: Data | None) -> Array:
    """Exog on the new rows: as given, or else as it was."""
    rows = len(new.y)
    values = np.full((rows, old.exog.shape[1]), np.nan)
    known = old.exog if old.edge_exog is None else np.vstack([old.exog, old.edge_exog])
    values[: len(known)] = known[:rows]
    if exog is not None:
        if not old.exog.size:
            raise ValueError("exog was given, but the model has no exog.")
        table = read_rows(
            old,
            exog,
            old.exog_columns,
            "exog",
            f"exog must have the columns {list(old.exog_columns)}",
        )
        given = values * np.nan
        if not old.timeline.has_own_labels(table):
            listed = _from_first_row(old, table.values, "exog")[:rows]
            given[: len(listed)] = listed
        elif placed := new.timeline.place(table, "exog", range(rows), is_exog=True):
            given = placed.values
        values = np.where(np.isnan(given), values, given)
    lacking = np.isnan(values).any(axis=1) & ~np.isnan(new.y).any(axis=1)
    if lacking.any():
        raise ValueError(
            f"The model has exog, so exog must have {list(old.exog_columns)} at "
            f"{show(new.calendar.index[int(lacking.argmax())])} and on."
        )
    return values
