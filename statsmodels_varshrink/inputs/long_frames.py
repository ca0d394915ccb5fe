"""Long frames, with a row for each entity and date."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api import types

from ..core.limits import check_size
from ..core.linalg import Array
from . import arguments
from .aliases import Label, Labels
from .dates.calendar import Calendar
from .dates.labels import is_dated, show, ticks
from .dates.misread import refuse_misread
from .dates.numbers import are_years
from .dates.reading import names_time, read_labels
from .dates.spelling import Spelling
from .frames import as_pandas
from .tables import LARGEST


class Grid(NamedTuple):
    """A long frame as an array (entity, date, column), on the dates that it has."""

    values: Array
    present: Array
    entities: pd.Index
    dates: pd.Index
    columns: pd.Index
    spelling: Spelling


def some(labels: Iterable[Hashable]) -> str:
    """The first few labels, for a message."""
    names = [repr(arguments.plain(label)) for label in labels]
    return ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)


def keyed(data: Any, entity: Label, date: Labels) -> pd.DataFrame:
    """The frame with the entity, and then the date or its parts, as its index."""
    frame = as_pandas(data)
    frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
    is_frame = isinstance(frame, pd.DataFrame)
    if is_frame and (entity is not None or date is not None):
        keys = [entity] * (entity is not None)
        keys += [] if date is None else arguments.listed(date, "date")
        levels = [name for name in frame.index.names if name is not None]
        for key in keys:
            if not isinstance(key, Hashable) or key not in [*frame.columns, *levels]:
                raise ValueError(
                    f"entity and date name columns or index levels, and {key!r} is none of "
                    f"{[*levels, *frame.columns]}."
                )
        frame = frame.set_index([key for key in keys if key not in levels], append=True)
        named = [frame.index.names.index(key) for key in keys]
        rest = [i for i in range(frame.index.nlevels) if i not in named]
        rest *= entity is None or date is None
        order = rest + named if entity is None else named + rest
        frame.index = pd.MultiIndex.from_arrays(
            [frame.index.get_level_values(i) for i in order]
        )
    if not is_frame or frame.index.nlevels < 2:
        raise ValueError(
            "data must be a long frame with an index of (entity, date), or with those two "
            "columns named, as in PanelVAR(data, entity='country', date='year')."
        )
    return frame


def _looks_dated(level: pd.Index) -> bool:
    is_years = types.is_numeric_dtype(level.dtype) and are_years(level.to_numpy(float))
    return is_dated(level) or is_years or names_time(level.name)


def _distinct(index: pd.MultiIndex, levels: range) -> tuple[Array, pd.Index]:
    """Each row's number among the distinct labels of these levels, and those labels."""
    if len(levels) > 1:
        codes, labels = index.droplevel(0).factorize()
        return codes, labels.set_names(index.names[1:])
    codes = index.codes[levels[0]]
    used = np.bincount(codes) > 0
    return (used.cumsum() - 1)[codes], index.levels[levels[0]][: len(used)][used]


def _in_order(codes: Array, labels: pd.Index) -> tuple[Array, pd.Index]:
    if labels.is_monotonic_increasing and labels.is_unique:
        return codes, labels
    ordered = labels.unique()
    with suppress(TypeError):
        ordered = ordered.sort_values()
    return ordered.get_indexer(labels)[codes], ordered


def _floats(frame: pd.DataFrame, name: str) -> Array:
    if frame.columns.has_duplicates or frame.empty:
        raise ValueError(f"{name} needs rows, and series with different names.")
    values = np.empty(frame.shape)
    for j, (label, column) in enumerate(frame.items()):
        try:
            if column.dtype.kind in "mMc":
                raise TypeError
            values[:, j] = column.to_numpy(float, na_value=np.nan)
        except (TypeError, ValueError):
            raise ValueError(
                f"Column {label!r} of {name} is not numbers. Drop it, or convert it with "
                "pd.to_numeric(column, errors='coerce')."
            ) from None
    for row, j in np.argwhere(np.abs(values) > LARGEST):
        raise ValueError(
            f"Column {frame.columns[j]!r} of {name} has {values[row, j]:g} at "
            f"({', '.join(map(show, frame.index[row]))}). Write NaN where a value is missing."
        )
    return values


