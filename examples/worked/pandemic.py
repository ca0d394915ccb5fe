"""A forecast round in early 2021, with the pandemic at the end of the sample."""

import sys

import matplotlib.pyplot as plt

from statsmodels_varshrink import ShrinkageVAR, read_fred

names = {"GDPC1": "GDP", "PCECTPI": "Prices", "UNRATE": "Jobless", "FEDFUNDS": "Rate"}
data = read_fred(sys.argv[1], "log", series=list(names), start="1960", percent=True)
data = data.rename(columns=names)
model = ShrinkageVAR(data[:"2020"])
fits = {"fit_auto": model.fit_auto(8), "Least squares": model.fit(5)}

figure, axes = plt.subplots(1, 3, figsize=(10, 3.3), layout="constrained")
fits["fit_auto"].plot_volatility(ax=axes[0])
for ax, (name, fit) in zip(axes[1:], fits.items()):
    fit.get_forecast(8).plot((0.32, 0.1), variables="Jobless", history=12, ax=ax)
    ax.plot(data.loc["2021":"2022", "Jobless"], "k.")
    ax.set(title=f"Jobless: {name}", ylim=(0, 18))
figure.savefig("pandemic.png")

# Two quarters on, what if jobs recover fast? That asks for the fit for effects.
what_if = model.fit_auto(8, target="irf")
later = what_if.append(data["2021-01":"2021-06"], refit=True)
scenario = later.get_forecast(conditions={"Jobless": [5.0, 4.2, 3.8, 3.6]}).diff(4)
print(later.summary(), scenario, sep="\n\n")
figure = scenario.plot(
    (0.32, 0.1), variables=["GDP", "Prices"], history=16, baseline=True
)
figure.savefig("pandemic_scenario.png")
