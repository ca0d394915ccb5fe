"""Labelled responses with the way to their bands: what tables and plots are made of."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...display.explained import ExplainedFrame
from ...display.response_plots import Limits, Panels
from ...inference.methods.choose import bands
from ...inference.methods.delta import Bands
from ...inference.resampling import Bootstrap, DrawOptions
from ...inference.statistics.base import Statistic
from ...inputs import arguments
from ...inputs.aliases import Alphas, BandMethod, Cumulative, Labels
from ...inputs.dates.calendar import Calendar
from ...inputs.long_names import LongNames


@dataclass(frozen=True, eq=False)
class Paths:
    """A statistic, indexed ``[horizon, response, impulse]``, with its labels.

    ``summed`` marks the variables whose responses are running sums. ``label`` names the
    estimator, and ``heading`` replaces the usual title. ``calendar`` has a single model's rows.
    ``shown`` gives what plots and tables call a name.
    """

    statistic: Statistic
    impulses: list[Hashable]
    responses: list[Hashable]
    summed: Array
    label: str = ""
    heading: str = ""
    calendar: Calendar | None = None
    shown: LongNames = LongNames()

    @property
    def values(self) -> Array:
        """The estimates."""
        return self.statistic.value

    @property
    def kind(self) -> str:
        """Whether the values are all running sums."""
        return "Cumulative responses" if self.summed.all() else "Responses"

    @property
    def title(self) -> str:
        """What the values are."""
        return self.heading or f"{self.kind} to {self.statistic.description}"

    def only(self, panels: Panels) -> Paths:
        """The same, of which only the bands of these panels are wanted."""
        wanted = (
            [place for place, _ in side] for side in (panels.responses, panels.impulses)
        )
        return self.within(*wanted)

    def cells(self, impulse: Labels, response: Labels) -> tuple[list[int], list[int]]:
        """The places of the variables and shocks named. A name stands for all its states."""
        shocks = self.columns(impulse)
        return arguments.positions(response, self.responses, "response"), shocks

    def within(self, variables: list[int], shocks: list[int]) -> Paths:
        """The same, of which only the bands of these cells are wanted."""
        return replace(self, statistic=self.statistic.only(variables, shocks))

    def rows_of(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows that are wanted, of a frame that has one per horizon, impulse and response."""
        variables = self.statistic.variables or slice(None)
        rows = np.arange(len(frame)).reshape(self.values.mT.shape)
        rows = rows[:, self.statistic.shocks or slice(None)][..., variables]
        wanted = type(frame)(frame.iloc[rows.ravel()].reset_index(drop=True))
        wanted.attrs = frame.attrs
        return wanted

    def bands(self, method: BandMethod | None, options: DrawOptions) -> Bands:
        """Bands at any level."""
        return bands(self.statistic, method, options)

    def columns(self, impulse: Labels) -> list[int]:
        """Where these shocks stand, each with all its states; None stands for all."""
        names = list(dict.fromkeys(self.impulses))
        wanted = arguments.positions(impulse, names, "impulse")
        every = list(enumerate(self.impulses))
        return [j for k in wanted for j, name in every if name == names[k]]

    def drawing_method(self, method: BandMethod | None) -> BandMethod:
        """The method named, or else the default, if it has joint draws."""
        if method == "weak_iv":
            raise ValueError(
                "method='weak_iv' inverts a test, and has no joint draws. Leave method out: "
                "those bands assume a strong instrument."
            )
        if (
            method := method or self.statistic.methods[0]
        ) not in self.statistic.methods:
            raise ValueError(self.statistic.refusal(method))
        return method

    def draws(
        self,
        variables: list[int],
        shocks: list[int],
        method: BandMethod | None,
        options: DrawOptions,
    ) -> Array:
        """Joint draws of these cells: ``repl`` of them, or those that the method holds."""
        repl = arguments.integer(options.get("repl", Bootstrap.repl), "repl")
        statistic = self.statistic.only(variables, shocks)
        found = bands(statistic, self.drawing_method(method), options)
        return found.sample(repl, arguments.generator(options.get("rng")))

    def limits(
        self,
        alpha: Alphas | None,
        method: BandMethod | None,
        simultaneous: bool,
        options: DrawOptions,
    ) -> Limits:
        """A band for each level, widest first, under its name in a legend."""
        if alpha is None:
            return {}
        levels = sorted(map(arguments.probability, arguments.listed(alpha, "alpha")))
        joint = "joint " * arguments.flag(simultaneous, "simultaneous")
        method = method or self.statistic.shown_method
        found = self.bands(method, options)
        name = self.statistic.band_name(method)
        return {
            f"{100 * (1 - level):g}% {joint}{name}": found.limits(level, simultaneous)
            for level in levels
        }

    def require_as_made(
        self, orth: bool | None, cumulative: Cumulative, maker: str
    ) -> Paths:
        """Itself, unless the arguments ask for other shocks or sums than it was made with."""
        if orth is not None and not arguments.flag(orth, "orth"):
            raise ValueError(f"{maker} traces identified shocks: leave orth out.")
        wanted = arguments.cumulated(cumulative, self.responses)
        if wanted.any() and not np.array_equal(wanted, self.summed):
            raise ValueError(
                f"The sums are fixed by {maker}. Give it the same cumulative=."
            )
        return self

    def _shown(self, variable: int) -> Hashable:
        name = self.shown(self.responses[variable])
        marked = self.summed[variable] and not self.summed.all()
        return f"{name} (cumulative)" if marked else name

    def panels(self, impulse: Labels, response: Labels) -> Panels:
        """Look up the user's names; None stands for all."""
        shocks = arguments.positions(
            impulse, list(dict.fromkeys(self.impulses)), "impulse"
        )
        variables = arguments.positions(response, self.responses, "response")
        return Panels(
            [(j, self.shown(self.impulses[j])) for j in shocks],
            [(i, self._shown(i)) for i in variables],
        )

    def frame(
        self, level: Level, method: BandMethod | None, options: DrawOptions
    ) -> pd.DataFrame:
        """A row per horizon, impulse and response.

        It has its kind of band in ``attrs``, and in print where plots show another.
        """
        horizon, impulse, response = np.indices(self.values.mT.shape).reshape(3, -1)
        found = self.bands(method, options)
        lower, upper = found.limits(level.alpha, level.simultaneous)
        frame = pd.DataFrame(
            {
                "horizon": horizon,
                "impulse": [self.impulses[j] for j in impulse],
                "response": [self.responses[i] for i in response],
                "estimate": self.values.mT.ravel(),
                "stderr": found.stderr.mT.ravel(),
                "lower": lower.mT.ravel(),
                "upper": upper.mT.ravel(),
            }
        )
        default = self.statistic.methods[0]
        if method is None and (shown := self.statistic.shown_method) != default:
            frame = ExplainedFrame(frame)
            frame.attrs["meaning"] = (
                f"These are method={default!r} bands. Tables and plots of this fit show "
                f"method={shown!r}."
            )
        frame.attrs["method"] = method or default
        return frame


@dataclass(frozen=True)
class Level:
    """A band's checked level. Check it first: the draws can take minutes."""

    alpha: float
    simultaneous: bool

    def __post_init__(self) -> None:
        arguments.probability(self.alpha)
        arguments.flag(self.simultaneous, "simultaneous")


def repeatable(method: BandMethod, options: DrawOptions) -> DrawOptions:
    """The options, with a fixed seed for the delta method, whose bands should not vary."""
    is_free = method == "delta" and options.get("rng") is None
    return {**options, "rng": 0} if is_free else options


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
