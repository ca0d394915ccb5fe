"""``Panel``: the series of several entities on one calendar, and the series beside them."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.design import lag_matrix
from ..core.linalg import Array
from ..core.records import stored_as
from ..exceptions import DataWarning, warn
from . import arguments, gaps
from .aliases import Label, Labels
from .dataset import Dataset
from .dates.calendar import Calendar
from .dates.labels import counts_rows, is_dated
from .dates.numbers import are_years
from .dates.reading import holds_dates
from .dates.spelling import Spelling
from .frames import as_pandas
from .long_frames import common_calendar, keyed, read_grid, some
from .tables import Table, require_bounded


@stored_as("panel")
@dataclass(frozen=True, eq=False)
class Panel:
    """Arrays indexed (entity, date, column), with NaN where a value is missing.

    A series that all entities share has a first axis of length one. ``exog`` starts
    ``exog_lags`` dates early. ``keys`` are the columns that held the entities and the dates.
    """

    y: Array
    exog: Array
    entities: pd.Index
    calendar: Calendar
    columns: pd.Index
    exog_columns: pd.Index
    spelling: Spelling
    keys: tuple[Hashable, ...]
    exog_lags: int = 0

    @cached_property
    def template(self) -> Dataset:
        """Zeros with the panel's labels, for whatever looks up names and dates."""
        rows = len(self.calendar.index)
        exog = np.zeros((rows, len(self.exog_columns)))
        return Dataset(
            np.zeros((rows, len(self.columns))),
            exog[:rows],
            self.calendar,
            self.columns,
            self.exog_columns,
            labelled=True,
            lenient=True,
            spelling=self.spelling,
            earlier_exog=exog[: self.exog_lags] if self.exog_lags else None,
        )

    @cached_property
    def regressors(self) -> Array:
        """Exog beside its lags."""
        return lag_matrix(self.exog, self.exog_lags + 1)

    def regressor_names(self, lags: int) -> list[str]:
        """The labels of exog and its lags, and then of the series' lags."""
        lagged = [f"L{lag + 1}.{name}" for lag in range(lags) for name in self.columns]
        return [*map(str, self.template.regressor_columns), *lagged]

    def place(self, entity: Label) -> int:
        """Where an entity stands."""
        if not isinstance(entity, Hashable) or entity not in self.entities:
            raise KeyError(f"{entity!r} is none of the entities {some(self.entities)}.")
        return int(self.entities.get_loc(entity))

    def span(self, entity: int) -> slice:
        """An entity's latest rows in which any gaps are short and few enough to fill."""
        missing = np.isnan(self.y[entity])
        exog = self.regressors[entity % len(self.exog)]
        lacks_exog = np.isnan(exog).any(axis=1)
        complete = np.flatnonzero(~(missing.any(axis=1) | lacks_exog))
        longest = gaps.LONGEST_MONTHLY if self.calendar.is_monthly else gaps.LONGEST
        is_break = np.diff(complete) > longest + 1
        is_break |= np.diff(lacks_exog.cumsum()[complete]) > 0
        starts = complete[np.flatnonzero(is_break).max(initial=-1) + 1 :]
        stop = int(complete[-1]) + 1
        lacking = missing[:stop][::-1].cumsum(axis=0)[::-1].max(axis=1)
        return slice(int(starts[lacking[starts] <= (stop - starts) / 5][0]), stop)

    def dataset(self, entity: int) -> Dataset:
        """An entity's ``span``, as a single model with ``missing="impute"`` holds it."""
        rows = self.span(entity)
        y = self.y[entity, rows]
        exog = self.exog[entity % len(self.exog), rows.start :]
        calendar = self.calendar[rows]
        filled = np.isnan(y)
        data = replace(
            self.template,
            y=y,
            exog=exog[self.exog_lags :][: len(y)],
            calendar=calendar,
            earlier_exog=exog[: self.exog_lags] if self.exog_lags else None,
        )
        if not filled.any():
            return data
        y = gaps.interpolated(y, y[:0], calendar, data.names)
        return replace(data, y=y, filled=filled, edge=y[:0])

    def long_frame(self, given: Any) -> pd.DataFrame | None:
        """A table with an index of (entity, date), if it goes by entity at all."""
        given = as_pandas(given)
        if not isinstance(given, pd.Series | pd.DataFrame):
            return None
        labels = [*given.index.names, *getattr(given, "columns", ())]
        if self.keys and set(self.keys) <= set(labels):
            return keyed(given, self.keys[0], self.keys[1:])
        index = given.index
        if index.nlevels == 1:
            return None
        if (
            not index.levels[0].isin(self.entities).all()
            and self.template.timeline.labels(index) is not None
            and len(index.levels[0]) > 1
        ):
            return None  # A year and its quarter.
        return keyed(given, None, None)

    def series(self, given: Any, name: str) -> tuple[Array, list[Hashable]]:
        """Columns by name, or other series by date or by entity and date; and their labels."""
        names = self.template.names
        if given is None:
            return self.y[:1, :, :0], []
        is_list = isinstance(given, list) and all(
            isinstance(x, Hashable) for x in given
        )
        if is_list or isinstance(given, Hashable):
            columns = arguments.positions(given, names, f"{name}, if not a Series")
            return shared_if_common(self.y[..., columns]), [names[j] for j in columns]
        if (frame := self.long_frame(given)) is None:
            return self._common(given, name)
        timeline = self.template.timeline
        grid = read_grid(frame, name, timeline.spelling)
        found = grid.entities.get_indexer(self.entities)
        if (found < 0).all():
            raise ValueError(
                f"{name} has the entities {some(grid.entities)}, and the data have "
                f"{some(self.entities)}. Give it an index of (entity, date) like theirs."
            )
        values = np.where(found[:, None, None] < 0, np.nan, grid.values[found])
        if not grid.dates.equals(self.calendar.index):
            wide = Table.dated(np.hstack(list(values)), grid.dates)
            if not is_dated(grid.dates):
                wide = replace(wide, labels=grid.dates)
            placed = timeline.aligned(wide, name)
            values = placed.reshape(len(placed), len(found), -1).swapaxes(0, 1)
        if (lacking := np.isnan(values).all(axis=(1, 2))).any():
            warn(f"{name} lacks {some(self.entities[lacking])}.", DataWarning)
        is_unnamed = isinstance(given, pd.Series) and given.name is None
        return shared_if_common(values), [name] if is_unnamed else list(grid.columns)

    def lacked_by(self, *others: Array | None) -> Array:
        """Marks the entities with data that one of these ``series`` lacks, as it has warned."""
        lacking = np.zeros(len(self.y), dtype=bool)
        for values in others:
            if values is not None and values.size:
                lacking |= np.isnan(values).all(axis=(1, 2))
        return lacking & np.any(np.isfinite(self.y).all(axis=2), axis=1)

    def dated_table(self, given: Any, name: str) -> Table:
        """A table that all entities share. Nothing is placed by position."""
        ours = self.calendar.index
        table = (
            None
            if isinstance(given, list)
            else self.template.timeline.read(given, name)
        )
        index = None if table is None else table.index
        if index is not None and not (is_dated(index) or are_years(index.to_numpy())):
            is_column = (
                counts_rows(index) and ours[0] != 0 or len(index) > 1.5 * len(ours)
            )
            index = None if is_dated(ours) or is_column else index
        if table is None or index is None:
            raise ValueError(
                f"{name} must be one Series or frame, with an index of dates if all entities "
                "share it, and else of (entity, date), as after set_index([entity, date])."
            )
        return table

    def _common(self, given: Any, name: str) -> tuple[Array, list[Hashable]]:
        table = self.dated_table(given, name)
        values = self.template.timeline.aligned(table, name, is_exog=name == "exog")
        labels = table.columns
        if labels is None:
            labels = pd.Index([name])
        require_bounded(values, self.calendar.index, labels, name)
        return values[None], list(labels)

    def one(self, given: Any, name: str) -> tuple[Array, Hashable]:
        """``series``, for an argument that takes a single one."""
        values, labels = self.series(given, name)
        if len(labels) != 1:
            raise ValueError(f"{name} must be one name or one Series, not {labels}.")
        return values, labels[0]


