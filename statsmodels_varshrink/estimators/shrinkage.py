"""Iterated and direct shrinkage estimators (González-Casasús and Schorfheide, 2025)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.design import Design, Equation, Regression
from ..data.linalg import Array, diagonal
from ..data.records import stored_as
from .candidate import Candidate, Gain, equation_selectors
from .penalized import penalized_inverse, penalized_solve, surprise
from .priors import Prior, PriorMoments, prior_moments

DEFAULT_PENALTIES = (0.0, *np.logspace(-3, 2, 25).tolist())


@stored_as("shrinkage")
@dataclass(frozen=True, eq=False)
class Shrinkage(Candidate):
    """Psi = (C + penalty Psi0 P)(Gamma + penalty P)^-1; least squares at 0."""

    lags: int
    penalty: float = 0.0
    direct: bool = False
    prior: Prior = Prior()
    batched = True

    @property
    def label(self) -> str:
        """A short name for tables."""
        name = f"{'LP' if self.direct else 'VAR'}({self.lags})"
        return name if self.is_ols else f"{name}, penalty {self.penalty:.4g}"

    @property
    def is_ols(self) -> bool:
        """Whether the penalty is zero."""
        return self.penalty == 0

    @property
    def level(self) -> float:
        """The penalty."""
        return self.penalty

    def _penalty(self, design: Design) -> Array:
        width = design.neqs * self.lags
        if self.is_ols:
            return np.zeros((1, width))
        return (
            self.penalty
            * prior_moments(design, self.prior).precision[..., None, :width]
        )

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Fit the regression at this horizon."""
        regression, width = design.regression(horizon), design.neqs * self.lags
        if self.is_ols:
            root, targets = regression.root[..., :width, :width], regression.rotated
            return regression.equation(
                np.linalg.solve(root, targets[..., :width, :]).mT
            )
        mean = prior_moments(design, self.prior).mean(horizon, width)
        moved = penalized_solve(
            regression.root, self._penalty(design), surprise(regression, mean)
        )
        return regression.equation(mean + moved)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """One term: Q = (Gamma + penalty P)^-1."""
        regression = design.regression(horizon)
        inverse = penalized_inverse(regression.root, self._penalty(design))
        return Gain.of_slopes(regression, equation_selectors(design.neqs, 1), inverse)


class ShrinkagePath:
    """One lag order's estimates for every penalty, from one decomposition.

    ``basis`` solves the generalised eigenproblem of (Gamma, P), so that
    Q = basis diag(1 / (eigenvalues + penalty)) basis'. It comes from the singular
    values of a root of Gamma, which keeps the digits that levels data would lose.
    """

    def __init__(self, regression: Regression, prior: PriorMoments, lags: int):
        width = lags * regression.y.shape[-1]
        scale = np.sqrt(prior.precision[:width])
        left, singular, right = np.linalg.svd(regression.root[:width, :width] / scale)
        self.regression, self.prior = regression, prior
        self.mean = prior.mean(regression.horizon, width)
        self.eigenvalues = singular**2
        self.basis = right.T / scale[:, None]
        self._explained = surprise(regression, self.mean).T @ left
        self._surprise = self._explained * singular

    def _weights(self, penalties: Array) -> Array:
        return 1 / (self.eigenvalues + penalties[:, None])

    def slopes(self, penalties: Array, columns: int | None = None) -> Array:
        """Estimates of shape (penalty, equation, regressor), or their first columns."""
        shrunk = self._surprise * self._weights(penalties)[:, None, :]
        moved = shrunk.reshape(-1, len(self.basis)) @ self.basis[:columns].T
        return self.mean[:, :columns] + moved.reshape(
            len(penalties), len(self.mean), -1
        )

    def traces(self, kernel: Array, penalties: Array) -> Array:
        """tr(Q kernel) for every penalty."""
        width = len(self.basis)
        rotated = (self.basis * (kernel[:width, :width] @ self.basis)).sum(axis=0)
        return self._weights(penalties) @ rotated

    def mdd(self, penalties: Array) -> Array:
        """Twice the log marginal data density at infinity less that at each penalty.

        This is equation (31), with nu = K + 2 and S = diag(s^2). Small is good.
        """
        regression, neqs = self.regression, len(self.mean)
        with np.errstate(divide="ignore"):
            ratios = self.eigenvalues / np.append(penalties, np.inf)[:, None]
        rest = regression.factor[len(self.basis) :, regression.width :]
        left_over = (self._explained / (1 + ratios[:, None, :])) @ self._explained.T
        scatter = np.diag(self.prior.variances) + regression.rows * (
            rest.T @ rest + left_over
        )
        fit = 2 * np.log(diagonal(np.linalg.cholesky(scatter))).sum(axis=1)
        values = (neqs + 2 + regression.rows) * (fit - fit[-1])
        return (values + neqs * np.log1p(ratios).sum(axis=1))[:-1]
