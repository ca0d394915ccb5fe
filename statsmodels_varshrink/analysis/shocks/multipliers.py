"""``DynamicMultipliers``: what ``dynamic_multipliers`` returns."""

from __future__ import annotations

import numpy as np

from ...core.linalg import Array
from ...exceptions import DataWarning, warn
from ...inference.estimate import USUAL_PERIODS, Estimate
from ...inference.leverage import few_events, warn_of_events
from ...inference.statistics.multipliers import Multipliers, unit_changes
from ...inputs import arguments
from ...inputs.aliases import (
    Cumulative,
)
from ...inputs.dataset import Dataset
from .drawn import ResponseResults
from .paths import Paths
from .shock_arguments import warn_if_flattened


class DynamicMultipliers(ResponseResults):
    """Responses to a change of one in each exog, which lasts for one period.

    Their running sums are the responses to a change that lasts for good. Arguments mean
    what they do in ``ImpulseResponses``, and ``impulse`` names an exog.

    Attributes
    ----------
    irfs, cum_effects : ndarray
        The multipliers and their running sums, indexed ``[horizon, variable, exog]``.
    names, exog_names : list
        The labels of the last two axes.
    periods : int
        The last horizon.
    """

    def __init__(self, estimate: Estimate, data: Dataset, periods: int | None):
        self.names = list(data.names)
        self.exog_names = data.exog_columns.tolist()
        if not self.exog_names:
            raise ValueError(
                "dynamic_multipliers are responses to exog, and this model has none. Give "
                "it exog, or use irf for shocks."
            )
        fit = estimate.fit
        last = fit.continued().horizon
        if periods is None:
            periods = (fit.horizon or USUAL_PERIODS) if last is None else last - 1
        self.periods = arguments.horizon(periods, "periods", 0)
        if last is not None and self.periods >= last:
            raise ValueError(
                f"periods={periods} needs a fit to horizon {self.periods + 1}, since exog acts "
                f"from the first step on. This one stops at {last}."
            )
        warn_if_flattened(estimate)
        changes = unit_changes(
            estimate.design.sample.k_trend,
            len(self.exog_names),
            data.exog_lags,
            self.periods,
        )
        sample = estimate.design.sample
        seasons = sample.terms.shape[1] - changes.shape[1]
        changes = np.pad(changes, ((0, 0), (0, seasons), (0, 0)))
        absent = np.pad(data.redundant_lags(sample.trend), (sample.k_trend, 0))
        description = "a change of one in exog, for one period"
        self._multipliers = Multipliers(
            estimate, changes, absent, description=description
        )
        if (unknown := self._multipliers.unknown[:, 0]).any():
            names = [name for name, x in zip(self.exog_names, unknown.T) if x.any()]
            warn(
                f"The rows fitted do not reveal all the effects of exog {names}, as when it "
                "never moves, moves only in the last rows, or repeats with the seasons. What is "
                "unknown is taken as zero, and has an infinite standard error.",
                DataWarning,
            )
        if fit.has_direct or estimate.covariance.is_robust:
            for name, column in zip(self.exog_names, data.exog[: len(sample.y)].T):
                if np.ptp(column) and (
                    count := few_events(column - column.mean(), column)
                ):
                    cure = "Use a VAR with its default errors."
                    warn_of_events(count, f"exog {name!r}", cure)
        self._shown = data.shown
        self._method = fit.report.method
        self.irfs = self._multipliers.value.copy()
        self.cum_effects = self.irfs.cumsum(axis=0)

    def paths(self, cumulative: Cumulative = False) -> Paths:
        """The multipliers with their labels."""
        summed = arguments.cumulated(cumulative, self.names)
        statistic = self._multipliers.summed(summed)
        return Paths(
            statistic,
            self.exog_names,
            self.names,
            summed,
            self._method,
            shown=self._shown,
        )

    def _paths(self, orth: bool | None, cumulative: Cumulative) -> Paths:
        return self.paths(cumulative).require_as_made(
            orth, False, "dynamic_multipliers"
        )

    def stderr(self, cumulative: Cumulative = False) -> Array:
        """Delta-method standard errors, shaped like ``irfs``."""
        return self.paths(cumulative).bands(None, {}).stderr

    def __repr__(self) -> str:
        return f"<DynamicMultipliers: {self._method}, to horizon {self.periods}>"
