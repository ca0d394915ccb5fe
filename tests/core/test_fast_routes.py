"""The fast routes for large matrices, against the plain ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_varshrink.core import dynamics, linalg
from statsmodels_varshrink.core.design import Design, Sample
from statsmodels_varshrink.estimators.hierarchical import Conjugate

LEVELS = 1000 + np.random.default_rng(0).normal(size=(300, 120)).cumsum(axis=0)


def test_the_blocked_factor_of_levels_is_that_of_numpy():
    expected = np.linalg.qr(LEVELS, mode="r")
    assert_allclose(linalg.triangular_factor(LEVELS), expected, atol=1e-8)


def test_a_batch_of_levels_has_the_slopes_of_the_qr_route():
    y = LEVELS[:, :12].reshape(300, 2, 6).swapaxes(0, 1)
    sample = Sample(y, np.empty((300, 0)), "c", tuple("abcdef"))
    batch = Design(sample, 5).regression().ols
    for number, slopes in enumerate(batch):
        expected = Design(sample.draw(number), 5).regression().ols
        assert_allclose(slopes, expected, atol=1e-10)


@pytest.mark.parametrize("lags", [2, 3])
def test_a_bvars_mean_is_that_of_its_posterior(lags):
    design = Design(Sample(LEVELS[:, :2], np.empty((300, 0)), "ct", ("a", "b")), 3)
    bvar = Conjugate(lags, np.ones(2), np.ones(2), 2.0, 0.2, 1.0, 1.0)
    expected = bvar.restore(design, bvar.posterior(bvar.rows(design)).mean)
    assert_allclose(bvar.estimate(design).slopes, expected.slopes, atol=1e-10)


@pytest.mark.parametrize(("count", "lags"), [(1, 3), (50, 3), (2, 0)])
def test_simulating_several_rows_at_once_is_the_recursion(count, lags):
    rng = np.random.default_rng(0)
    slopes = np.eye(2, 2 * lags) + 0.01 * rng.normal(size=(2, 2 * lags))
    start = LEVELS[:lags, :2]
    inputs = rng.normal(size=(count, 203, 2))
    y = np.concatenate([np.tile(start, (count, 1, 1)), inputs], axis=1)
    for t in range(lags, y.shape[1]):
        y[:, t] += y[:, t - lags : t][:, ::-1].reshape(count, -1) @ slopes.T
    assert_allclose(dynamics.simulate(slopes, start, inputs), y, 1e-10)
