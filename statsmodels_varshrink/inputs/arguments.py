"""Checks of arguments. Each error names the argument and what it takes."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import islice
from numbers import Real
from typing import Any, TypeGuard, TypeVar

import numpy as np
import pandas as pd

from ..core.limits import MAX_HORIZON, MAX_ITEMS
from ..core.linalg import Array, scaled_eigh
from ..exceptions import LabelTypeError
from .aliases import Seed
from .frames import as_pandas

_Word = TypeVar("_Word")


def is_number(value: object) -> TypeGuard[float]:
    """Whether this is a real number, and not a truth value."""
    return isinstance(value, Real) and not isinstance(value, bool)


def integer(value: object, name: str, minimum: int = 1) -> int:
    """A whole number of at least ``minimum``."""
    if not (is_number(value) and float(value).is_integer() and value >= minimum):
        raise ValueError(
            f"{name} must be a whole number of at least {minimum}, not {value!r}."
        )
    return int(value)


def horizon(value: object, name: str = "horizon", minimum: int = 1) -> int:
    """A number of periods within the limit."""
    periods = integer(value, name, minimum)
    if periods > MAX_HORIZON:
        raise ValueError(
            f"{name}={periods:,} is past the limit of {MAX_HORIZON:,} periods."
        )
    return periods


def option(value: _Word, name: str, options: Collection[str]) -> _Word:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}.")
    return value


def flag(value: object, name: str) -> bool:
    """True or False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def probability(value: object, name: str = "alpha") -> float:
    """A number strictly between 0 and 1."""
    if not (is_number(value) and 0 < value < 1):
        raise ValueError(f"{name} must be a number between 0 and 1, not {value!r}.")
    return float(value)


def positive(value: object, name: str) -> float:
    """A finite number above zero."""
    if not (is_number(value) and 0 < value < np.inf):
        raise ValueError(f"{name} must be a finite number above 0, not {value!r}.")
    return float(value)


def shock_size(value: object) -> float | None:
    """None, or a finite number other than zero."""
    if value is None:
        return None
    if not (is_number(value) and 0 < abs(value) < np.inf):
        raise ValueError(
            f"size must be a finite number other than 0, or None, not {value!r}."
        )
    return float(value)


def numbers(value: object, name: str, *, infinite: bool = False) -> Array:
    """A copy as floats, with no NaN."""
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers, not {value!r}.") from None
    if not array.size or np.isnan(array).any():
        raise ValueError(f"{name} must hold numbers and no NaN, not {value!r}.")
    if not infinite and np.isinf(array).any():
        raise ValueError(f"{name} must be finite, not {value!r}.")
    return array


def penalties(value: object, name: str = "penalty") -> Array:
    """Numbers from zero to infinity."""
    array = numbers(value, name, infinite=True)
    if (array < 0).any():
        raise ValueError(f"{name} must be 0 or more, not {array.min()}.")
    return array


def one_penalty(value: object, name: str) -> float:
    """One number from zero to infinity."""
    array = penalties(value, name)
    if array.ndim or isinstance(value, bool):
        raise ValueError(f"{name} must be one number or a criterion, not {value!r}.")
    return float(array)


def listed(value: Any, name: str) -> list[Any]:
    """The items of a collection, or the one item given."""
    many = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(islice(value, MAX_ITEMS + 1)) if many else [value]
    if len(items) > MAX_ITEMS:
        raise ValueError(f"{name} lists more than the limit of {MAX_ITEMS:,} values.")
    if not items:
        raise ValueError(f"{name} is empty: give at least one value.")
    return items


def generator(rng: Seed) -> np.random.Generator:
    """A NumPy generator from None, a seed, a generator or a RandomState."""
    if isinstance(rng, np.random.RandomState):
        return np.random.default_rng(rng.randint(2**31, size=4))
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be None, a seed of 0 or more or a Generator, not {rng!r}."
        ) from None


def progress(value: bool | None) -> bool | None:
    """Whether to show a progress bar; None leaves that to the length of the wait."""
    return None if value is None else flag(value, "progress")


def jobs(n_jobs: object) -> int | None:
    """Joblib's number of workers."""
    if n_jobs is None:
        return None
    if not (is_number(n_jobs) and float(n_jobs).is_integer() and n_jobs):
        raise ValueError(
            f"n_jobs must be None, a number of workers, or -1 for all, not {n_jobs!r}."
        )
    return int(n_jobs)


def plain(label: Hashable) -> Hashable:
    """A label without NumPy's type, which would compare with a tuple entry by entry."""
    return label.item() if isinstance(label, np.number | np.bool_) else label


def position(key: object, labels: Sequence[Hashable], name: str) -> int:
    """Where a variable stands. A label wins over a position."""
    if isinstance(key, Hashable) and not isinstance(key, bool):
        if plain(key) in labels:
            return labels.index(plain(key))
        if isinstance(key, int | np.integer) and -len(labels) <= key < len(labels):
            return int(key) % len(labels)
    error = ValueError if isinstance(key, str | int | np.integer) else LabelTypeError
    raise error(f"{name}: unknown name {key!r}. Valid names: {list(labels)}.")


