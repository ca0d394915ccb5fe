import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.api import VAR

from statsmodels_varshrink import SamplingWarning, ShrinkageVAR, backtest
from statsmodels_varshrink.compat import diebold_mariano
from tests.reference import core
from tests.support import FITS, TRENDS, close, every_fit, exog_for, frame, sim

Y = frame(90)
METHODS = {"OLS": lambda m: m.fit(2), "auto": lambda m: m.fit_auto(3, maxlags=2)}
RUN = backtest(Y, METHODS, 3, window=60)


def errors_of(run, method, horizon):
    rows = run.forecasts.query("method == @method and horizon == @horizon")
    return (rows["actual"] - rows["forecast"]).to_numpy().reshape(-1, 3)


@pytest.mark.parametrize("window", [50, None])
def test_it_is_a_loop_over_statsmodels(window):
    exog = exog_for(Y)
    run = backtest(
        Y, {"OLS": METHODS["OLS"]}, 2, window=window, start="2014Q4", step=3, exog=exog
    )
    assert run.origins.equals(Y.index[59:-1:3])
    errors = []
    for end in range(60, 89, 3):
        rows = slice(end - (window or end), end)
        fit = VAR(Y[rows], exog[rows]).fit(2)
        errors.append(
            Y[end : end + 2] - fit.forecast(Y.to_numpy()[:end], 2, exog[end : end + 2])
        )
    close(run.msfe().loc["OLS"], np.mean(np.square(errors), axis=0))


def test_ratios_coverage_and_tests():
    ours = errors_of(RUN, "auto", 3)
    theirs = errors_of(RUN, "OLS", 3)
    assert len(ours) == 28
    close(
        RUN.relative_msfe().loc[("auto", 3)],
        (ours**2).mean(axis=0) / (theirs**2).mean(axis=0),
    )
    rows = RUN.forecasts.query(
        "method == 'auto' and horizon == 3 and variable == 'cpi'"
    )
    assert (
        RUN.coverage().loc[("auto", 3), "cpi"]
        == rows["actual"].between(rows["lower"], rows["upper"]).mean()
    )
    test = diebold_mariano(ours[:, 2] ** 2 - theirs[:, 2] ** 2, 3)
    close(RUN.diebold_mariano().iloc[-1][["statistic", "pvalue"]], test)
    assert "30 origins" in str(RUN.summary())


@pytest.mark.parametrize("level", [0, 1e6])
def test_rounding_is_not_a_difference_in_accuracy(level):
    methods = {
        "OLS": lambda m: m.fit(1),
        "the same": lambda m: m.fit_ridge(1, penalty=0.0),
        "nearly": lambda m: m.fit_ridge(1, penalty=1e-4),
    }
    tests = (
        backtest(Y + level, methods, 2, window=60).diebold_mariano().set_index("method")
    )
    assert (tests.loc["the same", "pvalue"] == 1).all()
    assert (tests.loc["nearly", "pvalue"] < 1).all()


def test_system_msfe_and_regret():
    methods = {
        (name, q): lambda m, n=name, q=q: m.fit_average(q, n)
        for name in ("equal", "mmma")
        for q in (2, 4)
    }
    run = backtest(Y, methods, 2, window=60, step=10)
    losses = []
    for end, error in zip((60, 70, 80), errors_of(run, ("mmma", 4), 2)):
        targets, x, ones = core.design(Y[end - 60 : end], 2, 2)
        z = np.hstack([ones, x])
        rows = np.arange(57)
        left_out = np.array(
            [
                targets[t]
                - core.ols(z[abs(rows - t) > 1], targets[abs(rows - t) > 1]) @ z[t]
                for t in rows
            ]
        )
        losses.append(error @ np.linalg.solve(left_out.T @ left_out / 50, error))
    table = run.system_msfe(2).to_numpy().reshape(2, 2, 2)
    close(table[1, 1, 1], np.mean(losses))
    close(run.max_regret(maxlags=2), (table - table.min(axis=0)).max(axis=1))
    plain = RUN.system_msfe()
    close(RUN.max_regret(), (plain - plain.min()).max(axis=1))


