"""``Heteroskedastic`` is not svars' iterated GLS, as the page on moving from R says."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import eigh

from statsmodels_varshrink import Heteroskedastic, ShrinkageVAR
from tests.support import close, sim


def ratios_by_gls(y, late, lags, rounds):
    """The variance ratios after so many rounds of GLS, from least squares."""
    x = np.hstack([np.ones((len(y), 1)), *(y.shift(k + 1) for k in range(lags))])[lags:]
    regimes = [
        (x[rows], y[lags:][rows].to_numpy()) for rows in (~late[lags:], late[lags:])
    ]
    sigmas = [np.eye(y.shape[1])] * 2
    for _ in range(rounds + 1):
        weighted = [(*pair, np.linalg.inv(s)) for pair, s in zip(regimes, sigmas)]
        left = sum(np.kron(x.T @ x, w) for x, _, w in weighted)
        right = sum(x.T @ z @ w for x, z, w in weighted)
        params = np.linalg.solve(left, right.ravel()).reshape(right.shape)
        sigmas = [(z - x @ params).T @ (z - x @ params) / len(x) for x, z in regimes]
    return eigh(sigmas[1], sigmas[0], eigvals_only=True)[::-1]


@pytest.mark.filterwarnings("ignore:The variance ratios")
def test_the_ratios_are_those_before_any_round_of_gls():
    dates = pd.period_range("1980Q1", periods=160, freq="Q")
    late = np.asarray(dates >= "2010Q1")
    y = sim(160, dates) * np.where(late[:, None], [4, 1, 0.4], 1)
    found = ShrinkageVAR(y).fit(4).identify(Heteroskedastic(late)).variance_ratios
    close(found, ratios_by_gls(y, late, 4, 0))
    np.testing.assert_allclose(found, [8.99, 1.02, 0.243], rtol=0.005)
    np.testing.assert_allclose(
        ratios_by_gls(y, late, 4, 200), [13.24, 1.02, 0.147], rtol=0.005
    )
