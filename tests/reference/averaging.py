"""The three averaging papers' quadratic programmes, as printed: (matrix, linear term)."""

import numpy as np
from numpy.linalg import cholesky, det, inv, matrix_power

from .core import design, jacobian, ma, ols, partialled


def _nested(y, q, h=1, **terms):
    targets, x, d = design(y, q, h, **terms)
    k = targets.shape[1]
    return targets, [np.hstack([d, x[:, : k * p]]) for p in range(1, q + 1)]


def _gram(errors, spare):
    weight = inv(errors[-1].T @ errors[-1] / spare)
    return np.array([[np.trace(weight @ a.T @ b) for a in errors] for b in errors])


def mallows(y, q, columns=slice(None), **terms):
    """Liao and Tsay's (3.6), for all equations or some."""
    targets, designs = _nested(y, q, **terms)
    errors = [(targets - z @ ols(z, targets).T)[:, columns] for z in designs]
    penalty = targets.shape[1] * errors[0].shape[1] * np.arange(1.0, q + 1)
    return _gram(errors, len(targets) - designs[-1].shape[1]), penalty


def leave_h_out(y, q, h, **terms):
    """Their (4.4), by refitting without the rows |s - t| < h."""
    targets, designs = _nested(y, q, h, **terms)
    rows = np.arange(len(targets))
    errors = [
        np.array(
            [
                targets[t]
                - ols(z[abs(rows - t) >= h], targets[abs(rows - t) >= h]) @ z[t]
                for t in rows
            ]
        )
        for z in designs
    ]
    return _gram(errors, len(targets) - designs[-1].shape[1]), np.zeros(q)


def stein(y, p, h, variable=None, extra=(), focus=None, weight=None):
    """Hansen's (5) for AR(1..p), VAR(1..p-1), ``extra`` (R, a) and VAR(p).

    Responses if ``variable`` is None, else that variable's forecast. Also gives each
    sub-model's beta. ``focus(slopes, sigma, own sigma)`` is any other beta, and ``weight``
    any other W.
    """
    targets, x, ones = design(y, p)
    x = np.hstack([x, ones])
    n, k = x.shape
    m = targets.shape[1]
    b = ols(x, targets)
    q = x.T @ x / n
    errors = targets - x @ b.T
    bread = np.kron(np.eye(m), inv(q))
    omega = sum(np.kron(np.outer(e, e), np.outer(z, z)) for e, z in zip(errors, x)) / (
        n - k
    )
    v = bread @ omega @ bread
    lag = np.append(np.repeat(np.arange(1, p + 1), m), 0) * np.ones((m, 1))
    cross = np.column_stack([np.tile(1 - np.eye(m), p), np.zeros(m)]) > 0
    masks = [cross | (lag > r) for r in range(1, p + 1)] + [
        lag > r for r in range(1, p + 1)
    ]
    constraints = [
        (np.eye(m * k)[:, mask.ravel()], np.zeros(mask.sum())) for mask in masks
    ]
    constraints[-1:-1] = extra

    def markov(theta):
        return np.vstack([theta.reshape(m, k), np.eye(m * (p - 1), k), np.eye(k)[-1]])

    def beta(theta, impact):
        power = matrix_power(markov(theta), h)
        return (power[:m, :m] @ impact).ravel() if variable is None else power[variable]

    impact = cholesky(errors.T @ errors / (n - k))
    full = markov(b.ravel())
    if variable is None:  # Theorem 6; the intercept does not reach the first m columns.
        g = sum(
            np.kron(
                matrix_power(full, h - j)[:m, :m].T,
                matrix_power(full, j - 1)[:, :m] @ impact,
            )
            for j in range(1, h + 1)
        )
    else:  # Theorem 5
        g = sum(
            np.kron(
                matrix_power(full, h - j)[[variable], :m].T, matrix_power(full, j - 1)
            )
            for j in range(1, h + 1)
        )
    np.testing.assert_allclose(
        g.T, jacobian(lambda t: beta(t, impact), b.ravel()), atol=1e-7
    )
    sigma = impact @ impact.T
    if focus is not None:
        g = jacobian(lambda t: focus(t[:, :-1], sigma, sigma), b).T
    if weight is None:
        weight = inv(g.T @ v @ g) if variable is None else q
    betas = []
    gains = []
    for r, a in constraints:
        pull = bread @ r @ inv(r.T @ bread @ r)
        theta = b.ravel() - pull @ (r.T @ b.ravel() - a)
        own = targets - x @ theta.reshape(m, k).T
        own = own.T @ own / (n - k + len(a) / m)
        if focus is None:
            betas.append(beta(theta, cholesky(own)))
        else:
            betas.append(np.ravel(focus(theta.reshape(m, k)[:, :-1], sigma, own)))
        gains.append(np.trace(weight @ g.T @ pull @ r.T @ v @ g))
    gaps = np.array(betas) - betas[-1]
    return n * gaps @ weight @ gaps.T, -np.array(gains), np.array(betas)


