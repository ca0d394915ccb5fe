"""Posterior draws, which are exact given the hyperparameters."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np

from ..core import dynamics
from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array, above_diagonal
from ..core.records import stored_as
from ..core.regression import Equation
from ..core.zeros import conditioned
from ..estimators.hierarchical import Conjugate
from ..estimators.mixture import Fit
from .linearization import IteratedErrors


def student_factors(dof: float, count: int, rng: np.random.Generator) -> Array:
    """Multipliers that turn normal draws into Student's, with the same variance."""
    if dof == np.inf:
        return np.ones(count)
    return np.sqrt((dof - 2) / rng.chisquare(dof, count))


class Diagnostics(TypedDict, total=False):
    """How well a Metropolis chain mixed; empty for exact draws."""

    acceptance_rate: float
    effective_sample_size: dict[str, float]


@stored_as("draws")
@dataclass(frozen=True, eq=False)
class Draws:
    """Draws of the equation and of sigma. ``seed`` fixes the predictive shocks."""

    equation: Equation
    sigma: Array
    seed: int
    hyper: dict[str, Array] = field(default_factory=dict)
    diagnostics: Diagnostics = field(default_factory=Diagnostics)

    def noise(self, steps: int, dof: float) -> tuple[Array, Array]:
        """The paths' standard normal shocks (draw, step, K), and each one's Student factor."""
        count, neqs, _ = self.sigma.shape
        check_size("The drawn forecasts", count, steps, neqs, cure="Use fewer steps.")
        rng = np.random.default_rng(self.seed)
        normals = rng.standard_normal((steps, count, neqs))
        return normals.swapaxes(0, 1), student_factors(dof, count, rng)

    def forecasts(self, state: Array, terms: Array, scale: Array, dof: float) -> Array:
        """One path from the predictive distribution per draw: (draw, step, K).

        The errors have this relative ``scale`` by step, and Student's distribution with ``dof``.
        """
        normals, factors = self.noise(len(terms), dof)
        errors = normals @ np.linalg.cholesky(self.sigma).mT
        errors *= scale * factors[:, None, None]
        inputs = (errors + terms @ self.equation.terms.mT)[..., None]
        return dynamics.run(self.equation.slopes, state[:, None], len(terms), inputs)[
            ..., 0
        ]


def check_draws(design: Design, count: int) -> None:
    """Refuse more draws than fit in memory."""
    size = design.neqs * (design.width + design.sample.terms.shape[1])
    cure = "Use fewer draws, or draws=0 and delta-method bands."
    check_size("The posterior draws", count, size, cure=cure)


def inverse_wishart_roots(
    scale: Array, dof: float, count: int, rng: np.random.Generator
) -> Array:
    """Matrices R with RR' inverse Wishart, by Bartlett's method. Each may have its scale."""
    neqs = scale.shape[-1]
    bartlett = rng.standard_normal((count, neqs, neqs)) * above_diagonal(neqs, 1)
    squares = rng.chisquare(dof - np.arange(neqs), (count, neqs))
    bartlett.reshape(count, neqs * neqs)[:, :: neqs + 1] = np.sqrt(squares)
    return np.linalg.cholesky(scale) @ np.linalg.inv(bartlett)


def matrix_normal(
    mean: Array, roots: Array, right: Array, rng: np.random.Generator
) -> Array:
    """For each root R, a draw of mean + R E right, with E standard normal."""
    count, neqs, _ = roots.shape
    normals = rng.standard_normal((count * neqs, len(right))) @ right
    return mean + roots @ normals.reshape(count, neqs, right.shape[1])


class ConjugatePosterior:
    """The posterior of a conjugate BVAR, given any zeros of the design.

    Attributes
    ----------
    wishart : tuple
        The scale and degrees of freedom of sigma.
    """

    def __init__(self, design: Design, candidate: Conjugate):
        rows = candidate.rows(design.free)
        self._posterior = posterior = candidate.posterior(rows)
        self._mask = None
        scale = posterior.scale
        if (zeros := design.zeros(candidate.lags)).any():
            self._mask = np.pad(zeros, ((0, 0), (rows.rank, 0)))
            self._prior_mean = np.pad(rows.mean, ((0, 0), (rows.rank, 0)))
            change = self._given_zeros(posterior.mean, scale) - posterior.mean
            misfit = np.linalg.solve(posterior.root, change.T)
            scale = scale + misfit.T @ misfit
        self.wishart = scale, posterior.dof

    def _given_zeros(self, values: Array, sigma: Array) -> Array:
        if self._mask is None:
            return values
        root = self._posterior.root
        held = conditioned(values + self._prior_mean, self._mask, sigma, root @ root.T)
        return held - self._prior_mean

    def coefficients(self, roots: Array, rng: np.random.Generator) -> Array:
        """A draw for each root of sigma, in the coordinates of ``Conjugate.posterior``."""
        drawn = matrix_normal(self._posterior.mean, roots, self._posterior.root.T, rng)
        return self._given_zeros(drawn, roots @ roots.mT)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draws of the coefficients and of sigma."""
        roots = inverse_wishart_roots(*self.wishart, count, rng)
        return self.coefficients(roots, rng), roots @ roots.mT


def conjugate_of(fit: Fit) -> Conjugate | None:
    """The fit's one estimator, if that is a conjugate BVAR."""
    leader = fit.leader.unrestricted
    return leader if fit.is_single and isinstance(leader, Conjugate) else None


def draws_at(
    design: Design, candidate: Conjugate, count: int, rng: np.random.Generator
) -> Draws:
    """Independent draws at fixed hyperparameters."""
    check_draws(design, count)
    coefficients, sigma = ConjugatePosterior(design, candidate).draw(count, rng)
    return Draws(
        candidate.restore(design, coefficients), sigma, int(rng.integers(2**63))
    )


def normal_draws(errors: IteratedErrors, count: int, rng: np.random.Generator) -> Draws:
    """Coefficients from their normal posterior at the estimated sigma, and sigma."""
    design = errors.design
    fit = errors.fit
    left, right = errors.factors
    check_draws(design, count)
    normals = rng.standard_normal((count, left.shape[2], right.shape[1]))
    moved = sum(first @ normals @ second for first, second in zip(left, right))
    terms, slopes = np.split(moved, [errors.equation.terms.shape[1]], axis=-1)
    df_resid = errors.regression.rows - float(fit.degrees_of_freedom(design))
    roots = inverse_wishart_roots(
        fit.sigma * df_resid, df_resid + design.neqs + 1, count, rng
    )
    equation = Equation(
        1, errors.equation.slopes + slopes, errors.equation.terms + terms
    )
    return Draws(equation, roots @ roots.mT, int(rng.integers(2**63)))
