"""From whatever a user passes to a frame of floats with time labels."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api import types

from ..core.limits import MAX_SERIES
from ..core.linalg import Array
from .aliases import Data
from .dates.labels import as_time_index, is_dated, show

_CURES = (
    (
        r"[-+]?\d{1,3}(,\d{3})+(\.\d*)?",
        "thousands=',' (decimal=',' if it is a decimal)",
    ),
    (r"[-+]?[\d. ]*\d,\d+", "decimal=','"),
    (r".*\d\s*%", "converters= to strip the % sign"),
)


@dataclass(frozen=True, eq=False)
class Table:
    """Floats, with what the user's labels say.

    ``index`` is None where the rows have no dates or numbers, and ``columns`` is
    None where the columns have no names. ``labels`` are row labels of another kind.
    ``had_blanks`` says that rows with neither date nor values were dropped.
    """

    values: Array
    index: pd.Index | None
    columns: pd.Index | None
    labels: pd.Index | None = None
    had_blanks: bool = False


def read_table(data: Data, name: str) -> Table:
    """Copy a frame, a series, an array or nested lists into a ``Table``."""
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = pd.DataFrame(data)
    named = isinstance(data, pd.DataFrame | dict) or (
        isinstance(data, pd.Series) and data.name is not None
    )
    indexed = isinstance(data, pd.DataFrame | pd.Series | dict)
    try:
        frame = pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must be a table with a row per date and a column per series."
        ) from error
    if frame.shape[1] > MAX_SERIES:
        raise ValueError(
            f"{name} has {frame.shape[1]:,} series; the limit is {MAX_SERIES}. Rows "
            "are dates and columns are series."
        )
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(
            f"{name} has a duplicate column name, {repeated!r}, among "
            f"{list(frame.columns)}. Rename one."
        )
    rows = len(frame)
    frame = _dates_to_index(frame)
    if not isinstance(frame.index, pd.MultiIndex) and frame.index.hasnans:
        frame = frame[frame.index.notna() | frame.notna().any(axis=1).to_numpy()]
    if frame.empty:
        raise ValueError(f"{name} is empty: its shape is {frame.shape}.")
    index = as_time_index(frame.index) if indexed or is_dated(frame.index) else None
    if all(dtype == np.float64 for dtype in frame.dtypes):
        values = frame.to_numpy(copy=True)
    else:
        values = np.column_stack([_floats(col, name) for _, col in frame.items()])
    columns = frame.columns if named else None
    labels = frame.index if indexed and index is None else None
    return Table(
        np.ascontiguousarray(values), index, columns, labels, len(frame) < rows
    )


def _dates_to_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Make a column of dates the index."""
    for position, (label, dtype) in enumerate(frame.dtypes.items()):
        years = str(label).lower() in ("year", "date", "index")
        if types.is_numeric_dtype(dtype) and not years:
            continue
        filled = frame[frame.notna().any(axis=1).to_numpy()]
        column = filled.iloc[:, position]
        if pd.to_numeric(column.astype(str), errors="coerce").notna().mean() > 0.5:
            counts = pd.to_numeric(column, errors="coerce").diff().abs() == 1
            dates = pd.Index(column) if years and counts.mean() > 0.5 else None
        else:
            dates = as_time_index(pd.Index(column))
            dates = dates if is_dated(dates) else None
        if dates is not None:
            others = np.arange(frame.shape[1]) != position
            return filled.iloc[:, others].set_axis(dates)
    return frame


def _floats(column: pd.Series, name: str) -> Array:
    dtype = column.dtype
    if types.is_numeric_dtype(dtype) and not types.is_complex_dtype(dtype):
        return column.to_numpy(dtype=float, na_value=np.nan)
    values = np.full(len(column), np.nan)
    for row, (value, missing) in enumerate(zip(column.tolist(), column.isna())):
        text = str(value).strip()
        if missing or text in ("", "<NA>", "None"):
            continue
        try:
            if "_" in text:  # Python reads 1_000, but no data file means it.
                raise ValueError(text)
            values[row] = float({"True": "1", "False": "0"}.get(text, text))
        except ValueError:
            cures = (cure for pattern, cure in _CURES if re.fullmatch(pattern, text))
            cure = next(cures, f"na_values=[{text!r}] if it marks a missing value")
            raise ValueError(
                f"Column {column.name!r} of {name} holds {text!r} at "
                f"{show(column.index[row])}, which is not a number. Drop the column, "
                f"or call read_csv with {cure}."
            ) from None
    return values


def flat_index(labels: Iterable[Hashable]) -> pd.Index:
    """An index in which a tuple is one label."""
    return pd.Index(list(labels), tupleize_cols=False)
