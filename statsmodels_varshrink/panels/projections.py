"""A panel's regressions of y(t+h) on one shock, with their scores.

The regressors are the same at every horizon, and only the rows differ. So they are made
orthonormal once, and each horizon takes its missing rows out of their cross-products.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import stats

from ..core.design import TRENDS, lag_matrix
from ..core.limits import check_size
from ..core.linalg import (
    DEPENDENT,
    Array,
    independent_columns,
    triangular_factor,
    triangular_inverse,
)
from ..core.scores import bartlett
from ..estimators.one_shock import STATES, Refused
from ..inference.covariance.clusters import (
    CLUSTERS,
    DateClusters,
    EntityClusters,
    moves_together,
    suited_to,
)
from ..inference.factored import Scores
from ..inference.methods.delta import largest_t
from ..inputs.panel import is_common
from ..storage.state import PanelProjectionState
from .within import Within

# Cross-products keep half the digits, so a column with less than this share left is gone.
_GONE = 1e-11


def _flat(values: Array) -> Array:
    return values.reshape(values.shape[0] * values.shape[1], -1)


def _times(values: Array, matrix: Array) -> Array:
    """The product, with each column in one piece of memory: the later passes are then quick."""
    return (matrix.T @ _flat(values).T).T.reshape(*values.shape[:2], -1)


def _departures(values: Array, known: Array) -> Array:
    """Marks the known rows at which a column is not at its entity's median: (entity, date)."""
    rows = known.any(axis=1)
    own = np.where(known[..., None], values, np.nan)[rows]
    marks = np.zeros(known.shape, dtype=bool)
    if rows.any():
        marks[rows] = (own != np.nanmedian(own, axis=1, keepdims=True)).any(axis=2)
    return marks & known


def _ahead(values: Array, summed: Array) -> Iterator[Array]:
    """For h = 0, 1, ...: the values at t + h, or their sums from t on, with NaN past the end."""
    later = values
    while True:
        yield later
        earlier = later
        later = np.full(values.shape, np.nan)
        later[:, :-1] = earlier[:, 1:]
        if summed.any():
            later += np.where(summed, values, 0)


@dataclass(frozen=True, eq=False)
class Estimated:
    """Two-stage least squares on some rows. Coefficients are on ``Regressors.x``.

    Attributes
    ----------
    estimate : ndarray
        The responses: (outcome, state).
    controls : ndarray
        The outcomes' coefficients on the controls.
    loadings, news : ndarray
        The combinations of the regressors whose products with an outcome are its estimate; and
        the instruments, less what the controls predict.
    stage : ndarray
        The shock's coefficients on all regressors.
    """

    within: Within
    estimate: Array
    controls: Array
    loadings: Array
    news: Array
    stage: Array
    rank: int


