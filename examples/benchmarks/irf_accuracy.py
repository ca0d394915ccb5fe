"""Accuracy and 90% bands of Cholesky responses, on the designs of response_designs.py.

Each response's squared error is summed over horizons, and divided by that of
fit_hierarchical with its defaults. Coverage is after impact; sup-t coverage is of all
horizons at once. Width and the interval score, which is the width plus 20 times any miss,
are summed over horizons, and divided by least squares'. Ratios are geometric means.
"Kept" is the slope of the mean estimate on the truth, over the other variables'
responses, each weighted by the inverse of its least-squares variance.

Standard errors come from resampling the samples of each application, and the systems of
each random design. The worst system is the worst application, or the tenth worst in a
hundred random systems, which have only a few samples each.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from common import RIVAL, estimators
from joblib import Parallel, delayed
from response_designs import (
    applications,
    fitted_designs,
    observed_designs,
    other_applications,
    random_designs,
)

from statsmodels_varshrink import ShrinkageVAR

MAIN = ["hierarchical", "OLS", "auto", "auto, recipe 2"]
MEASURES = ["MSE", "coverage", "width", "score", "sup-t", "kept"]
IS_RATIO = np.isin(MEASURES, ["MSE", "width", "score"])
TRUTHS = ("OLS", "BVAR", "long")
# Sup-t bands are slow, and so are taken in one sample of so many.
JOINT_EVERY = 4


def methods(lags, horizon, shocks):
    fits = estimators(lags, horizon, "irf")
    del fits[RIVAL]

    def select(**options):
        return lambda m: m.select_irf(horizon, lags, impact=shocks, **options)

    def auto(**options):
        return lambda m: m.fit_auto(horizon, target="irf", maxlags=lags, **options)

    fits |= {
        "auto, recipe 2": auto(recipe=2),
        "auto, recipe 1": auto(recipe=1),
        "auto, varying": auto(volatility="varying"),
        "OLS, corrected": lambda m: m.fit(lags, bias_correction=True),
        "OLS, lag-robust": lambda m: m.fit(lags, cov_type="lag_robust"),
        "direct, corrected": lambda m: m.fit_lp(lags, horizon, bias_correction=True),
        "selection": select(),
        "selection, pooled": select(pool="horizons"),
        "averaging": select(average=True),
        "averaging, pooled": select(average=True, pool="horizons"),
    }
    return {name: fits[name] for name in MAIN} | fits


class Record:
    """One system's outcomes, with axes (sample, estimator, ...)."""

    def __init__(self, system, names, samples, seed):
        rng = np.random.default_rng(seed)
        fits = methods(system.lags, system.horizon, system.shocks)
        outcomes = []
        joint = []
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for number in range(samples):
                model = ShrinkageVAR(system.simulate(rng))
                irfs = [fits[name](model).irf(system.horizon) for name in names]
                outcomes.append(
                    [[i.orth_irfs, *i.conf_int(0.1, orth=True)] for i in irfs]
                )
                if number % JOINT_EVERY == 0:
                    band = irfs[2].conf_int(0.1, orth=True, simultaneous=True)
                    joint.append(np.array(band)[..., system.shocks])
        truth = system.truth * (
            np.abs(system.truth) > 1e-12 * np.abs(system.truth).max()
        )
        scored = np.s_[..., system.scored, :]
        estimate, lower, upper = np.moveaxis(
            np.array(outcomes)[..., system.shocks], 2, 0
        )
        miss = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
        width = (upper - lower)[:, :, 1:].sum(axis=2)
        self.sums = [
            x[scored].reshape(samples, len(names), -1)
            for x in (
                ((estimate - truth) ** 2).sum(axis=2),
                100 * (miss[:, :, 1:] == 0).mean(axis=2),
                width,
                width + 20 * miss[:, :, 1:].sum(axis=2),
            )
        ]
        low, high = np.swapaxes(joint, 0, 1)
        self.joint = 100 * ((low <= truth) & (truth <= high)).all(axis=1)[scored].mean()
        weights = 1 / np.mean((upper - lower)[:, 1] ** 2, axis=0).clip(1e-200)
        weights[:, system.shocks] *= len(system.shocks) > 1
        self.kept = (weights * truth * estimate).sum(axis=(2, 3, 4))
        self.kept /= np.sum(weights * truth**2)

    def means(self, rows=slice(None)):
        """The ``MEASURES`` of each estimator, with ratios in logs."""
        error, covered, width, score = (x[rows].mean(axis=0) for x in self.sums)
        cells = (
            np.log(error / error[0]),
            covered,
            *(np.log(x / x[1]) for x in (width, score)),
        )
        joint = np.where(np.arange(len(error)) == 2, self.joint, np.nan)
        return [*np.mean(cells, axis=2), joint, self.kept[rows].mean(axis=0)]


