"""Where an effect lies at a far lag, every member of a mix describes its own responses.

Each mix in ``MIXES`` can reach that lag in its responses, while some of its parts cannot.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from statsmodels_varshrink import (
    Custom,
    Focus,
    Heteroskedastic,
    Instrument,
    LongRun,
    MaxShare,
    Recursive,
    ShortRun,
    ShrinkageVAR,
    Signs,
    UsageWarning,
    compare,
    load,
)
from tests.support import FITS, close, saved

ROWS = 20_000
SHOCKS = np.random.default_rng(0).normal(size=(ROWS, 2))
MIXES = {
    "auto_irf": lambda m, **k: m.fit_auto(8, target="irf", **k),
    "auto_first": lambda m: m.fit_auto(8, target="irf", maxlags=6, recipe=1),
    "pooled": lambda m: m.select_irf(8, 6, pool="horizons"),
    "select_irf": lambda m: m.select_irf(8, 6, average=True),
    "select_forecast": lambda m: m.select_forecast(8, 6),
    "mmma": lambda m: m.fit_average(6),
    "smma": lambda m: m.fit_average(6, "smma"),
    "mcva": lambda m: m.fit_average(6, "mcva", horizon=8),
    "stein": lambda m: m.fit_stein(6, 8),
    "stein_forecast": lambda m: m.fit_stein(6, 8, target="forecast"),
    "stein_focus": lambda m: m.fit_stein(6, focus=Focus.irf(cumulative=True)),
    "focused": lambda m: m.fit_focused(6, average=True),
    "auto": lambda m: m.fit_auto(8, maxlags=6, volatility="constant"),
}
# These two flatten effects by design, so only their own consistency is checked.
ACCURATE = [name for name in MIXES if name not in ("auto", "auto_first")]
SCHEMES = {
    "recursive": Recursive(),
    "instrument": Instrument(pd.Series(SHOCKS[:, 1] + SHOCKS[::-1, 0]), "b"),
    "short_run": ShortRun(B=np.diag([np.nan] * 2)),
    "max_share": MaxShare("b", 2),
    "signs": Signs({"b": {"b": "+", "a": (0, [0])}}, draws=50, rng=0),
}
every_mix = pytest.mark.parametrize("name", MIXES)
every_accurate_mix = pytest.mark.parametrize("name", ACCURATE)


def far(errors, **options):
    """A VAR(6), in which b gets 0.8 of a six rows later."""
    y = errors.copy()
    y[6:, 1] += 0.8 * errors[:-6, 0]
    return ShrinkageVAR(pd.DataFrame(y, columns=["a", "b"]), **options)


@cache
def fitted(name):
    return MIXES[name](far(SHOCKS))


def blanchard_quah(sigma, coefs):
    gap = np.eye(2) - coefs.sum(axis=0)
    total = np.linalg.solve(gap, np.linalg.solve(gap, sigma).T)[::-1, ::-1]
    return (gap @ np.linalg.cholesky(total)[::-1, ::-1])[:, ::-1]


def test_every_kind_of_mix_is_listed():
    model = ShrinkageVAR(SHOCKS[:80])
    mixes = {name for name, fit in FITS.items() if hasattr(fit(model), "focus_region")}
    assert mixes == set(MIXES)


@every_accurate_mix
@pytest.mark.parametrize("scheme", SCHEMES)
def test_shocks_and_histories_are_net_of_the_far_lag(name, scheme):
    assert fitted(name).ma_rep(6)[6, 1, 0] == pytest.approx(0.8, abs=0.06)
    found = fitted(name).identify(SCHEMES[scheme])
    shocks = found.shocks["b"]
    assert np.corrcoef(shocks, SHOCKS[-len(shocks) :, 1])[0, 1] > 0.99
    assert shocks.std() == pytest.approx(1, abs=0.03)
    history = found.historical_decomposition()["b"]["b"]
    assert history.std() == pytest.approx(1, abs=0.05)


@every_accurate_mix
def test_a_custom_scheme_gets_the_far_lag(name):
    impact = fitted(name).identify(Custom(blanchard_quah, ["b", "a"])).impact
    truth = np.array([[0.8, 1], [1, -0.8]]) / np.hypot(1, 0.8)
    np.testing.assert_allclose(impact, truth, atol=0.07)


@every_mix
def test_residuals_are_the_errors_of_its_forecasts(name):
    results = fitted(name)
    y = results.model.endog
    close(y[100] - results.forecast(y[:100], 1)[0], results.resid.loc[100])


@every_accurate_mix
def test_criteria_score_its_own_responses(name):
    results = fitted(name)
    table = compare({"mix": results, "short": far(SHOCKS).fit(5)}).criteria(6)["IRFC"]
    close(results.irfc(6), table["mix"])
    assert table["mix"][6] < 40 < 1000 < table["short"][6]


@pytest.mark.long
@pytest.mark.parametrize(
    "fit", [*map(MIXES.get, ACCURATE), lambda m: m.fit_lp(2, 6)], ids=[*ACCURATE, "lp"]
)
def test_gaps_are_filled_with_the_far_lag(fit):
    y = pd.Series(lfilter([1], [1, 0, 0, 0, 0, 0, -0.6], SHOCKS[:6000, 0]), name="y")
    whole = fit(ShrinkageVAR(y)).ma_rep(6)[6].item()
    y.iloc[30:-30:7] = np.nan
    results = fit(ShrinkageVAR(y, missing="impute"))
    assert results.ma_rep(6)[6].item() == pytest.approx(whole, abs=0.03)
    assert whole == pytest.approx(0.6, abs=0.05)


def test_the_default_fit_reads_regimes_roots_and_narratives():
    errors = SHOCKS * np.where(np.arange(ROWS) >= ROWS // 2, [[3], [1]], 1).T
    regimes = Heteroskedastic(pd.Series(np.arange(ROWS) >= ROWS // 2))
    impact = np.array([[1, 0.5], [-0.4, 1]])
    found = MIXES["auto_irf"](far(errors @ impact.T)).identify(regimes)
    np.testing.assert_allclose(found.impact, impact, atol=0.06)
    np.testing.assert_allclose(found.variance_ratios, [9, 1], rtol=0.1)

    y = lfilter([1], [1, 0, 0, 0, 0, 0, -0.9], SHOCKS[:6000, 0])
    root = MIXES["auto_irf"](ShrinkageVAR(y)).largest_root
    assert root == pytest.approx(0.9 ** (1 / 6), abs=0.005)

    hidden = SHOCKS[6:, 1] + 0.8 * SHOCKS[:-6, 0]
    row = 100 + int(np.argmin(np.where(SHOCKS[100:, 1] > 0.5, hidden[94:], 0)))
    scheme = Signs(
        {"s": {"b": "+", "a": (0, [0])}}, narrative={"s": {row: "+"}}, draws=50, rng=0
    )
    found = MIXES["auto_irf"](far(SHOCKS), cov_type="unshrunk").identify(scheme)
    for shocks in (found.shocks, load(saved(found)).shocks):
        assert shocks["s"][row] == pytest.approx(SHOCKS[row, 1], abs=0.2)

    ordered = fitted("auto_irf").identify(LongRun(["b", "a"])).impact[["b", "a"]]
    custom = fitted("auto_irf").identify(Custom(blanchard_quah, ["b", "a"])).impact
    np.testing.assert_allclose(ordered, custom, atol=0.01)


def test_fewer_lags_than_the_long_vars_score_another_estimator_and_say_so():
    with pytest.warns(UsageWarning, match=r"VAR\(5\) is scored in their place"):
        assert fitted("auto_irf").irfc(6, maxlags=5)[6] > 1000


@pytest.mark.parametrize("cov_type", ["unshrunk", "robust", "corrected"])
def test_least_squares_errors_are_the_long_vars(cov_type):
    results = MIXES["auto_irf"](far(SHOCKS), cov_type=cov_type)
    assert results.irf().stderr()[6, 1, 0] == pytest.approx(ROWS**-0.5, rel=0.1)


def test_signs_bands_count_the_error_in_the_far_lags():
    scheme = Signs({"a": {"a": "+", "b": (0, [0])}}, draws=300, rng=0)
    results = MIXES["auto_irf"](far(SHOCKS), cov_type="unshrunk")
    stderr = results.identify(scheme).irf(size=1).stderr()
    assert stderr[6, 1, 0] == pytest.approx(ROWS**-0.5, rel=0.2)


def test_the_bootstrap_and_weak_iv_sets_of_a_lag_robust_fit_reach_the_far_lag():
    results = far(SHOCKS[:1500]).fit(2, cov_type="lag_robust")
    lower, upper = results.irf(6).conf_int(method="bootstrap", repl=30, rng=0)
    assert lower[6, 1, 0] < 0.75 < upper[6, 1, 0] < 1
    irf = results.identify(
        Instrument(pd.Series(SHOCKS[:1500, 0] + SHOCKS[-1500:, 1]), "a")
    ).irf(6, size=1)
    lower, upper = irf.conf_int(method="weak_iv")
    assert lower[6, 1, 0] < 0.8 < upper[6, 1, 0]