def focused(y, p, focus, minlags=1):
    """Lohmeyer et al.'s (2.12) and (2.16), for ``focus(slopes, sigma)``."""
    targets, x, _ = partialled(y, p)
    rows, n = x.shape
    k = targets.shape[1]
    slopes = ols(x, targets)
    omega = x.T @ x / rows
    errors = targets - x @ slopes.T
    sigma = errors.T @ errors / rows
    d = jacobian(
        lambda t: focus(t.reshape(k, n, order="F"), sigma), slopes.ravel(order="F")
    )
    d_sigma = jacobian(lambda s: focus(slopes, (s + s.T) / 2), sigma)
    from_sigma = 2 * d_sigma @ np.kron(sigma, sigma) @ d_sigma.T
    s0 = np.eye(n)[:, k * minlags :]
    delta = np.sqrt(rows) * (slopes @ s0).ravel(order="F")
    noise = np.kron(s0.T @ inv(omega) @ s0, sigma)
    ps = []
    cs = []
    values = []
    for order in range(minlags, p + 1):
        s = np.eye(n, k * order)
        pi = np.eye(s0.shape[1], k * (order - minlags))
        padded = s @ inv(s.T @ omega @ s) @ s.T
        ps.append(d @ np.kron(padded, np.eye(k)))
        cs.append(
            d
            @ np.kron(
                (padded @ omega - np.eye(n)) @ s0 @ (np.eye(len(pi)) - pi @ pi.T),
                np.eye(k),
            )
        )
        values.append(np.ravel(focus(ols(x @ s, targets) @ s.T, sigma)))

    def matrix(outer):
        pairs = list(zip(cs, ps))
        return np.array(
            [
                [
                    np.trace(c @ outer @ e.T + a @ np.kron(omega, sigma) @ b.T)
                    for e, b in pairs
                ]
                for c, a in pairs
            ]
        )

    corrected = matrix(np.outer(delta, delta) - noise)
    determinants = []
    for c, a in zip(cs, ps):
        variance = a @ np.kron(omega, sigma) @ a.T + from_sigma
        squared_bias = c @ (np.outer(delta, delta) - noise) @ c.T
        # The determinant is linear in a matrix of rank one: replace one column at a time.
        determinants.append(
            det(variance)
            + sum(
                det(np.where(j, squared_bias, variance)) for j in np.eye(len(variance))
            )
        )
    return {
        "determinant": np.array(determinants),
        "fic": np.diag(corrected) + np.trace(from_sigma),
        "biased": matrix(np.outer(delta, delta)),
        "corrected": corrected,
        "values": np.array(values),
        "biases": np.array([c @ delta for c in cs]) / np.sqrt(rows),
        "cov": (d @ np.kron(inv(omega), sigma) @ d.T + from_sigma) / rows,
    }


def responses(slopes, sigma, periods, orth):
    impact = cholesky(sigma) if orth else np.eye(len(sigma))
    return np.array([ma(slopes, h) @ impact for h in range(periods + 1)])
