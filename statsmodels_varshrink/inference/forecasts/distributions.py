"""The distribution of a path of forecasts: in closed form, or as simulated paths.

Arrays have shape (step, variable), after any axis of draws.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special, stats

from ...core.conditions import Conditions
from ...core.limits import check_size
from ...core.linalg import Array, triangular_factor
from ...core.progress import counted
from ..posterior import student_factors
from .predictive import Predictive

_CHUNK_ELEMENTS = 500_000


@dataclass(frozen=True, eq=False)
class Student:
    """Marginal distributions with this mean and standard deviation; normal at an infinite ``dof``.

    Examples
    --------
    A point forecast's CRPS is its absolute error:

    >>> Student(np.array(1.0), np.array(0.0)).crps(np.array(3.0)).item()
    2.0
    """

    mean: Array
    stderr: Array
    dof: float = np.inf

    @property
    def _scale(self) -> Array:
        return self.stderr * np.sqrt(1 - 2 / self.dof)

    def _standardized(self, actual: Array) -> Array:
        errors = actual - self.mean
        return errors / np.maximum(self._scale, 1e-30 * np.abs(errors) + 1e-300)

    def limits(self, alpha: float) -> tuple[Array, Array]:
        """The central interval."""
        normal = self.dof == np.inf
        critical = (
            stats.norm.isf(alpha / 2) if normal else stats.t.isf(alpha / 2, self.dof)
        )
        return self.mean - critical * self._scale, self.mean + critical * self._scale

    def cdf(self, actual: Array) -> Array:
        """The chance of a lower outcome."""
        z = self._standardized(actual)
        return special.ndtr(z) if self.dof == np.inf else special.stdtr(self.dof, z)

    def crps(self, actual: Array) -> Array:
        """E|X - y| - E|X - X'| / 2, by the formulas in Jordan, Krüger and Lerch (2019)."""
        z = self._standardized(actual)
        dof = self.dof
        if dof == np.inf:
            rest = np.sqrt(2 / np.pi) * np.exp(-(z**2) / 2) - 1 / np.sqrt(np.pi)
        else:
            beta = special.beta(0.5, dof / 2)
            spread = (1 + z**2 / dof) ** ((1 - dof) / 2) - special.beta(
                0.5, dof - 0.5
            ) / beta
            rest = 2 * np.sqrt(dof) / ((dof - 1) * beta) * spread
        return (actual - self.mean) * (2 * self.cdf(actual) - 1) + self._scale * rest


@dataclass(frozen=True, eq=False)
class Distribution(ABC):
    """A path's distribution, with its point forecast."""

    mean: Array

    @property
    @abstractmethod
    def marginal(self) -> Student | Sampled:
        """What gives each cell's ``stderr``, ``limits``, ``cdf`` and ``crps``."""

    @abstractmethod
    def mapped(self, matrix: Array, mean: Array) -> Distribution:
        """The distribution of ``matrix @ path``, moved to this mean.

        A stack of matrices has one for each variable.
        """

    @abstractmethod
    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """Paths, on a new first axis."""

    @abstractmethod
    def root(self) -> Array:
        """Rows, by step and variable, whose products are the covariances."""

    def cov(self) -> Array:
        """The covariance of the path, stacked by step."""
        check_size(
            "The covariance", self.mean.size, self.mean.size, cure="Use fewer steps."
        )
        root = self.root()
        return root @ root.T


@dataclass(frozen=True, eq=False)
class Conditioning:
    """A correction that holds conditions: errors lose ``gain`` times the conditions' errors.

    ``gain`` has shape (step, variable, condition), and ``loadings`` are the conditions'.
    """

    held: Conditions
    gain: Array
    loadings: Array


