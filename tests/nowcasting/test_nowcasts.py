import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from statsmodels_varshrink import (
    Between,
    DataWarning,
    MixedFrequencyVAR,
    backtest_nowcasts,
    load,
    read_fred,
)
from tests.support import close, saved, shared


def sample(years=40, noise=0.3, seed=0):
    """Monthly growth rates, and the growth of a quarterly mean of the first two's levels."""
    rng = np.random.default_rng(seed)
    index = pd.period_range("1980-01", periods=12 * years, freq="M")
    shocks = rng.standard_normal((len(index), 3)) @ [
        [1, 0.4, 0.3],
        [0, 1, 0],
        [0, 0, 1],
    ]
    monthly = pd.DataFrame(
        lfilter([1], [1, -0.4], shocks, axis=0) + 0.2, index, ["ip", "jobs", "oil"]
    )
    level = (monthly["ip"] + 0.5 * monthly["jobs"]).cumsum().resample("Q").mean()
    growth = level.diff() + noise * rng.standard_normal(len(level))
    return monthly, growth.rename("gdp").to_frame()[1:]


M, Q = sample()
RESULTS = MixedFrequencyVAR(M[:"2019-07"], Q[:"2019Q2"]).fit_auto(2)


def test_with_every_month_out_it_is_the_true_relation():
    monthly, quarterly = sample(noise=0)
    forecast = MixedFrequencyVAR(monthly, quarterly[:-1]).fit_auto().get_forecast()
    close(forecast.predicted_mean, quarterly[-1:], 1e-4)
    assert forecast.predicted_mean.index.equals(quarterly.index[-1:])


@pytest.mark.parametrize("levels", [False, True])
@pytest.mark.parametrize("relation", ["mean", "sum", "last"])
@pytest.mark.parametrize("told", [False, True])
def test_each_relation_in_levels_or_not(levels, relation, told):
    monthly = M.cumsum() if levels else M
    quarterly = getattr(monthly["ip"].resample("Q"), relation)().rename("total")
    model = MixedFrequencyVAR(
        monthly, quarterly[:-1], aggregation=relation if told else None
    )
    forecast = model.fit_auto().get_forecast()
    assert forecast.predicted_mean.iloc[0, 0] == pytest.approx(
        quarterly.iloc[-1], abs=1e-3
    )


def test_levels_serve_as_well_as_growth_rates():
    growth, levels = (
        backtest_nowcasts(*frames, start="2012", months=[1, 3], refit_every=16)
        for frames in ((M, Q), (M.cumsum(), Q.cumsum()))
    )
    np.testing.assert_allclose(levels.rmse(), growth.rmse(), rtol=0.1)
    np.testing.assert_allclose(
        levels.nowcasts["stderr"], growth.nowcasts["stderr"], rtol=0.15
    )


def test_the_errors_are_those_of_the_true_process():
    """With m months out, the later shocks enter by the tent of weights, through an AR(1)."""
    monthly, quarterly = sample(120)
    results = MixedFrequencyVAR(monthly[:-3], quarterly[:-1]).fit_auto()
    effects = lfilter([1], [1, -0.4], np.array([1, 2, 3]) / 3)
    for out in range(4):
        expected = np.sqrt(0.09 + (1.2**2 + 0.25) * np.sum(effects[: 3 - out] ** 2))
        found = results.apply(monthly[: len(monthly) - 3 + out]).get_forecast().se_mean
        assert 0.75 < found.iloc[0, 0] / expected < 1.35


def test_any_spelling_units_and_order():
    expected = RESULTS.get_forecast()
    for monthly, quarterly in [
        (
            M[:"2019-07"].to_timestamp(),
            Q[:"2019Q2"]
            .to_timestamp(how="end")
            .pipe(lambda q: q.set_axis(q.index.normalize())),
        ),
        (M[:"2019-07"].iloc[:, ::-1] * [1e5, 1, 1e-4] + 3, Q[:"2019Q2"]["gdp"]),
        (M[:"2019-07"].reindex(M.index), Q[:"2019Q2"].reindex(Q.index)),
    ]:
        found = MixedFrequencyVAR(monthly, quarterly).fit_auto(2).get_forecast()
        close(found.predicted_mean, expected.predicted_mean, 1e-2)
        close(found.se_mean, expected.se_mean, 1e-2)


