"""Series and frames that print what they mean."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Mapping

import pandas as pd

from .tables import WIDTH


class Explained(pd.Series):
    """A Series that prints what it means. What is computed from it is a plain one."""

    @property
    def _constructor(self) -> type[pd.Series]:
        return pd.Series

    def __repr__(self) -> str:
        return _with_meaning(super().__repr__(), self.attrs)


class ExplainedFrame(pd.DataFrame):
    """Likewise, a frame."""

    @property
    def _constructor(self) -> type[pd.DataFrame]:
        return pd.DataFrame

    def __repr__(self) -> str:
        return _with_meaning(super().__repr__(), self.attrs)


def _with_meaning(text: str, attrs: Mapping[Hashable, str]) -> str:
    return f"{text}\n{textwrap.fill(attrs.get('meaning', ''), WIDTH)}"
