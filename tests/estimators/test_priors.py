"""A prior mean on every lag, in each fit that takes a Prior."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from statsmodels_varshrink import Prior, ShrinkageVAR, load
from statsmodels_varshrink.evaluation import Process
from tests.reference import bayes, core, risk
from tests.support import NAMES, close, frame, saved

Y = frame()
MODEL = ShrinkageVAR(Y)
# Lower triangular, so that gdp can be an exogenous block.
MEAN = np.array(
    [
        [[0.9, 0, 0], [0.3, 0.2, 0], [-0.1, 0.2, 0.8]],
        [[-0.4, 0, 0], [0.1, 0.3, 0], [0.2, -0.2, -0.1]],
    ]
)
PRIOR = Prior(MEAN)
CALLS = {
    "shrinkage": lambda m, **k: m.fit_shrinkage(3, 0.5, **k),
    "pc": lambda m, **k: m.fit_shrinkage(3, **k),
    "cv": lambda m, **k: m.fit_shrinkage(3, "cv", **k),
    "lfe": lambda m, **k: m.fit_lfe(3, 3, "mdd", **k),
    "lp": lambda m, **k: m.fit_lp(2, 3, 0.5, lag_augment=True, **k),
    "select_forecast": lambda m, **k: m.select_forecast(3, 3, **k),
    "select_irf": lambda m, **k: m.select_irf(3, 3, average=True, **k),
    "minnesota": lambda m, **k: m.fit_minnesota(3, "mdd", cross=0.5, **k),
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def psi(results, h):
    return core.slopes_of(results.horizon_coefs(h)[-1])


def test_both_estimators_equal_the_literal_ones():
    close(
        psi(MODEL.fit_shrinkage(3, 0.7, prior=PRIOR), 1),
        risk.shrunk(Y, 3, 3, 1, 0.7, MEAN)[0],
    )
    direct = MODEL.fit_lfe(3, 4, 0.7, prior=PRIOR)
    for h in (1, 2, 4):
        close(psi(direct, h), risk.shrunk(Y, 3, 3, h, 0.7, MEAN)[0])


@pytest.mark.parametrize("lags", [1, 2, 3])
def test_an_infinite_penalty_gives_the_priors_var_by_either_estimator(lags):
    expected = risk.prior_mean(np.ones(3), lags, 4, MEAN) @ np.eye(3 * lags, 9)
    for estimator in ("mle", "lfe"):
        results = MODEL.select_forecast(
            4, 3, lags=[lags], penalties=[np.inf], estimators=estimator, prior=PRIOR
        )
        close(psi(results, 4), expected)


@pytest.mark.parametrize(("method", "name"), [("forecast", "pc"), ("irf", "irfc")])
def test_criteria_equal_the_literal_ones(method, name):
    select = getattr(MODEL, f"select_{method}")
    table = select(3, 3, penalties=[0.05, 2], prior=PRIOR).criteria.query(
        "horizon == 3"
    )
    expected = [
        risk.criteria(Y, 3, row.lags, 3, row.penalty, row.estimator, coefs=MEAN)[name]
        for row in table.itertuples()
    ]
    close(table["value"], expected)


def log_marginal(lags, h, penalty):
    """The density of the targets as a matrix t, less the terms that all candidates share."""
    targets, x, _ = core.partialled(Y, 3, h)
    delta, variances = core.ar_moments(Y, 3)
    x = x[:, : 3 * lags]
    precision = penalty * len(x) * np.kron(np.arange(1, lags + 1) ** 2, variances)
    errors = targets - x @ risk.prior_mean(delta, lags, h, MEAN).T
    rows = np.eye(len(x)) + x / precision @ x.T
    scale = np.diag(variances) + errors.T @ np.linalg.solve(rows, errors)
    determinants = [np.linalg.slogdet(matrix)[1] for matrix in (rows, scale)]
    return -np.dot([3, 5 + len(x)], determinants) / 2


@pytest.mark.parametrize(("estimator", "h"), [("mle", 1), ("lfe", 3)])
def test_the_mdd_compares_orders_whose_prior_means_differ(estimator, h):
    options = {"penalties": [0.1, 3, np.inf], "estimators": estimator, "prior": PRIOR}
    results = MODEL.select_forecast(3, 3, criterion="mdd", **options)
    table = results.criteria.query("horizon == 3")
    found = [log_marginal(row.lags, h, row.penalty) for row in table.itertuples()]
    close(table["value"], 2 * (log_marginal(3, h, np.inf) - np.array(found)))


def test_minnesota_equals_ridge_about_the_mean():
    variances = core.ar_moments(Y, 3)[1]
    by_lag = np.arange(1, 4)[:, None, None] ** 2
    penalty = by_lag * variances / (117 * 0.2**2 * np.where(np.eye(3), 1, 0.5))
    center = np.concatenate([MEAN, np.zeros((1, 3, 3))])
    results = MODEL.fit_minnesota(3, 0.2, cross=0.5, prior=PRIOR)
    close(psi(results, 1), bayes.ridge(Y, 3, penalty, center))
    draws = results.irf(1).conf_int(0.5, method="posterior", repl=4000, rng=0)
    spread = stats.norm.ppf(0.75) * results.irf(1).stderr()[1]
    assert (np.abs(np.mean(draws, axis=0)[1] - results.coefs[0]) < 0.1 * spread).all()


@pytest.mark.parametrize("criterion", ["cv", "mdd", "pc"])
def test_a_mean_at_the_truth_is_shrunk_to_harder_than_its_first_lag(criterion):
    model = ShrinkageVAR(Process(MEAN, np.eye(3)).simulate(400, 0))
    whole, first = (
        model.fit_shrinkage(2, criterion, prior=Prior(mean)) for mean in (MEAN, MEAN[0])
    )
    assert whole.penalty > 10 * first.penalty


@every_call
def test_zeros_on_later_lags_give_the_prior_of_the_first_lag(call):
    padded, first = (
        call(MODEL, prior=Prior(mean)) for mean in ([MEAN[0], 0 * MEAN[0]], MEAN[0])
    )
    close(padded.irf(3).conf_int(orth=True), first.irf(3).conf_int(orth=True), 1e-6)


@every_call
def test_a_saved_result_keeps_its_prior(call):
    results = call(ShrinkageVAR(Y[:-4]), prior=PRIOR)
    copy = load(saved(results))
    options = {"method": "bootstrap", "repl": 3, "rng": 0}
    close(*(each.irf(3).conf_int(**options) for each in (copy, results)))
    close(copy.append(Y[-4:], refit=True).ma_rep(3), call(MODEL, prior=PRIOR).ma_rep(3))
    with pytest.raises(NotImplementedError, match="tied to the columns"):
        copy.reorder(NAMES[::-1])


def test_lags_given_as_frames_go_by_name():
    frames = [pd.DataFrame(lag, NAMES, NAMES).iloc[::-1, [1, 2, 0]] for lag in MEAN]
    close(*(MODEL.fit_shrinkage(2, 1, prior=p).coefs for p in (Prior(frames), PRIOR)))


def test_an_exogenous_block_is_shrunk_as_it_would_be_alone():
    model = ShrinkageVAR(Y, exogenous_block=["gdp"])
    alone = ShrinkageVAR(Y[["gdp"]])
    for fit in (CALLS["shrinkage"], CALLS["lp"]):
        responses = fit(model, prior=PRIOR).ma_rep(3)[:, 0]
        close(
            responses[:, 0], fit(alone, prior=Prior(MEAN[:, :1, :1])).ma_rep(3).ravel()
        )
        assert not responses[:, 1:].any()


def test_gaps_are_filled_by_the_priors_var_when_it_is_all():
    y = Y.copy()
    y.iloc[40, 1] = np.nan
    model = ShrinkageVAR(y, missing="impute")
    close(model.fit_shrinkage(2, np.inf, prior=PRIOR).coefs, MEAN)
    results = model.fit_lfe(2, 3, 0.5, prior=PRIOR)
    whole = MODEL.fit_lfe(2, 3, 0.5, prior=PRIOR)
    first = MODEL.fit_lfe(2, 3, 0.5, prior=Prior(MEAN[0]))
    gaps = [np.linalg.norm(psi(results, 3) - psi(other, 3)) for other in (whole, first)]
    assert gaps[0] < 0.1 * gaps[1]


@every_call
def test_means_that_a_fit_cannot_hold_are_refused(call):
    with pytest.raises(ValueError, match=r"has 4 lags, and this fit has 3.*mean\[:3\]"):
        call(MODEL, prior=Prior([*MEAN, *MEAN]))
    with pytest.raises(ValueError, match="lag 1 of 'gdp' in the equation of 'cpi'"):
        call(ShrinkageVAR(Y, exogenous_block=["cpi"]), prior=PRIOR)


@pytest.mark.parametrize(
    ("mean", "message"),
    [
        (MEAN[:, :2], "Each lag of the prior mean must have one row for each"),
        (MEAN[..., :2], "Each lag of the prior mean must be 3 by 3"),
        (MEAN[None], "Each lag of the prior mean"),
        ([MEAN[0], MEAN[1, :2]], "prior mean must hold numbers"),
        (MEAN * np.nan, "no NaN"),
    ],
)
def test_malformed_means_are_refused(mean, message):
    with pytest.raises(ValueError, match=message):
        MODEL.fit_shrinkage(2, prior=Prior(mean))


def test_the_hierarchical_prior_refuses_whole_lags():
    with pytest.raises(ValueError, match="fit_hierarchical.*Use fit_minnesota"):
        MODEL.fit_hierarchical(2, prior=PRIOR)
