"""``News``: why a forecast moved."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...display import news_plots
from ...display.canvas import Canvas
from ...display.tables import SafeSummary, SafeTable
from ...inference.forecasts.news import Decomposition
from ...inputs import arguments
from ...inputs.aliases import AxesLike, Date, FigSize, Labels
from ...inputs.dataset import Dataset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MODEL = (
    "'Model' is what the releases and revisions leave. A mix of VARs, or a direct fit, moves a "
    "little as its origin does, and so does one whose estimate of volatility has changed. "
    "It also holds the effect of any revision of exog."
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
    details : DataFrame
        A row for each release or revision and each forecast. ``forecast_date`` and
        ``variable`` name the forecast; ``kind``, ``series`` and ``date`` the figure. Its
        ``value`` less the ``previous`` or expected one is the ``surprise``, and that times the
        ``weight`` is the ``impact``. Impacts add up to ``total``. Rows of the kind ``"model"``
        hold any part that comes from no figure, as in a mix of VARs whose origin has moved.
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
        count = len(found.before)
        target, cell = np.indices((count, len(found.cells))).reshape(2, -1)
        details = pd.DataFrame(
            {
                "kind": np.where(found.is_release, "release", "revision")[cell],
                "series": cells.series[found.cells[cell]].astype(object),
                "date": cells.dates[found.cells[cell]],
                "previous": found.previous[cell],
                "value": found.values[cell],
                "surprise": (found.values - found.previous)[cell],
                "weight": found.weights.T.ravel(),
                "impact": found.impacts.T.ravel(),
                "shown": cells.shown[found.cells[cell]],
            },
            target,
        )
        left = np.flatnonzero(np.abs(found.rest) > 1e-10 * np.resize(scale, count))
        if left.size:
            rest = pd.DataFrame({"kind": "model", "impact": found.rest[left]}, left)
            details = pd.concat(
                [details, rest]
                if len(details)
                else [rest.reindex(columns=details.columns)]
            )
            details = details.sort_index(kind="stable")
        self._targets = details.index.to_numpy()
        step, variable = np.divmod(self._targets, len(columns))
        details.insert(0, "forecast_date", dates[step])
        details.insert(1, "variable", columns.to_flat_index()[variable])
        self._details = details.reset_index(drop=True)
        self.details = self._details.drop(columns="shown")

    def _chosen(
        self, variables: Labels, date: Date | None
    ) -> Iterator[tuple[str, pd.DataFrame]]:
        """For each variable, a title and the figures that moved it, largest first."""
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
            rows = self._details[self._targets == step * len(self._names) + i]
            before, after = (
                frame.iloc[step, i] for frame in (self.previous, self.updated)
            )
            digits = _decimals(after - before)
            title = (
                f"{self._data.shown(self._names[i])}, {dates[step]}: from {before:.{digits}f} to "
                f"{after:.{digits}f} ({after - before:+.{digits}f})"
            )
            rows = rows.assign(series=self._data.shown.of(rows["series"]))
            yield (
                title,
                rows.iloc[np.argsort(-rows["impact"].abs().to_numpy(), kind="stable")],
            )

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
        for title, rows in self._chosen(variables, date):
            parts = _parts(rows, arguments.integer(top, "top"))
            has_rest |= any(part.kind == "model" for part in parts)
            digits = _decimals(max((abs(part.impact) for part in parts), default=1)) + 1
            lines = [
                [part.label, *part.figures, f"{part.impact:+.{digits}f}"]
                for part in parts
            ]
            lines.append(["Total", *[""] * 4, f"{rows['impact'].sum():+.{digits}f}"])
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
                for part in _parts(rows, arguments.integer(top, "top"))
            ]
            for title, rows in self._chosen(variables, date)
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


def _parts(rows: pd.DataFrame, top: int) -> list[_Part]:
    releases, revisions, model = (
        rows[rows["kind"] == kind] for kind in ("release", "revision", "model")
    )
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
    revised = revisions.groupby("series", sort=False)["impact"].sum()
    revised = revised.iloc[np.argsort(-revised.abs().to_numpy(), kind="stable")]
    parts += [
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
    shown = model["impact"].abs() > 2e-4 * rows["impact"].abs().max()
    return parts + [_Part("model", "Model", x) for x in model["impact"][shown]]
