"""The recursive-design bootstrap of impulse responses."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core import dynamics
from ..core.design import Design, Sample
from ..core.limits import check_size
from ..core.linalg import Array
from ..core.regression import Equation
from ..estimators.bias_correction import corrected_slopes
from ..estimators.mixture import Fit
from ..estimators.procedure import Procedure
from ..exceptions import SamplingWarning, warn
from ..identification.scheme import NOT_READ, centred
from ..identification.shocks import Shocks
from ..inputs import arguments
from ..inputs.aliases import Seed
from .bands import Interval
from .parallel import run_tasks

Resampling = Literal["residual", "wild", "block", "gaussian"]
SCHEMES = get_args(Resampling)
Statistic = Callable[[Design, Fit], Array]
_BIAS_DRAWS = 100
_BATCH_ELEMENTS = 400_000


@dataclass(frozen=True)
class Bootstrap:
    """The settings of a bootstrap; ``conf_int`` documents them."""

    repl: int = 1000
    rng: Seed = None
    scheme: Resampling = "residual"
    block_length: int | None = None
    bias_correction: bool = True
    retune: bool = True
    interval: Interval = "symmetric"
    n_jobs: int | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        arguments.integer(self.repl, "repl", 2)
        arguments.option(self.scheme, "scheme", SCHEMES)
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
    """The VAR that generates samples, from the data's own start, trend and exog.

    The samples are fitted with ``maxlags`` lags, which may be fewer than its own.
    """

    sample: Sample
    equation: Equation
    residuals: Array
    scheme: Resampling | Literal["signs"]
    block_length: int
    maxlags: int

    @property
    def sigma(self) -> Array:
        """Covariance of the errors drawn."""
        return self.residuals.T @ self.residuals / len(self.residuals)

    def responses(self, periods: int, shocks: Shocks) -> Array:
        """Its true responses."""
        return dynamics.ma_matrices(self.equation.slopes, periods) @ shocks.impact(
            self.sigma
        )

    @property
    def gamma(self) -> Array:
        """Covariance of the errors drawn with the instrument drawn, if there is one."""
        if self.sample.instrument is None:
            return NOT_READ
        return self.residuals.T @ centred(
            self.sample.instrument[-len(self.residuals) :]
        )

    @property
    def regimes(self) -> Array:
        """Covariance of the errors drawn in each regime, if there are regimes."""
        if self.sample.regimes is None:
            return NOT_READ
        design = self._design
        return np.array(
            [
                np.cov(self.residuals[rows].T, ddof=0)
                * np.mean(design.scale[rows] ** 2)
                for rows in design.regime_rows
            ]
        ).reshape(2, *self.sigma.shape)

    @property
    def _design(self) -> Design:
        return Design(self.sample, len(self.sample.y) - len(self.residuals))

    def _within_regimes(self, rng: np.random.Generator, count: int) -> Array:
        errors = np.empty((count, *self.residuals.shape))
        regimes = self._design.regime_rows
        for rows in (*regimes, ~regimes.any(axis=0)):
            if rows.any():
                own = self.residuals[rows]
                errors[:, rows] = rng.choice(own - own.mean(axis=0), (count, len(own)))
        return errors

    def _errors(self, rng: np.random.Generator, count: int) -> Array:
        """Errors, and in one more column any instrument from the same rows."""
        residuals = self.residuals
        rows = len(self.residuals)
        if self.scheme == "gaussian":
            normals = rng.standard_normal((count, *residuals.shape))
            return normals @ np.linalg.cholesky(self.sigma).T
        if self.scheme == "signs":
            return residuals * rng.choice([-1.0, 1.0], (count, rows, 1))
        if self.scheme == "wild":
            # Mammen's multipliers. With signs alone sigma, and so impact, would not vary.
            golden = (1 + np.sqrt(5)) / 2
            low = rng.random((count, rows, 1)) < golden / np.sqrt(5)
            return residuals * np.where(low, 1 - golden, golden)
        if self.sample.regimes is not None:
            return self._within_regimes(rng, count)
        blocks = sliding_window_view(residuals, self.block_length, axis=0).mT
        picks = rng.integers(
            len(blocks), size=(count, math.ceil(rows / self.block_length))
        )
        blocks = blocks - blocks.mean(axis=0)
        if self.sample.instrument is not None:
            beside = sliding_window_view(
                self.sample.instrument[-rows:], self.block_length, axis=0
            )
            blocks = np.concatenate([blocks, beside.mT], axis=-1)
        return blocks[picks].reshape(count, -1, blocks.shape[-1])[:, :rows]

    def design(self, rng: np.random.Generator, count: int) -> Design:
        """A batch of samples."""
        sample = self.sample
        lags = len(self.sample.y) - len(self.residuals)
        errors, drawn = np.split(self._errors(rng, count), [sample.y.shape[1]], axis=-1)
        errors = errors * self._design.scale
        inputs = errors + sample.terms[lags:] @ self.equation.terms.T
        y = dynamics.simulate(self.equation.slopes, sample.y[:lags], inputs)
        instrument = None
        if drawn.size:
            instrument = np.pad(
                drawn, ((0, 0), (lags, 0), (0, 0)), constant_values=np.nan
            )
        sample = replace(sample, y=y, instrument=instrument, gaps=None, repairs=None)
        return Design(sample, self.maxlags)


def batch_sizes(design: Design, total: int, horizons: int = 1) -> list[int]:
    """Batch sizes. They depend on the shapes alone, and so not on ``n_jobs``."""
    size = _BATCH_ELEMENTS // (horizons * design.length * (design.width + design.neqs))
    size = min(max(size, 1), 50)
    return [min(size, total - done) for done in range(0, total, size)]


def generator_of(
    design: Design, fit: Fit, settings: Bootstrap, rng: np.random.Generator
) -> Generator:
    """The benchmark VAR, or the fit's one-step equation if there is no benchmark."""
    regression = design.regression()
    has_ols = design.has_ols()
    if has_ols:
        design.require_rows(ols="the bootstrap")
    equation = regression.equation(regression.ols) if has_ols else fit.one_step()
    spare = (
        regression.df_resid
        if has_ols
        else regression.rows - fit.degrees_of_freedom(design)
    )
    # An instrument is drawn beside the residual of its own date.
    is_dated = design.sample.instrument is not None or design.sample.regimes is not None
    rows = design.by_date if is_dated else regression
    residuals = rows.residuals(equation)
    residuals = (residuals - residuals.mean(axis=0)) * np.sqrt(regression.rows / spare)
    length = 1
    if settings.scheme == "block":
        # Jentsch and Lunsford's (2019) rule, cut so that there are blocks to choose from.
        usual = max(1, min(round(5.03 * regression.rows**0.25), regression.rows // 4))
        length = int(settings.block_length or usual)
        if length > regression.rows // 2:
            raise ValueError(
                f"block_length must be at most {regression.rows // 2}, half the rows."
            )
    generator = Generator(
        design.sample, equation, residuals, settings.scheme, length, design.maxlags
    )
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
    total = sum(generator.design(rng, n).regression().ols.sum(axis=0) for n in sizes)
    bias = total / _BIAS_DRAWS - slopes
    for share in np.linspace(1, 0, 21)[:-1]:
        if dynamics.largest_root(slopes - share * bias) < 1:
            return slopes - share * bias
    return slopes


@dataclass(frozen=True, eq=False)
class Responses:
    """The usual statistic: a fit's responses."""

    periods: int
    shocks: Shocks

    def __call__(self, design: Design, fit: Fit) -> Array:
        """Responses of one fit, or of a batch."""
        return fit.responses(self.periods, self.shocks.impact)


@dataclass(frozen=True, eq=False)
class _Replicator:
    """Draws and refits one batch. It is sent to each worker."""

    generator: Generator
    fit: Fit
    procedure: Procedure | None
    statistic: Statistic
    shape: tuple[int, ...]

    def __call__(self, task: tuple[int, int]) -> Array:
        seed, count = task
        batch = self.generator.design(np.random.default_rng(seed), count)
        if self.procedure is None and self.fit.batched:
            try:
                return self.statistic(batch, self.fit.refit(batch))
            except np.linalg.LinAlgError:
                pass  # One by one, only the draws at fault are lost.
        return np.array(list(self._one_by_one(batch)))

    def _one_by_one(self, batch: Design) -> Iterator[Array]:
        refit: Callable[[Design], Fit] = self.fit.refit
        if self.procedure is not None:
            refit = partial(self.procedure.fit, quick=True)
        for number in range(len(batch.sample.y)):
            design = Design(batch.sample.draw(number), batch.maxlags)
            try:
                yield self.statistic(design, refit(design))
            except ValueError:
                yield np.full(self.shape, np.nan)


def replicate(
    design: Design,
    fit: Fit,
    procedure: Procedure,
    statistic: Statistic,
    settings: Bootstrap,
    source: Design | None = None,
) -> tuple[Array, Generator]:
    """Draws of a statistic of the fit, and the VAR that generated them.

    That VAR is fitted on ``source``, which may have more lags than the design.
    """
    count = int(settings.repl)
    shape = statistic(design, fit).shape
    check_size("The bootstrap draws", count, *shape, cure="Lower repl or the horizon.")
    rng = arguments.generator(settings.rng)
    generator = generator_of(source or design, fit, settings, rng)
    generator = replace(generator, maxlags=design.maxlags)
    retune = settings.retune and procedure.tunes
    replicator = _Replicator(
        generator, fit, procedure if retune else None, statistic, shape
    )
    sizes = batch_sizes(design, count, (fit.horizon or 1) if fit.has_direct else 1)
    tasks = list(zip(rng.integers(2**63, size=len(sizes)).tolist(), sizes))
    draws = np.empty((count, *shape))
    done = 0
    for batch in run_tasks(
        replicator, tasks, settings.n_jobs, "Bootstrap", settings.progress, sizes
    ):
        draws[done : done + len(batch)] = batch
        done += len(batch)
    return without_failures(draws, "bootstrap samples"), generator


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
