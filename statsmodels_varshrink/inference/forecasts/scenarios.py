"""Forecasts that hold some values (Waggoner and Zha, 1999), in the space of shocks.

With M the conditions' loadings on the shocks that may move, the smallest shocks that close
the gaps g are M'(MM')^-1 g. The same rule closes the gaps that each path's own errors
open, so the conditions hold exactly whatever the coefficients' error. A structural scenario
moves only the named shocks (Antolín-Díaz, Petrella and Rubio-Ramírez, 2021).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core import dynamics
from ...core.held import Held
from ...core.limits import check_size
from ...core.linalg import Array, triangular_factor
from ...core.progress import progress_bar
from . import plausibility
from .filtered import filtered
from .laws import Deferred, Law, Linear, Sampled, Steering, Student, law_of
from .predictive import Predictive, convolve, rows_of
from .ranges import PATHS, redrawn

_CHUNK_ELEMENTS = 2_000_000


class Unreachable(ValueError):
    """The shocks that may move cannot meet a condition, given the ones before it."""

    def __init__(self, step: int, variable: int):
        super().__init__(step, variable)
        self.step = step
        self.variable = variable


class Test(NamedTuple):
    """The sum of the squared shocks that conditions need (Doan, Litterman and Sims, 1984).

    ``df`` counts the conditions, and ``pvalue`` is the chance of outcomes as far out.
    """

    statistic: float
    df: int
    pvalue: float


@dataclass(frozen=True, eq=False)
class Scenario:
    """A conditional law, and the mean shocks that take the baseline to it.

    Attributes
    ----------
    shocks : ndarray
        By step, in standard deviations: those named, or else Cholesky shocks.
    test : Test
        Of the exact conditions; or if there are none, of the limits that bind.
    range_probability : float or None
        The chance of the ranges, given the exact conditions.
    """

    law: Law
    shocks: Array
    test: Test
    range_probability: float | None


def _loadings(
    predictive: Predictive, held: Held, impacts: Array
) -> tuple[Array, Array]:
    """The conditions' loadings on shocks with these ``impacts`` by step, over their sizes."""
    length, neqs, _ = impacts.shape
    check_size(
        "The conditions",
        len(held.steps),
        length,
        2 * neqs,
        cure="Use fewer, or fewer steps.",
    )
    rows = held.summed(rows_of(predictive.ma, held.steps, held.variables))[:, :, None]
    sizes = np.linalg.norm((rows @ predictive.roots).reshape(len(held), -1), axis=1)
    matrix = (rows @ impacts).reshape(len(held), -1) / sizes[:, None]
    for row in np.flatnonzero(np.abs(np.diag(triangular_factor(matrix.T))) < 1e-9):
        raise Unreachable(
            int(held.conditions[row].steps[-1]), held.conditions[row].variable
        )
    return matrix, sizes


def _steered(law: Linear, held: Held, impacts: Array) -> tuple[Linear, Array]:
    """The law once shocks with these ``impacts`` by step hold the conditions; and their sizes."""
    predictive = law.predictive
    length, _, shocks = impacts.shape
    if not held:
        return law, np.zeros((length, shocks))
    matrix, sizes = _loadings(predictive, held, impacts)
    smallest = (np.linalg.pinv(matrix, 1e-300) / sizes).reshape(length, shocks, -1)
    gain = convolve(predictive.ma, impacts @ smallest)
    gaps = held.gaps(law.mean)
    mean = held.exactly(law.mean + gain @ gaps)
    steering = (*law.steering, Steering(held, gain, law.loadings_of(held)))
    return replace(law, mean=mean, steering=steering), smallest @ gaps


