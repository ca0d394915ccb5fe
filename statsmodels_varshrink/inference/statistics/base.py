"""``Statistic``: a quantity whose uncertainty any method can measure."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core.design import Design
from ...core.dynamics import accumulate
from ...core.limits import check_drawn, slices
from ...core.linalg import Array, picked
from ...estimators.mixture import Fit
from ...identification.scheme import KnownVAR
from ...identification.side_data import SideData
from ...inputs import arguments
from ...inputs.aliases import BandMethod, Seed
from ..estimate import Estimate, finite
from ..factored import ByVariable, FactoredCovariance, OfCells
from ..methods.bootstrap import DrawnBands
from ..methods.delta import NormalBands
from ..methods.weak_iv import RatioSets
from ..resampling import Bootstrap, DrawOptions, without_failures

if TYPE_CHECKING:
    from typing_extensions import Self


class Linearization(NamedTuple):
    """A statistic's first-order error, as independent parts, and its value where it expands."""

    parts: list[FactoredCovariance]
    expanded: Array


@dataclass(frozen=True, eq=False)
class Statistic(ABC):
    """An array by horizon, variable and shock, with what each method needs for its bands.

    Attributes
    ----------
    description : str
        What a title calls the shocks.
    variables, shocks : list of int or None
        The cells that were asked for; None is all. The bands of other cells may be NaN.
    methods : tuple
        The methods that apply, with the default first.
    """

    description: str = field(default="", kw_only=True)
    variables: list[int] | None = field(default=None, kw_only=True)
    shocks: list[int] | None = field(default=None, kw_only=True)

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        """The methods that apply, with the default first."""
        return "delta", "bootstrap", "posterior"

    @property
    def shown_method(self) -> BandMethod:
        """The method of plots and tables, where none is named."""
        return self.methods[0]

    def refusal(self, method: BandMethod) -> str:
        """Why a method does not apply."""
        if method == "weak_iv":
            return "method='weak_iv' is for responses to the shock of identify(Instrument(...))."
        return f"method must be one of {list(self.methods)} here, not {method!r}."

    @property
    @abstractmethod
    def value(self) -> Array:
        """The estimate."""

    def only(self, variables: list[int], shocks: list[int]) -> Self:
        """The same statistic, of which only these cells are wanted."""
        wanted = replace(self, variables=variables, shocks=shocks)
        # What is cached is of all cells, and so still holds.
        vars(wanted).update(vars(self) | vars(wanted))
        return wanted

    def of_cells(self, variables: list[int], shocks: list[int]) -> Statistic | None:
        """The statistic whose array has only these cells; None if that would save no work."""
        return None

    def band_name(self, method: BandMethod) -> str:
        """What a legend calls a band."""
        return f"band ({method})"

    @property
    def formula(self) -> str:
        """What a table calls the source of the delta method's errors."""
        raise NotImplementedError

    def normal_bands(self) -> NormalBands:
        """For the delta method: the linearisation, under the estimate's covariance."""
        raise NotImplementedError

    def ratio_sets(self) -> RatioSets:
        """For weak instruments: the statistic as a ratio."""
        raise NotImplementedError

    def replicated(self, settings: Bootstrap) -> FitStatistic:
        """For the bootstrap: what to compute in each sample."""
        raise NotImplementedError

    def drawn(self, options: DrawOptions) -> DrawnBands | None:
        """For the bootstrap: its bands, if it was made with its draws."""
        return None

    def posterior(self, repl: int, rng: Seed) -> Array:
        """Its posterior draws."""
        raise NotImplementedError

    def has_heavy_tails(self, draws: Array) -> bool:
        """Whether a few draws would decide their standard deviation."""
        return False

    @property
    def bounds(self) -> tuple[float, float]:
        """The values between which it must lie."""
        return -np.inf, np.inf

    @property
    def unknown(self) -> Array:
        """Marks the cells of which the data say nothing."""
        return np.array(False)


