"""How a fit's choice varies from sample to sample, and what other choices would give."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.design import Design
from ..core.linalg import Array
from ..core.threads import threads_for
from ..estimators.candidate import Candidate
from ..estimators.derived.cross_shrunk import CrossShrunk
from ..estimators.mixture import Fit, mix
from ..estimators.procedure import LeastSquares
from ..exceptions import diverted
from ..identification.side_data import SideData
from ..inputs import arguments
from ..selection.lag_averaging import LagAveraging
from .parallel import run_tasks
from .resampling import Bootstrap, Generator, generator_of, without_failures
from .statistics.responses import Responses

_BATCH = 10
_NOT_CHOSEN = ("at_bound", "log_marginal_likelihood", "scale", "share_of_bias_removed")


class Family(NamedTuple):
    """An estimator and a lag order, with any penalty."""

    direct: bool
    lags: int
    label: str

    @classmethod
    def of(cls, candidate: Candidate) -> Family:
        """The family of a candidate."""
        label = candidate.label.split(",")[0]
        if isinstance(candidate.unrestricted, CrossShrunk):
            label += ", cross-shrunk"
        return cls(candidate.direct, candidate.lags, label)


class Choice(NamedTuple):
    """What one sample chose, and the responses that this choice gives in the data."""

    shares: dict[Family, float]
    candidates: dict[Family, Candidate]
    tuning: dict[str, float]
    responses: Array


def choice_in(responses: Responses, design: Design, fit: Fit, horizon: int) -> Choice:
    """A fit's mean weight on each family, and its tuning values at a horizon."""
    shares: Counter[Family] = Counter()
    candidates = {}
    for candidate, weight in zip(fit.candidates, fit.weights.mean(axis=(0, 1))):
        if weight:
            shares[Family.of(candidate)] += weight
            candidates[Family.of(candidate)] = candidate
    tuning = {
        name: float(np.median(value))
        for name, value in fit.report.tuning.items()
        if name not in _NOT_CHOSEN
    }
    levels = np.array([candidate.level for candidate in fit.candidates])
    if not fit.is_single and np.ptp(levels) > 0:
        weights = fit.weights[min(horizon, len(fit.weights)) - 1].sum(axis=0)
        tuning["penalty"] = levels[weights.argmax()]
    return Choice(dict(shares), candidates, tuning, _in_data(responses, design, fit))


def _in_data(responses: Responses, design: Design, fit: Fit) -> Array:
    own = responses.estimate.design
    if design.maxlags != own.maxlags:
        own = Design(own.sample, design.maxlags)
    return responses.of_fit(own, fit.refit(own), responses.side)


def _choices(
    generator: Generator, responses: Responses, horizon: int, task: tuple[int, int]
) -> list[Choice]:
    """The choices of one batch of samples, on any worker."""
    seed, count = task
    batch = generator.draw(np.random.default_rng(seed), count, 1)[0]
    choices = []
    for number in range(count):
        with suppress(ValueError), diverted(Warning):
            found = responses.estimate.on(batch.sample.draw(number), "lags")
            choices.append(choice_in(responses, *found, horizon))
    return choices


def _generator(responses: Responses, rng: np.random.Generator) -> Generator:
    """The Mallows average of VARs. Least squares' noise would pass for far lags' effects."""
    estimate = responses.estimate
    design = estimate.design
    procedure = estimate.procedure
    if isinstance(procedure, LeastSquares) and procedure.scores:
        design = Design(design.sample, procedure.scores[-1][0])
    elif estimate.fit.longer:
        design = estimate.long_var().design
    settings = Bootstrap(scheme="wild", bias_correction=False)
    generator = generator_of(design, estimate.fit, SideData(), settings, rng)
    if not design.has_ols():
        return generator
    return replace(generator, equation=LagAveraging("mmma").fit(design).one_step())


def drawn_choices(
    responses: Responses, horizon: int, settings: Bootstrap
) -> list[Choice]:
    """The choice in each bootstrap sample."""
    rng = arguments.generator(settings.rng)
    total = int(settings.repl)
    sizes = [min(_BATCH, total - done) for done in range(0, total, _BATCH)]
    with threads_for(responses.estimate.design.neqs):
        work = partial(_choices, _generator(responses, rng), responses, horizon)
        tasks = list(zip(rng.integers(2**63, size=len(sizes)).tolist(), sizes))
        batches = run_tasks(
            work, tasks, settings.n_jobs, "Stability", settings.progress, sizes
        )
        choices = [choice for batch in batches for choice in batch]
    without_failures(np.where(np.arange(total) < len(choices), 0, np.nan), "samples")
    return choices


class Alone(NamedTuple):
    """A family at its best in the data: its criterion, penalty and responses."""

    criterion: float
    penalty: float
    responses: Array


def families(
    responses: Responses, drawn: list[Choice], horizon: int
) -> dict[Family, Alone]:
    """Each family that the fit or a sample could choose, fitted alone."""
    design = responses.estimate.design
    fit = responses.estimate.fit
    procedure = responses.estimate.procedure
    found = {}
    if isinstance(procedure, LeastSquares):
        for lags, value in procedure.scores:
            shorter = Design(design.sample, lags)
            alone = procedure.fit(shorter)
            found[Family.of(alone.leader)] = Alone(
                value, 0.0, _in_data(responses, shorter, alone)
            )
        return found
    if fit.is_single:
        search = fit.report.search
        value = np.nan if search is None else search.minimum or search.values.min()
        return {Family.of(fit.leader): Alone(value, fit.leader.level, responses.value)}
    members: dict[Family, list[int]] = {}
    candidates = list(fit.candidates)
    for position, candidate in enumerate(candidates):
        members.setdefault(Family.of(candidate), []).append(position)
    for choice in drawn:
        for family in choice.candidates.keys() - members.keys():
            members[family] = [len(candidates)]
            candidates.append(choice.candidates[family])
    values = np.full((len(fit.weights), len(candidates)), np.nan)
    if fit.report.values is not None:
        values[:, : len(fit.candidates)] = fit.report.values.sum(axis=1)
    is_pooled = not np.ptp(fit.weights, axis=0).any()
    for family, positions in sorted(members.items()):
        own = values[:, positions]
        scored = np.broadcast_to(own.sum(axis=0), own.shape) if is_pooled else own
        best = scored.argmin(axis=1)
        alone = mix(
            design,
            [candidates[m] for m in positions],
            np.eye(len(positions))[best, None],
            fit.horizon,
            fit.report,
            fit.covariance,
        )
        found[family] = Alone(
            own[np.arange(len(own)), best].sum(),
            alone.candidates[best[min(horizon, len(best)) - 1]].level,
            responses.of_fit(design, alone, responses.side),
        )
    return found
