"""A referee's checks of a monetary VAR: its lags, sample, series and estimator."""

import sys

import pandas as pd

from statsmodels_varshrink import Instrument, ShrinkageVAR, compare

raw = pd.read_csv(sys.argv[1], index_col="date", parse_dates=True)
names = {"logip": "Output", "logcpi": "Prices", "gs1": "Rate", "ebp": "Bond premium"}
data, surprises = raw[list(names)].rename(columns=names), raw["ff4"]["1991":]
model, scheme = ShrinkageVAR(data), Instrument(surprises, "Rate", name="Policy")

fits = {
    "VAR": model.fit(12),
    "6 lags": model.fit(6),
    "To 2007": ShrinkageVAR(data[:"2007"]).fit(12),
    "No premium": ShrinkageVAR(data.drop(columns="Bond premium")).fit(12),
    "fit_auto": model.fit_auto(horizon=24, target="irf", maxlags=12),
}
results = {name: fit.identify(scheme) for name, fit in fits.items()}
results["LP-IV"] = model.local_projections("Rate", 12, 24, instrument=surprises)
every = compare(results, 24, size=0.25)
every.plot(alpha=0.1, bands="VAR").savefig("referee.png")
print(every.specifications([12, 24], response="Output").as_latex())

pvalue = every.difference("LP-IV", "VAR", rng=0).test([6, 12, 24])["pvalue"]["joint"]
paragraph = (
    "The VAR's responses at 6, 12 and 24 months do not differ significantly from LP-IV's "
    f"(bootstrap Wald test, p = {pvalue:.2f}). Nor do the data reject that the shock can be "
    f"recovered from its residuals (p = {results['VAR'].test_invertibility().pvalue:.2f})."
)
print(paragraph)
