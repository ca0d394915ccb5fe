"""The Minnesota-type prior that shrinkage moves an estimate towards."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

import numpy as np

from ..core import dynamics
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

    By default the prior mean is :math:`\delta_j` on variable j's own first lag and zero
    elsewhere. The prior precision of lag l of variable j is proportional to
    :math:`l^{decay} s_j^2`.

    Parameters
    ----------
    mean : "auto", float, sequence, mapping or array
        :math:`\delta`: 1 is a random walk and 0 is white noise. ``"auto"`` takes 1
        where the AR(1) coefficient exceeds 0.9, and otherwise that coefficient, or
        0 if it is negative. Variables that a mapping leaves out get ``"auto"``.
        A K by K matrix is the prior mean of the whole first lag. An array shaped like
        ``coefs`` (lag, equation, variable) is that of each lag, and later lags have zero.
        A candidate with fewer lags takes the first ones. A direct regression is shrunk
        towards what that VAR implies at its horizon. ``fit_hierarchical`` takes neither.
    decay : float
        How fast the precision grows with the lag.
    scale : "ar", sequence or mapping
        The variances :math:`s_j^2`. ``"ar"`` takes the residual variances of
        univariate autoregressions.

    Examples
    --------
    >>> from statsmodels_varshrink import Prior
    >>> prior = Prior(mean={"rate": 1.0, "growth": 0.0}, decay=1.0)

    Two series, each with a hump-shaped response to its own shock:

    >>> import numpy as np
    >>> humped = Prior(mean=[1.3 * np.eye(2), -0.4 * np.eye(2)])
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


def has_matrices(mean: ByVariable) -> bool:
    """Whether a bound prior mean holds whole lags, and not a number for each variable."""
    return isinstance(mean, np.ndarray) and mean.ndim > 1


def bind_prior(prior: Prior | None, labels: Sequence[Hashable]) -> Prior:
    """Check a user's prior, and put its values in column order (NaN: default)."""
    if prior is None:
        return Prior()
    if not isinstance(prior, Prior):
        raise ValueError(f"prior must be a Prior or None, not {prior!r}.")

    def bind(value: Any, name: str) -> str | float | Array:
        if isinstance(value, str):
            return value
        if arguments.is_number(value):
            return float(arguments.numbers(value, name))
        if name == "prior mean" and not isinstance(value, Mapping):
            axes = arguments.numbers(value, name).ndim
            if axes == 2:
                return arguments.square_matrix(value, labels, name)
            if axes > 2:
                each = "Each lag of the prior mean"
                return np.array(
                    [arguments.square_matrix(x, labels, each) for x in value]
                )
        return arguments.per_variable(value, labels, name)

    scale = bind(prior.scale, "prior scale")
    if not isinstance(scale, str) and np.any(scale <= 0):
        raise ValueError(f"prior scale must hold variances above 0, not {prior.scale}.")
    return Prior(bind(prior.mean, "prior mean"), float(prior.decay), scale)


def require_mean_fits(prior: Prior, design: Design) -> None:
    """Refuse a bound prior mean on lags that the design lacks, or holds at zero."""
    coefs = np.asarray(prior.mean)
    if coefs.ndim < 3:
        return
    lags = design.maxlags
    if len(coefs) > lags:
        raise ValueError(
            f"The prior mean has {len(coefs)} lags, and this fit has {lags}. Fit more lags, "
            f"or give mean[:{lags}]."
        )
    contradicted = (coefs != 0) & dynamics.as_coefs(design.zeros(len(coefs)))
    for lag, equation, variable in np.argwhere(contradicted):
        names = design.sample.names
        raise ValueError(
            f"The prior mean is not zero on lag {lag + 1} of {names[variable]} in the equation "
            f"of {names[equation]}, which exclude or exogenous_block holds at zero. Set it "
            "to zero, or take the mean from a fit with the same zeros."
        )


@dataclass(frozen=True, eq=False)
class PriorMoments:
    """A prior's numbers on one design: the mean of the first slopes, s squared and P."""

    slopes: Array
    variances: Array
    precision: Array
    _paths: dict[int, Array] = field(default_factory=dict)

    @property
    def first_lag(self) -> Array:
        """The mean of the first lag."""
        return self.slopes[..., : self.slopes.shape[-2]]

    def means(self, horizons: list[int], width: int) -> Array:
        """The prior mean of Psi at each horizon, for a candidate with ``width`` regressors.

        It is that of the VAR whose slopes are the prior mean's on those regressors.

        Examples
        --------
        Two steps of y(t) = y(t-1) - 0.5 y(t-2) give 0.5 and -0.5. One lag alone gives 1:

        >>> prior = PriorMoments(np.array([[1, -0.5]]), np.ones(1), np.ones(3))
        >>> prior.means([2], 3).tolist(), prior.means([2], 1).tolist()
        ([[[0.5, -0.5, 0.0]]], [[[1.0]]])
        """
        slopes = self.slopes[..., :width]
        used = slopes.shape[-1]
        if len(self._paths.get(used, ())) < max(horizons):
            # Twice as far, so that rising horizons do not each start again.
            steps = islice(dynamics.iterate(slopes), 2 * max(horizons) - 1)
            with np.errstate(over="ignore", invalid="ignore"):
                self._paths[used] = np.array(list(steps))
        means = np.zeros((len(horizons), *slopes.shape[:-1], width))
        means[..., :used] = self._paths[used][np.subtract(horizons, 1)]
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
        if has_matrices(prior.mean):
            shape = -1, design.neqs, design.neqs
            slopes = dynamics.as_slopes(np.asarray(prior.mean).reshape(shape))
        else:
            own = _with_default(prior.mean, automatic)
            slopes = own[..., None] * np.eye(design.neqs)
        return PriorMoments(slopes, variances, precision)

    return design.memo((prior, ar_lags), compute)
