"""A scenario's conditions, on the forecast's dates and series."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...core.conditions import Condition, Conditions
from ...core.linalg import Array
from ...exceptions import DataWarning, warn
from .. import arguments
from ..dataset import Dataset
from ..dates.frequencies import as_periods, own_days
from ..dates.labels import counts_rows, is_dated, show
from ..dates.text import names_a_month
from ..frames import as_pandas
from ..tables import LARGEST, Table, require_finite
from .condition_kinds import Around, Between, Change

ConditionsLike: TypeAlias = Mapping[Any, Any] | pd.DataFrame | pd.Series


class TooLate(ValueError):
    """Conditions reach past the forecast, which would need so many ``steps``."""

    def __init__(self, fault: str, steps: int):
        super().__init__(fault, steps)
        self.fault = fault
        self.steps = steps

    def __str__(self) -> str:
        return (
            f"{self.fault} Use steps={self.steps}, and a fit that reaches that horizon."
        )


def known_values(data: Dataset, steps: int) -> Array:
    """The ragged edge on the forecast's dates, with NaN elsewhere."""
    known = np.full((steps, len(data.names)), np.nan)
    known[: len(data.ragged)] = data.ragged[:steps]
    return known


def read_conditions(
    conditions: ConditionsLike,
    data: Dataset,
    dates: pd.Index,
    quarters: pd.Series | None = None,
) -> Conditions:
    """What the user holds, less whatever the data or the other conditions imply.

    A nowcast gives its ``quarters``: the period that each of its labels stands for.
    """
    conditions = as_pandas(conditions)
    if isinstance(conditions, pd.Series) and conditions.name is not None:
        conditions = conditions.to_frame()
    if not isinstance(conditions, Mapping | pd.DataFrame):
        raise ValueError(
            "conditions must map names to values, as in {'rate': [4.0, 3.75]}, or be a "
            f"frame with NaN where a series is free, not {type(conditions).__name__}."
        )
    reader = _Reader(data, dates, quarters)
    first = None
    if isinstance(conditions, pd.DataFrame) and len(conditions):
        conditions, first = reader.frame(conditions)
        reader.is_frame = first is None
    found = [
        condition
        for key, given in conditions.items()
        for condition in reader.series(given, key, first)
    ]
    if reader.late:
        raise max(reader.late, key=lambda late: late.steps)
    reader.report_skipped(bool(found))
    return reader.independent(found)


