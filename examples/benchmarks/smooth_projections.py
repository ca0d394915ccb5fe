"""Error and coverage of local_projections, with the first Cholesky shock observed.

The truths are the least-squares VARs of three quarterly applications and of Ballarin's
Setup A, and Barnichon and Brownlees' kind of design: a smooth hump in white noise. MSE is
summed over horizons 0 to 20, relative to the plain projection's; "worst" is the worst
variable. Coverage is of 90% bands after impact.
"""

from functools import partial

import numpy as np
import pandas as pd
from shock_designs import read_options, simulate

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.evaluation import monte_carlo

HORIZON = 20
BOOTSTRAP = {"method": "bootstrap", "repl": 59}
OPTIONS = {
    "plain": {},
    "plain, bootstrap": {},
    "smooth": {"smooth": "cv"},
    "corrected": {"bias_correction": True},
    "corrected, lag-augmented": {"bias_correction": True, "lag_augment": True},
}


def score(model, shock, lags, target, rng):
    rows = []
    for name, options in OPTIONS.items():
        band = BOOTSTRAP | {"rng": rng} if "bootstrap" in name else {}
        results = model.local_projections(shock, lags, HORIZON, **options)
        lower, upper = (side[..., 0] for side in results.conf_int(0.1, **band))
        covered = (lower <= target) & (target <= upper)
        squares = (results.irfs[..., 0] - target) ** 2
        rows.append([squares.sum(axis=0), 100 * covered[1:].mean(axis=0)])
    return rows


def fitted(truth, rng):
    model, shocks = simulate(truth, rng)
    return score(
        model, shocks[:, 0], truth.k_ar, truth.irf(HORIZON).orth_irfs[..., 0], rng
    )


def hump(rng):
    horizons = np.arange(41)
    path = horizons / 4 * np.exp(1 - horizons / 4)
    shock, noise = rng.standard_normal((2, 240))
    y = np.convolve(shock, path, "valid") + 3 * noise[40:]
    return score(ShrinkageVAR(y), shock[40:], 4, path[: HORIZON + 1, None], rng)


def main():
    options, truths = read_options(__doc__)
    trials = {"Hump": hump} | {
        name: partial(fitted, truth) for name, truth in truths.items()
    }
    for name, trial in trials.items():
        outcomes = monte_carlo(trial, options.samples, rng=1, n_jobs=options.n_jobs)
        squares, covered = outcomes.mean(axis=0).swapaxes(0, 1)
        ratios = squares / squares[0]
        table = {
            "MSE": np.exp(np.log(ratios).mean(axis=1)),
            "worst": ratios.max(axis=1),
            "coverage": covered.mean(axis=1),
            "s.e.": outcomes[:, :, 1].mean(axis=2).std(axis=0)
            / np.sqrt(options.samples),
        }
        print(f"\n{name}\n{pd.DataFrame(table, list(OPTIONS)).round(2)}", flush=True)


if __name__ == "__main__":
    main()
