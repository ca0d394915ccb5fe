import numpy as np
import pandas as pd
import pytest
from scipy import linalg

from statsmodels_varshrink import (
    Heteroskedastic,
    Recursive,
    ShrinkageVAR,
    WeakIdentificationWarning,
    load,
)
from tests.support import FITS, IMPACT, NAMES, SLOPES, close, saved

RATIOS = np.array([9, 2, 0.3])
pytestmark = pytest.mark.filterwarnings("ignore:This fit_auto was made for forecasts")


def sample(rows, ratios=RATIOS, seed=0):
    index = pd.period_range("1900-01", periods=rows, freq="M")
    late = np.arange(rows) >= rows // 2
    y = np.random.default_rng(seed).standard_normal((rows, 3))
    y = y * np.where(late[:, None], np.sqrt(ratios), 1) @ IMPACT.T
    for t in range(1, rows):
        y[t] += SLOPES @ y[t - 1]
    return pd.DataFrame(y, index, NAMES), pd.Series(
        np.where(late, "wild", "calm"), index
    )


Y, REGIMES = sample(400)
RESULTS = ShrinkageVAR(Y).fit(1)
FOUND = RESULTS.identify(Heteroskedastic(REGIMES))


def test_it_is_the_generalised_eigenproblem():
    resid = RESULTS.resid
    calm, wild = (
        (u.T @ u).to_numpy() / len(u) * 399 / 395 for _, u in resid.groupby(REGIMES[1:])
    )
    impact = FOUND.impact.to_numpy()
    close(FOUND.variance_ratios, linalg.eigvalsh(wild, calm)[::-1])
    close(impact @ impact.T, calm)
    close(impact * FOUND.variance_ratios.to_numpy() @ impact.T, wild)
    close(FOUND.shocks.to_numpy() @ impact.T, resid)
    assert FOUND.shock_names == ["shock 1", "shock 2", "shock 3"]
    for regime, sigma in (("calm", calm), ("wild", wild)):
        variances = (
            FOUND.get_forecast(1, regime=regime, estimation_error=False).se_mean ** 2
        )
        close(variances.iloc[0], sigma.diagonal())
    shares = impact**2 * FOUND.variance_ratios.to_numpy() / wild.diagonal()[:, None]
    close(FOUND.fevd(1, regime="wild").decomp[:, 0], shares)
    usual = RESULTS.identify(Heteroskedastic(REGIMES, regime="wild", names=list("abc")))
    close(usual.fevd(1).decomp[:, 0], shares)
    close(usual.impact, impact)


@pytest.mark.parametrize("name", [name for name in FITS if name != "auto"])
def test_every_fit_recovers_the_truth(name):
    y, regimes = sample(3000)
    found = FITS[name](ShrinkageVAR(y)).identify(Heteroskedastic(regimes))
    assert np.abs(found.impact - IMPACT).max(axis=None) < 0.15
    np.testing.assert_allclose(found.variance_ratios, RATIOS, rtol=0.15)
    copy = load(saved(found))
    close(copy.irf(2).conf_int(), found.irf(2).conf_int())
    assert str(copy) == str(found)
    close(
        found.historical_decomposition()["cpi"].sum(axis=1),
        y["cpi"][found.shocks.index],
    )


def test_three_kinds_of_error_agree():
    y, regimes = sample(2000)
    irf = ShrinkageVAR(y).fit_shrinkage(1, 1e-9, cov_type="posterior")
    drawn = (
        irf.identify(Heteroskedastic(regimes))
        .irf(0)
        .summary_frame(method="posterior", rng=0)
    )
    irf = ShrinkageVAR(y).fit(1).identify(Heteroskedastic(regimes)).irf(2)
    delta = irf.summary_frame()["stderr"]
    np.testing.assert_allclose(drawn["stderr"], delta[:9], rtol=0.15)
    drawn = irf.summary_frame(method="bootstrap", repl=400, rng=0)
    np.testing.assert_allclose(drawn["stderr"], delta, rtol=0.2)
    with pytest.raises(ValueError, match="within regimes"):
        irf.conf_int(method="bootstrap", scheme="block")


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.WeakIdentificationWarning")
@pytest.mark.long
def test_equal_ratios_are_rejected_as_often_as_stated():
    pvalues = []
    for seed in range(200):
        y, regimes = sample(300, [9, 1, 1], seed)
        found = ShrinkageVAR(y).fit(1).identify(Heteroskedastic(regimes))
        pvalues.append(found.test_variance_ratios()["pvalue"])
    first, second = np.mean(np.less(pvalues, 0.1), axis=0)
    assert first > 0.95
    assert 0.03 < second < 0.15


def test_and_are_warned_of():
    y, regimes = sample(300, [9, 1, 1])
    with pytest.warns(WeakIdentificationWarning, match="shock 2 and shock 3"):
        found = ShrinkageVAR(y).fit(1).identify(Heteroskedastic(regimes))
    assert "may be equal" in " ".join(str(found).split())


def test_any_spelling_units_and_order():
    units = np.array([1e6, 1e-5, 3.0])
    results = ShrinkageVAR((Y * units)[NAMES[::-1]]).fit(1)
    late = REGIMES == "wild"
    for regimes in (
        late,
        7 - late,
        late.to_numpy(),
        REGIMES.astype("category"),
        late.to_timestamp(),
    ):
        found = results.identify(Heteroskedastic(regimes))
        close(found.impact.loc[NAMES].div(units, axis=0), FOUND.impact)


def test_bad_regimes():
    for scheme, message in [
        (Heteroskedastic(REGIMES[:100]), "takes 1"),
        (Heteroskedastic(pd.Series(np.arange(400) % 3, Y.index)), "takes 3"),
        (Heteroskedastic(REGIMES[:205]), "Regime wild has 5 rows"),
        (Heteroskedastic("1920"), "one Series"),
        (Heteroskedastic(REGIMES, names=["a"]), "3 different names"),
        (Heteroskedastic(REGIMES, regime=2), "one of"),
    ]:
        with pytest.raises(ValueError, match=message):
            RESULTS.identify(scheme)
    with pytest.raises(ValueError, match="regime is for Heteroskedastic"):
        RESULTS.identify(Recursive()).fevd(regime=1)
    with pytest.raises(ValueError, match="is for ShortRun"):
        FOUND.test_overidentification()


def test_frequent_gaps_leave_the_long_var_its_regimes():
    holed = Y.copy()
    holed.iloc[10:-5:12, 0] = np.nan
    errors = [
        ShrinkageVAR(y, missing="impute")
        .fit(1, cov_type="lag_robust")
        .identify(Heteroskedastic(REGIMES))
        .irf(1)
        .stderr()
        for y in (holed, Y)
    ]
    close(*errors, 0.25)


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.WeakIdentificationWarning")
def test_a_regime_among_the_long_vars_first_lags_is_refused_with_the_cure():
    early = Heteroskedastic(pd.Series(np.arange(400) < 14, Y.index))
    with pytest.raises(ValueError, match="too few for.*cov_type='corrected'"):
        ShrinkageVAR(Y).fit(1, cov_type="lag_robust").identify(early).irf(1).stderr()
    cured = ShrinkageVAR(Y).fit(1, cov_type="corrected").identify(early)
    assert np.isfinite(cured.irf(1).stderr()).all()