class _Reader:
    """Reads conditions on the steps from the sample's end. Earlier ones are negative."""

    def __init__(self, data: Dataset, dates: pd.Index, quarters: pd.Series | None):
        self.data = data
        self.quarters = quarters
        self.dates = dates
        self.known = known_values(data, max(len(dates), len(data.ragged)))
        self.timeline = data.timeline
        # A frame may run past the forecast either way. Those cells are noted, by kind.
        self.is_frame = False
        self.skipped: dict[str, list[str]] = {"same": [], "other": [], "later": []}
        self.late: list[TooLate] = []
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

    def series(
        self, given: Any, key: Hashable, first: int | None, periods: int = 0
    ) -> list[Condition]:
        """One series' conditions, on its level or on its change over so many ``periods``."""
        if isinstance(given, Change) and not periods:
            return self.series(given.values, key, first, int(given.periods))
        if isinstance(given, list | tuple) and any(map(_is_whole, given)):
            return [c for part in given for c in self.series(part, key, first, periods)]
        variable = arguments.position(key, self.data.names, "conditions")
        first = self._out(variable) if first is None else first
        if isinstance(given, Between) and not given.is_plain:
            limits = self._limits(given, key, first)
        elif isinstance(given, Around) and not _is_one(given):
            limits = self._placed(given.mean, key, first)
            for _, sides in limits:
                if sides[0] != sides[1] or sides[2]:
                    raise ValueError(
                        f"The means of the Around for {key!r} must be numbers."
                    )
                sides[2] = given.sd or np.nan
        else:
            limits = self._placed(given, key, first)
        found = [
            self._condition(variable, steps, sides[0], sides[1], sides[2], periods)
            for steps, sides in limits
        ]
        return [c for c in found if c is not None]

    def _limits(
        self, given: Between, key: Hashable, first: int
    ) -> list[tuple[Array, Array]]:
        """Two sides that are spelt apart. A number goes with each date of the other side."""
        by_steps: dict[tuple[int, ...], Array] = {}
        usual = np.array([-np.inf, np.inf, 0])
        sides = list(enumerate([given.lower, given.upper]))
        for side, values in sorted(
            sides, key=lambda pair: not arguments.is_number(pair[1])
        ):
            if arguments.is_number(values):
                usual[side] = values
            elif values is not None:
                for steps, limits in self._placed(values, key, first):
                    if limits[2]:
                        raise ValueError(
                            "The limits of a Between are values, not an Around."
                        )
                    by_steps.setdefault(tuple(steps), usual.copy())[side] = limits[side]
        return [(np.array(steps), limits) for steps, limits in by_steps.items()]

    def _placed(
        self, given: Any, key: Hashable, first: int
    ) -> list[tuple[Array, Array]]:
        """The steps and ``_numbers`` of each entry: a number, a list from ``first``, or by date."""
        if arguments.is_number(given) or isinstance(given, Between | Around):
            given = [given] * max(len(self.dates) - first, 1)
        values = _numbers(given, key)
        kept = np.flatnonzero(~np.isnan(values[:, 0]))
        is_series = isinstance(given, pd.Series) and not counts_rows(given.index)
        if is_series or isinstance(given, Mapping):
            labels = (
                self._labels(given.index, values[:, 0], key)
                if is_series
                else list(given)
            )
            if not is_series and self._are_quarters(labels):
                warn(
                    f"The conditions on {key!r} have the dates of quarters, and each holds in "
                    "that month alone. To hold each quarter's mean, give them as a Series.",
                    DataWarning,
                )
            return [
                (steps, values[i])
                for i in kept
                if (steps := self._steps(labels[i], key, values[i])) is not None
            ]
        if kept.size and first + kept[-1] >= len(self.dates):
            fault = f"The {len(values)} conditions on {key!r} fall outside {self.span}."
            self.late.append(TooLate(fault, int(first + kept[-1]) + 1))
            return []
        return list(zip(first + kept[:, None], values[kept]))

    def _condition(
        self,
        variable: int,
        steps: Array,
        lower: float,
        upper: float,
        sd: float,
        periods: int,
    ) -> Condition | None:
        """The mean over these steps, or its change, between two limits; None if both are open."""
        name = self.data.names[variable]
        span = " to ".join(
            dict.fromkeys(show(self._date(step)) for step in steps[[0, -1]])
        )
        where = f"{'on average over' if len(steps) > 1 else 'in'} {span}"
        if lower == upper and not abs(lower) <= LARGEST:
            require_finite(
                np.array([[lower]]),
                self.dates[steps[-1:]],
                self.data.columns[[variable]],
                "conditions",
            )
        if lower > upper:
            raise ValueError(
                f"The range for {name!r} {where} is empty: {lower:g} is above {upper:g}."
            )
        if np.isinf([lower, upper]).all():
            return None
        weights = np.full(len(steps), 1 / len(steps))
        if periods:
            if steps[0] - periods < -len(self.data.y):
                raise ValueError(
                    f"The change in {name!r} over {periods} periods starts before the data."
                )
            name = f"the change in {name} over {periods} period{'s' * (periods > 1)}"
            steps, places = np.unique([steps, steps - periods], return_inverse=True)
            weights = np.bincount(places.ravel(), np.append(weights, -weights))
            steps = steps[weights != 0]
            weights = weights[weights != 0]
        if lower == upper:
            said = f"{name} {'around' if sd else 'at'} {lower:.6g} {where}"
            return Condition(variable, steps, weights, lower, None, said, sd or None)
        limits = f"between {lower:.6g} and {upper:.6g}"
        if np.isinf([lower, upper]).any():
            limits = f"above {lower:.6g}" if np.isinf(upper) else f"below {upper:.6g}"
        return Condition(
            variable, steps, weights, lower, upper, f"{name} {limits} {where}"
        )

    def _date(self, step: int) -> object:
        return self._shown[len(self.data.y) + step]

    @cached_property
    def _shown(self) -> list[object]:
        return [*self.data.calendar.index, *self.dates]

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
        if self._are_quarters(dates):
            assert self.quarters is not None
            return pd.PeriodIndex(self.quarters[dates])
        if whole is not None and own_days(whole) > 1.45 * calendar.days:
            return whole
        if days > max(27, 1.45 * calendar.days):
            warn(
                f"The conditions on {key!r} are further apart than the rows, and each holds "
                "in one row alone. To hold a mean over each period, use to_period.",
                DataWarning,
            )
        return dates

    def _are_quarters(self, labels: Any) -> bool:
        """Whether several dates all label quarters of a nowcast's ``quarters``."""
        if self.quarters is None or not isinstance(
            self.quarters.index, pd.DatetimeIndex
        ):
            return False
        return len(labels) > 1 and set(labels) <= set(self.quarters.index)

    def _fiscal(self, label: object) -> object:
        """A quarter's name, as that of a nowcast's own fiscal ``quarters``."""
        if self.quarters is None or (freq := self.quarters.iloc[0].freqstr) == "Q-DEC":
            return label
        found = self.timeline.label(label)
        if isinstance(found, pd.PeriodIndex) and found.freqstr == "Y-DEC":
            warn(
                f"The condition at {found[0]} is taken for that calendar year, while the quarterly "
                f"data are fiscal. For theirs, use a period with freq='Y{freq[1:]}'.",
                DataWarning,
            )
        if not isinstance(found, pd.PeriodIndex) or found.freqstr != "Q-DEC":
            return label
        if isinstance(label, str) and self.quarters.index.dtype == self.quarters.dtype:
            return pd.Period(str(found[0]), freq)
        warn(
            f"The condition at {found[0]} is taken for that calendar quarter, while the "
            f"quarterly data are fiscal. For theirs, use periods with freq={freq!r}.",
            DataWarning,
        )
        return label

    def _steps(self, label: object, key: Hashable, limits: Array) -> Array | None:
        rows = self.timeline.rows_at(self._fiscal(label))
        steps = np.array(rows or [-1]) - len(self.data.y)
        if rows is not None and rows[0] >= 0 and 0 <= steps[-1] < len(self.dates):
            return steps
        is_partly_inside = steps[0] < len(self.dates) and steps[-1] >= 0
        if rows is not None and self.is_frame and not is_partly_inside:
            kind = "later" if steps[-1] >= 0 else "same"
            if rows[0] >= 0 > steps[-1]:
                past = self.data.observed[
                    rows, arguments.position(key, self.data.names, "conditions")
                ]
                kind = (
                    "other"
                    if abs(past.mean() - limits[0]) > 1e-9 * abs(limits[0])
                    else kind
                )
            self.skipped[kind].append(f"{key!r} at {show(label)}")
            return None
        what = "Part of the" if is_partly_inside else "The"
        fault = (
            f"{what} condition on {key!r} at {show(label)} falls outside {self.span}."
        )
        if steps[-1] < len(self.dates):
            raise ValueError(fault)
        self.late.append(TooLate(fault, int(steps[-1]) + 1))
        return None

    def report_skipped(self, has_others: bool) -> None:
        """Say what a frame holds that cannot count, unless it is the data."""
        other = self.skipped["other"]
        if not has_others and (
            every := self.skipped["later"] + other + self.skipped["same"]
        ):
            raise ValueError(
                f"The condition on {every[0]} falls outside {self.span}, and so do all others."
            )
        if other:
            warn(
                f"The frame of conditions differs from the data in {len(other)} past cells, "
                f"such as {other[-1]}. They are left out: use apply for revised data.",
                DataWarning,
            )

    def independent(self, conditions: list[Condition]) -> Conditions:
        """The conditions on the cells that are free, each of which says something new."""
        end = len(self.data.y)
        table = np.vstack([self.data.y, self.known])
        is_data = ~np.isnan(table)
        found: dict[int, list[Condition]] = {}
        tied: set[int] = set()
        for condition in sorted(
            conditions,
            key=lambda c: (
                c.upper is not None,
                c.sd is not None,
                len(c.steps),
                c.steps[-1],
            ),
        ):
            variable = condition.variable
            cells = end + condition.steps, variable
            free = np.isnan(table[cells])
            settled = condition.weights[~free] @ table[cells][~free]
            rest = replace(
                condition,
                steps=condition.steps[free],
                weights=condition.weights[free],
                value=condition.value - settled,
                upper=None if condition.upper is None else condition.upper - settled,
            )
            earlier = found.setdefault(variable, [])
            implied = None if free.any() else 0.0
            if free.any() and variable in tied:
                implied = _implied(rest, earlier)
            if implied is None:
                earlier.append(rest)
                if free.sum() == 1 and rest.upper is None and rest.sd is None:
                    table[end + rest.steps, variable] = rest.value / rest.weights
                else:
                    tied.add(variable)
                continue
            slack = (
                1e-9 * abs(settled + implied)
                + 1e-12 * np.abs(self.data.y[:, variable]).max()
            )
            if (
                not rest.value - slack
                <= implied
                <= (rest.value if rest.upper is None else rest.upper) + slack
            ):
                source = (
                    "the data have" if is_data[cells].all() else "another condition has"
                )
                raise ValueError(
                    "The conditions contradict each other or the data: they hold "
                    f"{condition.said}, "
                    f"where {source} {settled + implied:g}."
                )
        return Conditions(c for each in found.values() for c in each)


