"""How a fit's choice varies, and the tests of an instrument's lags."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from statsmodels_varshrink import (
    Focus,
    Heteroskedastic,
    Instrument,
    LongRun,
    ShrinkageVAR,
    UsageWarning,
)
from tests.support import FITS, close, frame, structural

Y = frame()
MODEL = ShrinkageVAR(Y)
GIVEN = ("ols", "corrected", "lp", "lp_corrected")


@pytest.mark.parametrize("name", FITS)
def test_every_choice_has_shares_that_sum_to_one(name):
    results = FITS[name](MODEL)
    if name in GIVEN:
        with pytest.raises(ValueError, match="was given them"):
            results.stability()
        return
    found = results.stability(repl=3, rng=0, response="rate", horizon=2)
    assert found.frame["share"].sum() == pytest.approx(1)
    assert found.frame.index.is_unique
    close(found.responses["estimate"][:5], results.irf(4).orth_irfs[:, 2, 0])
    assert "nan" not in str(found)


def test_each_row_is_that_estimator_alone():
    options = {"impact": "cpi", "pool": "horizons"}
    results = MODEL.select_irf(4, 3, **options)
    found = results.stability(repl=5, rng=0, horizon=3)
    assert (found.impulse, found.response) == ("cpi", "gdp")
    assert "stability()" in str(results)
    assert len(found.frame) == 6
    for row in found.frame.itertuples():
        alone = MODEL.select_irf(
            4, 3, lags=row.lags, estimators=row.estimator, **options
        )
        assert row.response == pytest.approx(alone.irf().orth_irfs[3, 0, 1])
        assert row.penalty == alone.selected["penalty"].iloc[0]
        assert row.criterion == pytest.approx(alone.irfc(impact="cpi").sum())
    assert len(found.plot().axes) == 2


def test_shares_are_how_often_new_samples_would_choose():
    def chosen(seed):
        return ShrinkageVAR(frame(100, seed)).fit(4, ic="bic")

    orders = pd.Series([chosen(seed).k_ar for seed in range(150)])
    frames = [chosen(seed).stability(repl=20, rng=seed).frame for seed in range(12)]
    shares = sum(x.set_index("lags")["share"] for x in frames) / len(frames)
    assert (
        shares.sub(orders.value_counts(normalize=True), fill_value=0).abs().max() < 0.2
    )


def test_a_scheme_gives_its_own_response():
    y, _, z = structural()
    shock = ShrinkageVAR(y).fit(4, ic="aic").identify(Instrument(z, "gdp"))
    found = shock.stability(repl=4, rng=0, n_jobs=1)
    close(found.responses["estimate"], shock.irf().orth_irfs[:, 1, 0])
    close(found.frame["share"], shock.stability(repl=4, rng=0).frame["share"])


def test_invertibility_is_the_likelihood_ratio_of_the_instruments_lags():
    y, _, z = structural(1000)
    lags = pd.concat({k: (z - z.mean()).shift(k, fill_value=0) for k in (1, 2)}, axis=1)
    short, wide = (ShrinkageVAR(y, exog).fit(2) for exog in (None, lags))
    test = short.identify(Instrument(z, "gdp")).test_invertibility(repl=1000)
    assert test.test_statistic == pytest.approx(2 * (wide.llf - short.llf))
    assert test.df == 6
    assert test.pvalue == pytest.approx(stats.chi2.sf(test.test_statistic, 6), abs=0.05)
    inside = ShrinkageVAR(y.assign(z=z)).fit(2).identify(Instrument("z", "gdp"))
    assert inside.test_invertibility().test_statistic == pytest.approx(
        test.test_statistic
    )
    with pytest.raises(ValueError, match="too few rows for 995 lags"):
        inside.test_invertibility(995)


def test_the_summary_tells_a_system_projection_from_lp_iv():
    y, _, z = structural()
    scheme = Instrument(z, "gdp")
    model = ShrinkageVAR(y)
    for results in (
        model.fit_lp(1, 2).identify(scheme),
        model.fit_lp(1, 2, "irfc", impact=scheme),
    ):
        assert "not LP-IV" in " ".join(str(results).split())
    assert "LP-IV" not in str(model.fit(1).identify(scheme))
    assert np.isfinite(model.fit_lp(1, 2).identify(scheme).test_invertibility().pvalue)


def test_a_focused_fit_shows_the_response_to_its_own_shock():
    order = ["rate", "cpi", "gdp"]
    model = ShrinkageVAR(frame())
    focus = Focus.irf("cpi", LongRun(order), [2], shock="cpi")
    found = model.fit_focused(2, focus).stability(
        repl=4, rng=0, response="cpi", horizon=2
    )
    expected = model.fit(2).identify(LongRun(order)).irf(2).orth_irfs[2, 1]
    close(found.frame["response"]["VAR(2)"], expected[order.index("cpi")])


def test_a_turbulent_stretch_is_no_sign_of_news():
    rng = np.random.default_rng(0)
    loud = np.where(np.abs(np.arange(200) - 157) <= 7, 5, 1)[:, None]
    rejected = 0
    for _ in range(30):
        y = pd.DataFrame(loud * rng.normal(size=(200, 3)))
        shock = ShrinkageVAR(y).fit(2).identify(Instrument(np.sign(y[0]), 0))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "A few rows")
            rejected += shock.test_invertibility(repl=100).pvalue < 0.05
    assert rejected <= stats.binom.isf(0.001, 30, 0.05)


def test_a_burst_like_2020s_warns_and_its_cure_works():
    y, _, z = structural()
    y.iloc[170:173] *= 15
    model = ShrinkageVAR(y)
    scheme = Instrument(z, "gdp")
    with pytest.warns(UsageWarning, match="A few rows"):
        model.fit(1).identify(scheme).test_invertibility(repl=20)
    model.fit(1, volatility="varying").identify(scheme).test_invertibility(repl=20)


def test_a_burst_in_one_regime_warns_in_the_test_of_variance_ratios():
    y = structural()[0]
    y.iloc[170:172] *= 20
    late = pd.Series(np.arange(200) >= 100, y.index)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ShrinkageVAR(y).fit(1).identify(Heteroskedastic(late)).test_variance_ratios()
    assert any("out of regimes" in str(each.message) for each in caught)
