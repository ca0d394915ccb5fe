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
    dates : int
        The steering shocks come at horizons 0 to ``dates - 1``.
    size : tuple, optional
        A variable, and the impulse's impact on it.
    """

    path: Array
    scale: Array
    dates: int
    size: tuple[int, float] | None

    def impulse(self, responses: Array) -> Array:
        """The impulse's size, in standard deviations."""
        if self.size is None:
            return np.ones(responses.shape[:-3])
        return self.size[1] / responses[..., 0, self.size[0], 0]

    def baseline(self, responses: Array) -> Array:
        """The responses to the impulse alone."""
        return responses[..., 0] * self.impulse(responses)[..., None, None]

    def shocks(self, responses: Array) -> Array:
        """By date and shock, the smallest of those that come nearest to the path."""
        horizons, variables = np.nonzero(np.isfinite(self.path))
        lags = horizons[:, None] - np.arange(self.dates)
        effects = (
            responses[..., lags.clip(0), variables[:, None], 1:]
            * (lags >= 0)[..., None]
        )
        stack = responses.shape[:-3]
        scale = self.scale[variables, None]
        matrix = effects.reshape(*stack, len(horizons), -1) / scale
        gaps = (self.path - self.baseline(responses))[..., horizons, variables, None]
        found = _least_norm(matrix, gaps / scale)
        return found.reshape(*stack, self.dates, -1)

    def __call__(self, responses: Array) -> Array:
        """The counterfactual responses, with a last axis of one."""
        shocks = self.shocks(responses)
        total = self.baseline(responses)
        steps = len(self.path)
        for date in range(self.dates):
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
