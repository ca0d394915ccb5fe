"""Summaries and plots show the results' own numbers, and labels stay text."""

import csv
import io
import re

import matplotlib
import numpy as np
import pytest

from statsmodels_varshrink import (
    FewEventsWarning,
    Instrument,
    Recursive,
    ShrinkageVAR,
    backtest,
    compare,
    load,
)
from tests.support import FITS, band_of, close, every_fit, exog_for, frame, macro, saved

Y = frame()
MODEL = ShrinkageVAR(Y)
NAMES = ["<script>&", "=1+cmd|x,_a%", r"$\bad{$ ^#"]
MARKED = ShrinkageVAR(
    Y.set_axis(NAMES, axis=1), exog_for(Y).set_axis(["@x", "-2+3"], axis=1)
)


def assert_inert(summary):
    assert "<script>" not in summary.as_html()
    assert "&lt;script&gt;&amp;" in summary._repr_html_()
    assert r"\textless{}script\textgreater{}\&" in summary.as_latex()
    assert r"\bad" not in summary.as_latex()
    for row in csv.reader(io.StringIO(summary.as_csv())):
        for cell in row:
            if cell.startswith(("=", "+", "-", "@")):
                assert np.isfinite(
                    [float(x) for x in cell.rstrip(")").split(" (")]
                ).all()


@every_fit
def test_the_summary_is_true_short_and_inert(fit):
    results = fit(MODEL)
    text = results.summary().as_text().split("Equation gdp")[0]
    assert len(text.splitlines()) < 45
    assert max(map(len, text.splitlines())) <= 78
    for part in (
        results.method,
        f"{results.largest_root:.3f}",
        f"{results.df_effective:.1f} of",
        "Standard errors are" if results.cov_type != "sandwich" else "ignore its bias",
    ):
        assert part in " ".join(text.split())
    assert ("OLS" in text) == (fit is FITS["ols"])
    assert_inert(fit(MARKED).summary(coefficients=True))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cumulative": True, "simultaneous": True},
        {"method": "bootstrap", "repl": 20, "rng": 0},
    ],
)
def test_plots_and_frames_hold_the_numbers_of_conf_int(options):
    irf = MODEL.select_irf(5, 2).irf()
    ax = irf.plot(
        orth=True, impulse="cpi", response="rate", alpha=(0.32, 0.1), **options
    ).axes[0]
    for number, alpha in enumerate((0.1, 0.32)):
        band = np.array(irf.conf_int(alpha, orth=True, **options))[:, :, 2, 1]
        close(band_of(ax, number), band)
    table = irf.summary_frame(0.32, orth=True, **options)
    assert list(table) == [
        "horizon",
        "impulse",
        "response",
        "estimate",
        "stderr",
        "lower",
        "upper",
    ]
    rows = table.query("impulse == 'cpi' and response == 'rate'")
    close(rows[["lower", "upper"]].T, band)
    close(ax.lines[0].get_ydata(), rows["estimate"])


def test_the_forecast_plot_holds_its_intervals():
    forecast = MODEL.fit_ridge(2).get_forecast(5)
    ax = forecast.plot(0.2, variables="cpi").axes[0]
    close(band_of(ax)[:, 1:], [side["cpi"] for side in forecast.conf_int(0.2)])


