"""The argument ``labels``: what plots and tables call the series."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from . import arguments


@dataclass(frozen=True)
class LongNames:
    """Pairs of a name and its text. A name without one is shown as it is."""

    pairs: tuple[tuple[Hashable, str], ...] = ()

    def __call__(self, name: Hashable) -> Hashable:
        """What is shown for a name."""
        return dict(self.pairs).get(name, name)

    def of(self, names: Iterable[Hashable]) -> list[Hashable]:
        """What is shown for each of these."""
        return list(map(self, names))


def read_long_names(
    labels: object, names: list[Hashable]
) -> tuple[tuple[Hashable, str], ...]:
    """Check a user's labels against the names of the series and of exog."""
    if isinstance(labels, pd.Series):
        labels = labels.to_dict()
    if not isinstance(labels, Mapping):
        raise ValueError(
            f"labels must map names to text, as in {{{names[0]!r}: 'Output, percent'}}, "
            f"not be a {type(labels).__name__}."
        )
    for name, text in labels.items():
        if arguments.plain(name) not in names:
            raise ValueError(f"labels: unknown name {name!r}. Valid names: {names}.")
        if not isinstance(text, str) or not text.strip():
            raise ValueError(f"labels: {name!r} needs some text, not {text!r}.")
    found = LongNames(tuple((arguments.plain(k), str(v)) for k, v in labels.items()))
    shown = found.of(dict.fromkeys(names))
    for _, text in found.pairs:
        if shown.count(text) > 1:
            raise ValueError(
                f"labels: two series would be shown as {text!r}. Give each its own text."
            )
    return found.pairs
