"""Requests of the sizes in published papers: CPU seconds and peak memory.

Each runs in a process of its own, on one BLAS thread, with its address space capped at 3 GB.
The data are white noise. It needs Linux.
"""

import argparse
import io
import os
import resource
import subprocess
import sys
import time
import warnings

import numpy as np
import pandas as pd

import statsmodels_varshrink as package

CAP = 3 * 10**9
BVAR = "fit = V({}, {}).fit_hierarchical({}, draws={}, sampler='independence', rng=0)"
ONE_SHOCK = "fit.irf(48).plot(impulse='y0', orth=True)"
USES = [
    ONE_SHOCK,
    "fit.get_forecast(12).plot(variables=['y0', 'y1'])",
    "fit = reloaded(fit)",
]
HISTORY = (
    "V({}, {}).fit({}).identify(Recursive()).historical_decomposition()"
    ".plot(response='y0', alpha=0.1, rng=0)"
)
BANDS = "V(600, 20).fit_auto({}, target='irf').irf().conf_int(orth=True)"
ZEROS = "V(660, {0}, exclude=half({0})).fit(12)"
REQUESTS = {
    "history": [HISTORY.format(660, 7, 12)],
    "daily_history": [HISTORY.format(10_000, 5, 5)],
    "one_shock": [BVAR.format(660, 20, 13, 2000), ONE_SHOCK],
    "bvar_20": [BVAR.format(660, 20, 13, 5000), *USES],
    "bvar_30": [BVAR.format(660, 30, 5, 10_000), *USES],
    "bvar_100": [BVAR.format(660, 100, 13, 2000), *USES],
    "test_lags": ["V(660, 20).fit_auto(48, target='irf', maxlags=12).test_lags()"],
    "range": [
        "V(200, 3).fit(4).get_forecast(40, conditions={'y0': Between(lower=-1)}, rng=0)"
    ],
    "news": [
        "data = noise(660, 30); ShrinkageVAR(data[:-1]).fit_auto(12).news(data * 1.001)"
    ],
    "horizons": [BANDS.format(horizon) for horizon in (120, 240, 480, 1000)],
    "zeros": [ZEROS.format(20), ZEROS.format(30)],
}


def noise(rows, neqs):
    values = np.random.default_rng(0).normal(size=(rows, neqs))
    return pd.DataFrame(values).add_prefix("y")


def model(rows, neqs, **options):
    return package.ShrinkageVAR(noise(rows, neqs), **options)


def half(neqs):
    """For each equation, the half of the series that follow its own."""
    return {
        f"y{i}": [f"y{(i + j + 1) % neqs}" for j in range(neqs // 2)]
        for i in range(neqs)
    }


def reloaded(results):
    file = io.BytesIO()
    results.save(file)
    print(f"{'':23}The file has {file.tell() / 1e6:.1f} MB.")
    file.seek(0)
    return package.load(file)


def run(name):
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    warnings.simplefilter("ignore")
    names = vars(package) | {"V": model} | globals()
    for step in REQUESTS[name]:
        start = time.process_time()
        try:
            exec(step, names)
        except (ValueError, MemoryError) as error:
            print(
                f"FAILED after {time.process_time() - start:.1f} s: {step}\n  {error}"
            )
            return
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        print(
            f"{time.process_time() - start:8.2f} s {peak:7.0f} MB  {step}", flush=True
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", nargs="+", choices=REQUESTS, default=REQUESTS)
    parser.add_argument("--run", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.run:
        run(options.run)
        return
    settings = {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg", "TQDM_DISABLE": "1"}
    for name in options.requests:
        command = [sys.executable, __file__, "--run", name]
        subprocess.run(command, env=os.environ | settings, check=True)


if __name__ == "__main__":
    main()
