"""Bands that many entities would make too narrow."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    Instrument,
    PanelVAR,
    UsageWarning,
    WeakInstrumentWarning,
)

INDEX = pd.MultiIndex.from_product(
    [range(30), pd.period_range("1990Q1", periods=60, freq="Q")]
)
NOISE = np.random.default_rng(0).normal(size=(3, 30, 60))
MODEL = PanelVAR(pd.DataFrame({"y": NOISE[0].ravel()}, INDEX))


def shock(values):
    return pd.Series(values.ravel(), INDEX, name="z")


@pytest.mark.parametrize(("weight", "expected"), [(0, "entity"), (1, "date")])
def test_blocs_that_time_effects_hide_get_clusters_by_date(weight, expected):
    z = shock(NOISE[1] + weight * NOISE[2, :3].repeat(10, axis=0))
    assert expected in MODEL.local_projections(z, 1, 1, effects="two-way").cov_type


def test_a_jackknife_of_unequal_halves_warns():
    z = shock(NOISE[1] * np.where(np.arange(60) < 30, 0.25, 1))
    with pytest.warns(UsageWarning, match="true errors are about"):
        MODEL.local_projections(z, 1, 1, bias_correction=True)


def test_the_corrected_mean_group_warns_of_its_later_responses():
    results = MODEL.fit(1, "mean_group", bias_correction=True)
    results.irf(3, size=1)
    with pytest.warns(UsageWarning, match="overstates"):
        results.irf(6, size=1)


def test_entities_that_never_had_an_event_do_not_shrink_its_effect():
    events = (NOISE[1] > 1) & (np.arange(30) < 15)[:, None]
    y = pd.DataFrame({"y": (NOISE[0] - 10 * events).ravel()}, INDEX)
    results = PanelVAR(y, shock(1.0 * events)).fit_auto(1, target="irf", maxlags=1)
    assert results.dynamic_multipliers(0).irfs.item() == pytest.approx(-10, abs=0.6)


def test_numbered_entities_are_not_the_parts_of_a_year():
    index = pd.MultiIndex.from_product([range(1, 31), range(1960, 2020)])
    y, z = (pd.Series(x.ravel(), index, name=name) for x, name in zip(NOISE, "yz"))
    found = PanelVAR(y.to_frame()).local_projections(z, 1, 1)
    np.testing.assert_allclose(
        found.irfs, MODEL.local_projections(shock(NOISE[1]), 1, 1).irfs
    )


def test_an_effect_that_varies_by_date_warns_of_clusters_by_entity():
    y = NOISE[0] + NOISE[1] * (1 + NOISE[2, 0])
    with pytest.warns(UsageWarning, match="or its effect does"):
        PanelVAR(shock(y).to_frame("y")).local_projections(shock(NOISE[1]), 1, 1)


def test_first_stages_of_both_signs_warn():
    signs = np.where(np.arange(30) < 20, 1, -1)[:, None]
    model = PanelVAR(shock(NOISE[0] + signs * NOISE[1]).to_frame("y"))
    with pytest.warns(WeakInstrumentWarning, match="negative weights"):
        model.fit(1, "mean_group").identify(Instrument(shock(NOISE[1]), "y"))
