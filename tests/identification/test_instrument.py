"""Instruments against plain regressions, and what is refused."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from statsmodels_varshrink import (
    Instrument,
    Recursive,
    ShrinkageVAR,
    UsageWarning,
    WeakInstrumentWarning,
    load,
)
from tests.support import FITS, IMPACT, NAMES, SLOPES, close, saved, structural

Y, _, Z = structural(noise=0.3)
Y.index = Z.index = Y.index.to_timestamp()
FIT = ShrinkageVAR(Y).fit(2)


@pytest.mark.parametrize("results", [FIT, ShrinkageVAR(Y).fit_hierarchical(2)])
def test_two_stage_least_squares_on_the_rows_that_have_it(results):
    z = Z[30:].mask(np.arange(170) % 7 == 0)
    before = z.copy()
    found = results.identify(Instrument(z, "cpi", name="oil"))
    rows = z.dropna().index
    u = results.resid.loc[rows]
    stage = sm.OLS(u["cpi"], sm.add_constant(z[rows])).fit()
    b = np.linalg.lstsq(sm.add_constant(stage.fittedvalues), u)[0][1]
    close(found.irf(0, size=1).P[:, 0], b)
    close(found.impact["oil"], b / np.sqrt(b @ np.linalg.solve(results.sigma_u, b)))
    robust = stage.get_robustcov_results("HC1").tvalues[1] ** 2
    close(
        found.first_stage[["f", "robust_f", "nobs"]], [stage.fvalue, robust, len(rows)]
    )
    pd.testing.assert_series_equal(z, before)


@pytest.mark.parametrize(
    "z",
    [
        Z.to_numpy(),
        Z.tolist(),
        Z.to_frame(),
        Z[::-1],
        Z.to_period("Q"),
        Z.set_axis(Z.index + pd.offsets.QuarterEnd()),
        Z.set_axis(Z.index.strftime("%Y-%m-%d")),
        pd.concat([pd.Series(1.0, [pd.Timestamp("1950")]), Z]).astype("Float64"),
    ],
)
def test_the_instrument_is_aligned_by_date(z):
    expected = FIT.identify(Instrument(Z, "gdp")).impact
    close(FIT.identify(Instrument(z, "gdp")).impact, expected, 1e-12)


def test_an_internal_instrument_is_ordered_first():
    results = ShrinkageVAR(Y.assign(z=Z)).fit(2)
    found = results.identify(Instrument("z", "rate"))
    first = results.identify(Recursive(["z", *NAMES])).irf(4).orth_irfs[..., 3]
    close(found.irf(4).orth_irfs[..., 0], -first)
    close(found.irf(4, size=0.25).orth_irfs[..., 0], 0.25 * first / first[0, 2])


@pytest.mark.parametrize("cov_type", ["unshrunk", "corrected"])
@pytest.mark.parametrize("cumulative", [False, True, ["cpi"]])
def test_weak_instrument_sets_near_the_usual_band_as_it_gets_strong(
    cov_type, cumulative
):
    y, _, z = structural(20_000, noise=0.1)
    results = ShrinkageVAR(y).fit_lp(1, 3, cov_type=cov_type)
    irf = results.identify(Instrument(z, "gdp")).irf(size=-2)
    usual, robust = (
        np.array(irf.conf_int(method=method, cumulative=cumulative))
        for method in ("delta", "weak_iv")
    )
    assert np.abs(usual - robust).max() < 0.02 * (usual[1] - usual[0]).max()


def test_an_unbounded_set_can_be_drawn():
    noise = pd.Series(np.random.default_rng(3).standard_normal(len(Z)), Z.index)
    with pytest.warns(WeakInstrumentWarning, match="weak_iv"):
        found = FIT.identify(Instrument(noise, "gdp"))
    assert "weak" in str(found.summary())
    with pytest.warns(WeakInstrumentWarning, match="unbounded"):
        figure = found.irf(size=1).plot(method="weak_iv", alpha=0.001)
    assert any("unbounded" in text.get_text() for text in figure.legends[0].get_texts())


MONTHLY = pd.Series(1.0, pd.date_range("1960", "2010", freq="MS")).cumsum()


@pytest.mark.parametrize(
    ("z", "message"),
    [
        (Z[:8], "overlaps the residuals on 6 rows"),
        (Z * np.nan, "on 0 rows"),
        (Z * 0 + 2, "constant"),
        (Z.shift(freq="400QS"), "no date in the sample"),
        (Z.to_numpy()[5:], "195 rows and the data have 200"),
        (Y, "one series"),
        (MONTHLY, "monthly, and the data are quarterly"),
        (Z.mask(Z > 2, np.inf), "inf at"),
        (Y["gdp"].shift(), "uncorrelated with every residual"),
    ],
)
def test_bad_instruments(z, message):
    with pytest.raises(ValueError, match=message):
        FIT.identify(Instrument(z, "gdp"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "bootstrap", "scheme": "wild"}, "invalid.*Jentsch"),
        ({"method": "bootstrap", "scheme": "gaussian"}, "invalid.*Jentsch"),
        ({"method": "bootstrap", "interval": "studentized"}, "symmetric"),
        ({"method": "weak_iv", "simultaneous": True}, "one horizon at a time"),
        ({"method": "posterior"}, "Bayesian"),
    ],
)
def test_bands_that_do_not_apply(options, message):
    with pytest.raises(ValueError, match=message):
        FIT.identify(Instrument(Z, "gdp")).irf().conf_int(**options)


@pytest.mark.parametrize("name", ["ols", "lp", "hierarchical", "auto_irf"])
def test_unmoved_series_are_controlled_for(name):
    lower = np.tril(IMPACT)
    y, shocks, _ = structural(20_000, impact=lower)
    noise = np.random.default_rng(1).normal(size=len(y))
    spoilt = pd.Series(shocks[:, 0] + shocks[:, 1] + noise, y.index)
    found = FITS[name](ShrinkageVAR(y)).identify(
        Instrument(spoilt, "cpi", unmoved="gdp")
    )
    irf = found.irf(1)
    expected = np.array([lower[:, 1], SLOPES @ lower[:, 1]])[..., None]
    assert irf.stderr().max() < 0.03
    assert (np.abs(irf.orth_irfs - expected) <= 4 * irf.stderr()).all()


def test_a_gap_among_the_long_vars_first_lags():
    y, _, z = structural()
    holed = y.copy()
    holed.iloc[7, 1] = np.nan
    errors = [
        FITS["auto_irf"](ShrinkageVAR(data, missing="impute"))
        .identify(Instrument(z, "gdp"))
        .irf()
        .stderr()
        for data in (holed, y)
    ]
    close(*errors, 0.05)


def test_unmoved_series_keep_an_exogenous_block_still():
    y, _, z = structural()
    fit = ShrinkageVAR(y, exogenous_block="gdp").fit(2)
    own = Instrument("cpi", "cpi", unmoved="gdp")
    close(fit.identify(own).impact["cpi"], fit.identify(Recursive()).impact["cpi"])
    z = z + fit.resid["cpi"]
    with pytest.warns(UsageWarning, match="unmoved=block"):
        fit.identify(Instrument(z, "cpi"))
    found = load(saved(fit.identify(Instrument(z, "cpi", unmoved="gdp"))))
    irf = found.irf(4, size=1)
    bands = [irf.conf_int(0.1, method=m) for m in ("delta", "weak_iv")]
    bands.append(irf.conf_int(0.1, method="bootstrap", rng=0))
    for lower, upper in bands:
        assert not lower[:, 0].any() and not upper[:, 0].any()
        close((upper - lower)[:2], np.diff(bands[0], axis=0)[0, :2], 0.2)
    stage = sm.OLS(fit.resid["cpi"], fit.resid[["gdp"]].assign(one=1, z=z)).fit()
    close(found.first_stage["f"], stage.tvalues["z"] ** 2)
    with pytest.raises(ValueError, match="unmoved holds 'cpi'"):
        fit.identify(Instrument(z, "cpi", unmoved=["gdp", "cpi"]))
