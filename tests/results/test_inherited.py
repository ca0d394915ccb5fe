"""Every public member of VARResults, IRAnalysis and FEVD is checked or refused."""

import re
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from statsmodels.iolib.summary import Summary
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.irf import IRAnalysis
from statsmodels.tsa.vector_ar.var_model import FEVD, VARResults, VARResultsWrapper

from statsmodels_varshrink import Prior, ShrinkageVAR
from tests.support import NAMES, close, every_fit, exog_for, frame

Y = frame()
LAST = Y.to_numpy()[-2:]
MODEL = ShrinkageVAR(Y)
OLS = VAR(Y).fit(2)
RESULTS = {
    "ols": MODEL.fit(2),
    "shrunk": MODEL.fit_minnesota(2, 0.1),
    "direct": MODEL.fit_lp(2, 10, 0.3),
    "combined": MODEL.select_irf(10, 2, average=True),
}
ONE_MATRIX = "roots is_stable acf acorr mean intercept_longrun cov_ybar"
ONE_MATRIX += " to_vecm simulate_var plotsim long_run_effects"
ONE_MATRIX += " G cov_a lr_effects orth_lr_effects lr_effect_cov lr_effect_stderr"
ALWAYS = "err_band_sz1 err_band_sz2 err_band_sz3 fevd_table"
BIASED = "pvalues pvalues_dt pvalues_endog_lagged test_causality test_inst_causality"
REFUSED = {
    "ols": ALWAYS,
    "shrunk": f"{ALWAYS} {BIASED}",
    "direct": f"{ALWAYS} {BIASED} {ONE_MATRIX}",
    "combined": f"{ALWAYS} {BIASED} {ONE_MATRIX} info_criteria aic bic hqic fpe",
}
ARGUMENTS = {
    "forecast": (LAST, 3),
    "forecast_interval": (LAST, 3),
    "mse": (3,),
    "forecast_cov": (3,),
    "get_eq_index": ("cpi",),
    "test_causality": ("gdp", "rate"),
    "test_inst_causality": ("gdp",),
    "plot_forecast": (3,),
    "reorder": ([2, 0, 1],),
}
KEYWORDS = dict.fromkeys(
    ("irf_resim", "irf_errband_mc", "errband_mc", "cum_errband_mc"),
    {"repl": 4, "rng": 0},
)


def get(owner, name):
    value = getattr(owner, name)
    return (
        value(*ARGUMENTS.get(name, ()), **KEYWORDS.get(name, {}))
        if callable(value)
        else value
    )


def public(*owners):
    return {name for owner in owners for name in dir(owner) if not name.startswith("_")}


def twin_of(results):
    """statsmodels' class on our coefficients, with our covariance in its hooks."""

    class Twin(VARResults):
        df_resid = results.df_resid

        def cov_params(self):
            return results.cov_params()

        def ma_rep(self, maxn=10):
            return (
                super().ma_rep(maxn)
                if results.horizon is None
                else results.ma_rep(maxn)
            )

    twin = Twin(
        OLS.endog,
        OLS.endog_lagged,
        results.params,
        results.sigma_u,
        2,
        OLS.model,
        names=NAMES,
        dates=Y.index,
    )
    twin._cache = {"sigma_u_mle": twin.resid.T @ twin.resid / 118}
    return twin


def same(ours, theirs):
    if isinstance(theirs, Figure):
        assert isinstance(ours, Figure)
        assert all(ax.has_data() for ax in ours.axes)
    elif isinstance(theirs, dict):
        assert ours.keys() == theirs.keys()
        for key in theirs:
            same(ours[key], theirs[key])
    elif hasattr(theirs, "pvalue"):
        close(
            [ours.test_statistic, ours.pvalue, ours.crit_value],
            [theirs.test_statistic, theirs.pvalue, theirs.crit_value],
        )
    elif np.asarray(theirs).dtype.kind in "fi":
        close(ours, theirs)
    elif np.asarray(theirs).dtype.kind == "c":
        close(np.sort(np.abs(ours)), np.sort(np.abs(theirs)))
    else:
        assert np.array_equal(ours, theirs)


