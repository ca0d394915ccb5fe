"""``exog_lags`` beside columns whose lags add nothing, and its limit on size."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from statsmodels_varshrink import ShrinkageVAR, load
from tests.support import close, every_fit, noise, saved, sim

DATES = pd.period_range("1980Q1", periods=168, freq="Q")
Y = sim(160, DATES[:160])
X = noise(DATES)
TIME = np.arange(168.0)
SEASONS = pd.get_dummies(DATES.quarter, prefix="q", drop_first=True).set_axis(DATES)


def columns(**values):
    return pd.DataFrame(values, DATES).astype(float)


FIXED = {
    "seasons": SEASONS,
    "trend": columns(t=TIME),
    "years": columns(t=DATES.year + DATES.quarter / 4),
    "quadratic": columns(t=TIME, square=TIME**2),
    "waves": columns(sin=np.sin(TIME / 3), cos=np.cos(TIME / 3)),
    "seasons and trend": SEASONS.assign(t=TIME),
}


def test_seasonal_dummies_give_the_reported_multipliers():
    results = ShrinkageVAR(Y, SEASONS.join(X), exog_lags=1).fit(1)
    multipliers = results.dynamic_multipliers(1).irfs[:, 0, 3]
    assert multipliers.round(4).tolist() == [0.0711, 0.0699]


@pytest.mark.parametrize("lags", [1, 5])
@pytest.mark.parametrize("name", FIXED)
def test_it_is_statsmodels_with_only_the_series_lagged(name, lags):
    exog = X.join(FIXED[name])
    by_hand = exog.assign(**{f"L{k}.x": X["x"].shift(k) for k in range(1, lags + 1)})
    values = by_hand.to_numpy(float)
    expected = VAR(Y.to_numpy()[lags:], values[lags:160]).fit(2)
    model = ShrinkageVAR(Y, exog, exog_lags=lags)
    results = load(saved(model.fit(2)))
    close(results.params.loc[by_hand.columns], expected.coefs_exog.T[1:], 1e-6)
    close(results.sigma_u, expected.sigma_u)
    close(
        results.get_forecast(8, exog).predicted_mean,
        expected.forecast(Y.to_numpy(), 8, values[160:]),
        1e-6,
    )
    data = model.dataset
    redundant = data.regressor_columns[data.redundant_lags("c")]
    assert set(redundant) == set(data.regressor_columns) - set(by_hand.columns)


@every_fit
def test_every_fit_ignores_the_redundant_lags(fit):
    exog = X.join(SEASONS)
    by_hand = exog.assign(lag=X["x"].shift())
    found = fit(ShrinkageVAR(Y, exog, exog_lags=1)).get_forecast(4, exog)
    expected = fit(ShrinkageVAR(Y[1:], by_hand)).get_forecast(4, by_hand)
    close(found.predicted_mean, expected.predicted_mean, 1e-6)
    close(found.se_mean, expected.se_mean, 1e-6)


@pytest.mark.parametrize(
    ("exog", "skipped"),
    [
        (columns(first=TIME == 50, second=TIME == 51), "L1.first"),
        (columns(step=TIME > 50, slope=(TIME - 50).clip(0)), "L1.slope"),
        (columns(last=TIME == 159), "L1.last"),
    ],
)
def test_a_lag_that_repeats_in_these_rows_is_skipped_but_not_redundant(exog, skipped):
    model = ShrinkageVAR(Y, exog, exog_lags=1)
    errors = model.fit(1).stderr["a"]
    assert errors.index[np.isinf(errors)].tolist() == [skipped]
    assert not model.dataset.redundant_lags("c").any()


def test_real_repeats_are_still_refused():
    for exog, names in (
        (X.join(SEASONS).assign(lag=X["x"].shift(fill_value=0)), "'lag', exog 'L1.x'"),
        (SEASONS.assign(q_1=DATES.quarter == 1), "const term.*'q_1'"),
    ):
        with pytest.raises(ValueError, match=f"{names} are collinear"):
            ShrinkageVAR(Y, exog, exog_lags=1).fit(1)


@pytest.mark.parametrize(("count", "lags"), [(100, 500), (40, 250), (5, 550)])
def test_too_many_lagged_columns_are_refused_before_they_are_made(count, lags):
    values = np.random.default_rng(0).normal(size=(10_000, 3 + count))
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"exog_lags={lags}.*limit.*fewer lags"):
            ShrinkageVAR(values[:, :3], values[:, 3:], exog_lags=lags)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
