"""Very large errors in the latest rows, and the higher volatility that they bring.

After a month like April 2020 the next shocks are large too, and nobody knows how much of the
surprise will pass on. So the part of an error beyond ``LIMIT`` standard deviations is added to
the scale of the next shocks, and its variance halves with each step. No point forecast moves.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.conditions import Conditions
from ...core.design import with_earlier
from ...core.linalg import Array
from ...core.volatility import usual_steps
from ..estimate import Estimate
from .innovations import innovations
from .predictive import Predictive
from .scenarios import conditioned

LIMIT = 6.0
# What is left of a surprise after a step forecast, and after a smaller error that was seen.
_FADE = 0.5**0.5
_FADE_SEEN = 0.5
_ROWS = 16
# A series that is not out gets this share of the excess that the others have in common.
_SPILL = 0.5
_MOST_SHARED = 100


def _shared(sizes: Array) -> Array:
    """Each row's sizes but the largest, which may be one series' own affair; or one zero."""
    if sizes.shape[-1] == 1:
        return 0 * sizes
    return np.sort(sizes)[..., :-1].clip(max=_MOST_SHARED)


@dataclass(frozen=True, eq=False)
class Surprises:
    """One-step ``errors`` from row ``first`` on, with NaN where a value is not out.

    Attributes
    ----------
    deviations, units : ndarray
        The standard deviations that the errors were expected to have, and those of one shock.
    links : ndarray
        The sizes of the series' correlations, by which an excess passes to those not out.
    """

    first: int
    errors: Array
    deviations: Array
    units: Array
    links: Array

    @cached_property
    def excess(self) -> Array:
        """The part of each error that is beyond the limit, in the series' units."""
        errors = np.nan_to_num(self.errors)
        return errors - errors.clip(-LIMIT * self.deviations, LIMIT * self.deviations)

    @property
    def common(self) -> Array:
        """By row, the mean excess in ``units`` of all series but the one with most."""
        return _shared(np.abs(self.excess) / self.units).mean(axis=-1)

    @cached_property
    def _lasting(self) -> Array:
        """By row, the largest excess so far in ``units``, once faded."""
        lasting = np.abs(self.excess) / self.units
        before = np.zeros(lasting.shape[1])
        for row, is_out in zip(lasting, np.isfinite(self.errors)):
            faded = np.where(is_out, _FADE_SEEN, _FADE) * (before + LIMIT) - LIMIT
            np.maximum(row, faded, out=row)
            if is_out.any():
                linked = np.max(self.links[:, is_out] * row[is_out], axis=1)
                common = _SPILL * np.sqrt(np.mean(_shared(row[is_out]) ** 2))
                row[~is_out] = row.clip(linked.clip(common))[~is_out]
            before = row
        return lasting

    def extra(self, start: int, steps: int) -> Array:
        """What is added to the shocks from row ``start`` on, in their usual deviations."""
        if not self.excess.any():
            return np.zeros((steps, self.errors.shape[1]))
        rows = np.arange(start, start + steps) - self.first
        last = len(self.errors) - 1
        fading = _FADE ** (rows - last).clip(0)
        return self._lasting[rows.clip(max=last)] * fading[:, None]

    @property
    def largest(self) -> tuple[int, int, float]:
        """The row, series and size of the error whose excess counts most by now."""
        ages = np.arange(len(self.errors))[::-1, None]
        left = np.abs(self.excess) / self.units * _FADE_SEEN**ages
        row, series = np.unravel_index(left.argmax(), left.shape)
        size = abs(self.errors[row, series]) / self.deviations[row, series]
        return self.first + int(row), int(series), float(np.nan_to_num(size))