def ragged():
    monthly = M[:"2019-08"].copy()
    monthly.iloc[-1, 0] = monthly.iloc[-3:, 2] = monthly.iloc[-7, 1] = np.nan
    monthly.iloc[:100, 2] = np.nan
    quarterly = Q[:"2019Q2"].assign(
        sales=M["jobs"].resample("Q").mean() + 0.1 * Q["gdp"]
    )
    quarterly.iloc[-1, 0] = quarterly.iloc[:9, 1] = np.nan
    return monthly, quarterly


def test_ragged_frames_are_saved_and_summarised():
    monthly, quarterly = ragged()
    results = MixedFrequencyVAR(monthly, quarterly).fit_auto(3)
    forecast = results.get_forecast()
    assert str(forecast.predicted_mean.index[0]) == "2019Q2"
    assert forecast.predicted_mean["sales"].iloc[0] == quarterly["sales"].iloc[-1]
    assert forecast.se_mean["sales"].iloc[0] == 0 < forecast.se_mean["gdp"].iloc[0]
    close(results.get_forecast(1).conf_int(), np.array(forecast.conf_int())[:, :1])
    copy = load(saved(results))
    close(copy.get_forecast().conf_int(), forecast.conf_int(), 1e-12)
    assert str(copy) == str(results)
    assert "2019-08, with 1 series out" in str(results)
    close(
        results.apply(monthly, quarterly).get_forecast().conf_int(), forecast.conf_int()
    )
    assert str(results.monthly).count("vintage") == 0


def test_the_news_adds_up():
    monthly, quarterly = ragged()
    results = MixedFrequencyVAR(monthly, quarterly).fit_auto(3)
    later = M[:"2019-09"].copy()
    later.loc["2019-05", "ip"] += 0.5
    newer = quarterly.fillna(Q) + 0.01
    news = results.news(later, newer)
    before, after = (
        r.get_forecast().predicted_mean for r in (results, results.apply(later, newer))
    )
    close(news.total, (after - before).dropna())
    sums = news.details.groupby(["forecast_date", "variable"])["impact"].sum().unstack()
    close(sums, news.total)
    first = news.details.query("variable == 'gdp' & kind != 'model'")
    assert (
        abs(first["impact"].sum() - news.total["gdp"].sum())
        < 0.1 * first["impact"].abs().sum()
    )
    assert {"ip", "jobs", "oil", "gdp", "sales"} == set(first["series"])
    assert "gdp, 2019Q3: from" in str(news.summary())
    assert not results.news().total.any(axis=None)


def test_a_scenario_for_the_months():
    conditions = {
        "ip": M["ip"]["2019-08":"2019-09"],
        "jobs": M["jobs"]["2019-08":"2019-09"],
    }
    held = RESULTS.get_forecast(conditions=conditions)
    out = RESULTS.apply(M[:"2019-09"].assign(oil=M["oil"][:"2019-07"])).get_forecast()
    close(held.predicted_mean, out.predicted_mean, 1e-3)
    low = RESULTS.get_forecast(conditions={"ip": [Between(None, -2)] * 2})
    assert low.predicted_mean.iloc[0, 0] < low.baseline.predicted_mean.iloc[0, 0] - 1
    assert low.probability(lambda y: y["gdp"].iloc[-2] < 0) > low.baseline.probability(
        lambda y: y["gdp"].iloc[-2] < 0
    )
    with pytest.raises(ValueError, match="'gdp' is quarterly"):
        RESULTS.get_forecast(conditions={"gdp": 1})


@pytest.mark.parametrize(
    ("condition", "steps"),
    [({"2019-10": 1}, 2), ({"2019-12": 1}, 2), ([1] * 6, 3), ({"2020": 1}, 6)],
)
def test_a_late_condition_is_told_the_quarters_that_it_needs(condition, steps):
    for fewer in {1, steps - 1}:
        with pytest.raises(ValueError, match=f"Use steps={steps}, which counts quar"):
            RESULTS.get_forecast(fewer, conditions={"ip": condition})
    found = RESULTS.get_forecast(steps, conditions={"ip": condition})
    assert len(found.predicted_mean) == steps


