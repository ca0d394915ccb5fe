"""``MixedFrequencyVAR``: a monthly VAR, and a bridge from it to each quarterly series."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from ..core.design import Design
from ..core.linalg import Array
from ..core.threads import few_threads
from ..estimators.bridge import Relation, Unusable, fit_bridges
from ..exceptions import DataWarning, warn
from ..inference.request import Request
from ..inputs import arguments
from ..inputs.aliases import Data
from ..inputs.dataset import Dataset
from ..inputs.forecasting.mixed import MixedData, read_mixed, without_exact
from ..inputs.seasons import warn_if_seasonal
from ..results import updating
from ..results.estimating import estimated
from ..selection.recipes.choose import AutoRequest
from .placing import placed
from .results import NowcastResults

# Wider systems get fewer lags, so that the monthly VAR has about so many regressors.
_REGRESSORS = 260
_SPARE_QUARTERS = 16
_ENOUGH_QUARTERS = 80
_ADJUST = "A nowcast needs seasonally adjusted data."
_FEW_GAPS = 0.005


def read_relations(
    aggregation: Relation | Mapping[Any, Relation] | None, names: list[Hashable]
) -> list[Relation | None]:
    """The relation that ``aggregation`` gives each quarterly series, if any."""
    if not isinstance(aggregation, Mapping):
        aggregation = {} if aggregation is None else dict.fromkeys(names, aggregation)
    relations: list[Relation | None] = [None] * len(names)
    for name, relation in aggregation.items():
        position = arguments.position(name, names, "aggregation")
        relations[position] = arguments.option(
            relation, "aggregation", get_args(Relation)
        )
    return relations


def _monthly_sample(
    data: MixedData, auto: AutoRequest, maxlags: int | None
) -> tuple[MixedData, Dataset, int]:
    """The data less any series that the VAR cannot hold; the VAR's rows; and its lags."""
    months = data.complete_months(data.first_month)
    usual = min(auto.lags(months), max(_REGRESSORS // len(months.names), 3))
    lags = usual if maxlags is None else arguments.integer(maxlags, "maxlags")
    kept = without_exact(data, months, lags)
    return (
        (data, months, lags) if kept is data else _monthly_sample(kept, auto, maxlags)
    )


def _warn_if_short(rows: Array, series: int, names: list[Hashable]) -> None:
    """Say so where an equation's own rows flatter it, since they chose its series too."""
    fewest = min(series + _SPARE_QUARTERS, _ENOUGH_QUARTERS)
    if rows.min() < fewest:
        warn(
            f"{names[rows.argmin()]!r} has {rows.min():.0f} quarters for {series} monthly "
            "series, so its intervals may be too narrow: those of 90% may cover about 80%. Use "
            f"{fewest} quarters, or at most {rows.min() - _SPARE_QUARTERS:.0f} series.",
            DataWarning,
        )


class MixedFrequencyVAR:
    """Nowcasts and forecasts of quarterly series, such as GDP, from monthly ones.

    ``ShrinkageVAR.fit_auto`` forecasts the months that are not out. Each quarterly series is
    then read off its own months, and its own past, by a shrunk regression.

    Parameters
    ----------
    monthly, quarterly : DataFrame or Series
        Dated, and in levels or growth rates: take logs of series that grow. Each series may
        start and end where it does, and have short gaps.
    aggregation : str or mapping, optional
        How each quarterly series, by name, relates to its months: as their ``"mean"`` or
        ``"sum"``; as the ``"last"``; as the ``"growth"`` of their mean or sum, as GDP growth
        does; or as the ``"change"`` from one quarter's end to the next. By default a series is
        a mean or its growth, unless another relation fits clearly better.

    Attributes
    ----------
    left_out : list
        The monthly series that cannot be used, as a warning has said. ``fit_auto`` also
        leaves out, with a warning, any that its own lags predict exactly.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> months = pd.period_range("2000-01", "2024-02", freq="M")
    >>> sales = pd.Series(np.random.default_rng(0).normal(size=290), months, name="sales")
    >>> output = sales[:"2023"].resample("Q").mean().rename("output")
    >>> MixedFrequencyVAR(sales, output).fit_auto(2).get_forecast().predicted_mean.index[0]
    Period('2024Q1', 'Q-DEC')
    """

    def __init__(
        self,
        monthly: Data,
        quarterly: Data,
        *,
        aggregation: Relation | Mapping[Any, Relation] | None = None,
    ):
        data, self.left_out = read_mixed(monthly, quarterly)
        self._data = placed(data)
        self.neqs = len(self._data.monthly.names)
        self._relations = read_relations(aggregation, self._data.quarterly.names)

    @few_threads
    def fit_auto(
        self, horizon: int = 1, *, maxlags: int | None = None
    ) -> NowcastResults:
        """Fit the monthly VAR, and the quarterly series' equations.

        Old rows are discounted, and so are extreme ones, such as 2020's.

        Parameters
        ----------
        horizon : int
            Quarters to forecast by default, from the first that is not out.
        maxlags : int, optional
            The monthly VAR's lags: 13, or fewer with over 20 series.

        Returns
        -------
        NowcastResults
        """
        horizon = arguments.horizon(horizon)
        auto = AutoRequest.read(3 * min(horizon, 4), "forecast", None, None)
        data, months, lags = _monthly_sample(self._data, auto, maxlags)
        quarterly = data.quarterly
        if (late := data.end_of(data.next_quarter - 1) + 1 - len(data.monthly.y)) > 3:
            warn(
                f"The last quarter that is out ends {late} months after the monthly data. If the "
                "quarters are fiscal, give them a PeriodIndex with the year's end, such as Q-MAR.",
                DataWarning,
            )
        design = Design(months.sample("c"), lags)
        design = design.weighted(auto.volatility(None, months, design))
        procedure, default = auto.procedure(design)
        request = Request(None, default, auto=auto)
        if 0 < np.mean(np.isnan(months.observed)) < _FEW_GAPS:
            # So few cells move no estimate, and EM would take many times as long.
            estimate = estimated(
                replace(months, filled=None), design, procedure, request, None
            )[1]
            months, estimate = updating.applied(estimate, months, months)
        else:
            months, estimate = estimated(months, design, procedure, request, None)
        table = data.monthly.y.copy()
        table[data.start_of(months) :][: len(months.y)] = months.y
        try:
            bridges = fit_bridges(table, data.ends, quarterly.y, self._relations)
        except Unusable as error:
            raise ValueError(
                f"The quarterly series {quarterly.names[error.series]!r} {error.reason}."
            ) from None
        _warn_if_short(bridges.fit[:, 0], len(months.names), quarterly.names)
        residuals = estimate.design.as_filled.residuals(estimate.fit.one_step())
        warn_if_seasonal(residuals, months.calendar, months.names, _ADJUST)
        changes = np.nan_to_num(np.diff(quarterly.y, axis=0))
        warn_if_seasonal(changes, quarterly.calendar, quarterly.names, _ADJUST)
        return NowcastResults(data, months, estimate, bridges, horizon)
