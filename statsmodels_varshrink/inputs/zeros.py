"""The arguments ``exogenous_block`` and ``exclude``."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from ..core.zeros import Zeros
from . import arguments
from .aliases import Labels

Exclusions: TypeAlias = Mapping[Any, Any]
"""By equation: ``"all"``, or a list of variables and of (variable, lag) pairs."""


def read_zeros(
    block: Labels, exclude: Exclusions | None, names: list[Hashable]
) -> Zeros | None:
    """The zeros that a user asks for, if any."""
    neqs = len(names)
    marked = np.zeros(neqs, dtype=bool)
    if block is not None:
        marked[arguments.positions(block, names, "exogenous_block")] = True
        if marked.all():
            raise ValueError(
                "exogenous_block names every series, which restricts nothing. Leave out "
                "the series that the block does not depend on."
            )
    if exclude is None:
        exclude = {}
    if not isinstance(exclude, Mapping):
        raise ValueError(
            "exclude must map each equation to the lags that it lacks, as in "
            f"{{'gdp': ['rate', ('cpi', 2)]}} or {{'surprise': 'all'}}, not {exclude!r}."
        )
    whole = np.zeros((neqs, neqs), dtype=bool)
    cells = set()
    for key, given in exclude.items():
        equation = arguments.position(key, names, "exclude")
        for variable, lag in _entries(given, names, f"exclude[{key!r}]"):
            if lag is None:
                whole[equation, variable] = True
            else:
                cells.add((equation, variable, lag))
    if not (marked.any() or whole.any() or cells):
        return None
    zeros = Zeros(marked, whole, np.array(sorted(cells), dtype=int).reshape(-1, 3))
    if zeros.always.all():
        raise ValueError(
            "exclude leaves no lag in any equation, which contradicts a fit with lags. Use "
            "fit(0) on a model without exclude."
        )
    return zeros


def _entries(
    given: object, names: list[Hashable], name: str
) -> list[tuple[int, int | None]]:
    """Each variable, with its lag or None for all."""
    if isinstance(given, str) and given == "all" and given not in names:
        return [(variable, None) for variable in range(len(names))]
    is_one = isinstance(given, tuple) and (given in names or _is_pair(given, names))
    found: list[tuple[int, int | None]] = []
    for item in [given] if is_one else arguments.listed(given, name):
        if isinstance(item, str) and item == "all" and item not in names:
            raise ValueError(
                f"{name} lists 'all', which stands alone: write 'all', not a list."
            )
        if _is_pair(item, names):
            variable, lags = item
            position = arguments.position(variable, names, name)
            found += [
                (position, arguments.integer(lag, f"A lag in {name}"))
                for lag in arguments.listed(lags, name)
            ]
        else:
            found.append((arguments.position(item, names, name), None))
    return found


def _is_pair(item: object, names: list[Hashable]) -> TypeGuard[tuple[Any, Any]]:
    if not isinstance(item, tuple | list) or len(item) != 2 or item in names:
        return False
    is_lag = arguments.is_number(item[1]) or isinstance(item[1], Iterable)
    return is_lag and not isinstance(item[1], str)


def describe(zeros: Zeros, names: list[Hashable]) -> list[tuple[str, str]]:
    """Rows for a summary."""
    rows = []
    if zeros.block.any():
        block = ", ".join(str(names[i]) for i in np.flatnonzero(zeros.block))
        rows.append(
            ("Exogenous block", block if len(block) < 52 else f"{block[:48]}...")
        )
    if not zeros.is_block:
        count = len({*np.flatnonzero(zeros.whole.any(axis=1)), *zeros.cells[:, 0]})
        rows.append(("Excluded lags", f"in {count} equation{'s' * (count > 1)}"))
    return rows
