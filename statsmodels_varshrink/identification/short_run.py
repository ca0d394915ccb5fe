"""Short-run restrictions in the form A u = B e (Amisano and Giannini, 1997)."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array, diagonal
from ..core.records import stored_as
from ..estimators.mixture import Fit
from ..exceptions import UsageWarning, WeakIdentificationWarning, warn
from ..inputs.aliases import ByVariable
from ..inputs.dataset import Dataset
from ..inputs.schemes import free_entries
from .ab_model import ABModel, Point
from .scheme import Moments, Rule, Scheme
from .shocks import cleaned
from .side_data import SideData

_FLAT = 1e-10


@dataclass(frozen=True, eq=False)
class ShortRun(Scheme):
    """Shocks e from the residuals u, by A u = B e: one per variable, and named after it.

    The free entries are estimated by maximum likelihood. Each shock is signed so that it
    raises its own variable on impact. The result has ``parameters`` and
    ``test_overidentification``.

    Parameters
    ----------
    A, B : DataFrame or array_like, optional
        A row and a column per variable, with NaN (or ``"E"``) in the free entries and numbers
        in the others. One that is left out is the identity. Leave the diagonal of one
        of them free, or every shock is taken to have a variance of one in the data's units.

    Examples
    --------
    Taxes move with output at a known elasticity, and spending does not:

    >>> from numpy import nan
    >>> A = [[1, 0, -2.08], [0, 1, 0], [nan, nan, 1]]
    >>> scheme = ShortRun(A, [[nan, nan, 0], [0, nan, 0], [0, 0, nan]])
    """

    A: ByVariable | None = None
    B: ByVariable | None = None

    def bind(self, data: Dataset) -> ShortRunRule:
        """Look up the names in these data."""
        names = data.names
        pattern = np.array(
            [free_entries(self.A, names, "A"), free_entries(self.B, names, "B")]
        )
        count = int(np.isnan(pattern).sum())
        most = len(names) * (len(names) + 1) // 2
        if not count:
            raise ValueError(
                "A and B have no free entry. Mark those with NaN; a known impact matrix goes "
                "to irf(impact=...)."
            )
        if count > most:
            raise ValueError(
                f"A and B are not identified: they have {count} free entries, and the residual "
                f"covariance has only {most} numbers. Fix {count - most} more."
            )
        check_size("The search", 400, count, count, cure="Use fewer free entries.")
        return ShortRunRule(tuple(names), tuple(range(len(names))), pattern)


def _sizes(points: list[Point]) -> Array:
    """Each point's absolute impacts, in standard deviations of the residuals."""
    deviations = np.sqrt(diagonal(points[0].sigma))
    return np.abs([point.impact for point in points]) / deviations[:, None]


