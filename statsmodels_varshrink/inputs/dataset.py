"""The one place where a user's series and exog are checked and aligned."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.design import TREND_NAMES, TRENDS, Sample, Trend, lag_matrix
from ..core.limits import check_size
from ..core.linalg import Array, first_dependence, triangular_factor
from ..core.records import stored_as
from ..core.zeros import Zeros
from ..exceptions import DataWarning, MissingValueError, diverted, warn
from . import arguments, deterministic, gaps
from .aliases import Data
from .dates.calendar import Calendar
from .dates.labels import is_dated, show, with_freq
from .dates.misread import refuse_misread, refuse_years_of_parts
from .dates.panels import refuse_repeated_dates
from .dates.reading import read_labels
from .dates.source import Source, comparable
from .dates.spelling import Spelling
from .frames import as_pandas
from .long_names import LongNames, read_long_names
from .seasons import read_seasons, season_names, season_terms
from .tables import LARGEST, Table, read_table, require_bounded, require_finite
from .timeline import Timeline

MISSING = ("none", "drop", "raise", "impute")
_SMALLEST = 1 / LARGEST
_NO_COLUMNS = pd.Index([], dtype=object)


@stored_as("dataset")
@dataclass(frozen=True, eq=False)
class Dataset:
    """Checked data and their labels.

    ``labelled`` says the user gave pandas. ``lenient`` lets exog repeat the trend or
    itself, as a step dummy may in a backtest's window; regressions skip such columns.

    Under ``missing="impute"``, ``filled`` marks the cells of ``y`` that were missing,
    and ``edge`` holds any incomplete rows after them, with NaN where a value is not out.
    ``edge_exog`` is exog in those rows.

    ``zeros`` are the model's zeros on lags. ``earlier_exog`` has a row before the sample
    for each lag of exog. ``seasons`` give regressors that follow exog's, and ``labels``
    pairs names with the text that is shown for them.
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
    edge_exog: Array | None = None
    source: Source | None = None
    spelling: Spelling = field(default_factory=Spelling)
    zeros: Zeros | None = None
    earlier_exog: Array | None = None
    seasons: tuple[str, ...] = ()
    labels: tuple[tuple[Hashable, str], ...] = ()

    @property
    def shown(self) -> LongNames:
        """What plots and tables call the series."""
        return LongNames(self.labels)

    @property
    def exog_lags(self) -> int:
        """How many lags of exog are regressors."""
        return 0 if self.earlier_exog is None else len(self.earlier_exog)

    @property
    def regressor_columns(self) -> pd.Index:
        """The labels of exog, then of its lags, and then of the seasons."""
        columns = self.exog_columns
        lagged = [
            f"L{lag + 1}.{name}" for lag in range(self.exog_lags) for name in columns
        ]
        more = lagged + season_names(self.seasons)
        return pd.Index([*columns, *more], tupleize_cols=False) if more else columns

    def with_seasons(self, exog: Array, dates: pd.Index) -> Array:
        """Rows of exog and its lags, beside any seasonal terms of their dates."""
        if not self.seasons:
            return exog
        return np.hstack([exog, season_terms(self.seasons, dates)])

    @property
    def regressors(self) -> Array:
        """The ``regressor_columns`` in every row."""
        return self.with_seasons(self.with_exog_lags(0, self.exog), self.calendar.index)

    def with_exog_lags(self, start: int, exog: Array) -> Array:
        """Rows of exog from position ``start`` on, beside their lags."""
        if self.earlier_exog is None:
            return exog
        lags = self.exog_lags
        edge = self.exog[:0] if self.edge_exog is None else self.edge_exog
        before = np.vstack([self.earlier_exog, self.exog, edge])[max(start, 0) :][:lags]
        if start < 0 or len(before) < lags or np.isnan(before).any():
            raise ValueError(
                "With exog_lags a forecast needs exog in the rows before it, and the model "
                "has those of its sample only. Use append(new_rows, exog).get_forecast()."
            )
        return lag_matrix(np.vstack([before, exog, before[:1]]), lags + 1)[: len(exog)]

    def redundant_lags(self, trend: Trend) -> Array:
        """Marks the ``regressor_columns`` that are lags which add nothing, by construction.

        They are those of seasonal dummies, trends and the like. Regressions skip them.
        Any other column that a regression skips has an effect that the rows do not reveal.
        """
        return self._among_lags(deterministic.redundant_lags, self.sample(trend))

    def _among_lags(
        self, marks: Callable[[Array, int, int], Array], sample: Sample
    ) -> Array:
        """Apply a rule of ``deterministic``, for which seasons count with the trend."""
        count = len(season_names(self.seasons))
        trend, exog, seasons = np.split(
            sample.terms, [sample.k_trend, sample.terms.shape[1] - count], axis=1
        )
        terms = np.hstack([trend, seasons, exog])
        return np.pad(marks(terms, sample.k_trend + count, self.exog_lags), (0, count))

    @cached_property
    def timeline(self) -> Timeline:
        """What places other series, and dates, on these rows."""
        rows = len(self.y)
        source = self.source
        if source is None:  # Files of formats 1 and 2.
            is_numbered = self.labelled and not is_dated(self.calendar.index)
            labels = comparable(self.calendar.index) if is_numbered else None
            source = Source(np.ones(rows, dtype=bool), np.arange(rows), labels)
        return Timeline(self.calendar, source, self.spelling)

    @cached_property
    def names(self) -> list[Hashable]:
        """The variables' labels."""
        return list(map(arguments.plain, self.columns))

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
            self,
            y=np.asarray(y),
            columns=self.columns[order],
            filled=filled,
            edge=edge,
            zeros=self.zeros and self.zeros.reordered(order),
        )

    def frames(self) -> tuple[Data, Data | None]:
        """Copies of the series and of exog, as a model takes them."""
        y = self.y.copy()
        exog = self.regressors.copy()
        if self.labelled:
            y = pd.DataFrame(y, self.calendar.index, self.columns, copy=False)
        if not exog.size:
            return y, None
        if self.labelled:
            exog = pd.DataFrame(exog, self.calendar.index, self.regressor_columns)
        return y, exog

    def window(self, rows: slice) -> Dataset:
        """Some consecutive rows."""
        source = self.timeline.source
        first = rows.indices(len(self.y))[0]
        earlier = self.earlier_exog
        if earlier is not None:
            earlier = np.vstack([earlier, self.exog])[first : first + len(earlier)]
        return replace(
            self,
            source=replace(source, first=source.first + first),
            earlier_exog=earlier,
            y=self.y[rows],
            exog=self.exog[rows],
            calendar=self.calendar[rows],
            filled=None if self.filled is None else self.filled[rows],
            edge=None,
        )

    def sample(self, trend: Trend) -> Sample:
        """The numbers to fit with this trend, which exog must not repeat."""
        trend = arguments.option(trend, "trend", TRENDS)
        exog = self.regressors
        sample = Sample(
            self.y, exog, trend, tuple(map(repr, self.names)), zeros=self.zeros
        )
        terms = sample.terms
        if terms.shape[1] < 2 or self.lenient:
            return sample
        names = [f"the {name} term" for name in TREND_NAMES[: sample.k_trend]]
        own = season_names(self.seasons)
        names += [
            f"{label!r} of seasonal=True" if label in own else f"exog {label!r}"
            for label in self.regressor_columns
        ]
        used = np.abs(terms).max(axis=0) > 0
        if self.exog_lags and first_dependence(triangular_factor(terms)):
            used[sample.k_trend :] &= ~self._among_lags(
                deterministic.lags_that_may_repeat, sample
            )
        if len(self.y) > used.sum():  # Shorter samples fail the row count.
            _require_independent(terms[:, used], [n for n, u in zip(names, used) if u])
        return sample