def _implied(condition: Condition, others: list[Condition]) -> float | None:
    """The value that earlier conditions on the same series give this one, if they fix it."""
    if not np.isin(condition.steps, np.concatenate([c.steps for c in others])).all():
        return None
    every = [*others, condition]
    matrix = np.zeros((max(c.steps[-1] for c in every) + 1, len(every)))
    for column, each in zip(matrix.T, every):
        column[each.steps] = each.weights
    shares = np.linalg.lstsq(matrix[:, :-1], matrix[:, -1], rcond=None)[0]
    if not np.allclose(matrix[:, :-1] @ shares, matrix[:, -1], 0, 1e-10):
        return None
    used = [(share, c) for share, c in zip(shares, others) if abs(share) > 1e-9]
    for _, other in used:
        if other.upper is not None or other.sd is not None:
            raise ValueError(
                f"The conditions overlap: they hold {other.said}, and also {condition.said}. "
                "Give one range or Around for each quantity, and none for a sum of such ones."
            )
    return float(sum(share * c.value for share, c in used))


def _is_whole(item: object) -> bool:
    """Whether an item of a list is all of one series' conditions, and not one date's."""
    return (
        isinstance(item, Change | Mapping | pd.Series)
        or isinstance(item, Between)
        and not item.is_plain
        or isinstance(item, Around)
        and not _is_one(item)
    )


def _is_one(item: Around) -> bool:
    return arguments.is_number(item.mean)


def _entry(item: Any) -> tuple[Any, Any, float]:
    if isinstance(item, Around):
        return item.mean, item.mean, item.sd or np.nan
    return (*item.limits, 0) if isinstance(item, Between) else (item, item, 0)


def _names_a_period(label: object) -> bool:
    return isinstance(label, str) and names_a_month(label)


def _numbers(given: Any, key: Hashable) -> Array:
    """Each entry's lower and upper limit. They are equal for a value, and NaN if it is free.

    A third column is 0, but for an ``Around``: its ``sd``, or else NaN.
    """
    try:
        raw = pd.Series(list(given.values()) if isinstance(given, Mapping) else given)
        entries = raw.astype(object).where(raw.notna(), np.nan)
        return np.array(list(map(_entry, entries)), dtype=float).reshape(len(raw), 3)
    except (TypeError, ValueError):
        raise ValueError(
            f"The conditions on {key!r} must be a number, a list of numbers, or a Series "
            "by date; a Between or an Around of those; or a Change of any of these."
        ) from None
