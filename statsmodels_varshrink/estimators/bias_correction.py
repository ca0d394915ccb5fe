"""Least squares less its small-sample bias, iterated or direct."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core import dynamics
from ..core.design import Design
from ..core.linalg import Array, triangular_factor, triangular_inverse
from ..core.records import stored_as
from ..core.regression import Equation
from ..core.zeros import following, restricted_rows
from .candidate import Candidate, Gain
from .derived.zeroed import with_zeros
from .mixture import Fit, mix, single
from .procedure import Kind, LeastSquares, Procedure
from .report import Report
from .shrinkage import Shrinkage

_HALVINGS = 7


def _transfer(slopes: Array, points: Array) -> Array:
    """(I - z F)^-1 M at each point z: the blocks z^l A(z)^-1, stacked by lag."""
    coefs = dynamics.as_coefs(slopes)
    powers = points[:, None] ** np.arange(len(coefs) + 1)
    inverse = np.linalg.inv(np.eye(len(slopes)) - np.tensordot(powers[:, 1:], coefs, 1))
    stacked = powers[:, :-1, None, None] * inverse[:, None]
    return stacked.reshape(len(points), -1, len(slopes))


def _exog_persistence(design: Design, count: int) -> Array:
    """tr(P L^d) for d = 1, ..., count, where P projects on exog and L is the lag.

    Each polynomial term counts one in the same sums. Noise counts nothing, and a
    step or seasonal dummy something in between.
    """
    basis = design.regression().basis[:, design.sample.k_trend :]
    size = 2 * max(len(basis), count)
    spectrum = np.abs(np.fft.rfft(basis, size, axis=0)) ** 2
    return np.fft.irfft(spectrum.sum(axis=1), size)[1 : count + 1]


def pope_bias(design: Design, eigenvalues: Array) -> Array:
    """The bias of the least-squares slopes, to order 1 / T (Pope, 1990).

    With ``eigenvalues`` l of the companion matrix F, M the first K columns of the
    identity, and k trend terms (Pope has the intercept alone), it is::

        -Sigma M' [k (I - F')^-1 + F'(I - F'^2)^-1 + sum_l l (I - l F')^-1] (X'X)^-1

    In the bracket F is scaled to a root of at most 1 - 1 / T. Each inverse there
    needs only that of the K by K lag polynomial. For an AR(1) with an intercept,
    the bias is -(1 + 3 rho) / T where X'X has its expected size.
    """
    regression = design.regression()
    slopes = regression.ols
    root = max(np.abs(eigenvalues).max(), 1e-12)
    scale = min(1.0, (1 - 1 / regression.rows) / root)
    points = np.append([1, -1], scale * eigenvalues)
    weights = np.append([design.sample.k_trend + 0.5, -0.5], scale * eigenvalues)
    bracket = np.tensordot(weights, _transfer(slopes, scale * points), 1).real
    if design.sample.exog.size:
        count = regression.rows - 1
        decay = scale ** np.arange(1, design.maxlags + 1).repeat(design.neqs)
        paths = dynamics.states(slopes * decay, np.eye(*bracket.shape), count)
        lagged = np.tensordot(_exog_persistence(design, count), paths, 1)
        bracket += lagged * decay[:, None] / scale
    inverse = regression.root_inverse
    return -regression.sigma @ (bracket.T @ inverse) @ inverse.T / regression.rows


def _bias_with_zeros(design: Design, eigenvalues: Array) -> Array:
    """Pope's bias, part by part. An exogenous block has only its own roots."""
    regression = design.regression()
    bias = pope_bias(design, eigenvalues)
    if (holding := regression.holding) is None:
        return bias
    mask = design.zeros(design.maxlags)
    rows = restricted_rows(mask)
    columns = np.tile(rows, design.maxlags)
    if rows.any() and mask[rows][:, ~columns].all():
        own = pope_bias(design, dynamics.eigenvalues(regression.ols[rows][:, columns]))
        bias = bias + following(regression.sigma, rows) @ (own - bias)
    return holding(np.pad(bias, ((0, 0), (regression.rank, 0))))[:, regression.rank :]


def corrected_slopes(design: Design) -> tuple[Array, float]:
    """The benchmark's slopes less a share of their bias, and that share.

    The share is the largest that leaves no root above one, or above the estimate's.
    """

    def compute() -> tuple[Array, float]:
        slopes = design.regression().ols
        if not slopes.size:
            return slopes, 1.0
        eigenvalues = dynamics.eigenvalues(slopes)
        bias = _bias_with_zeros(design, eigenvalues)
        limit = max(1.0, np.abs(eigenvalues).max())

        def allowed(share: float) -> bool:
            return dynamics.largest_root(slopes - share * bias) <= limit

        share = 1.0
        if not allowed(share):
            share = 0.0
            for step in 0.5 ** np.arange(1, _HALVINGS + 1):
                share += step * allowed(share + step)
        return slopes - share * bias, float(share)

    return design.memo("corrected slopes", compute)


def lagged_traces(white: Array, count: int) -> Array:
    """Traces of orthonormal columns' autocovariances, at lags 1 to ``count``."""
    traces = np.empty((*white.shape[:-2], count))
    for j in range(1, count + 1):
        traces[..., j - 1] = np.einsum(
            "...ti,...ti->...", white[..., j:, :], white[..., :-j, :]
        )
    return traces


