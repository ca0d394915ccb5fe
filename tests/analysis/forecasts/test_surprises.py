"""A large surprise in the latest rows widens the intervals, and warns."""

import numpy as np
import pytest

from statsmodels_varshrink import Between, DataWarning, Recursive, ShrinkageVAR, load
from statsmodels_varshrink.inference.forecasts import filtered, surprises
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
            assert (errors[0, 1:] > abs(size) / 4).all()


@every_fit
def test_each_fit_after_a_surprise_and_after_none(fit, monkeypatch):
    results = fit(ShrinkageVAR(Y[:-1]))
    assert warned(results.apply(shocked(40, True))).se_mean.iloc[0, 1] > 10
    calm = results.apply(shocked(4, True))
    assert calm.get_forecast(4).se_mean.equals(unwidened(monkeypatch, calm).se_mean)


def test_the_extra_variance_is_the_excess_halved_with_each_row(monkeypatch):
    results = FIT.apply(shocked(40))
    squares = FIT.resid["a"] ** 2
    usual = np.sqrt(squares[:-16].mean()) * FIT.sigma_u.iloc[0, 0] / squares.mean()
    effects = FIT.ma_rep(3)[:, :, 0] ** 2
    variances = (40 - 6 * usual) ** 2 / 2 ** np.arange(1, 5)
    expected = [variances[: h + 1] @ effects[h::-1] for h in range(4)]
    found = warned(results)
    close(found.se_mean**2 - unwidened(monkeypatch, results).se_mean ** 2, expected)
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
        assert (
            results.apply(Y[:stop]).get_forecast(1).future.distribution.predictive.extra
            is None
        )


def test_scenarios_are_wider_and_more_plausible(monkeypatch):
    results = FIT.apply(shocked(40))
    held = {"a": [0.0] * 3}
    plain = unwidened(monkeypatch, results, 70, conditions=held)
    found = warned(results, 70, conditions=held)
    close(found.predicted_mean, plain.predicted_mean)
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
