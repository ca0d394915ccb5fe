"""Iterating a one-step equation. Slopes have shape (..., K, K * lags)."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft
from scipy.linalg import solve_discrete_lyapunov

from .limits import MAX_ELEMENTS
from .linalg import Array, diagonal

# Small products cost their number and not their size, so a simulation takes several rows at once.
_AT_ONCE = 1500


def _recursion(slopes: Array, state: Array, steps: int, inputs: Array | None) -> Array:
    """Stack y(steps), ..., y(1) on the state, so that every x(t) is a slice."""
    neqs, width = slopes.shape[-2:]
    batch = np.broadcast_shapes(
        slopes.shape[:-2], state.shape[:-2], () if inputs is None else inputs.shape[:-3]
    )
    stack = np.empty((*batch, steps * neqs + width, state.shape[-1]))
    stack[..., steps * neqs :, :] = state
    for step in range(steps):
        top = (steps - step) * neqs
        value = stack[..., top - neqs : top, :]
        np.matmul(slopes, stack[..., top : top + width, :], out=value)
        if inputs is not None:
            value += inputs[..., step, :, :]
    return stack


def run(slopes: Array, state: Array, steps: int, inputs: Array | None = None) -> Array:
    """y(1), ..., y(steps) of y(t) = slopes x(t-1) + inputs(t).

    Each column of ``state`` is one x(0). The result, like ``inputs``, has shape
    (..., steps, K, columns).

    Examples
    --------
    y(t) = 0.5 y(t-1) + 0.25 y(t-2), from y(0) = 4 and y(-1) = 8:

    >>> run(np.array([[0.5, 0.25]]), np.array([[4.0], [8.0]]), 3).ravel().tolist()
    [4.0, 3.0, 2.5]
    """
    return continued(slopes, state, steps, inputs)[0]


def continued(
    slopes: Array, state: Array, steps: int, inputs: Array | None = None
) -> tuple[Array, Array]:
    """The values of ``run``, and the state from which to go on."""
    neqs, width = slopes.shape[-2:]
    stack = _recursion(slopes, state, steps, inputs)
    shape = (*stack.shape[:-2], steps, neqs, state.shape[-1])
    values = stack[..., : steps * neqs, :].reshape(shape)
    return values[..., ::-1, :, :], stack[..., :width, :]


def states(
    slopes: Array, state: Array, count: int, inputs: Array | None = None
) -> Array:
    """x(0), ..., x(count - 1) of the same recursion: F^a state, without inputs."""
    neqs, width = slopes.shape
    stack = _recursion(slopes, state, max(count - 1, 0), inputs)
    return stack[np.arange(count)[::-1, None] * neqs + np.arange(width)]


def ma_matrices(slopes: Array, periods: int) -> Array:
    """Phi(0), ..., Phi(periods), shape (..., periods + 1, K, K)."""
    return responses(slopes, np.eye(slopes.shape[-2]), periods)


def responses(slopes: Array, impact: Array, periods: int) -> Array:
    """Phi(0) impact, ..., Phi(periods) impact, shape (..., periods + 1, K, shock)."""
    neqs, width = slopes.shape[-2:]
    later = run(slopes, np.eye(width, neqs) @ impact, periods)
    first = np.broadcast_to(
        impact[..., None, :, :], (*later.shape[:-3], 1, *impact.shape[-2:])
    )
    return np.concatenate([first, later], axis=-3)


def iterate(slopes: Array) -> Iterator[Array]:
    """Psi(1), Psi(2), ... without end."""
    neqs = slopes.shape[-2]
    psi = slopes
    while True:
        yield psi
        earlier = psi
        psi = earlier[..., :neqs] @ slopes
        psi[..., :-neqs] += earlier[..., neqs:]


def simulate(slopes: Array, start: Array, inputs: Array) -> Array:
    """Samples that open with the rows ``start``, from inputs (sample, row, K)."""
    count, steps, neqs = inputs.shape
    lags = len(start)
    span = max(min(_AT_ONCE // (neqs * max(count, 8)), math.isqrt(steps // 4)), 1)
    leap = _leap(slopes, span)
    samples = np.zeros((count, lags + steps + span, neqs))
    samples[:, :lags] = start
    samples[:, lags : lags + steps] = inputs
    flat = samples.reshape(count, -1)
    for first in range(0, steps * neqs, span * neqs):
        window = flat[:, first : first + len(leap)]
        window[:, lags * neqs :] = window @ leap
    return samples[:, : lags + steps]


def _leap(slopes: Array, span: int) -> Array:
    """What takes a row of the lags, oldest first, and of so many inputs, to the next values.

    Examples
    --------
    >>> _leap(np.array([[0.5]]), 2).tolist()
    [[0.5, 0.25], [1.0, 0.5], [0.0, 1.0]]
    """
    neqs, width = slopes.shape
    size = width + span * neqs
    units = np.eye(size).reshape(-1, neqs, size)
    state = units[: width // neqs][::-1].reshape(width, size)
    paths = run(slopes, state, span, units[width // neqs :])
    return np.ascontiguousarray(paths.reshape(-1, size).T)


def companion(slopes: Array) -> Array:
    """The companion matrix F."""
    width = slopes.shape[1]
    return np.vstack([slopes, np.eye(width)])[:width]


def eigenvalues(slopes: Array) -> Array:
    """Eigenvalues of the companion matrix."""
    return np.linalg.eigvals(companion(slopes))


def largest_root(slopes: Array) -> float:
    """Largest modulus among those eigenvalues."""
    return float(np.abs(eigenvalues(slopes)).max(initial=0))


def _powers_vanish(matrix: Array) -> bool:
    """Whether a power up to the 16,384th has a norm under one, as then every root has."""
    for _ in range(14):
        matrix = matrix @ matrix
        if not 0.5 < (norm := np.linalg.norm(matrix)) < 1e6:
            return bool(norm <= 0.5)
    return False


def has_root_above(slopes: Array, limit: float) -> bool:
    """Whether ``largest_root`` exceeds a limit, without the eigenvalues of a long VAR.

    By the argument principle, the lag polynomial's determinant winds once round zero, on the
    circle of radius 1 / limit, for each such root.

    Examples
    --------
    >>> slopes = 0.9 * np.eye(1, 100, 99)  # Its roots are 0.9 ** (1 / 100) = 0.99895.
    >>> has_root_above(slopes, 0.995), has_root_above(slopes, 1.005)
    (True, False)
    """
    neqs, width = slopes.shape
    if 60 < width <= 160 and _powers_vanish(companion(slopes) / limit):
        return False
    points = 2 * fft.next_fast_len(1024 + 4 * width, real=True)
    if width > 60 and width >= 12 * neqs and points * neqs**2 <= MAX_ELEMENTS // 2:
        coefs = np.concatenate([-np.eye(neqs)[None], as_coefs(slopes)])
        coefs /= limit ** np.arange(len(coefs))[:, None, None]
        values = np.fft.rfft(coefs, points, axis=0)
        phases = np.linalg.slogdet(values)[0]
        steps = np.angle(phases[1:] * phases[:-1].conj())
        if np.abs(steps).max() < 1.5:  # Else a root is too near the circle to tell.
            return bool(abs(steps.sum()) > np.pi / 2)
    return largest_root(slopes) > limit


def state_covariance(slopes: Array, sigma: Array) -> Array:
    """Gamma = E x(t) x(t)' of a stable process."""
    require_stable(slopes)
    neqs, width = slopes.shape
    scale = np.resize(np.sqrt(np.diag(sigma)), width)
    selector = np.eye(width, neqs) / scale[:, None]
    scaled = companion(slopes) / scale[:, None] * scale
    return solve_discrete_lyapunov(scaled, selector @ sigma @ selector.T) * np.outer(
        scale, scale
    )


