"""``News``: why a forecast moved."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...core.limits import MAX_ELEMENTS, check_size
from ...core.linalg import Array
from ...display import news_plots
from ...display.canvas import Canvas
from ...display.tables import SafeSummary, SafeTable
from ...inference.forecasts.news import Decomposition, Figures
from ...inputs import arguments
from ...inputs.aliases import AxesLike, Date, FigSize, Labels
from ...inputs.dataset import Dataset
from ...inputs.tables import flat_index

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PER_ROW = 10
_MODEL = (
    "'Model' is what the releases and revisions leave. A mix of VARs, or a direct fit, moves a "
    "little as its origin does, and so does one whose estimate of volatility has changed. "
    "It also holds the effect of any revision of exog, and of figures that the new data lack."
)


@dataclass(frozen=True, eq=False)
class Cells:
    """The series and the date of each cell of the data, and that date as it is shown."""

    series: pd.Index
    dates: pd.Index
    shown: Array


class News:
    """The change in a forecast between two vintages, and what brought it about.

    A release's impact is its surprise, against what the old vintage led one to expect, times
    its weight. A revision's is its size times its weight. The estimates are held as they were.

    Attributes
    ----------
    previous, updated, total : DataFrame
        The old forecast, the new one, and their difference: dates by variables.
    """

    def __init__(
        self,
        found: Decomposition,
        cells: Cells,
        data: Dataset,
        rows: range,
        scale: Array,
    ):
        dates = data.calendar.span(rows.start, len(rows))
        columns = data.columns
        self._data = data
        self._rows = rows
        self.previous, self.updated = (
            pd.DataFrame(x.reshape(len(dates), -1), dates, columns)
            for x in (found.before, found.after)
        )
        self.total = self.updated - self.previous
        self._names = columns.tolist()
        self._found = found
        self._cells = cells
        groups, self._revised = cells.series[found.revised.cells].factorize()
        self._revisions = found.revision_impacts(groups)
        surprises = found.released.values - found.released.previous
        rest = found.after - found.before - surprises @ found.weights
        rest -= self._revisions.sum(axis=0)
        self._rest = rest * (np.abs(rest) > 1e-10 * np.resize(scale, len(rest)))

    def _table(
        self, figures: Figures, kind: Array | str, weights: Array
    ) -> pd.DataFrame:
        """A row for each figure and each column of its weights, indexed by the column."""
        target, row = np.indices(weights.T.shape).reshape(2, -1)
        surprises = (figures.values - figures.previous)[row]
        return pd.DataFrame(
            {
                "kind": np.broadcast_to(kind, len(weights))[row],
                "series": self._cells.series[figures.cells[row]].astype(object),
                "date": self._cells.dates[figures.cells[row]],
                "previous": figures.previous[row],
                "value": figures.values[row],
                "surprise": surprises,
                "weight": weights.T.ravel(),
                "impact": surprises * weights.T.ravel(),
            },
            target,
        )

    @cached_property
    def details(self) -> pd.DataFrame:
        """A row for each release or revision and each forecast.

        ``forecast_date`` and ``variable`` name the forecast; ``kind``, ``series`` and ``date``
        the figure. Its ``value`` less the ``previous`` or expected one is the ``surprise``, and
        that times the ``weight`` is the ``impact``. Impacts add up to ``total``. Rows of the
        kind ``"model"`` hold any part that comes from no figure, as in a mix of VARs whose
        origin has moved. Past 2.5 million rows, revisions too old to have a weight are left out.
        """
        found = self._found
        released = found.released
        revised = found.revised
        size = _PER_ROW * len(self._rest)
        if (len(released.cells) + len(revised.cells)) * size > MAX_ELEMENTS:
            revised = Figures(*(x[found.old.read[revised.cells]] for x in revised))
        counts = len(released.cells), len(revised.cells)
        cure = "Use summary, or news with fewer steps."
        check_size("The details of the news", sum(counts), size, cure=cure)
        details = self._table(
            Figures(*map(np.append, released, revised)),
            np.repeat(["release", "revision"], counts),
            np.vstack([found.weights, found.revision_weights(revised.cells)]),
        )
        left = np.flatnonzero(self._rest)
        if left.size:
            rest = pd.DataFrame({"kind": "model", "impact": self._rest[left]}, left)
            details = pd.concat(
                [details, rest]
                if len(details)
                else [rest.reindex(columns=details.columns)]
            )
            details = details.sort_index(kind="stable")
        step, variable = np.divmod(details.index.to_numpy(), len(self._names))
        dates = self._data.calendar.span(self._rows.start, len(self._rows))
        details.insert(0, "forecast_date", dates[step])
        details.insert(1, "variable", self._data.columns.to_flat_index()[variable])
        return details.reset_index(drop=True)

    def _parts(self, target: int, top: int) -> list[_Part]:
        """What moved one forecast: releases, revised series and the rest, each largest first."""
        released = self._found.released
        releases = self._table(released, "release", self._found.weights[:, [target]])
        releases["shown"] = self._cells.shown[released.cells]
        releases["series"] = self._data.shown.of(releases["series"])
        names = flat_index(self._data.shown.of(self._revised))
        revised = pd.Series(self._revisions[:, target], names)
        parts = [*_releases(releases, top), *_revisions(revised, top)]
        rest = self._rest[target]
        largest = np.abs(np.append(releases["impact"], revised)).max(initial=0)
        return parts + [_Part("model", "Model", rest)] * bool(
            abs(rest) > 2e-4 * largest
        )

    def _chosen(
        self, variables: Labels, date: Date | None, top: int
    ) -> Iterator[tuple[str, list[_Part], float]]:
        """For each variable, a title, what moved it, and by how much in all."""
        top = arguments.integer(top, "top")
        dates = self._data.calendar.brief(self.total.index)
        step = 0
        if date is not None:
            found = self._data.timeline.rows_at(date)
            if found is None or len(found) > 1 or found[0] not in self._rows:
                raise ValueError(
                    f"date must be one of {dates[0]} to {dates[-1]}, not {date!r}. News is "
                    "about dates that neither vintage has: for an earlier one, leave its "
                    "figure out of the new data."
                )
            step = found[0] - self._rows.start
        for i in arguments.positions(variables, self._names, "variables"):
            before, after = (
                frame.iloc[step, i] for frame in (self.previous, self.updated)
            )
            digits = _decimals(after - before)
            title = (
                f"{self._data.shown(self._names[i])}, {dates[step]}: from {before:.{digits}f} to "
                f"{after:.{digits}f} ({after - before:+.{digits}f})"
            )
            yield title, self._parts(step * len(self._names) + i, top), after - before

    def summary(
        self, variables: Labels = None, date: Date | None = None, *, top: int = 10
    ) -> SafeSummary:
        """A table for each forecast: the releases that moved it most, and the revisions.

        Parameters
        ----------
        variables : name or list of names, optional
            All by default.
        date : optional
            The date forecast; the first by default.
        top : int
            How many releases, and revised series, to list. The others are summed.

        Returns
        -------
        Summary
        """
        header = ["Series", "Date", "Expected", "Actual", "Weight", "Impact"]
        tables = []
        has_rest = False
        for title, parts, total in self._chosen(variables, date, top):
            has_rest |= any(part.kind == "model" for part in parts)
            digits = _decimals(max((abs(part.impact) for part in parts), default=1)) + 1
            lines = [
                [part.label, *part.figures, f"{part.impact:+.{digits}f}"]
                for part in parts
            ]
            lines.append(["Total", *[""] * 4, f"{total:+.{digits}f}"])
            tables.append(SafeTable(lines, header, title, 2))
        notes = ["A release's impact is its weight times actual less expected."]
        notes += [_MODEL] * has_rest
        return SafeSummary(tables, notes, len(tables))

    def plot(
        self,
        variables: Labels = None,
        date: Date | None = None,
        *,
        top: int = 10,
        figsize: FigSize = None,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot the rows of ``summary`` as bars, in a panel per variable; return the figure."""
        panels = {
            title: [
                (
                    f"{part.label}, {part.figures[0]}".removesuffix(", "),
                    part.kind,
                    part.impact,
                )
                for part in parts
            ]
            for title, parts, _ in self._chosen(variables, date, top)
        }
        return news_plots.impacts(Canvas(figsize, ax), panels)

    def __repr__(self) -> str:
        return f"Change in the forecasts\n{self.total}"


