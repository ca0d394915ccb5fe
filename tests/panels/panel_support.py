"""Panels for the tests."""

from functools import cache

import numpy as np
import pandas as pd

from tests.support import IMPACT, NAMES, SLOPES, shared


def simulated(count=6, rows=50, seed=0, slopes=SLOPES, common=0.5):
    """A long frame from a VAR(1) with entity effects; and its last shock, with noise."""
    rng = np.random.default_rng(seed)
    shocks = np.sqrt(1 - common) * rng.standard_normal((count, rows + 50, 3))
    shocks += np.sqrt(common) * rng.standard_normal((rows + 50, 3))
    y = shocks @ IMPACT.T + rng.standard_normal((count, 1, 3))
    for t in range(1, rows + 50):
        y[:, t] += (slopes @ y[:, t - 1, :, None])[..., 0]
    index = pd.MultiIndex.from_product(
        [
            [f"c{i:03}" for i in range(count)],
            pd.period_range("1990Q1", periods=rows, freq="Q"),
        ],
        names=["country", "quarter"],
    )
    z = shocks[:, 50:, 2].ravel() + 0.5 * rng.standard_normal(len(index))
    return pd.DataFrame(y[:, 50:].reshape(-1, 3), index, NAMES), pd.Series(
        z, index, name="z"
    )


Y, Z = simulated()
COMMON = Z.groupby("quarter").mean().rename("oil")


def ragged(data):
    """A late start, an early end, a missing row and a missing cell, in shuffled rows."""
    data = data.copy()
    data.iloc[170, 0] = np.nan
    return data.drop(data.index[[*range(7), *range(95, 100), 120]]).sample(
        frac=1, random_state=0
    )


@cache
def gvar():
    """The 18 countries that have a long rate."""
    raw = pd.read_csv(shared("gvar_quarterly.csv"))
    raw["date"] = pd.PeriodIndex(raw["date"], freq="Q")
    raw = raw.set_index(["entity", "date"]).dropna(subset="lr")
    changes = 100 * raw[["y", "poil"]].groupby("entity").diff()
    series = {"dy": changes["y"], "p": 400 * raw["Dp"], "R": 400 * raw["r"]}
    return pd.DataFrame(series), changes["poil"].loc["USA"]
