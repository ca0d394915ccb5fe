"""Instruments: external (Stock and Watson, 2018) and internal."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.design import Design
from ..core.linalg import Array, diagonal
from ..core.records import stored_as
from ..estimators.mixture import Fit
from ..inputs import arguments
from ..inputs.aliases import Data, Label
from ..inputs.dataset import Dataset
from .scheme import Moments, PointRule, Scheme

_FEWEST_ROWS = 10


@dataclass(frozen=True, eq=False)
class Instrument(Scheme):
    """The one shock that an instrument is correlated with.

    Parameters
    ----------
    z : Series or name
        A Series is an external instrument. It is aligned by date, and may be missing
        on part of the sample. The name of a column is an internal one, which is
        ordered first (Plagborg-Møller and Wolf, 2021).
    variable : name
        The variable that the shock raises on impact, and that measures its size.
    name : optional
        The shock's name; the variable's by default.
    """

    z: Data | Label
    variable: Label
    name: Hashable = field(default=None, kw_only=True)

    def bind(self, data: Dataset) -> InstrumentRule:
        """Look up the names and dates in these data."""
        variable = arguments.position(self.variable, data.names, "variable")
        names = (data.names[variable] if self.name is None else self.name,)
        if not isinstance(self.z, Hashable):
            values = data.timeline.one(self.z, "The instrument")
            return InstrumentRule(names, (variable,), values)
        column = arguments.position(self.z, data.names, "z, if not a Series")
        return InstrumentRule(names, (variable,), None, column)


@stored_as("instrument_rule")
@dataclass(frozen=True, eq=False)
class InstrumentRule(PointRule):
    """An instrument: its ``values`` by row if external, its ``column`` if internal."""

    values: Array | None
    column: int | None = None

    @property
    def method(self) -> str:
        """What a title says the shock is identified by."""
        return f"an {'internal' if self.values is None else 'external'} instrument"

    def assumption(self, variables: list[Hashable]) -> str:
        """What is assumed, for the summary."""
        if self.column is None:
            return (
                "The instrument is correlated with this shock and with no other, and the "
                "shock can be recovered from the residuals."
            )
        return (
            f"The news in {variables[self.column]} is this shock, plus noise that is "
            "unrelated to other shocks. Noise shrinks the responses to one standard "
            "deviation and the variance shares, but not the responses with size=."
        )

    def prepare(self, design: Design, fit: Fit) -> Design:
        """Require an instrument that varies on enough rows, and put it in the design."""
        if self.values is not None:
            values = self.values[: design.length]
            used = values[design.maxlags :]
            used = used[np.isfinite(used)]
            fewest = max(_FEWEST_ROWS, design.neqs + 2)
            if len(used) < fewest:
                raise ValueError(
                    f"The instrument overlaps the residuals on {len(used)} rows, too few: "
                    f"it needs {fewest}. Check its dates, and write 0, not NaN, where "
                    "nothing happened."
                )
            if np.ptp(used) <= 1e-13 * np.abs(used).max():
                raise ValueError(
                    f"The instrument is constant on the {len(used)} rows that it shares "
                    "with the residuals, so it identifies nothing. Check its dates."
                )
            design = Design(
                replace(design.sample, instrument=self._weighted(design, values)),
                design.maxlags,
            )
            gamma = self.of_fit(design, fit).gamma
            if (np.abs(gamma) < 1e-8 * used.std() * np.sqrt(diagonal(fit.sigma))).all():
                raise ValueError(
                    "The instrument is uncorrelated with every residual, as a lag or an "
                    "exog of the VAR is. It must hold news that the VAR does not have."
                )
        return design

    @staticmethod
    def _weighted(design: Design, values: Array) -> Array:
        """The instrument about its weighted mean, divided like the rows."""
        if design.sample.volatility is None:
            return values
        scale = design.sample.volatility.scale
        used = np.isfinite(values) & (np.arange(len(values)) >= design.maxlags)
        return (values - np.average(values[used], weights=scale[used] ** -2)) / scale

    def covariance(self, moments: Moments) -> Array:
        """Gamma, as a column."""
        if self.column is None:
            return moments.gamma[..., None]
        return moments.sigma[..., [self.column]]

    def impact(self, moments: Moments) -> Array:
        """Gamma / sqrt(Gamma' Sigma^-1 Gamma), with the sign that raises the variable."""
        gamma = self.covariance(moments)
        white = np.linalg.solve(np.linalg.cholesky(moments.sigma), gamma)
        sign = np.where(gamma[..., list(self.own), :] < 0, -1, 1)
        return sign * gamma / np.sqrt(white.mT @ white)
