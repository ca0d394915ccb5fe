"""A nowcast of GDP growth, why it moved, the chance of a fall, and a scenario."""

import sys

from statsmodels_varshrink import Between, MixedFrequencyVAR, read_fred

names = ["INDPRO", "PAYEMS", "DPCERA3M086SBEA", "UNRATE", "HOUST", "FEDFUNDS"]


def vintage(monthly_file, quarterly_file):
    """Monthly series in log levels, and GDP's growth at an annual rate."""
    monthly = read_fred(monthly_file, "log", series=names, start="1985", percent=True)
    gdp = read_fred(quarterly_file, "codes", series="GDPC1", start="1985", percent=True)
    return monthly.rename(columns={"DPCERA3M086SBEA": "PCE"}), 4 * gdp


new = vintage(*sys.argv[1:3])
# Without last month's files, take this month's less their last rows.
old = vintage(*sys.argv[3:5]) if sys.argv[3:] else (new[0][:-1], new[1][:-1])

last_month = MixedFrequencyVAR(*old).fit_auto(5)
news = last_month.news(*new)
print(news.summary())
news.plot().savefig("nowcast_news.png")

now = last_month.apply(*new)
outlook = now.get_forecast(4)
print(outlook.summary_frame(alpha=0.32).round(1))
chance = outlook.probability(lambda y: (y["GDPC1"][-4:] < 0).any())
print(f"The chance that GDP falls in one of the next four quarters is {chance:.0%}.")

last = outlook.predicted_mean.index.to_period("Q")[-1]
weak = now.get_forecast(4, conditions={"UNRATE": {last: Between(5.5, 6.5)}})
figure = weak.plot(alpha=(0.32, 0.1), history=16, baseline=True)
figure.savefig("nowcast_scenario.png")
