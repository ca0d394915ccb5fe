"""Applied jobs beside other packages, in Python and in R.

The peers are impulso, macroshock, localproj, bvar and tsecon, and R's vars, BVAR and lpirfs.
They are not dependencies, and each is skipped if it is not installed. Each side goes from the
frame to the bands. Set OPENBLAS_NUM_THREADS=1 to time one core.
"""

import argparse
import contextlib
import io
import shutil
import subprocess
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from timing import best_time, race, report

from statsmodels_varshrink import Instrument, Prior, ShrinkageVAR, Signs
from statsmodels_varshrink.evaluation import Process

PLAIN_BOOTSTRAP = {
    "method": "bootstrap",
    "interval": "percentile",
    "bias_correction": False,
    "rng": 0,
}


def read(folder, name):
    return pd.read_csv(folder / f"{name}.csv", index_col=0, parse_dates=True)


def signs(folder):
    import impulso

    levels = read(folder, "uhlig2005")
    data = (100 * np.log(levels)).assign(fedfunds=levels["fedfunds"]).asfreq("MS")
    wanted = {"fedfunds": "+", "deflator": "-", "commodity": "-", "nbr": "-"}

    def ours():
        scheme = Signs({"monetary": wanted}, horizons=5, rng=0)
        ShrinkageVAR(data).fit(12, trend="n").identify(scheme).irf(60).conf_int(0.32)

    def theirs():
        model = impulso.ConjugateVAR(lags=12, prior=impulso.NIWPrior(), seed=0)
        scheme = impulso.SignRestriction(
            restrictions={name: {"monetary": sign} for name, sign in wanted.items()},
            restriction_horizon=5,
            random_seed=0,
        )
        fit = model.fit(impulso.VARData.from_df(data, endog=list(data)))
        fit.set_identification_strategy(scheme).impulse_response(60)

    race("Uhlig's signs, 1,000 kept", ours, "impulso", theirs, 1 / 10, 3)


def wide_signs(folder):
    y = Process(0.5 * np.eye(20), np.eye(20) + 0.3).simulate(700, 0)
    scheme = Signs({"s": {0: "+", 1: "+", 2: "-", 3: "-"}}, horizons=2, rng=0)
    model = ShrinkageVAR(y)
    for fit in (model.fit(13), model.fit_hierarchical(13), model.fit_lp(4, 20)):
        tracemalloc.start()
        found = fit.identify(scheme)
        found.irf(fit.horizon or 48).conf_int()
        found.fevd(fit.horizon or 48)
        found.historical_decomposition()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"Signs on 20 variables, {fit.method}: {peak:.0f} MB at the peak")


def proxy_bootstrap(folder):
    import macroshock

    data = read(folder, "gertler_karadi2015")
    data.loc[:"1990", "ff4"] = np.nan
    names = ["gs1", "logip", "logcpi", "ebp"]

    def ours():
        shock = (
            ShrinkageVAR(data[names]).fit(12).identify(Instrument(data["ff4"], "gs1"))
        )
        shock.irf(48).conf_int(method="bootstrap", rng=0)

    def theirs():
        with contextlib.redirect_stdout(io.StringIO()):
            model = macroshock.SVAR(
                data=data,
                variables=names,
                lags=12,
                method="IV",
                iv=["ff4"],
                steps=48,
                reps=1000,
            )
            model.YX()
            model.VAR()
            model.S()
            model.ImpulseResponse(1, show=False)

    race("Gertler and Karadi's bootstrap", ours, "macroshock", theirs, 1 / 20, 2)


def projection(folder):
    import localproj

    data = read(folder, "gertler_karadi2015")["1990":]
    data -= data.mean()  # The peer loses digits on log levels of about 400.
    series = data.drop(columns="ff4")
    lags = " + ".join(f"l({name}, 1:4)" for name in data)

    def ours():  # All four outcomes, where the peer does one.
        model = ShrinkageVAR(series)
        return model.local_projections(
            "gs1", 4, 24, instrument=data["ff4"]
        ).summary_frame()

    def theirs():
        formula = f"logip ~ {lags} | 0 | gs1 ~ ff4"
        rows = data.reset_index(drop=True)
        return localproj.lp(formula, data=rows, shock="gs1", horizons=24).tidy()

    gap = (
        ours().query("response == 'logip'")["estimate"].to_numpy()
        - theirs()["estimate"]
    )
    print(f"The two projections differ by at most {np.abs(gap).max():.1g}.")
    race("Instrumented projection", ours, "localproj", theirs, 1 / 20, 5)


