"""Labelled responses with the way to their bands: what tables and plots are made of."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...display.explained import ExplainedFrame
from ...display.response_plots import Panels
from ...inference.bands import Bands
from ...inference.response_errors import BandMethod, DrawOptions
from ...inputs import arguments
from ...inputs.aliases import Alphas, Labels


class PathErrors(Protocol):
    """The way from responses to their bands."""

    @property
    def description(self) -> str:
        """What a title calls the shocks."""

    @property
    def default_method(self) -> BandMethod:
        """The kind of band to give when none is named."""

    @property
    def shown_method(self) -> BandMethod:
        """The kind that plots and tables then show."""

    @property
    def formula(self) -> str:
        """What a table calls the source of errors that are not drawn."""

    def band_name(self, method: BandMethod) -> str:
        """What a legend calls a band."""

    def bands(
        self, point: Array, summed: Array, method: BandMethod, options: DrawOptions
    ) -> Bands:
        """Bands around ``point``: the responses, summed for the variables marked."""


@dataclass(frozen=True, eq=False)
class Paths:
    """``values`` are indexed ``[horizon, response, impulse]``.

    ``summed`` marks the variables whose responses are running sums.
    """

    values: Array
    impulses: list[Hashable]
    responses: list[Hashable]
    summed: Array
    errors: PathErrors

    @property
    def kind(self) -> str:
        """Whether the values are all running sums."""
        return "Cumulative responses" if self.summed.all() else "Responses"

    @property
    def title(self) -> str:
        """What the values are."""
        return f"{self.kind} to {self.errors.description}"

    def bands(self, method: BandMethod | None, options: DrawOptions) -> Bands:
        """Bands at any level."""
        method = self.errors.default_method if method is None else method
        return self.errors.bands(self.values, self.summed, method, options)

    def limits(
        self,
        alpha: Alphas,
        method: BandMethod | None,
        simultaneous: bool,
        options: DrawOptions,
    ) -> dict[str, tuple[Array, Array]]:
        """A band for each level, widest first, under its name in a legend."""
        levels = sorted(map(arguments.probability, arguments.listed(alpha, "alpha")))
        joint = "joint " * arguments.flag(simultaneous, "simultaneous")
        method = method or self.errors.shown_method
        bands = self.bands(method, options)
        name = self.errors.band_name(method)
        return {
            f"{100 * (1 - level):g}% {joint}{name}": bands.limits(level, simultaneous)
            for level in levels
        }

    def _shown(self, variable: int) -> Hashable:
        name = self.responses[variable]
        marked = self.summed[variable] and not self.summed.all()
        return f"{name} (cumulative)" if marked else name

    def panels(self, impulse: Labels, response: Labels) -> Panels:
        """Look up the user's names; None stands for all."""
        shocks = arguments.positions(impulse, self.impulses, "impulse")
        variables = arguments.positions(response, self.responses, "response")
        return Panels(
            [(j, self.impulses[j]) for j in shocks],
            [(i, self._shown(i)) for i in variables],
        )

    def frame(
        self, level: Level, method: BandMethod | None, options: DrawOptions
    ) -> pd.DataFrame:
        """A row per horizon, impulse and response, which says what its bands are."""
        frame = self.rows(self.bands(method, options), level)
        return described(
            frame, method, self.errors.default_method, self.errors.shown_method
        )

    def rows(self, bands: Bands, level: Level, first: int = 0) -> pd.DataFrame:
        """A row per horizon, impulse and response; horizons count from ``first``."""
        horizon, impulse, response = np.indices(self.values.mT.shape).reshape(3, -1)
        lower, upper = bands.limits(level.alpha, level.simultaneous)
        return pd.DataFrame(
            {
                "horizon": horizon + first,
                "impulse": [self.impulses[j] for j in impulse],
                "response": [self.responses[i] for i in response],
                "estimate": self.values.mT.ravel(),
                "stderr": bands.stderr.mT.ravel(),
                "lower": lower.mT.ravel(),
                "upper": upper.mT.ravel(),
            }
        )


def described(
    frame: pd.DataFrame, asked: str | None, default: str, shown: str
) -> pd.DataFrame:
    """A frame with its kind of band in ``attrs``, and in print where plots show another."""
    if asked is None and shown != default:
        frame = ExplainedFrame(frame)
        frame.attrs["meaning"] = (
            f"These are method={default!r} bands. Tables and plots of this fit show "
            f"method={shown!r}."
        )
    frame.attrs["method"] = asked or default
    return frame


@dataclass(frozen=True)
class Level:
    """A band's checked level. Check it first: the draws can take minutes."""

    alpha: float
    simultaneous: bool

    def __post_init__(self) -> None:
        arguments.probability(self.alpha)
        arguments.flag(self.simultaneous, "simultaneous")


def plotted_method(
    stderr_type: str, method: BandMethod | None, options: DrawOptions
) -> tuple[BandMethod | None, DrawOptions]:
    """A plot's bands, where statsmodels' ``stderr_type="mc"`` is a Gaussian bootstrap."""
    if (
        arguments.option(stderr_type, "stderr_type", ("asym", "mc")) == "mc"
        and not method
    ):
        return "bootstrap", {"scheme": "gaussian", **options}
    return method, options
