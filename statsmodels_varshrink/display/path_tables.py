"""Tables for a paper: a column per horizon, with aligned decimals and true minus signs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.linalg import Array
from .tables import SafeTable, cell, to_csv

STDERR = "s.e."
_MOST_DIGITS = 10


@dataclass(frozen=True, eq=False)
class Row:
    """Estimates by horizon, and the rows ``under`` them: errors, or a band's limits."""

    labels: Sequence[object]
    estimate: Array
    under: Mapping[str, Array]


def usual_horizons(first: int, last: int) -> list[int]:
    """The first, 1, the last and at most five round ones between.

    Examples
    --------
    >>> usual_horizons(0, 20), usual_horizons(1, 48)
    ([0, 1, 4, 8, 12, 16, 20], [1, 12, 24, 36, 48])
    """
    step = next(s for s in (1, 2, 4, 6, 12 * -(-last // 72)) if last <= 6 * s)
    return sorted({first, min(1, last), *range(step, last, step), last})


def usual_digits(rows: Sequence[Row]) -> int:
    """Two decimals, or as many as give each row's largest entry two digits."""
    cells = (np.abs([row.estimate, *row.under.values()]) for row in rows)
    sizes = np.array([x[np.isfinite(x)].max(initial=0) for x in cells])
    needed = 1 - np.floor(np.log10(sizes[sizes > 1e-14]))
    return int(min(needed.max(initial=2), _MOST_DIGITS))


def fixed(value: float, digits: int) -> str:
    """A number with so many decimals."""
    return f"{round(float(value), digits) + 0.0:.{digits}f}"  # No sign on a zero.


class PathTable(SafeTable):
    """Rows of estimates at some horizons."""

    def __init__(
        self,
        title: str,
        stubs: Sequence[str],
        horizons: Sequence[object],
        rows: Sequence[Row],
        digits: int,
    ):
        self._paths = rows
        self._digits = digits
        self._brackets = any(STDERR in row.under for row in rows)
        header = [*stubs, *map(self._heading, horizons)]
        super().__init__(self._lines(), header, title, len(stubs))

    def _heading(self, horizon: object) -> str:
        return f"h={horizon}"

    def _lines(self) -> Iterator[list[object]]:
        group = None
        for row in self._paths:
            *groups, label = row.labels
            blank = [""] * len(groups)
            shown = blank if groups == group else groups
            group = groups
            yield [*shown, label, *self._numbers(row.estimate)]
            for name, values in row.under.items():
                numbers = self._numbers(values)
                if name == STDERR:
                    yield [
                        *blank,
                        "",
                        *(number and f"({number})" for number in numbers),
                    ]
                else:
                    yield [*blank, f"({name})", *numbers]

    def _numbers(self, values: Array) -> list[str]:
        return [fixed(value, self._digits) for value in values]

    def _cells(self, escape: Callable[[str], str], blank: str) -> list[list[str]]:
        def number(text: str) -> str:
            text = text.replace("-", "\N{MINUS SIGN}").replace("inf", "\N{INFINITY}")
            return escape(text) + blank * (self._brackets and not text.endswith(")"))

        header, *rows = self._all_rows()
        pad = blank * self._brackets
        stubs = self._stubs
        return [
            [*map(escape, header[:stubs]), *(escape(x) + pad for x in header[stubs:])],
            *([*map(escape, row[:stubs]), *map(number, row[stubs:])] for row in rows),
        ]

    def as_csv(self, **fmt_dict: object) -> str:
        """The table as CSV, without brackets, which a spreadsheet reads as a minus."""
        header = self._all_rows()[0]
        lines = [
            [*map(cell, row.labels), name, *self._numbers(values)]
            for row in self._paths
            for name, values in {"estimate": row.estimate, **row.under}.items()
        ]
        header = [*header[: self._stubs], "Statistic", *header[self._stubs :]]
        return to_csv([[self.title], header, *lines])


class DatedTable(PathTable):
    """Rows of forecasts at some dates. What is not known is left blank."""

    def _heading(self, horizon: object) -> str:
        return str(horizon)

    def _numbers(self, values: Array) -> list[str]:
        return ["" if np.isnan(x) else fixed(x, self._digits) for x in values]
