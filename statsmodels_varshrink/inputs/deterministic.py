"""Columns of exog that follow a fixed rule, so that their lags repeat other regressors.

``terms`` holds the trend, then all of exog at lag 0, then all at lag 1, and so on.
"""

from __future__ import annotations

import numpy as np

from ..core.linalg import Array, independent_columns


def redundant_lags(terms: Array, k_trend: int, lags: int) -> Array:
    """Marks the lags of exog that repeat earlier columns, and would in any other rows too.

    Their exog are the largest set whose last lags follow from the trend and the set's
    other columns. That holds for seasonal dummies, polynomials and waves. It does not for
    a series beside a lag of it that was made by hand, since that lag's own lag is new.

    Examples
    --------
    Beside an intercept, the lag of a trend is redundant:

    >>> terms = np.array([[1.0, 1, 0], [1, 2, 1], [1, 3, 2], [1, 4, 3]])
    >>> redundant_lags(terms, 1, 1).tolist()
    [False, True]
    """
    count = (terms.shape[1] - k_trend) // (lags + 1)
    repeats = np.zeros(terms.shape[1], dtype=bool)
    chosen = terms[:, -count:].any(axis=0)
    while lags and chosen.any():
        columns = np.append(np.ones(k_trend, dtype=bool), np.tile(chosen, lags + 1))
        repeats[columns] = ~independent_columns(terms[:, columns])[1]
        if np.array_equal(chosen, repeats[-count:]):
            break
        chosen = repeats[-count:].copy()
        repeats[:] = False
    repeats[: k_trend + count] = False
    return repeats[k_trend:]


def lags_that_may_repeat(terms: Array, k_trend: int, lags: int) -> Array:
    """Marks the redundant lags, and all those of dummies and broken trends.

    The dummy for one quarter is the lag of that for the quarter before, which is no mistake.
    """
    now = np.split(terms[:, k_trend:], lags + 1, axis=1)[0]
    bends = np.diff(now, 2, axis=0) / np.abs(now).max(axis=0).clip(1e-300)
    is_dummy = [len(np.unique(column.round(9))) <= 5 for column in bends.T]
    of_dummies = np.append(np.zeros_like(is_dummy), np.tile(is_dummy, lags))
    return of_dummies | redundant_lags(terms, k_trend, lags)
