"""Large surprises in a nowcast's latest data, and the wider intervals that they call for."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..analysis.forecasts.origin import warn_of_surprise
from ..analysis.forecasts.scenario import Baseline, plain_baseline
from ..core.linalg import Array
from ..estimators.bridge import MONTHS, OWN_LAGS
from ..inference.forecasts import scenarios
from ..inference.forecasts.surprises import Surprises, latest_surprises, widened
from ..inputs.dataset import Dataset
from ..selection.volatility.varying import robust_scale
from .outlook import Outlook

# Among a hundred series one is always an outlier. It must widen a quarter's error by this much.
_MATERIAL = 1.1
_LATEST_QUARTERS = 4
_DOUBT = 0.5
_COMMON = 0.25
# The months that the growth of a quarter's mean depends on.
_GROWTH_MONTHS = 5


def _baseline(outlook: Outlook) -> Baseline:
    return plain_baseline(outlook.estimate, outlook.months, outlook.steps, None, True)


def _monthly(outlook: Outlook, start: Baseline) -> Surprises:
    return latest_surprises(start.predictive, outlook.months.observed, start.known)


def _deviations(outlook: Outlook) -> Array:
    return np.linalg.norm(outlook.bridges.root, axis=1).clip(1e-300)


def _of_quarters(outlook: Outlook, start: Baseline) -> Surprises:
    """The equations' errors in the latest quarters that are out."""
    data = outlook.data
    bridges = outlook.bridges
    y = data.quarterly.y
    ahead = start.known.exactly(start.predictive.mean.copy())
    months = np.vstack([outlook.months.y, ahead])
    first = max(data.next_quarter - _LATEST_QUARTERS, 0)
    errors = np.full(y[first:].shape, np.nan)
    for row in range(max(first, OWN_LAGS), len(y)):
        end = data.end_of(row) - outlook.start + 1
        if end >= MONTHS:
            fitted = bridges.run(
                months[end - MONTHS : end, :, None],
                y[row - OWN_LAGS : row, :, None],
                bridges.constants[None, :, None],
            )
            errors[row - first] = y[row] - fitted[0, :, 0]
    # An exact relation has no errors to go by, and the months may be filled or forecast.
    moves = [each[np.isfinite(each)] for each in np.diff(y, axis=0).T]
    floor = [robust_scale(each - np.median(each)) / 2 for each in moves]
    units = np.broadcast_to(np.maximum(_deviations(outlook), floor), errors.shape)
    roots = bridges.root / _deviations(outlook)[:, None]
    return Surprises(first, errors, units, units, np.abs(roots @ roots.T))


def _of_months(outlook: Outlook, surprises: Surprises) -> Array:
    """What the monthly surprises add to each equation's error: (quarter, series).

    One part is a share of their effect on the equation, and is larger the less it explains.
    The other grows with what they have in common, since a shock to many series reaches the
    quarterly one too, whatever the coefficients.
    """
    bridges = outlook.bridges
    excess = surprises.excess
    rows = surprises.first + np.arange(len(excess))
    ma = outlook.estimate.ma(MONTHS)
    doubt = _DOUBT * np.sqrt(1 - bridges.fit[:, 2].clip(0, 1))
    squares = np.zeros((outlook.count, len(doubt)))
    for quarter, total in enumerate(squares):
        ages = outlook.window.start + 3 * quarter + MONTHS - 1 - rows
        for age, errors, size in zip(ages.tolist(), excess, surprises.common):
            if 0 <= age < MONTHS:
                months = ma[age::-1] @ errors
                effect = np.tensordot(bridges.months[:, : age + 1], months, 2)
                total += (doubt * effect) ** 2
            if 0 <= age < _GROWTH_MONTHS:
                total += (_COMMON * size * _deviations(outlook)) ** 2
    return np.sqrt(squares)


def _widened(
    outlook: Outlook, start: Baseline, quarterly: Surprises
) -> tuple[Outlook, Baseline]:
    """Both, with the further errors of the months and of the quarterly equations."""
    monthly = _monthly(outlook, start)
    predictive = widened(start.predictive, start.known, monthly)
    own = quarterly.extra(outlook.data.next_quarter, outlook.count) * quarterly.units[0]
    extra = np.hypot(own, _of_months(outlook, monthly)) / _deviations(outlook)
    return replace(outlook, extra=extra), Baseline(start.dates, predictive, start.known)


def _stderr(outlook: Outlook, start: Baseline) -> Array:
    months = scenarios.holding(start.predictive, start.known)[0]
    return outlook.distribution(months, np.random.default_rng(0)).marginal.stderr


@dataclass(frozen=True, eq=False)
class Alarm:
    """A vintage's quarterly surprises; and if any surprise matters, the frame of the largest."""

    quarterly: Surprises
    cause: tuple[Dataset, Surprises] | None = None

    @classmethod
    def of(cls, outlook: Outlook) -> Alarm:
        """Judge by this outlook's quarters, so that no forecast depends on its ``steps``."""
        start = _baseline(outlook)
        quarterly = _of_quarters(outlook, start)
        monthly = _monthly(outlook, start)
        if not (monthly.excess.any() or quarterly.excess.any()):
            return cls(quarterly)
        usual = np.maximum(_stderr(outlook, start), 1e-3 * quarterly.units[0])
        if (_stderr(*_widened(outlook, start, quarterly)) <= _MATERIAL * usual).all():
            return cls(quarterly)
        own = quarterly.extra(outlook.data.next_quarter, 1).any()
        if (
            own
            and quarterly.largest[2] > monthly.largest[2]
            or not monthly.excess.any()
        ):
            return cls(quarterly, (outlook.data.quarterly, quarterly))
        return cls(quarterly, (outlook.months, monthly))

    def widen(self, outlook: Outlook) -> tuple[Outlook, Baseline]:
        """An outlook and its months' baseline, with further errors if a surprise matters."""
        start = _baseline(outlook)
        if self.cause is None:
            return outlook, start
        return _widened(outlook, start, self.quarterly)

    def warn(self) -> None:
        """Say so if the intervals are widened."""
        if self.cause is not None:
            warn_of_surprise(*self.cause)
