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
from ..estimators.shrinkage import ShrinkagePath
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
        irf = risk.loss.criterion == "irfc"
        self.norm = risk.impact if irf else self.regression.root.T
        self.columns = len(self.norm)
        self._scaled = self.norm * np.sqrt(self.regression.rows)
        self._benchmark = self.regression.ols[:, : self.columns]

    @property
    def offset(self) -> float:
        """The part that no candidate changes: the benchmark's fit, in PC alone."""
        if self.risk.loss.criterion != "pc":
            return 0.0
        return float(np.sum((self.regression.residual_root @ self.risk.root.T) ** 2))

    def features(self, psi: Array) -> Array:
        """Rows whose squared norms are T_h tr(W D B D'), for a stack of Psi."""
        gaps = psi[..., : self.columns] - self._benchmark
        scaled = (gaps.reshape(-1, self.columns) @ self._scaled).reshape(
            *psi.shape[:2], -1
        )
        return (self.risk.root @ scaled).reshape(len(psi), -1)

    def path_features(self, path: ShrinkagePath, number: int, weights: Array) -> Array:
        """``features`` of a path's direct estimates, which are linear in its weights."""
        used = min(path.width, self.columns)
        gap = (
            self.regression.pad(path.mean[number])[:, : self.columns] - self._benchmark
        )
        left = (self.risk.root @ path.surprise[number]).T
        right = path.basis[number, :used].T @ self._scaled[:used]
        steps = (left[:, :, None] * right[:, None, :]).reshape(path.width, -1)
        return weights @ steps + (self.risk.root @ gap @ self._scaled).ravel()

    def kernel(self, direct: bool, products: Array | None = None) -> Array:
        """The matrix A in pen = tr(Q A).

        With c[i, j] = tr(W Phi_i Sigma Phi_j') for i, j < h, and Gamma_d = F^d Gamma::

            iterated:  A = sum_ij c[i, j] F^(h-1-j) B F^(h-1-i)'
            direct:    A = B Gamma^-1 sum_ij c[i, j] Gamma_(i-j)

        Examples
        --------
        For PC and an AR(1) at h = 2, least squares' penalty A / Gamma is 4 rho^2 if
        iterated, and 1 + 3 rho^2 if direct. This sample has rho = 0.5:

        >>> from statsmodels_varshrink.core.design import Sample
        >>> y = np.array([[1.0], [1], [0], [0], [0]])
        >>> design = Design(Sample(y, np.empty((5, 0)), "n", ("y",)), 1)
        >>> at = HorizonRisk(Risk(design, Loss("pc"), 2), 2)
        >>> gamma = at.regression.root.item() ** 2
        >>> [round(at.kernel(direct).item() / gamma, 6) for direct in (False, True)]
        [1.0, 1.75]
        """
        h = self.horizon
        powers = self.risk.powers[: self.horizon]
        c = (self.risk.products if products is None else products)[:h, :h]
        if not direct:
            paths = powers[::-1, :, : self.columns] @ self.norm
            mixed = (c @ paths.reshape(h, -1)).reshape(paths.shape)
            return np.tensordot(paths, mixed, axes=((0, 2), (0, 2)))
        # Whitened by the root of Gamma, the autocovariances are powers of one matrix.
        root = self.regression.root
        inverse = self.regression.root_inverse
        gaps = np.subtract.outer(np.arange(h), np.arange(h))
        sums = np.bincount(np.abs(gaps).ravel(), c.ravel()) / 2
        lagged = inverse.T @ (sums @ powers.reshape(h, -1)).reshape(root.shape) @ root.T
        kernel = np.zeros_like(root)
        kernel[: self.columns] = self.norm @ (
            self.norm.T @ inverse[: self.columns] @ (lagged + lagged.T) @ root
        )
        return kernel

    def penalty(self, gain: Gain, direct: bool, weights: Array, width: int) -> float:
        """Pen of any estimator with ``width`` slopes, weighted by variable in a mix."""
        total = 0.0
        for left, right in zip(gain.left, gain.right[:, -width:, -width:]):
            kernel = self.kernel(direct, self.risk.weighted_products(left, weights))
            total += np.sum(right.T * kernel[:width, :width])
        return float(total)


def fit_risk(design: Design, fit: Fit, loss: Loss, horizon: int) -> Array:
    """The criterion of a fit at horizons 1 to ``horizon``, its tuning held fixed."""
    loss.check(design, horizon)
    risk = Risk(design, loss, horizon)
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
        values[h - 1] = np.sum(at.features(psi[None]) ** 2) + 2 * penalty + at.offset
    return values
