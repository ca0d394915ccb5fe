"""Conditions other than values: a range, and a change."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import arguments


@dataclass(frozen=True, eq=False)
class Between:
    """The condition that a series lies in a range.

    It may stand wherever a value may: for a whole series, in a list, at a date, or in a
    ``Change``. The forecast is then simulated, from ``get_forecast``'s ``rng``.

    Parameters
    ----------
    lower, upper : number, list, Series or mapping
        The limits, each spelt as a condition is. None leaves a side open.

    Examples
    --------
    >>> throughout = {"rate": Between(3.0, 3.5)}
    >>> one_date = {"rate": {"2027Q4": Between(None, 3.5)}}
    """

    lower: Any = None
    upper: Any = None

    def __post_init__(self) -> None:
        if self.lower is None and self.upper is None:
            raise ValueError("Between needs a lower or an upper limit.")
        if self.is_plain and not self.limits[0] <= self.limits[1]:
            raise ValueError(
                f"Between({self.lower}, {self.upper}) is an empty range: the lower limit comes "
                "first, and None leaves a side open."
            )

    @property
    def is_plain(self) -> bool:
        """Whether each limit is one number, or open."""
        return all(
            x is None or arguments.is_number(x) for x in (self.lower, self.upper)
        )

    @property
    def limits(self) -> tuple[float, float]:
        """Plain limits as numbers."""
        return (
            -np.inf if self.lower is None else self.lower,
            np.inf if self.upper is None else self.upper,
        )


@dataclass(frozen=True, eq=False)
class Change:
    """A condition on x(t) - x(t - periods). On 100 times a log, that is growth in percent.

    Parameters
    ----------
    values : number, list, Series, mapping or Between
        Spelt as any condition is. A date that spans several rows holds their mean change.
    periods : int
        The rows that the change is over.

    Examples
    --------
    >>> inflation = {"cpi": Change({"2027Q4": 3.0}, periods=4)}
    >>> in_target = {"cpi": Change({"2027": Between(1, 3)}, periods=4)}
    """

    values: Any
    periods: int = 1

    def __post_init__(self) -> None:
        arguments.horizon(self.periods, "periods")
        if isinstance(self.values, Change):
            raise ValueError("A Change takes values or a Between, not another Change.")
