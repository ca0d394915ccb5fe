"""A scenario's conditions, on the forecast's dates and series."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...core.held import Condition, Held
from ...core.linalg import Array
from ...exceptions import DataWarning, warn
from .. import arguments
from ..dataset import Dataset
from ..dates.frequencies import as_periods, own_days
from ..dates.labels import counts_rows, is_dated, show
from ..dates.text import names_a_month
from ..tables import Table, require_finite

Conditions: TypeAlias = Mapping[Any, Any] | pd.DataFrame | pd.Series


def known_values(data: Dataset, steps: int) -> Array:
    """The ragged edge on the forecast's dates, with NaN elsewhere."""
    known = np.full((steps, len(data.names)), np.nan)
    known[: len(data.ragged)] = data.ragged[:steps]
    return known


def read_conditions(conditions: Conditions, data: Dataset, dates: pd.Index) -> Held:
    """What the user holds, less whatever the data or the other conditions imply."""
    if isinstance(conditions, pd.Series) and conditions.name is not None:
        conditions = conditions.to_frame()
    if not isinstance(conditions, Mapping | pd.DataFrame):
        raise ValueError(
            "conditions must map names to values, as in {'rate': [4.0, 3.75]}, or be a "
            f"frame with NaN where a series is free, not {type(conditions).__name__}."
        )
    reader = _Reader(data, dates)
    first = None
    if isinstance(conditions, pd.DataFrame) and len(conditions):
        conditions, first = reader.frame(conditions)
    found = [
        condition
        for key, given in conditions.items()
        for condition in reader.series(given, key, first)
    ]
    return reader.independent(found)


