"""Numbers that were once wrong where two features met, each with its right value."""

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.random import default_rng as rng
from scipy.signal import lfilter
from statsmodels.tsa.api import ARIMA
from statsmodels.tsa.statespace.varmax import VARMAX

from statsmodels_varshrink import (
    Custom,
    DataWarning,
    Instrument,
    ShortRun,
    ShrinkageVAR,
    UsageWarning,
)
from statsmodels_varshrink.core.dynamics import has_root_above, largest_root
from statsmodels_varshrink.core.scores import small_sample
from tests.support import close, frame, macro, our_errors_only

U = macro()[["unemp", "infl", "tbilrate"]]


@pytest.mark.parametrize(("root", "first_third"), [(0.5, 1), (0, 1), (0.9, 3)])
def test_the_lag_test_accepts_a_true_var(root, first_third):
    pvalues = []
    for seed in range(30):
        errors = rng(seed).normal(size=(200, 3))
        errors[:66] *= first_third
        fit = ShrinkageVAR(lfilter([1], [1, -root], errors, axis=0)).fit(1)
        pvalues.append(fit.test_lags(repl=30).pvalue)
    assert np.sum(np.less(pvalues, 0.05)) <= 5
    assert 0.25 < np.median(pvalues) < 0.75


def test_the_lag_test_names_a_series_that_repeats_a_lag():
    y = frame(200)
    y["rate"] = y["gdp"].shift(3, fill_value=0)
    with pytest.raises(ValueError, match="'gdp', 'rate' are an exact function of lags"):
        ShrinkageVAR(y).fit(2).test_lags()


def test_lags_and_likelihood_count_only_observed_cells():
    y = pd.Series(lfilter([1], [1, -0.5], rng(0).normal(size=3000)), name="y")
    y.iloc[3:-3:6] = nan
    model = ShrinkageVAR(y, missing="impute")
    assert model.fit(6, ic="bic").k_ar == 1
    results = model.fit(1)
    exact = ARIMA(y, order=(1, 0, 0)).fit()
    assert results.llf == pytest.approx(exact.llf_obs[1:].sum(), abs=0.01)
    close(results.sigma_u_mle, results.sigma_u, 2e-3)
    assert results.test_normality().pvalue > 0.01
    assert results.test_whiteness().pvalue > 0.01


def test_the_likelihood_with_gaps_is_the_kalman_filters():
    y = frame(80).mask(rng(0).random((80, 3)) < 0.1)
    y.iloc[[0, 1, -1]] = frame(80).iloc[[0, 1, -1]]
    results = ShrinkageVAR(y[:70].fillna({"gdp": 0}), missing="impute").fit(2)
    results = results.append(y[70:])
    factor = np.linalg.cholesky(results.sigma_u_mle)[np.tril_indices(3)]
    params = np.r_[results.intercept, np.hstack(results.coefs).ravel(), factor]
    data = pd.concat([y[:70].fillna({"gdp": 0}), y[70:]]).to_numpy()
    close(results.llf, VARMAX(data, order=(2, 0)).loglikeobs(params)[2:].sum(), 1e-7)


def test_overidentification_is_tested_on_least_squares():
    errors = rng(0).normal(size=(500, 3))
    y = errors.copy()
    y[1:, :2] += errors[:-1, [2]]
    model = ShrinkageVAR(y)
    for fit in (
        model.fit(1),
        model.fit_shrinkage(1, 1.0),
        model.fit_minnesota(1, 0.05),
    ):
        test = fit.identify(ShortRun(B=np.diag([nan] * 3))).test_overidentification()
        assert test.pvalue == pytest.approx(0.92, abs=0.01)


def test_small_sample_factors_against_dense_matrices():
    loadings = rng(0).normal(size=40)
    basis = np.linalg.qr(np.c_[loadings, rng(1).normal(size=(40, 5))])[0]
    weights = (1 - np.abs(np.subtract.outer(range(40), range(40))) / 5).clip(0)
    rest = np.eye(40) - basis @ basis.T
    form = rest @ (weights * np.outer(loadings, loadings)) @ rest
    literal = form.trace() / (loadings @ loadings), form.trace() ** 2 / np.sum(form**2)
    close(small_sample(loadings, basis, 4), literal)


@pytest.mark.parametrize("method", ["delta", "bootstrap"])
def test_multipliers_that_the_rows_do_not_reveal_have_infinite_errors(method):
    exog = pd.DataFrame(
        {"last": U.index == "2009Q3", "never": 0.0}, U.index, dtype=float
    )
    exog["oil"] = rng(0).normal(size=len(U))
    with pytest.warns(DataWarning):
        results = ShrinkageVAR(U, exog, exog_lags=2).fit(2)
    with pytest.warns(DataWarning, match=r"effects of exog \['last', 'never'\]"):
        multipliers = results.dynamic_multipliers(3)
    lower, upper = multipliers.conf_int(method=method, repl=10, rng=0)
    unknown = [[False, True, False]] + [[True, True, False]] * 3
    assert (np.isinf(upper - lower) == np.array(unknown)[:, None]).all()
    close(multipliers.stderr()[0, :, 0], results.stderr.loc["last"])


