"""What every scheme provides, and what it may read of a fit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core import dynamics
from ..core.completion import HidesPlumbing
from ..core.design import Design
from ..core.linalg import Array, whitener
from ..core.regression import Equation
from ..estimators.mixture import Fit
from ..inputs import arguments
from ..inputs.aliases import Labels
from ..inputs.dataset import Dataset
from .shocks import cleaned
from .side_data import NOT_READ, SideData


class KnownVAR(NamedTuple):
    """A VAR taken as the truth, or a stack of them, with the moment of any side data."""

    equation: Equation
    sigma: Array
    side: Array = NOT_READ


class Reads(NamedTuple):
    """What a rule reads of a fit, beside sigma and its side data.

    Attributes
    ----------
    periods : int or None
        The last horizon of the moving-average matrices that it reads.
    long_run, slopes : bool
        Whether it reads the sum of them all, and the slopes.
    member_sigma : bool
        Whether a Stein sub-model's responses take that sub-model's own sigma.
    by_date : bool
        Whether its errors are White's, whatever the fit's ``cov_type``.
    """

    periods: int | None = None
    long_run: bool = False
    slopes: bool = False
    member_sigma: bool = False
    by_date: bool = False


@dataclass(frozen=True, eq=False)
class Moments:
    """What a rule reads of a reduced form, or of a stack of them. The rest is empty.

    Attributes
    ----------
    sigma, ma, long_run, slopes : ndarray
        The residual covariance, the first moving-average matrices, their sum, and the slopes.
    side : ndarray
        The moment of the side data, such as the residuals' covariance with an instrument.
    """

    sigma: Array
    ma: Array
    long_run: Array
    slopes: Array
    side: Array

    @classmethod
    def of_var(cls, reads: Reads, var: KnownVAR) -> Moments:
        """Those of a known VAR."""
        slopes = var.equation.slopes
        return cls(
            var.sigma,
            NOT_READ
            if reads.periods is None
            else dynamics.ma_matrices(slopes, reads.periods),
            dynamics.total_effects(slopes, var.sigma) if reads.long_run else NOT_READ,
            slopes if reads.slopes else NOT_READ,
            var.side,
        )

    @classmethod
    def of_fit(cls, reads: Reads, design: Design, fit: Fit, side: SideData) -> Moments:
        """Those of a fit, or of a batch."""
        fit = fit.continued()
        if reads.long_run and fit.horizon is not None:
            raise ValueError("The fit has no long run.")
        return cls(
            fit.sigma,
            NOT_READ if reads.periods is None else fit.ma(reads.periods),
            fit.total_effects() if reads.long_run else NOT_READ,
            fit.as_var(design).slopes if reads.slopes else NOT_READ,
            side.moment(design, fit.identifying(design), fit.sigma)
            if side.is_dated
            else NOT_READ,
        )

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


@dataclass(frozen=True)
class Sampling:
    """How many draws of a set to keep, and their source."""

    count: int
    rng: np.random.Generator
    progress: bool | None


class Scheme(HidesPlumbing, ABC):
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
    """A scheme tied to the columns and rows of some data: it maps moments to an impact matrix.

    Attributes
    ----------
    names : tuple
        The shocks.
    own : tuple of int
        For each shock, the variable whose impact is its size.
    """

    names: tuple[Hashable, ...]
    own: tuple[int, ...]

    @property
    @abstractmethod
    def method(self) -> str:
        """What a title says the shocks are identified by."""

    @abstractmethod
    def impact(self, moments: Moments) -> Array:
        """The impact of shocks of one standard deviation, shape (..., K, shock)."""

    @property
    def reads(self) -> Reads:
        """The moments that ``impact`` needs."""
        return Reads()

    @property
    def is_standard(self) -> bool:
        """Whether the shocks are uncorrelated, and of one standard deviation."""
        return True

    def notes(self, data: Dataset) -> Iterator[str]:
        """Sentences for the summary; first, what is assumed."""
        return iter(())

    def describe(self, size: float | None, variables: list[Hashable]) -> str:
        """What a title calls shocks of this size."""
        if size is None and not self.is_standard:
            shocks = "shocks of the size given"
        elif size is None:
            shocks = (
                "one-standard-deviation shocks"
                if self.own[1:]
                else "a one-standard-deviation shock"
            )
        elif self.own[1:]:
            shocks = f"shocks of size {size:g}"
        else:
            shocks = f"a shock of {size:g} in {variables[self.own[0]]}"
        return f"{shocks}, by {self.method}"

    def side_data(self, design: Design, fit: Fit) -> SideData:
        """Any series beside the data that it reads, on the rows of this fit."""
        return SideData()

    def prepare(self, design: Design, fit: Fit, side: SideData) -> Rule:
        """Refuse a fit on which it has no meaning, and settle what holds for all draws."""
        return self

    def in_regime(self, label: Hashable) -> Rule:
        """The rule whose shocks have the variances of a regime that a user names."""
        if label is not None:
            raise ValueError(
                f"regime is for Heteroskedastic, and this result uses {self.method}."
            )
        return self

    def reads_only_sigma(self, moments: Moments) -> bool:
        """Whether, near these moments, sigma alone decides the impact."""
        return False

    def derivative(self, moments: Moments, changes: Array) -> Array:
        """The change in the impact matrix for each symmetric change in sigma."""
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

    def for_file(self) -> Rule:
        """What can be saved of it."""
        return self

    def matches(self, rows: int, neqs: int) -> bool:
        """Whether it could belong to data of this shape, as a damaged file's may not."""
        return True


def shock_names(given: Labels, count: int) -> tuple[Hashable, ...]:
    """So many distinct names; numbered ones if none is given."""
    if given is None:
        return tuple(f"shock {j + 1}" for j in range(count))
    names = tuple(arguments.listed(given, "names"))
    if len(names) != count or len(set(names)) < count:
        raise ValueError(f"The shocks need {count} different names, not {list(names)}.")
    return names
