"""A posterior that keeps a seed in place of its coefficients."""

import json
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from statsmodels_varshrink import SamplingWarning, ShrinkageVAR, Signs, load
from statsmodels_varshrink.inference import posterior, seeded_draws
from statsmodels_varshrink.inference.posterior import Draws
from tests.support import NAMES, ROOT, frame, saved

Y = frame(60)
MODEL = ShrinkageVAR(Y)
FITS = {
    "chain": lambda **k: MODEL.fit_hierarchical(2, sampler="independence", **k),
    "mode": lambda **k: MODEL.fit_hierarchical(2, sampler="mode", **k),
    "zeros": lambda **k: ShrinkageVAR(Y, exogenous_block=NAMES[:1]).fit_hierarchical(
        2, sampler="independence", **k
    ),
}


@pytest.fixture
def small_limit(monkeypatch):
    """No posterior is small enough to store."""
    monkeypatch.setattr(posterior, "MAX_ELEMENTS", 0)


def assert_same_distribution(first, second, effective):
    """Means and spreads within 4.5 standard errors."""
    spread = second.std(axis=0) + 1e-12
    error = 4.5 * spread * np.sqrt(2 / effective)
    assert (np.abs(first.mean(axis=0) - second.mean(axis=0)) < error).all()
    assert (np.abs(first.std(axis=0) - second.std(axis=0)) < error).all()


@pytest.mark.parametrize(
    "name", ["chain", "mode", pytest.param("zeros", marks=pytest.mark.long)]
)
def test_the_draws_are_from_the_posterior_of_stored_ones(request, name):
    stored = FITS[name](draws=3000, rng=0).draws
    request.getfixturevalue("small_limit")
    seeded = FITS[name](draws=3000, rng=0).draws
    assert isinstance(stored, dict)
    assert not isinstance(seeded, dict)
    assert list(seeded) == list(stored)
    for key in list(stored)[2:]:
        assert_array_equal(seeded[key], stored[key])
    for key in ("params", "sigma_u"):
        assert_same_distribution(seeded[key], stored[key], 3000)


@pytest.mark.parametrize("free", ["tightness", "decay"])
def test_each_draw_has_its_own_hyperparameters(small_limit, free):
    draws = FITS["chain"](draws=400, rng=0)._estimate.draws
    values = np.tile(draws.seeds.values[0], (400, 1))
    values[:200, {"tightness": 0, "decay": 3}[free]] = 1e-4 if free != "decay" else 20
    values[:, 1:3] = 50
    moved = seeded_draws.SeededConjugate(
        draws.design, replace(draws.seeds, values=values)
    )
    far = moved.at(slice(None)).equation.slopes[..., 3:]
    assert far[:200].std() < 0.02 * far[200:].std()


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
def test_every_use_reads_the_same_draws_as_if_they_were_stored(small_limit, fit):
    results = fit(draws=30, rng=0)
    estimate = results._estimate
    equation, sigma, _ = estimate.draws.at(slice(None))
    picks = np.array([7, 29, 7, 0])
    assert_allclose(estimate.draws.at(picks).equation.slopes, equation.slopes[picks])
    assert_allclose(results.draws["sigma_u"], sigma)
    assert estimate.draws.at(picks[:0]).equation.slopes.shape == (0, 3, 6)
    stored = fit(draws=30, rng=0)._results
    stored._estimate = replace(
        estimate, draws=Draws(equation, sigma, estimate.draws.seed)
    )

    def answers(each):
        signs = Signs({"s": {NAMES[0]: "+", NAMES[1]: "-"}}, draws=20, rng=0)
        return [
            each.irf(3).conf_int(orth=True, method="posterior").upper,
            each.get_forecast(3).conf_int().upper,
            each.get_forecast(4, conditions={NAMES[0]: [1.0]}).conf_int().upper,
            each.identify(signs).irf(3).conf_int().upper,
        ]

    expected = answers(stored)
    for each in (results, load(saved(results)), pickle.loads(pickle.dumps(results))):
        for found, wanted in zip(answers(each), expected):
            assert_allclose(found, wanted, atol=1e-9)


@pytest.mark.parametrize(
    "fit", [lambda: MODEL.fit_hierarchical(2), lambda: MODEL.fit_minnesota(2)]
)
def test_fresh_draws_past_the_limit_are_from_the_same_posterior(request, fit):
    estimate = fit()._estimate
    stored = estimate.posterior(2000, 0).at(slice(None))
    request.getfixturevalue("small_limit")
    seeded = estimate.posterior(2000, 0)
    assert not isinstance(seeded, Draws)
    equation, sigma, _ = seeded.at(slice(None))
    assert_same_distribution(equation.slopes, stored.equation.slopes, 2000)
    assert_same_distribution(sigma, stored.sigma, 2000)


def test_another_random_stream_warns_on_loading(small_limit, monkeypatch):
    file = saved(FITS["chain"](draws=30, rng=0))
    monkeypatch.setattr(
        np.random,
        "default_rng",
        lambda seed: np.random.Generator(np.random.SFC64(seed)),
    )
    with pytest.warns(SamplingWarning, match="seed gives other draws"):
        load(file)


def test_a_file_with_impossible_hyperparameters_is_refused(small_limit):
    results = FITS["mode"](draws=30, rng=0)
    results._estimate.draws.seeds.values[3, 0] = -1
    with pytest.raises(ValueError, match="damaged"):
        load(saved(results))


def test_the_saved_file_gives_its_draws_or_says_that_it_cannot():
    folder = ROOT / "tests" / "fixtures" / "format4_seeds"
    expected = json.loads((folder / "expected.json").read_text())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SamplingWarning)
        draws = load(folder / "chain.zip").draws
    assert_allclose(draws["tightness"], expected["tightness"])
    assert np.allclose(draws["params"][5], expected["params"]) != bool(caught)
