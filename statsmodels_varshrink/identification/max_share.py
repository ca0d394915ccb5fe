"""The shock with the largest variance share (Uhlig, 2004; Francis et al., 2014)."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..core.linalg import Array
from ..core.records import stored_as
from ..inputs import arguments
from ..inputs.aliases import Label
from ..inputs.dataset import Dataset
from .scheme import Moments, Reads, Rule, Scheme


@dataclass(frozen=True, eq=False)
class MaxShare(Scheme):
    """The one shock that explains most of a variable's forecast error variance.

    Its sign makes that variable's responses up to the horizon sum to more than zero.

    Parameters
    ----------
    variable : name
        The variable.
    horizon : int
        Forecast steps, as in ``fevd(horizon)``: 1 is impact alone.
    name : optional
        The shock's name; the variable's by default.
    """

    variable: Label
    horizon: int
    name: Hashable = field(default=None, kw_only=True)

    def bind(self, data: Dataset) -> MaxShareRule:
        """Look up the name in these data."""
        variable = arguments.position(self.variable, data.names, "variable")
        steps = arguments.horizon(self.horizon, "horizon, in forecast steps,")
        name = data.names[variable] if self.name is None else self.name
        return MaxShareRule((name,), (variable,), steps)


@stored_as("max_share_rule")
@dataclass(frozen=True, eq=False)
class MaxShareRule(Rule):
    """The largest share in the own variable's variance, so many ``steps`` ahead."""

    steps: int

    method = "the largest variance share"

    def notes(self, data: Dataset) -> Iterator[str]:
        """What is assumed."""
        yield (
            f"The shock explains more of the {self.steps}-step forecast error variance of "
            f"{data.names[self.own[0]]} than any other could."
        )

    @property
    def reads(self) -> Reads:
        """The responses that make up that variance."""
        return Reads(self.steps - 1)

    def impact(self, moments: Moments) -> Array:
        """L q, for the leading eigenvector q of the responses' cross-products."""
        factor = np.linalg.cholesky(moments.sigma)
        paths = moments.ma[..., self.own[0], :] @ factor
        leading = np.linalg.eigh(paths.mT @ paths)[1][..., -1:]
        total = (paths @ leading).sum(axis=-2, keepdims=True)
        return factor @ leading * np.where(total < 0, -1, 1)
