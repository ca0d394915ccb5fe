"""The gaps that ``missing="impute"`` accepts, and a first guess at their values."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..core.linalg import Array, across_gaps
from .dates.calendar import Calendar
from .dates.labels import show

LONGEST = 6
LONGEST_MONTHLY = 12


def interpolated(
    y: Array, edge: Array, calendar: Calendar, names: list[Hashable]
) -> Array:
    """The series with straight lines across their gaps, which each fit then improves."""
    limit = LONGEST_MONTHLY if calendar.is_monthly else LONGEST
    filled = y.copy()
    for column, later, name in zip(filled.T, edge.T, names):
        missing = np.isnan(np.append(column, later))
        starts, stops = (
            np.flatnonzero(np.diff(missing, prepend=False, append=False))
            .reshape(-1, 2)
            .T
        )
        for start, length in zip(starts, stops - starts):
            if length > limit:
                raise ValueError(
                    f"Column {name!r} lacks {length} rows from {show(calendar.span(start, 1)[0])}; "
                    f"missing='impute' takes gaps of at most {limit}. Drop the series, or use the "
                    "rows on one side, in a new fit."
                )
        gaps = np.isnan(column)
        if gaps.mean() > 0.2:
            raise ValueError(
                f"Column {name!r} lacks {gaps.mean():.0%} of its rows; missing='impute' takes at "
                "most 20%. Drop the series, or use a frequency at which it is observed."
            )
        if not np.isinf(column).any():
            column[gaps] = across_gaps(column)[gaps]
        else:
            column[gaps] = 0  # The infinite value is about to be refused.
    if len(edge) > limit:
        raise ValueError(
            f"The last {len(edge)} rows are all incomplete; missing='impute' takes at most "
            f"{limit}. Drop the series that end early, or give exog for those dates."
        )
    return filled


def along_seasons(observed: Array, terms: Array) -> Array:
    """The series with straight lines across their gaps, net of these seasonal ``terms``."""
    filled = observed.copy()
    steps = np.column_stack([np.diff(terms, axis=0), np.ones(len(terms) - 1)])
    for column in filled.T:
        gaps = np.isnan(column)
        known = ~(gaps[1:] | gaps[:-1])
        season = terms @ np.linalg.lstsq(steps[known], np.diff(column)[known])[0][:-1]
        column[gaps] = (season + across_gaps(column - season))[gaps]
    return filled