class Regressors:
    """The controls and then the instruments, as ``x``. A shock without any is its own."""

    def __init__(self, state: PanelProjectionState):
        data = state.data
        spec = state.spec
        count, dates, _ = data.y.shape
        self.is_two_way = state.effects == "two-way"
        self.shock = spec.shock
        self.name = "instrument" if spec.instruments.size else "shock"
        instruments = spec.instruments if spec.instruments.size else spec.shock
        self.is_common = is_common(instruments)
        self.exposure = np.ones((count, 1, 1))
        controls = [data.regressors, spec.controls]
        if (exposure := state.exposure) is not None:
            self.exposure = np.nan_to_num(exposure)
            controls += [exposure] * (exposure.shape[1] > 1)
            self.shock = spec.shock * exposure if is_common(spec.shock) else spec.shock
            instruments = instruments * exposure if self.is_common else instruments
        lagged = [data.y, self.shock, *[instruments] * bool(spec.instruments.size)]
        weights = np.ones((1, dates, 1))
        if spec.state is not None:
            weights = np.concatenate([spec.state, 1 - spec.state], axis=2)
        raw = self._stack(controls, lagged, instruments, min(spec.lags, dates))
        total = _times(raw, np.ones((raw.shape[2], 1))) + weights
        self.known: Array = np.asarray(np.isfinite(total).all(axis=2))
        self.events = _departures(raw[..., -instruments.shape[2] :], self.known)
        raw[~self.known] = 0
        self.weights = np.nan_to_num(weights)
        time = np.linspace(-1, 1, dates)[None, :, None] ** np.arange(
            TRENDS[state.trend]
        )
        self.terms = self.by_state(time)
        self.count = instruments.shape[2] * weights.shape[2]
        self.x = self._orthonormal(self.by_state(raw))
        self.products = _flat(self.x).T @ _flat(self.x)

    @staticmethod
    def _stack(now: list[Array], lagged: list[Array], last: Array, lags: int) -> Array:
        count, dates, _ = lagged[0].shape
        blocks = [*now]
        for block in lagged if lags else ():
            earlier = np.full((len(block), lags, block.shape[2]), np.nan)
            blocks.append(lag_matrix(np.hstack([earlier, block]), lags)[:, :dates])
        blocks.append(last)
        width = sum(block.shape[2] for block in blocks)
        check_size(
            "The regressors", count, dates, width, cure="Use fewer lags or series."
        )
        return np.concatenate(
            [np.broadcast_to(x, (count, *x.shape[1:])) for x in blocks], axis=2
        )

    def by_state(self, values: Array) -> Array:
        """Each column times each state's weight."""
        if self.weights.shape[2] == 1:
            return values
        products = values[..., None] * self.weights[:, :, None]
        return products.reshape(*products.shape[:2], -1)

    def within(self, used: Array) -> Within:
        """The effects of these rows. Each state has its own."""
        return Within(used, self.terms, self.weights if self.is_two_way else None)

    def _orthonormal(self, raw: Array) -> Array:
        if not self.known.any():
            raise Refused("no entity has a complete row with all its lags")
        sizes = np.sqrt(np.einsum("itj,itj->j", raw, raw))
        x = self.within(self.known)(raw)
        factor = triangular_factor(_flat(x))
        left = np.linalg.norm(factor, axis=0) > DEPENDENT * sizes
        kept = independent_columns(factor * left)[1]
        self._require(left[-self.count :], kept[-self.count :])
        own = len(kept) - self.count
        # Each instrument is cleared of the controls alone, so that it stays with its state.
        basis, root = np.linalg.qr(factor[:, :own][:, kept[:own]])
        predicted = basis.T @ factor[:, own:]
        scale = np.linalg.norm(factor[:, own:] - basis @ predicted, axis=0)
        change = np.zeros((len(kept), kept.sum()))
        change[kept] = triangular_inverse(
            np.block([[root, predicted], [0 * predicted.T, np.diag(scale)]])
        )
        return _times(x, change)

    def _require(self, left: Array, kept: Array) -> None:
        if kept.all():
            return
        states = self.weights.shape[2]
        where = f" in state {STATES[kept.argmin() % states]}" * (states > 1)
        if left[kept.argmin()]:
            raise Refused(
                f"the {self.name} is collinear with the controls and lags{where}"
            )
        if self.is_two_way and self.is_common:
            raise Refused(
                f"the time effects absorb the {self.name}{where}, which all entities share. Use "
                "effects='entity', or an exposure that differs between them"
            )
        raise Refused(
            f"the {'entity and time' if self.is_two_way else 'entity'} effects absorb the "
            f"{self.name}{where}: it must vary within entities, on the rows that are complete"
        )

    def means_by_date(self, within: Within) -> Array:
        """The regressors of each date, summed over entities by their exposures."""
        weights = self.exposure[..., 0] * within.used
        if self.is_two_way:
            mean = weights.sum(axis=0) / within.used.sum(axis=0).clip(1)
            weights = weights - mean * within.used
        weights = weights / np.linalg.norm(weights, axis=0).clip(1e-300)
        return within.summed(self.x, weights)

    def estimate(self, used: Array, shock: Array, y: Array) -> Estimated:
        """Regress ``y`` on ``shock``, which has a column for each state, on these rows."""
        within = self.within(used)
        dropped = self.x[self.known & ~used]
        products = self.products - dropped.T @ dropped - within.explained(self.x)
        cleared = _flat(within(shock))
        moments = np.vstack(
            [a.T @ _flat(self.x) for a in (cleared, _flat(within(y)))]
        ).T
        own = len(products) - self.count
        states = shock.shape[2]
        values, vectors = np.linalg.eigh(products[:own, :own])
        inverse = vectors / np.where(values > _GONE, values, np.inf) @ vectors.T
        rank = int(np.sum(values > _GONE))
        if used.sum() <= sum(within.ranks) + rank + self.count:
            raise Refused(f"there are too few rows: {used.sum()} are complete")
        news = np.vstack([-inverse @ products[:own, own:], np.eye(self.count)])
        variance = news.T @ products @ news
        left = np.diag(variance) > _GONE
        self._require(
            left, left & (np.linalg.eigvalsh(variance)[0] > _GONE or ~left.all())
        )
        fitted = news @ np.linalg.solve(variance, news.T @ moments[:, :states])
        strength = fitted.T @ moments[:, :states]
        if (np.diag(strength) <= 1e-16 * np.diag(cleared.T @ cleared)).any():
            raise Refused(
                "the instrument is uncorrelated with the shock, given the controls"
            )
        loadings = np.linalg.solve(strength, fitted.T).T
        estimate = moments[:, states:].T @ loadings
        alone = np.zeros(moments.shape)
        alone[:own] = inverse @ moments[:own]
        controls = alone[:, states:] - alone[:, :states] @ estimate.T
        stage = alone[:, :states] + fitted
        return Estimated(within, estimate, controls, loadings, news, stage, rank)


