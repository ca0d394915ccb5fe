"""Real forecasts of a panel's fit_auto, over those of each country's own.

    python examples/benchmarks/panel_forecasts.py FOLDER

FOLDER holds gvar_quarterly.csv. A ratio is the geometric mean, over countries, series and 1, 4 and
8 quarters, of mean squared errors. Its standard error is from a jackknife over blocks of origins.
"""

import argparse
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from panel_designs import long_frame, read_gvar

from statsmodels_varshrink import PanelVAR, ShrinkageVAR

SYSTEMS = [("dy Dp r", 40), ("dy Dp r", 80), ("y Dp r lr eq", 80)]
STEPS = [0, 3, 7]
BLOCKS = 6


def one_origin(past, future):
    """The errors of the own fits and of the panel's, and whether their 90% intervals cover."""
    warnings.simplefilter("ignore")
    frame = long_frame(past)
    alone = {}
    for i in range(len(past)):
        with suppress(ValueError):  # A rate that is pegged for the whole window.
            alone[i] = ShrinkageVAR(frame.loc[i]).fit_auto(8).get_forecast(8)
    pooled = PanelVAR(frame).fit_auto(8, progress=False).get_forecast(8)
    found = np.full((2, 2, *future.shape), np.nan)
    for i in alone:
        for k, forecast in enumerate((alone[i], pooled[i])):
            lower, upper = np.array(forecast.conf_int(0.1))
            covers = (lower <= future[i]) & (future[i] <= upper)
            found[k, :, i] = np.square(forecast.predicted_mean - future[i]), covers
    return found[:, :, :, STEPS]


def log_ratios(squares):
    means = np.nanmean(squares, axis=0)
    return np.log(means[1] / means[0])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--every", type=int, default=4, help="quarters between origins")
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    data = read_gvar(options.data)
    ratios = []
    for names, window in SYSTEMS:
        system = data[names.split()].dropna()
        y = np.array([rows.to_numpy() for _, rows in system.groupby("entity")])
        found = Parallel(options.n_jobs)(
            delayed(one_origin)(y[:, end - window : end], y[:, end : end + 8])
            for end in range(window, y.shape[1] - 7, options.every)
        )
        squares, covers = np.moveaxis(found, 2, 0)
        logs = log_ratios(squares)
        ratios.append(np.exp(logs.mean()))
        blocks = np.array_split(np.arange(len(squares)), BLOCKS)
        others = [log_ratios(np.delete(squares, x, axis=0)).mean() for x in blocks]
        error = ratios[-1] * np.sqrt((BLOCKS - 1) * np.var(others))
        own, pooled = np.nanmean(covers, axis=(0, 2, 3, 4))
        print(
            f"{names}, {len(y)} countries, {window} rows, {len(squares)} origins: "
            f"{ratios[-1]:.3f} ({error:.3f}); arithmetic mean {np.exp(logs).mean():.3f}; worst "
            f"country {np.exp(logs.mean(axis=(1, 2)).max()):.2f}; 90% intervals cover "
            f"{pooled:.3f}, and the own {own:.3f}",
            flush=True,
        )
    print(f"Mean: {np.mean(ratios):.3f}")


if __name__ == "__main__":
    main()