def positions(keys: object, labels: Sequence[Hashable], name: str) -> list[int]:
    """Where one or several variables stand; None stands for all."""
    if keys is None:
        return list(range(len(labels)))
    if isinstance(keys, tuple) and keys in labels:
        keys = [keys]
    found = [position(key, labels, name) for key in listed(keys, name)]
    if len(set(found)) < len(found):
        raise ValueError(f"{name} names a variable twice: {keys!r}.")
    return found


def cumulated(value: object, labels: Sequence[Hashable]) -> Array:
    """Marks the variables that ``cumulative`` names: all, none, or those listed."""
    if isinstance(value, bool | np.bool_):
        return np.full(len(labels), value)
    if value is None or is_number(value):
        raise ValueError(
            f"cumulative must be True or False, or a list of names, not {value!r}."
        )
    empty = isinstance(value, list) and not value
    chosen = [] if empty else positions(value, labels, "cumulative")
    return np.isin(np.arange(len(labels)), chosen)


def ordering(keys: object, labels: Sequence[Hashable], name: str) -> list[int]:
    """The positions of all variables, in a new order."""
    order = positions(keys, labels, name)
    if len(order) != len(labels):
        raise ValueError(f"{name} must list each of {list(labels)} once.")
    return order


def per_variable(value: object, labels: Sequence[Hashable], name: str) -> Array:
    """One number per variable. Those that a mapping leaves out are NaN."""
    if isinstance(value, pd.Series):
        value = value.to_dict()
    if isinstance(value, Mapping):
        array = np.full(len(labels), np.nan)
        for key, number in value.items():
            if (given := numbers(number, name)).size > 1:
                raise ValueError(
                    f"{name} takes one number for {key!r}, not {number!r}."
                )
            array[position(key, labels, name)] = given.item()
        return array
    array = numbers(value, name)
    if array.shape != (len(labels),):
        raise ValueError(f"{name} must hold one number for each of {list(labels)}.")
    return array


def _in_order(axis: pd.Index, labels: Sequence[Hashable], name: str) -> slice | Array:
    """Indexer that puts a labelled axis in the variables' order."""
    unlabelled = isinstance(axis, pd.RangeIndex) and set(axis) != set(labels)
    return slice(None) if unlabelled else np.argsort(ordering(axis, labels, name))


def variable_rows(value: object, labels: Sequence[Hashable], name: str) -> Array:
    """A matrix with one row per variable, aligned by name if it has names."""
    if isinstance(value, pd.DataFrame | pd.Series):
        value = value.iloc[_in_order(value.index, labels, name)]
    matrix = numbers(value, name)
    if matrix.ndim not in (1, 2) or len(matrix) != len(labels):
        raise ValueError(
            f"{name} must have one row for each of the {len(labels)} variables, not "
            f"shape {matrix.shape}."
        )
    return matrix.reshape(len(labels), -1)


def square_matrix(value: object, labels: Sequence[Hashable], name: str) -> Array:
    """A matrix with a row and a column per variable, aligned by any names."""
    value = as_pandas(value)
    if isinstance(value, pd.DataFrame):
        value = value.iloc[:, _in_order(value.columns, labels, name)]
    matrix = variable_rows(value, labels, name)
    if matrix.shape[1] != len(labels):
        raise ValueError(
            f"{name} must be {len(labels)} by {len(labels)}, not {matrix.shape}."
        )
    return matrix


def loss_weights(value: object, labels: Sequence[Hashable]) -> Array | None:
    """A positive semi-definite W, from a matrix or its diagonal."""
    name = "loss_weights"
    if value is None:
        return None
    if isinstance(value, Mapping | pd.Series) or numbers(value, name).ndim == 1:
        value = np.diag(np.nan_to_num(per_variable(value, labels, name)))
    matrix = square_matrix(value, labels, name)
    if matrix.any():
        scale, values, _ = scaled_eigh(matrix)
        asymmetry = np.abs(matrix - matrix.T) / np.outer(scale, scale)
        if asymmetry.max() < 1e-7 and values[0] > -1e-10:
            return (matrix + matrix.T) / 2
    raise ValueError(
        f"{name} must be a symmetric, positive semi-definite {len(labels)} by "
        f"{len(labels)} matrix that is not all zero, or one weight per variable."
    )


def impact(value: object, labels: Sequence[Hashable]) -> Array | None:
    """Positions of the named shocks (1-d), or an impact matrix (2-d)."""
    if value is None:
        return None
    if isinstance(value, tuple) and value in labels:
        value = [value]
    items = listed(value, "impact")
    if isinstance(value, pd.DataFrame | pd.Series) or any(
        not isinstance(item, Hashable)
        or (isinstance(item, float) and item not in labels)
        for item in items
    ):
        matrix = variable_rows(value, labels, "impact")
        if not matrix.any():
            raise ValueError("impact is all zero: give shock names or their effects.")
        return matrix
    if len(set(items)) < len(items):
        raise ValueError(
            f"impact names a shock twice: {value!r}. Write an impact vector with "
            "floats, as in [1.0, 0.0]."
        )
    return np.array(positions(items, labels, "impact"))
