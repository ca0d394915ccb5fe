"""Posterior draws, which are exact given the hyperparameters."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np

from ..core import dynamics
from ..core.design import Design
from ..core.limits import MAX_DRAWN, MAX_ELEMENTS, check_size, slices
from ..core.linalg import Array, above_diagonal
from ..core.progress import progress_bar
from ..core.records import stored_as
from ..core.regression import Equation
from ..core.resampling import RandomSource
from ..core.zeros import conditioned
from ..estimators.hierarchical import Conjugate
from ..estimators.mixture import Fit
from ..identification.scheme import KnownVAR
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


class PosteriorDraws(ABC):
    """Draws of the equation and of sigma. ``seed`` fixes the predictive shocks."""

    seed: int
    hyper: dict[str, Array]
    diagnostics: Diagnostics

    @property
    @abstractmethod
    def count(self) -> int:
        """The number of draws."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """The equations of a draw, and the coefficients of each."""

    @property
    def size(self) -> int:
        """The coefficients in one draw."""
        return self.shape[0] * self.shape[1]

    @abstractmethod
    def at(self, picks: Array | slice) -> KnownVAR:
        """Some of the draws."""

    @abstractmethod
    def sigmas(self, picks: Array | slice) -> Array:
        """Some draws of sigma alone."""

    def chunks(self, size: int = 0) -> Iterator[tuple[slice, KnownVAR]]:
        """All the draws, in groups that leave room for ``size`` numbers each."""
        with progress_bar(self.count, "Posterior draws") as advance:
            for chunk in slices(self.count, max(size, self.size)):
                yield chunk, self.at(chunk)
                advance(chunk.stop - chunk.start)

    def noise(self, steps: int, dof: float) -> tuple[Array, Array]:
        """The paths' standard normal shocks (draw, step, K), and each one's Student factor."""
        neqs = self.shape[0]
        cure = "Use fewer steps, or fit with fewer draws."
        check_size("The drawn forecasts", self.count, steps, neqs, cure=cure)
        rng = np.random.default_rng(self.seed)
        normals = rng.standard_normal((steps, self.count, neqs))
        return normals.swapaxes(0, 1), student_factors(dof, self.count, rng)

    def forecasts(self, state: Array, terms: Array, scale: Array, dof: float) -> Array:
        """One path from the predictive distribution per draw: (draw, step, K).

        The errors have this relative ``scale`` by step, and Student's distribution with ``dof``.
        """
        steps = len(terms)
        normals, factors = self.noise(steps, dof)
        paths = np.empty(normals.shape)
        for chunk, (equation, sigma, _) in self.chunks(paths[0].size):
            errors = normals[chunk] @ np.linalg.cholesky(sigma).mT
            errors *= scale * factors[chunk, None, None]
            inputs = (errors + terms @ equation.terms.mT)[..., None]
            paths[chunk] = dynamics.run(equation.slopes, state[:, None], steps, inputs)[
                ..., 0
            ]
        return paths


@stored_as("draws")
@dataclass(frozen=True, eq=False)
class Draws(PosteriorDraws):
    """Draws that are all held in memory."""

    equation: Equation
    sigma: Array
    seed: int
    hyper: dict[str, Array] = field(default_factory=dict)
    diagnostics: Diagnostics = field(default_factory=Diagnostics)

    @property
    def count(self) -> int:
        """The number of draws."""
        return len(self.sigma)

    @property
    def shape(self) -> tuple[int, int]:
        """The equations of a draw, and the coefficients of each."""
        _, neqs, width = self.equation.slopes.shape
        return neqs, width + self.equation.terms.shape[-1]

    def at(self, picks: Array | slice) -> KnownVAR:
        """Some of the draws."""
        equation = Equation(1, self.equation.slopes[picks], self.equation.terms[picks])
        return KnownVAR(equation, self.sigma[picks])

    def sigmas(self, picks: Array | slice) -> Array:
        """Some draws of sigma alone."""
        return self.sigma[picks]


class NamedDraws(Mapping[str, Array]):
    """Copies of the draws under the names of a result's attributes, made when read."""

    def __init__(self, draws: PosteriorDraws):
        self._draws = draws
        self._names = ["params", "sigma_u", *draws.hyper]

    def __getitem__(self, name: str) -> Array:
        draws = self._draws
        if name == "sigma_u":
            return draws.sigmas(slice(None)).copy()
        if name != "params":
            return draws.hyper[name].copy()
        shape = draws.count, *draws.shape
        cure = "Fit with fewer draws. Bands and forecasts do not need this array."
        check_size("The draws of params", *shape, cure=cure, limit=MAX_DRAWN)
        params = np.empty(shape)
        for chunk, (equation, _, _) in draws.chunks():
            params[chunk] = np.concatenate([equation.terms, equation.slopes], axis=-1)
        return params.mT

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<{self._draws.count:,} draws of {', '.join(self._names)}>"


def is_too_large(design: Design, count: int) -> bool:
    """Whether the coefficients of so many draws are past the array limit."""
    size = design.neqs * (design.width + design.sample.terms.shape[1])
    return count * size > MAX_ELEMENTS


def check_draws(design: Design, count: int, name: str = "draws") -> None:
    """Refuse so many draws that even their hyperparameters are past the limit."""
    if is_too_large(design, count):
        check_size("The posterior draws", count, 4 + design.neqs, cure=f"Lower {name}.")


def inverse_wishart_roots(
    scale: Array, dof: float, count: int, rng: RandomSource
) -> Array:
    """Matrices R with RR' inverse Wishart, by Bartlett's method. Each may have its scale."""
    neqs = scale.shape[-1]
    bartlett = rng.standard_normal((count, neqs, neqs)) * above_diagonal(neqs, 1)
    squares = rng.chisquare(dof - np.arange(neqs), (count, neqs))
    bartlett.reshape(count, neqs * neqs)[:, :: neqs + 1] = np.sqrt(squares)
    return np.linalg.cholesky(scale) @ np.linalg.inv(bartlett)


def matrix_normal(mean: Array, roots: Array, right: Array, rng: RandomSource) -> Array:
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

    def coefficients(self, roots: Array, rng: RandomSource) -> Array:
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
    coefficients, sigma = ConjugatePosterior(design, candidate).draw(count, rng)
    return Draws(
        candidate.restore(design, coefficients), sigma, int(rng.integers(2**63))
    )


def normal_vars(errors: IteratedErrors, count: int, rng: RandomSource) -> KnownVAR:
    """Coefficients from their normal posterior at the estimated sigma, and sigma."""
    design = errors.design
    fit = errors.fit
    left, right = errors.factors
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
    return KnownVAR(equation, roots @ roots.mT)


def normal_draws(errors: IteratedErrors, count: int, rng: np.random.Generator) -> Draws:
    """Those, with a seed for the predictive shocks."""
    equation, sigma, _ = normal_vars(errors, count, rng)
    return Draws(equation, sigma, int(rng.integers(2**63)))
