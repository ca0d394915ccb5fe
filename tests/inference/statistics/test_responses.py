"""The derivatives of recursive and generalised shocks, against numerical ones."""

import pytest

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.core.linalg import gaussian_changes
from tests.support import close, frame

RESULTS = ShrinkageVAR(frame()).fit(1)


@pytest.mark.parametrize("size", [None, 1.0, -0.25])
@pytest.mark.parametrize(
    "shocks", [{}, {"var_order": [2, 0, 1]}, {"generalized": True}]
)
def test_derivatives_and_their_closed_form_covariance(shocks, size):
    responses = RESULTS.irf(0, size=size, **shocks).errors(True)
    moments = responses.moments
    changes = gaussian_changes(moments.sigma)
    up, down = (
        responses.impact(moments.moved({"sigma": changes}, x)) for x in (1e-6, -1e-6)
    )
    numerical = (up - down) / 2e-6
    close(responses.impact_changes(moments, changes), numerical, 1e-7)
    for j in range(3):
        root = responses.rule.gaussian_root(moments.sigma, j, size)
        close(root @ root.T, numerical[..., j].T @ numerical[..., j], 1e-7)
