"""``Counterfactual``: the responses to a shock when other shocks hold some series on a path."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.dynamics import accumulate
from ...core.limits import slices
from ...core.linalg import Array
from ...display.response_plots import Curve, Limits
from ...display.tables import SafeSummary
from ...exceptions import UsageWarning, warn
from ...inference.methods.bootstrap import DrawnBands
from ...inference.resampling import DrawOptions
from ...inference.statistics.base import Statistic
from ...inference.structural.counterfactuals import Policy
from ...inference.structural.structure import Structure
from ...inputs import arguments
from ...inputs.aliases import BandMethod, Cumulative, Label, Labels
from ...inputs.tables import flat_index
from ..shocks.drawn import ResponseResults
from ..shocks.paths import Paths, repeatable

# Times the impulse, or one standard deviation if that is more.
_LARGE_SHOCK = 10


def _read_path(conditions: Any, names: list[Hashable], last: int) -> Array:
    """By horizon and variable, the responses wanted; NaN where they are free."""
    if not isinstance(conditions, Mapping | pd.DataFrame):
        raise ValueError(
            "conditions must map variables to their responses, as in {'rate': 0}, not "
            f"{conditions!r}."
        )
    path = np.full((last + 1, len(names)), np.nan)
    for name, given in conditions.items():
        what = f"conditions[{name!r}]"
        column = path[:, arguments.position(name, names, "conditions")]
        given = pd.Series(given) if isinstance(given, Mapping) else given
        try:
            values = np.array(given, dtype=float)
        except (TypeError, ValueError):
            values = np.array(np.inf)
        if values.ndim > 1 or np.isinf(values).any():
            raise ValueError(
                f"{what} must be a number, or one for each horizon from 0 on, with None "
                f"where the response is free. It is {given!r}."
            )
        horizons = np.arange(len(values) if values.ndim else last + 1)
        if isinstance(given, pd.Series):
            if given.index.dtype.kind not in "iu" or given.index.has_duplicates:
                raise ValueError(f"{what} must be indexed by horizon: 0, 1 and so on.")
            horizons = given.index.to_numpy()
        if ((horizons < 0) | (horizons > last)).any():
            raise ValueError(
                f"{what} has horizons {horizons.min()} to {horizons.max()}, and the responses "
                f"run from 0 to {last}. Shorten it, or raise periods."
            )
        column[horizons] = values
    if np.isnan(path).all():
        raise ValueError("conditions holds no response. For those, use irf.")
    return path


@dataclass(frozen=True, eq=False)
class _Steered(Statistic):
    """A function of the responses to some shocks, with bands from their joint draws."""

    responses: Paths
    columns: list[int]
    function: Callable[[Array], Array]

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        return tuple(m for m in self.responses.statistic.methods if m != "weak_iv")

    @property
    def shown_method(self) -> BandMethod:
        return self.responses.statistic.shown_method

    @property
    def formula(self) -> str:
        return self.responses.statistic.formula

    def band_name(self, method: BandMethod) -> str:
        return self.responses.statistic.band_name(method)

    def draws(self, method: BandMethod | None, options: DrawOptions) -> Array:
        every = list(range(len(self.responses.responses)))
        draws = self.responses.draws(every, self.columns, method, options)
        parts = slices(len(draws), draws[0].size * len(draws[0]))
        return np.concatenate([self.function(draws[part]) for part in parts])

    @cached_property
    def value(self) -> Array:
        if self.methods == ("posterior",):
            return np.median(self.draws(None, {}), axis=0)
        return self.function(self.responses.values[..., self.columns])


@dataclass(frozen=True, eq=False)
class _SteeredPaths(Paths):
    statistic: _Steered = field()

    def draws(
        self,
        variables: list[int],
        shocks: list[int],
        method: BandMethod | None,
        options: DrawOptions,
    ) -> Array:
        return self.statistic.draws(method, options)[..., variables, :]

    def bands(self, method: BandMethod | None, options: DrawOptions) -> DrawnBands:
        method = self.drawing_method(method)
        draws = self.statistic.draws(method, repeatable(method, options))
        return DrawnBands(self.values, draws, self.values, "percentile", True)


class Counterfactual(ResponseResults):
    """The responses to a shock when other shocks hold some series on a path.

    ``StructuralResults.counterfactual`` makes one. Its bands solve for the shocks again in each
    joint draw of the responses. Its plot has the baseline too.

    Attributes
    ----------
    names : list
        The variables.
    timing : str
        When the shocks come.
    """

    def __init__(
        self,
        structure: Structure,
        responses: Paths,
        impulse: Label,
        conditions: Any,
        shocks: Labels,
        timing: str,
        size: float | None,
    ):
        self.names = list(responses.responses)
        self.timing = arguments.option(timing, "timing", ("surprises", "impact"))
        every = responses.impulses
        own = list(structure.rule.own)
        first = arguments.position(impulse, every, "impulse")
        path = _read_path(conditions, self.names, len(responses.values) - 1)
        horizons, held = (np.unique(x) for x in np.nonzero(np.isfinite(path)))
        if shocks is None:
            if any(own.count(i) != 1 for i in held):
                raise ValueError(
                    f"A held variable has no shock of its own among {every}. Name the shocks "
                    "that hold it, or identify one more, as with Recursive or a second instrument."
                )
            steering = [own.index(i) for i in held]
        else:
            steering = arguments.positions(shocks, every, "shocks")
        self._held = held
        self._steering = [every[j] for j in steering]
        self._policy = Policy(
            path,
            np.sqrt(np.diag(structure.estimate.fit.sigma)),
            np.arange(1) if timing == "impact" else horizons,
            None if size is None else (own[first], size),
        )
        used = responses.values[..., [first, *steering]]
        if timing == "surprises" and not self._policy.can_hold(used):
            self._policy = replace(self._policy, dates=np.arange(horizons[-1] + 1))
        self._shown = responses.shown
        description = structure.rule.describe(size, self._shown.of(self.names))
        self._own = _SteeredPaths(
            _Steered(
                responses,
                [first, *steering],
                self._policy,
                description=f"{description}, with {self._held_names} held",
            ),
            [every[first]],
            self.names,
            responses.summed,
            "Counterfactual",
            shown=self._shown,
        )
        self._check()

    @property
    def _held_names(self) -> str:
        return " and ".join(str(self._shown(self.names[i])) for i in self._held)

    def _of(self, function: Callable[[Array], Array]) -> Array:
        return replace(self._own.statistic, function=function).value

    def _check(self) -> None:
        policy = self._policy
        miss, gap = (
            np.nan_to_num((x[..., 0] - policy.path) / policy.scale)
            for x in (self.irfs, self.baseline)
        )
        largest = np.abs(self.shocks).max(axis=None)
        limit = _LARGE_SHOCK * np.abs(self._of(policy.impulse)).clip(1)
        if self.timing == "surprises" and np.abs(miss).max() > 1e-6 * max(1, largest):
            horizon, variable = np.argwhere(np.abs(miss) > 1e-3 * np.abs(miss).max())[0]
            raise ValueError(
                f"The shocks {self._steering} cannot hold {self.names[variable]!r} on its path "
                f"at horizon {horizon}. They may have no effect on impact, be too few, or have "
                "to explode. Name other shocks, leave some horizons free with None, or use "
                "timing='impact' to come as near as they can."
            )
        if np.sum(miss**2) > 0.25 * np.sum(gap**2) + 1e-12:
            warn(
                f"The shocks {self._steering} close only "
                f"{1 - np.linalg.norm(miss) / np.linalg.norm(gap):.0%} of the gap to the path: "
                "see miss. Name more shocks, or use timing='surprises'.",
                UsageWarning,
            )
        if largest > limit:
            held = [self.names[i] for i in self._held]
            warn(
                f"Holding {held} needs a shock of {largest:,.0f} standard "
                "deviations: see shocks. The data say little about such a policy. Hold it for "
                "fewer horizons, or name shocks that move it more.",
                UsageWarning,
            )

    @property
    def irfs(self) -> Array:
        """The counterfactual, indexed ``[horizon, variable, 0]``; under ``Signs``, medians."""
        return self._own.values.copy()

    @property
    def baseline(self) -> Array:
        """The responses with nothing held, in the same shape."""
        return self._of(self._policy.baseline)[..., None]

    @property
    def shocks(self) -> pd.DataFrame:
        """The shocks that the path needs, by horizon, in standard deviations."""
        found = self._of(self._policy.shocks)
        index = pd.RangeIndex(len(found), name="horizon")
        return pd.DataFrame(found, index, flat_index(self._steering))

    @property
    def miss(self) -> pd.DataFrame:
        """The held responses less their path, by horizon; NaN where they are free."""
        found = (self._own.values[..., 0] - self._policy.path)[:, self._held]
        index = pd.RangeIndex(len(found), name="horizon")
        return pd.DataFrame(
            found, index, flat_index([self.names[i] for i in self._held])
        )

    def _paths(self, orth: bool | None, cumulative: Cumulative) -> Paths:
        self._own.require_as_made(orth, False, "counterfactual")
        summed = arguments.cumulated(cumulative, self.names)
        if not summed.any():
            return self._own
        statistic = replace(
            self._own.statistic,
            function=lambda responses: accumulate(self._policy(responses), summed),
        )
        return replace(self._own, statistic=statistic, summed=summed)

    def _curves(self, paths: Paths, limits: Limits) -> list[Curve]:
        baseline = self._of(
            lambda x: accumulate(self._policy.baseline(x)[..., None], paths.summed)
        )
        own = Curve(paths.label, paths.values, limits, bands_in_legend=True)
        return [own, Curve("Baseline", baseline, {})]

    def summary(self) -> SafeSummary:
        """The counterfactual with its 90% bands, the largest shock, and the largest miss."""
        table = self.table(alpha=0.1)
        when = "on impact" if self.timing == "impact" else "as new surprises"
        note = (
            f"The shocks {self._shown.of(self._steering)} come {when}. The largest is "
            f"{np.abs(self.shocks).max(axis=None):.2g} standard deviations, and the path is "
            f"missed by at most {np.abs(self.miss).max(axis=None):.2g}."
        )
        return SafeSummary(table.tables, [table.extra_txt, note], len(table.tables))

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<Counterfactual: {self._own.impulses[0]}, {self._held_names} held>"
