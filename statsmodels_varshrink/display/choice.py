"""A choice among candidates, or of one tuning value, as plain values."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..core.linalg import Array
from ..inputs.long_names import LongNames

KINDS = ("iterated (VAR)", "direct (LP)", "prior mean")
# From this penalty on, the prior counts for a hundred samples.
PRIOR_ONLY = 100


@dataclass(frozen=True, eq=False)
class Choice:
    """Candidates and their weights.

    Attributes
    ----------
    labels, direct, lags, levels
        Each candidate's name, kind, lag order and penalty (NaN if it has none).
    weights, values : ndarray
        Of shape (horizon, variable, candidate); ``values`` are the criterion's.
    horizon : int or None
        The last horizon; None if the weights hold at all.
    """

    method: str
    criterion: str
    variables: list[Hashable]
    labels: list[str]
    direct: Array
    lags: Array
    levels: Array
    weights: Array
    values: Array | None
    horizon: int | None

    def renamed(self, shown: LongNames) -> Choice:
        """The same, under the text that is shown for each variable."""
        return replace(self, variables=shown.of(self.variables))

    @property
    def kinds(self) -> Array:
        """Each candidate's place in ``KINDS``."""
        return np.where(self.levels >= PRIOR_ONLY, 2, self.direct)

    @property
    def is_grid(self) -> bool:
        """Whether the candidates differ by a penalty."""
        levels = self.levels
        return bool(
            np.isfinite(levels).any() and not np.isnan(levels).any() and levels.any()
        )


@dataclass(frozen=True, eq=False)
class Tuned:
    """A criterion's ``values`` at some ``levels``, and the value or values chosen."""

    method: str
    criterion: str
    name: str
    levels: Array
    values: Array
    chosen: Array
    minimum: float | None
