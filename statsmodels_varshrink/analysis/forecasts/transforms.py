"""Growth rates, levels and other functions of a forecast path, joined to its history."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.conditions import Conditions
from ...core.limits import check_size
from ...core.linalg import Array
from ...core.progress import counted, progress_bar
from ...inference.forecasts.distributions import Distribution, Sampled
from ...inputs.long_names import LongNames

Transform = Callable[[pd.DataFrame], "pd.DataFrame | pd.Series | Array"]
Event = Callable[[pd.DataFrame], "bool | np.bool_ | pd.DataFrame | pd.Series | Array"]


@dataclass(frozen=True, eq=False)
class Future:
    """The history, and the dates and distribution of what follows.

    ``held`` has a scenario's conditions, while the path is in their units. ``made`` says, for
    each variable, what has been done to it.
    """

    past: pd.DataFrame
    dates: pd.Index
    distribution: Distribution
    held: Conditions | None = None
    shown: LongNames = LongNames()
    made: tuple[str, ...] = ()

    @property
    def suffix(self) -> str:
        """What has been done to all the variables alike, for a title."""
        return self.made[0] if len(set(self.made)) == 1 else ""

    def after(self, done: str, marked: Array | bool = True) -> tuple[str, ...]:
        """``made``, once this is done to the variables marked."""
        made = self.made or ("",) * self.past.shape[1]
        marks = np.broadcast_to(marked, len(made))
        return tuple(f"{x}, {done}" if mark else x for x, mark in zip(made, marks))

    def titles(self, shared: bool) -> list[str]:
        """What each variable is. Unless ``shared``, they leave out the ``suffix``."""
        names = list(map(str, self.shown.of(self.past.columns)))
        if not self.made or self.suffix and not shared:
            return names
        return [name + made for name, made in zip(names, self.made)]


def differenced(future: Future, periods: int, marked: Array) -> Future:
    """Changes over so many periods, in the variables marked."""
    past = future.past
    rows = len(past.dropna())
    if periods > rows:
        raise ValueError(
            f"periods must be at most the history's {rows} rows, not {periods}."
        )
    steps = len(future.dates)
    path = np.vstack([past.to_numpy()[-periods:], future.distribution.mean])
    earlier = np.eye(steps, k=-periods)
    distribution = future.distribution.mapped(
        np.eye(steps) - (earlier if marked.all() else marked[:, None, None] * earlier),
        path[periods:] - np.where(marked, path[:steps], 0),
    )
    held = future.held.conditions if future.held else []
    return replace(
        future,
        past=past - past.shift(periods).where(np.tile(marked, (len(past), 1)), 0),
        distribution=distribution,
        held=Conditions(each for each in held if not marked[each.variable]),
        made=future.after(
            f"changes over {periods} period{'s' * (periods > 1)}", marked
        ),
    )


def cumulated(future: Future, start: Array) -> Future:
    """Running sums, which equal ``start`` at the history's last date."""
    sums = future.past.fillna(0).cumsum()
    distribution = future.distribution.mapped(
        np.tri(len(future.dates)), start + future.distribution.mean.cumsum(axis=0)
    )
    return replace(
        future,
        past=sums - sums.iloc[-1] + start,
        distribution=distribution,
        held=None,
        made=future.after("cumulated"),
    )


