"""Conditional forecasts, against the Kalman smoother and against simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from statsmodels_varshrink import Instrument, Recursive, ShrinkageVAR, Signs
from statsmodels_varshrink.inference.forecasts import distributions, filtered
from tests.reference import kalman
from tests.support import FITS, IMPACT, close, frame, structural

Y = frame()
MODEL = ShrinkageVAR(Y)
FIT = MODEL.fit(2)
DATES = FIT.get_forecast(4).predicted_mean.index
TABLE = pd.DataFrame(
    {"gdp": [np.nan, np.nan, 2.0, np.nan], "rate": [1.0, 1.5, np.nan, np.nan]}, DATES
)
ALL = FITS | {
    "draws": lambda m, **k: m.fit_hierarchical(2, draws=400, rng=0, sampler="mode", **k)
}
each_fit = pytest.mark.parametrize("fit", ALL.values(), ids=ALL)


@pytest.mark.parametrize("results", [FIT, MODEL.fit_hierarchical(3), MODEL.fit_ar(2)])
def test_with_known_coefficients_it_is_the_kalman_smoother(results):
    scenario = results.get_forecast(4, conditions=TABLE, estimation_error=False)
    mean, variance = kalman.smooth(results, pd.concat([Y, TABLE]))
    close(scenario.predicted_mean, mean[-4:])
    close(scenario.se_mean**2, variance[-4:])
    close(results.get_forecast(4, conditions=TABLE).predicted_mean, mean[-4:])


LONG = {
    "ols": lambda m, **k: m.fit(2, trend="ct", **k),
    "robust": lambda m, **k: m.fit(2, cov_type="robust", **k),
    "auto": lambda m, **k: m.fit_auto(70, maxlags=3, **k),
    "auto_irf": lambda m, **k: m.fit_auto(70, target="irf", maxlags=3, **k),
    "block": lambda m, **k: ShrinkageVAR(Y, exogenous_block="gdp").fit_ridge(2, **k),
} | {name: FITS[name] for name in ("gls", "minnesota", "hierarchical", "smma")}


@pytest.mark.parametrize("name", LONG)
@pytest.mark.parametrize("volatility", ["constant", "varying"])
def test_a_long_scenario_is_the_same_by_the_filter_and_in_dense_form(
    name, volatility, monkeypatch
):
    ragged = Y.cumsum() * [1e4, 1, 1e-3] + 50
    ragged.iloc[-2:, 0] = np.nan
    results = LONG[name](ShrinkageVAR(ragged, missing="impute"), volatility=volatility)
    table = results.get_forecast(70).predicted_mean[2:]
    rng = np.random.default_rng(0)
    table += (
        0.1
        * results.get_forecast(3).se_mean.to_numpy()[-1]
        * rng.normal(size=table.shape)
    )
    table = table.where(rng.random(table.shape) < [0.05, 0.3, 0.9])
    quick = results.get_forecast(70, conditions=table)
    assert isinstance(quick.future.distribution, distributions.Deferred)
    monkeypatch.setattr(filtered, "_FEWEST_STEPS", 100)
    dense = results.get_forecast(70, conditions=table)
    assert isinstance(dense.future.distribution, distributions.Linear)
    units = dense.se_mean.max().to_numpy()
    close(quick.predicted_mean / units, dense.predicted_mean / units)
    close(quick.se_mean / units, dense.se_mean / units, 1e-6)
    close(quick.shocks, dense.shocks, 1e-6)
    close(quick.simulate(3, 0) / units, dense.simulate(3, 0) / units)
    close(quick.diff().cov(), dense.diff().cov())


@each_fit
@pytest.mark.parametrize("volatility", ["constant", "varying"])
def test_conditions_hold_in_every_path_and_the_baseline_changes_nothing(
    fit, volatility
):
    results = fit(MODEL, volatility=volatility)
    scenario = results.get_forecast(4, conditions=TABLE)
    paths = scenario.simulate(50, 0)
    assert (paths[:, [2, 0, 1], [0, 2, 2]] == [2.0, 1.0, 1.5]).all()
    assert scenario.se_mean.iloc[0, 2] == 0
    assert paths[:, 3].std(axis=0).min() > 0.2
    plain = results.get_forecast(4).predicted_mean
    same = results.get_forecast(4, conditions=plain[["rate", "gdp"]])
    close(same.predicted_mean, plain)
    close(scenario.baseline.predicted_mean, plain)
    assert same.plausibility["pvalue"] == pytest.approx(1)


def drawing(draws):
    return {"draws": draws, "sampler": "mode", "rng": 0} if draws else {}


@pytest.mark.filterwarnings("ignore:sampler has no effect")
def test_draws_agree_with_the_closed_form():
    drawn, closed = (
        MODEL.fit_hierarchical(2, **drawing(draws)).get_forecast(4, conditions=TABLE)
        for draws in (20_000, 0)
    )
    close(drawn.predicted_mean, closed.predicted_mean)
    assert np.abs(np.subtract(drawn.conf_int(0.1), closed.conf_int(0.1))).max() < 0.12
    assert np.abs(drawn.cov() - closed.cov()).max(axis=None) < 0.12


def test_plausibility_is_the_distance_from_the_baseline():
    scenario = FIT.get_forecast(4, conditions=TABLE)
    plain = FIT.get_forecast(4, estimation_error=False)
    gaps = (TABLE - plain.predicted_mean).stack().dropna()
    covariance = plain.cov().loc[gaps.index, gaps.index]
    distance = gaps @ np.linalg.solve(covariance, gaps)
    close(scenario.plausibility[:2], [distance, 3])
    certain = FIT.get_forecast(4, conditions=TABLE, estimation_error=False)
    close(certain.plausibility["pvalue"], stats.chi2.sf(distance, 3))
    close((scenario.shocks**2).sum().sum(), distance)
    assert "standard deviations" in repr(scenario)


def test_a_structural_scenario_adds_only_its_own_shocks_responses():
    found = FIT.identify(Recursive())
    scenario = found.get_forecast(
        4, conditions={"rate": [1.0, 1.5, 2.0]}, shocks="rate"
    )
    responses = found.irf(3).orth_irfs[..., 2]
    added = [scenario.shocks["rate"][: h + 1] @ responses[h::-1] for h in range(4)]
    close(scenario.predicted_mean - scenario.baseline.predicted_mean, added)
    close(scenario.se_mean.iloc[0, :2], scenario.baseline.se_mean.iloc[0, :2])
    assert (scenario.simulate(5, 0)[:, :3, 2] == [1.0, 1.5, 2.0]).all()
    free = found.get_forecast(4, conditions=TABLE, shocks=["gdp", "cpi", "rate"])
    close(free.conf_int(), FIT.get_forecast(4, conditions=TABLE).conf_int())


def test_a_structural_scenario_is_what_a_policy_maker_would_bring_about():
    y, _, z = structural(20_000, noise=0.1)
    results = ShrinkageVAR(y).fit(1)
    signs = Signs({"gdp": {"gdp": "+", "cpi": "+", "rate": "-"}}, draws=50, rng=0)
    scenario, by_signs = (
        results.identify(scheme).get_forecast(1, conditions={"gdp": 3.0}, shocks="gdp")
        for scheme in (Instrument(z, "gdp"), signs)
    )
    shocks = np.random.default_rng(1).standard_normal((50_000, 3))
    outcomes = scenario.baseline.predicted_mean.to_numpy() + shocks @ IMPACT.T
    outcomes += (3 - outcomes[:, :1]) * IMPACT[:, 0]
    assert np.abs(scenario.predicted_mean - outcomes.mean(axis=0)).max(axis=None) < 0.08
    assert np.abs(scenario.se_mean - outcomes.std(axis=0)).max(axis=None) < 0.04
    assert by_signs.shocks.iloc[0, 0] > 0


@pytest.mark.parametrize(
    ("conditions", "named"),
    [
        ({"gdp": [1.0], "rate": [1.0]}, "'rate' at 2030-01-01"),
        ({"gdp": [1.0]}, "'gdp'"),
    ],
)
def test_conditions_that_the_named_shocks_cannot_meet(conditions, named):
    shock = "gdp" if len(conditions) > 1 else "rate"
    with pytest.raises(ValueError, match=f"cannot also hold {named}.*outnumber"):
        FIT.identify(Recursive()).get_forecast(conditions=conditions, shocks=shock)


@pytest.mark.filterwarnings("ignore:sampler has no effect")
def test_units_do_not_matter():
    units = pd.Series({"gdp": 1e9, "cpi": 1.0, "rate": 1e-9})
    for draws in (0, 50):
        first, second = (
            ShrinkageVAR(y)
            .fit_hierarchical(2, **drawing(draws))
            .get_forecast(4, conditions=table)
            for y, table in (
                (Y, TABLE),
                (Y * units, (TABLE * units).dropna(axis=1, how="all")),
            )
        )
        close(second.conf_int().upper / units, first.conf_int().upper, 1e-5)
