"""The argument ``volatility``: a word, or known standard deviations."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ...core.design import Design
from ...core.linalg import Array
from ...core.volatility import Volatility
from ...inputs import arguments
from ...inputs.aliases import Data, VolatilityLike
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show
from .pandemic import pandemic
from .varying import beside, varying


def read_volatility(
    given: VolatilityLike, data: Dataset, design: Design, shocks: Array | None = None
) -> Volatility | None:
    """The volatility of an unweighted design; None if it is constant.

    What any outside ``shocks`` explain is not taken for volatility.
    """
    if not isinstance(given, str):
        return _known(given, data, design.maxlags)
    arguments.option(
        given, "volatility, if not a Series,", ("constant", "varying", "pandemic")
    )
    if given == "constant":
        return None
    if given == "varying":
        return varying(beside(design.sample, shocks), data.calendar.per_quarter)
    lags = max(design.maxlags, 1)
    first = _pandemic_row(data)
    fewest = 2 * lags + design.sample.terms.shape[1] + 4
    if first is not None and first >= fewest:
        return pandemic(Design(design.sample, lags), first)
    if data.lenient:  # A backtest's windows cannot all hold 2020.
        return None
    index = data.calendar.index
    raise ValueError(
        f"volatility='pandemic' needs March 2020 and {fewest} rows before it, but the data "
        f"run from {show(index[0])} to {show(index[-1])}. Use 'constant' or 'varying'."
    )


def _pandemic_row(data: Dataset) -> int | None:
    """The row that holds March 2020, if there is one."""
    calendar = data.calendar
    if calendar.unit != "month" or calendar.step not in (1, 3):
        raise ValueError(
            "volatility='pandemic' needs monthly or quarterly dates, and these rows have "
            "none. Give the data an index of dates, or use volatility='varying'."
        )
    rows = data.timeline.rows_at("2020-03-15")
    return rows[0] if rows and 0 <= rows[0] < len(data.y) else None


def _known(given: Data, data: Dataset, lags: int) -> Volatility:
    if isinstance(given, Hashable) and not isinstance(given, tuple | range):
        raise ValueError(
            "volatility must be 'constant', 'varying', 'pandemic' or a Series of standard "
            f"deviations, not {given!r}."
        )
    path = data.timeline.one(given, "volatility").copy()
    for row in lags + np.flatnonzero(~((path[lags:] > 1e-50) & (path[lags:] < 1e50))):
        raise ValueError(
            f"volatility must be above zero on every row fitted, but is {path[row]:g} at "
            f"{show(data.calendar.index[row])}. Give standard deviations for all dates."
        )
    if len(path) <= lags:
        return Volatility("known", path, path, path[:0])
    path[:lags] = np.where(path[:lags] > 0, path[:lags], path[lags])
    later = data.timeline.after(given, "volatility")[:, 0]
    later = later[: np.argmin(np.append((later > 0) & (later < 1e50), False))]
    return Volatility("known", path, path, later).normalized(lags)
