from dataclasses import replace

import numpy as np
import pytest

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.core.design import Design
from statsmodels_varshrink.core.resampling import Resampler
from statsmodels_varshrink.evaluation import Process
from statsmodels_varshrink.identification.side_data import SideData
from statsmodels_varshrink.inference import resampling
from statsmodels_varshrink.inference.methods import bootstrap
from statsmodels_varshrink.inference.methods.bootstrap import DrawnBands
from tests.support import close, every_fit, exog_for, frame

Y = frame()
MODEL = ShrinkageVAR(Y)
OPTIONS = {"orth": True, "method": "bootstrap", "rng": 0}


def generator(results, **options):
    settings = resampling.Bootstrap(**options)
    rng = np.random.default_rng(0)
    return resampling.generator_of(
        results._estimate.design, results._fit, SideData(), settings, rng
    )


@every_fit
def test_every_fit_has_a_reproducible_band_with_width(fit):
    irf = fit(MODEL).irf(3)
    for retune in (True, False):
        lower, upper = irf.conf_int(repl=6, retune=retune, **OPTIONS)
        assert (upper > lower)[1:].all()
        assert (upper > lower)[0, 2].all()
    close(irf.conf_int(repl=6, retune=False, **OPTIONS), (lower, upper), 0)


@every_fit
def test_a_batch_equals_its_samples_one_by_one(fit):
    results = fit(ShrinkageVAR(Y, exog_for(Y)), trend="ct")
    drawn = generator(results)
    together = bootstrap._replicated(
        drawn, results.irf(4).errors(True), "nothing", (5, 3)
    )
    batch = drawn.draw(np.random.default_rng(5), 3, results.k_ar)[0]
    for y, responses in zip(batch.sample.y, together):
        alone = results._fit.refit(Design(replace(batch.sample, y=y), batch.maxlags))
        close(responses, alone.responses(4, np.linalg.cholesky))


def test_retuning_is_the_users_own_call_on_each_sample():
    results = MODEL.select_irf(3, 2)
    drawn = generator(results)
    draws = bootstrap._replicated(drawn, results.irf(3).errors(True), "tuning", (5, 3))
    samples = drawn.draw(np.random.default_rng(5), 3, 2)[0].sample.y
    close(draws, [ShrinkageVAR(y).select_irf(3, 2).irf().orth_irfs for y in samples])


def test_the_band_does_not_depend_on_n_jobs(capsys):
    irf = MODEL.fit_shrinkage(2).irf(4)
    serial = irf.conf_int(repl=120, n_jobs=1, **OPTIONS)
    close(irf.conf_int(repl=120, n_jobs=2, progress=True, **OPTIONS), serial, 0)
    assert "Bootstrap" in capsys.readouterr().err


@pytest.mark.parametrize("scheme", ["residual", "wild", "block", "gaussian"])
def test_in_a_long_sample_the_bootstrap_is_the_delta_method(scheme):
    irf = ShrinkageVAR(frame(800)).fit(4).irf(3)
    # The limit needs many blocks, and the default length leaves only 30 of them.
    options = OPTIONS | {"block_length": 5 if scheme == "block" else None}
    drawn = irf.summary_frame(repl=500, scheme=scheme, **options).query("horizon > 0")
    ratios = (
        drawn["stderr"] / irf.summary_frame(orth=True).query("horizon > 0")["stderr"]
    )
    assert ratios.between(0.8, 1.25).all()
    assert ratios.mean() == pytest.approx(1, abs=0.05)


def test_blocks_keep_neighbouring_errors_together():
    drawn = generator(MODEL.fit(2), scheme="block")
    assert drawn.block_length == 17
    counted = replace(drawn, residuals=np.arange(118.0)[:, None] * np.ones(3))
    steps = np.diff(
        Resampler("block", 17, np.random.default_rng(0), 1)(counted.residuals)[0, :, 0]
    )
    assert np.flatnonzero(steps).tolist() == list(range(16, 117, 17))


def test_samples_keep_the_trend_and_exog():
    exog = exog_for(Y)
    y = Y + np.arange(120)[:, None] * 0.5
    y["gdp"] += 10 * exog["oil"]
    results = ShrinkageVAR(y, exog).fit(2, trend="ct")
    samples = (
        generator(results, bias_correction=False)
        .draw(np.random.default_rng(0), 200, results.k_ar)[0]
        .sample.y
    )
    assert np.abs(samples.mean(axis=0) - y.to_numpy()).mean() < 2.5
    close(samples[:, :2], np.tile(y[:2], (200, 1, 1)))


def test_bias_correction_matches_the_known_ar1_bias():
    results = ShrinkageVAR(Process([[0.8]], 1.0).simulate(50, 0)).fit(1)
    rho = results.coefs.item()
    moved = generator(results).equation.slopes.item() - rho
    assert moved == pytest.approx((1 + 3 * rho) / 49, abs=0.035)
    assert moved > 0


@pytest.mark.parametrize("interval", ["symmetric", "percentile", "basic"])
def test_bands_hold_their_share_of_the_draws(interval):
    draws = np.random.default_rng(0).gamma(3, size=(4000, 6, 1, 2)).cumsum(axis=1)
    truth = draws.mean(axis=0)
    for simultaneous in (False, True):
        lower, upper = DrawnBands(truth, draws, truth, interval).limits(
            0.1, simultaneous
        )
        values = 2 * truth - draws if interval == "basic" else draws
        inside = (lower <= values) & (values <= upper)
        share = (inside.all(axis=1) if simultaneous else inside).mean(axis=0)
        np.testing.assert_allclose(share, 0.9, atol=0.004)


def test_an_interrupted_run_leaves_the_result_usable(monkeypatch):
    irf = MODEL.fit_ridge(2).irf(3)
    before = irf.conf_int(repl=8, **OPTIONS)

    def interrupt(*args):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(bootstrap, "refitted", interrupt)
        with pytest.raises(KeyboardInterrupt):
            irf.conf_int(repl=8, **OPTIONS)
    close(irf.conf_int(repl=8, **OPTIONS), before, 0)


def test_posterior_bands_of_minnesota_are_near_its_delta_bands():
    irf = MODEL.fit_minnesota(2, 0.3, cross=0.5).irf(1)
    drawn = irf.summary_frame(method="posterior", orth=True, repl=4000, rng=0)
    np.testing.assert_allclose(
        drawn["stderr"], irf.summary_frame(orth=True)["stderr"], rtol=0.08
    )


@pytest.mark.parametrize("method", ["bootstrap", "posterior"])
def test_variance_share_bands(method):
    fevd = MODEL.fit_hierarchical(2).fevd(5)
    lower, upper = fevd.conf_int(method=method, repl=30, rng=0)
    assert lower.shape == fevd.decomp.shape
    assert 0 <= lower.min() < upper.max() <= 1
    assert (upper > lower)[:, 1:].all()
    table = fevd.summary_frame(method=method, repl=30, rng=0)
    close(
        table.query("response == 'rate' and impulse == 'cpi'")["upper"], upper[2, :, 1]
    )
