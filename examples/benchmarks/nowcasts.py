"""Nowcasts of US GDP growth from FRED-MD, beside statsmodels' DynamicFactorMQ.

Data are FRED's transformations from 1965, with housing starts differenced, in one vintage.
Both models are refitted every year on an expanding window. A nowcast knows last quarter's
GDP, and 0 to 3 months of this quarter. The factor model has one AR(2) factor. Half of the
random systems of six come from output, labour and housing, and half from all the series.
"""

import argparse
import warnings
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from statsmodels.tsa.api import DynamicFactorMQ
from timing import best_time

from statsmodels_varshrink import MixedFrequencyVAR, backtest_nowcasts, read_fred

FIVE = ["INDPRO", "PAYEMS", "DPCERA3M086SBEA", "UNRATE", "HOUST"]
TEN = [*FIVE, "W875RX1", "CMRMTSPLx", "CLAIMSx", "AWHMAN", "BAAFFM"]
SPANS = {"1995 to 2019": ("1995Q1", "2019Q4"), "2021 on": ("2021Q1", "2025Q3")}


def read(folder):
    monthly = read_fred(folder / "fred_md.csv", start="1964", percent=True).to_period(
        "M"
    )
    monthly["HOUST"] = monthly["HOUST"].diff()
    gdp = read_fred(folder / "fred_qd.csv", series="GDPC1", start="1965", percent=True)
    return monthly["1965":"2025-09"], 4 * gdp.to_period("Q")[:"2025Q3"]


def factor_nowcasts(monthly, gdp, first, last):
    found = []
    params = None
    for quarter in pd.period_range(first, last, freq="Q"):
        end = quarter.asfreq("M", "end")
        if quarter.quarter == 1:
            model = DynamicFactorMQ(
                monthly[: end - 3], endog_quarterly=gdp[: quarter - 1], factor_orders=2
            )
            results = model.fit(start_params=params, disp=False)
            params = results.params
        for months in range(4):
            # Its filter forgets, so five years give the same nowcast as the whole sample.
            recent = results.apply(
                monthly[end - 62 : end - 3 + months],
                endog_quarterly=gdp[quarter - 20 : quarter - 1],
                retain_standardization=True,
            )
            found.append(recent.predict(end, end)["GDPC1"].iloc[0])
    return np.array(found)


def score(monthly, gdp, span, levels=False):
    warnings.simplefilter("ignore")
    if levels:
        monthly = monthly.cumsum()
        gdp = gdp.cumsum()
    run = backtest_nowcasts(monthly, gdp, start=span[0], end=span[1], progress=False)
    table = run.nowcasts
    rmse = run.rmse().to_numpy().ravel()
    theirs = np.nan
    if monthly.shape[1] <= 10 and not levels:
        theirs = np.sqrt(
            np.mean((factor_nowcasts(monthly, gdp, *span) - table["actual"]) ** 2)
        )
    stderr = table.groupby("months")["stderr"].mean()
    covered = [100 * run.coverage(alpha).mean(axis=None) for alpha in (0.32, 0.1)]
    return [
        *rmse,
        theirs,
        np.sqrt(np.mean(rmse**2)) / theirs,
        *covered,
        stderr[0],
        stderr[3],
    ]


def spring_2020(folder, monthly, gdp):
    """Nowcasts of 2020Q2, from each month's jobs report and then from all its figures."""
    names = ["PAYEMS", "UNRATE", "INDPRO", "RETAILx", "HOUST"]
    levels = read_fred(
        folder / "fred_md.csv", "log", percent=True, start="1985", series=names
    )
    systems = {
        "five, in levels": (levels.to_period("M"), gdp["1985":]),
        "ten": (monthly[TEN], gdp),
        "all": (monthly, gdp),
    }
    rows = {}
    for name, (months, quarters) in systems.items():
        for end, out in product(("2020-04", "2020-05"), ("jobs", "all")):
            vintage = months[:end].copy()
            if out == "jobs":
                vintage.loc[end, vintage.columns.difference(names[:2])] = np.nan
            results = MixedFrequencyVAR(vintage, quarters[:"2020Q1"]).fit_auto()
            mean, stderr = results.get_forecast().summary_frame().iloc[0, 1:3]
            error = gdp.loc["2020Q2", "GDPC1"] - mean
            rows[name, end, out] = mean, stderr, error / stderr
    table = pd.DataFrame(rows, ["nowcast", "s.e.", "error / s.e."]).T
    print(f"\n2020Q2\n{table.round(1).to_string()}\n")


def times(monthly, gdp):
    months = monthly[:"2019-11"]
    quarters = gdp[:"2019Q3"]

    def ours(names):
        return MixedFrequencyVAR(months[names], quarters).fit_auto().get_forecast()

    def theirs(names):
        model = DynamicFactorMQ(
            months[names], endog_quarterly=quarters, factor_orders=2
        )
        return model.fit(disp=False).forecast(1)

    for names in (FIVE, TEN):
        first, second = (best_time(partial(job, names), 3) for job in (ours, theirs))
        print(
            f"{len(names)} series: {first:.2f} s, {first / second:.2f} of the factor model's time"
        )
    print(f"All series: {best_time(partial(ours, list(monthly)), 1):.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="folder with fred_md.csv and fred_qd.csv"
    )
    parser.add_argument("--systems", type=int, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    monthly, gdp = read(options.data)
    whole = monthly[:"2019"].dropna(axis=1).columns
    rng = np.random.default_rng(options.seed)
    systems = {"all": list(monthly), "five": FIVE, "ten": TEN} | {
        f"random {k + 1}": list(
            rng.choice(whole if k % 2 else whole[:48], 6, replace=False)
        )
        for k in range(options.systems)
    }
    columns = [*range(4), "factor", "ratio", "68%", "90%", "s.e. at 0", "s.e. at 3"]
    for title, span in SPANS.items():
        rows = Parallel(options.n_jobs)(
            delayed(score)(monthly[names], gdp, span) for names in systems.values()
        )
        table = pd.DataFrame(rows, list(systems), columns)
        table.loc["mean, but all"] = table[1:].mean()
        table.loc["five, in levels"] = score(monthly[FIVE], gdp, span, True)
        print(
            f"\n{title}: RMSE by months known\n{table.round(2).to_string()}", flush=True
        )
    spring_2020(options.data, monthly, gdp)
    times(monthly, gdp)


if __name__ == "__main__":
    main()