class Horizon(NamedTuple):
    """What is kept of one horizon.

    ``scores`` are by (cluster, outcome, state), and ``stage_scores`` are those of each state's
    first stage, relative to it. ``stage`` has the classical F, the robust F and the rows.
    """

    estimate: Array
    scores: Array
    dofs: Array
    stage_scores: Array
    stage: Array
    used: Array
    regressors: int
    entity_effects: int

    @property
    def dates(self) -> Array:
        """The dates at which any entity has a row."""
        return np.flatnonzero(self.used.any(axis=0))


class PanelProjections:
    """The estimates, with shape (horizon, outcome, state), and their errors."""

    events = None  # The degrees of freedom allow for a shock that is a few events.

    def __init__(self, state: PanelProjectionState):
        self.state = state
        self.spec = spec = state.spec
        self.fits: list[Horizon] = []
        self._ratios: list[Array] = []
        self._common = np.zeros((1, 0))
        try:
            regressors = Regressors(state)
            shocks = _ahead(regressors.shock, np.array(True))
            for _, y in zip(range(spec.horizon + 1), _ahead(state.data.y, spec.summed)):
                shock = next(shocks) if spec.multiplier else regressors.shock
                self.fits.append(self._horizon(regressors, shock, y))
        except Refused as refusal:
            h = len(self.fits)
            cure = f" The last horizon that works is {h - 1}." * bool(h)
            raise ValueError(f"At horizon {h}, {refusal}.{cure}") from None
        self.estimate = np.array([fit.estimate for fit in self.fits])
        self.dofs = np.array([fit.dofs for fit in self.fits])[:, None]
        self.scores = [fit.scores for fit in self.fits]
        self.bandwidths = np.array(
            list(map(self.covariance.bandwidth, range(len(self.fits))))
        )

    def _horizon(self, regressors: Regressors, shock: Array, y: Array) -> Horizon:
        used = regressors.known & np.isfinite(shock + y).all(axis=2)
        shock = regressors.by_state(np.where(used[..., None], shock, 0))
        y = np.where(used[..., None], y, 0)
        found = regressors.estimate(used, shock, y)
        x = regressors.x
        raw = _times(x, found.loadings)
        loadings = plain = found.within(raw)
        if not self.fits:
            self._choose_covariance(plain.sum(axis=2))
        if self.spec.bias_correction:
            found, loadings = _jackknife(regressors, found, shock, y, raw)
        errors = found.within(
            y - _times(x, found.controls) - _times(shock, found.estimate.T)
        )
        # An outcome that is a regressor has only rounding errors.
        squares = np.einsum("itj,itj->j", errors, errors)
        errors *= squares > 1e-22 * np.einsum("itj,itj->j", y, y)
        count = found.rank + shock.shape[2]
        factors, dofs = self._corrections(regressors, found, plain)
        scores = self.covariance.scores(errors, loadings) * factors
        if self._is_doubted or self.state.cov_type == "entity" and not self._ratios:
            own, dated = (
                np.sum(kind().scores(errors, loadings) ** 2, axis=0)
                for kind in (EntityClusters, DateClusters)
            )
            self._ratios.append(dated / np.where(own > 0, own, np.inf))
        stage = np.full((shock.shape[2], 3), np.inf)
        stage[:, 2] = np.count_nonzero(
            _flat(used[..., None] * regressors.weights), axis=0
        )
        stage_scores = scores[:0]
        if self.spec.instruments.size:
            errors = found.within(shock - _times(x, found.stage))
            stage_scores = np.einsum(
                "gss->gs", self.covariance.scores(errors, plain) * factors
            )
            stage[:, :2] = self._strength(regressors, found, shock, errors, factors)
        effects = found.within.ranks[0]
        return Horizon(
            found.estimate, scores, dofs, stage_scores, stage, used, count, effects
        )

    def _choose_covariance(self, shock: Array) -> None:
        key = self.state.cov_type or suited_to(shock)
        self.covariance = CLUSTERS[key](self.spec.hac_lags)
        self._is_doubted = key == "entity" and moves_together(shock)
        self.state = replace(self.state, cov_type=key)

    def _corrections(
        self, regressors: Regressors, found: Estimated, loadings: Array
    ) -> tuple[Array, Array]:
        """Factors on the scores (cluster, 1, state), and each state's degrees of freedom."""
        covariance = self.covariance
        within = found.within
        means = None
        if regressors.is_common and covariance.axis and not self.spec.instruments.size:
            means = regressors.means_by_date(within)
            if not self.fits:
                self._common = means[:, : -regressors.count]
        corrections = []
        for k in range(states := loadings.shape[2]):
            common = None if means is None else np.roll(means, states - 1 - k, axis=1)
            corrections.append(
                covariance.correction(loadings[..., k], len(self.fits), common)
            )
        factors, dofs = map(np.array, zip(*corrections))
        # The effects spread one event over all clusters, yet its own residual is still zero.
        events = (regressors.events & within.used)[..., None] & (regressors.weights > 0)
        clusters = events.any(axis=1 - covariance.axis).sum(axis=0)
        if np.isinf(factors).any() or (clusters == 1).any():
            cure = (
                "Use cov_type='date'",
                "Only if the entities' errors are independent, use cov_type='entity'",
            )[covariance.axis]
            raise Refused(
                f"the {regressors.name} varies in one {('entity', 'date')[covariance.axis]} "
                f"alone, so errors cannot be {covariance.name}. {cure}"
            )
        if not self.state.debiased:
            return np.ones((1, 1, states)), dofs
        if means is None:  # Effects within a cluster cost it nothing.
            rows = within.used.sum()
            factors *= np.sqrt(
                rows / (rows - found.rank - within.ranks[1 - covariance.axis])
            )
        return factors.T[:, None], dofs

    def _strength(
        self,
        regressors: Regressors,
        found: Estimated,
        shock: Array,
        errors: Array,
        factors: Array,
    ) -> Array:
        """Each state's classical and robust F, on its own instruments."""
        news = found.within(_times(regressors.x, found.news))
        states = shock.shape[2]
        table = np.full((states, 2), np.inf)
        spent = sum(found.within.ranks) + found.rank + regressors.count
        for k in range(states):
            z = news[..., k::states]
            own = errors[..., [k]]
            moments = _flat(z).T @ shock[..., k].ravel()
            explained = moments @ np.linalg.solve(_flat(z).T @ _flat(z), moments)
            if np.sum(own**2) > 1e-20 * explained:
                rows = np.sum(found.within.used * regressors.weights[..., k])
                variance = np.sum(own**2) / rows / (1 - spent / found.within.used.sum())
                scores = self.covariance.scores(own, z)[:, 0] * factors[..., k]
                scores = bartlett(scores, self.covariance.bandwidth(len(self.fits)))
                wald = moments @ np.linalg.pinv(scores.T @ scores) @ moments
                table[k] = explained / variance, wald
        return table / (regressors.count // states)

    def summed(self, scores: list[Array]) -> Scores:
        """The errors that these scores of the first horizons add up to."""
        return Scores(scores, self.bandwidths[: len(scores)])

    @property
    def stderr(self) -> Array:
        """The standard errors."""
        return np.sqrt(self.summed(self.scores).variances())

    @property
    def bias(self) -> Array:
        """The bias that bands allow for, to first order (Herbst and Johannsen, 2024).

        An entity's mean holds the effects of the shocks that follow each one. So the estimate
        at h loses each response at h - j, times the entity effects per row. For a common shock
        it also loses that times tr(G(0)^-1 G(j)) over the dates, where G(0) is the controls'
        covariance, and G(j) the autocovariance of their means by date.
        """
        bias = np.zeros(self.estimate.shape)
        means = self._common
        traces = np.array([np.sum(means[j:] * means[:-j]) for j in range(1, len(bias))])
        for h, fit in enumerate(self.fits if self.state.allows_for_bias else ()):
            shares = fit.entity_effects / fit.used.sum() + traces[:h] / len(fit.dates)
            bias[h] = -np.tensordot(shares[::-1], (self.estimate - bias)[:h], 1)
        return np.where(self.stderr > 0, bias, 0)

    @property
    def is_too_narrow(self) -> bool:
        """Whether clusters by entity give much smaller errors than those by date.

        An entity's own shock needs stronger evidence, and only that on impact is taken.
        """
        most = 1.5 if self._is_doubted else 3
        return bool(self._ratios and np.median(self._ratios, axis=0).max() > most)

    def first_stage(self) -> Array:
        """The classical F, the robust F and the rows: (horizon, state, 3)."""
        return np.array([fit.stage for fit in self.fits])

    def trusted_f(self) -> tuple[Array, str]:
        """By horizon, the F that says whether the instrument is weak; and which it is."""
        return self.first_stage()[..., 1].min(axis=1), "robust"

    def state_gaps(self) -> tuple[Array, Array, Array, Array]:
        """Responses in state 1 less those in state 0, their errors, and p-values.

        Those are for each horizon, on the lesser of the states' degrees of freedom, and by sup-t
        for all horizons at once.
        """
        spread = self.summed([part[..., :1] - part[..., 1:] for part in self.scores])
        stderr = np.sqrt(spread.variances()[..., 0])
        gaps = self.estimate[..., 0] - self.estimate[..., 1]
        ratios = np.abs(gaps) / np.where(stderr > 0, stderr, np.inf)
        pvalues = 2 * stats.t.sf(ratios, self.dofs.min(axis=2))
        largest = stats.norm.isf(pvalues.min(axis=0) / 2)
        joint = [
            np.mean(largest_t(x) >= t) for x, t in zip(spread.paths()[:, 0], largest)
        ]
        return gaps, stderr, pvalues, np.maximum(joint, pvalues.min(axis=0))


def split_rows(used: Array) -> tuple[Array, Array]:
    """The earlier and the later half of each entity's rows, as masks by entity and date."""
    is_early = 2 * used.cumsum(axis=1) <= used.sum(axis=1, keepdims=True) + 1
    return used & is_early, used & ~is_early


def _jackknife(
    regressors: Regressors, found: Estimated, shock: Array, y: Array, raw: Array
) -> tuple[Estimated, Array]:
    """The split-panel jackknife and its loadings (Mei, Sheng and Shi, 2026).

    It is twice the estimate, less the mean of those on the two halves of each entity's rows.
    """
    try:
        halves = [
            regressors.estimate(half, shock, y)
            for half in split_rows(found.within.used)
        ]
    except Refused as refusal:
        raise Refused(
            f"in one half of the rows of bias_correction, {refusal}"
        ) from None
    first, second = halves
    corrected = replace(
        found,
        estimate=2 * found.estimate - (first.estimate + second.estimate) / 2,
        controls=2 * found.controls - (first.controls + second.controls) / 2,
    )
    return corrected, 2 * found.within(raw) - first.within(raw) - second.within(raw)
