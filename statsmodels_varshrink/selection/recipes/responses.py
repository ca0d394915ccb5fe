"""Recipe 2 of ``fit_auto`` for responses: three VARs, none of which flattens effects.

The sum-of-coefficients prior helps where series drift like random walks, and hurts
where they are tied together. Shrinking other series' lags helps where they matter
little, and the marginal likelihood says how little. Least squares assumes neither.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from ...core.design import Design
from ...core.linalg import Array
from ...core.records import stored_as
from ...estimators.derived.cross_shrunk import CrossShrunk, cross_evidence
from ...estimators.hierarchical import Conjugate
from ...estimators.mixture import Fit, mix
from ...estimators.priors import Prior
from ...estimators.report import Report
from ...estimators.shrinkage import Shrinkage
from ..hyperprior import HyperPosterior, read_hyper
from ..lag_averaging import LagAveraging
from ..long_var import usual_bvar
from .first import Recipe, random_walk_note

TIGHTNESS = np.geomspace(0.03, 3, 11)
CROSS = np.geomspace(1e-3, 1, 7)


def cross_shrunk(design: Design, bvar: Conjugate) -> CrossShrunk:
    """The BVAR with decay 1, at the posterior mean of log tightness and log cross."""
    base = replace(bvar, decay=1.0)
    posterior = softmax(-cross_evidence(design, base, TIGHTNESS, CROSS) / 2)
    tightness = np.exp(posterior.sum(axis=0) @ np.log(TIGHTNESS))
    cross = np.exp(posterior.sum(axis=1) @ np.log(CROSS))
    return CrossShrunk(
        bvar.lags, replace(base, tightness=float(tightness)), float(cross)
    )


@stored_as("response_recipe")
@dataclass(frozen=True, eq=False)
class ResponseRecipe(Recipe):
    """An equal mix of the BVAR, its cross-shrunk form and the Mallows average."""

    def check(self, design: Design) -> None:
        """Require rows enough for least squares."""
        LagAveraging("mmma").check(design)

    def run(self, design: Design) -> Fit:
        """Fit the parts, and mix them."""
        return self._finished(design, self._mix(design, usual_bvar(design), None))

    def rerun(self, design: Design) -> Fit:
        """The same, by a quicker search that agrees to about four digits."""
        posterior = HyperPosterior(design, Prior(), read_hyper(None))
        bvar = posterior.candidate(posterior.full(posterior.newton_mode()))
        return self._finished(
            design, self._mix(design, bvar, np.eye(design.maxlags)[-1])
        )

    def _finished(self, design: Design, short: Fit) -> Fit:
        return short

    def _mix(self, design: Design, bvar: Conjugate, start: Array | None) -> Fit:
        crossed = cross_shrunk(design, bvar)
        mallows = LagAveraging("mmma").weigh(design, start)[0].ravel()
        orders = np.flatnonzero(mallows)
        candidates = [bvar, crossed, *(Shrinkage(p + 1) for p in orders.tolist())]
        weights = np.tile(np.append([1, 1], mallows[orders]) / 3, (self.horizon, 1, 1))
        parts = (
            f"An equal mix of: a hierarchical BVAR (tightness {bvar.tightness:.2g}); one "
            f"that shrinks other series' lags harder (tightness {crossed.base.tightness:.2g}, "
            f"cross {crossed.cross:.2g}); least-squares VARs averaged by Mallows weights."
        )
        notes = parts, random_walk_note(design)
        report = Report("Automatic mix for impulse responses", notes=notes)
        return mix(design, candidates, weights, self.horizon, report)
