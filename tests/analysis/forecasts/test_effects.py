"""A scenario less its baseline, and the error in estimating that."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from statsmodels_varshrink import (
    Around,
    Between,
    Recursive,
    ShrinkageVAR,
    Signs,
    UsageWarning,
)
from tests.support import close, frame, sim

Y = frame()
OLS = ShrinkageVAR(Y).fit(2)
HELD = {"rate": [2.0, 3.0]}


def literal(coefs, sigma, gaps, shocks):
    """A VAR(1)'s effect over three steps, when the last series is moved in the first two."""
    slopes = coefs[1:].T
    impact = np.linalg.cholesky(sigma)[:, shocks]
    loadings = np.block(
        [
            [
                np.linalg.matrix_power(slopes, abs(h - j)) @ impact * (h >= j)
                for j in range(3)
            ]
            for h in range(3)
        ]
    )
    return (loadings @ np.linalg.pinv(loadings[[2, 5]]) @ gaps).reshape(3, 3)


@pytest.mark.parametrize("shocks", [[0, 1, 2], [1]])
def test_errors_are_those_of_the_effect_over_draws_of_the_estimates(shocks):
    y = sim(20_000, pd.RangeIndex(20_000))
    fit = ShrinkageVAR(y).fit(1)
    values = np.array([2.0, -1.0])
    scenario = fit.identify(Recursive()).get_forecast(
        3, conditions={"c": values}, shocks=shocks if len(shocks) == 1 else None
    )
    effect = scenario.effect(repl=4000)
    params = fit.params.to_numpy()
    sigma = fit.sigma_u.to_numpy()
    gaps = values - fit.get_forecast(2).predicted_mean["c"].to_numpy()
    close(effect.predicted_mean, literal(params, sigma, gaps, shocks))
    rng = np.random.default_rng(0)
    coefs = rng.multivariate_normal(params.ravel(), fit.cov_params(), 1500)
    sigmas = stats.wishart.rvs(len(y), sigma / len(y), 1500, rng)
    drawn = [literal(b.reshape(4, 3), s, gaps, shocks) for b, s in zip(coefs, sigmas)]
    np.testing.assert_allclose(effect.se_mean, np.std(drawn, axis=0), 0.07, 1e-12)


def test_one_shock_for_one_period_has_the_band_of_its_response():
    shocks = ShrinkageVAR(Y).fit(2, cov_type="robust").identify(Recursive())
    moved = shocks.get_forecast(1).predicted_mean["cpi"] + 1
    scenario = shocks.get_forecast(5, conditions={"cpi": moved}, shocks="cpi")
    effect = scenario.effect(repl=4000)
    irf = shocks.irf(4, size=1)
    close(effect.predicted_mean, irf.orth_irfs[..., 1])
    np.testing.assert_allclose(effect.se_mean, irf.stderr()[..., 1], 0.05, 1e-12)


def test_under_signs_each_draw_has_its_own_effect():
    signs = Signs({"demand": {"gdp": "+", "cpi": "+"}}, draws=100, rng=0)
    shocks = ShrinkageVAR(Y).fit_hierarchical(1).identify(signs)
    moved = shocks.get_forecast(1).predicted_mean["gdp"] + 1
    scenario = shocks.get_forecast(3, conditions={"gdp": moved}, shocks="demand")
    band = shocks.irf(2, size=1).conf_int(0.2)
    close(scenario.effect().conf_int(0.2), np.array(band)[..., 0])


def test_growth_rates_and_functions_come_before_or_after():
    scenario = OLS.get_forecast(4, conditions=HELD)
    after = scenario.effect(repl=50).diff(2, variables="gdp")
    before = scenario.diff(2, variables="gdp").effect(repl=50)
    close(before.conf_int(), after.conf_int())
    doubled = scenario.transform(lambda y: 2 * y, repl=20).effect(repl=50)
    close(doubled.conf_int(), 2 * np.array(scenario.effect(repl=50).conf_int()))
    assert not after.history.dropna().any(axis=None)


def test_anchors_ranges_and_known_coefficients():
    def effect(conditions, **options):
        return OLS.get_forecast(4, conditions=conditions, **options).effect(repl=4000)

    exact = effect(HELD)
    close(effect({"rate": Around(HELD["rate"])}).conf_int(), exact.conf_int())
    narrow = {"rate": Between([1.99, 2.99], [2.01, 3.01])}
    for same in (narrow, HELD | {"gdp": Between(-99, 99)}):
        np.testing.assert_allclose(effect(same).se_mean, exact.se_mean, 0.1, 1e-3)
    assert not effect(HELD, estimation_error=False).se_mean.any(axis=None)


def test_values_that_are_out_have_no_effect():
    y = Y.copy()
    y.iloc[-1, 0] = np.nan
    fit = ShrinkageVAR(y, missing="impute").fit(2)
    effect = fit.get_forecast(4, conditions=HELD).effect()
    for values in (effect.predicted_mean, effect.se_mean):
        assert (values.iloc[0] != 0).tolist() == [True, False, False]


@pytest.mark.filterwarnings("error")
def test_the_fit_for_forecasts_warns_wherever_an_effect_is_asked_for():
    scenario = ShrinkageVAR(Y).fit_auto(4).get_forecast(conditions=HELD).diff()
    scenario.table()
    for ask in (
        scenario.effect,
        lambda: scenario.baseline,
        lambda: scenario.table(baseline=True),
        lambda: scenario.plot(baseline=True, variables="gdp"),
    ):
        with pytest.warns(
            UsageWarning, match=r"understates.*fit_auto\(4, target='irf'\)"
        ):
            ask()
    ShrinkageVAR(Y).fit_auto(4, target="irf").get_forecast(conditions=HELD).effect()


def test_only_a_scenario_has_an_effect():
    with pytest.raises(ValueError, match="give get_forecast conditions="):
        OLS.get_forecast().effect()
