"""The search for A and B finds the maximum, and says when there are two."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy import nan

from statsmodels_varshrink import ShortRun, ShrinkageVAR, WeakIdentificationWarning
from statsmodels_varshrink.identification.ab_model import ABModel, Point
from tests.reference import ab_models
from tests.support import close, sim


def unit_diagonal(truth, units=1):
    """The fit to errors from this A, and the scheme that frees its other non-zero entries."""
    truth = np.array(truth)
    neqs = len(truth)
    errors = np.random.default_rng(0).normal(size=(1000, neqs)) @ np.linalg.inv(truth).T
    pattern = np.where((truth != 0) & (np.eye(neqs) == 0), nan, truth)
    return ShrinkageVAR(errors * units).fit(1), ShortRun(pattern, np.diag([nan] * neqs))


@pytest.mark.parametrize("units", [np.ones(4), np.array([1e6, 1e-4, 3, 1])])
def test_a_loop_with_a_gain_above_one_is_found(units):
    truth = [[1, 2.1, 0, 2.5], [0, 1, 0, 0], [0.6, 0, 1, 0], [0, -2.6, -1.3, 1]]
    results, scheme = unit_diagonal(truth, units)
    found = results.identify(scheme)
    scales = (units[:, None] / units)[np.isnan(scheme.A)]
    np.testing.assert_allclose(
        found.parameters["estimate"]["A"] / scales,
        [2.14, 2.50, 0.59, -2.87, -1.35],
        atol=0.005,
    )
    assert round(found.test_overidentification().test_statistic, 2) == 1.40


def test_an_exact_model_beyond_a_singular_a_is_not_refused():
    results, scheme = unit_diagonal([[1, 0, 0], [0, 1, 1.1], [-1, 2.2, 1]])
    irf = results.identify(scheme).irf(0)
    estimates = results.identify(scheme).parameters["estimate"]["A"]
    assert estimates.round(3).tolist() == [1.084, -0.988, 2.194]
    close(irf.orth_irfs[0] @ irf.orth_irfs[0].T, results.sigma_u)


CYCLE = ShortRun([[1, nan, 0], [0, 1, nan], [nan, 0, 1]], np.diag([nan] * 3))


def test_a_second_solution_with_a_large_entry_is_warned_of():
    results = ShrinkageVAR(sim()).fit(1)
    with pytest.warns(WeakIdentificationWarning, match="only locally"):
        found = results.identify(CYCLE)
    assert found.parameters["estimate"]["A"].round(3).tolist() == [
        -0.432,
        -0.461,
        0.056,
    ]
    optima = ABModel(np.array([CYCLE.A, CYCLE.B])).optima(results.sigma_u.to_numpy())
    solutions = {tuple(point.values[:3].round(2)) for point in optima}
    assert solutions == {(-0.43, -0.46, 0.06), (-2.07, -2.5, 17.24)}


@pytest.mark.parametrize("seed", range(12))
def test_a_cycle_of_three_has_two_solutions(seed):
    errors = np.random.default_rng(seed).standard_normal((160, 3))
    y = pd.DataFrame(errors @ [[1, 0.5, 0.2], [0, 1, 0.4], [0, 0, 1]])
    with pytest.warns(WeakIdentificationWarning, match="only locally"):
        ShrinkageVAR(y).fit(1).identify(CYCLE)


def test_of_equal_solutions_the_one_near_the_diagonal_is_taken():
    pattern, _, errors = ab_models.random_model(139)
    results = ShrinkageVAR(errors).fit(1)
    with pytest.warns(WeakIdentificationWarning, match="only locally"):
        found = results.identify(ShortRun(*pattern))
    near = ABModel(pattern, stays_near=True).optima(results.sigma_u)
    close(np.abs(found.impact), np.abs(near[0].impact))


@pytest.mark.parametrize(
    "seeds",
    [range(5, 10), pytest.param(range(10, 100), marks=pytest.mark.long)],
    ids=str,
)
def test_random_true_models_fit_as_well_as_a_search_from_the_truth(seeds):
    for seed in seeds:
        pattern, truth, errors = ab_models.random_model(seed)
        results = ShrinkageVAR(errors).fit(1)
        sigma = results.sigma_u
        values, least = ab_models.from_truth(pattern, truth, sigma)
        # Noise can put the maximum where two solutions merge, and the rank condition fails.
        if Point(ABModel(pattern), values, sigma).flattest()[0] < 1e-8:
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WeakIdentificationWarning)
            found = results.identify(ShortRun(*pattern)).parameters["estimate"]
        assert ab_models.misfit(found.to_numpy(), pattern, sigma) < least + 1e-9, seed


def test_a_draw_may_pass_through_infinity():
    pattern = np.array([[[1, 0, 0], [0, 1, nan], [nan, nan, 1]], np.diag([nan] * 3)])
    values = np.array(
        [[0.5, side * 20, side * 30, 1, 1, 30] for side in (1, -1)], float
    )
    impacts = [ab_models.impact(pattern, x) for x in values]
    sigma = (impacts[1] @ impacts[1].T)[None]
    ends, done = ABModel(pattern).descend(values[:1], sigma)
    assert done.all() and not ABModel(pattern, True).descend(values[:1], sigma)[1].any()
    close(np.abs(ab_models.impact(pattern, ends[0])), np.abs(impacts[1]))
