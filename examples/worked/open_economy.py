"""Australia as a small open economy, which cannot move the rest of the world."""

import sys

import numpy as np
import pandas as pd

from statsmodels_varshrink import ShrinkageVAR, compare

raw = pd.read_csv(sys.argv[1], index_col="date", parse_dates=True)["1984":"2019"]
foreign = ["usgdp", "ffr", "tot"]
data = raw[[*foreign, "gdp", "cpi", "cash", "twi"]].copy()
logged = data.columns.difference(["ffr", "cash"])
data[logged] = 100 * np.log(data[logged])

models = {
    "With the block": ShrinkageVAR(data, exogenous_block=foreign),
    "Without": ShrinkageVAR(data),
}
fits = {name: m.fit_auto(20, target="irf", maxlags=4) for name, m in models.items()}
small = fits["With the block"]
print(small.summary(), small.test_restrictions().summary(), sep="\n\n")

abroad = {
    fit.method: fit.fevd(20).to_frame().loc["cpi"].loc[20, foreign].sum()
    for fit in (small, models["With the block"].fit(4))
}
print("Foreign shocks' share of prices:", pd.Series(abroad).round(2), sep="\n")

figure = compare(fits, size=1).plot(
    impulse="cash", response=["usgdp", "gdp", "cpi"], alpha=0.1
)
figure.savefig("open_economy.png")
