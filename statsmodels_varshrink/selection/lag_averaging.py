"""Averaging least-squares VARs over lag orders (Liao and Tsay, 2017)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import softmax

from ..core.design import Design
from ..core.linalg import Array, diagonal, triangular_factor, whitener
from ..core.progress import counted
from ..core.records import stored_as
from ..estimators.mixture import Fit, mix
from ..estimators.procedure import Combination
from ..estimators.report import Report
from ..estimators.shrinkage import Shrinkage
from .leave_out import check_leave_out, leave_out_features
from .simplex import choose, vertex_values

Averaging = Literal[
    "mmma", "mcva", "smma", "mallows", "jackknife", "saic", "sbic", "equal"
]
METHODS: dict[Averaging, tuple[str, str]] = {
    "mmma": ("Mallows averaging (MMMA)", "Mallows"),
    "mcva": ("Cross-validation averaging (MCVA)", "leave-h-out CV"),
    "smma": ("Single-equation Mallows averaging", "Mallows"),
    "mallows": ("Mallows selection", "Mallows"),
    "jackknife": ("Jackknife averaging", "leave-one-out CV"),
    "saic": ("Smoothed AIC averaging", "AIC"),
    "sbic": ("Smoothed BIC averaging", "BIC"),
    "equal": ("Equal-weight averaging", ""),
}


def nested_errors(design: Design, first: int = 1) -> Array:
    """Residuals of each lag order from ``first`` on, in orthonormal coordinates."""
    regression = design.regression()
    if design.free is not design:
        widths = design.neqs * np.arange(first, design.maxlags + 1)
        each = [regression.errors(regression.nested_ols(w)) for w in widths.tolist()]
        return np.array(each) * np.sqrt(regression.rows)
    errors = regression.factor[:, design.width :] * np.sqrt(regression.rows)
    explained = design.neqs * np.arange(first, design.maxlags + 1)
    return errors * (np.arange(len(errors)) >= explained[:, None])[..., None]


def information_criteria(
    log_det: Array, rows: int, regressors: Array, neqs: int
) -> dict[str, Array]:
    """AIC, BIC, HQIC and log FPE per observation, as statsmodels defines them."""
    share = neqs * regressors / rows
    return {
        "aic": log_det + 2 * share,
        "bic": log_det + np.log(rows) * share,
        "hqic": log_det + 2 * np.log(np.log(rows)) * share,
        "fpe": log_det + neqs * np.log((rows + regressors) / (rows - regressors)),
    }


def as_reported(criteria: dict[str, Array]) -> dict[str, Array]:
    """The criteria with FPE itself, which may overflow or vanish, for its log."""
    with np.errstate(over="ignore"):
        return criteria | {"fpe": np.exp(criteria["fpe"])}


def order_criteria(design: Design, first: int) -> dict[str, Array]:
    """The information criteria of each lag order from ``first`` on."""
    regression = design.regression()
    errors = nested_errors(design, first)
    root = triangular_factor(errors / np.sqrt(regression.rows))
    orders = range(first, design.maxlags + 1)
    regressors = np.array([regression.regressors(design.neqs * p) for p in orders])
    log_det = 2 * np.log(np.abs(diagonal(root))).sum(axis=1)
    return information_criteria(log_det, regression.rows, regressors, design.neqs)


@stored_as("lag_averaging")
@dataclass(frozen=True, eq=False)
class LagAveraging(Combination):
    """Weights on lag orders 1 to maxlags. Only MCVA has a ``horizon``."""

    method: Averaging
    horizon: int | None = None
    per_observation: bool = False

    @property
    def direct_horizon(self) -> int:
        """MCVA's horizon."""
        return self.horizon or 1

    @property
    def tunes(self) -> bool:
        """True, but for equal weights."""
        return self.method != "equal"

    @property
    def reads_zeros(self) -> bool:
        """True, but for cross-validation."""
        return self.method not in ("mcva", "jackknife")

    def check(self, design: Design) -> None:
        """Require rows enough for the largest model."""
        if self.method in ("mcva", "jackknife"):
            check_leave_out(design, self.horizon or 1)
        else:
            design.require_rows(ols="averaging least-squares VARs")

    def _problems(self, design: Design) -> list[list[tuple[Array, Array]]]:
        """Features and penalties, by horizon and then by variable."""
        neqs = design.neqs
        orders = np.arange(1.0, design.maxlags + 1)
        if self.method in ("mcva", "jackknife"):
            horizons = range(1, (self.horizon or 1) + 1)
            problems = ([(leave_out_features(design, h), 0 * orders)] for h in horizons)
            return counted(problems, len(horizons), "Horizons")
        errors = nested_errors(design)
        slopes = (
            np.cumsum(~design.zeros(design.maxlags), axis=1)[:, neqs - 1 :: neqs] * 1.0
        )
        if self.method == "smma":
            scaled = errors / np.sqrt(np.diag(design.sigma))
            return [[(scaled[..., i], slopes[i]) for i in range(neqs)]]
        features = (errors @ whitener(design.sigma).T).reshape(len(orders), -1)
        return [[(features, slopes.sum(axis=0))]]

    def weigh(
        self, design: Design, start: Array | None = None
    ) -> tuple[Array, Array | None]:
        """Weights and criterion values, of shape (horizon, variable, lag order).

        Given weights to ``start`` from, the search does without cvxopt.
        """
        if self.method == "equal":
            return np.full((1, 1, design.maxlags), 1 / design.maxlags), None
        if self.method in ("saic", "sbic"):
            values = order_criteria(design, 1)[self.method[1:]][None, None]
            rows = 1 if self.per_observation else design.regression().rows
            return softmax(-rows * values / 2, axis=-1), values
        problems = self._problems(design)
        weights = []
        for features, penalties in (problem for row in problems for problem in row):
            start = choose(features, penalties, self.method != "mallows", start)
            weights.append(start)
        values = np.array(
            [[vertex_values(*problem) for problem in row] for row in problems]
        )
        return np.reshape(weights, values.shape), values

    def run(self, design: Design) -> Fit:
        """Weigh the lag orders, and estimate."""
        weights, values = self.weigh(design)
        direct = self.method == "mcva"
        candidates = [Shrinkage(p, direct=direct) for p in range(1, design.maxlags + 1)]
        return mix(
            design,
            candidates,
            weights,
            self.horizon,
            Report(*METHODS[self.method], values),
        )
