"""Signs, zeros and narrative signs: reading them from the user's names."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np

from ..core.limits import check_size
from ..core.linalg import Array
from ..core.records import stored_as
from ..inputs import arguments
from ..inputs.aliases import Data, Integers, Labels, Seed
from ..inputs.dataset import Dataset
from ..inputs.dates.labels import show
from ..inputs.schemes import is_blank, sign_table
from .scheme import Moments, Reads, Rule, Sampling, Scheme, shock_names

_SIGNS = {"+": 1, "-": -1, "\N{MINUS SIGN}": -1, "0": 0, 1: 1, -1: -1, 0: 0}
_WORDS = {1: "rises", -1: "falls", 0: "is unchanged"}


@dataclass(frozen=True, eq=False)
class Signs(Scheme):
    """Shocks known only by the signs of some of their effects.

    Pairs of a reduced form and a uniform rotation are drawn, and those that meet the
    restrictions are kept (Uhlig, 2005; Arias, Rubio-Ramírez and Waggoner, 2018).

    Parameters
    ----------
    restrictions : mapping or DataFrame
        For each shock's name, a mapping from variables to ``"+"``, ``"-"`` or 0. A
        restriction may carry its own horizons, as in ``("+", 5)``, or be a list of
        such pairs. ``size=`` refers to the first variable with a sign on impact.
        A table has a row per variable and a column per shock. NaN and None mean free.
    block : list of names, optional
        Rotate only the Cholesky shocks of these variables, which must be adjacent columns.
        The shocks then leave earlier variables alone on impact.
    horizons : int or sequence of int
        Where the others hold: from impact up to this horizon, or at those listed.
    narrative : mapping, optional
        For a shock's name, a mapping from dates to its sign then. ``("+", variable)``
        adds that its effect on that variable was larger than the sum of the sizes of the
        others' (Antolín-Díaz and Rubio-Ramírez, 2018, whose weights are applied). Shocks
        that are not named count as one.
    weights : bool, optional
        How zeros are treated. By default rotations are uniform given the zeros, in any
        units and any order of the shocks. True applies Arias, Rubio-Ramírez and
        Waggoner's importance weights, which depend on the units. False draws shock after
        shock, so that with zeros on several the answer depends on their order.
    draws : int
        How many to keep.
    rng : int or Generator, optional
        The source of the draws.
    progress : bool, optional
        Show a progress bar. By default one appears after three seconds.

    Examples
    --------
    >>> tightening = {"rate": "+", "prices": "-", "output": (0, [0])}
    >>> scheme = Signs({"monetary": tightening}, horizons=5, rng=0)
    """

    restrictions: Mapping[Any, Mapping[Any, Any]] | Data
    _: KW_ONLY
    block: Labels = None
    horizons: Integers = 0
    narrative: Mapping[Any, Mapping[Any, Any]] | None = None
    weights: bool | None = None
    draws: int = 1000
    rng: Seed = None
    progress: bool | None = None

    @property
    def sampling(self) -> Sampling:
        """How to draw."""
        return Sampling(
            arguments.integer(self.draws, "draws", 2),
            arguments.generator(self.rng),
            arguments.progress(self.progress),
        )

    def bind(self, data: Dataset) -> SignRule:
        """Look up the names and dates in these data."""
        restrictions = _nested(
            sign_table(self.restrictions, data.names, partial(shock_names, None)),
            "restrictions",
            "{'rate': '+'}",
        )
        names = tuple(restrictions)
        block = _block(self.block, data.names)
        if len(names) > len(block):
            raise ValueError(
                f"restrictions names {len(names)} shocks, but {len(block)} "
                "variables have room for only as many."
            )
        usual = _horizons(self.horizons)
        cells = [
            (shock, *cell)
            for shock, name in enumerate(names)
            for cell in _cells(name, restrictions[name], usual, data.names)
        ]
        cells = _not_implied(cells, names, block, data)
        events = []
        if self.narrative is not None:
            events = _events(self.narrative, names, data)
        rule = SignRule(
            names,
            tuple(_own(shock, name, cells, data) for shock, name in enumerate(names)),
            np.array(cells, dtype=int).reshape(-1, 4),
            np.array(events, dtype=int).reshape(-1, 4),
            self.weights is not None and arguments.flag(self.weights, "weights"),
            self.weights is None,
            None if self.block is None else (block.start, block.stop),
        )
        if rule.block and rule.weighted and rule.shocks_with_zeros:
            raise ValueError(
                "weights=True is derived for rotations of all shocks: leave it out with block."
            )
        _require_room(rule, len(block))
        return rule


def _block(given: Labels, variables: list[Hashable]) -> range:
    places = sorted(arguments.positions(given, variables, "block"))
    block = range(places[0], places[-1] + 1)
    if len(block) > len(places):
        between = [variables[i] for i in block if i not in places]
        raise ValueError(
            f"block must name adjacent columns, and {between} lie between. Reorder the data."
        )
    return block


def _not_implied(
    cells: list[tuple[int, int, int, int]],
    names: tuple[Hashable, ...],
    block: range,
    data: Dataset,
) -> list[tuple[int, int, int, int]]:
    """The restrictions, less the zeros that the rotated and exogenous blocks give anyway."""
    foreign = (
        set() if data.zeros is None else set(np.flatnonzero(data.zeros.block).tolist())
    )
    kept = []
    for cell in cells:
        shock, variable, horizon, sign = cell
        still = {i for j, i, h, s in cells if j == shock and not (h or s)} | set(
            range(block.start)
        )
        if not (
            variable in foreign and foreign <= still
            if horizon
            else variable < block.start
        ):
            kept.append(cell)
        elif sign:
            raise ValueError(
                f"The shock {names[shock]!r} cannot move {data.names[variable]!r} at horizon "
                f"{horizon}, given block or exogenous_block, so it can have no sign there."
            )
    return kept


def _nested(value: object, name: str, example: str) -> Mapping[Hashable, Mapping]:
    if not (
        isinstance(value, Mapping)
        and value
        and all(isinstance(inner, Mapping) for inner in value.values())
    ):
        raise ValueError(
            f"{name} must give a mapping for each shock, as in {{'monetary': {example}}}, "
            f"not {value!r}."
        )
    return value


def _horizons(value: object) -> list[int]:
    if isinstance(value, Iterable):
        items = arguments.listed(value, "horizons")
        return [arguments.horizon(h, "horizons", 0) for h in items]
    return list(range(arguments.horizon(value, "horizons", 0) + 1))


def _sign(value: object, where: str) -> int:
    if (
        not isinstance(value, Hashable)
        or isinstance(value, bool)
        or value not in _SIGNS
    ):
        raise ValueError(f"The sign of {where} must be '+', '-' or 0, not {value!r}.")
    return _SIGNS[value]


def _is_pair(value: object) -> bool:
    return (
        isinstance(value, tuple | list)
        and len(value) == 2
        and not isinstance(value[0], tuple | list)
    )


def _cells(
    shock: Hashable, given: Mapping, usual: list[int], variables: list[Hashable]
) -> list[tuple[int, int, int]]:
    """One shock's (variable, horizon, sign), in the order given."""
    signs: dict[tuple[int, int], int] = {}
    for key, value in given.items():
        variable = arguments.position(key, variables, f"restrictions of {shock!r}")
        where = f"{key!r} under {shock!r}"
        if is_blank(value):
            continue
        many = isinstance(value, list) and not _is_pair(value)
        for item in value if many else [value]:
            word, horizons = item if _is_pair(item) else (item, usual)
            sign = _sign(word, where)
            for h in _horizons(horizons):
                if signs.setdefault((variable, h), sign) != sign:
                    raise ValueError(
                        f"The restrictions on {where} contradict each other at horizon "
                        f"{h}. A whole number means all horizons up to it; list them instead."
                    )
    return [(*cell, sign) for cell, sign in signs.items()]


