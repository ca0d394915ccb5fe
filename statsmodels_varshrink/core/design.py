"""The lagged design: regressions of y(t+h) on the last q observations."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .gaps import Gaps, stretch
from .limits import check_size
from .linalg import (
    DEPENDENT,
    Array,
    first_dependence,
    independent_columns,
)
from .regression import Equation, Regression
from .restricted import RestrictedRegression
from .volatility import Volatility
from .zeros import Zeros

Trend = Literal["n", "c", "ct", "ctt"]
TRENDS = {"n": 0, "c": 1, "ct": 2, "ctt": 3}
TREND_NAMES = ("const", "trend", "trend**2")

FUTURE_EXOG = (
    "Exog enters the regression at horizon h at every date from t+1 to t+h. Controls "
    "that are known at t belong among the series, or in local_projections(controls=...)."
)
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Sample:
    """Series of shape (..., rows, variables), with their deterministic terms.

    Leading dimensions are bootstrap replications, which share ``exog``.
    ``names`` serve error messages alone. ``gaps`` is what is unknown about any cells of ``y``
    that were filled, and ``zeros`` are the model's zeros on lags.
    """

    y: Array
    exog: Array
    trend: Trend
    names: tuple[str, ...]
    volatility: Volatility | None = None
    gaps: Gaps | None = None
    zeros: Zeros | None = None

    @property
    def k_trend(self) -> int:
        """Number of intercept and trend columns."""
        return TRENDS[self.trend]

    def since(self, first: int) -> Sample:
        """The rows from this one on, as a sample of their own."""
        volatility = self.volatility and self.volatility.since(first)
        return Sample(
            self.y[..., first:, :],
            self.exog[first:],
            self.trend,
            self.names,
            volatility,
            self.gaps and self.gaps.since(first),
            zeros=self.zeros,
        )

    def before(self, stop: int) -> Sample:
        """The first rows, unweighted."""
        return Sample(
            self.y[..., :stop, :],
            self.exog[:stop],
            self.trend,
            self.names,
            gaps=self.gaps,
            zeros=self.zeros,
        )

    def draw(self, number: int) -> Sample:
        """One replication of a batch."""
        return replace(self, y=self.y[number])

    def like(self, y: Array, rows: Array) -> Sample:
        """Other series, without gaps, whose rows have the exog and volatility of these."""
        volatility = self.volatility
        if volatility is not None and len(rows) != len(self.exog):
            parts = volatility.path[rows], volatility.scale[rows], volatility.later
            volatility = Volatility(volatility.kind, *parts)
        return replace(
            self, y=y, exog=self.exog[rows], volatility=volatility, gaps=None
        )

    def terms_from(self, start: int, exog: Array) -> Array:
        """Trend and exog columns, from the row at position ``start`` on."""
        time = np.arange(start + 1.0, start + 1 + len(exog))
        return np.hstack([time[:, None] ** np.arange(self.k_trend), exog])

    @cached_property
    def terms(self) -> Array:
        """Trend and exog columns of every row."""
        return self.terms_from(0, self.exog)


def lag_matrix(y: Array, lags: int) -> Array:
    """Rows x(t) = (y(t), ..., y(t-lags+1)), one for each t with a full history.

    statsmodels' ``lagmat`` gives the same, but takes no batch dimension.

    Examples
    --------
    >>> lag_matrix(np.array([[1], [2], [3]]), 2).tolist()
    [[2, 1], [3, 2]]
    """
    *batch, rows, neqs = y.shape
    if not lags * neqs:
        return np.empty((*batch, rows - lags + 1, 0), y.dtype)
    # With time reversed, each row is one run of memory.
    flat = y[..., ::-1, :].reshape(*batch, rows * neqs)
    return sliding_window_view(flat, lags * neqs, axis=-1)[..., ::-neqs, :].copy()


def with_earlier(y: Array, count: int) -> Array:
    """The series after so many copies of their first row."""
    if not count:
        return y
    return np.concatenate([y[..., :1, :].repeat(count, axis=-2), y], axis=-2)


def complete_rows(has_gap: Array, lags: int) -> Array:
    """For each date after the first lags, whether neither it nor those lags has a gap."""
    return np.asarray(~sliding_window_view(has_gap, lags + 1).any(axis=1))


def with_lags(columns: Array, lags: int) -> Array:
    """Columns beside their lags, zero at first; as many as leave ten rows for each."""
    rows, count = columns.shape
    lags = max(min(lags, 24, rows // (10 * max(count, 1)) - 1), 0)
    return lag_matrix(np.pad(columns, ((lags, 0), (0, 0))), lags + 1)


def direct_terms(terms: Array, k_trend: int, horizon: int) -> Array:
    """Per origin t: the trend at t+h, then the exog of t+h, ..., t+1."""
    if terms.shape[1] == k_trend:
        return terms[horizon - 1 :]
    exog = lag_matrix(terms[:, k_trend:], horizon)
    return np.hstack([terms[horizon - 1 :, :k_trend], exog])


def spanned(scale: Array, count: int) -> Array:
    """The scale of an error that spans so many dates: the root of their mean variance."""
    return np.sqrt(sliding_window_view(scale**2, count, axis=0).mean(axis=-1))


class Design:
    """The common sample on which candidates of up to ``maxlags`` lags are fitted.

    With changing volatility its regressions hold the weighted rows, and so everything
    that is read from them is weighted too. Likewise they hold any zeros on lags.
    ``far_lags`` adds regressors but drops no row: see ``widened``.
    """

    def __init__(
        self,
        sample: Sample,
        maxlags: int,
        known: dict[Hashable, Any] | None = None,
        far_lags: int = 0,
    ):
        self.sample = sample
        self.maxlags = maxlags
        self.far_lags = far_lags
        self.length, self.neqs = sample.y.shape[-2:]
        self.width = self.neqs * (maxlags + far_lags)
        self.batch = sample.y.shape[:-2]
        self._memo = known or {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {
            "_memo": {}
        }  # A worker computes again the little that it needs.

    def memo(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Compute a function of this design once."""
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    def _with(self, **changes: Any) -> Design:
        return Design(
            replace(self.sample, **changes), self.maxlags, None, self.far_lags
        )

    @property
    def free(self) -> Design:
        """The same rows, without any zeros on lags."""
        if self.sample.zeros is None:
            return self
        return self.memo("free", lambda: self._with(zeros=None))

    def restricted(self, zeros: Zeros | None) -> Design:
        """The same rows with these zeros on lags. It shares the free regressions."""
        if zeros is None:
            return self.free
        sample = replace(self.sample, zeros=zeros)
        return Design(sample, self.maxlags, {"free": self.free})

    def zeros(self, lags: int) -> Array:
        """Marks the zeros among the slopes of so many lags."""
        if self.sample.zeros is None:
            return np.zeros((self.neqs, self.neqs * lags), dtype=bool)
        return self.memo(("zeros", lags), partial(self.sample.zeros.mask, lags))

    def shortened(self, lags: int) -> Design:
        """The design of fewer lags, on the same rows."""
        if lags == self.maxlags:
            return self
        sample = self.sample.since(self.maxlags - lags)
        return self.memo(("shortened", lags), lambda: Design(sample, lags))

    def lengthened(self, lags: int) -> Design:
        """The design of more lags, on the rows that have them."""
        if lags <= self.maxlags:
            return self
        sample = self.sample
        known: dict[Hashable, Any] = {}
        if sample.zeros is not None:
            known["free"] = self.free.lengthened(lags)
        return self.memo(("lengthened", lags), lambda: Design(sample, lags, known))

    def widened(self, equation: Equation) -> Design:
        """The same rows, with as many lags as this equation has.

        Where those reach before the sample, the first row stands in for the earlier ones,
        moved by any trend, season or exog.
        """
        far = equation.slopes.shape[-1] // self.neqs - self.maxlags
        if far == self.far_lags:
            return self
        made: dict[int, Design] = self.memo("widened", dict)
        return made.setdefault(far, Design(self.sample, self.maxlags, None, far))

    def residuals(self, equation: Equation) -> Array:
        """A one-step equation's errors on the plain rows."""
        return self.widened(equation).plain.residuals(equation)

    def weighted_residuals(self, equation: Equation) -> Array:
        """Its errors on the rows as they are fitted: weighted, and stretched for gaps."""
        return self.widened(equation).regression().residuals(equation)

    def regression(self, horizon: int = 1) -> Regression:
        """The regression of y(t+horizon) on x(t)."""
        return self.memo(horizon, lambda: self._regression(horizon))

    def _lagged(self) -> Array:
        sample = self.sample
        far = self.far_lags
        lagged = lag_matrix(with_earlier(sample.y, far), self.maxlags + far)
        if not far:
            return lagged
        terms = sample.terms[self.maxlags :]
        later = Regression(
            1, terms[far:], lagged[..., far:-1, :], lagged[..., far:-1, :0]
        )
        moves = (terms[:far] - terms[far:].mean(axis=0)) @ later.on_terms
        known = self.neqs * self.maxlags
        if known:
            first = moves[..., :1, known - self.neqs : known]
            moves = moves - np.tile(first, self.maxlags + far)
        is_early = np.arange(self.width) >= known + self.neqs * np.c_[:far]
        lagged = lagged.copy()
        lagged[..., :far, :] += moves * is_early
        return lagged

    def _regression(self, horizon: int) -> Regression:
        sample = self.sample
        lags = self.maxlags
        far = self.far_lags
        if sample.zeros is not None:
            return RestrictedRegression(
                self.free.regression(horizon), self.zeros(lags + far)
            )
        lagged = self.memo("lagged", self._lagged)
        blocks = [
            direct_terms(sample.terms[lags:], sample.k_trend, horizon),
            lagged[..., :-horizon, :],
            sample.y[..., lags + horizon - 1 :, :],
        ]
        scale = np.ones((len(blocks[0]), 1))
        if sample.volatility is not None:
            scale = spanned(self.scale, horizon)
            blocks = [block / scale for block in blocks]
        regression = Regression(horizon, *blocks)
        if sample.gaps is None:
            return regression
        gaps = sample.gaps.since(-far)
        extra = gaps.moments(lags + far, horizon, self.neqs, scale[:, 0] ** -2)
        more = np.hsplit(stretch(regression.data, extra), [self.width])
        return Regression(horizon, blocks[0], blocks[1] + more[0], blocks[2] + more[1])

    @property
    def scale(self) -> Array:
        """What divides each row of the one-step regression, as a column."""
        if self.sample.volatility is None:
            return np.ones((self.length - self.maxlags, 1))
        return self.sample.volatility.scale[self.maxlags :, None]

    @property
    def deviations(self) -> Array:
        """The errors' relative standard deviations: ``scale``, without any discounting."""
        volatility = self.sample.volatility
        return (
            self.scale
            if volatility is None
            else volatility.deviations[self.maxlags :, None]
        )

    def weighted(self, volatility: Volatility | None) -> Design:
        """The same rows, under this volatility."""
        if volatility is self.sample.volatility:
            return self
        return self._with(volatility=volatility)

    def ahead(self, start: int, steps: int) -> Array:
        """Relative standard deviations of the errors from position ``start`` on."""
        volatility = self.sample.volatility
        return (
            np.ones((steps, 1))
            if volatility is None
            else volatility.ahead(start, steps)
        )

    @property
    def unweighted(self) -> Design:
        """The same rows, with equal weights."""
        if self.sample.volatility is None:
            return self
        return self.memo("unweighted", lambda: self.weighted(None))

    @property
    def as_filled(self) -> Design:
        """The design that treats imputed values as observed."""
        if self.sample.gaps is None:
            return self
        return self.memo("as filled", lambda: self._with(gaps=None))

    @property
    def complete_rows(self) -> Array:
        """Marks the one-step rows whose target and first ``maxlags`` lags were all observed."""
        rows = [] if self.sample.gaps is None else self.sample.gaps.rows[0]
        return complete_rows(np.isin(np.arange(self.length), rows), self.maxlags)

    def on_rows(self, rows: Array) -> Regression:
        """The one-step regression on the rows marked, with imputed values as they are."""
        regression = self.as_filled.regression()
        if rows.all():
            return regression
        blocks = regression.terms, regression.lagged, regression.targets
        free = Regression(1, *(block[..., rows, :] for block in blocks))
        if self.sample.zeros is None:
            return free
        return RestrictedRegression(free, self.zeros(self.maxlags + self.far_lags))

    @property
    def plain(self) -> Regression:
        """The one-step regression on the rows as the user sees them."""
        return self.as_filled.unweighted.regression()

    @property
    def sigma(self) -> Array:
        """Residual covariance of the benchmark, the least-squares VAR(maxlags)."""
        return self.regression().sigma

    def _counts(self, lags: int, horizon: int, per_lag: int) -> tuple[int, int]:
        """Rows, and regressors that no penalty holds."""
        rows = self.length - lags - horizon + 1
        sample = self.sample
        terms = sample.k_trend
        if sample.exog.size and rows > 0:
            check_size(
                "The exog of each horizon",
                rows,
                horizon**2,
                sample.exog.shape[1],
                cure="Use a shorter horizon.",
            )

            def rank() -> int:
                stacked = direct_terms(sample.terms[lags:], sample.k_trend, horizon)
                return independent_columns(stacked)[0].shape[1]

            terms = self.memo(("rank", lags, horizon), rank)
        return rows, terms + per_lag * lags

    def future_exog(self, horizon: int) -> int:
        """Regressors that exog adds at this horizon, beyond those at horizon 1."""
        return (
            self._counts(self.maxlags, horizon, 0)[1]
            - self._counts(self.maxlags, 1, 0)[1]
        )

    def reveals(
        self, terms: Array, is_direct: bool, absent: Array | bool = False
    ) -> Array:
        """For each step of a path of terms, whether the rows fitted reveal its effect.

        ``absent`` marks terms that the model leaves out by design.
        """
        known = np.ones(len(terms), dtype=bool)
        k_trend = self.sample.k_trend
        for h in range(1, len(terms) + 1):
            span = h if is_direct else 1
            regression = self.regression(span)
            if not regression.kept.all():
                row = direct_terms(terms[h - span : h], k_trend, span)
                row = (
                    row
                    * (np.abs(regression.terms).max() or 1)
                    / (np.abs(row).max() or 1)
                )
                left_out = direct_terms(
                    np.broadcast_to(absent, terms.shape)[:span], k_trend, span
                )
                both = np.vstack([regression.terms, row]) * (left_out == 0)
                known[h - 1] = independent_columns(both)[1].sum() <= regression.rank
        return known if is_direct else np.logical_and.accumulate(known)

    def _fits(self, lags: int, horizon: int, per_lag: int, dropped: int = 0) -> bool:
        """Whether one-step errors have full rank, and the last horizon has any."""
        first = np.subtract(*self._counts(lags, 1, per_lag))
        last = np.subtract(*self._counts(lags, horizon, per_lag))
        return first >= self.neqs and last > dropped * (2 * horizon - 1)

    def has_ols(self, horizon: int = 1) -> bool:
        """Whether there are rows enough for least squares out to this horizon."""
        return self._fits(self.maxlags, horizon, self.neqs)

    def require_rows(
        self, horizon: int = 1, *, ols: str | None = None, leave_out: bool = False
    ) -> None:
        """Refuse a fit that the sample is too short for.

        ``ols`` names what needs least squares, if anything does. Otherwise only the
        univariate autoregressions that scale a prior must be estimable.
        """
        per_lag = self.neqs if ols else 1
        lags = self.maxlags
        dropped = int(leave_out)
        if not self._fits(lags, horizon, per_lag, dropped):
            raise ValueError(self._too_short(horizon, per_lag, dropped, ols))
        columns = self.width + self.neqs + self.sample.exog.shape[1] * horizon
        cure = "Use fewer series, lags or horizons."
        check_size("The regressions", horizon, self.length, columns, cure=cure)
        check_size("The moment matrices", 4, horizon, columns, columns, cure=cure)
        if ols and not self.batch:
            self._require_full_rank(self.regression().factor)
            self._require_covariance()
            if horizon > 1:
                self._require_full_rank(self.regression(horizon).root)

    def _too_short(
        self, horizon: int, per_lag: int, dropped: int, ols: str | None
    ) -> str:
        lags = self.maxlags

        def largest(limit: int, fits: Callable[[int], bool]) -> int:
            values = range(1, min(limit, self.length) + 1)
            return bisect.bisect(values, False, key=lambda value: not fits(value))

        reach = largest(horizon, lambda h: self._fits(lags, h, per_lag, dropped))
        fitting = largest(lags, lambda p: self._fits(p, horizon, per_lag, dropped))
        shown = 1
        advice = ""
        if reach:
            shown = horizon
            advice = f"With {lags} lags the largest horizon that fits is {reach}. "
        if fitting:
            advice += f"The largest lag order that fits is {fitting}."
        else:
            advice += "No lag order fits: use more rows, fewer series or horizons."
        if ols:
            advice += (
                " fit_ridge, fit_hierarchical and penalty='mdd' need no "
                "least-squares benchmark."
            )
        rows, regressors = self._counts(lags, shown, self.neqs)
        if self.future_exog(shown) > 0:
            advice += f" {FUTURE_EXOG}"
        return (
            f"Too few rows for {ols or 'this fit'}: {lags} lags and horizon {shown} "
            f"leave {max(rows, 0)} rows of {self.length} for {regressors} regressors "
            f"in each of {self.neqs} equations. {advice}"
        )

    def _require_full_rank(self, factor: Array) -> None:
        raw = self.regression()
        sizes = np.abs(np.hstack([raw.lagged, raw.targets])).max(axis=0)
        # Partialling out leaves rounding error, not zero, of a deterministic column.
        left = np.linalg.norm(factor, axis=0)
        vanished = np.flatnonzero(left <= 1e-4 * DEPENDENT * sizes[: len(left)])
        self.refuse_dependent(vanished.tolist() or first_dependence(factor))

    def _require_covariance(self) -> None:
        """Squaring the residuals halves their digits, so a near relation can break sigma."""
        regression = self.free.regression()
        try:
            np.linalg.cholesky(regression.sigma)
        except np.linalg.LinAlgError:
            self.refuse_dependent(first_dependence(regression.residual_root, 1e-6))

    def refuse_dependent(self, columns: list[int]) -> None:
        """Raise if any columns, of the lags or the targets, are in an exact relation."""
        if columns:
            names = dict.fromkeys(
                self.sample.names[j] for j in sorted(c % self.neqs for c in columns)
            )
            raise ValueError(
                f"Column(s) {', '.join(names)} are an exact function of lags, the "
                "trend or exog on the rows used. Drop one, move it to exog, or if it "
                "holds the dates, make it the index with set_index."
            )
