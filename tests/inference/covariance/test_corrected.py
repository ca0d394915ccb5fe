"""Bands for persistent data: corrected errors, and the studentised bootstrap."""

import numpy as np
import pytest
from scipy import stats

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.inference import resampling
from tests.reference import bias, core
from tests.support import close, every_fit, frame

Y = frame()
MODEL = ShrinkageVAR(Y)
STUDENTIZED = {"method": "bootstrap", "interval": "studentized", "rng": 0}


def test_errors_and_bands_are_taken_at_the_corrected_benchmark():
    slopes, sigma = core.benchmark(Y, 2)
    slopes = slopes - bias.pope(Y, 2)
    x = core.partialled(Y, 2)[1]

    def responses(slopes, sigma):
        ma = np.array([core.ma(slopes, h) for h in range(5)])
        return ma @ np.linalg.cholesky((sigma + sigma.T) / 2)

    on_slopes = core.jacobian(lambda s: responses(s, sigma), slopes)
    on_sigma = core.jacobian(lambda s: responses(slopes, s), sigma)
    covariance = on_slopes @ np.kron(sigma, np.linalg.inv(x.T @ x)) @ on_slopes.T
    covariance += on_sigma @ (2 * np.kron(sigma, sigma) / 111) @ on_sigma.T
    stderr = np.sqrt(np.diag(covariance)).reshape(5, 3, 3)
    irf = MODEL.fit_average(2, "equal", cov_type="corrected").irf(4)
    close(irf.stderr(True), stderr, 1e-7)
    gap = responses(slopes, sigma) - irf.orth_irfs
    half = stats.t.isf(0.05, 111) * np.sqrt(stderr**2 + gap**2 / 4)
    center = irf.orth_irfs + gap / 2
    close(irf.conf_int(0.1, orth=True), [center - half, center + half], 1e-7)


@every_fit
def test_every_fit_takes_corrected_errors_and_lies_inside_its_band(fit):
    results = fit(MODEL, cov_type="corrected")
    irf = results.irf(4)
    for options in ({}, {"cumulative": True}, {"simultaneous": True}):
        table = irf.summary_frame(0.1, orth=True, **options).query("horizon > 0")
        assert table["estimate"].between(table["lower"], table["upper"]).all()
        assert (table["upper"] - table["lower"] > 3.29 * table["stderr"]).all()
    assert "bias-corrected" in str(results.summary())


@pytest.mark.parametrize("cumulative", [False, True])
def test_the_studentizing_errors_are_whites_and_come_in_batches(cumulative):
    def with_stderr(model):
        responses = model.fit_lp(2, 4, bias_correction=True).irf().errors(True)
        return responses.with_stderr(np.array(cumulative))

    statistic = with_stderr(MODEL)
    estimate = statistic.estimate
    white = MODEL.fit_lp(2, 4, hac_lags=0).irf(
        impact=np.linalg.cholesky(estimate.fit.sigma)
    )
    total = MODEL.fit_lp(2, 4, hac_lags=0).irf()
    known, both = (
        (i.cum_effect_stderr if cumulative else i.stderr)(True) ** 2
        for i in (white, total)
    )
    close(
        statistic.value[1] ** 2,
        known + (both - known) * 118 / 111,
    )
    rng = np.random.default_rng(0)
    batch, side = resampling.generator_of(
        estimate.design, estimate.fit, statistic.side, resampling.Bootstrap(), rng
    ).draw(rng, 3, 2)
    close(
        statistic.of_fit(batch, estimate.fit.refit(batch), side),
        [with_stderr(ShrinkageVAR(y)).value for y in batch.sample.y],
    )


def test_in_a_long_sample_the_studentized_band_is_the_normal_one():
    irf = ShrinkageVAR(frame(1000)).fit_lp(5, 3, bias_correction=True).irf()
    for options in ({}, {"orth": True, "cumulative": True}, {"simultaneous": True}):
        drawn = np.diff(irf.conf_int(0.1, repl=400, **STUDENTIZED, **options), axis=0)
        ratios = drawn[0, 1:] / np.diff(irf.conf_int(0.1, **options), axis=0)[0, 1:]
        assert ratios.mean() == pytest.approx(1, abs=0.05)
        assert np.abs(ratios - 1).max() < 0.2


def test_it_is_for_the_responses_of_projections():
    with pytest.raises(ValueError, match="for local projections"):
        MODEL.fit(2).irf().conf_int(**STUDENTIZED)
    with pytest.raises(ValueError, match="is for responses"):
        MODEL.fit_lp(2, 3).fevd().conf_int(**STUDENTIZED)
    lower, upper = MODEL.select_irf(3, 2).irf().conf_int(repl=10, **STUDENTIZED)
    assert (upper > lower)[1:].all()


def test_a_summary_names_the_cure_for_bands_that_are_too_narrow():
    def says(results, words):
        return words in " ".join(str(results.summary()).split())

    levels = ShrinkageVAR(Y.cumsum() - np.arange(120)[:, None] * Y.mean().to_numpy())
    cure = "less than stated. Fit with cov_type='corrected'"
    assert says(levels.fit(2), cure)
    assert says(levels.fit_ridge(2, 5.0), cure)
    root = 1 / np.abs(levels.fit(2).roots).min()
    assert says(levels.fit_ridge(2, 5.0), f"Least squares' root of {root:.3f} is near")
    assert not says(MODEL.fit(2), "less than stated")
    assert not says(levels.fit(2, cov_type="corrected"), "less than stated")
    assert says(MODEL.fit_lp(2, 4), "interval='studentized'")
    assert says(MODEL.fit_minnesota(2), "cov_type='corrected'")
