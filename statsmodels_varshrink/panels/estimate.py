"""A panel's VARs, and the directions in which each cluster's errors move them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..core.linalg import Array
from ..core.threads import threads_for
from ..identification.instrument_data import centred
from ..inference.covariance.clusters import FEWEST
from ..storage.state import PanelState
from .least_squares import fixed_effects, mean_group
from .partial import Pool, partial_pooling
from .quantities import ReducedForm
from .rows import Unit


@dataclass(frozen=True, eq=False)
class PanelEstimate:
    """The numbers behind a panel's result."""

    state: PanelState
    units: list[Unit]
    pool: Pool | None = None

    @classmethod
    def of(
        cls, state: PanelState, n_jobs: int | None = None, progress: bool | None = None
    ) -> PanelEstimate:
        """Estimate."""
        with threads_for(state.data.y.shape[2]):
            if state.pooling == "partial":
                return cls(state, *partial_pooling(state, n_jobs, progress))
            return cls(
                state,
                (fixed_effects if state.pooling == "fixed" else mean_group)(state),
            )

    @cached_property
    def used(self) -> Array:
        """Marks the rows in use: (entity, date)."""
        used = np.zeros(self.state.data.y.shape[:2], dtype=bool)
        for unit in self.units:
            for rows in unit.rows:
                used[rows.entity, rows.dates] = True
        return used

    @cached_property
    def by_entity(self) -> bool:
        """Whether errors are clustered by entity. By default only if the dates are few."""
        entities, dates = (self.used.any(axis=axis).sum() for axis in (1, 0))
        is_wide = dates < FEWEST <= entities and self.pool is None
        return (self.state.cov_type or is_wide and "entity") == "entity"

    @cached_property
    def dof(self) -> float:
        """The clusters, less one."""
        return float(self.used.any(axis=int(self.by_entity)).sum() - 1)

    def stacked(self, unit: Unit) -> _Stacked:
        """A unit's rows, one entity after another."""
        instrument = getattr(self.state.rule, "values", None)
        parts = []
        for rows in unit.rows:
            z = np.zeros((len(rows.dates), 1))
            if instrument is not None:
                z = instrument[rows.entity % len(instrument), rows.dates]
                z = centred(z) * np.isfinite(z).sum() * rows.scale
            cluster = np.full(len(z), rows.entity) if self.by_entity else rows.dates
            parts.append((cluster, rows.regression.x, unit.residuals(rows), z))
        return _Stacked(*map(np.concatenate, zip(*parts)))

    @cached_property
    def forms(self) -> list[ReducedForm]:
        """What each unit's statistics are functions of."""
        forms = []
        for unit in self.units:
            _, _, errors, z = self.stacked(unit)
            own = 1 - sum(weight for weight, _ in unit.others)
            forms.append(
                ReducedForm(((own, unit.coefs), *unit.others), unit.sigma, errors.T @ z)
            )
        return forms

    def _scores(self, unit: Unit) -> tuple[Array, Array, Array, Array]:
        """By cluster, the errors in X'U, in sigma and in U'z; and X'z."""
        clusters, x, errors, z = self.stacked(unit)
        shape = self.used.shape[not self.by_entity], len(x)
        adder = sparse.csr_array(
            (np.ones(len(x)), (clusters, np.arange(len(x)))), shape
        )
        ones = np.ones(len(x))
        sums = []
        # Centring U'z by the squares of z gives the scores of the first-stage regression.
        for block, sizes in (
            (x, ones),
            (errors / unit.df_resid, ones),
            (z, z[:, 0] ** 2),
        ):
            shares = (adder @ sizes)[:, None, None] / (sizes.sum() or 1)
            products = np.stack(
                [adder @ (u[:, None] * block) for u in errors.T], axis=1
            )
            sums.append(products - shares * products.sum(axis=0))
        inflation = np.sqrt(
            (self.dof + 1) / self.dof if self.by_entity else len(x) / unit.df_resid
        )
        return inflation * sums[0], sums[1], inflation * sums[2], x.T @ z

    @cached_property
    def _of_group(self) -> Array:
        """By date, the error in the group's coefficients, in the coordinates of ``link``."""
        parts = (
            np.einsum("tki,kij->tkj", self._scores(unit)[0], group.link)
            / group.scales[:, None]
            for unit in self.units
            if (group := unit.group) is not None
        )
        return sum(parts, np.zeros(1))

    def directions(self, unit: Unit) -> tuple[Array, Array, Array]:
        """By cluster, the errors in a unit's coefficients, sigma and U'z."""
        moments, sigma, gamma, xz = self._scores(unit)
        coefs = (moments.swapaxes(0, 1) @ unit.gain).swapaxes(0, 1)
        if unit.feedback is not None:
            coefs = (coefs.reshape(len(coefs), -1) @ unit.feedback).reshape(coefs.shape)
        if (group := unit.group) is not None:
            coefs += (
                np.einsum("tkj,kij->tki", self._of_group, group.link)
                * group.scales[:, None]
            )
        return coefs, sigma, gamma - coefs @ xz


class _Stacked(NamedTuple):
    clusters: Array
    x: Array
    errors: Array
    instrument: Array
