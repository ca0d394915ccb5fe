"""Zeros on lags: the estimates, and everything that follows from them."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from statsmodels_varshrink import (
    Instrument,
    LongRun,
    Prior,
    Recursive,
    ShrinkageVAR,
    Signs,
    UsageWarning,
    load,
)
from tests.support import FITS, NAMES, close, dated, every_fit, frame, saved, structural

Y = frame(140)
BLOCK = ShrinkageVAR(Y, exogenous_block=["gdp", "cpi"])
EXCLUDE = {"gdp": ["rate", ("cpi", 2)], "cpi": [("gdp", 1)]}
GENERAL = ShrinkageVAR(Y, exclude=EXCLUDE)
MASK = np.zeros((2, 3, 3), bool)
MASK[:, 0, 2] = MASK[1, 0, 1] = MASK[0, 1, 0] = True
DIRECT = [
    "lfe",
    "lp",
    "lp_corrected",
    "pooled",
    "select_forecast",
    "select_irf",
    "mcva",
]
pytestmark = pytest.mark.filterwarnings("ignore:This fit_auto was made for forecasts")


def australia():
    data = dated("australia_read2023.csv").drop(columns="proxy").loc["1984":"2019"]
    logged = data.columns.difference(["ffr", "cash"])
    data[logged] = 100 * np.log(data[logged])
    return data


def literal_gls(y, lags, mask):
    """Lütkepohl's (2005) 5.2.3, iterated: params and their covariance."""
    ols = VAR(y).fit(lags)
    x = ols.endog_lagged
    targets = ols.endog[lags:]
    free = ~np.vstack(
        [np.zeros(3, bool), mask.transpose(0, 2, 1).reshape(-1, 3)]
    ).ravel()
    params = np.zeros(free.size)
    sigma = np.eye(3)
    for _ in range(300):
        weight = np.linalg.inv(sigma)
        information = np.kron(x.T @ x, weight)[np.ix_(free, free)]
        params[free] = np.linalg.solve(
            information, (x.T @ targets @ weight).ravel()[free]
        )
        errors = targets - x @ params.reshape(-1, 3)
        sigma = errors.T @ errors / len(x)
    covariance = np.zeros((free.size, free.size))
    covariance[np.ix_(free, free)] = np.linalg.inv(information)
    return params.reshape(-1, 3), covariance


def test_the_canadian_figures():
    data = dated("canada.csv")[["prod", "rw", "e", "U"]]
    results = ShrinkageVAR(data, exogenous_block=["prod", "rw"]).fit(2)
    expected = {
        "prod": [14.086066, 1.245505, -0.056893, 0, 0, -0.288666, 0.065256, 0, 0],
        "U": [156.263025, -0.084164, 0.029328, -0.562110, 0.630038]
        + [0.063027, 0.034592, 0.380637, -0.089285],
    }
    for name, params in expected.items():
        np.testing.assert_allclose(results.params[name], params, atol=1e-6, rtol=1e-7)
    test = results.test_restrictions()
    assert (round(test.test_statistic, 6), test.df) == (33.062342, 8)
    assert "likelihood ratio of 33.06" in " ".join(str(results).split())


def test_the_australian_figures():
    results = ShrinkageVAR(australia(), exogenous_block=["usgdp", "ffr", "tot"]).fit(4)
    test = results.test_restrictions()
    assert (round(test.test_statistic, 3), test.df) == (106.376, 48)
    responses = results.irf(8, size=1).orth_irfs
    assert responses[[4, 8], 3, 5].round(4).tolist() == [-0.3021, -0.4795]
    assert (
        results.fevd(20, np.linalg.cholesky(results.sigma_u_mle))
        .decomp[4, 19, :3]
        .sum()
        .round(4)
        == 0.4829
    )


def test_general_zeros_are_iterated_gls():
    results = GENERAL.fit(2)
    params, covariance = literal_gls(Y, 2, MASK)
    close(results.params, params)
    # The two differ by their degrees of freedom alone.
    ratios = results.bse.to_numpy().ravel()[params.ravel() != 0] ** 2
    ratios /= covariance.diagonal()[params.ravel() != 0]
    assert (ratios > 138 / 135).all() and (ratios < 138 / 130.9).all()
    ratio = 2 * (ShrinkageVAR(Y).fit(2).llf - results.llf)
    assert results.test_restrictions().test_statistic == pytest.approx(ratio)
    assert results.df_effective == pytest.approx(7 - 4 / 3)


