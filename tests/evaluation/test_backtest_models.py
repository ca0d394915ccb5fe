"""A backtest's windows are the models that the same arguments would give."""

import inspect

import numpy as np
import pytest
from statsmodels.tsa.api import ARIMA

from statsmodels_varshrink import Recursive, ShrinkageVAR, backtest
from tests.support import close, noise, sim

X = noise(sim().index)
Y = sim().add(X["x"].shift(fill_value=0), axis=0)
GAPS = Y.copy()
GAPS.iloc[[60, 149], 1] = np.nan
EVENT = 1.0 * (X * 0 + np.arange(160)[:, None] == 151).rename(columns={"x": "event"})


def test_it_takes_every_argument_of_the_model():
    wanted = set(inspect.signature(ShrinkageVAR).parameters) - {"endog"}
    assert wanted <= set(inspect.signature(backtest).parameters)


@pytest.mark.parametrize("window", [None, 100])
@pytest.mark.parametrize(
    ("y", "options"),
    [
        (Y, {"exogenous_block": ["a"]}),
        (Y, {"exclude": {"a": ["b", ("c", 2)]}}),
        (Y, {"exog": X, "exog_lags": 2}),
        (Y, {"exog": X.join(EVENT), "exog_lags": 1, "exogenous_block": "a"}),
        (GAPS, {"exog": X, "exog_lags": 2, "missing": "impute"}),
    ],
)
@pytest.mark.filterwarnings("ignore:Exog 'event' is zero", "ignore:The future values")
def test_each_forecast_is_the_models(y, options, window):
    methods = {
        "VAR": lambda m: m.fit(2),
        "SVAR": lambda m: m.fit(2).identify(Recursive()),
    }
    origin = y.index[149]
    run = backtest(y, methods, 3, window=window, start=origin, end=origin, **options)
    fit = ShrinkageVAR(y[150 - (window or 150) : 150], **options).fit(2)
    forecast = fit.get_forecast(3 + (y is GAPS), options.get("exog"))
    expected = forecast.predicted_mean[-3:].to_numpy().ravel()
    close(run.forecasts["forecast"], np.tile(expected, 2))
    assert np.isfinite(run.system_msfe()).all(axis=None)


def test_an_array_with_dates():
    methods = {"VAR": lambda m: m.fit(1)}
    run = backtest(Y.to_numpy(), methods, 1, start="2024", dates=Y.index, freq="QS")
    close(run.msfe(), backtest(Y, methods, 1, start="2024").msfe())


def test_an_outside_forecaster_gets_the_lags_of_exog():
    def regression(model):
        return ARIMA(model.endog, model.exog).fit(method="yule_walker", gls=True)

    run = backtest(
        Y["a"], {"OLS": regression}, 1, start=Y.index[-2], exog=X, exog_lags=1
    )
    wide = np.column_stack([np.ones(159), X[1:], X[:-1]])
    slopes = np.linalg.lstsq(wide[:-1], Y["a"][1:-1], rcond=None)[0]
    close(run.forecasts["forecast"], [wide[-1] @ slopes], 1e-6)