def test_later_data_change_nothing_at_an_origin():
    later = Y.copy()
    later.iloc[70:] = 3 * later.iloc[70:] + 1
    first, second = (
        backtest(y, FITS, 2, start=70, step=10).forecasts for y in (Y, later)
    )
    at_origin = first["origin"] == Y.index[69]
    columns = ["forecast", "lower", "upper"]
    close(first.loc[at_origin, columns], second.loc[at_origin, columns], 0)
    assert (first["forecast"] != second["forecast"])[~at_origin].all()


def test_a_failed_window_is_reported_and_left_out_for_all():
    methods = {"short": lambda m: m.fit(1), "long": lambda m: m.fit(5)}
    with pytest.warns(
        SamplingWarning, match="2 of 35 windows failed.*'long'.*Too few rows"
    ):
        run = backtest(Y, methods, 1, start=20, step=2)
    assert run.failures["origin"].tolist() == list(Y.index[[19, 21]])
    assert set(run.forecasts.groupby("method")["origin"].min()) == {Y.index[23]}
    with pytest.raises(ValueError, match="windows failed"):
        backtest(Y, methods, 1, window=15)
    with pytest.raises(TypeError, match="horizon 4, short"):
        backtest(Y, {"LP": FITS["lp"]}, 6)


def test_dummies_that_do_not_move_in_a_window():
    dummies = pd.DataFrame(
        {"pulse": np.arange(90) == 72, "step": np.arange(90) >= 20}, Y.index
    )
    run = backtest(Y, FITS, 2, window=50, step=6, exog=dummies)
    assert run.failures.empty
    assert len(run.origins) == 7


def test_a_full_set_of_seasonal_dummies_is_kept():
    y = sim()
    q = pd.get_dummies(y.index.quarter).set_axis(y.index)
    seasonal = y.add(q.to_numpy() @ [10.0, 20, 30, 40], axis=0)
    run = backtest(seasonal, {"v": lambda m: m.fit(1, trend="n")}, 4, exog=q, start=120)
    assert run.msfe()["a"].round(2).tolist() == [0.80, 0.93, 1.13, 1.21]


EXOG = {
    "none": None,
    "noise": exog_for(Y),
    "seasons": pd.get_dummies(Y.index.quarter).set_axis(Y.index),
    "regimes": pd.DataFrame(
        {"early": np.arange(90) < 45, "late": np.arange(90) >= 45}, Y.index
    ),
    "step": pd.DataFrame(
        {"step": np.arange(90) >= 10, "pulse": np.arange(90) == 80}, Y.index
    ),
}


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ModelWarning")
@every_fit
@settings(max_examples=8)
@given(
    exog=st.sampled_from(list(EXOG)),
    trend=st.sampled_from(TRENDS),
    end=st.integers(72, 86),
    window=st.sampled_from([None, 60]),
)
def test_a_window_is_the_same_fit_made_by_hand(fit, exog, trend, end, window):
    # By hand, exog that repeats the intercept is refused.
    trend = (
        "n" if exog in ("seasons", "regimes") or (exog == "step" and window) else trend
    )
    rows = slice(end - (window or end), end)
    method = {"fit": lambda m: fit(m, trend=trend)}
    run = backtest(Y, method, 4, window=window, start=end, step=90, exog=EXOG[exog])
    forecast = fit(ShrinkageVAR(Y[rows], EXOG[exog]), trend=trend).get_forecast(
        4, EXOG[exog]
    )
    expected = forecast.summary_frame(0.1)[["mean", "lower", "upper"]]
    close(run.forecasts[["forecast", "lower", "upper"]], expected, 1e-6)


@pytest.mark.long
def test_serial_processes_and_dask_agree(capsys):
    pd.testing.assert_frame_equal(
        backtest(Y, METHODS, 3, window=60, n_jobs=2, progress=True).forecasts,
        RUN.forecasts,
    )
    assert "Backtest" in capsys.readouterr().err
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client, joblib.parallel_config("dask"):
        with distributed.get_task_stream(client) as stream:
            remote = backtest(Y, METHODS, 3, window=60, n_jobs=-1)
        assert stream.data
    pd.testing.assert_frame_equal(remote.forecasts, RUN.forecasts)
