"""Posteriors too large to store, whose coefficients are drawn when they are needed.

Each draw has its own random stream. So it is the same whichever others are made with it.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..core.design import Design
from ..core.limits import MAX_DRAWN, check_size, slices
from ..core.linalg import Array
from ..core.records import stored_as
from ..estimators.hierarchical import Conjugate, Evidence, Updated
from ..exceptions import SamplingWarning, warn
from ..identification.scheme import KnownVAR
from .linearization import IteratedErrors
from .posterior import (
    ConjugatePosterior,
    Diagnostics,
    Draws,
    PosteriorDraws,
    draws_at,
    inverse_wishart_roots,
    is_too_large,
    normal_vars,
)


class _Streams:
    """Random numbers for some draws, which share the first axis of each shape equally."""

    def __init__(self, seed: int, numbers: Array):
        self._each = [np.random.default_rng([seed, 2, n]) for n in numbers.tolist()]

    def standard_normal(self, size: tuple[int, ...]) -> Array:
        normals = np.empty(size)
        for rng, own in zip(self._each, normals.reshape(len(self._each), -1)):
            rng.standard_normal(out=own)
        return normals

    def chisquare(self, df: Array, size: tuple[int, ...]) -> Array:
        return np.array([rng.chisquare(df, size[1:]) for rng in self._each])


class _Seeded(PosteriorDraws):
    """Draws on a design that follow from ``seed``."""

    def __init__(self, design: Design, count: int, seed: int):
        self.design = design
        self.seed = seed
        self.hyper = {}
        self.diagnostics = Diagnostics()
        self._count = count
        self._last: tuple[object, Array] | None = None

    @property
    def count(self) -> int:
        """The number of draws."""
        return self._count

    @property
    def shape(self) -> tuple[int, int]:
        """The equations of a draw, and the coefficients of each."""
        return self.design.neqs, self.design.width + self.design.sample.terms.shape[1]

    def forecasts(self, state: Array, terms: Array, scale: Array, dof: float) -> Array:
        """One path per draw. The last answer is kept, since a scenario asks for it twice."""
        key = [(x.shape, x.tobytes()) for x in (state, terms, scale)], dof
        last = self._last
        if last is None or last[0] != key:
            last = self._last = key, super().forecasts(state, terms, scale, dof)
        return last[1].copy()

    @abstractmethod
    def _drawn(self, numbers: Array) -> KnownVAR:
        """The draws of these numbers, of which there is at least one."""

    def at(self, picks: Array | slice) -> KnownVAR:
        """Some of the draws."""
        numbers, places = np.unique(np.arange(self.count)[picks], return_inverse=True)
        drawn = self._drawn(numbers if len(numbers) else np.array([0]))
        if np.array_equal(places, np.arange(len(drawn.sigma))):
            return drawn
        return Draws(drawn.equation, drawn.sigma, self.seed).at(places)

    def _sigma_at(self, numbers: Array) -> Array:
        return self.at(numbers).sigma

    @cached_property
    def _sigmas(self) -> Array:
        shape = self.count, self.design.neqs, self.design.neqs
        cure = "Fit with fewer draws."
        check_size("The draws of sigma", *shape, cure=cure, limit=MAX_DRAWN)
        sigmas = np.empty(shape)
        for chunk in slices(self.count, self.size):
            sigmas[chunk] = self._sigma_at(np.arange(chunk.start, chunk.stop))
        return sigmas

    def sigmas(self, picks: Array | slice) -> Array:
        """Some draws of sigma. All are kept, since sign restrictions try each many times."""
        return self._sigmas[picks]


class SeededNormal(_Seeded):
    """The draws of ``normal_vars``."""

    def __init__(self, errors: IteratedErrors, count: int, seed: int):
        super().__init__(errors.design, count, seed)
        self._errors = errors

    def _drawn(self, numbers: Array) -> KnownVAR:
        return normal_vars(self._errors, len(numbers), _Streams(self.seed, numbers))


@stored_as("draw_seeds")
@dataclass(frozen=True, eq=False)
class DrawSeeds:
    """What a conjugate BVAR's draws follow from, with the data.

    Attributes
    ----------
    values : ndarray
        Each draw's (lambda, mu, delta, decay, psi_1, ..., psi_K).
    checksum : ndarray
        Sums of the first and last draws' numbers, as they were when it was fitted.
    """

    candidate: Conjugate
    values: Array
    seed: int
    checksum: Array
    hyper: dict[str, Array] = field(default_factory=dict)
    diagnostics: Diagnostics = field(default_factory=Diagnostics)

    def matches(self, lags: int, neqs: int) -> bool:
        """Whether it could belong to such a fit, as a damaged file's may not."""
        values = self.values
        return (
            values.shape[1:] == (4 + neqs,)
            and len(values) > 1
            and bool((values[:, :3] > 0).all() and (values[:, 4:] > 0).all())
            and bool(np.isfinite(values[:, 3:]).all())
            and self.checksum.shape == (2, 2)
            and isinstance(self.seed, int)
            and self.seed >= 0
            and self.candidate.lags == lags
            and self.candidate.persistence.shape == (neqs,)
        )

    def on(self, design: Design) -> SeededConjugate:
        """The draws; with a warning if they are not those that were saved."""
        draws = SeededConjugate(design, self)
        if not np.allclose(draws.checksum(), self.checksum, rtol=1e-6, atol=0):
            warn(
                "This file keeps a seed in place of its posterior draws, and here that seed "
                "gives other draws, as it may under another NumPy or BLAS. They are from the "
                "same posterior, so bands differ from the saved fit's by sampling noise alone.",
                SamplingWarning,
            )
        return draws


