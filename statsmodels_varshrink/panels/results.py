"""What a panel's ``fit`` and ``fit_auto`` return, and what ``identify`` makes of that."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..analysis.shocks.paths import Paths
from ..analysis.shocks.shock_arguments import default_orth, read_shocks
from ..analysis.structural.results import StructuralResults
from ..core.dynamics import as_coefs
from ..core.linalg import Array
from ..display.tables import SafeSummary
from ..exceptions import DataWarning, UsageWarning, diverted, warn
from ..identification.given import GivenRule
from ..identification.instrument import InstrumentRule
from ..identification.scheme import Rule, Scheme
from ..inference.estimate import USUAL_PERIODS
from ..inputs import arguments
from ..inputs.aliases import Cumulative, Data, File, Label, Labels
from ..inputs.long_frames import some
from ..inputs.tables import flat_index
from ..results.fit_results import FitResults
from ..storage import file_format
from . import shocks
from .average import Average
from .entities import entity_results
from .estimate import PanelEstimate
from .forecasts import PanelForecast
from .quantities import ExogResponses, Quantity, ShockResponses, VarianceShares
from .refusals import refuse_member, refuse_options
from .responses import PanelResponses, PanelShares
from .summary import method_of, summarize

_BY_ENTITY = "Ask one entity's result, as results[entity]."


class PanelFit:
    """What a panel's results have, with or without a scheme.

    Attributes
    ----------
    names : list
        The variables.
    entities : Index
        The entities that were fitted.
    k_ar, nobs : int
        The lags, and the rows of all entities.
    horizon : int or None
        The last horizon fitted, or None if there is no limit.
    method, cov_type : str
        The estimator, and the clusters of the average's errors.
    """

    def __init__(self, estimate: PanelEstimate):
        self._estimate = estimate
        self._state = state = estimate.state
        self._exog = state.data.regressors.shape[2]
        self._rows = {
            rows.entity: (number, rows)
            for number, unit in enumerate(estimate.units)
            for rows in unit.rows
        }
        self.names = list(state.data.template.names)
        self.entities = state.data.entities[list(self._rows)]
        self.k_ar = state.lags
        self.nobs = int(estimate.used.sum())
        self.horizon = state.auto and state.auto.horizon
        self.method = method_of(state)
        self.cov_type = "entity" if estimate.by_entity else "date"

    @property
    def df_effective(self) -> float:
        """Effective regressors per equation and entity, in the pooled or least-squares VAR."""
        spare = sum(unit.df_resid for unit in self._estimate.units)
        return (self.nobs - spare) / len(self.entities)

    def __getitem__(self, entity: Label) -> Any:
        place = self._state.data.place(entity)
        if place not in self._rows:
            raise KeyError(
                f"{entity!r} was left out of the fit: it is too short, or constant."
            )
        return entity_results(self._estimate, *self._rows[place], self.method)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.entities)

    def __len__(self) -> int:
        return len(self.entities)

    def _periods(self, periods: int | None, minimum: int = 0) -> int:
        auto = self._state.auto
        if auto is not None and auto.target == "forecast":
            warn(
                "This fit_auto was made for forecasts, and understates each series' effect on "
                f"the others. Use fit_auto({auto.horizon}, target='irf').",
                UsageWarning,
            )
        last = self.horizon or USUAL_PERIODS
        count = arguments.horizon(
            last if periods is None else periods, "periods", minimum
        )
        if self.horizon and count - minimum > last:
            raise ValueError(
                f"periods={count} is past the fitted horizon, {last}. Refit with "
                f"horizon={count - minimum}."
            )
        return count

    def _labelled(self, quantity: Quantity, impulses: Any, description: str) -> Paths:
        average = Average(self._estimate, quantity, description=description)
        summed = np.zeros(len(self.names), dtype=bool)
        return Paths(average, list(impulses), self.names, summed, self.method)

    def _irf(
        self, periods: int | None, rule: Rule, size: float | None, orth: bool | None
    ) -> PanelResponses:
        last = self._periods(periods)
        shocks.warn_of_overshoot(self._estimate, last)
        if size is None:
            shocks.warn_of_averaged_bias(
                self._estimate,
                "responses to shocks of one standard deviation (orth_irfs) are too small",
                "Use irf(size=1), which divides it out.",
            )
        plain, identified = (
            self._labelled(
                ShockResponses(self._exog, last, x, own),
                x.names,
                x.describe(own, self.names),
            )
            for x, own in ((GivenRule.innovations(self.names), None), (rule, size))
        )
        return PanelResponses(self, plain, identified, orth)

    def _fevd(
        self, periods: int | None, rule: Rule, cumulative: Cumulative
    ) -> PanelShares:
        summed = arguments.cumulated(cumulative, self.names)
        shocks.warn_of_averaged_bias(
            self._estimate,
            "small variance shares are overstated, and large ones understated",
            "Use fit_auto with target='irf', or fixed effects.",
        )
        quantity = VarianceShares(
            self._exog, self._periods(periods, 1) - 1, rule, None, summed
        )
        return PanelShares(Average(self._estimate, quantity), list(rule.names), summed)

    def identify(self, scheme: Scheme) -> PanelStructuralResults:
        """Identify shocks, in every entity alike.

        Parameters
        ----------
        scheme : Recursive, LongRun or Instrument
            An instrument is a Series by date if the entities share it, and else by entity and
            date. In the average, each entity then counts by its first stage.

        Returns
        -------
        PanelStructuralResults
        """
        state = replace(self._state, rule=shocks.bind(scheme, self._state.data))
        estimate = replace(self._estimate, state=state)
        shocks.check(estimate)
        return PanelStructuralResults(estimate)

    def summary(self) -> SafeSummary:
        """The method, how much was pooled, what the bands mean, and the average coefficients."""
        return summarize(self._estimate)

    def save(self, fname: File) -> None:
        """Write the data and the model to a file that ``load`` reads, and estimates again."""
        file_format.write(self._state, fname)

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.method}, {len(self)} entities>"


class PanelResults(PanelFit):
    """A panel's VAR. Its members describe the entities' average.

    ``results[entity]`` is that entity's result, with all the members of a single model's. It
    also has the members of ``PanelFit``.
    """

    def __getattr__(self, name: str) -> NoReturn:
        refuse_member(self, name, FitResults, _BY_ENTITY)

    @cached_property
    def _coefficients(self) -> Average:
        return Average(self._estimate, Quantity(self._exog))

    def _by_regressor(self, values: Array) -> pd.DataFrame:
        data = self._state.data
        return pd.DataFrame(
            values[0].T, data.regressor_names(self.k_ar), data.columns, copy=True
        )

    @property
    def params(self) -> pd.DataFrame:
        """The average coefficients on exog and on the first ``k_ar`` lags, by equation."""
        return self._by_regressor(self._coefficients.value)

    @property
    def bse(self) -> pd.DataFrame:
        """Their standard errors."""
        return self._by_regressor(self._coefficients.normal_bands().stderr)

    @property
    def coefs(self) -> Array:
        """The average coefficients on the lags, indexed ``[lag, equation, variable]``."""
        return as_coefs(self._coefficients.value[0, :, self._exog :]).copy()

    @property
    def sigma_u(self) -> pd.DataFrame:
        """The average residual covariance. It holds no fixed effects."""
        sigma = np.mean([unit.sigma for unit in self._estimate.units], axis=0)
        return pd.DataFrame(sigma, self._state.data.columns, self._state.data.columns)

    @property
    def pooling(self) -> pd.DataFrame:
        """How ``fit_auto`` treated each entity.

        Its ``nobs``; the ``weight`` on the pooled VAR; the share of its coefficients that the
        group decides (``pooled``); and the ``distance`` of its fitted values from the group's,
        in residual standard deviations.
        """
        if (pool := self._estimate.pool) is None:
            raise ValueError(
                "pooling describes what fit_auto chose, and fit chooses nothing."
            )
        columns = {
            "nobs": [len(rows.dates) for _, rows in self._rows.values()],
            "weight": pool.weights,
            "pooled": pool.weights * pool.shares,
            "distance": pool.distances,
        }
        return pd.DataFrame(columns, self.entities)

    def irf(
        self,
        periods: int | None = None,
        *,
        var_order: Labels = None,
        unit: bool = False,
        size: float | None = None,
        **others: Any,
    ) -> PanelResponses:
        """The entities' average responses. The arguments are those of a single model's ``irf``.

        ``orth=True`` will mean Cholesky shocks, of each entity's own standard deviation unless
        ``unit`` or ``size`` is given.
        """
        refuse_options("irf", others, _BY_ENTITY)
        rule, sized = read_shocks(self.names, None, var_order, None, False, unit, size)
        return self._irf(
            periods, rule, sized, default_orth(var_order is not None or unit, size)
        )

    def fevd(
        self,
        periods: int | None = None,
        *,
        var_order: Labels = None,
        cumulative: Cumulative = False,
        **others: Any,
    ) -> PanelShares:
        """The entities' average variance shares of Cholesky shocks, as in a single ``fevd``."""
        refuse_options("fevd", others, _BY_ENTITY)
        rule = read_shocks(self.names, None, var_order, None, False, False, None)[0]
        return self._fevd(periods, rule, cumulative)

    def dynamic_multipliers(self, periods: int | None = None) -> PanelResponses:
        """The average responses to a change of one in each exog, which lasts for one period."""
        data = self._state.data
        if not self._exog:
            raise ValueError(
                "dynamic_multipliers are responses to exog, and this panel has none."
            )
        for j, name in enumerate(data.exog_columns):
            shock = np.zeros(data.y.shape[:2])
            for _, rows in self._rows.values():
                shock[rows.entity, rows.dates] = rows.regression.x[:, j]
            shocks.warn_of_clusters(
                self._estimate, shock, data.exog[..., j], f"exog {name!r}"
            )
        quantity = ExogResponses(self._exog, self._periods(periods), data.exog_lags)
        description = "a change of one in exog, for one period"
        paths = self._labelled(quantity, data.exog_columns, description)
        return PanelResponses(self, paths, paths, False)

    def get_forecast(
        self,
        steps: int | None = None,
        exog: Data | None = None,
        *,
        estimation_error: bool = True,
        **others: Any,
    ) -> PanelForecast:
        """Each entity's forecasts, from its own last complete row.

        Parameters
        ----------
        steps, estimation_error
            As in a single model's ``get_forecast``.
        exog : Series or DataFrame, optional
            Exog at the dates forecast: by date, or by entity and date.

        Returns
        -------
        PanelForecast
        """
        refuse_options("get_forecast", others, _BY_ENTITY)
        data = self._state.data
        frame = data.long_frame(exog)
        if exog is not None and frame is None:
            data.dated_table(exog, "exog")
        found = PanelForecast()
        refusals = []
        for entity in self.entities:
            try:
                results = self[entity]
            except ValueError as error:
                refusals.append(str(error))
                continue
            own = exog
            if frame is not None:
                own = (
                    frame[frame.index.get_level_values(0) == entity]
                    .droplevel(0)
                    .sort_index()
                )
            try:
                with diverted(Warning) as caught:
                    found[entity] = results.get_forecast(
                        steps, own, estimation_error=estimation_error
                    )
            except ValueError as error:
                raise ValueError(f"For {some([entity])}: {error}") from None
            for category, message in caught:
                warn(f"For {some([entity])}: {message}", category)
        if not found:
            raise ValueError(f"No entity has a forecast. {refusals[0]}")
        for refusal in refusals:
            warn(f"{refusal} It has no forecast.", DataWarning)
        return found


