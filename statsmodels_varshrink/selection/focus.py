"""Quantities of interest, for the focused criterion and for Stein combination."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.tools.numdiff import approx_fprime

from ..core import dynamics
from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array, cholesky_derivative
from ..core.records import stored_as
from ..estimators.mixture import Fit
from ..inputs import arguments
from ..inputs.aliases import Integers, Labels


@stored_as("focus")
@dataclass(frozen=True, eq=False)
class Focus:
    """The quantity whose mean squared error a choice of lags or weights should minimise.

    Use ``Focus.irf``, ``Focus.long_run`` or ``Focus.fevd``, or give any smooth
    function. With several quantities FIC is by default the sum of their MSEs.

    Parameters
    ----------
    func : callable
        ``func(coefs, sigma_u)`` returns a number or an array. ``coefs`` has
        statsmodels' shape (lag, equation, variable). It is differentiated
        numerically.

    Examples
    --------
    >>> from statsmodels_varshrink import Focus, Instrument
    >>> on_gdp = Focus.irf("gdp", "rate", range(1, 9), orth=True)
    >>> identified = Focus.irf("gdp", Instrument("surprise", "rate"), range(1, 9))
    >>> persistence = Focus(lambda coefs, sigma_u: coefs[:, 0, 0].sum())
    """

    func: Callable[[Array, Array], ArrayLike] | Quantity

    def __post_init__(self) -> None:
        if not (callable(self.func) or isinstance(self.func, Quantity)):
            raise ValueError(
                f"Focus takes a function of (coefs, sigma_u), not {self.func!r}."
            )

    @classmethod
    def irf(
        cls,
        response: Labels = None,
        impulse: Labels = None,
        horizons: Integers = range(1, 9),
        orth: bool = False,
        cumulative: bool = False,
        *,
        standardize: bool = False,
        shock: Labels = None,
    ) -> Focus:
        """Impulse responses.

        Parameters
        ----------
        response : name or list of names, optional
            All variables by default.
        impulse : name, list of names or scheme, optional
            All variables by default. Any scheme but ``Signs`` gives its shocks of one
            standard deviation. It steers the choice only: pass it to ``identify`` as well.
        horizons : int or sequence of int
            Each horizon that counts. One number is that horizon alone.
        orth, cumulative : bool
            Use Cholesky shocks; sum the responses from impact on.
        standardize : bool
            Measure each response, and each shock that is not orthogonalised, in
            residual standard deviations, so that units do not matter.
        shock : name or list of names, optional
            Which of a scheme's shocks count; all by default.
        """
        return cls(
            Quantity(
                "cumulative" if arguments.flag(cumulative, "cumulative") else "irf",
                response,
                impulse,
                _horizons(horizons, 0),
                arguments.flag(orth, "orth"),
                arguments.flag(standardize, "standardize"),
                shock,
            )
        )

    @classmethod
    def long_run(
        cls, response: Labels = None, impulse: Labels = None, orth: bool = False
    ) -> Focus:
        """Long-run effects: the sum of the responses over all horizons.

        The parameters are those of ``Focus.irf``, but it takes no scheme.
        """
        return cls(
            Quantity("long_run", response, impulse, (0,), arguments.flag(orth, "orth"))
        )

    @classmethod
    def fevd(
        cls,
        response: Labels = None,
        impulse: Labels = None,
        horizons: Integers = range(1, 9),
    ) -> Focus:
        """Shares of Cholesky shocks in the h-step forecast error variance.

        The parameters are those of ``Focus.irf``, but it takes no scheme. Horizon 1 is impact.
        """
        return cls(Quantity("fevd", response, impulse, _horizons(horizons, 1), True))


def _horizons(horizons: Integers, minimum: int) -> tuple[int, ...]:
    listed = arguments.listed(horizons, "horizons")
    return tuple(arguments.horizon(h, "horizons", minimum) for h in listed)


class FocusShocks(ABC):
    """What a focus needs of an identification scheme.

    Attributes
    ----------
    reads_slopes : bool
        Whether the impact matrix changes with the slopes.
    """

    reads_slopes: bool

    @property
    @abstractmethod
    def names(self) -> tuple[Hashable, ...]:
        """The shocks."""

    @property
    @abstractmethod
    def reads_side_data(self) -> bool:
        """Whether the impact has an error that the slopes and sigma do not give."""

    @property
    @abstractmethod
    def reads_member_sigma(self) -> bool:
        """Whether a Stein sub-model's responses take that sub-model's own sigma."""

    @abstractmethod
    def on(self, design: Design) -> FocusShocks:
        """The same scheme, applied to another sample."""

    @abstractmethod
    def impact(self, slopes: Array, sigma: Array) -> Array:
        """The impact matrix."""

    @abstractmethod
    def responses(self, design: Design, fit: Fit, periods: int) -> Array:
        """A fit's responses, as ``identify`` gives them."""

    @abstractmethod
    def on_sigma(self, slopes: Array, sigma: Array, changes: Array) -> Array:
        """The change in the impact matrix for each symmetric change in sigma."""

    @abstractmethod
    def on_slopes(self, slopes: Array, sigma: Array) -> Array:
        """The impact matrix's derivative, shape (K, shock, equation, regressor)."""


