"""Conditions other than values: a range, a mean, and a change."""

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
        if isinstance(self.lower, Around) or isinstance(self.upper, Around):
            raise ValueError("The limits of a Between are values, not an Around.")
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
class Around:
    """The condition that a series has this mean, and is still uncertain: an anchor.

    It may stand wherever a value may: for a whole series, in a list, at a date, or in a
    ``Change``. Point forecasts are those that the value itself would give.

    Parameters
    ----------
    mean : number, list, Series or mapping
        Spelt as a condition is.
    sd : float, optional
        The standard deviation around it, at each date. By default it stays what it is
        in the baseline, given any exact values. Ranges and other ``sd`` do not narrow it.

    Examples
    --------
    >>> anchor = {"cpi": Change({"2028Q4": Around(2.0)}, periods=4)}
    >>> market_path = {"rate": Around([3.5, 3.25, 3.0], sd=0.25)}
    """

    mean: Any
    sd: float | None = None

    def __post_init__(self) -> None:
        if self.mean is None or isinstance(self.mean, Around | Between | Change):
            raise ValueError(
                "Around takes a mean: a number, a list, or values by date. For a growth "
                "rate, put it inside the Change, as in Change(Around(2.0), periods=4)."
            )
        sd = self.sd
        if sd is not None and not (arguments.is_number(sd) and 0 < sd < 1e100):
            raise ValueError(
                f"Around's sd must be one positive number, not {sd!r}. For none, give the "
                "value itself; for one at each date, give a list of Around."
            )


@dataclass(frozen=True, eq=False)
class Change:
    """A condition on x(t) - x(t - periods). On 100 times a log, that is growth in percent.

    Parameters
    ----------
    values : number, list, Series, mapping, Between or Around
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
            raise ValueError(
                "A Change takes values, a Between or an Around, not another Change."
            )
