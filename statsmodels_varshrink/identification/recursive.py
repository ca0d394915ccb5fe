"""Recursive and generalised shocks: Cholesky factors, in any order of the variables."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from ..core.linalg import (
    Array,
    cholesky_derivative,
    diagonal,
    ordered_cholesky,
    permute,
)
from ..core.records import stored_as
from ..inputs import arguments
from ..inputs.aliases import Labels
from ..inputs.dataset import Dataset
from .scheme import Moments, Reads, Rule, Scheme


@dataclass(frozen=True, eq=False)
class Recursive(Scheme):
    """Cholesky shocks, one per variable and named after it.

    Parameters
    ----------
    order : list of names, optional
        A shock moves on impact only its own variable and those after it. The data's
        order by default; results keep that order either way.
    """

    order: Labels = None

    def bind(self, data: Dataset) -> RecursiveRule:
        """Look up the names in these data."""
        return RecursiveRule(*one_per_variable(data.names, self.order))


def one_per_variable(
    variables: list[Hashable], order: Labels = None, name: str = "order"
) -> tuple[tuple[Hashable, ...], tuple[int, ...], tuple[int, ...]]:
    """The names, own variables and order of a triangular scheme's shocks."""
    names = tuple(variables)
    positions = arguments.ordering(order, names, name)
    return names, tuple(range(len(names))), tuple(positions)


@dataclass(frozen=True, eq=False)
class TriangularRule(Rule):
    """A shock per variable, each of which is a column of some Cholesky factor."""

    adjective = "Cholesky"

    @property
    def reads(self) -> Reads:
        """Sigma, and a Stein sub-model's own."""
        return Reads(member_sigma=True)

    def reads_only_sigma(self, moments: Moments) -> bool:
        """True."""
        return True

    def describe(self, size: float | None, variables: list[Hashable]) -> str:
        """What a title calls shocks of this size."""
        words: dict[float | None, str] = {None: "one-standard-deviation", 1: "unit"}
        return f"{words.get(size) or f'size-{size:g}'} {self.adjective} shocks"

    @abstractmethod
    def ranks(self, shock: int) -> Array:
        """Each variable's place in a Cholesky ordering that gives this shock."""

    def gaussian_root(self, sigma: Array, shock: int, size: float | None) -> Array:
        """R with RR' = rows * cov(impact[:, shock]), under Gaussian errors.

        For the Cholesky factor L, that covariance is L_j L_j' / 2 plus the sum of
        L_l L_l' over the columns l after j. A unit shock has only the sum, divided
        by L_jj squared.
        """
        ranks = self.ranks(shock)
        factor = ordered_cholesky(sigma, np.argsort(ranks))
        later = factor[:, ranks > ranks[shock]]
        if size is not None:
            return later / factor[shock, shock] * size
        return np.column_stack([factor[:, shock] / np.sqrt(2), later])


@stored_as("recursive_rule")
@dataclass(frozen=True, eq=False)
class RecursiveRule(TriangularRule):
    """The impact matrix is lower triangular in this order."""

    order: tuple[int, ...]

    method = "a recursive order"

    def notes(self, data: Dataset) -> Iterator[str]:
        """What is assumed."""
        order = ", ".join(str(data.names[i]) for i in self.order)
        yield f"No shock moves an earlier variable on impact, in the order {order}."

    def ranks(self, shock: int) -> Array:
        """Each variable's place in the order."""
        return np.argsort(self.order)

    def impact(self, moments: Moments) -> Array:
        """The Cholesky factor."""
        return ordered_cholesky(moments.sigma, np.array(self.order))

    def derivative(self, moments: Moments, changes: Array) -> Array:
        """The matrix H of Lütkepohl's (2005) Proposition 3.6, applied to each change."""
        order = np.array(self.order)
        moved = cholesky_derivative(
            permute(moments.sigma, order), permute(changes, order)
        )
        return permute(moved, np.argsort(order))


class GeneralizedRule(TriangularRule):
    """Pesaran and Shin's (1998) shocks, for each of which its own variable comes first."""

    adjective = "generalised"
    method = "ordering each variable first"

    def ranks(self, shock: int) -> Array:
        """The shock's variable, and then the others."""
        return np.where(np.equal(self.own, shock), -1, self.own)

    def impact(self, moments: Moments) -> Array:
        """Sigma[:, j] / sqrt(Sigma[j, j])."""
        return moments.sigma / np.sqrt(diagonal(moments.sigma))[..., None, :]

    def derivative(self, moments: Moments, changes: Array) -> Array:
        """The change in the impact matrix for each symmetric change in sigma."""
        variances = np.diag(moments.sigma)
        own = diagonal(changes)[:, None, :] / (2 * variances)
        return changes / np.sqrt(variances) - self.impact(moments) * own
