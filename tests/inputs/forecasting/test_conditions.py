"""The forms that conditions take, and those that are refused."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Recursive, ShrinkageVAR
from tests.support import close, frame

Y = frame()
FIT = ShrinkageVAR(Y).fit(1)
QUARTERS = pd.period_range("2030Q1", periods=3, freq="Q")
VALUES = [1.0, np.nan, 2.0]


@pytest.mark.parametrize(
    "conditions",
    [
        {"rate": np.array(VALUES)},
        {"rate": (1, None, 2)},
        {2: pd.array([1, None, 2])},
        {"rate": {"2030Q3": 2, "2030-01-01": 1}},
        {"rate": pd.Series(VALUES, QUARTERS)[::-1], "gdp": []},
        pd.Series(VALUES, QUARTERS.to_timestamp(how="end").normalize(), name="rate"),
        pd.DataFrame({"rate": VALUES}),
        pd.DataFrame({"rate": VALUES, "cpi": np.nan}, QUARTERS).reindex(
            QUARTERS.union(QUARTERS + 20)
        ),
    ],
)
def test_forms(conditions):
    expected = FIT.get_forecast(4, conditions={"rate": VALUES}).predicted_mean
    close(FIT.get_forecast(4, conditions=conditions).predicted_mean, expected, 0)


def test_a_number_holds_throughout_and_years_are_labels():
    assert (FIT.get_forecast(conditions={"rate": 2}).predicted_mean["rate"] == 2).all()
    annual = ShrinkageVAR(Y.set_axis(range(1901, 2021))).fit(1)
    mean = annual.get_forecast(conditions={"rate": {2023: 2.0}}).predicted_mean
    assert mean.index[mean["rate"] == 2].tolist() == [2023]


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"gnp": [1.0]}, "unknown name 'gnp'"),
        ({"rate": [1.0] * 6}, "fall outside the forecast.*steps=6"),
        (
            {"rate": {"2029Q4": 1.0}},
            "falls outside the forecast, which runs from 2030-01-01",
        ),
        ({"rate": {"soon": 1.0}}, "falls outside"),
        ({"rate": [1.0], 2: [2.0]}, "contradict.*another condition has 1"),
        ({"rate": {"2030Q1": 1, "2030-01-01": 2}}, "contradict"),
        ({"rate": [np.inf]}, "inf at 2030-01-01"),
        ({"rate": ["high"]}, "must be a number"),
        ({"rate": np.ones((2, 2))}, "must be a number"),
        ([1.0, 2.0], "must map names"),
    ],
)
def test_bad_conditions(conditions, message):
    with pytest.raises(ValueError, match=message):
        FIT.get_forecast(4, conditions=conditions)


def test_bad_shocks():
    found = FIT.identify(Recursive())
    with pytest.raises(ValueError, match="shocks: unknown name 'oil'"):
        found.get_forecast(conditions={"rate": 1}, shocks=["oil"])
    with pytest.raises(ValueError, match="give those too"):
        found.get_forecast(shocks=["rate"])


MONTHLY = pd.DataFrame(
    np.random.default_rng(0).normal(size=(300, 2)),
    pd.period_range("2000-01", periods=300, freq="M"),
    ["x", "w"],
)


@pytest.mark.parametrize("stamps", [False, True])
def test_a_frames_period_that_is_partly_forecast_is_not_dropped(stamps):
    fit = ShrinkageVAR(MONTHLY).fit(1)
    held = pd.DataFrame({"x": [5.0, 8]}, pd.period_range("2025Q1", periods=2, freq="Q"))
    if stamps:
        held.index = pd.date_range("2025", periods=2, freq="QS")
    for steps in (4, 5):
        with pytest.raises(ValueError, match=r"Part of.*2025Q2 falls outside.*steps=6"):
            fit.get_forecast(steps, conditions=held)
    april = fit.get_forecast(6, conditions=held).predicted_mean["x"].iloc[3]
    assert april == pytest.approx(8.02, abs=0.005)


def test_the_steps_advised_reach_every_condition():
    edge = MONTHLY.assign(w=MONTHLY["w"][:-3])
    fit = ShrinkageVAR(edge, missing="impute").fit(1)
    held = {"w": {"2024-12": 1.0}, "x": [1.0, 2.0]}
    with pytest.raises(ValueError, match="steps=5,"):
        fit.get_forecast(2, conditions=held)
    close(fit.get_forecast(5, conditions=held).predicted_mean["x"][3:], [1, 2])
