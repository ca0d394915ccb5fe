"""Coverage of the default 90% bands of a panel's projections, with 20 entities and 60 dates.

    python examples/benchmarks/panel_coverage.py

Each entity has y(t) = a + root y(t-1) + b shock(t) + factor(t) + noise(t). Its loading on the
factor is its own. The projections have two lags, and horizons 0 to 8.
"""

import argparse
import itertools
import warnings

import numpy as np
from joblib import Parallel, delayed
from panel_designs import long_frame
from scipy.signal import lfilter

from statsmodels_varshrink import PanelVAR

ENTITIES, DATES, BURN, HORIZON = 20, 60, 100, 8
# The share of the shock's variance that is common, and its own root.
SHOCKS = {
    "common": (1, 0),
    "common, persistent": (1, 0.8),
    "own": (0, 0),
    "own, persistent": (0, 0.8),
    "a third common": (1 / 3, 0),
}
ROOTS = (0.5, 0.9)
BANDS = {
    "default": {},
    "jackknife": {"bias_correction": True},
    "by entity": {"cov_type": "entity"},
}


def one_sample(share, persistence, root, seed):
    """For each kind of band, whether it covers at each horizon; and then at all at once."""
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(seed)
    common, factor = rng.standard_normal((2, BURN + DATES))
    own, noise = rng.standard_normal((2, ENTITIES, BURN + DATES))
    news = np.sqrt(share) * common + np.sqrt(1 - share) * own
    shock = lfilter([1], [1, -persistence], news)
    means, loadings = rng.uniform(0, 2, (2, ENTITIES, 1))
    y = lfilter([1], [1, -root], means + shock + loadings * factor + noise)
    frame = long_frame(np.dstack([y, shock])[:, BURN:])
    true = lfilter([1], [1, -root], persistence ** np.arange(HORIZON + 1.0))
    model = PanelVAR(frame[["y0"]])
    found = []
    for options in BANDS.values():
        results = model.local_projections(frame["y1"], 2, HORIZON, **options)
        each, joint = (
            (lower.ravel() <= true) & (true <= upper.ravel())
            for lower, upper in (
                results.conf_int(0.1, simultaneous=x) for x in (False, True)
            )
        )
        found.append([*each, joint.all()])
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    print("Mean (standard error), worst horizon and sup-t band, for:", ", ".join(BANDS))
    for number, (name, root) in enumerate(itertools.product(SHOCKS, ROOTS)):
        covers = Parallel(options.n_jobs)(
            delayed(one_sample)(*SHOCKS[name], root, [options.seed, number, sample])
            for sample in range(options.samples)
        )
        cells = [
            f"{x[:, :-1].mean():.3f} ({x[:, :-1].mean(axis=1).std() / len(x) ** 0.5:.3f}) "
            f"{x[:, :-1].mean(axis=0).min():.2f} {x[:, -1].mean():.2f}"
            for x in np.swapaxes(covers, 0, 1)
        ]
        print(f"{name:20} root {root}", *cells, sep="    ", flush=True)


if __name__ == "__main__":
    main()
