"""Growth rates, levels and functions of a forecast."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import ShrinkageVAR
from tests.support import band_of, close, frame

Y = frame()
MODEL = ShrinkageVAR(Y)
FORECASTS = {
    "plain": MODEL.fit(2).get_forecast(6),
    "student": MODEL.fit_auto(6).get_forecast(conditions={"rate": [1.0, 2.0]}),
    "direct": MODEL.fit_lfe(2, 6).get_forecast(),
    "draws": MODEL.fit_hierarchical(2, draws=3000, sampler="mode", rng=0).get_forecast(
        6
    ),
}
each = pytest.mark.parametrize("forecast", FORECASTS.values(), ids=FORECASTS)


@each
def test_diff_and_cumsum_are_linear_maps_of_the_joined_path(forecast):
    joined = pd.concat([Y, forecast.predicted_mean])
    covariance = forecast.cov().to_numpy()
    for derived, expected, matrix in [
        (forecast.diff(4), joined.diff(4), np.eye(6) - np.eye(6, k=-4)),
        (forecast.cumsum(Y.sum()), joined.cumsum(), np.tri(6)),
        (forecast.diff().cumsum(Y.iloc[-1]), joined, np.eye(6)),
    ]:
        close(derived.predicted_mean, expected[-6:])
        close(derived.history[4:], expected[4:-6])
        operator = np.kron(matrix, np.eye(3))
        close(derived.cov(), operator @ covariance @ operator.T)
        close(np.ravel(derived.se_mean**2), np.diag(derived.cov()))


@each
def test_simulated_paths_have_the_intervals_and_covariance(forecast):
    growth = forecast.diff(2)
    paths = growth.simulate(30_000, 0)
    quantiles = np.quantile(paths, [0.05, 0.95], axis=0)
    assert np.abs(quantiles - growth.conf_int(0.1)).max() < 0.1
    assert (
        np.abs(np.cov(paths.reshape(30_000, -1).T) - growth.cov()).max(axis=None) < 0.25
    )
    close(growth.simulate(3, 1), growth.simulate(3, 1), 0)


@each
def test_a_linear_transform_is_diff(forecast):
    ours = forecast.transform(lambda y: y.diff(4).dropna())
    close(ours.predicted_mean, forecast.diff(4).predicted_mean)
    assert (
        np.abs(np.subtract(ours.conf_int(0.32), forecast.diff(4).conf_int(0.32))).max()
        < 0.2
    )


def test_a_nonlinear_transform_has_its_own_mean_and_quantiles():
    forecast = FORECASTS["plain"]
    levels = forecast.transform(lambda y: np.exp(y["gdp"] / 4), repl=6000)
    mean = forecast.predicted_mean["gdp"] / 4
    close(
        levels.predicted_mean["gdp"],
        np.exp(mean + (forecast.se_mean["gdp"] / 4) ** 2 / 2),
        3e-3,
    )
    close(
        levels.conf_int(0.1).upper["gdp"],
        np.exp(forecast.conf_int(0.1).upper["gdp"] / 4),
        0.02,
    )
    close(levels.history["gdp"], np.exp(Y["gdp"] / 4))


def test_annual_averages_mix_data_and_forecasts():
    forecast = ShrinkageVAR(Y[:-2]).fit(1).get_forecast(6)
    annual = forecast.transform(lambda y: y.groupby(y.index.year).mean(), repl=20)
    assert annual.predicted_mean.index.tolist() == [2029, 2030]
    close(
        annual.predicted_mean.loc[2029],
        (Y[-4:-2].sum() + forecast.predicted_mean[:2].sum()) / 4,
    )
    assert annual.plot().axes[0].lines[0].get_xdata()[-1] == 2028


def test_a_scenario_is_drawn_over_its_baseline_in_the_same_form():
    growth = FORECASTS["student"].diff(4)
    figure = growth.plot((0.32, 0.1), variables="rate", baseline=True)
    (ax,) = figure.axes
    plain = MODEL.fit_auto(6).get_forecast().diff(4).predicted_mean["rate"]
    close(ax.lines[2].get_ydata(), [Y["rate"].diff(4).iloc[-1], *plain])
    close(band_of(ax)[:, 1:], [side["rate"] for side in growth.conf_int(0.1)])
    assert figure.get_suptitle() == "Scenario, changes over 4 periods"


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda f: f.diff(0), "periods must be"),
        (lambda f: f.diff(500), "at most the history's 120"),
        (lambda f: f.cumsum({"gnp": 1}), "unknown name"),
        (lambda f: f.transform("exp"), "must be a function"),
        (lambda f: f.transform(lambda y: y.to_numpy().sum()), "must return a frame"),
        (lambda f: f.transform(lambda y: y.mean()), "a row per date"),
        (lambda f: f.transform(lambda y: y.where(y > 0)), "finite value"),
        (lambda f: f.plot(baseline=True), "has a baseline"),
    ],
)
def test_bad_requests(ask, message):
    with pytest.raises(ValueError, match=message):
        ask(FORECASTS["plain"])


@pytest.mark.filterwarnings("ignore:Parsing .* as a quarterly string")
def test_an_event_names_calendar_quarters():
    forecast = ShrinkageVAR(frame()).fit(1).get_forecast(4)
    assert (
        forecast.probability(lambda y: y.loc["2030Q3"].index[0].month == 7, repl=2) == 1
    )