def _events(
    narrative: object, names: tuple[Hashable, ...], data: Dataset
) -> list[tuple[int, int, int, int]]:
    """Each (shock, row, sign, variable that it dominates or -1)."""
    events: dict[tuple[int, int], tuple[int, int]] = {}
    for name, dates in _nested(narrative, "narrative", "{'1979-10': '+'}").items():
        shock = arguments.position(name, names, "narrative")
        check_size(
            "The narrative dates",
            len(events) + len(dates),
            len(data.y),
            cure="Use fewer.",
        )
        for date, value in dates.items():
            where = f"{name!r} at {date!r}"
            row = data.timeline.row_at(date, "narrative")
            word, key = value if _is_pair(value) else (value, None)
            event = (
                _sign(word, where),
                -1 if key is None else arguments.position(key, data.names, "narrative"),
            )
            if not event[0]:
                raise ValueError(f"The sign of {where} must be '+' or '-'.")
            if events.setdefault((shock, row), event) != event:
                raise ValueError(
                    f"The narrative signs of {where} contradict each other."
                )
    rows = [row for (_, row), (_, variable) in events.items() if variable >= 0]
    if len(set(rows)) < len(rows):
        raise ValueError("narrative may name one dominant shock per date, not several.")
    return [(*key, *event) for key, event in events.items()]


def _own(
    shock: int, name: Hashable, cells: list[tuple[int, int, int, int]], data: Dataset
) -> int:
    """The variable that measures a shock's size; -1 if none has a sign on impact."""
    signed = [i for j, i, h, sign in cells if j == shock and sign and not h]
    return next((i for i in signed if data.names[i] == name), [*signed, -1][0])


def _require_room(rule: SignRule, neqs: int) -> None:
    for place, shock in enumerate(rule.order):
        name = rule.names[shock]
        zeros = len(rule.zeros(shock))
        if zeros + place >= neqs:
            raise ValueError(
                f"The restrictions contradict each other: shock {name!r} has {zeros} zeros, "
                f"and {neqs} variables leave room for {neqs - 1 - place}. A zero holds at all "
                "of horizons; write (0, 0) for impact alone."
            )
        if not len(rule.signs(shock)) and shock not in rule.events[:, 0]:
            raise ValueError(
                f"Shock {name!r} has no sign, so it cannot be told from its negative. Give "
                "one variable '+' or '-'."
            )


