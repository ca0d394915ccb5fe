"""The Minnesota-type prior that shrinkage moves an estimate towards."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..core.design import Design
from ..core.linalg import DEPENDENT, Array, diagonal, triangular_factor
from ..core.records import stored_as
from ..inputs import arguments
from ..inputs.aliases import ByVariable

# Series with a larger AR(1) coefficient are taken for random walks.
PERSISTENT = 0.9


@stored_as("prior")
@dataclass(frozen=True, eq=False)
class Prior:
    r"""Where shrinkage leads, and how hard it presses on each lag.

    The prior mean is :math:`\delta_j` on variable j's own first lag and zero
    elsewhere. The prior precision of lag l of variable j is proportional to
    :math:`l^{decay} s_j^2`.

    Parameters
    ----------
    mean : "auto", float, sequence, mapping or matrix
        :math:`\delta`: 1 is a random walk and 0 is white noise. ``"auto"`` takes 1
        where the AR(1) coefficient exceeds 0.9, and otherwise that coefficient, or
        0 if it is negative. Variables that a mapping leaves out get ``"auto"``.
        A K by K matrix is the prior mean of the whole first lag.
    decay : float
        How fast the precision grows with the lag.
    scale : "ar", sequence or mapping
        The variances :math:`s_j^2`. ``"ar"`` takes the residual variances of
        univariate autoregressions.

    Examples
    --------
    >>> from statsmodels_varshrink import Prior
    >>> prior = Prior(mean={"rate": 1.0, "growth": 0.0}, decay=1.0)
    """

    mean: Literal["auto"] | ByVariable = "auto"
    decay: float = 2.0
    scale: Literal["ar"] | ByVariable = "ar"

    def __post_init__(self) -> None:
        for name, word in (("mean", "auto"), ("scale", "ar")):
            value = getattr(self, name)
            if isinstance(value, str) and value != word:
                raise ValueError(f"{name} must be {word!r} or numbers, not {value!r}.")
        if not (arguments.is_number(self.decay) and 0 <= self.decay <= 20):
            raise ValueError(
                f"decay must be a number from 0 to 20, not {self.decay!r}."
            )


def is_matrix(mean: ByVariable) -> bool:
    """Whether a prior mean is the whole first lag."""
    return not isinstance(mean, Mapping) and np.ndim(mean) == 2


def bind_prior(prior: Prior | None, labels: Sequence[Hashable]) -> Prior:
    """Check a user's prior, and put its values in column order (NaN: default)."""
    if prior is None:
        return Prior()
    if not isinstance(prior, Prior):
        raise ValueError(f"prior must be a Prior or None, not {prior!r}.")

    def bind(value: ByVariable, name: str) -> str | float | Array:
        if isinstance(value, str):
            return value
        if arguments.is_number(value):
            return float(arguments.numbers(value, name))
        if name == "prior mean" and is_matrix(value):
            return arguments.square_matrix(value, labels, name)
        return arguments.per_variable(value, labels, name)

    scale = bind(prior.scale, "prior scale")
    if not isinstance(scale, str) and np.any(scale <= 0):
        raise ValueError(f"prior scale must hold variances above 0, not {prior.scale}.")
    return Prior(bind(prior.mean, "prior mean"), float(prior.decay), scale)


@dataclass(frozen=True, eq=False)
class PriorMoments:
    """A prior's numbers on one design: its first-lag mean, s squared and P."""

    first_lag: Array
    variances: Array
    precision: Array
    _powers: dict[int, Array] = field(default_factory=dict)

    def _power(self, horizon: int) -> Array:
        if horizon not in self._powers:
            self._powers[horizon] = np.linalg.matrix_power(self.first_lag, horizon)
        return self._powers[horizon]

    def means(self, horizons: list[int], width: int) -> Array:
        """The prior mean of Psi at each horizon, on ``width`` regressors."""
        means = np.zeros((len(horizons), *self.first_lag.shape[:-1], width))
        means[..., : means.shape[-2]] = [self._power(h) for h in horizons]
        return means

    def mean(self, horizon: int, width: int) -> Array:
        """That at one horizon."""
        return self.means([horizon], width)[0]


def autoregressions(design: Design, lags: int) -> tuple[Array, Array]:
    """Each series' AR(1) coefficient and AR(lags) residual variance."""

    def compute() -> tuple[Array, Array]:
        volatility = design.sample.volatility
        if volatility is not None and volatility.calm is not None:
            calm = design.sample.before(volatility.calm).since(1)
            return autoregressions(Design(calm, design.maxlags), lags)
        regression = design.regression()
        neqs = design.neqs
        own = np.arange(neqs)[:, None] + neqs * np.append(
            np.arange(lags), design.maxlags
        )
        factor = triangular_factor(np.moveaxis(regression.data[..., own], -2, -3))
        left = np.abs(diagonal(factor))
        if not design.batch:
            sizes = np.linalg.norm(design.sample.y, axis=0)[:, None]
            floor = DEPENDENT * (np.linalg.norm(factor, axis=-2) + 1e-4 * sizes)
            design.refuse_dependent(
                np.flatnonzero((left <= floor).any(axis=1)).tolist()
            )
        variances = left[..., -1] ** 2 / (regression.rows - regression.rank - lags)
        return factor[..., 0, -1] / factor[..., 0, 0], variances

    return design.memo(("autoregressions", lags), compute)


def _with_default(value: ByVariable, default: Array) -> Array:
    if isinstance(value, str):
        return default
    given = np.asarray(value, dtype=float)
    return np.where(np.isnan(given), default, given)


def lag_precision(variances: Array, lags: int, decay: float) -> Array:
    """l^decay * s_j^2 for each regressor."""
    by_lag = np.arange(1.0, lags + 1)[:, None] ** decay * variances[..., None, :]
    return by_lag.reshape(*variances.shape[:-1], -1)


def prior_moments(
    design: Design, prior: Prior, ar_lags: int | None = None
) -> PriorMoments:
    """Evaluate a bound prior. Its default scale is from AR(maxlags) fits."""

    def compute() -> PriorMoments:
        rho, variances = autoregressions(design, ar_lags or design.maxlags)
        automatic = np.where(rho > PERSISTENT, 1.0, rho.clip(0))
        variances = _with_default(prior.scale, variances)
        precision = lag_precision(variances, design.maxlags, prior.decay)
        if is_matrix(prior.mean):
            first_lag = np.asarray(prior.mean)
        else:
            own = _with_default(prior.mean, automatic)
            first_lag = own[..., None] * np.eye(design.neqs)
        return PriorMoments(first_lag, variances, precision)

    return design.memo((prior, ar_lags), compute)
