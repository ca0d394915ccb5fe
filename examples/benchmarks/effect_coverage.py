"""Coverage of 90% intervals for a scenario's effect.

The truth is that of scenario_coverage.py, with 200 rows. The rate is held one point above
each fit's own baseline for four steps, by any shocks or by its own Cholesky shock. Cells are
the other two series over 8 steps, and "least" is the worst of them.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from scenario_coverage import GROWTH

from statsmodels_varshrink import Recursive, ShrinkageVAR
from statsmodels_varshrink.evaluation import monte_carlo

FITS = {
    "OLS": lambda m: m.fit(2),
    "auto, target='irf'": lambda m: m.fit_auto(8, target="irf"),
    "auto, for forecasts": lambda m: m.fit_auto(8),
    "hierarchical": lambda m: m.fit_hierarchical(5),
    "local projections": lambda m: m.fit_lp(2, 8),
}
SHOCKS = {"any": None, "named": [2]}


def truth(shocks):
    impact = np.linalg.cholesky(GROWTH.sigma_u)[:, shocks or slice(None)]
    slopes = np.reshape(GROWTH.coefs, (3, 3))
    responses = np.array([np.linalg.matrix_power(slopes, h) @ impact for h in range(8)])
    responses[:, :2] = responses[:, :2].cumsum(axis=0)
    loadings = np.block(
        [[responses[h - j] * (h >= j) for j in range(8)] for h in range(8)]
    )
    return (loadings @ np.linalg.pinv(loadings[2:12:3]).sum(axis=1)).reshape(8, 3)


def trial(rng):
    y = GROWTH.simulate(200, rng)
    y[:, :2] = y[:, :2].cumsum(axis=0)
    rows = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for fit in FITS.values():
            results = fit(ShrinkageVAR(y)).identify(Recursive())
            held = {2: results.get_forecast(4).predicted_mean.to_numpy()[:, 2] + 1}
            for shocks in SHOCKS.values():
                scenario = results.get_forecast(8, conditions=held, shocks=shocks)
                lower, upper = scenario.effect(repl=500, rng=rng).conf_int(0.1)
                inside = (lower <= truth(shocks)) & (truth(shocks) <= upper)
                rows.append(100.0 * inside.to_numpy()[:, :2])
                if shocks:  # On impact the effect is zero by assumption.
                    rows[-1][0] = np.nan
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    covered = monte_carlo(trial, options.samples, rng=1, n_jobs=options.n_jobs)
    by_sample = np.nanmean(covered, axis=(2, 3))
    table = {
        "coverage": by_sample.mean(axis=0),
        "s.e.": by_sample.std(axis=0) / np.sqrt(options.samples),
        "least": np.nanmin(covered.mean(axis=0), axis=(1, 2)),
    }
    print(pd.DataFrame(table, pd.MultiIndex.from_product([FITS, SHOCKS])).round(1))


if __name__ == "__main__":
    main()
