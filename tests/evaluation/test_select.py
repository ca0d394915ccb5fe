"""Part of a backtest has the scores of a backtest of that part."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import backtest
from tests.support import close, frame

Y = frame(84)
METHODS = {"short": lambda m: m.fit(1), "long": lambda m: m.fit(2)}


@pytest.fixture(scope="module")
def run():
    return backtest(Y, METHODS, 2, start="2015")


def test_dates_and_variables(run):
    part = run.select(start="2016", end="2018")
    fresh = backtest(Y, METHODS, 2, start="2016", end="2018")
    for score in ("msfe", "crps", "coverage", "system_msfe"):
        close(getattr(part, score)(), getattr(fresh, score)())
    two = part.select(["rate", "gdp"])
    close(two.msfe(), fresh.msfe()[["rate", "gdp"]])
    close(two.system_msfe(), part.select(["gdp", "rate"]).system_msfe())
    tests = fresh.diebold_mariano().query("variable == 'gdp'")
    close(two.select("gdp").diebold_mariano()["pvalue"], tests["pvalue"])
    assert [ax.get_title() for ax in two.plot().axes] == ["rate", "gdp"]
    assert len(run.origins) == 23


def test_origins_are_left_out(run):
    part = run.select(exclude=["2015Q2", slice("2017", "2018")])
    every = run.forecasts
    origins = every["origin"]
    kept = every[~origins.dt.year.isin([2017, 2018]) & (origins != "2015-04-01")]
    squares = np.square(kept["actual"] - kept["forecast"])
    means = squares.groupby(
        [kept[key] for key in ("method", "horizon", "variable")], sort=False
    )
    close(part.msfe().to_numpy().ravel(), means.mean())
    assert 2020 not in run.select(exclude=2020).origins.year


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": "oil"}, "unknown name 'oil'"),
        ({"end": "2010"}, "leave none of the origins"),
        ({"exclude": "2050"}, "exclude must be"),
        ({"exclude": slice("2018", "2016")}, "comes before"),
    ],
)
def test_refusals(run, options, message):
    with pytest.raises(ValueError, match=message):
        run.select(**options)


def test_years_in_a_range_index_are_years():
    annual = Y[:60].set_axis(pd.RangeIndex(1964, 2024))
    whole = backtest(annual, METHODS, 1, start=2013)
    short = backtest(annual, METHODS, 1, start=50, end=2018)
    for part in (
        short,
        whole.select(end=2018),
        whole.select(exclude=slice(2019, 2022)),
    ):
        assert list(part.origins) == list(range(2013, 2019))
