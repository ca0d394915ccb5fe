"""The focused information criterion (Lohmeyer, Palm, Reuvers and Urbain, 2019)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, NoReturn

import numpy as np

from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array, gaussian_changes
from ..core.records import stored_as
from ..estimators.mixture import Fit, mix
from ..estimators.procedure import Combination
from ..estimators.report import FocusEstimate, Report
from ..estimators.shrinkage import Shrinkage
from ..exceptions import UsageWarning, warn
from .focus import Focus, focus_derivatives, focus_on, focus_value, scheme_of
from .simplex import choose, vertex

Criterion = Literal["trace", "determinant"]
FIC_NAMES = {"trace": "FIC", "determinant": "determinant FIC"}
# A variance below this share of the full model's is taken for zero.
_SINGULAR = 1e-10


class FocusedRisk:
    """Squared bias and variance of a focus, for lag orders ``minlags`` and up.

    Attributes
    ----------
    biases : ndarray
        b_m = sqrt(T) D (theta_m - theta_p), one row per lag order.
    variances : ndarray
        v_m = tr D (P_m x Sigma) D'.
    root : ndarray
        Its outer product is T times the full model's covariance of the focus.

    Examples
    --------
    With the response at horizon 1 as the focus, b_m is sqrt(T) times the gap
    between model m's first coefficient and the full model's:

    >>> from statsmodels_varshrink.core.design import Sample
    >>> y = np.array([[1.0], [3], [2], [5], [3], [4]])
    >>> design = Design(Sample(y, np.empty((6, 0)), "n", ("y",)), 2)
    >>> short, full = (design.regression().nested_ols(p)[0, 0] for p in (1, 2))
    >>> risk = FocusedRisk(design, Focus.irf(horizons=1))
    >>> bool(np.allclose(risk.biases.ravel(), [2 * (short - full), 0]))
    True
    """

    def __init__(self, design: Design, focus: Focus, minlags: int = 1):
        regression = design.regression()
        neqs = design.neqs
        check_size("The error in Sigma", neqs**4, cure="Use fewer series.")
        self.sigma = design.sigma * regression.df_resid / regression.rows
        changes = gaussian_changes(self.sigma)
        jacobian, on_sigma = focus_derivatives(
            focus, regression.ols, self.sigma, changes
        )
        # In orthonormal coordinates a shorter model just drops the last regressors.
        rotated = jacobian @ regression.root_inverse
        kept = (
            np.arange(design.width)
            < neqs * np.arange(minlags, design.maxlags + 1)[:, None]
        )
        effects = np.einsum("lka,ak->al", rotated, regression.rotated)
        self.biases = -np.sqrt(regression.rows) * (~kept @ effects)
        on_slopes = np.linalg.cholesky(self.sigma).T @ rotated
        self.variances = kept @ np.sum(on_slopes**2, axis=(0, 1))
        self.root = np.hstack([on_slopes.reshape(len(on_sigma), -1), on_sigma])
        self._sigma_term = np.sum(on_sigma**2)
        self._orders = range(minlags, design.maxlags + 1)
        self._kept = np.hstack(
            [np.tile(kept, neqs), np.ones((len(kept), len(changes)), dtype=bool)]
        )
        self._scheme = scheme_of(focus)

    def fic(self, criterion: Criterion = "trace") -> Array:
        """Equation (2.12), summed over the quantities; or Remark 4's determinant."""
        if criterion == "determinant":
            return self._determinants()
        correction = 2 * self.variances - self.variances[-1] + self._sigma_term
        return np.sum(self.biases**2, axis=1) + correction

    def _determinants(self) -> Array:
        """Unbiased estimates of the MSE matrices' determinants, to the power 1 / quantities.

        With A model m's covariance, C the full model's, and adj the adjugate::

            det(A + b b') = det A + b' adj(A) b

        That is linear in b b', for which (2.12) puts b b' - (C - A). The determinant of
        (2.12) itself is biased, and an indefinite matrix can make a large bias look best.
        """
        if self._scheme is not None and self._scheme.reads_side_data:
            raise ValueError(
                "criterion='determinant' needs the focus's whole covariance, and FIC has no "
                "term for the error of an external instrument or of regimes. Use 'trace'."
            )
        count, parameters = self.root.shape
        if count > parameters:
            self._refuse_singular(self._orders[-1])
        deviations = np.linalg.norm(self.root, axis=1).clip(1e-300)
        left, singular, white = np.linalg.svd(
            self.root / deviations[:, None], full_matrices=False
        )
        if singular[-1] ** 2 < _SINGULAR:
            self._refuse_singular(self._orders[-1])
        # In units in which C is the identity, A has eigenvalues from 0 to 1.
        shares, axes = np.linalg.eigh([white[:, k] @ white[:, k].T for k in self._kept])
        flat = (shares < _SINGULAR).sum(axis=1) > 1
        if flat.any():
            self._refuse_singular(self._orders[np.flatnonzero(flat)[-1]])
        if count > 2:
            warn(
                f"The focus has {count} quantities. With more than two, a short VAR can nearly "
                "tie them together, and then has a small determinant even if it is far off. A "
                "path of horizons is the usual case. Use criterion='trace'.",
                UsageWarning,
            )
        biases = np.einsum(
            "mi,mij->mj", self.biases / deviations @ left / singular, axes
        )
        squares = biases**2 - (1 - shares)
        # The smallest share may be zero, so it is the one that is not factored out.
        first = shares[:, 0] * (1 + np.sum(squares[:, 1:] / shares[:, 1:], axis=1))
        first += squares[:, 0]
        logs = (
            np.log(shares[:, 1:]).sum(axis=1) + 2 * np.log(singular * deviations).sum()
        )
        return np.sign(first) * np.abs(first) ** (1 / count) * np.exp(logs / count)

    def _refuse_singular(self, lags: int) -> NoReturn:
        more = f"fit_focused with minlags={lags + 1}, " * (lags < self._orders[-1])
        raise ValueError(
            f"The focus has {len(self.root)} quantities, which a VAR({lags}) ties together, so "
            f"its determinant is zero whatever its bias. Use fewer quantities, {more}or "
            "criterion='trace'."
        )

    def problem(self, corrected: bool) -> tuple[Array, Array]:
        """Features and penalties of equation (2.16), on the simplex."""
        if corrected:
            return self.biases, self.variances
        steps = np.sqrt(np.diff(self.variances, prepend=0).clip(0))
        return np.hstack([self.biases, np.tri(len(steps)) * steps]), 0 * steps


