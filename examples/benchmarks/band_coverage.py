"""Coverage and width of 90% bands for Cholesky responses at horizons 0 to 12.

Samples have 200 rows. Cells give mean coverage in percent, its Monte Carlo error, and
the geometric-mean width relative to the least-squares VAR's delta-method band. Joint
coverage is of one response at all horizons at once.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from common import estimators

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.evaluation import Process, kilian_kim, liao_tsay, monte_carlo

HORIZON = 12
JOINT = {"simultaneous": True}
DRAWN = {"method": "bootstrap", "repl": 199}
MAIN = [
    "OLS",
    "direct",
    "shrinkage",
    "ridge",
    "minnesota",
    "hierarchical",
    "selection",
    "averaging",
]
MAIN += ["mmma", "mcva", "stein", "focused", "auto"]


def cheap_bands():
    bands = [
        (name, "default", {})
        for name in (*MAIN, "OLS, robust", "LP, augmented", "ridge, free lags")
    ]
    bands += [(name, "sup-t", JOINT) for name in MAIN]
    bands += [(f"{name}, corrected errors", "default", {}) for name in MAIN]
    bands += [(f"{name}, corrected errors", "sup-t", JOINT) for name in MAIN]
    bands += [
        (name, "posterior", {"method": "posterior"})
        for name in ("minnesota", "hierarchical")
    ]
    bands += [("hierarchical", "posterior sup-t", {"method": "posterior"} | JOINT)]
    bands += [
        ("OLS", f"{s} bootstrap", DRAWN | {"scheme": s})
        for s in ("residual", "wild", "block")
    ]
    bands += [
        ("OLS", f"{i} bootstrap", DRAWN | {"interval": i})
        for i in ("percentile", "basic")
    ]
    return [*bands, ("OLS", "bootstrap sup-t", DRAWN | JOINT)]


def retuned_bands():
    return [
        (name, "residual bootstrap", DRAWN | {"repl": 99})
        for name in MAIN
        if name not in ("OLS", "averaging", "mcva")
    ]


def study(process, lags, garch, bands, repl, n_jobs):
    truth = process.responses(HORIZON)
    fits = estimators(lags, HORIZON, "irf") | {
        "OLS, robust": lambda m: m.fit(lags, cov_type="robust"),
        "LP, augmented": lambda m: m.fit_lp(lags, HORIZON, lag_augment=True),
        "ridge, free lags": lambda m: m.fit_ridge(lags, free_lags=lags // 2 + 1),
    }
    corrected = estimators(lags, HORIZON, "irf", cov_type="corrected")
    fits |= {f"{name}, corrected errors": fit for name, fit in corrected.items()}
    free = np.ones(truth.shape, bool)
    free[0] = np.tri(process.neqs)

    def trial(rng):
        model = ShrinkageVAR(process.simulate(200, rng, garch=garch))
        irfs = {
            name: fits[name](model).irf(HORIZON)
            for name in {"OLS"} | {b[0] for b in bands}
        }
        usual = np.diff(irfs["OLS"].conf_int(0.1, orth=True), axis=0)[0]
        records = []
        for name, _, options in bands:
            lower, upper = irfs[name].conf_int(0.1, orth=True, rng=rng, **options)
            inside = (lower <= truth) & (truth <= upper) | ~free
            covered = (
                inside.all(axis=0) if options.get("simultaneous") else inside[free]
            )
            records.append(
                [
                    100 * covered.mean(),
                    np.log((upper - lower)[free] / usual[free]).mean(),
                ]
            )
        return records

    covered, widths = monte_carlo(trial, repl, rng=0, n_jobs=n_jobs).transpose(2, 1, 0)
    cells = [
        f"{c.mean():.1f} ({c.std(ddof=1) / np.sqrt(repl):.1f}) {np.exp(w.mean()):.2f}"
        for c, w in zip(covered, widths)
    ]
    return pd.Series(cells, pd.MultiIndex.from_tuples([band[:2] for band in bands]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--hansen", type=Path, help="the data of Hansen (2016), for Setup B"
    )
    parser.add_argument("--repl", type=int, default=300, help="samples per design")
    parser.add_argument(
        "--retuned", type=int, default=40, help="samples for retuned bootstraps"
    )
    parser.add_argument(
        "--designs", nargs="+", help="names of some designs; all by default"
    )
    parser.add_argument("--fits", nargs="+", help="names of some fits; all by default")
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    designs = {
        "A": (kilian_kim(), 10, None),
        "A-mild-GARCH": (kilian_kim(), 10, (0.05, 0.9)),
        "A-strong-GARCH": (kilian_kim(), 10, (0.15, 0.8)),
        "DGP3-alpha2": (liao_tsay(3, 2, 200), 5, None),
        "DGP3-alpha5": (liao_tsay(3, 5, 200), 5, None),
    }
    if options.hansen:
        fitted = ShrinkageVAR(pd.read_csv(options.hansen, index_col=0)).fit(5)
        designs["B"] = Process.from_results(fitted, intercept=False), 5, None
    designs = {name: designs[name] for name in options.designs or designs}
    for bands, repl in (
        (cheap_bands(), options.repl),
        (retuned_bands(), options.retuned),
    ):
        bands = [band for band in bands if band[0] in (options.fits or band[:1])]
        if repl and bands:
            table = {
                name: study(*design, bands, repl, options.n_jobs)
                for name, design in designs.items()
            }
            print(f"\n{repl} samples\n{pd.DataFrame(table).to_string()}", flush=True)


if __name__ == "__main__":
    main()