def shown(values):
    """Arrays (..., measure, estimator), with the ratios out of their logs."""
    return np.where(IS_RATIO[:, None], np.exp(values.clip(max=50)), values)


def study(title, designs, names, options, seed):
    records = {
        name: Parallel(options.n_jobs)(
            delayed(Record)(
                system, names, options.samples if "truth" in name else 4, [*seed, i, j]
            )
            for j, system in enumerate(systems)
        )
        for i, (name, systems) in enumerate(designs.items())
    }
    rng = np.random.default_rng(0)

    def resampled(name):
        if "truth" in name:
            picks = rng.integers(
                options.samples, size=(len(each[name]), options.samples)
            )
            return np.mean([r.means(p) for r, p in zip(records[name], picks)], axis=0)
        return rng.choice(each[name], len(each[name])).mean(axis=0)

    each = {
        name: np.array([r.means() for r in found]) for name, found in records.items()
    }
    means = np.array([values.mean(axis=0) for values in each.values()])
    draws = np.array([[resampled(name) for name in each] for _ in range(100)])
    means, draws = (
        shown(np.concatenate([x, x.mean(axis=-3, keepdims=True)], axis=-3))
        for x in (means, draws)
    )
    cells = np.vectorize("{:.3f} ({:.3f})".format)(means, draws.std(axis=0))
    print(f"\n{title}")
    for k, name in enumerate(names):
        table = pd.DataFrame(cells[..., k], [*each, "mean"], MEASURES)
        print(f"\n{name}\n{table.replace('nan (nan)', '').to_string()}")
    worst = {
        name: np.quantile(
            shown(values)[:, :2, 2], [1, 0] if "truth" in name else [0.9, 0.1], axis=0
        ).diagonal()
        for name, values in each.items()
    }
    print("\nfit_auto's worst system")
    print(pd.DataFrame(worst, MEASURES[:2]).T.round(2).to_string())
    if "levels, 5000" in " ".join(each):
        errors = {
            name: np.mean([np.log(r.sums[0].mean(axis=0)[2]).mean() for r in found])
            for name, found in records.items()
        }
        print(f"\nIts squared error itself\n{np.exp(pd.Series(errors)).to_string()}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="folder with the files that the manual lists"
    )
    parser.add_argument("--samples", type=int, default=40, help="per application")
    parser.add_argument("--systems", type=int, default=60, help="per random design")
    parser.add_argument(
        "--estimators", nargs="*", help="beside the main four; all by default"
    )
    parser.add_argument(
        "--studies", nargs="+", default=["main", "rows", "others", "random"]
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    every = list(methods(1, 1, None))
    names = every if options.estimators is None else MAIN + options.estimators
    folder = options.data
    rng = np.random.default_rng(options.seed)
    studies = {
        "main": lambda: (
            fitted_designs(applications(folder), TRUTHS)
            | observed_designs(folder, options.systems, rng)
        ),
        "rows": lambda: observed_designs(
            folder, options.systems // 3, rng, (200, 720, 5000)
        ),
        "others": lambda: fitted_designs(other_applications(folder), TRUTHS),
        "random": lambda: random_designs(folder, options.systems // 2, rng),
    }
    for number, (title, designs) in enumerate(studies.items()):
        if title in options.studies:
            study(title, designs(), names, options, [options.seed, number])


if __name__ == "__main__":
    main()
