"""PC, PC* and IRFC (González-Casasús and Schorfheide, 2025, Definitions 1 to 3).

Each is ||features||^2 + 2 pen + offset, where the features measure the distance from
the unshrunk direct regression and pen = tr(Q A) is the trace of (A.19).
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from ..core import dynamics
from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array, square_root, whitener
from ..core.records import stored_as
from ..estimators.candidate import Gain
from ..estimators.mixture import Fit
from ..inputs import arguments
from ..inputs.aliases import ByVariable, Impact

NAMES = {
    "pc": "PC",
    "pc_star": "PC*",
    "irfc": "IRFC",
    "mdd": "MDD",
    "cv": "cross-validation",
}


@stored_as("loss")
@dataclass(frozen=True, eq=False)
class Loss:
    """A criterion with its W, and its Xi as a matrix or as Cholesky columns."""

    criterion: str
    weights: Array | None = None
    impact: Array | None = None

    @classmethod
    def read(
        cls,
        criterion: str,
        labels: Sequence[Hashable],
        loss_weights: ByVariable | None,
        impact: Impact = None,
    ) -> Loss:
        """Check a user's ``loss_weights`` and ``impact``."""
        weights = arguments.loss_weights(loss_weights, labels)
        return cls(criterion, weights, arguments.impact(impact, labels))

    def shocks(self, sigma: Array) -> Array:
        """Xi."""
        if self.impact is not None and self.impact.ndim == 2:
            return self.impact
        return np.linalg.cholesky(sigma)[
            :, slice(None) if self.impact is None else self.impact
        ]

    def check(self, design: Design, horizon: int) -> None:
        """Refuse a design that has no benchmark at this horizon."""
        name = NAMES[self.criterion]
        design.require_rows(
            horizon, ols=f"{name}, which needs a least-squares benchmark"
        )
        cure = "Use a shorter horizon, or fewer series."
        check_size(name, horizon, max(horizon, design.width**2), cure=cure)


class Risk:
    """The parts of a criterion that all horizons share."""

    def __init__(self, design: Design, loss: Loss, horizon: int):
        self.design = design
        self.loss = loss
        self.slopes = design.regression().ols
        self.impact = loss.shocks(design.sigma)
        self.cholesky = np.linalg.cholesky(design.sigma)
        self.root = (
            whitener(design.sigma)
            if loss.weights is None
            else square_root(loss.weights)
        )
        self.ma = dynamics.ma_matrices(self.slopes, horizon - 1)
        self.powers = dynamics.states(self.slopes, np.eye(design.width), horizon)
        self.is_irf = loss.criterion == "irfc"
        self.columns = design.neqs if self.is_irf else design.width
        self.products = self.weighted_products(np.eye(design.neqs), np.ones(1))

    def weighted_products(self, left: Array, weights: Array) -> Array:
        """c[i, j] = tr(W diag(weights) Phi_i left Sigma Phi_j')."""
        first = (self.root * weights) @ self.ma @ (left @ self.cholesky)
        second = self.root @ self.ma @ self.cholesky
        return first.reshape(len(first), -1) @ second.reshape(len(second), -1).T


class HorizonRisk:
    """The criterion at one horizon. ``norm`` is a root of B, less its zero rows."""

    def __init__(self, risk: Risk, horizon: int):
        self.risk = risk
        self.horizon = horizon
        self.regression = risk.design.free.regression(horizon)
        self.norm = risk.impact if risk.is_irf else self.regression.root.T
        self.columns = risk.columns
        self.benchmark = self.regression.ols[:, : self.columns]

    @property
    def offset(self) -> float:
        """The part that no candidate changes: the benchmark's fit, in PC alone."""
        if self.risk.loss.criterion != "pc":
            return 0.0
        return float(np.sum((self.regression.residual_root @ self.risk.root.T) ** 2))

    def features(self, psi: Array) -> Array:
        """A row whose squared norm is T_h tr(W D B D'), with D the gap to the benchmark."""
        gap = psi[:, : self.columns] - self.benchmark
        return (self.risk.root @ gap @ self.norm).ravel() * np.sqrt(
            self.regression.rows
        )

    def penalty(self, gain: Gain, direct: bool, weights: Array, width: int) -> float:
        """Pen of any estimator with ``width`` slopes, weighted by variable in a mix."""
        total = 0.0
        for left, right in zip(gain.left, gain.right[:, -width:, -width:]):
            kernel = kernels(
                [self], direct, self.risk.weighted_products(left, weights)
            )[0]
            total += np.sum(right.T * kernel[:width, :width])
        return float(total)


