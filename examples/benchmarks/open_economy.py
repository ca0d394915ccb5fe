"""What an exogenous block buys, and the coverage of dynamic multipliers.

The truth is the Australian VAR(4) with its foreign block, fitted by least squares or by the
BVAR. A third truth has no zeros, so that the block is wrong. Errors are those of the domestic
series' responses to every Cholesky shock, to horizon 20, as a geometric mean of ratios to
fit_auto's without the block. For multipliers the foreign series' residuals serve as exog.
"""

import argparse
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import best_time

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.evaluation import monte_carlo

BLOCK = ["usgdp", "ffr", "tot"]
FITS = {
    "fit_auto": lambda m: m.fit_auto(20, target="irf", maxlags=4),
    "fit": lambda m: m.fit(4),
    "fit_hierarchical": lambda m: m.fit_hierarchical(4),
    "fit_lp": lambda m: m.fit_lp(4, 9),
}
TIMED = FITS | {
    "fit_minnesota": lambda m: m.fit_minnesota(4, cross=0.5),
    "fit_ridge": lambda m: m.fit_ridge(4),
    "fit_average": lambda m: m.fit_average(4),
    "fit_stein": lambda m: m.fit_stein(4, 12),
    "select_irf": lambda m: m.select_irf(12, 4),
}


def australia(folder):
    data = pd.read_csv(folder / "australia_read2023.csv", index_col=0, parse_dates=True)
    data = data.drop(columns="proxy").loc["1984":"2019"]
    logged = data.columns.difference(["ffr", "cash"])
    data[logged] = 100 * np.log(data[logged])
    return data


def responses(truth, rng):
    y = pd.DataFrame(truth.simulate_var(truth.n_totobs, rng=rng), columns=truth.names)
    target = truth.irf(20).orth_irfs[:, 3:]
    rows = []
    for name in list(FITS)[:3]:
        for block in (None, BLOCK):
            irf = FITS[name](ShrinkageVAR(y, exogenous_block=block)).irf(20)
            lower, upper = (side[:, 3:] for side in irf.conf_int(0.1, orth=True))
            covered = (lower <= target) & (target <= upper)
            rows.append(
                [
                    ((irf.orth_irfs[:, 3:] - target) ** 2).sum(axis=0),
                    100 * covered[1:].mean(axis=0),
                ]
            )
    return rows


def multipliers(truth, exog, rng):
    y = pd.DataFrame(truth.simulate_var(rng=rng), exog.index[1:])
    target = truth.dynamic_multipliers(8).irfs
    rows = []
    for fit in FITS.values():
        lower, upper = (
            fit(ShrinkageVAR(y, exog, exog_lags=1)).dynamic_multipliers(8).conf_int(0.1)
        )
        rows.append(100 * ((lower <= target) & (target <= upper)).mean(axis=0))
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="folder with australia_read2023.csv")
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    data = australia(options.data)
    free, held = (ShrinkageVAR(data, exogenous_block=block) for block in (None, BLOCK))
    run = partial(monte_carlo, repl=options.samples, rng=1, n_jobs=options.n_jobs)
    truths = {
        "least squares": held.fit(4),
        "BVAR": held.fit_hierarchical(4),
        "no zeros": free.fit(4),
    }
    index = pd.MultiIndex.from_product([list(FITS)[:3], ["without", "with"]])
    for name, truth in truths.items():
        outcomes = run(partial(responses, truth))
        errors, covered = outcomes.mean(axis=0).swapaxes(0, 1)
        ratios = errors / errors[0]
        table = {
            "MSE": np.exp(np.log(ratios).mean(axis=(1, 2))),
            "worst": ratios.max(axis=(1, 2)),
            "coverage": covered.mean(axis=(1, 2)),
            "s.e.": outcomes[:, :, 1].mean(axis=(2, 3)).std(axis=0)
            / np.sqrt(len(outcomes)),
            "least": covered.min(axis=(1, 2)),
        }
        print(f"\nTruth: {name}\n{pd.DataFrame(table, index).round(2).to_string()}")
    exog = held.fit(4).resid[BLOCK]
    truth = ShrinkageVAR(data.drop(columns=BLOCK)[5:], exog, exog_lags=1).fit(4)
    covered = run(partial(multipliers, truth, exog)).mean(axis=0)
    table = {"coverage": covered.mean(axis=(1, 2)), "least": covered.min(axis=(1, 2))}
    print(
        f"\nDynamic multipliers\n{pd.DataFrame(table, list(FITS)).round(1).to_string()}"
    )
    other = ShrinkageVAR(
        data, exclude={"usgdp": ["cash", "twi"], "ffr": ["cpi", ("gdp", 1)]}
    )
    print("\nTime over the unrestricted fit's: with the block, and with other zeros")
    for name, fit in TIMED.items():
        models = [free, held] + [other] * (name not in ("fit_lp", "select_irf"))
        first, *rest = (best_time(partial(fit, model)) for model in models)
        print(name, *(f"{seconds / first:.1f}" for seconds in rest))


if __name__ == "__main__":
    main()
