"""Published and independently checked figures, on the authors' data."""

import numpy as np
import pytest

from statsmodels_varshrink import (
    Instrument,
    LongRun,
    ShrinkageVAR,
    Signs,
    WeakInstrumentWarning,
)
from tests.support import dated


def test_gertler_and_karadi():
    data = dated("gertler_karadi2015.csv")
    fit = ShrinkageVAR(data.drop(columns="ff4")).fit(12)
    shock = fit.identify(Instrument(data.loc["1991":, "ff4"], "gs1"))
    stage = shock.first_stage
    assert stage[["f", "robust_f", "nobs"]].round(2).tolist() == [21.55, 17.50, 258]
    responses = shock.irf(12, size=1).orth_irfs[..., 0].round(4)
    assert responses[0].tolist() == [0.1476, -0.1676, 1, 0.5779]
    assert responses[12, [2, 0]].tolist() == [0.3309, -1.5095]


def test_montiel_olea_stock_and_watson():
    data = dated("kilian2009.csv")
    fit = ShrinkageVAR(data.drop(columns="iv")).fit(24)
    with pytest.warns(WeakInstrumentWarning, match="method='weak_iv'"):
        shock = fit.identify(Instrument(data["iv"], "dprod"))
    assert round(shock.first_stage["wald"], 6) == 4.398794
    irf = shock.irf(4, size=1)
    columns = [irf.orth_irfs, irf.stderr()]
    for alpha in (0.32, 0.05):
        columns += irf.conf_int(alpha, method="weak_iv")
    assert np.array(columns)[:, [0, 0, 4], [1, 2, 2], 0].T.round(4).tolist() == [
        [0.0369, 0.0480, -0.0081, 0.1021, -0.0803, 0.6327],
        [-0.1400, 0.1070, -0.2450, -0.0010, -0.4505, 0.9774],
        [-0.2123, 0.1615, -0.3675, 0.0022, -0.6421, 1.6282],
    ]
    with pytest.warns(WeakInstrumentWarning, match="unbounded.*4.40.*6.63"):
        lower, upper = irf.conf_int(0.01, method="weak_iv")
    assert lower.ravel().tolist() == [1] + [-np.inf] * 14
    assert upper.ravel().tolist() == [1] + [np.inf] * 14


def test_blanchard_and_quah():
    shocks = ShrinkageVAR(dated("blanchard_quah1989.csv")).fit(8).identify(LongRun())
    assert shocks.impact.round(6).to_numpy().tolist() == [
        [0.074605, -0.929613],
        [0.219819, 0.208223],
    ]


def test_uhlig():
    levels = dated("uhlig2005.csv")
    data = (100 * np.log(levels)).assign(fedfunds=levels["fedfunds"])
    signs = {"fedfunds": "+", "deflator": "-", "commodity": "-", "nbr": "-"}
    scheme = Signs({"monetary": signs}, horizons=5, draws=10_000, rng=0)
    shock = ShrinkageVAR(data).fit(12, trend="n").identify(scheme)
    assert shock.share_kept == pytest.approx(0.056, abs=0.0025)
    frame = shock.irf(60).summary_frame(0.32).set_index(["response", "horizon"])
    for cell, expected in {
        ("fedfunds", 0): [0.20, 0.08, 0.31],
        ("gdp", 12): [0.10, -0.04, 0.23],
        ("deflator", 60): [-0.42, -0.69, -0.19],
    }.items():
        row = frame.loc[cell]
        # Rounding, and three Monte Carlo errors of a 16% quantile on each side.
        slack = 0.005 + 3 * 1.5 * row["stderr"] * np.sqrt(2 / scheme.draws)
        actual = row[["estimate", "lower", "upper"]].tolist()
        # His draws of sigma divide by the rows, and ours by the rows less 72 regressors.
        expected = np.array(expected) * np.sqrt(456 / (456 - 72))
        assert actual == pytest.approx(expected, abs=slack)


@pytest.mark.parametrize(
    ("weights", "unit", "share"),
    [(False, 100, 0.16), (True, 100, 0.27), (True, 1, 0.13)],
)
def test_arias_rubio_ramirez_and_waggoner(weights, unit, share):
    logs = dated("optimism.csv")
    fit = ShrinkageVAR((100 * logs).assign(stocks=unit * logs["stocks"])).fit(4)
    signs = {"optimism": {"tfp": 0, "stocks": "+"}}
    shock = fit.identify(Signs(signs, weights=weights, draws=10_000, rng=0))
    assert shock.fevd(40).decomp[1, -1, 0] == pytest.approx(share, abs=0.015)
