"""Monthly and quarterly frames, each ragged, and how their dates meet."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.design import lag_matrix
from ...core.linalg import (
    Array,
    first_dependence,
    independent_columns,
    triangular_factor,
)
from ...core.records import stored_as
from ...exceptions import DataWarning, warn
from ..aliases import Data
from ..dataset import Dataset, completed, read_data
from ..dates.labels import is_dated, show
from ..dates.quarters import label_month, plain_lead
from ..gaps import LONGEST_MONTHLY
from ..tables import require_bounded
from .revising import on_same_rows

_FEWEST_MONTHS = 60
# A quarterly equation needs 20 quarters, each with nine months of half of the series.
_FEWEST_FOR_QUARTERS = 66


@stored_as("mixed_data")
@dataclass(frozen=True, eq=False)
class MixedData:
    """Two sets of series, with NaN wherever a value is not out.

    ``lead`` counts the months from that of a quarter's label to its last. It is None until it
    has been settled, and in files of format 3; labels are then read plainly.
    """

    monthly: Dataset
    quarterly: Dataset
    lead: int | None = None

    @cached_property
    def first_end(self) -> int:
        """The monthly row, which may be negative, in which the first quarter ends."""
        index = self.quarterly.calendar.index
        lead = plain_lead(index) if self.lead is None else self.lead
        return label_month(index) + lead - label_month(self.monthly.calendar.index)

    @property
    def ends(self) -> Array:
        """The monthly row in which each quarter ends."""
        return self.first_end + 3 * np.arange(len(self.quarterly.y))

    @property
    def periods(self) -> pd.PeriodIndex:
        """The quarters, as periods that leave no doubt about their months."""
        months = label_month(self.monthly.calendar.index) + self.ends
        year_end = ("OCT", "NOV", "DEC")[months[0] % 3]
        return pd.PeriodIndex.from_ordinals(months, freq="M").asfreq(f"Q-{year_end}")

    def end_of(self, quarter: int) -> int:
        """The monthly row in which a quarter ends."""
        return self.first_end + 3 * quarter

    def quarter_of(self, month: int) -> int:
        """The quarterly row that holds a monthly one."""
        return -((self.first_end - month) // 3)

    @cached_property
    def next_quarter(self) -> int:
        """The row after the last at which every quarterly series is out."""
        return (
            int(
                np.flatnonzero(np.isfinite(self.quarterly.y).all(axis=1)).max(
                    initial=-1
                )
            )
            + 1
        )

    def complete_months(self, first: int) -> Dataset:
        """The monthly series from this row on, as a model with ``missing="impute"`` holds them."""
        return completed(
            self.monthly.window(slice(first, None)), "impute", name="monthly"
        )

    def start_of(self, months: Dataset) -> int:
        """The monthly row at which those series start, once incomplete rows are trimmed."""
        return months.timeline.source.first - self.monthly.timeline.source.first

    @property
    def first_month(self) -> int:
        """The row from which every monthly series has begun, and has no long gap."""
        return int(_starts(self.monthly.y).max())

    @property
    def first_shared(self) -> int:
        """The quarterly row by which half of each frame's series have begun."""
        month, quarter = (
            int(np.quantile(np.isfinite(each.y).argmax(axis=0), 0.5, method="lower"))
            for each in (self.monthly, self.quarterly)
        )
        return max(self.quarter_of(month), quarter)

    def revised(self, monthly: Data | None, quarterly: Data | None) -> MixedData:
        """A new vintage, on the same rows. A frame that is left out stays as it is."""
        for given in (monthly, quarterly):
            rows = getattr(given, "index", None)
            if isinstance(given, np.ndarray) or (
                isinstance(rows, pd.RangeIndex)
                and set(getattr(given, "columns", ()))
                <= {*self.monthly.names, *self.quarterly.names}
            ):
                warn(
                    "A new vintage without dates is taken to start where the old one does. If "
                    "it starts elsewhere, every value is misplaced: give it its dates.",
                    DataWarning,
                )
        parts = [
            old if given is None else on_same_rows(old, given, None, name)
            for old, given, name in (
                (self.monthly, monthly, "monthly"),
                (self.quarterly, quarterly, "quarterly"),
            )
        ]
        return _checked(MixedData(parts[0], parts[1], self.lead))


def _starts(y: Array) -> Array:
    """For each column, the first row after its last long gap, or of its regular run."""
    starts = []
    for known in np.isfinite(y).T:
        rows = np.flatnonzero(known)
        steps = np.diff(rows)
        # A series that was once quarterly has gap after gap.
        breaks = (steps > LONGEST_MONTHLY) | (
            (steps > 1) & (np.roll(steps, 1) > 1) & (np.roll(steps, 2) > 1)
        )
        starts.append(
            rows[np.flatnonzero(breaks).max(initial=-1) + 1] if rows.size else len(y)
        )
    return np.array(starts)


def _without_empty_rows(data: Dataset, name: str) -> Dataset:
    """The rows that hold a value, as a table of quarters on monthly rows has few."""
    used = ~np.isnan(data.y).all(axis=1)
    if used.all() or used.sum() < 3:
        return data
    frame = pd.DataFrame(data.y[used], data.calendar.index[used], data.columns)
    return replace(
        read_data(frame, None, missing="impute", name=name), spelling=data.spelling
    )


