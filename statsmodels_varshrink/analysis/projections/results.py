"""``ProjectionResults``: what ``local_projections`` returns."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.design import Trend
from ...core.linalg import Array
from ...display.response_plots import Curve, Limits
from ...display.tables import SafeSummary
from ...estimators.one_shock import STATES, OneShock, is_among, rows_kept
from ...exceptions import DataWarning, UsageWarning, WeakInstrumentWarning, warn
from ...inference.leverage import warn_of_events
from ...inference.methods.weak_iv import STRONG, weak_instrument
from ...inference.projections.regressions import Projections
from ...inference.statistics.projections import ProjectedResponses
from ...inputs import arguments
from ...inputs.aliases import (
    Cumulative,
    File,
)
from ...inputs.dataset import Dataset
from ...storage import file_format
from ...storage.state import ProjectionState
from ..shocks.drawn import ResponseResults
from ..shocks.paths import Paths
from .summary import method_of, summarize


class ProjectionResults(ResponseResults):
    """Responses to one shock, from a regression at each horizon.

    Arrays are indexed ``[horizon, response, state]``. Without states the last axis
    has length one; with them it holds state 1, then state 0, and ``summary_frame`` has a
    ``state`` column. Its bootstrap is the studentised one, which is better than the delta
    method in a short sample. ``"weak_iv"`` sets are the plain projection's, without smoothing
    or bias correction.

    Attributes
    ----------
    names : list
        The outcomes: all the model's series.
    shock_name
        The shock's label.
    lags, horizon : int
        The lags, with any extra one; and the last horizon.
    multiplier : bool
        Whether the estimates are multipliers.
    """

    def __init__(self, data: Dataset, trend: Trend, spec: OneShock):
        self._data = data
        self._trend = trend
        self._found = Projections(replace(data.sample(trend), y=data.observed), spec)
        self._spec = self._found.spec
        self.names = list(data.names)
        self.shock_name = spec.name
        self.lags = spec.lags
        self.multiplier = spec.multiplier
        self.horizon = spec.horizon

    @property
    def method(self) -> str:
        """The estimator's name."""
        return method_of(self._spec)

    @property
    def cov_type(self) -> str:
        """What the standard errors are."""
        return self._found.covariance.name

    @property
    def df_effective(self) -> int:
        """Regressors on impact."""
        first = self._found.fits[0]
        return len(first.dates) - first.df_resid

    @property
    def states(self) -> tuple[int, ...]:
        """The labels of the states, if there are any."""
        return () if self._spec.state is None else STATES

    @property
    def irfs(self) -> Array:
        """The estimates."""
        return self._found.estimate.copy()

    @property
    def stderr(self) -> Array:
        """Their standard errors."""
        return self._found.stderr

    @property
    def nobs(self) -> pd.Series:
        """The rows used at each horizon."""
        rows = [len(fit.dates) for fit in self._found.fits]
        return pd.Series(rows, pd.RangeIndex(len(rows), name="horizon"), name="nobs")

    @property
    def penalty(self) -> pd.Series:
        """Each outcome's smoothing penalty; zero without ``smooth``."""
        smooth = 0.0 if self._spec.smooth is None else self._spec.smooth
        return pd.Series(smooth, self._data.columns, name="penalty", copy=True)

    @property
    def first_stage(self) -> pd.DataFrame:
        """``f``, ``robust_f`` and ``nobs`` by horizon, and by state if there are states.

        The robust F uses the same kind of errors as the responses.
        """
        if not self._spec.instruments.size:
            raise ValueError(
                "first_stage needs an instrument, and this shock is observed."
            )
        index = self.nobs.index
        if self.states:
            index = pd.MultiIndex.from_product(
                [index, STATES], names=["horizon", "state"]
            )
        table = self._found.first_stage().reshape(-1, 3)
        return pd.DataFrame(table, index, ["f", "robust_f", "nobs"]).astype(
            {"nobs": int}
        )

    def paths(
        self, periods: int | None = None, size: float = 1.0, state: int | None = None
    ) -> Paths:
        """The responses with their labels and errors, as ``compare`` reads them."""
        last = arguments.horizon(
            self.horizon if periods is None else periods, "periods", 0
        )
        if last > self.horizon:
            raise ValueError(
                f"periods={last} is past the fitted horizon, {self.horizon}. Refit "
                f"with horizon={last}."
            )
        size = 1.0 if self.multiplier else size
        description = f"a {'unit shock' if size == 1 else f'shock of {size:g}'}"
        if self.multiplier:
            description = f"a unit sum of {self._data.shown(self.shock_name)}"
        states = slice(None) if state is None else slice(1 - state, 2 - state)
        statistic = ProjectedResponses(
            self._found, last, size, states, description=description
        )
        impulses: list[Hashable] = [self.shock_name] * statistic.value.shape[2]
        return Paths(
            statistic,
            impulses,
            self.names,
            self._spec.summed,
            self.method,
            calendar=self._data.calendar,
            shown=self._data.shown,
        )

    def _paths(self, orth: bool | None, cumulative: Cumulative) -> Paths:
        paths = replace(
            self.paths(), heading="Cumulative multipliers" * self.multiplier
        )
        return paths.require_as_made(orth, cumulative, "local_projections")

    def _tidy(self, frame: pd.DataFrame) -> pd.DataFrame:
        if self.states:
            frame["state"] = np.resize(np.repeat(STATES, len(self.names)), len(frame))
        return frame

    def _rows(
        self, paths: Paths
    ) -> tuple[str | None, dict[object, tuple[Paths, Sequence[int]]]]:
        if not self.states:
            return super()._rows(paths)
        return "State", {state: (self.paths(state=state), [0]) for state in self.states}

    def _curves(self, paths: Paths, limits: Limits) -> list[Curve]:
        labels = [f"State {state}" for state in self.states] or [self.method]
        return [
            Curve(label, paths.values, limits).of_shocks([k])
            for k, label in enumerate(labels)
        ]

    def test_states(self) -> pd.DataFrame:
        """Test that the responses are equal in the two states.

        Returns
        -------
        DataFrame
            By ``horizon`` and ``response``: the ``difference``, state 1 less state 0,
            before any smoothing; its ``stderr`` and ``pvalue``; and ``joint_pvalue``,
            of the sup-t test that the response is equal at all horizons. The tests
            assume that any instrument is strong.
        """
        if not self.states:
            raise ValueError("test_states needs a projection with state=.")
        gaps, stderr, pvalues, joint = self._found.state_gaps()
        horizon, response = np.indices(gaps.shape).reshape(2, -1)
        return pd.DataFrame(
            {
                "horizon": horizon,
                "response": [self.names[i] for i in response],
                "difference": gaps.ravel(),
                "stderr": stderr.ravel(),
                "pvalue": pvalues.ravel(),
                "joint_pvalue": joint[response],
            }
        )

    def summary(self) -> SafeSummary:
        """The regression, and the estimates with their errors and first stage."""
        return summarize(self._found, self._data)

    def save(self, fname: File) -> None:
        """Write the data and the regression to a file that ``load`` reads."""
        file_format.write(ProjectionState(self._data, self._trend, self._spec), fname)

    def warn_of_doubts(self) -> None:
        """Warn if the shock is a few events, or its instrument weak."""
        spec = self._spec
        if self._found.events is not None and not spec.homoskedastic:
            what = "the instrument" if spec.instruments.size else "the shock"
            warn_of_events(self._found.events, what, "Use cov_type='homoskedastic'.")
        if spec.instruments.size:
            f, kind = self._found.trusted_f()
            if (weak := np.flatnonzero(f < STRONG)).size:
                where = (
                    f" at {len(weak)} of {len(f)} horizons, the first being {weak[0]}"
                )
                warn(weak_instrument(f.min(), kind, where), WeakInstrumentWarning)

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<ProjectionResults: {self.method}>"


