"""Several instruments, and signs within a block."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    FewEventsWarning,
    Instrument,
    ShrinkageVAR,
    Signs,
    WeakInstrumentWarning,
    load,
)
from tests.support import NAMES, close, dated, every_fit, saved, structural

# u1 = eta u2 + S e1 with a triangular S, and u2 = zeta u1 + e2, as in the paper.
TRUTH = np.linalg.solve(
    [[1, 0, -0.4], [0, 1, 0.3], [-0.5, -0.2, 1]],
    [[1, 0, 0], [0.5, 0.8, 0], [0, 0, 1.2]],
)
pytestmark = pytest.mark.filterwarnings("ignore:This fit_auto was made for forecasts")


def sample(rows):
    y, shocks, _ = structural(rows, impact=TRUTH)
    noise = np.random.default_rng(1).standard_normal((rows, 2))
    return y, pd.DataFrame(
        shocks[:, :2] @ [[1, 0.6], [-0.5, 1]] + 0.5 * noise, y.index, ["a", "b"]
    )


@pytest.mark.parametrize(
    ("order", "cut", "expected"),
    [
        (["apitr", "acitr"], "apitr", [1.3004, 1.6139, 1.0061, 0.5673]),
        (["acitr", "apitr"], "apitr", [1.4074, 1.7654, 1.1476, 0.3546]),
        (["apitr", "acitr"], "acitr", [0.4152, 0.6011, 0.5889, 0.0553]),
        (["acitr", "apitr"], "acitr", [0.3844, 0.5620, 0.5621, 0.0747]),
    ],
)
def test_mertens_and_ravn(order, cut, expected):
    data = 100 * dated("mertens_ravn2013.csv")
    results = ShrinkageVAR(data.iloc[:, :7]).fit(4)
    with pytest.warns((WeakInstrumentWarning, FewEventsWarning)) as caught:
        found = results.identify(Instrument(data[["m_pi", "m_ci"]], order))
    assert any("weak for" in str(warning.message) for warning in caught)
    responses = found.irf(8, size=-1).orth_irfs[..., order.index(cut)]
    other = int(cut == "apitr")
    assert [*responses[[0, 2, 8], 5].round(4), responses[0, other].round(4)] == expected


def test_kaenzig():
    data = dated("kaenzig2021.csv")
    found = (
        ShrinkageVAR(data.iloc[:, :6])
        .fit(12)
        .identify(Instrument(data["surprise"], "oil_price"))
    )
    stage = found.first_stage
    assert stage[["f", "robust_f"]].round(2).tolist() == [22.67, 10.55]
    assert round(100 * stage["rsquared"], 2) == 4.22
    part = found.historical_decomposition()["oil_price"]["oil_price"]
    assert part[["1980-01-01", "1998-12-01"]].round(4).tolist() == [36.8772, -69.2290]


def test_jarocinski_and_karadi():
    data = dated("jarocinski_karadi.csv")
    surprises = ["ff4_hf", "sp500_hf"]
    results = ShrinkageVAR(data, exclude=dict.fromkeys(surprises, "all")).fit(12)
    signs = pd.DataFrame({"policy": [1, -1], "information": [1, 1]}, surprises)
    found = results.identify(Signs(signs, block=surprises, draws=4000, rng=0))
    np.testing.assert_allclose(
        found.impact[:2], [[0.047, 0.028], [-0.42, 0.25]], rtol=0.1
    )
    assert not np.array(found.irf(3).conf_int())[:, 1:, :2].any()


@every_fit
def test_every_fit_recovers_two_shocks(fit):
    y, z = sample(3000)
    found = fit(ShrinkageVAR(y)).identify(
        Instrument(z, NAMES[:2], name=["first", "second"])
    )
    assert np.abs(found.impact - TRUTH[:, :2]).max(axis=None) < 0.1
    copy = load(saved(found))
    close(copy.irf(2).conf_int(), found.irf(2).conf_int())
    assert str(copy) == str(found)
    close(found.fevd(2).decomp.sum(axis=2), np.ones((3, 2)))


def test_the_first_stage_is_sanderson_and_windmeijers():
    y, z = sample(200)
    results = ShrinkageVAR(y).fit(1)
    stage = results.identify(Instrument(z, NAMES[:2])).first_stage
    u = results.resid - results.resid.mean()
    centred = (z[1:] - z[1:].mean()).to_numpy()
    project = centred @ np.linalg.pinv(centred)
    for own, other in (NAMES[:2], NAMES[1::-1]):
        left = u[own] - u[other] * (u[other] @ project @ u[own]) / (
            u[other] @ project @ u[other]
        )
        explained = left @ project @ left
        assert stage.loc[own, "f"] == pytest.approx(
            explained / (left @ left - explained) * 196
        )
        assert stage.loc[own, "rsquared"] == pytest.approx(explained / (left @ left))


def test_the_errors_agree_with_the_bootstraps_and_ignore_any_mixing():
    y, z = sample(1500)
    results = ShrinkageVAR(y).fit(1)
    irf = results.identify(Instrument(z, NAMES[:2])).irf(2)
    drawn = irf.summary_frame(method="bootstrap", repl=400, rng=0)
    np.testing.assert_allclose(
        drawn["stderr"], irf.summary_frame()["stderr"], rtol=0.15
    )
    mixed = results.identify(
        Instrument(z @ [[1e5, 1e-3], [2e5, -1e-3]] + 1, NAMES[:2])
    ).irf(2)
    close(mixed.conf_int(), irf.conf_int(), 1e-6)
    with pytest.raises(ValueError, match="for one instrument"):
        irf.conf_int(method="weak_iv")


def test_as_many_as_there_are_series_are_recursive():
    results = ShrinkageVAR(sample(200)[0]).fit(1)
    close(results.identify(Instrument(NAMES, NAMES)).impact, results.irf(0).P)


def test_bad_instruments():
    y, z = sample(200)
    for scheme, message in [
        (Instrument(z, "gdp"), "2 columns, for 1"),
        (Instrument(z["a"], NAMES[:2]), "1 columns, for 2"),
        (Instrument(z.assign(b=2 * z["a"]), NAMES[:2]), "repeats the others"),
        (Instrument(z, ["gdp", "gdp"]), "twice"),
        (Instrument(z, NAMES[:2], name="tax"), "2 different names"),
    ]:
        with pytest.raises(ValueError, match=message):
            ShrinkageVAR(y).fit(1).identify(scheme)


def test_a_block_is_the_same_as_zeros_on_what_comes_before():
    results = ShrinkageVAR(sample(300)[0]).fit(1)
    signs = {"cpi": "+", "rate": "-"}
    within, zeros = (
        results.identify(scheme).irf(2).conf_int(0.32)
        for scheme in (
            Signs({"s": signs}, block=["rate", "cpi"], draws=4000, rng=0),
            Signs({"s": signs | {"gdp": 0}}, draws=4000, rng=1),
        )
    )
    np.testing.assert_allclose(within, zeros, atol=0.03)
    assert not np.array(within)[:, 0, 0].any()


def test_an_earlier_block_leaves_the_later_shock_out():
    y = sample(3000)[0]
    results = ShrinkageVAR(y).fit(1)
    found = results.identify(
        Signs({"s": {"gdp": "+", "cpi": "-"}}, block=NAMES[:2], rng=0)
    )
    last = np.linalg.solve(results.irf(0).P, results.resid.T)[2]
    assert abs(np.corrcoef(found.shocks["s"], last)[0, 1]) < 0.01


def test_tables_of_signs():
    results = ShrinkageVAR(sample(200)[0]).fit(1)
    mapping = {"a": {"gdp": "+", "cpi": 0}, "b": {"rate": "-"}}
    expected = results.identify(Signs(mapping, draws=50, rng=0)).impact
    numbers = [[1, np.nan, np.nan], [0, np.nan, np.nan], [np.nan, -1, np.nan]]
    table = pd.DataFrame(numbers, NAMES, list("abc"))
    for given in (
        table,
        table.T,
        pd.DataFrame(mapping),
        np.array(numbers),
        mapping | {"b": {"gdp": None, "rate": -1}},
    ):
        close(results.identify(Signs(given, draws=50, rng=0)).impact, expected)


def test_zeros_that_the_exogenous_block_gives_anyway():
    results = ShrinkageVAR(sample(200)[0], exogenous_block="gdp").fit(1)
    once, always = (
        results.identify(
            Signs({"s": {"gdp": zero, "cpi": "+"}}, horizons=3, draws=50, rng=0)
        )
        for zero in ((0, 0), 0)
    )
    close(always.impact, once.impact)


def test_bad_blocks():
    results = ShrinkageVAR(sample(200)[0]).fit(1)
    for scheme, message in [
        (Signs({"s": {"gdp": "+"}}, block=["gdp", "rate"]), r"adjacent.*\['cpi'\]"),
        (Signs({"s": {"gdp": "+"}}, block=NAMES[1:]), "cannot move 'gdp'"),
        (Signs({"s": {"cpi": "+"}, "t": {"cpi": "-"}}, block="cpi"), "2 shocks"),
    ]:
        with pytest.raises(ValueError, match=message):
            results.identify(scheme)
