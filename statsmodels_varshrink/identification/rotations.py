"""Rotations under sign and zero restrictions: drawing, testing and weighing them.

``paths`` are the responses to the columns of any root of sigma, with shape
(draw, horizon, K, K). A rotation has a unit column per shock.
"""

from __future__ import annotations

import numpy as np
from scipy import special, stats

from ..core.linalg import Array, diagonal, triangular_factor
from .signs import SignRule


def _conditions(rule: SignRule, paths: Array, rotation: Array, place: int) -> Array:
    """What a shock's column is orthogonal to: earlier columns, then its zeros' rows."""
    _, variables, horizons, _ = rule.zeros(rule.order[place]).T
    earlier = rotation[..., rule.order[:place]]
    return np.concatenate([earlier, paths[:, horizons, variables].mT], axis=-1)


def draw_rotations(rule: SignRule, paths: Array, rng: np.random.Generator) -> Array:
    """Each column uniform on the sphere that its zeros and the earlier columns leave."""
    rotation = rng.standard_normal((len(paths), paths.shape[-1], len(rule.names)))
    for place, shock in enumerate(rule.order):
        column = rotation[..., [shock]]
        conditions = _conditions(rule, paths, rotation, place)
        if conditions.size:
            has_zeros = conditions.shape[-1] > place
            basis = conditions
            if has_zeros:
                basis, triangle = np.linalg.qr(conditions)
                left = np.abs(diagonal(triangle)) <= 1e-11 * np.linalg.norm(
                    conditions, axis=-2
                )
                if left.any(axis=-1).all():
                    raise ValueError(
                        f"A zero of the shock {rule.names[shock]!r} follows from the other "
                        "restrictions, or from the model's zeros on lags. Drop it."
                    )
            column -= basis @ (basis.mT @ column)
        rotation[..., [shock]] = column / np.sqrt(column.mT @ column)
    return rotation


def orientations(
    rule: SignRule, responses: Array, shocks: Array | None = None
) -> Array:
    """Per draw and shock: 1 if it passes, -1 if its negative does, 0 if neither.

    Only the horizons in ``responses`` count, and the events only if their ``shocks``
    are given, with shape (draw, event, shock).
    """
    result = np.empty((len(responses), len(rule.names)))
    for shock in range(len(rule.names)):
        cells = rule.signs(shock)
        _, variables, horizons, signs = cells[cells[:, 2] < responses.shape[1]].T
        values = responses[:, horizons, variables, shock] * signs
        if shocks is not None:
            own = rule.events[:, 0] == shock
            values = np.hstack([values, shocks[:, own, shock] * rule.events[own, 2]])
        result[:, shock] = np.where(
            (values > 0).all(axis=1), 1, -1.0 * (values < 0).all(axis=1)
        )
    return result


def _rivals(parts: Array, shock: Array, rest: Array) -> tuple[Array, Array]:
    """The size of each event's own part, and those of the other shocks and of the rest."""
    own = np.arange(parts.shape[-1]) == shock[:, None]
    sizes = np.abs(parts)
    return (sizes * own).sum(axis=-1), np.dstack([sizes * ~own, np.abs(rest)])


def dominates(rule: SignRule, impact: Array, shocks: Array, residuals: Array) -> Array:
    """Whether each event's shock moves its variable by more than the others' sizes sum to."""
    at = np.flatnonzero(rule.events[:, 3] >= 0)
    shock, _, _, variable = rule.events[at].T
    parts = impact[:, variable] * shocks[:, at]
    own, others = _rivals(parts, shock, residuals[:, at, variable] - parts.sum(axis=-1))
    return (own > others.sum(axis=-1)).all(axis=1)


def narrative_log_weights(rule: SignRule, impact: Array, sigma: Array) -> Array:
    """Less the log of the chance that random shocks would meet the narrative.

    A sign has a chance of a half in every draw. Given the direction of n other shocks,
    outweighing them is a tail of Student's distribution, which is averaged over fixed directions.
    With one other, and a share s^2 of the variance, the chance is (2 / pi) arcsin s.
    """
    shock, _, _, variable = rule.events[rule.events[:, 3] >= 0].T
    neqs, named = impact.shape[-2:]
    count = min(named, neqs - 1)
    if not (len(shock) and count):
        return np.zeros(len(impact))
    parts = impact[:, variable]
    left = diagonal(sigma)[:, variable] - np.sum(parts**2, axis=-1)
    own, others = _rivals(parts, shock, np.sqrt(left.clip(0)))
    points = stats.qmc.Sobol(count, scramble=False).random(256 if count > 1 else 1)
    directions = special.ndtri(0.5 + (points + 0.5 / len(points)) / 2)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    ratios = np.sort(others, axis=-1)[..., -count:] @ directions.T / own[..., None]
    return -np.log(special.stdtr(count, -np.sqrt(count) * ratios).mean(axis=-1)).sum(
        axis=1
    )


def _log_volume(columns: Array) -> Array:
    return np.log(np.abs(diagonal(triangular_factor(columns)))).sum(axis=-1)


def _log_conditions(rule: SignRule, paths: Array, rotation: Array) -> Array:
    """The volumes of the ``_conditions`` of the shocks that have zeros."""
    places = [place for place, j in enumerate(rule.order) if len(rule.zeros(j))]
    return np.sum(
        [_log_volume(_conditions(rule, paths, rotation, place)) for place in places],
        axis=0,
    )


def uniform_log_weights(rule: SignRule, paths: Array, rotation: Array) -> Array:
    """Log weights that turn ``draw_rotations`` into uniform rotations given the zeros.

    A uniform column meets its zeros with a density of one over the volume of its
    conditions. Measuring that against its zeros' own volume frees it of units.
    """
    zeros = [rows for j in rule.order if len(rows := rule.zeros(j))]
    alone = [_log_volume(paths[:, rows[:, 2], rows[:, 1]].mT) for rows in zeros]
    return np.sum(alone, axis=0) - _log_conditions(rule, paths, rotation)


def zero_log_weights(rule: SignRule, paths: Array, rotation: Array, lags: int) -> Array:
    """Arias, Rubio-Ramírez and Waggoner's (2018) log weights, in closed form.

    By the co-area formula their ratio of volume elements is the volume of the zeros'
    gradients in the structural coefficients, over the volumes of the ``_conditions``
    of the draw. The gradient of Theta(h)[i, j] in the matrix on lag l is, up to a sign
    and a rotation, the sum over a of outer(paths(a)[i], Theta(h - l - a)[:, j]).
    """
    zeros = rule.cells[rule.cells[:, 3] == 0]
    if not len(zeros):
        return np.zeros(len(paths))
    responses = paths @ rotation[:, None]
    blocks = min(lags, zeros[:, 2].max()) + 1
    gradients = np.zeros((len(paths), len(zeros), blocks, *paths.shape[-2:]))
    for number, (shock, variable, horizon, _) in enumerate(zeros):
        for lag in range(min(horizon + 1, blocks)):
            span = horizon - lag
            gradients[:, number, lag] = (
                paths[:, : span + 1, variable].mT @ responses[:, span::-1, :, shock]
            )
    volume = _log_volume(gradients.reshape(*gradients.shape[:2], -1).mT)
    return volume - _log_conditions(rule, paths, rotation)