def test_two_spellings_of_a_block():
    spelt = ShrinkageVAR(Y, exclude={"gdp": [("rate", [1, 2])], "cpi": "rate"}).fit(2)
    close(spelt.irf(4).conf_int(orth=True), BLOCK.fit(2).irf(4).conf_int(orth=True))
    mask = np.zeros((2, 3, 3), bool)
    mask[:, :2, 2] = True
    close(spelt.params, literal_gls(Y, 2, mask)[0])


@pytest.mark.parametrize(
    "fit",
    [
        lambda m: m.fit(2),
        lambda m: m.fit(2, bias_correction=True),
        lambda m: m.fit_shrinkage(2, 0.3),
        lambda m: m.fit_ridge(2, 0.2),
        lambda m: m.fit_minnesota(2, 0.2, cross=0.3),
        lambda m: m.fit_lp(2, 4),
        lambda m: m.fit_lp(2, 4, bias_correction=True),
        lambda m: m.fit_lp(2, 4, 0.5),
        lambda m: m.fit_hierarchical(
            2,
            prior=Prior(mean=1),
            hyper={"tightness": 0.2, "sum_of_coefficients": 1, "single_unit_root": 1},
        ),
    ],
)
def test_the_block_is_fitted_as_it_would_be_alone(fit):
    whole = fit(BLOCK)
    alone = fit(ShrinkageVAR(Y[["gdp", "cpi"]]))
    close(whole.ma_rep(4)[:, :2, :2], alone.ma_rep(4), 1e-7)
    close(
        whole.get_forecast(4).predicted_mean.iloc[:, :2],
        alone.get_forecast(4).predicted_mean,
        1e-7,
    )


def test_and_has_the_errors_that_it_would_have():
    whole = BLOCK.fit(2)
    alone = VAR(Y[["gdp", "cpi"]]).fit(2)
    close(whole.bse.loc[alone.bse.index, alone.names], alone.bse)
    close(whole.irf(4).stderr()[:, :2, :2], alone.irf(4).stderr())
    close(whole.sigma_u.iloc[:2, :2], alone.sigma_u)


@pytest.mark.parametrize("model", [BLOCK, GENERAL])
@pytest.mark.parametrize(
    "fit",
    [
        lambda m: m.fit_ridge(2, 1e-12, gls=True),
        lambda m: m.fit_shrinkage(2, 1e-12),
    ],
)
def test_a_vanishing_penalty_is_gls_at_the_unrestricted_sigma(model, fit):
    ols = VAR(Y).fit(2)
    params = ols.params.to_numpy().ravel()
    covariance = ols.cov_params().to_numpy()
    zero = (model.fit(2).params == 0).to_numpy().ravel()
    params = params - covariance[:, zero] @ np.linalg.solve(
        covariance[zero][:, zero], params[zero]
    )
    close(fit(model).params, params.reshape(-1, 3), 1e-7)


@every_fit
def test_the_block_ignores_domestic_shocks_in_every_band(fit):
    results = load(saved(fit(BLOCK)))
    irf = results.irf(3)
    bands = [{}, {"simultaneous": True}, {"method": "bootstrap", "repl": 6, "rng": 0}]
    if results.cov_type == "posterior":
        bands.append({"method": "posterior", "repl": 20, "rng": 0})
    if fit is FITS["lp_corrected"]:
        bands.append(bands[2] | {"interval": "studentized"})
    for orth in (False, True):
        for options in bands:
            limits = np.array(irf.conf_int(orth=orth, cumulative=["gdp"], **options))
            assert not limits[..., :2, 2].any()
            assert (np.diff(limits[:, 1:, 2], axis=0) > 0).all()
    assert not results.fevd(4).decomp[:2, :, 2].any()
    assert not results.bse.filter(like="rate", axis=0).iloc[:, :2].any(axis=None)
    history = results.identify(Recursive()).historical_decomposition()
    assert not history["cpi"]["rate"].any()
    domestic = {"rate": {"gdp": (0, 0), "cpi": (0, 0), "rate": "+"}}
    signs = results.identify(Signs(domestic, draws=30, rng=0)).irf(3)
    assert not np.array(signs.conf_int())[..., :2, 0].any()
    assert np.isfinite([results.pc(2), results.irfc(2)]).all()
    assert "Exogenous block" in str(results)