def _usual(estimate: Estimate) -> Array:
    """Each series' forecast error on a row of unit scale, whatever the latest rows fitted hold.

    Where sigma exceeds the residuals' mean square, by the degrees of freedom, new rows' errors
    exceed sigma by as much again.
    """
    design = estimate.design
    squares = (design.residuals(estimate.fit.one_step()) / design.scale) ** 2
    whole = squares.mean(axis=0).clip(1e-300)
    earlier = squares[: len(squares) - min(_ROWS, len(squares) // 4)].mean(axis=0)
    inflation = (np.diag(estimate.fit.sigma) / whole).clip(1, 1e100)
    return np.sqrt(np.maximum(earlier, 1e-6 * whole)) * inflation


def _widest(earlier: Array, errors: Array, units: Array) -> Array:
    """The largest deviation that is credible after a gap: that of a forecast of no change.

    A fit that has seen the surprise may have bent towards it, and so claim a larger one.
    """
    widest = np.full(errors.shape, np.inf)
    for series, is_out in enumerate(np.isfinite(errors).T):
        rows = np.flatnonzero(is_out)
        for row, span in zip(rows, np.diff(rows, prepend=-1)):
            if 1 < span < len(earlier):
                changes = earlier[span:, series] - earlier[:-span, series]
                squares = max(np.mean(changes**2), span * units[row, series] ** 2)
                widest[row, series] = np.sqrt(squares)
    return widest


def _with_estimation_error(estimate: Estimate, state: Array, terms: Array) -> Array:
    """The factor by which the coefficients' error widens a forecast from this state."""
    plain = Predictive(estimate, state, terms[None], np.ones((1, 1)))
    return np.sqrt(plain.variances()[0] / np.diag(estimate.fit.sigma))


def latest_surprises(
    predictive: Predictive, observed: Array, known: Conditions
) -> Surprises:
    """The errors of the last ``observed`` rows, and of the ``known`` values after them."""
    estimate = predictive.estimate
    whole = estimate.whole
    fit = estimate.fit
    first = max(whole.length - _ROWS, whole.maxlags)
    edge = np.full((known.steps.max(initial=-1) + 1, whole.neqs), np.nan)
    before = with_earlier(whole.sample.y[:first], max(fit.lags - first, 0))
    y = np.vstack(
        [before[len(before) - fit.lags :], observed[first:], known.exactly(edge)]
    )
    terms = np.vstack([whole.sample.terms[first:], predictive.terms[: len(edge)]])
    scales = [whole.ahead(row, 1) for row in range(first, whole.length)]
    usual = _usual(estimate)
    scale = np.vstack([*scales, predictive.scale[: len(edge)]])
    errors, deviations, states = innovations(
        fit.one_step(), fit.sigma, y, terms, scale * usual / np.sqrt(np.diag(fit.sigma))
    )
    units = scale * usual
    deviations = deviations.clip(max=_widest(whole.sample.y[:first], errors, units))
    for row in np.flatnonzero((np.abs(errors) > LIMIT * deviations).any(axis=1)):
        floor = usual_steps(whole.sample.y[: first + row])
        deviations[row:] = deviations[row:].clip(floor)
        if first + row >= estimate.design.length:
            deviations[row] *= _with_estimation_error(estimate, states[row], terms[row])
        if (np.abs(errors[row]) > LIMIT * deviations[row]).any():
            break  # It is in the later rows' lags, and must not excuse their errors.
    sizes = np.sqrt(np.diag(fit.sigma))
    links = np.abs(fit.sigma) / sizes / sizes[:, None]
    return Surprises(first, errors, deviations, units, links)


def widened(
    predictive: Predictive, known: Conditions, surprises: Surprises
) -> Predictive:
    """The distribution with larger shocks, around the same forecasts; itself if none grow."""
    estimate = predictive.estimate
    extra = surprises.extra(estimate.whole.length, len(predictive.terms))
    if not extra.any():
        return predictive
    ratios = _usual(estimate) / np.sqrt(np.diag(estimate.fit.sigma))
    return replace(
        predictive,
        scale=predictive.scale * np.hypot(1, extra * ratios),
        center=conditioned(predictive, known)[0].mean,
    )
