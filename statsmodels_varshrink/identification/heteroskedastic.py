"""Identification by a change in the shocks' variances (Rigobon, 2003)."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from ..core.design import Design
from ..core.linalg import Array, diagonal, whitener
from ..core.records import stored_as
from ..estimators.mixture import Fit
from ..inputs.aliases import Data, Labels
from ..inputs.dataset import Dataset
from ..inputs.schemes import regime_codes
from .regimes import Regimes
from .scheme import Moments, Reads, Rule, Scheme, shock_names
from .side_data import SideData


@dataclass(frozen=True, eq=False)
class Heteroskedastic(Scheme):
    """Shocks whose variances change between two regimes, while their impact does not.

    They have unit variance in the first row's regime. They are ordered by the result's
    ``variance_ratios``, largest first, and each raises the variable that it moves most. Only
    a shock whose ratio differs from the others' is identified: see ``test_variance_ratios``.

    Parameters
    ----------
    regimes : Series
        One of two values for each date. Dates that it lacks are left out.
    names : list, optional
        The shocks' names; ``"shock 1"`` and so on by default.
    regime : optional
        The value whose variances shares and scenarios use; the first row's by default.
    """

    regimes: Data
    _: KW_ONLY
    names: Labels = None
    regime: Hashable = None

    def bind(self, data: Dataset) -> HeteroskedasticRule:
        """Look up the dates in these data."""
        numbers, labels = regime_codes(self.regimes)
        rows = data.timeline.one(numbers, "regimes")
        found = list(dict.fromkeys(rows[np.isfinite(rows)].astype(int).tolist()))
        if len(found) != 2:
            raise ValueError(
                f"regimes must take two values in the sample, and takes {len(found)}. Use a "
                "condition such as dates >= '1984'."
            )
        every = np.append(rows, data.timeline.after(numbers, "regimes"))
        neqs = len(data.names)
        rule = HeteroskedasticRule(
            shock_names(self.names, neqs),
            (-1,) * neqs,
            np.select([every == code for code in found], [0.0, 1.0], np.nan),
            tuple(
                x if isinstance(x, str | int | float) else str(x)
                for x in (labels[code] for code in found)
            ),
        )
        return replace(rule, usual=rule.regime_of(self.regime))


def _decomposed(regimes: Array) -> tuple[Array, Array]:
    """P and the ratios, for which the two covariances are PP' and P diag(ratios) P'."""
    white = whitener(regimes[..., 0, :, :])
    ratios, vectors = np.linalg.eigh(white @ regimes[..., 1, :, :] @ white.mT)
    return np.linalg.cholesky(regimes[..., 0, :, :]) @ vectors[..., ::-1], ratios[
        ..., ::-1
    ]


@stored_as("heteroskedastic_rule")
@dataclass(frozen=True, eq=False)
class HeteroskedasticRule(Rule):
    """``values`` are 0, 1 or NaN from the first row on, and ``labels`` the user's for those."""

    values: Array
    labels: tuple[Hashable, ...]
    usual: int = 0
    reads = Reads(by_date=True)

    method = "a change in variances"

    def notes(self, data: Dataset) -> Iterator[str]:
        """What is assumed."""
        yield (
            "The shocks' impact is the same in both regimes, and only their variances change. "
            f"They have unit variance in regime {self.labels[0]}."
        )
        yield (
            "The variances tell the shocks apart, but do not name them: judge each by its "
            f"effects. Shares and scenarios use regime {self.labels[self.usual]}."
        )

    def matches(self, rows: int, neqs: int) -> bool:
        """Whether it could belong to data of this shape."""
        return self.values.ndim == 1 and len(self.labels) == 2 and self.usual in (0, 1)

    def regime_of(self, label: Hashable) -> int:
        """0 or 1, for one of the user's two values."""
        if label is None:
            return self.usual
        for key in (label, str(label)):
            if key in self.labels:
                return self.labels.index(key)
        raise ValueError(f"regime must be one of {list(self.labels)}, not {label!r}.")

    def in_regime(self, label: Hashable) -> Rule:
        """The rule whose shocks have the variances of this regime."""
        return _InSecondRegime(**vars(self)) if self.regime_of(label) else self

    def side_data(self, design: Design, fit: Fit) -> Regimes:
        """Each row's regime. Rows that a gap reaches have none."""
        values = np.append(self.values, np.full(design.length, np.nan))[: design.length]
        values[design.maxlags :][~design.complete_rows] = np.nan
        cure = "Lengthen it, or use fewer series."
        return Regimes(values, self.labels).with_rows_enough(design, cure)

    def prepare(self, design: Design, fit: Fit, side: SideData) -> HeteroskedasticRule:
        """With the variable that each shock moves most, which signs it in every draw."""
        sigmas = Moments.of_fit(self.reads, design, fit, side).side
        sizes = np.abs(_decomposed(sigmas)[0]) / np.sqrt(diagonal(sigmas[0]))[:, None]
        return replace(self, own=tuple(sizes.argmax(axis=0).tolist()))

    def ratios(self, moments: Moments) -> Array:
        """Each shock's variance in the other regime."""
        return _decomposed(moments.side)[1]

    def impact(self, moments: Moments) -> Array:
        """The eigenvectors of one covariance against the other."""
        impact = _decomposed(moments.side)[0]
        own = impact[..., list(self.own), np.arange(len(self.own))]
        return impact * np.where(own < 0, -1, 1)[..., None, :]


class _InSecondRegime(HeteroskedasticRule):
    def impact(self, moments: Moments) -> Array:
        return super().impact(moments) * np.sqrt(self.ratios(moments))[..., None, :]
