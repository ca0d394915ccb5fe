"""A user's own scheme, as a function of the reduced form."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..core import dynamics
from ..core.design import Design
from ..core.linalg import Array, diagonal, whitener
from ..core.records import stored_as
from ..estimators.mixture import Fit
from ..exceptions import UsageWarning, warn
from ..inputs import arguments
from ..inputs.aliases import Labels
from ..inputs.dataset import Dataset
from ..inputs.schemes import by_variable
from .scheme import Moments, Reads, Rule, Scheme, shock_names
from .side_data import SideData

_LOST = (
    "A file does not hold the function of Custom. This result has its estimates, shocks, "
    "shares, history and scenarios, but no standard errors or bands: for those, call "
    "identify(Custom(func, names)) on it again."
)


@dataclass(frozen=True, eq=False)
class Custom(Scheme):
    """Shocks from your own function. Bands run it again, and so count its error.

    Parameters
    ----------
    func : callable
        ``func(sigma, coefs)`` gives the impact matrix, with a row per variable and a column
        per shock. Its arguments are arrays like ``sigma_u`` and ``coefs``, with any far lags
        of a long VAR, so it must take any number of lags. A mix gives it the mean of its
        VARs' coefficients, while its responses are the mean of theirs. So a restriction after
        impact then holds only roughly; ``LongRun``'s holds exactly. It must be smooth
        for the delta method, so fix each column's sign. For variance shares the
        shocks must be uncorrelated, and of one standard deviation.
    names : name or list of names
        The shocks. One that is named after a variable has its ``size`` measured on that, and
        others on the variable that they move most.

    Examples
    --------
    >>> import numpy as np
    >>> scheme = Custom(lambda sigma, coefs: np.linalg.cholesky(sigma)[:, -1], "policy")
    """

    func: Callable[[Array, Array], ArrayLike]
    names: Labels

    def bind(self, data: Dataset) -> CustomRule:
        """Look up the names in these data."""
        if not callable(self.func):
            raise ValueError(
                f"func must be a function of (sigma, coefs), not a {type(self.func).__name__}. "
                "A known impact matrix goes to irf(impact=...)."
            )
        count = len(arguments.listed(self.names, "names"))
        if count > len(data.names):
            raise ValueError(
                f"names lists {count} shocks, for only {len(data.names)} variables."
            )
        names = shock_names(self.names, count)
        own = tuple(
            data.names.index(name) if name in data.names else -1 for name in names
        )
        return CustomRule(names, own, self.func, tuple(data.names))


@stored_as("custom_rule")
@dataclass(frozen=True, eq=False)
class CustomRule(Rule):
    """``impacts`` are what ``func`` gave for the fit's ``sigmas``. A file holds those alone."""

    func: Callable[[Array, Array], ArrayLike] | None
    variables: tuple[Hashable, ...]
    sigmas: Array | None = None
    impacts: Array | None = None
    reads = Reads(slopes=True, member_sigma=True)

    method = "a custom function"

    @property
    def is_standard(self) -> bool:
        """Whether the shocks are uncorrelated, and of one standard deviation."""
        if self.sigmas is None or self.impacts is None:
            return True
        white = whitener(self.sigmas[0]) @ self.impacts[0]
        return np.allclose(white.T @ white, np.eye(len(self.names)), atol=1e-4)

    def notes(self, data: Dataset) -> Iterator[str]:
        """What is assumed."""
        yield "The impact matrix is the given function of the residual covariance and slopes."
        yield _LOST * (self.func is None)

    def matches(self, rows: int, neqs: int) -> bool:
        """Whether it could belong to data of this shape."""
        shapes = tuple(np.asarray(x).shape[1:] for x in (self.sigmas, self.impacts))
        return shapes == ((neqs, neqs), (neqs, len(self.names)))

    def for_file(self) -> CustomRule:
        """Without the function."""
        return replace(self, func=None)

    def prepare(self, design: Design, fit: Fit, side: SideData) -> CustomRule:
        """With what the function gives for this fit, which must be an impact matrix."""
        if self.func is None:
            return self
        sigmas = np.array(
            [fit.sigma, *(m.sigma for m in fit.members if m.sigma is not None)]
        )
        slopes = fit.as_var(design).slopes
        impacts = np.array([self._call(sigma, slopes) for sigma in sigmas])
        if not np.isfinite(impacts).all():
            raise ValueError("func gave an impact matrix with NaN or infinite entries.")
        white = whitener(fit.sigma) @ impacts[0]
        if np.linalg.matrix_rank(
            white / np.linalg.norm(white, axis=0).clip(1e-300), 1e-8
        ) < len(self.names):
            raise ValueError(
                "func gave a column of zeros, or one that the others add up to."
            )
        largest = (np.abs(impacts[0]) / np.sqrt(diagonal(fit.sigma))[:, None]).argmax(
            axis=0
        )
        own = np.where(np.less(self.own, 0), largest, self.own)
        return replace(self, own=tuple(own.tolist()), sigmas=sigmas, impacts=impacts)

    def _call(self, sigma: Array, slopes: Array) -> Array:
        assert self.func is not None
        given = self.func(sigma.copy(), dynamics.as_coefs(slopes).copy())
        given = by_variable(given, self.variables, "What func gives")
        shape = len(sigma), len(self.names)
        matrix = np.asarray(given)
        if (*matrix.shape, 1)[: max(matrix.ndim, 2)] != shape or np.iscomplexobj(
            matrix
        ):
            raise ValueError(
                f"func must give a real matrix of shape {shape}, with a row per variable and a "
                f"column for each of names, not {np.shape(given)}."
            )
        return np.array(given, dtype=float).reshape(shape)

    @staticmethod
    def _directions(moments: Moments) -> dict[str, Array]:
        """A few changes in the slopes and in sigma, each of about one in their own units."""
        rng = np.random.default_rng(0)
        scale = np.sqrt(diagonal(moments.sigma))
        units = scale[:, None] / np.resize(scale, moments.slopes.shape[1])
        slopes = rng.standard_normal((4, *units.shape)) * units
        root = np.linalg.cholesky(moments.sigma)
        half = root @ rng.standard_normal((4, *root.shape)) @ root.T / len(root)
        return {"slopes": slopes / max(units.shape[1], 1), "sigma": half + half.mT}

    def reads_only_sigma(self, moments: Moments) -> bool:
        """Whether small changes in the slopes leave the impact just as it is."""
        self._warn_if_rough(moments)
        changes = {"slopes": self._directions(moments)["slopes"]}
        return bool(
            (self.impact(moments.moved(changes, 0.01)) == self.impact(moments)).all()
        )

    def _warn_if_rough(self, moments: Moments) -> None:
        """Compare the derivative at the delta method's small step with those at larger ones."""
        white = whitener(moments.sigma)
        noise = {"sigma": 0.02, "slopes": 0.05 * max(moments.slopes.shape[1], 1)}
        for name, changes in self._directions(moments).items():
            small, *larger = (
                white
                @ (
                    self.impact(moments.moved({name: changes}, step))
                    - self.impact(moments.moved({name: changes}, -step))
                )
                / step
                for step in (1e-6, 1e-3, noise[name])
            )
            near, far = (
                np.linalg.norm(small - x) / (np.linalg.norm(x) + 2e-5) for x in larger
            )
            # Near a unit root, a smooth function of the slopes bends within the largest step.
            is_flat = name == "sigma" or not np.abs(small).max() > 1e-6
            if not near <= 0.05 or (far > 0.1 and is_flat):
                warn(
                    "func is not smooth near the estimates: its derivative depends on the step, "
                    "as it does if it rounds, flips signs, searches a grid or stops an optimiser "
                    "early. The delta method's errors are then wrong. Use method='bootstrap'.",
                    UsageWarning,
                )
                return

    def impact(self, moments: Moments) -> Array:
        """The function's value; NaN in a draw for which it raises a ``ValueError``."""
        sigma = moments.sigma
        if self.func is None:
            assert self.sigmas is not None and self.impacts is not None
            for known, impact in zip(self.sigmas, self.impacts):
                if np.array_equal(known, sigma):
                    return impact
            raise ValueError(_LOST)
        impact = np.full((*sigma.shape[:-1], len(self.names)), np.nan)
        for draw in np.ndindex(sigma.shape[:-2]):
            with suppress(ValueError):
                impact[draw] = self._call(sigma[draw], moments.slopes[draw])
        return impact
