"""The estimation error in a scenario's effect, by the delta method.

With M the path's loadings on the shocks that may move, C the conditions and g their gaps from
the baseline, the effect is e = M M'C' l, where l = (CMM'C')^-1 g. The gaps are the question,
and so have no error. With G the gain that closes gaps,

    de = (I - GC) (dM M'C' l + M dM'C' l).

dM comes from joint draws of the responses, so it follows the fit's ``cov_type`` and counts
the error in identification.
A range counts as a noisy condition, whose noise leaves the spread that the range leaves.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.conditions import Conditions
from ...core.limits import check_size, slices
from ...core.linalg import Array, whitener
from ..methods.choose import bands
from ..statistics.base import Statistic
from .distributions import Distribution
from .predictive import Predictive, convolve, rows_of
from .ranges import PATHS
from .scenarios import baseline, holding, scenario


def _solved(
    responses: Array,
    sizes: Array,
    held: Conditions,
    norms: Array,
    gaps: Array,
) -> Array:
    """The effect in each draw of the responses. A set of models is too wide to linearise."""
    count, length, _, shocks = responses.shape
    check_size(
        "The effect's draws",
        count,
        len(held.steps),
        sizes.size,
        cure="Use fewer draws.",
    )
    rows = held.summed(rows_of(responses, held.steps, held.variables), 1) * sizes
    loadings = rows.reshape(count, len(held), -1) / norms[:, None]
    gram = loadings @ loadings.mT
    moved = loadings.mT @ np.linalg.solve(gram, gaps[None, :, None])
    inputs = moved.reshape(count, length, shocks) * sizes
    return convolve(responses, inputs[..., None])[..., 0]


@dataclass(frozen=True, eq=False)
class Effect:
    """A scenario's ``distribution``, with what it was made from.

    ``responses`` are to the shocks that may move: those ``named``, or else to all.
    """

    predictive: Predictive
    known: Conditions
    given: Conditions
    distribution: Distribution
    responses: Statistic
    named: list[int] | None

    def errors(self, count: int, rng: np.random.Generator) -> Array:
        """Draws of the error, by step and variable: so many, or as many as the fit holds."""
        predictive = self.predictive
        length, neqs = predictive.mean.shape
        check_size("The effect's draws", count, length, neqs, cure="Lower repl.")
        if not predictive.estimation:
            return np.zeros((2, length, neqs))
        if self.responses.methods == ("posterior",) and self.given.split()[1]:
            raise NotImplementedError(
                "Under Signs, a scenario with Between has no standard errors for its effect. Hold "
                "values, or for the effect's size use predicted_mean - baseline.predicted_mean."
            )
        base = holding(predictive, self.known)[0]
        shocks = list(range(neqs)) if self.named is None else self.named
        value = self.responses.value[..., shocks]
        white = whitener(predictive.estimate.fit.sigma)
        unit = np.linalg.inv(np.linalg.qr(white @ value[0], mode="r"))
        scale = np.broadcast_to(predictive.scale, (length, neqs)).copy()
        held = self.known + self.given
        if self.named is not None:
            scale[: self.known.steps.max(initial=-1) + 1] = 0
            held = self.given
        impacts = scale[..., None] * (value[0] @ unit)
        # The error in the lags' part of a response grows with the size of its impact.
        sizes = np.linalg.norm(white @ impacts, axis=1)[:, None]

        ma = predictive.ma
        rows = held.summed(rows_of(ma, held.steps, held.variables))
        loadings = (rows[:, :, None] @ impacts).reshape(len(held), -1)
        norms = np.linalg.norm(loadings, axis=1)
        loadings /= norms[:, None]
        gram = loadings @ loadings.T
        gaps = held.of(self.distribution.mean - base.mean) / norms
        prices = np.linalg.solve(gram, gaps)
        moved = (prices @ loadings).reshape(length, -1, 1)
        weights = np.zeros((length, neqs, 1))
        cells = held.summed(np.eye(len(held.steps))).T @ (prices / norms)
        np.add.at(weights[..., 0], (held.steps, held.variables), cells)
        pulls = np.tensordot(prices / norms, rows, 1)[..., None] * scale[..., None]
        noise = self._noise(held, value[0], rng) / norms**2
        smallest = np.linalg.solve(gram + np.diag(noise), loadings).T / norms
        gain = convolve(ma, impacts @ smallest.reshape(length, -1, len(held)))

        def change(draws: Array) -> Array:
            """DM M'C'l + M dM'C'l, for draws of the responses."""
            errors = (draws[..., shocks] - value) @ unit
            impact = errors[:, :1]
            lags = errors - ma @ impact
            paths = np.zeros((len(draws), length, neqs, 1))
            more = impact.mT @ pulls
            for lag in range(1, length):
                own = lags[:, lag, None]
                paths[:, lag:] += own @ (sizes.mT * moved)[:-lag]
                more[:, :-lag] += sizes.mT[:-lag] * (own.mT @ weights[lag:])
            inputs = scale[..., None] * (impact @ moved) + impacts @ more
            return (paths + convolve(ma, inputs))[..., 0]

        method = self.responses.shown_method
        found = bands(self.responses, method, {"repl": count, "rng": rng})
        if self.responses.methods == ("posterior",):
            drawn = found.sample(count, rng)[..., shocks] @ unit
            free = _solved(drawn, sizes[:, 0], held, norms, gaps)
            return self._pinned(free - (self.distribution.mean - base.mean))
        parts = slices(count, self.responses.value.size // 10)
        free = np.concatenate(
            [
                change(found.sample(part.stop - part.start, rng))
                for part in (parts if method == "delta" else parts[:1])
            ]
        )
        return self._pinned(free - np.tensordot(held.of(free), gain, (1, 2)))

    def _pinned(self, errors: Array) -> Array:
        """The errors, with exact zeros in the cells that are held."""
        steps, variables, _ = (self.known + self.given.split()[0]).fixed
        errors[:, steps, variables] = 0
        return errors

    def _noise(
        self, held: Conditions, impact: Array, rng: np.random.Generator
    ) -> Array:
        """For each range, the variance of a signal that narrows the spread as much."""
        exact, ranges = self.given.split()
        if not ranges:
            return np.zeros(len(held))
        named = None if self.named is None else impact
        loose = (
            scenario(self.predictive, self.known, exact, named, rng).distribution
            if exact
            else baseline(self.predictive, self.known)
        )
        before, after = (
            ranges.of(each.simulate(PATHS, rng)).var(axis=0)
            for each in (loose, self.distribution)
        )
        noise = np.zeros(len(held))
        noise[~np.isnan(held.uppers)] = after / (1 - after / before).clip(1e-9)
        return noise