def read_data(
    endog: Data,
    exog: Data | None,
    dates: ArrayLike | None = None,
    freq: str | pd.DateOffset | None = None,
    missing: str = "none",
    name: str = "endog",
) -> Dataset:
    """A user's data, sorted and aligned, with any gaps still in them."""
    table = read_table(endog, name, dated=dates is not None)
    index, spelling = _row_labels(table, dates, freq)
    refuse_years_of_parts(index, name)
    refuse_repeated_dates(index, name)
    refuse_misread(index, name)
    calendar, rows = in_time_order(index, name)
    order = np.arange(len(index))[rows]
    if missing == "impute":
        calendar, places = calendar.unbroken()
        order = np.where(places < 0, -1, order[places])
    y = np.where(order[:, None] < 0, np.nan, table.values[order])
    labels = None if table.labels is None else comparable(table.labels)
    source = Source(table.kept, order, labels)
    columns = _named(table, [f"y{i + 1}" for i in range(y.shape[1])])
    x = np.empty((len(y), 0))
    exog_columns = _NO_COLUMNS
    if exog is not None:
        timeline = Timeline(calendar, source, spelling)
        other = timeline.read(exog, "exog")
        x = timeline.aligned(other, "exog", is_exog=True)
        exog_columns = _named(other, [f"exog{i}" for i in range(x.shape[1])])
    labelled = any(
        x is not None for x in (table.index, table.labels, table.columns, dates)
    )
    return Dataset(
        y,
        x,
        calendar,
        columns,
        exog_columns,
        labelled,
        source=source,
        spelling=spelling,
    )


