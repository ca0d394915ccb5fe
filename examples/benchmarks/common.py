"""What the accuracy, coverage and robustness studies share."""

import argparse
from pathlib import Path

import numpy as np

from statsmodels_varshrink import Prior, read_fred

RIVAL = "hierarchical, random walk"
TRANSFORMS = {
    "log levels": "log",
    "growth rates": "codes",
    "Hamilton filter": "hamilton",
}


def estimators(lags, horizon, target):
    """Every estimator, tuned for forecasts or responses, with default arguments."""
    irf = target == "irf"
    select, direct, criterion = (
        ("select_irf", "fit_lp", "irfc")
        if irf
        else ("select_forecast", "fit_lfe", "pc")
    )
    averages = ("mmma", "mcva", "smma", "mallows", "jackknife", "saic", "sbic", "equal")
    return {
        RIVAL: lambda m: m.fit_hierarchical(lags, prior=Prior(mean=1)),
        "auto": lambda m: m.fit_auto(horizon, target=target, maxlags=lags),
        "OLS": lambda m: m.fit(lags),
        "OLS by AIC": lambda m: m.fit(lags, ic="aic"),
        "hierarchical": lambda m: m.fit_hierarchical(lags),
        "minnesota": lambda m: m.fit_minnesota(lags),
        "ridge": lambda m: m.fit_ridge(lags),
        "shrinkage": lambda m: m.fit_shrinkage(lags),
        "direct": lambda m: getattr(m, direct)(lags, horizon),
        "direct, shrunk": lambda m: getattr(m, direct)(lags, horizon, criterion),
        "selection": lambda m: getattr(m, select)(horizon, lags),
        "averaging": lambda m: getattr(m, select)(horizon, lags, average=True),
        "stein": lambda m: m.fit_stein(lags, horizon, target=target),
        "focused": lambda m: m.fit_focused(lags),
        "focused, averaged": lambda m: m.fit_focused(lags, average=True),
    } | {
        name: lambda m, name=name: m.fit_average(lags, name, horizon=horizon)
        for name in averages
    }


def fred_options(description):
    """Command-line options of a study on random FRED systems."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "data",
        type=Path,
        help="folder with fred_qd.csv and fred_md.csv, from the Federal Reserve Bank of St. Louis",
    )
    parser.add_argument("--systems", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--n-jobs", type=int, default=-1)
    return parser.parse_args()


def panel(path, transform, end):
    """The series that are complete from 1960 (1962 once Hamilton-filtered) to ``end``."""
    start = "1962" if transform == "hamilton" else "1960"
    return read_fred(path, transform, start=start, end=end).dropna(axis=1)


def draw_system(data, size, rng):
    """Some series, at random and in random order."""
    return data.iloc[:, rng.choice(data.shape[1], size, replace=False)]


def geometric_means(logs):
    """'mean (standard error)' over systems, for each column of log ratios."""
    means = np.exp(logs.mean(axis=0))
    errors = means * logs.std(axis=0, ddof=1) / np.sqrt(len(logs))
    return [f"{mean:.3f} ({error:.3f})" for mean, error in zip(means, errors)]
