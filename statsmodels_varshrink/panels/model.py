"""``PanelVAR``: the model of several entities."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal, NoReturn

import numpy as np
import pandas as pd

from ..core.design import TRENDS, Trend
from ..core.dynamics import has_root_above
from ..core.linalg import Array
from ..core.threads import few_threads
from ..estimators.one_shock import OneShock
from ..exceptions import ExplosiveWarning, diverted, warn, warn_if_unused
from ..inference.covariance.clusters import CLUSTERS, PanelErrors
from ..inputs import arguments
from ..inputs.aliases import Cumulative, Data, Label, Labels, Target
from ..inputs.long_frames import some
from ..inputs.panel import is_common, read_panel
from ..model import ShrinkageVAR
from ..selection.recipes.choose import AutoRequest
from ..storage.state import PanelProjectionState, PanelState
from .estimate import PanelEstimate
from .projection_results import PanelProjectionResults
from .refusals import refuse_member, refuse_options
from .results import PanelResults

_ALONE = "Fit one entity with ShrinkageVAR."


class PanelVAR:
    """VARs and local projections of several countries, regions or firms.

    The panel may be unbalanced, have holes, and come in any row order. Lags go by date within
    an entity, and a row that lacks one is not used.

    Parameters
    ----------
    data : DataFrame
        A row per entity and date, and a column per series. Its index is (entity, date).
    exog : Series or DataFrame, optional
        Other regressors. Like every series beside the data, it has an index of dates if the
        entities share it, and else of (entity, date).
    entity, date : name, optional
        The columns that hold those, if the index does not. ``date`` may list a year and its part.
    exog_lags : int
        Lags of exog that are regressors too.

    Attributes
    ----------
    names : list
        The series.
    entities : Index
        The entities, sorted.
    """

    def __init__(
        self,
        data: pd.DataFrame,
        exog: Data | None = None,
        *,
        entity: Label = None,
        date: Labels = None,
        exog_lags: int = 0,
        **others: Any,
    ):
        refuse_options("model", others, _ALONE)
        lags = arguments.horizon(exog_lags, "exog_lags", 0)
        self._data = read_panel(data, exog, entity, date, lags)
        self.names = list(self._data.template.names)
        self.entities = self._data.entities.copy()
        self.neqs = len(self.names)

    def __getattr__(self, name: str) -> NoReturn:
        refuse_member(
            self, name, ShrinkageVAR, "Use fit, fit_auto or local_projections."
        )

    def _fitted(self, state: PanelState, *how: Any) -> PanelResults:
        arguments.option(state.trend, "trend", TRENDS)
        estimate = PanelEstimate.of(state, *how)
        if not estimate.dof:
            raise ValueError("cov_type needs at least two clusters. Leave it out.")
        limit = (
            1.01
            if state.auto is None
            else 2 ** (1 / np.clip(state.auto.horizon, 12, 70))
        )
        if explosive := self._explosive(estimate, limit):
            cure = "Take logs or differences of growing series."
            if state.bias_correction:
                with diverted(Warning):
                    plain = PanelEstimate.of(replace(state, bias_correction=False))
                if not self._explosive(plain, limit):
                    cure = (
                        "The correction for bias made it so, and its responses are unreliable. "
                        "Use fewer lags, or leave bias_correction out."
                    )
            warn(
                f"The estimate is explosive for {some(self.entities[explosive])}, and that may "
                f"swamp the average. {cure}",
                ExplosiveWarning,
            )
        return PanelResults(estimate)

    def _explosive(self, estimate: PanelEstimate, limit: float) -> list[int]:
        return [
            rows.entity
            for unit in estimate.units
            if has_root_above(unit.coefs[:, -self.neqs * estimate.state.lags :], limit)
            for rows in unit.rows
        ]

    def fit(
        self,
        lags: int,
        pooling: Literal["fixed", "mean_group"] = "fixed",
        *,
        bias_correction: bool = False,
        cov_type: Literal["date", "entity"] | None = None,
        trend: Trend = "c",
        **others: Any,
    ) -> PanelResults:
        """Least squares, with the same slopes for all entities or with each one's own.

        Parameters
        ----------
        lags : int
            The lag order.
        pooling : {"fixed", "mean_group"}
            Common slopes and residual covariance, with fixed effects; or a VAR for each entity,
            whose responses are averaged (Pesaran and Smith, 1995).
        bias_correction : bool
            Take out Nickell's (1981) bias, or from each entity's own VAR Pope's (1990).
        cov_type : {"date", "entity"}, optional
            Clusters by date give bands for the average of these entities, which may be
            correlated. They are the default, unless the dates are under ten. Clusters by entity,
            which for the mean group are the entities' spread, give bands for the average of a
            population of independent entities.
        trend : {"c", "ct", "ctt", "n"}
            Each entity's own intercept and trend.

        Returns
        -------
        PanelResults
        """
        refuse_options("fit", others, _ALONE)
        if cov_type is not None:
            arguments.option(cov_type, "cov_type", ("date", "entity"))
        state = PanelState(
            self._data,
            trend,
            arguments.integer(lags, "lags"),
            arguments.option(pooling, "pooling", ("fixed", "mean_group")),
            arguments.flag(bias_correction, "bias_correction"),
            cov_type,
        )
        return self._fitted(state)

    def fit_auto(
        self,
        horizon: int,
        *,
        target: Target = "forecast",
        maxlags: int | None = None,
        trend: Trend = "c",
        n_jobs: int | None = None,
        progress: bool | None = None,
        **others: Any,
    ) -> PanelResults:
        """Shrink each entity towards the others, by as much as the data support.

        Each entity's coefficients are taken as a draw around the group's, with spreads that are
        estimated. That VAR is mixed with the entity's own ``fit_auto``. The result does not
        depend on the units of any entity's series. Exog must be in the same units for all.

        Parameters
        ----------
        horizon, target, maxlags, trend
            As in ``ShrinkageVAR.fit_auto``.
        n_jobs : int, optional
            joblib workers, over which the entities' own fits are spread.
        progress : bool, optional
            Show a progress bar. By default one appears after three seconds.

        Returns
        -------
        PanelResults
            The average's bands are for these entities, and not for a population.
        """
        refuse_options("fit_auto", others, _ALONE)
        auto = AutoRequest.read(horizon, target, None, None)
        if maxlags is None:
            rows = np.median(np.isfinite(self._data.y).all(axis=2).sum(axis=1))
            maxlags = auto.lags(self._data.template.window(slice(max(int(rows), 1))))
        lags = arguments.integer(maxlags, "maxlags")
        state = PanelState(self._data, trend, lags, "partial", auto=auto)
        return self._fitted(state, arguments.jobs(n_jobs), arguments.progress(progress))

    @few_threads
    def local_projections(
        self,
        shock: Label | Data,
        lags: int,
        horizon: int,
        *,
        instrument: Labels | Data = None,
        controls: Labels | Data = None,
        state: Data | None = None,
        exposure: Label | Data = None,
        multiplier: bool = False,
        cumulative: Cumulative = False,
        effects: Literal["entity", "two-way"] = "entity",
        bias_correction: bool = False,
        cov_type: PanelErrors | None = None,
        hac_lags: int | None = None,
        debiased: bool = True,
        trend: Trend = "c",
        **others: Any,
    ) -> PanelProjectionResults:
        """Regress each series at t+h on one shock at t, with common slopes and fixed effects.

        Parameters
        ----------
        shock, lags, horizon, instrument, controls, multiplier, cumulative
            As in ``ShrinkageVAR.local_projections``.
        state : Series, optional
            Likewise. Each state also has its own effects.
        exposure : Series or name, optional
            By entity, or by entity and date. It multiplies the shock or the instrument that all
            entities share. One that changes over time is a control too.
        effects : {"entity", "two-way"}
            Fixed effects by entity, or by date too. Those absorb a common shock, unless
            exposures differ.
        bias_correction : bool
            Use the split-panel jackknife, with its own errors (Mei, Sheng and Shi, 2026).
        cov_type : {"entity", "date", "driscoll_kraay"}, optional
            By default clusters by date if the shock is correlated across entities, or if those
            are under ten; Driscoll and Kraay's errors if its lags also leave it autocorrelated;
            and otherwise clusters by entity. Default bands also allow for the bias of entity
            effects, except with ``state`` or ``multiplier``. Name one for the textbook's bands.
        hac_lags : int, optional
            The lags of Driscoll and Kraay's errors, which it implies; h + 1 at horizon h.
        debiased : bool
            Correct the errors for the degrees of freedom. Bands take Student's quantiles anyway.
        trend : {"c", "ct", "ctt", "n"}
            Each entity's own intercept and trend.

        Returns
        -------
        PanelProjectionResults
        """
        refuse_options("local_projections", others, _ALONE)
        data = self._data
        values, name = data.one(shock, "shock")
        instruments = data.series(instrument, "instrument")[0]
        summed = arguments.cumulated(cumulative, self.names)
        if arguments.flag(multiplier, "multiplier"):
            summed[:] = True
            instruments = instruments if instruments.size else values
        if hac_lags is not None:
            hac_lags = arguments.horizon(hac_lags, "hac_lags", 0)
            cov_type = cov_type or "driscoll_kraay"
        if cov_type is not None and arguments.option(
            cov_type, "cov_type", CLUSTERS
        ) in ("entity", "date"):
            warn_if_unused(f"with cov_type={cov_type!r}", hac_lags=hac_lags)
        spec = OneShock(
            name,
            values,
            instruments,
            data.series(controls, "controls")[0],
            self._weights(state),
            arguments.integer(lags, "lags", 0),
            arguments.horizon(horizon, "horizon", 0),
            summed,
            bool(multiplier),
            arguments.flag(bias_correction, "bias_correction"),
            False,
            hac_lags,
        )
        asked = PanelProjectionState(
            data,
            arguments.option(trend, "trend", TRENDS),
            spec,
            arguments.option(effects, "effects", ("entity", "two-way")),
            self._exposure(exposure, spec),
            cov_type,
            arguments.flag(debiased, "debiased"),
            cov_type is None
            and not (bias_correction or multiplier or state is not None),
        )
        results = PanelProjectionResults(asked)
        results.warn_of_doubts()
        return results

    def _weights(self, state: Data | None) -> Array | None:
        if state is None:
            return None
        weights = self._data.one(state, "state")[0]
        for value in weights[(weights < 0) | (weights > 1)]:
            raise ValueError(
                f"state must lie between 0 and 1, but holds {value:g}. Use a threshold, or "
                "scipy.special.expit."
            )
        return weights

    def _exposure(self, given: Any, spec: OneShock) -> Array | None:
        if given is None:
            return None
        if not (
            is_common(spec.shock)
            or spec.instruments.size
            and is_common(spec.instruments)
        ):
            raise ValueError(
                "exposure multiplies a shock or an instrument that all entities share, and these "
                "differ between entities. Multiply them yourself."
            )
        given = pd.Series(given) if isinstance(given, dict) else given
        if not isinstance(given, pd.Series) or given.index.nlevels > 1:
            return self._data.one(given, "exposure")[0]
        values = given[~given.index.duplicated(keep=False)].reindex(self.entities)
        values = pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan)
        if len(lacking := self.entities[~np.isfinite(values)]):
            raise ValueError(
                f"exposure needs one number for each entity, and has none for {some(lacking)}. "
                "Give it an index of entities, or of (entity, date)."
            )
        return values[:, None, None]