def _read(given: Data, name: str, months: int) -> Dataset:
    data = read_data(given, None, missing="impute", name=name)
    if not is_dated(data.calendar.index) or len(data.y) < 2:
        raise ValueError(
            f"{name} needs an index of dates, to tell which months a quarter has."
        )
    if data.calendar.days < 28 * months:
        data = _without_empty_rows(data, name)
    calendar = data.calendar
    if (calendar.unit, calendar.step) != ("month", months):
        period = "month" if months == 1 else "quarter"
        rule = period[0].upper() + "S" * isinstance(calendar.index, pd.DatetimeIndex)
        cure = f'resample("{rule}").mean()'
        if calendar.days > 31 * months:
            cure = "the monthly frame first and the quarterly second, each at its own frequency"
        raise ValueError(
            f"{name} must have a row for each {period}, but its rows are "
            f"about {calendar.days:.0f} days apart. Use {cure}."
        )
    calendar.require_regular(name)
    require_bounded(data.y, calendar.index, data.columns, name)
    return data.window(
        slice(np.flatnonzero(np.isfinite(data.y).any(axis=1)).max(initial=0) + 1)
    )


def _usable(data: Dataset) -> Dataset:
    """The monthly series less, with a warning, those that cannot be forecast with the rest."""
    y = data.y
    ends = np.array(
        [np.flatnonzero(known).max(initial=-1) + 1 for known in np.isfinite(y).T]
    )
    starts = _starts(y)
    reasons = np.full(len(ends), "", dtype=object)
    # The model starts with its last series, and needs more rows than series.
    fewest = min(max(_FEWEST_MONTHS, 2 * len(ends)), int(len(y) - np.median(starts)))
    reasons[len(y) - starts < fewest] = f"have under {fewest} months without long gaps"
    is_short = np.isfinite(y).sum(axis=0) < _FEWEST_FOR_QUARTERS
    if 0.5 < is_short.mean() < 1:
        reasons[is_short] = f"have under {_FEWEST_FOR_QUARTERS} months"
    reasons[ends < len(y) - LONGEST_MONTHLY] = "end over a year before the others"
    kept = np.flatnonzero(reasons == "")
    complete = np.flatnonzero(np.isfinite(y[:, kept]).all(axis=1))
    rows = np.column_stack([complete, y[complete][:, kept]])
    if len(rows) > len(kept) + 2:
        centred = (rows - rows.mean(axis=0)) * (np.ptp(rows, axis=0) > 0)
        reasons[kept[~independent_columns(centred)[1][1:]]] = (
            "are constant, or trends, or exact sums of others"
        )
    return _without(data, reasons)


def without_exact(data: MixedData, months: Dataset, lags: int) -> MixedData:
    """The data less the monthly series that so many of their own lags leave no error."""
    reasons = np.full(len(months.names), "", dtype=object)
    if len(months.y) > 2 * lags + 2:
        for j, y in enumerate(months.y.T):
            rows = lag_matrix(y[:, None], lags + 1)
            if first_dependence(triangular_factor(rows - rows.mean(axis=0))):
                reasons[j] = (
                    "move only in their first or last months, or by a fixed rule"
                )
    if not any(reasons):
        return data
    return replace(data, monthly=_without(data.monthly, reasons))


def _without(data: Dataset, reasons: Array) -> Dataset:
    """The series for which there is no reason to leave them out, and a warning of the others."""
    y = data.y
    if (reasons != "").all():
        raise ValueError(f"No monthly series can be used: {data.names} {reasons[0]}.")
    for reason in dict.fromkeys(reasons[reasons != ""]):
        warn(
            f"The monthly series {data.columns[reasons == reason].tolist()} {reason}, and "
            "are left out.",
            DataWarning,
        )
    return replace(data, y=y[:, reasons == ""], columns=data.columns[reasons == ""])


def _checked(data: MixedData) -> MixedData:
    quarterly = data.quarterly
    for each, name in ((data.monthly, "monthly"), (quarterly, "quarterly")):
        require_bounded(each.y, each.calendar.index, each.columns, name)
    first = data.next_quarter
    lacking = np.isnan(quarterly.y[max(first - 3, 0) : first]).any(axis=0)
    if first < max(len(quarterly.y) - 4, 3) or lacking.any():
        worst = (
            lacking.argmax()
            if lacking.any()
            else np.isnan(quarterly.y[-5:]).sum(axis=0).argmax()
        )
        raise ValueError(
            f"The quarterly series {quarterly.names[worst]!r} lacks recent values. Each "
            "needs three "
            "in a row, ending within a year of the others. Drop it, or fill the gap."
        )
    months = len(data.monthly.y)
    if not months - 36 <= data.end_of(first - 1) <= months + 12:
        raise ValueError(
            f"The monthly data end at {show(data.monthly.calendar.index[-1])} and the quarterly at "
            f"{show(quarterly.calendar.index[first - 1])}, too far apart. Cut them to "
            "about the same date."
        )
    return data


def read_mixed(monthly: Data, quarterly: Data) -> tuple[MixedData, list[Hashable]]:
    """A user's two frames, checked; and the monthly series that are left out."""
    months = _read(monthly, "monthly", 1)
    quarters = _read(quarterly, "quarterly", 3)
    used = _usable(months)
    left_out = [name for name in months.names if name not in used.names]
    return _checked(MixedData(used, quarters)), left_out
