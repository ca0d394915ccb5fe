"""Variances over many horizons, against the sum of squared loadings."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.inference import convolved, factored


def literal(left, right):
    loadings = (
        np.einsum("amik,amjl->ijkl", left[: h + 1], right[h::-1])
        for h in range(len(left))
    )
    return np.array([np.sum(x**2, axis=(2, 3)) for x in loadings])


@pytest.mark.parametrize(
    "roots",
    [(1, 1, 1), (0.1, 0.1, 0.1), (1.5, 1.5, 1.5), (1.02, 0.9, 0.3), (0, 0, 0.5)],
)
def test_every_variance_keeps_its_digits(monkeypatch, roots):
    monkeypatch.setattr(convolved, "MAX_ELEMENTS", 2 * 140**2)
    rng = np.random.default_rng(0)
    sizes = np.power(roots, np.c_[:70]) * [1e-8, 1, 1e8]
    left, right = (
        rng.normal(size=(70, 2, 3, n)) * sizes[:, None, :, None] for n in (3, 4)
    )
    assert_allclose(
        convolved.convolved_variances(left, right), literal(left, right), 1e-8
    )


@pytest.mark.parametrize("cumulative", [False, True])
def test_long_responses_have_the_errors_of_the_direct_sum(monkeypatch, cumulative):
    y = np.random.default_rng(0).normal(size=(200, 12)).cumsum(axis=0)
    irf = ShrinkageVAR(y).fit(2).irf(70)
    statistic = irf.paths(True, cumulative).statistic
    assert statistic.linearization().parts[0]._is_long_convolution
    found = statistic.normal_bands().stderr
    monkeypatch.setattr(factored, "_MANY_HORIZONS", 70)
    assert_allclose(found, statistic.normal_bands().stderr, 1e-9)
