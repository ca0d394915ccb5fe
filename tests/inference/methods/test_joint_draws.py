"""Each method's joint draws have the quantiles of its bands."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    Instrument,
    LongRun,
    MaxShare,
    Recursive,
    ShrinkageVAR,
    Signs,
)
from statsmodels_varshrink.inference.covariance import COVARIANCES
from tests.support import close, structural

Y, SHOCKS, Z = structural(300, noise=0.5)
MODEL = ShrinkageVAR(Y, pd.Series(SHOCKS[::-1, 0], Y.index, name="x"))
FITS = {
    "iterated": lambda **k: MODEL.fit_shrinkage(2, 0.05, **k),
    "direct": lambda **k: MODEL.fit_lp(2, 4, 0.05, **k),
}
SCHEMES = {
    "recursive": Recursive(),
    "instrument": Instrument(Z, "gdp"),
    "plain instrument": Instrument(Z, "gdp", cov_type="homoskedastic"),
    "max_share": MaxShare("cpi", 3),
}


def assert_quantiles_are_the_band(paths, method=None, slack=0.04, **options):
    bands = paths.bands(method, options)
    draws = bands.sample(10_000, np.random.default_rng(0))
    lower, upper = bands.limits(0.2, False)
    gaps = np.quantile(draws, [0.1, 0.9], axis=0) - [lower, upper]
    assert (np.abs(gaps) <= slack * (upper - lower) + 1e-9).all()
    return draws


@pytest.mark.parametrize("cov_type", [x for x in COVARIANCES if x != "pooled"])
@pytest.mark.parametrize("fit", FITS)
def test_the_delta_method_under_every_covariance(fit, cov_type):
    results = FITS[fit](cov_type=cov_type)
    for scheme in SCHEMES.values():
        assert_quantiles_are_the_band(
            results.identify(scheme).irf(3).paths(None, ["cpi"])
        )
    assert_quantiles_are_the_band(results.dynamic_multipliers(3).paths())


def test_draws_hold_the_covariance_across_horizons_and_variables():
    irf = MODEL.fit(2).identify(LongRun()).irf(4)
    plain, summed = (
        assert_quantiles_are_the_band(irf.paths(None, c)) for c in (False, True)
    )
    close(plain.cumsum(axis=1), summed)
    close(np.cov(plain[:, 2].mT.reshape(len(plain), -1).T), irf.cov()[2], 0.05)


@pytest.mark.parametrize(
    "interval", ["symmetric", "percentile", "basic", "studentized"]
)
def test_the_bootstrap(interval):
    paths = FITS["direct"]().irf(2).paths(True)
    assert_quantiles_are_the_band(
        paths, "bootstrap", 0.08, interval=interval, repl=1500, rng=0
    )


def test_posteriors_signs_and_projections():
    assert_quantiles_are_the_band(
        MODEL.fit_hierarchical(2).irf(3).paths(True), "posterior", 0
    )
    signs = Signs({"s": {"gdp": "+"}}, draws=50, rng=0)
    assert_quantiles_are_the_band(MODEL.fit(2).identify(signs).irf(3).paths(), None, 0)
    projection = MODEL.local_projections("gdp", 2, 4, instrument=Z)
    assert_quantiles_are_the_band(projection.paths())
    with pytest.raises(ValueError, match="weak_iv.*no joint draws"):
        assert_quantiles_are_the_band(projection.paths(), "weak_iv")
