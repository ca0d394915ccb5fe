"""Markov chains over the hierarchical BVAR's hyperparameters, and the draws given them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import expit, log_expit, logit, softmax
from statsmodels.tools.numdiff import approx_hess3
from statsmodels.tsa.stattools import acf

from ..core.design import Design
from ..core.linalg import Array
from ..core.progress import progress_bar
from ..exceptions import SamplingWarning, warn
from ..inputs.aliases import Sampler
from ..selection.hyperprior import Hierarchical, HyperPosterior
from .posterior import (
    ConjugatePosterior,
    Diagnostics,
    Draws,
    PosteriorDraws,
    inverse_wishart_roots,
    is_too_large,
)
from .seeded_draws import SeededConjugate, conjugate_draws

_TUNING_BLOCKS = 12
_BLOCK = 100
_TARGET = 0.3
_LOOK_AHEAD = 16
_TAILS = 5  # Degrees of freedom of the independent proposals.
_TRIALS = 400
_BATCH = 250
Advance = Callable[[int], None]


class _Target:
    """The posterior of the logs of the hyperparameters, and its curvature at the mode."""

    def __init__(self, posterior: HyperPosterior, mode: Array):
        self.posterior = posterior
        self.mode = mode
        self.low, self.high = posterior.bounds.T
        hessian = approx_hess3(mode, lambda logs: self(logs[None])[0], 1e-2)
        curvature, axes = np.linalg.eigh(-hessian)
        self.root = axes / np.sqrt(curvature.clip(0.25))
        self._white = (axes * np.sqrt(curvature.clip(0.25))).T
        self._peak = mode + self.root @ self.root.sum(axis=0)  # The Jacobian moves it.

    def __call__(self, logs: Array) -> Array:
        return self.posterior(logs) + logs.sum(axis=1)

    def holds(self, logs: Array) -> Array:
        """Whether each point lies within the bounds."""
        return ((self.low <= logs) & (logs <= self.high)).all(axis=-1)

    def from_logits(self, logits: Array) -> Array:
        """The points that lie so far between the bounds."""
        return self.low + (self.high - self.low) * expit(logits)

    def guess(self, logs: Array) -> float:
        """The quadratic approximation, up to a constant."""
        gap = self._white.dot(logs - self._peak)
        return -gap.dot(gap) / 2


class _Walk:
    """A random walk that scores many proposals at once.

    It guesses which of the next proposals will be accepted, scores those that would then be
    made, and keeps the steps up to the first wrong guess. So the chain is the very one that
    single steps give.
    """

    def __init__(self, target: _Target, rng: np.random.Generator):
        self.target = target
        self.rng = rng
        self.current = target.mode
        self.height = target(target.mode[None])[0]

    def _planned(self, step: Array, count: int) -> tuple[list[Array], list[bool]]:
        """The next proposals if each guess is right, and the guesses."""
        proposals = []
        guesses = []
        current = self.current
        height = self.target.guess(current)
        for _ in range(count):
            proposals.append(current + step @ self.rng.standard_normal(len(current)))
            proposed = self.target.guess(proposals[-1])
            guesses.append(proposed - height > -self.rng.exponential())
            if guesses[-1]:
                current = proposals[-1]
                height = proposed
        return proposals, guesses

    def steps(self, step: Array, chain: Array, accepted: Array) -> int:
        """Fill the first rows of ``chain`` and ``accepted``, and say how many."""
        reach = _LOOK_AHEAD if self.target.posterior.has_fixed_scales else 1
        state = self.rng.bit_generator.state
        proposals, guesses = self._planned(step, min(reach, len(chain)))
        points = np.array(proposals)
        inside = self.target.holds(points)
        heights = self.target(np.where(inside[:, None], points, self.current))
        self.rng.bit_generator.state = state
        for i, proposal in enumerate(proposals):
            # Use up the random numbers of the steps that are kept, and no others.
            self.rng.standard_normal(len(proposal))
            if inside[i] and heights[i] - self.height > -self.rng.exponential():
                self.current = proposal
                self.height = heights[i]
                accepted[i] = True
            chain[i] = self.current
            if not inside[i] or accepted[i] != guesses[i]:
                break
        return i + 1


def _metropolis(
    target: _Target, count: int, rng: np.random.Generator, advance: Advance
) -> tuple[Array, float]:
    """A random walk, and its acceptance rate. The step is tuned in a burn-in, then fixed."""
    size = len(target.mode)
    step = target.root * 2.8 / np.sqrt(size)
    burn = _TUNING_BLOCKS * _BLOCK
    chain = np.empty((burn + count, size))
    accepted = np.zeros(burn + count, bool)
    walk = _Walk(target, rng)
    i = 0
    while i < len(chain):
        if i <= burn and i and i % _BLOCK == 0:
            gap = accepted[i - _BLOCK : i].mean() - _TARGET
            step = step * np.exp(3 * gap / np.sqrt(i / _BLOCK))
            if i == burn // 2 and len(np.unique(chain[:i, 0])) > 10 * size:
                spread = np.linalg.cholesky(np.atleast_2d(np.cov(chain[:i].T)))
                step = spread * (1.2 + 2.6 / size) / size**0.25
        stop = (i // _BLOCK + 1) * _BLOCK if i < burn else len(chain)
        taken = walk.steps(step, chain[i:stop], accepted[i:stop])
        advance(taken * (i >= burn))
        i += taken
    return chain[burn:], float(accepted[burn:].mean())


def _proposed(
    target: _Target, centre: Array, root: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Student's draws of logits, and the log of the target's density over theirs."""
    steps = rng.standard_normal((count, len(centre)))
    steps /= np.sqrt(rng.chisquare(_TAILS, (count, 1)) / _TAILS)
    points = centre + steps @ root.T
    tails = (_TAILS + len(centre)) / 2 * np.log1p((steps**2).sum(axis=1) / _TAILS)
    jacobian = np.sum(log_expit(points) + log_expit(-points), axis=1)
    return points, target(target.from_logits(points)) + jacobian + tails


