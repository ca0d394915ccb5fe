"""Smooth projections (Barnichon and Brownlees, 2019), and their blocked validation.

An outcome's responses b minimise::

    sum_h |y(h) - x(h) b(h)|^2 / s(h)^2  +  penalty * a * |second differences of b|^2

Here x is the shock as its instruments predict it, s(h)^2 is the plain projection's error
variance, and a is the mean weight that the first sum puts on b(h)^2, which frees the
penalty of units. The limit of a large penalty is a straight line.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.linalg.lapack import dpbsv

from ..core.linalg import Array
from ..core.progress import counted
from ..estimators.one_shock import Projection

PENALTIES = np.append(0, np.logspace(-2, 5, 29))
FOLDS = 5


class _Path:
    """One outcome's normal equations by block of dates, in each state's own scale.

    Horizons up to the last exact one, such as a unit impact, are left as they are.
    """

    def __init__(self, grams: Array, products: Array, variances: Array):
        self.first = int(np.flatnonzero(variances == 0).max(initial=-1)) + 1
        variances = variances[self.first :, None]
        grams = grams[:, self.first :] / variances[..., None]
        products = products[:, self.first :] / variances
        _, count, states = products.shape
        self.is_short = count < 3
        if self.is_short:
            return
        self.scale = np.sqrt(grams.sum(axis=0).mean(axis=0).diagonal())
        self.grams = grams / np.outer(self.scale, self.scale)
        self.products = products / self.scale
        # The bands of D'D, for second differences D within each state.
        self._roughness = np.zeros((2 * states + 1, count, states))
        for lag, kernel in enumerate([(1, 4, 1), (-2, -2), (1,)]):
            band = np.convolve(np.ones(count - 2), kernel)
            self._roughness[lag * states, : len(band)] = band[:, None]

    def _solutions(self, gram: Array, products: Array, penalties: Array) -> Array:
        """The solution at each penalty, or NaN: a straight line, and a path of fixed ends.

        The penalty touches only the second, so a huge one costs the line no digits.
        """
        count, states = products.shape
        time = np.linspace(0, 1, count)[:, None, None]
        lines = np.concatenate([time * np.eye(states), (1 - time) * np.eye(states)], 2)
        targets = np.concatenate([gram @ lines, products[..., None]], axis=2)
        inner = targets[1:-1].reshape(-1, 2 * states + 1)
        bands = np.zeros((2 * states + 1, count - 2, states))
        for lag in range(states):
            bands[lag, :, : states - lag] = np.diagonal(gram[1:-1], -lag, 1, 2)
        solved = np.full((len(penalties), *inner.shape), np.nan)
        for found, penalty in zip(solved, penalties.clip(max=1e200)):
            system = bands + penalty * self._roughness[:, 1:-1]
            _, values, failure = dpbsv(system.reshape(len(system), -1), inner, lower=1)
            if not failure:
                found[...] = values
        rest = np.tensordot(lines, targets, ((0, 1), (0, 1))) - inner[:, :-1].T @ solved
        ends = np.linalg.solve(rest[..., :-1], rest[..., -1:])
        paths = (lines @ ends[:, None])[..., 0]
        bends = solved[..., -1:] - solved[..., :-1] @ ends
        paths[:, 1:-1] += bends.reshape(len(penalties), -1, states)
        return paths

    def smooth(self, plain: Array, penalty: float) -> Array:
        """The smooth form of plain estimates, by horizon and state."""
        gram = self.grams.sum(axis=0)
        products = (gram @ (plain * self.scale)[..., None])[..., 0]
        return self._solutions(gram, products, np.array([penalty]))[0] / self.scale

    def losses(self) -> Array:
        """Squared errors on each block, from the fit on the others; up to a constant."""
        total = np.zeros(len(PENALTIES))
        for gram, products in zip(self.grams, self.products):
            try:
                paths = self._solutions(
                    self.grams.sum(axis=0) - gram,
                    self.products.sum(axis=0) - products,
                    PENALTIES * (1 - 1 / FOLDS),
                )
            except np.linalg.LinAlgError:  # All of a state's rows lie in this block.
                return total + np.inf
            fitted = np.einsum("hij,phj->phi", gram, paths)
            total += np.sum(paths * (fitted - 2 * products), axis=(1, 2))
        return np.nan_to_num(total, nan=np.inf)


def _paths(fits: list[Projection]) -> Iterator[_Path]:
    edges = np.quantile(fits[0].dates, np.arange(1, FOLDS) / FOLDS)
    blocks = [
        np.searchsorted(edges, fit.dates) == np.arange(FOLDS)[:, None, None]
        for fit in fits
    ]
    weighted = [block * fit.fitted.T for block, fit in zip(blocks, fits)]
    grams = np.stack([x @ fit.fitted for x, fit in zip(weighted, fits)], axis=1)
    products = np.stack([x @ fit.y for x, fit in zip(weighted, fits)], axis=1)
    variances = np.array([np.mean(fit.residuals**2, axis=0) for fit in fits])
    for outcome in range(variances.shape[1]):
        yield _Path(grams, products[..., outcome], variances[:, outcome])


def choose_penalties(fits: list[Projection]) -> Array:
    """For each outcome, the penalty that predicts left-out blocks of dates best."""
    best = (
        0.0 if path.is_short else PENALTIES[path.losses().argmin()]
        for path in _paths(fits)
    )
    return np.array(counted(best, len(fits[0].estimate), "Smoothing"))


def smoothed(fits: list[Projection], estimates: Array, penalties: Array) -> Array:
    """The smooth form of estimates with shape (horizon, outcome, state)."""
    result = estimates.copy()
    for outcome, (path, penalty) in enumerate(zip(_paths(fits), penalties.tolist())):
        if penalty and not path.is_short:
            plain = estimates[path.first :, outcome]
            result[path.first :, outcome] = path.smooth(plain, penalty)
    return result
