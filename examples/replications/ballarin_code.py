"""Ballarin's estimators as his replication files compute them, where his text differs.

The recipes are those of github.com/giob1994/ridge_var. They are here to explain his tables,
and are no advice. Each gives Cholesky responses, with the limits of their 90% bands.
"""

import numpy as np
from scipy import optimize, stats

from statsmodels_varshrink.core import dynamics
from statsmodels_varshrink.core.design import lag_matrix

PERIODS = 24


def regressors(y, lags, horizon=1):
    """The lags with an intercept after them, and the targets."""
    x = lag_matrix(y, lags)[:-horizon]
    return np.column_stack([x, np.ones(len(x))]), y[lags + horizon - 1 :]


def least_squares(x, targets):
    """Coefficients by regressor and equation, and residuals."""
    coefs = np.linalg.solve(x.T @ x, x.T @ targets)
    return coefs, targets - x @ coefs


def with_bands(responses, variances, rows):
    """Normal bands, from the slopes' ``variances`` and the error of the Cholesky factor."""
    squares = responses**2
    later = np.cumsum(squares[..., ::-1], axis=-1)[..., ::-1] - squares / 2
    half = stats.norm.ppf(0.95) * np.sqrt(variances + later / rows)
    return responses, responses - half, responses + half


def bvar_cv(y, lags, rng):
    """BVAR-CV, by the dummy rows of Bańbura, Giannone and Reichlin (2010).

    The prior mean is a random walk, where the text says zero. The dummy rows hold variances
    where standard deviations belong, and their residuals count in Sigma. Three folds are
    scored by their unweighted squared errors.
    """
    length, neqs = y.shape
    x, targets = regressors(y - y.mean(axis=0), lags)
    variances = np.sum(least_squares(x, targets)[1] ** 2, axis=0) / length

    def fitted(rows, log_tightness):
        on_lags = np.kron(np.arange(1, lags + 1), variances) / np.exp(log_tightness)
        dummies = np.diag(np.append(on_lags, 1e-3))
        stacked = np.vstack([x[rows], dummies])
        walk = dummies @ np.eye(len(dummies), neqs)
        return stacked, *least_squares(stacked, np.vstack([targets[rows], walk]))

    size = length // 3 - lags
    folds = (size + lags) * np.arange(3)[:, None] + np.arange(size)

    def loss(log_tightness):
        total = 0.0
        for left_out, test in enumerate(folds):
            coefs = fitted(np.delete(folds, left_out, 0).ravel(), log_tightness)[1]
            total += np.sum((targets[test] - x[test] @ coefs) ** 2)
        return total

    grid = np.log(length * np.geomspace(1e-5, 100, 22))
    best = np.argmin([loss(level) for level in grid])
    around = grid[np.clip([best - 1, best + 1], 0, len(grid) - 1)]
    chosen = optimize.minimize_scalar(loss, bounds=around, options={"xatol": 0.01}).x
    stacked, coefs, residuals = fitted(slice(None), chosen)
    scatter = residuals.T @ residuals + np.diag(variances**2)
    impact = np.linalg.cholesky(scatter / (len(x) - x.shape[1]))
    roots = np.linalg.cholesky(
        stats.invwishart(neqs + 2 + length, scatter).rvs(400, rng)
    )
    spread = np.linalg.cholesky(np.linalg.inv(stacked.T @ stacked))
    draws = coefs.T + roots @ rng.standard_normal((400, *coefs.T.shape)) @ spread.T
    paths = dynamics.responses(draws[..., :-1], roots, PERIODS)
    responses = dynamics.responses(coefs[:-1].T, impact, PERIODS)
    return responses, *np.quantile(paths, [0.05, 0.95], axis=0)


def projections(y, lags):
    """LP, with Newey and West's sum taken over the residuals, and not over the scores."""
    neqs = y.shape[1]
    x, targets = regressors(y, lags)
    rows = len(x)
    spare = rows - x.shape[1]
    residuals = least_squares(x, targets)[1]
    impact = np.linalg.cholesky(residuals.T @ residuals / spare)
    responses = [impact]
    variances = [0 * impact]
    for h in range(1, PERIODS + 1):
        x, targets = regressors(y, lags, h)
        coefs, u = least_squares(x, targets)
        long_run = np.sum(u**2, axis=0) / spare
        for lag in range(1, h + 1):
            long_run += 2 * (1 - lag / (h + 1)) * np.sum(u[lag:] * u[:-lag], 0) / rows
        inverse = np.linalg.inv(x.T @ x)[:neqs, :neqs]
        responses.append(coefs[:neqs].T @ impact)
        variances.append(np.outer(long_run, np.diag(impact.T @ inverse @ impact)))
    return with_bands(np.array(responses), np.array(variances), rows)


def ridge_as(y, ridge, free_lags):
    """RIDGE-AS: the plain ``ridge`` fit, with penalties T times too large in its variance."""
    lags, neqs, _ = ridge.coefs.shape
    x, targets = regressors(y, lags)
    spare = len(x) - x.shape[1]
    residuals = least_squares(x, targets)[1]
    impact = np.linalg.cholesky(residuals.T @ residuals / spare)
    by_lag = np.asarray(ridge.penalty) * (np.arange(lags) >= free_lags)
    penalty = np.append(np.repeat(by_lag, neqs), 0) * len(x) * len(y)
    half = np.linalg.solve(x.T @ x + np.diag(penalty), np.linalg.qr(x, "r").T)[:-1]
    slopes = dynamics.as_slopes(ridge.coefs)
    errors = np.asarray(ridge.resid)
    root = np.linalg.cholesky(errors.T @ errors / spare)
    loadings = root.T @ dynamics.response_jacobian(slopes, impact, PERIODS) @ half
    responses = dynamics.responses(slopes, impact, PERIODS)
    return with_bands(responses, np.sum(loadings**2, axis=(-2, -1)), len(x))
