"""At penalty 0 the estimators are statsmodels'; at infinity they are the prior mean."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa.api import VAR, AutoReg

from statsmodels_varshrink import Prior, ShrinkageVAR
from tests.reference import core
from tests.support import TRENDS, close, exog_for, frame, shared

Y = frame()
X = exog_for(Y, 6)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("with_exog", [False, True])
@pytest.mark.parametrize("method", ["fit", "fit_shrinkage", "fit_ridge"])
def test_penalty_zero_is_statsmodels(trend, with_exog, method):
    exog, future = (X[:-6], X[-6:]) if with_exog else (None, None)
    theirs = VAR(Y, exog).fit(3, trend=trend)
    arguments = (3,) if method == "fit" else (3, 0.0)
    ours = getattr(ShrinkageVAR(Y, exog), method)(*arguments, trend=trend)
    for name in ("params", "bse", "sigma_u", "resid", "pvalues"):
        pd.testing.assert_frame_equal(
            getattr(ours, name), getattr(theirs, name), rtol=1e-8, atol=1e-10
        )
    close(ours.cov_params(), theirs.cov_params())
    last = Y.to_numpy()[-3:]
    close(
        ours.forecast_interval(last, 6, exog_future=future),
        theirs.forecast_interval(last, 6, exog_future=future),
    )
    close(ours.get_forecast(6, future).predicted_mean, theirs.forecast(last, 6, future))
    mine = ours.irf(8)
    reference = theirs.irf(8)
    close(mine.orth_irfs, reference.orth_irfs)
    for orth in (False, True):
        for name in ("stderr", "cum_effect_stderr", "cov", "cum_effect_cov"):
            close(getattr(mine, name)(orth), getattr(reference, name)(orth))


def test_levels_data_keep_their_digits():
    y = pd.read_csv(shared("hansen2016.csv"), index_col=0).to_numpy()
    theirs = VAR(y).fit(5)
    ours = ShrinkageVAR(y).fit_shrinkage(5, 0)
    close(ours.params, theirs.params)
    close(ours.irf(20).orth_irfs, theirs.irf(20).orth_irfs)


@pytest.mark.parametrize("trend", TRENDS)
def test_order_selection_is_statsmodels(trend):
    theirs = VAR(Y).select_order(5, trend)
    ours = ShrinkageVAR(Y).select_order(5, trend)
    assert ours.selected_orders == theirs.selected_orders
    for name, values in theirs.ics.items():
        close(ours.ics[name], values)
    assert ShrinkageVAR(Y).fit(5, ic="aic", trend=trend).k_ar == theirs.aic
    starred = [row[0].data for row in ours.summary()[1:] if row[1].data.endswith("*")]
    assert starred == [str(theirs.aic)]


def test_one_series_is_an_autoregression():
    ours = ShrinkageVAR(Y["gdp"]).fit(2)
    theirs = AutoReg(Y["gdp"], 2).fit()
    close(ours.params["gdp"], theirs.params)
    close(ours.get_forecast(5).predicted_mean["gdp"], theirs.forecast(5))


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("with_exog", [False, True])
@pytest.mark.parametrize("augment", [False, True])
def test_local_projections_are_ols_with_newey_west(trend, with_exog, augment):
    exog, future = (X[:-6], X[-6:-2]) if with_exog else (None, None)
    ours = ShrinkageVAR(Y, exog).fit_lp(2, 4, trend=trend, lag_augment=augment)
    lags = 2 + augment
    irf = ours.irf()
    forecast = ours.get_forecast(4, future)
    padded = np.vstack([Y, np.zeros((6, 3))])
    for h in range(1, 5):
        targets, x, terms = core.design(Y, lags, h, trend, exog)
        _, all_x, all_terms = core.design(
            padded, lags, h, trend, X if with_exog else None
        )
        origin = np.hstack([all_x, all_terms])[len(Y) - lags]
        for i in range(3):
            model = sm.OLS(targets[:, i], np.hstack([x, terms]))
            hac = model.fit(
                cov_type="HAC", cov_kwds={"maxlags": h, "use_correction": True}
            )
            fit = model.fit(cov_type="HC1") if augment else hac
            close(ours.horizon_coefs()[h - 1, :, i].ravel(), fit.params[: 3 * lags])
            close(irf.irfs[h, i], fit.params[:3])
            close(irf.stderr()[h, i], fit.bse[:3])
            close(forecast.predicted_mean.iloc[h - 1, i], fit.params @ origin)
            variance = ours.mse(h)[-1, i, i] + origin @ hac.cov_params() @ origin
            close(forecast.se_mean.iloc[h - 1, i] ** 2, variance)


def test_seasonal_dummies_do_not_repeat_in_direct_regressions():
    seasons = pd.get_dummies(pd.Series(Y.index.quarter, Y.index), drop_first=True)
    ours = ShrinkageVAR(Y, seasons).fit_lp(2, 5)
    targets, x, terms = core.design(Y, 2, 5, exog=seasons.astype(float))
    fit = sm.OLS(targets[:, 0], np.hstack([x, terms[:, :4]])).fit(
        cov_type="HAC", cov_kwds={"maxlags": 5, "use_correction": True}
    )
    close(ours.irf().stderr()[5, 0], fit.bse[:3])


@pytest.mark.parametrize(
    "mean",
    [{"gdp": 0.9, "cpi": 0.0, "rate": 0.5}, [[0.5, 0.2, 0], [0, 0.3, 0], [0.1, 0, 0]]],
)
def test_infinite_penalty_is_the_prior_mean(mean):
    matrix = np.diag(list(mean.values())) if isinstance(mean, dict) else np.array(mean)
    model = ShrinkageVAR(Y)
    prior = Prior(mean)
    powers = [np.linalg.matrix_power(matrix, h) for h in range(5)]
    for results in (
        model.fit_shrinkage(2, np.inf, prior=prior),
        model.fit_lfe(2, 4, np.inf, prior=prior),
    ):
        close(results.ma_rep(4), powers)
        assert not results.coefs[1].any()
        assert results.df_effective == pytest.approx(1)


def test_the_summary_has_statsmodels_likelihood_criteria_and_correlations():
    y = frame()
    theirs = VAR(y).fit(2)
    text = ShrinkageVAR(y).fit(2).summary().as_text()
    for value in (theirs.llf, theirs.aic, theirs.bic, theirs.hqic, theirs.fpe):
        assert f"{value:.6g}" in text
    assert f"{theirs.resid_corr[1, 0]:.3f}" in text.split("Correlations")[1]


def test_an_autoregression_can_borrow_the_vars_errors():
    model = ShrinkageVAR(frame())
    close(model.fit_ar(2, cov_type="unshrunk").stderr, model.fit(2).stderr, 0.15)
    assert not np.any(model.fit_ar(2).irf(2).stderr()[:, 0, 1])
    assert model.fit_ar(2, cov_type="lag_robust").irf(2).stderr()[1:].all()
