"""Iterated and direct shrinkage estimators (González-Casasús and Schorfheide, 2025)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.design import Design
from ..core.linalg import Array, diagonal
from ..core.records import stored_as
from ..core.regression import Equation, Regression
from .candidate import Candidate, Gain, equation_selectors
from .penalized import PenalizedSystem, surprise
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

    @property
    def batched(self) -> bool:
        """It takes a design with leading bootstrap dimensions."""
        return True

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
        regression = design.regression(horizon)
        width = design.neqs * self.lags
        if self.is_ols:
            return regression.equation(regression.nested_ols(width))
        mean = prior_moments(design, self.prior).mean(horizon, width)
        moved = PenalizedSystem(
            regression.root, self._penalty(design), surprise(regression, mean)
        ).solution()
        return regression.equation(mean + moved)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """One term: Q = (Gamma + penalty P)^-1."""
        regression = design.regression(horizon)
        if self.is_ols and self.lags == design.maxlags:
            inverse = (regression.root_inverse @ regression.root_inverse.mT)[
                ..., None, :, :
            ]
        else:
            inverse = PenalizedSystem(regression.root, self._penalty(design)).inverse()
        return Gain.of_slopes(regression, equation_selectors(design.neqs, 1), inverse)


def _spectra(roots: Array, targets: Array) -> tuple[Array, Array, Array]:
    """Of the singular value decompositions U s V' of a stack: targets U, s and V."""
    values, right = np.linalg.eigh(np.ascontiguousarray(roots.mT) @ roots)
    if (values[:, 0] > 1e-6 * values[:, -1]).all():
        singular = np.sqrt(values)
        return targets @ roots @ right / singular[:, None, :], singular, right
    # Twice as slow, but it keeps the digits that levels data lose when squared.
    left, singular, right = np.linalg.svd(roots)
    return targets @ left, singular, right.mT


class ShrinkagePath:
    """One lag order's estimates for every penalty, from one decomposition each.

    Arrays have a first axis for the regressions given. ``basis`` solves the
    generalised eigenproblem of (Gamma, P), so that::

        Q = (Gamma + penalty P)^-1 = basis diag(1 / (eigenvalues + penalty)) basis'
        estimate = mean + (C - mean Gamma) Q

    ``surprise`` holds C - mean Gamma in that basis.

    Examples
    --------
    Least squares gives a slope of 2, with Gamma = 1.25. With P = 1 and a prior mean of
    1, a penalty of 1.25 goes halfway:

    >>> x = np.arange(4.0)[:, None]
    >>> regression = Regression(1, np.ones((4, 1)), x, 2 * x)
    >>> prior = PriorMoments(np.eye(1), np.ones(1), np.ones(1))
    >>> path = ShrinkagePath([regression], prior, 1)
    >>> path.slopes(np.array([0, 1.25, np.inf])).ravel().round(6).tolist()
    [2.0, 1.5, 1.0]
    """

    def __init__(
        self, regressions: Sequence[Regression], prior: PriorMoments, lags: int
    ):
        self.width = width = lags * len(prior.variances)
        self.regressions = regressions
        self.prior = prior
        scale = np.sqrt(prior.precision[:width])
        roots = np.array(
            [regression.root[:width, :width] for regression in regressions]
        )
        self.mean = prior.means([r.horizon for r in regressions], width)
        rotated = np.array([regression.rotated[:width] for regression in regressions])
        targets = rotated.mT - self.mean @ roots.mT
        roots /= scale
        self._explained, singular, self.basis = _spectra(roots, targets)
        self.eigenvalues = singular**2
        self.basis /= scale[:, None]
        self.surprise = self._explained * singular[:, None, :]

    def weights(self, penalties: Array) -> Array:
        """1 / (eigenvalues + penalty), shape (regression, penalty, regressor)."""
        sums = self.eigenvalues[:, None, :] + penalties[:, None]
        return np.reciprocal(sums, out=sums)

    def slopes(self, penalties: Array) -> Array:
        """The first regression's estimates, shape (penalty, equation, regressor)."""
        shrunk = self.surprise[0] * (
            1 / (self.eigenvalues[0] + penalties[:, None, None])
        )
        return self.mean[0] + shrunk @ self.basis[0].T

    def diagonals(self, kernels: Array) -> Array:
        """With ``weights``, tr(Q kernel) is a dot product: shape (regression, regressor)."""
        product = kernels[:, : self.width, : self.width] @ self.basis
        return np.einsum("hij,hij->hj", self.basis, product)

    def mdd(self, penalties: Array) -> Array:
        """For the first regression, -2 log MDD at each penalty less that at infinity.

        This is equation (31), with nu = K + 2 and S = diag(s^2). Small is good. Infinity is
        the whole prior mean, also where this path lacks its last lags, so that orders compare.
        """
        regression = self.regressions[0]
        explained = self._explained[0]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = self.eigenvalues[0] / np.append(penalties, np.inf)[:, None]
        ratios[np.isnan(ratios)] = np.inf  # A penalty of zero is ruled out.
        rest = regression.factor[self.width :, regression.width :]
        left_over = (explained / (1 + ratios[:, None, :])) @ explained.T
        scatter = np.diag(self.prior.variances) + regression.rows * (
            rest.T @ rest + left_over
        )
        if self.width < self.prior.slopes.shape[-1]:
            errors = regression.errors(
                self.prior.mean(regression.horizon, regression.width)
            )
            scatter[-1] = (
                np.diag(self.prior.variances) + regression.rows * errors.T @ errors
            )
        fit = 2 * np.log(diagonal(np.linalg.cholesky(scatter))).sum(axis=1)
        values = (len(explained) + 2 + regression.rows) * (fit - fit[-1])
        return (values + len(explained) * np.log1p(ratios).sum(axis=1))[:-1]
