"""Recognising a panel, whose rows would otherwise be fitted as one long series."""

from __future__ import annotations

import re
from typing import NoReturn

import numpy as np
import pandas as pd
from pandas.api import types

from ...exceptions import DataWarning, warn
from .labels import is_dated, show
from .numbers import are_years, read_numbers
from .reading import as_numbers, is_part_of_year, names_time
from .text import look_like_dates

_ENTITY_NAME = re.compile(
    r"id|.*_id|.*code|entity|unit|group|firm|country|state|region"
)
_ONE_AT_A_TIME = (
    "A model has one country or firm, and would take the next one's first row to follow "
    "the last one's end. Use PanelVAR, or fit each on its own"
)


def _refuse(name: str, sign: str, cure: str) -> NoReturn:
    raise ValueError(f"{name} looks like a panel: {sign}. {_ONE_AT_A_TIME}{cure}")


def refuse_repeated_dates(index: pd.Index, name: str) -> None:
    """Refuse labels of which most come more than once."""
    if index.is_unique:
        return
    repeated = index[index.duplicated(keep=False) & index.notna()]
    if 2 * len(repeated) > len(index) and repeated.nunique() > 2:
        _refuse(
            name,
            f"its index repeats {show(repeated[0])}, and most other dates",
            ". If the rows are one country's, give each a date of its own.",
        )


def refuse_panel(frame: pd.DataFrame, name: str, is_sample: bool) -> None:
    """Refuse a table whose dates repeat by the groups in a level or a column."""
    index = frame.index
    if is_dated(index) and index.is_unique:
        return
    levels = 0 if index.nlevels == 1 and index.is_unique else index.nlevels
    keys = [pd.Series(index.get_level_values(i)) for i in range(levels)]
    keys += [column for _, column in frame.items() if _may_label(column)]
    dating = _dating([key.dropna() if key.hasnans else key for key in keys])
    times = [keys[i] for i in dating]
    if not times:
        for i, key in enumerate(keys):
            is_named = is_sample and _ENTITY_NAME.fullmatch(str(key.name).lower())
            if i >= levels and not (is_named and _is_numeric(key)):
                continue
            if 1 < key.nunique() == (key != key.shift()).sum() <= len(key) / 5:
                where = "The index" if i < levels else f"The column {key.name!r}"
                sign = f"{where} of {name} has runs of one label, as a panel does"
                warn(f"{sign}. {_ONE_AT_A_TIME}.", DataWarning)
        return
    if (
        any(key.is_unique for key in times)
        or np.sum((counts := _counts(times)) > 1) < 3
    ):
        return
    groups = {i: _counts([*times, x]) for i, x in enumerate(keys) if i not in dating}
    for i in sorted(groups, key=lambda i: (_is_numeric(keys[i]), -len(groups[i]))):
        is_entity = len(groups[i]) > len(counts)
        if i >= levels and _is_numeric(keys[i]):  # It may be a series.
            is_grid = groups[i].max() == 1 and keys[i].nunique() <= 1.2 * counts.max()
            is_entity = is_sample and is_grid
        if is_entity:
            _refuse_by(keys[i], name, i if i < levels else None, levels)


def _refuse_by(key: pd.Series, name: str, level: int | None, levels: int) -> NoReturn:
    first, second = key.dropna().drop_duplicates().tolist()[:2]
    where = "its index"
    select = f"xs({first!r}, level={level})" if levels > 1 else f"loc[{first!r}]"
    spread = f"unstack({level})" if levels > 1 else "pivot"
    if level is None:
        where = f"the column {key.name!r}"
        select = f"set_index({key.name!r}, append=True).xs({first!r}, level=-1)"
        spread = f"pivot(columns={key.name!r})"
    _refuse(
        name,
        f"its dates repeat for groups such as {first!r} and {second!r} in {where}",
        f", as with data.{select}. If the groups are the series of a long table, give each "
        f"its own column with {spread}.",
    )


def _is_numeric(key: pd.Series) -> bool:
    return bool(types.is_numeric_dtype(key.dtype))


def _may_label(column: pd.Series) -> bool:
    if types.is_float_dtype(column.dtype) and not names_time(column.name):
        return not np.modf(column.to_numpy(float, na_value=0))[0].any()
    return column.dtype != object or all(map(types.is_scalar, column))


def _counts(keys: list[pd.Series]) -> pd.Series:
    """How many rows have each combination of these keys."""
    return (
        pd.DataFrame(dict(enumerate(key.array for key in keys)))
        .astype(object)
        .value_counts()
    )


def _evidence(key: pd.Series) -> int:
    """How surely these are dates: 3 by type or name, 2 by their values, 1 if they count."""
    if _ENTITY_NAME.fullmatch(str(key.name).lower()) or is_part_of_year(key):
        return 0
    if names_time(key.name) or types.infer_dtype(key).startswith(("date", "period")):
        return 3
    values = as_numbers(key)
    if not np.isfinite(values).all():
        return 2 * look_like_dates(list(map(str, key.unique()[:99])))
    distinct = np.unique(values)
    if len(distinct) < 3:
        return 0
    if are_years(values) or distinct[0] > 1500 and read_numbers(distinct, None):
        return 2
    return int(len(distinct) > 4 and np.mean(np.abs(np.diff(values)) <= 1) > 0.8)


def _dating(keys: list[pd.Series]) -> list[int]:
    """The places of the keys that date the rows together."""
    evidence = [_evidence(key) for key in keys]
    if not any(evidence):
        return []
    main = max(range(len(keys)), key=lambda i: (evidence[i], keys[i].nunique()))
    years = as_numbers(keys[main])
    in_order = (np.diff(years) >= 0).all() or (np.diff(years) <= 0).all()

    def counts_within_years(key: pd.Series) -> bool:
        return bool(
            in_order
            and are_years(years)
            and not _ENTITY_NAME.fullmatch(str(key.name).lower())
            and types.is_integer_dtype(key.dtype)
            and key.max() in (2, 4, 10, 11, 12, 31, 52, 53, 365, 366)
        )

    return [
        i
        for i, key in enumerate(keys)
        if i == main
        or evidence[i] == 3
        or is_part_of_year(key)
        or counts_within_years(key)
    ]
