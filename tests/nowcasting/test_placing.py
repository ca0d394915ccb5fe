"""Each quarter meets its own three months, however either frame is dated or trimmed."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    DataWarning,
    MixedFrequencyVAR,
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
    "middle": lambda q: q.to_timestamp() + pd.Timedelta(days=45),
}


@pytest.mark.parametrize(
    ("freq", "label"),
    [
        *[("Q", label) for label in LABELS],
        *[("Q-JAN", label) for label in list(LABELS)[:8]],
        *[("Q-NOV", label) for label in list(LABELS)[:4]],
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
