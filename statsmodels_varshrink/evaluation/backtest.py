"""Pseudo-out-of-sample forecasts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.limits import check_size
from ..exceptions import SamplingWarning, recorded, warn
from ..inference.parallel import run_tasks
from ..inputs import arguments
from ..inputs.aliases import Data, Date, Labels, Missing
from ..inputs.dataset import (
    MISSING,
    Dataset,
    require_unbroken,
    with_earlier_exog,
    with_options,
)
from ..inputs.dates.labels import show
from ..inputs.forecasting.windows import origin_row, read_whole, window_of
from ..inputs.zeros import Exclusions, read_zeros
from ..model import ShrinkageVAR
from .backtest_results import BacktestResults, Message, Outcome
from .scoring import FIELDS, scores

Method = Callable[[ShrinkageVAR], object]
_Name = TypeVar("_Name", bound=Hashable)


def backtest(
    data: Data,
    methods: Mapping[_Name, Method],
    horizon: int,
    *,
    window: int | None = None,
    start: Date | None = None,
    end: Date | None = None,
    step: int = 1,
    exog: Data | None = None,
    dates: ArrayLike | None = None,
    freq: str | pd.DateOffset | None = None,
    missing: Missing = "none",
    exogenous_block: Labels = None,
    exclude: Exclusions | None = None,
    exog_lags: int = 0,
    seasonal: bool = False,
    labels: Mapping[Any, str] | None = None,
    alpha: float = 0.1,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> BacktestResults:
    """Forecast from a sequence of origins, with all tuning redone at each.

    Parameters
    ----------
    data : DataFrame or array_like
        The series, as ``ShrinkageVAR`` takes them.
    methods : mapping
        By name, a function from a ``ShrinkageVAR`` to a result. The first is the
        default benchmark. An outside forecaster reads the window from the model's
        ``data.orig_endog``, and returns a frame of forecasts, or anything with
        statsmodels' ``get_forecast``.
    horizon : int
        Steps to forecast from each origin.
    window : int, optional
        Rows in a rolling window. By default the window expands.
    start : date or int, optional
        The first origin: the last date of the first window, or the number of rows
        up to it. A year or a quarter means its first row.
        By default ``window`` rows, or else half the sample.
    end : date or int, optional
        The last origin allowed, in the same way. A year or a quarter means its last row.
        Later rows still serve as outcomes.
    step : int
        Rows between origins.
    exog : DataFrame or array_like, optional
        Its future values count as known. A dummy that is zero within a window, or
        repeats the fit's intercept there, has no effect in that window.
    missing : {"none", "drop", "raise", "impute"}
        As on the model. ``"impute"`` fills gaps within each window, from that window
        alone. An outcome that is missing is never scored.
    dates, freq, exogenous_block, exclude, exog_lags, seasonal, labels
        As on the model. A window takes its first lags of exog from the rows before it.
    alpha : float
        One minus the coverage of the forecast intervals.
    n_jobs : int, optional
        joblib workers. Any joblib backend serves, Dask's included.
    progress : bool, optional
        Show a progress bar. By default one appears after three seconds.

    Returns
    -------
    BacktestResults
        An origin at which any method fails is left out for all, and listed in
        ``failures``.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from statsmodels_varshrink import backtest
    >>> data = sm.datasets.macrodata.load_pandas().data[["unemp", "infl"]]
    >>> methods = {"OLS": lambda m: m.fit(4), "BVAR": lambda m: m.fit_hierarchical(4)}
    >>> backtest(data, methods, 4, window=120, step=8).relative_msfe().shape
    (8, 2)
    """
    if (
        not isinstance(methods, Mapping)
        or not methods
        or not all(map(callable, methods.values()))
    ):
        raise ValueError(
            "methods must map names to functions, as in {'OLS': lambda m: m.fit(4)}."
        )
    arguments.option(missing, "missing", MISSING)
    dataset = with_earlier_exog(
        read_whole(data, exog, dates, freq, missing),
        exog,
        arguments.horizon(exog_lags, "exog_lags", 0),
    )
    dataset = replace(
        dataset, zeros=read_zeros(exogenous_block, exclude, dataset.names)
    )
    dataset = with_options(dataset, seasonal, labels)
    horizon = arguments.horizon(horizon)
    rows = len(dataset.y)
    window = None if window is None else arguments.integer(window, "window", 2)
    first = (
        origin_row(dataset, start, "start")
        if start is not None
        else window or rows // 2
    )
    if not (window or 2) <= first < rows:
        raise ValueError(
            f"window and start put the first origin at row {first}. It must leave room "
            f"for the window before it, and for a row to forecast among the {rows}."
        )
    last = rows if end is None else origin_row(dataset, end, "end", True)
    if last < first:
        raise ValueError(f"end={end!r} comes before the first origin, at row {first}.")
    windows = [
        slice(stop - (window or stop), stop)
        for stop in range(first, min(last + 1, rows), arguments.integer(step, "step"))
    ]
    if missing != "impute":
        require_unbroken(dataset.window(slice(windows[0].start, windows[-1].stop)))
    check_size(
        "The forecasts",
        len(windows),
        len(methods),
        len(FIELDS) * horizon,
        len(dataset.names),
        cure="Raise step.",
    )
    alpha = arguments.probability(alpha)
    forecaster = _Forecaster(dataset, dict(methods.items()), horizon, alpha)
    outcomes = list(
        run_tasks(forecaster, windows, arguments.jobs(n_jobs), "Backtest", progress)
    )
    failed = [outcome for outcome in outcomes if outcome.forecasts is None]
    if failed:
        method, _, message = failed[0].messages[-1]
        origin = show(dataset.calendar.index[failed[0].window.stop - 1])
        text = (
            f"{len(failed)} of {len(outcomes)} windows failed. "
            f"At {origin}, {method!r} raised: {message}"
        )
        if len(failed) == len(outcomes):
            raise ValueError(text)
        warn(
            f"{text} They are left out for all methods; see failures.", SamplingWarning
        )
    return BacktestResults(dataset, list(methods), outcomes, alpha)


@dataclass(frozen=True, eq=False)
class _Forecaster:
    """Fits every method on one window. It is sent to each worker."""

    data: Dataset
    methods: dict[Hashable, Method]
    horizon: int
    alpha: float

    def __call__(self, window: slice) -> Outcome:
        steps = min(self.horizon, len(self.data.y) - window.stop)
        shape = len(self.methods), len(FIELDS), self.horizon, len(self.data.names)
        forecasts = np.full(shape, np.nan)
        actual = self.data.y[window.stop : window.stop + steps]
        messages: list[Message] = []
        for out, (name, method) in zip(forecasts, self.methods.items()):
            with recorded() as caught:
                try:
                    past, future = window_of(self.data, window, steps)
                    returned = method(ShrinkageVAR.from_dataset(past))
                    out[:, :steps] = scores(
                        returned, name, past, future, actual, self.alpha
                    )
                except (ValueError, ArithmeticError) as error:
                    return Outcome(
                        window,
                        None,
                        [*messages, (name, type(error).__name__, str(error))],
                    )
            messages += [(name, category.__name__, text) for category, text in caught]
        return Outcome(window, forecasts, messages)
