"""Volatility that is estimated: varying, and the pandemic's."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Prior, ShrinkageVAR, backtest, read_fred
from statsmodels_varshrink.evaluation import Process
from tests.support import close, dated, every_fit, shared, sim

CLEAN = sim()
SPOILT = CLEAN.copy()
SPOILT.loc["2020-04-01"] -= 30
SPOILT.loc["2020-07-01"] += 25
MINNESOTA = {
    "prior": Prior(mean=1),
    "hyper": {"sum_of_coefficients": None, "single_unit_root": None},
}


def test_lenza_and_primiceri():
    raw = dated("lenza_primiceri2022.csv")
    real = raw[["pce", "pce_services"]] / raw[["price", "price_services"]].to_numpy()
    logs = 100 * np.log(pd.concat([raw["payems"], real, raw.iloc[:, -3:]], axis=1))
    model = ShrinkageVAR(pd.concat([raw["unemp"], logs], axis=1))
    results = model.fit_hierarchical(13, volatility="pandemic", **MINNESOTA)
    path = results.volatility
    assert round(results.tuning["tightness"], 4) == 0.1211
    assert path["2020-02":"2020-05"].round(1).tolist() == [1, 16.3, 63.0, 19.8]
    assert round((path.iloc[-1] - 1) / (path.iloc[-2] - 1), 2) == 0.79
    assert "2020-04-01 (63)" in " ".join(str(results).split())


def test_quarterly_scales_maximise_the_marginal_likelihood_of_known_ones():
    model = ShrinkageVAR(SPOILT)
    results = model.fit_hierarchical(2, volatility="pandemic", **MINNESOTA)
    path = results.volatility
    assert (path[:"2019"] == 1).all()
    assert path["2020-04-01"] > 5
    options = MINNESOTA | {"prior": Prior(1, scale=results.tuning["scale"])}
    options["hyper"] = options["hyper"] | {"tightness": results.tuning["tightness"]}

    def posterior(factor):
        known = path.mask(path.index == "2020-04-01", path * factor).reindex(
            SPOILT.index
        )
        # Known scales are normalised, so the prior's variances must follow.
        level = 1 / np.mean(known**-2)
        prior = Prior(1, scale=results.tuning["scale"] * level)
        hyper = options["hyper"] | {"tightness": results.tuning["tightness"]}
        fit = model.fit_hierarchical(2, prior=prior, hyper=hyper, volatility=known)
        jacobian = 3 * np.log(known / np.sqrt(level)).sum()
        return fit.tuning["log_marginal_likelihood"] - jacobian - 2 * np.log(factor)

    assert posterior(1) > max(posterior(0.95), posterior(1.05))


@pytest.mark.parametrize("end", ["2020-01", "2020-04", "2020-07"])
def test_a_sample_that_ends_inside_the_pandemic(end):
    results = ShrinkageVAR(SPOILT[:end]).fit_ridge(2, volatility="pandemic")
    ratio = results.mse(1)[0, 0, 0] / results.sigma_u.iloc[0, 0]
    assert 1 <= np.sqrt(ratio) <= results.volatility.iloc[-1] * (1 + 1e-12)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CLEAN.to_numpy(), "monthly or quarterly dates"),
        (sim(160, pd.date_range("2020", periods=160)), "monthly or quarterly dates"),
        (CLEAN[:"2019"], "needs March 2020.*to 2019-10-01"),
        (CLEAN["2019":], "needs March 2020 and 9 rows before"),
    ],
)
def test_the_pandemic_needs_its_dates(data, message):
    with pytest.raises(ValueError, match=message):
        ShrinkageVAR(data).fit(2, volatility="pandemic")


@pytest.mark.parametrize("target", ["forecast", "irf"])
def test_outliers_do_not_move_the_automatic_fit(target):
    clean, spoilt = (
        ShrinkageVAR(y).fit_auto(8, target=target) for y in (CLEAN, SPOILT)
    )
    assert np.abs(spoilt.ma_rep(1) - clean.ma_rep(1)).max() < 0.1
    assert (clean.volatility == 1).all() == (target == "irf")
    assert set(spoilt.volatility.nlargest(2).index.month) == {4, 7}


@every_fit
@pytest.mark.parametrize("volatility", ["varying", "pandemic"])
def test_outliers_do_not_move_any_weighted_fit(fit, volatility):
    clean, spoilt = (
        fit(ShrinkageVAR(y), volatility=volatility).ma_rep(1) for y in (CLEAN, SPOILT)
    )
    assert np.abs(spoilt - clean).max() < 0.2


def test_varying_weights_do_not_bias_a_constant_process():
    slopes = np.array([[0.3, 0.9, 0], [0, 0.5, 0], [0.5, 0, 0.4]])
    model = ShrinkageVAR(Process(slopes, np.eye(3)).simulate(40_000, 0))
    results = model.fit(1, volatility="varying")
    # Standard errors are at most 0.005 for the slopes, and 0.007 for the variances.
    assert np.abs(results.coefs[0] - slopes).max() < 0.02
    assert np.abs(results.sigma_u - np.eye(3)).max() < 0.04


def test_a_constant_fit_names_its_outliers():
    text = " ".join(str(ShrinkageVAR(SPOILT).fit(2)).split())
    assert "extreme outliers, at 2020-0" in text
    assert "volatility='varying'" in text
    assert "outliers" not in str(ShrinkageVAR(CLEAN).fit(2))


@pytest.mark.parametrize("freq", ["MS", "QS", "YS"])
def test_the_path_follows_a_break(freq):
    rows = 480 if freq == "MS" else 160
    y = sim(rows, pd.date_range("1850", periods=rows, freq=freq))
    y.iloc[rows // 2 :] *= 3
    results = ShrinkageVAR(y).fit(1, volatility="varying")
    path = results.volatility
    # The pseudo-rows move variances of 1 and 9 some 14% of the way to their mean.
    ratio = path[-rows // 4 :].median() / path[: rows // 4].median()
    assert ratio == pytest.approx(np.sqrt(8.45 / 1.55), rel=0.25)
    close(results.plot_volatility().axes[0].lines[0].get_ydata(), path)


@pytest.mark.parametrize(("freq", "rows"), [("MS", 480), ("QS", 160), ("YS", 160)])
def test_forecast_errors_follow_a_break(freq, rows):
    """The last variance rests on few rows, so it is judged over many samples."""
    variances = []
    for seed in range(20):
        y = Process(0.5 * np.eye(3), np.eye(3)).simulate(rows, seed)
        y[rows // 2 :] *= 3
        model = ShrinkageVAR(y, dates=pd.date_range("1850", periods=rows, freq=freq))
        variances.append(model.fit(1, volatility="varying").mse(1)[0].diagonal())
    # The truth is 9. A constant variance gives 5, towards which the estimate is shrunk.
    assert 5.5 < np.mean(variances) < 9.5


@pytest.mark.parametrize("volatility", ["varying", "pandemic"])
def test_later_data_change_nothing_at_an_origin(volatility):
    methods = {"auto": lambda m: m.fit_auto(2, volatility=volatility)}
    later = SPOILT.copy()
    later.loc["2021":] *= 50
    first, second = (
        backtest(y, methods, 2, start="2019-07", end="2020-10").forecasts
        for y in (SPOILT, later)
    )
    assert first["origin"].nunique() == 6
    close(*(frame[["forecast", "lower", "upper"]] for frame in (first, second)), 0)


@pytest.mark.filterwarnings("ignore:The value of .* at 2020Q")
def test_unemployment_after_2020():
    names = ["GDPC1", "PCECTPI", "UNRATE", "FEDFUNDS"]
    data = read_fred(shared("fred_qd.csv"), "log", series=names, start="1960").dropna()
    now, then = (
        ShrinkageVAR(y).fit_auto(8).get_forecast().se_mean["UNRATE"]
        for y in (data, data[:"2020"])
    )
    assert now.iloc[0] < 0.35
    for errors in (now, then):
        steps = np.diff(errors)
        assert steps.min() > 0
        assert (steps[1:] < 1.2 * steps[:-1]).all()
