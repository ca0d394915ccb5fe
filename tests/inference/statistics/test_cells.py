"""Bands of the cells named: the same numbers as among all cells, from less work."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_varshrink import (
    Instrument,
    LongRun,
    Recursive,
    ShrinkageVAR,
    Signs,
    compare,
)
from statsmodels_varshrink.core import limits
from statsmodels_varshrink.inference.methods import bootstrap
from tests.support import NAMES, exog_for, frame

Y = frame()
MODEL = ShrinkageVAR(Y)
WITH_EXOG = ShrinkageVAR(Y, exog_for(Y))
BVAR = MODEL.fit_hierarchical(2, draws=40, sampler="mode", rng=0)
PROXY = Instrument(Y[NAMES[0]].diff(), NAMES[0])
DELTA = {"simultaneous": True}
BOOTSTRAP = {"method": "bootstrap", "repl": 20, "rng": 0, "retune": False}
POSTERIOR = {"method": "posterior", "rng": 0, "simultaneous": True}
SHOCKS = {"orth": True}
SUMMED = {"orth": True, "cumulative": [NAMES[2]]}

CASES = {
    "delta": (
        lambda: MODEL.fit(2).irf(4, var_order=NAMES[::-1], size=2),
        DELTA | SUMMED,
    ),
    "innovations": (lambda: MODEL.fit(2).irf(4), DELTA),
    "robust": (lambda: MODEL.fit(2, cov_type="robust").irf(4), DELTA | SHOCKS),
    "lag_robust": (lambda: MODEL.fit(2, cov_type="lag_robust").irf(4), DELTA | SUMMED),
    "direct": (lambda: MODEL.fit_lp(2, 4).irf(), DELTA | SUMMED),
    "impact alone": (lambda: MODEL.fit_lp(2, 4).irf(0), SHOCKS),
    "long run": (lambda: MODEL.fit(2).identify(LongRun()).irf(4), DELTA),
    "weak": (lambda: MODEL.fit(2).identify(PROXY).irf(4), {"method": "weak_iv"}),
    "stein": (lambda: MODEL.fit_stein(2, 4).irf(), BOOTSTRAP | SUMMED),
    "sized": (lambda: MODEL.fit(2).identify(LongRun()).irf(4, size=1), BOOTSTRAP),
    "studentized": (
        lambda: MODEL.fit_lp(2, 4).irf(),
        BOOTSTRAP | SUMMED | {"interval": "studentized"},
    ),
    "posterior": (lambda: BVAR.irf(4), POSTERIOR | SUMMED),
    "proxy": (lambda: BVAR.identify(PROXY).irf(4), POSTERIOR),
    "signs": (
        lambda: BVAR.identify(Signs({"s": {NAMES[0]: "+"}}, draws=20, rng=0)).irf(4),
        SUMMED,
    ),
    "shares": (lambda: BVAR.fevd(4), POSTERIOR),
    "remainder": (lambda: MODEL.fit(2).identify(PROXY).fevd(4), BOOTSTRAP),
    "multipliers": (lambda: WITH_EXOG.fit(2).dynamic_multipliers(4), DELTA),
    "history": (
        lambda: MODEL.fit(2).identify(PROXY).historical_decomposition(),
        BOOTSTRAP,
    ),
    "states": (
        lambda: MODEL.local_projections(NAMES[0], 2, 4, state=1.0 * (Y.iloc[:, 1] > 0)),
        {},
    ),
}


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.WeakInstrumentWarning")
@pytest.mark.parametrize(("make", "options"), CASES.values(), ids=CASES)
def test_the_cells_named_have_the_bands_that_they_have_among_all(make, options):
    results = make()
    every = results.summary_frame(0.1, **options)
    impulse = list(dict.fromkeys(every["impulse"]))[::-2]
    response = NAMES[::-2]
    some = results.summary_frame(0.1, impulse=impulse, response=response, **options)
    kept = every[every["impulse"].isin(impulse) & every["response"].isin(response)]
    assert list(some["response"][:2]) == response
    keys = [
        every.columns[0],
        *every.columns.intersection(["state"]),
        "impulse",
        "response",
    ]
    pd.testing.assert_frame_equal(
        some.set_index(keys).sort_index(), kept.set_index(keys).sort_index(), rtol=1e-7
    )


def test_conf_int_keeps_each_layout_and_the_order_given():
    named = {"impulse": NAMES[1], "response": NAMES[::-2], "method": "posterior"}
    irf = BVAR.irf(4)
    every = irf.conf_int(method="posterior").upper
    assert_allclose(irf.conf_int(**named).upper, every[:, ::-2, 1:2])
    shares = BVAR.fevd(4)
    every = shares.conf_int(method="posterior").upper
    assert_allclose(shares.conf_int(**named).upper, every[::-2, :, 1:2])
    history = BVAR.identify(Recursive()).historical_decomposition()
    every = history.conf_int(method="posterior").upper
    columns = [(name, NAMES[1]) for name in NAMES[::-2]]
    pd.testing.assert_frame_equal(history.conf_int(**named).upper, every[columns])


@pytest.mark.parametrize("options", [BOOTSTRAP, {"method": "posterior"}])
def test_only_the_cells_named_count_against_the_limit(monkeypatch, options):
    irf = BVAR.irf(9)
    history = BVAR.identify(Recursive()).historical_decomposition()
    both = compare({"a": BVAR, "b": BVAR}, periods=9)
    outputs = {
        1500: [irf.conf_int, irf.summary_frame, irf.table, irf.plot, both.plot],
        20_000: [history.conf_int, history.summary_frame, history.plot],
    }
    outputs[1500] += [BVAR.fevd(10).table, both.table]
    for limit, calls in outputs.items():
        monkeypatch.setattr(limits, "MAX_DRAWN", limit)
        for call in calls:
            with pytest.raises(ValueError, match="limit.*impulse= or response="):
                call(alpha=0.1, **options)
            call(alpha=0.1, impulse=NAMES[0], response=NAMES[1], **options)


@pytest.mark.parametrize("interval", ["symmetric", "percentile"])
def test_limits_do_not_depend_on_the_chunks(monkeypatch, interval):
    draws = np.random.default_rng(0).normal(size=(101, 7, 3, 2))
    zeros = np.zeros(draws.shape[1:])
    whole = bootstrap.DrawnBands(zeros, draws, zeros, interval).limits(0.1, True)
    monkeypatch.setattr(bootstrap, "_CACHED", 1300)
    bands = bootstrap.DrawnBands(zeros, draws, zeros, interval)
    assert_allclose(bands.limits(0.1, True), whole)
    assert_allclose(bands.stderr, draws.std(axis=0, ddof=1))
    levels = [0, 0.123, 0.5, 1]
    assert_allclose(bootstrap.quantiles(draws, levels), np.quantile(draws, levels, 0))


@pytest.mark.parametrize("method", ["delta", "posterior"])
def test_joint_draws_of_some_cells_are_those_among_all(method):
    irf = BVAR.irf(4)
    options = SUMMED | {"method": method, "rng": 0}
    some = irf.simulate(40, impulse=NAMES[1], response=NAMES[::-2], **options)
    assert_allclose(some, irf.simulate(40, **options)[:, :, ::-2, 1:2], atol=1e-12)
