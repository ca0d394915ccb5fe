"""A scenario's p-value holds its size, and ranges have a chance of their own."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS

from statsmodels_varshrink import Between, Recursive, ShrinkageVAR
from statsmodels_varshrink.inference.forecasts import filtered
from tests.support import close, macro

U = macro()[["unemp", "infl", "tbilrate"]]
FIT = ShrinkageVAR(U).fit(2)
FITS = {
    "ols": lambda m: m.fit(2),
    "bvar": lambda m: m.fit_hierarchical(4),
    "auto": lambda m: m.fit_auto(8),
    "auto_irf": lambda m: m.fit_auto(8, target="irf"),
}


def judged(conditions, fit=FIT, steps=4, **options):
    return fit.get_forecast(steps, conditions=conditions, **options).plausibility


@pytest.mark.parametrize("limits", [(-100, 100), (0, None)])
def test_a_range_does_not_make_a_four_sigma_shock_plausible(limits):
    both = {"unemp": [10.6], "tbilrate": Between(*limits)}
    found = judged(both, steps=12)
    close(found[:3], judged({"unemp": [10.6]}, steps=12)[:3])
    assert found["pvalue"] < 0.0003
    assert (found["range_probability"] > 0.999) == (limits[0] < 0)
    assert round(judged(both, estimation_error=False)["pvalue"], 4) == 0.0001


def test_nor_does_it_with_named_shocks():
    shocks = FIT.identify(Recursive())
    held = {"unemp": [10.6]}
    found, expected = (
        judged(each, shocks, shocks=["unemp", "tbilrate"])
        for each in (held | {"tbilrate": Between(-100, 100)}, held)
    )
    close(found[:3], expected[:3])


def test_the_next_value_has_the_t_test_of_a_regressions_prediction():
    rows = np.column_stack([np.ones(202), U[1:], U[:-1]])
    regression = OLS(U["unemp"].to_numpy()[2:], rows[:-1]).fit()
    predicted = regression.get_prediction(rows[-1:])
    t = (10.6 - predicted.predicted_mean[0]) / predicted.se_obs[0]
    close(judged({"unemp": [10.6]})["pvalue"], 2 * stats.t.sf(t, regression.df_resid))


def test_a_whole_path_has_chows_predictive_test():
    y = np.append(U["infl"], [9.0, -2, 4, 7])
    rows = np.column_stack([np.ones(len(y) - 1), y[:-1]])
    before, after = OLS(y[1:-4], rows[:-4]).fit(), OLS(y[1:], rows).fit()
    f = (after.ssr - before.ssr) / 4 / before.scale
    found = judged({"infl": y[-4:]}, ShrinkageVAR(U["infl"]).fit(1))
    close(found["pvalue"], stats.f.sf(f, 4, before.df_resid))


def test_the_kalman_filter_gives_the_same_pvalue(monkeypatch):
    ragged = U.assign(infl=U["infl"][:-2])
    fit = ShrinkageVAR(ragged, missing="impute").fit_hierarchical(2)
    held = {"unemp": 6 + 0.15 * np.random.default_rng(0).normal(size=58)}
    found = judged(held, fit, 60)
    monkeypatch.setattr(filtered, "_FEWEST_STEPS", 100)
    close(np.log(found), np.log(judged(held, fit, 60)), 1e-6)


@pytest.mark.parametrize("name", ["ols", "auto"])
def test_the_chance_of_ranges_is_the_share_of_paths_within_them(name):
    fit = FITS[name](ShrinkageVAR(U))
    held = {"unemp": [9.5]}
    paths = fit.get_forecast(4, conditions=held).simulate(40000, 0)[..., 2]
    found = judged(held | {"tbilrate": Between(0, 2)}, fit)["range_probability"]
    assert found == pytest.approx(
        ((paths > 0) & (paths < 2)).all(axis=1).mean(), abs=0.01
    )


def test_ranges_alone_are_judged_by_the_limits_that_bind():
    loose = {"tbilrate": Between(-100, 100)}
    assert judged(loose)[["df", "pvalue", "range_probability"]].tolist() == [0, 1, 1]
    found = judged(loose | {"unemp": [Between(10.6, None)]})
    close(found[:3], judged({"unemp": [10.6]})[:3])
    plain = FIT.get_forecast(1)
    distribution = stats.norm(plain.predicted_mean.iloc[0, 0], plain.se_mean.iloc[0, 0])
    close(found["range_probability"], distribution.sf(10.6))
    assert "own chance is 1." in repr(FIT.get_forecast(2, conditions=loose))


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.PersistenceWarning")
@pytest.mark.parametrize(
    ("name", "root", "rows"),
    [
        ("ols", 0, 60),
        ("ols", 0.97, 60),
        ("bvar", 0.5, 200),
        ("auto", 0.5, 60),
        ("auto_irf", 0.97, 200),
    ],
)
def test_the_realised_future_is_rejected_one_time_in_twenty(name, root, rows):
    found = []
    for seed in range(400):
        shocks = np.random.default_rng(seed).normal(size=(rows + 58, 3))
        y = pd.DataFrame(lfilter([1], [1, -root], shocks, axis=0)[50:])
        fit = FITS[name](ShrinkageVAR(y[:rows]))
        future = y[rows:].reset_index(drop=True)
        floor = {0: future[0], 1: [Between(future.loc[0, 1] - 1, None)]}
        found.append(
            [judged(c, fit, 8)["pvalue"] for c in (future[:1], future[[0, 1]], floor)]
        )
    rates = np.mean(np.array(found) < 0.05, axis=0)
    assert ((rates >= 0.01) & (rates <= 0.09)).all(), rates
