"""From responses or shares to the tables that ``table()`` returns."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ...core.linalg import Array
from ...display.path_tables import STDERR, PathTable, Row, usual_digits, usual_horizons
from ...display.response_plots import Panels
from ...display.tables import SafeSummary
from ...inference.methods.delta import Bands, leans
from ...inference.resampling import DrawOptions
from ...inference.statistics.base import Statistic
from ...inputs import arguments
from ...inputs.aliases import BandMethod, Integers
from .paths import Level, Paths

Blocks: TypeAlias = list[tuple[str, list[Row]]]
"""Each table's title and rows."""

_SOURCES = {
    "bootstrap": "the bootstrap",
    "posterior": "posterior draws",
    "weak_iv": "a test that allows for a weak instrument",
}


def source_of(statistic: Statistic, method: BandMethod) -> str:
    """Where a table says that its errors come from."""
    return _SOURCES.get(method) or statistic.formula


def sources_of(results: Mapping[Any, str]) -> str:
    """The source that all results share, if they do."""
    if len(set(results.values())) == 1:
        return next(iter(results.values()))
    return "each result's own method"


@dataclass(frozen=True)
class Layout:
    """A table's checked arguments. Check them first: the draws can take minutes."""

    horizons: list[int]
    first: int
    digits: int | None
    level: Level | None

    @classmethod
    def read(
        cls,
        span: range,
        horizons: Integers | None,
        digits: int | None,
        alpha: float | None,
        simultaneous: bool,
    ) -> Layout:
        """Check a user's arguments, for estimates at the horizons of ``span``."""
        if horizons is None:
            horizons = usual_horizons(span[0], span[-1])
        shown = [
            arguments.integer(h, "horizons", span[0])
            for h in arguments.listed(horizons, "horizons")
        ]
        if max(shown) > span[-1]:
            raise ValueError(
                f"horizons must be from {span[0]} to {span[-1]}, not {max(shown)}. Ask the "
                "fit for more periods."
            )
        if digits is not None and arguments.integer(digits, "digits", 0) > 15:
            raise ValueError(f"digits must be at most 15, not {digits}.")
        if alpha is None and arguments.flag(simultaneous, "simultaneous"):
            raise ValueError("simultaneous is for a band: give alpha too, such as 0.1.")
        level = None if alpha is None else Level(alpha, simultaneous)
        return cls(shown, span[0], digits if digits is None else int(digits), level)

    def under(self, bands: Bands) -> dict[str, Array]:
        """What stands under each estimate."""
        if self.level is None:
            return {STDERR: bands.stderr}
        limits = bands.limits(self.level.alpha, self.level.simultaneous)
        return dict(zip(("lower", "upper"), limits))

    def row(
        self,
        labels: Sequence[object],
        values: Array,
        under: Mapping[str, Array],
        cell: tuple[int, int],
    ) -> Row:
        """The row of one (response, impulse) ``cell``."""
        at = [h - self.first for h in self.horizons], *cell
        return Row(labels, values[at], {name: x[at] for name, x in under.items()})

    def note(self, source: str) -> str:
        """What the rows under the estimates are."""
        if self.level is None:
            return f"Brackets hold standard errors, from {source}."
        return f"Lower and upper are the limits of a {self.share} band, from {source}."

    @property
    def share(self) -> str:
        """The band's level in words."""
        assert self.level is not None
        return f"{100 * (1 - self.level.alpha):g}%{' joint' * self.level.simultaneous}"

    def tables(self, stubs: Sequence[str], blocks: Blocks, note: str) -> SafeSummary:
        """A table for each block, all with the same decimals, and then the note."""
        digits = self.digits
        if digits is None:
            digits = usual_digits([row for _, rows in blocks for row in rows])
        tables = [
            PathTable(title, stubs, self.horizons, rows, digits)
            for title, rows in blocks
        ]
        return SafeSummary(tables, [note], len(tables))


def digest(paths: Paths) -> SafeSummary:
    """All responses and their errors in one table, for a summary."""
    layout = Layout.read(range(len(paths.values)), None, None, None, False)
    under = layout.under(paths.bands("delta", {}))
    rows = [
        layout.row([shock, response], paths.values, under, (i, j))
        for j, shock in enumerate(paths.shown.of(paths.impulses))
        for i, response in enumerate(paths.shown.of(paths.responses))
    ]
    note = layout.note(paths.statistic.formula)
    return layout.tables(["Shock", "Response"], [(paths.title, rows)], note)


def shown(
    paths: Paths,
    pick: Sequence[int],
    panels: Panels,
    variables: Sequence[Hashable] | None,
) -> Paths:
    """A result, of which only the panels' bands are wanted. See ``response_tables``."""
    rows = [i for i, _ in panels.responses]
    if variables is not None:
        names = [variables[i] for i in rows]
        rows = [k for k, own in enumerate(paths.responses) if own in names]
    return paths.within(rows, [pick[j] for j, _ in panels.impulses])


def response_tables(
    layout: Layout,
    results: Mapping[object, tuple[Paths, Sequence[int]]],
    stub: str | None,
    panels: Panels,
    title: str,
    method: BandMethod | None,
    options: DrawOptions,
    variables: Sequence[Hashable] | None = None,
) -> SafeSummary:
    """A table per impulse, with a row for each response and result.

    Each result comes with the places of the panels' impulses among its own. ``stub``
    heads the results' names; None leaves them out. If the results' variables differ, the
    panels count among ``variables``.
    """
    if method == "weak_iv" and layout.level is None:
        raise ValueError("method='weak_iv' gives a band: give alpha too, such as 0.1.")
    methods = [method or paths.statistic.shown_method for paths, _ in results.values()]
    bands = [
        shown(paths, pick, panels, variables).bands(own, options)
        for (paths, pick), own in zip(results.values(), methods)
    ]
    under = list(map(layout.under, bands))
    count = 1 if stub is None else 2
    blocks = [
        (
            f"Shock: {impulse}",
            [
                layout.row([response, name][:count], paths.values, errors, (k, pick[j]))
                for i, response in panels.responses
                for (name, (paths, pick)), errors in zip(results.items(), under)
                for k, own in enumerate(paths.responses)
                if (k == i if variables is None else own == variables[i])
            ],
        )
        for j, impulse in panels.impulses
    ]
    every = [paths for paths, _ in results.values()]
    sources = {
        name: source_of(p.statistic, own)
        for name, p, own in zip(results, every, methods)
    }
    note = f"{title}, h periods after impact. {layout.note(sources_of(sources))}"
    if layout.level is None and any(leans(p.values, b) for p, b in zip(every, bands)):
        note += " To see whether an effect differs from zero, use the band: give alpha."
    return layout.tables(["Response", stub or ""][:count], blocks, note)