def autocovariances(slopes: Array, sigma: Array, lags: int) -> Array:
    """E y(t) y(t - d)' of a stable process, for d = 0, ..., lags."""
    slopes = slopes if slopes.size else 0 * sigma
    state = state_covariance(slopes, sigma)[:, : len(sigma)]
    return np.concatenate([state[None, : len(sigma)], run(slopes, state, lags)])


def as_coefs(slopes: Array) -> Array:
    """Slopes in statsmodels' layout, (lag, equation, variable)."""
    neqs, width = slopes.shape
    return slopes.reshape(neqs, width // neqs, neqs).swapaxes(0, 1)


def as_slopes(coefs: Array) -> Array:
    """The inverse of ``as_coefs``."""
    return coefs.swapaxes(0, 1).reshape(coefs.shape[1], len(coefs) * coefs.shape[2])


def is_stable(slopes: Array) -> bool:
    """Whether all companion eigenvalues lie strictly inside the unit circle."""
    return largest_root(slopes) < 1 - 1e-12


def require_stable(slopes: Array) -> None:
    """Refuse a VAR that has no stationary distribution."""
    if not is_stable(slopes):
        raise ValueError(
            f"The estimate has a root of {largest_root(slopes):.4f}, so it has no mean, "
            "autocovariances or long-run effects. Use get_forecast, sample_acov or "
            "cumulative responses at a finite horizon."
        )


def total_effects(slopes: Array, sigma: Array) -> Array:
    """(I - A(1) - ... - A(p))^-1, for one VAR or a stack, stable or not."""
    neqs, width = slopes.shape[-2:]
    scale = np.sqrt(diagonal(sigma))
    units = scale[..., None] / scale[..., None, :]
    total = slopes.reshape(*slopes.shape[:-1], width // neqs, neqs).sum(axis=-2)
    return np.linalg.inv(np.eye(neqs) - total / units) * units


def long_run(slopes: Array, sigma: Array) -> Array:
    """The sum of all MA matrices."""
    require_stable(slopes)
    return total_effects(slopes, sigma)


def response_jacobian(slopes: Array, impact: Array, periods: int) -> Array:
    """Derivative of Phi(h) impact, shape (horizon, K, shocks, equation, regressor).

    A change dB in the slopes moves it by the sum over a < h of
    Phi(a) dB F^(h-1-a) M impact, where M is the first K columns of the identity.

    Examples
    --------
    An AR(1)'s response is rho^h, whose derivative is h rho^(h-1):

    >>> response_jacobian(np.array([[0.5]]), np.eye(1), 3).ravel().tolist()
    [0.0, 1.0, 1.0, 0.75]
    """
    neqs, width = slopes.shape
    ma = ma_matrices(slopes, periods)
    paths = states(slopes, np.eye(width, neqs) @ impact, periods)
    jacobian = np.zeros((periods + 1, *impact.shape, neqs, width))
    for h in range(1, periods + 1):
        products = np.tensordot(ma[:h], paths[h - 1 :: -1], axes=(0, 0))
        jacobian[h] = products.transpose(0, 3, 1, 2)
    return jacobian


def accumulate(responses: Array, summed: Array | bool) -> Array:
    """Running sums over horizons for the variables marked, and the others as they are."""
    if not np.any(summed):
        return responses
    return np.where(np.reshape(summed, (-1, 1)), responses.cumsum(axis=-3), responses)


def variance_shares(responses: Array, summed: Array | bool = False) -> Array:
    """Each shock's share of the forecast error variance, by horizon and variable."""
    squares = np.cumsum(accumulate(responses, summed) ** 2, axis=-3)
    return squares / squares.sum(axis=-1, keepdims=True)
