"""Least squares under linear restrictions (Hansen, 2016, section 4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array, independent_columns
from ..core.records import stored_as
from ..core.regression import Equation, Regression
from .candidate import Candidate, Gain, pair_selectors


@stored_as("restricted")
@dataclass(frozen=True, eq=False)
class Restricted(Candidate):
    """Minimises the sum of squares over all equations, given R'theta = a.

    ``matrix`` holds the columns of R, each shaped like the slopes, and they are
    linearly independent.
    """

    name: str
    lags: int
    matrix: Array
    values: Array

    @property
    def label(self) -> str:
        """A short name for tables."""
        return self.name

    def _whitened(self, regression: Regression) -> tuple[Array, Array, Array]:
        """R where the loss is Euclidean, a basis of it, and the way back to slopes."""
        width = self.matrix.shape[-1]
        back = np.linalg.inv(regression.root[:width, :width])
        normals = (self.matrix @ back).reshape(len(self.values), -1).T
        return normals, independent_columns(normals)[0], back

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Project the least-squares estimate on the restrictions."""
        regression = design.regression(horizon)
        normals, basis, back = self._whitened(regression)
        free = regression.rotated[: len(back)].T
        excess = normals.T @ free.ravel() - self.values
        step = basis @ np.linalg.solve(normals.T @ basis, excess)
        return regression.equation((free - step.reshape(free.shape)) @ back.T)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """One term per pair of equations."""
        regression = design.regression(horizon)
        neqs, width = self.matrix.shape[1:]
        cure = "Use exclusion masks, or fewer series or lags."
        check_size("General restrictions", neqs * width, neqs * width, cure=cure)
        _, basis, back = self._whitened(regression)
        projection = np.eye(len(basis)) - basis @ basis.T
        blocks = projection.reshape(neqs, width, neqs, width).transpose(0, 2, 3, 1)
        right = back @ blocks.reshape(-1, width, width) @ back.T
        return Gain.of_slopes(regression, pair_selectors(neqs), right)