@stored_as("sign_rule")
@dataclass(frozen=True, eq=False)
class SignRule(Rule):
    """Restrictions as tables of whole numbers.

    Attributes
    ----------
    cells : ndarray
        Rows of (shock, variable, horizon, sign); a sign of 0 is a zero restriction.
    events : ndarray
        Rows of (shock, data row, sign, variable that the shock dominates or -1).
    weighted, uniform : bool
        Whether zeros take the paper's weights, or those that make rotations uniform.
    block : tuple or None
        The start and stop of the columns that are rotated, if not all are.
    """

    cells: Array
    events: Array
    weighted: bool
    uniform: bool = False
    block: tuple[int, ...] | None = None

    @property
    def rotated(self) -> slice:
        """The Cholesky shocks that are rotated."""
        return slice(*self.block or [None])

    def notes(self, data: Dataset) -> Iterator[str]:
        """The restrictions, and what the bands mean."""
        yield self._assumption(data.names)
        if self.block is not None:
            yield f"Only the Cholesky shocks of {data.names[self.rotated]} are rotated."
        for shock, row, sign, variable in self.events.tolist():
            main = f", and was the main mover of {data.names[variable]}" * (
                variable >= 0
            )
            yield (
                f"{self.names[shock]} was {'positive' if sign > 0 else 'negative'} at "
                f"{show(data.calendar.index[row])}{main}."
            )
        yield (
            "The restrictions identify a set. Estimates are pointwise medians, which no one "
            "model need match. Bands are credible bands, not confidence bands: within the set "
            "they reflect a uniform prior on rotations, however long the sample."
        )
        if self.shocks_with_zeros > 1 and not (self.weighted or self.uniform):
            yield "With weights=False the results depend on the order of the shocks."

    def reversals(self, size: float, variables: list[Hashable]) -> Iterator[str]:
        """Say which shocks this size turns round."""
        for shock, variable, horizon, sign in self.cells.tolist():
            if variable == self.own[shock] and not horizon and sign * size < 0:
                yield (
                    f"size={size:g} reverses the shock {self.names[shock]!r}, in which "
                    f"{variables[variable]} {_WORDS[sign]}: the size is that variable's move "
                    f"on impact. Use size={-size:g}, or list another variable first."
                )

    @property
    def shocks_with_zeros(self) -> int:
        """How many shocks have any."""
        return len(set(self.cells[self.cells[:, 3] == 0, 0]))

    @property
    def method(self) -> str:
        """What a title says the shocks are identified by."""
        zeros = ["zero"] * (not self.cells[:, 3].all())
        *kinds, last = ["sign", *zeros, *["narrative"] * bool(len(self.events))]
        return f"{', '.join(kinds)}{' and ' * bool(kinds)}{last} restrictions"

    def _assumption(self, variables: list[Hashable]) -> str:
        spans: dict[int, dict[str, list[int]]] = {}
        for shock, variable, horizon, sign in self.cells.tolist():
            effect = f"{variables[variable]} {_WORDS[sign]}"
            spans.setdefault(shock, {}).setdefault(effect, []).append(horizon)
        return " ".join(
            f"{self.names[shock]}: "
            + "; ".join(f"{effect} at {_span(at)}" for effect, at in effects.items())
            + "."
            for shock, effects in spans.items()
        )

    @property
    def periods(self) -> int:
        """The last horizon restricted."""
        return int(self.cells[:, 2].max(initial=0))

    @property
    def reads(self) -> Reads:
        """The responses that are restricted."""
        return Reads(self.periods)

    def impact(self, moments: Moments) -> NoReturn:
        """Not available: there is an impact matrix for each draw."""
        raise ValueError(
            "This needs a scheme that identifies a point, and Signs identifies a "
            "set. Pass the median, results.identify(scheme).impact, or leave impact out."
        )

    @property
    def order(self) -> list[int]:
        """The shocks, those with most zeros first: the order to draw them in."""
        return sorted(range(len(self.names)), key=lambda j: -len(self.zeros(j)))

    def zeros(self, shock: int) -> Array:
        """A shock's rows of ``cells`` that are zeros."""
        return self.cells[(self.cells[:, 0] == shock) & (self.cells[:, 3] == 0)]

    def signs(self, shock: int) -> Array:
        """A shock's rows of ``cells`` that are signs."""
        return self.cells[(self.cells[:, 0] == shock) & (self.cells[:, 3] != 0)]


def _span(horizons: list[int]) -> str:
    if len(horizons) > 2 and (np.diff(horizons) == 1).all():
        return f"{horizons[0]} to {horizons[-1]}"
    return ", ".join(map(str, horizons))
