"""A grid of estimators, lags and penalties, and the criterion of each point."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ...core.design import Design
from ...core.limits import check_size
from ...core.linalg import Array
from ...core.records import stored_as
from ...estimators.priors import Prior, prior_moments
from ...estimators.shrinkage import DEFAULT_PENALTIES, Shrinkage, ShrinkagePath
from ...inputs import arguments
from ...inputs.aliases import Integers
from ..risk import Loss, Risk
from ..simplex import vertex_values
from .path_risk import Iteration, Scores

Estimator = Literal["mle", "lfe"]
Estimators = Estimator | Iterable[Estimator]
ESTIMATORS: tuple[Estimator, ...] = get_args(Estimator)
_BATCH_ELEMENTS = 500_000


@stored_as("grid")
@dataclass(frozen=True, eq=False)
class Grid:
    """The values to try, simplest first: iterated, short and heavily shrunk."""

    estimators: tuple[Estimator, ...]
    lags: tuple[int, ...]
    penalties: tuple[float, ...]
    prior: Prior

    @classmethod
    def read(
        cls,
        estimators: Estimators,
        lags: Integers,
        penalties: ArrayLike | None,
        prior: Prior,
    ) -> Grid:
        """Check a user's lists, and put them in order."""
        named = [
            arguments.option(e, "estimators", ESTIMATORS)
            for e in arguments.listed(estimators, "estimators")
        ]
        orders = {arguments.integer(p, "lags") for p in arguments.listed(lags, "lags")}
        levels = arguments.penalties(
            DEFAULT_PENALTIES if penalties is None else penalties, "penalties"
        )
        return cls(
            tuple(e for e in ESTIMATORS if e in named),
            tuple(sorted(orders)),
            tuple(np.unique(levels)[::-1].tolist()),
            prior,
        )

    def candidates(self) -> list[Shrinkage]:
        """Every combination."""
        return [
            Shrinkage(lags, penalty, estimator == "lfe", self.prior)
            for estimator in self.estimators
            for lags in self.lags
            for penalty in self.penalties
        ]

    def check(self, design: Design, loss: Loss, horizon: int) -> None:
        """Refuse a design that this criterion cannot score."""
        count = len(self.estimators) * len(self.lags) * len(self.penalties)
        cure = "Use fewer penalties, lags, series or horizons."
        check_size(
            "The candidates", count, max(design.neqs * design.width, horizon), cure=cure
        )
        check_size("The shrinkage paths", horizon, count, design.width, cure=cure)
        if loss.criterion in ("mdd", "cv"):
            design.require_rows(horizon if "lfe" in self.estimators else 1)
        else:
            loss.check(design, horizon)

    def paths(self, design: Design, horizons: Sequence[int]) -> list[ShrinkagePath]:
        """One shrinkage path per lag order."""
        regressions = list(map(design.regression, horizons))
        prior = prior_moments(design, self.prior)
        return [ShrinkagePath(regressions, prior, lags) for lags in self.lags]

    def _scored(
        self, design: Design, loss: Loss, horizons: range
    ) -> Iterator[tuple[Iterator[Array], Array, Array]]:
        """For runs of horizons: each path's features, all the penalties, and the offsets."""
        risk = Risk(design, loss, horizons[-1])
        penalties = np.array(self.penalties)
        first = self.paths(design, [1]) if horizons[0] > 1 else None
        size = len(self.lags) * len(penalties) * design.neqs * risk.columns
        length = max(1, _BATCH_ELEMENTS // size)
        iterations: list[Iteration] = []
        for start in range(0, len(horizons), length):
            run = horizons[start : start + length]
            scores = Scores(risk, run, self.paths(design, run), penalties)
            iterations = iterations or [
                Iteration(risk, path.slopes(penalties))
                for path in first or scores.paths
            ]
            kinds = [estimator == "lfe" for estimator in self.estimators]
            yield (
                scores.features(kinds, iterations),
                np.hstack([scores.penalties(direct) for direct in kinds]),
                scores.offsets,
            )

    def problems(
        self, design: Design, loss: Loss, horizons: range
    ) -> Iterator[tuple[Array, Array, float]]:
        """For each horizon, in rising order: features, penalties and the offset."""
        for parts, penalties, offsets in self._scored(design, loss, horizons):
            yield from zip(np.concatenate(list(parts), axis=1), penalties, offsets)

    def values(self, design: Design, loss: Loss, horizons: range) -> Iterator[Array]:
        """For each horizon, the criterion of each candidate alone."""
        for parts, penalties, offsets in self._scored(design, loss, horizons):
            fits = np.hstack([vertex_values(part, np.zeros(1)) for part in parts])
            yield from fits + 2 * penalties + offsets[:, None]

    def mdd(self, design: Design, horizon: int) -> Array:
        """The MDD criterion of the one estimator's candidates."""
        paths = self.paths(design, [horizon if "lfe" in self.estimators else 1])
        return np.concatenate([path.mdd(np.array(self.penalties)) for path in paths])
