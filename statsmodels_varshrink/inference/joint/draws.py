"""Several results' responses in the same bootstrap samples, and what is read off them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.limits import check_size
from ...core.linalg import Array
from ...core.threads import threads_for
from ...exceptions import SamplingWarning, diverted, warn
from ...inputs import arguments
from ..parallel import run_tasks
from ..resampling import Bootstrap
from .generator import JointGenerator
from .reruns import Rerun

_BATCH = 25
_BATCH_ELEMENTS = 2_000_000
_DRAWS_PER_LONG_SAMPLE = 50
_LEAST_VARIANCE = 0.05


class Ratios(NamedTuple):
    """Responses and their first stages, or draws of both."""

    values: Array
    stages: Array

    @classmethod
    def of(cls, answers: Array) -> Ratios:
        """From what a ``Rerun`` gives."""
        return cls(*np.moveaxis(answers, -4, 0))

    def at(self, cells: tuple[Array, Array]) -> Ratios:
        """Those of some variables and shocks."""
        return Ratios(*(x[..., cells[0][:, None], cells[1]] for x in self))

    @property
    def products(self) -> Array:
        """The responses before their first stages divide them."""
        return self.values * self.stages

    @property
    def center(self) -> Array:
        """The draws' mean; for an instrument, whose draws have none, the ratio of means."""
        return self.products.mean(axis=0) / self.stages.mean(axis=0)

    @property
    def errors(self) -> Array:
        """The draws less their ``center``, to first order in the first stage."""
        return (self.values - self.center) * self.stages / self.stages.mean(axis=0)


def _answers(
    generator: JointGenerator,
    reruns: Sequence[Rerun],
    times: int,
    task: tuple[int, int],
) -> list[Array]:
    """Each result's answers for one batch, on any worker."""
    seed, count = task
    path = generator.path(times)
    values = generator.draw(np.random.default_rng(seed), count, path)
    answers = []
    with np.errstate(all="ignore"), diverted(Warning):
        for rerun, (rows, columns) in zip(reruns, generator.union.places):
            own = np.isin(path, rows)
            answers.append(rerun.on(values[:, own][..., columns], path[own] - rows[0]))
    return answers


@dataclass(frozen=True, eq=False)
class JointBootstrap:
    """Samples from one VAR, in which every result's request is run again."""

    reruns: Sequence[Rerun]
    generator: JointGenerator
    settings: Bootstrap
    rng: np.random.Generator

    @classmethod
    def of(cls, reruns: Sequence[Rerun], settings: Bootstrap) -> JointBootstrap:
        """Check the size, and fit the VAR."""
        size = sum(rerun.value.size for rerun in reruns)
        cure = "Lower repl, or compare fewer periods."
        check_size("The joint draws", settings.repl, size, cure=cure)
        rng = arguments.generator(settings.rng)
        return cls(reruns, JointGenerator.of(reruns), settings, rng)

    def _run(self, total: int, times: int, label: str) -> tuple[list[Array], Array]:
        """The answers in samples so many times as long, and a mask of those that are finite."""
        union = self.generator.union
        cost = times * union.values.size * (union.lags + 1)
        size = int(np.clip(_BATCH_ELEMENTS // cost, 1, max(_BATCH // times, 1)))
        sizes = [min(size, total - done) for done in range(0, total, size)]
        tasks = list(zip(self.rng.integers(2**63, size=len(sizes)).tolist(), sizes))
        work = partial(_answers, self.generator, self.reruns, times)
        settings = self.settings
        with threads_for(union.values.shape[1]):
            batches = list(
                run_tasks(work, tasks, settings.n_jobs, label, settings.progress, sizes)
            )
        answers = [np.concatenate(parts) for parts in zip(*batches)]
        return answers, np.array([np.isfinite(x).all((1, 2, 3, 4)) for x in answers])

    def draws(self) -> list[Ratios]:
        """Each result's draws, in the samples in which all could be fitted."""
        answers, finite = self._run(int(self.settings.repl), 1, "Joint bootstrap")
        kept = np.asarray(finite.all(axis=0))
        if not kept.all():
            message = (
                f"{self.reruns[finite.sum(axis=1).argmin()].label!r} could not be fitted or "
                f"identified in {np.sum(~kept)} of {len(kept)} bootstrap samples"
            )
            if kept.mean() < 0.9:
                raise ValueError(f"{message}. Give it fewer lags, or more rows.")
            warn(f"{message}, which were left out.", SamplingWarning)
        return [Ratios.of(x[kept]) for x in answers]

    def long_draws(self, most: int = 8) -> tuple[list[Ratios], int]:
        """A few draws in much longer samples, and how many times as long those are."""
        total = max(int(self.settings.repl) // _DRAWS_PER_LONG_SAMPLE, 4)
        # A projection may be too large for the longest.
        for times in (x for x in (8, 4, 2) if x <= most):
            answers, finite = self._run(total, times, "Long samples")
            if (kept := finite.all(axis=0)).mean() >= 0.5:
                return [Ratios.of(x[kept]) for x in answers], times
        raise ValueError(
            f"{self.reruns[finite.sum(axis=1).argmin()].label!r} could not be fitted to the "
            "longer samples that measure its bias. Compare fewer periods."
        )


def covariance_criterion(
    values: Array, draws: Ratios, benchmark: Array, drawn: Ratios, root: Array
) -> Array:
    """By horizon, |c - b|^2 + 2 cov(c, b), in the metric ``root' root``.

    For an unbiased benchmark b, its mean is the estimate c's squared error plus b's variance.
    """
    products = (root @ draws.errors) * (root @ drawn.errors)
    covariance = products.sum(axis=(0, 2, 3)) / (len(products) - 1)
    return np.sum((root @ (values - benchmark)) ** 2, axis=(1, 2)) + 2 * covariance


def wald(gap: Array, errors: Array) -> tuple[float, float]:
    """Wald's statistic that a vector is zero, and its p-value among those of its errors.

    The vector counts as one more draw, in the covariance and in the rank. So if it is like
    them, the p-value is uniform, however many entries it has. Directions with under a twentieth
    of the largest variance are left out: the errors there are of second order, and the bootstrap
    overstates them.
    """
    rows = np.vstack([gap, errors])
    rows = rows[:, errors.any(axis=0)]
    if not rows.size:
        return 0.0, 1.0
    variances, directions = np.linalg.eigh(rows.T @ rows / len(rows))
    kept = variances > _LEAST_VARIANCE * variances[-1]
    white = rows @ directions[:, kept] / np.sqrt(variances[kept])
    statistics = np.sum(white**2, axis=1)
    return float(statistics[0]), float(np.mean(statistics >= statistics[0]))
