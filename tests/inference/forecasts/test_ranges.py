"""Ranges, changes and probabilities."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from statsmodels_varshrink import Between, Change, DataWarning, Recursive, ShrinkageVAR
from statsmodels_varshrink.inference.forecasts import distributions
from statsmodels_varshrink.inference.posterior import student_factors
from tests.support import close, every_fit, frame

Y = frame(120).to_period("Q")
RESULTS = ShrinkageVAR(Y).fit(2)
BASE = RESULTS.get_forecast(4, estimation_error=False)
DATES = BASE.predicted_mean.index
pytestmark = pytest.mark.filterwarnings("ignore:This fit_auto was made for forecasts")


def known(conditions, results=RESULTS, **options):
    return results.get_forecast(
        4, conditions=conditions, estimation_error=False, **options
    )


@pytest.mark.parametrize("limits", [(-1, 0.5), (4, 4.5), (4, np.inf), (-np.inf, -6)])
def test_one_range_is_a_truncated_normal(limits):
    mean, scale = (x.loc[DATES[2], "rate"] for x in (BASE.predicted_mean, BASE.se_mean))
    distribution = stats.truncnorm(*limits, mean, scale)
    found = known({"rate": {DATES[2]: Between(*distribution.support())}})
    assert found.predicted_mean.loc[DATES[2], "rate"] == pytest.approx(
        distribution.mean(), abs=2e-3 * scale
    )
    band = [side.loc[DATES[2], "rate"] for side in found.conf_int(0.1)]
    np.testing.assert_allclose(band, distribution.interval(0.9), atol=5e-3 * scale)
    slopes = BASE.cov()[DATES[2], "rate"].to_numpy().reshape(4, 3) / scale**2
    close(
        found.predicted_mean - BASE.predicted_mean,
        slopes * (distribution.mean() - mean),
        5e-3,
    )
    variance = BASE.se_mean**2 + slopes**2 * (distribution.var() - scale**2)
    np.testing.assert_allclose(found.se_mean**2, variance, rtol=0.1)


def test_several_ranges_are_what_rejection_keeps():
    paths = known({"gdp": [1.0]}).simulate(400_000, 0)
    growth = paths[:, 3, 1] - paths[:, 1, 1]
    kept = paths[
        ((paths[..., 2] > 1) & (paths[..., 2] < 2.5)).all(axis=1) & (growth < 0)
    ]
    found = known(
        {
            "gdp": [1.0],
            "rate": Between(1, 2.5),
            "cpi": Change({DATES[3]: Between(upper=0)}, 2),
        }
    )
    assert len(kept) > 3000
    np.testing.assert_allclose(found.predicted_mean, kept.mean(axis=0), atol=0.06)
    np.testing.assert_allclose(found.se_mean, kept.std(axis=0), rtol=0.06, atol=1e-9)


def test_two_correlated_ranges_four_deviations_out():
    cells = [(date, "rate") for date in DATES[2:]]
    mean = BASE.predicted_mean["rate"].to_numpy()[2:]
    covariance = BASE.cov().loc[cells, cells].to_numpy()
    lower = mean + 4 * np.sqrt(covariance.diagonal())
    grid = lower + np.dstack(np.meshgrid(*[np.arange(0.0025, 3, 0.005)] * 2)).reshape(
        -1, 2
    )
    expected = np.average(
        grid, axis=0, weights=stats.multivariate_normal(mean, covariance).pdf(grid)
    )
    found = known({"rate": Between(dict(zip(DATES[2:], lower)))})
    np.testing.assert_allclose(found.predicted_mean["rate"][2:], expected, atol=0.02)


@every_fit
def test_wide_and_narrow_ranges_are_no_condition_and_an_exact_one(fit):
    ragged = Y.copy()
    ragged.iloc[-1, 0] = np.nan
    results = fit(ShrinkageVAR(ragged, missing="impute"))
    named = results.identify(Recursive())
    for ask in (
        results.get_forecast,
        lambda *a, **k: named.get_forecast(*a, **k, shocks=["cpi", "rate"]),
    ):
        exact = {"cpi": Change([0.5])}
        for limits, other in [
            ((-1e3, 1e3), {}),
            ((1, 1 + 1e-7), {"rate": [None, 1.0]}),
        ]:
            found = ask(3, conditions=exact | {"rate": [None, Between(*limits)]})
            expected = ask(3, conditions=exact | other)
            gaps = (found.predicted_mean - expected.predicted_mean).abs()
            assert (gaps <= 0.03 * expected.se_mean + 1e-6).all(axis=None)
            np.testing.assert_allclose(
                found.se_mean, expected.se_mean, rtol=0.1, atol=1e-6
            )


def test_posterior_draws_each_keep_their_coefficients():
    results = ShrinkageVAR(Y).fit_hierarchical(2, draws=3000, sampler="mode", rng=0)
    narrow, exact = (
        results.get_forecast(3, conditions={"gdp": Change([1.0]), "rate": [x, x]})
        for x in (Between(3, 3 + 1e-8), 3)
    )
    close(narrow.conf_int(), exact.conf_int(), 1e-6)
    paths = results.get_forecast(3, conditions={"rate": Between(4, 5)}, rng=1).simulate(
        3000, 0
    )
    assert 4 <= paths[..., 2].min() < paths[..., 2].max() <= 5 + 1e-12
    wide = results.get_forecast(3, conditions={"rate": Between(-99, 99)})
    np.testing.assert_allclose(wide.se_mean, results.get_forecast(3).se_mean, rtol=0.06)


def test_a_structural_range_moves_only_its_shocks():
    found = known(
        {"rate": [Between(3, 4)]}, RESULTS.identify(Recursive()), shocks="rate"
    )
    close(found.predicted_mean.iloc[0, :2], BASE.predicted_mean.iloc[0, :2])
    assert "rate between 3 and 4 in 2030Q1" in repr(found)


def test_a_change_is_its_levels():
    last = Y["cpi"].to_numpy()
    for change, levels in [
        (Change({"2030Q2": 3.0}, periods=4), {"2030Q2": last[-3] + 3}),
        (Change(0.5), last[-1] + 0.5 * np.arange(1, 5)),
        (Change({"2030": 2.0}, 4), {"2030": last[-4:].mean() + 2}),
        (Change({"2030": 1.0}), {"2030Q4": last[-1] + 4}),
        ([Change([1.0]), Change({"2030Q3": -1}, 2)], [last[-1] + 1, None, last[-1]]),
    ]:
        close(known({"cpi": change}).conf_int(), known({"cpi": levels}).conf_int())
    later = known({"cpi": Change({"2030Q4": 1.0}, 2)}).diff(2)
    close(
        [later.predicted_mean["cpi"].iloc[3], 1 + later.se_mean["cpi"].iloc[3]], [1, 1]
    )


def test_a_frame_may_run_past_the_forecast():
    table = Y.reindex(pd.period_range("2000Q1", "2035Q4", freq="Q"))
    table.loc["2030Q1":, "rate"] = 1.0
    close(known(table).conf_int(), known({"rate": 1.0}).conf_int())
    with pytest.warns(DataWarning, match="differs from the data in 120 past cells"):
        known(table.assign(rate=1.0))
    with pytest.raises(ValueError, match="falls outside"):
        known(table["2032":])


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        (lambda: Between(2, 1), "empty range"),
        (lambda: Between(np.nan, 1), "empty range"),
        (lambda: Between([1, 3], 2), "2030Q2 is empty"),
        (Between, "lower or an upper"),
        (lambda: Change(1, 0), "periods"),
        (lambda: Change(1, 500), "before the data"),
        (lambda: [{"2030Q1": 1.0}, Between([2], [3])], "contradict.*between 2 and 3"),
        (lambda: [{"2030Q1": 99.0}, Change([0.0])], "contradict"),
        (lambda: [Between([0] * 4, 1), {"2030": Between(0, 1)}], "overlap"),
        (lambda: [Between([0], 1), Change([Between(0, 1)])], "overlap"),
        (
            lambda: [{"2030Q2": 1, "2030Q4": 2}, Change({"2030Q4": 5}, 2)],
            "another condition has 1",
        ),
    ],
)
def test_conditions_that_cannot_hold(conditions, message):
    with pytest.raises(ValueError, match=message):
        known({"rate": conditions()})


def test_a_range_that_a_value_meets_says_nothing_more():
    close(
        known({"rate": [{"2030Q1": 1.0}, Between([0], [3])]}).conf_int(),
        known({"rate": [1.0]}).conf_int(),
    )


def test_probabilities():
    chances = BASE.probability(lambda y: y["gdp"] < 0)
    assert chances.index.equals(DATES)
    np.testing.assert_allclose(
        chances,
        stats.norm.cdf(0, BASE.predicted_mean["gdp"], BASE.se_mean["gdp"]),
        atol=0.02,
    )
    cells = [(date, "gdp") for date in DATES[:2]]
    distribution = stats.multivariate_normal(
        BASE.predicted_mean["gdp"][:2], BASE.cov().loc[cells, cells]
    )
    both = BASE.probability(lambda y: (y["gdp"][-4:-2] < 0).all())
    assert both == pytest.approx(distribution.cdf([0, 0]), abs=0.02)
    assert BASE.probability(lambda y: y > 0, repl=10).shape == (4, 3)
    assert (
        known({"rate": Between(1, 2)}).probability(lambda y: y["rate"].iloc[-1] >= 1)
        == 1
    )
    with pytest.raises(ValueError, match="True or False"):
        BASE.probability(lambda y: y["gdp"].iloc[-1])


def test_a_bound_on_many_dates_is_what_rejection_keeps():
    options = {"steps": 48, "estimation_error": False}
    plain = RESULTS.get_forecast(**options)
    floor = (plain.predicted_mean - 1.2 * plain.se_mean)["rate"].to_numpy()
    paths = plain.simulate(100_000, 0)
    kept = paths[(paths[..., 2] > floor).all(axis=1)]
    found = RESULTS.get_forecast(conditions={"rate": Between(floor)}, rng=0, **options)
    assert len(kept) > 1000
    assert (found.simulate(4000, 0)[..., 2] >= floor - 1e-9).all()
    errors = kept.std(axis=0) * np.sqrt(1 / len(kept) + 1 / 4000)
    assert (np.abs(found.predicted_mean - kept.mean(axis=0)) < 4 * errors).all(
        axis=None
    )
    np.testing.assert_allclose(found.se_mean, kept.std(axis=0), rtol=0.1)


def test_too_many_ranges_or_steps_are_refused():
    with pytest.raises(ValueError, match="501 ranges, and the limit is 500"):
        RESULTS.get_forecast(501, conditions={"rate": Between(0)})
    wide = ShrinkageVAR(np.random.default_rng(0).normal(size=(100, 20))).fit(1)
    with pytest.raises(ValueError, match="within the ranges .* Use fewer steps"):
        wide.get_forecast(700, conditions={"y1": Between([0], [1])})


def assert_paths_follow_the_loadings(forecast):
    law = forecast.future.distribution
    root = law.root()
    rng = np.random.default_rng(1)
    noise = rng.standard_normal((7, root.shape[1]))
    noise *= student_factors(law.predictive.dof, 7, rng)[:, None]
    errors = (forecast.simulate(7, 1) - law.mean).reshape(7, -1)
    sizes = np.linalg.norm(root, axis=1).clip(1e-9)
    close(errors / sizes, noise @ root.T / sizes, 1e-6)


@every_fit
def test_paths_are_the_loadings_times_the_noise(fit, monkeypatch):
    monkeypatch.setattr(distributions, "_CHUNK_ELEMENTS", 60)
    results = fit(ShrinkageVAR(Y))
    held = {"gdp": [np.nan, 1.0]}
    scenario = results.get_forecast(4, conditions=held)
    if not isinstance(scenario.future.distribution, distributions.Linear):
        scenario = known(held, results)
    assert_paths_follow_the_loadings(scenario)
    assert_paths_follow_the_loadings(scenario.cumsum())


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.PersistenceWarning")
@pytest.mark.parametrize("root", [1.0, 1.2])
def test_long_paths_keep_their_digits_in_any_units_and_if_explosive(root):
    y = np.random.default_rng(0).normal(size=(60, 2))
    y[:, 0] = signal.lfilter([1], [1, -root], y[:, 0])
    results = ShrinkageVAR(y * [1e8, 1e-3]).fit(1)
    assert_paths_follow_the_loadings(results.get_forecast(200))


def test_the_chances_of_a_frame_of_events_after_a_long_history():
    y = np.random.default_rng(0).normal(size=(4000, 2))
    forecast = ShrinkageVAR(y).fit(1).get_forecast(2)
    found = forecast.probability(lambda y: y > 1)
    expected = stats.norm.sf(1, forecast.predicted_mean, forecast.se_mean)
    np.testing.assert_allclose(found, expected, atol=0.02)
