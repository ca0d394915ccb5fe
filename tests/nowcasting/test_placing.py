"""Each quarter meets its own three months, however either frame is dated or trimmed."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    DataWarning,
    MixedFrequencyVAR,
    UsageWarning,
    backtest_nowcasts,
    load,
)
from tests.support import close, saved

MONTHS = pd.period_range("2000-01", periods=300, freq="M")
M = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2)), MONTHS, ["x", "w"])


def sums(freq="Q"):
    """The months up to a quarter's end, and the sums of x over whole quarters."""
    groups = M["x"].resample(freq)
    quarterly = groups.sum()[groups.count() == 3].rename("y")
    return M[: quarterly.index[-1].asfreq("M")], quarterly


def assert_exact(results, value):
    forecast = results.get_forecast()
    assert forecast.predicted_mean.iloc[0, 0] == pytest.approx(value, abs=1e-4)
    assert forecast.se_mean.iloc[0, 0] < 1e-4


def number(months):
    return 100 * months.year + months.month


LABELS = {
    "period": lambda q: q,
    "last day": lambda q: q.to_timestamp(how="end").normalize(),
    "last instant": lambda q: q.to_timestamp(how="end"),
    "last session": lambda q: q.asfreq("M").to_timestamp() + pd.offsets.BMonthEnd(),
    "first day": lambda q: q.to_timestamp(),
    "first day, in a zone": lambda q: q.to_timestamp().tz_localize("Asia/Tokyo"),
    "first month": lambda q: q.asfreq("M", "start"),
    "first month, as a number": lambda q: number(q.asfreq("M", "start")),
    "last month": lambda q: q.asfreq("M", "end"),
    "last month, as a number": lambda q: number(q.asfreq("M", "end")),
    "first day of the last month": lambda q: q.asfreq("M", "end").to_timestamp(),
    "last day of the first month": lambda q: q.to_timestamp() + pd.offsets.MonthEnd(),
    "middle": lambda q: q.to_timestamp() + pd.Timedelta(days=45),
}


@pytest.mark.parametrize(
    ("freq", "label"),
    [
        *[("Q", label) for label in LABELS],
        *[("Q-JAN", label) for label in list(LABELS)[:10]],
        *[("Q-NOV", label) for label in [*list(LABELS)[:4], "last month"]],
        ("Q", "last day of the first month"),
    ],
)
def test_a_sum_of_months_that_are_out_is_known(freq, label):
    monthly, quarterly = sums(freq)
    dated = quarterly.set_axis(LABELS[label](quarterly.index))
    results = MixedFrequencyVAR(monthly, dated[:-1]).fit_auto(maxlags=2)
    assert_exact(results, quarterly.iloc[-1])
    assert f"{monthly.index[-3]} to {monthly.index[-1]}" in str(results)


def test_fiscal_quarters_stay_in_place_in_new_vintages_files_and_backtests():
    monthly, quarterly = sums("Q-JAN")
    monthly = monthly.to_timestamp()
    quarterly.index = LABELS["last day"](quarterly.index)
    results = MixedFrequencyVAR(monthly[:-8], quarterly[:-3]).fit_auto(maxlags=2)
    assert_exact(load(saved(results)).apply(monthly, quarterly[:-1]), -0.83586)
    run = backtest_nowcasts(monthly, quarterly, start="2024-04", months=[2, 3])
    assert run.rmse().loc[3, "y"] < 1e-4 < 0.1 < run.rmse().loc[2, "y"]


@pytest.mark.parametrize("late", [slice(24), slice(4, 24)], ids=["starts", "resumes"])
@pytest.mark.parametrize("gap", [1, 2])
def test_a_gap_where_the_last_series_starts_shifts_no_month(late, gap):
    monthly, quarterly = sums()
    monthly = monthly.copy()
    monthly.iloc[late, 1] = monthly.iloc[24 : 24 + gap, 0] = np.nan
    with pytest.warns(DataWarning, match="trimmed"):
        results = MixedFrequencyVAR(monthly, quarterly[:-1]).fit_auto(maxlags=2)
    forecast = results.get_forecast()
    assert forecast.predicted_mean.iloc[0, 0] == pytest.approx(-1.950, abs=0.01)
    assert forecast.se_mean.iloc[0, 0] < 0.02


