"""In a long sample, each fit and scheme returns the truth under each pair of options."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Heteroskedastic
from tests.crossing.options import (
    EFFECT,
    IMPACT,
    OTHER_SHOCKS,
    SCHEMES,
    SLOPES,
    case_of,
    every_case,
    every_pair,
    truth,
)
from tests.support import BY_POSITION, FITS

pytestmark = [
    pytest.mark.long,
    pytest.mark.filterwarnings("ignore:This fit_auto was made for forecasts"),
]
ROWS = 10_000


def assert_recovered(found, stderr, expected, largest=0.035):
    """Within 4.5 standard errors, each of which is small beside the faults sought."""
    assert stderr.max() < largest
    assert (np.abs(found - expected) <= 4.5 * stderr + 1e-9).all()


@every_case
@pytest.mark.parametrize("name", FITS | BY_POSITION)
def test_every_fit(name, pair):
    case = case_of(pair, ROWS)
    results = (FITS | BY_POSITION)[name](case.on(case.y), **case.fit)
    irf = results.irf(2, size=1)
    if name == "auto":  # It forgets old rows, and so has about 600 that count.
        assert irf.orth_irfs[1, 0, 0] == pytest.approx(
            0.5, abs=4.5 * np.sqrt(0.75 / 600)
        )
        return
    # The first recipe has autoregressions at a fixed weight, which lack the cross effects.
    cells = np.s_[:, 0, 0] if name == "auto_first" else np.s_[:]
    assert_recovered(irf.orth_irfs[cells], irf.stderr()[cells], truth(2)[cells])
    if "volatility" not in case.fit and "sparse" not in pair:
        assert_recovered(results.irf(0).P, results.irf(0).stderr(True)[0], IMPACT)
    if "lagged_exog" in pair and name != "auto_first":
        found = results.dynamic_multipliers(1)
        expected = np.array([EFFECT, SLOPES @ EFFECT + EFFECT[::-1]])[..., None]
        assert_recovered(found.irfs, found.stderr(), expected)
    if "exog" in pair:
        assert_recovered(results.params.loc["x"], results.bse.loc["x"], EFFECT)


@every_case
@pytest.mark.parametrize("name", ["ols", "lp", "hierarchical", "auto_irf"])
@pytest.mark.filterwarnings("ignore:The domestic shocks")
def test_every_scheme(name, pair):
    # Without zeros, the long VARs need more rows to be as precise.
    case = case_of(pair, ROWS * (2 if name == "auto_irf" and len(pair) == 2 else 1))
    results = FITS[name](case.on(case.y), **case.fit)
    for key, scheme in SCHEMES.items():
        if (name, key) != ("lp", "long_run") and key not in OTHER_SHOCKS:
            irf = results.identify(scheme(case)).irf(2, size=1)
            # The long VARs' 30 lags all enter a long-run effect, and double its error.
            is_wide = name == "auto_irf" and key in ("long_run", "custom")
            expected = truth(2)[..., : irf.P.shape[1]]
            assert_recovered(
                irf.orth_irfs, irf.stderr(), expected, 0.035 * (1 + is_wide)
            )


@every_case
@pytest.mark.parametrize(
    "name",
    ["ols", "hierarchical", pytest.param("auto_irf", marks=pytest.mark.exhaustive)],
)
@pytest.mark.filterwarnings("ignore:The domestic shocks")
def test_a_change_in_variances(name, pair):
    case = case_of((*pair, "regimes"), 4 * ROWS)
    results = FITS[name](case.on(case.y), **case.fit)
    scheme = Heteroskedastic(pd.Series(case.index.year % 2, case.index))
    irf = results.identify(scheme).irf(2, size=1)
    assert_recovered(irf.orth_irfs, irf.stderr(), truth(2))


@every_pair
def test_projections_on_the_shock(pair):
    case = case_of(pair, ROWS)
    model = case.on(case.y)
    if "exclude" in pair:
        with pytest.raises(ValueError, match="cannot hold the zeros of exclude"):
            model.local_projections(case.shock, 1, 2)
        return
    for options in ({"shock": case.shock}, {"shock": "gdp", "instrument": case.shock}):
        found = model.local_projections(lags=1, horizon=2, **options, **case.fit)
        assert_recovered(found.irfs, found.stderr, truth(2)[..., :1])