def _control_persistence(design: Design, count: int) -> Array:
    """By equation, the trend terms plus tr(S(0)^-1 S(j)), for its controls' autocovariances S."""
    regression = design.regression()
    terms = design.sample.k_trend + _exog_persistence(design, count)
    traces = np.empty((*design.batch, design.neqs, count))
    for equations, kept, _ in regression.groups:
        controls = regression.x[..., design.neqs :][..., kept[design.neqs :]]
        white = controls @ triangular_inverse(triangular_factor(controls))
        traces[..., equations, :] = (terms + lagged_traces(white, count))[..., None, :]
    return traces


def herbst_johannsen(responses: Array, persistence: Array, rows: Array) -> Array:
    """Projections less their bias (Herbst and Johannsen, 2024).

    ``responses`` b has the horizon first, from impact. With ``persistence`` a and
    each horizon's ``rows``::

        corrected[h] = b[h] + sum_(j=1..h) a[j - 1] corrected[h - j] / rows[h]

    Examples
    --------
    With an intercept alone, a is one:

    >>> herbst_johannsen(np.array([1, 0.5, 0]), np.ones(2), np.full(3, 10)).round(6).tolist()
    [1.0, 0.6, 0.16]
    """
    corrected = responses.copy()
    for h in range(1, len(responses)):
        corrected[h] += (
            np.sum(persistence[:h] * corrected[h - 1 :: -1], axis=0) / rows[h]
        )
    return corrected


def _corrected_projections(design: Design, horizon: int) -> Array:
    """Phi(0), ..., Phi(horizon) of the direct regressions, less their bias."""
    neqs = design.neqs
    regressions = [design.regression(h) for h in range(1, horizon + 1)]
    plain = [regression.ols[..., :neqs] for regression in regressions]
    responses = np.array([np.broadcast_to(np.eye(neqs), plain[0].shape), *plain])
    persistence = np.moveaxis(_control_persistence(design, horizon), -1, 0)
    rows = np.array([0, *(regression.rows for regression in regressions)])
    return herbst_johannsen(responses, persistence[..., None], rows)


@stored_as("bias_corrected")
@dataclass(frozen=True, eq=False)
class BiasCorrected(Candidate):
    """Least squares on all the design's lags, less its bias.

    A direct one serves horizons up to ``horizon``.
    """

    lags: int
    direct: bool = False
    horizon: int = 1

    @property
    def batched(self) -> bool:
        """Pope's correction goes one sample at a time."""
        return self.direct

    @property
    def label(self) -> str:
        """A short name for tables."""
        return f"{'LP' if self.direct else 'VAR'}({self.lags}), bias-corrected"

    @property
    def level(self) -> float:
        """There is no penalty."""
        return 0.0

    def estimate(self, design: Design, horizon: int = 1) -> Equation:
        """Fit the regression at this horizon."""
        regression = design.regression(horizon)
        own = design.shortened(self.lags)
        if not self.direct:
            return regression.equation(corrected_slopes(own)[0])
        paths = own.memo(self, lambda: _corrected_projections(own, self.horizon))
        plain = own.regression(horizon)
        # The correction is to the effect of news in y(t): its residual on the controls.
        change = paths[horizon] - plain.ols[..., : own.neqs]
        slopes = plain.ols.copy()
        for equations, kept, inverse in plain.groups:
            current = kept[: own.neqs]
            rows = inverse[..., : current.sum(), :] @ inverse.mT
            news = np.linalg.solve(rows[..., : current.sum()], rows)
            slopes[..., np.flatnonzero(equations)[:, None], np.flatnonzero(kept)] += (
                change[..., equations, :][..., current] @ news
            )
        return regression.equation(slopes)

    def holds(self, zeros: object) -> bool:
        """True: it corrects the regression that has them."""
        return True

    def _plain(self, design: Design) -> Candidate:
        plain = Shrinkage(self.lags, direct=self.direct)
        return design.memo((self, "plain"), lambda: with_zeros(plain, design))

    def posterior_root(self, design: Design, horizon: int = 1) -> tuple[Array, Array]:
        """That of least squares."""
        return self._plain(design).posterior_root(design, horizon)

    def gain(self, design: Design, horizon: int = 1) -> Gain:
        """That of least squares: the correction is of a smaller order."""
        return self._plain(design).gain(design, horizon)


@stored_as("corrected_least_squares")
@dataclass(frozen=True, eq=False)
class CorrectedLeastSquares(LeastSquares):
    """The least-squares VAR less Pope's bias."""

    def run(self, design: Design) -> Fit:
        """Estimate."""
        share = corrected_slopes(design)[1]
        note = f"Only {share:.0%} of the bias was removed: more would be explosive."
        report = Report(
            "Bias-corrected least squares",
            self.chosen_by,
            tuning={"share_of_bias_removed": share},
            notes=(note,) * (share < 1),
        )
        return single(design, BiasCorrected(design.maxlags), report)


@stored_as("corrected_projections")
@dataclass(frozen=True, eq=False)
class CorrectedProjections(Procedure):
    """Local projections less Herbst and Johannsen's bias."""

    method: str
    horizon: int

    is_projection = True

    @property
    def kind(self) -> Kind:
        """Its results are direct ones."""
        return "direct"

    @property
    def direct_horizon(self) -> int:
        """The horizon."""
        return self.horizon

    @property
    def tunes(self) -> bool:
        """False: nothing is chosen."""
        return False

    def check(self, design: Design) -> None:
        """Require rows enough for the last regression."""
        design.require_rows(self.horizon, ols="bias-corrected projections")

    def run(self, design: Design) -> Fit:
        """Estimate."""
        candidate = BiasCorrected(design.maxlags, True, self.horizon)
        weights = np.ones((self.horizon, 1, 1))
        report = Report(f"{self.method}, bias-corrected")
        return mix(design, [candidate], weights, self.horizon, report)
