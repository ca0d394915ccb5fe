"""Everything that a result is made from, and that ``save`` writes."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..core.design import Design, Trend
from ..core.gaps import Gaps
from ..core.records import stored_as
from ..core.volatility import Volatility
from ..estimators.bridge import Bridges
from ..estimators.mixture import Fit
from ..estimators.one_shock import OneShock
from ..estimators.procedure import Procedure
from ..identification.scheme import Rule
from ..inference.covariance import COVARIANCES
from ..inference.estimate import Estimate
from ..inference.posterior import Draws
from ..inference.request import Request
from ..inference.structural.sign_draws import SignDraws
from ..inputs.aliases import CovType
from ..inputs.dataset import Dataset
from ..inputs.forecasting.mixed import MixedData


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
    draws: Draws | None = None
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
        return cls(
            data,
            estimate.design.sample.trend,
            estimate.design.maxlags,
            estimate.procedure,
            estimate.fit,
            SavedCovariance(estimate.covariance.name, estimate.covariance.hac_lags),
            estimate.draws,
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
            self.draws,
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


Saved = State | ProjectionState | NowcastState
