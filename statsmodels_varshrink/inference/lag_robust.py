"""Bands that allow for too few lags, and a test of whether the lags are too few."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..core import dynamics
from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array
from ..estimators.mixture import mix
from ..estimators.procedure import LeastSquares
from ..estimators.report import Report
from ..selection.long_var import doubt, long_bvar, require_long, usual_bvar
from .bands import NormalBands
from .delta import Covariance
from .estimate import Estimate
from .spread import Scores, Separable, Spread, convolution_pairs

_NAME = "cov_type='lag_robust'"
# In standard errors. The estimate then lies inside even its 50% band.
_FARTHEST = 0.6


def long_estimate(design: Design) -> Estimate:
    """The long BVAR, with its posterior errors and the long least-squares sigma."""

    def compute() -> Estimate:
        longer = require_long(design, _NAME)
        bvar = long_bvar(usual_bvar(design), longer)
        fit = mix(longer, [bvar], np.ones((1, 1, 1)), None, Report(bvar.label))
        return Estimate(
            longer, LeastSquares(), fit, Covariance("posterior", spare_rows=True)
        )

    return design.memo("long estimate", compute)


@dataclass(frozen=True, eq=False)
class _Share:
    """A share of a ``Spread``'s covariances."""

    spread: Spread
    share: float

    def variances(self) -> Array:
        return self.share * self.spread.variances()

    def paths(self) -> Array:
        return self.share * self.spread.paths()

    def matrices(self) -> Array:
        return self.share * self.spread.matrices()


def mixed_bands(design: Design, short: NormalBands, long: NormalBands) -> NormalBands:
    """The mean and variance of a mixture of a corrected band and the long BVAR's.

    The second has a share of 0.2 + 0.6 times the doubt about the short VAR.
    """
    share = 0.2 + 0.6 * doubt(design, require_long(design, _NAME))
    point = short.estimate
    assert short.benchmark is not None
    first = (point + short.benchmark) / 2
    gaps = np.sqrt(1 - share) * np.array(
        [np.sqrt(share) * (long.estimate - first), first - point]
    )
    parts: list[Spread] = [
        *(_Share(part, 1 - share) for part in short.parts),
        *(_Share(part, share) for part in long.parts),
        Scores(gaps.swapaxes(0, 1), np.zeros(len(point), dtype=int)),
    ]
    center = first + share * (long.estimate - first)
    return _Near(center, parts, None, short.dof, point)


@dataclass(frozen=True, eq=False)
class _Near(NormalBands):
    """Bands whose centre is kept near ``point``."""

    point: Array | float = 0.0

    def centred(self) -> tuple[Array, Array]:
        reach = _FARTHEST * self.stderr
        return self.point + np.clip(
            self.estimate - self.point, -reach, reach
        ), self.stderr


def lag_test(design: Design, periods: int) -> tuple[float, float, int]:
    """A statistic that is near one if the lags suffice, its p-value, and the long VAR's lags.

    It is the mean square of the gaps between the two least-squares VARs' responses, on the
    same rows, each summed over shocks and divided by its variance. If the lags suffice, the
    gaps are linear in the far lags' noise, and the statistic is a weighted sum of chi-squares,
    here matched in its first three moments.
    """
    longer = require_long(design, "test_lags")
    regression = longer.free.regression()
    slopes = regression.pad(regression.nested_ols(design.width))
    impact = np.linalg.cholesky(regression.sigma)
    paths = dynamics.responses(slopes, impact, periods)
    gaps = (dynamics.responses(regression.ols, impact, periods) - paths)[1:]
    states = dynamics.states(slopes, np.eye(*slopes.shape[::-1]) @ impact, periods)
    far = regression.root_inverse.T[design.width :] / np.sqrt(regression.rows)
    check_size(
        "The test", gaps.size, design.neqs, len(far), cure="Use a shorter horizon."
    )
    spread = Separable(
        paths[:-1, None], (far @ states[::-1])[:, None], convolution_pairs(periods, 1)
    )
    loadings = np.hstack([spread.loadings(row) for row in range(design.neqs)])
    scale = np.sqrt(np.sum(loadings**2, axis=(1, 3)) * gaps[..., 0].size)[..., None]
    scale = np.where(scale > 0, scale, np.inf)
    statistic = float(np.sum((gaps / scale) ** 2))
    rows = (loadings / scale[:, None]).swapaxes(0, 1).reshape(loadings.shape[1], -1)
    weights = np.linalg.eigvalsh(
        rows @ rows.T if len(rows) < gaps.size else rows.T @ rows
    )
    mean, second, third = (np.sum(weights**power) for power in (1, 2, 3))
    dof = second**3 / third**2
    matched = dof + (statistic - mean) * second / third
    return (
        statistic,
        float(stats.f.sf(matched / dof, dof, regression.df_resid)),
        longer.maxlags,
    )
