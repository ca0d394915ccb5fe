"""Finding the dates of a table: in its index, in a column, or in parts over several."""

from __future__ import annotations

import datetime
import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.api import types

from ...core.linalg import Array
from .labels import WEEKS, is_dated
from .misread import is_clock, names_clock
from .numbers import are_years, read_numbers
from .spelling import Spelling
from .text import MONTHS, Reading, parse_dates

_PART_NAME = re.compile(
    "(?P<year>year|yr|yyyy)|(?P<quarter>quarter|qtr|q)|(?P<month>month|mon|mo|mm)|(?P<day>day|dd)"
)
_DATE_NAME = re.compile(
    r"(.*[_ .]|sas|cal|[qm])?(date|period|quarter|month|year)s?(_id)?"
    r"|yyyy\w*|yr|qtr|y[qm]|year_?(month|mon|quarter|qtr)|time|obs|unnamed: 0"
)
_PART_TEXT = re.compile(
    rf"[qmhsw]\d\d?|({'|'.join(MONTHS)})(uary|ruary|ch|il|e|y|ust|t?ember|ober)?"
)


def names_time(label: Hashable) -> bool:
    """Whether this is a usual name for dates, or for a part of them."""
    name = str(label).strip().lower()
    return bool(_part(name) or _DATE_NAME.fullmatch(name)) or names_clock(name)


def is_part_of_year(values: pd.Series) -> bool:
    """Whether these are words such as Q1, M01 or January."""
    words = [] if types.is_numeric_dtype(values.dtype) else values.dropna().unique()
    return bool(len(words)) and all(_PART_TEXT.fullmatch(str(x).lower()) for x in words)


