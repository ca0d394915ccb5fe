"""Bias corrections against their formulas, and against simulated biases."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.evaluation import Process
from tests.reference import bias, core
from tests.support import PROCESS, close, frame

Y = frame()
LEVELS = Process(np.diag([0.99, 0.9, 0.5]), PROCESS.sigma_u)


def correction(model, lags, **options):
    corrected = model.fit(lags, bias_correction=True, **options)
    return corrected.coefs - model.fit(lags, **options).coefs


def test_popes_formula():
    close(core.slopes_of(correction(ShrinkageVAR(Y), 3)), -bias.pope(Y, 3))


@pytest.mark.parametrize(
    ("trend", "constant", "slope"), [("n", 0, 2), ("c", 1, 3), ("ct", 2, 4)]
)
@pytest.mark.parametrize("rho", [0.3, 0.9])
def test_the_known_bias_of_an_ar1(trend, constant, slope, rho):
    model = ShrinkageVAR(Process([[rho]], 1.0).simulate(4000, 0))
    estimate = model.fit(1, trend=trend).coefs.item()
    moved = correction(model, 1, trend=trend).item()
    assert 3999 * moved == pytest.approx(constant + slope * estimate, rel=0.02)


@pytest.mark.parametrize("with_exog", [False, True])
@pytest.mark.long
def test_the_correction_is_the_simulated_bias(with_exog):
    process = Process(PROCESS.coefs, PROCESS.sigma_u)
    rng = np.random.default_rng(0)
    time = np.arange(80)
    exog = (
        np.column_stack([time % 4 == 1, time % 4 == 2, time > 40])
        if with_exog
        else None
    )
    errors = [
        core.benchmark(process.simulate(80, rng, burn=30), 2, exog=exog)[0]
        for _ in range(2500)
    ] - core.slopes_of(process.coefs)
    models = (
        ShrinkageVAR(process.simulate(80, rng, burn=30), exog) for _ in range(100)
    )
    moved = core.slopes_of(np.mean([correction(model, 2) for model in models], axis=0))
    assert (np.abs(errors.mean(axis=0)) > 8 * stats.sem(errors)).any()
    assert (np.abs(errors.mean(axis=0) + moved) < 4 * stats.sem(errors)).all()


def test_no_root_is_pushed_past_one_or_past_its_own():
    shares = []
    for seed in range(30):
        y = LEVELS.simulate(50, seed)
        plain = np.abs(np.linalg.eigvals(core.companion(core.benchmark(y, 2)[0]))).max()
        if plain > 1.01:
            continue
        results = ShrinkageVAR(y).fit(2, bias_correction=True)
        share = results.tuning["share_of_bias_removed"]
        shares.append(share)
        close(
            core.slopes_of(results.coefs),
            core.benchmark(y, 2)[0] - share * bias.pope(y, 2),
        )
        assert results.largest_root <= max(1, plain) + 1e-12
        more = core.benchmark(y, 2)[0] - (share + 1 / 128) * bias.pope(y, 2)
        assert share == 1 or np.abs(np.linalg.eigvals(core.companion(more))).max() > 1
        assert ("of the bias was removed" in str(results.summary())) == (share < 1)
    assert min(shares) < 0.5 < max(shares)


def test_herbst_and_johannsens_formula():
    results = ShrinkageVAR(Y).fit_lp(3, 6, bias_correction=True)
    close(results.ma_rep(6), bias.herbst_johannsen(Y, 3, 6))
    assert results.cov_type == "corrected"


def test_corrected_projections_have_less_than_half_the_bias():
    process = Process([[0.9]], 1.0)
    rng = np.random.default_rng(0)
    paths = []
    for _ in range(300):
        model = ShrinkageVAR(process.simulate(80, rng, burn=50))
        paths.append(
            [model.fit_lp(2, 8, bias_correction=c).ma_rep(8) for c in (False, True)]
        )
    plain, corrected = (np.mean(paths, axis=0) - process.responses(8))[:, 4:].mean(
        axis=(1, 2, 3)
    )
    assert plain < -0.08
    assert abs(corrected) < -plain / 2


def test_the_correction_moves_forecasts_only_through_the_latest_news():
    y = pd.DataFrame(1000 + LEVELS.simulate(120, 0))
    corrected, plain = (
        ShrinkageVAR(y).fit_lp(2, 4, bias_correction=c) for c in (True, False)
    )
    _, x, _ = core.partialled(y, 2, 4)
    change = core.slopes_of(corrected.horizon_coefs()[3] - plain.horizon_coefs()[3])
    news = x[:, :3] - x[:, 3:] @ core.ols(x[:, 3:], x[:, :3]).T
    close(x @ change.T, news @ change[:, :3].T, 1e-6)


def test_a_shrunk_projection_is_not_corrected():
    with pytest.raises(ValueError, match="bias_correction is for unshrunk"):
        ShrinkageVAR(Y).fit_lp(2, 4, 0.1, bias_correction=True)
