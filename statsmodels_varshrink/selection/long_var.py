"""A VAR with about three times the lags, and how far it puts the short one in doubt.

A long VAR is close to a local projection (Plagborg-Møller and Wolf, 2021), but keeps
long-run effects and histories.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core import dynamics
from ..core.design import Design
from ..core.linalg import Array
from ..estimators.hierarchical import Conjugate
from ..estimators.priors import Prior
from .hyperprior import HyperPosterior, read_hyper

TIGHTNESS = 0.3
_MOST_REGRESSORS = 1000
_MOST_ELEMENTS = 5_000_000
# However alike two estimates' variances, their gap is taken to have this much noise.
_LEAST_NOISE = 0.05


def long_design(design: Design) -> Design | None:
    """The design of the long VAR; None if the rows leave no room for more lags.

    It has three times the lags, or 1.4 times the cube root of the rows if that is more,
    and at least two rows per regressor.
    """

    def compute() -> Design | None:
        rows = design.length
        wanted = max(3 * design.maxlags, round(1.4 * rows ** (1 / 3)))
        room = (rows - 2 * design.regression().rank) // (2 * design.neqs + 1)
        widest = min(_MOST_REGRESSORS, _MOST_ELEMENTS // rows) // design.neqs
        more = min(wanted, room, widest) - design.maxlags
        while more > 0:
            longer = design.lengthened(design.maxlags + more)
            try:
                longer.require_rows(ols="the long VAR")
            except ValueError:  # One series may be a sum of another's far lags.
                more //= 2
            else:
                return longer
        return None

    return design.memo("long design", compute)


def require_long(design: Design, name: str) -> Design:
    """``long_design``, for something that cannot do without it."""
    if not design.maxlags:
        raise ValueError(f"{name} needs a fit with lags, and this one has none.")
    if (longer := long_design(design)) is None:
        next_order = design.lengthened(design.maxlags + 1)
        if next_order.has_ols():
            next_order.require_rows(ols=name)  # It names any series that repeats a lag.
        raise ValueError(
            f"{name} needs a VAR with more lags than the fit's that has two rows per "
            f"regressor. {design.length} rows of {design.neqs} series leave no room past "
            f"{design.maxlags} lags. Use fewer lags or series."
        )
    return longer


def usual_bvar(design: Design) -> Conjugate:
    """The hierarchical BVAR with its default priors, at the posterior mode."""

    def compute() -> Conjugate:
        posterior = HyperPosterior(design.free, Prior(), read_hyper(None))
        return posterior.candidate(posterior.full(posterior.mode()))

    return design.free.memo("usual BVAR", compute)


def long_bvar(bvar: Conjugate, longer: Design) -> Conjugate:
    """A BVAR's prior on the long design, loose enough to let the far lags speak."""
    return replace(bvar, lags=longer.maxlags, decay=1.0, tightness=TIGHTNESS)


def usual_horizon(design: Design) -> int:
    """The horizons over which the two VARs are compared: four times the lags, 20 to 48."""
    return min(max(4 * design.maxlags, 20), 48)


def summed_errors(design: Design, impact: Array, periods: int) -> tuple[Array, Array]:
    """A least-squares VAR's responses after impact, and their variances summed over shocks."""
    regression = design.regression()
    slopes = regression.ols
    ma = dynamics.ma_matrices(slopes, periods)
    paths = (ma[:-1] @ np.linalg.cholesky(regression.sigma)).swapaxes(0, 1)
    states = dynamics.states(slopes, np.eye(*slopes.shape[::-1]) @ impact, periods)
    white = np.tensordot(states, regression.root_inverse, (1, 0)).reshape(periods, -1)
    left = paths @ paths.mT
    right = white @ white.T / regression.rows
    # Window h holds right[h - a, h - c] at (a, c), and zeros past h.
    padded = np.zeros((2 * periods - 1, 2 * periods - 1))
    padded[:periods, :periods] = right[::-1, ::-1]
    windows = sliding_window_view(padded, right.shape).diagonal().T[::-1]
    return ma[1:] @ impact, windows.reshape(periods, -1) @ left.reshape(len(left), -1).T


def doubt(design: Design, longer: Design) -> float:
    """The share of the gap between the two VARs' responses that noise does not explain.

    With S and L the least-squares responses, and s and l their standard errors, it is::

        1 - sum max(1 - s^2 / l^2, 0.05) / sum (L - S)^2 / l^2

    or zero. That is the weight on L with the least risk. Squares are summed over the
    shocks first, so that neither their order nor the units matter.
    """

    def compute() -> float:
        impact = np.linalg.cholesky(design.free.sigma)
        with np.errstate(all="ignore"):
            (short, small), (long, large) = (
                summed_errors(each.free, impact, usual_horizon(design))
                for each in (design, longer)
            )
            known = large > 0
            noise = np.maximum(1 - small / large, _LEAST_NOISE)[known].sum()
            gap = (np.sum((long - short) ** 2, axis=-1) / large)[known].sum()
        return float(1 - noise / gap) if gap > noise else 0.0

    return design.free.memo("doubt", compute)
