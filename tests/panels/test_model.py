"""What ``PanelVAR`` reads, and what it refuses."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import DataWarning, PanelVAR, ShrinkageVAR
from tests.panels.panel_support import COMMON, Y, Z, ragged
from tests.support import close

FLAT = Y.reset_index()
QUARTERS = FLAT["quarter"].dt
KEYS = {"entity": "country", "date": "quarter"}


@pytest.mark.parametrize(
    "dates",
    [
        QUARTERS.start_time,
        QUARTERS.end_time.dt.normalize(),
        FLAT["quarter"].astype(str),
        QUARTERS.start_time.astype(str),
        np.tile(np.arange(1950, 2000), 6),
        np.tile(np.arange(50), 6),
    ],
)
def test_any_dates_and_row_order_give_one_fit(dates):
    flat = FLAT.assign(quarter=dates).drop(120).sample(frac=1, random_state=1)
    before = flat.copy()
    close(
        PanelVAR(flat, **KEYS).fit(2).params,
        PanelVAR(Y.drop(Y.index[120])).fit(2).params,
    )
    pd.testing.assert_frame_equal(flat, before)


def test_a_year_and_its_quarter_and_polars():
    expected = PanelVAR(Y).fit(1).params
    flat = FLAT.assign(year=QUARTERS.year, quarter=QUARTERS.quarter)
    close(
        PanelVAR(flat, entity="country", date=["year", "quarter"]).fit(1).params,
        expected,
    )
    polars = pytest.importorskip("polars")
    table = polars.DataFrame(FLAT.astype({"quarter": str}).to_dict("list"))
    close(PanelVAR(table, **KEYS).fit(1).params, expected)


def test_lags_do_not_jump_over_holes():
    assert PanelVAR(Y).fit(2).nobs == 6 * 48
    assert PanelVAR(ragged(Y)).fit(2).nobs == 6 * 48 - 7 - 5 - 3 - 3
    assert PanelVAR(Y.drop(COMMON.index[20], level=1)).fit(2).nobs == 6 * 45


def test_side_series_go_by_label():
    expected = PanelVAR(Y.iloc[5:], Z.iloc[5:]).fit(1).params
    close(PanelVAR(Y.iloc[5:], Z.iloc[::-1]).fit(1).params, expected)
    close(PanelVAR(Y.iloc[5:], Z.reset_index()).fit(1).params, expected)
    late = Y.loc[(slice(None), COMMON.index[4:]), :]
    long = pd.Series(np.tile(COMMON, 6), Y.index)
    fits = [PanelVAR(late, x, exog_lags=2).fit(1) for x in (COMMON, long)]
    close(fits[0].params, fits[1].params)
    assert fits[0].nobs == 6 * 45


def mixed():
    flat = FLAT.assign(quarter=QUARTERS.start_time)
    return flat[(flat["country"] != "c002") | (QUARTERS.quarter == 1)]


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        (pd.concat([Y, Y.iloc[[57]]]), {}, "2 rows for 'c001' at 1991Q4"),
        (mixed(), KEYS, "mixes frequencies.*'c002'"),
        (Y.swaplevel(), {}, "swaplevel"),
        (FLAT, {}, "entity='country'"),
        (Y.to_numpy(), {}, "long frame"),
        (FLAT, {"entity": "firm", "date": "quarter"}, "'firm' is none of"),
        (Y.assign(name="text"), {}, "'name' of data is not numbers"),
        (Y.assign(gdp=np.inf), {}, "'gdp' of data has inf"),
        (Y, {"missing": "impute"}, "does not take missing"),
        (Y, {"exog_lags": 1}, "needs exog"),
    ],
)
def test_bad_data(data, keys, message):
    with pytest.raises(ValueError, match=message):
        PanelVAR(data, **keys)


@pytest.mark.parametrize("pooling", ["fixed", "mean_group"])
def test_short_and_absorbed_are_named(pooling):
    with pytest.warns(DataWarning, match="Too short.*'c005'"):
        found = PanelVAR(Y.iloc[:-48]).fit(2, pooling)
    with pytest.raises(KeyError, match="left out"):
        found["c005"]
    with pytest.raises(ValueError, match="Every entity is too short"):
        PanelVAR(Y).fit(50, pooling)
    with pytest.raises(ValueError, match="'z' are absorbed by the entity effects"):
        PanelVAR(Y, Z.groupby("country").transform("mean")).fit(1, pooling)


def test_what_a_panel_cannot_do_is_refused_by_name():
    model = PanelVAR(Y)
    with pytest.raises(NotImplementedError, match="no fit_minnesota"):
        model.fit_minnesota(2)
    with pytest.raises(
        NotImplementedError, match=r"no test_causality.*results\[entity\]"
    ):
        model.fit(1).test_causality("gdp")
    with pytest.raises(ValueError, match="does not take volatility"):
        model.fit_auto(4, volatility="pandemic")
    with pytest.raises(ValueError, match="PanelVAR"):
        ShrinkageVAR(Y)
    with pytest.raises(ValueError, match="entities of a PanelVAR"):
        ShrinkageVAR(Y.loc["c000"]).fit(1, cov_type="pooled")
