"""A forecast's table, its titles, and its fan chart after an outlier."""

import csv

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Between, ShrinkageVAR
from tests.support import close, frame

Y = frame(118)  # To 2029Q2.
FIT = ShrinkageVAR(Y, labels={"gdp": "Output & $"}).fit(2)


def cells(table):
    header, *rows = list(csv.reader(table.as_csv().splitlines()))[1:]
    return header[2:], {tuple(row[:2]): row[2:] for row in rows}


@pytest.mark.parametrize("conditions", [None, {"rate": Between(0, 1)}])
def test_some_series_are_differenced_and_the_others_left(conditions):
    forecast = FIT.get_forecast(5, conditions=conditions)
    mixed = forecast.diff(4, variables=["cpi", "gdp"]).diff(variables="cpi")
    parts = {"gdp": forecast.diff(4), "cpi": forecast.diff(4).diff(), "rate": forecast}
    for name, whole in parts.items():
        close(mixed.history[name].dropna(), whole.history[name].dropna())
        close(*([side[name] for side in x.conf_int()] for x in (mixed, whole)))
    assert [ax.get_title().replace("\n", " ") for ax in mixed.plot().axes] == [
        "Output & $, changes over 4 periods",
        "cpi, changes over 4 periods, changes over 1 period",
        "rate",
    ]


def test_a_table_by_date_holds_the_forecasts():
    scenario = FIT.get_forecast(2, conditions={"rate": 1})
    table = scenario.table(8, alpha=0.1, baseline=True)
    dates, rows = cells(table)
    assert dates == ["2029Q2", "2029Q3", "2029Q4"]
    close(
        rows["cpi", "estimate"],
        [Y["cpi"].iloc[-1], *scenario.predicted_mean["cpi"]],
        1e-7,
    )
    close(rows["cpi", "lower"][1:], scenario.conf_int(0.1).lower["cpi"], 1e-7)
    close(rows["cpi", "baseline"][1:], FIT.get_forecast(2).predicted_mean["cpi"], 1e-7)
    assert r"Output \& \$" in table.as_latex()
    assert "nan" not in table.as_text()
    assert cells(scenario.effect(repl=10).table())[0] == dates[1:]


def test_a_table_by_year_has_whole_years_and_their_errors():
    forecast = FIT.get_forecast(7)
    dates, rows = cells(forecast.table(8, by="year"))
    assert dates == ["2028", "2029", "2030"]
    means = (
        pd.concat([Y, forecast.predicted_mean])["cpi"].groupby(lambda t: t.year).mean()
    )
    close(rows["cpi", "estimate"], means.loc[2028:2030], 1e-7)
    cov = forecast.cov().to_numpy()[1::3, 1::3]
    close(
        rows["cpi", "s.e."][1:],
        np.sqrt([cov[:2, :2].sum(), cov[2:6, 2:6].sum()]) / 4,
        1e-7,
    )
    with pytest.raises(ValueError, match="needs all of 2029"):
        FIT.get_forecast(1).table(by="year")
    with pytest.raises(ValueError, match="needs dated rows"):
        ShrinkageVAR(Y.to_numpy()).fit(1).get_forecast().table(by="year")


def test_a_fiscal_year_is_the_indexs_own():
    y = Y.set_axis(pd.period_range("2000Q1", periods=118, freq="Q-MAR"))
    dates, rows = cells(ShrinkageVAR(y).fit(1).get_forecast(2).table(8, by="year"))
    assert dates == ["2028", "2029"]
    close(rows["cpi", "estimate"][0], y["cpi"].iloc[-6:-2].mean(), 1e-6)


def test_a_transform_is_titled():
    found = FIT.get_forecast(2).transform(np.exp, repl=4, title="level")
    assert found.plot(variables="gdp").axes[0].get_title() == "Output & $, level"
    assert "Forecasts, level" in found.table().as_text()


def test_an_outlier_is_left_off_the_scale_and_a_trend_is_not():
    y = Y.assign(cpi=Y["cpi"] + 5 * np.arange(118))
    y.iloc[-25, 0] = -60
    forecast = ShrinkageVAR(y).fit(2, volatility="varying", trend="ct").get_forecast()
    gdp, cpi, _ = forecast.plot().axes
    lower, upper = (side["gdp"] for side in forecast.conf_int())
    assert -15 < gdp.get_ylim()[0] < lower.min() < upper.max() < gdp.get_ylim()[1]
    assert [text.get_text() for text in gdp.texts] == ["\N{MINUS SIGN}60"]
    assert cpi.get_ylim()[0] < y["cpi"].iloc[-40]
    assert not cpi.texts
