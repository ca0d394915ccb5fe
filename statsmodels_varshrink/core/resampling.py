"""Ways to draw errors from residuals."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .linalg import Array

Resampling = Literal["residual", "wild", "block", "gaussian"]
_GOLDEN = (1 + np.sqrt(5)) / 2


class RandomSource(Protocol):
    """The part of NumPy's ``Generator`` that posterior draws use."""

    def standard_normal(self, size: tuple[int, ...], /) -> Array:
        """Standard normals."""

    def chisquare(self, df: Array, size: tuple[int, ...], /) -> Array:
        """Chi-squared draws."""


@dataclass(frozen=True, eq=False)
class Resampler:
    """Draws ``count`` samples of errors, each of shape (row, K). ``"signs"`` flips rows."""

    scheme: Resampling | Literal["signs"]
    block_length: int
    rng: np.random.Generator
    count: int

    def __call__(self, residuals: Array, beside: Array | None = None) -> Array:
        """The errors. Columns ``beside`` them follow, from the same rows, where rows are drawn."""
        rows = len(residuals)
        if self.scheme == "gaussian":
            root = np.linalg.cholesky(residuals.T @ residuals / rows)
            return self.rng.standard_normal((self.count, *residuals.shape)) @ root.T
        if self.scheme == "signs":
            return residuals * self.rng.choice([-1.0, 1.0], (self.count, rows, 1))
        if self.scheme == "wild":
            # Mammen's multipliers. With signs alone sigma, and so impact, would not vary.
            low = self.rng.random((self.count, rows, 1)) < _GOLDEN / np.sqrt(5)
            return residuals * np.where(low, 1 - _GOLDEN, _GOLDEN)
        blocks = sliding_window_view(residuals, self.block_length, axis=0).mT
        size = self.count, math.ceil(rows / self.block_length)
        picks = self.rng.integers(len(blocks), size=size)
        blocks = blocks - blocks.mean(axis=0)
        if beside is not None:
            more = sliding_window_view(beside, self.block_length, axis=0).mT
            blocks = np.concatenate([blocks, more], axis=-1)
        drawn = blocks.take(picks, axis=0)
        return drawn.reshape(self.count, -1, blocks.shape[-1])[:, :rows]

    def within(self, residuals: Array, groups: Iterable[Array]) -> Array:
        """Errors that are drawn within each group of rows, which a mask marks."""
        if self.scheme == "wild":
            return self(residuals)
        errors = np.empty((self.count, *residuals.shape))
        for rows in filter(np.any, groups):
            errors[:, rows] = self(residuals[rows])
        return errors
