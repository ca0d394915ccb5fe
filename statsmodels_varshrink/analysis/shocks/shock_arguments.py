"""The arguments of ``irf`` and ``fevd`` that say how shocks are identified."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...core.linalg import Array, whitener
from ...exceptions import UsageWarning, warn
from ...identification.given import GivenRule
from ...identification.recursive import GeneralizedRule, RecursiveRule, one_per_variable
from ...identification.scheme import Rule
from ...inference.estimate import Estimate
from ...inputs import arguments
from ...inputs.aliases import ByVariable, Labels


def read_shocks(
    names: list[Hashable],
    var_decomp: ByVariable | None,
    var_order: Labels,
    impact: ByVariable | None,
    generalized: bool,
    unit: bool,
    size: float | None,
) -> tuple[Rule, float | None]:
    """The shocks, and their size."""
    generalized = arguments.flag(generalized, "generalized")
    size = arguments.shock_size(size)
    if arguments.flag(unit, "unit"):
        if size is not None:
            raise ValueError("Give unit or size: unit=True is size=1.")
        size = 1.0
    matrices = [m for m in (var_decomp, impact) if m is not None]
    if len(matrices) + (var_order is not None) + generalized > 1 or (matrices and size):
        raise ValueError(
            "Give one of impact (or var_decomp), var_order and generalized. unit "
            "and size go with the last two; scale an impact matrix yourself."
        )
    if generalized:
        return GeneralizedRule(*one_per_variable(names)[:2]), size
    if not matrices:
        return RecursiveRule(*one_per_variable(names, var_order, "var_order")), size
    variables = names
    matrix = arguments.variable_rows(matrices[0], names, "impact")
    if isinstance(matrices[0], pd.DataFrame):
        names = list(matrices[0].columns)
    elif matrix.shape[1] != len(names):
        names = [f"shock {j + 1}" for j in range(matrix.shape[1])]
    own = range(len(names)) if names == variables else [-1] * len(names)
    return GivenRule(tuple(names), tuple(own), matrix), None


def _is_root(impact: Array, sigma: Array) -> bool:
    white = whitener(sigma) @ impact
    product = white @ white.T
    return bool(product[0, 0]) and np.allclose(
        product / product[0, 0], np.eye(len(sigma)), atol=1e-4
    )


def require_root(impact: Array, sigma: Array, other: Array | None) -> None:
    """Refuse an impact matrix that is a root of neither covariance, up to scale."""
    if not any(_is_root(impact, x) for x in (sigma, other) if x is not None):
        raise ValueError(
            "var_decomp times its transpose must be sigma_u, or the shocks do "
            "not add up to the forecast error variance."
        )


def warn_if_flattened(estimate: Estimate) -> None:
    """Say so if shocks are about to be traced through a fit made for forecasts."""
    if estimate.procedure.flattens_responses:
        warn(
            "This fit_auto was made for forecasts. It shrinks each series' effect on the "
            "others by about half, so its shocks, responses and variance shares mislead. "
            f"Use fit_auto({estimate.fit.horizon}, target='irf').",
            UsageWarning,
        )


def default_orth(asked: bool, size: float | None) -> bool | None:
    """What ``orth`` means when left out; None is False, with a warning.

    statsmodels' default is False, also where shocks were ``asked`` for, and programs
    rely on that. ``size`` is not in statsmodels.
    """
    if size is not None:
        return True
    return None if asked else False
