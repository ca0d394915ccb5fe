"""This checkout's time over an earlier commit's, call by call.

Each version runs in a process of its own, on one BLAS thread. They take turns, and each keeps
its best time. The names in the calls are those of ``inputs``.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[2]
WALK = "ShrinkageVAR(glp).fit_hierarchical(5, prior=Prior(mean=1), draws=5000, rng=0)"
INDEPENDENT = WALK.replace("rng", "sampler='independence', rng")
SCENARIO = "macro.get_forecast({}, conditions={{'tbilrate': 5.0}}).conf_int()"
SMOOTH = "long.local_projections(0, 4, {}, state=state, smooth='cv')"
# Each call, and the most that its ratio should be.
CALLS = {
    WALK: 1 / 3,
    "ShrinkageVAR(glp).select_order(8)": 1 / 2,
    "ShrinkageVAR(glp_periods).select_order(8)": 1 / 2,
    "ShrinkageVAR(y).select_order(8)": 1 / 2,
    "model.select_irf(20, 6, penalties=np.logspace(-3, 2, 50))": 1 / 2,
    SCENARIO.format(800): 1 / 10,
    SMOOTH.format(150): 1 / 5,
    "model.fit_auto(20, target='irf').irf().conf_int(orth=True)": 3,
    "monthly.fit_auto(48, target='irf', maxlags=12).irf().conf_int(orth=True)": 3,
} | dict.fromkeys(
    [
        SCENARIO.format(80),
        SMOOTH.format(15),
        "model.fit_lp(5, 20).irf().stderr(True)",
        "model.fit_auto(20)",
        "model.fit_auto(20, target='irf', recipe=2)",
        "model.fit_ridge(5)",
        "model.fit_average(5)",
        "model.fit_stein(5, 20)",
        "model.fit_focused(5)",
        "model.fit_average(5, 'mcva', horizon=12)",
        "model.fit(5).irf(20).conf_int(orth=True, method='bootstrap', rng=0)",
        "backtest(y, {'auto': lambda m: m.fit_auto(8)}, 8, window=100, step=4, n_jobs=1)",
        "ShrinkageVAR(glp).fit_hierarchical(5, prior=Prior(mean=1))",
        WALK.replace("rng", "sampler='mode', rng"),
        "monthly.fit_auto(48, target='irf', maxlags=12, recipe=2).irf()"
        ".conf_int(orth=True, method='bootstrap', repl=100, rng=0)",
        "monthly.fit_average(12, 'mcva', horizon=48)",
        "monthly.fit(12).irf(1000).stderr()",
        "monthly.fit(12).identify(Signs({'s': {4: '+', 2: '-'}}, rng=0)).irf(60).conf_int()",
        "monthly.fit(12).identify(Instrument(z, 4)).irf(48).conf_int(method='bootstrap', rng=0)",
        "monthly.local_projections(4, 4, 24, instrument=z).summary_frame()",
        "drawn.get_forecast(13, conditions={1: 5.0}).conf_int()",
        "wide.fit(2).fevd(20).plot()",
    ],
    1.25,
)


def inputs(folder):
    from statsmodels.datasets import macrodata

    import statsmodels_varshrink as package
    from statsmodels_varshrink import ShrinkageVAR, read_fred
    from statsmodels_varshrink.evaluation import Process, hansen

    glp = pd.read_csv(folder / "glp2015.csv", index_col=0, parse_dates=True)
    series = ["INDPRO", "UNRATE", "CPIAUCSL", "PPICMM", "FEDFUNDS", "M2SL"]
    months = read_fred(
        folder / "fred_md.csv", "log", series=series, start=1965, end=2007, percent=True
    )
    y = hansen(2, 0.7).simulate(200, 0)
    long = pd.DataFrame(hansen(2, 0.7).simulate(700, 0)[:, :3])
    macro = macrodata.load_pandas().data[["unemp", "infl", "tbilrate"]]
    monthly = ShrinkageVAR(months)
    return vars(package) | {
        "np": np,
        "glp": glp,
        "glp_periods": glp.to_period("Q"),
        "y": y,
        "model": ShrinkageVAR(y),
        "long": ShrinkageVAR(long),
        "state": 1.0 * (long[1].shift().rolling(4).mean() > 0),
        "macro": ShrinkageVAR(macro).fit(4),
        "monthly": monthly,
        "z": months["FEDFUNDS"].diff()
        + np.random.default_rng(0).normal(size=len(months)),
        "drawn": monthly.fit_hierarchical(13, draws=1000, sampler="mode", rng=0),
        "wide": ShrinkageVAR(
            Process(0.6 * np.eye(20), np.eye(20) + 0.3).simulate(200, 0)
        ),
    }


def serve(folder):
    """Time each call that comes in, for at least a third of a second."""
    names = inputs(folder)
    warnings.simplefilter("ignore")  # Importing statsmodels would undo it.
    for line in sys.stdin:
        code = compile(line, "<call>", "eval")
        times = []
        while sum(times) < 1 / 3:
            start = time.perf_counter()
            found = eval(code, names)
            times.append(time.perf_counter() - start)
        sizes = getattr(found, "diagnostics", {}).get("effective_sample_size", {})
        draws = {
            name: np.quantile(found.draws[name], [0.05, 0.5, 0.95]).tolist()
            for name in sizes
        }
        print(
            json.dumps([min(times), min(sizes.values(), default=0), draws]), flush=True
        )


def started(root, folder):
    process = subprocess.Popen(
        [sys.executable, __file__, str(folder.resolve()), "--serve"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ
        | {"PYTHONPATH": str(root), "OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg"},
    )

    def ask(call):
        print(call, file=process.stdin, flush=True)
        return json.loads(process.stdout.readline())

    return ask


def compare(now, then, rounds):
    best = {}
    for call, limit in CALLS.items():
        ours, old = np.min(
            [(now(call)[0], then(call)[0]) for _ in range(rounds)], axis=0
        )
        best[call] = ours
        verdict = "ok" if ours <= limit * old else "MISSED"
        print(
            f"{1e3 * ours:8.1f} ms, was {1e3 * old:7.1f}: {ours / old:5.2f}, "
            f"target {limit:4.2f} {verdict:6} {call}",
            flush=True,
        )
    for call, short, long in ((SCENARIO, 80, 800), (SMOOTH, 15, 150)):
        growth = best[call.format(long)] / best[call.format(short)]
        print(
            f"From {short} to {long}, time grows {growth:.1f} times; target 15: {call}"
        )
    for ask, call in ((then, WALK), (now, INDEPENDENT)):
        seconds, size, quantiles = min(ask(call) for _ in range(rounds))
        print(
            f"\n{size / seconds:.0f} effective draws a second, in {seconds:.2f} s: {call}"
        )
        print(pd.DataFrame(quantiles, ["5%", "50%", "95%"]).round(3))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="folder with glp2015.csv and fred_md.csv"
    )
    parser.add_argument("--commit", default="6a33b96", help="by default, version 0.1.0")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve(options.data)
        return
    command = ["git", "archive", options.commit, "statsmodels_varshrink"]
    packed = io.BytesIO(subprocess.check_output(command, cwd=ROOT))
    with (
        tempfile.TemporaryDirectory() as earlier,
        tarfile.open(fileobj=packed) as archive,
    ):
        archive.extractall(earlier, filter="data")
        compare(
            started(ROOT, options.data), started(earlier, options.data), options.rounds
        )


if __name__ == "__main__":
    main()
