"""From whatever a user passes to a frame of floats with time labels."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api import types

from ..core.limits import MAX_SERIES
from ..core.linalg import Array
from ..exceptions import DataWarning, warn
from .aliases import Data
from .dates.labels import is_dated, show
from .dates.misread import conversion, is_clock, names_clock, refuse_misread
from .dates.numbers import are_years
from .dates.panels import refuse_panel, refuse_repeated_dates
from .dates.reading import (
    are_plain_series,
    date_columns,
    holds_dates,
    is_part_of_year,
    names_time,
    read_labels,
)
from .dates.spelling import Spelling
from .dates.text import look_like_dates
from .frames import as_pandas

# Fourth moments of such numbers, and their ratios, still fit in a float.
LARGEST = 1e50
_READ_CSV = "Drop the column, or call read_csv with "
_WITH_ITS_PART = (
    "Make the year and its quarter or month the index, as with set_index(['year', 'period']), "
    "and drop any rows of annual averages"
)
_CURES = (
    (
        r"[-+]?\d{1,3}(,\d{3})+(\.\d*)?",
        _READ_CSV + "thousands=',' (decimal=',' if it is a decimal)",
    ),
    (r"[-+]?[\d. ]*\d,\d+", _READ_CSV + "decimal=','"),
    (r".*\d\s*%", _READ_CSV + "converters= to strip the % sign"),
    (
        r"[-+]?\d*\.?\d+\s*(\(?[a-zA-Z]{1,3}\)?|\*+)",
        "Strip the flag from the value, as with str.extract(r'(-?[\\d.]+)')",
    ),
)


@dataclass(frozen=True, eq=False)
class Table:
    """Floats, with what the user's labels say.

    Attributes
    ----------
    index : Index or None
        The rows' dates or numbers, if they have any.
    columns : Index or None
        The columns' names, if they have any.
    labels : Index or None
        The frame's own row labels, unless they are dates.
    kept : ndarray
        Marks which of the user's rows these are. Rows with neither date nor values
        are dropped.
    adds_up : bool
        Whether the values may be shocks or flows, as regimes may not.
    """

    values: Array
    index: pd.Index | None
    columns: pd.Index | None
    labels: pd.Index | None
    kept: Array
    spelling: Spelling
    adds_up: bool = True

    @classmethod
    def dated(cls, values: Array, index: pd.Index | None = None) -> Table:
        """Columns without names, on these dates if any."""
        return cls(
            values, index, None, None, np.ones(len(values), dtype=bool), Spelling()
        )


def read_table(
    data: Data, name: str, like: Spelling | None = None, dated: bool = False
) -> Table:
    """Copy a frame, a series, an array or nested lists into a ``Table``.

    ``like`` is how the sample's dates were spelt; None if this is the sample. ``dated``
    says that its dates are given apart.
    """
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = pd.DataFrame(data)
    # The rows of other libraries' tables have no labels, so they go as an array's do.
    indexed = isinstance(data, pd.DataFrame | pd.Series | dict)
    data = as_pandas(data)
    named = isinstance(data, pd.DataFrame | dict) or (
        isinstance(data, pd.Series) and data.name is not None
    )
    frame = _as_frame(data, name)
    _refuse_other_separator(frame, name)
    labels = frame.index if indexed and not is_dated(frame.index) else None
    spelling = like or Spelling()
    kept = np.ones(len(frame), dtype=bool)
    values = frame.to_numpy()
    is_plain = values.dtype == np.float64 and are_plain_series(
        frame.columns.tolist(), values, spelling, like is None
    )
    if not is_plain or frame.index.nlevels > 1 or frame.index.has_duplicates:
        refuse_panel(frame, name, like is None)
    if not is_plain:
        _refuse_second_header(frame, name)
        frame, kept, spelling = _dated_by_columns(frame, like)
    if frame.empty:
        raise ValueError(f"{name} is empty: its shape is {frame.shape}.")
    index = None
    if spelling.columns:
        index = frame.index
    elif indexed and (found := read_labels(frame.index, spelling)):
        index, spelling = found
        labels = None if is_dated(index) else labels
    elif (
        indexed and not dated and look_like_dates([str(label) for label in frame.index])
    ):
        warn(
            f"The index of {name} looks like dates, as in {frame.index[0]!r}, but cannot "
            "be read. Its rows are taken to run from oldest to newest, with none skipped. "
            "Convert it with pd.to_datetime(index, format=...).",
            DataWarning,
        )
    if index is not None and like is not None:
        _check_beside_sample(index, name, like)
    values = np.array(values, order="C") if is_plain else _values(frame, name)
    if like is None and not is_plain:
        _require_series(frame, values, name, is_dated(index))
    if not (is_plain or is_dated(index) or dated):
        _warn_of_clocks(frame, values, name)
    columns = frame.columns if named else None
    if labels is not None and not kept.all():
        labels = labels[kept]
    return Table(values, index, columns, labels, kept, spelling)


def _check_beside_sample(index: pd.Index, name: str, like: Spelling) -> None:
    """Check the labels of a table other than the sample, whose own ``read_data`` checks."""
    if is_dated(index):
        refuse_repeated_dates(index, name)
        refuse_misread(index, name, like.per_year == 2)
    elif (
        like.per_year is not None
        and index.is_monotonic_decreasing
        and is_clock(numbers := index.to_numpy(float))
    ):
        warn(
            f"The index of {name} looks like dates from newest to oldest, as in {index[0]}, "
            f"but is not read, so the rows go by position. {conversion(numbers)}.",
            DataWarning,
        )


def _as_frame(data: Data, name: str) -> pd.DataFrame:
    try:
        frame: pd.DataFrame = data if type(data) is pd.DataFrame else pd.DataFrame(data)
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
    return frame


def _refuse_other_separator(frame: pd.DataFrame, name: str) -> None:
    """Refuse a file whose header and rows were not split where they should have been."""
    marks = r"[;\t|]" if frame.shape[1] > 1 else r"[;\t|]| (?!.*[;\t|])"
    for label in [*frame.index.names, *frame.columns.tolist()] if len(frame) else ():
        if isinstance(label, str) and (mark := re.search(marks, label)):
            index = frame.index[-1]
            cells = [*(index if isinstance(index, tuple) else [index]), *frame.iloc[-1]]
            row = ",".join(map(str, cells))
            if _is_spaced(label, row) if mark[0] == " " else mark[0] in row:
                sep = {"\t": '"\\t"', " ": 'r"\\s+"'}.get(mark[0], f'"{mark[0]}"')
                decimal = ', decimal=","' * bool(re.search(r"[;\t| ]-?\d+,\d", row))
                raise ValueError(
                    f"{name} has {label[:60]!r} for one name, so its file was not split into "
                    f"columns. Call read_csv with sep={sep}{decimal}."
                )


def _is_spaced(header: str, row: str) -> bool:
    """Whether a row has a label, and then a number under each further word of its header."""
    first, *names = header.split() or [""]
    cells = row.split()[1:]
    are_numbers = all(re.fullmatch(r"-?\d+([.,]\d+)?", cell) for cell in cells)
    is_header = (
        names_time(first) or sum("," in cell or "." in cell for cell in cells) > 1
    )
    return 0 < len(names) == len(cells) and are_numbers and is_header


def _refuse_second_header(frame: pd.DataFrame, name: str) -> None:
    if len(frame) > 2 and not any(map(types.is_numeric_dtype, frame.dtypes)):
        first, second = (
            pd.to_numeric(frame.iloc[i].astype(str), errors="coerce") for i in (0, 2)
        )
        words = [x for x in frame.iloc[0] if re.search(r"[^\W\d]{4}|%", str(x))]
        if words and first.isna().all() and second.notna().any():
            raise ValueError(
                f"The first row of {name} holds text, such as {words[-1]!r}. If it is a "
                "second header row, pass skiprows=[1] to read_csv; if it is the header, skip the "
                "lines above it."
            )


def _dated_by_columns(
    frame: pd.DataFrame, like: Spelling | None
) -> tuple[pd.DataFrame, Array, Spelling]:
    """The frame with any columns of dates as its index, and without its blank lines."""
    spelling = like or Spelling()
    filled = frame.notna().to_numpy().any(axis=1)
    found = None
    if filled.any():
        rows = frame if filled.all() else frame[filled]
        found = date_columns(rows, spelling, like is None)
    if found is not None:
        used, (dates, spelling) = found
        others = np.delete(np.arange(frame.shape[1]), used)
        spelling = replace(spelling, columns=tuple(frame.columns[used]))
        return rows.iloc[:, others].set_axis(dates), filled, spelling
    kept = np.ones(len(frame), dtype=bool)
    if not isinstance(frame.index, pd.MultiIndex) and frame.index.hasnans:
        kept = frame.index.notna() | filled
        frame = frame[kept]
    if spelling.columns and str(spelling.numbers).endswith("days"):
        spelling = replace(spelling, numbers=None)  # Row numbers would pass for these.
    return frame, kept, replace(spelling, columns=())


def _require_series(frame: pd.DataFrame, values: Array, name: str, dated: bool) -> None:
    columns = zip(frame.columns, values.T)
    for label, column in sorted(columns, key=lambda pair: not names_clock(pair[0])):
        known = column[np.isfinite(column)]
        is_coded = names_clock(label) and is_clock(known, label)
        if is_coded or holds_dates(label, column):
            cure = (
                "Convert it with pd.to_datetime, and make it the index with set_index"
            )
            if dated and frame.index.has_duplicates and "hour" in str(label).lower():
                cure = (
                    f'Make the index pd.to_datetime(dates) + pd.to_timedelta(data[{label!r}], "h")'
                    ", and drop both columns"
                )
            elif dated:
                cure = "The rows are dated already: drop it"
            elif is_coded or is_clock(known):
                cure = f"{conversion(known)}, and drop the column"
            elif are_years(known) and 2 * len(set(known)) < len(known) + 3:
                cure = _WITH_ITS_PART
            raise ValueError(
                f"Column {label!r} of {name} looks like dates, as in {known[-1]:.15g}, and "
                f"cannot be a series. {cure}. If it is a series, rename it."
            )


def _warn_of_clocks(frame: pd.DataFrame, values: Array, name: str) -> None:
    """Warn of a column that may hold the dates of a table that has no others."""
    for label, column in zip(frame.columns, values.T):
        known = column[np.isfinite(column)]
        # A count that rises under such a name may well be a trend.
        if is_clock(known) or is_clock(known, label) and (np.diff(known) < 0).all():
            warn(
                f"Column {label!r} of {name} looks like dates, as in {known[-1]:.15g}, but is "
                f"taken for a series, and does not order the rows. {conversion(known)}, and "
                "drop the column.",
                DataWarning,
            )


def _values(frame: pd.DataFrame, name: str) -> Array:
    if all(dtype == np.float64 for dtype in frame.dtypes):
        return np.array(frame.to_numpy(), order="C")
    return np.column_stack([_floats(column, name) for _, column in frame.items()])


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
            raise ValueError(
                f"Column {column.name!r} of {name} holds {text!r} at "
                f"{show(column.index[row])}, which is not a number. "
                f"{_cure(column, text)}."
            ) from None
    return values


def _cure(column: pd.Series, text: str) -> str:
    texts = column.dropna().astype(str)
    has_numbers = pd.to_numeric(texts, errors="coerce").notna().any()
    for pattern, cure in _CURES:
        if re.fullmatch(pattern, text):
            return cure
    if is_part_of_year(column) and not is_dated(column.index):
        return _WITH_ITS_PART
    if not has_numbers and look_like_dates(texts.tolist()):
        return "It looks like dates: drop it, or convert it and use set_index"
    if has_numbers:
        return f"{_READ_CSV}na_values=[{text!r}] if it marks a missing value"
    if 1 < texts.nunique() <= len(texts) / 5 and not is_dated(column.index):
        return "If it names the countries or firms of a panel, select one. Then drop it"
    return "Drop the column"


def require_finite(
    values: Array, index: pd.Index, columns: pd.Index, name: str, cure: str = ""
) -> None:
    """Refuse a missing, infinite or huge value. ``cure`` is more advice on a gap."""
    is_usable = np.abs(values) <= LARGEST
    if not is_usable.all():
        row, column = np.argwhere(~is_usable)[0]
        value = values[row, column]
        what = f"{value:g}"
        advice = f"Values must be finite and within {LARGEST:g}."
        if np.isnan(value):
            what = "a missing value (NaN)"
            advice = (
                f"Lags cannot cross a gap: fill it, or use the rows on one side.{cure}"
            )
        raise ValueError(
            f"Column {columns[column]!r} of {name} has {what} at {show(index[row])}. "
            f"{advice}"
        )


def require_bounded(
    values: Array, index: pd.Index, columns: pd.Index, name: str
) -> None:
    """Refuse an infinite or huge value."""
    require_finite(np.where(np.isnan(values), 0, values), index, columns, name)


def unused_name(name: Hashable, taken: Sequence[Hashable]) -> Hashable:
    """This name, in as many brackets as it takes to be none of those."""
    return unused_name(f"({name})", taken) if name in taken else name


def flat_index(labels: Iterable[Hashable]) -> pd.Index:
    """An index in which a tuple is one label."""
    return pd.Index(list(labels), tupleize_cols=False)
