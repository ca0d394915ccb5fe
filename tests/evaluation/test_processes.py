import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR
from statsmodels.tsa.arima_process import arma2ma

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.evaluation import (
    DriftingProcess,
    Process,
    hansen,
    kilian_kim,
    liao_tsay,
    lohmeyer,
    mean_ratio,
    monte_carlo,
)
from tests.reference import asymptotic, core
from tests.support import close, frame

BASE = liao_tsay(3, 1.0, 1)


def drifting(alpha):
    return DriftingProcess(BASE.coefs, BASE.sigma_u, BASE.ma, alpha)


def test_true_responses():
    process = Process([[[0.5]], [[0.2]]], 4.0, ma=[[[0.3]]])
    close(process.responses(9).ravel(), 2 * arma2ma([1, -0.5, -0.2], [1, 0.3], 10))
    fit = VAR(frame()).fit(2)
    close(Process.from_results(fit).responses(8), fit.orth_ma_rep(8))


@pytest.mark.parametrize(
    "process", [kilian_kim(), liao_tsay(1), liao_tsay(3, 5), lohmeyer(1, 100, True)]
)
def test_a_long_sample_recovers_the_projection(process):
    targets, x, _ = core.design(process.simulate(40_000, 0), 2, 3)
    slopes, gamma = process.projection(2, 3)
    errors = x @ (core.ols(x, targets) - slopes).T
    assert (errors.var(axis=0) < 0.002 * targets.var(axis=0)).all()
    np.testing.assert_allclose(x.var(axis=0), np.diag(gamma), rtol=0.1)


def test_hansens_second_design_has_the_printed_coefficients():
    a = 0.7
    b = 0.3
    c = 0.1
    d = 0.3
    eye = np.eye(7)
    printed = [
        (a + b) * eye + c,
        -(a * b + d) * eye - (a + b) * c,
        (a + b) * d * eye + (a * b + d) * c,
        -a * b * d * eye - (a + b) * c * d,
        a * b * c * d + 0 * eye,
    ]
    close(hansen(2, a).coefs, printed)


def test_garch_errors_have_unit_variance_and_clustering():
    errors = Process([[0.0]], 1.0).simulate(30_000, 0, garch=(0.15, 0.7)).ravel()
    assert errors.var() == pytest.approx(1, abs=0.06)
    assert stats.pearsonr(errors[1:] ** 2, errors[:-1] ** 2).statistic > 0.1


def test_theorem_4_and_the_equivalence_of_lp_and_long_vars():
    table = (
        drifting(2)
        .risk(2, 4, target="irf", penalties=[0])
        .set_index(["estimator", "lags"])
    )
    assert table.loc[("lfe", 1), "bias"] > 0.1
    assert table.loc["lfe"].loc[2:, "bias"].max() < 1e-20
    close(table.loc["mle"].loc[3:, "risk"], table.loc["lfe"].loc[3:, "risk"])
    assert table.loc[("mle", 1), "variance"] < table.loc[("lfe", 1), "variance"]


def test_the_bias_is_the_limit_of_the_population_estimators():
    process = drifting(2)
    rows = 10**12
    h = 3
    finite = process.at(rows)
    offset = process.prior_offset(h, 0.5)
    mean = process.prior(rows, offset).mean
    weight = np.linalg.inv(process.sigma_u)
    best, gamma = finite.projection(2, h)
    precision = 0.7 * np.diag([1.0, 4, 4, 16])

    def shrunk(horizon):
        prior = np.linalg.matrix_power(mean, horizon) @ np.eye(2, 4)
        return (
            finite.projection(2, horizon)[0] @ gamma + prior @ precision
        ) @ np.linalg.inv(gamma + precision)

    estimates = [shrunk(h), np.linalg.matrix_power(core.companion(shrunk(1)), h)[:2]]
    options = {"offset": offset, "lags": [2], "penalties": [0.7]}
    expected = [
        rows * np.trace(weight @ (e - best) @ gamma @ (e - best).T) for e in estimates
    ]
    close(process.risk(h, 2, **options)["bias"], expected, 1e-4)
    misses = [e[:, :2] @ finite.impact - finite.responses(h)[h] for e in estimates]
    close(
        process.risk(h, 2, target="irf", **options)["bias"],
        [rows * np.trace(weight @ m @ m.T) for m in misses],
        1e-4,
    )
    direct = np.linalg.matrix_power(mean, h) - np.linalg.matrix_power(process.coefs, h)
    close(
        direct,
        0.25 * (finite.projection(1, h)[0] - np.linalg.matrix_power(process.coefs, h)),
        1e-4,
    )


SECOND_ORDER = DriftingProcess(
    [[[0.5, 0.1], [0.3, 0.2]], [[-0.3, 0.1], [0.0, 0.3]]], BASE.sigma_u, BASE.ma, 1.5
)


