"""Forecasts, and the responses to a rate shock, on statsmodels' US macro data."""

from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata

from statsmodels_varshrink import ShrinkageVAR

raw = macrodata.load_pandas().data
raw.index = pd.period_range("1959Q1", periods=len(raw), freq="Q")
data = pd.DataFrame(
    {
        "GDP growth": 400 * np.log(raw["realgdp"]).diff(),
        "Inflation": raw["infl"],
        "T-bill rate": raw["tbilrate"],
    }
).dropna()
model = ShrinkageVAR(data)

# Forecasts, with nothing to choose.
auto = model.fit_auto(horizon=8)
forecast = auto.get_forecast()
print(auto.summary(), forecast.predicted_mean.round(2), sep="\n\n", end="\n\n")

# VAR or local projection? How many lags? How much shrinkage?
chosen = model.select_irf(horizon=20, impact="T-bill rate")
irf = chosen.irf()
table = irf.summary_frame(alpha=0.1, orth=True)
shown = table.query("impulse == 'T-bill rate' and horizon in (1, 4, 8, 20)")
print(chosen.summary(), shown.round(2).to_string(index=False), sep="\n\n", end="\n\n")

figures = {
    "forecasts.png": forecast.plot(alpha=(0.32, 0.1)),
    "responses.png": irf.plot(orth=True, impulse="T-bill rate", alpha=(0.32, 0.1)),
    "choices.png": chosen.plot_weights(),
    "criteria.png": chosen.plot_criteria(),
}
for name, figure in figures.items():
    figure.savefig(name, dpi=110)
    print("Saved", Path(name).resolve())
