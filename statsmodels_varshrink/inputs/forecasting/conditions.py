"""A scenario's conditions, as a table of the forecast's dates and series."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...core.linalg import Array
from .. import arguments
from ..companions import row_of
from ..dataset import Dataset, require_finite
from ..dates.labels import show

Conditions: TypeAlias = Mapping[Any, Any] | pd.DataFrame | pd.Series


def known_values(data: Dataset, steps: int) -> Array:
    """The ragged edge on the forecast's dates, with NaN elsewhere."""
    known = np.full((steps, len(data.names)), np.nan)
    known[: len(data.ragged)] = data.ragged[:steps]
    return known


def read_conditions(conditions: Conditions, data: Dataset, dates: pd.Index) -> Array:
    """The values that the user sets, with NaN where a series is free or already known."""
    if isinstance(conditions, pd.Series) and conditions.name is not None:
        conditions = conditions.to_frame()
    if not isinstance(conditions, Mapping | pd.DataFrame):
        raise ValueError(
            "conditions must map names to values, as in {'rate': [4.0, 3.75]}, or be a "
            f"frame with NaN where a series is free, not {type(conditions).__name__}."
        )
    known = known_values(data, len(dates))
    table = known.copy()
    for key, given in conditions.items():
        variable = arguments.position(key, data.names, "conditions")
        out = np.flatnonzero(~np.isnan(known[:, variable])).max(initial=-1) + 1
        for step, value in zip(*_path(given, key, data, dates, int(out))):
            held = table[step, variable]
            if not (np.isnan(held) or np.isclose(held, value, 1e-9, 0)):
                source = "the data have" if step < out else "another condition has"
                raise ValueError(
                    f"The conditions contradict each other or the data: {key!r} is set to "
                    f"{value:g} at {show(dates[step])}, where {source} {held:g}."
                )
            table[step, variable] = value
    require_finite(
        np.where(np.isnan(table), 0, table), dates, data.columns, "conditions"
    )
    return np.where(np.isnan(known), table, np.nan)


def _path(
    given: Any, key: Hashable, data: Dataset, dates: pd.Index, first: int
) -> tuple[Array, Array]:
    """The steps and values of one series' conditions. A list begins at ``first``."""
    if arguments.is_number(given):
        given = [given] * max(len(dates) - first, 1)
    labels = list(given.keys()) if isinstance(given, Mapping | pd.Series) else None
    try:
        raw = pd.Series(list(given.values()) if isinstance(given, Mapping) else given)
        values = raw.astype(object).where(raw.notna(), np.nan).to_numpy(dtype=float)
    except (TypeError, ValueError):
        raise ValueError(
            f"The conditions on {key!r} must be a number, a list of numbers, or a Series "
            "by date."
        ) from None
    kept = np.flatnonzero(~np.isnan(values))
    counted = isinstance(given, pd.Series) and labels == list(range(len(values)))
    span = f"the forecast, which runs from {show(dates[0])} to {show(dates[-1])}"
    if labels is None or counted:
        if kept.size and first + kept[-1] >= len(dates):
            raise ValueError(
                f"The {len(values)} conditions on {key!r} fall outside {span}. Use "
                f"steps={first + kept[-1] + 1}, and a fit that reaches that horizon."
            )
        return first + kept, values[kept]
    steps = [row_of(data, labels[i], dates) for i in kept]
    for i, step in zip(kept, steps):
        if step is None:
            raise ValueError(
                f"The condition on {key!r} at {show(labels[i])} falls outside {span}."
            )
    return np.array(steps, dtype=int), values[kept]
