"""``seasonal=True`` is the model with dummies made by hand."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from statsmodels_varshrink import Recursive, ShrinkageVAR, UsageWarning, backtest, load
from tests.support import close, exog_for, frame, saved, sim

CALENDARS = {
    "quarters": pd.date_range("1990-06-30", periods=170, freq="QE"),
    "fiscal": pd.period_range("1990Q2", periods=170, freq="Q-NOV"),
    "months": pd.period_range("1990-03", periods=170, freq="M"),
    "days": pd.date_range("2020-01-01", periods=170, tz="Asia/Tokyo"),
    "sessions": pd.bdate_range("2020-01-01", periods=172).delete([20, 57]),
    "weeks": pd.date_range("2020-01-04", periods=170, freq="W-SAT"),
}


def by_hand(kind, index):
    if kind == "weeks":
        angles = (
            np.outer(np.arange(len(index)), np.arange(1, 7)) * 14 * np.pi / 365.2425
        )
        return pd.DataFrame(np.hstack([np.sin(angles), np.cos(angles)]), index)
    seasons = index.day_of_week if kind in ("days", "sessions") else index.month
    return pd.get_dummies(seasons, drop_first=True, dtype=float).set_axis(index)


@pytest.mark.parametrize("kind", CALENDARS)
def test_forecasts_continue_the_seasons(kind):
    index = CALENDARS[kind]
    x = by_hand(kind, index)
    y = sim(170, index).assign(a=lambda y: y["a"] + 6 * x.iloc[:, 0])
    with pytest.warns(UsageWarning, match=r"of \['a'.*seasonal=True"):
        ShrinkageVAR(y[:160]).fit(0 if kind == "weeks" else 1)
    ours = load(saved(ShrinkageVAR(y[:160], seasonal=True).fit(2)))
    theirs = ShrinkageVAR(y[:160], x).fit(2)
    close(ours.get_forecast(7).conf_int(), theirs.get_forecast(7, x).conf_int())
    close(ours.forecast(y[:51], 3), theirs.forecast(y[:51], 3, x))
    close(
        ours.append(y[160:163]).get_forecast(3).conf_int(),
        theirs.append(y[160:163], x).get_forecast(3, x).conf_int(),
    )


def test_beside_lags_of_exog():
    y = frame()
    x = exog_for(y, 4)
    dummies = by_hand("quarters", x.index)
    ours = ShrinkageVAR(y, x, exog_lags=1, seasonal=True).fit(1)
    theirs = ShrinkageVAR(y, x.join(dummies), exog_lags=1).fit(1)
    assert ours.exog_names[5:8] == ["season.Q2", "season.Q3", "season.Q4"]
    close(ours.dynamic_multipliers(3).irfs, theirs.dynamic_multipliers(3).irfs[..., :2])
    parts = (
        r.identify(Recursive()).historical_decomposition()["cpi"]
        for r in (ours, theirs)
    )
    close(*(each[["oil", "tax"]] for each in parts))


def test_a_backtest_hands_the_seasons_to_outside_models_too():
    methods = {"ours": lambda m: m.fit(1)}
    y = frame(60)
    x = by_hand("quarters", y.index)
    close(
        backtest(y, methods, 2, start=56, seasonal=True).msfe(),
        backtest(y, methods, 2, start=56, exog=x).msfe(),
    )

    class Outside:
        def __init__(self, model):
            self.model = VAR(model.endog, model.exog)

        def get_forecast(self, steps, exog):
            return self.model.fit(1).forecast(self.model.endog, steps, exog)

    run = backtest(y, methods | {"outside": Outside}, 2, start=56, seasonal=True)
    close(run.relative_msfe(), np.ones((4, 3)))


def test_refusals():
    y = frame()
    for data, message in [
        (y.to_numpy(), "no dates"),
        (y[::4], "give dummies as exog"),
        (sim(60, CALENDARS["weeks"][:60]), "two years"),
    ]:
        with pytest.raises(ValueError, match=message):
            ShrinkageVAR(data, seasonal=True)
    with pytest.raises(ValueError, match="of seasonal=True are collinear"):
        ShrinkageVAR(y, by_hand("quarters", y.index), seasonal=True).fit(1)
    with pytest.raises(ValueError, match="season is not known"):
        ShrinkageVAR(y, seasonal=True).fit(1).forecast(np.full((1, 3), 9.0), 2)


@pytest.mark.parametrize("row", [3, 43])
def test_a_gap_does_not_turn_the_season_into_a_shock(row):
    y = frame()
    y.iloc[row, 0] = np.nan
    plain, seasonal = (
        ShrinkageVAR(
            y.add(size * (y.index.quarter == 4), axis=0),
            seasonal=True,
            missing="impute",
        ).fit(4, volatility="varying")
        for size in (0, 30)
    )
    close(seasonal.coefs, plain.coefs, 0.02)