def bind_focus(
    focus: Focus | None, labels: Sequence[Hashable], shocks: FocusShocks | None = None
) -> Focus:
    """Check a user's focus, and replace its names by positions, and a scheme by ``shocks``."""
    if focus is None:
        return Focus.irf(orth=True, standardize=True)
    if not isinstance(focus, Focus):
        raise ValueError(f"focus must be a Focus or None, not {focus!r}.")
    quantity = focus.func
    if not isinstance(quantity, Quantity):
        return focus

    def bind(names: Labels, name: str) -> Array | None:
        return (
            None
            if names is None
            else np.array(arguments.positions(names, labels, name))
        )

    quantity = replace(quantity, response=bind(quantity.response, "response"))
    if shocks is not None:
        impulse = np.array(arguments.positions(quantity.shock, shocks.names, "shock"))
        return Focus(
            replace(quantity, impulse=impulse, orth=True, shock=None, scheme=shocks)
        )
    if quantity.shock is not None:
        raise ValueError(
            "shock chooses among the shocks of a scheme. Give a scheme as impulse, or name "
            "the variables there."
        )
    return Focus(replace(quantity, impulse=bind(quantity.impulse, "impulse")))


def scheme_of(focus: Focus) -> FocusShocks | None:
    """The scheme of a bound focus, if it has one."""
    return focus.func.scheme if isinstance(focus.func, Quantity) else None


def focus_on(focus: Focus, design: Design) -> Focus:
    """A bound focus, with any scheme applied to another sample."""
    quantity = focus.func
    if not isinstance(quantity, Quantity) or quantity.scheme is None:
        return focus
    return Focus(replace(quantity, scheme=quantity.scheme.on(design)))


def slope_units(sigma: Array, width: int) -> Array:
    """For each slope, the size of one that links standardised series."""
    deviations = np.sqrt(np.diag(sigma))
    return deviations[:, None] / np.resize(deviations, width)


