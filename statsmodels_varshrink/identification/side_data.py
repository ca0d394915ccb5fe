"""Series beside the data that a scheme reads, such as an instrument or regimes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.design import Design
from ..core.linalg import Array
from ..core.regression import Equation, Regression
from ..core.resampling import Resampler
from ..estimators.mixture import Fit

NOT_READ = np.empty(0)


@dataclass(frozen=True, eq=False)
class SideData:
    """What a scheme reads beside the data, placed on the rows of one fit. This class has none.

    A subclass gives one moment of its series and the residuals, that moment's scores, and a
    way to resample both together.
    """

    is_dated = False  # Whether a residual must stay beside the values of its own date.

    def regression(self, design: Design) -> Regression:
        """The one-step regression whose residuals meet these series, date by date."""
        return design.as_filled.regression()

    def residuals(self, design: Design, equation: Equation) -> Array:
        """An equation's residuals in that regression."""
        return self.regression(design.widened(equation)).residuals(equation)

    def moment(
        self,
        design: Design,
        equation: Equation,
        sigma: Array,
        weights: Array | float = 1.0,
    ) -> Array:
        """The moment, for one equation or a stack, with any ``weights`` on the rows."""
        return NOT_READ

    def scores(self, design: Design, fit: Fit, inflation: float) -> Array:
        """Changes in the moment whose outer products sum to its covariance."""
        return NOT_READ

    def for_long_var(self, design: Design, fit: Fit) -> SideData:
        """The same series beside a fit with more lags."""
        return self

    def check_resampling(self, scheme: str) -> None:
        """Refuse a kind of bootstrap that would lose what identifies the shocks."""

    def resample(
        self, residuals: Array, resampler: Resampler
    ) -> tuple[Array, SideData]:
        """A batch of errors, and the series that go with them."""
        return resampler(residuals), self

    def true_moment(self, residuals: Array, scale: Array) -> Array:
        """The moment in the population that ``resample`` draws from."""
        return NOT_READ

    def draw(self, number: int) -> SideData:
        """One replication of a batch."""
        return self

    def series(self, rows: int) -> Array:
        """The columns that a joint bootstrap must draw with the data's so many rows."""
        return np.empty((rows, 0))

    def strata(self, rows: int) -> Array:
        """A label for each row, between which a joint bootstrap must not move errors."""
        return np.zeros(rows)

    def redrawn(self, design: Design, series: Array, rows: Array) -> SideData:
        """With a batch of drawn ``series``, on rows that stand for these of the data."""
        return self

    def events(self, design: Design) -> Array:
        """Marks the fitted rows on which the shock is known to be large."""
        return np.zeros(design.length - design.maxlags, dtype=bool)
