"""Delta-method errors against numerical derivatives and dense covariances."""

import numpy as np
import pytest
from numpy.linalg import cholesky, inv
from scipy import stats
from statsmodels.stats.sandwich_covariance import S_hac_simple

from statsmodels_varshrink import ShrinkageVAR
from tests.reference import core
from tests.support import close, exog_for, frame

Y = frame()
MODEL = ShrinkageVAR(Y)
MATRIX = np.array([[1.0, 0.0], [0.5, 1.0], [-0.2, 0.4]])


def reordered(sigma):
    order = np.eye(3)[[2, 0, 1]]
    return order.T @ cholesky(order @ sigma @ order.T) @ order


SHOCKS = {
    "cholesky": ({}, cholesky),
    "order": ({"var_order": ["rate", "gdp", "cpi"]}, reordered),
    "unit": (
        {"var_order": [2, 0, 1], "unit": True},
        lambda s: reordered(s) / np.diag(reordered(s)),
    ),
    "generalized": ({"generalized": True}, lambda s: s / np.sqrt(np.diag(s))),
    "generalized_unit": ({"generalized": True, "unit": True}, lambda s: s / np.diag(s)),
    "given": ({"impact": MATRIX}, lambda s: MATRIX),
}
FITS = {
    "shrunk": MODEL.fit_shrinkage(2, 0.2),
    "robust": MODEL.fit_shrinkage(2, 0.2, cov_type="robust"),
    "by_equation": MODEL.fit_minnesota(2, 0.2, cross=0.3),
}


def sigma_covariance(results):
    if results.cov_type != "robust":
        return 2 * np.kron(results.sigma_u, results.sigma_u) / results.nobs
    errors = MODEL.fit(2).resid.to_numpy()
    products = np.array([np.outer(e, e).ravel() for e in errors])
    return np.cov(products.T, ddof=0) * len(errors) / (len(errors) - 7) ** 2


@pytest.mark.parametrize("results", FITS.values(), ids=FITS)
@pytest.mark.parametrize(("options", "impact"), SHOCKS.values(), ids=SHOCKS)
def test_every_kind_of_shock(results, options, impact):
    params = results.params.to_numpy()
    sigma = results.sigma_u.to_numpy()

    def responses(params, sigma):
        ma = np.array([core.ma(params[1:].T, h) for h in range(5)])
        total = inv(np.eye(3) - params[1:4].T - params[4:].T)
        return (
            np.concatenate([ma, ma.cumsum(axis=0), [total]])
            @ impact((sigma + sigma.T) / 2)
        ).mT

    on_params = core.jacobian(lambda p: responses(p, sigma), params)
    on_sigma = core.jacobian(lambda s: responses(params, s), sigma)
    covariance = on_params @ results.cov_params().to_numpy() @ on_params.T
    covariance += on_sigma @ sigma_covariance(results) @ on_sigma.T
    size = len(covariance) // 11
    blocks = np.einsum("hahb->hab", covariance.reshape(11, size, 11, size))
    irf = results.irf(4, **options)
    close(irf.orth_irfs, responses(params, sigma)[:5].mT)
    close(
        [*irf.cov(True), *irf.cum_effect_cov(True), irf.lr_effect_cov(True)],
        blocks,
        1e-7,
    )
    variances = np.diag(covariance).reshape(11, -1, 3).mT
    close(
        np.square(
            [
                *irf.stderr(True),
                *irf.cum_effect_stderr(True),
                irf.lr_effect_stderr(True),
            ]
        ),
        variances,
        1e-7,
    )

    # The joint band of rate's response to the first shock, under that normal law.
    path = covariance[2 : 5 * size : size, 2 : 5 * size : size]
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(5), path, 100_000)
    half = (irf.conf_int(0.1, orth=True, simultaneous=True).upper - irf.orth_irfs)[
        :, 2, 0
    ]
    assert (np.abs(draws) <= half + 1e-7).all(axis=1).mean() == pytest.approx(
        0.9, abs=0.007
    )


def test_robust_coefficients_are_whites():
    targets, x, terms = core.design(Y, 2, trend="ct")
    z = np.hstack([terms, x])
    errors = targets - z @ core.ols(z, targets).T
    scores = np.array([np.kron(inv(z.T @ z) @ row, e) for row, e in zip(z, errors)])
    ours = MODEL.fit(2, trend="ct", cov_type="robust")
    close(ours.cov_params(), scores.T @ scores * len(z) / (len(z) - 8))


