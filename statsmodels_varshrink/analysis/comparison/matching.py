"""Which variables, shocks and dates of several results are the same."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...core.linalg import Array
from ...display.response_plots import Panels
from ...exceptions import UsageWarning, warn
from ...identification.custom import CustomRule
from ...identification.given import GivenRule
from ...inference.joint.reruns import FitRerun, ProjectionRerun, Rerun
from ...inference.statistics.base import Accumulated, Statistic
from ...inference.statistics.projections import ProjectedResponses
from ...inference.statistics.responses import Responses
from ...inference.statistics.signs import SignResponses
from ...inputs.aliases import Labels
from ...inputs.dates.labels import counts_rows, is_dated, ticks
from ...inputs.long_names import LongNames
from ..shocks.paths import Paths

_SAME_SAMPLE = 0.9


def plain(paths: Paths) -> Statistic:
    """The responses before any running sums."""
    statistic = paths.statistic
    return statistic.inner if isinstance(statistic, Accumulated) else statistic


def require_comparable(results: Mapping[Hashable, Paths]) -> None:
    """Refuse results that share no variable, or whose periods are of other lengths."""
    (label, first), *others = results.items()
    for name, paths in others:
        if not set(paths.responses) & set(first.responses):
            raise ValueError(
                f"{label!r} and {name!r} share no variable: they have {first.responses} and "
                f"{paths.responses}. Give the same series the same column name."
            )
        numbered = [
            x.responses == [f"y{i + 1}" for i in range(len(x.responses))]
            for x in (first, paths)
        ]
        if all(numbered) and first.responses != paths.responses:
            raise ValueError(
                f"Variables are matched by name, and {label!r} and {name!r} have only numbered "
                "ones. Fit them to DataFrames with column names."
            )
    days = {
        name: paths.calendar.days
        for name, paths in results.items()
        if paths.calendar is not None and is_dated(paths.calendar.index)
    }
    if days and max(days.values()) > 1.2 * min(days.values()):
        short, long = (pick(days, key=days.__getitem__) for pick in (min, max))
        raise ValueError(
            f"A period is {days[short]:.3g} days in {short!r} and {days[long]:.3g} in {long!r}, "
            "so their horizons do not compare. Fit both at one frequency."
        )


@dataclass(frozen=True, eq=False)
class Matched:
    """Several results' responses, by name, with the shocks that all of them have."""

    results: Mapping[Hashable, Paths]

    @property
    def first(self) -> Paths:
        """The first result's."""
        return next(iter(self.results.values()))

    @property
    def shown(self) -> LongNames:
        """Every result's labels. Where they differ, the earlier result's count."""
        every = reversed(list(self.results.values()))
        return LongNames(tuple(pair for paths in every for pair in paths.shown.pairs))

    def _count(self, name: Hashable) -> int:
        return sum(name in paths.responses for paths in self.results.values())

    @cached_property
    def variables(self) -> list[Hashable]:
        """Those of any result."""
        every = (name for paths in self.results.values() for name in paths.responses)
        return list(dict.fromkeys(every))

    @property
    def common(self) -> list[Hashable]:
        """The variables that every result has."""
        names = [n for n in self.variables if self._count(n) == len(self.results)]
        if not names:
            raise ValueError(
                f"No variable is in all of {list(self.results)}. Compare fewer results."
            )
        return names

    @cached_property
    def shocks(self) -> list[Hashable]:
        """Those of every result. Results with one shock each share it, whatever its name."""
        every = [paths.impulses for paths in self.results.values()]
        single = [own[0] for own in every if len(own) == 1]
        names = [
            name
            for name in dict.fromkeys(single or every[0])
            if all(name in own for own in every if len(own) > 1)
        ]
        if not names or (single and names[1:] and len(single) < len(every)):
            raise ValueError(
                f"The results share no shock: they have {every}. Give the same shock the "
                "same name."
            )
        return names[:1] if single else names

    def picks(self, paths: Paths) -> list[int]:
        """Where a result keeps those shocks."""
        shocks = self.shocks
        return [paths.impulses.index(n) for n in shocks] if paths.impulses[1:] else [0]

    def cells(self, paths: Paths, variables: Sequence[Hashable]) -> tuple[Array, Array]:
        """Where it keeps some variables, and the shocks."""
        rows = [paths.responses.index(name) for name in variables]
        return np.array(rows), np.array(self.picks(paths))

    def aligned(self, paths: Paths, values: Array) -> Array:
        """A result's array on ``variables`` and ``shocks``, with NaN where it lacks one."""
        aligned = np.full((len(values), len(self.variables), len(self.shocks)), np.nan)
        rows = [self.variables.index(name) for name in paths.responses]
        aligned[:, rows] = values[..., self.picks(paths)]
        return aligned

    def summed(self, variables: Sequence[Hashable]) -> Array:
        """Marks the variables that every result which has them cumulates."""
        plain = {
            name
            for paths in self.results.values()
            for name, is_summed in zip(paths.responses, paths.summed)
            if not is_summed
        }
        return np.array([name not in plain for name in variables])

    @property
    def _whole(self) -> Paths:
        names = self.variables
        return replace(
            self.first,
            impulses=self.shocks,
            responses=names,
            summed=self.summed(names),
            shown=self.shown,
        )

    def panels(self, impulse: Labels, response: Labels) -> Panels:
        """Look up the user's names. By default, the variables of two results or more."""
        if response is None:
            fewest = min(2, len(self.results))
            response = [name for name in self.variables if self._count(name) >= fewest]
        return self._whole.panels(impulse, response)

    @property
    def title(self) -> str:
        """What the values are."""
        whole = self._whole
        shocks = {paths.statistic.description for paths in self.results.values()}
        if len(shocks) > 1:
            sizes = {getattr(plain(x), "size", None) for x in self.results.values()}
            size = sizes.pop()
            sized = "" if sizes or size is None else f", of size {size:g}"
            shocks = {f"each result's shock{sized}"}
        summed = [
            str(name)
            for name, paths in self.results.items()
            if (paths.summed & ~self.summed(paths.responses)).any()
        ]
        sums = f", cumulated for {', '.join(summed)}" * bool(summed)
        return f"{whole.kind} to {shocks.pop()}{sums}"

    def reruns(self, periods: int) -> list[Rerun]:
        """The results as a joint bootstrap takes them."""
        _require_one_calendar(self.results)
        reruns = [rerun_of(name, x, periods) for name, x in self.results.items()]
        dates = [rerun.dates for rerun in reruns]
        shared = min(np.isin(a, b).mean() for a in dates for b in dates)
        if shared < _SAME_SAMPLE and not all(map(_has_size, self.results.values())):
            warn(
                "These results have other samples, and their shocks are of one standard "
                "deviation. A calmer sample has smaller shocks, and so smaller responses. To "
                "ask whether transmission differs, give compare size=1.",
                UsageWarning,
            )
        return reruns


