"""What every candidate estimator provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.design import Design
from ..core.linalg import Array, square_root
from ..core.regression import Equation, Regression
from ..core.zeros import Zeros


@dataclass(frozen=True, eq=False)
class Gain:
    """How an estimate responds to the data, as a sum of Kronecker products.

    With C = Y'Z / rows, for the leading columns Z of ``Regression.orthogonal``, a
    change dC moves the coefficients by::

        dB = sum_m left[m] dC right[m]

    Least squares has one term: the identity, and the inverse of Z'Z / rows. Penalties
    that differ by equation have a term for each, whose left factor picks its row.
    Degrees of freedom, standard errors, PC and IRFC all follow from the gain.

    Examples
    --------
    One regressor with Gamma = 1.25 and a ridge penalty of 0.75 has Q = 1 / 2. It counts
    as Q Gamma = 0.625 of a regressor, and the intercept as a whole one:

    >>> x = np.arange(4.0)[:, None]
    >>> regression = Regression(1, np.ones((4, 1)), x, x**2)
    >>> gain = Gain.of_slopes(regression, np.ones((1, 1, 1)), np.full((1, 1, 1), 0.5))
    >>> gain.right.tolist()
    [[[1.0, 0.0], [0.0, 0.5]]]
    >>> round(gain.degrees_of_freedom(regression).item(), 6)
    1.625
    """

    left: Array
    right: Array

    @classmethod
    def of_slopes(cls, regression: Regression, left: Array, right: Array) -> Gain:
        """Add the unpenalised deterministic terms to the gain of the slopes."""
        rank = regression.rank
        size = regression.rank + right.shape[-1]
        full = np.zeros((*right.shape[:-2], size, size))
        full[..., rank:, rank:] = right
        full[..., :rank, :rank] = np.eye(rank) * cls.on_diagonal(left)[:, None, None]
        return cls(left, full)

    @staticmethod
    def on_diagonal(left: Array) -> Array:
        """Marks the terms whose left factors add up to the identity."""
        return np.trace(left, axis1=1, axis2=2) > 0.5

    def degrees_of_freedom(self, regression: Regression) -> Array:
        """Trace of the hat matrix, per equation."""
        rank = regression.rank
        root = regression.root[..., None, :, : self.right.shape[-1] - rank]
        traces = (root @ self.right[..., rank:, rank:] * root).sum(axis=(-2, -1))
        traces += np.trace(self.right[..., :rank, :rank], axis1=-2, axis2=-1)
        return traces @ np.trace(self.left, axis1=1, axis2=2) / self.left.shape[1]


class Candidate(ABC):
    """An estimator with every tuning value fixed.

    Attributes
    ----------
    lags : int
        At most the ``maxlags`` of its ``own_design``.
    direct : bool
        Whether it runs a regression per horizon. Otherwise it iterates one.
    """

    lags: int
    direct: bool = False

    @property
    def batched(self) -> bool:
        """Whether it takes a design with leading bootstrap dimensions."""
        return False

    @property
    @abstractmethod
    def label(self) -> str:
        """A short name for tables."""

    @property
    def is_ols(self) -> bool:
        """Whether this is unpenalised least squares, with no zeros but the model's."""
        return False

    @property
    def is_univariate(self) -> bool:
        """Whether no series can move another, so that its errors say nothing of that."""
        return False

    @property
    def level(self) -> float:
        """The penalty, where one number describes it; otherwise NaN."""
        return np.nan

    @property
    def unrestricted(self) -> Candidate:
        """What it would be without the model's zeros."""
        return self

    def holds(self, zeros: Zeros) -> bool:
        """Whether its estimates have these zeros as it is."""
        return self.is_univariate and not (
            zeros.always.diagonal().any()
            or (zeros.cells[:, 0] == zeros.cells[:, 1]).any()
        )

    def weighting(self, neqs: int) -> Array:
        """The errors' covariance as its loss takes it, if that ties the equations together."""
        return np.eye(neqs)

    def own_design(self, design: Design) -> Design:
        """The design that it is fitted on."""
        return design

    def within(self, design: Design) -> Candidate:
        """What stands for it among the design's own lags."""
        return self

    @abstractmethod
    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Fit the regression at this horizon, padded to the design's lags."""

    @abstractmethod
    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """The estimator's gain, with the second moments of this horizon."""

    def posterior_root(self, design: Design, horizon: int = 1) -> tuple[Array, Array]:
        """Factors like the gain's, which take white noise to the posterior's error."""
        gain = self.gain(design, horizon)
        return gain.left, square_root(gain.right)

    def gain_blocks(self, design: Design) -> Iterator[tuple[Array, Array, Array]]:
        """The one-step gain within equations: a mask of them, regressors, and a matrix."""
        gain = self.gain(design)
        for left, right in zip(gain.left, gain.right):
            if left.trace():
                yield left.diagonal(), np.arange(len(right)), right

    def degrees_of_freedom(self, design: Design) -> Array:
        """Effective regressors per one-step equation."""
        regression = design.regression()
        if self.is_ols:
            return np.array(regression.regressors(design.neqs * self.lags))
        return self.gain(design).degrees_of_freedom(regression)


def equation_selectors(neqs: int, groups: int) -> Array:
    """Left factors of a gain: the identity, or one selector for each equation."""
    identity = np.eye(neqs)
    return (
        identity[None] if groups == 1 else identity[:, :, None] * identity[:, None, :]
    )


def pair_selectors(neqs: int) -> Array:
    """Left factors of a gain in which every equation bears on every other."""
    return np.eye(neqs * neqs).reshape(-1, neqs, neqs)