@pytest.mark.parametrize("cov_type", ["unshrunk", "robust", "sandwich", "posterior"])
def test_forecast_errors_include_estimation(cov_type):
    exog = exog_for(Y, 4)
    results = ShrinkageVAR(Y, exog).fit_shrinkage(2, 0.1, trend="ct", cov_type=cov_type)

    def forecasts(params):
        rows = list(Y.to_numpy())
        for t in range(120, 124):
            rows.append(
                np.concatenate([[1, t + 1], exog.iloc[t], rows[-1], rows[-2]]) @ params
            )
        return np.array(rows[-4:])

    d = core.jacobian(forecasts, results.params).reshape(4, 3, -1)
    # Least squares' errors are for bands. A shrunk forecast takes its own.
    own = results.model.fit_shrinkage(2, 0.1, trend="ct", cov_type="posterior")
    covariance = (results if cov_type == "sandwich" else own).cov_params().to_numpy()
    expected = results.mse(4) + d @ covariance @ d.mT
    close(results.forecast_cov(4, "auto", exog), expected, 1e-7)
    forecast = results.get_forecast(4, exog)
    close(forecast.se_mean**2, np.diagonal(expected, axis1=1, axis2=2), 1e-7)
    close(results.forecast_interval(Y, 4, 0.1, exog)[1:], forecast.conf_int(0.1))
    close(
        forecast.summary_frame(0.1)["upper"],
        (forecast.predicted_mean + stats.norm.isf(0.05) * forecast.se_mean).stack(),
    )


@pytest.mark.parametrize("penalty", [0.0, 0.5])
def test_direct_cumulative_errors_stack_the_scores(penalty):
    results = MODEL.fit_lp(2, 3, penalty, cov_type="sandwich", hac_lags=2)
    precision = penalty * np.diag(np.kron([1, 4], core.ar_moments(Y, 2)[1]))
    scores = np.zeros((4, 118, 3, 3))
    posterior = []
    for h in (1, 2, 3):
        targets, x, _ = core.partialled(Y, 2, h)
        q = inv(x.T @ x + len(x) * precision)
        errors = targets - x @ core.slopes_of(results.horizon_coefs()[h - 1]).T
        spare = len(x) - 1 - np.trace(q @ x.T @ x)
        scores[h, : len(x)] = (
            errors[:, :, None] * (x @ q)[:, None, :3] * np.sqrt(len(x) / spare)
        )
        posterior.append(np.outer((errors**2).sum(axis=0) / spare, np.diag(q)[:3]))
    irf = results.irf()
    impact = cholesky(results.sigma_u)
    close(
        irf.cum_effect_cov(),
        [S_hac_simple(s.mT.reshape(118, 9), 2) for s in scores.cumsum(axis=0)],
    )
    d = core.jacobian(lambda s: irf.irfs @ cholesky((s + s.T) / 2), results.sigma_u)
    from_sigma = np.diag(d @ sigma_covariance(results) @ d.T).reshape(4, 3, 3)
    from_slopes = [
        np.diag(S_hac_simple((s @ impact).reshape(118, 9), 2)).reshape(3, 3)
        for s in scores
    ]
    close(irf.stderr(True) ** 2, from_sigma + from_slopes, 1e-7)
    close(
        MODEL.fit_lp(2, 3, penalty, cov_type="posterior").irf().stderr()[1:] ** 2,
        posterior,
    )

    path = S_hac_simple(scores[1:, :, 0, 1].T, 2)
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(3), path, 100_000)
    half = (irf.conf_int(0.1, simultaneous=True).upper - irf.irfs)[1:, 0, 1]
    assert (np.abs(draws) <= half).all(axis=1).mean() == pytest.approx(0.9, abs=0.007)


def test_selected_fits_take_the_benchmarks_errors():
    both = MODEL.select_irf(5, 3)
    iterated = MODEL.select_irf(5, 3, estimators="mle")
    close(both.irf().stderr(True), MODEL.fit_lp(3, 5).irf().stderr(True))
    close(iterated.irf().stderr(True), MODEL.fit(3).irf(5).stderr(True))
    close(np.mean(both.irf().conf_int(orth=True), axis=0), both.irf().orth_irfs)


@pytest.mark.parametrize("cov_type", ["unshrunk", "sandwich"])
def test_errors_do_not_depend_on_how_many_horizons_are_asked(cov_type):
    """Few horizons and many take different routes."""
    results = ShrinkageVAR(frame()).fit_minnesota(4, 0.3, cross=0.5, cov_type=cov_type)
    close(results.irf(60).stderr(True)[:4], results.irf(3).stderr(True))
