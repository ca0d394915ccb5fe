"""Panels in files. Those of format 4 were saved from ``results()``, and are never rewritten."""

import json
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from statsmodels_varshrink import Instrument, LongRun, PanelVAR, load
from tests.panels.panel_support import COMMON, Y, Z, ragged
from tests.support import close, saved

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format4_panels"
NAMES = ["auto", "forecasts", "entity", "instrument", "long_run", "projection"]


@cache
def results():
    data = ragged(Y).drop(["c004", "c005"], level=0)
    auto = PanelVAR(data).fit_auto(3, target="irf", maxlags=2)
    model = PanelVAR(data, COMMON, exog_lags=1)
    exposure = dict(zip(model.entities, [1, 2, 4, 3]))
    found = [
        auto,
        PanelVAR(data).fit_auto(3, maxlags=2),
        auto["c002"],
        model.fit(1, bias_correction=True).identify(Instrument(Z, "rate")),
        model.fit(1, "mean_group", cov_type="entity", trend="ct").identify(LongRun()),
        model.local_projections(COMMON**2, 1, 3, exposure=exposure, effects="two-way"),
    ]
    return dict(zip(NAMES, found))


def numbers(name, result):
    if name == "forecasts":
        return np.ravel(result.get_forecast(3).predicted_mean)
    responses = result if name == "projection" else result.irf(3)
    return np.ravel(responses.conf_int(orth=True))


@pytest.mark.parametrize("name", NAMES)
def test_round_trip(name):
    result = results()[name]
    for copy in (load(saved(result)), pickle.loads(pickle.dumps(result))):
        assert type(copy) is type(result)
        assert str(copy.summary()) == str(result.summary())
        close(numbers(name, copy), numbers(name, result), 1e-10)


@pytest.mark.parametrize("name", NAMES)
def test_files_of_format_4_keep_their_numbers(name):
    expected = json.loads((FIXTURES / "expected.json").read_text())[name]
    close(numbers(name, load(FIXTURES / f"{name}.zip")), expected, 1e-4)
