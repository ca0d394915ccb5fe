"""Every public p-value holds its size, and finds the fault that it is for.

The tests and designs are those of the study in examples/, which has the precise rates.
"""

import inspect
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import statsmodels_varshrink
from examples.benchmarks.calibration import DESIGNS, TESTS, is_offered, rejections

SAMPLES = 60


def test_every_public_test_is_listed():
    classes = filter(inspect.isclass, vars(statsmodels_varshrink).values())
    names = {
        name
        for cls in classes
        for name in dir(cls)
        if name.startswith(("test_", "pvalue", "diebold")) and "_dt" not in name
    }
    listed = {name.split(",")[0].split(".")[-1] for name in TESTS}
    assert names - listed == {"pvalues_endog_lagged"}


@pytest.mark.parametrize("name", [name for name in TESTS if TESTS[name].fault])
def test_it_rejects_a_false_null(name):
    design = replace(DESIGNS["growth rates", "1,000 rows"], fault=TESTS[name].fault)
    assert rejections(design, [name], range(2)).item() >= 0.5


def cases():
    """CI gives each test each setting once, on the processes in turn; the rest on request."""
    for k, name in enumerate(TESTS):
        for j, (process, setting) in enumerate(DESIGNS):
            if is_offered(name, process, setting):
                settings = len(DESIGNS) // 3
                is_turn = j // settings == (j + k) % settings % 3 and "(" not in name
                mark = pytest.mark.long if is_turn else pytest.mark.exhaustive
                yield pytest.param(name, process, setting, marks=mark)


@pytest.mark.parametrize(("name", "process", "setting"), list(cases()))
def test_it_holds_its_size(name, process, setting):
    count = SAMPLES // TESTS[name].cost
    rate = rejections(DESIGNS[process, setting], [name], range(count)).item()
    assert np.isfinite(rate)
    assert rate * count <= stats.binom.isf(1e-4, count, 0.06)
