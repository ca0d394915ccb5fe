"""One-step errors of rows with gaps, each given the values before it: the Kalman filter.

The state is the list of missing cells, so complete rows cost no more than their residuals.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.linalg import Array
from ...core.regression import Equation


class Innovations(NamedTuple):
    """Errors, with NaN in the gaps; their standard deviations; and each row's lags."""

    errors: Array
    deviations: Array
    states: Array


def innovations(
    equation: Equation, sigma: Array, y: Array, terms: Array, scale: Array
) -> Innovations:
    """The errors of the last rows of ``y``, one for each row of ``terms`` and ``scale``.

    The rows before those must be complete, and as many as the lags.

    Examples
    --------
    After a gap in a random walk, the error is that of two steps:

    >>> walk = Equation(1, np.ones((1, 1)), np.zeros((1, 0)))
    >>> y = np.array([[0.0], [np.nan], [3.0]])
    >>> found = innovations(walk, np.eye(1), y, np.zeros((2, 0)), np.ones((2, 1)))
    >>> found.errors[1].item(), round(found.deviations[1].item() ** 2, 9)
    (3.0, 2.0)
    """
    neqs, width = equation.slopes.shape
    # The cells run from newest to oldest, so that the lags of each row are a slice.
    cells = y[::-1].flatten()
    slopes = np.pad(equation.slopes, ((0, 0), (0, len(cells))))
    errors = np.empty((len(terms), neqs))
    deviations = scale * np.sqrt(np.diag(sigma))
    states = np.empty((len(terms), width))
    missing = np.zeros(0, dtype=int)
    cov = np.zeros((0, 0))
    for t, constant in enumerate(terms @ equation.terms.T):
        top = (len(terms) - t) * neqs
        row = np.arange(top - neqs, top)
        states[t] = cells[top : top + width]
        expected = equation.slopes @ states[t] + constant
        errors[t] = cells[row] - expected
        is_out = np.isfinite(errors[t])
        if is_out.all() and not missing.size:
            continue
        effects = slopes[:, missing - top]
        across = effects @ cov
        own = across @ effects.T + sigma * scale[t] * scale[t, :, None]
        deviations[t] = np.sqrt(np.diag(own))
        cells[row[~is_out]] = expected[~is_out]
        missing = np.append(missing, row[~is_out])
        links = np.hstack([across, own[:, ~is_out]])
        cov = np.block([[cov, across[~is_out].T], [links[~is_out]]])
        sizes = deviations[t, is_out, None]
        links = links[is_out] / sizes
        gain = np.linalg.solve(own[is_out][:, is_out] / sizes / sizes.T, links).T
        cells[missing] += gain @ (errors[t, is_out] / sizes[:, 0])
        cov = cov - gain @ links
    return Innovations(errors, deviations, states)
