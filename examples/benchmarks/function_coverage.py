"""How often the default fit's 90% bands hold a multiplier, a peak and a counterfactual.

python examples/benchmarks/function_coverage.py [--repl 200]

Samples have 200 rows of three series. The first one's shock is traced, and the last is held.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from calibration import process
from joblib import Parallel, delayed

from statsmodels_varshrink import Recursive, ShrinkageVAR
from statsmodels_varshrink.evaluation import Process
from statsmodels_varshrink.inference.structural.counterfactuals import Policy

ROWS = 200
HORIZON = 12
HELD = 8
SLOPES = np.array([[0.8, 0.0, 0.0], [0.2, 0.6, -0.2], [0.1, 0.2, 0.7]])
IMPACT = np.array([[1.0, 0.0, 0.0], [0.5, 1.0, 0.0], [0.2, 0.3, 0.6]])


def designs():
    """Each one's lags and impact. In the last two, no short VAR is true, or a ratio is weak."""
    far = np.zeros((9, 3, 3))
    far[0] = SLOPES
    far[4:, 1, 0] = 0.06
    fading = np.array([SLOPES, np.zeros((3, 3))])
    fading[:, 0, 0] = -0.3, -0.6
    return {
        "persistent": (SLOPES[None], IMPACT),
        "growth rates": process("growth rates")[::2],
        "levels": process("levels")[::2],
        "far lags": (far, IMPACT),
        "weak denominator": (fading, IMPACT),
    }


def functions(r, weak):
    """The weak ratio divides by late effects, which nearly cancel."""
    bottom = r[0][4:].sum() if weak else r[0].sum()
    return pd.Series({"multiplier": r[1].sum() / bottom, "peak": r[1].max()})


def covered(name, coefs, impact, seed):
    sigma = impact @ impact.T
    truth = Process(coefs, sigma)
    responses = truth.responses(HORIZON)
    weak = name == "weak denominator"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = ShrinkageVAR(pd.DataFrame(truth.simulate(ROWS, seed, burn=50))).fit_auto(
            HORIZON, target="irf"
        )
        shocks = fit.identify(Recursive())
        draws = {"repl": 300, "rng": seed}
        found = shocks.irf().transform(lambda r: functions(r, weak), 0, **draws)
        true = functions(pd.DataFrame(responses[..., 0]), weak)
        lower, upper = found.conf_int(0.1)
        shares = dict((lower <= true) & (true <= upper))
        shares["warned"] = any("denominator" in str(w.message) for w in caught)
        path = np.full((HORIZON + 1, 3), np.nan)
        path[:HELD, 2] = 0
        for timing, dates in (("surprises", HELD), ("impact", 1)):
            true = Policy(path, np.ones(3), np.arange(dates), None)(
                responses[..., [0, 2]]
            )
            held = shocks.counterfactual(0, {2: [0] * HELD}, timing=timing)
            lower, upper = held.conf_int(0.1, **draws)
            shares[timing] = ((lower <= true) & (true <= upper))[lower < upper].mean()
    return shares


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repl", type=int, default=200)
    parser.add_argument("--seed", type=int, default=5000)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.repl)
    run = Parallel(options.n_jobs)
    table = {
        name: pd.DataFrame(run(delayed(covered)(name, *d, s) for s in seeds)).mean()
        for name, d in designs().items()
    }
    print((100 * pd.DataFrame(table).T).round(1).to_string())


if __name__ == "__main__":
    main()
