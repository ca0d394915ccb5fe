"""Draws of any fit's reduced form, in two steps: sigma, then the rest given sigma.

Most draws fail a sign restriction on impact, and then the second step is never taken.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core import dynamics
from ...core.linalg import Array
from ...core.records import stored_as
from ...core.regression import Equation
from ...core.zeros import conditioned
from ..covariance.lag_robust import far_gaps
from ..estimate import Estimate
from ..linearization import IteratedErrors
from ..posterior import (
    ConjugatePosterior,
    conjugate_of,
    inverse_wishart_roots,
    matrix_normal,
    normal_draws,
)
from .impact_errors import direct_scores


@stored_as("reduced_forms")
@dataclass(frozen=True, eq=False)
class Forms:
    """A stack of draws. ``noise`` is a direct fit's error in its MA matrices."""

    roots: Array
    equation: Equation
    noise: Array | None = None

    def __getitem__(self, draws: Array | slice) -> Forms:
        equation = Equation(1, self.equation.slopes[draws], self.equation.terms[draws])
        noise = None if self.noise is None else self.noise[draws]
        return Forms(self.roots[draws], equation, noise)

    @classmethod
    def joined(cls, parts: list[Forms]) -> Forms:
        """One stack from several."""
        equation = Equation(
            1,
            np.concatenate([part.equation.slopes for part in parts]),
            np.concatenate([part.equation.terms for part in parts]),
        )
        noises = [part.noise for part in parts if part.noise is not None]
        roots = np.concatenate([part.roots for part in parts])
        return cls(roots, equation, np.concatenate(noises) if noises else None)

    def _center(self, estimate: Estimate) -> Equation:
        """The equation that the draws lie around. Files of 0.2 lack a long VAR's far lags."""
        regression = estimate.design.regression()
        if estimate.fit.longer and self.equation.slopes.shape[-1] == regression.width:
            return regression.equation(regression.ols)
        return estimate.fit.identifying(estimate.design)

    def identifying(self, estimate: Estimate) -> Equation:
        """Each draw's equation, for its residuals."""
        if not estimate.fit.longer:
            return self.equation
        center = self._center(estimate)
        whole = estimate.fit.identifying(estimate.design)
        slopes = np.tile(whole.slopes, (len(self.roots), 1, 1))
        slopes[..., : center.slopes.shape[-1]] += self.equation.slopes - center.slopes
        return Equation(1, slopes, self.equation.terms + whole.terms - center.terms)

    def responses(self, estimate: Estimate, impact: Array, periods: int) -> Array:
        """Each draw's responses to its impact matrix.

        A mix's draws are the benchmark's, moved by its distance from the benchmark.
        """
        fit = estimate.fit.continued()
        if self.noise is not None:
            return (fit.ma(periods) + self.noise[:, : periods + 1]) @ impact[:, None]
        responses = dynamics.responses(self.equation.slopes, impact, periods)
        if not fit.is_single:
            center = self._center(estimate).slopes
            gap = fit.ma(periods) - dynamics.ma_matrices(center, periods)
            responses += gap @ impact[:, None]
        return responses