@pytest.mark.parametrize(
    "func",
    [
        lambda s, c: np.linalg.cholesky(s)[:, 0].round(4),
        lambda s, c: np.linalg.cholesky(s)[:, 0] * np.sign(np.sin(1e9 * s[0, 0])),
        lambda s, c: np.linalg.cholesky(s)[:, 0] * (1 + c.sum().round(3)),
    ],
)
def test_a_custom_function_that_is_not_smooth_warns(func):
    irf = ShrinkageVAR(U).fit(2).identify(Custom(func, "a")).irf(0)
    with pytest.warns(UsageWarning, match="not smooth.*method='bootstrap'"):
        irf.stderr()


def test_zeros_on_lags_give_the_same_errors_in_tiny_units():
    zeros = {"infl": ["unemp"], "tbilrate": [("infl", 2)]}
    usual, tiny = (ShrinkageVAR(U * x, exclude=zeros).fit(2) for x in (1, 1e-12))
    close(tiny.irf(4).stderr(), usual.irf(4).stderr())


@pytest.mark.filterwarnings("ignore:The estimate is explosive")
@pytest.mark.parametrize("seed", range(8))
def test_an_exog_that_nearly_equals_the_series_sum_is_refused_or_has_bands(seed):
    exog = U.sum(axis=1).rename("x") + 1e-8 * rng(seed).normal(size=len(U))
    with our_errors_only():
        results = ShrinkageVAR(U, exog, exog_lags=2).fit(2)
        assert np.isfinite(results.dynamic_multipliers(3).conf_int()).all()


def test_a_list_of_series_as_instruments_gets_the_cure():
    with pytest.raises(ValueError, match=r"pd.concat"):
        ShrinkageVAR(U).fit(1).identify(
            Instrument([U.infl, U.unemp], ["infl", "unemp"])
        )


@pytest.mark.parametrize(
    ("call", "names"),
    [
        (
            lambda m: m.fit_shrinkage(2, 0.1, impact="nonsense", loss_weights="junk"),
            "loss_weights, impact",
        ),
        (lambda m: m.fit_shrinkage(2, "pc", cv=3), "cv"),
        (lambda m: m.fit_shrinkage(2, "pc", impact="infl"), "impact"),
        (lambda m: m.fit_shrinkage(2, "mdd", horizon=4), "horizon"),
        (lambda m: m.fit_lp(2, 4, impact="infl"), "impact"),
        (lambda m: m.fit_lp(2, 4, 0.1, hac_lags=2, cov_type="posterior"), "hac_lags"),
        (lambda m: m.fit_lfe(2, 4, 0.1, penalties=[1, 2]), "penalties"),
        (lambda m: m.fit_ridge(2, 0.1, cv=3), "cv"),
        (lambda m: m.fit_minnesota(2, "mdd", cv=3), "cv"),
        (lambda m: m.fit_hierarchical(2, sampler="independence"), "sampler"),
        (lambda m: m.fit_average(2, per_observation=True), "per_observation"),
        (lambda m: m.fit_focused(2, bias_correction=True), "bias_correction"),
        (
            lambda m: m.local_projections(
                "infl", 2, 4, hac_lags=2, cov_type="homoskedastic"
            ),
            "hac_lags",
        ),
    ],
)
def test_an_argument_that_does_nothing_warns(call, names):
    with pytest.warns(UsageWarning, match=f"^{names} ha(s|ve) no effect"):
        call(ShrinkageVAR(U))


def test_a_frame_says_which_band_it_holds():
    results = ShrinkageVAR(U).fit_hierarchical(1, draws=20, sampler="mode", rng=0)
    frame = results.irf(1).summary_frame()
    assert frame.attrs["method"] == "delta"
    assert "method='posterior'" in repr(frame)
    assert "posterior draws" in " ".join(str(results.irf(1).table()).split())
    assert results.irf(1).summary_frame(method="posterior").attrs == {
        "method": "posterior"
    }
    assert (
        results.fevd(2).summary_frame(repl=3, retune=False).attrs["method"]
        == "bootstrap"
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_quick_check_of_roots_agrees_with_the_eigenvalues(seed):
    slopes = np.eye(3, 90) * 0.8 + rng(seed).normal(size=(3, 90)) * 0.02
    root = largest_root(slopes)
    for gap in (-0.05, -0.005, -1e-5, 1e-5, 0.005, 0.05):
        assert has_root_above(slopes, root + gap) == (gap < 0)


@pytest.mark.parametrize("target", ["forecast", "irf"])
def test_a_series_that_moves_only_in_its_last_row_is_refused_by_name(target):
    y = U.assign(infl=1.0 * (U.index == U.index[-1]))
    with pytest.raises(ValueError, match="'infl' are an exact function"):
        ShrinkageVAR(y).fit_auto(4, target=target)


def test_conditions_may_be_a_polars_frame():
    polars = pytest.importorskip("polars")
    results = ShrinkageVAR(U).fit(2)
    given = {"infl": [2.0, 3.0]}
    first, second = (
        results.get_forecast(4, conditions=c) for c in (given, polars.DataFrame(given))
    )
    close(second.predicted_mean, first.predicted_mean)
