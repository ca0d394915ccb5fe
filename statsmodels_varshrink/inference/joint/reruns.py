"""What each result asked, in a form that can be asked again of other values.

An answer stacks the responses on their first stages. A first stage is what an instrumented
response was divided by, and is one where there is no instrument.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.design import Design, Sample
from ...core.dynamics import accumulate
from ...core.linalg import Array
from ...estimators.imputation import gap_mask
from ...estimators.mixture import Fit
from ...estimators.one_shock import OneShock, nested_projections
from ...identification.instrument import InstrumentRule
from ...identification.side_data import SideData
from ..methods.bootstrap import refitted
from ..projections.regressions import Projections
from ..resampling import batch_sizes
from ..statistics.base import FitStatistic
from ..statistics.projections import ProjectedResponses
from ..statistics.responses import DirectResponses, Responses


@dataclass(frozen=True, eq=False)
class Rerun(ABC):
    """One result in a joint bootstrap.

    Attributes
    ----------
    label, names
        What messages call it, and its series.
    dates : ndarray
        A number for each row, on a scale that all the results share.
    summed : ndarray
        Marks the series whose responses are running sums.
    """

    label: Hashable
    names: list[Hashable]
    dates: Array
    summed: Array

    @property
    @abstractmethod
    def sample(self) -> Sample:
        """Its series, terms and volatility."""

    @property
    @abstractmethod
    def lags(self) -> int:
        """Its lag order."""

    @property
    @abstractmethod
    def observed(self) -> Array:
        """Its series with NaN in any gaps; then others that it reads; then its instruments."""

    @property
    @abstractmethod
    def instruments(self) -> int:
        """How many of those are instruments."""

    @property
    @abstractmethod
    def first_stage(self) -> tuple[int, int] | None:
        """The columns of an instrument and a shock, if its first stage is their covariance."""

    @property
    @abstractmethod
    def strata(self) -> Array:
        """A label for each row. Errors are not moved between rows whose labels differ."""

    @property
    @abstractmethod
    def value(self) -> Array:
        """Its answer in the data."""

    @abstractmethod
    def on(self, values: Array, rows: Array) -> Array:
        """Its answers for a batch of ``observed``, whose rows stand for these of its own."""


@dataclass(frozen=True, eq=False)
class _WithFirstStage(FitStatistic):
    responses: Responses
    marked: Array

    def of_fit(self, design: Design, fit: Fit, side: SideData) -> Array:
        values = self.responses.of_fit(design, fit, side)
        stage = self.responses.first_stage(design, fit, side)
        both = np.broadcast_arrays(accumulate(values, self.marked), stage)
        return np.stack(both, axis=-4)


@dataclass(frozen=True, eq=False)
class FitRerun(Rerun):
    """A fit's responses. It is tuned again, and a criterion chooses its lags again."""

    responses: Responses

    @cached_property
    def _statistic(self) -> _WithFirstStage:
        responses = self.responses
        return _WithFirstStage(
            responses.estimate, responses, self.summed, side=responses.side
        )

    @property
    def sample(self) -> Sample:
        """Its series, terms and volatility."""
        return self.responses.estimate.design.sample

    @property
    def lags(self) -> int:
        """Its lag order."""
        return self.responses.estimate.design.maxlags

    @property
    def observed(self) -> Array:
        """Its series with NaN in any gaps, and then its external instruments."""
        y = np.where(gap_mask(self.responses.estimate.design), np.nan, self.sample.y)
        return np.hstack([y, self.responses.side.series(len(y))])

    @property
    def instruments(self) -> int:
        """How many external instruments it has."""
        return self.responses.side.series(1).shape[1]

    @property
    def first_stage(self) -> tuple[int, int] | None:
        """For a shock of a given size from one external instrument, without weights."""
        responses = self.responses
        is_plain = responses.size is not None and self.sample.volatility is None
        rule = responses.rule
        if is_plain and isinstance(rule, InstrumentRule) and self.instruments == 1:
            return None if rule.unmoved else (len(self.names), rule.own[0])
        return None

    @property
    def strata(self) -> Array:
        """Any regimes."""
        return self.responses.side.strata(len(self.dates))

    @property
    def value(self) -> Array:
        """Its answer in the data."""
        return self._statistic.value

    def on(self, values: Array, rows: Array) -> Array:
        """Its answers for a batch. Gaps count as observed, as in its own bootstrap."""
        responses = self.responses
        fit = responses.estimate.fit
        horizons = (fit.horizon or 1) if fit.has_direct else 1
        if isinstance(responses, DirectResponses):
            horizons = responses.periods
        cost = horizons * len(rows) // len(self.dates)
        sizes = batch_sizes(responses.estimate.design, len(values), cost)
        answers = []
        for part in np.split(values, np.cumsum(sizes)[:-1]):
            y, series = np.split(part, [len(self.names)], axis=-1)
            batch = Design(self.sample.like(y, rows), self.lags)
            side = responses.side.redrawn(batch, series, rows)
            answers.append(refitted(self._statistic, batch, side, "lags"))
        return np.concatenate(answers)