def read_labels(index: pd.Index, spelling: Spelling) -> Reading | None:
    """The labels as dates, periods or numbers; None if they are none of these."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return index, spelling
    if not len(index):
        return None
    if isinstance(index, pd.MultiIndex):
        parts = index.to_frame(index=False, allow_duplicates=True).set_axis(
            index.names, axis=1
        )
        for level in range(index.nlevels):
            if _is_one_entity(parts, level):
                return read_labels(index.droplevel(level), spelling)
        return _joined(parts, spelling)
    if isinstance(index, pd.RangeIndex) and (
        spelling.numbers is None or not index.start
    ):
        return index, spelling
    found = _read_flat(index, spelling)
    return found and (found[0].rename(index.name), found[1])


def _is_one_entity(parts: pd.DataFrame, level: int) -> bool:
    """Whether a level of an index has one value, which is no part of the dates."""
    values = parts.iloc[:, level]
    if (
        parts.shape[1] < 2
        or values.nunique(dropna=False) > 1
        or names_time(values.name)
    ):
        return False
    is_date = [
        types.infer_dtype(x).startswith(("date", "period")) for _, x in parts.items()
    ]
    if any(is_date):
        return not is_date[level]
    text = str(values.iloc[0]).removesuffix(".0")
    if re.search(r"(?<!\d)(1[6-9]|2[01])\d\d(?!\d)", text):
        return False
    may_be_part = re.fullmatch(r"[0-3]?\d", text) or is_part_of_year(values)
    return not (may_be_part and level and (values.name is None or len(values) < 32))


def _read_flat(index: pd.Index, spelling: Spelling) -> Reading | None:
    values = index.dropna().tolist()
    if all(isinstance(value, str) for value in values):
        if str(index.name).lower() == "sasdate" and spelling.day_first is None:
            spelling = replace(spelling, day_first=False)
        return parse_dates([str(value) for value in index], spelling)
    for kind, convert in (
        (pd.Period, pd.PeriodIndex),
        (datetime.date, pd.DatetimeIndex),
        (int | float, pd.Index),
    ):
        if all(isinstance(value, kind) for value in values):
            try:
                labels = convert([None if pd.isna(v) else v for v in index])
            except (TypeError, ValueError):
                raise ValueError(
                    "The dates mix time zones or frequencies, or lie out of range. Give "
                    "them one kind, as with pd.to_datetime(dates, utc=True)."
                ) from None
            if is_dated(labels) or labels.hasnans:
                return labels, spelling
            return _from_numbers(labels.to_numpy(float), spelling) or (labels, spelling)
    return None


def _from_numbers(values: Array, spelling: Spelling) -> Reading | None:
    found = read_numbers(values, spelling.numbers)
    return found and (found[0], replace(spelling, numbers=found[1]))


def _part(label: Hashable) -> str | None:
    found = _PART_NAME.fullmatch(str(label).strip().lower())
    return found.lastgroup if found else None


def as_numbers(column: pd.Series) -> Array:
    """A column as floats, with NaN for text."""
    if not types.is_numeric_dtype(column.dtype):
        column = pd.to_numeric(column.astype(str), errors="coerce")
    return column.to_numpy(dtype=float, na_value=np.nan)


def _joined(parts: pd.DataFrame, spelling: Spelling) -> Reading | None:
    """Dates from a year and a quarter or month, and perhaps a day."""
    columns = [column for _, column in parts.items()]
    years = [i for i, column in enumerate(columns) if are_years(as_numbers(column))]
    if len(years) != 1 or len(columns) > 3 or parts.isna().any(axis=None):
        return None
    year = columns.pop(years[0])
    if re.search("week|wk", str(columns[0].name).lower()) and types.is_numeric_dtype(
        columns[0].dtype
    ):
        raise ValueError(f"The index has a year and {columns[0].name!r}. {WEEKS}.")
    columns.sort(key=lambda column: _part(column.name) == "day")
    mark = {"quarter": "Q", "month": "M"}.get(_part(columns[0].name) or "", ":")
    if len(columns) == 2 or np.isnan(as_numbers(columns[0])).any():
        mark = "-"
    texts = ([str(v).removesuffix(".0") for v in column] for column in (year, *columns))
    return parse_dates([mark.join(row) for row in zip(*texts)], spelling)


def are_plain_series(
    labels: list[Hashable], values: Array, spelling: Spelling, is_sample: bool
) -> bool:
    """A quick test that spares most tables of floats the search for columns of dates."""
    if spelling.columns or not len(values) or not np.isfinite(values).all():
        return False
    if (
        any(map(names_time, labels))
        or is_sample
        and (values == values.round()).all(axis=0).any()
    ):
        return False
    gaps = values[1:] - values[:-1]
    one_way = (gaps > 0).all(axis=0) | (gaps < 0).all(axis=0)
    return not any(read_numbers(x, None) or is_clock(x) for x in values.T[one_way])


def date_columns(
    frame: pd.DataFrame, spelling: Spelling, is_sample: bool
) -> tuple[list[int], Reading] | None:
    """The positions of the columns that date the rows, and what they say."""
    for numeric in (False, True):
        if numeric and (found := _in_parts(frame, spelling)):
            return found
        for position, (_, column) in enumerate(frame.items()):
            if types.is_numeric_dtype(column.dtype) and not numeric:
                continue
            if numeric:
                reading = _numbered(column, frame, spelling, is_sample)
            else:
                reading = _written(column, spelling)
            if reading is not None:
                return [position], reading
    return None


def _written(column: pd.Series, spelling: Spelling) -> Reading | None:
    is_text = not types.infer_dtype(column).startswith(("date", "period"))
    if is_text and np.isfinite(as_numbers(column)).mean() > 0.5:
        return None
    if is_text and column.astype(str).str.fullmatch(r"\d+,\d+").any():
        return None
    found = read_labels(pd.Index(column), spelling)
    return found if found and is_dated(found[0]) else None


def _in_parts(
    frame: pd.DataFrame, spelling: Spelling
) -> tuple[list[int], Reading] | None:
    named = {_part(label): i for i, label in enumerate(frame.columns)}
    used = [named[key] for key in ("year", "month", "day") if key in named]
    if "month" not in named:
        used = [named[key] for key in ("year", "quarter") if key in named]
    if "year" not in named or len(used) < 2 or is_dated(frame.index):
        return None
    if (as_numbers(frame.iloc[:, used[1]]) % 1 > 0).any():  # A series named q.
        return None
    found = _joined(frame.iloc[:, used], spelling)
    return (used, found) if found and is_dated(found[0]) else None


def _numbered(
    column: pd.Series, frame: pd.DataFrame, spelling: Spelling, is_sample: bool
) -> Reading | None:
    """A column of numbers that are dates, or that count the rows under a name for dates.

    Beside the sample, years with a fraction may be a trend, so the name must say more.
    """
    name = str(column.name).strip().lower()
    is_usual = column.name in spelling.columns
    is_named = is_usual or bool(_DATE_NAME.fullmatch(name))
    values = as_numbers(column)
    known = values[np.isfinite(values)]
    if 2 * len(known) <= len(values) or not (is_named or _may_be_dates(known)):
        return None
    is_free = frame.shape[1] > 1 and not is_dated(frame.index)
    if not is_usual:
        spelling = replace(spelling, numbers=None)
    found = _from_numbers(known, spelling)
    if found and (is_sample or is_free):
        may_trend = str(found[1].numbers).startswith("decimal") and not is_usual
        if is_sample or not may_trend or is_named and name != "time":
            dates = pd.Series(found[0], np.flatnonzero(np.isfinite(values)))
            return pd.Index(dates.reindex(range(len(values))), name=column.name), found[
                1
            ]
    counts = np.mean(np.abs(np.diff(values, prepend=np.nan)) == 1) > 0.5
    is_whole = not (known % 1).any()
    if (
        name in ("year", "date", "index")
        and counts
        and (is_whole or is_free)
        or is_free
        and (is_usual or is_sample and is_named and counts)
    ):
        whole = len(known) == len(values) and is_whole
        return pd.Index(
            values.astype(int) if whole else values, name=column.name
        ), spelling
    return None


def _may_be_dates(values: Array) -> bool:
    """A quick test that spares most series the rest."""
    gaps = np.diff(values)
    return len(values) > 4 and bool((gaps > 0).all() or (gaps < 0).all())


def holds_dates(label: Hashable, values: Array) -> bool:
    """Whether a column of the sample that is left over is dates, or a part of them."""
    name = str(label).strip().lower()
    known = values[np.isfinite(values)]
    if 2 * len(known) <= len(values):
        return False
    if _may_be_dates(known) and read_numbers(known, None):
        return True
    if not _DATE_NAME.fullmatch(name):
        return False
    gaps = np.diff(known)
    is_whole = not (known % 1).any()
    cycles = is_whole and known.min() >= 1 and known.max() <= 31 and _part(name)
    one_way = (gaps >= 0).all() or (gaps <= 0).all()
    is_coded = is_clock(known) or is_whole and name == "date"
    counts = one_way and (is_whole or "date" in name)
    return bool(cycles or is_coded or counts or are_years(known))