def _within(
    law: Linear, held: Held, ranges: Held, movers: Array, rng: np.random.Generator
) -> tuple[Sampled, Array]:
    """The law, which ``held`` has steered, within the ranges; and the mean shocks that takes.

    ``movers`` holds, by step, the combinations of the Cholesky shocks that may move.
    """
    predictive = law.predictive
    length, neqs, _ = movers.shape
    impacts = predictive.roots @ movers
    _loadings(predictive, held + ranges, impacts)
    parts = [_loadings(predictive, each, impacts) for each in (held, ranges) if each]
    rows = np.vstack([matrix * sizes[:, None] for matrix, sizes in parts])
    noise, factors = law.noise(PATHS // 2, rng)
    noise = np.vstack([noise, -noise])
    paths = law.at(noise)
    shocks = noise[:, : length * neqs].reshape(PATHS, length, 1, neqs) @ movers
    change = redrawn(
        rows, ranges, paths, shocks.reshape(PATHS, -1), np.tile(factors, 2), rng
    )
    change = change.reshape(PATHS, length, -1)
    paths += convolve(predictive.ma, impacts @ change.transpose(1, 2, 0)).transpose(
        2, 0, 1
    )
    return Sampled(paths.mean(axis=0), paths), change.mean(axis=0)


def _steered_paths(
    predictive: Predictive,
    paths: Array,
    held: Held,
    ranges: Held,
    rng: np.random.Generator | None,
) -> Array:
    """Each posterior draw's path, corrected by that draw's own coefficients."""
    draws = predictive.estimate.draws
    assert draws is not None
    count, length, neqs = paths.shape
    cells = np.append(held.steps, ranges.steps)
    reach = int(cells.max()) + 1
    size = max(
        1, _CHUNK_ELEMENTS // (neqs * (reach * len(cells) + (reach + 20) * neqs))
    )
    normals, factors = draws.noise(length, predictive.dof)
    result = paths.copy()

    def correct(part: slice) -> None:
        slopes = draws.equation.slopes[part]
        roots = (
            predictive.scale[:reach, :, None]
            * np.linalg.cholesky(draws.sigma[part])[:, None]
        )
        ma = dynamics.ma_matrices(slopes, reach - 1)

        def loadings(each: Held) -> Array:
            rows = each.summed(rows_of(ma, each.steps, each.variables), 1)
            return (
                (rows.swapaxes(1, 2) @ roots)
                .swapaxes(1, 2)
                .reshape(len(slopes), len(each), reach * neqs)
            )

        def move(shocks: Array) -> None:
            inputs = np.zeros((len(slopes), length, neqs, 1))
            inputs[:, :reach] = roots @ shocks.reshape(len(slopes), reach, neqs, 1)
            result[part] += dynamics.run(
                slopes, np.zeros((slopes.shape[-1], 1)), length, inputs
            )[..., 0]

        matrix = loadings(held)
        move(
            matrix.mT
            @ np.linalg.solve(matrix @ matrix.mT, held.gaps(paths[part])[..., None])
        )
        if ranges:
            assert rng is not None
            shocks = (
                normals[part, :reach].reshape(len(slopes), -1) * factors[part, None]
            )
            rows = np.concatenate([matrix, loadings(ranges)], axis=1)
            move(redrawn(rows, ranges, result[part], shocks, factors[part], rng))

    with progress_bar(count, "Scenario") as advance:
        for start in range(0, count, size):
            correct(slice(start, start + size))
            advance(min(size, count - start))
    return held.exactly(result)


def holding(predictive: Predictive, held: Held) -> tuple[Linear, Array]:
    """The closed-form law with all shocks free to hold these values, and the shocks."""
    return _steered(Linear(predictive.mean, predictive), held, predictive.roots)


def _quickly(predictive: Predictive, held: Held) -> tuple[Law, Array]:
    """``holding``, by the Kalman smoother where that is faster."""
    found = filtered(predictive, held)
    if found is None:
        return holding(predictive, held)
    mean, variances, shocks = found
    cells = Student(mean, np.sqrt(variances), predictive.dof)
    return Deferred(mean, cells, partial(holding, predictive, held)), shocks


def baseline(predictive: Predictive, known: Held) -> Law:
    """The law given the values that are already out: the posterior's, if the fit has draws."""
    law = _quickly(predictive, known)[0]
    plain = law_of(predictive)
    if not isinstance(plain, Sampled):
        return law
    if not known:
        return plain
    return Sampled(
        law.mean, _steered_paths(predictive, plain.paths, known, Held([]), None)
    )


def _exactly(
    predictive: Predictive, known: Held, held: Held, movers: Array | None, dense: bool
) -> tuple[Law, Array, Test]:
    """The law given exact conditions, its shocks and their test. ``dense`` asks for a ``Linear``.

    ``movers`` are as in ``_within``; without them any shock may move.
    """
    law: Law
    if movers is None:
        law, shocks = (holding if dense else _quickly)(predictive, known + held)
        shocks = shocks - _quickly(predictive, known)[1]
        pvalue = plausibility.pvalue(predictive, known, held, law.mean)
    else:
        before = holding(predictive, known)[0]
        law, shocks = _steered(before, held, predictive.roots @ movers)
        pvalue = plausibility.tail(np.sum(shocks**2), len(held), predictive.dof)
    return law, shocks, Test(float(np.sum(shocks**2)), len(held), pvalue)


def scenario(
    predictive: Predictive,
    known: Held,
    given: Held,
    impact: Array | None,
    rng: np.random.Generator,
) -> Scenario:
    """The law given the conditions too. With an ``impact``, only those shocks may move.

    The named shocks start after the last date that has a known value.
    """
    held, ranges = given.split()
    length, neqs = predictive.mean.shape
    movers = None
    if impact is not None:
        # Volatility rescales each series, and so the named shocks' impact on it.
        white = np.linalg.solve(
            np.linalg.cholesky(predictive.estimate.fit.sigma), impact
        )
        basis, triangle = np.linalg.qr(white / np.linalg.norm(white, axis=0))
        movers = np.tile(basis, (length, 1, 1))
        movers[: known.steps.max(initial=-1) + 1] = 0
    law, shocks, test = _exactly(predictive, known, held, movers, bool(ranges))
    exact = known + held
    chance = None
    if ranges:
        assert isinstance(law, Linear)
        if movers is None:
            every = np.tile(np.eye(neqs), (length, 1, 1))
            drawn, more = _within(law, exact, ranges, every, rng)
        else:
            drawn, more = _within(law, held, ranges, movers, rng)
        chance = plausibility.range_probability(law, ranges)
        if not held:
            limits = plausibility.nearest_limits(law, ranges)
            test = _exactly(predictive, known, limits, movers, True)[2]
        law = Sampled(exact.exactly(drawn.mean), exact.exactly(drawn.paths))
        shocks = shocks + more
    if impact is None and isinstance(plain := law_of(predictive), Sampled):
        paths = _steered_paths(predictive, plain.paths, exact, ranges, rng)
        law = Sampled(exact.exactly(paths.mean(axis=0)) if ranges else law.mean, paths)
    if impact is not None:
        shocks = shocks @ np.linalg.pinv(triangle).T
    return Scenario(law, shocks, test, chance)
