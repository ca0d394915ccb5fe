"""One result's responses less another's, with the bands and the test of a joint bootstrap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.linalg import Array
from ...inputs import arguments
from ...inputs.aliases import BandMethod
from ..methods.bootstrap import DrawnBands
from ..resampling import Bootstrap, DrawOptions
from ..statistics.base import Statistic
from .draws import JointBootstrap, Ratios
from .reruns import Rerun
from .union import Formula

Pair = list[Ratios]
# In standard deviations of the likelihood ratio.
_BREAK = 4


def _are_apart(reruns: Sequence[Rerun]) -> bool:
    """Whether two samples hardly overlap, so that each could have a VAR of its own."""
    first, second = (rerun.dates for rerun in reruns)
    shared = len(np.intersect1d(first, second))
    return shared <= max(rerun.lags for rerun in reruns)


def _has_break(pooled: JointBootstrap, own: list[JointBootstrap]) -> bool:
    """Whether a VAR for each sample fits far better than one for both.

    If not, the one is less noisy, and gives the test a better size. Residuals are adjusted for
    leverage, so without a break the likelihood ratio has a mean of about zero.
    """
    gain = 0.0
    for place, alone in zip(pooled.generator.union.places, own):
        first = pooled.generator.residuals[np.ix_(*place)]
        second = alone.generator.residuals[np.ix_(*alone.generator.union.places[0])]
        distinct = np.unique(place.columns, return_index=True)[1]
        columns = [j for j in distinct if first[:, j].any() and second[:, j].any()]
        rows = (first * second)[:, columns].all(axis=1)
        logs = [
            np.linalg.slogdet(x.T @ x)[1]
            for x in (each[np.ix_(rows, columns)] for each in (first, second))
        ]
        gain += rows.sum() * (logs[0] - logs[1])
    count = own[0].generator.slopes.size + own[0].generator.terms.size
    return bool(gain > _BREAK * np.sqrt(2 * count))


def _paired(groups: list[list[Ratios]]) -> Pair:
    """Both results' draws, as many of each."""
    every = [ratios for group in groups for ratios in group]
    count = min(len(ratios.values) for ratios in every)
    return [Ratios(*(x[:count] for x in ratios)) for ratios in every]


def _same_first_stage(joint: JointBootstrap) -> bool:
    """Whether both results divide by the same covariance, on the same rows."""
    union = joint.generator.union
    found = []
    for rerun, (rows, columns) in zip(joint.reruns, union.places):
        if rerun.first_stage is None:
            return False
        used = np.isfinite(rerun.observed[:, rerun.first_stage[0]])
        found.append([*columns[list(rerun.first_stage)], *rows[used]])
    return found[0] == found[1]


@dataclass(frozen=True, eq=False)
class ResponseDifference(Statistic):
    """The difference, with the pair in the data, in the draws, and in longer draws.

    A bias that falls as 1 / rows is the draws' mean less the long draws', times
    ``times / (times - 1)``. What is left of the mean is the gap in question.
    """

    data: Pair
    draws: Pair
    long: Pair
    times: int
    same_first_stage: bool

    methods = ("bootstrap",)

    @classmethod
    def of(
        cls,
        reruns: Sequence[Rerun],
        cells: Sequence[tuple[Array, Array]],
        settings: Bootstrap,
    ) -> ResponseDifference:
        """Run the bootstrap. ``cells`` are each result's variables and shocks."""
        settings = replace(settings, rng=arguments.generator(settings.rng))
        joints = [JointBootstrap.of(reruns, settings)]
        if _are_apart(reruns):
            own = [JointBootstrap.of([rerun], settings) for rerun in reruns]
            joints = own if _has_break(joints[0], own) else joints
        for formula in joints[0].generator.union.formulas.values():
            if isinstance(formula, Formula) and formula.lags:
                raise ValueError(
                    "A series or an instrument is made from lags of the other series, as a yearly "
                    "growth rate or a VAR's residual is, so the difference's bias cannot be "
                    "measured. Use a level or its first difference, and an outside instrument."
                )
        data = [Ratios.of(rerun.value) for rerun in reruns]
        draws = _paired([joint.draws() for joint in joints])
        longer = [joint.long_draws() for joint in joints]
        times = min(own for _, own in longer)
        long = _paired(
            [
                found if own == times else joint.long_draws(times)[0]
                for joint, (found, own) in zip(joints, longer)
            ]
        )
        data, draws, long = (
            [x.at(own) for x, own in zip(p, cells)] for p in (data, draws, long)
        )
        is_same = len(joints) == 1 and _same_first_stage(joints[0])
        return cls(data, draws, long, times, is_same)

    def refusal(self, method: BandMethod) -> str:
        """Why no other method applies."""
        return "A difference has only its joint bootstrap: leave method out."

    @cached_property
    def _varies(self) -> Array:
        """Marks the cells that are not equal by construction, as a unit shock's impact is."""
        first, second = (x.values for x in self.draws)
        sizes = np.median(np.abs(first) + np.abs(second), axis=0).max(axis=0)
        return np.abs(first - second).mean(axis=0) > 1e-9 * sizes

    def _gap(self, first: Array, second: Array) -> Array:
        return np.where(self._varies, first - second, 0)

    @cached_property
    def value(self) -> Array:
        """The first result's responses less the second's."""
        return self.data[0].values - self.data[1].values

    def _bias(self, short: Array, long: Array) -> Array:
        return (short - long) * self.times / (self.times - 1)

    def drawn(self, options: DrawOptions) -> DrawnBands:
        """Symmetric bands around the difference less its bias."""
        if options.get("rng") is not None or set(options) - {"repl", "rng"}:
            raise ValueError(
                "A difference keeps the draws that it was made with. Give repl, rng and "
                "n_jobs to difference(), which takes no other options."
            )
        center, far = (
            self._gap(*(x.center for x in p)) for p in (self.draws, self.long)
        )
        is_ratio = any(np.ptp(x.stages) > 0 for x in self.draws)
        draws = self._gap(*(x.values for x in self.draws))
        estimate = self.value - self._bias(center, far)
        return DrawnBands(estimate, draws, center, "symmetric", is_ratio)

    def _contrast(self, pair: Pair) -> Array:
        """Zero where the responses are equal, and not a ratio."""
        first, second = pair
        if self.same_first_stage:
            return self._gap(first.products, second.products)
        return self._gap(first.values, second.values) * first.stages * second.stages

    def tested(self) -> tuple[Array, Array]:
        """What the test holds against zero, less its bias; and draws of its error.

        The unit is each response's largest standard deviation up to that horizon.
        """
        observed, draws, long = map(self._contrast, (self.data, self.draws, self.long))
        center = draws.mean(axis=0)
        noise = self.times / (self.times - 1) ** 2 / len(long)  # That of the bias.
        bias = self._bias(center, long.mean(axis=0))
        gap = observed - bias
        errors = (draws - center) * np.sqrt(1 + noise)
        squares = (gap**2 + np.sum(errors**2, axis=0)) / (len(errors) + 1)
        unit = np.sqrt(np.maximum.accumulate(squares, axis=0))
        unit[unit == 0] = 1
        return gap / unit, errors / unit
