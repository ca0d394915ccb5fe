"""simulate and transform, against conf_int and against NumPy on the draws."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    Instrument,
    Recursive,
    SamplingWarning,
    ShrinkageVAR,
    WeakIdentificationWarning,
    compare,
)
from tests.crossing.options import cholesky_as_signs
from tests.support import NAMES, close, structural

Y, _, Z = structural(noise=0.3)
MODEL = ShrinkageVAR(Y)
IRF = MODEL.fit(1).identify(Recursive()).irf(4)
STATE = Y["cpi"].shift(fill_value=0) > 0
KINDS = {
    "default": lambda: MODEL.fit_auto(4, target="irf", maxlags=2).irf(size=1),
    "instrument": lambda: MODEL.fit(1).identify(Instrument(Z, "gdp")).irf(4, size=1),
    "signs": lambda: MODEL.fit(1).identify(cholesky_as_signs(400)).irf(4),
    "multipliers": lambda: ShrinkageVAR(Y, Z).fit(1).dynamic_multipliers(4),
    "states": lambda: MODEL.local_projections(Z, 1, 4, state=STATE),
    "difference": lambda: compare({"a": MODEL.fit(1), "b": MODEL.fit(3)}, 4).difference(
        "a", "b", repl=400, rng=0
    ),
}


def ratio(r):
    return r["cpi"].sum() / r["gdp"].sum()


def assert_quantiles(draws, band):
    width = np.ptp(band, axis=0)
    gaps = np.abs(np.quantile(draws, [0.16, 0.84], axis=0) - band)
    assert (gaps <= 0.1 * width + 1e-9).all()


@pytest.mark.parametrize("kind", KINDS)
def test_the_draws_quantiles_are_the_band(kind):
    responses = KINDS[kind]()
    seed = {} if kind == "difference" else {"rng": 0}
    draws = responses.simulate(4000, cumulative=False, **seed)
    assert len(draws) == 4000
    assert_quantiles(draws, responses.conf_int(0.32))


@pytest.mark.parametrize("method", ["bootstrap", "posterior"])
def test_so_are_those_of_other_methods(method):
    irf = MODEL.fit_minnesota(1, 0.3).irf(3, size=1)
    options = {"method": method, "repl": 1000, "rng": 1, "cumulative": ["gdp"]}
    assert_quantiles(irf.simulate(**options), irf.conf_int(0.32, **options))


def test_cells_come_in_the_order_asked():
    draws = IRF.simulate(2000, impulse="cpi", response=["rate", "cpi"], rng=0)
    band = np.array(IRF.conf_int(0.32))[:, :, [2, 1]][..., [1]]
    assert_quantiles(draws, band)


def test_a_function_is_numpy_on_the_draws():
    found = IRF.transform(ratio, "gdp", repl=300, rng=3)
    draws = IRF.simulate(300, impulse="gdp", rng=3).sum(axis=1)[..., 0]
    sums = IRF.orth_irfs.sum(axis=0)
    close(found.estimate, sums[1, 0] / sums[0, 0])
    close(found.draws, draws[:, 1] / draws[:, 0])
    close(found.conf_int(0.1), np.quantile(found.draws, [0.05, 0.95]))
    close(found.summary_frame(0.1)[["lower", "upper"]].iloc[0], found.conf_int(0.1))
    assert f"{found.estimate:.2f}" in found.table(digits=2).as_latex()


def test_labels_and_nan_cells_are_kept():
    found = IRF.transform(lambda r: r.diff(), "gdp", repl=50)
    lower, upper = found.conf_int()
    assert list(lower.columns) == NAMES and lower.iloc[0].isna().all()
    assert (lower.iloc[1:] < upper.iloc[1:]).all(axis=None)
    assert found.summary_frame().loc[(2, "cpi"), "lower"] == lower.loc[2, "cpi"]
    ranked = IRF.transform(lambda r: r.loc[1].sort_values(), "gdp", repl=50)
    plain = IRF.transform(lambda r: r.loc[1], "gdp", repl=50)
    close(ranked.stderr[NAMES], plain.stderr)


def test_several_shocks_and_states_have_two_levels():
    both = IRF.transform(lambda r: r["cpi", "rate"] - r["gdp", "rate"], ["cpi", "gdp"])
    close(both.estimate, IRF.orth_irfs[:, 2, 1] - IRF.orth_irfs[:, 2, 0])
    states = KINDS["states"]()
    gap = states.transform(lambda r: r[1] - r[0], repl=10).estimate
    close(gap, states.irfs[..., 0] - states.irfs[..., 1])


def test_under_signs_the_estimate_is_the_draws_median():
    irf = KINDS["signs"]()
    peaks = irf.simulate(impulse="gdp")[:, :, 2, 0].max(axis=1)
    close(irf.transform(lambda r: r["rate"].max(), "gdp").estimate, np.median(peaks))


def test_a_function_that_fails_on_some_draws_says_so():
    draws = IRF.simulate(200, impulse="gdp", rng=0)[:, 1, 1, 0]

    def below(share, then):
        cut = np.quantile(draws, share)
        return IRF.transform(
            lambda r: r.iat[1, 1] if r.iat[1, 1] < cut else then(), "gdp", repl=200
        )

    with pytest.warns(SamplingWarning, match="10 of 200 draws .division"):
        below(0.95, lambda: 1 / 0).conf_int()
    with pytest.raises(ValueError, match="40 of 200 draws .it gave NaN"):
        below(0.8, lambda: np.nan).conf_int()
    lower, upper = below(0.8, lambda: np.inf).conf_int(0.1)
    assert (lower, upper) == (pytest.approx(np.quantile(draws, 0.05)), np.inf)


def test_a_denominator_that_may_be_zero_warns():
    middle = IRF.orth_irfs[1, 0, 0]
    with pytest.warns(WeakIdentificationWarning, match="denominator"):
        IRF.transform(lambda r: 1 / (r.iat[1, 0] - 1.01 * middle), "gdp").conf_int()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: IRF.transform(ratio), "Name the impulse"),
        (lambda: IRF.transform("max", "gdp"), "must be a function"),
        (lambda: IRF.transform(lambda r: "a", "gdp"), "must return a real number"),
        (lambda: IRF.transform(lambda r: None, "gdp"), "must return a real number"),
        (lambda: IRF.transform(lambda r: pd.NA, "gdp"), "must return a real number"),
        (lambda: IRF.simulate(0), "repl"),
        (lambda: KINDS["instrument"]().simulate(method="weak_iv"), "no joint draws"),
        (lambda: KINDS["instrument"]().transform(ratio, method="weak_iv"), "weak_iv"),
        (lambda: KINDS["signs"]().simulate(method="bootstrap"), "a set, not a point"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()
