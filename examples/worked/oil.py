"""An oil shock, had the Federal Reserve held its rate."""

import sys

import numpy as np

from statsmodels_varshrink import Recursive, ShrinkageVAR, read_fred

names = {
    "OILPRICEx": "Oil",
    "INDPRO": "Output",
    "CPIAUCSL": "Prices",
    "FEDFUNDS": "Rate",
}
raw = read_fred(sys.argv[1], "raw", series=list(names), start="1965", end="1995")
data = raw.rename(columns=names)
logs = ["Oil", "Output", "Prices"]
data[logs] = 100 * np.log(data[logs])

fit = ShrinkageVAR(data).fit_auto(horizon=36, target="irf", maxlags=12)
shocks = fit.identify(Recursive())
held = shocks.counterfactual("Oil", {"Rate": [0] * 24}, shocks="Rate", size=10)
print(held.summary())
held.plot(alpha=(0.32, 0.1)).savefig("oil.png")

average = held.transform(lambda r: r.loc[:24, ["Output", "Prices"]].mean())
print(average.table(alpha=0.1, digits=2))
