"""Each main job beside its peer, then time and memory as the problem grows.

Jobs and peers alternate, and each keeps its best time. The bvar package (Bank of
England) is a peer if it is installed and --glp gives its data. All runs on one BLAS
thread, but for the test of threads.
"""

import argparse
import importlib.util
import os
import subprocess
import sys
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ModelWarning
from statsmodels.tsa.api import VAR
from statsmodels.tsa.tsatools import lagmat
from statsmodels.tsa.vector_ar.local_proj import LocalProjections
from threadpoolctl import ThreadpoolController
from timing import race, seconds

from statsmodels_varshrink import Prior, ShrinkageVAR, backtest, read_fred
from statsmodels_varshrink.evaluation import Process, hansen, kilian_kim

BLAS = ThreadpoolController().select(user_api="blas")


def refit_leaving_out(y, maxlags, horizon):
    """The regressions that MCVA would run without its fast formula."""
    lagged = np.column_stack(
        [np.ones(len(y) - maxlags), lagmat(y, maxlags, trim="both")]
    )
    for h in range(1, horizon + 1):
        targets = y[maxlags + h - 1 :]
        rows = np.arange(len(targets))
        for lags in range(1, maxlags + 1):
            for t in rows:
                kept = rows[np.abs(rows - t) >= h]
                np.linalg.lstsq(lagged[kept, : 1 + y.shape[1] * lags], targets[kept])


def against_statsmodels():
    y = hansen(2, 0.7).simulate(200, 0)
    small = kilian_kim().simulate(200, 0)
    ours = ShrinkageVAR(y)
    theirs = VAR(y)
    penalties = np.logspace(-3, 2, 50)
    projections = (
        "LocalProjections",
        lambda: LocalProjections(y, list(range(7)), 5, 20).fit(),
    )
    race(
        "fit_lp(5, 20).irf().stderr(True)",
        lambda: ours.fit_lp(5, 20).irf().stderr(True),
        *projections,
        1 / 10,
    )
    race(
        "select_irf(20, 6, penalties=<50 values>)",
        lambda: ours.select_irf(20, 6, penalties=penalties),
        *projections,
        1 / 8,
    )
    race("fit_auto(20)", lambda: ours.fit_auto(20), *projections, 1 / 3)
    race(
        "fit_auto(20, target='irf')",
        lambda: ours.fit_auto(20, target="irf"),
        *projections,
        1 / 3,
    )
    three = ShrinkageVAR(small)
    their_three = VAR(small)
    race(
        "fit_ridge(10), 3 series",
        lambda: three.fit_ridge(10),
        "VAR.fit",
        lambda: their_three.fit(10),
        20,
        30,
    )
    race(
        "fit_average(5)",
        lambda: ours.fit_average(5),
        "select_order",
        lambda: theirs.select_order(5),
        1,
        30,
    )
    race(
        "fit_stein(5, 20)",
        lambda: ours.fit_stein(5, 20),
        "fit, irf and stderr",
        lambda: theirs.fit(5).irf(20).stderr(True),
        3,
    )
    race(
        "fit_average(5, 'mcva', horizon=12)",
        lambda: ours.fit_average(5, "mcva", horizon=12),
        "refitting",
        lambda: refit_leaving_out(y, 5, 12),
        1 / 20,
        3,
    )
    irf = ours.fit(5).irf(20)
    their_irf = theirs.fit(5).irf(20)
    race(
        "fit(5): conf_int(method='bootstrap')",
        lambda: irf.conf_int(orth=True, method="bootstrap", n_jobs=1, rng=0),
        "errband_mc",
        lambda: their_irf.errband_mc(orth=True),
        1 / 15,
        2,
    )
    methods = {
        "auto": lambda m: m.fit_auto(8),
        "selection": lambda m: m.select_forecast(8),
    }
    race(
        "backtest(n_jobs=2)",
        lambda: backtest(y, methods, 8, window=100, n_jobs=2),
        "one worker",
        lambda: backtest(y, methods, 8, window=100, n_jobs=1),
        1 / 1.6,
        4,
    )


def monthly_application(path):
    """Six series from 1965 to 2007, with 12 lags and 48 horizons."""
    series = ["INDPRO", "UNRATE", "CPIAUCSL", "PPICMM", "FEDFUNDS", "M2SL"]
    data = read_fred(path, "log", series=series, start=1965, end=2007, percent=True)
    model = ShrinkageVAR(data)
    irf = model.fit_auto(48, target="irf", maxlags=12).irf()
    their_irf = VAR(data).fit(12).irf(48)
    race(
        "Monthly fit_auto: conf_int(method='bootstrap')",
        lambda: irf.conf_int(orth=True, method="bootstrap", repl=100, rng=0),
        "errband_mc",
        lambda: their_irf.errband_mc(orth=True, repl=100),
        0.6,
        2,
    )
    race(
        "Monthly fit_average(12, 'mcva', horizon=48)",
        lambda: model.fit_average(12, "mcva", horizon=48),
        "LocalProjections",
        lambda: LocalProjections(data, list(range(6)), 12, 48).fit(),
        1,
        3,
    )
    print("Monthly: irf(1000).stderr():", measure(model.fit(12).irf(1000).stderr))
    jobs = {
        "fit_auto, responses": lambda: model.fit_auto(48, target="irf", maxlags=12),
        "fit_auto, forecasts": lambda: model.fit_auto(12),
        "fit_ridge": lambda: model.fit_ridge(12),
        "fit_lp": lambda: model.fit_lp(12, 48),
        "bootstrap": lambda: irf.conf_int(method="bootstrap", repl=10, rng=0),
    }
    for name, job in jobs.items():
        race(f"All threads: {name}", partial(threaded, job), "one thread", job, 1.2)


