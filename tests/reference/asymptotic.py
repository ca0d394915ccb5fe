"""The limit of T times an estimator's risk, by the delta method on population moments.

It uses none of the paper's formulas: only the estimators' definitions, and Bartlett's
covariance of Gaussian sample moments.
"""

import numpy as np
from numpy.linalg import inv, matrix_power

from .core import companion, jacobian, ma

REACH = 150


def moving_average(coefs, drift):
    """Responses to the innovations of a VARMA, at horizons 0 to ``REACH`` - 1."""
    own = [ma(np.hstack(list(coefs)), h) for h in range(REACH)]
    terms = [np.eye(len(own[0])), *drift]
    return np.array(
        [
            sum(own[h - j] @ m for j, m in enumerate(terms[: h + 1]))
            for h in range(REACH)
        ]
    )


def autocovariances(theta, sigma):
    """E y(t + d) y(t)' by d, which may be negative."""
    found = {}
    for d in range(REACH):
        found[d] = np.einsum("hij,jk,hlk->il", theta[d:], sigma, theta[: REACH - d])
        found[-d] = found[d].T
    return found


def stacked(gammas, dates, shift=0):
    """E z(t + shift) z(t)', where z(t) stacks y at t plus each of ``dates``."""
    return np.block([[gammas[shift + a - b] for b in dates] for a in dates])


def risk(coefs, sigma, drift, offset, q, p, h, penalty, direct, target):
    """Squared bias and variance. The prior mean is ``coefs + offset / sqrt(T)``."""
    k = len(sigma)
    rows = 1e12
    step = h if direct else 1
    dates = [step, *range(0, -p, -1)]
    precision = penalty * np.diag(np.kron(np.arange(1, p + 1) ** 2, np.diag(sigma)))

    def first_lags(matrices):
        return np.hstack([*matrices, *np.zeros((p, k, k))][:p])

    def estimate(moments, scale):
        prior = first_lags(coefs) + scale * first_lags(offset)
        mean = matrix_power(companion(prior), step)[:k]
        psi = (moments[:k, k:] + mean @ precision) @ inv(moments[k:, k:] + precision)
        psi = psi if direct else matrix_power(companion(psi), h)[:k]
        return psi @ np.eye(k * p, k * q)

    theta = moving_average(coefs, drift / np.sqrt(rows))
    gammas = autocovariances(theta, sigma)
    wide = stacked(gammas, [h, *range(0, -q, -1)])
    if target == "forecast":
        norm = wide[k:, k:]
        truth = wide[:k, k:] @ inv(norm)
    else:
        norm = np.eye(k * q, k) @ sigma @ np.eye(k, k * q)
        truth = theta[h] @ np.eye(k, k * q)
    metric = np.kron(inv(sigma), norm)
    moments = stacked(gammas, dates)
    miss = (estimate(moments, rows**-0.5) - truth).ravel()
    slope = jacobian(lambda m: estimate((m + m.T) / 2, 0), moments)
    lagged = (stacked(gammas, dates, d) for d in range(-REACH // 2, REACH // 2))
    covariance = 2 * sum(np.kron(c, c) for c in lagged)
    return rows * miss @ metric @ miss, np.trace(metric @ slope @ covariance @ slope.T)