def conditional(folder):
    """Lenza and Primiceri's model to 2019, with 1,000 draws, and unemployment on a path."""
    import bvar
    import impulso

    raw = read(folder, "lenza_primiceri2022")[:"2019"].asfreq("MS")
    raw[["pce", "pce_services"]] /= raw[["price", "price_services"]].to_numpy()
    data = (100 * np.log(raw)).assign(unemp=raw["unemp"])
    path = np.linspace(3.7, 5, 13)
    fit = ShrinkageVAR(data).fit_hierarchical(13, draws=1000, sampler="mode", rng=0)

    def ours():
        fit.get_forecast(13, conditions={"unemp": path}).conf_int(0.32)

    model = impulso.ConjugateVAR(lags=13, prior=impulso.NIWPrior(), seed=0)
    fitted = model.fit(impulso.VARData.from_df(data, endog=list(data)))
    held = [impulso.VariablePath(variable="unemp", values=path)]
    race(
        "Conditional forecast",
        ours,
        "impulso",
        lambda: fitted.conditional_forecast(13, held),
        1,
        5,
    )
    peer = bvar.BVAR(13, bvar.NaturalConjugate(), stationary=False, random_state=0)
    peer.sample(data.to_period("M"), N_draws=1000, progressbar=False)
    table = np.full((13, data.shape[1]), np.nan)
    table[:, 0] = path
    race(
        "Conditional forecast",
        ours,
        "bvar",
        lambda: peer.forecast(13, table, N_draws=1000),
        1 / 20,
        2,
    )


def wide_conditional(folder):
    y = Process(0.5 * np.eye(20), np.eye(20) + 0.3).simulate(700, 0)
    model = ShrinkageVAR(y)
    for fit in (
        model.fit_auto(60, maxlags=13),
        model.fit_hierarchical(13, draws=1000, sampler="mode"),
    ):
        tracemalloc.start()
        fit.get_forecast(60, conditions={0: 1.0}).diff(12).simulate(1000)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"60 conditions on 20 series, {fit.method}: {peak:.0f} MB at the peak")


def rust_bootstrap(folder):
    import tsecon

    data = read(folder, "glp2015")

    def ours():
        ShrinkageVAR(data).fit(5).irf(20).conf_int(orth=True, **PLAIN_BOOTSTRAP)

    def theirs():
        tsecon.var_irf_bands(data.to_numpy(), 5, 20, method="bootstrap", n_boot=1000)

    race("A VAR's bootstrap, 1,000 draws", ours, "tsecon", theirs, 1 / 1.5, 5)


def race_r(folder, package, call, repeats, name, ours):
    """Time a call in R on the data ``y``, inside R and so without its start."""
    script = (
        f"if (!suppressMessages(require({package}))) quit(status = 3);"
        "y <- read.csv(commandArgs(TRUE)[1])[-1];"
        f"cat(system.time(for (i in 1:{repeats}) {call})[['elapsed']] / {repeats})"
    )
    if shutil.which("Rscript") is None:
        raise ModuleNotFoundError(name="R")
    command = ["Rscript", "-e", script, str(folder / "glp2015.csv")]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode == 3:
        raise ModuleNotFoundError(name=f"R's {package}")
    done.check_returncode()
    data = read(folder, "glp2015")
    mine = best_time(lambda: ours(ShrinkageVAR(data)), 3 + repeats)
    report(name, mine, f"R's {package}", float(done.stdout.split()[-1]), 1)


def r_vars(folder):
    race_r(
        folder,
        "vars",
        "VARselect(y, 8)",
        200,
        "select_order(8)",
        lambda m: m.select_order(8),
    )
    race_r(
        folder,
        "vars",
        "irf(VAR(y, 5), n.ahead = 20, runs = 1000)",
        1,
        "A VAR's bootstrap, 1,000 draws",
        lambda m: m.fit(5).irf(20).conf_int(orth=True, **PLAIN_BOOTSTRAP),
    )


def r_bvar(folder):
    race_r(
        folder,
        "BVAR",
        "bvar(y, 5, n_draw = 6200, n_burn = 1200, verbose = FALSE)",
        1,
        "5,000 draws, the tightness alone",
        lambda m: m.fit_hierarchical(
            5,
            prior=Prior(mean=1),
            hyper={"sum_of_coefficients": None, "single_unit_root": None},
            draws=5000,
            rng=0,
        ),
    )


def r_lpirfs(folder):
    race_r(
        folder,
        "lpirfs",
        "lp_lin(y, 5, trend = 0, shock_type = 1, confint = 1.96, hor = 20, num_cores = 1)",
        1,
        "fit_lp(5, 20), with bands",
        lambda m: m.fit_lp(5, 20).irf().conf_int(orth=True),
    )


JOBS = [signs, wide_signs, proxy_bootstrap, projection, conditional, wide_conditional]
JOBS += [rust_bootstrap, r_vars, r_bvar, r_lpirfs]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="folder with the files that the manual lists"
    )
    parser.add_argument("--jobs", nargs="+", choices=[job.__name__ for job in JOBS])
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for job in JOBS:
        if not options.jobs or job.__name__ in options.jobs:
            try:
                job(options.data)
            except ModuleNotFoundError as error:
                print(f"Skipped {job.__name__}: {error.name} is not installed.")


if __name__ == "__main__":
    main()
