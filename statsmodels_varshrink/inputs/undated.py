"""A table without dates on the rows: by its labels, or by position.

Where both readings are possible and differ, the labels win unless they only count the
rows, as those of ``pd.Series(values)`` do.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.linalg import Array
from ..exceptions import DataWarning, warn
from .dates.calendar import Calendar
from .dates.labels import counts_rows, is_dated, show, ticks
from .dates.source import Source, comparable
from .tables import Table


@dataclass(frozen=True, eq=False)
class Undated:
    """A table, and the ``rows`` that it is wanted on, which ``calendar`` labels."""

    table: Table
    name: str
    rows: range
    calendar: Calendar
    source: Source
    is_exog: bool

    def entries(self, is_sample: bool, may_list: bool) -> Array | None:
        """The table's entry for each row, or -1; None if nothing says which.

        With ``may_list``, a table as long as the rows may simply list them.
        """
        source = self.source
        length = len(self.table.values)
        by_position = source.positions(length, self.rows.start, len(self.rows))
        if is_sample and len(source.order) < source.first + len(self.rows):
            by_position = None  # Rows have been appended.
        follows = is_sample and by_position is not None
        if follows and self._has_frames_labels():
            return by_position
        is_listed = may_list and length == len(self.rows) and not follows
        if is_listed:
            by_position = np.arange(length)
        by_label, numbered = self._by_label()
        if by_position is None:
            return by_label
        if by_label is None or (by_label < 0).all():
            if (
                numbered
                and source.labels is not None
                and not counts_rows(self.table.index)
            ):
                return by_label
            if is_listed and source.is_reversed and length > 1:
                warn(
                    f"The data came newest first, but {self.name} has no dates and is not as "
                    "long as they were, so it is read oldest first. Give it dates.",
                    DataWarning,
                )
            return by_position
        is_array = source.labels is None and is_sample
        if is_array or np.array_equal(by_label, by_position):
            return by_position
        return self._settle(by_label, by_position, numbered)

    def _has_frames_labels(self) -> bool:
        table = self.table
        if table.labels is None or self.source.labels is None or table.spelling.columns:
            return False
        return bool(comparable(table.labels).equals(self.source.labels))

    def _by_label(self) -> tuple[Array | None, bool]:
        """The entries by the rows' own numbers, if so; or else by the frame's labels."""
        table = self.table
        found = None
        if not (
            table.index is None
            or is_dated(table.index)
            or is_dated(self.calendar.index)
        ):
            found = self._by_number(table.index)
            if (found >= 0).any() or table.spelling.columns:
                return found, True
        if table.labels is not None:
            other = self.source.find(table.labels, self.rows.start, len(self.rows))
            if other is not None and (other >= 0).any():
                return other, False
        return found, found is not None

    def _by_number(self, index: pd.Index) -> Array:
        theirs = pd.Index(ticks(index, "number").round(6))
        ours = ticks(self.calendar.index, "number").round(6)
        for label in index[theirs.duplicated()]:
            raise ValueError(f"The index of {self.name} repeats {label}. Drop one row.")
        between = (ours[0] < theirs) & (theirs < ours[-1]) & ~theirs.isin(ours)
        between &= ~np.isnan(self.table.values).all(axis=1)
        # Data that take every third row of a frame may take its exog likewise.
        if between.any() and not (self.is_exog and self.calendar.step > 1):
            raise ValueError(
                f"{self.name} has a value at {index[between][0]}, between two of the data's "
                "rows. Sum or average it to their frequency first."
            )
        return theirs.get_indexer(ours)

    def _settle(self, by_label: Array, by_position: Array, numbered: bool) -> Array:
        theirs = self.table.index if numbered else self.table.labels
        assert theirs is not None
        same_rows = set(by_label) == set(by_position)
        is_text = comparable(theirs).dtype == object
        if not counts_rows(theirs) and (numbered or same_rows or is_text):
            return by_label
        if numbered:
            use_labels = same_rows or len(theirs) != len(self.rows)
        else:
            use_labels = same_rows and not self.is_exog
        row = int(np.flatnonzero((by_label != by_position) & (by_label >= 0))[0])
        readings = [
            f"by {how}, the row {show(self.calendar.index[row])} gets its entry "
            f"{theirs[found[row]]}"
            for how, found in (("label", by_label), ("position", by_position))
        ]
        taken, other = readings if use_labels else readings[::-1]
        warn(
            f"The labels of {self.name} are not the data's, so it has two readings. It was "
            f"matched {taken}; {other}. Use reindex(data.index) for its labels, or "
            "to_numpy() for its order.",
            DataWarning,
        )
        return by_label if use_labels else by_position
