"""The delta method for responses to shocks that a rule identifies.

To the error at a known impact matrix it adds Phi(h) dP. The change dP is taken
numerically along each *direction* in which what the rule reads may err: a date's score,
or one of the Gaussian terms. So a new scheme needs no formula for its errors.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...core import dynamics
from ...core.limits import check_size
from ...core.linalg import Array, gaussian_changes, whitener
from ...identification.scheme import Moments, Rule
from ...identification.side_data import SideData
from ..estimate import Estimate
from ..factored import CURE, FactoredCovariance, Scores, Separable
from ..linearization import DirectErrors, IteratedErrors

# Directions are of the size of a standard error or less, so the step has no units.
_STEP = 1e-4
ImpactOf = Callable[[Moments], Array]


def _direct_errors(estimate: Estimate) -> DirectErrors:
    return DirectErrors(estimate.design, estimate.fit, estimate.covariance.by_date)


def direct_scores(
    estimate: Estimate, periods: int, impact: Array
) -> tuple[Scores, Array]:
    """Scores by date of a direct fit's responses, and the MA matrices they expand about."""
    errors = _direct_errors(estimate)
    scores, ma = errors.responses(max(periods, 1), impact, False)
    assert isinstance(scores, Scores)
    kept = slice(periods + 1)
    return Scores(scores.scores[kept], scores.bandwidths[kept]), ma[kept]


def _through(ma: Array, changes: Array) -> Scores:
    """The errors ma[h] dP, for each of these changes."""
    check_size("The standard errors", len(ma), changes.size, cure=CURE)
    return Scores.uncorrelated(ma[:, None] @ changes)


@dataclass(frozen=True, eq=False)
class Linked:
    """The errors ``known`` plus ma[h] dP, where dP depends on the same noise E.

    ``gradient`` has shape (E's row, E's column, K, shock). One shock's dP sees E in at
    most K directions. Along those the two errors are added, and ``known`` alone is
    taken away, since it is also counted in full.
    """

    known: Separable
    ma: Array
    gradient: Array

    def _added(self, part: Callable[[Scores], Array], jointly: bool) -> Array:
        *noise, neqs, shocks = self.gradient.shape
        flat = self.gradient.reshape(-1, neqs, shocks)
        stack = flat.reshape(1, len(flat), -1) if jointly else flat.transpose(2, 0, 1)
        basis, changes = np.linalg.qr(stack)
        changes = (
            changes.reshape(-1, neqs, shocks) if jointly else changes.transpose(1, 2, 0)
        )
        moved = _through(self.ma, changes)
        alone = self.known.along(basis.mT.reshape(len(basis), -1, *noise))
        both = replace(moved, scores=moved.scores + alone)
        return part(both) - part(replace(moved, scores=alone))

    def variances(self) -> Array:
        """Variance of each entry."""
        return self.known.variances() + self._added(Scores.variances, False)

    def paths(self) -> Array:
        """Each entry's covariance across horizons."""
        return self.known.paths() + self._added(Scores.paths, False)

    def matrices(self) -> Array:
        """Covariance of each matrix's stacked columns."""
        return self.known.matrices() + self._added(Scores.matrices, True)

    def draws(self, seed: int, count: int) -> Array:
        """Joint normal draws."""
        changes = np.tensordot(self.known.noise(seed, count), self.gradient)
        return self.known.draws(seed, count) + self.ma @ changes[:, None]


