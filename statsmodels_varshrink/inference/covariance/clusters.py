"""The covariances of panels: clusters by entity or by date, and Driscoll and Kraay's."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from scipy import stats

from ...core.linalg import Array, independent_columns
from ...core.scores import small_sample
from ..methods.delta import NormalBands

PanelErrors = Literal["entity", "date", "driscoll_kraay"]
FEWEST = 10  # Clusters, below which the other kind is the default.


class Correction(NamedTuple):
    """What multiplies each cluster's score, and the degrees of freedom of their variance."""

    factors: Array
    dof: float


@dataclass(frozen=True)
class EntityClusters:
    r"""Errors that allow for any dependence within an entity, and for none between entities.

    Notes
    -----
    The variance is :math:`\sum_i g_i^2`, where :math:`g_i` sums entity i's residuals times
    their loadings in the estimate.
    """

    hac_lags: int | None = None

    key: ClassVar[PanelErrors] = "entity"
    axis: ClassVar[int] = 0

    @property
    def name(self) -> str:
        """What a summary calls it."""
        return f"clustered by {self.key}"

    @property
    def formula(self) -> str:
        """What a table calls the source of these errors."""
        return f"clusters by {self.key}"

    def bandwidth(self, horizon: int) -> int:
        """The lags over which clusters may be correlated."""
        return 0

    def scores(self, residuals: Array, loadings: Array) -> Array:
        """Each cluster's sum of products, of two arrays (entity, date, column)."""
        return residuals.swapaxes(0, self.axis).mT @ loadings.swapaxes(0, self.axis)

    def correction(
        self, loadings: Array, horizon: int, common: Array | None
    ) -> Correction:
        """Bell and McCaffrey's (2002), for clusters that count by their squared loadings."""
        sizes = np.sqrt(np.sum(loadings**2, axis=1 - self.axis))
        basis = sizes[:, None] / np.linalg.norm(sizes)
        return self._matched(sizes, basis, horizon)

    def _matched(self, sizes: Array, basis: Array, horizon: int) -> Correction:
        with np.errstate(divide="ignore", invalid="ignore"):
            mean, dof = small_sample(sizes, basis, self.bandwidth(horizon))
        if mean < 1e-6:  # One cluster holds all that is known, and its score is zero.
            return Correction(np.full(len(sizes), np.inf), 1.0)
        return Correction(np.full(len(sizes), mean**-0.5), max(dof, 1.0))


class DateClusters(EntityClusters):
    r"""Errors that allow for any dependence between entities, and for none between dates.

    Notes
    -----
    The variance is :math:`\sum_t g_t^2`. Lags make the scores of different dates uncorrelated.
    """

    key: ClassVar[PanelErrors] = "date"
    axis = 1

    def correction(
        self, loadings: Array, horizon: int, common: Array | None
    ) -> Correction:
        """For a common shock, Almuzara and Sancibrián's (2024).

        ``common`` has the regressors' means by date, with the shock's last.
        """
        if common is None:
            return super().correction(loadings, horizon, None)
        basis, kept = independent_columns(common)
        room = 1 - np.sum(basis**2, axis=1)
        if not kept[-1] or 2 * basis.shape[1] > np.sum(room < 1) or room.min() < 1e-6:
            return super().correction(loadings, horizon, None)
        if self.bandwidth(horizon):
            return self._matched(basis[:, -1], basis, horizon)
        return Correction(
            room**-0.5, small_sample(basis[:, -1] / room**0.5, basis, 0)[1]
        )


class DriscollKraay(DateClusters):
    """Driscoll and Kraay's (1998) errors, which also allow for dependence between near dates.

    Notes
    -----
    They are Newey and West's, of the scores by date. The lags are h + 1 at horizon h by default.
    """

    key = "driscoll_kraay"
    formula = "the Driscoll-Kraay formula"

    @property
    def name(self) -> str:
        """What a summary calls it."""
        return f"Driscoll-Kraay, {'h + 1' if self.hac_lags is None else self.hac_lags} lags"

    def bandwidth(self, horizon: int) -> int:
        """The lags at this horizon."""
        return horizon + 1 if self.hac_lags is None else self.hac_lags


CLUSTERS = {kind.key: kind for kind in (EntityClusters, DateClusters, DriscollKraay)}


def moves_together(shock: Array) -> bool:
    """Whether a shock (entity, date) is correlated across entities, or has one pattern in all."""
    total = np.sum(shock**2)
    products = shock.T @ shock if len(shock) > shock.shape[1] else shock @ shock.T
    squares = shock**2
    # Blocs, or loadings of both signs, cancel in the sum but not in the pairs' products.
    pairs = np.sum(products**2) - np.sum(squares.sum(axis=1) ** 2)
    by_chance = np.sum(squares.sum(axis=0) ** 2) - np.sum(squares**2)
    return bool(
        np.sum(shock.sum(axis=0) ** 2) > 2 * total
        or np.sum(products**2) > total**2 / 2
        or pairs > 2.5 * by_chance
    )


def suited_to(shock: Array) -> PanelErrors:
    """The errors that suit a shock (entity, date), once the controls are partialled out."""
    if np.count_nonzero(shock.any(axis=1)) >= FEWEST and not moves_together(shock):
        return "entity"
    lasts = np.sum(shock[:, 1:] * shock[:, :-1]) > 0.3 * np.sum(shock**2)
    return "driscoll_kraay" if lasts else "date"


@dataclass(frozen=True, eq=False)
class StudentBands(NormalBands):
    """Bands whose degrees of freedom differ by horizon and shock."""

    dofs: Array | float = np.inf

    def limits(self, alpha: float, simultaneous: bool) -> tuple[Array, Array]:
        """Lower and upper limits."""
        normal = NormalBands.limits(
            replace(self, center=0 * self.center), alpha, simultaneous
        )
        spread = np.hypot(self.stderr, self.gap)
        ratios = normal[1] / np.where(spread > 0, spread, np.inf)
        half = stats.t.isf(stats.norm.sf(ratios), self.dofs) * spread
        return self.center - half, self.center + half

    def sample(self, repl: int, rng: np.random.Generator) -> Array:
        """Joint draws, with one quantile of the variance's error for all cells."""
        errors = super().sample(repl, rng) - self.center
        variances = stats.chi2.ppf(rng.random((repl, 1, 1, 1)), self.dofs) / self.dofs
        return self.center + errors / np.sqrt(variances)