@pytest.mark.parametrize("how", ["start", "end"])
@pytest.mark.parametrize("stamps", [False, True])
def test_quarterly_values_on_monthly_rows(how, stamps):
    monthly, quarterly = sums()
    sparse = quarterly[:-1].set_axis(quarterly.index[:-1].asfreq("M", how))
    sparse = sparse.drop(sparse.index[40]).reindex(MONTHS)
    if stamps:
        sparse = sparse.to_timestamp()
    results = MixedFrequencyVAR(monthly, sparse).fit_auto(maxlags=2)
    for each in (results, results.apply(monthly, sparse)):
        assert_exact(each, quarterly.iloc[-1])


def test_monthly_values_on_daily_rows():
    monthly, quarterly = sums()
    daily = monthly.to_timestamp().asfreq("D")
    results = MixedFrequencyVAR(daily, quarterly[:-1]).fit_auto(maxlags=2)
    assert_exact(results, quarterly.iloc[-1])


@pytest.mark.parametrize("rule", ["Q", "QS"])
def test_the_cure_for_a_quarter_repeated_in_its_months_works(rule):
    monthly, quarterly = sums()
    repeated = quarterly[:-1].resample("M").ffill()
    if rule == "QS":
        repeated = repeated.to_timestamp()
    with pytest.raises(ValueError, match=rf'Use resample\("{rule}"\).mean\(\)'):
        MixedFrequencyVAR(monthly, repeated)
    results = MixedFrequencyVAR(monthly, repeated.resample(rule).mean()).fit_auto()
    close(results.get_forecast().predicted_mean, [[quarterly.iloc[-1]]], 1e-4)


@pytest.mark.parametrize("label", ["first month", "first month, as a number"])
def test_labels_that_pass_for_the_calendars_are_moved_with_a_warning(label):
    monthly, quarterly = sums("Q-NOV")
    dated = quarterly.set_axis(LABELS[label](quarterly.index))[:-1]
    with pytest.warns(DataWarning, match="months 2000-03 to 2000-05") as caught:
        model = MixedFrequencyVAR(monthly, dated)
    assert_exact(load(saved(model.fit_auto(maxlags=2))), quarterly.iloc[-1])
    cure = str(caught[0].message).split("for these months, ")[1][:-1]
    assert eval(cure).equals(quarterly.index[:-1])


def test_fiscal_labels_that_the_data_cannot_settle_are_warned_of():
    _, quarterly = sums("Q-JAN")
    noise = np.random.default_rng(1).normal(size=len(quarterly))
    with pytest.warns(DataWarning, match="To be sure, give quarterly a PeriodIndex"):
        MixedFrequencyVAR(M, pd.Series(noise, quarterly.index.asfreq("M"), name="y"))


def test_a_file_from_before_the_months_were_stored_warns_only_if_they_were_wrong():
    monthly, quarterly = sums("Q-JAN")

    def old_file(label):
        dated = quarterly.set_axis(LABELS[label](quarterly.index))[:-1]
        model = MixedFrequencyVAR(monthly, dated)
        model._data = replace(model._data, lead=None)
        return saved(model.fit_auto(maxlags=2))

    assert_exact(load(old_file("last month")), quarterly.iloc[-1])
    with pytest.warns(DataWarning, match="wrong months"):
        load(old_file("last day"))


def test_a_dummy_for_one_of_the_last_months_is_left_out():
    monthly, quarterly = sums()
    model = MixedFrequencyVAR(monthly.assign(d=np.eye(300)[298]), quarterly[:-1])
    with pytest.warns(DataWarning, match=r"\['d'\] move only .* left out"):
        results = model.fit_auto(maxlags=2)
    assert_exact(results, quarterly.iloc[-1])


def test_errors_of_reading_name_the_argument():
    with pytest.raises(ValueError, match="Column 's' of monthly"):
        MixedFrequencyVAR(M.assign(s="a"), sums()[1])


