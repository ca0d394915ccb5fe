"""What a Stein combination estimates, and which of its parts share their weights."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core import dynamics
from ..core.design import Design
from ..core.linalg import Array
from ..estimators.mixture import Fit
from ..inputs import arguments
from ..inputs.aliases import ByVariable
from .focus import Focus, Quantity, focus_derivatives, focus_value, slope_units


class Block(NamedTuple):
    """Quantities that one W weighs: each sub-model's ``values``, and their derivative G'.

    ``positions`` are their places in the whole target.
    """

    horizon: int
    values: Array
    jacobian: Array
    positions: Array


def _responding(quantity: Quantity, neqs: int) -> list[int]:
    return list(dict.fromkeys(quantity.cells(neqs)[1].tolist()))


def _by_horizon(focus: Focus, weights: Array | None, neqs: int) -> Quantity | None:
    """The focus's quantity, if the loss is a sum over its horizons."""
    quantity = focus.func
    if not isinstance(quantity, Quantity):
        return None
    is_joint = weights is not None and len(weights) > len(_responding(quantity, neqs))
    return None if is_joint else quantity


def read_loss_weights(
    given: ByVariable | None, focus: Focus, labels: Sequence[Hashable], design: Design
) -> Array | None:
    """A user's W for a bound focus: between its responses, or between all its quantities."""
    if given is None:
        return None
    design.require_rows(ols="Stein combination, which needs least squares")
    count = len(focus_value(focus, design.regression().ols, design.sigma))
    if getattr(getattr(given, "index", None), "nlevels", 1) > 1:
        raise ValueError(
            "loss_weights takes labels only of responses. For one weight per quantity, in the "
            "order of focus_estimate, give its values."
        )
    if isinstance(focus.func, Quantity):
        names = [labels[i] for i in _responding(focus.func, design.neqs)]
        sizes: tuple[int, ...] = (len(names),)
        if not isinstance(given, Mapping):
            sizes = arguments.numbers(given, "loss_weights").shape[:1]
        if sizes != (count,) or count == len(names):
            if sizes > (len(names),):
                raise ValueError(
                    f"loss_weights must have a row for each of the focus's responses, {names}, "
                    f"or for each of its {count} quantities, not {sizes[0]} rows."
                )
            is_series = hasattr(given, "to_frame")
            if is_series or isinstance(
                given, Mapping
            ):  # A position counts all the columns.
                keyed: Any = given
                given = {
                    labels[arguments.position(key, labels, "loss_weights")]: weight
                    for key, weight in keyed.items()
                }
            return arguments.loss_weights(given, names)
    return arguments.loss_weights(given, range(count))


def last_horizon(
    horizon: int | None, focus: Focus, weights: Array | None, neqs: int
) -> int | None:
    """The last horizon with weights of its own; None where one set must serve all.

    A sum of responses, or an impact that reads several horizons, is the weighted sum of the
    sub-models' only if those horizons have the same weights.
    """
    horizon = None if horizon is None else arguments.horizon(horizon)
    quantity = _by_horizon(focus, weights, neqs)
    if quantity is None or quantity.kind != "irf":
        return None
    if quantity.scheme is not None and quantity.scheme.reads_slopes:
        return None
    last = max(1, *quantity.horizons)
    if horizon is not None and horizon < last:
        raise ValueError(
            f"The focus reaches horizon {last}, past horizon={horizon}. Leave horizon out, or "
            "give the focus fewer horizons."
        )
    return horizon or last


def response_blocks(design: Design, fits: list[Fit], horizon: int) -> list[Block]:
    """The Cholesky responses at each horizon. The full model is the last fit."""
    paths = np.array([fit.responses(horizon, np.linalg.cholesky) for fit in fits])
    jacobians = dynamics.response_jacobian(
        design.regression().ols, paths[-1, 0], horizon
    )
    size = design.neqs**2
    return [
        Block(
            h,
            paths[:, h].reshape(-1, size),
            jacobians[h].reshape(size, -1),
            (h - 1) * size + np.arange(size),
        )
        for h in range(1, horizon + 1)
    ]


def focus_blocks(
    design: Design, fits: list[Fit], focus: Focus, weights: Array | None
) -> list[Block]:
    """A focus at each of its horizons, or whole. What the slopes do not move is left out."""
    if getattr(focus.func, "kind", "") == "long_run" and getattr(
        focus.func, "orth", False
    ):
        raise ValueError(
            "Stein's sub-models have their own Cholesky shocks, so Focus.long_run(orth=True) is "
            "not the sum of the responses. Use Focus.irf with cumulative=True, at a far horizon."
        )
    sigma = design.sigma
    values = np.array(
        [focus_value(focus, fit.one_step().slopes, sigma, fit.sigma) for fit in fits]
    )
    no_changes = np.empty((0, *sigma.shape))
    jacobian = focus_derivatives(focus, design.regression().ols, sigma, no_changes)[0]
    jacobian = jacobian.reshape(len(jacobian), -1)
    # Such an entry differs between sub-models by their sigma alone, which the theory ignores.
    is_still = ~jacobian.any(axis=1)
    is_function = not isinstance(focus.func, Quantity) and not is_still.all()
    if is_function and np.ptp(values[:, is_still], axis=0).any():
        raise ValueError(
            "An entry of the focus depends on sigma_u alone, which Stein's weights ignore, "
            "so its average would be biased. Leave it out, and read it from sigma_u."
        )
    values[:, is_still] = 0
    quantity = _by_horizon(focus, weights, design.neqs)
    horizons = (0,) if quantity is None else quantity.horizons
    parts = np.arange(len(jacobian)).reshape(len(horizons), -1)
    blocks = [
        Block(h, values[:, part], jacobian[part], part)
        for h, part in zip(horizons, parts)
        if jacobian[part].any()
    ]
    units = slope_units(sigma, design.regression().width).ravel()
    differs = np.ptp(values, axis=0) > 1e-12 * (np.abs(jacobian) @ units)
    if weights is not None and len(weights) == len(differs):
        differs &= np.diag(weights) > 0
    if not blocks or not differs.any():
        raise ValueError(
            "The focus does not depend on the slopes, so it cannot tell the sub-models apart. "
            "Give it, and any loss_weights, a response that is free after impact."
        )
    return sorted(blocks, key=lambda block: block.horizon)
