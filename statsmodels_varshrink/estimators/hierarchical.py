"""The conjugate BVAR of Giannone, Lenza and Primiceri (2015), at given hyperparameters.

Every part of the prior is a set of extra rows. They are held in the coordinates of
``Regression.orthogonal``, with the prior mean taken out of the targets.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import multigammaln

from ..core.design import Design
from ..core.linalg import (
    Array,
    diagonal,
    triangular_factor,
    triangular_inverse,
    updated_factor,
)
from ..core.records import stored_as
from ..core.regression import Equation
from ..core.resampling import RandomSource
from .candidate import Candidate, Gain, equation_selectors
from .priors import lag_precision

TERM_VARIANCE = 1e7


class PriorRows:
    """The data and the prior, as rows of (terms, lags, targets).

    Attributes
    ----------
    data : ndarray
        A triangular factor of the observations.
    diffuse : ndarray
        The prior of the deterministic terms. It is put on the model centred at the
        initial observations, so that shifting a series does not change it.
    dummies : ndarray
        Sum-of-coefficients rows, then the single-unit-root row, at mu = delta = 1.
    stacked : ndarray
        All of those, with the cells ``minnesota`` left for the prior of the lags.
    """

    def __init__(self, design: Design, lags: int, persistence: Array):
        regression = design.regression()
        sample = design.sample
        neqs = design.neqs
        self.rows = regression.rows
        self.rank = regression.rank
        self.neqs = neqs
        self.lags = lags
        self.width = neqs * lags
        self.size = self.rank + self.width
        self.mean = persistence[:, None] * np.eye(neqs, self.width)
        self._to_orthogonal = regression.to_orthogonal[:, : self.size]

        slopes = regression.factor[:, : self.width] * np.sqrt(self.rows)
        targets = regression.factor[:, regression.width :] * np.sqrt(self.rows)
        self.data = np.zeros((self.rank + len(slopes), self.size + neqs))
        self.data[: self.rank, : self.rank] = np.eye(self.rank) * np.sqrt(self.rows)
        self.data[: self.rank, self.size :] = regression.basis.T @ (
            regression.targets - regression.lagged[:, :neqs] * persistence
        )
        self.data[self.rank :, self.rank :] = np.hstack(
            [slopes, targets - slopes @ self.mean.T]
        )

        start = slice(design.maxlags - lags, design.maxlags)
        level = sample.y[start].mean(axis=0)
        terms = sample.terms[start].mean(axis=0)
        at_start = np.concatenate([terms, np.tile(level, design.maxlags)])
        unit_root = self.from_raw(at_start[None], ((1 - persistence) * level)[None])
        walks = np.diag(level)[persistence == 1]
        sums = np.hstack(
            [np.zeros((len(walks), len(terms))), np.tile(walks, design.maxlags)]
        )
        self.dummies = np.vstack([self.from_raw(sums, 0 * walks), unit_root])

        centred = sample.terms[design.maxlags :] - terms * bool(sample.k_trend)
        spread = np.sqrt(np.mean(centred**2, axis=0))
        scaled = (np.eye(len(terms), len(at_start)) * spread[:, None])[regression.kept]
        self.diffuse = self.from_raw(scaled, np.zeros((self.rank, neqs)))
        if sample.k_trend:
            self.diffuse[0] = unit_root[0]
        self.diffuse /= np.sqrt(TERM_VARIANCE)

        blank = np.zeros((self.width, self.size + neqs))
        self.stacked = np.vstack([self.dummies, self.data, blank, self.diffuse])
        places = np.arange(self.width)
        self.minnesota = places + len(self.dummies) + len(self.data), places + self.rank

    def from_raw(self, regressors: Array, targets: Array) -> Array:
        """Rows of raw terms and lags, with their targets less the prior mean."""
        return np.hstack([regressors @ self._to_orthogonal, targets])

    def dof(self, weights: Array) -> int:
        """The prior's degrees of freedom, with the dummies that have any weight."""
        return self.neqs + 2 + int(np.count_nonzero(weights))

    def dummy_weights(self, mu: Array, delta: Array) -> Array:
        """1 / mu for each sum-of-coefficients row, then 1 / delta."""
        last = np.arange(len(self.dummies)) == len(self.dummies) - 1
        return 1 / np.where(
            last, np.asarray(delta)[..., None], np.asarray(mu)[..., None]
        )


