"""Shocks that are a few events, where robust errors fail, and errors that hold for them.

A robust error weighs each row by its own squared residual. A row that holds most of the
shock's variation is fitted almost exactly, so that residual is near zero.
"""

from __future__ import annotations

import numpy as np
from scipy.ndimage import convolve1d

from ..core.linalg import Array
from ..exceptions import FewEventsWarning, warn

# With fewer equal events than this, a robust 95% band covers under about 92%.
_ENOUGH = 12
# Many ordinary shocks have heavy tails, so one that is never zero must be more extreme.
_EXTREME = 3


def few_events(shock: Array, given: Array) -> int | None:
    """How many events hold most of a shock's variation, if they are few.

    ``shock`` is centred, and ``given`` is the series that it was made from.
    """
    given = given[np.isfinite(given)]
    events = int(np.count_nonzero(given != np.median(given)))
    shares = np.sort(shock**2)[::-1] / np.sum(shock**2)
    limit = _ENOUGH if events < len(given) / 4 else _EXTREME
    if 1 / np.sum(shares**2) >= min(limit, len(shock) / 10):
        return None
    return (
        events if events <= _ENOUGH else int(np.searchsorted(shares.cumsum(), 0.8)) + 1
    )


def warn_of_events(count: int, what: str, cure: str) -> None:
    """Say that robust errors rest on so few rows."""
    warn(
        f"Most of the variation in {what} lies in {count} event{'s' * (count > 1)}. Robust "
        f"standard errors are then far too small, and a robust F far too large. {cure}",
        FewEventsWarning,
    )


def shifted_scores(residuals: Array, loadings: Array, spare: float) -> Array:
    """Scores of ``residuals.T @ loadings``, for errors whose law does not follow the shock.

    Each is that sum with the residuals moved round by some rows, so every date's residual
    stands in for the events' own. Unlike classical errors they allow for autocorrelation.

    Examples
    --------
    With one event they give the residuals' variance:

    >>> scores = shifted_scores(np.array([[0.0], [3], [-3]]), np.eye(3, 1), 2)
    >>> round(np.sum(scores**2).item(), 6)
    9.0
    """
    first, second = (np.fft.rfft(x, axis=0) for x in (residuals, loadings))
    products = first[:, :, None] * second[:, None].conj()
    return np.fft.irfft(products, len(residuals), axis=0) / np.sqrt(spare)


def small_sample(loadings: Array, basis: Array, bandwidth: int) -> tuple[float, float]:
    """The relative mean of a Newey-West variance, and its degrees of freedom, for white errors.

    The estimate is ``loadings`` c times the errors u, and its variance is estimated by u'MBMu,
    where M takes out the orthonormal ``basis`` and B is cc' times Bartlett's weights. A scaled
    chi-square is matched to that (Bell and McCaffrey, 2002).

    Examples
    --------
    White's variance of a mean of ten has 0.9 of its due, on nine degrees of freedom:

    >>> np.round(small_sample(np.ones(10), np.full((10, 1), 10**-0.5), 0), 6).tolist()
    [0.9, 9.0]
    """
    weights = 1 - np.abs(np.arange(-bandwidth, bandwidth + 1)) / (bandwidth + 1)
    c = loadings / np.linalg.norm(loadings)
    moved = c[:, None] * convolve1d(
        c[:, None] * basis, weights, axis=0, mode="constant"
    )
    inner = basis.T @ moved
    mean = 1 - np.trace(inner)
    whole = c**2 @ convolve1d(c**2, weights**2, mode="constant")
    return float(mean), float(
        mean**2 / (whole - 2 * np.sum(moved**2) + np.sum(inner**2))
    )