class _Reader:
    """Reads conditions on the steps from the sample's end. Earlier ones are negative."""

    def __init__(self, data: Dataset, dates: pd.Index):
        self.data = data
        self.dates = dates
        self.known = known_values(data, len(dates))
        self.timeline = data.timeline
        if (
            data.calendar.unit == "business day"
        ):  # Future exog may have marked holidays.
            days = replace(data.calendar, index=data.calendar.index.append(dates))
            self.timeline = replace(self.timeline, calendar=days)
        self.span = (
            f"the forecast, which runs from {show(dates[0])} to {show(dates[-1])}"
        )

    def _out(self, variable: int) -> int:
        """The first step at which a series is not out."""
        return (
            int(np.flatnonzero(~np.isnan(self.known[:, variable])).max(initial=-1)) + 1
        )

    def frame(self, given: pd.DataFrame) -> tuple[pd.DataFrame, int | None]:
        """A frame by its dates; and if it has none, the step of its first row."""
        if not given.columns.isin(self.data.columns).all():
            table = self.timeline.read(given, "conditions")
            if table.spelling.columns:
                given = pd.DataFrame(table.values, table.index, table.columns)
        if not counts_rows(given.index):
            return given, None
        used = given.dropna(axis=1, how="all").columns
        starts = {
            self._out(arguments.position(key, self.data.names, "conditions"))
            for key in used
        }
        if len(starts) > 1:
            warn(
                "The frame of conditions has no dates, and some of its series are out for "
                f"longer than others. Its first row is taken for "
                f"{show(self.data.calendar.following(max(starts) + 1)[-1])}, when none is out. "
                "Give it dates, or give lists, which start where each series ends.",
                DataWarning,
            )
        return given, max(starts, default=0)

    def series(self, given: Any, key: Hashable, first: int | None) -> list[Condition]:
        """One series' conditions: a number, a list from ``first``, or values by date."""
        variable = arguments.position(key, self.data.names, "conditions")
        first = self._out(variable) if first is None else first
        if arguments.is_number(given):
            given = [given] * max(len(self.dates) - first, 1)
        values = _numbers(given, key)
        kept = np.flatnonzero(~np.isnan(values))
        is_series = isinstance(given, pd.Series) and not counts_rows(given.index)
        if is_series or isinstance(given, Mapping):
            labels = (
                self._labels(given.index, values, key) if is_series else list(given)
            )
            spans = [self._steps(labels[i], key) for i in kept]
        elif kept.size and first + kept[-1] >= len(self.dates):
            raise ValueError(
                f"The {len(values)} conditions on {key!r} fall outside {self.span}. Use "
                f"steps={first + kept[-1] + 1}, and a fit that reaches that horizon."
            )
        else:
            spans = list(first + kept[:, None])
        dates = self.dates[[steps[-1] for steps in spans]]
        require_finite(
            values[kept, None], dates, self.data.columns[[variable]], "conditions"
        )
        return [
            Condition(variable, steps, np.full(len(steps), 1 / len(steps)), value)
            for steps, value in zip(spans, values[kept])
        ]

    def _labels(self, index: pd.Index, values: Array, key: Hashable) -> pd.Index:
        """A Series' labels: as periods if they are longer than the rows."""
        dates = self.timeline.labels(index)
        calendar = self.data.calendar
        if (
            dates is None
            or not (is_dated(dates) and is_dated(calendar.index))
            or dates.hasnans
        ):
            return index
        days = own_days(dates)
        if days < 0.7 * calendar.days and dates.is_unique:
            end = len(self.data.y)
            table = Table.dated(values[:, None], dates)
            name = f"The condition on {key!r}"
            self.timeline.place(
                table, name, range(end, end + len(self.dates)), is_exog=True
            )
        if isinstance(dates, pd.PeriodIndex):
            return dates
        if not is_dated(index) and all(map(_names_a_period, index)):
            return index
        whole = as_periods(dates)
        if whole is not None and own_days(whole) > 1.45 * calendar.days:
            return whole
        if days > max(27, 1.45 * calendar.days):
            warn(
                f"The conditions on {key!r} are further apart than the rows, and each holds "
                "in one row alone. To hold a mean over each period, use to_period.",
                DataWarning,
            )
        return dates

    def _steps(self, label: object, key: Hashable) -> Array:
        rows = self.timeline.rows_at(label)
        steps = np.array(rows or [-1]) - len(self.data.y)
        if rows is None or rows[0] < 0 or not 0 <= steps[-1] < len(self.dates):
            cure = f" Use steps={steps[-1] + 1}." if steps[-1] > 0 else ""
            raise ValueError(
                f"The condition on {key!r} at {show(label)} falls outside {self.span}.{cure}"
            )
        return steps

    def independent(self, conditions: list[Condition]) -> Held:
        """The conditions on the cells that are free, each of which says something new."""
        end = len(self.data.y)
        table = np.vstack([self.data.y, self.known])
        is_data = ~np.isnan(table)
        found: list[Condition] = []
        for condition in sorted(conditions, key=lambda c: len(c.steps)):
            cells = end + condition.steps, condition.variable
            free = np.isnan(table[cells])
            settled = condition.weights[~free] @ table[cells][~free]
            rest = replace(
                condition,
                steps=condition.steps[free],
                weights=condition.weights[free],
                value=condition.value - settled,
            )
            implied = _implied(rest, found) if len(rest.steps) > 1 else None
            if not free.any():
                implied = 0.0
            if implied is None:
                found.append(rest)
                if free.sum() == 1:
                    table[end + rest.steps, rest.variable] = rest.value / rest.weights
            elif not np.isclose(
                settled + implied,
                condition.value,
                1e-9,
                1e-12 * np.abs(self.data.y[:, rest.variable]).max(),
            ):
                source = (
                    "the data have" if is_data[cells].all() else "another condition has"
                )
                raise ValueError(
                    "The conditions contradict each other or the data: "
                    f"{self.data.names[rest.variable]!r} is set to {condition.value:g} at "
                    f"{show(self.dates[condition.steps[-1]])}, where {source} "
                    f"{settled + implied:g}."
                )
        return Held(found)


def _implied(condition: Condition, earlier: list[Condition]) -> float | None:
    """The value that earlier sums of several cells give this one, if they fix it."""
    others = [
        c for c in earlier if c.variable == condition.variable and len(c.steps) > 1
    ]
    if not any(np.isin(c.steps, condition.steps).any() for c in others):
        return None
    every = [*others, condition]
    matrix = np.zeros((max(c.steps[-1] for c in every) + 1, len(every)))
    for column, each in zip(matrix.T, every):
        column[each.steps] = each.weights
    shares = np.linalg.lstsq(matrix[:, :-1], matrix[:, -1], rcond=None)[0]
    if not np.allclose(matrix[:, :-1] @ shares, matrix[:, -1], 0, 1e-10):
        return None
    return float(shares @ [c.value for c in others])


def _names_a_period(label: object) -> bool:
    return isinstance(label, str) and names_a_month(label)


def _numbers(given: Any, key: Hashable) -> Array:
    try:
        raw = pd.Series(list(given.values()) if isinstance(given, Mapping) else given)
        return raw.astype(object).where(raw.notna(), np.nan).to_numpy(dtype=float)
    except (TypeError, ValueError):
        raise ValueError(
            f"The conditions on {key!r} must be a number, a list of numbers, or a Series "
            "by date."
        ) from None
