"""What every scheme provides, and what it may read of a fit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core import dynamics
from ..core.design import Design
from ..core.linalg import Array
from ..core.regression import Equation, Regression
from ..estimators.mixture import Fit
from ..inputs.dataset import Dataset
from .shocks import Shocks


@dataclass(frozen=True, eq=False)
class Moments:
    """A reduced form, or a stack of them. What a rule does not ask for is empty.

    Attributes
    ----------
    sigma, ma, long_run : ndarray
        The residual covariance, the first MA matrices, and the sum of them all.
    gamma : ndarray
        The residuals' covariance with each external instrument.
    """

    sigma: Array
    ma: Array
    long_run: Array
    gamma: Array

    def moved(self, changes: Mapping[str, Array], step: float) -> Moments:
        """A stack: these moments, plus ``step`` times each change of those named."""
        count = len(next(iter(changes.values())))
        return Moments(
            *(
                x + step * changes[name]
                if name in changes
                else np.broadcast_to(x, (count, *x.shape))
                for name, x in vars(self).items()
            )
        )


NOT_READ = np.empty(0)


@dataclass(frozen=True)
class Sampling:
    """How many draws of a set to keep, and their source."""

    count: int
    rng: np.random.Generator
    progress: bool | None


class Scheme(ABC):
    """A way to identify shocks, in the user's names."""

    @property
    def sampling(self) -> Sampling | None:
        """How to draw, if it identifies a set."""
        return None

    @abstractmethod
    def bind(self, data: Dataset) -> Rule:
        """Look up the names and dates in these data."""


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """A scheme tied to the columns and rows of some data.

    Attributes
    ----------
    names : tuple
        The shocks.
    own : tuple of int
        For each shock, the variable whose impact is its size.
    """

    names: tuple[Hashable, ...]
    own: tuple[int, ...]
    is_point = False
    is_instrumented = False

    @property
    def point(self) -> PointRule:
        """Itself, where one impact matrix is needed."""
        raise ValueError(
            "This needs a scheme that identifies a point, and Signs identifies a "
            "set. Pass the median, results.identify(scheme).impact, or leave impact out."
        )

    def shocks(self, size: float | None) -> Shocks | None:
        """The same shocks as ``irf`` gives them without a scheme, if it can."""
        return None

    def matches(self, rows: int, neqs: int) -> bool:
        """Whether it could belong to data of this shape, as a damaged file's may not."""
        return True

    def notes(self, data: Dataset) -> Iterator[str]:
        """More sentences for the summary."""
        return iter(())

    def doubts(self, size: float, variables: list[Hashable]) -> Iterator[str]:
        """Warnings about shocks of this size."""
        return iter(())

    @property
    @abstractmethod
    def method(self) -> str:
        """What a title says the shocks are identified by."""

    @abstractmethod
    def assumption(self, variables: list[Hashable]) -> str:
        """What is assumed, for the summary."""

    @property
    def periods(self) -> int:
        """The last horizon of the MA matrices that it reads."""
        return 0

    def attach(self, design: Design, fit: Fit) -> Design:
        """The design, with any series beside the data that the rule reads."""
        return design

    def prepare(self, design: Design, fit: Fit) -> Design:
        """Refuse a fit on which the rule has no meaning; else the design to go on with."""
        last = fit.continued().horizon
        if last is not None and self.periods > last:
            raise ValueError(
                f"Identification by {self.method} needs responses to horizon "
                f"{self.periods}, and this fit stops at {last}. Refit with "
                f"horizon={self.periods}."
            )
        return self.attach(design, fit)


class PointRule(Rule):
    """A rule that gives one impact matrix. Its errors follow from ``impact`` alone."""

    is_point = True

    @property
    def point(self) -> PointRule:
        """Itself."""
        return self

    @property
    def needs_white_errors(self) -> bool:
        """Whether its errors are robust, whatever the fit's ``cov_type``."""
        return False

    @property
    def outside(self) -> Array | None:
        """Any series beside the data that it reads, as the user gave it."""
        return None

    def require_resampling(self, scheme: str) -> None:
        """Refuse a kind of bootstrap that would lose what identifies the shocks."""

    def instruments(self, design: Design, residuals: Array) -> Array:
        """Its instruments, on the rows of the residuals."""
        raise NotImplementedError

    def covariance(self, moments: Moments) -> Array:
        """The residuals' covariance with them."""
        raise NotImplementedError

    @property
    def reads_long_run(self) -> bool:
        """Whether it reads the sum of all MA matrices."""
        return False

    @abstractmethod
    def impact(self, moments: Moments) -> Array:
        """The impact of shocks of one standard deviation, shape (..., K, shock)."""

    def of_var(self, slopes: Array, sigma: Array, gamma: Array) -> Moments:
        """What it reads of one VAR, or of a stack."""
        total = (
            dynamics.total_effects(slopes, sigma) if self.reads_long_run else NOT_READ
        )
        return Moments(sigma, dynamics.ma_matrices(slopes, self.periods), total, gamma)

    def of_fit(self, design: Design, fit: Fit) -> Moments:
        """What it reads of a fit, or of a batch."""
        fit = fit.continued()
        gamma = instrument_covariance(design, fit.identifying(design))
        moments = Moments(fit.sigma, fit.ma(self.periods), NOT_READ, gamma)
        if not self.reads_long_run:
            return moments
        if fit.horizon is not None:
            raise ValueError("The fit has no long run.")
        return replace(moments, long_run=fit.total_effects())


def centred(instrument: Array, weights: Array | float = 1.0) -> Array:
    """Multipliers c such that c'u is the covariance of u with the instrument.

    The covariance is over the rows that have every instrument, with these weights.

    Examples
    --------
    >>> centred(np.array([[np.nan], [1.0], [3.0]])).ravel().tolist()
    [0.0, -0.5, 0.5]
    """
    shares = np.expand_dims(weights * np.isfinite(instrument).all(axis=-1), -1)
    shares /= shares.sum(axis=-2, keepdims=True).clip(1e-300)
    values = np.nan_to_num(instrument)
    return shares * (values - np.sum(shares * values, axis=-2, keepdims=True)) + 0.0


def instrument_covariance(
    design: Design, equation: Equation, weights: Array | float = 1.0
) -> Array:
    """Gamma, for the residuals of one equation or of a stack."""
    instrument = design.sample.instrument
    if instrument is None:
        return NOT_READ
    multipliers = centred(instrument[..., design.maxlags :, :], weights).mT
    return combined_residuals(design.by_date, equation, multipliers).mT


def combined_residuals(
    regression: Regression, equation: Equation, rows: Array
) -> Array:
    """``rows @ residuals``, without building the residuals of each draw."""
    return (
        rows @ regression.targets
        - rows @ regression.lagged @ equation.slopes.mT
        - rows @ regression.terms @ equation.terms.mT
    )
