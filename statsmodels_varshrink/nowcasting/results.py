"""``NowcastResults``: what ``MixedFrequencyVAR.fit_auto`` returns."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..analysis.forecasts.forecast import Contrast, Forecast
from ..analysis.forecasts.news import Cells, News
from ..analysis.forecasts.scenario import forecast_from
from ..analysis.forecasts.transforms import Future
from ..core.completion import HidesPlumbing
from ..core.threads import few_threads
from ..display.tables import SafeSummary
from ..estimators.bridge import Bridges
from ..inference.estimate import Estimate
from ..inference.forecasts.news import decomposed
from ..inputs import arguments
from ..inputs.aliases import Data, File, Seed
from ..inputs.dataset import Dataset
from ..inputs.forecasting.conditions import ConditionsLike, TooLate
from ..inputs.forecasting.mixed import MixedData
from ..inputs.frames import as_pandas
from ..inputs.tables import flat_index
from ..model import ShrinkageVAR
from ..results import updating
from ..results.fit_results import FitResults
from ..results.fitting import results_of
from ..storage import file_format
from ..storage.state import NowcastState, State
from .alarm import Alarm
from .outlook import Outlook
from .summary import summarize

_CAUTION = (
    "This fit_auto was made for forecasts. It understates how the monthly series move each other, "
    "so a scenario's gap from its baseline can be far too small. For effects, fit a ShrinkageVAR "
    "with target='irf'."
)


class NowcastResults(HidesPlumbing):
    """A fitted ``MixedFrequencyVAR``.

    Attributes
    ----------
    names : list
        The quarterly series.
    horizon : int
        The quarters that are forecast by default.
    neqs : int
        The number of monthly series.
    """

    def __init__(
        self,
        data: MixedData,
        months: Dataset,
        estimate: Estimate,
        bridges: Bridges,
        horizon: int,
    ):
        self._data = data
        self._months = months
        self._estimate = estimate
        self._bridges = bridges
        self.names = list(data.quarterly.names)
        self.horizon = horizon
        self.neqs = len(months.names)

    @property
    def monthly(self) -> FitResults:
        """The monthly VAR, with forecasts of its own."""
        return results_of(ShrinkageVAR.from_dataset(self._months), self._estimate)

    @property
    def _start(self) -> int:
        return self._data.start_of(self._months)

    def outlook(self, stop: int) -> Outlook:
        """The numbers behind the forecasts up to this quarterly row, as ``news`` reads them."""
        estimate = replace(self._estimate, fit=self._estimate.fit.continued())
        return Outlook(
            self._data, self._months, estimate, self._bridges, self._start, stop
        )

    @cached_property
    def _alarm(self) -> Alarm:
        data = self._data
        latest = data.quarter_of(len(data.monthly.y) - 1)
        return Alarm.of(self.outlook(max(latest, data.next_quarter) + 2))

    def warn_of_doubts(self) -> None:
        """Warn if the latest data hold a very large surprise."""
        self._alarm.warn()

    def _steps(self, steps: int | None) -> int:
        return self.horizon if steps is None else arguments.horizon(steps, "steps")

    @few_threads
    def get_forecast(
        self,
        steps: int | None = None,
        *,
        conditions: ConditionsLike | None = None,
        rng: Seed = 0,
    ) -> Forecast:
        """The quarterly series, from the first quarter that is not out.

        Intervals count the months that are missing, and so narrow as those come in. A very large
        surprise in the latest data widens them, with a warning.

        Parameters
        ----------
        steps : int, optional
            Quarters; ``horizon`` by default.
        conditions, rng
            A scenario for the monthly series, as in a VAR's ``get_forecast``.

        Returns
        -------
        Forecast
        """
        quarterly = self._data.quarterly
        first = self._data.next_quarter
        outlook = self.outlook(first + self._steps(steps))
        conditions = as_pandas(conditions)
        if isinstance(conditions, dict | pd.DataFrame):
            for name in conditions:
                if name in self.names and name not in self._months.names:
                    raise ValueError(
                        f"conditions are for the monthly series, and {name!r} is quarterly. Put "
                        "its value in the data, or condition a quarterly ShrinkageVAR on it."
                    )
        labels = quarterly.calendar.span(0, outlook.stop)
        named = pd.period_range(self._data.periods[0], periods=len(labels))
        is_named = str(labels.dtype).startswith("period[Q")
        quarters = pd.Series(labels if is_named else named, labels)
        generator = arguments.generator(rng)
        outlook, start = self._alarm.widen(outlook)
        try:
            months = forecast_from(
                start, self._months, conditions, generator, None, quarters
            )
        except TooLate as late:
            month = self._start + len(self._months.y) + late.steps - 1
            needed = self._data.quarter_of(month) + 1 - first
            raise ValueError(
                f"{late.fault} Use steps={needed}, which counts quarters."
            ) from None
        self.warn_of_doubts()
        past = pd.DataFrame(
            quarterly.y[:first],
            quarterly.calendar.index[:first],
            quarterly.columns,
            copy=True,
        )
        dates = quarterly.calendar.span(first, outlook.stop - first)
        future = Future(
            past, dates, outlook.distribution(months.future.distribution, generator)
        )
        if months.plausibility is None:
            return Forecast(future)
        return Forecast(
            future,
            Contrast(partial(self.get_forecast, steps), caution=_CAUTION),
            months.plausibility.copy,
            months.shocks,
        )

    @few_threads
    def apply(
        self, monthly: Data | None = None, quarterly: Data | None = None
    ) -> NowcastResults:
        """The same estimates on a new vintage. This result is left as it is.

        Parameters
        ----------
        monthly, quarterly : DataFrame, optional
            Revised, and of any length. One that is left out stays as it was.
        """
        data = self._data.revised(monthly, quarterly)
        months, estimate = updating.applied(
            self._estimate, self._months, data.complete_months(self._start)
        )
        if months.timeline.source.first != self._months.timeline.source.first:
            raise ValueError(
                "monthly lacks values in the first months that were fitted. Fit it anew."
            )
        return NowcastResults(data, months, estimate, self._bridges, self.horizon)

    @few_threads
    def news(
        self,
        monthly: Data | None = None,
        quarterly: Data | None = None,
        *,
        steps: int | None = None,
    ) -> News:
        """Why the forecast moves from this result to ``apply(monthly, quarterly)``.

        Parameters
        ----------
        monthly, quarterly
            As in ``apply``.
        steps : int, optional
            Quarters, from the first that neither vintage has; ``horizon`` by default, less any
            that have come out.

        Returns
        -------
        News
            With ``total``, ``details``, ``summary`` and ``plot``.
        """
        updated = self.apply(monthly, quarterly)
        updated.warn_of_doubts()
        starts = [each.outlook(0).data.next_quarter for each in (self, updated)]
        first = max(starts)
        stop = (
            max(min(starts) + self.horizon, first + 1)
            if steps is None
            else first + self._steps(steps)
        )
        quarters = max(
            stop, *(len(each.outlook(0).data.quarterly.y) for each in (self, updated))
        )
        outlooks = [each.outlook(quarters) for each in (self, updated)]
        rows = max(len(each.months.y) + each.steps for each in outlooks)
        old, new = (each.vintage(rows, quarters) for each in outlooks)
        count = len(self.names)
        data = self._data.quarterly
        own = np.nanstd(np.diff(data.y, axis=0), axis=0)
        scale = np.append(
            np.tile(np.sqrt(np.diag(self._estimate.fit.sigma)), rows),
            np.tile(own, quarters),
        )
        targets = len(scale) - quarters * count + np.arange(first * count, stop * count)
        parts = [
            (each, each.calendar.span(0, n))
            for each, n in ((self._months, rows), (data, quarters))
        ]
        dates = [index.repeat(len(each.names)).astype(object) for each, index in parts]
        cells = Cells(
            flat_index(self._months.names * rows + self.names * quarters),
            dates[0].append(dates[1]),
            np.concatenate(
                [
                    np.repeat(each.calendar.brief(index), len(each.names))
                    for each, index in parts
                ]
            ),
        )
        return News(
            decomposed(old, new, targets, scale), cells, data, range(first, stop), own
        )

    def summary(self) -> SafeSummary:
        """The nowcasts, the data that they rest on, and what each quarterly series follows."""
        return summarize(
            self._data, self._months, self._estimate, self._bridges, self.get_forecast()
        )

    def save(self, fname: File) -> None:
        """Write the data and the estimates to a file that ``load`` reads."""
        monthly = State.of(self._months, self._estimate)
        file_format.write(
            NowcastState(self._data, monthly, self._bridges, self.horizon), fname
        )

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<NowcastResults: {self.names}, from {len(self._months.names)} monthly series>"