def prior_rows(design: Design, lags: int, persistence: Array) -> PriorRows:
    """``PriorRows``, made once for a design."""
    key = ("prior rows", lags, persistence.tobytes())
    return design.memo(key, lambda: PriorRows(design, lags, persistence))


class Absorbed:
    """Some rows with the deterministic terms integrated out, for any tightness.

    The ``extra`` rows, such as the dummies, may then join at any weights.
    """

    def __init__(self, prior: PriorRows, rows: Array, precision: Array, extra: Array):
        rank = prior.rank
        size = prior.size
        factor = triangular_factor(rows)
        scale = np.sqrt(precision)
        informed = slice(rank, min(len(rows), size))
        left, self.singular, right = np.linalg.svd(factor[informed, rank:size] / scale)
        self.explained = left.T @ factor[informed, size:]
        self.scatter = factor[size:, size:].T @ factor[size:, size:]
        self.log_det = 2 * np.log(np.abs(np.diag(factor)[:rank])).sum()
        self.to_terms = np.linalg.inv(factor[:rank, :rank])
        self.term_rows = factor[:rank, rank:]
        self.to_slopes = right / scale
        self.dummy_terms = extra[:, :rank] @ self.to_terms
        rest = extra[:, rank:] - self.dummy_terms @ self.term_rows
        self.on_terms = self.dummy_terms @ self.dummy_terms.T
        self.rotated = rest[:, : prior.width] / scale @ right.T
        self.dummy_x, unseen = np.split(self.rotated, [len(self.singular)], axis=1)
        self.on_unseen = unseen @ unseen.T
        self.dummy_y = rest[:, prior.width :]

    def log_determinants(
        self, tightness: Array, weights: Array, psi: Array
    ) -> tuple[Array, Array]:
        """Log determinants of the posterior precision and scale, dummies included."""
        law = Updated(self, tightness, weights, psi)
        return (
            law.log_det + 2 * np.log(diagonal(law.root)).sum(axis=1),
            2 * np.log(diagonal(np.linalg.cholesky(law.scale))).sum(axis=1),
        )


class Updated:
    """Posteriors at many hyperparameters, with the dummies as an update of low rank.

    Attributes
    ----------
    root : ndarray
        Cholesky factors of the covariance of the weighted dummies' errors.
    scale : ndarray
        The posterior scales of sigma.
    """

    def __init__(self, rows: Absorbed, tightness: Array, weights: Array, psi: Array):
        self._rows = rows
        self._tightness = tightness
        self.weights = weights
        # Grids and finite differences repeat their values of the tightness.
        levels, which = np.unique(tightness, return_inverse=True)
        variance = levels[:, None, None] ** 2
        ratios = 1 + variance * rows.singular**2
        posterior_x = rows.dummy_x * (variance / ratios)
        errors = rows.dummy_y - (posterior_x * rows.singular) @ rows.explained
        spread = (
            rows.on_terms + variance * rows.on_unseen + posterior_x @ rows.dummy_x.T
        )
        scale = (
            np.diag(psi) + rows.scatter + (rows.explained.T / ratios) @ rows.explained
        )
        self.log_det = (rows.log_det + np.log(ratios).sum(axis=(1, 2)))[which]

        weights = weights[:, :, None]
        self.root = np.linalg.cholesky(
            spread[which] * weights * weights.mT + np.eye(len(rows.dummy_x))
        )
        errors = np.linalg.solve(self.root, errors[which] * weights)
        self.scale = scale[which] + errors.mT @ errors

    def coefficients(self, roots: Array, rng: RandomSource) -> Array:
        """A draw for each root of sigma, in the coordinates of ``Conjugate.posterior``.

        It is a draw without the dummies, moved by the regression on their errors.
        """
        rows = self._rows
        count, neqs, _ = roots.shape
        rank = len(rows.to_terms)
        width = len(rows.to_slopes)
        unseen = (0, width - len(rows.singular))
        singular = np.pad(rows.singular, unseen)
        variance = 1 / (self._tightness[:, None, None] ** -2 + singular**2)
        noise = roots @ rng.standard_normal(
            (count, neqs, rank + width + len(rows.dummy_y))
        )
        terms, slopes, errors = np.split(noise, [rank, rank + width], axis=-1)
        explained = np.pad(rows.explained.T, ((0, 0), unseen))
        slopes = variance * singular * explained + np.sqrt(variance) * slopes

        weights = self.weights[:, None]
        errors += weights * (
            rows.dummy_y.T - slopes @ rows.rotated.T - terms @ rows.dummy_terms.T
        )
        white = np.linalg.inv(self.root)
        pull = errors @ white.mT @ white * weights
        slopes = (slopes + variance * (pull @ rows.rotated)) @ rows.to_slopes
        on_slopes, targets = np.split(rows.term_rows.T, [width])
        terms += pull @ rows.dummy_terms + targets - slopes @ on_slopes
        return np.concatenate([terms @ rows.to_terms.T, slopes], axis=-1)