@stored_as("quantity")
@dataclass(frozen=True, eq=False)
class Quantity:
    """A built-in focus, with its analytic derivatives.

    Once it is bound, ``impulse`` holds positions among the shocks of any ``scheme``.
    """

    kind: Literal["irf", "cumulative", "long_run", "fevd"]
    response: Labels
    impulse: Labels
    horizons: tuple[int, ...]
    orth: bool
    standardize: bool = False
    shock: Labels = None
    scheme: FocusShocks | None = None

    def cells(self, neqs: int) -> tuple[Array, ...]:
        """Horizon, response and impulse of each entry."""
        axes = [
            np.arange(neqs) if a is None else np.asarray(a)
            for a in (self.response, self.impulse)
        ]
        return tuple(
            a.ravel() for a in np.meshgrid(self.horizons, *axes, indexing="ij")
        )

    def _plain_impact(self, sigma: Array) -> Array:
        return np.linalg.cholesky(sigma) if self.orth else np.eye(len(sigma))

    def _impact(self, slopes: Array, sigma: Array) -> Array:
        if self.scheme is None:
            return self._plain_impact(sigma)
        return self.scheme.impact(slopes, sigma)

    def _multipliers(self, slopes: Array, sigma: Array) -> Array:
        """The responses to unit innovations that this quantity is made from."""
        if self.kind == "long_run":
            return dynamics.long_run(slopes, sigma)[None]
        ma = dynamics.ma_matrices(slopes, max(self.horizons))
        return ma.cumsum(axis=0) if self.kind == "cumulative" else ma

    def _pick(self, array: Array, sigma: Array) -> Array:
        horizon, response, impulse = self.cells(len(sigma))
        picked = array[horizon - (self.kind == "fevd"), response, impulse]
        if self.standardize:
            deviations = np.sqrt(np.diag(sigma))
            return (
                picked.T
                * (1 if self.orth else deviations[impulse])
                / deviations[response]
            ).T
        return picked

    def value(self, slopes: Array, sigma: Array, own: Array | None = None) -> Array:
        """The quantity. After impact, some shocks take a Stein sub-model's ``own`` sigma."""
        impact = later = self._impact(slopes, sigma)
        takes_own = self.scheme is None or self.scheme.reads_member_sigma
        if own is not None and takes_own and self.kind != "long_run":
            later = self._impact(slopes, own)
        responses = self._multipliers(slopes, sigma) @ later
        responses[: None if self.kind == "cumulative" else 1] += impact - later
        if self.kind == "fevd":
            responses = dynamics.variance_shares(responses)
        return self._pick(responses, sigma)

    def of_fit(self, design: Design, fit: Fit) -> Array:
        """The quantity in a combination's own responses, or its long-run effects."""
        last = max(self.horizons) - (self.kind == "fevd")
        if self.scheme is not None:
            responses = self.scheme.responses(design, fit, last)
        elif self.kind == "long_run":
            responses = fit.total_effects()[None] @ self._plain_impact(fit.sigma)
        else:
            responses = fit.responses(last, self._plain_impact)
        if self.kind == "cumulative":
            responses = responses.cumsum(axis=0)
        if self.kind == "fevd":
            responses = dynamics.variance_shares(responses)
        return self._pick(responses, fit.sigma)

    def derivatives(self, slopes: Array, sigma: Array, changes: Array) -> Array:
        """Columns for the slopes, then for each change in sigma.

        Standardising factors count as known.
        """
        neqs, width = slopes.shape
        periods = max(self.horizons)
        cure = "Use a focus with fewer horizons, or fewer series."
        check_size("The focus's Jacobian", 2 * periods + 2, neqs**3, width, cure=cure)
        multipliers = self._multipliers(slopes, sigma)
        impact = self._impact(slopes, sigma)
        responses = multipliers @ impact
        if self.kind == "long_run":
            state = np.tile(responses[0], (width // neqs, 1))
            on_slopes = np.einsum("hik,aj->hijka", multipliers, state)
        else:
            on_slopes = dynamics.response_jacobian(slopes, impact, periods)
        if self.kind == "cumulative":
            on_slopes = on_slopes.cumsum(axis=0)
        if self.scheme is not None and self.scheme.reads_slopes:
            on_slopes += np.tensordot(
                multipliers, self.scheme.on_slopes(slopes, sigma), 1
            )
        on_impact = np.zeros((len(changes), *impact.shape))
        if self.scheme is not None and len(changes):
            on_impact = self.scheme.on_sigma(slopes, sigma, changes)
        elif self.scheme is None and self.orth:
            on_impact = cholesky_derivative(sigma, changes)
        on_sigma = np.moveaxis(multipliers @ on_impact[:, None], 0, -1)
        moved = np.concatenate(
            [on_slopes.reshape(*responses.shape, -1), on_sigma], axis=-1
        )
        if self.kind == "fevd":
            squares = np.cumsum(2 * responses[..., None] * moved, axis=0)
            shares = dynamics.variance_shares(responses)[..., None]
            totals = np.cumsum(responses**2, axis=0).sum(axis=2)[..., None, None]
            moved = (squares - shares * squares.sum(axis=2, keepdims=True)) / totals
        return self._pick(moved, sigma)


def focus_value(
    focus: Focus, slopes: Array, sigma: Array, own: Array | None = None
) -> Array:
    """A bound focus at these parameters, as a vector. ``own`` is a Stein sub-model's sigma."""
    if isinstance(focus.func, Quantity):
        return focus.func.value(slopes, sigma, own)
    sigma = sigma if own is None else own
    value = focus.func(dynamics.as_coefs(slopes).copy(), sigma.copy())
    return arguments.numbers(value, "The value of the focus").ravel()


def focus_of_fit(focus: Focus, design: Design, fit: Fit) -> Array:
    """A combination's estimate of a bound focus. A function is averaged over its members."""
    if isinstance(focus.func, Quantity):
        return focus.func.of_fit(design, fit)
    values = [
        fit.weights[0, 0, member.position]
        * focus_value(focus, member.equation.slopes, fit.sigma, member.sigma)
        for member in fit.members
    ]
    return np.sum(values, axis=0)


def focus_derivatives(
    focus: Focus, slopes: Array, sigma: Array, changes: Array
) -> tuple[Array, Array]:
    """Derivatives in the slopes, (quantity, K, width), and along changes in sigma."""
    if isinstance(focus.func, Quantity):
        jacobian = focus.func.derivatives(slopes, sigma, changes)
    else:
        units = slope_units(sigma, slopes.shape[1]).ravel()

        def moved(steps: Array) -> Array:
            on_slopes = (steps[: slopes.size] * units).reshape(slopes.shape)
            on_sigma = np.tensordot(steps[slopes.size :], changes, axes=1)
            return focus_value(focus, slopes + on_slopes, sigma + on_sigma)

        origin = np.zeros(slopes.size + len(changes))
        jacobian = approx_fprime(origin, moved, 1e-5, centered=True).reshape(
            -1, len(origin)
        )
        jacobian[:, : slopes.size] /= units
    return jacobian[:, : slopes.size].reshape(-1, *slopes.shape), jacobian[
        :, slopes.size :
    ]