@dataclass(frozen=True, eq=False)
class FitStatistic(Statistic):
    """A statistic of a fit. With ``of_fit`` and ``of_var`` it has bootstrap and posterior bands.

    With ``linearization`` it also has the delta method's, under every covariance.
    """

    estimate: Estimate
    side: SideData = field(default=SideData(), kw_only=True)

    @abstractmethod
    def of_fit(self, design: Design, fit: Fit, side: SideData) -> Array:
        """Its value for a fit, or for a batch of them."""

    def of_var(self, var: KnownVAR) -> Array:
        """Its value for a known VAR, or for a stack of them."""
        raise NotImplementedError

    def linearization(self, cumulative: bool = False) -> Linearization:
        """Its first-order error, or that of its running sums over horizons."""
        raise NotImplementedError

    def ratio(self, cumulative: bool = False) -> Array:
        """As a ratio: the three moments of ``RatioSets``, and the value where it expands."""
        raise NotImplementedError

    def at_fixed_size(self) -> FitStatistic:
        """That ratio, with the shock's size taken as known."""
        raise NotImplementedError

    def with_stderr(self, summed: Array) -> FitStatistic:
        """The statistic, summed for the variables marked, stacked on its standard errors."""
        raise ValueError(
            "interval='studentized' is for responses to shocks. Use 'symmetric'."
        )

    @cached_property
    def value(self) -> Array:
        """The estimate."""
        with np.errstate(over="ignore", invalid="ignore"):
            return finite(
                self.of_fit(self.estimate.design, self.estimate.fit, self.side)
            )

    def of_cells(self, variables: list[int], shocks: list[int]) -> FitStatistic | None:
        """The statistic whose array has only these cells; None if that would save no work."""
        return None

    @property
    def working_size(self) -> int:
        """The numbers that ``of_var`` holds at once, for one VAR."""
        return len(self.value) * self.estimate.fit.sigma.size

    def for_long_var(self, estimate: Estimate) -> Self:
        """The same statistic of a fit with more lags."""
        side = self.side.for_long_var(estimate.design, estimate.fit)
        return replace(self, estimate=estimate, side=side)

    def summed(self, marked: Array) -> FitStatistic:
        """Running sums over horizons for the variables marked, and the others as they are."""
        if not marked.any():
            return self
        return Accumulated.of(self, partial(accumulate, summed=marked), marked=marked)

    @property
    def shown_method(self) -> BandMethod:
        """The posterior, if the fit holds draws."""
        return self.methods[0] if self.estimate.draws is None else "posterior"

    @property
    def formula(self) -> str:
        """What a table calls the source of the delta method's errors."""
        return self.estimate.covariance.formula(self.estimate.fit)

    def band_name(self, method: BandMethod) -> str:
        """What a legend calls a band."""
        is_formula = method == "delta" and self.estimate.fit.has_direct
        return "band" if is_formula else super().band_name(method)

    def normal_bands(self) -> NormalBands:
        """The linearisation, under the estimate's covariance."""
        return self.estimate.covariance.normal_bands(self)

    def ratio_sets(self) -> RatioSets:
        """The ratio, under the estimate's covariance."""
        return self.estimate.covariance.ratio_sets(self)

    def replicated(self, settings: Bootstrap) -> FitStatistic:
        """Itself, with its standard errors if the bootstrap is studentised."""
        return (
            self.with_stderr(np.array(False))
            if settings.interval == "studentized"
            else self
        )

    def posterior(self, repl: int, rng: Seed) -> Array:
        """Its value for each posterior draw of the VAR."""
        design = self.estimate.design
        generator = arguments.generator(rng)
        held = self.estimate.draws
        count = arguments.integer(repl, "repl", 2) if held is None else held.count
        name = "repl" if held is None else "the fit's draws"
        check_drawn("The drawn values", count, self.value.size, name)
        draws = self.estimate.posterior(repl, generator)
        rows = design.length - design.maxlags
        values = np.empty((count, *self.value.shape))
        size = max(self.working_size, rows * self.side.is_dated)
        for chunk, (equation, sigma, _) in draws.chunks(size):
            # Rubin's (1981) weights on the rows give the side data's error, given the slopes.
            weights = generator.exponential(
                size=(len(sigma), rows * self.side.is_dated)
            )
            side = self.side.moment(design, equation, self.estimate.fit.sigma, weights)
            values[chunk] = self.of_var(KnownVAR(equation, sigma, side))
        return without_failures(values, "posterior draws")