def prepare(
    endog: Data,
    exog: Data | None,
    dates: ArrayLike | None = None,
    freq: str | pd.DateOffset | None = None,
    missing: str = "none",
) -> Dataset:
    """Check, sort, align and trim a user's data."""
    data = read_data(endog, exog, dates, freq, missing)
    return completed(data, missing, not data.timeline.source.kept.all())


def with_earlier_exog(data: Dataset, exog: Data | None, lags: int) -> Dataset:
    """The data with so many lags of exog. Rows for which those are not given are dropped."""
    if not lags:
        return data
    if exog is None or not data.exog.size:
        raise ValueError("exog_lags needs exog, and none was given.")
    if lags > len(data.y) // 2:
        raise ValueError(
            f"exog_lags={lags} is over half of the {len(data.y)} rows. Use fewer."
        )
    columns = data.exog.shape[1] * (lags + 1)
    check_size(
        f"With exog_lags={lags}, the {columns:,} columns of exog",
        max(len(data.y), 4 * columns),  # Every fit holds four moment matrices.
        columns,
        cure="Use fewer lags, or fewer columns of exog.",
    )
    timeline = data.timeline
    with diverted(DataWarning):  # Placing it on the sample has said the same.
        placed = timeline.place(
            timeline.read(exog, "exog"),
            "exog",
            range(-lags, 1),
            is_exog=True,
            in_order=False,
        )
    earlier = (
        np.full((lags, data.exog.shape[1]), np.nan)
        if placed is None
        else placed.values[:-1]
    )
    first = (
        np.flatnonzero(~(np.abs(earlier) <= LARGEST).all(axis=1)).max(initial=-1) + 1
    )
    data = replace(data, earlier_exog=earlier)
    return replace(data.window(slice(int(first), None)), edge=data.edge)


def with_options(data: Dataset, seasonal: bool, labels: object) -> Dataset:
    """The data with any seasons and labels."""
    if arguments.flag(seasonal, "seasonal"):
        data = _filled_by_season(replace(data, seasons=read_seasons(data.calendar)))
    if labels is None:
        return data
    names = data.names + list(map(arguments.plain, data.exog_columns))
    return replace(data, labels=read_long_names(labels, names))


def completed(
    data: Dataset, missing: str, had_blanks: bool = False, name: str = "endog"
) -> Dataset:
    """Deal with missing values as ``missing`` says, and check what is left."""
    if missing == "raise":
        _require_complete(data)
    edge = None
    if missing == "impute":
        data, edge = _without_edge(with_exog_filled(data))
    data = trimmed(data, had_blanks)
    data.calendar.require_regular(name)
    if edge is not None:
        y = gaps.interpolated(data.y, edge, data.calendar, data.names)
        data = replace(data, y=y, filled=np.isnan(data.y), edge=edge)
        later = data.calendar.following(len(edge) + 1)
        require_bounded(edge, later, data.columns, name)
    require_unbroken(data)
    require_variation(data)
    return _filled_by_season(data)


def _filled_by_season(data: Dataset) -> Dataset:
    """A first guess that ignored the season would pass for a huge shock."""
    if not data.seasons or data.filled is None or not data.filled.any():
        return data
    terms = season_terms(data.seasons, data.calendar.index)
    return replace(data, y=gaps.along_seasons(data.observed, terms))


def with_exog_filled(data: Dataset) -> Dataset:
    """The data with straight lines across the gaps of exog, which no equation explains."""
    exog = data.exog.copy()
    for j in np.flatnonzero(np.isnan(exog).any(axis=0) & np.isfinite(exog).any(axis=0)):
        first, last = np.flatnonzero(~np.isnan(exog[:, j]))[[0, -1]]
        inner = exog[first : last + 1, [j]]
        if (holes := np.flatnonzero(np.isnan(inner))).size:
            label = data.exog_columns[j]
            exog[first : last + 1, [j]] = gaps.interpolated(
                inner, inner[:0], data.calendar[first:], [label]
            )
            warn(
                f"Exog {label!r} lacks {holes.size} rows, the first at "
                f"{show(data.calendar.index[first + holes[0]])}. The model does not explain "
                "exog, so they were filled by straight lines. Fill a dummy or a shock with 0.",
                DataWarning,
            )
    return replace(data, exog=exog)


