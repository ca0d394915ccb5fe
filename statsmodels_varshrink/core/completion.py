"""Keeps members that are meant for the package itself out of tab completion and the manual."""

from __future__ import annotations

PLUMBING = frozenset(
    {"bind", "errors", "from_dataset", "outlook", "paths", "sampling", "warn_of_doubts"}
)


class HidesPlumbing:
    """A public class whose internal members work, but are not listed."""

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if name not in PLUMBING]
