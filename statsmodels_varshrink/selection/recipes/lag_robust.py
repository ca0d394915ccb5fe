"""Recipe 3 of ``fit_auto`` for responses: recipe 2, weighed against long VARs.

The long BVAR and the long least-squares VAR err differently, and share their weight.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.design import Design
from ...core.records import stored_as
from ...estimators.derived.longer import Longer
from ...estimators.hierarchical import Conjugate
from ...estimators.mixture import Fit, mix
from ...estimators.shrinkage import Shrinkage
from ..long_var import doubt, long_bvar, long_design
from .responses import ResponseRecipe


def long_weight(share: float) -> float:
    """The weight on the long VARs, where the short one is in so much ``doubt``.

    The doubt is noisy, so the weight follows it at under half its pace. It reaches one only
    where the evidence is overwhelming, as it becomes in a long sample.

    Examples
    --------
    >>> [round(long_weight(share), 2) for share in (0, 0.5, 0.9, 1)]
    [0.15, 0.35, 0.67, 1.0]
    """
    return 0.15 + 0.4 * share + 0.45 * share**10


@stored_as("lag_robust_recipe")
@dataclass(frozen=True, eq=False)
class LagRobustRecipe(ResponseRecipe):
    """Recipe 2, a long BVAR and a long least-squares VAR, in a constant mix."""

    def _finished(self, design: Design, short: Fit) -> Fit:
        longer = long_design(design)
        bvar = short.candidates[0]
        if longer is None or not isinstance(bvar, Conjugate):
            return short
        weight = long_weight(doubt(design, longer))
        lags = longer.maxlags
        added = Longer(lags, long_bvar(bvar, longer)), Longer(lags, Shrinkage(lags))
        halves = np.full((self.horizon, 1, 2), weight / 2)
        parts, *others = short.report.notes
        note = (
            f"A BVAR and a least-squares VAR with {lags} lags share a weight of {weight:.2f}. "
            f"The rest is {parts[0].lower()}{parts[1:]}"
        )
        return mix(
            design,
            short.candidates + added,
            np.dstack([(1 - weight) * short.weights, halves]),
            self.horizon,
            replace(short.report, notes=(note, *others)),
            "mixed",
        )
