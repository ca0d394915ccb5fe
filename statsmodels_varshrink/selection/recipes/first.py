"""Recipe 1 of ``fit_auto``: an equal mix of estimators that err differently."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.design import Design
from ...core.linalg import Array
from ...core.records import stored_as
from ...estimators.candidate import Candidate
from ...estimators.hierarchical import Conjugate
from ...estimators.mixture import Fit, mix
from ...estimators.priors import PERSISTENT, Prior, prior_moments
from ...estimators.procedure import Combination
from ...estimators.report import Report
from ...estimators.ridge import Ridge
from ...estimators.shrinkage import Shrinkage
from ...inputs.aliases import Target
from ..grids.grid import Grid
from ..grids.grid_search import GridSearch
from ..hyperprior import Hierarchical, read_hyper
from ..minnesota import minnesota_penalty
from ..risk import Loss

_AR_TIGHTNESS = 0.3


def has_room(design: Design, horizon: int = 1) -> bool:
    """Whether least squares has two rows per regressor, and so is worth using."""
    return (
        design.has_ols(horizon)
        and 2 * design.regression(horizon).df_resid >= design.regression(horizon).rows
    )


def automatic_bvar(design: Design) -> Conjugate:
    """The hierarchical BVAR with decay 1; or, without room, at a fixed tightness."""
    prior = Prior(decay=1.0)
    hyper = None
    if not has_room(design):
        # The marginal likelihood overfits here. This tightness keeps the prior
        # variance of the fitted values the same for any number of series.
        prior = Prior()
        hyper = {"tightness": 0.5 / np.sqrt(design.neqs)}
    posterior, mode = Hierarchical(prior, read_hyper(hyper)).posterior(design)
    return posterior.candidate(posterior.full(mode))


def random_walk_note(design: Design) -> str:
    """Say which series the automatic prior takes for random walks."""
    persistent = np.diag(prior_moments(design, Prior(), ar_lags=1).first_lag) == 1
    walks = ", ".join(np.array(design.sample.names)[persistent]) or "none"
    return (
        f"Shrunk towards a random walk (AR(1) coefficient above {PERSISTENT}): {walks}."
    )


@dataclass(frozen=True, eq=False)
class Recipe(Combination):
    """A mix that is meant for levels too, up to ``horizon``."""

    horizon: int

    @property
    def hides_request(self) -> bool:
        """A recipe for responses chooses its volatility and its errors."""
        return not self.flattens_responses

    @property
    def explosive_root(self) -> float:
        """The root that doubles an effect within the horizon, or within 12 periods."""
        return max(super().explosive_root, 2 ** (1 / max(self.horizon, 12)))


@stored_as("auto")
@dataclass(frozen=True, eq=False)
class Auto(Recipe):
    """The first recipe for forecasts or for impulse responses."""

    target: Target

    @property
    def flattens_responses(self) -> bool:
        """Half of the mix for forecasts has no cross effects."""
        return self.target == "forecast"

    @property
    def pins_forecast_errors(self) -> bool:
        """True: a numbered recipe never changes."""
        return True

    def _search(self, design: Design) -> GridSearch | None:
        if self.target != "irf" or not has_room(design, self.horizon):
            return None
        grid = Grid.read("mle", [1, design.maxlags], None, Prior(0.0, decay=1.0))
        return GridSearch("", grid, Loss("irfc"), self.horizon, average=True)

    def check(self, design: Design) -> None:
        """Require rows enough for the priors' scales, and for IRFC if it is used."""
        design.require_rows()
        if search := self._search(design):
            search.check(design)

    def _parts(self, design: Design) -> dict[str, tuple[list[Candidate], Array]]:
        """By description, each part's candidates and their weights by horizon."""
        lags = design.maxlags
        whole = np.ones((self.horizon, 1, 1))
        roomy = has_room(design)
        bvar = automatic_bvar(design)
        parts: dict[str, tuple[list[Candidate], Array]] = {
            f"a hierarchical BVAR (tightness {bvar.tightness:.2g})": ([bvar], whole)
        }
        if self.target == "forecast" or roomy:
            moments = prior_moments(design, Prior())
            penalty = minnesota_penalty(design, moments, _AR_TIGHTNESS, cross=0.0)
            own = Ridge(
                f"Shrunk AR({lags})", lags, penalty, moments.mean(1, design.width)
            )
            parts["shrunk univariate autoregressions"] = [own], whole
        if self.target == "irf" and roomy:
            parts["the least-squares VAR"] = [Shrinkage(lags)], whole
        if search := self._search(design):
            parts["VARs shrunk to zero and averaged by IRFC"] = (
                list(search.grid.candidates()),
                search.weigh(design)[0],
            )
        return parts

    def run(self, design: Design) -> Fit:
        """Fit the parts, and mix them."""
        parts = self._parts(design)
        roomy = has_room(design)
        shares: dict[str, tuple[Candidate, Array]] = {}
        for candidates, weights in parts.values():
            for candidate, weight in zip(candidates, weights.T):
                if weight.any():
                    earlier = shares.get(candidate.label, (candidate, 0))[1]
                    shares[candidate.label] = candidate, earlier + weight / len(parts)
        mixed, by_candidate = zip(*shares.values())
        notes = [f"An equal mix of: {'; '.join(parts)}.", random_walk_note(design)]
        if not roomy:
            notes.append(
                "With under two rows per regressor, least squares is not used."
            )
        what = "forecasts" if self.target == "forecast" else "impulse responses"
        report = Report(f"Automatic mix for {what}", notes=tuple(notes))
        return mix(
            design,
            mixed,
            np.array(by_candidate).T,
            self.horizon,
            report,
            "benchmark" if roomy else "own",
        )
