"""Where a backtest of nowcasts starts, and what its summary owns up to."""

import re

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    DataWarning,
    SamplingWarning,
    backtest_nowcasts,
    read_fred,
)
from tests.support import shared

RNG = np.random.default_rng(0)
MONTHS = pd.period_range("1980-01", "2019-12", freq="M")
M = pd.DataFrame(RNG.normal(size=(480, 2)), MONTHS, ["x", "w"])
Q = (M["x"].resample("Q").sum() + RNG.normal(size=160)).rename("y")


def dates(monthly, quarterly, **options):
    options = {"months": 1, "refit_every": 40} | options
    return backtest_nowcasts(monthly, quarterly, **options).nowcasts["date"]


@pytest.mark.parametrize(
    ("monthly", "quarterly"),
    [
        (M["2004":], Q),
        (M["2004":].reindex(MONTHS), Q),
        (M, Q["2004":]),
        (M, Q["2004":].reindex(Q.index)),
    ],
)
@pytest.mark.filterwarnings("ignore:Rows with missing values")
def test_the_default_start_is_half_of_the_overlap(monthly, quarterly):
    assert str(dates(monthly, quarterly, end="2012Q1")[0]) == "2012Q1"


def test_the_default_start_waits_for_a_fit():
    """The first two quarters lack the nine months that an equation reads."""
    assert str(dates(M["2012":], Q, end="2017Q3")[0]) == "2017Q3"


@pytest.mark.parametrize("start", ["1985", "2004Q2", "2007Q1"])
@pytest.mark.parametrize("delays", [None, {"y": 4}])
def test_an_early_start_is_told_the_first_that_works(start, delays):
    with pytest.raises(ValueError, match=f"start='{start}' leaves too few") as error:
        dates(M["2004":], Q, start=start, delays=delays)
    first = pd.Period(re.search("Use start='(.*)'", str(error.value))[1])
    assert dates(M["2004":], Q, start=str(first), end=first, delays=delays)[0] == first
    with pytest.raises(ValueError, match=f"Use start='{first}'"):
        dates(M["2004":], Q, start=first - 1, delays=delays)


def test_what_no_start_can_cure():
    with pytest.raises(ValueError, match=r"No quarter can be.*'y' has 13 quarters"):
        dates(M["2016":], Q)
    with pytest.raises(ValueError, match="before the default start, 2000Q1"):
        dates(M, Q, end="1995")
    with pytest.raises(ValueError, match=r"^aggregation"):
        dates(M, Q, aggregation="median")


def test_the_summary_names_the_series_that_were_left_out():
    more = pd.DataFrame(RNG.normal(size=(480, 2)), MONTHS, ["late", "ended"])
    monthly = M.assign(late=more["late"]["2013":], ended=more["ended"][:"2010"])
    with pytest.warns(DataWarning, match="ended"):
        run = backtest_nowcasts(
            monthly, Q, start="2017", end="2018", months=1, delays={"ended": 1}
        )
    text = " ".join(str(run).split())
    assert "'late' was left out in 4 of the 8 quarters, from 2017Q1 to 2017Q4" in text
    assert "'ended' was left out in 8 of the 8 quarters" in text
    assert list(run.left_out) == ["ended", "late"]


@pytest.mark.long
def test_fred_files_whose_months_begin_late():
    gdp = read_fred(shared("fred_qd.csv"), series=["GDPC1"])
    names = ["INDPRO", "PAYEMS"]
    monthly = read_fred(shared("fred_md.csv"), series=names, start="2000-01")
    assert dates(monthly, gdp)[0].year == 2013


def short_run(monthly, quarterly, start, end):
    return backtest_nowcasts(
        monthly["2004":], quarterly, start=start, end=end, months=1, refit_every=40
    )


def test_a_missing_quarter_costs_only_the_nowcasts_that_need_it():
    with pytest.warns(SamplingWarning, match="2 of 7 nowcasts failed. For 2016Q4"):
        run = short_run(M, Q.mask(Q.index == "2016Q2"), "2016Q1", "2017Q3")
    table = run.nowcasts.set_index("date")
    assert list(table.index[table["nowcast"].isna()]) == list(run.failures["date"])
    errors = (table["nowcast"] - table["actual"]).dropna()
    assert len(errors) == 4
    assert run.rmse().iloc[0, 0] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert run.coverage(1e-9).iloc[0, 0] == 1


@pytest.mark.parametrize("kind", ["long gap", "late start", "dummy"])
@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.DataWarning")
def test_series_that_a_vintage_cannot_use_are_left_out_of_it(kind):
    monthly = M.assign(v=np.random.default_rng(1).normal(size=480))
    if kind == "long gap":
        monthly.loc["2011-02":"2012-08", "w"] = np.nan
    elif kind == "late start":
        monthly.loc[:"2011", ["w", "v"]] = np.nan
    else:
        monthly["w"] = 1.0 * (MONTHS == "2011-09")
    run = short_run(monthly, Q, "2011Q4", "2013Q1")
    assert run.nowcasts["nowcast"].notna().all()
    assert "2013Q1" in run.left_out["w"] and "x" not in run.left_out
