"""A large surprise in the latest rows widens the intervals, and warns."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from statsmodels_varshrink import Between, DataWarning, Recursive, ShrinkageVAR, load
from statsmodels_varshrink.inference.forecasts import filtered, surprises
from statsmodels_varshrink.inference.forecasts.innovations import innovations
from tests.reference import kalman
from tests.support import close, every_fit, saved, sim

Y = sim(240)
FIT = ShrinkageVAR(Y[:-1]).fit(1)


def shocked(size, ragged=False):
    """The data with a last value of a that is so many deviations from ``FIT``'s forecast."""
    y = Y.copy()
    y.iloc[-1] = FIT.get_forecast(1).predicted_mean.iloc[0] + [size, 0, 0]
    if ragged:
        y.iloc[-1, 1:] = np.nan
    return y


def warned(results, steps=4, **options):
    with pytest.warns(DataWarning, match="'a' at 2044Q4 is .* have been widened"):
        return results.get_forecast(steps, **options)


def unwidened(monkeypatch, results, steps=4, **options):
    with monkeypatch.context() as patch:
        patch.setattr(surprises, "LIMIT", 1e9)
        return results.get_forecast(steps, **options)


ROUTES = {
    "fit": lambda y: ShrinkageVAR(y, missing="impute").fit_auto(4),
    "append": lambda y: FIT.append(y[-1:], missing="impute"),
    "refit": lambda y: FIT.append(y[-1:], refit=True, missing="impute"),
    "apply": FIT.apply,
    "file": lambda y: load(saved(FIT.apply(y))),
    "scheme": lambda y: FIT.apply(y).identify(Recursive()),
    "draws": lambda y: (
        ShrinkageVAR(Y[:-1]).fit_hierarchical(1, draws=400, rng=0).apply(y)
    ),
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("ragged", [False, True])
def test_errors_grow_with_the_surprise_and_forecasts_stay(route, ragged, monkeypatch):
    for size in (-20, 60):
        results = ROUTES[route](shocked(size, ragged))
        found = warned(results)
        close(found.predicted_mean, unwidened(monkeypatch, results).predicted_mean)
        errors = found.se_mean.to_numpy()
        assert 0.3 < errors[int(ragged), 0] / abs(size) < 1.3
        if ragged:
            assert errors[0, 0] == 0
            assert errors[0, 1] > abs(size) / 4


@every_fit
def test_each_fit_after_a_surprise_and_after_none(fit, monkeypatch):
    results = fit(ShrinkageVAR(Y[:-1]))
    assert warned(results.apply(shocked(40, True))).se_mean.iloc[0, 1] > 10
    calm = results.apply(shocked(4, True))
    assert calm.get_forecast(4).se_mean.equals(unwidened(monkeypatch, calm).se_mean)


def test_the_extra_variance_is_the_excess_halved_with_each_row(monkeypatch):
    results = FIT.apply(shocked(40))
    squares = FIT.resid["a"] ** 2
    usual_se = np.sqrt(FIT.sigma_u.iloc[0, 0])
    usual = np.sqrt(squares[:-16].mean()) * FIT.sigma_u.iloc[0, 0] / squares.mean()
    usual *= FIT.apply(Y[:-1]).get_forecast(1).se_mean.iloc[0, 0] / usual_se
    expected = np.zeros((4, 3))
    for step in range(4):
        extra = (40 - 6 * usual) ** 2 / 2 ** (step + 1)
        scale = np.diag([np.sqrt(1 + extra / usual_se**2), 1, 1])
        effects = FIT.ma_rep(3)[: 4 - step]
        change = scale @ FIT.sigma_u.to_numpy() @ scale - FIT.sigma_u.to_numpy()
        expected[step:] += (effects @ change @ effects.mT).diagonal(axis1=1, axis2=2)
    found = warned(results)
    close(
        found.se_mean**2 - unwidened(monkeypatch, results).se_mean ** 2, expected, 1e-3
    )
    close(np.diag(found.cov()), found.se_mean.to_numpy().ravel() ** 2)
    close(warned(results, 1).se_mean, found.se_mean[:1])


def test_a_surprise_is_forgotten():
    y = Y.copy()
    y.iloc[-8:, 0] += 30 * 0.6 ** np.arange(8)
    with pytest.warns(DataWarning, match="widened"):
        FIT.apply(y[:-5]).get_forecast(1)
    assert FIT.apply(y).get_forecast(1).se_mean.iloc[0, 0] < 1.1


def test_a_long_edge_neither_hides_a_surprise_nor_makes_one():
    walks = Y.cumsum().assign(c=Y["c"][:-6].cumsum())
    walks.iloc[-6:-1, 1] = np.nan
    results = ShrinkageVAR(walks, missing="impute").fit(2)
    walks.iloc[-1, 1] += (
        2 * results.apply(walks[:-1]).get_forecast(6).se_mean.iloc[-1, 1]
    )
    results.apply(walks.assign(a=walks["a"][:-1])).get_forecast(7)
    walks.iloc[-1, :2] = walks.iloc[-1, 0] + 12, np.nan
    warned(results.apply(walks))


def test_a_known_rise_in_volatility_is_no_surprise():
    scale = np.append(np.ones(239), 30)
    found = ShrinkageVAR(shocked(40)).fit(1, volatility=scale).get_forecast(1)
    assert found.se_mean.iloc[0, 0] == pytest.approx(30, rel=0.1)


@pytest.mark.filterwarnings("ignore:The estimate is explosive")
def test_an_overfitted_var_is_not_surprised_by_calm_rows():
    results = ShrinkageVAR(Y[:40]).fit(8)
    errors = results.apply(Y[:100]).resid[32:] / np.sqrt(np.diag(results.sigma_u))
    assert errors.abs().max(axis=None) > surprises.LIMIT
    for stop in range(41, 101):
        results.apply(Y[:stop]).get_forecast(1)  # A warning would be an error.


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.PersistenceWarning")
def test_nor_is_a_wide_one_that_drifts_from_its_short_sample():
    for seed in range(6):
        y = np.random.default_rng(seed).normal(size=(72, 10)).cumsum(axis=0)
        results = ShrinkageVAR(y[:60]).fit_hierarchical(5)
        results.append(y[60:]).get_forecast(1)


def test_scenarios_are_wider_and_more_plausible(monkeypatch):
    results = FIT.apply(shocked(40))
    held = {"a": [0.0] * 3}
    plain = unwidened(monkeypatch, results, 70, conditions=held)
    found = warned(results, 70, conditions=held)
    assert plain.plausibility["pvalue"] < 1e-9 < 0.1 < found.plausibility["pvalue"]
    monkeypatch.setattr(filtered, "_FEWEST_STEPS", 100)
    dense = warned(results, 70, conditions=held)
    close(found.se_mean, dense.se_mean, 1e-6)
    close(found.plausibility, dense.plausibility, 1e-6)
    ranged = warned(results, conditions={"c": [Between(-100, 100)]})
    close(ranged.se_mean, found.baseline.se_mean[:4], 0.05)


def test_the_array_methods_agree_unless_they_are_statsmodels():
    y = shocked(40)
    results = FIT.apply(y)
    expected = warned(results)
    with pytest.warns(DataWarning, match="have been widened"):
        close(results.forecast_interval(y, 4, method="auto")[1:], expected.conf_int())
    with pytest.warns(DataWarning, match="have been widened"):
        variances = results.forecast_cov(4, "auto").diagonal(axis1=1, axis2=2)
    close(variances, expected.se_mean**2)
    with pytest.warns(DataWarning, match="do not allow for that"):
        plain = results.forecast_interval(y, 4)
    close(plain, FIT.forecast_interval(y, 4))


@pytest.mark.parametrize("ragged", [False, True])
def test_a_scenario_conditions_the_widened_distribution(ragged):
    results = FIT.apply(shocked(30, ragged))
    known = {"estimation_error": False}
    plain = warned(results, 2, **known)
    cell = plain.cov().columns[3]
    slopes = plain.cov()[cell].to_numpy().reshape(2, 3) / plain.cov().loc[cell, cell]
    mean, scale = plain.predicted_mean.iloc[1, 0], plain.se_mean.iloc[1, 0]
    found = warned(results, 2, conditions={"a": {cell[0]: 0.0}}, **known)
    close(found.predicted_mean, plain.predicted_mean - slopes * mean)
    close(found.se_mean**2, plain.se_mean**2 - (slopes * scale) ** 2)
    close(found.plausibility["pvalue"], 2 * stats.norm.sf(mean / scale))
    below = warned(results, 2, conditions={"a": {cell[0]: Between(None, 0)}}, **known)
    truncated = stats.truncnorm(-np.inf, -mean / scale, mean, scale)
    close(below.predicted_mean.iloc[1, 0], truncated.mean(), 0.01)
    close(below.se_mean.iloc[1, 0], truncated.std(), 0.01)


def test_named_shocks_are_as_large_as_the_others_after_a_surprise():
    results = FIT.apply(shocked(30))
    options = {"conditions": {"a": [0.0]}, "estimation_error": False}
    named = warned(results.identify(Recursive()), shocks="a", **options)
    close(named.plausibility, warned(results, **options).plausibility)
    assert named.plausibility["largest_shock"] < 1.5


@pytest.mark.parametrize("name", ["fit", "draws"])
def test_holding_a_series_at_its_baseline_widens_nothing(name):
    results = ROUTES[name](shocked(30, True))
    plain = warned(results)
    found = warned(results, conditions={"b": plain.predicted_mean["b"]})
    close(found.predicted_mean, plain.predicted_mean)
    assert (found.se_mean <= 1.02 * plain.se_mean).all(axis=None)
    center = plain.simulate(4000, 0).mean(axis=0)
    assert (np.abs(center - plain.predicted_mean) <= 0.2 * plain.se_mean + 1e-9).all(
        axis=None
    )


@pytest.mark.filterwarnings("ignore:The estimate is explosive")
@pytest.mark.parametrize("route", ["fit", "apply", "refit"])
@pytest.mark.parametrize("gap", [1, 3])
def test_a_gap_before_a_surprise_does_not_hide_it(route, gap):
    y = shocked(30)
    y.iloc[-1 - gap : -1] = np.nan
    refitted = ShrinkageVAR(y, missing="impute").fit(1)
    results = refitted if route == "refit" else ROUTES[route](y)
    assert 8 < warned(results).se_mean.iloc[0, 0] < 25


def test_the_errors_after_gaps_are_the_kalman_filters():
    results = ShrinkageVAR(Y[:-6]).fit(2)
    y = Y.copy()
    y.iloc[-5, :2] = y.iloc[-4] = y.iloc[-2, 2] = np.nan
    found = innovations(
        results._fit.one_step(),
        results._fit.sigma,
        y.to_numpy()[-8:],
        np.ones((6, 1)),
        np.ones((6, 1)),
    )
    for row in (-3, -2, -1):
        earlier = y[: len(y) + row + 1].copy()
        earlier.iloc[-1] = np.nan
        mean, variance = kalman.smooth(results, earlier)
        np.testing.assert_allclose(found.errors[row], y.iloc[row] - mean.iloc[-1])
        close(found.deviations[row] ** 2, np.asarray(variance)[-1])


def test_the_array_methods_see_a_surprise_in_the_ragged_edge():
    y = shocked(30, True)
    results = ROUTES["fit"](y)
    expected = warned(results, 3).conf_int()
    for rows in (y, y.to_numpy()[-20:]):
        with pytest.warns(DataWarning, match="have been widened"):
            _, lower, upper = results.forecast_interval(rows, 2)
        close(upper - lower, (expected.upper - expected.lower)[1:])
    direct = ShrinkageVAR(y, missing="impute").fit_lfe(1, 2)
    with pytest.warns(DataWarning, match="do not allow for that"):
        direct.forecast_interval(y, 2)


@pytest.mark.parametrize("edge", [0, 1])
@pytest.mark.parametrize("kind", ["strike", "tax"])
def test_a_stepwise_series_leaves_the_others_intervals_alone(kind, edge):
    t = np.arange(240)
    steps = {"strike": np.isin(t, [100, 239]), "tax": 16 + 3 * (t > 84) + (t > 238)}
    y = Y.assign(d=pd.Series(steps[kind], Y.index, float))
    y.iloc[len(y) - edge :, :3] = np.nan
    found = ShrinkageVAR(y, missing="impute").fit_auto(2).get_forecast()
    plain = ShrinkageVAR(Y[: len(Y) - edge]).fit_auto(2).get_forecast()
    ratios = found.se_mean[list("abc")] / plain.se_mean
    assert ((ratios > 0.85) & (ratios < (1.15 if edge else 1.5))).all(axis=None)
