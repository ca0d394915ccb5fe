"""Gaps and ragged edges, against the Kalman smoother."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import DataWarning, Recursive, ShrinkageVAR, load
from tests.reference import kalman
from tests.support import close, every_fit, exog_for, frame, saved

Y = frame()
GAPPY = Y.copy()
GAPPY.iloc[40:43, 0] = GAPPY.iloc[41, 2] = GAPPY.iloc[70] = GAPPY.iloc[116, 1] = np.nan
GAPPY.iloc[-2:, 0] = GAPPY.iloc[-1, 1] = np.nan
MODEL = ShrinkageVAR(GAPPY, missing="impute")


@pytest.mark.parametrize(
    "results", [MODEL.fit(2), MODEL.fit_ridge(3), MODEL.fit_hierarchical(2)]
)
def test_filled_values_and_the_nowcast_are_the_kalman_smoothers(results):
    forecast = results.get_forecast(4, estimation_error=False)
    mean, _ = kalman.smooth(
        results, GAPPY.reindex(GAPPY.index.union(forecast.se_mean.index))
    )
    close(results.endog, mean[:-4])
    close(forecast.predicted_mean, mean[-4:])
    cells = results.imputed
    assert len(cells) == 8
    close(cells["value"], [mean.loc[date, name] for date, name, _ in cells.to_numpy()])


@pytest.mark.parametrize("horizon", [1, 3])
def test_the_regressions_have_the_kalman_smoothers_expected_moments(horizon):
    y = GAPPY[:-2]
    results = ShrinkageVAR(y, missing="impute").fit(2)
    design = results._estimate.design
    state = kalman.smoothed_states(results, y, 2 + horizon)[..., 1 + horizon :]
    picked = np.r_[3 * horizon : 3 * horizon + 6, :3]
    ours, filled = (d.regression(horizon).data for d in (design, design.as_filled))
    close(
        ours.T @ ours - filled.T @ filled,
        state.sum(axis=-1)[np.ix_(picked, picked)],
        1e-6,
    )


def test_gaps_in_several_blocks():
    y = frame(900).mask(np.random.default_rng(0).random((900, 3)) < 0.1)
    y.iloc[:2] = y.iloc[-1] = 0.0
    results = ShrinkageVAR(y, missing="impute").fit(2)
    gaps = results._estimate.design.sample.gaps
    own = (gaps.rows[0] == gaps.rows[1]) & (gaps.variables[0] == gaps.variables[1])
    _, variance = map(np.asarray, kalman.smooth(results, y))
    close(
        gaps.covariances[own], variance[gaps.rows[0, own], gaps.variables[0, own]], 1e-6
    )


def test_the_edges_variance_is_the_kalman_smoothers():
    ragged = Y.mask(GAPPY.isna() & (np.arange(120) > 117)[:, None])
    results = ShrinkageVAR(ragged, missing="impute").fit(2)
    _, variance = kalman.smooth(results, ragged)
    close(results.get_forecast(2, estimation_error=False).se_mean ** 2, variance[-2:])


@every_fit
def test_every_fit_fills_and_says_so(fit):
    before = MODEL.endog.copy()
    results = fit(MODEL)
    close(MODEL.endog, before, 0)
    close(np.where(GAPPY[:-2].isna(), 0, results.endog), GAPPY[:-2].fillna(0), 0)
    forecast = results.get_forecast(3)
    assert forecast.predicted_mean.iloc[1, 2] == Y.iloc[-1, 2]
    assert "gdp at 2010-01-01" in " ".join(str(results).split())
    copy = load(saved(results))
    pd.testing.assert_frame_equal(copy.imputed, results.imputed)
    close(copy.get_forecast(3).conf_int(), forecast.conf_int(), 1e-12)


def test_trend_exog_volatility_units_and_order():
    units = np.array([1e8, 1, 1e-8])
    first, second = (
        ShrinkageVAR(y, exog_for(Y), missing="impute").fit(
            2, trend="ct", volatility="varying"
        )
        for y in (GAPPY, (GAPPY * units).iloc[:, ::-1])
    )
    close(second.endog[:, ::-1] / units, first.endog, 1e-7)
    assert second.reorder(list(Y)).imputed["variable"].equals(first.imputed["variable"])


def test_conditions_start_where_a_series_is_not_out():
    results = MODEL.fit(2)
    for scenario in (
        results.get_forecast(4, conditions={"rate": [5.0]}),
        results.identify(Recursive()).get_forecast(
            4, conditions={"rate": [5.0]}, shocks="rate"
        ),
    ):
        assert (scenario.simulate(4, 0)[:, :3, 2] == [*Y["rate"][-2:], 5]).all()
        assert scenario.plausibility["df"] == 1
    with pytest.raises(ValueError, match="contradict.*the data have"):
        results.get_forecast(conditions={"rate": {Y.index[-1]: 5.0}})


def test_projections_leave_the_gaps_out():
    results = MODEL.local_projections("gdp", 0, 1)
    rows = pd.concat([GAPPY["gdp"], GAPPY[:-2].shift(-1)], axis=1).dropna()
    close(results.irfs[1, :, 0], np.polyfit(rows.iloc[:, 0], rows.iloc[:, 1:], 1)[0])
    assert np.isfinite(results.conf_int(simultaneous=True)).all()


def test_the_default_names_the_option():
    with pytest.raises(ValueError, match="missing='impute'"):
        ShrinkageVAR(GAPPY[:100])
    with pytest.warns(DataWarning, match="missing='impute'"):
        ShrinkageVAR(Y.mask(GAPPY.isna() & (np.arange(120) > 117)[:, None]))


def without(rows, value=np.nan):
    y = GAPPY.copy()
    y.iloc[rows, 2] = value
    return y


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (without(slice(10, 17)), "'rate' lacks 7 rows from 2002-07-01.*at most 6"),
        (without(slice(100, None)), "'rate' lacks 19 rows from 2025-01-01"),
        (without(slice(1, 110, 3)), "'rate' lacks 3.% of its rows"),
        (without(slice(None)), "No row is complete"),
        (without(20, np.inf), "inf at 2005-01-01"),
        (without(-1, np.inf), "inf at 2029-10-01"),
        (Y.drop(Y.index[20:27]), "lacks 7 rows from 2005-01-01"),
    ],
)
def test_what_cannot_be_filled(y, message):
    with pytest.raises(ValueError, match=message):
        ShrinkageVAR(y, missing="impute")
