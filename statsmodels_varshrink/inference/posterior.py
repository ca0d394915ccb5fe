"""Posterior draws: exact given the hyperparameters, and Metropolis over those."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, TypedDict

import numpy as np
from statsmodels.tools.numdiff import approx_hess3
from statsmodels.tsa.stattools import acf

from ..core import dynamics
from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array
from ..core.progress import progress_bar
from ..core.records import stored_as
from ..core.regression import Equation
from ..core.zeros import conditioned
from ..estimators.hierarchical import Conjugate
from ..estimators.mixture import Fit
from ..exceptions import SamplingWarning, warn
from ..identification.shocks import Shocks
from ..selection.hyperprior import Hierarchical, HyperPosterior
from .delta import IteratedErrors

Sampler = Literal["metropolis", "mode"]
_TUNING_BLOCKS = 12
_BLOCK = 100
_TARGET = 0.3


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

    def responses(self, periods: int, shocks: Shocks) -> Array:
        """Draws of the responses."""
        check_size(
            "The drawn responses",
            periods + 1,
            self.sigma.size,
            cure="Use fewer draws or horizons.",
        )
        return (
            dynamics.ma_matrices(self.equation.slopes, periods)
            @ shocks.impact(self.sigma)[..., None, :, :]
        )

    def noise(self, steps: int, dof: float) -> tuple[Array, Array]:
        """The paths' standard normal shocks (draw, step, K), and each one's Student factor."""
        count, neqs, _ = self.sigma.shape
        check_size("The drawn forecasts", count, steps, neqs, cure="Use fewer steps.")
        rng = np.random.default_rng(self.seed)
        normals = rng.standard_normal((steps, count, neqs))
        return normals.swapaxes(0, 1), student_factors(dof, count, rng)

    def forecasts(self, state: Array, terms: Array, scale: Array, dof: float) -> Array:
        """One path from the predictive distribution per draw: (draw, step, K).

        The errors have this relative ``scale`` by step, and Student's law with ``dof``.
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
    """Matrices R with RR' inverse Wishart, by Bartlett's decomposition."""
    neqs = len(scale)
    index = np.arange(len(scale))
    bartlett = np.triu(rng.standard_normal((count, neqs, neqs)), 1)
    bartlett[:, index, index] = np.sqrt(rng.chisquare(dof - index, (count, neqs)))
    return np.linalg.cholesky(scale) @ np.linalg.inv(bartlett)


def matrix_normal(
    mean: Array, roots: Array, right: Array, rng: np.random.Generator
) -> Array:
    """For each root R, a draw of mean + R E right, with E standard normal."""
    count, neqs, _ = roots.shape
    normals = rng.standard_normal((count * neqs, len(right))) @ right
    return mean + roots @ normals.reshape(count, neqs, right.shape[1])


class ConjugateLaw:
    """The posterior of a conjugate BVAR, given any zeros of the design.

    Attributes
    ----------
    wishart : tuple
        The scale and degrees of freedom of sigma.
    """

    def __init__(self, design: Design, candidate: Conjugate):
        rows = candidate.rows(design.free)
        self._posterior = posterior = candidate.posterior(rows)
        self._mask = np.pad(design.zeros(candidate.lags), ((0, 0), (rows.rank, 0)))
        self._prior_mean = np.pad(rows.mean, ((0, 0), (rows.rank, 0)))
        scale = posterior.scale
        if self._mask.any():
            change = self._given_zeros(posterior.mean, scale) - posterior.mean
            misfit = np.linalg.solve(posterior.root, change.T)
            scale = scale + misfit.T @ misfit
        self.wishart = scale, posterior.dof

    def _given_zeros(self, values: Array, sigma: Array) -> Array:
        root = self._posterior.root
        held = conditioned(values + self._prior_mean, self._mask, sigma, root @ root.T)
        return held - self._prior_mean

    def coefficients(self, roots: Array, rng: np.random.Generator) -> Array:
        """A draw for each root of sigma, in the coordinates of ``Conjugate.posterior``."""
        drawn = matrix_normal(self._posterior.mean, roots, self._posterior.root.T, rng)
        return self._given_zeros(drawn, roots @ roots.mT) if self._mask.any() else drawn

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
    coefficients, sigma = ConjugateLaw(design, candidate).draw(count, rng)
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
    spare = errors.regression.rows - float(fit.degrees_of_freedom(design))
    roots = inverse_wishart_roots(
        fit.sigma * spare, spare + design.neqs + 1, count, rng
    )
    equation = Equation(
        1, errors.equation.slopes + slopes, errors.equation.terms + terms
    )
    return Draws(equation, roots @ roots.mT, int(rng.integers(2**63)))


