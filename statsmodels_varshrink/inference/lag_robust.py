"""Bands that allow for too few lags."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.design import Design
from ..core.linalg import Array
from ..estimators.mixture import mix
from ..estimators.procedure import LeastSquares
from ..estimators.report import Report
from ..selection.filling import filled_by_long_var
from ..selection.long_var import doubt, long_bvar, require_long, usual_bvar
from .bands import NormalBands
from .covariance.lag_robust import LongPosterior
from .estimate import Estimate
from .factored import FactoredCovariance, Scores

_NAME = "cov_type='lag_robust'"
# In standard errors. The estimate then lies inside even its 50% band.
_FARTHEST = 0.6


def long_estimate(design: Design) -> Estimate:
    """The long BVAR, with its posterior errors and the long least-squares sigma."""

    def compute() -> Estimate:
        longer = require_long(filled_by_long_var(design), _NAME)
        bvar = long_bvar(usual_bvar(design), longer)
        fit = mix(longer, [bvar], np.ones((1, 1, 1)), None, Report(bvar.label))
        return Estimate(longer, LeastSquares(), fit, LongPosterior())

    return design.memo("long estimate", compute)


def long_benchmark(estimate: Estimate) -> Estimate:
    """The long least-squares VAR of a mix, with the mix's kind of errors."""
    longer = estimate.design.lengthened(estimate.fit.lags)
    procedure = LeastSquares()
    return Estimate(longer, procedure, procedure.run(longer), estimate.covariance)


@dataclass(frozen=True, eq=False)
class _Share:
    """A share of a ``FactoredCovariance``'s covariances."""

    spread: FactoredCovariance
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
    design = filled_by_long_var(design)
    share = 0.2 + 0.6 * doubt(design, require_long(design, _NAME))
    point = short.estimate
    assert short.benchmark is not None
    first = (point + short.benchmark) / 2
    gaps = np.sqrt(1 - share) * np.array(
        [np.sqrt(share) * (long.estimate - first), first - point]
    )
    parts: list[FactoredCovariance] = [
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