class SeededConjugate(_Seeded):
    """A conjugate BVAR's draws, each given its own hyperparameters."""

    def __init__(self, design: Design, seeds: DrawSeeds):
        super().__init__(design, len(seeds.values), seeds.seed)
        self.seeds = seeds
        self.hyper = seeds.hyper
        self.diagnostics = seeds.diagnostics
        varies = (seeds.values != seeds.values[0]).any(axis=0)
        # With fixed scales, one decomposition serves all the chain's states.
        self._at_once = varies.any() and not varies[3:].any() and design.free is design
        self._state: tuple[bytes, ConjugatePosterior] | None = None

    @classmethod
    def of(
        cls,
        design: Design,
        candidate: Conjugate,
        values: Array,
        rng: np.random.Generator,
        hyper: dict[str, Array],
        diagnostics: Diagnostics,
    ) -> SeededConjugate:
        """New draws, one for each row of ``values``."""
        seed = int(rng.integers(2**63))
        seeds = DrawSeeds(candidate, values, seed, np.empty(0), hyper, diagnostics)
        draws = cls(design, seeds)
        draws.seeds = replace(seeds, checksum=draws.checksum())
        return draws

    @classmethod
    def fixed(
        cls, design: Design, candidate: Conjugate, count: int, rng: np.random.Generator
    ) -> SeededConjugate:
        """New draws, all at the candidate's hyperparameters."""
        first = [candidate.tightness, candidate.mu, candidate.delta, candidate.decay]
        values = np.tile([*first, *candidate.psi], (count, 1))
        return cls.of(design, candidate, values, rng, {}, Diagnostics())

    def checksum(self) -> Array:
        """For the first and last draws, the sums of absolute slopes and covariances, unit-free."""
        equation, sigma, _ = self.at(np.array([0, self.count - 1]))
        scale = np.sqrt(self.seeds.candidate.psi)
        slopes = equation.slopes * np.resize(scale, self.design.width) / scale[:, None]
        parts = slopes, sigma / np.outer(scale, scale)
        return np.array([np.abs(part).sum(axis=(1, 2)) for part in parts])

    @cached_property
    def _evidence(self) -> Evidence:
        candidate = self.seeds.candidate
        first = self.seeds.values[0]
        return Evidence(candidate.rows(self.design), first[4:], first[3])

    def _posterior(self, values: Array) -> ConjugatePosterior:
        state = self._state
        if state is None or state[0] != values.tobytes():
            tightness, mu, delta, decay = values[:4].tolist()
            mode = self.seeds.candidate
            candidate = Conjugate(
                mode.lags, mode.persistence, values[4:], decay, tightness, mu, delta
            )
            state = values.tobytes(), ConjugatePosterior(self.design, candidate)
            self._state = state
        return state[1]

    def _with_roots(
        self, numbers: Array
    ) -> Iterator[tuple[Updated | ConjugatePosterior, Array, _Streams]]:
        """For each run of these draws: its posterior, the roots of sigma, and its streams."""
        values = self.seeds.values[numbers]
        changes = np.flatnonzero((values[1:] != values[:-1]).any(axis=1)) + 1
        for run in [numbers] if self._at_once else np.split(numbers, changes):
            given: Updated | ConjugatePosterior
            if self._at_once:
                given = self._evidence.given(*values[:, :3].T)
                prior = self._evidence.prior
                wishart = given.scale, prior.dof(given.weights[0]) + prior.rows
            else:
                given = self._posterior(self.seeds.values[run[0]])
                wishart = given.wishart
            streams = _Streams(self.seed, run)
            yield given, inverse_wishart_roots(*wishart, len(run), streams), streams

    def _sigma_at(self, numbers: Array) -> Array:
        return np.concatenate([x @ x.mT for _, x, _ in self._with_roots(numbers)])

    def _drawn(self, numbers: Array) -> KnownVAR:
        parts = [
            (given.coefficients(roots, streams), roots @ roots.mT)
            for given, roots, streams in self._with_roots(numbers)
        ]
        coefficients, sigma = (np.concatenate(part) for part in zip(*parts))
        return KnownVAR(self.seeds.candidate.restore(self.design, coefficients), sigma)


def conjugate_draws(
    design: Design, candidate: Conjugate, count: int, rng: np.random.Generator
) -> PosteriorDraws:
    """Independent draws at fixed hyperparameters: stored, unless they are too large."""
    make = SeededConjugate.fixed if is_too_large(design, count) else draws_at
    return make(design, candidate, count, rng)
