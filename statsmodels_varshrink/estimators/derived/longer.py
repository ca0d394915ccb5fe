"""A candidate with more lags than its design, which is fitted on the rows that have them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...core.design import Design
from ...core.linalg import Array
from ...core.records import stored_as
from ...core.regression import Equation
from ...core.zeros import Zeros
from ..candidate import Candidate, Gain
from ..shrinkage import Shrinkage


@stored_as("longer")
@dataclass(frozen=True, eq=False)
class Longer(Candidate):
    """``inner`` on a design of its own lags. Its equation is as wide as those."""

    lags: int
    inner: Candidate

    @property
    def label(self) -> str:
        """A short name for tables."""
        return self.inner.label

    def holds(self, zeros: Zeros) -> bool:
        """As ``inner`` does."""
        return self.inner.holds(zeros)

    def own_design(self, design: Design) -> Design:
        """The design that has its lags."""
        return design.lengthened(self.lags)

    def within(self, design: Design) -> Candidate:
        """Itself if the design has lags enough, and else the nearest that it does have."""
        return self.inner if self.lags <= design.maxlags else Shrinkage(design.maxlags)

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Fit the regression. An exog event before its rows is estimated on the design's."""
        own = self.own_design(design)
        equation = self.inner.estimate(own, horizon)
        later = own.regression()
        lost = design.regression().kept & ~later.kept
        if not lost.any():
            return equation
        unseen = np.eye(len(lost))[:, lost]
        unseen[later.kept] -= np.linalg.lstsq(
            later.terms[:, later.kept], later.terms[:, lost]
        )[0]
        rows = design.widened(equation).regression()
        effects = np.linalg.lstsq(rows.terms @ unseen, rows.residuals(equation))[0]
        return replace(equation, terms=equation.terms + (unseen @ effects).T)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """The gain on its own design."""
        return self.inner.gain(self.own_design(design), horizon)

    def gain_blocks(self, design: Design) -> Iterator[tuple[Array, Array, Array]]:
        """Likewise."""
        return self.inner.gain_blocks(self.own_design(design))

    def degrees_of_freedom(self, design: Design) -> Array:
        """Effective regressors per equation."""
        return self.inner.degrees_of_freedom(self.own_design(design))
