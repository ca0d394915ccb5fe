"""Random true A/B models, and their likelihood in plain NumPy."""

import numpy as np
from scipy.optimize import minimize

KINDS = ("unit A", "A", "B", "AB", "elasticity")


def filled(pattern, values):
    both = pattern.copy()
    both[np.isnan(pattern)] = values
    return both


def impact(pattern, values):
    return np.linalg.solve(*filled(pattern, values))


def misfit(values, pattern, sigma):
    """The likelihood ratio per row."""
    a, b = filled(pattern, values)
    white = np.linalg.solve(b, a)
    white = white @ sigma @ white.T
    return np.trace(white) - np.linalg.slogdet(white)[1] - len(sigma)


def from_truth(pattern, values, sigma):
    """SciPy's optimum near the true values."""
    scale = np.abs(values)
    found = minimize(
        lambda x: misfit(x * scale, pattern, sigma), values / scale, tol=1e-8
    )
    return found.x * scale, found.fun


def _is_identified(pattern, values):
    def moments(x):
        return (impact(pattern, x) @ impact(pattern, x).T).ravel()

    steps = 1e-6 * np.eye(len(values))
    slopes = np.array([moments(values + h) - moments(values - h) for h in steps])
    return np.linalg.cond(slopes / np.linalg.norm(slopes, axis=1)[:, None]) < 1e3


def random_model(seed, rows=1000):
    """A pattern, its true values, and rows of errors in units from 0.01 to 100.

    There are 3 to 5 series, and entries off the diagonal of 0.3 to 3, in either sign. The
    seed goes through the kinds, both signs of the determinant, and exact identification.
    """
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % 5]
    sign = (-1) ** (seed // 5)
    is_exact = seed // 10 % 2
    while True:
        neqs = rng.integers(3, 6)
        off = np.argwhere(np.eye(neqs) == 0)
        own = np.arange(neqs)
        count = len(off) // 2 - (0 if is_exact else rng.integers(1, neqs - 1))
        both = np.array([np.eye(neqs)] * 2)
        free = np.zeros(both.shape, dtype=bool)
        cells = rng.permutation(off)[: count + (kind == "elasticity")]
        for k, (i, j) in enumerate(cells):
            which = rng.integers(2) if kind == "AB" else int(kind == "B")
            both[which, i, j] = rng.uniform(0.3, 3) * rng.choice([-1, 1])
            free[which, i, j] = k < count
        both[int(kind != "A"), own, own] = rng.uniform(0.5, 2, neqs)
        free[int(kind != "A"), own, own] = True
        if (
            np.linalg.cond(both).max() < 30
            and np.linalg.det(both).prod() * sign > 0
            and _is_identified(np.where(free, np.nan, both), both[free])
        ):
            break
    units = 10 ** rng.uniform(-2, 2, neqs)
    both[0] /= units
    if kind != "A":
        both *= units[:, None]
        both[0, own, own] = 1
    errors = rng.standard_normal((rows, neqs)) @ np.linalg.solve(*both).T
    return np.where(free, np.nan, both), both[free], errors
