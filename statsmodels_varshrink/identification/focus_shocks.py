"""A scheme's shocks as the target of a focus."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..core.design import Design
from ..core.limits import check_size
from ..core.linalg import Array
from ..core.records import stored_as
from ..core.regression import Equation
from ..estimators.mixture import Fit
from ..estimators.procedure import LeastSquares
from ..inputs.dataset import Dataset
from ..selection.focus import Focus, FocusShocks, Quantity, bind_focus, slope_units
from .scheme import KnownVAR, Moments, Rule, Scheme
from .shocks import cleaned
from .side_data import NOT_READ

_STEP = 1e-6


def read_focus(focus: Focus | None, data: Dataset, design: Design) -> Focus:
    """Check a user's focus, and apply any scheme in it to the design's benchmark."""
    quantity = getattr(focus, "func", None)
    if not (isinstance(quantity, Quantity) and isinstance(quantity.impulse, Scheme)):
        return bind_focus(focus, data.names)
    scheme = quantity.impulse
    if quantity.kind not in ("irf", "cumulative"):
        raise ValueError(
            f"Focus.{quantity.kind} takes no scheme. Use Focus.irf, whose cumulative=True at a "
            "distant horizon nears the long run."
        )
    if scheme.sampling is not None:
        raise ValueError(
            f"{type(scheme).__name__} identifies a set of responses, and a focus needs one. "
            "Use a scheme that identifies a point, or Focus.irf(orth=True)."
        )
    shocks = BenchmarkShocks.of(scheme.bind(data), design)
    return bind_focus(focus, data.names, shocks)


@stored_as("benchmark_shocks")
@dataclass(frozen=True, eq=False)
class BenchmarkShocks(FocusShocks):
    """A rule, with what the least-squares VAR of one sample settles about it.

    Attributes
    ----------
    given, rule : Rule
        Before and after it was prepared for that VAR.
    side : ndarray
        The moment of any side data. It stays as it is when the slopes change, as it does in
        ``identify`` on a combination, and in a bootstrap, whose rows those data do not match.
    """

    given: Rule
    rule: Rule
    side: Array
    reads_slopes: bool

    @classmethod
    def of(cls, given: Rule, design: Design) -> BenchmarkShocks:
        """Prepare a rule for the benchmark, without any zeros on lags."""
        design = design.free
        design.require_rows(ols="a scheme in a focus")
        fit = LeastSquares().run(design)
        side = given.side_data(design, fit)
        rule = given.prepare(design, fit, side)
        reads = rule.reads
        moments = Moments.of_fit(reads, design, fit, side)
        reads_slopes = bool(reads.periods or reads.long_run) or (
            reads.slopes and not rule.reads_only_sigma(moments)
        )
        return cls(given, rule, moments.side, reads_slopes)

    def on(self, design: Design) -> BenchmarkShocks:
        """The same scheme, applied to another sample."""
        return self.of(self.given, design)

    @property
    def names(self) -> tuple[Hashable, ...]:
        """The shocks."""
        return self.rule.names

    @property
    def reads_side_data(self) -> bool:
        """Whether an external instrument or regimes enter the impact."""
        return bool(self.side.size)

    @property
    def reads_member_sigma(self) -> bool:
        """Whether a Stein sub-model's responses take that sub-model's own sigma."""
        return self.rule.reads.member_sigma

    def _moments(self, slopes: Array, sigma: Array) -> Moments:
        batch = slopes.shape[:-2]
        sigma, side = (np.broadcast_to(x, batch + x.shape) for x in (sigma, self.side))
        var = KnownVAR(Equation(1, slopes, NOT_READ), sigma, side)
        return Moments.of_var(self.rule.reads, var)

    def impact(self, slopes: Array, sigma: Array) -> Array:
        """The impact matrix of one VAR, or of a stack of slopes."""
        return cleaned(self.rule.impact(self._moments(slopes, sigma)), sigma)

    def responses(self, design: Design, fit: Fit, periods: int) -> Array:
        """A fit's responses, as ``identify`` gives them."""
        side = self.rule.side_data(design, fit)
        moments = Moments.of_fit(self.rule.reads, design, fit, side)

        def identify(sigma: Array) -> Array:
            sigma = sigma if self.reads_member_sigma else fit.sigma
            return cleaned(self.rule.impact(replace(moments, sigma=sigma)), sigma)

        return fit.responses(periods, identify)

    def on_sigma(self, slopes: Array, sigma: Array, changes: Array) -> Array:
        """The change in the impact matrix for each symmetric change in sigma."""
        return self._finite(self.rule.derivative(self._moments(slopes, sigma), changes))

    def on_slopes(self, slopes: Array, sigma: Array) -> Array:
        """The impact matrix's derivative, shape (K, shock, equation, regressor)."""
        neqs, width = slopes.shape
        steps = _STEP * slope_units(sigma, width)
        size = width, (self.rule.reads.periods or 0) * neqs + width, neqs
        check_size("The scheme's derivative", *size, cure="Use fewer lags or series.")
        derivative = np.empty((neqs, len(self.names), neqs, width))
        for equation, step in enumerate(steps):
            changes = np.zeros((width, neqs, width))
            changes[:, equation] = np.diag(step)
            up, down = (self.impact(slopes + x, sigma) for x in (changes, -changes))
            derivative[:, :, equation] = np.moveaxis(up - down, 0, -1) / (2 * step)
        return self._finite(derivative)

    def _finite(self, derivative: Array) -> Array:
        if not np.isfinite(derivative).all():
            raise ValueError(
                f"The impact by {self.rule.method} does not exist near the least-squares "
                "estimates, so the focus has no derivative. Use Focus.irf(orth=True)."
            )
        return derivative
