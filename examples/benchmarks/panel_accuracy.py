"""Errors and 90% bands of a panel's responses, in simulated panels whose truth is known.

    python examples/benchmarks/panel_accuracy.py FOLDER [--designs main|others]

FOLDER holds gvar_quarterly.csv and pwt_annual.csv. Brackets hold Monte Carlo standard errors.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from panel_designs import (
    HORIZON,
    TRUTHS,
    Truth,
    corrected,
    design_of,
    long_frame,
    plain_pooling,
    spread_band,
    unit_responses,
)

from statsmodels_varshrink import PanelVAR, ShrinkageVAR

DESIGNS = {
    "main": [(system, truth) for system in ("levels", "growth") for truth in TRUTHS],
    "others": [
        ("levels", "two groups"),
        ("growth", "two groups"),
        ("growth", "least squares", 4),
        # No constant of the recipe was chosen on these two systems.
        ("prices", "least squares"),
        ("prices", "similar"),
        ("spread", "least squares"),
        ("spread", "similar"),
    ],
}
BANDED = 3  # Countries whose own bands are scored in each sample; they take turns.
RATIOS = {
    "country MSE / own": ("country", "own"),
    "plain pooling's": ("plain country", "own"),
    "fixed effects'": ("fixed country", "own"),
    "average MSE / mean group": ("average", "mean group"),
    "plain pooling's average": ("plain average", "mean group"),
    "fixed effects' average": ("fixed average", "mean group"),
    "average covers": ("average covers", "one"),
    "plain covers": ("plain covers", "one"),
    "mean group covers": ("mean group covers", "one"),
    "fixed covers": ("fixed covers", "one"),
    "average score / plain": ("average score", "plain score"),
    "country covers": ("country covers", "one"),
    "own covers": ("own covers", "one"),
    "country score / own": ("country score", "own score"),
    "seconds / own": ("seconds", "own seconds"),
}


def judged(name, lower, upper, true, units):
    """A 90% band's coverage and interval score, after impact."""
    missed = (lower - true).clip(0) + (true - upper).clip(0)
    score = (upper - lower + 20 * missed) / units
    return {
        f"{name} covers": np.mean(missed[..., 1:, :] == 0),
        f"{name} score": score[..., 1:, :].mean(),
    }


def one_sample(truth, seed):
    warnings.simplefilter("ignore")
    y = truth.sample(np.random.default_rng(seed))
    true, units, shock, lags = truth.responses, truth.units, truth.shock, truth.lags
    options = {"target": "irf", "maxlags": lags}
    times = [time.process_time()]
    alone = [ShrinkageVAR(each).fit_auto(HORIZON, **options) for each in y]
    times.append(time.process_time())
    model = PanelVAR(long_frame(y))
    panel = model.fit_auto(HORIZON, progress=False, **options)
    times.append(time.process_time())
    row = dict(zip(("own seconds", "seconds"), np.diff(times)), one=1)

    def band(results):
        limits = results.irf(HORIZON, size=1).conf_int(0.1, orth=True)
        return np.array(limits)[..., shock]

    def by_country(results):
        frame = results.irf(HORIZON, size=1).by_entity(orth=True)
        return frame.xs(f"y{shock}", level="impulse").to_numpy().reshape(true.shape)

    fixed, group = model.fit(lags), model.fit(lags, "mean_group")
    own = np.array([fit.irf(size=1).orth_irfs[..., shock] for fit in alone])
    sigma = np.array([fit.sigma_u for fit in alone])
    plain = (2 * unit_responses(plain_pooling(y, lags), sigma, shock) + own) / 3
    row["own"] = np.mean(((own - true) / units) ** 2)
    each = {"": by_country(panel), "plain ": plain, "fixed ": by_country(fixed)}
    for name, found in each.items():
        row[f"{name}country"] = np.mean(((found - true) / units) ** 2)
        row[f"{name}average"] = np.mean(((found - true) / units).mean(axis=0) ** 2)
    row["mean group"] = np.mean(((by_country(group) - true) / units).mean(axis=0) ** 2)

    designs = [design_of(x, lags) for x in y]
    slopes, sigma = map(np.array, zip(*[(corrected(d), d.sigma) for d in designs]))
    bands = {
        "average": band(panel),
        "plain": spread_band(plain.mean(axis=0), unit_responses(slopes, sigma, shock)),
        "fixed": band(fixed),
        "mean group": band(group),
    }
    for name, limits in bands.items():
        row |= judged(name, *limits, true.mean(axis=0), units)
    picks = (BANDED * seed[-1] + np.arange(BANDED)) % len(y)
    for name, fits in (("country", panel), ("own", alone)):
        limits = np.stack([band(fits[i]) for i in picks], axis=1)
        row |= judged(name, *limits, true[picks], units)
    return row


def ratios(rows):
    """Each ratio of means over the samples, and its standard error."""
    found = {}
    for name, (above, below) in RATIOS.items():
        ratio = rows[above].mean() / rows[below].mean()
        errors = (rows[above] - ratio * rows[below]) / rows[below].mean()
        found[name] = ratio, errors.sem()
    return pd.DataFrame(found, ["value", "error"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--designs", choices=DESIGNS, default="main")
    parser.add_argument("--samples", type=int, default=25)
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    found = {}
    for number, design in enumerate(DESIGNS[options.designs]):
        truth = Truth.fit(options.data, *design)
        rows = Parallel(options.n_jobs)(
            delayed(one_sample)(truth, [options.seed, number, sample])
            for sample in range(options.samples)
        )
        found[", ".join(map(str, design))] = ratios(pd.DataFrame(rows))
    values, errors = (
        pd.DataFrame({name: x.loc[part] for name, x in found.items()}).T
        for part in ("value", "error")
    )
    values.loc["mean"] = values.mean()
    errors.loc["mean"] = np.sqrt((errors**2).sum()) / len(errors)
    cells = np.vectorize("{:.3f} ({:.3f})".format)(values, errors)
    with pd.option_context("display.width", 130, "display.max_columns", None):
        print(pd.DataFrame(cells, values.index, values.columns))


if __name__ == "__main__":
    main()
