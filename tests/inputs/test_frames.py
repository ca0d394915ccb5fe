"""A polars or Arrow table gives what the same pandas frame does."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest

from statsmodels_varshrink import (
    DataWarning,
    Heteroskedastic,
    Instrument,
    MixedFrequencyVAR,
    ShortRun,
    ShrinkageVAR,
    backtest,
)
from tests.support import close, macro, noise, sim

U = macro()[["unemp", "infl", "tbilrate"]].to_timestamp().rename_axis("date")
BACKWARDS = U[U.columns[::-1]]
X = noise(pd.date_range("1959", periods=210, freq="QS", name="date"))
RESULTS = ShrinkageVAR(U).fit(2)
Z = (RESULTS.resid["unemp"] + 0.1 * X["x"]).dropna().rename("z")
LATE = pd.Series(U.index > "1984", U.index, name="late")
MONTHS = sim(120, pd.date_range("2000", periods=120, freq="MS", name="date"))
QUARTERS = (MONTHS["a"].resample("QS").sum() + X["x"][:40].to_numpy()).rename("g")[:-1]


def polars(data):
    return pl.from_pandas(data.reset_index())


def next_step(results, exog=None):
    return results.get_forecast(1, exog).predicted_mean


USES = {
    "endog": lambda t: next_step(ShrinkageVAR(t(U), exogenous_block="infl").fit(2)),
    "exog": lambda t: next_step(ShrinkageVAR(U[9:], t(X), exog_lags=1).fit(2), t(X)),
    "forecast": lambda t: RESULTS.forecast(t(BACKWARDS[:100]), 2),
    "append": lambda t: next_step(
        ShrinkageVAR(U[:200]).fit(2).append(t(BACKWARDS[200:]))
    ),
    "apply": lambda t: next_step(RESULTS.apply(t(BACKWARDS))),
    "instrument": lambda t: RESULTS.identify(Instrument(t(Z), "unemp")).impact,
    "regimes": lambda t: RESULTS.identify(Heteroskedastic(t(LATE[9:]))).impact,
    "volatility": lambda t: ShrinkageVAR(U).fit(2, volatility=t(1.0 + LATE)).params,
    "projections": lambda t: (
        ShrinkageVAR(U).local_projections(t(Z), 2, 2, controls=t(X), state=t(LATE)).irfs
    ),
    "backtest": lambda t: backtest(
        t(U), {"v": lambda m: m.fit(1)}, 1, exog=t(X), start="2008"
    ).msfe(),
    "nowcast": lambda t: (
        MixedFrequencyVAR(t(MONTHS), t(QUARTERS))
        .fit_auto()
        .get_forecast()
        .predicted_mean
    ),
}


@pytest.mark.filterwarnings("ignore:The variance ratios")
@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_polars_keeps_its_names_and_dates(use):
    found = use(polars)
    expected = use(lambda data: data)
    close(found, expected, 1e-12)
    if isinstance(expected, pd.DataFrame):
        assert found.index.equals(expected.index)
        assert found.columns.equals(expected.columns)


@pytest.mark.parametrize(
    "table",
    [
        polars(U).lazy(),
        polars(U).to_arrow(),
        polars(U).cast({"date": pl.Date, "unemp": pl.Decimal(10, 2)}),
        polars(U).cast({"date": pl.Date}).cast(pl.String),
        polars(U).with_columns(pl.col("date").dt.replace_time_zone("Asia/Tokyo")),
    ],
    ids=["lazy", "arrow", "decimal", "text", "zone"],
)
def test_other_tables_and_types(table):
    found = next_step(ShrinkageVAR(table).fit(2))
    assert f"{found.index[0]:%Y-%m-%d %H}" == "2009-10-01 00"
    assert found["unemp"].round(2).item() == 9.62


def test_newest_first_is_sorted_and_a_series_follows():
    table = polars(U.join(X)).reverse()
    with pytest.warns(DataWarning, match="newest row first"):
        model = ShrinkageVAR(table.drop("x"), table["x"])
    pd.testing.assert_frame_equal(model.fit(1).params, ShrinkageVAR(U, X).fit(1).params)
    single = ShrinkageVAR(polars(U)["infl"], dates=polars(U)["date"]).fit(1)
    pd.testing.assert_frame_equal(single.params, ShrinkageVAR(U["infl"]).fit(1).params)


def test_rows_without_dates_have_no_labels_to_be_matched_by():
    table = polars(U.join(X)).drop("date")
    with pytest.raises(ValueError, match="exog has 202 rows and the data have 203"):
        ShrinkageVAR(table.drop("x"), table["x"].diff().drop_nulls())


def test_a_matrix_is_read_by_its_columns_names():
    lower = pd.DataFrame(np.where(np.tri(3), np.nan, 0), columns=U.columns)
    shuffled = pl.from_pandas(lower[BACKWARDS.columns])
    close(RESULTS.identify(ShortRun(B=shuffled)).impact, RESULTS.irf(0).orth_irfs[0])


@pytest.mark.long
def test_polars_needs_no_pyarrow():
    code = """
import sys
sys.modules["pyarrow"] = None
from statsmodels_varshrink import ShrinkageVAR
import polars as pl
text = "date,gdp\\n" + "".join(f"20{i:02}-01-01,{i * i % 7}\\n" for i in range(20))
table = pl.read_csv(text.encode(), try_parse_dates=True)
found = ShrinkageVAR(table).fit(1).get_forecast(1).predicted_mean
print(found.columns[0], found.index[0].year)
"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == ["gdp", "2020"]


def test_a_polars_frame_of_an_array_goes_by_position():
    rows = U.to_numpy()
    close(RESULTS.forecast(pl.DataFrame(rows), 2), RESULTS.forecast(rows, 2))
    close(RESULTS.apply(pl.DataFrame(rows)).resid, RESULTS.resid)
