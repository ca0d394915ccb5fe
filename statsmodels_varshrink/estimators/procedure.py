"""What every way of choosing among candidates provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

from ..core.design import Design
from ..core.linalg import Array
from ..core.records import stored_as
from .mixture import Fit, single
from .report import Report
from .shrinkage import Shrinkage

Kind = Literal["single", "direct", "combined"]


class Procedure(ABC):
    """A rule that goes from a sample to a fit. The bootstrap runs it again."""

    is_projection = (
        False  # Whether it runs direct regressions for the sake of responses.
    )

    @property
    def kind(self) -> Kind:
        """Which class of results it gives."""
        return "single"

    @property
    def direct_horizon(self) -> int:
        """The last horizon at which it runs a regression."""
        return 1

    @property
    def tunes(self) -> bool:
        """Whether anything that ``Fit.refit`` holds fixed depends on the data."""
        return True

    @property
    def needs_stationarity(self) -> bool:
        """Whether the choice rests on PC or IRFC, which fail near a unit root."""
        return False

    @property
    def uses_evidence(self) -> bool:
        """Whether the conjugate marginal likelihood chooses the shrinkage."""
        return False

    @property
    def explosive_root(self) -> float:
        """The root above which to warn. Estimates in levels often land just over one."""
        return 1.01

    @property
    def flattens_responses(self) -> bool:
        """Whether it was made for forecasts in a way that understates cross effects."""
        return False

    @property
    def pins_forecast_errors(self) -> bool:
        """Whether its forecasts keep the estimation error that ``cov_type`` names."""
        return False

    @property
    def hides_request(self) -> bool:
        """Whether the call that made it may have made choices by looking at the sample."""
        return False

    @property
    def reads_zeros(self) -> bool:
        """Whether ``run`` takes a design with zeros. If not, it tunes without them."""
        return not self.tunes

    def with_impact(self, impact: Array) -> Procedure:
        """The same, with a criterion that counts these shocks, if it has one."""
        return self

    def on(self, design: Design) -> Procedure:
        """The same, with the scheme of any focus applied to another sample; else itself."""
        return self

    @abstractmethod
    def check(self, design: Design) -> None:
        """Refuse a design that is too short or too large, before any work."""

    @abstractmethod
    def run(self, design: Design) -> Fit:
        """Tune, weigh and estimate."""

    def rerun(self, design: Design) -> Fit:
        """``run`` on a bootstrap sample, which can spare some digits."""
        return self.run(design)

    def fit(self, design: Design, quick: bool = False) -> Fit:
        """``run``, or ``rerun``, with any zeros of the design on every estimate."""
        run = self.rerun if quick else self.run
        if self.reads_zeros or design.free is design:
            return run(design)
        return run(design.free).refit(design)


class Combination(Procedure):
    """A procedure that selects among candidates, or averages them."""

    @property
    def kind(self) -> Kind:
        """Its results are combined ones."""
        return "combined"


@stored_as("least_squares")
@dataclass(frozen=True, eq=False)
class LeastSquares(Procedure):
    """The least-squares VAR on all of the design's lags.

    If a criterion chose those, ``scores`` holds each order that it tried, with its value.
    """

    chosen_by: str = ""
    scores: tuple[tuple[int, float], ...] = ()

    @property
    def tunes(self) -> bool:
        """False: a lag order chosen by a criterion is taken as given."""
        return False

    def check(self, design: Design) -> None:
        """Require rows enough for least squares."""
        design.require_rows(ols="least squares")

    def run(self, design: Design) -> Fit:
        """Estimate."""
        return single(design, Shrinkage(design.maxlags), Report("OLS", self.chosen_by))
