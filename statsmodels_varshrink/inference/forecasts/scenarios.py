"""Forecasts that hold some values (Waggoner and Zha, 1999), in the space of shocks.

With M the conditions' loadings on the shocks that may move, the smallest shocks that close
the gaps g are M'(MM')^-1 g. The same rule closes the gaps that each path's own errors
open, so the conditions hold exactly whatever the coefficients' error. A structural scenario
moves only the named shocks (Antolín-Díaz, Petrella and Rubio-Ramírez, 2021). A condition on
a mean moves each path to a value of its own: the mean, plus the path's error, rescaled.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core import dynamics
from ...core.conditions import Conditions
from ...core.limits import check_size
from ...core.linalg import Array, triangular_factor
from ...core.progress import progress_bar
from . import plausibility
from .distributions import (
    Conditioning,
    Deferred,
    Distribution,
    Linear,
    Sampled,
    Student,
    law_of,
)
from .filtered import filtered
from .predictive import Predictive, convolve, rows_of
from .ranges import PATHS, check_ranges, directions, moves, redrawn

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
    pvalue: Callable[[], float]  # It can cost as much as the scenario.


@dataclass(frozen=True, eq=False)
class Scenario:
    """A conditional distribution, and the mean shocks that take the baseline to it.

    Attributes
    ----------
    shocks : ndarray
        By step, in standard deviations: those named, or else Cholesky shocks.
    test : Test
        Of the exact conditions; or if there are none, of the limits that bind.
    range_probability : float or None
        The chance of the ranges, given the exact conditions.
    """

    distribution: Distribution
    shocks: Array
    test: Test
    range_probability: float | None


def _loadings(
    predictive: Predictive, held: Conditions, impacts: Array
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


def _steered(
    distribution: Linear, held: Conditions, impacts: Array
) -> tuple[Linear, Array]:
    """The distribution once shocks with these ``impacts`` hold the conditions, and the shocks."""
    predictive = distribution.predictive
    length, _, shocks = impacts.shape
    if not held:
        return distribution, np.zeros((length, shocks))
    matrix, sizes = _loadings(predictive, held, impacts)
    smallest = (np.linalg.pinv(matrix, 1e-300) / sizes).reshape(length, shocks, -1)
    gain = convolve(predictive.ma, impacts @ smallest)
    gaps = held.gaps(distribution.mean)
    mean = held.exactly(distribution.mean + gain @ gaps)
    removed = distribution.loadings_of(held)
    if held.soft.any():
        left = _steered(distribution, held.firm(), impacts)[0].loadings_of(held)
        removed -= held.spreads(np.linalg.norm(left, axis=1))[:, None] * left
    conditioning = (*distribution.conditioning, Conditioning(held, gain, removed))
    return replace(distribution, mean=mean, conditioning=conditioning), smallest @ gaps


def _within(
    distribution: Linear,
    held: Conditions,
    ranges: Conditions,
    movers: Array,
    rng: np.random.Generator,
) -> tuple[Sampled, Array]:
    """The conditioned distribution within the ranges, and the mean shocks that this takes.

    ``movers`` holds, by step, the combinations of the Cholesky shocks that may move.
    """
    predictive = distribution.predictive
    length, neqs, _ = movers.shape
    impacts = predictive.roots @ movers
    _loadings(predictive, held + ranges, impacts)
    parts = [_loadings(predictive, each, impacts) for each in (held, ranges) if each]
    rows = np.vstack([matrix * sizes[:, None] for matrix, sizes in parts])
    basis, root = directions(rows, len(ranges))
    basis = basis.reshape(length, -1, len(ranges))
    paths = np.empty((PATHS, length, neqs))
    errors, mirrored = np.split(paths, 2)
    before, factors = distribution.draw(
        errors, rng, (movers @ basis).reshape(-1, len(ranges))
    )
    np.subtract(distribution.mean, errors, out=mirrored)
    errors += distribution.mean
    change = moves(
        root, ranges, paths, np.vstack([before, -before]), np.tile(factors, 2), rng
    )
    effects = convolve(predictive.ma, impacts @ basis)
    for step, effect in enumerate(effects):
        paths[:, step] += change @ effect.T
    return Sampled(paths.mean(axis=0), paths), basis @ change.mean(axis=0)


def _steered_paths(
    predictive: Predictive,
    paths: Array,
    held: Conditions,
    ranges: Conditions,
    rng: np.random.Generator | None,
) -> Array:
    """Each posterior draw's path, corrected by that draw's own coefficients."""
    draws = predictive.estimate.draws
    assert draws is not None
    count, length, neqs = paths.shape
    gaps = held.gaps(paths)
    if held.soft.any():
        firm = held.firm()
        free = (
            _steered_paths(predictive, paths, firm, Conditions([]), None)
            if firm
            else paths
        )
        left = held.of(free - free.mean(axis=0))
        gaps += held.spreads(left.std(axis=0)) * left
    cells = np.append(held.steps, ranges.steps)
    reach = int(cells.max()) + 1
    size = max(
        1, _CHUNK_ELEMENTS // (neqs * (reach * len(cells) + (reach + 20) * neqs))
    )
    normals, factors = draws.noise(length, predictive.dof)
    result = paths.copy()

    def correct(part: slice) -> None:
        equation, sigma, _ = draws.at(part)
        slopes = equation.slopes
        roots = predictive.scale[:reach, :, None] * np.linalg.cholesky(sigma)[:, None]
        ma = dynamics.ma_matrices(slopes, reach - 1)

        def loadings(each: Conditions) -> Array:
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
        move(matrix.mT @ np.linalg.solve(matrix @ matrix.mT, gaps[part, :, None]))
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


def holding(predictive: Predictive, held: Conditions) -> tuple[Linear, Array]:
    """The closed-form distribution with all shocks free to hold these values, and the shocks."""
    return _steered(Linear(predictive.mean, predictive), held, predictive.roots)


def conditioned(predictive: Predictive, held: Conditions) -> tuple[Distribution, Array]:
    """``holding``, by the Kalman smoother where that is faster."""
    found = filtered(predictive, held)
    if found is None:
        return holding(predictive, held)
    mean, variances, shocks = found
    cells = Student(mean, np.sqrt(variances), predictive.dof)
    return Deferred(mean, cells, partial(holding, predictive, held)), shocks


def baseline(predictive: Predictive, known: Conditions) -> Distribution:
    """The distribution given the values that are out: the posterior's, if the fit has draws."""
    distribution = conditioned(predictive, known)[0]
    plain = law_of(predictive)
    if not isinstance(plain, Sampled):
        return distribution
    if not known:
        return plain
    return Sampled(
        distribution.mean,
        _steered_paths(predictive, plain.paths, known, Conditions([]), None),
    )


