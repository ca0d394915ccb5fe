"""A briefing on 25 series: an anchored forecast, and the effect of dearer oil."""

import sys

from statsmodels_varshrink import Around, Change, ShrinkageVAR, read_fred

growing = {
    "GDPC1": "Real GDP",
    "PCECC96": "Consumption",
    "PNFIx": "Business investment",
    "PCEPILFE": "Core PCE prices",
    "PCECTPI": "PCE prices",
}
labels = growing | {
    "OILPRICEx": "Real oil price, 100 × log",
    "UNRATE": "Unemployment, %",
    "FEDFUNDS": "Federal funds rate, %",
}
others = """PRFIx GCEC1 EXPGSC1 IMPGSC1 DPIC96 INDPRO CUMFNS PAYEMS HOANBS HOUST CPIAUCSL
PPIACO COMPRNFB GS1 GS10 BAA10YM M2REAL"""
series = [*labels, *others.split()]
data = read_fred(sys.argv[1], "log", series=series, start="1985", percent=True)
model = ShrinkageVAR(data, missing="impute", labels=labels)

# The forecast: core inflation is expected to be 2% by the end of 2028, but may miss.
anchor = {"PCEPILFE": Change({"2028Q4": Around(2.0)}, periods=4)}
outlook = model.fit_auto(16).get_forecast(conditions=anchor).diff(4, variables=growing)
print(outlook.table(1, variables=labels, by="year"))
shown = ["GDPC1", "PCEPILFE", "UNRATE", "FEDFUNDS"]
outlook.plot((0.32, 0.1), variables=shown, figsize=(8, 6)).savefig("briefing.png")

# What if oil were 30 log points dearer through 2026? That asks for the fit for effects.
fit = model.fit_auto(12, target="irf")
oil = fit.get_forecast().predicted_mean.loc["2026", "OILPRICEx"] + 30
effect = fit.get_forecast(conditions={"OILPRICEx": oil}).effect()
shown = ["OILPRICEx", "PCECTPI", "GDPC1", "FEDFUNDS"]
print(effect.table(variables=shown, by="year", alpha=0.1))
effect.plot((0.32, 0.1), variables=shown, figsize=(8, 6)).savefig("briefing_effect.png")
