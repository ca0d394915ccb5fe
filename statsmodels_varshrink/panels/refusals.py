"""Refusing by name what a single model can do and a panel cannot."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NoReturn


class NotForPanels(NotImplementedError, AttributeError):
    """A single model's member, asked of a panel. ``hasattr`` takes it for a missing one."""


def refuse_member(owner: object, name: str, single: type, cure: str) -> NoReturn:
    """Raise for a missing attribute, with a cure if the ``single`` class has it."""
    if not name.startswith("_") and hasattr(single, name):
        raise NotForPanels(f"A panel has no {name}. {cure}")
    raise AttributeError(f"{type(owner).__name__!r} object has no attribute {name!r}")


def refuse_options(method: str, others: Mapping[str, object], cure: str) -> None:
    """Refuse keywords that a panel's method does not have."""
    if others:
        raise ValueError(
            f"A panel's {method} does not take {', '.join(others)}. {cure}"
        )
