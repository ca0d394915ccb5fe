"""``apply`` and ``news`` on a VAR."""

import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VARMAX

from statsmodels_varshrink import Recursive, ShrinkageVAR, load
from tests.support import FITS, close, every_fit, exog_for, frame, saved

Y = frame(120).to_period("Q")
pytestmark = pytest.mark.filterwarnings("ignore:This fit_auto was made for forecasts")


def vintages():
    old = Y[:-3].copy()
    old.iloc[-1, 0] = old.iloc[-3, 1] = np.nan
    new = Y[:-1].copy()
    new.iloc[-1, :2] = np.nan
    new.iloc[-4, 2] += 0.5
    new.iloc[-6, 0] -= 0.3
    new.iloc[20, 1] += 1
    return old, new


def test_it_is_statsmodels_news():
    old, new = vintages()
    results = ShrinkageVAR(old, missing="impute").fit(2)
    root = np.linalg.cholesky(results.sigma_u)
    params = [
        *results.intercept,
        *np.hstack(results.coefs).ravel(),
        *root[np.tril_indices(3)],
    ]
    found = results.news(new, steps=6)
    dates = found.total.index
    expected = (
        VARMAX(old, order=(2, 0))
        .smooth(params)
        .news(new, start=dates[0], end=dates[-1], comparison_type="updated")
    )
    assert len(dates) == 4
    close(found.total, expected.total_impacts)
    sums = found.details.pivot_table(
        "impact", ["kind", "forecast_date"], "variable", "sum"
    )
    close(sums.loc["release"][Y.columns], expected.update_impacts)
    close(sums.loc["revision"][Y.columns], expected.revision_impacts)
    assert set(found.details["kind"]) == {"release", "revision"}
    releases = found.details.query("kind == 'release'")
    for row in releases.itertuples():
        key = row.date, row.series
        assert row.surprise == pytest.approx(expected.news[key], abs=1e-8)
        weight = expected.weights.loc[key, (row.forecast_date, row.variable)]
        assert row.weight == pytest.approx(weight, abs=1e-8)


@every_fit
def test_it_adds_up_to_the_change_in_every_fit(fit):
    old, new = vintages()
    x = exog_for(frame(120), 8).to_period("Q")
    results = fit(ShrinkageVAR(old, x, missing="impute", exog_lags=1), trend="ct")
    updated = load(saved(results.apply(new, x)))
    news = results.news(new, x, steps=4)
    before, after = (r.get_forecast(4, x).predicted_mean for r in (results, updated))
    close(news.total, (after - before).dropna())
    close(
        news.details.pivot_table("impact", "forecast_date", "variable", "sum")[
            Y.columns
        ],
        news.total,
    )
    close(updated.params, results.params, 0)
    close(updated.irf(2).stderr(), results.irf(2).stderr())
    assert "another vintage" in " ".join(str(updated).split())


@pytest.mark.parametrize("volatility", ["constant", "varying"])
@pytest.mark.parametrize("name", ["ols", "lp", "auto", "auto_irf"])
def test_longer_data_are_appended_rows(name, volatility):
    results = FITS[name](ShrinkageVAR(Y[:-5]), volatility=volatility)
    expected = results.append(Y[-5:]).get_forecast(3).conf_int()
    for data in (Y, Y[60:], Y.to_numpy(), Y.iloc[:, ::-1].to_timestamp()):
        close(results.apply(data).get_forecast(3).conf_int(), expected)
    close(results.apply(Y[:-2]).append(Y[-2:]).get_forecast(3).conf_int(), expected)


def test_revised_and_shorter_data():
    results = ShrinkageVAR(Y).fit(2, trend="ct")
    for data in (Y + 1, Y[:50] * 2):
        applied = load(saved(results.apply(data)))
        close(applied.get_forecast(2).predicted_mean, results.forecast(data, 2))
        history = applied.identify(Recursive()).historical_decomposition()
        close(history["cpi"].sum(axis=1), data["cpi"][2:])
        assert "2000Q3 to 2029Q4" in str(applied)
    close(
        results.apply(Y[:-1] + 1).append(Y[-1:] + 1, refit=True).params,
        ShrinkageVAR(Y + 1).fit(2, trend="ct").params,
    )


def test_the_table_and_the_plot():
    old, new = vintages()
    news = ShrinkageVAR(old, missing="impute").fit(2).news(new)
    date = news.total.index[1]
    text = str(news.summary("cpi", str(date), top=2))
    assert f"cpi, {date}: from" in text
    assert "other releases" in text
    assert "rate, revised" in text
    (ax,) = news.plot("cpi", date).axes
    assert sum(bar.get_width() for bar in ax.patches) == pytest.approx(
        news.total.loc[date, "cpi"]
    )
    with pytest.raises(ValueError, match="date must be one of"):
        news.summary(date="1990Q1")


def test_vintages_that_do_not_fit():
    results = ShrinkageVAR(Y[:80]).fit(2)
    for data, message in [
        (Y[90:], "must overlap or follow"),
        (Y.drop(columns="cpi"), r"lacks \['cpi'\]"),
        (
            pd.DataFrame(
                np.random.default_rng(0).random((90, 3)),
                pd.period_range("2000-01", periods=90, freq="M"),
                Y.columns,
            ),
            "resample",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            results.apply(data)
    with pytest.raises(ValueError, match="share no date.*steps=41"):
        results.news(Y)
    with pytest.raises(ValueError, match="exog must have"):
        ShrinkageVAR(Y[:80], exog_for(frame(80))).fit(2).apply(Y)


def test_a_revision_of_every_cell():
    y = pd.DataFrame(np.random.default_rng(0).normal(size=(660, 30))).add_prefix("y")
    results = ShrinkageVAR(y[:-1]).fit(2)
    news = pickle.loads(pickle.dumps(results.news(1.1 * y, steps=12)))
    details = news.details
    assert set(details["date"]) == {657, 658, 659}
    sums = details.groupby(["forecast_date", "variable"], sort=False)["impact"].sum()
    close(sums, news.total.to_numpy().ravel())
    own = details.query("forecast_date == 660 and variable == 'y0' and date < 659")
    expected = own.groupby("series")["impact"].sum()
    axes = news.plot("y0", top=30).axes[0]
    bars = {
        label.get_text(): bar.get_width()
        for label, bar in zip(axes.get_yticklabels(), axes.patches)
    }
    close([bars[f"{name}, revised"] for name in expected.index], expected)
