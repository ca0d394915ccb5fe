"""Shocks that are a few events, where robust errors fail.

A robust error weighs each row by its own squared residual. A row that holds most of the
shock's variation is fitted almost exactly, so that residual is near zero.
"""

from __future__ import annotations

import numpy as np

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