@stored_as("short_run_rule")
@dataclass(frozen=True, eq=False)
class ShortRunRule(Rule):
    """``pattern`` stacks A on B. ``values`` are the estimates, from which draws start."""

    pattern: Array
    values: Array | None = None

    @cached_property
    def model(self) -> ABModel:
        """The likelihood."""
        return ABModel(self.pattern)

    method = "short-run restrictions"

    @property
    def overidentifying(self) -> int:
        """The restrictions beyond those that identification needs."""
        neqs = len(self.names)
        return neqs * (neqs + 1) // 2 - self.model.free.shape[1]

    @property
    def labels(self) -> list[tuple[str, Hashable, Hashable]]:
        """The matrix, row and column of each free entry."""
        return [
            ("AB"[m], self.names[i], self.names[j]) for m, i, j in self.model.free.T
        ]

    def notes(self, data: Dataset) -> Iterator[str]:
        """What is assumed."""
        kind = (
            f"{self.overidentifying} more than"
            if self.overidentifying
            else "just as many as"
        )
        yield (
            "The residuals u and shocks e obey A u = B e, with the fixed entries given: "
            f"{kind} identification needs."
        )

    def matches(self, rows: int, neqs: int) -> bool:
        """Whether it could belong to data of this shape."""
        count = np.isnan(self.pattern).sum()
        return self.pattern.shape == (2, neqs, neqs) and np.asarray(
            self.values
        ).shape == (count,)

    def reads_only_sigma(self, moments: Moments) -> bool:
        """True."""
        return True

    def _require_rank(self, point: Point, where: str) -> None:
        least, vector = point.flattest()
        if least < _FLAT:
            involved = np.flatnonzero(np.abs(vector) > 1e-3).tolist()
            entries = ", ".join("{}[{}, {}]".format(*self.labels[k]) for k in involved)
            raise ValueError(
                f"A and B are not identified{where}: the rank condition fails, since {entries} "
                "can change together and leave the residual covariance as it is. Fix one."
            )

    def prepare(self, design: Design, fit: Fit, side: SideData) -> ShortRunRule:
        """With the estimates, if the pattern is identified and the search ends."""
        if self.values is not None:
            return self
        model = self.model
        general = [Point(model, x, fit.sigma) for x in model.starts(fit.sigma)[-24:-18]]
        if not np.isfinite(general[0].loss):
            raise ValueError(
                "A or B is singular whatever its free entries are, as a row or a column of "
                "zeros makes it. Free more entries."
            )
        self._require_rank(max(general, key=lambda point: point.flattest()[0]), "")
        optima = model.optima(fit.sigma)
        if not optima or (not self.overidentifying and optima[0].misfit > 1e-8):
            raise ValueError(
                "No values of the free entries of A and B were found that fit the residual "
                "covariance. Either the fixed entries contradict the data, or the best fit lies "
                "where the free ones are not identified. Fix other entries, or one more."
            )
        self._require_rank(optima[0], " at the estimates")
        if np.ptp(_sizes(optima), axis=0).max() > 1e-4:
            warn(
                "A and B are identified only locally: other values of the free entries fit "
                "just as well, and give other shocks. The search prefers those that it reaches "
                "from a diagonal A and B, and then those in which the shocks most move their "
                "own variables. Add a restriction to tell them apart.",
                WeakIdentificationWarning,
            )
            near = replace(model, stays_near=True).optima(fit.sigma)
            if near and near[0].loss <= optima[0].loss + 1e-9:
                optima = near
        scores = np.round(diagonal(_sizes(optima)).sum(axis=1), 6)
        best = optima[int(scores.argmax())]
        self._warn_of_scale(best)
        return replace(self, values=self._signed(best))

    def _warn_of_scale(self, point: Point) -> None:
        """Warn of shocks whose size is fixed. At the optimum the others' variance is one."""
        fixed = np.flatnonzero(np.abs(point.deviations - 1) > 1e-6)
        if not fixed.size:
            return
        neqs = len(self.names)
        cure = "Put NaN on the diagonal of B"
        if not self.pattern[1][~np.eye(neqs, dtype=bool)].any():
            cure = f"Pass B=np.diag([nan] * {neqs})"
        sizes = ", ".join(f"{x:.3g}" for x in point.deviations[fixed])
        warn(
            f"A and B fix the size of the shocks {[self.names[j] for j in fixed]}: the model "
            f"takes each to have a standard deviation of one, where the data give {sizes}. "
            "Responses, variance shares and forecast errors then depend on the data's units. "
            f"{cure} to estimate their sizes.",
            UsageWarning,
        )

    def _signed(self, point: Point) -> Array:
        """The values with the signs that make the impact's diagonal positive, where they can."""
        both = self.model.filled(point.values)
        fixed = ~np.isnan(self.pattern)
        for j in np.flatnonzero(diagonal(point.impact) < 0):
            column = both.copy()
            column[1, :, j] *= -1
            row = column.copy()
            row[:, j] *= -1
            both = next(
                (x for x in (column, row) if (x == self.pattern)[fixed].all()), both
            )
        return both[~fixed]

    def solved(self, sigma: Array) -> Point:
        """The optimum for one sigma or a stack; NaN where there is none."""
        assert self.values is not None
        stack = sigma.reshape(-1, *sigma.shape[-2:])
        found, done = self.model.descend(np.tile(self.values, (len(stack), 1)), stack)
        found[~done] = np.nan
        for draw in np.flatnonzero(~done)[:5]:
            if optima := self.model.optima(stack[draw]):
                found[draw] = optima[0].values
        return Point(self.model, found.reshape(*sigma.shape[:-2], -1), sigma)

    @staticmethod
    def _signs(point: Point) -> Array:
        return np.where(diagonal(cleaned(point.impact, point.sigma)) < 0, -1, 1)[
            ..., None, :
        ]

    def impact(self, moments: Moments) -> Array:
        """A^-1 B."""
        point = self.solved(moments.sigma)
        return point.impact * self._signs(point)

    def derivative(self, moments: Moments, changes: Array) -> Array:
        """From the first-order conditions."""
        point = self.solved(moments.sigma)
        moved = point.changes(changes)[1] * self._signs(point)
        return cleaned(moved, moments.sigma)
