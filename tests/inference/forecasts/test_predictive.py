"""The predictive distribution: its estimation error, its joint form and its scores."""

import numpy as np
import pytest
from scipy import integrate, stats

from statsmodels_varshrink import Prior, ShrinkageVAR
from statsmodels_varshrink.inference.forecasts.distributions import Sampled, Student
from tests.support import PROCESS, close, every_fit, frame

MODEL = ShrinkageVAR(frame(60))


def estimation(results, steps=4):
    return (results.forecast_cov(steps, "auto") - results.mse(steps)).diagonal(0, 1, 2)


def test_estimation_error_falls_from_least_squares_to_the_intercepts():
    errors = [
        estimation(MODEL.fit_shrinkage(4, p, prior=Prior(0.0)))
        for p in (0, 1e-9, 1, np.inf)
    ]
    close(errors[1], errors[0], 1e-6)
    assert (errors[3] < errors[2]).all()
    assert (errors[2] < errors[1]).all()
    close(errors[3], np.tile(frame(60)[4:].var() / 56, (4, 1)))


def test_a_mix_has_its_members_mean_variance_one_step_on():
    mix = MODEL.fit_average(3, "equal")
    x = mix.endog_lagged
    last = np.append(1, frame(60)[:-4:-1])
    leverage = [
        last[:k] @ np.linalg.solve(x[:, :k].T @ x[:, :k], last[:k]) for k in (4, 7, 10)
    ]
    close(estimation(mix, 1)[0], np.mean(leverage) * np.diag(mix.sigma_u))


def test_a_shrunk_direct_fit_has_its_sandwich():
    default, sandwich = (
        MODEL.fit_lfe(2, 4, 0.5, cov_type=c) for c in (None, "sandwich")
    )
    close(estimation(default), estimation(sandwich))


@every_fit
@pytest.mark.parametrize("volatility", ["constant", "varying"])
def test_the_joint_law_has_the_marginal_variances(fit, volatility):
    results = fit(MODEL, volatility=volatility)
    forecast = results.get_forecast(4)
    close(np.diag(forecast.cov()), np.ravel(forecast.se_mean**2))
    close(results.forecast_cov(4, "auto").diagonal(0, 1, 2), forecast.se_mean**2)
    close(results.get_forecast(2).se_mean, forecast.se_mean[:2])


@pytest.mark.parametrize(
    "fit",
    [
        lambda m: m.fit_ridge(5, 0.3),
        lambda m: m.fit_average(5),
        lambda m: m.fit_auto(3),
    ],
)
@pytest.mark.long
def test_intervals_of_shrunk_fits_cover(fit):
    inside = []
    for seed in range(200):
        y = PROCESS.simulate(83, seed, burn=50)
        lower, upper = fit(ShrinkageVAR(y[:80])).get_forecast(3).conf_int(0.1)
        inside.append((lower < y[80:]) & (y[80:] < upper))
    assert np.mean(inside) == pytest.approx(0.9, abs=0.035)


@pytest.mark.parametrize("dof", [5, np.inf])
def test_crps_is_the_integral_that_defines_it(dof):
    distribution = stats.t(dof, 1, 2 * np.sqrt(1 - 2 / dof))
    below = integrate.quad(lambda x: distribution.cdf(x) ** 2, -np.inf, 2.5)[0]
    above = integrate.quad(lambda x: distribution.sf(x) ** 2, 2.5, np.inf)[0]
    ours = Student(np.array(1.0), np.array(2.0), dof)
    close(ours.crps(2.5), below + above, 1e-7)
    close(ours.limits(0.1), distribution.interval(0.9))
    paths = distribution.ppf((np.arange(20_000) + 0.5) / 20_000)
    close(Sampled(np.array(1.0), paths).crps(2.5), below + above, 1e-4)
