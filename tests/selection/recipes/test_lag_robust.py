"""Recipe 3, its bands and the test of the lags, against slow versions and simulation."""

import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from statsmodels_varshrink import (
    DataWarning,
    Instrument,
    LongRun,
    MaxShare,
    Prior,
    Recursive,
    ShrinkageVAR,
)
from statsmodels_varshrink.evaluation import Process
from tests.support import close, every_fit, frame, structural

Y = frame(150)
MODEL = ShrinkageVAR(Y)
RESULTS = MODEL.fit_auto(8, target="irf", maxlags=3)
# The second series answers the first after six periods, which two lags cannot show.
LATE = Process(np.eye(6)[5, :, None, None] * [[0, 0], [0.8, 0]], np.eye(2))


def slow_doubt():
    impact = np.linalg.cholesky(VAR(Y).fit(3).sigma_u)
    summed = np.kron(impact.T, np.eye(3))
    paths = []
    variances = []
    for lags in (3, 9):
        irf = VAR(Y).fit(lags).irf(20)
        paths.append(irf.irfs[1:] @ impact)
        cells = (summed @ irf.cov()[1:] @ summed.T).diagonal(axis1=1, axis2=2)
        variances.append(cells.reshape(20, 3, 3).sum(axis=1))
    noise = np.maximum(1 - variances[0] / variances[1], 0.05).sum()
    return max(
        1 - noise / np.sum(np.sum((paths[1] - paths[0]) ** 2, 2) / variances[1]), 0
    )


def long_bvar(**options):
    tuning = MODEL.fit_hierarchical(3).tuning
    hyper = {"tightness": 0.3, "single_unit_root": tuning["single_unit_root"]}
    mean = RESULTS._fit.candidates[0].persistence
    prior = Prior(mean, decay=1, scale=tuning["scale"])
    return MODEL.fit_hierarchical(9, prior=prior, hyper=hyper, **options)


def test_the_recipe_is_what_the_manual_says():
    doubt = slow_doubt()
    weight = 0.15 + 0.4 * doubt + 0.45 * doubt**20
    parts = (
        MODEL.fit_auto(8, target="irf", maxlags=3, recipe=2),
        long_bvar(),
        MODEL.fit(9),
    )
    shares = 1 - weight, weight / 2, weight / 2
    close(RESULTS.ma_rep(8), sum(w * p.ma_rep(8) for w, p in zip(shares, parts)), 1e-6)
    close(
        RESULTS.get_forecast(8).predicted_mean,
        sum(w * p.get_forecast(8).predicted_mean for w, p in zip(shares, parts)),
        1e-6,
    )
    close(RESULTS.sigma_u, (1 - weight) * parts[0].sigma_u + weight * parts[2].sigma_u)
    assert f"noise explains {1 - doubt:.0%}" in " ".join(str(RESULTS).split())


def test_it_keeps_the_short_vars_rows_and_lags():
    assert (RESULTS.k_ar, RESULTS.nobs, RESULTS.cov_type) == (3, 147, "lag_robust")
    for end in (3, 5, 60):
        close(
            RESULTS.forecast(Y[end - 3 : end], 1)[0], RESULTS.fittedvalues.iloc[end - 3]
        )
    history = RESULTS.identify(Recursive()).historical_decomposition()["cpi"]
    close(history["baseline"][:8], RESULTS.forecast(Y[:3], 8)[:, 1])
    with pytest.warns(DataWarning, match="reads 9 rows"):
        RESULTS.forecast(Y.to_numpy()[-3:] + 1, 2)
    close(*(MODEL.fit_auto(4, recipe=r).get_forecast().conf_int() for r in (2, 3)), 0)


def test_a_long_sample_buys_more_dynamics():
    model = ShrinkageVAR(LATE.simulate(5000, 0))
    new, old = (model.fit_auto(8, target="irf", maxlags=2, recipe=r) for r in (3, 2))
    assert abs(old.ma_rep(8)[6, 1, 0]) < 0.01
    shorter, longer = (
        ShrinkageVAR(LATE.simulate(rows, 0)).fit_auto(8, target="irf", maxlags=2)
        for rows in (500, 50_000)
    )
    errors = [abs(fit.ma_rep(8)[6, 1, 0] - 0.8) for fit in (shorter, new, longer)]
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.05
    lower, upper = new.irf().conf_int(0.1)
    assert lower[6, 1, 0] < 0.8 < upper[6, 1, 0]
    assert new.test_lags().pvalue < 1e-6
    assert "more than noise" in str(new.test_lags())


def test_the_band_is_a_mixture():
    share = 0.2 + 0.6 * slow_doubt()
    short = MODEL.fit(3, cov_type="corrected").irf(6)
    first = np.mean(short.conf_int(), axis=0)
    long = long_bvar()
    # Its errors are taken at the long least-squares sigma, which for one series is a ratio.
    sigma = np.diag(MODEL.fit(9).sigma_u) / np.diag(long.sigma_u)
    gap = long.ma_rep(1) - first[:2]
    variance = (1 - share) * short.stderr()[:2] ** 2 + share * (1 - share) * gap**2
    variance += share * long.irf(1).stderr() ** 2 * sigma[:, None]
    variance += (1 - share) * (first - short.irfs)[:2] ** 2
    close(MODEL.fit(3, cov_type="lag_robust").irf(1).stderr(), np.sqrt(variance), 1e-6)


@every_fit
def test_any_fit_and_scheme_has_them_around_its_estimate(fit):
    y, _, z = structural(200)
    results = fit(ShrinkageVAR(y), cov_type="lag_robust")
    schemes = [Recursive(), Instrument(z, "gdp"), MaxShare("cpi", 3)]
    for scheme in schemes + [LongRun()] * (results._fit.continued().horizon is None):
        irf = results.identify(scheme).irf(4, size=1)
        for cumulative, values in (
            (False, irf.orth_irfs),
            (True, irf.orth_cum_effects),
        ):
            lower, upper = irf.conf_int(0.5, cumulative=cumulative)
            assert (lower - 1e-9 <= values).all() and (values <= upper + 1e-9).all()
    joint = irf.conf_int(0.5, cumulative=True, simultaneous=True)
    assert (joint.upper[1:] > upper[1:]).all()
    close(np.diag(irf.cov()[2]), irf.stderr()[2].T.ravel() ** 2)


def test_without_room_for_more_lags():
    model = ShrinkageVAR(Y[:36])
    assert model.fit_auto(4, target="irf", maxlags=4).cov_type == "corrected"
    for call in (lambda: model.fit(4, cov_type="lag_robust"), model.fit(4).test_lags):
        with pytest.raises(ValueError, match="no room past 4 lags"):
            call()


@pytest.mark.long
def test_the_test_has_its_level_and_ignores_order_and_units():
    fits = (ShrinkageVAR(structural(200, seed)[0]).fit(2) for seed in range(300))
    pvalues = np.array([fit.test_lags(12).pvalue for fit in fits])
    assert np.mean(pvalues < 0.1) == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / 300))
    moved = ShrinkageVAR((Y * [1e6, 1, 1e-3]).iloc[:, ::-1]).fit(3)
    close(moved.test_lags(8).pvalue, RESULTS.test_lags().pvalue, 1e-6)
