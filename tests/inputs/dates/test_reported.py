"""Faults in dates that users have reported of VAR packages, each with its right value."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa.api import VAR

from statsmodels_varshrink import (
    DataWarning,
    Instrument,
    Recursive,
    ShrinkageVAR,
    Signs,
    backtest,
    load,
    read_fred,
)
from tests.support import close, macro, noise, saved, with_shock

pytestmark = pytest.mark.usefixtures("both_string_types")
M = pd.period_range("2000-01", periods=240, freq="M")
Q = pd.period_range("1980Q1", periods=160, freq="Q")
MONTHLY, MONTHLY_SHOCK = with_shock(M)
QUARTERLY, QUARTERLY_SHOCK = with_shock(Q)
OLS = {"v": lambda model: model.fit(1)}


def held(results, conditions, steps=6):
    return results.get_forecast(steps, conditions={"a": conditions}).predicted_mean["a"]


@pytest.mark.parametrize("stamp", ["period", "start", "end"])
def test_monthly_exog_is_not_sampled_and_the_cure_works(stamp):
    def stamped(x):
        return x if stamp == "period" else x.to_timestamp(how=stamp)

    x = stamped(noise(pd.period_range("1980-01", periods=486, freq="M")))
    means = x.groupby(x.index.year * 4 + x.index.quarter).mean()
    means.index = pd.period_range("1980Q1", periods=162, freq="Q")
    y = stamped(QUARTERLY.assign(a=QUARTERLY["a"] + 3 * means["x"]))
    results = ShrinkageVAR(y[:150], means).fit(1)
    for call in (
        lambda: ShrinkageVAR(y, x),
        lambda: results.get_forecast(1, x),
        lambda: results.append(y[150:], x),
        lambda: backtest(y, OLS, 1, exog=x),
    ):
        with pytest.raises(
            ValueError, match=r'monthly.*quarterly.*resample\("QS?"\).mean'
        ):
            call()
    steps = x.groupby(x.index.year * 4 + x.index.quarter).transform("mean")
    for exog in (means, steps):
        assert ShrinkageVAR(y, exog).fit(1).params.loc["x", "a"].round(2) == 2.93


@pytest.mark.parametrize(
    "quarters",
    [
        {"2020Q1": 2, "2020Q2": 3},
        pd.Series([2, 3], pd.period_range("2020Q1", periods=2, freq="Q")),
        pd.Series([2, 3], pd.date_range("2020", periods=2, freq="QE")),
        {"2020Q1": 2, "2020-04": 3, "2020-05": 3, "2020-06": 3, "2020Q2": 3},
    ],
)
def test_a_coarser_condition_holds_on_average(quarters):
    results = ShrinkageVAR(MONTHLY).fit(1)
    close(held(results, quarters).to_numpy().reshape(2, 3).mean(axis=1), [2, 3])


def test_a_mean_is_held_by_gaussian_conditioning():
    results = ShrinkageVAR(MONTHLY).fit(1)
    plain = results.get_forecast(4, estimation_error=False)
    cov = plain.cov().to_numpy()
    row = np.zeros(12)
    row[[0, 3, 6]] = 1 / 3
    mean = plain.predicted_mean.to_numpy().ravel()
    gain = cov @ row / (row @ cov @ row)
    found = results.get_forecast(
        4, conditions={"a": {"2020Q1": 2}}, estimation_error=False
    )
    close(found.predicted_mean.to_numpy().ravel(), mean + gain * (2 - row @ mean))
    close(found.cov(), cov - np.outer(gain, row @ cov))


@pytest.mark.parametrize("year", [2019, "2019", pd.Period("2019", "Y")])
def test_a_mean_counts_the_rows_that_are_out(year):
    model = ShrinkageVAR(QUARTERLY[:-2])
    drawn = model.fit_hierarchical(1, draws=30, sampler="mode", rng=0)
    named = model.fit(1).identify(Recursive())
    for forecast in (
        drawn.get_forecast(3, conditions={"a": {year: 1}}),
        named.get_forecast(3, conditions={"a": {year: 1}}, shocks="a"),
    ):
        paths = forecast.simulate(5, 0)[:, :2, 0]
        close(paths.sum(axis=1) + QUARTERLY["a"].iloc[-4:-2].sum(), np.full(5, 4))


def test_means_that_cannot_hold():
    results = ShrinkageVAR(MONTHLY).fit(1)
    quarters = {f"2020Q{i}": i for i in (1, 2, 3, 4)}
    assert held(results, quarters | {"2020": 2.5}, 12).mean() == pytest.approx(2.5)
    with pytest.raises(ValueError, match="contradict.*has 2.5"):
        held(results, quarters | {"2020": 3}, 12)
    with pytest.raises(ValueError, match="falls outside.*steps=12"):
        held(results, {"2020": 3})
    months = pd.Series([1, 2, 3], M[-3:] + 3)
    with pytest.raises(ValueError, match="monthly.*quarterly"):
        held(ShrinkageVAR(QUARTERLY).fit(1), months)


def test_one_month_is_not_a_quarter():
    with pytest.raises(ValueError, match="monthly.*quarterly"):
        ShrinkageVAR(QUARTERLY[:-4]).fit(1).append(MONTHLY[-12:-11])


def test_coarser_series_and_dates():
    model = ShrinkageVAR(MONTHLY)
    shock = MONTHLY_SHOCK.groupby(M.asfreq("Q")).sum()
    for z in (shock, shock.to_timestamp()):
        with pytest.raises(ValueError, match="quarterly.*monthly.*resample"):
            model.local_projections(z, 1, 1)
        with pytest.raises(ValueError, match="quarterly.*monthly"):
            model.fit(1).identify(Instrument(z, "a"))
    years = pd.period_range("1980", periods=40, freq="Y")
    for index in (years, years.year):
        with pytest.raises(ValueError, match="annual.*quarterly"):
            ShrinkageVAR(QUARTERLY).local_projections(
                "a", 1, 1, state=pd.Series(np.arange(40) % 2, index)
            )
    with pytest.raises(ValueError, match="3 rows, 2008-10 to 2008-12"):
        model.fit(1).identify(
            Signs({"s": {"a": "+"}}, narrative={"s": {"2008Q4": "+"}})
        )
    for start, end in (("2018Q1", "2018Q4"), (2018, "2018")):
        origins = backtest(MONTHLY, OLS, 1, start=start, end=end).origins
        assert origins.equals(M[M.year == 2018])


def test_labels_that_cannot_be_read_are_taken_in_order_with_a_warning():
    months = ["janv.", "févr.", "mars", "avr.", "mai", "juin"]
    months += ["juil.", "août", "sept.", "oct.", "nov.", "déc."]
    labels = [f"{months[p.month - 1]} de {p.year}" for p in M]
    with pytest.warns(DataWarning, match="looks like dates.*oldest to newest"):
        model = ShrinkageVAR(MONTHLY.set_axis(labels))
    close(model.fit(1).coefs, VAR(MONTHLY.to_numpy()).fit(1).coefs)


def test_new_labels_are_read_as_the_samples_were():
    y = MONTHLY.set_axis(M.strftime("%Y:%m"))
    results = load(saved(ShrinkageVAR(y).fit(1)))
    assert str(held(results, {"2020:03": 5}, 12).idxmax()) == "2020-03"
    assert str(backtest(y, OLS, 1, start="2018:02").origins[0]) == "2018-02"
    scheme = Signs({"s": {"a": "+"}}, narrative={"s": {"2008:04": "+"}}, draws=9, rng=0)
    assert "2008-04" in str(results.identify(scheme))
    close(ShrinkageVAR(y[:228]).fit(1).append(y[228:230]).endog, y[:230], 0)
    yearly = QUARTERLY.reset_index(drop=True).assign(year=np.arange(1860, 2020))
    close(ShrinkageVAR(yearly[:159]).fit(1).append(yearly[159:]).endog, QUARTERLY, 0)


def test_meetings_are_summed_by_period():
    model = ShrinkageVAR(MONTHLY)
    dates = M.to_timestamp() + pd.Timedelta(days=14)
    z = MONTHLY_SHOCK.set_axis(dates)[~M.month.isin([2, 4, 7, 10])]
    with pytest.warns(DataWarning) as caught:
        assert model.local_projections(z, 2, 0).nobs[0] == 19
    assert 'resample("MS").sum()' in str(caught[0].message)
    assert "19 of 238 rows" in str(caught[1].message)
    assert model.local_projections(z.resample("MS").sum(), 2, 0).nobs[0] == 238
    twice = pd.concat([z, pd.Series({pd.Timestamp("2008-01-30"): 0.5})]).sort_index()
    with pytest.raises(ValueError, match=r'2008-01-30.*resample\("MS"\).sum'):
        model.fit(1).identify(Instrument(twice, "a"))
    with pytest.raises(ValueError, match=r'resample\("MS"\).sum'):
        ShrinkageVAR(MONTHLY, z)
    with pytest.raises(ValueError, match=r'daily.*monthly.*resample\("MS"\)'):
        ShrinkageVAR(MONTHLY, noise(pd.bdate_range("2000", "2020")))


def test_a_series_of_periods_serves_as_exog_and_as_rows():
    x = noise(pd.period_range("1980Q1", periods=168, freq="Q"))["x"]
    forecast = ShrinkageVAR(QUARTERLY, x).fit(1).get_forecast(2, x)
    assert forecast.predicted_mean["a"].round(4).tolist() == [-0.0485, -0.0461]
    a = QUARTERLY["a"]
    old = ShrinkageVAR(a[:150]).fit(1)
    close(old.append(a[150:]).get_forecast(2).predicted_mean, old.forecast(a, 2))


def test_decimal_months_are_monthly():
    y = MONTHLY.set_axis(np.round(M.year + (M.month - 1) / 12, 3))
    assert ShrinkageVAR(y).fit_auto(1).k_ar == 13
    results = ShrinkageVAR(y.iloc[:230]).fit(1)
    close(held(results, y["a"].iloc[230:236]), y["a"].iloc[230:236], 0)


@pytest.mark.parametrize(
    "extra",
    [
        {"year": M.year},
        {"date": M.year * 100 + M.month + 0.5},
        {"month": M.month},
        {"t": M.strftime("%Y-%m"), "u": M.strftime("%b %Y")},
    ],
)
def test_dates_never_become_a_series(extra):
    with pytest.raises(ValueError, match="looks like dates.*drop it"):
        ShrinkageVAR(MONTHLY.assign(**extra))


def test_a_trend_in_years_stays_a_regressor():
    x = noise(M).assign(trend=M.year + (M.month - 1) / 12, time=np.arange(240.0) ** 2)
    for exog in (x, x.reset_index(drop=True)):
        assert ShrinkageVAR(MONTHLY, exog).exog.shape == (240, 3)


GAP = MONTHLY.mask(np.outer(M == "2018-10", [True, False, False]))


def test_a_backtest_fills_each_window_and_scores_what_is_known():
    found = backtest(GAP, OLS, 2, start="2018-01", missing="impute")
    table = found.forecasts.set_index(["origin", "horizon", "variable"])["forecast"]
    assert len(found.origins) == 23 and not len(found.failures)
    assert (pd.Period("2018-09"), 1, "a") not in table.index
    for origin, skipped in (("2018-10", 1), ("2019-02", 0)):
        by_hand = ShrinkageVAR(GAP[:origin], missing="impute").fit(1).get_forecast(3)
        close(table[pd.Period(origin), 1], by_hand.predicted_mean.iloc[skipped])
    for scores in (
        found.msfe(),
        found.crps(),
        found.coverage(0.3),
        found.system_msfe(1),
    ):
        assert np.isfinite(scores).all(axis=None)
    assert np.isfinite(found.plot_gains().axes[0].lines[0].get_ydata()[-1])
    early = backtest(GAP, OLS, 2, start="2018-01", end="2018-09")
    close(early.forecasts["forecast"], table[:"2018-09"], 1e-12)
    with pytest.raises(ValueError, match="2018-10.*missing='impute'"):
        backtest(GAP, OLS, 2, start="2018-01")


def test_an_absent_month_is_a_blank_one():
    absent = MONTHLY.drop(pd.Period("2018-10"))
    expected = ShrinkageVAR(absent.reindex(M), missing="impute").fit(1)
    close(ShrinkageVAR(absent, missing="impute").fit(1).params, expected.params, 0)
    old = ShrinkageVAR(absent[:"2017"]).fit(1)
    with pytest.raises(ValueError, match="missing='impute'"):
        old.append(absent["2018":])
    new = old.append(absent["2018":], refit=True, missing="impute")
    close(new.params, expected.params, 1e-6)


def test_a_gap_in_exog_is_filled_with_a_warning():
    x = noise(M).drop(M[50])
    with pytest.warns(DataWarning, match="'x' lacks 1 rows.*2004-03"):
        model = ShrinkageVAR(MONTHLY, x, missing="impute")
    close(model.exog, x.reindex(M).interpolate())


@pytest.mark.parametrize("kind", ["period", "start", "monthly"])
def test_plots_on_axes_that_pandas_has_drawn_on(kind):
    import matplotlib.pyplot as plt

    y = QUARTERLY if kind == "period" else QUARTERLY.to_timestamp()
    drawn = MONTHLY["a"]["2010":] if kind == "monthly" else y["a"]["2010":]
    results = ShrinkageVAR(y).fit(1)
    history = results.identify(Recursive()).historical_decomposition()
    for plot, last in (
        (lambda ax: results.get_forecast(8).plot(variables="a", ax=ax), "2021Q4"),
        (lambda ax: results.plot_volatility(ax=ax), "2019Q4"),
        (lambda ax: history.plot(response="a", ax=ax), "2019Q4"),
    ):
        ax = drawn.plot(ax=plt.subplots()[1])
        plot(ax).canvas.draw()
        end = ax.lines[-1].get_xdata()[-1]
        assert (
            end == pd.Period(last).asfreq(ax.freq, "start").ordinal <= ax.get_xlim()[1]
        )
        assert "1970" not in str([label.get_text() for label in ax.get_xticklabels()])


def test_advice_fits_the_file():
    text = MONTHLY.rename_axis("date").to_csv()
    header, body = text.split("\n", 1)
    for index_col in (0, None):
        file = io.StringIO(f"{header}\n,Percent,Index,Percent\n{body}")
        with pytest.raises(ValueError, match=r"second header row.*skiprows=\[1\]"):
            ShrinkageVAR(pd.read_csv(file, index_col=index_col))
    with pytest.raises(ValueError, match="long table.*pivot"):
        ShrinkageVAR(MONTHLY.rename_axis("date").reset_index().melt("date"))
    flagged = MONTHLY.astype(object)
    flagged.iloc[-1, 0] = "1.5 p"
    with pytest.raises(ValueError, match="Strip the flag"):
        ShrinkageVAR(flagged)
    daily = MONTHLY.set_axis(pd.bdate_range("2020", periods=240))
    daily.iloc[30] = np.nan
    with pytest.raises(ValueError, match=r"holidays.*dropna\(\)"):
        ShrinkageVAR(daily)
    short = io.StringIO("sasdate,x\ntransform,1\n3/1/1959,1\n6/1/1959,2\n9/1/1959,4\n")
    assert read_fred(short, "raw").index.month.tolist() == [3, 6, 9]


def test_integer_labels_with_two_readings():
    data = macro().reset_index(drop=True)
    y = data[["unemp", "infl"]].diff().dropna()
    shock = (100 * data["realgovt"].pct_change()).shift(-1).dropna()
    model = ShrinkageVAR(y)
    with pytest.warns(DataWarning, match="by position.*entry 0; by label.*entry 1"):
        assert model.local_projections(shock, 2, 0).irfs[0, 1, 0].round(3) == -0.007
    by_label = model.local_projections(shock.reindex(y.index), 2, 0)
    assert by_label.irfs[0, 1, 0].round(3) == 0.054


def test_a_shock_from_the_frame_follows_its_trimming():
    file = MONTHLY.diff().assign(z=MONTHLY_SHOCK).rename_axis("date").reset_index()
    with pytest.warns(DataWarning, match="trimmed"):
        model = ShrinkageVAR(file.drop(columns="z"))
    lags = file[["a", "b", "c", "z"]].shift()
    ols = sm.OLS(file["a"], lags.assign(now=file["z"], one=1), missing="drop").fit()
    for z in (file["z"], file["z"].to_numpy(), file["z"][1:], file["z"].to_numpy()[1:]):
        close(model.local_projections(z, 1, 0).irfs[0, 0, 0], ols.params["now"])


def test_the_whole_undated_frame_is_not_appended():
    y = QUARTERLY.reset_index(drop=True)
    old = ShrinkageVAR(y[:150]).fit(2)
    for rows in (y, y.to_numpy(), y.to_numpy()[140:], y + 0.01):
        with pytest.raises(ValueError, match="new rows only"):
            old.append(rows)
    assert old.append(y[150:].reset_index(drop=True)).nobs == 158


def test_a_row_of_undated_conditions_has_one_date():
    y = QUARTERLY.copy()
    y.iloc[-1, 0] = np.nan
    results = ShrinkageVAR(y, missing="impute").fit(1)
    with pytest.warns(DataWarning, match="taken for 2020Q1"):
        found = results.get_forecast(3, conditions=pd.DataFrame({"a": [9], "c": [1]}))
    assert found.predicted_mean.loc["2020Q1", ["a", "c"]].tolist() == [9, 1]


@pytest.mark.parametrize("month", ["JAN", "NOV", "DEC"])
def test_the_pandemic_starts_in_the_fiscal_quarter_that_holds_march(month):
    periods = pd.period_range("1985Q1", periods=160, freq=f"Q-{month}")
    y = QUARTERLY.set_axis(periods)
    y.loc[pd.Period("2020-03-15", periods.freq)] -= 20
    ends = y.set_axis(periods.end_time.normalize())
    expected, found = (ShrinkageVAR(d).fit(1, volatility="pandemic") for d in (y, ends))
    close(found.volatility, expected.volatility, 0)
    assert expected.volatility.idxmax() == pd.Period("2020-03-15", periods.freq)


def test_periods_that_overlap_in_part():
    fiscal = noise(pd.period_range("1979Q1", periods=170, freq="Q-NOV"))
    with pytest.raises(ValueError, match="Q-NOV.*Q-DEC.*only in part"):
        ShrinkageVAR(QUARTERLY, fiscal)
    with pytest.warns(DataWarning, match="may mark different periods"):
        ShrinkageVAR(QUARTERLY, fiscal.set_axis(fiscal.index.end_time.normalize()))