def metropolis(
    posterior: HyperPosterior,
    mode: Array,
    count: int,
    rng: np.random.Generator,
    progress: bool | None,
) -> tuple[Array, float]:
    """A random walk on the log hyperparameters, and its acceptance rate.

    The step is tuned during a burn-in, and then fixed.
    """
    low, high = posterior.bounds.T

    def density(logs: Array) -> float:
        return float(posterior(logs[None])[0] + logs.sum())

    curvature, axes = np.linalg.eigh(-approx_hess3(mode, density, 1e-2))
    step = axes / np.sqrt(curvature.clip(0.25)) * 2.8 / np.sqrt(len(mode))
    burn = _TUNING_BLOCKS * _BLOCK
    chain = np.empty((burn + count, len(mode)))
    accepted = np.zeros(burn + count, bool)
    current = mode
    height = density(mode)
    with progress_bar(len(chain), "Metropolis", progress) as advance:
        for i in range(len(chain)):
            if i <= burn and i and i % _BLOCK == 0:
                gap = accepted[i - _BLOCK : i].mean() - _TARGET
                step = step * np.exp(3 * gap / np.sqrt(i / _BLOCK))
                if i == burn // 2 and len(np.unique(chain[:i, 0])) > 10 * len(mode):
                    spread = np.linalg.cholesky(np.atleast_2d(np.cov(chain[:i].T)))
                    step = spread * (1.2 + 2.6 / len(mode)) / len(mode) ** 0.25
            proposal = current + step @ rng.standard_normal(len(mode))
            if (low <= proposal).all() and (proposal <= high).all():
                proposed = density(proposal)
                if proposed - height > -rng.exponential():
                    current = proposal
                    height = proposed
                    accepted[i] = True
            chain[i] = current
            advance(1)
    return chain[burn:], float(accepted[burn:].mean())


def effective_size(chain: Array) -> float:
    """Effective sample size, by Geyer's (1992) initial positive sequence."""
    if len(chain) < 4 or not np.ptp(chain):
        return 1.0
    correlations = acf(chain, nlags=len(chain) // 2 * 2 - 1, fft=True)
    pairs = correlations.reshape(-1, 2).sum(axis=1)
    positive = pairs[: np.argmax(np.append(pairs, 0) <= 0)]
    return float(len(chain) / max(2 * positive.sum() - 1, 1))


def sample_hierarchical(
    design: Design,
    procedure: Hierarchical,
    count: int,
    sampler: Sampler,
    rng: np.random.Generator,
    progress: bool | None,
) -> Draws:
    """Draw the hyperparameters, then (B, Sigma) given each draw of them."""
    posterior, mode = procedure.posterior(design.free)
    at_mode = posterior.candidate(posterior.full(mode))
    if sampler == "mode" or not mode.size:
        return draws_at(design, at_mode, count, rng)
    chain, acceptance = metropolis(posterior, mode, count, rng, progress)
    values = posterior.full(chain)
    starts = np.flatnonzero(np.append(True, np.diff(chain[:, 0]) != 0))
    parts = [
        ConjugateLaw(design, posterior.candidate(values[start])).draw(repeats, rng)
        for start, repeats in zip(starts, np.diff(starts, append=count))
    ]
    coefficients, sigma = (np.concatenate(part) for part in zip(*parts))
    names = [*posterior.names[:4], *(f"scale{j}" for j in range(design.neqs))]
    hyper = {name: v for name, v, free in zip(names, values.T, posterior.free) if free}
    sizes = {name: effective_size(np.log(draws)) for name, draws in hyper.items()}
    if count >= 500 and min(sizes.values()) < 50:
        warn(
            f"The {count} draws are worth only {min(sizes.values()):.0f} independent "
            "ones. Take more draws, or fix some hyperparameters through hyper.",
            SamplingWarning,
        )
    diagnostics = Diagnostics(acceptance_rate=acceptance, effective_sample_size=sizes)
    equation = at_mode.restore(design, coefficients)
    return Draws(equation, sigma, int(rng.integers(2**63)), hyper, diagnostics)