@stored_as("focused")
@dataclass(frozen=True, eq=False)
class Focused(Combination):
    """Selection by FIC, or plug-in averaging."""

    focus: Focus
    average: bool = False
    bias_correction: bool = False
    minlags: int = 1
    criterion: Criterion = "trace"

    def on(self, design: Design) -> Focused:
        """The same, with any scheme applied to another sample."""
        focus = focus_on(self.focus, design)
        return self if focus is self.focus else replace(self, focus=focus)

    def check(self, design: Design) -> None:
        """Require rows enough for the full model."""
        design.require_rows(ols="FIC, which needs a least-squares benchmark")

    def run(self, design: Design) -> Fit:
        """Weigh the lag orders, and keep what Theorem 4's region needs."""
        risk = FocusedRisk(design, self.focus, self.minlags)
        rows = design.regression().rows
        values = risk.fic(self.criterion)
        if self.criterion == "determinant":
            weights = vertex(values)
        else:
            problem = risk.problem(self.bias_correction or not self.average)
            weights = choose(*problem, self.average)
        candidates = [Shrinkage(p) for p in range(self.minlags, design.maxlags + 1)]
        estimate = sum(
            weight
            * focus_value(self.focus, candidate.estimate(design).slopes, risk.sigma)
            for weight, candidate in zip(weights, candidates)
            if weight
        )
        center = estimate - weights @ risk.biases / np.sqrt(rows)
        focus = FocusEstimate(np.asarray(estimate), center, risk.root / np.sqrt(rows))
        method = "FIC selection"
        if self.average:
            method = "Plug-in averaging" + ", bias-corrected" * self.bias_correction
        report = Report(
            method, FIC_NAMES[self.criterion], values[None, None], focus=focus
        )
        return mix(design, candidates, weights[None, None], None, report)
