"""statsmodels' ``VAR``, on checked data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.tsa.base.tsa_model import TimeSeriesModel
from statsmodels.tsa.vector_ar.var_model import VAR

from ..core.completion import HidesPlumbing
from ..core.design import Design, Trend
from ..core.linalg import Array
from . import arguments
from .aliases import Data, Label, Labels, Missing
from .dataset import MISSING, Dataset, prepare, with_earlier_exog, with_options
from .dates.labels import is_dated
from .zeros import Exclusions, read_zeros

if TYPE_CHECKING:
    from typing_extensions import Self


class CheckedVAR(HidesPlumbing, VAR):
    """A ``VAR`` that holds its checked ``dataset``, which no fit changes."""

    endog: Array

    def __init__(
        self,
        endog: Data | Dataset,
        exog: Data | None = None,
        dates: ArrayLike | None = None,
        freq: str | pd.DateOffset | None = None,
        missing: Missing = "none",
        *,
        exogenous_block: Labels = None,
        exclude: Exclusions | None = None,
        exog_lags: int = 0,
        seasonal: bool = False,
        labels: Mapping[Any, str] | None = None,
    ):
        arguments.option(missing, "missing", MISSING)
        data = (
            endog
            if isinstance(endog, Dataset)
            else prepare(endog, exog, dates, freq, missing)
        )
        data = with_earlier_exog(
            data, exog, arguments.horizon(exog_lags, "exog_lags", 0)
        )
        if (zeros := read_zeros(exogenous_block, exclude, data.names)) is not None:
            data = replace(data, zeros=zeros)
        data = with_options(data, seasonal, labels)
        self.dataset = data
        TimeSeriesModel.__init__(self, *data.frames())  # VAR's refuses a single series.
        self.endog = self.endog.reshape(data.y.shape)
        self.n_totobs, self.neqs = data.y.shape
        self.nobs = self.k_trend = None
        self.data.ynames = list(data.names)

    @classmethod
    def from_dataset(cls, data: Dataset) -> Self:
        """A model on data that the package has checked already."""
        model = cls.__new__(cls)
        CheckedVAR.__init__(model, data)
        return model

    def _init_dates(
        self, dates: ArrayLike | None = None, freq: str | pd.DateOffset | None = None
    ) -> None:
        # statsmodels' version warns about indexes that the calendar can continue.
        index = self.dataset.calendar.index
        self.data.dates = index if is_dated(index) else None
        self.data.freq = getattr(index, "freqstr", None)

    def _design(
        self, lags: int | None, trend: Trend, name: str = "lags", minimum: int = 1
    ) -> Design:
        if lags is None and name == "maxlags":
            lags = self.dataset.default_maxlags
        return Design(
            self.dataset.sample(trend), arguments.integer(lags, name, minimum)
        )

    def predict(
        self,
        params: ArrayLike,
        start: Label = None,
        end: Label = None,
        lags: int = 1,
        trend: Trend = "c",
    ) -> NoReturn:
        """Not available. Use a result's ``fittedvalues`` or ``get_forecast``."""
        raise NotImplementedError(
            "predict iterates one matrix, and mishandles trends and exog. Use a "
            "result's fittedvalues, forecast or get_forecast."
        )
