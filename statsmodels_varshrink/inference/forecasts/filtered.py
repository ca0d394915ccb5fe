"""Long scenarios by the Kalman smoother, whose work grows only with the steps.

A constant mix of VARs is one state-space model: the members' states, driven by the same
shocks. Conditions on single cells are exact observations of it. The recursions are Durbin and
Koopman's (2012, section 4.4). statsmodels' smoother takes one sample at a time, and here each
direction of the coefficients' error is a sample of its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ...core import dynamics
from ...core.conditions import Conditions
from ...core.linalg import Array, whitener
from .predictive import Predictive

_FEWEST_STEPS = 60
_SMALL_STATE = 100
_MOST_ELEMENTS = 20_000_000
# The smoother subtracts variances, and loses the digits of the share that is left.
_LEAST_SHARE = 1e-6


def _pays(predictive: Predictive, held: Conditions) -> bool:
    fit = predictive.estimate.fit
    steps, neqs = predictive.mean.shape
    if steps < _FEWEST_STEPS or not 0 < len(held) == len(held.steps):
        return False
    if fit.continued().horizon is not None or not fit.lags:
        return False
    size = sum(member.equation.slopes.shape[-1] for member in fit.members)
    columns = neqs * (neqs * fit.lags + predictive.terms.shape[1])
    return (
        all(member.sigma is None for member in fit.members)
        and size**3 <= max(_SMALL_STATE**3, len(held) * steps * neqs**2 / 2)
        and steps * neqs * columns <= _MOST_ELEMENTS
    )


class _Step(NamedTuple):
    """What the filter keeps of one step. ``surprises`` are whitened."""

    across: Array
    rows: Array
    surprises: Array
    onward: Array


class _System:
    """x(t) = transition x(t-1) + entry u(t), and y(t) = reading x(t)."""

    def __init__(self, predictive: Predictive):
        fit = predictive.estimate.fit
        slopes = [member.equation.slopes for member in fit.members]
        self.transition = block_diag(*map(dynamics.companion, slopes))
        self.entry = np.vstack([np.eye(*each.T.shape) for each in slopes])
        self.reading = np.hstack(
            [
                fit.weight(m, 1)[0] * np.eye(*s.shape)
                for m, s in zip(fit.members, slopes)
            ]
        )

    def effects(self, inputs: Array) -> Array:
        """The paths that these errors give, by step, variable and column."""
        paths = np.empty_like(inputs)
        state = np.zeros((len(self.entry), inputs.shape[-1]))
        for path, errors in zip(paths, inputs):
            state = self.transition @ state + self.entry @ errors
            path[...] = self.reading @ state
        return paths


def _gains(system: _System, roots: Array, seen: Array) -> Iterator[tuple[Array, ...]]:
    """Each step's ``across``, whitener, ``rows``, gain and ``onward``.

    They settle while the cells seen and the errors' scale stay the same, and are then reused.
    """
    move = system.transition
    reading = system.reading
    entries = system.entry @ roots
    scale = np.resize(np.linalg.norm(roots, axis=-1).min(axis=0), len(move))
    tolerance = 1e-14 * np.outer(scale, scale)
    repeats = (seen[1:] == seen[:-1]).all(axis=1) & (roots[1:] == roots[:-1]).all(
        axis=(1, 2)
    )
    cov = np.zeros_like(move)
    is_settled = False
    for t, cells in enumerate(seen):
        if not (is_settled and repeats[t - 1]):
            before = cov
            cov = cov + entries[t] @ entries[t].T
            across = reading @ cov
            read = reading[cells]
            white = whitener(across[cells] @ read.T)
            rows = white @ read
            gain = move @ (white @ across[cells]).T
            onward = move - gain @ rows
            cov = onward @ cov @ onward.T
            is_settled = t % 4 == 3 and bool((np.abs(cov - before) <= tolerance).all())
        yield across, white, rows, gain, onward


def _forward(
    system: _System, roots: Array, seen: Array, values: Array
) -> tuple[Array, list[_Step]]:
    """The means of columns of ``values``, given the earlier cells ``seen``; and each step."""
    means = np.empty_like(values)
    state = np.zeros((len(system.transition), values.shape[-1]))
    steps = []
    for t, (across, white, rows, gain, onward) in enumerate(
        _gains(system, roots, seen)
    ):
        means[t] = system.reading @ state
        surprises = white @ (values[t] - means[t])[seen[t]]
        state = system.transition @ state + gain @ surprises
        steps.append(_Step(across, rows, surprises, onward))
    return means, steps


def _smoothed(
    system: _System, roots: Array, seen: Array, values: Array
) -> tuple[Array, Array, Array, Array]:
    """Given columns of ``values`` in the cells ``seen``: their means, and the first's shocks.

    Then the cells' variances, given the earlier steps and given all.
    """
    means, steps = _forward(system, roots, seen, values)
    entries = system.entry @ roots
    before = np.sum([step.across for step in steps] * system.reading, axis=2)
    after = before.copy()
    shocks = np.empty(seen.shape)
    pull = np.zeros((len(system.transition), values.shape[-1]))
    information = np.zeros_like(system.transition)
    for t, (across, rows, surprises, onward) in reversed(list(enumerate(steps))):
        pull = rows.T @ surprises + onward.T @ pull
        information = rows.T @ rows + onward.T @ information @ onward
        means[t] += across @ pull
        after[t] -= (across @ information * across).sum(axis=1)
        shocks[t] = pull[:, 0] @ entries[t]
    return means, shocks, before, after


def _observations(
    predictive: Predictive, system: _System, held: Conditions
) -> tuple[Array, Array]:
    """The cells held; and columns of their gaps, and then of errors besides the shocks'."""
    steps, variables, levels = held.fixed
    seen = np.zeros(predictive.mean.shape, dtype=bool)
    seen[steps, variables] = True
    gaps = np.zeros((*seen.shape, 1))
    gaps[steps, variables, 0] = levels - predictive.mean[steps, variables]
    errors = predictive.estimation_paths(system.effects)
    return seen, np.concatenate([gaps, errors], axis=-1)


def filtered_distance(predictive: Predictive, held: Conditions) -> float | None:
    """The conditions' squared Mahalanobis distance; None where the dense form does better."""
    if not _pays(predictive, held):
        return None
    system = _System(predictive)
    try:
        _, steps = _forward(
            system, predictive.roots, *_observations(predictive, system, held)
        )
    except np.linalg.LinAlgError:
        return None
    gaps, errors = np.hsplit(np.vstack([step.surprises for step in steps]), [1])
    left, singular, _ = np.linalg.svd(errors, full_matrices=False)
    along = left.T @ gaps
    return float(
        np.sum((gaps - left @ along) ** 2) + np.sum(along.T**2 / (1 + singular**2))
    )


def filtered(
    predictive: Predictive, held: Conditions
) -> tuple[Array, Array, Array] | None:
    """A scenario's mean, variances and shocks; None where the dense form does better."""
    if not _pays(predictive, held):
        return None
    system = _System(predictive)
    seen, values = _observations(predictive, system, held)
    try:
        means, shocks, before, after = _smoothed(system, predictive.roots, seen, values)
    except np.linalg.LinAlgError:
        return None
    if not (seen | (after > _LEAST_SHARE * before)).all():
        return None
    variances = after + np.sum((values - means)[..., 1:] ** 2, axis=-1)
    mean = held.exactly(predictive.mean + means[..., 0])
    return mean, np.where(seen, 0, variances), shocks
