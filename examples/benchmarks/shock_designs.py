"""Truths whose shocks are handed to the estimator, as a series or as an instrument."""

import argparse
import warnings
from pathlib import Path

import numpy as np
from response_designs import applications

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.evaluation import kilian_kim


def read_options(description, fits=False):
    """The command line, and least-squares VARs by name to simulate from."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "data", type=Path, help="folder with the files that the manual lists"
    )
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--n-jobs", type=int, default=-1)
    if fits:
        parser.add_argument(
            "--fits", nargs="+", help="names of some fits; all by default"
        )
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    known = applications(options.data)
    truths = {"Setup A": ShrinkageVAR(kilian_kim().simulate(200, 0)).fit(4)}
    for name in ("Jorda", "Blanchard-Quah", "GLP"):
        data, lags = known[name][:2]
        truths[name] = ShrinkageVAR(data).fit(lags)
    return options, truths


def simulate(truth, rng):
    """A sample with the data's length and first rows, and its Cholesky shocks."""
    y = truth.endog.copy()
    shocks = rng.standard_normal(y.shape)
    errors = shocks @ truth.irf(0).P.T + truth.intercept
    for t in range(truth.k_ar, len(y)):
        y[t] = (
            np.einsum("lij,lj->i", truth.coefs, y[t - truth.k_ar : t][::-1]) + errors[t]
        )
    return ShrinkageVAR(y), shocks