def threaded(job):
    with BLAS.limit(limits=os.cpu_count()):
        job()


def variance_plot():
    model = sample(200, 20)
    ours = model.fit(2).fevd(20)
    theirs = VAR(model.endog).fit(2).fevd(20)
    race("fevd(20).plot(), 20 series", ours.plot, "statsmodels", theirs.plot, 0.1, 2)


def against_bvar(path):
    import bvar

    data = pd.read_csv(path, index_col=0, parse_dates=True).to_period("Q")
    model = ShrinkageVAR(data)
    prior = Prior(mean=1)
    peer = bvar.BVAR(5, bvar.NaturalConjugate(), stationary=False, random_state=0)
    race(
        "fit_hierarchical(5)",
        lambda: model.fit_hierarchical(5, prior=prior),
        "bvar",
        lambda: peer.optimise_hyperparameters(data),
        1 / 4,
        4,
    )
    for sampler, limit in (("mode", 1 / 4), ("independence", 1), ("metropolis", 1)):
        race(
            f"fit_hierarchical(5, draws=5000, sampler={sampler!r})",
            partial(
                model.fit_hierarchical,
                5,
                prior=prior,
                draws=5000,
                sampler=sampler,
                rng=0,
            ),
            "bvar, at the mode",
            lambda: peer.sample(data, N_draws=5000, progressbar=False),
            limit,
            4,
        )


def importing():
    code = (
        "import time; a = time.perf_counter(); import statsmodels.tsa.api; b = time.perf_counter();"
        "import statsmodels_varshrink; print(b - a, time.perf_counter() - b)"
    )
    # An installed package has its bytecode, so let the first run write it.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-c", code]
    runs = [subprocess.check_output(command, env=env).split() for _ in range(5)]
    base, extra = np.array(runs, dtype=float).min(axis=0)
    print(
        f"Importing adds {extra / base:.1%} to statsmodels.tsa.api's {base:.2f} s; target 15%"
    )


def measure(job):
    """'milliseconds / peak megabytes' of a job's own allocations."""
    best = min(seconds(job) for _ in range(2))
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{1e3 * best:.0f} / {peak / 1e6:.1f}"


def sample(rows, neqs):
    return ShrinkageVAR(
        Process(0.6 * np.eye(neqs), np.eye(neqs) + 0.3).simulate(rows, 0)
    )


def growth():
    jobs = {
        "select_irf": lambda m, q, h: m.select_irf(h, q),
        "fit_lp, errors": lambda m, q, h: m.fit_lp(q, h).irf().stderr(True),
        "fit_auto, irf": lambda m, q, h: m.fit_auto(h, target="irf", maxlags=q),
        "fit_auto, forecasts": lambda m, q, h: m.fit_auto(h, maxlags=q),
        "fit_ridge": lambda m, q, h: m.fit_ridge(q),
        "fit_hierarchical": lambda m, q, h: m.fit_hierarchical(q),
        "MCVA": lambda m, q, h: m.fit_average(q, "mcva", horizon=h),
        "fit_stein": lambda m, q, h: m.fit_stein(q, h),
        "fit_focused": lambda m, q, h: m.fit_focused(q),
    }
    sizes = {
        "base": (200, 7, 5, 20),
        "2,000 rows": (2000, 7, 5, 20),
        "20 variables": (200, 20, 5, 20),
    }
    sizes |= {"13 lags": (200, 7, 13, 20), "40 horizons": (200, 7, 5, 40)}
    table = {}
    for label, (rows, neqs, *shape) in sizes.items():
        arguments = sample(rows, neqs), *shape
        table[label] = [
            measure(lambda job=job, a=arguments: job(*a)) for job in jobs.values()
        ]
    print("\nms / peak MB. The base is 200 rows, 7 variables, 5 lags and 20 horizons.")
    print(pd.DataFrame(table, list(jobs)).to_string())
    wide = sample(250, 100)
    irf = sample(200, 7).fit(5).irf(20)
    for name in ("fit_hierarchical", "fit_ridge"):
        cost = measure(
            lambda name=name: getattr(wide, name)(4).irf(20).stderr(orth=True)
        )
        print(f"{name} and its errors, 100 variables, 4 lags, 250 rows: {cost}")
    for repl in (1000, 4000):
        cost = measure(
            lambda repl=repl: irf.conf_int(method="bootstrap", repl=repl, rng=0)
        )
        print(
            f"Bootstrap of {repl} draws, which take {repl * irf.irfs.nbytes / 1e6:.1f} MB: {cost}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--glp", type=Path, help="the data of Giannone, Lenza and Primiceri (2015)"
    )
    parser.add_argument(
        "--fred", type=Path, help="FRED-MD, for the monthly application"
    )
    options = parser.parse_args()
    BLAS.limit(limits=1)
    warnings.simplefilter("ignore", ModelWarning)
    against_statsmodels()
    if options.fred:
        monthly_application(options.fred)
    variance_plot()
    if options.glp and importlib.util.find_spec("bvar"):
        against_bvar(options.glp)
    else:
        print("Skipped the comparison with bvar: install it, and give --glp.")
    importing()
    growth()


if __name__ == "__main__":
    main()