@dataclass(frozen=True, eq=False)
class ProjectionRerun(Rerun):
    """A projection on one shock. Any smoothing is cross-validated again."""

    responses: ProjectedResponses

    @property
    def _spec(self) -> OneShock:
        return self.responses.found.spec

    @property
    def sample(self) -> Sample:
        """Its series, terms and volatility."""
        return replace(self.responses.found.sample, volatility=self._spec.volatility)

    @property
    def lags(self) -> int:
        """Its lag order."""
        return self._spec.lags

    @cached_property
    def observed(self) -> Array:
        """Its series, shock, controls and instruments."""
        spec = self._spec
        return np.column_stack(
            [self.sample.y, spec.shock, spec.controls, spec.instruments]
        )

    @property
    def instruments(self) -> int:
        """How many instruments it has."""
        return self._spec.instruments.shape[1]

    @property
    def first_stage(self) -> tuple[int, int] | None:
        """For one instrument, without weights, states, controls at t or a multiplier."""
        spec = self._spec
        is_plain = spec.volatility is None and spec.state is None
        if is_plain and self.instruments == 1 and not spec.multiplier:
            shock = len(self.names)
            return None if spec.controls.size else (shock + 1, shock)
        return None

    @property
    def strata(self) -> Array:
        """The likelier state."""
        state = self._spec.state
        return np.zeros(len(self.dates)) if state is None else state.round()

    def _answer(self, estimate: Array, stages: Array) -> Array:
        responses = self.responses
        stages = (
            stages[:, None] / responses.size if self.instruments == 1 else np.ones(1)
        )
        both = np.broadcast_arrays(responses.size * estimate, stages)
        return np.array(both)[:, : responses.periods + 1, :, responses.states]

    @property
    def value(self) -> Array:
        """Its answer in the data."""
        found = self.responses.found
        return self._answer(found.estimate, found.stages)

    def on(self, values: Array, rows: Array) -> Array:
        """Its answers for a batch, with its gaps where they were; NaN where it fails."""
        found = self.responses.found
        spec = replace(
            self._spec,
            state=None if self._spec.state is None else self._spec.state[rows],
            smooth=None if self._spec.cross_validated else self._spec.smooth,
        )
        if self._spec.smooth is None:  # Smoothing ties each horizon to the later ones.
            spec = replace(spec, horizon=self.responses.periods)
        values = np.where(np.isnan(self.observed[rows]), np.nan, values)
        cuts = np.cumsum([len(self.names), 1, spec.controls.shape[1]])
        answers = np.full((len(values), *self.value.shape), np.nan)
        for answer, columns in zip(answers, values):
            y, shock, controls, instruments = np.split(columns, cuts, axis=1)
            sample = self.sample.like(y, rows)
            own = replace(
                spec,
                shock=shock[:, 0],
                controls=controls,
                instruments=instruments,
                volatility=sample.volatility,
            )
            with suppress(ValueError):
                quick = nested_projections(sample, own, found.fits[0].regression.kept)
                if quick is None:
                    again = Projections(sample, own)
                    quick = again.estimate, again.stages
                answer[:] = self._answer(*quick)
        return answers