def own_checks(results, twin):
    """Expected values of the members in which we depart from statsmodels' code."""
    irf = results.irf(10)
    df = results.df_effective
    log_det = np.linalg.slogdet(twin.sigma_u_mle)[1]
    share = 3 * df / 118
    criteria = {
        "aic": log_det + 2 * share,
        "bic": log_det + np.log(118) * share,
        "hqic": log_det + 2 * np.log(np.log(118)) * share,
        "fpe": np.exp(log_det) * ((118 + df) / (118 - df)) ** 3,
    }
    forecast = results.get_forecast(3)
    gaussian = {"method": "bootstrap", "scheme": "gaussian", "repl": 4, "rng": 0}
    errors = MODEL.fit_lp(2, 10).irf() if results.horizon else twin.irf(10)

    def whiteness(ours):
        statistic = twin.test_whiteness().test_statistic
        close(
            [ours.test_statistic, ours.pvalue],
            [statistic, stats.chi2.sf(statistic, 93 - 3 * df)],
        )

    def true(condition):
        assert condition

    checks = {
        name: lambda ours, value=value: close(ours, value)
        for name, value in criteria.items()
    }
    checks |= {
        f"irf.{name}": lambda ours, name=name: close(ours, getattr(errors, name)())
        for name in ("cov", "stderr", "cum_effect_cov", "cum_effect_stderr")
    }
    return checks | {
        "info_criteria": lambda ours: same(ours, criteria),
        "test_whiteness": whiteness,
        "model": lambda ours: true(ours is MODEL),
        "summary": lambda ours: true(
            isinstance(ours, Summary) and results.method in str(ours)
        ),
        "forecast": lambda ours: close(
            ours, forecast.predicted_mean if results.horizon else twin.forecast(LAST, 3)
        ),
        "forecast_interval": lambda ours: close(
            ours[1:],
            OLS.forecast_interval(LAST, 3)[1:]
            if results.method == "OLS"
            else forecast.conf_int(),
        ),
        "irf": lambda ours: true(isinstance(ours, IRAnalysis)),
        "fevd": lambda ours: true(isinstance(ours, FEVD)),
        "reorder": lambda ours: close(
            ours.get_forecast(3).predicted_mean[NAMES], forecast.predicted_mean
        ),
        "simulate_var": lambda ours: true(
            np.abs(ours.mean(axis=0) - twin.mean()).max() < 0.4
        ),
        "irf_resim": lambda ours: true(
            ours.shape == (4, 11, 3, 3) and ours[:, 1].std(axis=0).all()
        ),
        "irf_errband_mc": lambda ours: close(ours, irf.conf_int(**gaussian)),
        "irf.errband_mc": lambda ours: close(ours, irf.conf_int(**gaussian)),
        "irf.cum_errband_mc": lambda ours: close(
            ours, irf.conf_int(cumulative=True, **gaussian)
        ),
        "irf.model": lambda ours: true(ours is results),
        "fevd.model": lambda ours: true(ours is results),
        "fevd.irfobj": lambda ours: close(ours.irfs, irf.irfs),
    }


@pytest.mark.filterwarnings("ignore:More than 20 figures")
@pytest.mark.parametrize("kind", RESULTS)
def test_every_public_member_is_checked_or_refused(kind, capsys):
    assert isinstance(RESULTS[kind], VARResultsWrapper)
    results = RESULTS[kind]._results
    assert isinstance(results, VARResults)
    twin = twin_of(results)
    refused = REFUSED[kind].split()
    checks = own_checks(results, twin)
    for prefix, ours, theirs in (
        ("", results, twin),
        ("irf.", results.irf(10), twin.irf(10)),
        ("fevd.", results.fevd(10), twin.fevd(10)),
    ):
        for name in sorted(public(theirs)):
            if name in refused or prefix + name == "fevd.cov":
                with pytest.raises(NotImplementedError, match="Use "):
                    get(ours, name)
            elif prefix + name in checks:
                checks[prefix + name](get(ours, name))
            else:
                same(get(ours, name), get(theirs, name))
    # fevd.summary() prints statsmodels' shares, on rows that count from 1.
    rows = re.findall(r"^ *(\d+) +(\d\..*)$", capsys.readouterr().out, re.M)
    horizons, shares = zip(*rows)
    assert [int(h) for h in horizons] == 3 * [*range(1, 11)] + 3 * [*range(10)]
    assert shares[:30] == shares[30:]


@every_fit
def test_criteria_need_no_argument_and_shares_sum_to_one(fit):
    results = fit(MODEL)
    for values in (results.pc(), results.irfc(), results.fic(), results.mmma_weights()):
        assert isinstance(values, pd.Series)
        assert values.index[0] == 1
        assert np.isfinite(values).all()
    even = fit(MODEL, volatility="constant")
    with pytest.warns(match="long VARs") if even._fit.longer else nullcontext():
        close(even.pc(3, maxlags=3) - even.pc(3, maxlags=3, star=True), OFFSET)
    for options in (
        {},
        {"generalized": True},
        {"var_order": NAMES[::-1]},
        {"var_decomp": 10 * results.irf().P},
    ):
        decomp = results.fevd(**options).decomp
        close(decomp.sum(axis=2), np.ones(decomp.shape[:2]))
    close(np.sqrt(np.diag(results.cov_params())), results.bse.to_numpy().ravel())


OFFSET = MODEL.fit(3).pc(3) - MODEL.fit(3).pc(3, star=True)


def test_the_old_seed_keyword_still_seeds():
    irf = MODEL.fit(1).irf(2)
    with pytest.warns(FutureWarning, match="seed"):
        close(irf.errband_mc(repl=5, seed=1), irf.errband_mc(repl=5, rng=1), 0)


def test_reorder_keeps_trend_and_exog_or_refuses():
    order = ["rate", "gdp", "cpi"]
    exog = exog_for(Y)
    ours = ShrinkageVAR(Y, exog).fit(2, trend="ct").reorder(order)
    pd.testing.assert_frame_equal(
        ours.params, VAR(Y[order], exog).fit(2, trend="ct").params
    )
    assert ours.fevd().names == order
    with pytest.raises(NotImplementedError, match="var_order"):
        MODEL.fit_shrinkage(2, prior=Prior([1, 0, 0])).reorder(order)
