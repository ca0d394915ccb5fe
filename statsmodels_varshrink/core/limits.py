"""Limits on size, checked before anything is allocated."""

import math

MAX_ELEMENTS = 25_000_000
MAX_HORIZON = 1_000
MAX_ITEMS = 100_000
MAX_JOINT_HORIZON = 200
MAX_SERIES = 500
MAX_RANGES = 500
MAX_FILE_BYTES = 1_000_000_000
MAX_DOCUMENT_BYTES = 100_000_000


def check_size(what: str, *shape: int, cure: str) -> None:
    """Refuse a working array of this shape if it is past the limit."""
    size = math.prod(int(length) for length in shape)
    if size > MAX_ELEMENTS:
        raise ValueError(
            f"{what} would take {size:,} numbers ({size * 8e-6:,.0f} MB); the limit "
            f"is {MAX_ELEMENTS:,} ({MAX_ELEMENTS * 8e-6:.0f} MB) per array. {cure}"
        )
