"""What every scheme provides, and what it may read of a fit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core import dynamics
from ..core.design import Design
from ..core.linalg import Array, whitener
from ..core.regression import Equation, Regression
from ..estimators.mixture import Fit
from ..inputs import arguments
from ..inputs.aliases import Labels
from ..inputs.dataset import Dataset
from .shocks import Shocks, cleaned


@dataclass(frozen=True, eq=False)
class Moments:
    """A reduced form, or a stack of them. What a rule does not ask for is empty.

    Attributes
    ----------
    sigma, ma, long_run : ndarray
        The residual covariance, the first MA matrices, and the sum of them all.
    gamma : ndarray
        The residuals' covariance with each external instrument.
    regimes : ndarray
        Their covariance in each of two regimes.
    slopes : ndarray
        Those of the one VAR that stands for the fit.
    """

    sigma: Array
    ma: Array
    long_run: Array
    gamma: Array
    regimes: Array
    slopes: Array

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
    # Whether the impact matrix gives the residuals a covariance other than the fit's.
    sets_sigma = False

    @property
    def is_standard(self) -> bool:
        """Whether the shocks are uncorrelated, and of one standard deviation."""
        return True

    @property
    def lacks(self) -> str:
        """Why there are no errors, if so."""
        return ""

    def for_file(self) -> Rule:
        """What can be saved of it."""
        return self

    def settled(self, design: Design, fit: Fit) -> Rule:
        """With anything that the fit decides for all draws, on the design from ``prepare``."""
        return self

    def regime_of(self, label: Hashable) -> int:
        """The number of the regime that a user names."""
        if label is not None:
            raise ValueError(
                f"regime is for Heteroskedastic, and this result uses {self.method}."
            )
        return 0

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

    def attach_long(self, design: Design, fit: Fit, short: Design) -> Design:
        """``attach``, for a long VAR that is set beside the prepared ``short`` one."""
        return self.attach(design, fit)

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
    reads_slopes = False
    # Whether a Stein sub-model's responses take its own covariance, as recursive ones do.
    follows_members = False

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

    @property
    def controls(self) -> list[int]:
        """The series whose residuals its instruments are cleared of."""
        return []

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

    def deviations(self, moments: Moments, regime: Hashable) -> Array | float:
        """The shocks' standard deviations in a regime, as a row."""
        return 1.0

    def warn_if_rough(self, moments: Moments) -> None:
        """Say so if numerical derivatives near these moments cannot be trusted."""

    def reads_only_sigma(self, moments: Moments) -> bool:
        """Whether, near these moments, the residual covariance alone decides the impact."""
        return False

    def derivative(self, moments: Moments, changes: Array) -> Array:
        """The change in the impact matrix for each change in sigma."""
        white = whitener(moments.sigma)
        sizes = np.linalg.norm(
            white @ changes @ white.T, axis=(1, 2), keepdims=True
        ).clip(1e-100)
        up, down = (
            cleaned(
                self.impact(moments.moved({"sigma": changes / sizes}, step)),
                moments.sigma,
            )
            for step in (1e-5, -1e-5)
        )
        return (up - down) / 2e-5 * sizes

    def of_var(
        self, slopes: Array, sigma: Array, gamma: Array, regimes: Array
    ) -> Moments:
        """What it reads of one VAR, or of a stack."""
        total = (
            dynamics.total_effects(slopes, sigma) if self.reads_long_run else NOT_READ
        )
        ma = dynamics.ma_matrices(slopes, self.periods)
        return Moments(
            sigma, ma, total, gamma, regimes, slopes if self.reads_slopes else NOT_READ
        )

    def of_fit(self, design: Design, fit: Fit) -> Moments:
        """What it reads of a fit, or of a batch."""
        fit = fit.continued()
        equation = fit.identifying(design)
        moments = Moments(
            fit.sigma,
            fit.ma(self.periods),
            NOT_READ,
            instrument_covariance(design, equation),
            regime_covariances(design, equation, fit.sigma),
            fit.as_var(design).slopes if self.reads_slopes else NOT_READ,
        )
        if not self.reads_long_run:
            return moments
        if fit.horizon is not None:
            raise ValueError("The fit has no long run.")
        return replace(moments, long_run=fit.total_effects())


def shock_names(given: Labels, count: int) -> tuple[Hashable, ...]:
    """So many distinct names; numbered ones if none is given."""
    if given is None:
        return tuple(f"shock {j + 1}" for j in range(count))
    names = tuple(arguments.listed(given, "names"))
    if len(names) != count or len(set(names)) < count:
        raise ValueError(f"The shocks need {count} different names, not {list(names)}.")
    return names


def regime_covariances(
    design: Design, equation: Equation, sigma: Array, weights: Array | float = 1.0
) -> Array:
    """The plain residuals' covariance in each regime, with the divisor that gives ``sigma``."""
    if design.sample.regimes is None:
        return NOT_READ
    residuals = design.residuals(equation)[..., None, :, :]
    shares = design.regime_rows * np.expand_dims(np.atleast_1d(weights), -2)
    shares = shares / shares.sum(axis=-1, keepdims=True)
    white = design.weighted_residuals(equation) @ whitener(sigma).mT
    factor = 1 / np.mean(white**2, axis=(-2, -1))
    return (
        (residuals * shares[..., None]).mT @ residuals * factor[..., None, None, None]
    )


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
    return combined_residuals(
        design.widened(equation).by_date, equation, multipliers
    ).mT


def combined_residuals(
    regression: Regression, equation: Equation, rows: Array
) -> Array:
    """``rows @ residuals``, without building the residuals of each draw."""
    return (
        rows @ regression.targets
        - rows @ regression.lagged @ equation.slopes.mT
        - rows @ regression.terms @ equation.terms.mT
    )
