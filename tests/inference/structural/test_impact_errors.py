"""Errors that count identification, against simulation and against each other."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Instrument, LongRun, MaxShare, ShrinkageVAR
from tests.support import FITS, NAMES, PROCESS, close, every_fit, structural

SCHEMES = {
    "external": lambda z: Instrument(z.iloc[len(z) // 3 :], "gdp"),
    "internal": lambda z: Instrument("cpi", "gdp"),
    "long_run": lambda z: LongRun(),
    "max_share": lambda z: MaxShare("cpi", 4),
}


@every_fit
@pytest.mark.parametrize("cumulative", [False, True])
def test_max_share_on_impact_has_the_errors_of_cholesky(fit, cumulative):
    y = pd.DataFrame(PROCESS.simulate(3000, 0, burn=50), columns=NAMES)
    results = fit(ShrinkageVAR(y))
    ours = results.identify(MaxShare("gdp", 1)).irf(3).conf_int(cumulative=cumulative)
    theirs = results.irf(3).conf_int(orth=True, cumulative=cumulative)
    # A direct fit's sigma takes White's errors here, and Gaussian ones there.
    loose = results._fit.has_direct or results._fit.covariance == "members"
    widths = [np.diff(band, axis=0)[0, ..., 0] for band in (ours, theirs)]
    close(*widths, 0.05 if loose else 1e-6)


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("size", [None, 0.25])
@pytest.mark.long
def test_all_kinds_of_error_agree_with_the_sampling_spread(name, size):
    def irf(seed, fit=lambda model: model.fit(1)):
        y, _, z = structural(600, seed)
        return fit(ShrinkageVAR(y)).identify(SCHEMES[name](z)).irf(2, size=size)

    spread = np.std([irf(seed).orth_irfs for seed in range(200)], axis=0)
    free = spread > 1e-9

    def bayes(model):
        return model.fit_hierarchical(1, hyper={"tightness": 5.0})

    def robust(model):
        return model.fit(1, cov_type="robust")

    def stderr(seed, fit, **options):
        frame = irf(seed, fit).summary_frame(repl=100, rng=seed, **options)
        return frame["stderr"].to_numpy().reshape(spread.mT.shape).mT

    for fit, options in [
        (lambda model: model.fit(1), {}),
        (robust, {}),
        (bayes, {}),
        (bayes, {"method": "posterior"}),
        (robust, {"method": "bootstrap", "bias_correction": False}),
        (robust, {"method": "bootstrap", "bias_correction": False, "scheme": "block"}),
    ]:
        mean = np.mean([stderr(seed, fit, **options) for seed in range(8)], axis=0)
        assert np.abs(np.log(mean[free] / spread[free])).max() < 0.25, options


@pytest.mark.parametrize("name", ["external", "max_share"])
@pytest.mark.long
def test_errors_of_projections_agree_with_the_sampling_spread(name):
    samples = (structural(600, seed) for seed in range(200))
    irfs = [
        ShrinkageVAR(y).fit_lp(1, 3).identify(SCHEMES[name](z)).irf()
        for y, _, z in samples
    ]
    spread = np.std([irf.orth_cum_effects for irf in irfs], axis=0)
    mean = np.mean([irf.cum_effect_stderr() for irf in irfs[:20]], axis=0)
    assert np.abs(np.log(mean / spread)).max() < 0.2


@pytest.mark.parametrize("fit", ["ols", "auto_irf", "select_irf"])
def test_the_bootstrap_keeps_instrument_and_residual_together(fit):
    y, _, z = structural(noise=0.3)
    found = FITS[fit](ShrinkageVAR(y)).identify(Instrument(z[50:], "gdp"))
    frames = [
        found.irf(0, size=1).summary_frame(
            method="bootstrap", repl=30, rng=0, retune=retune
        )
        for retune in (True, False)
    ]
    if fit != "auto_irf":  # There the weights on the far lags enter the residuals.
        close(frames[0]["upper"], frames[1]["upper"])
    assert all(0.03 < frame["stderr"].max() < 0.15 for frame in frames)
    lower, upper = found.fevd(2).conf_int(repl=10, rng=0)
    assert lower.shape == (3, 2, 2)
    assert (upper - lower).max() < 0.6