@pytest.mark.parametrize("target", ["forecast", "irf"])
@pytest.mark.parametrize("process", [drifting(1.5), SECOND_ORDER], ids=["one", "two"])
def test_risk_equals_the_delta_method_on_population_moments(process, target):
    offset = np.random.default_rng(0).standard_normal((3, 2, 2))
    options = {"offset": offset, "lags": [2, 3], "penalties": [0, 0.4]}
    coefs = process.coefs.reshape(-1, 2, 2)
    truth = coefs, process.sigma_u, 1.5 * process.drift, offset
    for row in process.risk(3, 4, target=target, **options).itertuples():
        candidate = row.lags, 3, row.penalty, row.estimator == "lfe"
        expected = asymptotic.risk(*truth, 4, *candidate, target)
        close([row.bias, row.variance], expected, 1e-4)


def test_a_second_lag_of_zeros_leaves_the_risk_as_it_is():
    first = drifting(2)
    zeros, padded = (
        DriftingProcess([first.coefs, x * first.coefs], BASE.sigma_u, BASE.ma, 2)
        for x in (0, 1e-14)
    )
    assert (zeros.order, padded.order) == (1, 2)
    options = {"offset": first.prior_offset(3, 0.5), "penalties": [0, 1]}
    pd.testing.assert_frame_equal(
        padded.risk(3, 4, **options), first.risk(3, 4, lags=[2, 3, 4], **options)
    )


def test_theorem_4_and_the_prior_offset_with_two_lags():
    process = SECOND_ORDER
    table = process.risk(2, 4, target="irf", penalties=[0])
    bias = table.query("estimator == 'lfe'").set_index("lags")["bias"]
    assert bias[2] > 0.01
    assert bias[[3, 4]].max() < 1e-20
    rows = 10**12
    prior = process.prior(rows, process.prior_offset(3, 0.6))
    implied, limit = (
        np.linalg.matrix_power(core.companion(core.slopes_of(coefs)), 3)[:2]
        for coefs in (prior.mean, process.coefs)
    )
    best = process.at(rows).projection(2, 3)[0]
    close(implied - limit, 0.6 / 1.5 * (best - limit), 1e-4)


def test_orders_below_the_true_one_are_refused():
    with pytest.raises(ValueError, match="at least the true order, 2"):
        SECOND_ORDER.risk(2, 4, lags=[1, 2])
    with pytest.raises(ValueError, match="coefs has 2 lags, more than maxlags=1"):
        SECOND_ORDER.risk(2, 1)
    with pytest.raises(ValueError, match="offset has 3 lags, more than maxlags=2"):
        SECOND_ORDER.risk(2, 2, offset=np.ones((3, 2, 2)))
    with pytest.raises(ValueError, match="stable VAR"):
        DriftingProcess([[[0.6]], [[0.5]]], 1.0, [[0.1]], 1)


@pytest.mark.long
@pytest.mark.parametrize(
    # With two lags the VAR's risk is still 5% above its limit at 3,000 rows.
    ("process", "rows"),
    [(drifting(1), 3000), (SECOND_ORDER, 30_000)],
    ids=["one", "two"],
)
def test_simulated_risk_agrees_with_the_formulas(process, rows):
    rng = np.random.default_rng(0)
    finite = process.at(rows)
    offset = process.prior_offset(3, 0.5)
    options = {"prior": process.prior(rows, offset), "trend": "n"}
    white = np.linalg.inv(finite.impact)
    losses = []
    for _ in range(250):
        model = ShrinkageVAR(finite.simulate(rows, rng, burn=100))
        fits = (
            model.fit_lp(2, 3, 0.3, **options),
            model.fit_shrinkage(2, 0.3, **options),
        )
        misses = [
            fit.orth_ma_rep(3, finite.impact)[3] - finite.responses(3)[3]
            for fit in fits
        ]
        losses.append([rows * np.sum((white @ miss) ** 2) for miss in misses])
    expected = process.risk(
        3, 2, target="irf", offset=offset, lags=[2], penalties=[0.3]
    )["risk"]
    assert (np.abs(np.mean(losses, axis=0) - expected) < 3 * stats.sem(losses)).all()


def test_monte_carlo_is_seeded_and_ratio_errors_are_calibrated():
    def trial(rng):
        common = rng.chisquare(2, 200)
        return mean_ratio(common + rng.chisquare(1, 200), common)

    ratios, errors = monte_carlo(trial, 1000, rng=0).T
    close(monte_carlo(trial, 1000, rng=0, n_jobs=2).T, [ratios, errors], 0)
    assert ratios.mean() == pytest.approx(1.5, abs=0.01)
    assert errors.mean() == pytest.approx(ratios.std(), rel=0.1)