def require_unbroken(data: Dataset) -> None:
    """Refuse a gap, or a value that is not finite."""
    index = data.calendar.index
    cure = " missing='impute' fills short gaps."
    is_daily = is_dated(index) and data.calendar.days == 1
    if is_daily and np.isnan(data.y).all(axis=1).any():
        cure = " If the blank rows are holidays, remove them with dropna()."
    require_finite(data.y, index, data.columns, "endog", cure)
    require_finite(data.exog, index, data.exog_columns, "exog", cure)


def _without_edge(data: Dataset) -> tuple[Dataset, Array]:
    """The data up to the last complete row, and the later rows that hold anything."""
    complete = np.flatnonzero(~np.isnan(np.hstack([data.y, data.exog])).any(axis=1))
    if not complete.size:
        return data, data.y[:0]
    last = np.flatnonzero(~np.isnan(data.y).all(axis=1))[-1]
    data.calendar[complete[0] : last + 1].require_regular("endog")
    edge = slice(complete[-1] + 1, last + 1)
    return replace(data.window(slice(edge.start)), edge_exog=data.exog[edge]), data.y[
        edge
    ]


def _named(table: Table, default: list[str]) -> pd.Index:
    return pd.Index(default) if table.columns is None else table.columns


def _row_labels(
    table: Table, dates: ArrayLike | None, freq: str | pd.DateOffset | None
) -> tuple[pd.Index, Spelling]:
    index = table.index
    spelling = table.spelling
    if dates is not None:
        found = read_labels(pd.Index(as_pandas(dates)), Spelling())
        if found is None or len(found[0]) != len(table.values):
            raise ValueError(f"dates must hold {len(table.values)} dates, one per row.")
        index, spelling = found
    if freq is not None and not isinstance(index, pd.PeriodIndex):
        if not is_dated(index):
            raise ValueError("freq needs dates: give an index of dates, or dates=.")
        index = with_freq(index, freq)
    return pd.RangeIndex(len(table.values)) if index is None else index, spelling


def in_time_order(index: pd.Index, name: str) -> tuple[Calendar, slice]:
    """The calendar, oldest first, and the slice that puts rows in its order."""
    rows = slice(None)
    if len(index) > 1 and index.is_monotonic_decreasing:
        rows = slice(None, None, -1)
        warn(
            f"{name} has its newest row first, and was sorted by its index."
            + " Series and arrays without dates are sorted with it."
            * (name == "endog"),
            DataWarning,
        )
    return Calendar.infer(index[rows]), rows


def _require_complete(data: Dataset) -> None:
    labels = data.names + data.exog_columns.tolist()
    for row, column in np.argwhere(np.isnan(np.hstack([data.y, data.exog]))):
        raise MissingValueError(
            f"Column {labels[column]!r} has a missing value (NaN) at "
            f"{show(data.calendar.index[row])}, and missing='raise'. Without that, "
            "incomplete rows at either end are trimmed."
        )


def trimmed(data: Dataset, had_blanks: bool, keep_edge: bool = False) -> Dataset:
    """Drop incomplete rows at either end, or keep the last ones that hold any series."""
    missing = np.isnan(np.hstack([data.y, data.exog]))
    if len(missing) and not (had_blanks or missing.any()):
        return data
    labels = data.names + data.exog_columns.tolist()
    complete = np.flatnonzero(~missing.any(axis=1))
    if not complete.size:
        worst = labels[missing.sum(axis=0).argmax()]
        raise ValueError(
            f"No row is complete. Column {worst!r} has the most missing values: "
            "drop it."
        )
    usable = ~np.isnan(data.y).all(axis=1) & ~np.isnan(data.exog).any(axis=1)
    last = np.flatnonzero(usable)[-1] if keep_edge else complete[-1]
    rows = slice(int(complete[0]), int(last) + 1)
    if rows.stop - rows.start == len(data.y) and not had_blanks:
        return data
    ragged = not np.isnan(data.y[rows.stop :]).all()
    data = data.window(rows)
    missing[rows] = False
    if not np.isnan(data.y).any() or keep_edge:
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
