"""Drawing until enough pairs of a reduced form and a rotation meet the restrictions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from ...core.limits import check_size
from ...core.linalg import Array
from ...core.progress import progress_bar
from ...core.records import stored_as
from ...exceptions import SamplingWarning, warn
from ...identification import rotations
from ...identification.scheme import Sampling
from ...identification.shocks import cleaned
from ...identification.signs import SignRule
from ..estimate import Estimate
from .reduced_forms import Forms, Source

# Drawing stops once fewer than one in RAREST have passed, out of at least PATIENCE.
RAREST = 10_000
PATIENCE = 100_000
_BATCH_ELEMENTS = 2_000_000
_CURE = "Use fewer draws or horizons."


@stored_as("sign_draws")
@dataclass(frozen=True, eq=False)
class SignDraws:
    """The draws kept; the share that passed, and how many their weights left."""

    forms: Forms
    rotation: Array
    share_kept: float
    effective: float

    @property
    def impact(self) -> Array:
        """Each draw's impact matrix."""
        roots = self.forms.roots
        return cleaned(roots @ self.rotation, roots @ roots.mT)

    def shocks(self, estimate: Estimate) -> Array:
        """Each draw's shocks: (draw, date, shock)."""
        equation = self.forms.identifying(estimate)
        regression = estimate.whole.widened(equation).plain
        count, _, shocks = self.rotation.shape
        check_size("The drawn shocks", count, regression.rows, shocks, cure=_CURE)
        filters = np.linalg.solve(self.forms.roots.mT, self.rotation)
        return (
            regression.targets @ filters
            - regression.lagged @ (equation.slopes.mT @ filters)
            - regression.terms @ (equation.terms.mT @ filters)
        )


class _Sampler:
    """Draws a batch, and gives the forms, rotations and log weights of those that pass."""

    def __init__(self, estimate: Estimate, rule: SignRule, rng: np.random.Generator):
        self.estimate = estimate
        self.rule = rule
        self.rng = rng
        self.source = Source(estimate)
        design = estimate.design
        rows = rule.events[:, 1] - design.maxlags
        if (rows < 0).any():
            raise ValueError(
                f"narrative has a date among the first {design.maxlags} rows, which serve "
                "as lags and have no shocks. Drop it, or start the data earlier."
            )
        self.event_rows = rows[:, None] == np.arange(estimate.whole.regression().rows)
        self.last_zero = int(rule.cells[rule.cells[:, 3] == 0, 2].max(initial=0))

    def __call__(self, count: int) -> tuple[Forms, Array, Array]:
        rule = self.rule
        roots, picks = self.source.roots(count, self.rng)
        if rule.block is not None:
            roots = np.linalg.cholesky(roots @ roots.mT)
        if self.last_zero:
            forms = self.source.complete(roots, picks, self.rng)
            rotation = self._rotations(self._paths(forms))
        else:
            rotation = self._rotations(roots[:, None])
            alive = rotations.orientations(rule, (roots @ rotation)[:, None]).all(
                axis=1
            )
            forms = self.source.complete(roots[alive], picks[alive], self.rng)
            rotation = rotation[alive]
        impact = forms.roots @ rotation
        responses = forms.responses(self.estimate, impact, rule.periods)
        rows = self.estimate.whole.widened(forms.equation).as_filled.regression()
        residuals = rows.summed(forms.equation, self.event_rows)
        shocks = None
        passes = np.ones(len(impact), dtype=bool)
        if len(rule.events):
            shocks = np.linalg.solve(forms.roots, residuals.mT).mT @ rotation
            passes = rotations.dominates(rule, impact, shocks, residuals)
        flips = rotations.orientations(rule, responses, shocks)
        passes &= flips.all(axis=1)
        forms = forms[passes]
        rotation = (rotation * flips[:, None, :])[passes]
        sigma = forms.roots @ forms.roots.mT
        logs = rotations.narrative_log_weights(rule, impact[passes], sigma)
        if rule.weighted and len(logs):
            lags = self.estimate.fit.lags
            logs += rotations.zero_log_weights(rule, self._paths(forms), rotation, lags)
        elif rule.uniform and rule.shocks_with_zeros > 1 and len(logs):
            logs += rotations.uniform_log_weights(
                rule, self._paths(forms)[..., rule.rotated], rotation[:, rule.rotated]
            )
        return forms, rotation, logs

    def _rotations(self, paths: Array) -> Array:
        """Rotations that mix only the block's columns of the roots."""
        rule = self.rule
        rotation = np.zeros((len(paths), paths.shape[-1], len(rule.names)))
        rotation[:, rule.rotated] = rotations.draw_rotations(
            rule, paths[..., rule.rotated], self.rng
        )
        return rotation

    def _paths(self, forms: Forms) -> Array:
        return forms.responses(self.estimate, forms.roots, self.last_zero)


def sample_signs(estimate: Estimate, rule: SignRule, sampling: Sampling) -> SignDraws:
    """Draws that pass, resampled by their weights if those differ."""
    count = sampling.count
    rng = sampling.rng
    sampler = _Sampler(estimate, rule, rng)
    size = sampler.source.size + (rule.periods + 1) * estimate.design.neqs**2
    design = estimate.design
    far = design.neqs**2 * (estimate.fit.lags - design.maxlags)
    check_size("The draws", count, size - far, cure=_CURE)
    batch = int(
        np.clip(
            _BATCH_ELEMENTS // max(size, len(rule.events) * estimate.design.neqs),
            1,
            2000,
        )
    )
    parts = []
    tried = 0
    kept = 0
    with progress_bar(count, "Sign restrictions", sampling.progress) as advance:
        while kept < count:
            if tried >= PATIENCE and kept * RAREST < tried:
                raise ValueError(
                    f"Only {kept} of {tried:,} draws met the restrictions, under 1 in "
                    f"{RAREST:,}. They contradict each other or the data: drop some, or "
                    "shorten their horizons."
                )
            parts.append(sampler(batch))
            advance(min(len(parts[-1][1]), count - kept))
            kept += len(parts[-1][1])
            tried += batch
    forms, rotation, logs = zip(*parts)
    weights = softmax(np.concatenate(logs)[:count])
    effective = float(1 / (weights @ weights))
    if effective < count / 10:
        warn(
            f"The weights leave the {count} draws worth only {effective:.0f}. Take more draws.",
            SamplingWarning,
        )
    # Systematic resampling, which keeps each draw once if the weights are equal.
    points = (np.arange(count) + rng.uniform(1e-6, 1 - 1e-6)) / count
    picks = np.searchsorted(weights.cumsum(), points).clip(max=count - 1)
    return SignDraws(
        Forms.joined(list(forms))[picks],
        np.concatenate(rotation)[picks],
        kept / tried,
        effective,
    )
