"""Answers from R's vars, on data that ship with statsmodels. vars_answers.R made them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy import nan

from statsmodels_varshrink import LongRun, ShortRun, ShrinkageVAR
from tests.support import close, macro


def read_answers():
    lines = Path(__file__).with_name("vars_answers.txt").read_text().splitlines()
    return {
        name: np.array(values, float).reshape([*map(int, shape.split("x"))], order="F")
        for name, shape, *values in (line.split() for line in lines[1:])
    }


R = read_answers()
RAW = macro()
Y = pd.DataFrame(
    {
        "growth": 400 * np.log(RAW["realgdp"]).diff(),
        "unemp": RAW["unemp"],
        "infl": RAW["infl"],
        "rate": RAW["tbilrate"],
    }
)[1:]
SPENDING = 100 * np.log(RAW["realgovt"]).diff()[1:]
FIT = ShrinkageVAR(Y).fit(3)
CASES = {"const": "c", "both": "ct", "none": "n", "exog": "c"}
every_case = pytest.mark.parametrize("case", CASES)


def model_of(case):
    return ShrinkageVAR(Y, SPENDING if case == "exog" else None)


def as_in_r(params):
    """A row per equation, with the deterministic terms after the 12 lags."""
    return np.roll(np.asarray(params).T, 12, axis=1)


def by_horizon(responses):
    return np.moveaxis(responses, -1, 0)


def shares_of(results):
    return results.fevd(8).decomp.transpose(1, 2, 0)


def test_the_data_are_those_that_r_read():
    close([*Y.sum(), SPENDING.sum()], R["data_sums"], 1e-11)


@every_case
def test_least_squares(case):
    results = model_of(case).fit(3, trend=CASES[case])
    close(as_in_r(results.params), R[f"{case}/params"])
    close(as_in_r(results.bse), R[f"{case}/bse"])
    close([results.llf], R[f"{case}/llf"])
    close(np.sort(1 / np.abs(results.roots))[::-1], R[f"{case}/roots"])
    close(results.irf(8).orth_irfs, by_horizon(R[f"{case}/responses"]))


@every_case
def test_lag_selection(case):
    orders = model_of(case).select_order(8, CASES[case])
    for row, name in enumerate(["aic", "hqic", "bic", "fpe"]):
        close(orders.ics[name][-8:], R[f"{case}/criteria"][row])
        assert orders.selected_orders[name] == R[f"{case}/orders"][row]


@every_case
def test_forecasts(case):
    results = model_of(case).fit(3, trend=CASES[case])
    later = np.linspace(-1, 1, 8) if case == "exog" else None
    forecast = results.get_forecast(8, later, estimation_error=False)
    found = np.stack([forecast.predicted_mean, *forecast.conf_int(0.1)], axis=1)
    close(found, R[f"{case}/forecast"])


def test_shares_and_tests():
    close(FIT.sigma_u, R["sigma"])
    close(shares_of(FIT), R["shares"])
    granger = FIT.test_causality(["growth", "unemp", "infl"], "rate")
    close([granger.test_statistic, granger.pvalue], R["granger"])
    whiteness = FIT.test_whiteness(16)
    close([whiteness.test_statistic, whiteness.pvalue], R["whiteness"])
    close([[FIT.test_normality().test_statistic]], R["normality"])


def test_long_run_restrictions():
    results = ShrinkageVAR(Y[["growth", "unemp"]]).fit(4)
    shocks = results.identify(LongRun())
    close(shocks.irf(8).orth_irfs, by_horizon(R["long_run/responses"]))
    close(shares_of(shocks), R["long_run/shares"])
    close(results.long_run_effects() @ shocks.impact.to_numpy(), R["long_run/effects"])


MODELS = {
    "a": {
        "A": [[nan, 0, 0, 0], [nan, nan, 0, 0], [nan, 0, nan, nan], [nan, nan, 0, nan]]
    },
    "b": {
        "B": [[nan, 0, 0, 0], [nan, nan, 0, 0], [0, 0, nan, nan], [nan, nan, 0, nan]]
    },
    "ab": {
        "A": [[1, 0, 0, 0], [nan, 1, 0, 0], [0, 0, 1, 0], [0, nan, -0.1, 1]],
        "B": [[nan, 0, 0, 0], [0, nan, 0, 0], [nan, 0, nan, 0], [0, 0, nan, nan]],
    },
}


@pytest.mark.parametrize("name", MODELS)
def test_short_run_restrictions(name):
    shocks = FIT.identify(ShortRun(**MODELS[name]))
    free = np.isnan([MODELS[name].get(matrix, np.eye(4)) for matrix in "AB"])
    close(shocks.irf(8).orth_irfs, by_horizon(R[f"{name}/responses"]))
    close(shares_of(shocks), R[f"{name}/shares"])
    table = shocks.parameters
    close(table["estimate"], by_horizon(R[f"{name}/estimates"])[free])
    close(table["stderr"], by_horizon(R[f"{name}/stderr"])[free])
    close([shocks.test_overidentification().test_statistic], R[f"{name}/ratio"])


def test_an_exogenous_block():
    results = ShrinkageVAR(Y, exogenous_block=["growth", "unemp"]).fit(3)
    params = as_in_r(results.params)
    close(params[:2], R["block/params"][:2])
    close(
        results.get_forecast(8).predicted_mean.iloc[:, :2], R["block/forecast"][:, :2]
    )
    # R's other equations hold the block's current values: put its equations in their place.
    own, const, current, lagged = np.hsplit(R["block/conditional"], [6, 7, 9])
    lags = np.dstack([lagged.reshape(2, 3, 2), own.reshape(2, 3, 2)]).reshape(2, 12)
    close(params[2:], np.hstack([lags, const]) + current @ R["block/params"][:2])


def test_scattered_zeros_are_by_maximum_likelihood_where_vars_fits_each_equation():
    exclude = {
        "growth": ["infl"],
        "infl": [("unemp", 1), ("growth", 3)],
        "rate": [("rate", 3)],
    }
    params = as_in_r(ShrinkageVAR(Y, exclude=exclude).fit(3).params)
    close(params, R["scattered/likelihood"], 1e-6)
    assert ((params == 0) == (R["scattered/by_equation"] == 0)).all()
    assert np.abs(params - R["scattered/by_equation"]).max() > 0.01
