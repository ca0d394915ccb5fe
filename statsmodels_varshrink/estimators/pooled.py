"""One entity's part in a panel's fit, with what the other entities say held as a prior."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.design import Design
from ..core.linalg import Array, diagonal, square_root, triangular_factor
from ..core.records import stored_as
from ..core.regression import Equation
from .candidate import Candidate, Gain, equation_selectors
from .mixture import Fit, Member, single
from .penalized import surprise
from .procedure import Kind, Procedure
from .report import Report


@stored_as("pooled")
@dataclass(frozen=True, eq=False)
class Pooled(Candidate):
    """Ridge towards ``center``, with the penalty ``root' root``, plus a constant ``shift``.

    ``root`` has one matrix for all equations, or one for each. The shift holds any correction
    for bias, and the effect of the entity's rows that its own design lacks.
    """

    lags: int
    center: Array
    root: Array
    shift: Equation

    @classmethod
    def matching(cls, design: Design, equation: Equation, precision: Array) -> Pooled:
        """The one that gives this equation on this design, with this precision of its slopes."""
        regression = design.regression()
        others = precision / regression.rows - regression.root.T @ regression.root
        none = Equation(1, 0 * equation.slopes, 0 * equation.terms)
        plain = cls(design.maxlags, equation.slopes, square_root(others), none)
        found = plain.estimate(design)
        shift = Equation(
            1, equation.slopes - found.slopes, equation.terms - found.terms
        )
        return replace(plain, shift=shift)

    @property
    def label(self) -> str:
        """A short name for tables."""
        return f"Pooled VAR({self.lags})"

    def _inverse(self, design: Design) -> Array:
        width = self.center.shape[1]
        own = np.broadcast_to(design.regression().root[:width, :width], self.root.shape)
        inverse = np.linalg.inv(triangular_factor(np.hstack([own, self.root])))
        return inverse @ inverse.mT

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Fit the one-step regression."""
        regression = design.regression()
        width = self.center.shape[1]
        moments = surprise(regression, self.center).T @ regression.root[:width, :width]
        found = regression.equation(
            self.center + (moments[:, None] @ self._inverse(design))[:, 0]
        )
        slopes = found.slopes + regression.pad(self.shift.slopes)
        return Equation(1, slopes, found.terms + self.shift.terms)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """One term, or one per equation."""
        left = equation_selectors(design.neqs, len(self.root))
        return Gain.of_slopes(design.regression(), left, self._inverse(design))


def correlations(sigma: Array) -> Array:
    """The correlation matrix of a covariance, or of each in a stack."""
    scale = np.sqrt(diagonal(sigma))
    return sigma / scale[..., None] / scale[..., None, :]


def pulled(sigma: Array, target: Array, share: float) -> Array:
    """A covariance whose correlations have gone this share of the way to a target."""
    scale = np.sqrt(np.diag(sigma))
    return sigma + share * (target * np.outer(scale, scale) - sigma)


def mixed(
    design: Design, own: Fit, pooled: Pooled, weight: float, report: Report
) -> Fit:
    """An entity's own fit, with this weight moved to the pooled VAR."""
    weights = np.pad((1 - weight) * own.weights, ((0, 0), (0, 0), (0, 1)))
    weights[..., -1] = weight
    member = Member(len(own.candidates), pooled.estimate(design))
    return replace(
        own,
        candidates=(*own.candidates, pooled),
        weights=weights,
        members=(*own.members, member),
        report=replace(report, notes=(*report.notes, *own.report.notes)),
    )


@stored_as("pooling")
@dataclass(frozen=True, eq=False)
class Pooling(Procedure):
    """The pooled VAR, mixed with any fit of the entity's ``own``. The others are held fixed.

    The residuals' correlations go the share ``pull`` of the way to ``correlation``.
    """

    pooled: Pooled
    report: Report
    correlation: Array
    pull: float = 0.0
    own: Procedure | None = None
    weight: float = 1.0

    @property
    def kind(self) -> Kind:
        """With an own fit, its results are combined ones."""
        return "single" if self.own is None else "combined"

    @property
    def flattens_responses(self) -> bool:
        """As the entity's own fit does."""
        return self.own is not None and self.own.flattens_responses

    @property
    def explosive_root(self) -> float:
        """That of the entity's own fit."""
        return super().explosive_root if self.own is None else self.own.explosive_root

    def check(self, design: Design) -> None:
        """Require rows enough for the own fit."""
        if self.own is not None:
            self.own.check(design)

    def run(self, design: Design) -> Fit:
        """Estimate."""
        return self.around(design, None if self.own is None else self.own.fit(design))

    def rerun(self, design: Design) -> Fit:
        """The same, by the own fit's quicker search."""
        return self.around(
            design, None if self.own is None else self.own.fit(design, True)
        )

    def around(self, design: Design, own: Fit | None) -> Fit:
        """The mix, given the entity's own fit."""
        if own is None:
            fit = single(design, self.pooled, self.report)
        else:
            fit = mixed(design, own, self.pooled, self.weight, self.report)
        return replace(fit, sigma=pulled(fit.sigma, self.correlation, self.pull))
