"""Columns are judged in order, however many there are."""

import numpy as np
import pytest

from statsmodels_varshrink.core.linalg import independent_columns
from tests.support import close


@pytest.mark.parametrize("rows", [100, 300])
def test_columns_that_repeat_earlier_ones_across_blocks(rows):
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(rows, 200))
    repeats = [5, 63, 64, 70, 130, 199]
    for j in repeats:
        matrix[:, j] = matrix[:, :j] @ rng.normal(size=j) / j
    matrix[:, 80] = matrix[:, 79] + 1e-7 * matrix[:, 80]
    matrix *= 10.0 ** rng.integers(-8, 8, 200)
    basis, kept = independent_columns(matrix)
    expected = np.delete(np.arange(200), repeats)[:rows]
    assert np.flatnonzero(kept).tolist() == expected.tolist()
    close(basis.T @ basis, np.eye(len(expected)), 1e-12)
    units = matrix / np.linalg.norm(matrix, axis=0)
    close(basis @ (basis.T @ units), units)
