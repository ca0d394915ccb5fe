"""Where a backtest of nowcasts starts, and what its summary owns up to."""

import re

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import DataWarning, backtest_nowcasts, read_fred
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