def is_common(values: Array) -> bool:
    """Whether the entities that have a value at a date all have the same one."""
    differ = np.fmax.reduce(values, axis=0) > np.fmin.reduce(values, axis=0)
    return not differ.any()


def shared_if_common(values: Array) -> Array:
    """One entity's series, if all have the very same."""
    is_same = np.array_equal(values[0], values[-1], equal_nan=True) and np.array_equal(
        values[1:], values[:-1], equal_nan=True
    )
    return values[:1] if is_same else values


def read_panel(data: Any, exog: Any, entity: Label, date: Labels, lags: int) -> Panel:
    """Check a user's long frame, and put it and exog on one calendar."""
    frame = keyed(data, entity, date)
    grid = read_grid(frame, "data", Spelling())
    calendar, places = common_calendar(grid)
    y = grid.values
    if (places < 0).any():
        y = np.where(places[:, None] < 0, np.nan, y[:, places])
    for label, column in zip(grid.columns, y[grid.present.sum(axis=1).argmax()].T):
        if holds_dates(label, column):
            raise ValueError(f"Column {label!r} of data looks like dates. Drop it.")
    keys = () if None in frame.index.names else tuple(frame.index.names)
    panel = Panel(
        y,
        y[:1, :, :0],
        grid.entities,
        calendar,
        grid.columns,
        grid.columns[:0],
        grid.spelling,
        keys,
    )
    if exog is None:
        if lags:
            raise ValueError("exog_lags needs exog, and none was given.")
        return panel
    if isinstance(exog, Hashable | list) or lags > y.shape[1] // 2:
        raise ValueError(
            "exog must be one Series or frame, and exog_lags at most half of the dates."
        )
    earlier = replace(calendar, index=calendar.span(-lags, lags + y.shape[1]))
    values, labels = replace(panel, calendar=earlier).series(exog, "exog")
    columns = pd.Index(labels, tupleize_cols=False)
    return replace(panel, exog=values, exog_columns=columns, exog_lags=lags)
