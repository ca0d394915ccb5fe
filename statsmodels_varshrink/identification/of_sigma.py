"""A rule's shocks, where their impact depends on the residual covariance alone."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.linalg import Array
from .scheme import Moments, PointRule
from .shocks import Shocks, cleaned, resized, resized_changes


@dataclass(frozen=True, eq=False)
class OfSigma(Shocks):
    """They then have the errors that recursive shocks have, under every ``cov_type``."""

    rule: PointRule
    moments: Moments
    size: float | None

    @property
    def description(self) -> str:
        """What a title calls these shocks."""
        return f"shocks by {self.rule.method}"

    def _at(self, sigma: Array) -> Moments:
        slopes = np.broadcast_to(
            self.moments.slopes, sigma.shape[:-2] + self.moments.slopes.shape
        )
        return replace(self.moments, sigma=sigma, slopes=slopes)

    def impact(self, sigma: Array) -> Array:
        """The impact matrix, for one covariance or a stack."""
        return resized(
            cleaned(self.rule.impact(self._at(sigma)), sigma), self.rule.own, self.size
        )

    def derivative(self, sigma: Array, changes: Array) -> Array:
        """Change in the impact matrix for each symmetric change in sigma."""
        moments = self._at(sigma)
        moved = self.rule.derivative(moments, changes)
        return resized_changes(
            self.rule.impact(moments), moved, self.rule.own, self.size
        )