def test_where_the_data_are_silent_a_months_last_day_ends_its_quarter():
    monthly, quarterly = sums("Q-NOV")
    noise = pd.Series(np.random.default_rng(1).normal(size=len(quarterly)), name="y")
    dated = noise.set_axis(LABELS["last day"](quarterly.index))
    with pytest.warns(DataWarning, match='freq="Q-NOV"'):
        MixedFrequencyVAR(monthly, dated[:-1]).fit_auto()


def test_news_warns_of_a_huge_surprise():
    monthly, quarterly = sums()
    results = MixedFrequencyVAR(monthly[:-3], quarterly[:-1]).fit_auto()
    with pytest.warns(DataWarning, match="standard deviations"):
        results.news(pd.concat([monthly[:-3], 50 + monthly[-3:-2]]))


def test_a_scenario_names_the_same_fiscal_quarters_as_the_forecast():
    monthly, quarterly = sums("Q-MAR")
    results = MixedFrequencyVAR(monthly[:-3], quarterly[:-1]).fit_auto(4)
    name = str(quarterly.index[-1])
    forecast = results.get_forecast(conditions={"x": {name: 1.0}})
    assert forecast.predicted_mean.iloc[0, 0] == pytest.approx(3, abs=1e-4)
    with pytest.warns(DataWarning, match="calendar quarter"):
        results.get_forecast(conditions={"x": pd.Series({name: 1.0})})


@pytest.mark.filterwarnings("ignore:The quarter labelled")
@pytest.mark.parametrize("label", ["first day", "first day of the last month"])
def test_a_scenario_on_the_forecasts_own_dates_holds_its_quarters(label):
    monthly, quarterly = sums("Q-NOV")
    dated = quarterly.set_axis(LABELS[label](quarterly.index))
    results = MixedFrequencyVAR(monthly[:-3], dated[:-1]).fit_auto(2)
    path = pd.Series([1.0, 2.0], results.get_forecast().predicted_mean.index)
    found = results.get_forecast(conditions={"x": path})
    close(found.predicted_mean["y"], [3, 6], 1e-4)
    bare = results.get_forecast(conditions={"x": pd.Series(dict(path))})
    close(bare.predicted_mean, found.predicted_mean)
    with pytest.warns(DataWarning, match="that month alone"):
        results.get_forecast(conditions={"x": dict(path)})
    with pytest.warns(DataWarning, match="without dates"):
        results.apply(monthly.to_numpy())


def test_a_backtest_stops_where_the_months_do():
    monthly, quarterly = sums()
    run = backtest_nowcasts(monthly[:-11], quarterly, months=[3], refit_every=100)
    assert run.rmse().to_numpy().max() < 1e-3


def test_a_season_in_the_quarters_warns():
    monthly, quarterly = sums()
    with pytest.warns(UsageWarning, match="seasonally adjusted"):
        MixedFrequencyVAR(
            monthly, quarterly + 9 * (quarterly.index.quarter == 4)
        ).fit_auto()


def test_a_scenarios_baseline_warns_that_effects_are_understated():
    monthly, quarterly = sums()
    results = MixedFrequencyVAR(monthly, quarterly).fit_auto()
    with pytest.warns(UsageWarning, match="far too small"):
        assert results.get_forecast(conditions={"w": 1.0}).baseline.plausibility is None


@pytest.mark.parametrize("month", [-3, -2])
def test_a_gap_in_the_quarter_counts_as_much_as_a_month_that_is_not_out(month):
    monthly, quarterly = sums()
    errors = []
    for blank in (month, -1):
        x = monthly.copy()
        x.iloc[blank, 0] = np.nan
        results = MixedFrequencyVAR(x, quarterly[:-1]).fit_auto()
        errors.append(results.get_forecast().se_mean.iloc[0, 0])
    assert errors[0] == pytest.approx(errors[1], rel=0.2)


def test_fiscal_names_that_pass_for_calendar_ones_warn():
    monthly, quarterly = sums("Q-MAR")
    as_text = quarterly.set_axis(quarterly.index.astype(str))
    with pytest.warns(DataWarning, match="ends 9 months after"):
        MixedFrequencyVAR(monthly, as_text).fit_auto()
    results = MixedFrequencyVAR(monthly, quarterly).fit_auto(4)
    with pytest.warns(DataWarning, match="freq='Y-MAR'"):
        results.get_forecast(conditions={"x": {"2025": 1.0}})
