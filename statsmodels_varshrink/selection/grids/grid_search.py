"""Choosing the estimator, the lags and the penalty on a grid."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.design import Design
from ...core.limits import check_size
from ...core.linalg import Array
from ...core.progress import counted, progress_bar
from ...core.records import stored_as
from ...estimators.mixture import Fit, SigmaSource, mix, single
from ...estimators.priors import Prior, prior_moments
from ...estimators.procedure import Kind, Procedure
from ...estimators.report import Report, Search, Tuning
from ...estimators.shrinkage import Shrinkage
from ...inputs import arguments
from ..cross_validation import CrossValidation, Folds
from ..risk import NAMES, Loss
from ..simplex import best_vertex, pooled, simplex_weights, vertex, vertex_values
from .grid import Grid


def _sigma_source(design: Design) -> SigmaSource:
    return "benchmark" if design.has_ols() else "own"


class _Scored(Procedure):
    """A procedure whose ``loss`` may hold an impact matrix."""

    @property
    def hides_request(self) -> bool:
        """Whether it does, since a scheme may have given that."""
        loss = vars(self)["loss"]
        return loss is not None and np.ndim(loss.impact) == 2

    def with_impact(self, impact: Array) -> Procedure:
        """The same, with a criterion that counts these shocks."""
        loss = replace(vars(self)["loss"], impact=impact)
        return type(self)(**vars(self) | {"loss": loss})


@stored_as("grid_search")
@dataclass(frozen=True, eq=False)
class GridSearch(_Scored):
    """The best candidate of a grid, or the best mix: by horizon, or ``pooled``."""

    method: str
    grid: Grid
    loss: Loss
    horizon: int
    average: bool = False
    direct_only: bool = False
    pooled: bool = False
    is_projection: bool = False

    @property
    def kind(self) -> Kind:
        """Direct results where only the penalty of each regression is chosen."""
        return "direct" if self.direct_only else "combined"

    @property
    def direct_horizon(self) -> int:
        """The horizon, if any candidate is direct."""
        return self.horizon if "lfe" in self.grid.estimators else 1

    @property
    def needs_stationarity(self) -> bool:
        """True, but for the MDD."""
        return self.loss.criterion != "mdd"

    @property
    def uses_evidence(self) -> bool:
        """True for the MDD."""
        return self.loss.criterion == "mdd"

    def check(self, design: Design) -> None:
        """Refuse a design that the criterion cannot score."""
        self.grid.check(design, self.loss, self.horizon)
        if self.pooled and self.average:
            columns = design.neqs if self.loss.criterion == "irfc" else design.width
            size = len(self.grid.candidates()), self.horizon, design.neqs, columns
            cure = "Use fewer penalties, lags or horizons, or average=False."
            check_size("Averaging over all horizons", *size, cure=cure)

    def weigh(self, design: Design) -> tuple[Array, Array]:
        """Weights and criterion values, each of shape (horizon, 1, candidate)."""
        horizons = range(1, self.horizon + 1)
        if self.average and self.loss.criterion != "mdd":
            return self._averaged(design, horizons)
        rows = (
            (self.grid.mdd(design, h) for h in horizons)
            if self.loss.criterion == "mdd"
            else self.grid.values(design, self.loss, horizons)
        )
        values = np.array(counted(rows, self.horizon, "Horizons"))
        scored = [values.sum(axis=0)] * self.horizon if self.pooled else values
        return np.array([vertex(row) for row in scored])[:, None], values[:, None]

    def _averaged(self, design: Design, horizons: range) -> tuple[Array, Array]:
        weights: list[Array] = []
        values = []
        kept = []
        problems = self.grid.problems(design, self.loss, horizons)
        with progress_bar(self.horizon, "Horizons") as advance:
            for features, penalties, offset in problems:
                values.append(vertex_values(features, penalties) + offset)
                if self.pooled:
                    kept.append((features, penalties))
                else:
                    start = weights[-1] if weights else None
                    weights.append(simplex_weights(features, penalties, start))
                advance(1)
        if self.pooled:
            weights = [simplex_weights(*pooled(kept))] * self.horizon
        return np.array(weights)[:, None], np.array(values)[:, None]

    def run(self, design: Design) -> Fit:
        """Score the grid, choose, and estimate."""
        weights, values = self.weigh(design)
        report = Report(self.method, NAMES[self.loss.criterion], values)
        return mix(
            design,
            self.grid.candidates(),
            weights,
            self.horizon,
            report,
            _sigma_source(design),
        )


@stored_as("direct_penalties")
@dataclass(frozen=True, eq=False)
class DirectPenalties(Procedure):
    """Direct regressions with a given penalty at each horizon."""

    method: str
    lags: int
    penalties: tuple[float, ...]
    prior: Prior
    is_projection: bool = False

    @property
    def kind(self) -> Kind:
        """Its results are direct ones."""
        return "direct"

    @property
    def direct_horizon(self) -> int:
        """The horizon."""
        return len(self.penalties)

    @property
    def tunes(self) -> bool:
        """False: the penalties are given."""
        return False

    def check(self, design: Design) -> None:
        """Require rows enough for the last unpenalised regression, and for the rest."""
        unpenalised = [h for h, value in enumerate(self.penalties, 1) if not value]
        if unpenalised:
            design.require_rows(
                unpenalised[-1], ols="direct regressions with penalty 0"
            )
        design.require_rows(len(self.penalties))

    def run(self, design: Design) -> Fit:
        """Estimate."""
        levels, positions = np.unique(self.penalties, return_inverse=True)
        candidates = [
            Shrinkage(self.lags, v, True, self.prior) for v in levels.tolist()
        ]
        weights = np.eye(len(levels))[positions, None]
        return mix(
            design,
            candidates,
            weights,
            len(weights),
            Report(self.method),
            _sigma_source(design),
        )


@stored_as("iterated_penalty")
@dataclass(frozen=True, eq=False)
class IteratedPenalty(_Scored):
    """One iterated shrinkage estimator; its penalty is chosen if ``loss`` is set."""

    grid: Grid
    loss: Loss | None = None
    horizon: int = 1
    validation: CrossValidation = CrossValidation()

    @property
    def tunes(self) -> bool:
        """Whether the penalty is chosen."""
        return self.loss is not None

    @property
    def needs_stationarity(self) -> bool:
        """Whether the penalty is chosen by PC or IRFC."""
        return self.loss is not None and self.loss.criterion not in ("mdd", "cv")

    @property
    def uses_evidence(self) -> bool:
        """True for the MDD."""
        return self.loss is not None and self.loss.criterion == "mdd"

    def check(self, design: Design) -> None:
        """Refuse a design that the criterion, or a penalty of 0, does not fit."""
        if self.loss is not None:
            self.grid.check(design, self.loss, self.horizon)
        else:
            design.require_rows(ols=None if self.grid.penalties[0] else "penalty 0")

    def _values(self, design: Design, loss: Loss) -> Array:
        if loss.criterion == "mdd":
            return self.grid.mdd(design, 1)
        if loss.criterion == "cv":
            prior = prior_moments(design, self.grid.prior)
            center = prior.mean(1, design.width)
            scale = np.sqrt(prior.variances)
            folds = Folds(design, self.validation, center, scale, np.diag(1 / scale))
            shape = (prior.precision / np.tile(prior.variances, design.maxlags))[None]
            return np.array(
                [folds.loss(value * shape) for value in self.grid.penalties]
            )
        return next(
            self.grid.values(design, loss, range(self.horizon, self.horizon + 1))
        )

    def run(self, design: Design) -> Fit:
        """Choose the penalty, and estimate."""
        candidates = self.grid.candidates()
        chosen_by = ""
        search = None
        best = candidates[0]
        if self.loss is not None:
            values = self._values(design, self.loss)
            best = candidates[best_vertex(values)]
            chosen_by = NAMES[self.loss.criterion]
            if self.needs_stationarity:
                chosen_by += f" at horizon {self.horizon}"
            search = Search("penalty", np.array(self.grid.penalties), values)
        tuning: Tuning = {"penalty": best.penalty}
        report = Report("Iterated shrinkage", chosen_by, tuning=tuning, search=search)
        return single(design, best, report)


def read_direct(
    method: str,
    lags: int,
    horizon: int,
    penalty: str | ArrayLike,
    penalties: ArrayLike | None,
    prior: Prior,
    loss: Loss,
) -> Procedure:
    """Direct regressions with a user's ``penalty``: numbers, or their criterion."""
    horizon = arguments.horizon(horizon)
    is_projection = loss.criterion == "irfc"
    if isinstance(penalty, str):
        arguments.option(penalty, "penalty, if not numbers,", (loss.criterion, "mdd"))
        grid = Grid.read("lfe", lags, penalties, prior)
        loss = replace(loss, criterion=penalty)
        return GridSearch(
            method, grid, loss, horizon, direct_only=True, is_projection=is_projection
        )
    values = arguments.penalties(penalty)
    if values.shape not in ((), (horizon,)):
        raise ValueError(
            f"penalty must be a number or {horizon} numbers, one per horizon, "
            f"not shape {values.shape}."
        )
    return DirectPenalties(
        method,
        lags,
        tuple(np.broadcast_to(values, horizon).tolist()),
        prior,
        is_projection,
    )


def read_search(
    grid: Grid,
    loss: Loss,
    horizon: int,
    average: bool,
    pool: Literal["horizons"] | None,
) -> GridSearch:
    """Selection or averaging over a grid, for the target that ``loss`` scores."""
    average = arguments.flag(average, "average")
    if loss.criterion == "mdd" and (average or len(grid.estimators) > 1):
        raise ValueError(
            "criterion='mdd' cannot choose between estimators, or average. Give "
            "estimators='mle' or 'lfe', and average=False."
        )
    target = "impulse responses" if loss.criterion == "irfc" else "forecasts"
    method = f"{'Averaging' if average else 'Selection'} for {target}"
    if pool is not None:
        arguments.option(pool, "pool", ("horizons",))
        method += ", pooled"
    horizon = arguments.horizon(horizon)
    return GridSearch(method, grid, loss, horizon, average, pooled=pool is not None)
