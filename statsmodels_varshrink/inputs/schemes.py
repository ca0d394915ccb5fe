"""The tables and series that a user gives to an identification scheme."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.linalg import Array
from . import arguments
from .aliases import ByVariable, Data
from .frames import as_pandas
from .tables import flat_index


def is_blank(value: object) -> bool:
    """Whether this is None, NaN or another mark of a missing entry."""
    return np.ndim(np.array(value, object)) == 0 and bool(pd.isna(value))


def by_variable(given: Any, variables: Sequence[Hashable], name: str) -> Any:
    """A frame's or a Series' rows in the variables' order; anything else as it is."""
    if isinstance(given, pd.DataFrame | pd.Series):
        return arguments.variable_rows(given, variables, name)
    return given


def regime_codes(given: Any) -> tuple[Data, list[Hashable]]:
    """Each date's regime as a number or NaN, and the label of each number."""
    is_indexed = isinstance(given, pd.DataFrame | pd.Series)
    given = as_pandas(given)
    if isinstance(given, pd.DataFrame) and given.shape[1] == 2:
        regime = given.nunique().idxmin()  # The other column holds the dates.
        coded = given.copy()
        coded[regime], labels = regime_codes(given[regime].to_numpy())
        return coded, labels
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1:
        given = given.iloc[:, 0]
    if (
        not isinstance(given, pd.Series | np.ndarray | list | pd.Index)
        or np.ndim(given) != 1
    ):
        raise ValueError(
            "regimes must be one Series, with one of two values for each date."
        )
    series = pd.Series(given)
    codes, values = pd.factorize(series)
    numbers = np.where(codes < 0, np.nan, codes)
    return pd.Series(numbers, series.index) if is_indexed else numbers, values.tolist()


def sign_table(
    given: Any, variables: list[Hashable], shocks: Callable[[int], Sequence[Hashable]]
) -> object:
    """A table of signs as a mapping, without the shocks that it leaves wholly free.

    ``shocks`` names so many columns of a table that has no labels.
    """
    given = as_pandas(given)
    cells = np.array(given if isinstance(given, np.ndarray | list) else None, object)
    if cells.ndim == 2 and cells.shape[1]:
        if len(cells) != len(variables):
            raise ValueError(f"restrictions must have a row for each of {variables}.")
        given = pd.DataFrame(cells, flat_index(variables), list(shocks(cells.shape[1])))
    if not isinstance(given, pd.DataFrame):
        return given
    if not given.index.isin(variables).any() and given.columns.isin(variables).all():
        given = given.T
    if given.index.has_duplicates or given.columns.has_duplicates:
        raise ValueError("restrictions names a variable or a shock twice.")
    return {
        name: signs.to_dict() for name, signs in given.items() if signs.notna().any()
    }


def free_entries(given: ByVariable | None, names: list[Hashable], name: str) -> Array:
    """A square matrix with NaN where it is free; the identity if none is given."""
    if given is None:
        return np.eye(len(names))
    given = as_pandas(given)
    try:
        table = pd.DataFrame(
            given if isinstance(given, pd.DataFrame) else np.array(given, object)
        )
    except ValueError:
        raise ValueError(
            f"{name} must be a matrix with a row and a column per variable."
        ) from None
    free = table.isna() | table.isin(["E", "e"])
    values = table.astype(object).where(~free, 0)
    if not isinstance(given, pd.DataFrame):
        free = free.to_numpy()
        values = values.to_numpy()
    marks = arguments.square_matrix(free, names, name)
    return np.where(marks, np.nan, arguments.square_matrix(values, names, name))
