"""How unusual a scenario is: a test of its exact conditions, and the chance of its ranges."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import stats
from scipy.linalg import solve_triangular
from scipy.optimize import lsq_linear

from ...core.conditions import Conditions
from ...core.linalg import Array
from ..posterior import student_factors
from .distributions import Linear
from .filtered import filtered_distance
from .predictive import Predictive
from .ranges import PATHS
from .truncated import chance_within


def tail(squares: float, count: int, dof: float) -> float:
    """The chance of a larger sum of so many squared Student errors of unit variance."""
    if not count:
        return 1.0
    if dof == np.inf:
        return float(stats.chi2.sf(squares, count))
    return float(stats.f.sf(squares / count / (1 - 2 / dof), count, dof))


def _distance(predictive: Predictive, held: Conditions) -> float:
    """The squared Mahalanobis distance of the conditions from the forecast."""
    if not held:
        return 0.0
    if (found := filtered_distance(predictive, held)) is not None:
        return found
    root = Linear(predictive.mean, predictive).root_of(held)
    white = solve_triangular(root, held.gaps(predictive.mean), lower=True)
    return float(white @ white)


def pvalue(
    predictive: Predictive, known: Conditions, held: Conditions, path: Array
) -> float:
    """The chance of outcomes as far from the forecast as ``held``, given the ``known`` ones.

    The error in the coefficients acts on the scenario's own ``path``. That in sigma is allowed
    for as in Hotelling's test. Student's tails allow for that of one series already.
    """
    along = replace(predictive, path=path) if predictive.estimation else predictive
    squares = max(_distance(along, known + held) - _distance(along, known), 0)
    if not predictive.estimation or not held:
        return tail(squares, len(held), predictive.dof)
    estimate = predictive.estimate
    df_resid = max(estimate.design.regression().rows - estimate.df_effective, 1)
    dof = max(df_resid - len(set(held.variables)) + 1, 1)
    if predictive.dof < np.inf:
        return tail(squares * dof / df_resid, len(held), predictive.dof)
    return float(stats.f.sf(squares / len(held) * dof / df_resid, len(held), dof))


def nearest_limits(distribution: Linear, ranges: Conditions) -> Conditions:
    """The limits that the likeliest path within the ranges touches, as exact conditions."""
    root = distribution.root_of(ranges)
    sizes = np.linalg.norm(root, axis=1)
    means = ranges.of(distribution.mean)
    limits = [(side - means) / sizes for side in (ranges.values, ranges.uppers)]
    white = solve_triangular(root, np.diag(sizes), lower=True)
    sides = lsq_linear(white, np.zeros(len(white)), limits, "bvls").active_mask
    return Conditions(
        replace(each, value=float(upper) if side > 0 else each.value, upper=None)
        for each, upper, side in zip(ranges.conditions, ranges.uppers, sides)
        if side
    )


def range_probability(distribution: Linear, ranges: Conditions) -> float:
    """The chance that a path of this distribution keeps within all the ranges."""
    rng = np.random.default_rng(
        0
    )  # An integral: it must not use up the caller's draws.
    factors = student_factors(distribution.predictive.dof, PATHS, rng)[:, None]
    means = ranges.of(distribution.mean)
    lower, upper = ((side - means) / factors for side in (ranges.values, ranges.uppers))
    return chance_within(distribution.root_of(ranges), lower, upper, rng)
