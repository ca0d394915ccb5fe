"""Coverage of 90% intervals for year-on-year growth, and for conditional forecasts.

The truth is a VAR(2) of three quarterly series in levels: two with a unit root and drift,
and a stationary rate. Samples have 200 rows, and forecasts 8 steps. The condition is the
rate's realised path over the first four. "Least" is the worst series and step.
"""

import argparse
import warnings

import numpy as np
import pandas as pd

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.evaluation import Process, monte_carlo

GROWTH = Process(
    [[0.3, 0.0, -0.1], [0.1, 0.6, 0.0], [0.1, 0.15, 0.85]],
    [[1.0, 0.1, 0.2], [0.1, 0.3, 0.1], [0.2, 0.1, 0.4]],
    intercept=[0.8, 0.2, 0.1],
)
FITS = {
    "OLS": lambda m: m.fit(2),
    "auto": lambda m: m.fit_auto(8),
    "hierarchical": lambda m: m.fit_hierarchical(5),
    "hierarchical, draws": lambda m: m.fit_hierarchical(
        5, draws=500, sampler="mode", rng=0
    ),
    "ridge": lambda m: m.fit_ridge(5, center="auto"),
    "direct": lambda m: m.fit_lfe(2, 8),
}


def trial(rng):
    y = GROWTH.simulate(208, rng)
    y[:, :2] = y[:, :2].cumsum(axis=0)
    model = ShrinkageVAR(y[:200])
    rows = []
    for fit in FITS.values():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            results = fit(model)
        scenario = results.get_forecast(8, conditions={2: y[200:204, 2]})
        for forecast, actual in (
            (results.get_forecast(8).diff(4), y[200:] - y[196:204]),
            (scenario, y[200:]),
        ):
            lower, upper = forecast.conf_int(0.1)
            rows.append(100 * ((lower <= actual) & (actual <= upper)).to_numpy()[:, :2])
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    covered = monte_carlo(trial, options.samples, rng=1, n_jobs=options.n_jobs)
    table = {
        "coverage": covered.mean(axis=(0, 2, 3)),
        "s.e.": covered.mean(axis=(2, 3)).std(axis=0) / np.sqrt(options.samples),
        "least": covered.mean(axis=0).min(axis=(1, 2)),
    }
    index = pd.MultiIndex.from_product([FITS, ["growth", "conditional"]])
    print(pd.DataFrame(table, index).round(1))


if __name__ == "__main__":
    main()
