"""The arguments of ``local_projections`` that name or hold series."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ...core.linalg import Array
from ...inputs import arguments
from ...inputs.aliases import Data, Labels
from ...inputs.dataset import Dataset
from ...inputs.dates.labels import show


def read_series(
    data: Dataset, given: Data | Labels, name: str
) -> tuple[Array, list[Hashable]]:
    """Columns of the model by name, or other series by date; and their labels."""
    if given is None:
        return np.empty((len(data.y), 0)), []
    is_list = isinstance(given, list | tuple) and len(given) <= len(data.names)
    if isinstance(given, Hashable) or is_list:
        if is_list and not all(
            isinstance(item, Hashable) for item in arguments.listed(given, name)
        ):
            raise ValueError(
                f"{name} takes names or one frame: join the series with pd.concat."
            )
        columns = arguments.positions(given, data.names, f"{name}, if not a Series")
        return data.observed[:, columns], [data.names[j] for j in columns]
    values, labels = data.timeline.series(given, name)
    return values, list(labels)


def read_one(data: Dataset, given: Data | Labels, name: str) -> tuple[Array, Hashable]:
    """``read_series`` for an argument that takes a single series."""
    values, labels = read_series(data, given, name)
    if len(labels) != 1:
        raise ValueError(
            f"{name} must be one column's name or one Series, not {labels or given}."
        )
    return values[:, 0], labels[0]


def read_state(data: Dataset, state: Data | None) -> Array | None:
    """An indicator, or weights from 0 to 1."""
    if state is None:
        return None
    weights = read_one(data, state, "state")[0]
    for row in np.flatnonzero((weights < 0) | (weights > 1)):
        raise ValueError(
            f"state must lie between 0 and 1, but is {weights[row]:g} at "
            f"{show(data.calendar.index[row])}. Use a threshold, or scipy.special.expit."
        )
    values = np.unique(weights[np.isfinite(weights)])
    if len(values) == 1 and 0 < values[0] < 1:
        raise ValueError(f"state is {values[0]:g} on every row, so the states are one.")
    return weights


def read_smooth(smooth: object, neqs: int) -> tuple[Array | None, bool]:
    """Each outcome's penalty if one is given, and whether to choose them."""
    if smooth is None or isinstance(smooth, bool):
        return None, bool(smooth)
    if isinstance(smooth, str):
        arguments.option(smooth, "smooth, if not a number,", ("cv",))
        return None, True
    return np.full(neqs, arguments.one_penalty(smooth, "smooth")), False