def kernels(risks: Sequence[HorizonRisk], direct: bool, products: Array) -> Array:
    """The matrix A in pen = tr(Q A), at each of some rising horizons.

    With the products c[i, j] = tr(W Phi_i Sigma Phi_j') for i, j < h, and
    Gamma_d = F^d Gamma::

        iterated:  A = sum_ij c[i, j] F^(h-1-j) B F^(h-1-i)'
        direct:    A = B Gamma^-1 sum_ij c[i, j] Gamma_(i-j)

    Examples
    --------
    For PC and an AR(1) at h = 2, least squares' penalty A / Gamma is 4 rho^2 if
    iterated, and 1 + 3 rho^2 if direct. This sample has rho = 0.5:

    >>> from statsmodels_varshrink.core.design import Sample
    >>> y = np.array([[1.0], [1], [0], [0], [0]])
    >>> risk = Risk(Design(Sample(y, np.empty((5, 0)), "n", ("y",)), 1), Loss("pc"), 2)
    >>> at = HorizonRisk(risk, 2)
    >>> both = [kernels([at], direct, risk.products).item() for direct in (False, True)]
    >>> (both / at.regression.root[0] ** 2).round(6).tolist()
    [1.0, 1.75]
    """
    risk = risks[0].risk
    last = risks[-1].horizon
    width = risk.design.width
    found = np.zeros((len(risks), width, width))
    if not direct:
        paths = None
        for kernel, at in zip(found, risks):
            h = at.horizon
            if paths is None or not risk.is_irf:
                paths = at.norm.T @ risk.powers[:last, :, : risk.columns].mT
            mixed = products[h - 1 :: -1, h - 1 :: -1] @ paths[:h].reshape(h, -1)
            np.matmul(
                paths[:h].reshape(-1, width).T, mixed.reshape(-1, width), out=kernel
            )
        return found
    # Row h - 1 of this holds the sums of c[i, i - d] over i < h.
    later, lags = np.tril_indices(last)
    sums = np.zeros((last, last))
    sums[later, lags] = (products + products.T)[later, later - lags] / (
        2 + 2 * (lags == 0)
    )
    sums = sums.cumsum(axis=0)[[at.horizon - 1 for at in risks]]
    lagged = (sums @ risk.powers[:last].reshape(last, -1)).reshape(found.shape)
    # Whitened by the root of Gamma, the autocovariances are powers of one matrix.
    root = np.array([at.regression.root for at in risks])
    inverse = np.array([at.regression.root_inverse for at in risks])
    norm = np.array([at.norm for at in risks])
    white = norm.mT @ inverse[:, : risk.columns]
    both = white @ inverse.mT @ lagged @ root.mT + white @ root @ lagged.mT @ inverse
    found[:, : risk.columns] = norm @ (both @ root)
    return found


def fit_risk(
    design: Design, fit: Fit, loss: Loss, horizon: int, benchmark: Design | None = None
) -> Array:
    """The criterion of a fit at horizons 1 to ``horizon``, its tuning held fixed.

    Another ``benchmark`` has the same rows, and other zeros on lags.
    """
    loss.check(design, horizon)
    risk = Risk(benchmark or design, loss, horizon)
    values = np.empty(horizon)
    fit = fit.within(design)
    members = fit.members
    paths = [
        repeat(m.equation.slopes)
        if fit.is_direct(m)
        else dynamics.iterate(m.equation.slopes)
        for m in members
    ]
    for h in range(1, horizon + 1):
        at = HorizonRisk(risk, h)
        psi = np.zeros_like(risk.slopes)
        penalty = 0.0
        for member, path in zip(members, paths):
            candidate = fit.candidates[member.position]
            weight = fit.weight(member, h)[-1]
            psi += weight * next(path)
            if weight.any() and candidate.lags:
                gain = candidate.gain(design, h)
                width = design.neqs * candidate.lags
                penalty += at.penalty(gain, candidate.direct, weight[:, 0], width)
        values[h - 1] = np.sum(at.features(psi) ** 2) + 2 * penalty + at.offset
    return values
