"""What a call of ``fit_auto`` runs: its lags, volatility, procedure and errors."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.design import Design, Sample
from ...core.records import stored_as
from ...core.volatility import Volatility
from ...estimators.procedure import Procedure
from ...inputs import arguments
from ...inputs.aliases import CovType, Target, VolatilityLike
from ...inputs.dataset import Dataset
from ..long_var import long_design
from ..volatility.choose import read_volatility
from ..volatility.varying import outliers_dominate, varying
from .first import Auto, has_room
from .forecasts import DISCOUNT, ForecastRecipe
from .lag_robust import LagRobustRecipe
from .responses import ResponseRecipe

NEWEST = 3


@stored_as("auto_request")
@dataclass(frozen=True)
class AutoRequest:
    """A checked target and recipe, and the defaults that go with them."""

    horizon: int
    target: Target
    recipe: int
    chooses_volatility: bool

    @classmethod
    def read(
        cls, horizon: int, target: Target, recipe: int | None, volatility: object
    ) -> AutoRequest:
        """Check a user's arguments."""
        number = NEWEST if recipe is None else arguments.integer(recipe, "recipe")
        if number > NEWEST:
            raise ValueError(
                f"recipe must be from 1 to {NEWEST}, or None for the newest, not {recipe}."
            )
        target = arguments.option(target, "target", ("forecast", "irf"))
        return cls(arguments.horizon(horizon), target, number, volatility is None)

    def lags(self, data: Dataset) -> int:
        """A year and one period, if each series alone has rows enough for that."""
        if self.recipe == 1:
            return data.default_maxlags
        usual = (
            2
            if data.calendar.per_quarter < 0.4
            else 13
            if data.calendar.is_monthly
            else 5
        )
        return max(1, min(usual, len(data.y) // 6))

    def volatility(
        self, given: VolatilityLike | None, data: Dataset, design: Design
    ) -> Volatility | None:
        """Forecasts weigh their rows by default, and responses where outliers dominate."""
        design.require_rows()
        is_varying = given is None or (isinstance(given, str) and given == "varying")
        if self.recipe == 1 or not is_varying:
            return read_volatility("constant" if given is None else given, data, design)
        return self._varying(
            design.sample, data.calendar.per_quarter, given is not None
        )

    def _varying(
        self, sample: Sample, per_quarter: float, asked: bool
    ) -> Volatility | None:
        if self.target == "forecast":
            return varying(sample, per_quarter, DISCOUNT)
        if asked or outliers_dominate(sample, per_quarter):
            return varying(sample, per_quarter)
        return None

    def procedure(self, design: Design) -> tuple[Procedure, CovType]:
        """The procedure, and its default ``cov_type``."""
        roomy = has_room(design)
        if self.recipe > 1 and self.target == "forecast":
            return ForecastRecipe(self.horizon), "corrected" if roomy else "posterior"
        if self.recipe > 2 and roomy and long_design(design) is not None:
            return LagRobustRecipe(self.horizon), "lag_robust"
        if self.recipe > 1 and roomy:
            return ResponseRecipe(self.horizon), "corrected"
        return Auto(self.horizon, self.target), "unshrunk" if roomy else "posterior"
