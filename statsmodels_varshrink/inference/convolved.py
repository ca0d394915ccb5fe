"""Variances of a convolution of errors, in a time that grows with the horizon's square.

With L(a) and R(b) two sequences of factors, entry (i, j) of the sum over a + b = h of
L(a) E R(b) has the variance::

    sum over a + b = c + d = h of (L(a) L(c)')[i, i] (R(b)' R(d))[j, j]

For each gap a - c that is a convolution in one dimension, which the FFT takes.
"""

from __future__ import annotations

import numpy as np
from scipy import fft

from ..core.limits import MAX_ELEMENTS, slices
from ..core.linalg import Array

# A variance under this share of the FFT's largest terms would keep too few digits.
_LEAST = 1e-6


def _growth(factors: Array) -> float:
    """The mean log growth of a sequence, as far as it has not underflowed."""
    sizes = np.abs(factors).max(axis=(1, 3))
    sizes = (sizes / sizes[: len(sizes) // 4].max(axis=0).clip(1e-300)).max(axis=1)
    last = np.flatnonzero(sizes > 1e-250).max(initial=0)
    return float(np.log(sizes[last]) / last) if last else 0.0


def _products(factors: Array, rate: float) -> Array:
    """For each series, the products of its levelled factors: (series, a, term, c, term)."""
    count, terms, series, _ = factors.shape
    half = np.exp((-rate / 2 * np.arange(count)).clip(max=700))[:, None, None]
    rows = (factors.transpose(2, 0, 1, 3) * half * half).reshape(
        series, count * terms, -1
    )
    return (rows @ rows.mT).reshape(series, count, terms, count, terms)


def _by_fft(first: Array, second: Array) -> tuple[Array, Array]:
    """The variances by (h, i, j), and the size of the terms that each (i, j) sums."""
    _, count, terms, _, _ = first.shape
    length = fft.next_fast_len(2 * count, real=True)
    total = np.zeros((length // 2 + 1, len(first), len(second)), dtype=complex)
    sizes = np.zeros(total.shape[1:])
    for part in slices(count, (len(first) + len(second)) * terms**2 * length, 500_000):
        gaps = range(part.start, part.stop)
        left, right = (
            np.zeros((len(x), len(gaps), terms, terms, length)) for x in (first, second)
        )
        for k, gap in enumerate(gaps):
            left[:, k, ..., gap:count] = first.diagonal(-gap, 1, 3) * (2 if gap else 1)
            right[:, k, ..., : count - gap] = second.diagonal(gap, 1, 3)
        left, right = (x.reshape(len(x), -1, length) for x in (left, right))
        norms = [np.sqrt(np.einsum("ika,ika->ik", x, x)) for x in (left, right)]
        sizes += norms[0] @ norms[1].T
        spectra = [np.ascontiguousarray(fft.rfft(x).T) for x in (left, right)]
        total += spectra[0].mT @ spectra[1]
    return fft.irfft(total, length, axis=0)[:count], sizes


def convolved_variances(left: Array, right: Array) -> Array:
    """Those variances by (h, i, j), from factors of shape (step, term, series, noise).

    The FFT's rounding is relative to the largest term. So geometric growth or decay is taken
    out first, and a horizon that is still too small beside the others is summed directly.

    Examples
    --------
    >>> powers = (0.5 ** np.arange(4)).reshape(4, 1, 1, 1)
    >>> np.sqrt(convolved_variances(powers, powers)).ravel().round(6).tolist()
    [1.0, 1.0, 0.75, 0.5]
    """
    count, terms = left.shape[:2]
    size = (count * terms) ** 2
    rate = max(_growth(left), _growth(right))
    half = np.exp(rate * np.arange(count))[:, None, None]
    variances = np.empty((count, left.shape[2], right.shape[2]))
    for rows in slices(left.shape[2], size, MAX_ELEMENTS):
        first = _products(left[:, :, rows], rate)
        for columns in slices(right.shape[2], size, MAX_ELEMENTS):
            second = _products(right[:, :, columns], rate)
            found, sizes = _by_fft(first, second)
            is_lost = (found < _LEAST * sizes) & (half**2 > 0)
            for h in np.flatnonzero(is_lost.any(axis=(1, 2))):
                pair = first[:, : h + 1, :, : h + 1], second[:, h::-1, :, h::-1]
                found[h] = np.tensordot(*pair, ((1, 2, 3, 4), (1, 2, 3, 4)))
            variances[:, rows, columns] = found.clip(0) * half * half
    return variances