def warn_of_other_units(matched: Matched) -> None:
    """Say so if single shocks, which are matched whatever their names, have other scales."""
    results = matched.results
    sizes = {getattr(plain(paths), "size", None) for paths in results.values()}
    if len(sizes) > 1 or None in sizes or all(x.impulses[1:] for x in results.values()):
        return
    with suppress(ValueError):  # They share no shock, which each method says.
        size: Any = sizes.pop()
        impacts = [matched.aligned(x, x.values)[0, :, 0] for x in results.values()]
        moves = np.abs(np.divide(impacts, size) - 1) < 1e-6
        agree = (moves | np.isnan(impacts)).all(axis=0) & moves.any(axis=0)
        if moves.any() and not agree.any():
            which, variable = np.argwhere(moves)[0]
            warn(
                f"The shock of {list(results)[which]!r} moves {matched.variables[variable]!r} by "
                f"{size:g} on impact, and another result's does not, so their sizes differ. To "
                "scale an outside shock by that series, give it as the instrument.",
                UsageWarning,
            )


def _has_size(paths: Paths) -> bool:
    found = plain(paths)
    if not isinstance(found, Responses):
        return True
    return found.size is not None or isinstance(found.rule, GivenRule)


def _require_one_calendar(results: Mapping[Hashable, Paths]) -> None:
    calendars = {name: x.calendar for name, x in results.items() if x.calendar}
    for name in results.keys() - calendars.keys():
        raise ValueError(f"A joint bootstrap is for single models, and not {name!r}.")
    units = {calendar.unit: name for name, calendar in calendars.items()}
    if len(units) > 1:
        raise ValueError(
            f"The rows of {' and '.join(map(repr, units.values()))} are labelled in other ways, "
            "so they cannot be matched. Give their data the same kind of index."
        )
    lengths = {len(x.index) for x in calendars.values() if counts_rows(x.index)}
    if len(lengths) > 1 or lengths and _differ(results):
        raise ValueError(
            "These results have other rows, and no labels to say which they share. Fit them "
            "to slices of one DataFrame, and keep its index."
        )


def _differ(results: Mapping[Hashable, Paths]) -> bool:
    """Whether a name stands for other values in results whose rows are only counted."""
    seen: dict[Hashable, Array] = {}
    for label, paths in results.items():
        if paths.calendar is not None and counts_rows(paths.calendar.index):
            for name, column in zip(
                paths.responses, rerun_of(label, paths, 0).observed.T
            ):
                if not np.array_equal(seen.setdefault(name, column), column, True):
                    return True
    return False


def rerun_of(label: Hashable, paths: Paths, periods: int) -> Rerun:
    """One result up to a horizon, as a joint bootstrap takes it."""
    found = plain(paths)
    calendar = paths.calendar
    assert calendar is not None
    dates = ticks(calendar.index, calendar.unit)
    if calendar.unit == "month":  # A quarter may go by any of its months.
        dates = dates // int(calendar.step)
    shared = label, paths.responses, dates, paths.summed
    if isinstance(found, ProjectedResponses):
        if periods > found.found.spec.horizon:
            raise ValueError(
                f"{label!r} stops at horizon {found.found.spec.horizon}. Refit with "
                f"horizon={periods}."
            )
        return ProjectionRerun(*shared, replace(found, periods=periods))
    if isinstance(found, SignResponses):
        raise ValueError(
            f"{label!r} uses Signs, which identifies a set, so a bootstrap has no point to "
            "draw. Read its band beside the others', in plot() or table()."
        )
    assert isinstance(found, Responses)
    if isinstance(found.rule, CustomRule) and found.rule.func is None:
        raise ValueError(
            f"{label!r} was loaded from a file, which does not hold the function of Custom. "
            "Call identify(Custom(func, names)) on it again."
        )
    periods = found.estimate.periods(periods, "horizon", 0)
    return FitRerun(*shared, replace(found, periods=periods))