def _exactly(
    predictive: Predictive,
    known: Conditions,
    held: Conditions,
    movers: Array | None,
    dense: bool,
) -> tuple[Distribution, Array, Test]:
    """The distribution given exact conditions, its shocks and test. ``dense`` forces ``Linear``.

    ``movers`` are as in ``_within``; without them any shock may move.
    """
    distribution: Distribution
    if movers is None:
        distribution, shocks = (holding if dense else conditioned)(
            predictive, known + held
        )
        shocks = shocks - conditioned(predictive, known)[1]
        pvalue = partial(
            plausibility.pvalue, predictive, known, held, distribution.mean
        )
    else:
        before = holding(predictive, known)[0]
        distribution, shocks = _steered(before, held, predictive.roots @ movers)
        pvalue = partial(
            plausibility.tail, np.sum(shocks**2), len(held), predictive.dof
        )
    return distribution, shocks, Test(float(np.sum(shocks**2)), len(held), pvalue)


def scenario(
    predictive: Predictive,
    known: Conditions,
    given: Conditions,
    impact: Array | None,
    rng: np.random.Generator,
) -> Scenario:
    """The distribution given the conditions too. With an ``impact``, only those shocks may move.

    The named shocks start after the last date that has a known value.
    """
    held, ranges = given.split()
    length, neqs = predictive.mean.shape
    if ranges:
        check_ranges(ranges, length * neqs)
    movers = None
    if impact is not None:
        # Volatility rescales each series, and so the named shocks' impact on it.
        white = np.linalg.solve(
            np.linalg.cholesky(predictive.estimate.fit.sigma), impact
        )
        basis, triangle = np.linalg.qr(white / np.linalg.norm(white, axis=0))
        movers = np.tile(basis, (length, 1, 1))
        movers[: known.steps.max(initial=-1) + 1] = 0
    distribution, shocks, test = _exactly(
        predictive, known, held, movers, bool(ranges or held.soft.any())
    )
    exact = known + held
    chance = None
    if ranges:
        assert isinstance(distribution, Linear)
        if movers is None:
            every = np.tile(np.eye(neqs), (length, 1, 1))
            drawn, more = _within(distribution, exact, ranges, every, rng)
        else:
            drawn, more = _within(distribution, held, ranges, movers, rng)
        chance = plausibility.range_probability(distribution, ranges)
        if not held:
            limits = plausibility.nearest_limits(distribution, ranges)
            test = _exactly(predictive, known, limits, movers, True)[2]
        distribution = Sampled(exact.exactly(drawn.mean), exact.exactly(drawn.paths))
        shocks = shocks + more
    if impact is None and isinstance(plain := law_of(predictive), Sampled):
        paths = _steered_paths(predictive, plain.paths, exact, ranges, rng)
        distribution = Sampled(
            exact.exactly(paths.mean(axis=0)) if ranges else distribution.mean, paths
        )
    if impact is not None:
        shocks = shocks @ np.linalg.pinv(triangle).T
    return Scenario(distribution, shocks, test, chance)