@dataclass(frozen=True, eq=False)
class Transformed(FitStatistic):
    """A function of another statistic, which takes one value or a stack."""

    inner: FitStatistic
    function: Callable[[Array], Array]

    @classmethod
    def of(
        cls, inner: FitStatistic, function: Callable[[Array], Array], **more: Any
    ) -> Self:
        """The function of a statistic, with that statistic's fit and labels."""
        return cls(
            inner.estimate,
            inner,
            function,
            side=inner.side,
            description=inner.description,
            **more,
        )

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        """The inner statistic's, of those that draw."""
        return tuple(m for m in self.inner.methods if m in ("bootstrap", "posterior"))

    def band_name(self, method: BandMethod) -> str:
        """What a legend calls a band."""
        return self.inner.band_name(method)

    @cached_property
    def value(self) -> Array:
        """The function of the estimate; or, where draws are all there is, its median."""
        if self.inner.methods == ("posterior",):
            return np.median(self.posterior(0, None), axis=0)
        return self.function(self.inner.value)

    def of_fit(self, design: Design, fit: Fit, side: SideData) -> Array:
        """Its value for a fit, or for a batch of them."""
        return self.function(self.inner.of_fit(design, fit, side))

    def of_var(self, var: KnownVAR) -> Array:
        """Its value for a known VAR, or for a stack of them."""
        return self.function(self.inner.of_var(var))

    def posterior(self, repl: int, rng: Seed) -> Array:
        """The function of the inner statistic's draws."""
        draws = self.inner.posterior(repl, rng)
        values = np.empty((len(draws), *self.function(draws[:1]).shape[1:]))
        for chunk in slices(len(draws), draws[0].size):
            values[chunk] = self.function(draws[chunk])
        return values

    def for_long_var(self, estimate: Estimate) -> Self:
        """The same statistic of a fit with more lags."""
        inner = self.inner.for_long_var(estimate)
        return replace(self, estimate=estimate, side=inner.side, inner=inner)

    def refusal(self, method: BandMethod) -> str:
        """Why a method does not apply."""
        own = method in self.inner.methods
        return super().refusal(method) if own else self.inner.refusal(method)


@dataclass(frozen=True, eq=False)
class Accumulated(Transformed):
    """Running sums for the variables ``marked``. They are linear, so every method applies."""

    marked: Array

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        """The inner statistic's."""
        return self.inner.methods

    def of_cells(self, variables: list[int], shocks: list[int]) -> FitStatistic | None:
        """The sums of the inner statistic's cells."""
        inner = self.inner.of_cells(variables, shocks)
        return inner and inner.summed(self.marked[variables])

    def linearization(self, cumulative: bool = False) -> Linearization:
        """That of the sums for the variables marked, and the plain one for the others."""
        summed = self.inner.linearization(True)
        if self.marked.all():
            return summed
        plain = self.inner.linearization()
        return Linearization(
            [ByVariable(self.marked, *pair) for pair in zip(summed.parts, plain.parts)],
            np.where(self.marked[:, None], summed.expanded, plain.expanded),
        )

    def ratio(self, cumulative: bool = False) -> Array:
        """Likewise."""
        return np.where(
            self.marked[:, None], self.inner.ratio(True), self.inner.ratio()
        )

    def at_fixed_size(self) -> FitStatistic:
        """The sums of responses to a shock whose size is taken as known."""
        return self.inner.at_fixed_size().summed(self.marked)

    def with_stderr(self, summed: Array) -> FitStatistic:
        """The sums, stacked on their standard errors."""
        return self.inner.with_stderr(self.marked)

    def has_heavy_tails(self, draws: Array) -> bool:
        """As for the inner statistic."""
        return self.inner.has_heavy_tails(draws)

    @property
    def unknown(self) -> Array:
        """Marks the cells of which the data say nothing."""
        unknown = np.broadcast_to(self.inner.unknown, self.value.shape)
        return self.function(1.0 * unknown) > 0


@dataclass(frozen=True, eq=False)
class Cells(Transformed):
    """Some variables and shocks of a statistic. Its draws keep no others."""

    rows: list[int]
    columns: list[int] | slice

    @classmethod
    def among(
        cls,
        inner: FitStatistic,
        rows: list[int],
        columns: list[int] | slice = slice(None),
    ) -> Cells:
        """These rows and columns of each horizon's matrix."""
        function = partial(picked, rows=rows, columns=columns)
        return cls.of(inner, function, rows=rows, columns=columns)

    @property
    def methods(self) -> tuple[BandMethod, ...]:
        """The inner statistic's."""
        return self.inner.methods

    @property
    def working_size(self) -> int:
        """The inner statistic's."""
        return self.inner.working_size

    def linearization(self, cumulative: bool = False) -> Linearization:
        """The inner statistic's, in these cells."""
        parts, expanded = self.inner.linearization(cumulative)
        return Linearization(
            [OfCells(part, self.rows, self.columns) for part in parts],
            self.function(expanded),
        )

    def with_stderr(self, summed: Array) -> FitStatistic:
        """These cells of the values, stacked on their standard errors."""
        marked = np.zeros(self.inner.value.shape[-2], dtype=bool)
        marked[self.rows] = summed
        return replace(self, inner=self.inner.with_stderr(marked))

    def posterior(self, repl: int, rng: Seed) -> Array:
        """These cells, for each posterior draw of the VAR."""
        return FitStatistic.posterior(self, repl, rng)
