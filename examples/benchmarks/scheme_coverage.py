"""Coverage of fit_auto's 90% bands under each scheme, and of the bands of histories.

Samples have 200 rows of a three-series VAR(2) with a root of 0.8, or of 0.97, and are fitted
with 4 lags. Responses run to horizon 12, and leave out any that the scheme fixes. Histories
take 99 bootstrap draws without retuning, in every fifth sample.
"""

import argparse
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy import nan
from timing import best_time

from statsmodels_varshrink import (
    Custom,
    Heteroskedastic,
    Instrument,
    Recursive,
    ShortRun,
    ShrinkageVAR,
)
from statsmodels_varshrink.core import dynamics
from statsmodels_varshrink.evaluation import monte_carlo

ROWS = 200
FIRST = np.array([[0.6, 0.1, 0.0], [0.2, 0.5, -0.1], [0.1, 0.2, 0.6]])
SECOND = np.array([[0.1, 0.0, -0.1], [0.0, 0.1, 0.0], [0.0, -0.1, 0.1]])
GENERAL = np.linalg.solve(
    [[1, 0, -0.4], [0, 1, 0.3], [-0.5, -0.2, 1]],
    [[1, 0, 0], [0.5, 0.8, 0], [0, 0, 1.2]],
)
FISCAL = np.linalg.solve(
    [[1, 0, -1.0], [0, 1, 0], [0.3, -0.4, 1]], [[1, 0.3, 0], [0, 1, 0], [0, 0, 0.8]]
)
LATE = np.arange(ROWS) >= ROWS // 2


def slopes_with(root):
    factor = root / dynamics.largest_root(np.hstack([FIRST, SECOND]))
    return np.hstack([factor * FIRST, factor**2 * SECOND])


def summed_effects(sigma, coefs):
    """The shock that alone moves the first series' sum over four periods."""
    total = dynamics.ma_matrices(dynamics.as_slopes(coefs), 3).sum(axis=0)[0]
    return sigma @ total / np.sqrt(total @ sigma @ total)


def short_run(shocks, slopes, rng):
    pattern = (
        [[1, 0, -1], [0, 1, 0], [nan, nan, 1]],
        [[nan, nan, 0], [0, nan, 0], [0, 0, nan]],
    )
    return ShortRun(*pattern), FISCAL, 3


def instruments(noise, shocks, slopes, rng):
    z = shocks[:, :2] @ [[1, 0.3], [-0.3, 1]] + noise * rng.standard_normal((ROWS, 2))
    return Instrument(z, [0, 1]), GENERAL, 2


def variances(ratios, shocks, slopes, rng):
    shocks[LATE] *= np.sqrt(ratios)
    return Heteroskedastic(LATE), GENERAL, 3


def custom(shocks, slopes, rng):
    first = np.linalg.solve(
        GENERAL, summed_effects(GENERAL @ GENERAL.T, dynamics.as_coefs(slopes))
    )
    rotation = np.linalg.qr(first[:, None], mode="complete")[0]
    return (
        Custom(summed_effects, "shock"),
        GENERAL @ rotation * np.sign(first @ rotation[:, 0]),
        1,
    )


SCHEMES = {
    "ShortRun": short_run,
    "Two instruments": partial(instruments, 1),
    "Two weak instruments": partial(instruments, 6),
    "Variance ratios 9, 2, 0.3": partial(variances, [9, 2, 0.3]),
    "Variance ratios 2, 1.4, 1": partial(variances, [2, 1.4, 1]),
    "Custom": custom,
}


def trial(design, slopes, rng):
    shocks = rng.standard_normal((ROWS, 3))
    scheme, impact, count = design(shocks, slopes, rng)
    y = dynamics.simulate(slopes, np.zeros((2, 3)), shocks[None] @ impact.T)[0, 2:]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ShrinkageVAR(y).fit_auto(12, target="irf", maxlags=4).identify(scheme)
        warned = any("Weak" in warning.category.__name__ for warning in caught)
        # A column's sign is a convention, which the truth is put in.
        signs = np.sign(np.sum(found.impact.to_numpy() * impact[:, :count], axis=0))
        target = dynamics.responses(slopes, impact[:, :count] * signs, 12)
        lower, upper = found.irf().conf_int(0.1)
        covered = np.where(upper > lower, (lower <= target) & (target <= upper), nan)
        history = nan
        if rng.random() < 0.2:
            inputs = impact[:, :count] * shocks[4:, None, :count]
            parts = dynamics.run(slopes, np.zeros((6, count)), ROWS - 4, inputs)
            band = found.historical_decomposition().conf_int(
                0.1, repl=99, retune=False, rng=rng
            )
            lower, upper = np.reshape(band, (2, ROWS - 4, 3, -1))[..., :count]
            history = np.mean((lower <= parts) & (parts <= upper))
    return 100 * np.append(covered, [history, warned])


def bootstrap_times(folder):
    results = ShrinkageVAR(pd.read_csv(folder / "canada.csv", index_col=0)).fit(2)
    a, b = np.eye(4), np.diag([nan] * 4)
    a[2, 1] = a[3, 0] = b[0, 2] = nan
    times = [
        best_time(
            partial(
                results.identify(scheme).irf(8).conf_int, method="bootstrap", rng=0
            ),
            3,
        )
        for scheme in (ShortRun(a, b), Recursive())
    ]
    print(
        "1,000 draws of the Canadian AB model: {:.2f} s; recursive: {:.2f} s".format(
            *times
        )
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with canada.csv")
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    rows = {}
    for name, design in SCHEMES.items():
        for root in (0.8, 0.97):
            run = partial(trial, design, slopes_with(root))
            outcomes = monte_carlo(run, options.samples, rng=1, n_jobs=options.n_jobs)
            covered = outcomes[:, :-2]
            rows[name, root] = [
                np.nanmean(covered),
                np.nanmean(covered, axis=1).std() / np.sqrt(len(covered)),
                np.nanmin(np.nanmean(covered, axis=0)),
                *np.nanmean(outcomes[:, -2:], axis=0),
            ]
    columns = ["coverage", "s.e.", "worst cell", "history", "warned"]
    print(pd.DataFrame(rows, columns).T.round(1).to_string())
    bootstrap_times(options.data)


if __name__ == "__main__":
    main()
