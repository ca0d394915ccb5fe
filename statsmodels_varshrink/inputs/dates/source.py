"""Where the sample's rows stood in the user's table, for what comes without dates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api import types

from ...core.linalg import Array
from ...core.records import stored_as


def comparable(labels: pd.Index) -> pd.Index:
    """Row labels as whole numbers or else as text, which any file can hold."""
    if types.is_integer_dtype(labels.dtype) and not labels.hasnans:
        return labels if isinstance(labels, pd.RangeIndex) else labels.astype(np.int64)
    return pd.Index([str(label) for label in labels], dtype=object)


@stored_as("source")
@dataclass(frozen=True, eq=False)
class Source:
    """The user's table, before it was sorted and trimmed.

    Attributes
    ----------
    kept : ndarray
        Marks its rows that are not blank lines.
    order : ndarray
        The place among those of each date, oldest first; -1 for one that it skipped.
    labels : Index or None
        Their labels, unless these are dates.
    first : int
        The place in ``order`` of the sample's first row.
    """

    kept: Array
    order: Array
    labels: pd.Index | None = None
    first: int = 0

    @property
    def is_whole(self) -> bool:
        """Whether the parts fit one another, as those of a damaged file may not."""
        if (self.kept.dtype.kind, self.order.dtype.kind) != ("b", "i"):
            return False
        rows = self.kept.sum()
        return bool(
            self.kept.ndim == self.order.ndim == 1
            and self.order.size
            and self.order.max() < rows
            and (self.labels is None or len(self.labels) == rows)
            and isinstance(self.first, int)
        )

    @property
    def is_reversed(self) -> bool:
        """Whether the newest row came first."""
        return bool(self.order[0] > self.order[-1])

    def _places(self, start: int, count: int) -> Array:
        wanted = self.first + start + np.arange(count)
        inside = (wanted >= 0) & (wanted < len(self.order))
        return np.where(inside, self.order[wanted * inside], -1)

    def positions(self, length: int, start: int, count: int) -> Array | None:
        """The entry for each row in a table as long as the user's; None if it is not."""
        places = self._places(start, count)
        if length == self.kept.sum():
            return places
        if length == len(self.kept):
            return np.where(places < 0, -1, np.flatnonzero(self.kept)[places])
        return None

    def find(self, labels: pd.Index, start: int, count: int) -> Array | None:
        """The entry for each row in a table labelled like the user's.

        Labels that count the rows are continued past them.
        """
        labels = comparable(labels)
        ours = self.labels
        if ours is None or not (ours.is_unique and labels.is_unique):
            return None
        if ours.dtype == np.int64 and self.order.min() >= 0:
            numbers = ours.to_numpy()[self.order]
            if len(steps := np.unique(np.diff(numbers))) == 1:
                rows = self.first + start + np.arange(count)
                return labels.get_indexer(numbers[0] + steps[0] * rows)
        places = self._places(start, count)
        return np.where(places < 0, -1, labels.get_indexer(ours)[places])
