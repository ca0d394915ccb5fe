"""The features and penalties of ``risk``, for whole shrinkage paths and runs of horizons."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...core import dynamics
from ...core.linalg import Array, whitener
from ...estimators.shrinkage import ShrinkagePath
from ..risk import HorizonRisk, Risk, kernels


class Iteration:
    """A stack of one-step estimates, iterated in units in which the errors are white."""

    def __init__(self, risk: Risk, slopes: Array):
        self.risk = risk
        neqs, width = slopes.shape[1:]
        self._reached = 0
        self._powers = dynamics.iterate(slopes)
        if risk.is_irf:
            white = whitener(risk.design.sigma)
            lagged = slopes.reshape(-1, neqs) @ risk.cholesky
            self._slopes = white @ lagged.reshape(slopes.shape)
            self._state = np.eye(width, neqs) @ white @ risk.impact

    def weighted(self, horizons: range, norms: Array) -> Array:
        """W^1/2 Psi(h) B^1/2, by horizon and estimate. Calls must ask for later horizons."""
        risk = self.risk
        skipped = horizons[0] - 1 - self._reached
        steps = skipped + len(horizons)
        self._reached = horizons[-1]
        if not risk.is_irf:
            psi = np.array(list(islice(self._powers, skipped, steps)))
            width = psi.shape[-1]
            scaled = psi.reshape(len(psi), -1, width) @ norms[:, :width]
            return risk.root @ scaled.reshape(*psi.shape[:-1], -1)
        found, state = dynamics.continued(self._slopes, self._state, steps)
        self._state = state.copy()  # A view would keep all the steps in memory.
        found = found[:, skipped:].swapaxes(0, 1)
        return found if risk.loss.weights is None else risk.root @ risk.cholesky @ found


class Scores:
    """Some paths at the horizons of their regressions. Results are by horizon and candidate."""

    def __init__(
        self, risk: Risk, horizons: range, paths: list[ShrinkagePath], penalties: Array
    ):
        self.risk = risk
        self.horizons = horizons
        self.paths = paths
        self._at = [HorizonRisk(risk, h) for h in horizons]
        self._weights = [path.weights(penalties) for path in paths]
        self._norms = np.array([at.norm for at in self._at])
        self._sizes = np.sqrt([at.regression.rows for at in self._at])[:, None, None]
        benchmarks = np.array([at.benchmark for at in self._at])
        self._targets = risk.root @ benchmarks @ self._norms
        self.offsets = np.array([at.offset for at in self._at])

    def penalties(self, direct: bool) -> Array:
        """Pen of the direct or of the iterated estimators."""
        found = kernels(self._at, direct, self.risk.products)
        if direct and self.horizons[0] == 1:
            found[:1] = kernels(self._at[:1], False, self.risk.products)
        return np.hstack(
            [
                (weights @ path.diagonals(found)[..., None])[..., 0]
                for path, weights in zip(self.paths, self._weights)
            ]
        )

    def features(
        self, kinds: list[bool], iterations: list[Iteration]
    ) -> Iterator[Array]:
        """Each path's features, for each kind: direct or not."""
        one_step = []
        for direct in kinds:
            for number, iteration in enumerate(iterations):
                found = self._direct(number) if direct else self._iterated(iteration)
                if self.horizons[0] == 1:
                    # There the two kinds are one, to the last digit.
                    one_step.append(found[0].copy())
                    found[0] = one_step[number]
                yield found

    def _iterated(self, iteration: Iteration) -> Array:
        # An explosive candidate may overflow, which rules it out.
        with np.errstate(over="ignore", invalid="ignore"):
            psi = iteration.weighted(self.horizons, self._norms)
            found = np.array(psi, order="C").reshape(*psi.shape[:2], -1)
            found -= self._targets.reshape(len(found), 1, -1)
            found *= self._sizes
        return found

    def _direct(self, number: int) -> Array:
        """Direct estimates are linear in their path's weights."""
        path = self.paths[number]
        used = min(path.width, self.risk.columns)
        norms = self._norms[:, :used]
        left = (self.risk.root @ path.surprise).mT
        right = path.basis[:, :used].mT @ norms * self._sizes
        steps = np.einsum("hji,hjk->hjik", left, right).reshape(*left.shape[:2], -1)
        found = self._weights[number] @ steps
        gap = self.risk.root @ path.mean[..., :used] @ norms - self._targets
        found += (gap * self._sizes).reshape(len(gap), 1, -1)
        return found
