"""The recursions against powers of the companion matrix."""

import itertools

import numpy as np

from statsmodels_varshrink.core import dynamics
from tests.reference import core
from tests.support import PROCESS, close

SLOPES = core.slopes_of(PROCESS.coefs)
POWERS = np.array([np.linalg.matrix_power(core.companion(SLOPES), h) for h in range(7)])


def test_iterating():
    close(dynamics.ma_matrices(SLOPES, 6), POWERS[:, :3, :3])
    close(dynamics.states(SLOPES, np.eye(6), 7), POWERS)
    close(list(itertools.islice(dynamics.iterate(SLOPES), 6)), POWERS[1:, :3])
    first, state = dynamics.continued(SLOPES, POWERS[0, :, :3], 2)
    close([*first, *dynamics.run(SLOPES, state, 4)], POWERS[1:, :3, :3])


def test_the_jacobian_of_responses():
    numerical = core.jacobian(lambda s: core.ma(s, 4) @ PROCESS.impact, SLOPES)
    close(
        dynamics.response_jacobian(SLOPES, PROCESS.impact, 4)[4].reshape(9, -1),
        numerical,
    )
