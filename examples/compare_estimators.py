"""Responses to a rate shock from four estimators, in one plot and one table."""

from statsmodels.datasets import macrodata

from statsmodels_varshrink import ShrinkageVAR, compare

model = ShrinkageVAR(macrodata.load_pandas().data[["unemp", "infl", "tbilrate"]])
comparison = compare(
    {
        "OLS": model.fit(4),
        "LP": model.fit_lp(4, 12),
        "BVAR": model.fit_hierarchical(4),
        "auto": model.fit_auto(12, target="irf", maxlags=4),
    }
)
print(comparison.summary(orth=True, impulse="tbilrate", response="unemp"))
comparison.plot(orth=True, impulse="tbilrate", alpha=None).savefig("comparison.png")
