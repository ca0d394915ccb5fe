"""How a sample's dates were written, so that later ones are read in the same way."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from ...core.records import stored_as


@stored_as("spelling")
@dataclass(frozen=True)
class Spelling:
    """What settles a label that has two readings. All is unknown for the sample itself.

    Attributes
    ----------
    day_first : bool or None
        Of dates such as 3/1/1959.
    numbers : str or None
        How numbers spell dates: a key of ``numbers.FORMS``, or "plain" if they do not.
    columns : tuple
        The columns that held the dates.
    per_year : int or None
        Rows in a year, which tells the month 2020:03 from the quarter.
    year : int or None
        The middle of the sample, which gives two digits their century.
    quarters : str
        The frequency that 2020Q1 has, which is fiscal if the sample's is.
    """

    day_first: bool | None = None
    numbers: str | None = None
    columns: tuple[Hashable, ...] = ()
    per_year: int | None = None
    year: int | None = None
    quarters: str = "Q"
