"""A fit: candidates, their weights, and the forecasts and responses of the mix."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..core import dynamics
from ..core.design import Design, direct_terms
from ..core.linalg import Array
from ..core.records import stored_as
from ..core.regression import Equation
from .candidate import Candidate
from .derived.zeroed import with_zeros
from .report import Report

SigmaSource = Literal["benchmark", "own", "members", "mixed"]
_TOGETHER = 100_000


@stored_as("member")
@dataclass(frozen=True, eq=False)
class Member:
    """A fitted equation of the candidate at ``position``.

    ``sigma`` is set where the candidate orthogonalises with its own covariance. If the
    equation has more lags than the design, ``short`` is the nearest that does not.
    """

    position: int
    equation: Equation
    sigma: Array | None = None
    short: Equation | None = None


@stored_as("fit")
@dataclass(frozen=True, eq=False)
class Fit:
    """A weighted mix of candidates. A single estimator is a mix of one.

    Attributes
    ----------
    weights : ndarray
        Shape (horizon, variable, candidate). The second axis has length one where
        all variables share weights, and the first where ``horizon`` is None.
    horizon : int or None
        The last horizon that has weights; None if they hold for all.
    sigma : ndarray
        The residual covariance that identifies shocks.
    covariance : {'benchmark', 'own', 'members', 'mixed'}
        Whose that is: the benchmark's (``"benchmark"``), the one-step equation's
        (``"own"``), or the benchmark's on impact and each member's after
        (``"members"``). ``"mixed"`` weighs the benchmarks of the candidates' own designs.
    """

    candidates: tuple[Candidate, ...]
    weights: Array
    horizon: int | None
    members: tuple[Member, ...]
    sigma: Array
    covariance: SigmaSource
    report: Report

    @property
    def is_single(self) -> bool:
        """Whether this is one iterated estimator, and not a choice among several."""
        return self.horizon is None and self.covariance == "own"

    @property
    def is_unshrunk(self) -> bool:
        """Whether this is least squares with no choice made, iterated or direct."""
        return len(self.candidates) == 1 and self.leader.is_ols

    @property
    def is_ols(self) -> bool:
        """Whether this is one least-squares VAR."""
        return self.is_single and self.leader.is_ols

    @property
    def has_direct(self) -> bool:
        """Whether any candidate, chosen or not, is direct."""
        return any(candidate.direct for candidate in self.candidates)

    @property
    def leader(self) -> Candidate:
        """The heaviest candidate at horizon 1, of those with cross effects if any has."""
        weights = self.weights[0].sum(axis=0)
        joint = weights * [not candidate.is_univariate for candidate in self.candidates]
        return self.candidates[int((joint if joint.any() else weights).argmax())]

    @property
    def lags(self) -> int:
        """The rows of history that it reads."""
        return (
            max(m.equation.slopes.shape[-1] for m in self.members)
            // self.sigma.shape[-1]
        )

    @property
    def longer(self) -> list[Member]:
        """The members with more lags than the design."""
        return [member for member in self.members if member.short is not None]

    @property
    def batched(self) -> bool:
        """Whether ``refit`` takes a design with bootstrap dimensions."""
        return all(self.candidates[member.position].batched for member in self.members)

    def is_direct(self, member: Member) -> bool:
        """Whether a member serves its own horizon only."""
        return self.candidates[member.position].direct

    def weight(self, member: Member, steps: int) -> Array:
        """A member's weights at horizons 1 to ``steps``, shape (steps, variable, 1)."""
        weights = self.weights[:steps, :, member.position, None]
        if self.is_direct(member):
            own = np.arange(1, steps + 1) == member.equation.horizon
            return weights * own[:, None, None]
        return np.broadcast_to(weights, (steps, *weights.shape[1:]))

    def one_step(self) -> Equation:
        """The weighted one-step equation, with the far lags of any long VAR."""
        return _one_step(self.members, self.weights)

    def without_far_lags(self) -> Equation:
        """``one_step`` with each long VAR replaced by the nearest on the design's lags."""
        members = [replace(m, equation=m.short or m.equation) for m in self.members]
        return _one_step(members, self.weights)

    def identifying(self, design: Design) -> Equation:
        """The one-step equation whose residuals have the covariance ``sigma``."""
        if self.covariance == "own":
            return self.one_step()
        regression = design.regression()
        benchmark = regression.equation(regression.ols)
        if not self.longer:
            return benchmark
        members = [
            m if m.short else replace(m, equation=benchmark) for m in self.members
        ]
        return _one_step(members, self.weights)

    def as_var(self, design: Design) -> Equation:
        """The one VAR that stands for the fit at every horizon.

        Where the weights change with the horizon, the first horizon's equation may lack
        lags that later responses use, and the benchmark stands in.
        """
        if self.continued().horizon is None or not design.has_ols():
            return self.one_step()
        return self.identifying(design)

    def within(self, design: Design) -> Fit:
        """Estimate on a design, with no lags beyond its own."""
        candidates = tuple(candidate.within(design) for candidate in self.candidates)
        return replace(self, candidates=candidates).refit(design)

    def continued(self) -> Fit:
        """The fit without its last horizon, if it is a constant mix of VARs."""
        if self.has_direct or np.ptp(self.weights, axis=0).any():
            return self
        return replace(self, weights=self.weights[:1], horizon=None)

    def ma(self, periods: int) -> Array:
        """Responses to unit innovations at horizons 0 to ``periods``."""
        identity = np.eye(self.sigma.shape[-1])
        return self.responses(periods, lambda sigma: identity)

    def total_effects(self) -> Array:
        """The weighted long-run effects of a fit that has no last horizon."""
        effects = [
            self.weight(member, 1)[0]
            * dynamics.total_effects(member.equation.slopes, self.sigma)
            for member in self.members
        ]
        return np.sum(effects, axis=0)

    def _effects(self, steps: int, inputs: Sequence[Array]) -> Array:
        """Psi(h) times each member's ``inputs``, summed; shape (..., step, K, column).

        Each input holds the leading rows of x(t); the rest are zero.
        """
        *batch, neqs, _ = self.members[0].equation.slopes.shape
        total = np.zeros((*batch, steps, neqs, inputs[0].shape[-1]))
        by_reach = defaultdict(list)
        for member, given in zip(self.members, inputs):
            slopes = member.equation.slopes
            horizon = member.equation.horizon
            state = np.eye(slopes.shape[-1], given.shape[-2]) @ given
            if not self.is_direct(member):
                by_reach[self._reach(member, steps), slopes.shape[-1]].append(
                    (member, state)
                )
            elif horizon <= steps:
                weight = self.weights[horizon - 1, :, member.position, None]
                total[..., horizon - 1, :, :] += weight * (slopes @ state)
        for (reach, _), group in by_reach.items():
            # Small recursions cost their steps, not their size, so they run together.
            size = max(_TOGETHER // max(total.size, 1), 1)
            for first in range(0, len(group), size):
                members, states = zip(*group[first : first + size])
                slopes = np.stack([m.equation.slopes for m in members], axis=-3)
                paths = dynamics.run(slopes, np.stack(states, axis=-3), reach)
                weights = np.array([self.weight(m, reach) for m in members])
                total[..., :reach, :, :] += (weights * paths).sum(axis=-4)
        return total

    def psi(self, steps: int) -> Array:
        """Psi(1), ..., Psi(steps)."""
        identity = np.eye(self.lags * self.sigma.shape[-1])
        return self._effects(steps, [identity] * len(self.members))

    def responses(self, periods: int, identify: Callable[[Array], Array]) -> Array:
        """Responses at horizons 0 to ``periods``, shape (..., horizon, K, shock).

        ``identify`` takes a residual covariance to an impact matrix.
        """
        impact = identify(self.sigma)
        impacts = [
            impact if member.sigma is None else identify(member.sigma)
            for member in self.members
        ]
        later = self._effects(periods, impacts)
        first = np.broadcast_to(
            impact[..., None, :, :], (*later.shape[:-3], 1, *later.shape[-2:])
        )
        return np.concatenate([first, later], axis=-3)

    def forecast(self, state: Array, terms: Array, k_trend: int) -> Array:
        """Forecasts from x(t) = ``state``, one for each future row of ``terms``."""
        total = np.zeros((len(terms), self.sigma.shape[-1]))
        for member in self.members:
            equation = member.equation
            horizon = member.equation.horizon
            if not self.is_direct(member):
                steps = self._reach(member, len(terms))
                inputs = (terms[:steps] @ equation.terms.T)[..., None]
                own = state[: equation.slopes.shape[-1], None]
                path = dynamics.run(equation.slopes, own, steps, inputs)
                total[:steps] += (self.weight(member, steps) * path)[..., 0]
            elif horizon <= len(terms):
                row = direct_terms(terms[:horizon], k_trend, horizon)[0]
                weight = self.weights[horizon - 1, :, member.position]
                total[horizon - 1] += weight * (
                    equation.slopes @ state + equation.terms @ row
                )
        return total

    def _reach(self, member: Member, steps: int) -> int:
        """The last horizon up to ``steps`` at which an iterated member has weight."""
        if self.horizon is None:
            return steps
        used = np.flatnonzero(self.weights[:steps, :, member.position].any(axis=1))
        return int(used[-1]) + 1 if used.size else 0

    def degrees_of_freedom(self, design: Design) -> Array:
        """Effective regressors per one-step equation, given the weights."""
        return _degrees_of_freedom(design, self.candidates, self.weights)

    def refit(self, design: Design) -> Fit:
        """Estimate on another sample, with tuning values and weights held fixed."""
        return mix(
            design,
            self.candidates,
            self.weights,
            self.horizon,
            self.report,
            self.covariance,
        )


def _one_step(members: Sequence[Member], weights: Array) -> Equation:
    first = [member for member in members if member.equation.horizon == 1]
    widest = max((member.equation.slopes for member in first), key=np.size)
    slopes = np.zeros(widest.shape)
    terms = np.zeros(first[0].equation.terms.shape)
    for member in first:
        weight = weights[0, :, member.position, None]
        equation = member.equation
        slopes[..., : equation.slopes.shape[-1]] += weight * equation.slopes
        terms += weight * equation.terms
    return Equation(1, slopes, terms)


def _degrees_of_freedom(
    design: Design, candidates: Sequence[Candidate], weights: Array
) -> Array:
    shares = weights[0].mean(axis=0)
    used = np.flatnonzero(shares).tolist()
    return np.asarray(
        sum(shares[m] * candidates[m].degrees_of_freedom(design) for m in used)
    )


def own_covariance(
    design: Design, equation: Equation, candidates: Sequence[Candidate], weights: Array
) -> Array:
    """Residual covariance with divisor rows less effective degrees of freedom."""
    regression = design.regression(equation.horizon)
    residuals = regression.residuals(equation)
    dof = free_dof = _degrees_of_freedom(design, candidates, weights)
    if design.free is not design:
        free_dof = _degrees_of_freedom(
            design.free, [c.unrestricted for c in candidates], weights
        )
    return regression.covariance(residuals.mT @ residuals, dof, free_dof)


def mix(
    design: Design,
    candidates: Sequence[Candidate],
    weights: Array,
    horizon: int | None,
    report: Report,
    covariance: SigmaSource = "benchmark",
) -> Fit:
    """Estimate the candidates that have weight, at the horizons where they have it."""
    members = []
    candidates = list(candidates)
    used = weights.sum(axis=1) > 0
    for position in np.flatnonzero(used.any(axis=0)).tolist():
        candidate = candidates[position] = with_zeros(candidates[position], design)
        horizons = np.flatnonzero(used[:, position]) + 1 if candidate.direct else [1]
        for h in horizons:
            member = Member(position, candidate.estimate(design, int(h)))
            if candidate.own_design(design) is not design:
                short = with_zeros(candidate.within(design), design)
                member = replace(member, short=short.estimate(design))
            if covariance == "members":
                sigma = own_covariance(
                    design, member.equation, [candidate], np.ones((1, 1, 1))
                )
                member = replace(member, sigma=sigma)
            members.append(member)
    first = [c for c, weight in zip(candidates, used[0]) if weight]
    if covariance == "own" and not all(
        c.is_ols and c.lags == design.maxlags for c in first
    ):
        sigma = own_covariance(design, _one_step(members, weights), candidates, weights)
    elif covariance == "mixed":
        sigmas = np.array([c.own_design(design).sigma for c in candidates])
        sigma = np.tensordot(weights[0].mean(axis=0), sigmas, 1)
    else:
        sigma = design.sigma
    return Fit(
        tuple(candidates), weights, horizon, tuple(members), sigma, covariance, report
    )


def single(design: Design, candidate: Candidate, report: Report) -> Fit:
    """The fit of one iterated candidate."""
    return mix(design, [candidate], np.ones((1, 1, 1)), None, report, "own")