def _decimals(value: float) -> int:
    """Two, or as many as show two digits of a small value."""
    return int(np.clip(1 - np.floor(np.log10(abs(value) or 1)), 2, 8))


@dataclass(frozen=True)
class _Part:
    """A line of a briefing: its date, expected and actual values and weight are ``figures``.

    ``kind`` is as in ``News.details``.
    """

    kind: str
    label: Hashable
    impact: float
    figures: tuple[str, ...] = ("",) * 4


def _releases(releases: pd.DataFrame, top: int) -> list[_Part]:
    releases = releases.sort_values("impact", key=lambda x: -x.abs(), kind="stable")
    parts = [
        _Part(
            "release",
            row.series,
            row.impact,
            (
                row.shown,
                f"{row.previous:.{digits}f}",
                f"{row.value:.{digits}f}",
                f"{row.weight:.3g}",
            ),
        )
        for row in releases[:top].itertuples()
        for digits in [_decimals(row.surprise)]
    ]
    if len(releases) > top:
        parts.append(
            _Part(
                "release",
                f"{len(releases) - top} other releases",
                releases["impact"][top:].sum(),
            )
        )
    return parts


def _revisions(revised: pd.Series, top: int) -> list[_Part]:
    revised = revised.iloc[np.argsort(-revised.abs().to_numpy(), kind="stable")]
    parts = [
        _Part("revision", f"{name}, revised", impact)
        for name, impact in revised[:top].items()
    ]
    if len(revised) > top:
        parts.append(
            _Part(
                "revision",
                f"{len(revised) - top} other revised series",
                revised[top:].sum(),
            )
        )
    return parts
