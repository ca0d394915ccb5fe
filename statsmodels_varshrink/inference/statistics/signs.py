"""Responses under sign restrictions: medians and quantiles of the draws kept."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...core.limits import check_size
from ...core.linalg import Array
from ...identification.shocks import resized
from ...identification.signs import SignRule
from ...inputs.aliases import BandMethod, Seed
from ..structural.sign_draws import SignDraws
from .responses import Responses

NO_POINT = (
    "Sign restrictions identify a set, not a point, so there is no delta method or "
    "bootstrap. Use method='posterior', the default: a credible band from the draws kept."
)


@dataclass(frozen=True, eq=False)
class SignResponses(Responses):
    """The responses of each draw that met the restrictions."""

    rule: SignRule
    draws: SignDraws = field(kw_only=True)

    methods = ("posterior",)

    def refusal(self, method: BandMethod) -> str:
        """Why no other method applies."""
        return NO_POINT

    def band_name(self, method: BandMethod) -> str:
        """What a legend calls a band."""
        return "credible band (uniform prior on rotations)"

    def of_cells(self, variables: list[int], shocks: list[int]) -> None:
        """None: the medians have already taken the draws of all cells."""

    def has_heavy_tails(self, draws: Array) -> bool:
        """A sized draw is divided by an impact that may be near zero."""
        return self.size is not None

    @cached_property
    def _responses(self) -> Array:
        forms = self.draws.forms
        impact = resized(self.draws.impact, self.rule.own, self.size)
        columns = np.shape(impact if self.remainder is None else forms.roots)
        cure = "Use fewer draws or horizons."
        check_size("The drawn responses", self.periods + 1, *columns, cure=cure)
        responses = forms.responses(self.estimate, impact, self.periods)
        for shock, variable, horizon, sign in self.rule.cells:
            if not sign and horizon <= self.periods:
                responses[:, horizon, variable, shock] = 0
        if self.remainder is None:
            return responses
        return self.completed(
            responses, forms.responses(self.estimate, forms.roots, self.periods)
        )

    @cached_property
    def value(self) -> Array:
        """The pointwise median."""
        return np.median(self._responses, axis=0)

    def posterior(self, repl: int, rng: Seed) -> Array:
        """The draws kept."""
        return self._responses
