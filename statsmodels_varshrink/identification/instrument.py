"""Instruments: external (Stock and Watson, 2018) and internal."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import get_args

import numpy as np

from ..core.design import Design, with_lags
from ..core.gaps import unblurred
from ..core.linalg import Array, diagonal
from ..core.records import stored_as
from ..estimators.mixture import Fit
from ..inputs import arguments
from ..inputs.aliases import Data, Label, ShockErrors
from ..inputs.dataset import Dataset
from ..selection.volatility.varying import scale_given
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
    cov_type : {"robust", "homoskedastic"}
        Robust errors are far too small if an external instrument is a few events. The
        others hold then, provided that other shocks are no larger on those dates.
    """

    z: Data | Label
    variable: Label
    name: Hashable = field(default=None, kw_only=True)
    cov_type: ShockErrors = field(default="robust", kw_only=True)

    def bind(self, data: Dataset) -> InstrumentRule:
        """Look up the names and dates in these data."""
        variable = arguments.position(self.variable, data.names, "variable")
        names = (data.names[variable] if self.name is None else self.name,)
        plain = (
            arguments.option(self.cov_type, "cov_type", get_args(ShockErrors))
            != "robust"
        )
        if not isinstance(self.z, Hashable):
            values = data.timeline.one(self.z, "The instrument")
            later = data.timeline.after(self.z, "The instrument")
            return InstrumentRule(names, (variable,), values, None, later, plain)
        column = arguments.position(self.z, data.names, "z, if not a Series")
        return InstrumentRule(names, (variable,), None, column, None, plain)


def _repairs(design: Design, fit: Fit) -> Array | None:
    if (gaps := design.sample.gaps) is None:
        return None
    equation = fit.one_step()
    residuals = design.as_filled.regression().residuals(equation)
    return (
        unblurred(gaps, equation.slopes, fit.sigma, residuals, design.deviations)
        - residuals
    )


@stored_as("instrument_rule")
@dataclass(frozen=True, eq=False)
class InstrumentRule(PointRule):
    """An instrument: its ``values`` by row if external, its ``column`` if internal.

    ``later`` holds its values after the sample, for a refit on more rows.
    """

    values: Array | None
    column: int | None = None
    later: Array | None = None
    homoskedastic: bool = False
    is_instrumented = True

    @property
    def needs_white_errors(self) -> bool:
        """As in Montiel Olea, Stock and Watson (2021), unless the user says otherwise."""
        return not self.homoskedastic

    @property
    def outside(self) -> Array | None:
        """An external instrument."""
        return self.values

    def matches(self, rows: int, neqs: int) -> bool:
        """Whether it could belong to data of this shape."""
        if self.values is None:
            return self.column in range(neqs)
        return self.values.shape == (rows,)

    def require_resampling(self, scheme: str) -> None:
        """Refuse a bootstrap that does not draw residuals and instrument together."""
        if scheme == "wild" or (scheme == "gaussian" and self.column is None):
            raise ValueError(
                f"A {scheme} bootstrap is invalid with {self.method} (Jentsch and "
                "Lunsford, 2019). Use method='bootstrap' with scheme='residual' or 'block'."
            )

    def instruments(self, design: Design, residuals: Array) -> Array:
        """The instrument as a column, on the rows of the residuals."""
        given = design.sample.instrument
        if given is None:
            return residuals[:, self.column, None]
        return given[design.maxlags :]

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
            values = self._on_rows(design)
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
            design = self.attach(design, fit)
            gamma = self.of_fit(design, fit).gamma[:, 0]
            if (np.abs(gamma) < 1e-8 * used.std() * np.sqrt(diagonal(fit.sigma))).all():
                raise ValueError(
                    "The instrument is uncorrelated with every residual, as a lag or an "
                    "exog of the VAR is. It must hold news that the VAR does not have."
                )
        return design

    def attach(self, design: Design, fit: Fit) -> Design:
        """The design, with any external instrument."""
        if self.values is None:
            return design
        instrument = self._weighted(design, self._on_rows(design))
        sample = replace(
            design.sample, instrument=instrument, repairs=_repairs(design, fit)
        )
        return design.beside(sample)

    def _on_rows(self, design: Design) -> Array:
        """The values, but for rows with a gap, whose residuals lack some of the news."""
        assert self.values is not None
        later = () if self.later is None else self.later
        values = np.concatenate([self.values, later, np.full(design.length, np.nan)])
        if (gaps := design.sample.gaps) is not None:
            values[gaps.rows[0, gaps.rows[0] < design.length]] = np.nan
        return values[: design.length]

    @staticmethod
    def _weighted(design: Design, values: Array) -> Array:
        """The instrument about its weighted mean, ready to meet the weighted residuals.

        Its own weights allow for it: the fit's take a large response for an outlier.
        """
        columns = values[:, None]
        if design.sample.volatility is None:
            return columns
        scale = scale_given(design.sample, with_lags(np.nan_to_num(columns), 1))
        used = np.isfinite(values) & (np.arange(len(values)) >= design.maxlags)
        mean = np.average(values[used], weights=scale[used] ** -2)
        return (columns - mean) * (design.sample.volatility.scale / scale**2)[:, None]

    def covariance(self, moments: Moments) -> Array:
        """Gamma, as a column."""
        if self.column is None:
            return moments.gamma
        return moments.sigma[..., [self.column]]

    def impact(self, moments: Moments) -> Array:
        """Gamma / sqrt(Gamma' Sigma^-1 Gamma), with the sign that raises the variable."""
        gamma = self.covariance(moments)
        white = np.linalg.solve(np.linalg.cholesky(moments.sigma), gamma)
        sign = np.where(gamma[..., list(self.own), :] < 0, -1, 1)
        return sign * gamma / np.sqrt(white.mT @ white)