class ImpactErrors:
    """The errors of a fit's slopes, sigma and side data, as a rule reads them.

    A rule may ask for White's errors. Otherwise they follow the fit's ``cov_type``.
    """

    def __init__(self, estimate: Estimate, rule: Rule, side: SideData):
        self.estimate = estimate
        self.rule = rule
        self.side = side
        self.design = estimate.design
        self.regression = estimate.design.regression()
        self.direct = estimate.fit.has_direct
        covariance = estimate.covariance
        self.by_date = rule.reads.by_date or covariance.is_robust or self.direct
        rows = covariance.sigma_rows(self.regression)
        self.inflation = np.sqrt(self.regression.rows / rows)
        joint = self.by_date and estimate.covariance.needs_benchmark
        self._iterated = IteratedErrors(
            self.design, estimate.fit, estimate.covariance, self.inflation * joint
        )

    @cached_property
    def _sigma(self) -> Array:
        rows = self.regression.rows
        check_size("The scores", rows, self.design.neqs**2, cure=CURE)
        if not self.by_date:
            changes = gaussian_changes(self.estimate.fit.sigma) / np.sqrt(rows)
            return changes * self.inflation
        residuals = self.side.residuals(
            self.design, self.estimate.fit.identifying(self.design)
        )
        products = residuals[:, :, None] * residuals[:, None, :]
        white = residuals @ whitener(self.estimate.fit.sigma).T
        scale = self.design.neqs / np.sum(white**2)
        return (products - products.mean(axis=0)) * scale

    @cached_property
    def _side(self) -> Array:
        return self.side.scores(self.design, self.estimate.fit, self.inflation)

    def _known(
        self, periods: int, impact: Array, cumulative: bool
    ) -> tuple[FactoredCovariance, Array]:
        """Errors of responses to a known impact, and the MA matrices they expand about."""
        if not self.direct:
            return self._iterated.responses(periods, impact, cumulative)
        found, ma = direct_scores(self.estimate, periods, impact)
        # A projection's row starts one date after its shock.
        scores = np.pad(found.scores, ((0, 0), (0, 1), (0, 0), (0, 0)))
        if cumulative:
            return Scores(scores.cumsum(axis=0), found.bandwidths), ma.cumsum(axis=0)
        return Scores(scores, found.bandwidths), ma

    @cached_property
    def _dynamics(self) -> tuple[Moments, dict[str, FactoredCovariance]]:
        """The moments to expand about; and the errors of those that the slopes give."""
        reads = self.rule.reads
        moments = Moments.of_fit(reads, self.design, self.estimate.fit, self.side)
        identity = np.eye(self.design.neqs)
        errors = {}
        if reads.periods:
            errors["ma"], ma = self._known(reads.periods, identity, False)
            moments = replace(moments, ma=ma)
        if reads.long_run:
            total = dynamics.total_effects(
                self._iterated.equation.slopes, moments.sigma
            )
            errors["long_run"] = self._iterated.summed(total, identity)
            moments = replace(moments, long_run=total)
        if reads.slopes and moments.slopes.size:
            errors["slopes"] = self._slopes()
            if not self.direct:
                moments = replace(moments, slopes=self._iterated.equation.slopes)
        return moments, errors

    def _slopes(self) -> FactoredCovariance:
        if not self.direct:
            return self._iterated.slopes()
        found = _direct_errors(self.estimate).coefficients()
        assert isinstance(found, Scores)
        scores = found.scores[..., -self.design.width :]
        return Scores(
            np.pad(scores, ((0, 0), (0, 1), (0, 0), (0, 0))), found.bandwidths
        )

    def _slope(self, impact_of: ImpactOf, changes: dict[str, Array]) -> Array:
        """The change in the impact matrix along each direction of these moments."""
        moments = self._dynamics[0]
        up, down = (impact_of(moments.moved(changes, step)) for step in (_STEP, -_STEP))
        if not np.isfinite(up - down).all():
            raise ValueError(
                f"The impact by {self.rule.method} does not exist near the bias-corrected or "
                "least-squares estimates, so there is no delta method. Use method='bootstrap'."
            )
        return (up - down) / (2 * _STEP)

    def _of_slopes(
        self, impact_of: ImpactOf, loadings: Callable[[Any], Array]
    ) -> Array:
        moments, errors = self._dynamics
        changes = {
            name: loadings(error)
            .swapaxes(0, 1)
            .reshape(-1, *getattr(moments, name).shape)
            for name, error in errors.items()
        }
        return self._slope(impact_of, changes)

    def responses(
        self, impact_of: ImpactOf, periods: int, cumulative: bool
    ) -> tuple[list[FactoredCovariance], Scores, Array]:
        """Errors of Phi(h) times an impact matrix, and the responses they expand about.

        The errors come as independent parts. The ``Scores`` hold those of sigma and the side data.
        """
        moments, errors = self._dynamics
        impact = impact_of(moments)
        known, ma = self._known(periods, impact, cumulative)
        changes = self._slope(impact_of, {"sigma": self._sigma})
        own = _through(ma, changes)
        parts: list[FactoredCovariance] = []
        if self._side.size:
            of_side = _through(ma, self._slope(impact_of, {"side": self._side}))
            if self.rule.reads.by_date:
                of_side = replace(own, scores=own.scores + of_side.scores)
            else:
                parts.append(own)
            own = of_side
        if isinstance(known, Separable):
            if errors:
                gradient = [
                    self._of_slopes(impact_of, partial(Separable.loadings, row=row))
                    for row in range(self.design.neqs)
                ]
                known = Linked(known, ma, np.array(gradient))
            return [*parts, known], own, ma @ impact
        assert isinstance(known, Scores)
        scores = known.scores
        if errors:
            changes = self._of_slopes(impact_of, lambda error: error.scores)
            scores = scores + _through(ma, changes).scores
        if self._side.size and not self.rule.reads.by_date:
            return [*parts, replace(known, scores=scores)], own, ma @ impact
        scores[:, int(self.direct) :] += own.scores
        return parts, replace(known, scores=scores), ma @ impact
