"""Identification by a change in the shocks' variances (Rigobon, 2003)."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from ..core.design import Design
from ..core.linalg import Array, diagonal, whitener
from ..core.records import stored_as
from ..estimators.mixture import Fit
from ..inputs import arguments
from ..inputs.aliases import Data, Labels
from ..inputs.dataset import Dataset
from ..inputs.schemes import regime_codes
from .scheme import Moments, PointRule, Scheme, shock_names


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
class HeteroskedasticRule(PointRule):
    """``values`` are 0, 1 or NaN from the first row on, and ``labels`` the user's for those."""

    values: Array
    labels: tuple[Hashable, ...]
    usual: int = 0
    sets_sigma = True

    @property
    def method(self) -> str:
        """What a title says the shocks are identified by."""
        return "a change in variances"

    @property
    def needs_white_errors(self) -> bool:
        """True: the variances change."""
        return True

    def assumption(self, variables: list[Hashable]) -> str:
        """What is assumed, for the summary."""
        return (
            "The shocks' impact is the same in both regimes, and only their variances change. "
            f"They have unit variance in regime {self.labels[0]}."
        )

    def notes(self, data: Dataset) -> Iterator[str]:
        """What the shocks do and do not mean."""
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

    def deviations(self, moments: Moments, regime: Hashable) -> Array:
        """The shocks' standard deviations in a regime."""
        return self.ratios(moments)[..., None, :] ** (self.regime_of(regime) / 2)

    def require_resampling(self, scheme: str) -> None:
        """Refuse a bootstrap that mixes the regimes."""
        arguments.option(
            scheme, "scheme, to draw within regimes,", ("residual", "wild")
        )

    def attach(self, design: Design, fit: Fit) -> Design:
        """The design, with each row's regime. Rows that a gap reaches have none."""
        values = np.append(self.values, np.full(design.length, np.nan))
        values[design.maxlags + np.flatnonzero(~design.complete_rows)] = np.nan
        return design.beside(replace(design.sample, regimes=values[: design.length]))

    def prepare(self, design: Design, fit: Fit) -> Design:
        """Require rows enough in each regime."""
        cure = "Lengthen it, or use fewer series."
        return self._with_rows_enough(self.attach(design, fit), cure)

    def attach_long(self, design: Design, fit: Fit, short: Design) -> Design:
        """With the short VAR's regimes: through the far lags, gaps could reach every row."""
        design = design.beside(replace(design.sample, regimes=short.sample.regimes))
        cure = (
            f"Bands that allow for too few lags lose the first {design.maxlags} rows. "
            "Fit with cov_type='corrected'."
        )
        return self._with_rows_enough(design, cure)

    def _with_rows_enough(self, design: Design, cure: str) -> Design:
        fewest = 2 * design.neqs + 4
        for label, rows in zip(self.labels, design.regime_rows):
            if rows.sum() < fewest:
                raise ValueError(
                    f"Regime {label} has {rows.sum()} rows of residuals, too few for their "
                    f"covariance: it needs {fewest}. {cure}"
                )
        return design

    def settled(self, design: Design, fit: Fit) -> HeteroskedasticRule:
        """With the variable that each shock moves most, which signs it in every draw."""
        regimes = self.of_fit(design, fit).regimes
        sizes = np.abs(_decomposed(regimes)[0]) / np.sqrt(diagonal(regimes[0]))[:, None]
        return replace(self, own=tuple(sizes.argmax(axis=0).tolist()))

    def ratios(self, moments: Moments) -> Array:
        """Each shock's variance in the other regime."""
        return _decomposed(moments.regimes)[1]

    def impact(self, moments: Moments) -> Array:
        """The eigenvectors of one covariance against the other."""
        impact = _decomposed(moments.regimes)[0]
        own = impact[..., list(self.own), np.arange(len(self.own))]
        return impact * np.where(own < 0, -1, 1)[..., None, :]
