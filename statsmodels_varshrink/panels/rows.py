"""Each entity's complete rows, and the estimates that a panel's average runs over."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core import dynamics
from ..core.design import TRENDS, complete_rows, lag_matrix
from ..core.limits import check_size
from ..core.linalg import DEPENDENT, Array, first_dependence, triangular_factor
from ..core.regression import Equation, Regression
from ..exceptions import DataWarning, warn
from ..inputs.long_frames import some
from ..storage.state import PanelState


class Rows(NamedTuple):
    """An entity's regression on exog and then lags, with its trend partialled out.

    It has the ``dates`` at which the series, their lags and exog are all known. Each row is
    divided by its ``scale``.
    """

    entity: int
    dates: Array
    scale: Array
    regression: Regression

    def weighted(self, scale: Array) -> Rows:
        """The same rows, divided by this column."""
        old = self.regression
        blocks = (x / scale for x in (old.terms, old.lagged, old.targets))
        return Rows(self.entity, self.dates, scale, Regression(1, *blocks))

    def persistence(self, count: int) -> Array:
        """tr(P L^d) for d = 1, ..., count, where P projects on the trend and L is the lag."""
        basis = np.zeros((2 * count + 2, self.regression.rank))
        basis[self.dates] = self.regression.basis
        spectrum = np.abs(np.fft.rfft(basis, axis=0)) ** 2
        return np.fft.irfft(spectrum.sum(axis=1))[1 : count + 1]


def entity_rows(state: PanelState, fewest: int) -> list[Rows]:
    """The rows of each entity that has so many beside its trend. A warning names the others."""
    data = state.data
    lags = state.lags
    count, dates, neqs = data.y.shape
    fewest += TRENDS[state.trend]
    cure = "Use fewer lags or series."
    check_size("The regressors", count, dates, neqs * (min(lags, dates) + 1), cure=cure)
    found = []
    for i, y in enumerate(data.y if lags < dates else ()):
        exog = data.regressors[i % len(data.exog)]
        is_complete = complete_rows(np.isnan(y).any(axis=1), lags)
        used = lags + np.flatnonzero(is_complete & np.isfinite(exog[lags:]).all(axis=1))
        if len(used) >= fewest:
            terms = (used[:, None] + 1.0) ** np.arange(TRENDS[state.trend])
            x = np.hstack([exog[used], lag_matrix(y, lags)[used - lags]])
            scale = np.ones((len(used), 1))
            found.append(Rows(i, used, scale, Regression(1, terms, x, y[used])))
    named = np.flatnonzero(data.lacked_by(data.exog)).tolist()
    short = data.entities.delete([rows.entity for rows in found] + named)
    reason = f"under {fewest} complete rows after {lags} lags"
    if not found:
        raise ValueError(f"Every entity is too short to use, with {reason}. {cure}")
    if len(short):
        warn(f"Too short to use, with {reason}: {some(short)}.", DataWarning)
    return found


def dependent_columns(regressions: Sequence[Regression]) -> list[int]:
    """The regressors and series in an exact relation on these rows, if there is one."""
    factor = triangular_factor(np.vstack([each.data for each in regressions]))
    raw = np.vstack([np.hstack([each.lagged, each.targets]) for each in regressions])
    gone = np.linalg.norm(factor, axis=0) <= DEPENDENT * np.linalg.norm(raw, axis=0)
    return np.flatnonzero(gone).tolist() or first_dependence(factor)


def require_variation(state: PanelState, rows: Sequence[Rows]) -> None:
    """Refuse series or exog that the entity effects absorb, or that repeat others."""
    data = state.data.template
    regressions = [each.regression for each in rows]
    spare = sum(each.rows - each.rank for each in regressions)
    if spare < (needed := regressions[0].data.shape[1]):
        raise ValueError(
            f"Too few rows: {spare} beside the entity effects, where {state.lags} lags need "
            f"{needed}. Use fewer lags or series."
        )
    labels = [*data.regressor_columns, *data.names * (state.lags + 1)]
    if columns := dependent_columns(regressions):
        raise ValueError(
            f"Column(s) {some(dict.fromkeys(labels[j] for j in columns))} are absorbed by the "
            "entity effects, or are an exact function of the others and their lags. Drop one."
        )


def nickell(slopes: Array, persistence: Array, root: float) -> Array:
    """What entity effects take from X'U, for a residual covariance of I (Nickell, 1981).

    It is the sum over d of ``persistence[..., d - 1]`` F^(d-1) M, for the companion matrix F
    over ``root`` if that is above one, and the identity's first K columns M. ``slopes`` or
    ``persistence`` may be a stack.

    Examples
    --------
    With three rows, an intercept has the traces 2/3 and 1/3:

    >>> round(nickell(np.array([[0.5]]), np.array([2 / 3, 1 / 3]), 1).item(), 4)
    0.8333
    """
    neqs, width = slopes.shape[-2:]
    lags = np.arange(width // neqs)
    count = persistence.shape[-1]
    ma = dynamics.ma_matrices(
        slopes / max(root, 1) ** (1 + lags.repeat(neqs)), count - 1
    )
    flat = ma.reshape(*ma.shape[:-2], -1)
    blocks = [persistence[..., lag:] @ flat[..., : count - lag, :] for lag in lags]
    return np.concatenate(blocks, axis=-1).reshape(*blocks[0].shape[:-1], width, neqs)


class Group(NamedTuple):
    """An entity's ties to the group.

    ``link`` takes white errors in the group's coefficients to its own, for series divided by
    ``scales``. ``rivals`` are its coefficients without the correction for bias, with it, and
    with a fuller one and little shrinkage.
    """

    link: Array
    scales: Array
    rivals: Array


@dataclass(frozen=True, eq=False)
class Unit:
    """One VAR in a panel's average: an entity's, or under fixed effects the only one.

    Attributes
    ----------
    coefs : ndarray
        The coefficients on exog and then on the lags: (equation, regressor).
    gain : ndarray
        What takes each equation's X'u to the error in its coefficients: (1 or K, C, C).
    df_resid : float
        The rows less the effective regressors.
    others : tuple
        Pairs of a weight and further coefficients, whose responses are mixed in.
    group : Group or None
        Under partial pooling, its ties to the other entities.
    feedback : ndarray or None
        How a correction for bias multiplies the error of all the coefficients.
    """

    rows: list[Rows]
    coefs: Array
    sigma: Array
    gain: Array
    df_resid: float
    others: tuple[tuple[float, Array], ...] = ()
    group: Group | None = None
    feedback: Array | None = None

    def residuals(self, rows: Rows) -> Array:
        """An entity's errors on its weighted rows."""
        return rows.regression.y - rows.regression.x @ self.coefs.T

    def equation(self, rows: Rows, lags: int, start: int) -> Equation:
        """An entity's equation, with a trend that counts from the date ``start``."""
        old = rows.regression
        time = rows.dates[:, None] + 1.0 - start
        terms = time ** np.arange(old.terms.shape[1]) / rows.scale
        found = Regression(1, terms, old.lagged, old.targets).equation(self.coefs)
        exog, slopes = np.hsplit(self.coefs, [old.width - lags * len(self.coefs)])
        return Equation(1, slopes, np.hstack([found.terms, exog]))