@pytest.mark.parametrize("cov_type", ["robust", "sandwich", "posterior", "lag_robust"])
@pytest.mark.parametrize(
    "name", ["ols", "corrected", "ridge", "gls", "minnesota", "lfe"]
)
def test_and_under_every_kind_of_error(name, cov_type):
    results = FITS[name](BLOCK, cov_type=cov_type)
    for irf in (results.irf(3), results.identify(Recursive()).irf(3)):
        stderr = irf.stderr(True)
        assert not stderr[:, :2, 2].any()
        assert stderr[1:, 2].all()


@pytest.mark.parametrize("name", FITS)
def test_every_fit_holds_other_zeros_or_refuses(name):
    if name in DIRECT:
        with pytest.raises(ValueError, match="cannot hold the zeros.*fit_minnesota"):
            FITS[name](GENERAL)
        return
    results = FITS[name](GENERAL)
    assert not results.coefs[:2][MASK].any()
    assert results.coefs[0].diagonal().all()
    assert (
        not results.bse.to_numpy()[1:7].reshape(2, 3, 3).transpose(0, 2, 1)[MASK].any()
    )
    band = results.irf(1).conf_int(method="bootstrap", repl=4, rng=0)
    assert not np.array(band)[:, 1][:, MASK[0]].any()


@pytest.mark.parametrize("model", [BLOCK, GENERAL])
def test_posterior_draws_hold_them_and_agree_with_the_closed_form(model):
    results = model.fit_hierarchical(2, draws=3000, sampler="mode", rng=0)
    draws = results.draws["params"]
    zero = (results.params == 0).to_numpy()
    assert zero.sum() == 4
    assert not draws[:, zero].any()
    gaps = (draws.mean(axis=0) - results.params.to_numpy())[~zero] / draws.std(axis=0)[
        ~zero
    ]
    assert np.abs(gaps).max() < 0.1
    close(draws.std(axis=0), results.bse, 0.05)
    assert not model.fit_hierarchical(2, draws=30, rng=0).draws["params"][:, zero].any()


def test_standard_errors_match_the_spread_of_the_estimates():
    """The bootstrap knows nothing of the formulas."""
    y, _, z = structural(1500)
    for model in ({"exogenous_block": "gdp"}, {"exclude": EXCLUDE}):
        truth = ShrinkageVAR(y, **model).fit(2)
        for cov_type in ("unshrunk", "robust"):
            results = ShrinkageVAR(y, **model).fit(2, cov_type=cov_type)
            drawn = truth.irf(2).summary_frame(method="bootstrap", repl=400, rng=0)
            found = results.irf(2).summary_frame()
            np.testing.assert_allclose(found["stderr"], drawn["stderr"], rtol=0.2)
        irf = truth.identify(Instrument(z, "gdp")).irf(2)
        drawn = irf.summary_frame(method="bootstrap", repl=400, rng=0)
        np.testing.assert_allclose(
            irf.summary_frame()["stderr"], drawn["stderr"], rtol=0.2
        )


def test_criteria_count_the_zeros():
    orders = BLOCK.select_order(3)
    for lags in (1, 2, 3):
        model = ShrinkageVAR(Y[3 - lags :], exogenous_block=["gdp", "cpi"])
        assert orders.ics["aic"][lags] == pytest.approx(model.fit(lags).aic)
    # At one step PC is Mallows' criterion: the fit, plus twice the free slopes.
    results = BLOCK.fit(2)
    fit = np.sum(
        results.resid.to_numpy()
        @ np.linalg.inv(results.sigma_u)
        * results.resid.to_numpy()
    )
    assert results.pc(1)[1] == pytest.approx(fit + 2 * 14)
    close(BLOCK.fit_average(3).weights.iloc[0], results.mmma_weights(3))
    assert "without the zeros" in results.fic().name


