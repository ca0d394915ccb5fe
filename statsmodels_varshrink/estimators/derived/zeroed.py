"""Any candidate, given that some of its slopes are zero."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.design import Design
from ...core.linalg import Array, diagonal
from ...core.records import stored_as
from ...core.regression import Equation
from ...core.zeros import Holding
from ..candidate import Candidate, Gain
from .longer import Longer


def with_zeros(candidate: Candidate, design: Design) -> Candidate:
    """The candidate that holds the design's zeros, if it has any."""
    zeros = design.sample.zeros
    if zeros is None or candidate.holds(zeros):
        return candidate
    if isinstance(candidate, Longer):
        return replace(candidate, inner=with_zeros(candidate.inner, design))
    return Zeroed(candidate.lags, candidate, candidate.direct)


@stored_as("zeroed")
@dataclass(frozen=True, eq=False)
class Zeroed(Candidate):
    """``inner`` with its excluded coefficients held at zero, and the others fitted again.

    Where all equations share one penalty, they are weighed by their errors' covariance, as
    in maximum likelihood. Otherwise, and in a projection, each is fitted alone.
    """

    lags: int
    inner: Candidate
    direct: bool = False

    @property
    def batched(self) -> bool:
        """Only least squares takes a design with bootstrap dimensions."""
        return self.is_ols and self.inner.batched

    @property
    def label(self) -> str:
        """A short name for tables."""
        return self.inner.label

    @property
    def is_ols(self) -> bool:
        """Whether it is least squares, but for the zeros."""
        return self.inner.is_ols

    @property
    def is_univariate(self) -> bool:
        """As ``inner`` is."""
        return self.inner.is_univariate

    @property
    def level(self) -> float:
        """The penalty."""
        return self.inner.level

    @property
    def unrestricted(self) -> Candidate:
        """``inner``."""
        return self.inner

    def holds(self, zeros: object) -> bool:
        """True."""
        return True

    def _free(self, design: Design, horizon: int) -> Equation:
        key = self.inner, "equation", horizon
        return design.free.memo(key, lambda: self.inner.estimate(design.free, horizon))

    def _parts(self, design: Design, horizon: int) -> tuple[Gain, Holding]:
        """The gain without the zeros, and the map that puts them on."""

        def compute() -> tuple[Gain, Holding]:
            gain = self.inner.gain(design.free, horizon)
            rank = gain.right.shape[-1] - design.neqs * self.lags
            mask = np.pad(design.zeros(self.lags), ((0, 0), (rank, 0)))
            inverses = gain.right
            by_equation = (
                len(gain.left) == 1
                or np.array_equal(diagonal(gain.left), np.eye(design.neqs))
                and gain.left.sum() == design.neqs
            )
            if not by_equation:
                sigmas = gain.left @ self.inner.weighting(design.neqs)
                return gain, Holding.general(mask, sigmas, inverses)
            if len(inverses) > 1 or (self.direct and horizon > 1):
                return gain, Holding.by_equation(mask, inverses)
            equation = self.estimate(design) if self.is_ols else self._free(design, 1)
            errors = design.regression().residuals(equation)
            return gain, Holding.jointly(mask, errors.T @ errors, inverses[0])

        return design.memo((self, horizon), compute)

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Fit the regression at this horizon."""
        regression = design.regression(horizon)
        width = design.neqs * self.lags
        if self.is_ols:
            return regression.equation(regression.nested_ols(width))
        free = self._free(design, horizon)
        gain, holding = self._parts(design, horizon)
        mask = design.zeros(self.lags)
        fixed = diagonal(gain.left).T @ diagonal(gain.right) <= 0
        if free.slopes[:, :width][mask & fixed[:, regression.rank :]].any():
            raise ValueError(
                f"The zeros of exclude or exogenous_block contradict {self.label}, which fixes "
                "one of those coefficients at another value. Drop that zero, or use another fit."
            )
        # The map reads only the excluded slopes, so the terms may start from zero.
        before = np.pad(free.slopes[:, :width], ((0, 0), (regression.rank, 0)))
        change = (holding(before) - before) @ regression.to_orthogonal[
            :, : before.shape[1]
        ].T
        terms, slopes = np.hsplit(change, [free.terms.shape[1]])
        slopes = np.where(design.zeros(design.maxlags), 0, free.slopes + slopes)
        return Equation(horizon, slopes, free.terms + terms)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """``inner``'s, through the zeros."""
        gain, holding = self._parts(design, horizon)
        return Gain(*holding.after(gain.left, gain.right))

    def posterior_root(self, design: Design, horizon: int = 1) -> tuple[Array, Array]:
        """``inner``'s, through the zeros."""
        holding = self._parts(design, horizon)[1]
        return holding.after(*self.inner.posterior_root(design.free, horizon))
