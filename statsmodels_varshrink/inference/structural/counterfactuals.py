"""The shocks that hold some responses on a path, for one set of responses or a stack.

They come at every date (Sims and Zha, 2006), or on impact only (McKay and Wolf, 2023).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.linalg import Array

_RANK_TOLERANCE = 1e-11


@dataclass(frozen=True, eq=False)
class Policy:
    """A path for some responses, and the dates at which shocks may steer towards it.

    Responses are indexed ``[..., horizon, variable, shock]``. The first shock is the impulse,
    and the others steer.

    Attributes
    ----------
    path : ndarray
        By horizon and variable; NaN where the response is free.
    scale : ndarray
        Each variable's residual standard deviation, which weighs a miss.
    dates : ndarray
        The horizons at which the steering shocks come.
    size : tuple, optional
        A variable, and the impulse's impact on it.
    """

    path: Array
    scale: Array
    dates: Array
    size: tuple[int, float] | None

    def impulse(self, responses: Array) -> Array:
        """The impulse's size, in standard deviations."""
        if self.size is None:
            return np.ones(responses.shape[:-3])
        return self.size[1] / responses[..., 0, self.size[0], 0]

    def baseline(self, responses: Array) -> Array:
        """The responses to the impulse alone."""
        return responses[..., 0] * self.impulse(responses)[..., None, None]

    def _effects(self, responses: Array) -> Array:
        """A row for each held response, and a column for each date and steering shock."""
        horizons, variables = np.nonzero(np.isfinite(self.path))
        lags = horizons[:, None] - self.dates
        effects = responses[..., lags.clip(0), variables[:, None], 1:]
        effects = effects * (lags >= 0)[..., None] / self.scale[variables, None, None]
        return effects.reshape(*responses.shape[:-3], len(horizons), -1)

    def can_hold(self, responses: Array) -> bool:
        """Whether the shocks at these dates can meet any path."""
        effects = self._effects(responses)
        return np.linalg.matrix_rank(effects, _RANK_TOLERANCE) == len(effects)

    def shocks(self, responses: Array) -> Array:
        """By horizon and shock, the smallest of those that come nearest to the path."""
        gaps = (self.path - self.baseline(responses)) / self.scale
        held = gaps[..., np.isfinite(self.path), None]
        found = _least_norm(self._effects(responses), held)
        *stack, _, _, count = responses.shape
        shocks = np.zeros((*stack, self.dates[-1] + 1, count - 1))
        shocks[..., self.dates, :] = found.reshape(*stack, len(self.dates), -1)
        return shocks

    def __call__(self, responses: Array) -> Array:
        """The counterfactual responses, with a last axis of one."""
        shocks = self.shocks(responses)
        total = self.baseline(responses)
        steps = len(self.path)
        for date in self.dates:
            total[..., date:, :] += np.einsum(
                "...hks,...s->...hk",
                responses[..., : steps - date, :, 1:],
                shocks[..., date, :],
            )
        is_met = np.abs(total - self.path) < 1e-9 * self.scale
        return np.where(is_met, self.path, total)[..., None]


def _least_norm(matrix: Array, target: Array) -> Array:
    """Solve by substitution where that applies: a pseudo-inverse would cut exploding shocks."""
    rows, columns = matrix.shape[-2:]
    if rows == columns and not np.triu(matrix, 1).any():
        pivots = np.abs(np.diagonal(matrix, 0, -2, -1))
        if (pivots > _RANK_TOLERANCE).all():
            found = np.zeros_like(target)
            for row in range(rows):
                known = matrix[..., row, None, :] @ found
                found[..., row, :] = (target[..., row, :] - known[..., 0, :]) / matrix[
                    ..., row, row, None
                ]
            return found
    matrix = np.where(np.abs(matrix) > _RANK_TOLERANCE, matrix, 0)
    return np.linalg.pinv(matrix, _RANK_TOLERANCE) @ target
