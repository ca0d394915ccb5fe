"""statsmodels' Kalman smoother, at a fit's own coefficients."""

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.varmax import VARMAX


def _smoothed(results, y, lags):
    values = np.asarray(y, dtype=float)
    neqs = values.shape[1]
    factor = np.linalg.cholesky(results.sigma_u)
    params = np.concatenate(
        [
            results.intercept,
            np.pad(
                np.hstack(results.coefs), ((0, 0), (0, neqs * (lags - results.k_ar)))
            ).ravel(),
            factor[np.tril_indices(neqs)],
        ]
    )
    model = VARMAX(values, order=(lags, 0), trend="c")
    model.ssm.tolerance = 0
    return model.smooth(params, return_ssm=True)


def smoothed_states(results, y, lags):
    """The covariance of (y(t), ..., y(t - lags + 1)) given the data, with t last."""
    return _smoothed(results, y, lags).smoothed_state_cov


def smooth(results, y):
    """Means and variances of each cell of ``y`` given those that are not NaN."""
    neqs = y.shape[1]
    smoothed = _smoothed(results, y, results.k_ar)
    variances = smoothed.smoothed_state_cov.diagonal()[:, :neqs]
    return (
        pd.DataFrame(part, y.index, y.columns)
        for part in (smoothed.smoothed_state[:neqs].T, variances)
    )
