"""Ridge and GLS ridge with any diagonal penalty (Ballarin, 2023)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array
from ..core.records import stored_as
from ..core.regression import Equation
from .candidate import Candidate, Gain, equation_selectors, pair_selectors
from .penalized import PenalizedSystem, surprise


@stored_as("ridge")
@dataclass(frozen=True, eq=False)
class Ridge(Candidate):
    """Equation (2), in the data's units.

    ``penalty`` has one row for all equations, or one for each. An infinite entry
    fixes its coefficient at ``center``, which is how exclusions are imposed.
    """

    name: str
    lags: int
    penalty: Array
    center: Array

    @property
    def batched(self) -> bool:
        """It takes a design with leading bootstrap dimensions."""
        return True

    @classmethod
    def excluding(cls, name: str, excluded: Array) -> Ridge:
        """Least squares without the coefficients marked in a (K, K * lags) mask."""
        lags = excluded.shape[1] // len(excluded)
        return cls(name, lags, np.where(excluded, np.inf, 0), np.zeros(excluded.shape))

    @classmethod
    def autoregression(cls, neqs: int, lags: int) -> Ridge:
        """A separate AR(lags) for each series."""
        return cls.excluding(f"AR({lags})", np.tile(np.eye(neqs), lags) == 0)

    @property
    def label(self) -> str:
        """A short name for tables."""
        return self.name

    @property
    def is_ols(self) -> bool:
        """Whether every penalty is zero."""
        return not self.penalty.any()

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Fit the one-step regression."""
        regression = design.regression(horizon)
        targets = surprise(regression, self.center)
        moved = PenalizedSystem(regression.root, self.penalty, targets).solution()
        return regression.equation(self.center + moved)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """One term, or one per equation."""
        regression = design.regression(horizon)
        left = equation_selectors(design.neqs, len(self.penalty))
        inverse = PenalizedSystem(regression.root, self.penalty).inverse()
        return Gain.of_slopes(regression, left, inverse)

    def degrees_of_freedom(self, design: Design) -> Array:
        """As from the gain, but with no dense matrix for each equation."""
        regression = design.regression()
        return (
            regression.rank
            + PenalizedSystem(regression.root, self.penalty).degrees_of_freedom()
        )


def gls_rotation(sigma: Array, scale: Array) -> tuple[Array, Array]:
    """Variances and loadings of the principal components of the scaled errors."""
    variances, vectors = np.linalg.eigh(sigma / np.outer(scale, scale))
    return variances, vectors / scale[:, None]


@stored_as("gls_ridge")
@dataclass(frozen=True, eq=False)
class GLSRidge(Candidate):
    """Solves (Gamma x Sigma^-1 + Lambda) beta = vec(Sigma^-1 C) + Lambda beta0.

    Equation i's block of Lambda is its row of ``penalty`` over ``scale[i]**2``.
    With one row for all, the principal components of the errors split the system.
    """

    lags: int
    penalty: Array
    center: Array
    sigma: Array
    scale: Array

    @property
    def label(self) -> str:
        """A short name for tables."""
        return f"GLS ridge({self.lags})"

    @property
    def is_ols(self) -> bool:
        """Whether every penalty is zero."""
        return not self.penalty.any()

    def weighting(self, neqs: int) -> Array:
        """Sigma."""
        return self.sigma

    def _slope_gain(self, root: Array) -> tuple[Array, Array]:
        neqs, width = self.center.shape
        variances, loadings = gls_rotation(self.sigma, self.scale)
        if len(self.penalty) == 1:
            back = loadings.T * self.scale**2
            left = back[:, :, None] * loadings.T[:, None, :]
            return left, PenalizedSystem(
                root, variances[:, None] * self.penalty
            ).inverse()
        cure = "Use one penalty per lag, or gls=False."
        check_size("GLS by coefficient", 2, neqs * width, neqs * width, cure=cure)
        white = (loadings / np.sqrt(variances)).T
        penalty = (self.penalty / self.scale[:, None] ** 2).reshape(1, -1)
        inverse = PenalizedSystem(
            np.kron(white, root[:width, :width]), penalty
        ).inverse()
        blocks = np.einsum(
            "ialb,lk->ikba", inverse.reshape(neqs, width, neqs, width), white.T @ white
        )
        return pair_selectors(neqs), blocks.reshape(-1, width, width)

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Fit the one-step regression."""
        regression = design.regression(horizon)
        width = self.center.shape[1]
        root = regression.root[:width, :width]
        targets = surprise(regression, self.center)
        left, right = self._slope_gain(root)
        moved = (left @ targets.T @ (root @ right)).sum(axis=0)
        return regression.equation(self.center + moved)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """One term per principal component, or per pair of equations."""
        regression = design.regression(horizon)
        return Gain.of_slopes(regression, *self._slope_gain(regression.root))
