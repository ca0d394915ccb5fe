"""Outside forecasters, the last origin, and scores of whole distributions."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA

from statsmodels_varshrink import ShrinkageVAR, backtest
from tests.support import close, frame

Y = frame(70)


def last_value(model):
    past = model.data.orig_endog
    return pd.DataFrame([past.iloc[-1].to_dict()] * 3)[["rate", "gdp", "cpi"]]


RUN = backtest(
    Y,
    {
        "walk": lambda m: m.fit_random_walk(),
        "outside": last_value,
        "VAR": lambda m: m.fit(1),
    },
    2,
    start=50,
    end="2015Q1",
)


def test_end_is_the_last_origin_and_later_rows_are_outcomes():
    assert RUN.origins[-1] == pd.Timestamp("2015-01-01")
    assert len(RUN.forecasts) == 3 * 12 * 2 * 3
    with pytest.raises(ValueError, match="before the first origin"):
        backtest(Y, {"a": last_value}, 2, start=50, end=40)
    with pytest.raises(ValueError, match="end must be"):
        backtest(Y, {"a": last_value}, 2, end="2050Q1")


def test_a_frame_is_a_point_forecast():
    close(RUN.msfe().loc["outside"], RUN.msfe().loc["walk"])
    errors = Y.diff()[50:62].abs().mean()
    close(RUN.crps().loc["outside", 1], errors)
    assert RUN.coverage().loc["outside"].isna().all(axis=None)
    assert "(CRPS) relative to walk" in str(RUN)


def test_crps_and_calibration_by_hand():
    scores = []
    pits = []
    for end in range(50, 62):
        forecast = ShrinkageVAR(Y[:end]).fit(1).get_forecast(2)
        distribution = stats.norm(
            forecast.predicted_mean.iloc[1, 0], forecast.se_mean.iloc[1, 0]
        )
        draws = distribution.ppf((np.arange(4000) + 0.5) / 4000)
        actual = Y.iloc[end + 1, 0]
        scores.append(
            np.abs(draws - actual).mean() - distribution.std() / np.sqrt(np.pi)
        )
        pits.append(distribution.cdf(actual))
    close(RUN.crps().loc["VAR", 2]["gdp"], np.mean(scores), 1e-3)
    close(
        RUN.relative_crps("VAR").loc["walk"],
        RUN.crps().loc["walk"] / RUN.crps().loc["VAR"],
    )
    levels, shares = RUN.plot_calibration(2).axes[0].lines[1].get_data()
    close(shares, np.mean(np.array(pits)[:, None] <= np.asarray(levels), axis=0))
    close(RUN.coverage(0.1).dropna(), RUN.coverage().dropna())


def test_anything_with_statsmodels_get_forecast():
    def arima(model):
        return ARIMA(model.data.orig_endog.squeeze(), order=(1, 0, 0)).fit()

    run = backtest(Y[["cpi"]], {"ARIMA": arima}, 2, start=66, end=66)
    theirs = arima(ShrinkageVAR(Y[["cpi"]][:66])).get_forecast(2)
    close(run.forecasts[["lower", "upper"]], theirs.conf_int(alpha=0.1))


def test_a_fit_on_other_columns_is_matched_by_name():
    def turned(model):
        return ShrinkageVAR(model.data.orig_endog.iloc[:, ::-1]).fit_auto(2)

    run = backtest(Y, {"a": lambda m: m.fit_auto(2), "b": turned}, 2, start=66)
    close(run.crps().loc["b"], run.crps().loc["a"], 1e-5)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (lambda m: None, "not a NoneType"),
        (lambda m: np.zeros((1, 3)), r"shape \(1, 3\)"),
        (lambda m: last_value(m).add_prefix("x"), "has the columns"),
        (lambda m: m.data.orig_endog[-2:], "it starts at"),
    ],
)
def test_what_is_not_a_forecast(method, message):
    with pytest.raises(TypeError, match=message):
        backtest(Y, {"bad": method}, 2, start=66)
