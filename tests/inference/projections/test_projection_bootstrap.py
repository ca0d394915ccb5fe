"""The studentised bootstrap of projections on one shock."""

import numpy as np
import pytest

from statsmodels_varshrink import ShrinkageVAR
from tests.support import close, structural

Y, SHOCKS, Z = structural(1500, noise=0.5)
MODEL = ShrinkageVAR(Y)
CALLS = {
    "column": {"shock": "cpi", "controls": ["gdp"], "cumulative": ["rate"]},
    "outside, with gaps": {"shock": Z[200:].mask(np.arange(1300) % 97 == 5)},
    "multiplier": {"shock": "gdp", "instrument": Z, "multiplier": True},
    "two instruments": {"shock": "gdp", "instrument": np.c_[Z, Z + SHOCKS[:, 0] ** 3]},
    "states": {"shock": Z, "state": (Y["gdp"] > 0).shift(), "volatility": "varying"},
    "corrected": {"shock": Z, "bias_correction": True, "smooth": 1.0, "trend": "ct"},
}


@pytest.mark.parametrize("options", CALLS.values(), ids=CALLS)
@pytest.mark.long
def test_in_a_long_sample_it_is_the_normal_band(options):
    """A wrong true value in the generating VAR would make it many times as wide."""
    results = MODEL.local_projections(lags=2, horizon=2, **options)
    drawn = results.conf_int(0.32, method="bootstrap", repl=300, rng=0)
    close(np.mean(drawn, axis=0), results.irfs)
    free = results.stderr > 0
    ratios = np.diff(drawn, axis=0)[0][free] / (2 * results.stderr[free])
    assert np.abs(ratios - 1).max() < 0.25


def test_seeds_levels_and_refusals():
    results = ShrinkageVAR(Y[:100]).local_projections(Z, 1, 3)
    options = {"method": "bootstrap", "repl": 30, "rng": 1}
    band = results.conf_int(**options)
    close(results.summary_frame(**options)["upper"], band.upper.ravel(), 0)
    assert (results.conf_int(simultaneous=True, **options).upper >= band.upper).all()
    assert "bootstrap" in str(results.table(alpha=0.1, **options))
    with pytest.raises(ValueError, match="interval, for local_projections"):
        results.conf_int(interval="percentile", **options)
    with pytest.raises(ValueError, match="Give it lags"):
        MODEL.local_projections(Z, 0, 1).conf_int(**options)


def test_a_shock_may_be_made_from_the_series():
    y, shocks, _ = structural(600)
    found = ShrinkageVAR(y).local_projections(shocks[:, 0], 2, 3)
    drawn = found.conf_int(0.1, method="bootstrap", repl=100, rng=0)
    widths = np.diff(drawn, axis=0) / np.diff(found.conf_int(0.1), axis=0)
    assert ((widths > 0.8) & (widths < 1.35)).all()
