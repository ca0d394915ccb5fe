"""The hierarchical BVAR's prior, with other series' lags shrunk harder than own ones.

That breaks the Kronecker form, so equations are estimated one by one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.design import Design
from ...core.linalg import Array, diagonal, triangular_factor
from ...core.records import stored_as
from ...core.regression import Equation
from ..candidate import Candidate, Gain, equation_selectors
from ..hierarchical import Conjugate
from ..penalized import PenalizedSystem, surprise
from ..priors import lag_precision


@stored_as("cross_shrunk")
@dataclass(frozen=True, eq=False)
class CrossShrunk(Candidate):
    """``base``, with the prior variance of other series' lags times ``cross``."""

    lags: int
    base: Conjugate
    cross: float

    @property
    def label(self) -> str:
        """A short name for tables."""
        return f"{self.base.label}, cross {self.cross:.2g}"

    def _system(self, design: Design) -> PenalizedSystem:
        def compute() -> PenalizedSystem:
            base = self.base
            prior = base.rows(design)
            rows = np.vstack([base.dummies(prior), prior.data, prior.diffuse])
            factor = triangular_factor(rows)[: prior.size]
            own = np.tile(np.eye(design.neqs, dtype=bool), self.lags)
            variance = base.tightness**2 * np.where(own, 1, self.cross)
            penalty = np.zeros((design.neqs, prior.size))
            penalty[:, prior.rank :] = (
                lag_precision(base.psi, self.lags, base.decay) / variance
            )
            return PenalizedSystem(
                factor[:, : prior.size], penalty, factor[:, prior.size :]
            )

        return design.memo(self, compute)

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """The posterior mean."""
        return self.base.restore(design, self._system(design).solution())

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """The one-step gain, a term per equation."""
        right = self._system(design).inverse() * design.regression().rows
        return Gain(equation_selectors(design.neqs, design.neqs), right)


def cross_evidence(
    design: Design, base: Conjugate, tightness: Array, cross: Array
) -> Array:
    """-2 log marginal likelihood without dummies, on a grid: (cross, tightness).

    It equals ``equationwise_mdd`` at each point, from one decomposition for all. With
    X scaled by the prior, equation i has covariance I + a XX' + b X_i X_i', where
    a = cross tightness^2, a + b = tightness^2, and X_i holds its own lags. The first
    two terms are diagonal in X's singular vectors. The third has the rank of the lag
    order, and joins by Woodbury's identity.
    """
    regression = design.regression()
    neqs = design.neqs
    lags = design.maxlags
    size = np.sqrt(regression.rows)
    scaled = size * regression.root / np.sqrt(lag_precision(base.psi, lags, base.decay))
    targets = size * surprise(
        regression, base.persistence[:, None] * np.eye(neqs, design.width)
    )
    squares, vectors = np.linalg.eigh(scaled @ scaled.T)
    columns = vectors.T @ np.hstack([scaled, targets / np.sqrt(base.psi)])
    blocks = columns.T.reshape(lags + 1, neqs, -1).swapaxes(0, 1)
    rest = 1 + (regression.residual_root**2).sum(axis=0) / base.psi
    ratios = 1 + (cross[:, None] * tightness**2)[..., None] * squares.clip(0)
    products = np.einsum("iar,ibr->riab", blocks, blocks, order="C")
    bordered = np.tensordot(1 / ratios, products, 1)
    scale = np.ones((len(cross), len(tightness), 1, lags + 1))
    scale[..., :lags] = (np.sqrt(1 - cross)[:, None] * tightness)[..., None, None]
    bordered *= scale[..., None] * scale[..., None, :]
    bordered += np.eye(lags + 1)
    bordered[..., -1, -1] += rest - 1
    logs = 2 * np.log(diagonal(np.linalg.cholesky(bordered)))
    fit = (3 + regression.rows) * logs[..., -1] + logs[..., :-1].sum(axis=-1)
    return fit.sum(axis=-1) + neqs * np.log(ratios).sum(axis=-1)
