"""Coverage of 90% bands for a unit shock that a simulated instrument identifies.

The truths are the least-squares VARs of three quarterly applications, and Ballarin's
Setup A. The shock mixes the first two Cholesky shocks, and has all or 40% of the first
variable's residual variance. The instrument is that shock plus noise, scaled so
that rows times its squared correlation with that residual is near 60 (strong) or 3 (weak).

Coverage is over all responses at horizons 0 to 12, and "least" is that of the worst
response and horizon.
"""

import warnings
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from response_designs import observed_designs
from shock_designs import read_options, simulate

from statsmodels_varshrink import Instrument, ShrinkageVAR
from statsmodels_varshrink.evaluation import monte_carlo

HORIZON = 12
DRAWN = {"method": "bootstrap", "repl": 199}
WEAK_IV = {"method": "weak_iv"}
BANDS = [
    (60, "OLS", {}),
    (60, "OLS", DRAWN),
    (60, "OLS, corrected", {}),
    (60, "auto", {}),
    (60, "LP", {}),
    (60, "hierarchical", {"method": "posterior", "repl": 400}),
    (3, "OLS", {}),
    (3, "OLS", WEAK_IV),
    (3, "auto", WEAK_IV),
    (3, "LP", WEAK_IV),
]


def trial(truth, share, bands, rng):
    model, shocks = simulate(truth, rng)
    rows = len(shocks)
    lags = truth.k_ar
    mix = np.sqrt([share, 1 - share])
    fits = {
        "OLS": model.fit(lags),
        "OLS, corrected": model.fit(lags, cov_type="corrected"),
        "auto": model.fit_auto(HORIZON, target="irf", maxlags=lags),
        "LP": model.fit_lp(lags, HORIZON),
        "hierarchical": model.fit_hierarchical(lags),
    }
    noise = rng.standard_normal(rows)
    target = truth.irf(HORIZON).orth_irfs[..., :2] @ mix
    target /= target[0, 0]
    outcomes = []
    for f, name, options in bands:
        z = shocks[:, :2] @ mix + noise * np.sqrt(max(share * rows / (f - 1) - 1, 0))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = fits[name].identify(Instrument(z, 0))
            band = found.irf(HORIZON, size=1).conf_int(0.1, rng=rng, **options)
        inside = (band.lower[..., 0] <= target) & (target <= band.upper[..., 0])
        outcomes.append([found.first_stage["f"], *100 * inside.ravel()[1:]])
    return outcomes


def factor_trial(system, internal, rng):
    """The factor model's shock plus noise, as a column or beside a VAR that holds the shock."""
    y = system.simulate(rng)
    z = y[:, 0] + 0.5 * rng.standard_normal(len(y))
    if internal:
        y[:, 0] = z
    target = system.truth[:, 1:, 0] / system.truth[0, -1, 0]
    covered = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for recipe in (3, 2):
            fit = ShrinkageVAR(y).fit_auto(20, target="irf", maxlags=4, recipe=recipe)
            found = fit.identify(Instrument(0 if internal else z, 4))
            lower, upper = (side[:, 1:, 0] for side in found.irf(size=1).conf_int(0.1))
            covered.append(100 * ((lower <= target) & (target <= upper))[1:].mean())
    return [*covered, found.first_stage["f"]]


def factor_study(options):
    rng = np.random.default_rng(1)
    rows = {}
    for name, systems in observed_designs(
        options.data, options.samples // 2, rng
    ).items():
        for internal in (False, True):
            outcomes = np.array([factor_trial(s, internal, rng) for s in systems])
            rows[name, "internal" if internal else "external"] = [
                *outcomes[:, :2].mean(axis=0),
                outcomes[:, 0].std() / np.sqrt(len(systems)),
                np.median(outcomes[:, 2]),
            ]
    table = pd.DataFrame(rows, ["fit_auto", "recipe 2", "s.e.", "median F"]).T
    print(f"In the factor model\n{table.round(1).to_string()}", flush=True)


def main():
    options, truths = read_options(__doc__, fits=True)
    factor_study(options)
    bands = [band for band in BANDS if band[1] in (options.fits or band)]
    index = pd.MultiIndex.from_tuples(
        [(f, name, band.get("method", "delta")) for f, name, band in bands]
    )
    for (name, truth), share in product(truths.items(), (1, 0.4)):
        outcomes = monte_carlo(
            partial(trial, truth, share, bands),
            options.samples,
            rng=1,
            n_jobs=options.n_jobs,
        )
        covered = outcomes[..., 1:]
        table = {
            "mean F": outcomes[..., 0].mean(axis=0),
            "coverage": covered.mean(axis=(0, 2)),
            "s.e.": covered.mean(axis=2).std(axis=0) / np.sqrt(options.samples),
            "least": covered.mean(axis=0).min(axis=1),
        }
        print(
            f"\n{name}, share {share}\n{pd.DataFrame(table, index).round(1).to_string()}",
            flush=True,
        )


if __name__ == "__main__":
    main()