def test_outliers_like_2020s_do_not_spoil_it():
    monthly, quarterly = M.copy(), Q.copy()
    monthly.loc["2015-04"] -= [60, 90, 5]
    monthly.loc["2015-06"] += [40, 30, 0]
    quarterly.loc["2015Q2"] -= 50
    quarterly.loc["2015Q3"] += 45
    found = (
        MixedFrequencyVAR(monthly[:"2019-07"], quarterly[:"2019Q2"])
        .fit_auto(2)
        .get_forecast()
    )
    expected = RESULTS.get_forecast()
    assert (
        (found.predicted_mean - expected.predicted_mean).abs() < 0.3 * expected.se_mean
    ).all(axis=None)
    assert (found.se_mean < 1.5 * expected.se_mean).all(axis=None)


def test_the_backtest_uses_only_what_was_out():
    run = backtest_nowcasts(
        M, Q, start="2018", end="2018Q2", delays={"ip": 1, "gdp": 1}, refit_every=1
    )
    monthly = M[:"2018-03"].copy()
    monthly.iloc[-1, 0] = np.nan
    results = MixedFrequencyVAR(monthly, Q[:"2017Q4"]).fit_auto()
    monthly = M[:"2018-05"].copy()
    monthly.iloc[-1, 0] = np.nan
    rows = run.nowcasts.set_index("months")[4:]
    close(rows.loc[0, "nowcast"], results.get_forecast(2).predicted_mean.iloc[1, 0])
    later = results.apply(monthly, Q[:"2018Q1"]).get_forecast()
    close(
        rows.loc[2, ["nowcast", "stderr"]],
        [later.predicted_mean.iloc[0, 0], later.se_mean.iloc[0, 0]],
    )
    errors = (run.nowcasts["actual"] - run.nowcasts["nowcast"])[[1, 5]]
    close(run.rmse().loc[1, "gdp"], np.sqrt(np.mean(errors**2)))
    assert "Nowcasts of gdp, 2018Q1 to 2018Q2" in str(run)


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ((Q, M), "monthly must have a row for each month"),
        ((M, M), "quarterly must have a row for each quarter"),
        ((M, Q.resample("Y").mean()), "about 365 days apart"),
        ((M.to_numpy(), Q), "monthly needs an index of dates"),
        ((M[:"2010"], Q), "too far apart"),
        ((M, Q[-10:]), "'gdp' has 10 quarters"),
        ((M, Q.assign(old=Q["gdp"][:"2015"])), "'old' lacks recent values"),
    ],
)
def test_frames_that_do_not_fit(frames, message):
    with pytest.raises(ValueError, match=message):
        MixedFrequencyVAR(*frames).fit_auto()


def test_series_that_cannot_be_used_are_named():
    monthly = M[:"2019-07"]
    for extra, reason in [
        (monthly["ip"][:"2010"], "end over a year"),
        (monthly.sum(axis=1), "exact sums"),
        (0.1 * np.arange(len(monthly)), "trends"),
    ]:
        with pytest.warns(DataWarning, match=rf"\['extra'\] .*{reason}"):
            model = MixedFrequencyVAR(monthly.assign(extra=extra), Q[:"2019Q2"])
        close(
            model.fit_auto(2).get_forecast().conf_int(),
            RESULTS.get_forecast().conf_int(),
        )
    with pytest.raises(ValueError, match="aggregation"):
        MixedFrequencyVAR(M, Q, aggregation={"gdp": "median"})


@pytest.mark.parametrize(
    "transform", ["codes", pytest.param("log", marks=pytest.mark.long)]
)
@pytest.mark.filterwarnings("ignore:The monthly series")
def test_all_of_fred_md_as_it_is_published(transform):
    monthly = read_fred(shared("fred_md.csv"), transform, percent=True)
    gdp = read_fred(shared("fred_qd.csv"), transform, series="GDPC1", percent=True)
    forecast = MixedFrequencyVAR(monthly, gdp).fit_auto().get_forecast()
    forecast = forecast.diff() if transform == "log" else forecast
    assert str(forecast.predicted_mean.index[0].to_period("Q")) == "2026Q1"
    assert 0 < 4 * forecast.predicted_mean.iloc[0, 0] < 5
    assert 1 < 4 * forecast.se_mean.iloc[0, 0] < 3