def test_markup_stays_text_in_every_plot_and_settings_are_kept():
    before = dict(matplotlib.rcParams)
    stein = MARKED.fit_stein(2, 3, target="forecast")
    ridge = MARKED.fit_ridge(2)
    comparison = compare({"_one $": stein, "<two>": ridge})
    run = backtest(
        Y.set_axis(NAMES, axis=1),
        {NAMES[0]: FITS["ols"], NAMES[1]: FITS["lp"]},
        2,
        step=10,
    )
    for figure in (
        ridge.plot(),
        ridge.plot_forecast(2, exog=np.zeros((2, 2))),
        ridge.irf(2).plot(impulse=NAMES[0]),
        ridge.fevd(2).plot(),
        stein.plot_weights(),
        comparison.plot(impulse=0),
        run.plot(),
        run.plot_gains(),
    ):
        figure.canvas.draw()
        assert any(NAMES[2] in ax.get_title() for ax in figure.axes)
    assert [text.get_text() for text in comparison.plot().legends[0].get_texts()] == [
        "_one $",
        "<two>",
    ]
    assert_inert(comparison.summary())
    assert_inert(run.summary())
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize(
    "name",
    [
        "select_irf",
        "lfe",
        "mmma",
        "smma",
        "mcva",
        "stein",
        "auto_irf",
        "ridge",
        "minnesota",
        "shrinkage",
    ],
)
def test_choice_plots(name):
    results = FITS[name](MODEL)
    if hasattr(results, "weights"):
        assert all(ax.has_data() for ax in results.plot_weights().axes)
    if name != "auto_irf":
        figure = results.plot_criteria()
        figure.canvas.draw()
        drawn = np.concatenate(
            [line.get_xydata().ravel() for ax in figure.axes for line in ax.lines]
        )
        assert name == "smma" or np.isin(results.criteria["value"].iloc[0], drawn)


@every_fit
def test_a_summary_gives_the_criterion_that_chose_and_its_runners_up(fit):
    results = fit(MODEL)
    text = results.summary().as_text()
    assert "stands for" not in text
    assert ("Chosen by" in text) <= (
        "smaller is better" in text or "posterior mode" in text
    )


def test_the_runners_up_are_those_of_the_criteria():
    by_aic = MODEL.fit(5, ic="aic")
    values = MODEL.select_order(5).ics["aic"]
    for lags in np.argsort(values)[:3]:
        assert re.search(rf"\n{lags} +{values[lags]:.6g}\n", str(load(saved(by_aic))))
    pooled = MODEL.select_irf(4, 3, pool="horizons")
    sums = pooled.criteria.groupby(["estimator", "lags", "penalty"])["value"].sum()
    for best in sums.groupby("estimator").min():
        assert f"{best:.6g}" in str(pooled)
    each = MODEL.select_forecast(3, 2)
    for best in each.criteria.groupby(["horizon", "estimator"])["value"].min():
        assert f"{best:.5g}" in str(each)
    shrunk = MODEL.fit_shrinkage(2)
    for value in shrunk.criteria["value"].nsmallest(3):
        assert f"{value:.6g}" in str(shrunk)


def test_projections_show_responses_and_name_their_errors():
    results = MODEL.fit_lp(2, 4)
    last = results.irf().orth_irfs[-1, 0, 0]
    assert re.search(
        rf"gdp +gdp .* {last:.2f}", str(results.summary()).replace("−", "-")
    )
    for shown in (results.summary(), MODEL.local_projections("gdp", 2, 4).table()):
        text = " ".join(str(shown).split())
        assert "the Newey-West formula" in text
        assert "delta" not in text.lower()
    assert "White's" in str(MODEL.fit_lp(2, 4, lag_augment=True).irf().table())


def test_the_outlier_note_is_for_rows_that_outweigh_the_rest():
    assert "outliers" not in str(
        ShrinkageVAR(macro()[["unemp", "infl", "tbilrate"]]).fit(4)
    )
    y = frame()
    events = 0 * y["gdp"]
    events.iloc[[30, 50, 70]] = [40, 1, -2]
    hit = ShrinkageVAR(y.assign(gdp=y["gdp"] + 3 * events)).fit(2)
    assert "outliers, at 2007-07-01" in str(hit)
    assert "outliers" in str(hit.identify(Recursive()).summary())
    assert "outliers" not in str(ShrinkageVAR(y.assign(news=events)).fit(2))
    with pytest.warns(FewEventsWarning):
        assert "outliers" not in str(hit.identify(Instrument(events, "gdp")).summary())


def test_a_summary_says_when_it_skips_horizons():
    for horizon, skips in ((4, False), (40, True)):
        text = str(MODEL.select_irf(horizon, 3, average=True))
        assert ("some skipped; see weights" in text) == skips
    for horizon, skips in ((8, False), (9, True)):
        text = str(backtest(Y, {"a": FITS["ols"]}, horizon, step=20).summary())
        assert ("horizons are shown" in text) == skips