@dataclass(frozen=True, eq=False)
class Linear(Distribution):
    """A fit's predictive distribution, perhaps conditioned, and then mapped along the steps."""

    predictive: Predictive
    conditioning: tuple[Conditioning, ...] = ()
    matrix: Array | None = None

    def loadings(self, variable: int) -> Array:
        """One variable's loadings on white noise, by step."""
        loadings = self.predictive.variable_loadings(variable)
        for stage in self.conditioning:
            loadings -= stage.gain[:, variable] @ stage.loadings
            steps, variables, _ = stage.held.fixed
            loadings[steps[variables == variable]] = 0
        if self.matrix is None:
            return loadings
        return (
            self.matrix if self.matrix.ndim == 2 else self.matrix[variable]
        ) @ loadings

    def loadings_of(self, held: Conditions) -> Array:
        """The loadings of some conditions' sums, on the steps as they were before ``mapped``."""
        cells = held.steps, held.variables
        loadings = held.summed(self.predictive.loadings(*cells))
        for stage in self.conditioning:
            loadings -= held.summed(stage.gain[cells]) @ stage.loadings
        return loadings

    def root_of(self, held: Conditions) -> Array:
        """The Cholesky factor of those sums' covariance."""
        root = triangular_factor(self.loadings_of(held).T).T
        return root * np.sign(np.diag(root))

    @cached_property
    def marginal(self) -> Student:
        """Each cell's distribution."""
        if self.conditioning or self.matrix is not None:
            neqs = self.mean.shape[1]
            columns = (np.sum(self.loadings(i) ** 2, axis=1) for i in range(neqs))
            variances = np.transpose(counted(columns, neqs, "Forecast errors"))
        else:
            variances = self.predictive.variances()
        return Student(self.mean, np.sqrt(variances), self.predictive.dof)

    def mapped(self, matrix: Array, mean: Array) -> Distribution:
        """The distribution of ``matrix @ path``, moved to this mean."""
        combined = matrix if self.matrix is None else matrix @ self.matrix
        return replace(self, mean=mean, matrix=combined)

    def _errors(self, noise: Array) -> Array:
        """Each row of noise times all the ``loadings``, which are never formed."""
        errors = self.predictive.errors(noise)
        for stage in self.conditioning:
            errors -= np.tensordot(stage.gain, stage.loadings @ noise.T, 1)
            errors[stage.held.fixed[:2]] = 0
        errors = errors.swapaxes(0, 1)
        return (errors if self.matrix is None else self.matrix @ errors).T

    def draw(
        self, errors: Array, rng: np.random.Generator, sums: Array
    ) -> tuple[Array, Array]:
        """Fill an array with paths' errors; give their shocks' ``sums`` and Student factors.

        ``sums`` has a row for each of the first shocks, by step, and a column for each sum.
        """
        width = self.predictive.width
        size = max(_CHUNK_ELEMENTS // width, 1)
        found = np.empty((len(errors), sums.shape[1]))
        for first in range(0, len(errors), size):
            part = slice(first, first + size)
            noise = rng.standard_normal((len(errors[part]), width))
            errors[part] = self._errors(noise)
            found[part] = noise[:, : len(sums)] @ sums
        factors = student_factors(self.predictive.dof, len(errors), rng)
        errors *= factors[:, None, None]
        return found * factors[:, None], factors

    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """Independent paths."""
        check_size(
            "The simulated paths",
            count,
            self.mean.size,
            cure="Lower repl, or use fewer steps.",
        )
        paths = np.empty((count, *self.mean.shape))
        self.draw(paths, rng, np.zeros((0, 0)))
        paths += self.mean
        return paths

    def root(self) -> Array:
        """Rows whose products are the covariances."""
        rows = np.stack([self.loadings(i) for i in range(self.mean.shape[1])], axis=1)
        return rows.reshape(self.mean.size, -1)


@dataclass(frozen=True, eq=False)
class Deferred(Distribution):
    """A distribution with known variances, whose joint form is made only when needed."""

    cells: Student
    make: Callable[[], tuple[Linear, Array]]

    @cached_property
    def _joint(self) -> Linear:
        return replace(self.make()[0], mean=self.mean)

    @property
    def marginal(self) -> Student:
        """Each cell's distribution."""
        return self.cells

    def mapped(self, matrix: Array, mean: Array) -> Distribution:
        """The distribution of ``matrix @ path``, moved to this mean."""
        return self._joint.mapped(matrix, mean)

    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """Independent paths."""
        return self._joint.simulate(count, rng)

    def root(self) -> Array:
        """Rows whose products are the covariances."""
        return self._joint.root()


@dataclass(frozen=True, eq=False)
class Loaded(Distribution):
    """A normal or Student distribution, from loadings on white noise: (step, K, noise)."""

    loadings: Array
    dof: float

    @cached_property
    def marginal(self) -> Student:
        """Each cell's distribution."""
        return Student(self.mean, np.linalg.norm(self.loadings, axis=-1), self.dof)

    def mapped(self, matrix: Array, mean: Array) -> Distribution:
        """The distribution of ``matrix @ path``, moved to this mean."""
        return Loaded(
            mean, (matrix @ self.loadings.swapaxes(0, 1)).swapaxes(0, 1), self.dof
        )

    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """Independent paths."""
        check_size("The simulated paths", count, self.mean.size, cure="Lower repl.")
        root = np.linalg.qr(self.root().T, mode="r")
        errors = rng.standard_normal((count, len(root))) @ root
        errors *= student_factors(self.dof, count, rng)[:, None]
        return self.mean + errors.reshape(count, *self.mean.shape)

    def root(self) -> Array:
        """Rows whose products are the covariances."""
        return self.loadings.reshape(self.mean.size, -1)


@dataclass(frozen=True, eq=False)
class Sampled(Distribution):
    """The distribution of some equally likely paths."""

    paths: Array

    @property
    def marginal(self) -> Sampled:
        """The paths themselves."""
        return self

    @cached_property
    def stderr(self) -> Array:
        """The paths' standard deviation."""
        steps = self.paths.swapaxes(0, 1)  # One at a time spares a copy of them all.
        return np.array([x.std(axis=0) * (x != x[0]).any(axis=0) for x in steps])

    def limits(self, alpha: float) -> tuple[Array, Array]:
        """The central interval."""
        lower, upper = np.quantile(self.paths, [alpha / 2, 1 - alpha / 2], axis=0)
        return lower, upper

    def cdf(self, actual: Array) -> Array:
        """The chance of a lower outcome."""
        return np.mean(self.paths < actual, axis=0)

    def crps(self, actual: Array) -> Array:
        """E|X - y| - E|X - X'| / 2, the second from the ordered paths."""
        count = len(self.paths)
        ranks = (2 * np.arange(count) + 1 - count) / count**2
        spread = np.tensordot(ranks, np.sort(self.paths - self.mean, axis=0), 1)
        return np.abs(self.paths - actual).mean(axis=0) - spread

    def mapped(self, matrix: Array, mean: Array) -> Distribution:
        """The distribution of ``matrix @ path``, moved to this mean."""
        return Sampled(mean, mean + (matrix @ (self.paths - self.mean).T).T)

    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """The paths in random order, each used as evenly as the count allows."""
        check_size("The simulated paths", count, self.mean.size, cure="Lower repl.")
        return self.paths[np.resize(rng.permutation(len(self.paths)), count)]

    def root(self) -> Array:
        """Rows whose products are the covariances."""
        centred = self.paths - self.paths.mean(axis=0)
        return centred.reshape(len(centred), -1).T / np.sqrt(len(centred))


def law_of(predictive: Predictive) -> Distribution:
    """The unconditional distribution: from the posterior's paths, if the fit has draws."""
    draws = predictive.estimate.draws
    if draws is None or not predictive.estimation:
        return Linear(predictive.mean, predictive)
    paths = draws.forecasts(
        predictive.state, predictive.terms, predictive.scale, predictive.dof
    )
    return Sampled(predictive.mean, paths + (predictive.mean - predictive.forecast))
