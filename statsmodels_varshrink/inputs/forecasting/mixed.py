"""Monthly and quarterly frames, each ragged, and how their dates meet."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.linalg import Array, independent_columns
from ...core.records import stored_as
from ...exceptions import DataWarning, warn
from ..aliases import Data
from ..dataset import Dataset, completed, read_data
from ..dates.labels import is_dated, show, wall_clock
from ..gaps import LONGEST_MONTHLY
from ..tables import require_bounded
from .revising import on_same_rows

_FEWEST_MONTHS = 60


def _month_numbers(index: pd.Index, months: int) -> Array:
    """The number, from the year 0, of the last month of each row of so many months."""
    if isinstance(index, pd.PeriodIndex):
        index = index.asfreq("M", "end")
        return np.asarray(12 * index.year + index.month - 1)
    index = wall_clock(index)
    return np.asarray(
        12 * index.year + (index.month - 1) // months * months + months - 1
    )


@stored_as("mixed_data")
@dataclass(frozen=True, eq=False)
class MixedData:
    """Two sets of series, with NaN wherever a value is not out."""

    monthly: Dataset
    quarterly: Dataset

    @cached_property
    def first_end(self) -> int:
        """The monthly row, which may be negative, in which the first quarter ends."""
        months = _month_numbers(self.monthly.calendar.index[:1], 1)
        return int(_month_numbers(self.quarterly.calendar.index[:1], 3)[0] - months[0])

    def end_of(self, quarter: int) -> int:
        """The monthly row in which a quarter ends."""
        return self.first_end + 3 * quarter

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
        return completed(self.monthly.window(slice(first, None)), "impute")

    @property
    def first_month(self) -> int:
        """The row from which every monthly series has begun, and has no long gap."""
        return int(_starts(self.monthly.y).max())

    def revised(self, monthly: Data | None, quarterly: Data | None) -> MixedData:
        """A new vintage, on the same rows. A frame that is left out stays as it is."""
        parts = [
            old if given is None else on_same_rows(old, given, None, name)
            for old, given, name in (
                (self.monthly, monthly, "monthly"),
                (self.quarterly, quarterly, "quarterly"),
            )
        ]
        return _checked(MixedData(*parts))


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


def _read(given: Data, name: str, months: int) -> Dataset:
    data = read_data(given, None, missing="impute")
    calendar = data.calendar
    if not is_dated(calendar.index) or len(data.y) < 2:
        raise ValueError(
            f"{name} needs an index of dates, to tell which months a quarter has."
        )
    if (calendar.unit, calendar.step) != ("month", months):
        cure = f'resample("{"MS" if months == 1 else "QS"}").mean()'
        if calendar.days > 31 * months or (calendar.unit, calendar.step) == (
            "month",
            1,
        ):
            cure = "the monthly frame first and the quarterly second, each at its own frequency"
        raise ValueError(
            f"{name} must have a row for each {'month' if months == 1 else 'quarter'}, "
            "but its rows are "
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
    reasons[ends < len(y) - LONGEST_MONTHLY] = "end over a year before the others"
    kept = np.flatnonzero(reasons == "")
    rows = y[np.isfinite(y[:, kept]).all(axis=1)][:, kept]
    if len(rows) > len(kept) + 1:
        centred = (rows - rows.mean(axis=0)) * (np.ptp(rows, axis=0) > 0)
        reasons[kept[~independent_columns(centred)[1]]] = (
            "are constant, or exact sums of others"
        )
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


def read_mixed(monthly: Data, quarterly: Data) -> MixedData:
    """Check a user's two frames."""
    months = _read(monthly, "monthly", 1)
    quarters = _read(quarterly, "quarterly", 3)
    return _checked(MixedData(_usable(months), quarters))
