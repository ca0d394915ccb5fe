"""A nowcast after a month like April 2020 is not both far off and sure."""

import warnings

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Between, DataWarning, MixedFrequencyVAR, read_fred
from statsmodels_varshrink.inference.forecasts import surprises
from tests.support import close, shared

RNG = np.random.default_rng(0)
MONTHS = pd.period_range("1990-01", "2019-12", freq="M")
M = pd.DataFrame(RNG.normal(size=(360, 2)) @ [[1, 0.5], [0, 1]], MONTHS, ["ip", "jobs"])
Q = (M.sum(axis=1).resample("Q").sum() + 2 * RNG.normal(size=120)).rename("gdp")
FIT = MixedFrequencyVAR(M[:-3], Q[:-1]).fit_auto(maxlags=2)


def warned(results, name="jobs", steps=2, **options):
    with pytest.warns(DataWarning, match=f"'{name}' at .* have been widened"):
        return results.get_forecast(steps, **options)


@pytest.mark.parametrize("months", [1, 2, 3])
@pytest.mark.parametrize("ragged", [False, True])
def test_the_error_grows_with_the_surprise(months, ragged, monkeypatch):
    errors = []
    for size in (20, 80):
        monthly = M[: 357 + months].copy()
        monthly.loc["2019-10", "jobs"] = -size
        if ragged:
            monthly.loc["2019-10":, "ip"] = np.nan
        found = warned(FIT.apply(monthly))
        errors.append(found.se_mean.iloc[0, 0])
    calm = FIT.apply(M[: 357 + months]).get_forecast().se_mean.iloc[0, 0]
    assert errors[1] > 3 * errors[0] > 3 * calm
    close(warned(FIT.apply(monthly), steps=1).se_mean, found.se_mean[:1])
    monkeypatch.setattr(surprises, "LIMIT", 1e9)
    close(FIT.apply(monthly).get_forecast(2).predicted_mean, found.predicted_mean)


def test_drawn_scenarios_are_widened_too():
    monthly = M[:-2].copy()
    monthly.iloc[-1, 1] = -50
    found = warned(FIT.apply(monthly), conditions={"ip": [Between(-1e3, 1e3)]})
    close(found.se_mean, warned(FIT.apply(monthly)).se_mean, 0.1)


def test_a_surprise_in_the_last_quarter_itself():
    found = warned(FIT.apply(M, Q + 100 * (Q.index == "2019Q4")), "gdp")
    assert 40 < found.se_mean.iloc[0, 0] < 100


def test_an_identity_stays_exact():
    monthly = M.copy()
    monthly.loc["2019-10", "jobs"] = -80
    total = monthly["jobs"].resample("Q").sum()
    results = MixedFrequencyVAR(monthly, total[:-1]).fit_auto(maxlags=2)
    found = warned(results)
    assert found.se_mean.iloc[0, 0] < 1e-3 < 10 < found.se_mean.iloc[1, 0]


def test_an_outlier_in_one_of_many_unrelated_series_changes_nothing(monkeypatch):
    others = pd.DataFrame(np.random.default_rng(1).normal(size=(360, 10)), MONTHS)
    monthly = M.join(others.add_prefix("other"))[:-2]
    monthly.iloc[-1, -1] = 10
    results = MixedFrequencyVAR(monthly, Q[:-1]).fit_auto(maxlags=2)
    with pytest.warns(DataWarning, match="'other9'"):
        results.monthly.get_forecast()
    found = results.get_forecast()
    monkeypatch.setattr(surprises, "LIMIT", 1e9)
    assert found.se_mean.equals(results.apply(monthly).get_forecast().se_mean)


FIVE = ["PAYEMS", "UNRATE", "INDPRO", "RETAILx", "HOUST"]
TEN = (
    "PAYEMS UNRATE INDPRO DPCERA3M086SBEA HOUST W875RX1 CMRMTSPLx CLAIMSx AWHMAN BAAFFM"
)


@pytest.mark.parametrize(
    ("series", "transform", "start"),
    [
        (FIVE, "log", "1985"),
        (TEN.split(), "codes", "1965"),
        pytest.param(None, "codes", "1965", marks=pytest.mark.long),
    ],
    ids=["five", "ten", "all"],
)
@pytest.mark.filterwarnings("ignore:The monthly series")
def test_the_second_quarter_of_2020(series, transform, start):
    options = {"percent": True, "start": start}
    monthly = read_fred(shared("fred_md.csv"), transform, series=series, **options)
    gdp = 4 * read_fred(shared("fred_qd.csv"), series="GDPC1", **options)
    gdp = gdp.to_period("Q")["GDPC1"]
    before = MixedFrequencyVAR(monthly[:"2020-02"], gdp[:"2019Q4"]).fit_auto()
    for end in ("2020-04", "2020-05"):
        whole = monthly[:end]
        jobs = whole.copy()
        jobs.loc[jobs.index[-1], jobs.columns.difference(FIVE[:2])] = np.nan
        for vintage in (jobs, whole):
            fitted = MixedFrequencyVAR(vintage, gdp[:"2020Q1"]).fit_auto()
            for results in (fitted, before.apply(vintage, gdp[:"2020Q1"])):
                found = warned(results, ".*", 1)
                error = gdp["2020Q2"] - found.predicted_mean.iloc[0, 0]
                assert abs(error) < 4 * found.se_mean.iloc[0, 0] < 300


@pytest.mark.parametrize("kind", ["strike", "tax", "outlier"])
def test_an_unrelated_series_that_jumps_adds_no_more_doubt_than_effect(kind):
    t = np.arange(360)
    other = {
        "strike": 1.0 * np.isin(t, [100, 358]),
        "tax": 16.0 + 3 * (t > 84) + (t > 356),
        "outlier": np.random.default_rng(1).normal(size=360) + 50 * (t == 359),
    }[kind]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The value of 'other'")
        found, plain = (
            MixedFrequencyVAR(monthly, Q[:-1]).fit_auto(maxlags=2).get_forecast()
            for monthly in (M.assign(other=other), M)
        )
    moved = found.predicted_mean - plain.predicted_mean  # By a coefficient's error.
    assert (found.se_mean < 1.05 * np.hypot(plain.se_mean, moved / 2)).all(axis=None)


def test_few_quarters_for_many_series_are_warned_of():
    monthly = pd.DataFrame(np.random.default_rng(2).normal(size=(75, 9)), MONTHS[-75:])
    with pytest.warns(DataWarning, match="22 quarters for 9 .* at most 6 series"):
        MixedFrequencyVAR(monthly, Q[:-1]).fit_auto(maxlags=1)
    MixedFrequencyVAR(monthly.iloc[:, :6], Q[:-1]).fit_auto(maxlags=1)
