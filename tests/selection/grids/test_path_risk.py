"""The search's batches of horizons. test_risk.py holds its literal formulas."""

import pytest

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.selection.grids import grid
from tests.support import close, frame


@pytest.mark.parametrize("method", ["select_irf", "select_forecast"])
@pytest.mark.parametrize("options", [{}, {"average": True, "loss_weights": [1, 0, 2]}])
@pytest.mark.parametrize("elements", [1, 2500])
def test_the_size_of_a_batch_changes_nothing(method, options, elements, monkeypatch):
    search = getattr(ShrinkageVAR(frame()), method)
    whole = search(7, 3, **options)
    monkeypatch.setattr(grid, "_BATCH_ELEMENTS", elements)
    parts = search(7, 3, **options)
    close(parts.criteria["value"], whole.criteria["value"])
    close(parts.irf().irfs, whole.irf().irfs, 1e-6)