def read_grid(frame: pd.DataFrame, name: str, like: Spelling) -> Grid:
    """Check a frame that has an index of (entity, date), and put its values in an array."""
    if (unlabelled := np.min(frame.index.codes, axis=0) < 0).any():
        for row in np.flatnonzero(unlabelled & frame.notna().any(axis=1)):
            raise ValueError(
                f"Row {row} of {name} has values, but no entity or no date. Fill it in."
            )
        frame = frame[~unlabelled]
    values = _floats(frame, name)
    rows, entities = _in_order(*_distinct(frame.index, range(1)))
    places, labels = _distinct(frame.index, range(1, frame.index.nlevels))
    is_swapped = (
        labels.nlevels == 1 and _looks_dated(entities) and not _looks_dated(labels)
    )
    # Firms' numbers may look like years, so those alone do not decide beside a named level.
    if is_swapped and (
        is_dated(entities) or names_time(entities.name) or labels.name is None
    ):
        raise ValueError(
            f"{name} seems to have its dates first and its entities second. Use "
            "swaplevel(), or exchange entity= and date=."
        )
    found = None
    with suppress(ValueError):
        found = read_labels(labels, like)
    if found is None or found[0].hasnans:
        owners = (entities[rows[np.argmax(places == i)]] for i in (0, len(labels) - 1))
        raise ValueError(
            f"The dates of {name} cannot be read, or mix frequencies: they include "
            f"{labels[0]!r} and {labels[-1]!r}, in {some(dict.fromkeys(owners))}. Give them "
            "one form, as with pd.to_datetime or pd.PeriodIndex."
        )
    places, dates = _in_order(places, found[0])
    shape = len(entities), len(dates)
    check_size(name, *shape, values.shape[1], cure="Use fewer entities or series.")
    cells = rows * len(dates) + places
    counts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
    for i, t in np.argwhere(counts > 1):
        raise ValueError(
            f"{name} has {counts[i, t]} rows for {some([entities[i]])} at {show(dates[t])}. "
            "Keep one for each entity and date, as with data[~data.index.duplicated()]."
        )
    grid = np.full((*shape, values.shape[1]), np.nan)
    grid[rows, places] = values
    return Grid(grid, counts > 0, entities, dates, frame.columns, found[1])


def common_calendar(grid: Grid) -> tuple[Calendar, Array]:
    """The calendar of all entities, with any dates that it skips; and each one's place or -1."""
    if len(grid.dates) < 3:
        raise ValueError(f"data has {len(grid.dates)} dates, too few for any lags.")
    calendar = Calendar.infer(grid.dates)
    _require_one_frequency(grid, ticks(grid.dates, calendar.unit))
    refuse_misread(grid.dates, "data")
    calendar, places = calendar.unbroken()
    calendar.require_regular("data")
    return calendar, places


def _require_one_frequency(grid: Grid, times: Array) -> None:
    """Refuse entities whose rows are all further apart than the panel's dates."""
    if grid.present.all():
        return
    rows, places = np.nonzero(grid.present)
    same = rows[1:] == rows[:-1]
    owners = rows[1:][same]
    gaps = np.diff(times[places])[same]
    steps = np.full(len(grid.entities), np.inf)
    np.minimum.at(steps, owners, gaps)
    regular = np.bincount(owners, gaps < 1.2 * steps[owners], len(steps))
    is_regular = (regular > 2) & (2 * regular > grid.present.sum(axis=1))
    coarse = is_regular & (steps > 1.5 * np.diff(times).min())
    if not coarse.any():
        return
    first = grid.present[coarse.argmax()]
    sign = f"{some(grid.entities[coarse])} go from " + " to ".join(
        map(show, grid.dates[first][:2])
    )
    if steps[coarse].max() > 1.5 * steps.min():
        raise ValueError(
            f"data mixes frequencies: the rows of {sign}, and those of "
            f"{some([grid.entities[steps.argmin()]])} are closer. Resample all entities to one."
        )
    raise ValueError(
        f"The entities date their periods differently: the rows of {sign}, and others fall "
        f"between such dates, as {show(grid.dates[~first][0])} does. Convert the dates with "
        "to_period, as in dates.dt.to_period('Q')."
    )
