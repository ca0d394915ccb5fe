"""A fit on its sample, with its errors: what every question is put to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ..core import dynamics
from ..core.design import Design, Sample
from ..core.limits import check_size
from ..core.linalg import Array
from ..estimators.mixture import Fit
from ..estimators.procedure import LeastSquares, Procedure
from ..inputs import arguments
from ..inputs.aliases import Seed
from ..inputs.dataset import Dataset
from ..selection.filling import filled_by_long_var
from ..selection.lag_averaging import order_criteria
from ..selection.long_var import require_long
from .covariance import Covariance
from .linearization import Errors, IteratedErrors, errors_of
from .posterior import (
    PosteriorDraws,
    check_draws,
    conjugate_of,
    is_too_large,
    normal_draws,
)
from .request import Request
from .seeded_draws import SeededNormal, conjugate_draws

USUAL_PERIODS = 10
Again = Literal["nothing", "tuning", "lags"]
"""What a refit chooses again. ``"lags"`` is the tuning, and any order chosen by AIC or the like."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """The numbers behind a result, without its labels.

    ``design`` holds the rows that were fitted, and gives all errors. ``extended`` holds
    those and any that were appended without refitting. Older files hold no ``request``.
    If those rows were revised since, ``fitted_on`` has the data as they were.
    """

    design: Design
    procedure: Procedure
    fit: Fit
    covariance: Covariance
    draws: PosteriorDraws | None = None
    extended: Design | None = None
    request: Request | None = None
    fitted_on: Dataset | None = None

    @classmethod
    def least_squares(
        cls, design: Design, covariance: Covariance | None = None
    ) -> Estimate:
        """The least-squares VAR on a design; by default with classical errors."""
        fit = LeastSquares().run(design)
        return cls(design, LeastSquares(), fit, covariance or Covariance())

    @property
    def whole(self) -> Design:
        """All the rows."""
        return self.extended or self.design

    @property
    def reads_far_lags(self) -> bool:
        """Whether the fit or its bands use a long VAR."""
        return bool(self.fit.longer) or self.covariance.allows_for_far_lags

    @cached_property
    def errors(self) -> Errors:
        """The delta-method errors that ``covariance`` names."""
        return errors_of(self.design, self.fit, self.covariance)

    @cached_property
    def df_effective(self) -> float:
        """Effective regressors per one-step equation."""
        return float(self.fit.degrees_of_freedom(self.design))

    @cached_property
    def largest_root(self) -> float:
        """The one-step equation's largest root in modulus, with any far lags."""
        return dynamics.largest_root(self.fit.one_step().slopes)

    def periods(
        self, value: int | None, name: str, minimum: int = 1, less: int = 0
    ) -> int:
        """Check a number of periods, which needs responses to horizon value - less.

        None is the fitted horizon, or else 10.
        """
        fitted = self.fit.horizon
        if value is None:
            value = fitted or USUAL_PERIODS
        periods = arguments.horizon(value, name, minimum)
        if fitted is not None and periods - less > fitted:
            raise ValueError(
                f"{name}={periods} is past the fitted horizon, {fitted}. Refit "
                f"with horizon={periods - less}."
            )
        size = self.design.neqs**2
        check_size("The responses", periods + 1, size, cure=f"Lower {name}.")
        return periods

    def psi(self, steps: int) -> Array:
        """Psi(1), ..., Psi(steps)."""
        with np.errstate(over="ignore", invalid="ignore"):
            return finite(self.fit.psi(steps))

    def forecast(self, state: Array, terms: Array) -> Array:
        """Forecasts from x(t) = ``state``, one for each future row of ``terms``."""
        with np.errstate(over="ignore", invalid="ignore"):
            return finite(self.fit.forecast(state, terms, self.design.sample.k_trend))

    def ma(self, periods: int) -> Array:
        """Responses to unit innovations at horizons 0 to ``periods``."""
        with np.errstate(over="ignore", invalid="ignore"):
            return finite(self.fit.ma(periods))

    def _orders(self, again: Again) -> list[int]:
        procedure = self.procedure
        if again == "lags" and isinstance(procedure, LeastSquares):
            return [lags for lags, _ in procedure.scores]
        return []

    def chooses(self, again: Again) -> bool:
        """Whether a refit of this kind has any choice to make."""
        return again != "nothing" and self.procedure.tunes or bool(self._orders(again))

    def on(self, sample: Sample, again: Again) -> tuple[Design, Fit]:
        """The design and the fit of one bootstrap sample."""
        lags = self.design.maxlags
        if orders := self._orders(again):
            criteria = order_criteria(Design(sample, orders[-1]), orders[0])
            lags = orders[criteria[self.fit.report.chosen_by.lower()].argmin()]
        design = Design(sample, lags)
        if self.chooses(again):
            return design, self.procedure.fit(design, True)
        return design, self.fit.refit(design)

    def long_var(self) -> Estimate:
        """The long least-squares VAR, with this estimate's kind of errors."""
        design = require_long(filled_by_long_var(self.design), "This band")
        return Estimate.least_squares(design, self.covariance)

    @property
    def tested(self) -> Design:
        """The design on which tests run least squares: with the lags of any long VAR in the fit."""
        return self.long_var().design if self.fit.longer else self.design

    def posterior(self, repl: int, rng: Seed) -> PosteriorDraws:
        """The stored draws, or else ``repl`` fresh ones."""
        if self.draws is not None:
            return self.draws
        fit = self.fit
        count = arguments.integer(repl, "repl", 2)
        check_draws(self.design, count, "repl")
        generator = arguments.generator(rng)
        if (conjugate := conjugate_of(fit)) is not None:
            return conjugate_draws(self.design, conjugate, count, generator)
        if (
            fit.is_single
            and self.covariance.is_posterior
            and isinstance(self.errors, IteratedErrors)
        ):
            if is_too_large(self.design, count):
                return SeededNormal(self.errors, count, int(generator.integers(2**63)))
            return normal_draws(self.errors, count, generator)
        raise ValueError(
            "method='posterior' needs a Bayesian fit: fit_hierarchical, fit_minnesota, or "
            "an iterated fit with cov_type='posterior'. Use 'delta' or 'bootstrap' here."
        )


def finite(values: Array) -> Array:
    """Refuse numbers that have overflowed."""
    if not (np.abs(values) < 1e140).all():
        raise ValueError(
            "The estimate is explosive, and overflows at this horizon. Use a shorter "
            "horizon, or difference the data."
        )
    return values