class Evidence:
    """The marginal likelihood as a function of (lambda, mu, delta).

    It is that of the data and dummies, less that of the dummies alone. With T rows, d
    the prior's degrees of freedom (dummies included), H the posterior precision of the
    coefficients and S the posterior scale of Sigma, and 0 marking the dummies alone::

        log p = log Gamma_K((d + T) / 2) - log Gamma_K(d / 2) - (K T / 2) log pi
                - (K / 2) (log|H| - log|H0|) - ((d + T) log|S| - d log|S0|) / 2

    One decomposition for each serves all values of the three hyperparameters.

    Examples
    --------
    With one row and no dummies, y(2) = 3 after y(1) = 1 has Student's density with 3
    degrees of freedom. Its centre is y(1), and its squared scale is
    psi (1 + lambda^2 y(1)^2 / psi) / 3, here 5 / 3:

    >>> from scipy import stats
    >>> from statsmodels_varshrink.core.design import Sample
    >>> sample = Sample(np.array([[1.0], [3.0]]), np.empty((2, 0)), "n", ("y",))
    >>> evidence = Evidence(PriorRows(Design(sample, 1), 1, np.ones(1)), np.ones(1), 2)
    >>> value = evidence(*np.array([[2.0], [np.inf], [np.inf]])).item()
    >>> bool(np.isclose(value, stats.t.logpdf(3, 3, loc=1, scale=np.sqrt(5 / 3))))
    True
    """

    def __init__(self, prior: PriorRows, psi: Array, decay: float):
        precision = lag_precision(psi, prior.lags, decay)
        self.prior = prior
        self.psi = psi
        self._both = Absorbed(
            prior, np.vstack([prior.data, prior.diffuse]), precision, prior.dummies
        )
        self._alone = Absorbed(prior, prior.diffuse, precision, prior.dummies)
        self._constants: dict[int, float] = {}

    def given(self, tightness: Array, mu: Array, delta: Array) -> Updated:
        """The posterior at each of these values."""
        weights = self.prior.dummy_weights(mu, delta)
        return Updated(self._both, tightness, weights, self.psi)

    def __call__(self, tightness: Array, mu: Array, delta: Array) -> Array:
        """Log marginal likelihoods. An infinite mu or delta drops those dummies."""
        neqs = self.prior.neqs
        rows = self.prior.rows
        weights = self.prior.dummy_weights(mu, delta)
        before = self.prior.dof(weights[0])
        if before not in self._constants:
            gammas = multigammaln(np.array([before, before + rows]) / 2, neqs)
            self._constants[before] = (
                gammas[1] - gammas[0] - neqs * rows / 2 * np.log(np.pi)
            )
        precision, scale = self._both.log_determinants(tightness, weights, self.psi)
        precision0, scale0 = self._alone.log_determinants(tightness, weights, self.psi)
        fit = (before + rows) * scale - before * scale0
        return self._constants[before] - (neqs * (precision - precision0) + fit) / 2


