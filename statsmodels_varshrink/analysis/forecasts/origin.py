"""Where a forecast starts: its history, and the trend and exog that follow."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.conditions import Conditions
from ...core.linalg import Array
from ...core.smoother import Smoother
from ...exceptions import DataWarning, warn
from ...inference.estimate import Estimate
from ...inference.forecasts.distributions import Linear, Student
from ...inference.forecasts.predictive import Predictive
from ...inference.forecasts.scenarios import conditioned
from ...inference.forecasts.surprises import Surprises, latest_surprises, widened
from ...inputs import arguments
from ...inputs.aliases import Data
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show
from ...inputs.forecasting.origins import (
    History,
    exog_before,
    future_exog,
    read_history,
    with_lags_from,
)
from ...inputs.frames import as_pandas
from ...selection.filling import filler


@dataclass(frozen=True, eq=False)
class Origin:
    """x(t) at the origin, and the deterministic terms and labels of the dates to come.

    ``exog`` is that of those dates, after the rows that give its lags. If the forecast goes on
    from the model's latest rows, ``edge`` has the terms of any incomplete ones among them.
    """

    state: Array
    terms: Array
    dates: pd.Index
    start: int
    exog: Array
    edge: Array | None

    def plain(self, estimate: Estimate, estimation: bool) -> Predictive:
        """The distribution of the forecasts from here, whatever surprise the last rows held."""
        scale = estimate.whole.ahead(self.start, len(self.terms))
        return Predictive(estimate, self.state, self.terms, scale, estimation)


def errors_from(
    origin: Origin, estimate: Estimate, data: Dataset, estimation: bool
) -> tuple[Predictive, Student]:
    """A forecast's distribution, and that of each cell.

    With ``estimation`` both allow for any large surprise in the model's latest rows, and the
    cells then also for the values that are not out in those.
    """
    plain = origin.plain(estimate, estimation)
    cells = Linear(plain.mean, plain).marginal
    if origin.edge is None:
        return plain, cells
    edge = len(origin.edge)
    fit = estimate.fit.continued()
    terms = np.vstack([origin.edge, origin.terms])
    is_within = len(terms) <= (fit.horizon or len(terms))
    terms = terms[: fit.horizon]
    whole = Predictive(
        replace(estimate, fit=fit),
        data.y[::-1][: fit.lags].ravel(),
        terms,
        estimate.whole.ahead(len(data.y), len(terms)),
    )
    known = Conditions.of_cells(data.ragged[: min(edge, len(terms))])
    surprises = latest_surprises(whole, data.observed, known)
    wider = widened(whole, known, surprises)
    if wider is whole:
        return plain, cells
    warn_of_surprise(data, surprises, estimation and is_within)
    if not (estimation and is_within):
        return plain, cells
    stderr = conditioned(wider, known)[0].marginal.stderr[edge:]
    return replace(plain, scale=wider.scale[edge:]), replace(cells, stderr=stderr)


def warn_of_surprise(
    data: Dataset, surprises: Surprises, is_wider: bool = True
) -> None:
    """Name the largest surprise in the latest rows."""
    row, series, size = surprises.largest
    date = data.calendar.brief(data.calendar.span(row, 1))[0]
    intervals = (
        "so the intervals have been widened wherever it bears on them"
        if is_wider
        else "and these intervals do not allow for that, as get_forecast's do"
    )
    warn(
        f"The value of {data.names[series]!r} at {date} is {size:,.0f} standard deviations from "
        "what the model expected. The forecast treats it like a usual shock and may be far "
        f"off, {intervals}. If the value is a mistake, correct it.",
        DataWarning,
    )


def place_origin(
    estimate: Estimate,
    data: Dataset,
    y: Data | None,
    steps: int,
    exog: Data | None,
    name: str = "exog_future",
    revises: bool = True,
) -> Origin:
    """The origin after the rows ``y``, or after the sample. ``name`` is exog's.

    Unless it ``revises`` them, the lags of exog are the model's, whatever it holds.
    """
    lags = estimate.design.maxlags
    sample = estimate.design.sample
    rows = len(data.y)
    steps = estimate.periods(arguments.horizon(steps, "steps"), "steps")
    longest = estimate.fit.lags
    history = History(data.y[rows - longest :], data.calendar, rows)
    reach = longest
    if y is not None:
        if data.filled is not None:
            reach = max(longest, filler(estimate.design, estimate.fit).lags)
        history = read_history(data, y, lags, longest, reach)
    has_trend = sample.k_trend > 1
    exog = as_pandas(exog)
    picks_rows = isinstance(exog, pd.DataFrame | pd.Series) and len(exog) > steps
    if data.seasons and (history.doubt or history.start is None):
        raise ValueError(
            f"{history.doubt or 'y has no dates, and is not part of the sample'}, so its "
            "season is not known. Give y from the sample's last row on, with its dates."
        )
    if history.doubt and (has_trend or history.start is None and data.exog.size):
        raise ValueError(
            f"{history.doubt}, so the trend or exog cannot be placed. Give y from the "
            "sample's last row on, with its labels."
        )
    if history.start is None and (has_trend or picks_rows and data.exog.size):
        warn(
            "y is not part of the sample and has no labels like its, so the trend continues, "
            "and exog is read, from the sample's end. Give y labels to start elsewhere.",
            DataWarning,
        )
    start = rows if history.start is None else history.start
    future, dates = future_exog(data, history.calendar, start, steps, exog, name)
    last = history.rows
    whole = int(np.argmax(np.append(np.isnan(last).any(axis=1), True)))
    fills = whole < len(last)
    count = data.exog_lags + len(last) - whole
    given = exog if revises else None
    before = exog_before(data, history, count, given, steps, name)
    if np.isnan(before).any():
        raise ValueError(_lacking_exog(data, history, count, fills, name))
    used = np.vstack([before[count - data.exog_lags :], future])
    terms = sample.terms_from(start, with_lags_from(data, used, dates))
    _warn_if_unseen(estimate, data, terms)
    needed = reach + len(last) - whole if fills else longest
    last = _lengthened(data, last[max(len(last) - needed, 0) :], history.start, needed)
    if fills:
        gaps = count - data.exog_lags
        regressors = with_lags_from(
            data, before, history.calendar.span(start - gaps, gaps)
        )
        last = _filled(estimate, last, regressors, start)
        last = last[len(last) - longest :]
    edge = None
    latest = np.vstack([data.y[-1:], data.ragged])
    if 0 <= start - rows < len(latest) and np.array_equal(
        history.rows[-1:], latest[start - rows, None][: len(history.rows)], True
    ):
        later = exog_before(
            data, history, data.exog_lags + start - rows, given, steps, name
        )
        waiting = data.calendar.following(len(latest))[: start - rows]
        edge = sample.terms_from(rows, with_lags_from(data, later, waiting))
    return Origin(last[::-1].ravel(), terms, dates, start, used, edge)


def _lacking_exog(
    data: Dataset, history: History, count: int, fills: bool, name: str
) -> str:
    why = (
        "y has a gap in its last rows, so the forecast needs exog in the"
        if fills
        else "With exog_lags a forecast needs exog in the"
    )
    cure = f"Give y and {name} labels like the sample's, with {name} from those rows on"
    if not data.labelled:
        cure = f"Give y and {name} as frames whose index goes on from the sample's row numbers"
    if history.start is not None and data.labelled:
        first = show(history.calendar.span(history.start - count, 1)[0])
        cure = f"Give {name} its labels, and values from {first} on"
    return (
        f"{why} {count} row{'s' * (count > 1)} before it, and the model has that of its "
        f"sample only. {cure}; or use append(new_rows, exog).get_forecast()."
    )


def _lengthened(data: Dataset, rows: Array, end: int | None, count: int) -> Array:
    """So many rows: these, after the sample's earlier ones, and then the oldest repeated."""
    if len(rows) == count:
        return rows
    if end is not None and 0 <= end - len(rows) <= len(data.y):
        rows = np.vstack([data.y[: end - len(rows)], rows])[-count:]
    else:
        warn(
            f"This fit reads {count} rows of history, since it holds a long VAR. y has "
            f"{len(rows)}, and does not join the sample, so its first row stands in for the "
            "earlier ones. Give it more rows.",
            DataWarning,
        )
    return np.pad(rows, ((count - len(rows), 0), (0, 0)), "edge")


def _filled(estimate: Estimate, rows: Array, exog: Array, end: int) -> Array:
    """Rows that end before position ``end``, with the gaps in those that have ``exog`` filled."""
    count = len(exog)
    var = filler(estimate.design, estimate.fit)
    return Smoother(
        var.one_step(),
        var.sigma,
        np.where(np.isnan(rows), rows[0], rows),
        np.isnan(rows),
        estimate.design.sample.terms_from(end - count, exog),
        estimate.whole.ahead(end - count, count),
    ).mean


def _warn_if_unseen(estimate: Estimate, data: Dataset, terms: Array) -> None:
    """Say so if future exog moves in a way whose effect the rows do not reveal."""
    if not data.exog.size:
        return
    known = estimate.design.reveals(terms, estimate.fit.has_direct)
    if not known.all():
        warn(
            f"The future values of exog {list(data.exog_columns)} up to step "
            f"{known.argmin() + 1} have no counterpart in the rows fitted, so part of their "
            "effect is unknown and is taken as zero.",
            DataWarning,
        )
