"""Instruments: external (Stock and Watson, 2018) and internal."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ..core.design import Design
from ..core.linalg import Array, diagonal
from ..core.records import stored_as
from ..estimators.mixture import Fit
from ..inputs import arguments
from ..inputs.aliases import Data, Labels, ShockErrors
from ..inputs.dataset import Dataset
from .instrument_data import FEWEST_ROWS, ExternalInstrument, InternalInstrument
from .scheme import Moments, Reads, Rule, Scheme, shock_names
from .side_data import SideData

IS_HOMOSKEDASTIC = {"robust": False, "homoskedastic": True}


@dataclass(frozen=True, eq=False)
class Instrument(Scheme):
    """The shock that an instrument is correlated with, or several from as many instruments.

    Parameters
    ----------
    z : Series, DataFrame, name or list of names
        A Series is an external instrument. It is aligned by date, and may be missing
        on part of the sample. The name of a column is an internal one, which is
        ordered first (Plagborg-Møller and Wolf, 2021). For several, a frame or a list.
    variable : name or list of names
        The variable that the shock raises on impact, and that measures its size. Several
        instruments may each be correlated with all their shocks. Those are told apart by
        Mertens and Ravn's (2013) ordering: a later shock moves an earlier variable only
        through the rest of the economy.
    name : name or list of names, optional
        The shocks' names; the variables' by default.
    cov_type : {"robust", "homoskedastic"}
        Robust errors are far too small if an external instrument is a few events. The
        others hold then, provided that other shocks are no larger on those dates.
    unmoved : name or list of names, optional
        Series that the shock does not move on impact, such as an ``exogenous_block``. Their
        residuals are controlled for, so the instrument may be correlated with their shocks.
    """

    z: Data | Labels
    variable: Labels
    name: Labels = field(default=None, kw_only=True)
    cov_type: ShockErrors = field(default="robust", kw_only=True)
    unmoved: Labels = field(default=None, kw_only=True)

    def bind(self, data: Dataset) -> InstrumentRule:
        """Look up the names and dates in these data."""
        variables = [None] if self.variable is None else self.variable
        own = tuple(arguments.positions(variables, data.names, "variable"))
        names = tuple(data.names[i] for i in own)
        if self.name is not None:
            is_one = len(own) == 1 and isinstance(self.name, Hashable)
            given: Any = self.name
            names = shock_names([given] if is_one else given, len(own))
        plain = IS_HOMOSKEDASTIC[
            arguments.option(self.cov_type, "cov_type", IS_HOMOSKEDASTIC)
        ]
        unmoved: tuple[int, ...] = ()
        if self.unmoved is not None:
            unmoved = tuple(arguments.positions(self.unmoved, data.names, "unmoved"))
        rule = partial(InstrumentRule, names, own, homoskedastic=plain, unmoved=unmoved)
        _require_moved(own, unmoved, data)
        z = self.z
        if isinstance(z, Hashable) or isinstance(z, list) and len(z) <= len(data.names):
            keys = z if isinstance(z, list) else [z]
            if not all(isinstance(key, Hashable) for key in keys):
                raise ValueError(
                    "Several external instruments go in one frame: use "
                    "pd.concat(series, axis=1)."
                )
            columns = tuple(arguments.positions(keys, data.names, "z, if not a Series"))
            _require_one_each(len(columns), own)
            _require_moved(columns, unmoved, data)
            return rule(None, columns if own[1:] else columns[0])
        values = data.timeline.series(z, "The instrument")[0]
        _require_one_each(values.shape[1], own)
        later = data.timeline.after(z, "The instrument")
        if len(own) == 1:
            return rule(values[:, 0], None, later[:, 0])
        return rule(values, None, later)


def _require_one_each(count: int, own: tuple[int, ...]) -> None:
    if count != len(own):
        raise ValueError(
            f"The instrument must be one series for each variable: it has {count} columns, for "
            f"{len(own)}. Name as many variables, or combine the columns into fewer."
        )


def _require_moved(
    moved: tuple[int, ...], unmoved: tuple[int, ...], data: Dataset
) -> None:
    for position in set(moved) & set(unmoved):
        raise ValueError(
            f"unmoved holds {data.names[position]!r}, which the shock must move. Leave it out."
        )


def _ordered(gamma: Array, sigma: Array, own: list[int]) -> Array:
    """Mertens and Ravn's impact matrix, with 1 for the named variables and 2 for the rest.

    ::

        b = Gamma Gamma1^-1      Q = (b' Sigma^-1 b)^-1      D = I - eta b2
        eta = (Sigma21 - b2 Q)' (Sigma22 - b2 Q b2')^-1      impact = b D^-1 chol(D Q D')
    """
    scale = np.sqrt(diagonal(sigma))[..., None]
    sigma = sigma / scale / scale.mT
    gamma = gamma / scale
    gamma = gamma / np.linalg.norm(gamma, axis=-2, keepdims=True)
    rest = np.delete(np.arange(sigma.shape[-1]), own)
    b = np.linalg.solve(gamma[..., own, :].mT, gamma.mT).mT
    q = np.linalg.inv(b.mT @ np.linalg.solve(sigma, b))
    left = (sigma - b @ q @ b.mT)[..., rest, :]
    d = (
        np.eye(len(own))
        - np.linalg.solve(left[..., rest], left[..., own]).mT @ b[..., rest, :]
    )
    return scale * b @ np.linalg.solve(d, np.linalg.cholesky(d @ q @ d.mT))


@stored_as("instrument_rule")
@dataclass(frozen=True, eq=False)
class InstrumentRule(Rule):
    """An instrument: its ``values`` by row if external, its ``column`` if internal.

    Several have a column of values, or an entry in ``column``, each. ``later`` holds the
    values after the sample, for a refit on more rows.
    """

    values: Array | None
    column: int | tuple[int, ...] | None = None
    later: Array | None = None
    homoskedastic: bool = False
    unmoved: tuple[int, ...] = ()

    @property
    def columns(self) -> list[int]:
        """The series of the model that are the instruments, if they are internal."""
        return np.atleast_1d(self.column).tolist()  # type: ignore[arg-type]

    @property
    def reads(self) -> Reads:
        """White's errors (Montiel Olea, Stock and Watson, 2021), unless the user says otherwise."""
        return Reads(by_date=not self.homoskedastic)

    def matches(self, rows: int, neqs: int) -> bool:
        """Whether it could belong to data of this shape."""
        if not set(self.unmoved) <= set(range(neqs)) - set(self.own):
            return False
        if self.values is None:
            return len(self.columns) == len(self.own) and set(self.columns) <= set(
                range(neqs)
            )
        return len(self.values) == rows and self.values.size == rows * len(self.own)

    @property
    def method(self) -> str:
        """What a title says the shock is identified by."""
        kind = "internal" if self.values is None else "external"
        return f"{kind} instruments" if self.own[1:] else f"an {kind} instrument"

    def notes(self, data: Dataset) -> Iterator[str]:
        """What is assumed, and any zeros on impact."""
        if self.own[1:]:
            order = ", ".join(str(data.names[i]) for i in self.own)
            yield (
                "The instruments are correlated with these shocks and with no others, and the "
                f"shocks can be recovered from the residuals. In the order {order}, a later "
                "shock moves an earlier variable only through the other series."
            )
        elif self.column is None:
            yield (
                "The instrument is correlated with this shock and with no other, and the "
                "shock can be recovered from the residuals."
            )
        else:
            yield (
                f"The news in {data.names[self.columns[0]]} is this shock, plus noise that is "
                "unrelated to other shocks. Noise shrinks the responses to one standard "
                "deviation and the variance shares, but not the responses with size=."
            )
        if self.unmoved:
            names = ", ".join(str(data.names[i]) for i in self.unmoved)
            yield f"There is no effect on {names} on impact. Their residuals are controlled for."

    def side_data(self, design: Design, fit: Fit) -> SideData:
        """Any external instrument."""
        if self.values is None:
            return InternalInstrument()
        later = self.values[:0] if self.later is None else self.later
        given = np.concatenate([self.values, later]).reshape(-1, len(self.own))
        return ExternalInstrument.on_rows(design, fit, given, self.homoskedastic)

    def prepare(self, design: Design, fit: Fit, side: SideData) -> Rule:
        """Require an instrument that varies on enough rows, and holds news."""
        if not isinstance(side, ExternalInstrument):
            return self
        used = side.given[design.maxlags :]
        used = used[np.isfinite(used).all(axis=1)]
        fewest = max(FEWEST_ROWS, design.neqs + 2)
        if len(used) < fewest:
            raise ValueError(
                f"The instrument overlaps the residuals on {len(used)} rows, too few: it needs "
                f"{fewest}. Check its dates, and write 0, not NaN, where nothing happened."
            )
        if (np.ptp(used, axis=0) <= 1e-13 * np.abs(used).max(axis=0)).any():
            raise ValueError(
                f"The instrument is constant on the {len(used)} rows that it shares "
                "with the residuals, so it identifies nothing. Check its dates."
            )
        gamma = Moments.of_fit(self.reads, design, fit, side).side / used.std(axis=0)
        gamma /= np.sqrt(diagonal(fit.sigma))[:, None]
        if self.own[1:] and np.linalg.svd(gamma[list(self.own)])[1][-1] < 1e-8:
            raise ValueError(
                "The instruments do not move the named variables in different ways: one "
                "repeats the others, or is uncorrelated with them all. Use fewer shocks."
            )
        if (np.abs(gamma) < 1e-8).all():
            raise ValueError(
                "The instrument is uncorrelated with every residual, as a lag or an "
                "exog of the VAR is. It must hold news that the VAR does not have."
            )
        return self

    def covariance(self, moments: Moments) -> Array:
        """Gamma, with a column per instrument, given the residuals of unmoved series."""
        sigma = moments.sigma
        gamma = moments.side if self.column is None else sigma[..., self.columns]
        if not (held := list(self.unmoved)):
            return gamma
        gamma = gamma - sigma[..., held] @ np.linalg.solve(
            sigma[..., held, :][..., held], gamma[..., held, :]
        )
        gamma[..., held, :] = 0
        return gamma

    def impact(self, moments: Moments) -> Array:
        """Gamma / sqrt(Gamma' Sigma^-1 Gamma), with the sign that raises the variable."""
        gamma = self.covariance(moments)
        if self.own[1:]:
            impact = _ordered(gamma, moments.sigma, list(self.own))
            return (
                impact
                * np.where(diagonal(impact[..., list(self.own), :]) < 0, -1, 1)[
                    ..., None, :
                ]
            )
        white = np.linalg.solve(np.linalg.cholesky(moments.sigma), gamma)
        sign = np.where(gamma[..., list(self.own), :] < 0, -1, 1)
        return sign * gamma / np.sqrt(white.mT @ white)
