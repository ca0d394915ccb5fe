"""Finding one table's dates among another's."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from ...core.linalg import Array
from .labels import show, ticks, wall_clock


def locate(
    wanted: pd.Index, among: pd.Index, unit: str, step: float, name: str
) -> Array:
    """Position in ``among`` of each wanted label, or -1.

    Quarters match however they are stamped: first day, last day or period. Equal
    instants match in any zones. Failing that equal local times do, and anything else
    that hangs on the zone is refused.
    """
    zones = [getattr(index, "tz", None) for index in (wanted, among)]

    def attempt(ours: pd.Index, theirs: pd.Index) -> Array:
        with suppress(ValueError):  # Summer time can put two rows in one period.
            return _by_period(ours, theirs, unit, step, name)
        return np.full(len(wanted), -1)

    if str(zones[0]) == str(zones[1]) or among.has_duplicates:
        return _by_period(wanted, among, unit, step, name)
    if None not in zones and unit == "microsecond":
        return _by_period(wanted, among.tz_convert(zones[0]), unit, step, name)
    safe = []
    local = attempt(wall_clock(wanted), wall_clock(among))
    if None not in zones:
        found = attempt(wanted, among.tz_convert(zones[0]))
        hits = found >= 0
        same = (among[found[hits]] == wanted[hits]).all()
        if hits.any() and (same or np.array_equal(local, found)):
            safe.append(found)
    hits = local >= 0
    times = wall_clock(among).time
    if (
        unit != "microsecond"
        and hits.any()
        and np.array_equal(wall_clock(wanted).time[hits], times[local[hits]])
        and (hits.all() or len(set(times)) == 1)
    ):
        safe.append(local)
    if safe:
        return max(safe, key=lambda rows: np.count_nonzero(rows >= 0))
    first, second = (zone or "no time zone" for zone in zones)
    raise ValueError(
        f"The dates of {name} cannot be matched safely: one index is in {first} and the "
        f"other in {second}. Put both in the zone whose calendar "
        "they follow, with tz_convert or tz_localize."
    )


def _by_period(
    wanted: pd.Index, among: pd.Index, unit: str, step: float, name: str
) -> Array:
    keys = ticks(wanted, unit)
    others = ticks(among, unit)
    if unit == "month" and not np.isin(keys, others).any():
        keys = keys // int(step)
        others = others // int(step)
    lookup = pd.Index(np.round(others, 6))
    if lookup.has_duplicates:
        label = show(among[lookup.duplicated().argmax()])
        raise ValueError(f"The index of {name} repeats {label}. Drop one row.")
    return lookup.get_indexer(np.round(keys, 6))