def _paths(distribution: Distribution, count: int, seed: int) -> Array:
    """Simulated paths: any that exist, or else mirrored pairs, which have exactly the mean."""
    if isinstance(distribution, Sampled):
        return distribution.paths
    half = distribution.simulate(count // 2, np.random.default_rng(seed))
    return np.concatenate([half, 2 * distribution.mean - half])


def _joined(future: Future) -> Callable[[Array], pd.DataFrame]:
    """What puts a path after the history, in a new frame."""
    past = future.past
    history = past.to_numpy()
    index = past.index.append(future.dates)
    if isinstance(index, pd.DatetimeIndex) and str(index.freqstr).startswith("QS"):
        # With this frequency, "2025Q4" may pick a fiscal quarter.
        index = pd.DatetimeIndex(index, freq=None)
    return lambda path: pd.DataFrame(
        np.vstack([history, path]), index, past.columns, copy=False
    )


def chance(
    future: Future, func: Event, count: int, seed: int
) -> float | pd.Series | pd.DataFrame:
    """The share of paths in which an event happens."""
    whole = _joined(future)
    first = func(whole(future.distribution.mean))

    def happens(path: Array) -> Array:
        result = np.asarray(func(whole(path)))
        if result.dtype != bool or result.shape != np.shape(first):
            raise ValueError(
                "func must give True or False, or the same Series or frame of those for every "
                f"path, not {result.dtype} values of shape {result.shape}. For the forecast of "
                "a number, use transform."
            )
        return result

    paths = _paths(future.distribution, count, seed)
    counts = np.zeros(np.shape(first))
    with progress_bar(len(paths), "Paths") as advance:
        for path in paths:
            counts += happens(path)
            advance(1)
    shares = counts / len(paths)
    if not shares.ndim:
        return float(shares)
    kind = pd.Series if shares.ndim == 1 else pd.DataFrame
    found = (
        first * 0.0 + shares
        if isinstance(first, pd.Series | pd.DataFrame)
        else kind(shares)
    )
    steps = len(future.dates)
    return found.iloc[-steps:] if found.index[-steps:].equals(future.dates) else found


def transformed(
    future: Future, func: Transform, count: int, seed: int, title: str
) -> Future:
    """Any function of the history and the path, which ``title`` describes."""
    past = future.past
    index = past.index.append(future.dates)
    whole = _joined(future)

    def apply(path: Array) -> pd.DataFrame:
        result = func(whole(path))
        if isinstance(result, np.ndarray) and result.shape[:1] == (len(index),):
            same = result.shape[1:] == (len(past.columns),)
            return pd.DataFrame(result, index, past.columns if same else None)
        if not isinstance(result, pd.DataFrame | pd.Series):
            raise ValueError(
                "func must return a frame or Series with a row per date, not "
                f"{type(result).__name__}."
            )
        return pd.DataFrame(result)

    center = apply(future.distribution.mean)
    paths = _paths(future.distribution, count, seed)
    steps = len(future.dates)
    if not center.index[-steps:].equals(future.dates):
        steps = _rows_that_move(center, apply(paths[0] + 1e-3 * np.abs(paths[0])))
    check_size(
        "The transformed paths", len(paths), steps, center.shape[1], cure="Lower repl."
    )

    def later(path: Array) -> Array:
        values = apply(path).to_numpy(dtype=float)[-steps:]
        if values.shape != (steps, center.shape[1]) or not np.isfinite(values).all():
            raise ValueError(
                "func must give a finite value at every date forecast, for every simulated "
                "path. A log or a ratio may have met a path that crosses zero."
            )
        return values

    values = np.array(counted(map(later, paths), len(paths), "Paths"))
    mean = values.mean(axis=0)
    if isinstance(
        future.distribution, Sampled
    ):  # Its point forecast is not its paths' mean.
        mean += later(future.distribution.mean) - later(paths.mean(axis=0))
    distribution = Sampled(
        np.where(np.ptp(values, axis=0) > 0, mean, values[0]), values
    )
    made = dict(zip(past.columns, future.after(title)))
    usual = f"{future.suffix}, {title}"
    return Future(
        center.iloc[:-steps].astype(float),
        center.index[-steps:],
        distribution,
        shown=future.shown,
        made=tuple(made.get(name, usual) for name in center.columns),
    )


def _rows_that_move(center: pd.DataFrame, other: pd.DataFrame) -> int:
    """How many last rows of a result on other dates depend on the path."""
    moved = np.flatnonzero((center.notna() & center.ne(other)).any(axis=1))
    if not moved.size or not center.index.equals(other.index) or not moved[0]:
        raise ValueError(
            "func must return a row per date, history included, and its last rows must "
            "depend on the forecast path."
        )
    return len(center) - int(moved[0])
