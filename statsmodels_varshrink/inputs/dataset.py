"""The one place where a user's series and exog are checked and aligned."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.design import TREND_NAMES, TRENDS, Sample, Trend
from ..core.linalg import Array, first_dependence, triangular_factor
from ..core.records import stored_as
from ..exceptions import DataWarning, MissingValueError, warn
from . import arguments, gaps
from .aliases import Data
from .dates.calendar import Calendar
from .dates.labels import as_time_index, is_dated, show, with_freq
from .tables import Table, read_table

# Fourth moments of such numbers, and their ratios, still fit in a float.
_LARGEST = 1e50
_SMALLEST = 1e-50


@stored_as("dataset")
@dataclass(frozen=True, eq=False)
class Dataset:
    """Checked data and their labels.

    ``labelled`` says the user gave pandas. ``lenient`` lets exog repeat the trend or
    itself, as a step dummy may in a backtest's window; regressions skip such columns.

    Under ``missing="impute"``, ``filled`` marks the cells of ``y`` that were missing,
    and ``edge`` holds any incomplete rows after them, with NaN where a value is not out.
    """

    y: Array
    exog: Array
    calendar: Calendar
    columns: pd.Index
    exog_columns: pd.Index
    labelled: bool
    lenient: bool = False
    filled: Array | None = None
    edge: Array | None = None

    @cached_property
    def names(self) -> list[Hashable]:
        """The variables' labels."""
        return self.columns.tolist()

    @property
    def default_maxlags(self) -> int:
        """13 for monthly data and otherwise 5, cut to leave 3 rows per regressor."""
        rows, neqs = self.y.shape
        usual = 13 if self.calendar.is_monthly else 5
        return max(1, min(usual, rows // (3 * neqs + 1)))

    @property
    def observed(self) -> Array:
        """The series, with NaN in the cells that were filled."""
        return self.y if self.filled is None else np.where(self.filled, np.nan, self.y)

    @property
    def ragged(self) -> Array:
        """The incomplete last rows; there may be none."""
        return self.y[:0] if self.edge is None else self.edge

    def reordered(self, order: list[int]) -> Dataset:
        """The series in another order."""
        y, filled, edge = (
            None if part is None else part[:, order]
            for part in (self.y, self.filled, self.edge)
        )
        return replace(
            self, y=np.asarray(y), columns=self.columns[order], filled=filled, edge=edge
        )

    def frames(self) -> tuple[Data, Data | None]:
        """Copies of the series and of exog, as a model takes them."""
        y = self.y.copy()
        exog = self.exog.copy()
        if self.labelled:
            y = pd.DataFrame(y, self.calendar.index, self.columns)
            exog = pd.DataFrame(exog, self.calendar.index, self.exog_columns)
        return y, exog if self.exog.size else None

    def window(self, rows: slice) -> Dataset:
        """Some consecutive rows."""
        return replace(
            self,
            y=self.y[rows],
            exog=self.exog[rows],
            calendar=self.calendar[rows],
            filled=None if self.filled is None else self.filled[rows],
            edge=None,
        )

    def sample(self, trend: Trend) -> Sample:
        """The numbers to fit with this trend, which exog must not repeat."""
        trend = arguments.option(trend, "trend", TRENDS)
        sample = Sample(self.y, self.exog, trend, tuple(map(repr, self.names)))
        # Shorter samples fail the row count.
        if len(self.y) > sample.terms.shape[1] > 1 and not self.lenient:
            names = [f"the {name} term" for name in TREND_NAMES[: sample.k_trend]]
            names += [f"exog {label!r}" for label in self.exog_columns]
            used = np.abs(sample.terms).max(axis=0) > 0
            _require_independent(
                sample.terms[:, used], [n for n, u in zip(names, used) if u]
            )
        return sample


def prepare(
    endog: Data,
    exog: Data | None,
    dates: ArrayLike | None = None,
    freq: str | pd.DateOffset | None = None,
    missing: str = "none",
) -> Dataset:
    """Check, sort, align and trim a user's data."""
    table = read_table(endog, "endog")
    calendar, rows = in_time_order(_row_labels(table, dates, freq), "endog")
    y = table.values[rows].copy()
    neqs = table.values.shape[1]
    columns = _named(table, [f"y{i + 1}" for i in range(neqs)])
    x = np.empty((len(y), 0))
    exog_columns = pd.Index([], dtype=object)
    if exog is not None:
        other = read_table(exog, "exog")
        x = _aligned_exog(other, table, calendar, rows)
        exog_columns = _named(other, [f"exog{i}" for i in range(x.shape[1])])
    labelled = any(
        x is not None for x in (table.index, table.labels, table.columns, dates)
    )
    data = Dataset(y, x, calendar, columns, exog_columns, labelled)
    return completed(data, missing, table.had_blanks)


def completed(data: Dataset, missing: str, had_blanks: bool = False) -> Dataset:
    """Deal with missing values as ``missing`` says, and check what is left."""
    if missing == "raise":
        _require_complete(data)
    edge = None
    if missing == "impute":
        data, edge = _without_edge(data)
    data = _trimmed(data, had_blanks)
    data.calendar.require_regular("endog")
    if edge is not None:
        y = gaps.interpolated(data.y, edge, data.calendar, data.names)
        data = replace(data, y=y, filled=np.isnan(data.y), edge=edge)
        later = data.calendar.following(len(edge) + 1)
        require_finite(np.where(np.isnan(edge), 0, edge), later, data.columns, "endog")
    require_finite(data.y, data.calendar.index, data.columns, "endog")
    require_finite(data.exog, data.calendar.index, data.exog_columns, "exog")
    require_variation(data)
    return data


def _without_edge(data: Dataset) -> tuple[Dataset, Array]:
    """The data up to the last complete row, and the later rows that hold anything."""
    complete = np.flatnonzero(~np.isnan(np.hstack([data.y, data.exog])).any(axis=1))
    if not complete.size:
        return data, data.y[:0]
    last = np.flatnonzero(~np.isnan(data.y).all(axis=1))[-1]
    data.calendar[complete[0] : last + 1].require_regular("endog")
    return data.window(slice(complete[-1] + 1)), data.y[complete[-1] + 1 : last + 1]


def _named(table: Table, default: list[str]) -> pd.Index:
    return pd.Index(default) if table.columns is None else table.columns


def _row_labels(
    table: Table, dates: ArrayLike | None, freq: str | pd.DateOffset | None
) -> pd.Index:
    index = table.index if dates is None else as_time_index(pd.Index(dates))
    if dates is not None and (index is None or len(index) != len(table.values)):
        raise ValueError(f"dates must hold {len(table.values)} dates, one per row.")
    if freq is not None and not isinstance(index, pd.PeriodIndex):
        if not is_dated(index):
            raise ValueError("freq needs dates: give an index of dates, or dates=.")
        index = with_freq(index, freq)
    return pd.RangeIndex(len(table.values)) if index is None else index


def in_time_order(index: pd.Index, name: str) -> tuple[Calendar, slice]:
    """The calendar, oldest first, and the slice that puts rows in its order."""
    rows = slice(None)
    if len(index) > 1 and index.is_monotonic_decreasing:
        rows = slice(None, None, -1)
        warn(
            f"{name} has its newest row first, and was sorted by its index.",
            DataWarning,
        )
    return Calendar.infer(index[rows]), rows


def match_rows(
    calendar: Calendar, wanted: pd.Index, table: Table, name: str
) -> Array | None:
    """Rows of ``table`` that carry the wanted labels; None if it has no such labels."""
    index = table.index
    if index is None or is_dated(index) != is_dated(wanted):
        return None
    if index.equals(pd.RangeIndex(len(wanted))) and not index.isin(wanted).all():
        return None
    return calendar.locate(wanted, index, name)


def _aligned_exog(exog: Table, endog: Table, calendar: Calendar, rows: slice) -> Array:
    by_label = endog.index is not None or is_dated(calendar.index)
    found = match_rows(calendar, calendar.index, exog, "exog") if by_label else None
    if exog.labels is not None and endog.labels is not None and exog.labels.is_unique:
        found = exog.labels.get_indexer(endog.labels[rows])
    if found is None:
        if len(exog.values) != len(endog.values):
            raise ValueError(
                f"exog has {len(exog.values)} rows and endog has {len(endog.values)}. "
                "Give them the same rows, or give both an index of dates."
            )
        return exog.values[rows].copy()
    if (found < 0).all():
        raise ValueError("exog and endog share no row labels. Give them one index.")
    return np.where(found[:, None] < 0, np.nan, exog.values[found])


def _require_complete(data: Dataset) -> None:
    labels = data.names + data.exog_columns.tolist()
    for row, column in np.argwhere(np.isnan(np.hstack([data.y, data.exog]))):
        raise MissingValueError(
            f"Column {labels[column]!r} has a missing value (NaN) at "
            f"{show(data.calendar.index[row])}, and missing='raise'. Without that, "
            "incomplete rows at either end are trimmed."
        )


def _trimmed(data: Dataset, had_blanks: bool) -> Dataset:
    """Drop incomplete rows at either end."""
    missing = np.isnan(np.hstack([data.y, data.exog]))
    labels = data.names + data.exog_columns.tolist()
    complete = np.flatnonzero(~missing.any(axis=1))
    if not complete.size:
        worst = labels[missing.sum(axis=0).argmax()]
        raise ValueError(
            f"No row is complete. Column {worst!r} has the most missing values: "
            "drop it."
        )
    rows = slice(complete[0], complete[-1] + 1)
    if rows.stop - rows.start == len(data.y) and not had_blanks:
        return data
    ragged = not np.isnan(data.y[rows.stop :]).all()
    data = data.window(rows)
    if not missing[rows].any():
        index = data.calendar.index
        short = [label for label, gap in zip(labels, missing.any(axis=0)) if gap]
        warn(
            f"Rows with missing values in {short or labels} were trimmed. The "
            f"sample is {show(index[0])} to {show(index[-1])}, {len(index)} rows."
            + " missing='impute' keeps an incomplete last row as known values."
            * ragged,
            DataWarning,
        )
    return data


def require_finite(
    values: Array, index: pd.Index, columns: pd.Index, name: str
) -> None:
    """Refuse a missing, infinite or huge value."""
    wrong = ~(np.abs(values) <= _LARGEST)
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        value = values[row, column]
        what = f"{value:g}"
        cure = f"Values must be finite and within {_LARGEST:g}"
        if np.isnan(value):
            what = "a missing value (NaN)"
            cure = "Lags cannot cross a gap: fill it, or use the rows on one side"
            if name == "endog":
                cure += ". missing='impute' fills short gaps by the model"
        raise ValueError(
            f"Column {columns[column]!r} of {name} has {what} at {show(index[row])}. "
            f"{cure}."
        )


def require_variation(data: Dataset) -> None:
    """Refuse too few rows, and constant or collinear series."""
    rows, neqs = data.y.shape
    if rows <= neqs + 1:
        raise ValueError(
            f"Too few rows: {rows} rows for {neqs} series, where one lag and an "
            f"intercept are {neqs + 1} regressors. No lag order fits. Rows are dates "
            "and columns are series."
        )
    spread = np.ptp(data.y, axis=0)
    size = np.abs(data.y).max(axis=0)
    for column in np.flatnonzero(spread <= np.maximum(1e-13 * size, _SMALLEST)):
        raise ValueError(
            f"Column {data.names[column]!r} is constant. Drop it, or rescale it if it "
            f"moves by less than {_SMALLEST:g}."
        )
    _require_independent(data.y - data.y.mean(axis=0), list(map(repr, data.names)))
    for column in np.flatnonzero(~data.exog.any(axis=0)):
        warn(
            f"Exog {data.exog_columns[column]!r} is zero in every row, so its effect "
            "is unknown and is taken as zero.",
            DataWarning,
        )


def _require_independent(matrix: Array, names: list[str]) -> None:
    involved = first_dependence(triangular_factor(matrix)) if matrix.size else []
    if involved:
        raise ValueError(
            f"Columns {', '.join(names[i] for i in involved)} are collinear: one is "
            "an exact combination of the others. Drop one."
        )
