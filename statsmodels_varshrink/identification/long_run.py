"""Long-run restrictions (Blanchard and Quah, 1989)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core import dynamics
from ..core.design import Design
from ..core.linalg import Array, diagonal
from ..core.records import stored_as
from ..estimators.mixture import Fit
from ..exceptions import PersistenceWarning, warn
from ..inputs.aliases import Labels
from ..inputs.dataset import Dataset
from .recursive import one_per_variable
from .scheme import Moments, Reads, Rule, Scheme
from .side_data import SideData

# The 5% point of rows * (1 - root) under a unit root, with an intercept (Fuller, 1976).
_DICKEY_FULLER = 14


@dataclass(frozen=True, eq=False)
class LongRun(Scheme):
    """Shocks whose summed effects are triangular, one per variable and named after it.

    Give the variables whose level is restricted as growth rates, and read their
    responses with ``cumulative=``.

    Parameters
    ----------
    order : list of names, optional
        A shock has no long-run effect on the variables before its own, and a
        positive one on its own. The data's order by default.
    """

    order: Labels = None

    def bind(self, data: Dataset) -> LongRunRule:
        """Look up the names in these data."""
        return LongRunRule(*one_per_variable(data.names, self.order))


@stored_as("long_run_rule")
@dataclass(frozen=True, eq=False)
class LongRunRule(Rule):
    """The long-run effects are lower triangular in this order."""

    order: tuple[int, ...]

    method = "long-run restrictions"
    reads = Reads(long_run=True)

    def notes(self, data: Dataset) -> Iterator[str]:
        """What is assumed."""
        order = ", ".join(str(data.names[i]) for i in self.order)
        yield f"No shock has a summed effect on an earlier variable, in the order {order}."

    def prepare(self, design: Design, fit: Fit, side: SideData) -> Rule:
        """Require a long run that exists."""
        if fit.continued().horizon is not None:
            why = (
                "has direct regressions" if fit.has_direct else "has weights by horizon"
            )
            raise ValueError(
                f"Long-run restrictions need responses at all horizons, but this fit {why} "
                f"and stops at {fit.horizon}. Identify an iterated fit, such as fit or "
                "fit_auto; its impact can then go to this one's irf(impact=...)."
            )
        # A long least-squares VAR alone has spurious roots, which its weight damps.
        equations = [m.equation for m in fit.members if m.short is None]
        equations += [fit.one_step()] * bool(fit.longer)
        roots = np.concatenate([dynamics.eigenvalues(e.slopes) for e in equations])
        largest = np.abs(roots).max(initial=0)
        gap = np.abs(1 - roots).min(initial=np.inf)
        near = gap * design.regression().rows < _DICKEY_FULLER
        cure = "Difference the persistent series, or use MaxShare at a long horizon."
        if largest >= 1 or (near and gap <= 0.01):
            raise ValueError(
                f"A VAR in the fit has a root of {largest:.3f}. At a unit root summed effects are "
                f"infinite, so long-run restrictions have no meaning. {cure}"
            )
        if near and gap < 0.1:
            warn(
                f"A VAR in the fit has a root of {1 - gap:.3f}, which the sample cannot tell from "
                f"a unit root, where long-run restrictions fail. {cure}",
                PersistenceWarning,
            )
        return self

    def impact(self, moments: Moments) -> Array:
        """L Q, for the Cholesky factor L and the rotation Q that makes C L Q triangular."""
        order = np.array(self.order)
        factor = np.linalg.cholesky(moments.sigma)
        rotation, triangle = np.linalg.qr((moments.long_run @ factor)[..., order, :].mT)
        impact = factor @ rotation * np.sign(diagonal(triangle))[..., None, :]
        return impact[..., np.argsort(order)]
