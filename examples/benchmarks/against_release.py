"""This checkout's time over an earlier commit's, call by call.

Each version runs in a process of its own, on one BLAS thread. They take turns, so that a busy
machine slows both alike, and the median ratio of CPU times counts.
The names in the calls are those of ``inputs``.
"""

import argparse
import io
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
SLOWEST = 1.1  # The most that a ratio should be.
CALLS = [
    WALK,
    INDEPENDENT,
    "ShrinkageVAR(glp).select_order(8)",
    "ShrinkageVAR(glp_periods).select_order(8)",
    "ShrinkageVAR(y).select_order(8)",
    "model.select_irf(20, 6, penalties=np.logspace(-3, 2, 50))",
    SCENARIO.format(800),
    SMOOTH.format(150),
    "model.fit_auto(20, target='irf')",
    "model.fit_auto(20, target='irf').irf().conf_int(orth=True)",
    "monthly.fit_auto(48, target='irf', maxlags=12).irf().conf_int(orth=True)",
    "monthly_irf.conf_int(orth=True, method='bootstrap', repl=60, rng=0)",
    "ShrinkageVAR(glp).fit(5).irf(20).conf_int(orth=True, method='bootstrap', "
    "interval='percentile', bias_correction=False, rng=0)",
    "wide.fit_auto(20, target='irf', maxlags=5)",
    "wide.fit_lp(5, 20).irf().stderr(True)",
    "widest.fit_hierarchical(4).irf(20).stderr(orth=True)",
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
    ".conf_int(orth=True, method='bootstrap', repl=40, rng=0)",
    "monthly.fit_average(12, 'mcva', horizon=48)",
    "monthly.fit(12).irf(1000).stderr()",
    "monthly.fit(12).identify(Signs({'s': {4: '+', 2: '-'}}, rng=0)).irf(60).conf_int()",
    "monthly.fit(12).identify(Instrument(z, 4)).irf(48).conf_int(method='bootstrap', rng=0)",
    "monthly.local_projections(4, 4, 24, instrument=z).summary_frame()",
    "drawn.get_forecast(13, conditions={1: 5.0}).conf_int()",
    "wide.fit(2).fevd(20).plot()",
]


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
        "monthly_irf": monthly.fit_auto(48, target="irf", maxlags=12).irf(),
        "widest": ShrinkageVAR(np.random.default_rng(0).normal(size=(250, 100))),
        "z": months["FEDFUNDS"].diff()
        + np.random.default_rng(0).normal(size=len(months)),
        "drawn": monthly.fit_hierarchical(13, draws=1000, sampler="mode", rng=0),
        "wide": ShrinkageVAR(
            Process(0.6 * np.eye(20), np.eye(20) + 0.3).simulate(200, 0)
        ),
    }


def serve(folder):
    """Time each call that comes in."""
    names = inputs(folder)
    warnings.simplefilter("ignore")  # Importing statsmodels would undo it.
    for line in sys.stdin:
        code = compile(line, "<call>", "eval")
        start = time.process_time()
        eval(code, names)
        print(time.process_time() - start, flush=True)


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
        return float(process.stdout.readline())

    return ask


def compare(now, then, rounds, part):
    for call in (call for call in CALLS if part in call):
        pairs = []
        while len(pairs) < rounds or np.sum(pairs) < 1:
            pairs.append((now(call), then(call)))
        ours, old = np.median(pairs, axis=0)
        ratio = np.median(np.divide(*np.transpose(pairs)))
        verdict = "ok" if ratio <= SLOWEST else "SLOWER"
        print(
            f"{1e3 * ours:8.1f} ms, was {1e3 * old:7.1f}: {ratio:5.2f} {verdict:6} {call}",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="folder with glp2015.csv and fred_md.csv"
    )
    parser.add_argument(
        "--commit", default="8c8ff54", help="by default, the last release"
    )
    parser.add_argument("--only", default="", help="time the calls that hold this text")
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
            started(ROOT, options.data),
            started(earlier, options.data),
            options.rounds,
            options.only,
        )


if __name__ == "__main__":
    main()
