"""Three studies behind "Defending a choice".

criteria: six estimators are ranked for one shock, by IRFC's formula and by its bootstrap.
levels: what to do when PersistenceWarning appears, on the designs that are in levels.
bands: the coverage of 90% bands of differences, where two results agree and where not.

Squared errors are summed over horizons for each response, and ratios are geometric means.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from calibration import DESIGNS, PAIRS, difference
from joblib import Parallel, delayed
from response_designs import applications, fitted_designs, observed_designs

from statsmodels_varshrink import ShrinkageVAR, compare


def errors(system, responses):
    return np.sum((responses - system.truth) ** 2, axis=(0, 2))[system.scored]


def ranked(system, y, rng):
    """The errors of each estimator, and then of the one that each criterion picks."""
    model = ShrinkageVAR(y)
    last = system.horizon
    most = min(12, len(y) // (2 * y.shape[1] + 2))
    fits = {
        "VAR(2)": model.fit(2),
        "VAR(4)": model.fit(4),
        "VAR(12)": model.fit(most),
        "BVAR(4)": model.fit_hierarchical(4),
        "BVAR(12)": model.fit_minnesota(most, 0.2),
        "LP(4)": model.fit_lp(4, last),
    }
    found = {
        name: errors(system, fit.irf(last).orth_irfs[..., system.shocks])
        for name, fit in fits.items()
    }
    every = compare(fits, last)
    tables = {
        "formula": every.criteria(last, impact=system.shocks),
        "bootstrap": every.criteria(
            method="bootstrap", impulse=system.shocks, repl=100, rng=rng, progress=False
        ),
    }
    return found | {k: found[x["IRFC"].sum().idxmin()] for k, x in tables.items()}


def in_levels(system, y, rng):
    model = ShrinkageVAR(y)
    last = system.horizon
    lags = system.lags
    options = {"impact": system.shocks, "pool": "horizons"}
    longer = min(2 * lags, (len(y) - last) // (2 * y.shape[1] + 1))
    fits = {
        "fit_hierarchical": model.fit_hierarchical(lags),
        "least squares": model.fit(lags),
        "select_irf": model.select_irf(last, lags, **options),
        "averaged, twice the lags": model.select_irf(
            last, longer, average=True, penalties=[0, 0.01, 0.1, 1, 10], **options
        ),
        "fit_auto": model.fit_auto(last, target="irf", maxlags=lags),
    }
    paths = {name: fit.irf(last).orth_irfs for name, fit in fits.items()}
    persistent = np.array([np.corrcoef(x[1:], x[:-1])[0, 1] > 0.9 for x in y.T])
    changes = np.where(persistent, np.diff(y, axis=0), y[1:])
    irf = ShrinkageVAR(changes).select_irf(last, lags, **options).irf(last)
    paths["select_irf, differenced"] = np.where(
        persistent[:, None], irf.orth_cum_effects, irf.orth_irfs
    )
    return {k: errors(system, x[..., system.shocks]) for k, x in paths.items()}


def log_errors(study, system, samples, seed):
    """For each method, the mean over responses of the log mean squared error."""
    rng = np.random.default_rng(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = [study(system, system.simulate(rng), rng) for _ in range(samples)]
    return {k: np.log(np.mean([x[k] for x in found], axis=0)).mean() for k in found[0]}


def accuracy(study, options):
    folder = options.data
    designs = fitted_designs(applications(folder), ("OLS", "BVAR", "long"))
    designs |= observed_designs(folder, 10, np.random.default_rng(options.seed))
    if study is in_levels:
        designs = {k: v for k, v in designs.items() if "growth" not in k}
    rows = {
        (name, j): delayed(log_errors)(
            study, system, options.samples, [options.seed, i, j]
        )
        for i, (name, systems) in enumerate(designs.items())
        for j, system in enumerate(systems)
    }
    table = pd.DataFrame(Parallel(options.n_jobs)(rows.values()), rows)
    if study is ranked:
        means = table.iloc[:, :-2].groupby(level=0).transform("mean")
        base = table.to_numpy()[np.arange(len(table)), means.to_numpy().argmin(axis=1)]
        gaps = table["bootstrap"] - table["formula"]
        print(
            f"Bootstrap over formula: {np.exp(gaps.mean()):.3f} (s.e. {gaps.sem():.3f}),"
        )
        print(
            f"and {np.exp(gaps.max()):.2f} in the worst system. Over each design's best:"
        )
    else:
        base = table["fit_hierarchical"]
    table = table.sub(base, axis=0)
    shown = table.groupby(level=0, sort=False).mean().T
    shown["mean"] = table.mean()
    shown["worst system"] = table.max()
    print(np.exp(shown).round(2).to_string())


def coverage(name, design, seeds):
    """The percent of bands, after impact, that hold the difference in a very long sample."""
    pair = PAIRS[name][0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        long = replace(design, rows=80_000, fit="least squares")
        fits = (PAIRS["LP-IV"][0] if name == "LP-IV, weak" else pair)(long)
        frame = compare(fits, 8, size=1).summary_frame(method="delta")
        frame = frame.query("impulse == 'b' and response != 'd'")
        first, second = frame.groupby("result", sort=False)["estimate"]
        truth = (first[1].to_numpy() - second[1].to_numpy()).reshape(9, 3)
        covered = []
        for seed in seeds:
            found = difference(pair, replace(design, seed=seed))
            shock = found.shock_names.index("b")
            lower, upper = (x[..., shock] for x in found.conf_int(0.1))
            covered.append(((lower <= truth) & (truth <= upper))[1:])
    return 100 * np.mean(covered)


def bands(options):
    seeds = range(1000 * options.seed, 1000 * options.seed + 25 * options.samples)
    rows = {
        (name, fault or "none", process): delayed(coverage)(
            name, replace(DESIGNS[process, "200 rows"], fault=fault), seeds
        )
        for name, (_, broken) in PAIRS.items()
        if name != "subsamples, weak"
        for fault in sorted({"", broken})
        for process in ("growth rates", "levels")
    }
    table = pd.Series(Parallel(options.n_jobs)(rows.values()), rows)
    print(table.unstack().round(1).to_string())
    print(f"Mean {table.mean():.1f}, worst {table.min():.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="folder with the files that the manual lists"
    )
    parser.add_argument("--studies", nargs="+", default=["criteria", "levels", "bands"])
    parser.add_argument("--samples", type=int, default=6, help="per system")
    parser.add_argument("--seed", type=int, default=7)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in options.studies:
        print(f"\n{name}")
        if name == "bands":
            bands(options)
        else:
            accuracy(ranked if name == "criteria" else in_levels, options)


if __name__ == "__main__":
    main()
