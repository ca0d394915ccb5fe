"""The joint bootstrap's samples, and the reruns on them."""

import warnings

import numpy as np
import pytest

from statsmodels_varshrink import Heteroskedastic, Instrument, ShrinkageVAR
from statsmodels_varshrink.analysis.comparison.matching import rerun_of
from statsmodels_varshrink.inference.joint.generator import JointGenerator
from tests.crossing.options import SCHEMES, case_of, every_case
from tests.support import FITS, close, structural

Y, _, Z = structural()


def rerun(results, periods=3):
    is_fit = hasattr(results, "fevd")
    paths = results.irf(periods).paths(True) if is_fit else results.paths(periods, 2.0)
    return rerun_of("a", paths, periods)


def assert_repeats(results):
    """On the data themselves, a rerun gives the result."""
    found = rerun(results)
    again = found.on(found.observed[None], np.arange(len(found.dates)))
    close(again[0], found.value, 1e-3 if "ierarchical" in str(results) else 1e-7)


@pytest.mark.parametrize("name", FITS)
def test_each_fit_is_repeated(name):
    assert_repeats(FITS[name](ShrinkageVAR(Y)).identify(Instrument(Z[30:], "gdp")))


@pytest.mark.parametrize("scheme", [name for name in SCHEMES if name != "signs"])
@every_case
def test_each_scheme_is_repeated_and_drawn_under_each_option(scheme, pair):
    case = case_of(pair, 300)
    whole = case_of(tuple(name for name in pair if name != "gaps"), 300)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert_repeats(
            whole.on(whole.y).fit(2, **whole.fit).identify(SCHEMES[scheme](whole))
        )
        found = rerun(
            case.on(case.y).fit(2, **case.fit).identify(SCHEMES[scheme](case))
        )
        generator = JointGenerator.of([found])
        rows = generator.path(20)
        values = generator.draw(np.random.default_rng(0), 2, rows)
        drawn = found.on(values[..., generator.union.places[0].columns], rows)
    assert (
        np.abs(drawn[:, 0] - found.value[0]).max() < 0.25 * np.abs(found.value[0]).max()
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"instrument": Z[40:].mask(Z.index[40:] == "1990Q1"), "cumulative": ["cpi"]},
        {"instrument": Z, "controls": "cpi", "trend": "ct"},
        {"instrument": structural(noise=0.1)[2], "multiplier": True},
        {"state": (Y["cpi"].shift() > 0)},
        {"smooth": "cv", "bias_correction": True},
        {"instrument": Z, "volatility": "varying"},
    ],
)
def test_each_projection_is_repeated(options):
    assert_repeats(ShrinkageVAR(Y).local_projections("gdp", 2, 6, **options))


def test_a_calm_stretch_stays_calm_and_a_late_series_joins():
    y = structural(400)[0]
    y.iloc[200:] /= 3
    fits = ShrinkageVAR(y[["gdp", "cpi"]]).fit(1), ShrinkageVAR(y[250:]).fit(1)
    generator = JointGenerator.of(list(map(rerun, fits)))
    values = generator.draw(np.random.default_rng(0), 50, generator.path(1))
    for rows, columns in ((slice(200), [0, 1]), (slice(250, None), [0, 1, 2])):
        ratios = values[:, rows].std(axis=(0, 1)) / y[rows].std()
        assert np.abs(ratios.iloc[columns] - 1).max() < 0.2


def test_regimes_keep_their_variances():
    case = case_of(("regimes",), 600)
    regimes = (case.shock * 0 + case.index.year % 2).astype(bool)
    found = rerun(ShrinkageVAR(case.y).fit(1).identify(Heteroskedastic(regimes)))
    generator = JointGenerator.of([found])
    rows = generator.path(1)
    drawn = found.on(generator.draw(np.random.default_rng(0), 40, rows), rows)
    close(np.median(drawn, axis=0)[0], found.value[0], 0.1)