@dataclass(frozen=True, eq=False)
class Posterior:
    """Normal-inverse-Wishart: B | Sigma has covariance Sigma x root root'."""

    mean: Array
    root: Array
    scale: Array
    dof: int


@stored_as("conjugate")
@dataclass(frozen=True, eq=False)
class Conjugate(Candidate):
    """The posterior mean at fixed hyperparameters."""

    lags: int
    persistence: Array
    psi: Array
    decay: float
    tightness: float
    mu: float
    delta: float

    @property
    def label(self) -> str:
        """A short name for tables."""
        return f"BVAR({self.lags}), tightness {self.tightness:.3g}"

    def rows(self, design: Design) -> PriorRows:
        """The data and the prior's rows on this design."""
        return prior_rows(design, self.lags, self.persistence)

    def dummies(self, prior: PriorRows) -> Array:
        """The dummy rows, at this mu and delta."""
        weights = prior.dummy_weights(np.array(self.mu), np.array(self.delta))
        return prior.dummies * weights[:, None]

    def posterior(self, prior: PriorRows) -> Posterior:
        """The posterior, in orthogonal coordinates and less the prior mean."""
        precision = lag_precision(self.psi, self.lags, self.decay)
        weights = prior.dummy_weights(np.array(self.mu), np.array(self.delta))
        rows = prior.stacked.copy()
        rows[: len(weights)] *= weights[:, None]
        rows[prior.minnesota] = np.sqrt(precision) / self.tightness
        factor = triangular_factor(rows)
        root = triangular_inverse(factor[: prior.size, : prior.size])
        rest = factor[prior.size :, prior.size :]
        return Posterior(
            (root @ factor[: prior.size, prior.size :]).T,
            root,
            np.diag(self.psi) + rest.T @ rest,
            prior.dof(weights) + prior.rows,
        )

    def _posterior(self, design: Design) -> Posterior:
        return design.memo(self, lambda: self.posterior(self.rows(design)))

    def restore(self, design: Design, coefficients: Array) -> Equation:
        """An equation from coefficients in the coordinates of ``posterior``."""
        regression = design.regression()
        size = coefficients.shape[-1]
        terms = coefficients @ regression.to_orthogonal[: len(regression.kept), :size].T
        slopes = regression.pad(coefficients[..., regression.rank :])
        mean = self.persistence[:, None] * np.eye(design.neqs, design.width)
        return Equation(1, slopes + mean, terms)

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """The posterior mean."""
        return self.restore(
            design, design.memo((self, "mean"), lambda: self._mean(design))
        )

    def _mean(self, design: Design) -> Array:
        """That of ``posterior``, without its root, and using the zeros in the rows."""
        prior = self.rows(design)
        if prior.width < design.width:  # The data's rows are then not a square factor.
            return self._posterior(design).mean
        size = prior.size
        precision = lag_precision(self.psi, self.lags, self.decay)
        minnesota = np.eye(prior.width, size + prior.neqs, prior.rank)
        minnesota *= np.sqrt(precision)[:, None] / self.tightness
        rows = np.vstack([self.dummies(prior), prior.diffuse, minnesota])
        factor = updated_factor(prior.data, rows, prior.width)[:size]
        return solve_triangular(
            factor[:, :size], factor[:, size:], check_finite=False
        ).T

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """The one-step gain: the dummies have no counterpart at other horizons."""
        root = self._posterior(design).root
        right = root @ root.T * design.regression().rows
        return Gain(equation_selectors(design.neqs, 1), right[None])
