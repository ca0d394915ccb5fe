"""Everything that a result is made from, and that ``save`` writes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from ..core.design import Design, Trend
from ..core.gaps import Gaps
from ..core.linalg import Array
from ..core.records import stored_as
from ..core.volatility import Volatility
from ..estimators.bridge import Bridges
from ..estimators.mixture import Fit
from ..estimators.one_shock import OneShock
from ..estimators.procedure import Procedure
from ..identification.scheme import Rule
from ..inference.covariance import COVARIANCES
from ..inference.covariance.clusters import PanelErrors
from ..inference.estimate import Estimate
from ..inference.posterior import Draws
from ..inference.request import Request
from ..inference.seeded_draws import DrawSeeds, SeededConjugate
from ..inference.structural.sign_draws import SignDraws
from ..inputs.aliases import CovType
from ..inputs.dataset import Dataset
from ..inputs.forecasting.mixed import MixedData
from ..inputs.panel import Panel
from ..selection.recipes.choose import AutoRequest


@stored_as("covariance")
@dataclass(frozen=True)
class SavedCovariance:
    """A covariance, by its name."""

    cov_type: CovType
    hac_lags: int | None = None


@stored_as("state")
@dataclass(frozen=True, eq=False)
class State:
    """The data, the procedure that was run on them, and what it found."""

    data: Dataset
    trend: Trend
    maxlags: int
    procedure: Procedure
    fit: Fit
    covariance: SavedCovariance
    draws: Draws | DrawSeeds | None = None
    rule: Rule | None = None
    sign_draws: SignDraws | None = None
    volatility: Volatility | None = None
    fitted_rows: int | None = None
    extended_volatility: Volatility | None = None
    request: Request | None = None
    gaps: Gaps | None = None
    fitted_on: Dataset | None = None

    @classmethod
    def of(cls, data: Dataset, estimate: Estimate) -> State:
        """An estimate without its design, which the data give back."""
        extended = estimate.extended
        draws = estimate.draws
        assert isinstance(draws, Draws | SeededConjugate | None)
        return cls(
            data,
            estimate.design.sample.trend,
            estimate.design.maxlags,
            estimate.procedure,
            estimate.fit,
            SavedCovariance(estimate.covariance.name, estimate.covariance.hac_lags),
            draws.seeds if isinstance(draws, SeededConjugate) else draws,
            volatility=estimate.design.sample.volatility,
            fitted_rows=None if extended is None else estimate.design.length,
            extended_volatility=None
            if extended is None
            else extended.sample.volatility,
            request=estimate.request,
            gaps=estimate.design.sample.gaps,
            fitted_on=estimate.fitted_on,
        )

    def estimate(self) -> Estimate:
        """The inverse of ``of``."""
        sample = self.data.sample(self.trend)
        extended = None
        if self.fitted_rows is not None:
            extended = Design(sample, self.maxlags).weighted(self.extended_volatility)
            sample = (
                (self.fitted_on or self.data)
                .sample(self.trend)
                .before(self.fitted_rows)
            )
        design = Design(replace(sample, gaps=self.gaps), self.maxlags)
        design = design.weighted(self.volatility)
        return Estimate(
            design,
            self.procedure,
            self.fit,
            COVARIANCES[self.covariance.cov_type](self.covariance.hac_lags),
            self.draws.on(design) if isinstance(self.draws, DrawSeeds) else self.draws,
            extended,
            self.request,
            self.fitted_on,
        )


@stored_as("projection_state")
@dataclass(frozen=True, eq=False)
class ProjectionState:
    """The data and the regression, with any penalties as chosen. Reading runs it again."""

    data: Dataset
    trend: Trend
    spec: OneShock


@stored_as("nowcast_state")
@dataclass(frozen=True, eq=False)
class NowcastState:
    """Both frames, the monthly fit, and the quarterly series' equations."""

    data: MixedData
    monthly: State
    bridges: Bridges
    horizon: int


@stored_as("panel_projection_state")
@dataclass(frozen=True, eq=False)
class PanelProjectionState:
    """A panel and its regression, whose series go by entity and date. Reading runs it again."""

    data: Panel
    trend: Trend
    spec: OneShock
    effects: Literal["entity", "two-way"]
    exposure: Array | None
    cov_type: PanelErrors | None
    debiased: bool
    allows_for_bias: bool = False


@stored_as("panel_state")
@dataclass(frozen=True, eq=False)
class PanelState:
    """A panel, the VAR that was asked for, and any scheme. Reading estimates it again.

    So each ``pooling`` keeps its numbers: a better rule needs a name of its own.
    """

    data: Panel
    trend: Trend
    lags: int
    pooling: Literal["fixed", "mean_group", "partial"]
    bias_correction: bool = False
    cov_type: Literal["entity", "date"] | None = None
    auto: AutoRequest | None = None
    rule: Rule | None = None


Saved = State | ProjectionState | NowcastState | PanelProjectionState | PanelState
