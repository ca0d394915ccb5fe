"""A panel is refused as one, and one country of it is read as that country."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from statsmodels.datasets import grunfeld

from statsmodels_varshrink import (
    DataWarning,
    Instrument,
    MixedFrequencyVAR,
    ShrinkageVAR,
    backtest,
)
from tests.support import close, noise, shared, sim

QUARTERS = pd.period_range("1990Q1", periods=40, freq="Q")
ONE = sim(40, QUARTERS)
RESULTS = ShrinkageVAR(ONE).fit(1)
DATES = {
    "periods": {"date": QUARTERS},
    "stamps": {"when": QUARTERS.to_timestamp()},
    "text": {"when": QUARTERS.astype(str)},
    "years": {"year": np.arange(1960, 2000)},
    "unnamed years": {"jahr": np.arange(1960.0, 2000)},
    "codes": {"when": QUARTERS.year * 10 + QUARTERS.quarter},
    "parts": {"year": QUARTERS.year, "quarter": QUARTERS.quarter},
    "counts": {"t": np.arange(40)},
}
GROUPS = {
    "names": ["AUS", "MAR", "USA"],
    "numbers": [1, 2, 3],
    "codes": [193.0, 686.0, 111.0],
}


def long_table(dates, groups):
    parts = [
        (ONE + 50 * i).reset_index(drop=True).assign(who=group, **dates)[i:]
        for i, group in enumerate(groups)
    ]
    return pd.concat(parts, ignore_index=True)


def layouts(table, dates):
    for rows in (table, table.sort_values([*dates, "who"], ignore_index=True)):
        yield rows
        yield rows.set_index("who")
        yield rows.set_index(dates)
        yield rows.set_index(["who", *dates])
        yield rows.set_index([*dates, "who"])


@pytest.mark.parametrize("groups", GROUPS)
@pytest.mark.parametrize("dates", DATES)
def test_every_layout_is_refused_and_the_cure_gives_one_country(dates, groups):
    table = long_table(DATES[dates], GROUPS[groups])
    for data in layouts(table, list(DATES[dates])):
        with pytest.raises(ValueError, match="panel.*groups such as") as refusal:
            ShrinkageVAR(data, missing="impute")
        cure = re.search(r"as with (.*)\. If", str(refusal.value))[1]
        close(eval(cure)[list("abc")], ONE, 0)


def test_other_panels():
    stacked = pd.concat({"AUS": ONE, "BEL": ONE + 50})
    table = long_table(DATES["stamps"], GROUPS["names"])
    for data in (
        stacked,
        stacked["a"],
        stacked.droplevel(0),
        stacked.droplevel(0).set_axis(np.tile(np.arange(1960, 2000), 2)),
        table.astype({"who": "category"}),
        table.drop(columns="who"),
        table.drop(columns="when"),
        pl.from_pandas(table),
        grunfeld.load_pandas().data,
    ):
        with pytest.raises(ValueError, match="panel") as refusal:
            ShrinkageVAR(data)
        assert "reset_index" not in str(refusal.value)
    with pytest.raises(ValueError, match="panel"):
        ShrinkageVAR(stacked.to_numpy(), dates=stacked.index.get_level_values(1))
    with pytest.warns(DataWarning, match="as a panel does"):
        ShrinkageVAR(stacked.droplevel(1))


@pytest.mark.parametrize("name", ["gvar_quarterly", "pwt_annual", "cerra_saxena2008"])
def test_real_panels(name):
    table = pd.read_csv(shared(f"{name}.csv"))
    for data in (table, table.set_index(["entity", "date"])):
        with pytest.raises(ValueError, match="looks like a panel"):
            ShrinkageVAR(data)


@pytest.mark.parametrize(
    "use",
    [
        lambda panel: ShrinkageVAR(ONE, panel),
        lambda panel: ShrinkageVAR(ONE[:9]).fit(1).append(panel),
        lambda panel: RESULTS.apply(panel),
        lambda panel: RESULTS.forecast(panel, 1),
        lambda panel: RESULTS.identify(Instrument(panel["a"], "a")),
        lambda panel: ShrinkageVAR(ONE).local_projections(panel["a"], 1, 1),
        lambda panel: backtest(panel, {"v": lambda model: model.fit(1)}, 1),
        lambda panel: MixedFrequencyVAR(panel, ONE),
    ],
)
def test_every_reader_refuses_it(use):
    stacked = pd.concat({"AUS": ONE[9:], "BEL": ONE[9:] + 50})
    for panel in (stacked, stacked.droplevel(0)):
        with pytest.raises(ValueError, match="looks like a panel"):
            use(panel)


@pytest.mark.parametrize("group", ["AUS", "Marshall Islands", 1, 193])
@pytest.mark.parametrize("dates", DATES)
def test_one_country_under_a_constant_level(dates, group):
    names = list(DATES[dates])
    table = long_table(DATES[dates], [group])
    expected = ShrinkageVAR(table.drop(columns="who").set_index(names)).fit(1)
    for levels in (["who", *names], [*names, "who"]):
        found = ShrinkageVAR(table.set_index(levels)).fit(1)
        pd.testing.assert_frame_equal(
            found.get_forecast(2).predicted_mean,
            expected.get_forecast(2).predicted_mean,
        )


def test_one_country_keeps_its_level_in_what_follows():
    y, x = (pd.concat({"AUS": part}) for part in (ONE, noise(QUARTERS)))
    held = pd.DataFrame({"a": 5.0}, y.index[-1:])
    found, expected = (
        ShrinkageVAR(y[:38], x)
        .fit(1)
        .append(y[38:39], x)
        .get_forecast(1, x, conditions=held)
        for y, x, held in ((y, x, held), (ONE, noise(QUARTERS), held.droplevel(0)))
    )
    pd.testing.assert_frame_equal(found.predicted_mean, expected.predicted_mean)


def test_what_is_no_panel():
    parts = [QUARTERS.year, QUARTERS.quarter]
    for names in ([None, None], ["ano", "trimestre"], ["date", "date"]):
        y = ONE.set_axis(pd.MultiIndex.from_arrays(parts, names=names))
        assert ShrinkageVAR(y).dataset.calendar.index.equals(QUARTERS)
    counts = np.random.default_rng(0).poisson([1, 3, 1800], (200, 3)).cumsum(axis=0)
    close(ShrinkageVAR(counts).endog, counts, 0)
    calendar = pd.DataFrame({"year": parts[0], "season": parts[1] * 7})
    assert ShrinkageVAR(ONE, calendar).exog.shape == (40, 2)
    with pytest.raises(ValueError, match="repeats 1992Q2.*Drop one row"):
        ShrinkageVAR(ONE.assign(dummy=np.arange(40) % 2).iloc[np.r_[:10, 9:40]])


def test_countries_with_a_numeric_code_and_no_dates():
    stacked = sim(80, pd.RangeIndex(80)).assign(entity=np.repeat([111, 112], 40))
    with pytest.warns(DataWarning, match="'entity' of endog has runs of one label"):
        ShrinkageVAR(stacked)
