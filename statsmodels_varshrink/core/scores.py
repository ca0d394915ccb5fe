"""Sums of scores: Newey-West, under homoskedasticity, and in a short sample."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import convolve1d

from .linalg import Array


def bartlett(scores: Array, bandwidth: int) -> Array:
    """Rows whose outer products sum to the Newey-West sum of the scores'.

    They are the moving sums of ``bandwidth + 1`` scores, over the root of that number.
    Two scores j apart share bandwidth + 1 - j sums, which gives Bartlett's weight.

    Examples
    --------
    With one lag, the scores 1 and 2 give 1 + 4 + 2 (1 / 2) 2:

    >>> round((bartlett(np.array([1.0, 2.0]), 1) ** 2).sum().item(), 6)
    7.0
    """
    if not bandwidth:
        return scores
    sums = np.zeros((len(scores) + bandwidth, *scores.shape[1:]))
    sums[: len(scores)] = scores
    np.cumsum(sums, axis=0, out=sums)
    sums[bandwidth + 1 :] = sums[bandwidth + 1 :] - sums[: -bandwidth - 1]
    return sums / np.sqrt(bandwidth + 1)


def shifted_scores(residuals: Array, loadings: Array, df_resid: float) -> Array:
    """Scores of ``residuals.T @ loadings``, for errors that are independent of the shock.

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
    return np.fft.irfft(products, len(residuals), axis=0) / np.sqrt(df_resid)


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