class PanelStructuralResults(PanelFit):
    """A panel's VAR with identified shocks; ``results.identify(scheme)`` makes one.

    ``results[entity]`` is that entity's ``StructuralResults``. It also has the members of
    ``PanelFit``.
    """

    def __getattr__(self, name: str) -> NoReturn:
        refuse_member(self, name, StructuralResults, _BY_ENTITY)

    @property
    def _rule(self) -> Rule:
        assert self._state.rule is not None
        return self._state.rule

    def __getitem__(self, entity: Label) -> StructuralResults:
        results = super().__getitem__(entity)
        place = self._state.data.place(entity)
        return results.identify(
            shocks.OfEntity(self._rule, place, self._state.data.span(place))
        )

    @property
    def shock_names(self) -> list[Hashable]:
        """The shocks."""
        return list(self._rule.names)

    @property
    def impact(self) -> pd.DataFrame:
        """The average impact of shocks of one standard deviation: variables by shocks."""
        values = self.irf(0).orth_irfs[0]
        return pd.DataFrame(
            values, self._state.data.columns, flat_index(self.shock_names)
        )

    @property
    def first_stage(self) -> pd.Series:
        """An instrument's ``robust_f`` in all entities together, under the fit's clusters."""
        if not isinstance(self._rule, InstrumentRule):
            raise ValueError(
                f"first_stage is for an Instrument, not {self._rule.method}."
            )
        return pd.Series(
            {"robust_f": shocks.first_stage(self._estimate)}, name="first stage"
        )

    def irf(
        self,
        periods: int | None = None,
        *,
        size: float | None = None,
        unit: bool = False,
        **others: Any,
    ) -> PanelResponses:
        """The average responses, to shocks of one standard deviation or of this ``size``.

        ``unit=True`` is ``size=1``. The array is ``orth_irfs``.
        """
        refuse_options("irf", others, "The scheme has identified the shocks.")
        size = read_shocks(self.names, None, None, None, False, unit, size)[1]
        return self._irf(periods, self._rule, size, True)

    def fevd(
        self, periods: int | None = None, *, cumulative: Cumulative = False
    ) -> PanelShares:
        """The average variance shares. Shocks that are not identified share one ``remainder``."""
        return self._fevd(periods, self._rule, cumulative)