def test_appended_rows_and_granger_tests():
    old = ShrinkageVAR(Y[:-8], exogenous_block=["gdp", "cpi"]).fit(2)
    close(old.append(Y[-8:], refit=True).params, BLOCK.fit(2).params)
    close(old.append(Y[-8:]).params, old.params)
    assert old.test_causality("gdp").df[0] == 2
    with pytest.raises(ValueError, match="test_restrictions"):
        old.test_causality("gdp", "rate")


def test_a_domestic_shock_that_moves_the_block_is_warned_of():
    y, _, z = structural()
    results = ShrinkageVAR(y, exogenous_block="cpi").fit(1)
    for ask in (
        results.irf,
        results.fevd,
        lambda: results.irf(generalized=True),
        lambda: results.irf(impact=[1, 0.1, 0]),
        lambda: results.identify(Instrument(z, "gdp")),
        lambda: results.identify(Signs({"s": {"rate": "+"}}, draws=20, rng=0)),
    ):
        with pytest.warns(UsageWarning, match="move the exogenous block"):
            ask()
    order = ["cpi", "gdp", "rate"]
    for scheme in (Recursive(order), LongRun(order)):
        irf = results.identify(scheme).irf(3)
        for band in (irf.conf_int(), irf.conf_int(method="bootstrap", repl=5, rng=0)):
            assert not np.array(band)[..., 1, [0, 2]].any()


def test_projections_give_the_block_its_own_lags():
    y, _, z = structural()
    model = ShrinkageVAR(y, exogenous_block=["gdp", "cpi"])
    for options in ({}, {"smooth": "cv"}, {"bias_correction": True}):
        whole, alone, free = (
            m.local_projections(z, 2, 6, **options)
            for m in (model, ShrinkageVAR(y[["gdp", "cpi"]]), ShrinkageVAR(y))
        )
        whole = load(saved(whole))
        close(np.array(whole.conf_int())[:, :, :2], alone.conf_int())
        close(whole.irfs[:, 2], free.irfs[:, 2])
    sets = (
        np.array(
            m.local_projections("gdp", 2, 3, instrument=z).conf_int(method="weak_iv")
        )
        for m in (model, ShrinkageVAR(y[["gdp", "cpi"]]))
    )
    close(next(sets)[:, :, :2], next(sets))
    domestic = model.local_projections("rate", 2, 4, controls=["gdp", "cpi"])
    for band in (
        domestic.conf_int(),
        domestic.conf_int(method="bootstrap", repl=5, rng=0),
    ):
        assert not np.array(band)[:, :, :2].any()
    with pytest.warns(UsageWarning, match=r"controls=\['cpi'\]"):
        model.local_projections("rate", 2, 4, controls="gdp")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exogenous_block": ["oil"]}, "exogenous_block: unknown name 'oil'"),
        ({"exogenous_block": []}, "exogenous_block is empty"),
        ({"exogenous_block": NAMES}, "every series"),
        ({"exclude": ["gdp"]}, "must map each equation"),
        ({"exclude": {"oil": "all"}}, "unknown name 'oil'"),
        ({"exclude": {"gdp": [("oil", 1)]}}, "unknown name 'oil'"),
        ({"exclude": {"gdp": [("cpi", 0)]}}, "A lag in exclude"),
        ({"exclude": {"gdp": ["all", "cpi"]}}, "stands alone"),
        ({"exclude": {"gdp": [("cpi", 3)]}}, "lag 3, and this fit has 2"),
        ({"exclude": dict.fromkeys(NAMES, "all")}, "no lag in any equation"),
        ({"exog_lags": 1}, "exog_lags needs exog"),
        (
            {"exog": pd.Series(np.arange(140.0) % 7, Y.index), "exog_lags": -1},
            "exog_lags",
        ),
    ],
)
def test_bad_zeros(options, message):
    with pytest.raises(ValueError, match=message):
        ShrinkageVAR(Y, **options).fit(2)


def test_zeros_that_contradict_a_fit_or_are_absent():
    with pytest.raises(ValueError, match="contradict"):
        ShrinkageVAR(Y, exclude={"gdp": "all"}).fit_random_walk()
    with pytest.raises(ValueError, match="needs zeros on lags"):
        ShrinkageVAR(Y).fit(2).test_restrictions()


def test_they_follow_the_columns():
    results = GENERAL.fit(2)
    close(results.reorder(NAMES[::-1]).coefs[:, ::-1, ::-1], results.coefs)
