"""What a projection shows, stores and refuses."""

import json

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Instrument, ShrinkageVAR, compare, load
from tests.support import ROOT, band_of, close, saved, structural

Y, SHOCKS, Z = structural(noise=0.3)
MODEL = ShrinkageVAR(Y)
STATE = (Y["cpi"] > 0).shift()
BY_STATE = MODEL.local_projections("gdp", 1, 4, instrument=Z, state=STATE, smooth="cv")
FIXTURES = ROOT / "tests" / "fixtures" / "format2_projections"


def test_the_frame_the_plot_and_the_summary_agree():
    frame = BY_STATE.summary_frame(0.1, simultaneous=True)
    assert list(frame)[-2:] == ["upper", "state"]
    (ax,) = BY_STATE.plot(response="rate", alpha=0.1, simultaneous=True).axes
    for k, state in enumerate((1, 0)):
        rows = frame.query(f"response == 'rate' and state == {state}")
        close(ax.lines[k].get_ydata(), rows["estimate"])
        close(band_of(ax, k), rows[["lower", "upper"]].T)
        assert f"{rows['estimate'].iloc[2]:.4g}" in str(
            BY_STATE.summary().tables[1 + k]
        )


@pytest.mark.long
def test_joint_bands_and_tests_hold_their_level():
    truth = np.zeros(9)
    truth[0] = 1
    covered = []
    rejected = []
    for seed in range(300):
        e = np.random.default_rng(seed).standard_normal((3, 1000))
        model = ShrinkageVAR(e[0] + e[1])
        lower, upper = model.local_projections(e[0], 0, 8).conf_int(
            0.2, simultaneous=True
        )
        covered.append(((lower.ravel() < truth) & (truth < upper.ravel())).all())
        tests = model.local_projections(e[0], 0, 8, state=e[2] > 0).test_states()
        rejected.append(tests["joint_pvalue"][0] < 0.2)
    assert np.mean(covered) == pytest.approx(0.8, abs=0.07)
    assert np.mean(rejected) == pytest.approx(0.2, abs=0.07)


def test_states_that_differ_are_found():
    y = Y.assign(rate=Y["rate"] + 2 * STATE.astype(float).fillna(0) * SHOCKS[:, 0])
    tests = (
        ShrinkageVAR(y)
        .local_projections("gdp", 1, 3, instrument=Z, state=STATE)
        .test_states()
    )
    row = tests.set_index(["horizon", "response"]).loc[0]
    assert row.loc["rate", "joint_pvalue"] < 1e-3
    assert row.loc["gdp", "pvalue"] == 1


def test_beside_a_var_the_shock_and_its_size_are_the_same():
    fit = MODEL.fit(2)
    results = {
        "LP": MODEL.local_projections("cpi", 2, 4, controls="gdp", cumulative=["rate"]),
        "VAR": fit,
    }
    for size in (None, 0.25):
        (ax,) = compare(results, size=size).plot(response="rate").axes
        expected = fit.irf(4, size=size or 1).orth_cum_effects[:, 2, 1]
        close(ax.lines[1].get_ydata(), expected)
        close(ax.lines[0].get_ydata()[0], expected[0])
    proxy = compare({"LP": BY_STATE, "VAR": fit.identify(Instrument(Z, "gdp"))}, 2)
    frame = proxy.summary_frame(method="weak_iv")
    assert list(frame["result"].unique()) == ["LP, state 1", "LP, state 0", "VAR"]
    close(frame.query("horizon == 0 and response == 'gdp'")["estimate"], np.ones(3))
    own = BY_STATE.conf_int(method="weak_iv").upper[:3, :, 1]
    close(frame.query("result == 'LP, state 0'")["upper"], own.ravel())
    assert "Newey-West" in str(proxy.summary())
    with pytest.raises(ValueError, match="same cumulative"):
        proxy.plot(cumulative=True)
    with pytest.raises(ValueError, match="multipliers only"):
        compare({"a": fit, "b": MODEL.local_projections("gdp", 1, 2, multiplier=True)})


def test_round_trip():
    copy = load(saved(BY_STATE))
    pd.testing.assert_frame_equal(copy.summary_frame(), BY_STATE.summary_frame())
    assert str(copy) == str(BY_STATE)


@pytest.mark.parametrize("name", ["states", "multiplier"])
def test_saved_files_open(name):
    """These files are never rewritten."""
    expected = json.loads((FIXTURES / "expected.json").read_text())[name]
    close(load(FIXTURES / f"{name}.zip").conf_int(), expected)


LATE = pd.Series(np.arange(200) >= 188, Y.index)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"state": LATE}, "horizon 7, state 1 has too few rows.*works is 6"),
        ({"state": LATE * 0}, "horizon 0, state 1 has too few rows: 0.*No horizon"),
        ({"horizon": 300}, "horizon 194, there are too few rows.*works is 193"),
        ({"lags": 10**9}, "too few rows"),
        ({"instrument": Z, "controls": 2 * Z}, "instrument is constant or collinear"),
        ({"instrument": Z * LATE, "state": ~LATE}, "instrument.*in state 1"),
        ({"instrument": Z.where(LATE, 0).shift(5)}, "instrument is.*works is 6"),
        ({"controls": "gdp"}, "shock is constant or collinear"),
        ({"shock": "gnp"}, "unknown name 'gnp'"),
        ({"shock": Y}, "one column's name or one Series"),
        ({"controls": [Z, Z]}, "pd.concat"),
        ({"state": Y["cpi"]}, "between 0 and 1"),
        ({"state": 0 * Z + 0.5}, "0.5 on every row"),
        ({"smooth": -1}, "smooth must be"),
        ({"smooth": "aic"}, "'cv'"),
        ({"state": STATE, "bias_correction": True}, "one regime"),
        ({"hac_lags": -1}, "hac_lags"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        MODEL.local_projections(**{"shock": "gdp", "lags": 1, "horizon": 8} | options)


def test_questions_that_do_not_apply():
    plain = MODEL.local_projections("gdp", 1, 2)
    for ask, message in [
        (lambda: plain.first_stage, "needs an instrument"),
        (plain.test_states, "state="),
        (lambda: plain.conf_int(method="weak_iv"), "exactly one instrument"),
        (lambda: plain.conf_int(method="posterior"), "'delta', 'bootstrap'"),
    ]:
        with pytest.raises(ValueError, match=message):
            ask()
