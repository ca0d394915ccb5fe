"""González-Casasús and Schorfheide's estimators and criteria, with Kronecker products."""

import numpy as np
from numpy.linalg import inv, matrix_power, slogdet

from .core import ar_moments, benchmark, companion, ols, partialled


def prior_mean(delta, p, h, coefs=None):
    """The first rows of the h-th power of (38), for a VAR(p)."""
    k = len(delta)
    coefs = [np.diag(delta)] if coefs is None else list(coefs)
    slopes = np.hstack((coefs + p * [np.zeros((k, k))])[:p])
    return matrix_power(companion(slopes), h)[:k]


def shrunk(y, q, p, h, penalty, coefs=None, **terms):
    """The padded Psi and Q of the horizon-h regression. ``coefs`` is the prior mean."""
    targets, x, _ = partialled(y, q, h, **terms)
    delta, variances = ar_moments(y, q, **terms)
    k = len(delta)
    rows = len(x)
    precision = np.diag(np.kron(np.arange(1, p + 1) ** 2, variances))
    x = x[:, : k * p]
    mean = prior_mean(delta, p, h, coefs)
    inverse = inv(x.T @ x / rows + penalty * precision)
    psi = (targets.T @ x / rows + penalty * mean @ precision) @ inverse
    pad = np.eye(k * p, k * q)
    return psi @ pad, pad.T @ inverse @ pad


def criteria(
    y, q, p, h, penalty, estimator, weights=None, impact=None, coefs=None, **terms
):
    """PC, PC* and IRFC, with the covariances of (A.19); and the parts for a mix."""
    slopes, sigma = benchmark(y, q, **terms)
    targets, x, _ = partialled(y, q, h, **terms)
    k = len(sigma)
    rows = len(x)
    f = companion(slopes)
    gamma = x.T @ x / rows
    m = np.eye(k * q, k)
    weights = inv(sigma) if weights is None else weights
    impact = np.linalg.cholesky(sigma) if impact is None else impact
    psi, q_bar = shrunk(y, q, p, h, penalty, coefs, **terms)
    if estimator == "mle":
        psi = matrix_power(
            companion(shrunk(y, q, p, 1, penalty, coefs, **terms)[0]), h
        )[:k]

    def lagged(d):
        return matrix_power(f, d) @ gamma if d >= 0 else lagged(-d).T

    covariance = 0
    for i, j in np.ndindex(h, h):
        left = matrix_power(f, i) @ m @ sigma @ m.T @ matrix_power(f, j).T
        if estimator == "lfe":
            right = inv(gamma) @ lagged(j - i) @ q_bar
        else:
            right = (
                inv(gamma) @ lagged(h - 1 - i).T @ q_bar @ matrix_power(f, h - 1 - j)
            )
        covariance = covariance + np.kron(left, right)
    shocks = m @ impact @ impact.T @ m.T
    pen_forecast, pen_irf = (
        np.trace(np.kron(m @ weights @ m.T, b) @ covariance) for b in (gamma, shocks)
    )
    gap = psi - ols(x, targets)
    errors = targets - x @ psi.T
    return {
        "pc": np.trace(weights @ errors.T @ errors) + 2 * pen_forecast,
        "pc_star": rows * np.trace(weights @ gap @ gamma @ gap.T) + 2 * pen_forecast,
        "irfc": rows * np.trace(weights @ gap @ shocks @ gap.T) + 2 * pen_irf,
        "psi": psi,
        "gap": gap.ravel(),
        "irf_norm": rows * np.kron(weights, shocks),
        "pen_irf": pen_irf,
    }


def mdd(y, q, p, h, penalty):
    """Equation (31)."""
    targets, x, _ = partialled(y, q, h)
    delta, variances = ar_moments(y, q)
    k = len(delta)
    rows = len(x)
    x = x[:, : k * p]
    mean = np.diag(delta**h) @ np.eye(k, k * p)
    prior = penalty * rows * np.diag(np.kron(np.arange(1, p + 1) ** 2, variances))
    psi = shrunk(y, q, p, h, penalty)[0][:, : k * p]
    posterior = prior + x.T @ x
    scale = (
        np.diag(variances)
        + mean @ prior @ mean.T
        + targets.T @ targets
        - psi @ posterior @ psi.T
    )
    errors = targets - x @ mean.T
    limit = np.diag(variances) + errors.T @ errors
    fit = (k + 2 + rows) * (slogdet(scale)[1] - slogdet(limit)[1])
    return fit + k * (slogdet(posterior)[1] - slogdet(prior)[1])


def general_pc(y, q, h, slopes, response):
    """PC* of an iterated estimator whose vec(slopes) has this derivative in OLS's."""
    ols_slopes, sigma = benchmark(y, q)
    targets, x, _ = partialled(y, q, h)
    k = len(sigma)
    gamma = x.T @ x / len(x)
    f = companion(ols_slopes)
    j = sum(
        np.kron(matrix_power(f, h - 1 - i).T, matrix_power(f, i)[:k, :k])
        for i in range(h)
    )
    pen = np.trace(
        np.kron(gamma, inv(sigma))
        @ j
        @ response(gamma)
        @ np.kron(inv(gamma), sigma)
        @ j.T
    )
    gap = matrix_power(companion(slopes), h)[:k] - ols(x, targets)
    return len(x) * np.trace(inv(sigma) @ gap @ gamma @ gap.T) + 2 * pen