def _warn_if_gaps_cost_rows(spec: OneShock) -> None:
    kept, possible = rows_kept(spec)
    if 2 * kept < possible:
        warn(
            f"Gaps leave only {kept} of {possible} rows, since a row needs the shock and "
            "any instrument at each lag too. If nothing happened in the gaps, write 0 "
            'there: fillna(0), or resample("MS").sum() for shocks dated by meeting.',
            DataWarning,
        )


def _check_zeros(data: Dataset, spec: OneShock) -> None:
    if (zeros := data.zeros) is None:
        return
    if not zeros.is_block:
        raise ValueError(
            "local_projections cannot hold the zeros of exclude, only an exogenous_block. Use "
            "fit, fit_auto, fit_minnesota, fit_ridge or another iterated fit."
        )
    y = data.observed
    left = [
        i for i in np.flatnonzero(zeros.block) if not is_among(y[:, i], spec.controls)
    ]
    if left and is_among(spec.shock, y[:, ~zeros.block]) and not spec.instruments.size:
        warn(
            f"The domestic shock {spec.name!r} moves with the exogenous block on impact, and "
            "so holds foreign news. The block's responses are set to zero; to make the others "
            f"right too, add controls={[data.names[i] for i in left]}.",
            UsageWarning,
        )


def project(data: Dataset, trend: Trend, spec: OneShock) -> ProjectionResults:
    """Run the regressions, and warn of a weak instrument."""
    if spec.bias_correction and (
        spec.state is not None or spec.instruments.shape[1] > 1
    ):
        raise ValueError(
            "bias_correction is derived for one regime and at most one instrument. Leave it "
            "out with state= or several instruments."
        )
    _check_zeros(data, spec)
    _warn_if_gaps_cost_rows(spec)
    results = ProjectionResults(data, trend, spec)
    results.warn_of_doubts()
    return results
