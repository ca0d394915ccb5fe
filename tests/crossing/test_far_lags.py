"""Where long VARs meet signs, tests, gaps, exog and the first rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng
from scipy.signal import lfilter

from statsmodels_varshrink import (
    Custom,
    DataWarning,
    FewEventsWarning,
    Instrument,
    Recursive,
    ShrinkageVAR,
    Signs,
    UsageWarning,
    compare,
    load,
)
from tests.support import close, frame, saved, structural


def auto(model, **options):
    return model.fit_auto(8, target="irf", **options)


def delayed(rows):
    """The first series moves the second by 0.8, six periods later."""
    u = default_rng(0).standard_normal((rows + 6, 2))
    u[6:, 1] += 0.8 * u[:-6, 0]
    index = pd.period_range("1980Q1", periods=rows, freq="Q")
    return pd.DataFrame(u[6:], index, ["a", "b"])


@pytest.mark.parametrize("fit", [auto, lambda m: m.fit(2, cov_type="lag_robust")])
def test_sign_bands_allow_for_too_few_lags_as_others_do(fit):
    results = fit(ShrinkageVAR(delayed(1000)))
    cholesky = Signs(
        {"a": {"a": "+"}, "b": {"b": "+", "a": (0, [0])}}, rng=0, draws=400
    )
    signs, recursive = (results.identify(x) for x in (cholesky, Recursive()))
    widths = [
        np.ptp(x.irf(8).conf_int(0.1), axis=0)[6, 1, 0] for x in (signs, recursive)
    ]
    assert widths[0] == pytest.approx(widths[1], rel=0.2)
    close(load(saved(signs)).shocks, signs.shocks)


def test_a_block_is_tested_at_the_long_lags():
    e = default_rng(0).standard_normal((400, 2))
    a = lfilter([1], [1, *[0] * 7, -0.7], e[:, 0])
    y = pd.DataFrame({"a": a, "b": e[:, 1] + np.pad(a, (4, 0))[:-4]})
    model = ShrinkageVAR(y, exogenous_block=["a"])
    results = auto(model)
    lags = results.horizon_coefs(1).shape[1]
    expected = model.fit(lags).test_restrictions(repl=20)
    close(results.test_restrictions(repl=20).pvalue, expected.pvalue)
    with pytest.warns(UsageWarning, match="test_lags"):
        results.test_whiteness()


def test_criteria_do_not_favour_the_fit_that_filled_the_gaps():
    whole = lfilter([1], [1, *[0] * 5, -0.6], default_rng(1).standard_normal(1500))
    y = pd.Series(whole, name="y")
    y.iloc[45:-30:7] = np.nan
    fits = {p: ShrinkageVAR(y, missing="impute").fit(p) for p in (2, 6)}
    first, second = (
        compare(x).criteria(6)["IRFC", 2][6]
        for x in (fits, dict(reversed(fits.items())))
    )
    assert first == pytest.approx(second, rel=1e-3)
    assert first == pytest.approx(
        ShrinkageVAR(whole).fit(2).irfc(6, maxlags=6)[6], rel=0.25
    )
    with pytest.warns(DataWarning, match="understated"):
        ShrinkageVAR(y[:300], missing="impute").fit_lp(2, 24)


@pytest.mark.parametrize("shape", [np.equal, np.greater])
def test_an_event_before_the_long_vars_rows_keeps_its_effect(shape):
    event = pd.Series(1.0 * shape(np.arange(200), 10), name="event")
    y = 20 * event + default_rng(0).standard_normal(200)
    model = ShrinkageVAR(y.rename("y"), event)
    ours, short = (x.dynamic_multipliers(1) for x in (auto(model), model.fit(5)))
    assert (
        abs(ours.irfs[0].item() - short.irfs[0].item()) < 2 * short.stderr()[0].item()
    )
    assert ours.stderr()[0].item() < 2 * short.stderr()[0].item()
    lower, upper = ours.conf_int(method="bootstrap", repl=50, rng=0, retune=False)
    assert (upper - lower)[0].item() < 8 * short.stderr()[0].item()


def test_projections_warn_of_an_exog_that_is_one_event():
    event = pd.Series(1.0 * (np.arange(120) == 60), frame().index, name="event")
    with pytest.warns(FewEventsWarning, match="exog 'event'"):
        ShrinkageVAR(frame(), event).fit_lp(1, 3).dynamic_multipliers()


def test_a_season_that_exog_absorbs_leaves_the_first_residuals_alone():
    y = delayed(200)
    dummies = pd.get_dummies(y.index.quarter, drop_first=True).set_axis(y.index)
    first, second = (
        auto(ShrinkageVAR(y.assign(a=y["a"] + size * (y.index.quarter == 1)), dummies))
        for size in (0, 20)
    )
    assert np.abs(first.resid - second.resid)[:10].max(axis=None) < 0.2


def test_criteria_take_zeros_beside_exog():
    y = frame()
    model = ShrinkageVAR(y, frame(seed=1)["gdp"].rename("x"), exogenous_block=["gdp"])
    assert np.isfinite(auto(model).irfc(3)).all()
    close(model.fit_hierarchical(2).irfc(3)[:1], model.fit_hierarchical(2).irfc(1))


def test_an_instrument_in_the_first_rows_is_named():
    y, _, z = structural(noise=0.1)
    shock = auto(ShrinkageVAR(y)).identify(Instrument(z[:19], "gdp"))
    with pytest.raises(ValueError, match="leaves 4 of the instrument"):
        shock.irf().conf_int()


def test_the_bootstrap_allows_for_a_far_effect_that_the_sample_hardly_shows():
    y = default_rng(0).standard_normal((200, 3))
    irf = auto(ShrinkageVAR(y)).irf(8, size=1)
    drawn = irf.conf_int(0.1, method="bootstrap", repl=60, rng=0, retune=False)
    widths = [np.ptp(x, axis=0)[6:].mean() for x in (drawn, irf.conf_int(0.1))]
    assert widths[0] > 0.7 * widths[1]


def _on_a_grid(sigma, coefs):
    angles = np.radians(np.arange(360))
    root = np.linalg.cholesky(sigma)[:, :2] @ [np.cos(angles), np.sin(angles)]
    return root[:, (coefs[0] @ root)[1].argmax()]


@pytest.mark.parametrize(
    "func", [_on_a_grid, lambda sigma, _: np.linalg.cholesky(sigma)[:, 0].round(2)]
)
def test_a_step_function_is_not_taken_as_smooth(func):
    with pytest.warns(UsageWarning, match="not smooth"):
        ShrinkageVAR(frame()).fit(2).identify(Custom(func, "a")).irf(0).stderr()
