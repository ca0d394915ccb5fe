"""``StructuralResults``: what ``identify`` returns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults
from statsmodels.tsa.vector_ar.var_model import VARResults

from ...core.linalg import Array
from ...display.tables import SafeSummary
from ...exceptions import UsageWarning, warn
from ...identification.scheme import Scheme
from ...identification.signs import SignRule
from ...inference.resampling import Bootstrap
from ...inference.structural.first_stage import first_stage
from ...inference.structural.structure import Structure
from ...inputs import arguments
from ...inputs.aliases import Cumulative, Data, File, Label, Labels, Seed
from ...inputs.dataset import Dataset
from ...inputs.forecasting.conditions import ConditionsLike
from ...inputs.tables import flat_index, unused_name
from ...storage import file_format
from ...storage.state import State
from ..forecasts.forecast import Forecast
from ..forecasts.scenario import Named, get_forecast
from ..shocks.responses import ImpulseResponses
from ..shocks.shock_arguments import warn_if_flattened
from ..shocks.variance_shares import VarianceDecomposition
from ..stability import Stability, stability_of
from . import diagnostics
from .counterfactual import Counterfactual
from .history import HistoricalDecomposition
from .summary import summarize


class StructuralResults:
    """A fit with identified shocks; ``results.identify(scheme)`` makes one.

    Attributes
    ----------
    names, shock_names : list
        The variables, and the shocks.
    """

    def __init__(self, results: VARResults, data: Dataset, structure: Structure):
        self._results = results
        self._data = data
        self._structure = structure
        self.names = list(data.names)
        self.shock_names = list(structure.rule.names)

    @property
    def horizon(self) -> int | None:
        """The last horizon fitted, or None if there is no limit."""
        return self._structure.estimate.fit.horizon

    @property
    def impact(self) -> pd.DataFrame:
        """The impact of shocks of one standard deviation: variables by shocks."""
        return pd.DataFrame(
            self._structure.impact,
            self._data.columns,
            flat_index(self.shock_names),
            copy=True,
        )

    @property
    def shocks(self) -> pd.DataFrame:
        """The shocks by date, in standard deviations; under ``Signs``, their medians."""
        index = self._data.calendar.index[self._structure.estimate.design.maxlags :]
        return pd.DataFrame(self._structure.shocks, index, flat_index(self.shock_names))

    @property
    def first_stage(self) -> pd.Series | pd.DataFrame:
        """An instrument's strength: ``f``, ``robust_f``, ``wald``, ``nobs`` and ``rsquared``.

        All but ``wald`` are from the regression of the variable's residual on the
        instrument, with classical and HC1 errors. ``wald`` also counts the error in
        the VAR, and decides whether weak-instrument sets are bounded. Several shocks have a
        row each, without ``wald``, for what the instruments say of it beyond the others
        (Sanderson and Windmeijer, 2016).
        """
        stages = first_stage(self._structure)
        if len(stages) > 1:
            return pd.DataFrame(stages, flat_index(self.shock_names))
        return pd.Series(stages[0], name="first stage")

    @property
    def parameters(self) -> pd.DataFrame:
        """Under ``ShortRun``, the ``estimate`` and ``stderr`` of each free entry of A and B."""
        return diagnostics.parameters(self._structure)

    def test_overidentification(self, signif: float = 0.05) -> HypothesisTestResults:
        """Under ``ShortRun``, the likelihood-ratio test of the over-identifying restrictions.

        It is that of least squares on this fit's lags, whatever the estimator. The p-value
        allows for a short sample, and with ``cov_type="robust"`` for changes in variance.

        Returns
        -------
        HypothesisTestResults
            With ``test_statistic``, ``df``, ``pvalue`` and ``summary``.
        """
        return diagnostics.overidentification(self._structure, signif)

    @property
    def variance_ratios(self) -> pd.Series:
        """Under ``Heteroskedastic``, each shock's variance in the other regime."""
        return diagnostics.variance_ratios(self._structure)

    def test_variance_ratios(self) -> pd.DataFrame:
        """Under ``Heteroskedastic``, test that each shock's ratio equals the next one's.

        Returns
        -------
        DataFrame
            ``test_statistic``, ``df`` and ``pvalue``, for each such pair. A shock is
            identified if the p-values on both its sides are small.
        """
        return diagnostics.ratio_tests(self._structure)

    def test_invertibility(
        self,
        lags: int | None = None,
        signif: float = 0.05,
        *,
        repl: int = 300,
        rng: Seed = 0,
    ) -> HypothesisTestResults:
        """Under ``Instrument``, test that the shock can be recovered from the VAR's residuals.

        If it can, the instrument's lags do not help to predict the series (Plagborg-Møller and
        Wolf, 2022). If it cannot, as when the shock is partly news, the VAR's responses to an
        external instrument are biased. LP-IV's are not, nor those to an internal one.

        Parameters
        ----------
        lags : int, optional
            The instrument's lags; by default the fit's. Fewer often give more power.
        signif : float
            The level.
        repl, rng
            Bootstrap samples for the p-value, and their source. The default gives the same
            p-value each time.

        Returns
        -------
        HypothesisTestResults
            A likelihood-ratio test in least squares, with ``pvalue`` and ``summary``.
        """
        return diagnostics.invertibility(self._structure, lags, signif, repl, rng)

    def stability(
        self,
        *,
        repl: int = 200,
        rng: Seed = None,
        impulse: Label | None = None,
        response: Label | None = None,
        horizon: int | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Stability:
        """The fit's ``stability``, with the response to one of these shocks."""
        settings = Bootstrap(repl, rng, n_jobs=n_jobs, progress=progress)
        return stability_of(
            self._structure, self._data, impulse, response, horizon, settings
        )

    def identify(self, scheme: Scheme) -> StructuralResults:
        """The same fit, under another scheme."""
        return self._results.identify(scheme)

    @property
    def share_kept(self) -> float:
        """Under ``Signs``, the share of the draws that met the restrictions."""
        if self._structure.draws is None:
            raise ValueError("share_kept is for Signs. This scheme takes no draws.")
        return self._structure.draws.share_kept

    def _responses(
        self,
        structure: Structure,
        periods: int,
        size: float | None,
        remainder: Array | None,
    ) -> ImpulseResponses:
        warn_if_flattened(structure.estimate)
        names: list[Hashable] = [*self.shock_names]
        if remainder is not None:
            names.append(unused_name("remainder", names))
        description = structure.rule.describe(size, self._data.shown.of(self.names))
        responses = structure.responses(periods, size, remainder, description)
        return ImpulseResponses(self._results, responses, names, True)

    def irf(
        self, periods: int | None = None, *, size: float | None = None
    ) -> ImpulseResponses:
        """Responses to the shocks, with bands that count the error in identification.

        Parameters
        ----------
        periods : int, optional
            The last horizon. By default the fitted one, or else 10.
        size : float, optional
            Each shock's impact on its own variable; one standard deviation by default.

        Returns
        -------
        ImpulseResponses
            Its ``orth`` defaults to True, and its array is ``orth_irfs``. Under
            ``Signs`` the estimate is the pointwise median.
        """
        structure = self._structure
        last = structure.estimate.periods(periods, "periods", 0)
        size = self._size(size, range(len(self.shock_names)))
        return self._responses(structure, last, size, None)

    def _size(self, size: float | None, shocks: Iterable[int]) -> float | None:
        """A checked size for these shocks."""
        structure = self._structure
        if (size := arguments.shock_size(size)) is not None:
            scale = np.sqrt(np.diag(structure.estimate.fit.sigma))
            for j in shocks:
                own = structure.rule.own[j]
                if own < 0 or abs(structure.impact[own, j]) < 1e-9 * scale[own]:
                    raise ValueError(
                        "size is a shock's impact on its own variable, and "
                        f"{self.shock_names[j]!r} has none. Leave size out, or under Signs "
                        "give a variable a sign on impact."
                    )
            if isinstance(structure.rule, SignRule):
                for doubt in structure.rule.reversals(size, self.names):
                    warn(doubt, UsageWarning)
        return size

    def counterfactual(
        self,
        impulse: Label,
        conditions: Mapping[Any, Any] | pd.DataFrame,
        shocks: Labels = None,
        periods: int | None = None,
        timing: Literal["surprises", "impact"] = "surprises",
        *,
        size: float | None = None,
    ) -> Counterfactual:
        """The responses to a shock, had other shocks held some series on a path.

        Parameters
        ----------
        impulse : name
            The shock to trace.
        conditions : dict or DataFrame
            Each held variable's response: a number for all horizons, or a sequence from
            horizon 0 on, with None where it is free. ``{"rate": 0}`` keeps the rate as it
            would have been without the shock.
        shocks : name or list of names, optional
            The shocks that hold the path; by default the held variables' own.
        periods : int, optional
            The last horizon. By default the fitted one, or else 10.
        timing : {"surprises", "impact"}
            ``"surprises"`` meets the path with new shocks at every date, which assumes that
            people never learn to expect them. ``"impact"`` uses shocks at horizon 0 alone,
            and comes as near as they can, by least squares in residual standard deviations.
        size : float, optional
            The impulse's impact on its own variable; one standard deviation by default.

        Returns
        -------
        Counterfactual

        References
        ----------
        Sims and Zha (2006) for ``"surprises"``, and McKay and Wolf (2023) for ``"impact"``.
        """
        place = arguments.position(impulse, self.shock_names, "impulse")
        size = self._size(size, [place])
        responses = self.irf(periods).paths()
        return Counterfactual(
            self._structure, responses, impulse, conditions, shocks, timing, size
        )

    def fevd(
        self,
        periods: int | None = None,
        *,
        cumulative: Cumulative = False,
        regime: Hashable = None,
    ) -> VarianceDecomposition:
        """Each shock's share of the forecast error variance.

        Parameters
        ----------
        periods : int, optional
            Forecast steps. By default the fitted horizon, or else 10.
        cumulative : bool or list of names
            Split the variance of these variables' running sums: the levels of growth rates.
        regime : optional
            Under ``Heteroskedastic``, the regime whose variances count.

        Returns
        -------
        VarianceDecomposition
            Shocks that are not identified share one ``remainder``. Under ``Signs``
            the shares are pointwise medians; if all shocks are named, these are
            scaled to sum to one.
        """
        structure = self._structure.in_regime(regime)
        steps = structure.estimate.periods(periods, "periods", less=1)
        if not structure.rule.is_standard:
            raise ValueError(
                "Variance shares need uncorrelated shocks of one standard deviation: an impact "
                "matrix P with P' inv(sigma) P = I. Scale the columns that func gives."
            )
        summed = arguments.cumulated(cumulative, self.names)
        irf = self._responses(
            structure, steps - 1, None, None if structure.is_complete else summed
        )
        return VarianceDecomposition(irf, steps, not structure.is_complete, summed)

    def historical_decomposition(
        self, *, exog: bool | None = None
    ) -> HistoricalDecomposition:
        """The data as a baseline plus each shock's effects.

        Parameters
        ----------
        exog : bool, optional
            Give each exog a part of its own, with its lags, and not leave it in the baseline.
            By default only for a model with ``exog_lags``, ``exogenous_block`` or ``exclude``,
            since programs written for other models count on their baseline.

        Returns
        -------
        HistoricalDecomposition
        """
        warn_if_flattened(self._structure.estimate)
        data = self._data
        if exog is None:
            exog = data.exog_lags > 0 or data.zeros is not None
        return HistoricalDecomposition(
            self._structure, data, arguments.flag(exog, "exog")
        )

    def get_forecast(
        self,
        steps: int | None = None,
        exog: Data | None = None,
        *,
        conditions: ConditionsLike | None = None,
        shocks: Labels = None,
        estimation_error: bool = True,
        regime: Hashable = None,
        rng: Seed = 0,
    ) -> Forecast:
        """Forecasts, or a scenario that only some shocks bring about.

        Parameters
        ----------
        steps, exog, conditions, estimation_error, rng
            As in the fit's ``get_forecast``.
        shocks : name or list of names, optional
            The shocks that may move to meet the conditions; the others keep their usual
            spread. By default any shock may, identified or not. The intervals take the
            impact matrix as known; under ``Signs`` it is the median.
        regime : optional
            Under ``Heteroskedastic``, the regime whose variances hold.

        Returns
        -------
        Forecast
        """
        structure = self._structure.in_regime(regime)
        named = None
        if shocks is not None:
            chosen = arguments.positions(shocks, self.shock_names, "shocks")
            if conditions is None:
                raise ValueError(
                    "shocks= says what may bring conditions= about: give those too."
                )
            warn_if_flattened(structure.estimate)
            named = Named(
                [self.shock_names[j] for j in chosen], chosen, structure.responses
            )
        return get_forecast(
            structure.with_implied_sigma(),
            self._data,
            steps,
            exog,
            conditions,
            estimation_error,
            rng,
            named,
        )

    def summary(self) -> SafeSummary:
        """The scheme, what it assumes, its diagnostics and the impact matrix."""
        return summarize(self._structure, self._data)

    def save(self, fname: File) -> None:
        """Write the fit, the scheme and any draws to a file that ``load`` reads."""
        structure = self._structure
        state = State.of(self._data, structure.estimate)
        file_format.write(
            replace(state, rule=structure.rule.for_file(), sign_draws=structure.draws),
            fname,
        )

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<StructuralResults: {self._results.method}, by {self._structure.rule.method}>"
