"""The chains over hyperparameters: against single steps, and against each other."""

import numpy as np
import pytest

from statsmodels_varshrink import Prior, ShrinkageVAR
from statsmodels_varshrink.inference import hyper_draws
from tests.support import close, frame

Y = frame(70).cumsum() * [1, 0.5, 0.1] + [20, -5, 3]
WALK = Prior(mean=1.0)
pytestmark = pytest.mark.filterwarnings("ignore:The estimate is explosive")


@pytest.mark.parametrize("y", [Y, frame(30)], ids=["levels", "often out of bounds"])
def test_looking_ahead_gives_the_chain_of_single_steps(y, monkeypatch):
    def draws():
        return ShrinkageVAR(y).fit_hierarchical(2, prior=WALK, draws=200, rng=3).draws

    ahead = draws()
    monkeypatch.setattr(hyper_draws, "_LOOK_AHEAD", 1)
    for name, values in draws().items():
        close(ahead[name], values)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (70, {"prior": WALK}),
        (70, {"prior": Prior([1, 0.5, 0]), "trend": "ct", "volatility": "varying"}),
        (70, {"prior": WALK, "trend": "n", "hyper": {"single_unit_root": None}}),
        (13, {"prior": WALK}),
    ],
    ids=["levels", "mixed", "no terms", "more regressors than rows"],
)
@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.OverfitWarning")
def test_the_low_rank_draws_have_the_law_of_the_plain_ones(rows, options, monkeypatch):
    def draws():
        fit = ShrinkageVAR(Y[:rows]).fit_hierarchical(
            3, draws=6000, sampler="independence", rng=0, **options
        )
        upper = np.triu_indices(3)
        parts = (
            fit.draws["params"].reshape(6000, -1),
            fit.draws["sigma_u"][:, upper[0], upper[1]],
        )
        return np.hstack(parts)

    quick = draws()
    monkeypatch.setattr(hyper_draws, "_at_once", hyper_draws._by_state)
    plain = draws()
    # Principal axes show the narrow directions, in which the dummies act.
    scale = plain.std(axis=0)
    axes = np.linalg.svd((plain - plain.mean(axis=0)) / scale, full_matrices=False)[2]
    quick, plain = (x / scale @ axes.T for x in (quick, plain))
    for level in (0.1, 0.5, 0.9):
        below = np.mean(quick < np.quantile(plain, level, axis=0), axis=0)
        assert np.abs(below - level).max() < 4.5 * np.sqrt(
            2 * level * (1 - level) / 6000
        )


@pytest.mark.parametrize(
    ("model", "hyper"),
    [({}, None), ({"exogenous_block": "gdp"}, {"decay": "free"})],
    ids=["plain", "zeros and decay"],
)
@pytest.mark.long
def test_both_samplers_have_one_posterior(model, hyper):
    walk, other = (
        ShrinkageVAR(Y, **model).fit_hierarchical(
            2, prior=WALK, hyper=hyper, draws=2500, sampler=sampler, rng=0
        )
        for sampler in ("metropolis", "independence")
    )
    for name, size in walk.diagnostics["effective_sample_size"].items():
        better = other.diagnostics["effective_sample_size"][name]
        assert better > 2 * size
        for level in (0.1, 0.5, 0.9):
            below = np.mean(walk.draws[name] < np.quantile(other.draws[name], level))
            variance = level * (1 - level) * (1 / size + 1 / better)
            assert abs(below - level) < 4 * np.sqrt(variance)
    if model:
        assert not other.draws["params"][:, [2, 3, 5, 6], 0].any()
