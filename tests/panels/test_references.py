"""Numbers from linearmodels, pyfixest, fixest, panelvar, tsecon and two papers' own code."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import grunfeld

from statsmodels_varshrink import (
    DataWarning,
    PanelVAR,
    UsageWarning,
    WeakInstrumentWarning,
)
from tests.panels.panel_support import gvar
from tests.support import close, shared

# Written by tests/reference/grunfeld_by_linearmodels.py.
GRUNFELD = json.loads((Path(__file__).parent / "grunfeld.json").read_text())
ERRORS = ("entity", "date", "driscoll_kraay")

pytestmark = pytest.mark.filterwarnings(
    "ignore:The shock moves together", "ignore:A few clusters"
)


def six_digits(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=6e-7)


def firms(kind):
    data = grunfeld.load_pandas().data
    names = ["invest", "value", "capital"]
    data[names] = np.log(data[names])
    return data[np.arange(len(data)) % 37 != 5] if kind == "holes" else data


@pytest.mark.parametrize("kind", ["whole", "holes"])
@pytest.mark.parametrize("effects", ["entity", "two-way"])
def test_grunfeld_projections(kind, effects):
    data = firms(kind).set_index(["firm", "year"])
    model = PanelVAR(data)
    for errors in ERRORS:
        found = model.local_projections(
            "value", 2, 3, effects=effects, cov_type=errors, debiased=False
        )
        for h in (0, 3):
            rows, *expected = GRUNFELD[f"{kind} {effects} {errors} {h}"]
            assert found.nobs[h] == rows
            close([found.irfs[h, 0, 0], found.stderr[h, 0, 0]], expected)


@pytest.mark.parametrize("kind", ["whole", "holes"])
def test_grunfeld_fixed_effects(kind):
    found = PanelVAR(firms(kind), entity="firm", date="year").fit(2, cov_type="entity")
    params, errors = GRUNFELD[f"{kind} VAR"]
    close(found.params["invest"], params)
    close(found.bse["invest"] * np.sqrt(10 / 11), errors)


def check(model, arguments, options, table):
    """A table has, by horizon: the rows, the estimate, and each kind of error or None."""
    for column, errors in enumerate(ERRORS):
        found = model.local_projections(
            *arguments,
            max(table),
            cumulative=["dy"],
            cov_type=errors,
            debiased=False,
            **options,
        )
        for h, (rows, estimate, *stderr) in table.items():
            assert found.nobs[h] == rows
            six_digits(found.irfs[h, 0, 0], estimate)
            if stderr[column] is not None:
                six_digits(found.stderr[h, 0, 0], stderr[column])


def test_quarterly_projections():
    model = PanelVAR(gvar()[0])
    table = {
        0: (2844, 0.069847, 0.069484, 0.061052, 0.066333),
        4: (2772, -0.131774, 0.152705, 0.113271, 0.162087),
        12: (2628, -0.530928, 0.151763, 0.139551, 0.146548),
    }
    check(model, ("R", 4), {}, table)
    table = {
        0: (2844, -0.016669, 0.059190, None, 0.059358),
        4: (2772, -0.267442, 0.136777, None, 0.118352),
        12: (2628, -0.599383, 0.184443, None, 0.121194),
    }
    check(model, ("R", 4), {"effects": "two-way"}, table)


def test_instrumented_projections():
    data = gvar()[0]
    table = {
        0: (2686, 1.344318, 0.526198, 0.471719, 0.448740),
        4: (2618, 5.930618, 2.349639, 2.588036, 2.539872),
    }
    model = PanelVAR(data.drop("USA"))
    options = {"instrument": data.loc["USA", "R"]}
    with pytest.warns(WeakInstrumentWarning):
        check(model, ("R", 4), options, table)
        found = model.local_projections(
            "R", 4, 0, cov_type="entity", debiased=False, **options
        )
    assert found.first_stage.loc[0, ["f", "robust_f"]].round().tolist() == [24, 7]


def test_unbalanced_annual_projections():
    raw = pd.read_csv(shared("pwt_annual.csv")).set_index(["entity", "date"])
    growth = (100 * np.log(raw["rgdpna"])).groupby("entity").diff()
    model = PanelVAR(growth.to_frame("dy"))
    arguments = 100 * raw["csh_i"], 2
    table = {
        0: (9850, 0.026979, 0.014228, 0.011638, 0.012443),
        5: (8935, 0.038409, 0.025577, 0.016763, 0.023517),
    }
    check(model, arguments, {}, table)
    table = {
        0: (9850, 0.026582, 0.013875, None, 0.012421),
        5: (8935, 0.048295, 0.029819, None, 0.025970),
    }
    check(model, arguments, {"effects": "two-way"}, table)


@pytest.mark.parametrize(
    ("jackknife", "estimates", "errors"),
    [
        (False, [-2.588948, -4.580893, -4.506567], [0.374645, 0.856677, 0.935801]),
        (True, [-2.619290, -6.088340, -7.892620], [0.415949, 1.103251, 1.506414]),
    ],
)
def test_mei_sheng_and_shi_table_1(jackknife, estimates, errors):
    raw = pd.read_csv(shared("cerra_saxena2008.csv")).set_index(["entity", "date"])
    options = {"cumulative": True, "cov_type": "entity", "debiased": False}
    with (
        pytest.warns(DataWarning, match="Too short to use.*'BIH'"),
        pytest.warns(DataWarning, match="shock lacks 'BMU'"),
    ):
        found = PanelVAR(raw[["growth"]]).local_projections(
            raw["currency"], 4, 10, bias_correction=jackknife, **options
        )
    assert found.nobs[[1, 5, 10]].tolist() == [4121, 3502, 2807]
    six_digits(found.irfs[[1, 5, 10], 0, 0], estimates)
    six_digits(found.stderr[[1, 5, 10], 0, 0], errors)


@pytest.mark.parametrize(
    ("h", "estimate", "by_date", "refined", "dof", "by_entity"),
    [
        (0, 0.009216, 0.004345, 0.004616, 21.5789, 0.001043),
        (4, 0.006066, 0.010852, 0.011521, 23.1205, 0.002763),
        (12, -0.015016, 0.016127, 0.017151, 22.2112, 0.004739),
    ],
)
def test_almuzara_and_sancibrian(h, estimate, by_date, refined, dof, by_entity):
    data, oil = gvar()

    def project(**options):
        model = PanelVAR(data[["dy"]])
        return model.local_projections(oil, min(h, 4), h, cumulative=True, **options)

    found = project()
    six_digits([found.irfs[h, 0, 0], found.stderr[h, 0, 0]], [estimate, refined])
    assert found.df_inference.loc[h].item() == pytest.approx(dof, abs=6e-5)
    six_digits(project(debiased=False).stderr[h, 0, 0], by_date)
    with pytest.warns(UsageWarning, match="too small"):
        six_digits(
            project(cov_type="entity", debiased=False).stderr[h, 0, 0], by_entity
        )


def test_panel_vars():
    model = PanelVAR(gvar()[0])
    six_digits(model.fit(1).params["R"], [0.199731, 0.063750, 0.944817])
    # Hahn and Kuersteiner's is a one-step correction. It moves the own lag by 0.0105.
    corrected = model.fit(1, bias_correction=True).params["R"]
    np.testing.assert_allclose(corrected, [0.199341, 0.062812, 0.955316], atol=0.003)
    group = model.fit(4, "mean_group", cov_type="entity")
    six_digits(np.diag(group.params), [0.158685, 0.335948, 1.109399])
    six_digits(np.diag(group.bse), [0.056591, 0.032037, 0.044731])
    irf = group.irf()
    six_digits(
        [irf.orth_irfs[4, 0, 2], irf.stderr(True)[4, 0, 2]], [-0.002876, 0.012005]
    )
