"""Limits on size, checked before anything is allocated."""

import math

MAX_ELEMENTS = 25_000_000
MAX_DRAWN = 125_000_000
MAX_HORIZON = 1_000
MAX_ITEMS = 100_000
MAX_JOINT_HORIZON = 200
MAX_SERIES = 500
MAX_RANGES = 500
MAX_FILE_BYTES = 1_000_000_000
MAX_DOCUMENT_BYTES = 100_000_000
_CHUNK_ELEMENTS = 2_000_000


def check_size(what: str, *shape: int, cure: str, limit: int = MAX_ELEMENTS) -> None:
    """Refuse a working array of this shape if it is past the limit."""
    size = math.prod(int(length) for length in shape)
    if size > limit:
        raise ValueError(
            f"{what} would take {size:,} numbers ({size * 8e-6:,.0f} MB); the limit "
            f"is {limit:,} ({limit * 8e-6:,.0f} MB) per array. {cure}"
        )


def check_drawn(what: str, count: int, size: int, name: str = "repl") -> None:
    """Refuse a band's draws. They are read in chunks, and so have a higher limit."""
    cure = f"Name fewer cells with impulse= or response=, or lower {name}."
    check_size(what, count, size, cure=cure, limit=MAX_DRAWN)


def slices(count: int, size: int, elements: int = _CHUNK_ELEMENTS) -> list[slice]:
    """Consecutive groups of so many items, each small in memory at ``size`` numbers an item.

    Examples
    --------
    >>> [(part.start, part.stop) for part in slices(5, 1_000_000)]
    [(0, 2), (2, 4), (4, 5)]
    """
    step = max(elements // max(size, 1), 1)
    return [slice(first, min(first + step, count)) for first in range(0, count, step)]
