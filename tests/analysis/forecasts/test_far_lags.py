"""Every forecast of a mix uses the lags that only its long VARs have."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Between, Recursive, ShrinkageVAR
from tests.support import close

SHOCKS = np.random.default_rng(0).normal(size=(3000, 2))
SHOCKS[-8:, 0] = [2, 3, -3, 2, 0, 1, -2, 0]
Y = pd.DataFrame(SHOCKS, columns=["a", "b"])
Y["b"] = 0.3 * Y["b"] + 0.8 * Y["a"].shift(6, fill_value=0)
FIT = ShrinkageVAR(Y, missing="impute").fit_auto(8, target="irf")
EFFECT = FIT.ma_rep(6)[6, 1, 0]


def near(found, expected, slack=0.2):
    np.testing.assert_allclose(np.ravel(found), expected, atol=slack)


def without(*cells):
    y = Y.copy()
    for cell in cells:
        y.iloc[cell] = np.nan
    return y


def test_forecasts_and_their_errors():
    assert FIT.k_ar < 6
    near(EFFECT, 0.8, 0.1)
    forecast = FIT.get_forecast()
    near(forecast.predicted_mean["b"][:6], EFFECT * Y["a"][-6:])
    own = np.sqrt(FIT.sigma_u.loc["b", "b"])
    near(forecast.se_mean["b"], [own] * 6 + [np.hypot(own, EFFECT)] * 2, 0.05)
    close(FIT.forecast(Y, 8), forecast.predicted_mean)


@pytest.mark.parametrize("value", [2.0, Between(1.99, 2.01)])
def test_scenarios(value):
    held = {"a": [value]}
    for found in (
        FIT.get_forecast(conditions=held),
        FIT.identify(Recursive()).get_forecast(conditions=held, shocks="a"),
    ):
        near(found.predicted_mean["b"].iloc[6], 2 * EFFECT)
    backwards = FIT.get_forecast(conditions={"b": [np.nan] * 6 + [2.0]})
    near(
        backwards.predicted_mean["a"].iloc[0],
        2 * EFFECT / (EFFECT**2 + FIT.sigma_u.loc["b", "b"]),
    )


def test_a_ragged_edge():
    found = FIT.apply(without((slice(-2, None), 1))).get_forecast()
    near(found.predicted_mean["b"][:2], EFFECT * Y["a"][-8:-6])
    near(found.predicted_mean["b"][6:], EFFECT * Y["a"][-2:])


@pytest.mark.parametrize("cells", [[(-7, 0)], [(-1, 1)], [(-1, 1), (-7, 0), (-12, 0)]])
@pytest.mark.parametrize("rows", [3000, 60])
def test_gaps_in_the_rows_given_are_filled_as_apply_fills_them(cells, rows):
    y = without(*cells)
    applied = FIT.apply(y)
    edge = int((-1, 1) in cells)
    expected = applied.get_forecast(4 + edge).predicted_mean[edge:]
    close(FIT.forecast(y[-rows:], 4), expected, 0.01 if edge else 1e-8)


def test_a_projections_gaps_are_filled_by_a_long_var():
    fit = ShrinkageVAR(Y, missing="impute").fit_lp(2, 4)
    y = without((-2, 1))
    applied = fit.apply(y)
    near(applied.imputed["value"], 0.8 * Y["a"].iloc[-8], 0.05)
    close(fit.forecast(y, 4), applied.get_forecast().predicted_mean)


def test_few_rows_with_a_gap_take_their_far_lags_from_the_sample():
    y = without((-1, 1))
    close(FIT.forecast(y[-6:], 4), FIT.forecast(y, 4))


@pytest.mark.parametrize("cells", [[], [(-9, 1)], [(-9, 1), (-20, 0)]])
def test_news(cells):
    old = FIT.apply(without(*cells)[:-1])
    new = without(*cells)
    new.iloc[[-6, -15], 0] += 1
    news = old.news(new)
    before, after = (r.get_forecast().predicted_mean for r in (old, old.apply(new)))
    close(news.previous, before[1:])
    close(news.updated, after[:-1])
    details = news.details.query("variable == 'b' & series == 'a'")
    weights = details.set_index(["date", "forecast_date"])["weight"]
    near([weights[2994, 3000], weights[2999, 3005]], EFFECT, 0.01)
    assert news.details.query("kind == 'model'")["impact"].abs().max() < 0.05