class Source:
    """The posterior of a Bayesian fit; else the flat prior's, moved to the estimate."""

    def __init__(self, estimate: Estimate):
        design = estimate.design
        fit = estimate.fit
        self.estimate = estimate
        self.center = fit.identifying(design)
        self.gap = None
        if estimate.covariance.allows_for_far_lags and not fit.has_direct:
            self.gap = far_gaps(estimate)
        self.errors = IteratedErrors(design, fit, estimate.covariance)
        self.conjugate = conjugate_of(fit)
        rows = design.regression().rows
        if self.conjugate is not None:
            self.posterior = ConjugatePosterior(design, self.conjugate)
            self.wishart: tuple[Array, float] = self.posterior.wishart
        else:  # These draws have the fit's sigma as their mean.
            df_resid = rows - estimate.df_effective
            if fit.covariance != "own" and estimate.covariance.needs_benchmark:
                df_resid = design.regression().df_resid
            self.wishart = fit.sigma * df_resid, df_resid + design.neqs + 1

    @property
    def size(self) -> int:
        """Numbers in one whole draw."""
        noise = self._loadings[..., 0].size if self.estimate.fit.has_direct else 0
        return (
            (self.center.slopes if self.gap is None else self.gap.slopes[0]).size
            + self.center.terms.size
            + noise
        )

    @cached_property
    def _loadings(self) -> Array:
        estimate = self.estimate
        identity = np.eye(estimate.design.neqs)
        scores = direct_scores(estimate, estimate.fit.horizon or 1, identity)[0]
        return np.ascontiguousarray(scores.loadings().transpose(2, 0, 1, 3))

    def roots(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Roots of draws of sigma, and numbers by which ``complete`` knows them."""
        stored = self.estimate.draws
        if stored is None:
            return inverse_wishart_roots(*self.wishart, count, rng), np.arange(count)
        picks = rng.integers(stored.count, size=count)
        return np.linalg.cholesky(stored.sigmas(picks)), picks

    def complete(self, roots: Array, picks: Array, rng: np.random.Generator) -> Forms:
        """The draws that go with these roots."""
        estimate = self.estimate
        if estimate.draws is not None:
            return Forms(roots, estimate.draws.at(picks).equation)
        forms = Forms(roots, self._with_gap(self._equation(roots, rng), rng))
        if not estimate.fit.has_direct:
            return forms
        normals = rng.standard_normal((len(roots), self._loadings.shape[-1]))
        return replace(forms, noise=np.tensordot(normals, self._loadings, axes=(1, 3)))

    def _with_gap(self, drawn: Equation, rng: np.random.Generator) -> Equation:
        """The draws, spread along the gap to the long BVAR as lag-robust bands are."""
        if self.gap is None:
            return drawn
        steps = rng.standard_normal((len(drawn.slopes), len(self.gap.slopes)))
        slopes, terms = (
            np.tensordot(steps, x, 1) for x in (self.gap.slopes, self.gap.terms)
        )
        slopes[..., : drawn.slopes.shape[-1]] += drawn.slopes
        return Equation(1, slopes, drawn.terms + terms)

    def _flat(self, mean: Array, roots: Array, rng: np.random.Generator) -> Array:
        """The flat prior's coefficients, moved to this mean."""
        fit = self.estimate.fit
        design = self.estimate.design.widened(self.center)
        regression = design.free.regression()
        right = np.eye(regression.rank + regression.width)
        right[regression.rank :, regression.rank :] = regression.root_inverse.T
        # A mix has the short VAR's error, and its long VARs' share of the far lags'.
        far = regression.rank + self.estimate.design.width
        right[far:] *= sum(fit.weight(member, 1).mean() for member in fit.longer)
        right = right @ regression.to_orthogonal.T / np.sqrt(regression.rows)
        drawn = matrix_normal(mean, roots, right, rng)
        if design.free is design:
            return drawn
        mask = np.pad(design.zeros(fit.lags), ((0, 0), (len(regression.kept), 0)))
        return conditioned(drawn, mask, roots @ roots.mT, right.T @ right)

    def _equation(self, roots: Array, rng: np.random.Generator) -> Equation:
        center = self.center
        if self.conjugate is not None:
            drawn = self.posterior.coefficients(roots, rng)
            return self.conjugate.restore(self.estimate.design, drawn)
        if self.estimate.covariance.needs_benchmark:
            mean = np.hstack([center.terms, center.slopes])
            drawn = self._flat(mean, roots, rng)
            terms, slopes = np.split(drawn, [center.terms.shape[1]], axis=-1)
            return Equation(1, slopes, terms)
        about = self.errors.equation
        moved = normal_draws(self.errors, len(roots), rng).equation
        return Equation(
            1,
            moved.slopes + (center.slopes - about.slopes),
            moved.terms + (center.terms - about.terms),
        )
