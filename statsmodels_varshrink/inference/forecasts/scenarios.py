"""Forecasts that hold some values (Waggoner and Zha, 1999), in the space of shocks.

With M the conditions' loadings on the shocks that may move, the smallest shocks that close
the gaps g are M'(MM')^-1 g. The same rule closes the gaps that each path's own errors
open, so the conditions hold exactly whatever the coefficients' error. A structural scenario
moves only the named shocks (Antolín-Díaz, Petrella and Rubio-Ramírez, 2021).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from ...core import dynamics
from ...core.held import Held
from ...core.limits import check_size
from ...core.linalg import Array, triangular_factor
from .laws import Law, Linear, Sampled, Steering, law_of
from .predictive import Predictive, convolve, rows_of

_CHUNK_ELEMENTS = 2_000_000


class Unreachable(ValueError):
    """The shocks that may move cannot meet a condition, given the ones before it."""

    def __init__(self, step: int, variable: int):
        super().__init__(step, variable)
        self.step = step
        self.variable = variable


@dataclass(frozen=True, eq=False)
class Scenario:
    """A conditional law, and the mean shocks that take the baseline to it.

    Attributes
    ----------
    shocks : ndarray
        By step, in standard deviations: those named, or else Cholesky shocks.
    statistic : float
        Their sum of squares in standard deviations (Doan, Litterman and Sims, 1984).
    """

    law: Law
    shocks: Array
    statistic: float
    count: int
    pvalue: float


def _steered(law: Linear, held: Held, impacts: Array) -> tuple[Linear, Array]:
    """The law once shocks with these ``impacts`` by step hold the conditions; and their sizes."""
    predictive = law.predictive
    steps = held.steps
    variables = held.variables
    length, neqs, shocks = impacts.shape
    check_size(
        "The conditions",
        len(steps),
        length,
        2 * neqs,
        cure="Use fewer, or fewer steps.",
    )
    rows = held.summed(rows_of(predictive.ma, steps, variables))[:, :, None]
    sizes = np.linalg.norm((rows @ predictive.roots).reshape(len(held), -1), axis=1)
    matrix = (rows @ impacts).reshape(len(held), -1) / sizes[:, None]
    for row in np.flatnonzero(np.abs(np.diag(triangular_factor(matrix.T))) < 1e-9):
        raise Unreachable(
            int(held.conditions[row].steps[-1]), held.conditions[row].variable
        )
    smallest = (np.linalg.pinv(matrix, 1e-300) / sizes).reshape(length, shocks, -1)
    gain = convolve(predictive.ma, impacts @ smallest)
    loadings = held.summed(predictive.loadings(steps, variables))
    for stage in law.steering:
        loadings -= held.summed(stage.gain[steps, variables]) @ stage.loadings
    gaps = held.gaps(law.mean)
    mean = held.exactly(law.mean + gain @ gaps)
    steering = (*law.steering, Steering(held, gain, loadings))
    return replace(law, mean=mean, steering=steering), smallest @ gaps


def _steered_paths(predictive: Predictive, paths: Array, held: Held) -> Array:
    """Each posterior draw's path, corrected by that draw's own coefficients."""
    draws = predictive.estimate.draws
    assert draws is not None
    steps = held.steps
    variables = held.variables
    count, length, neqs = paths.shape
    reach = int(steps.max()) + 1
    size = max(
        1, _CHUNK_ELEMENTS // (neqs * (reach * len(steps) + (reach + 20) * neqs))
    )
    result = paths.copy()
    for start in range(0, count, size):
        part = slice(start, start + size)
        slopes = draws.equation.slopes[part]
        roots = (
            predictive.scale[:reach, :, None]
            * np.linalg.cholesky(draws.sigma[part])[:, None]
        )
        rows = rows_of(dynamics.ma_matrices(slopes, reach - 1), steps, variables)
        matrix = (
            (held.summed(rows, 1).swapaxes(1, 2) @ roots)
            .swapaxes(1, 2)
            .reshape(len(slopes), len(held), -1)
        )
        gaps = held.gaps(paths[part])[..., None]
        shocks = matrix.mT @ np.linalg.solve(matrix @ matrix.mT, gaps)
        inputs = np.zeros((len(slopes), length, neqs, 1))
        inputs[:, :reach] = roots @ shocks.reshape(len(slopes), reach, neqs, 1)
        result[part] += dynamics.run(
            slopes, np.zeros((slopes.shape[-1], 1)), length, inputs
        )[..., 0]
    return held.exactly(result)


def _holding(predictive: Predictive, held: Held) -> tuple[Linear, Array]:
    """The closed-form law with all shocks free to hold these values, and the shocks."""
    law = Linear(predictive.mean, predictive)
    if not held:
        return law, np.zeros_like(predictive.mean)
    return _steered(law, held, predictive.roots)


def _with_draws(law: Linear, held: Held) -> Law:
    """The posterior's own paths in place of the closed form, if the fit has draws."""
    plain = law_of(law.predictive)
    if not isinstance(plain, Sampled):
        return law
    if not held:
        return plain
    return Sampled(law.mean, _steered_paths(law.predictive, plain.paths, held))


def baseline(predictive: Predictive, known: Held) -> Law:
    """The law given the values that are already out."""
    return _with_draws(_holding(predictive, known)[0], known)


def scenario(
    predictive: Predictive, known: Held, held: Held, impact: Array | None
) -> Scenario:
    """The law given the conditions too. With an ``impact``, only those shocks may move.

    The named shocks start after the last date that has a known value.
    """
    before, earlier = _holding(predictive, known)
    law: Law
    if impact is None:
        both = known + held
        linear, shocks = _holding(predictive, both)
        law = _with_draws(linear, both)
        shocks = shocks - earlier
    else:
        # Volatility rescales each series, and so the named shocks' impact on it.
        white = np.linalg.solve(
            np.linalg.cholesky(predictive.estimate.fit.sigma), impact
        )
        basis, triangle = np.linalg.qr(white / np.linalg.norm(white, axis=0))
        impacts = predictive.roots @ basis
        impacts[: known.steps.max(initial=-1) + 1] = 0
        law, shocks = _steered(before, held, impacts)
    statistic = float(np.sum(shocks**2))
    count = len(held)
    dof = predictive.dof
    pvalue = (
        stats.chi2.sf(statistic, count)
        if dof == np.inf
        else stats.f.sf(statistic / count / (1 - 2 / dof), count, dof)
    )
    if impact is not None:
        shocks = shocks @ np.linalg.pinv(triangle).T
    return Scenario(law, shocks, statistic, count, float(pvalue))
