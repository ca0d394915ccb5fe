"""The settings of a bootstrap, and the VAR that generates its samples."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypedDict, get_args

import numpy as np

from ..core import dynamics
from ..core.design import Design
from ..core.linalg import Array
from ..core.regression import Equation
from ..core.resampling import Resampler, Resampling
from ..estimators.bias_correction import corrected_slopes
from ..estimators.mixture import Fit
from ..exceptions import SamplingWarning, warn
from ..identification.scheme import KnownVAR
from ..identification.side_data import SideData
from ..inputs import arguments
from ..inputs.aliases import Seed

Interval = Literal["symmetric", "percentile", "basic", "studentized"]
_BIAS_DRAWS = 100
_BATCH_ELEMENTS = 400_000


class BootstrapOptions(TypedDict, total=False):
    """Keywords that ``ImpulseResponses.conf_int`` documents."""

    scheme: Resampling
    block_length: int | None
    bias_correction: bool
    retune: bool
    interval: Interval
    n_jobs: int | None
    progress: bool | None


class DrawOptions(BootstrapOptions, total=False):
    """Those, and the number and source of the draws."""

    repl: int
    rng: Seed


@dataclass(frozen=True)
class Bootstrap:
    """The settings of a bootstrap; ``conf_int`` documents them."""

    repl: int = 1000
    rng: Seed = None
    scheme: Resampling = "residual"
    block_length: int | None = None
    bias_correction: bool = True
    retune: bool = True
    interval: Interval | None = None
    n_jobs: int | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        arguments.integer(self.repl, "repl", 2)
        arguments.option(self.scheme, "scheme", get_args(Resampling))
        if self.interval is not None:
            arguments.option(self.interval, "interval", get_args(Interval))
        arguments.jobs(self.n_jobs)
        arguments.progress(self.progress)
        for name in ("bias_correction", "retune"):
            arguments.flag(getattr(self, name), name)
        if self.block_length is not None:
            arguments.integer(self.block_length, "block_length")
            if self.scheme != "block":
                raise ValueError("block_length goes with scheme='block'.")


@dataclass(frozen=True, eq=False)
class Generator:
    """The VAR that generates samples, from the start, trend and exog of a ``design``."""

    design: Design
    equation: Equation
    residuals: Array
    scheme: Resampling | Literal["signs"]
    block_length: int = 1
    side: SideData = SideData()

    @property
    def var(self) -> KnownVAR:
        """The truth in its samples."""
        residuals = self.residuals
        side = self.side.true_moment(residuals, self.design.scale)
        return KnownVAR(self.equation, residuals.T @ residuals / len(residuals), side)

    def draw(
        self, rng: np.random.Generator, count: int, lags: int
    ) -> tuple[Design, SideData]:
        """A batch of samples, as a design of so many lags, and their side data."""
        sample = self.design.sample
        first = self.design.maxlags
        resampler = Resampler(self.scheme, self.block_length, rng, count)
        errors, side = self.side.resample(self.residuals, resampler)
        inputs = (
            errors * self.design.scale + sample.terms[first:] @ self.equation.terms.T
        )
        y = dynamics.simulate(self.equation.slopes, sample.y[:first], inputs)
        return Design(replace(sample, y=y, gaps=None), lags), side


def batch_sizes(design: Design, total: int, horizons: int = 1) -> list[int]:
    """Batch sizes. They depend on the shapes alone, and so not on ``n_jobs``."""
    size = _BATCH_ELEMENTS // (horizons * design.length * (design.width + design.neqs))
    size = min(max(size, 1), 50)
    return [min(size, total - done) for done in range(0, total, size)]


def generator_of(
    design: Design,
    fit: Fit,
    side: SideData,
    settings: Bootstrap,
    rng: np.random.Generator,
) -> Generator:
    """The benchmark VAR, or the fit's one-step equation if there is no benchmark."""
    regression = design.regression()
    has_ols = design.has_ols()
    if has_ols:
        design.require_rows(ols="the bootstrap")
    equation = regression.equation(regression.ols) if has_ols else fit.one_step()
    df_resid = (
        regression.df_resid
        if has_ols
        else regression.rows - fit.degrees_of_freedom(design)
    )
    residuals = (side.regression(design) if side.is_dated else regression).residuals(
        equation
    )
    residuals = (residuals - residuals.mean(axis=0)) * np.sqrt(
        regression.rows / df_resid
    )
    length = 1
    if settings.scheme == "block":
        # Jentsch and Lunsford's (2019) rule, cut so that there are blocks to choose from.
        usual = max(1, min(round(5.03 * regression.rows**0.25), regression.rows // 4))
        length = int(settings.block_length or usual)
        if length > regression.rows // 2:
            raise ValueError(
                f"block_length must be at most {regression.rows // 2}, half the rows."
            )
    generator = Generator(design, equation, residuals, settings.scheme, length, side)
    if not (settings.bias_correction and has_ols):
        return generator
    if settings.interval == "studentized":
        slopes = corrected_slopes(design)[0]
    elif dynamics.largest_root(equation.slopes) < 1:
        slopes = _less_bias(generator, design, rng)
    else:
        return generator
    return replace(generator, equation=regression.equation(slopes))


def _less_bias(generator: Generator, design: Design, rng: np.random.Generator) -> Array:
    """Kilian's (1998) correction: as much of the bootstrap bias as leaves it stable."""
    slopes = generator.equation.slopes
    sizes = batch_sizes(design, _BIAS_DRAWS)
    total = sum(
        generator.draw(rng, n, design.maxlags)[0].regression().ols.sum(axis=0)
        for n in sizes
    )
    bias = total / _BIAS_DRAWS - slopes
    for share in np.linspace(1, 0, 21)[:-1]:
        if dynamics.largest_root(slopes - share * bias) < 1:
            return slopes - share * bias
    return slopes


def without_failures(draws: Array, what: str) -> Array:
    """The draws that are finite, if nearly all are."""
    finite = np.isfinite(draws).reshape(len(draws), -1).all(axis=1)
    if finite.all():
        return draws
    message = (
        f"{(~finite).sum()} of {len(draws)} {what} could not be fitted or identified"
    )
    if finite.mean() < 0.9:
        raise ValueError(f"{message}. Use fewer lags, or method='delta'.")
    warn(f"{message}, and were left out.", SamplingWarning)
    return draws[finite]
