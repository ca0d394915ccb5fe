"""Maximum likelihood under hundreds of zeros, against the dense solve."""

import numpy as np
from numpy.testing import assert_allclose

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.core import restricted


def test_conjugate_gradients_agree_on_correlated_levels_in_mixed_units(monkeypatch):
    rng = np.random.default_rng(0)
    errors = rng.normal(size=(300, 10)) + 5 * rng.normal(size=(300, 1))
    y = (1000 + errors.cumsum(axis=0)) * np.logspace(-4, 4, 10)
    exclude = {i: [(i + j + 1) % 10 for j in range(i)] for i in range(1, 10)}
    model = ShrinkageVAR(y, exclude=exclude)
    assert restricted._MANY_ZEROS < 7 * 45
    found = model.fit(7)
    monkeypatch.setattr(restricted, "_MANY_ZEROS", 1000)
    dense = ShrinkageVAR(y, exclude=exclude).fit(7)
    assert (found.coefs == 0).sum() == 7 * 45
    units = np.logspace(-4, 4, 10)
    assert_allclose((found.coefs - dense.coefs) * units / units[:, None], 0, atol=1e-7)
    assert_allclose(found.sigma_u, dense.sigma_u, 1e-8)
