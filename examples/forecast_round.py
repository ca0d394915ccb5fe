"""From FRED-QD or FRED-MD, as published, to a scenario's fan chart.

Usage: python forecast_round.py FILE. Both files are at the Federal Reserve Bank of St.
Louis: https://www.stlouisfed.org/research/economists/mccracken/fred-databases
"""

import sys

from statsmodels_varshrink import ShrinkageVAR, read_fred

names = ["INDPRO", "CPIAUCSL", "UNRATE", "FEDFUNDS"]
data = read_fred(sys.argv[1], "log", series=names, start="1985")
data[["INDPRO", "CPIAUCSL"]] *= 100
year = 12 if data.index.freqstr == "MS" else 4
fit = ShrinkageVAR(data, missing="impute").fit_auto(2 * year, target="irf")
scenario = fit.get_forecast(conditions={"FEDFUNDS": [3.0] * year})
print(fit.summary(), scenario.plausibility, sep="\n\n")
scenario.diff(year).plot((0.32, 0.1), history=7 * year, baseline=True).savefig(
    "scenario.png"
)