def _independence(
    target: _Target, count: int, rng: np.random.Generator, advance: Advance
) -> tuple[Array, float]:
    """Tierney's (1994) independence chain, and its acceptance rate.

    The proposal has the posterior's mean and covariance, by rounds of importance sampling.
    It is on the logits, where a posterior that piles up at a bound is closer to normal.
    """
    width = target.high - target.low
    place = np.clip((target.mode - target.low) / width, 0.02, 0.98)
    centre = logit(place)
    root = 1.5 * target.root / (width * place * (1 - place))[:, None]
    root /= np.maximum(np.linalg.norm(root, axis=1, keepdims=True) / 2, 1)
    for _ in range(3):
        points, logs = _proposed(target, centre, root, _TRIALS, rng)
        weights = softmax(logs)
        # The fewer draws hold the weight, the more of the last proposal stays.
        share = 1 / (1 + len(centre) * (weights @ weights))
        centre = share * weights @ points + (1 - share) * centre
        gaps = points - centre
        root = np.linalg.cholesky(
            share * (gaps.T * weights) @ gaps + (1 - share) * root @ root.T
        )
    batches = [_proposed(target, centre, root, _TRIALS, rng)]
    for start in range(0, count, _BATCH):
        batches.append(_proposed(target, centre, root, min(_BATCH, count - start), rng))
        advance(len(batches[-1][1]))
    points, logs = (np.concatenate(part) for part in zip(*batches))
    held = [rng.choice(_TRIALS, p=softmax(logs[:_TRIALS]))]
    for i, fall in enumerate(rng.exponential(size=count), _TRIALS):
        held.append(i if logs[i] - logs[held[-1]] > -fall else held[-1])
    return target.from_logits(points[held[1:]]), float(np.mean(np.diff(held) != 0))


def _by_state(
    design: Design,
    posterior: HyperPosterior,
    values: Array,
    rng: np.random.Generator,
    advance: Advance,
) -> list[tuple[Array, Array]]:
    """Coefficients and sigma, with a decomposition for each state of the chain."""
    starts = np.flatnonzero(np.append(True, (values[1:] != values[:-1]).any(axis=1)))
    parts = []
    for start, repeats in zip(starts, np.diff(starts, append=len(values)).tolist()):
        given = ConjugatePosterior(design, posterior.candidate(values[start]))
        parts.append(given.draw(repeats, rng))
        advance(repeats)
    return parts


def _at_once(
    design: Design,
    posterior: HyperPosterior,
    values: Array,
    rng: np.random.Generator,
    advance: Advance,
) -> list[tuple[Array, Array]]:
    """The same given, from the one decomposition that fixed scales need."""
    parts = []
    for start in range(0, len(values), _BATCH):
        tightness, mu, delta = values[start : start + _BATCH, :3].T
        given = posterior.evidence.given(tightness, mu, delta)
        dof = posterior.rows.dof(given.weights[0]) + posterior.rows.rows
        roots = inverse_wishart_roots(given.scale, dof, len(mu), rng)
        parts.append((given.coefficients(roots, rng), roots @ roots.mT))
        advance(len(mu))
    return parts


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
) -> PosteriorDraws:
    """Draw the hyperparameters, then (B, Sigma) given each draw of them."""
    posterior, mode = procedure.posterior(design.free)
    at_mode = posterior.candidate(posterior.full(mode))
    if sampler == "mode" or not mode.size:
        return conjugate_draws(design, at_mode, count, rng)
    is_walk = sampler == "metropolis"
    with progress_bar(count, "Metropolis", progress) as advance:
        run = _metropolis if is_walk else _independence
        chain, acceptance = run(_Target(posterior, mode), count, rng, advance)
    values = posterior.full(chain)
    names = [*posterior.names[:4], *(f"scale{j}" for j in range(design.neqs))]
    hyper = {name: v for name, v, free in zip(names, values.T, posterior.free) if free}
    sizes = {name: effective_size(np.log(draws)) for name, draws in hyper.items()}
    if count >= 500 and min(sizes.values()) < 50:
        other = "use sampler='independence', " * is_walk
        warn(
            f"The {count} draws are worth only {min(sizes.values()):.0f} independent "
            f"ones. Take more draws, {other}or fix some hyperparameters through hyper.",
            SamplingWarning,
        )
    diagnostics = Diagnostics(acceptance_rate=acceptance, effective_sample_size=sizes)
    if is_too_large(design, count):
        return SeededConjugate.of(design, at_mode, values, rng, hyper, diagnostics)
    is_plain = posterior.has_fixed_scales and design.sample.zeros is None
    with progress_bar(count, "Posterior draws", progress) as advance:
        # A seed gives the random walk the draws that it has always given.
        draw = _at_once if is_plain and not is_walk else _by_state
        parts = draw(design, posterior, values, rng, advance)
    coefficients, sigma = (np.concatenate(part) for part in zip(*parts))
    equation = at_mode.restore(design, coefficients)
    return Draws(equation, sigma, int(rng.integers(2**63)), hyper, diagnostics)
