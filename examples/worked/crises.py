"""The output that is lost after a currency crisis, in a panel of countries."""

import sys

import pandas as pd

from statsmodels_varshrink import PanelVAR, compare

raw = pd.read_csv(sys.argv[1], index_col=["entity", "date"])
model = PanelVAR(raw[["growth"]].rename(columns={"growth": "Output"}))
crisis = raw["currency"].rename("Currency crisis")

shared = {"lags": 4, "horizon": 10, "cumulative": True, "cov_type": "entity"}
fits = {
    "Fixed effects": model.local_projections(crisis, **shared),
    "Jackknife": model.local_projections(crisis, bias_correction=True, **shared),
}
both = compare(fits)
print(both.table([1, 5, 10]))
both.plot(alpha=0.1, figsize=(6, 3.6)).savefig("crises.png")
