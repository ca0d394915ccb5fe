"""``FitResults``: the members that the results of every fit have."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.compat.pandas import deprecate_kwarg
from statsmodels.tsa.vector_ar.hypothesis_test_results import (
    CausalityTestResults,
    HypothesisTestResults,
    NormalityTestResults,
    WhitenessTestResults,
)
from statsmodels.tsa.vector_ar.var_model import VARResults

from ..analysis import hypotheses, restrictions, risk
from ..analysis.forecasts.forecast import Forecast
from ..analysis.forecasts.news import News
from ..analysis.forecasts.origin import errors_from, place_origin
from ..analysis.forecasts.scenario import USUAL_STEPS, get_forecast
from ..analysis.forecasts.vintages import news_of
from ..analysis.lag_test import LagTestResults
from ..analysis.shocks.multipliers import DynamicMultipliers
from ..analysis.shocks.responses import ImpulseResponses
from ..analysis.shocks.shock_arguments import (
    default_orth,
    read_shocks,
    require_root,
    warn_if_flattened,
)
from ..analysis.shocks.tables import digest
from ..analysis.shocks.variance_shares import VarianceDecomposition
from ..analysis.stability import Stability, scored_shocks, stability_of
from ..analysis.structural.identify import identify, read_impact
from ..analysis.structural.results import StructuralResults
from ..analysis.summary import equation_tables, fit_tables, summarize
from ..compat import ErrorBand, ForecastInterval
from ..core import dynamics
from ..core.design import Design, complete_rows
from ..core.limits import check_size
from ..core.linalg import Array
from ..core.threads import few_threads
from ..display import series_plots
from ..display.canvas import Canvas
from ..display.tables import SafeSummary
from ..estimators.imputation import as_log_det, observed_likelihood
from ..exceptions import diverted
from ..identification.given import GivenRule
from ..identification.recursive import Recursive
from ..identification.scheme import Scheme
from ..inference.estimate import USUAL_PERIODS, Estimate
from ..inference.forecasts.predictive import shock_covariances
from ..inference.lag_tests import lag_test
from ..inference.methods.bootstrap import replicate
from ..inference.resampling import Bootstrap
from ..inference.statistics.responses import responses_to
from ..inputs import arguments
from ..inputs.aliases import (
    AxesLike,
    ByVariable,
    CovType,
    Cumulative,
    Data,
    FigSize,
    File,
    Impact,
    Label,
    Labels,
    Missing,
    Seed,
)
from ..inputs.checked_var import CheckedVAR
from ..inputs.dataset import MISSING, Dataset
from ..inputs.forecasting.appending import appended
from ..inputs.forecasting.conditions import ConditionsLike
from ..inputs.forecasting.revising import revised
from ..selection.focus import Focus
from ..selection.focused import Criterion
from ..selection.lag_averaging import as_reported, information_criteria
from ..selection.long_var import usual_horizon
from ..selection.risk import Loss
from ..storage import file_format
from ..storage.state import State
from . import updating
from .wrapper import ResultsWrapper

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Self


class FitResults(VARResults):
    """What every fit offers.

    statsmodels' attributes, such as ``params`` and ``resid``, describe the one-step
    equation. The members below come in this order:

    ==================== ============================================================
    The fit              ``method``, ``horizon``, ``cov_type``, ``df_effective``,
                         ``largest_root``, ``volatility``, ``horizon_coefs``,
                         ``imputed``, ``cov_params``, ``bse``
    Responses            ``irf``, ``fevd``, ``identify``, ``dynamic_multipliers``,
                         ``ma_rep``, ``orth_ma_rep``
    Forecasts            ``get_forecast``, ``forecast``, ``forecast_interval``,
                         ``forecast_cov``, ``mse``, ``append``, ``apply``, ``news``
    Risk                 ``pc``, ``irfc``, ``fic``, ``mmma_weights``, ``stability``
    Likelihood and tests ``llf``, ``info_criteria``, ``pvalues``, ``test_causality``,
                         ``test_inst_causality``, ``test_whiteness``, ``test_lags``,
                         ``test_restrictions``
    Output               ``summary``, ``plot``, ``plot_volatility``, ``plot_forecast``,
                         ``reorder``, ``save``, ``load``
    ==================== ============================================================
    """

    names: list[Hashable]

    def __init__(self, model: CheckedVAR, estimate: Estimate):
        data = model.dataset
        design = estimate.design
        regression = estimate.whole.plain
        equation = estimate.fit.without_far_lags()
        self._data = data
        self._estimate = estimate
        self._fit = estimate.fit
        super().__init__(
            data.y.copy(),
            np.hstack([regression.terms, regression.lagged]),
            np.hstack([equation.terms, equation.slopes]).T,
            estimate.fit.sigma.copy(),
            design.maxlags,
            model=model,
            trend=design.sample.trend,
            names=list(data.names),
            dates=model.data.dates,
            exog=estimate.whole.sample.exog.copy()
            if len(data.regressor_columns)
            else None,
        )

    # The fit

    @property
    def method(self) -> str:
        """The estimator's name."""
        return self._fit.report.method

    @property
    def horizon(self) -> int | None:
        """The last horizon fitted, or None if there is no limit."""
        return self._fit.horizon

    @property
    def cov_type(self) -> CovType:
        """What the standard errors mean."""
        return self._estimate.covariance.name

    @property
    def df_effective(self) -> float:
        """Effective regressors per equation: the trace of the hat matrix."""
        return self._estimate.df_effective

    @property
    def df_resid(self) -> float:
        """Rows less effective regressors."""
        return self.nobs - self.df_effective

    @property
    def largest_root(self) -> float:
        """The one-step equation's largest root in modulus, with any long VAR's far lags."""
        return self._estimate.largest_root

    @cached_property
    def fittedvalues(self) -> Array:
        """The one-step predictions. A long VAR in the mix adds its far lags to ``params``'."""
        if not self._fit.longer:
            return self.endog_lagged @ self.params
        residuals = self._estimate.whole.residuals(self._fit.one_step())
        return self.endog[self.k_ar :] - residuals

    @cached_property
    def sigma_u_mle(self) -> Array:
        """Cross-products of the weighted one-step residuals, over the rows.

        With gaps it is their expected value, given the observed cells.
        """
        if self._with_gaps is not None:
            return self._with_gaps[0]
        return self._weighted_resid.T @ self._weighted_resid / self.nobs

    @cached_property
    def _with_gaps(self) -> tuple[Array, float] | None:
        gaps = self._data.filled
        if gaps is None or not gaps.any():
            return None
        return observed_likelihood(self._estimate.whole, self._fit, gaps)

    @property
    def _weighted_resid(self) -> Array:
        return self.resid / self._estimate.whole.scale

    @property
    def _is_observed(self) -> Array:
        """Marks the residuals that no imputed value enters."""
        return complete_rows(np.isnan(self._data.observed.sum(axis=1)), self.k_ar)

    @property
    def volatility(self) -> pd.Series:
        """The errors' relative standard deviation on each row fitted."""
        volatility = self._estimate.whole.sample.volatility
        path = 1.0 if volatility is None else volatility.path[self.k_ar :]
        index = self._data.calendar.index[self.k_ar :]
        return pd.Series(path, index, name="volatility", copy=True)

    @property
    def imputed(self) -> pd.DataFrame:
        """The cells that ``missing="impute"`` filled: ``date, variable, value``."""
        data = self._data
        rows, columns = np.nonzero(np.isnan(data.observed))
        cells = {
            "date": data.calendar.index[rows],
            "variable": [self.names[j] for j in columns],
        }
        return pd.DataFrame(cells | {"value": data.y[rows, columns]})

    def horizon_coefs(self, horizon: int | None = None) -> Array:
        """Psi(h), which maps the last ``k_ar`` rows to the forecast h steps on.

        The array is indexed ``[h - 1, lag, equation, variable]``, up to ``horizon``:
        by default the fitted one, or else 10. A long VAR in the mix adds its lags.
        """
        steps = self._estimate.periods(horizon, "horizon")
        check_size("The coefficients", steps, self.params.size, cure="Lower horizon.")
        return np.array([dynamics.as_coefs(psi) for psi in self._estimate.psi(steps)])

    def get_eq_index(self, name: Label) -> int:
        """Position of a variable. A label wins over a position."""
        return arguments.position(name, self.names, "name")

    def cov_params(self) -> Array:
        """Covariance of ``params.ravel()``, of the kind that ``cov_type`` names."""
        return self._estimate.errors.coefficients().matrices()[0]

    @cached_property
    def stderr(self) -> Array:
        """Standard errors of ``params``; infinite for an exog that is always zero."""
        stderr = np.sqrt(self._estimate.errors.coefficients().variances()[0]).T
        stderr[np.flatnonzero(~self._estimate.design.regression().kept)] = np.inf
        return stderr

    @property
    def bse(self) -> Array:
        """Standard errors of ``params``."""
        return self.stderr

    @cached_property
    def tvalues(self) -> Array:
        """``params`` over their standard errors; zero for a coefficient held fixed."""
        return self.params / np.where(self.stderr > 0, self.stderr, np.inf)

    # Responses

    def irf(
        self,
        periods: int | None = None,
        var_decomp: ByVariable | None = None,
        var_order: Labels = None,
        *,
        impact: ByVariable | None = None,
        generalized: bool = False,
        unit: bool = False,
        size: float | None = None,
    ) -> ImpulseResponses:
        """Impulse responses. The arguments say what ``orth=True`` will mean.

        Parameters
        ----------
        periods : int, optional
            The last horizon. By default the fitted one, or else 10.
        var_decomp, impact : array_like, optional
            Two names for an impact matrix, with a row per variable and a column
            per shock. Bands treat it as known.
        var_order : list of names, optional
            The Cholesky ordering. Arrays keep the data's column order.
        generalized : bool
            Pesaran and Shin's (1998) responses: each shock is ordered first.
        unit : bool
            Scale each shock to move its own variable by one on impact.
        size : float, optional
            Scale each to move it by this much. ``orth`` then defaults to True.

        Returns
        -------
        ImpulseResponses
        """
        last = self._estimate.periods(periods, "periods", 0)
        warn_if_flattened(self._estimate)
        rule, sized = read_shocks(
            self.names, var_decomp, var_order, impact, generalized, unit, size
        )
        responses = responses_to(self._estimate, rule, last, sized)
        if self._data.zeros is not None:
            restrictions.warn_if_block_moves(
                self._estimate, responses.value[0], rule.own, rule.names
            )
        given = any(x is not None for x in (var_decomp, var_order, impact))
        orth = default_orth(given or generalized or unit, size)
        return ImpulseResponses(
            self, responses, list(rule.names), orth, var_order is not None
        )

    def fevd(
        self,
        periods: int | None = None,
        var_decomp: ByVariable | None = None,
        *,
        var_order: Labels = None,
        generalized: bool = False,
        cumulative: Cumulative = False,
    ) -> VarianceDecomposition:
        """Forecast error variance decomposition.

        Parameters
        ----------
        periods : int, optional
            Forecast steps. By default the fitted horizon, or else 10.
        var_decomp, var_order, generalized
            As in ``irf``. ``var_decomp`` must be a root of ``sigma_u``, up to scale.
            Generalised shares are normalised to sum to one.
        cumulative : bool or list of names
            Split the variance of these variables' running sums: the levels of growth rates.

        Returns
        -------
        VarianceDecomposition
        """
        steps = self._estimate.periods(periods, "periods", less=1)
        last = min(steps, self.horizon or steps)
        irf = self.irf(last, var_decomp, var_order, generalized=generalized)
        if var_decomp is not None:
            require_root(
                irf.P, self._fit.sigma, self.sigma_u_mle if self._data.zeros else None
            )
        return VarianceDecomposition(
            irf, steps, summed=arguments.cumulated(cumulative, self.names)
        )

    def identify(self, scheme: Scheme) -> StructuralResults:
        """Identify shocks.

        Parameters
        ----------
        scheme : Scheme
            What is assumed: ``Recursive``, ``ShortRun``, ``LongRun``, ``Instrument``,
            ``MaxShare``, ``Signs``, ``Heteroskedastic`` or ``Custom``.

        Returns
        -------
        StructuralResults
            With ``impact``, ``irf``, ``fevd``, ``shocks``,
            ``historical_decomposition``, ``summary`` and ``save``.
        """
        structure = identify(self._estimate, self._data, scheme)
        return StructuralResults(self, self._data, structure)

    def dynamic_multipliers(self, periods: int | None = None) -> DynamicMultipliers:
        """Responses to a change of one in each exog, with their bands.

        Parameters
        ----------
        periods : int, optional
            The last horizon. By default the fitted one, or else 10. A fit that stops at
            horizon H has multipliers to H - 1.

        Returns
        -------
        DynamicMultipliers
        """
        return DynamicMultipliers(self._estimate, self._data, periods)

    def _at_most_ten(self, periods: int | None, name: str) -> int:
        if periods is None:
            periods = min(USUAL_PERIODS, self.horizon or USUAL_PERIODS)
        return self._estimate.periods(periods, name, 0)

    def ma_rep(self, maxn: int | None = None) -> Array:
        """Responses to unit innovations at horizons 0 to ``maxn`` (10 by default)."""
        periods = self._at_most_ten(maxn, "maxn")
        return self._estimate.ma(periods)

    def orth_ma_rep(
        self, maxn: int | None = None, P: ByVariable | None = None
    ) -> Array:
        """Responses to Cholesky shocks, or to the columns of the matrix ``P``."""
        periods = self._at_most_ten(maxn, "maxn")
        if P is not None:
            return self._estimate.ma(periods) @ arguments.variable_rows(
                P, self.names, "P"
            )
        return responses_to(self._estimate, Recursive().bind(self._data), periods).value

    @deprecate_kwarg("seed", "rng")
    def irf_resim(
        self,
        orth: bool = False,
        repl: int = 1000,
        steps: int | None = None,
        rng: Seed = None,
        burn: int = 100,
        cum: bool = False,
    ) -> Array:
        """This estimator's responses on Gaussian samples from the least-squares VAR.

        Samples start at the data's first rows, so ``burn`` is not used.
        """
        periods = self._at_most_ten(steps, "steps")
        rule = (
            Recursive().bind(self._data) if orth else GivenRule.innovations(self.names)
        )
        settings = Bootstrap(repl, rng, "gaussian", bias_correction=False)
        draws = replicate(responses_to(self._estimate, rule, periods), settings)[0]
        return draws.cumsum(axis=1) if cum else draws

    @deprecate_kwarg("seed", "rng")
    def irf_errband_mc(
        self,
        orth: bool = False,
        repl: int = 1000,
        steps: int | None = None,
        signif: float = 0.05,
        rng: Seed = None,
        burn: int = 100,
        cum: bool = False,
    ) -> ErrorBand:
        """``irf(steps).errband_mc``, or ``cum_errband_mc`` if ``cum``."""
        irf = self.irf(self._at_most_ten(steps, "steps"))
        band = irf.cum_errband_mc if cum else irf.errband_mc
        return band(orth, repl=repl, signif=signif, rng=rng)

    # Forecasts

    def get_forecast(
        self,
        steps: int | None = None,
        exog: Data | None = None,
        *,
        conditions: ConditionsLike | None = None,
        estimation_error: bool = True,
        rng: Seed = 0,
    ) -> Forecast:
        """Dated forecasts, from the last complete row.

        Under ``missing="impute"`` they hold any later values that are already out.

        Parameters
        ----------
        steps : int, optional
            By default the fitted horizon, or else 8.
        exog : array_like, optional
            Exog at the dates forecast. A frame is aligned by names and dates.
        conditions : mapping or DataFrame, optional
            A scenario: by name, values to hold, with NaN where a series is free. A list
            starts at the series' first date that is not out, a Series or mapping goes by
            its dates, and a number holds throughout. ``Between`` gives a range, ``Around``
            a mean, and ``Change`` a growth rate.
            A frame's dates outside the forecast are left out. Any shock may
            bring the conditions about; ``identify`` gives scenarios with named shocks.
        estimation_error : bool
            Count the error in the coefficients. False takes them as known.
        rng : int or Generator
            The source of the paths under a ``Between``. The default gives the same each time.

        Returns
        -------
        Forecast
            With intervals, fan charts, growth rates and simulated paths. If the fit has
            posterior draws, the intervals come from them.
        """
        return get_forecast(
            self._estimate, self._data, steps, exog, conditions, estimation_error, rng
        )

    def forecast(self, y: Data, steps: int, exog_future: Data | None = None) -> Array:
        """Point forecasts after the rows ``y``, as an array.

        Parameters
        ----------
        y : array_like
            At least ``k_ar`` rows, oldest first. Its labels, or else its overlap
            with the sample, say where the trend and exog stand.
        steps : int
            Periods to forecast.
        exog_future : array_like, optional
            Exog at the dates forecast.
        """
        origin = place_origin(self._estimate, self._data, y, steps, exog_future)
        return self._estimate.forecast(origin.state, origin.terms)

    def forecast_interval(
        self,
        y: Data,
        steps: int,
        alpha: float = 0.05,
        exog_future: Data | None = None,
        *,
        method: Literal["mse", "auto"] | None = None,
    ) -> ForecastInterval:
        """Point forecasts and intervals, as arrays.

        Parameters
        ----------
        y, steps, exog_future
            As in ``forecast``.
        alpha : float
            One minus the coverage.
        method : {"auto", "mse"}, optional
            ``"auto"`` includes estimation error. It is the default, but for a plain
            least-squares VAR, which gives statsmodels' intervals.
        """
        if method is None:
            method = "mse" if self._fit.is_ols else "auto"
        estimation = arguments.option(method, "method", ("mse", "auto")) == "auto"
        origin = place_origin(self._estimate, self._data, y, steps, exog_future)
        distribution = errors_from(origin, self._estimate, self._data, estimation)[1]
        return ForecastInterval(
            distribution.mean, *distribution.limits(arguments.probability(alpha))
        )

    def forecast_cov(
        self,
        steps: int = 1,
        method: Literal["mse", "auto"] = "mse",
        exog_future: Data | None = None,
    ) -> Array:
        """Forecast error covariances.

        Parameters
        ----------
        steps : int
            Periods to forecast.
        method : {"mse", "auto"}
            ``"auto"`` adds the estimation error of a forecast made at the end of
            the sample.
        exog_future : array_like, optional
            Exog at the dates forecast, for ``"auto"``.
        """
        if arguments.option(method, "method", ("mse", "auto")) == "mse":
            return self.mse(steps)
        origin = place_origin(self._estimate, self._data, None, steps, exog_future)
        return errors_from(origin, self._estimate, self._data, True)[0].covariances()

    def mse(self, steps: int) -> Array:
        """Forecast error covariances at steps 1 to ``steps``, were the fit the truth.

        With changing volatility they are those at the end of the sample.
        """
        steps = self._estimate.periods(
            arguments.horizon(steps, "steps"), "steps", less=1
        )
        scale = self._estimate.whole.ahead(len(self.endog), steps)
        return shock_covariances(self._estimate.ma(steps - 1), self._fit.sigma, scale)

    # Risk

    def pc(
        self,
        horizon: int | None = None,
        *,
        maxlags: int | None = None,
        loss_weights: ByVariable | None = None,
        star: bool = False,
    ) -> pd.Series:
        """The prediction criterion: this fit's estimated risk for forecasts, by horizon.

        It estimates the squared forecast error, bias and variance together, up to a
        constant (González-Casasús and Schorfheide, 2025). Smaller is better. The constant
        and the scale come from a benchmark, the unshrunk regressions on ``maxlags`` lags.
        By default that is this fit's own order, so two fits' values compare only if you
        give both one ``maxlags``, and they have the same volatility.
        ``compare(fits).criteria()`` sees to that. Tuning values and weights count as known.

        Parameters
        ----------
        horizon : int, optional
            The last horizon. By default the fitted one, or else 8.
        maxlags : int, optional
            Lags of the benchmark. By default this result's, or those of its long VARs.
        loss_weights : array_like, optional
            W, as a matrix or its diagonal. By default the inverse of the
            benchmark's residual covariance.
        star : bool
            Give PC*, which differs from PC by the same amount for all estimators.

        Returns
        -------
        Series
            Indexed by horizon.
        """
        criterion = "pc_star" if arguments.flag(star, "star") else "pc"
        loss = Loss.read(criterion, self.names, loss_weights)
        design = risk.scoring_sample([self._estimate], maxlags)
        return risk.criterion(self._estimate, design, loss, horizon)

    def irfc(
        self,
        horizon: int | None = None,
        *,
        maxlags: int | None = None,
        impact: Impact | Scheme = None,
        loss_weights: ByVariable | None = None,
    ) -> pd.Series:
        """The impulse response criterion: this fit's estimated risk for responses.

        It estimates the squared error of the responses at each horizon, up to a constant.
        Smaller is better. As with ``pc``, two fits' values compare only at one ``maxlags``:
        use ``compare(fits).criteria()``.

        Parameters
        ----------
        horizon, maxlags, loss_weights
            As in ``pc``. ``maxlags`` should exceed the true lag order.
        impact : name, list of names, array_like or scheme, optional
            The shocks that count: columns of the Cholesky factor, an impact matrix,
            or a scheme's shocks in the benchmark. All Cholesky shocks by default.

        Returns
        -------
        Series
            Indexed by horizon.
        """
        design = risk.scoring_sample([self._estimate], maxlags)
        shocks = read_impact(impact, self._data, design)[0]
        loss = Loss.read("irfc", self.names, loss_weights, shocks)
        return risk.criterion(self._estimate, design, loss, horizon)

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
        """Show how the lags, shrinkage or weights that were chosen vary from sample to sample.

        The choice is made again in each bootstrap sample, and then applied to the data. That
        shows whether another choice would change a response.

        Parameters
        ----------
        repl, rng, n_jobs, progress
            As in ``conf_int``.
        impulse : name, optional
            The shock, of one standard deviation. By default the first that the criterion
            counts. For another scheme's, call ``identify(scheme).stability()``.
        response : name, optional
            By default the first variable that is not the shock's own.
        horizon : int, optional
            By default where that response is largest.

        Returns
        -------
        Stability
            With ``frame``, ``summary`` and ``plot``.
        """
        settings = Bootstrap(repl, rng, n_jobs=n_jobs, progress=progress)
        structure, first = scored_shocks(self._estimate, self._data)
        return stability_of(
            structure, self._data, impulse, response, horizon, settings, first
        )

    def fic(
        self, focus: Focus | None = None, *, criterion: Criterion = "trace"
    ) -> pd.Series:
        """The focused information criterion of least-squares VARs, by lag order.

        It estimates the squared error of one quantity, the focus, for each order up to this
        result's (Lohmeyer et al., 2019). Smaller is better, and values compare with each
        other alone. It does not score this fit, and so is the same for any estimator on
        these data and lags. ``fit_focused`` fits the best order.

        Parameters
        ----------
        focus : Focus, optional
            By default all Cholesky responses at horizons 1 to 8, each in units of
            its variable's residual standard deviation.
        criterion : {"trace", "determinant"}
            As in ``fit_focused``.

        Returns
        -------
        Series
            Indexed by the lag order of the least-squares VAR.
        """
        return risk.fic(self._estimate, self._data, focus, criterion)

    def mmma_weights(self, maxlags: int | None = None) -> pd.Series:
        """Mallows weights of least-squares VARs, by lag order.

        They sum to one, and give the mix with the smallest estimated risk for one-step
        forecasts (Liao and Tsay, 2017). They do not score this fit, and so are the same for
        any estimator on these data and lags. ``fit_average`` fits that mix.

        Parameters
        ----------
        maxlags : int, optional
            This result's by default.

        Returns
        -------
        Series
            Indexed by lag order.
        """
        return risk.mmma_weights(self._estimate, maxlags)

    # Likelihood and tests

    @cached_property
    def _log_det(self) -> float:
        if self._with_gaps is not None:
            return as_log_det(self._with_gaps[1], self.nobs, self.neqs)
        logs = np.log(np.diag(np.linalg.cholesky(self.sigma_u_mle)))
        return float(2 * np.sum(logs + np.log(self._estimate.whole.scale).mean()))

    @cached_property
    def llf(self) -> float:
        """Gaussian log-likelihood of the one-step equation; imputed cells do not count."""
        return -self.nobs / 2 * (self.neqs * (np.log(2 * np.pi) + 1) + self._log_det)

    @cached_property
    def info_criteria(self) -> dict[str, float]:
        """AIC, BIC, HQIC and FPE, with effective degrees of freedom."""
        criteria = information_criteria(
            np.array(self._log_det), self.nobs, np.array(self.df_effective), self.neqs
        )
        return {name: float(value) for name, value in as_reported(criteria).items()}

    @cached_property
    def pvalues(self) -> Array:
        """Normal p-values of ``params``, for unpenalised fits."""
        hypotheses.require_unshrunk(self._estimate, "pvalues")
        return 2 * stats.norm.sf(np.abs(self.tvalues))

    def test_causality(
        self,
        caused: Labels,
        causing: Labels = None,
        kind: Literal["f", "wald"] = "f",
        signif: float = 0.05,
    ) -> CausalityTestResults:
        """Test for Granger causality, with the covariance that ``cov_type`` names.

        Parameters
        ----------
        caused, causing : name or list of names
            ``causing`` is all the other variables by default.
        kind : {"f", "wald"}
            The form of the test.
        signif : float
            Its level.
        """
        return hypotheses.granger(
            self._estimate, self.names, caused, causing, kind, signif
        )

    def test_inst_causality(
        self, causing: Labels, signif: float = 0.05
    ) -> CausalityTestResults:
        """Test that the errors of ``causing`` are uncorrelated with the others'."""
        return hypotheses.instantaneous(self._estimate, self.names, causing, signif)

    def test_whiteness(
        self, nlags: int = 10, signif: float = 0.05, adjusted: bool = False
    ) -> WhitenessTestResults:
        """Portmanteau test of the one-step residuals, with effective degrees of freedom.

        Parameters
        ----------
        nlags : int
            Autocorrelations to test; more than the fit's lags.
        signif : float
            The level.
        adjusted : bool
            Use the small-sample form.
        """
        nlags = arguments.integer(nlags, "nlags", self.k_ar + 1)
        if nlags >= self.nobs:
            raise ValueError(f"nlags must be below the {self.nobs} rows, not {nlags}.")
        return hypotheses.whiteness(
            self._estimate,
            self._weighted_resid,
            self._is_observed,
            nlags,
            signif,
            adjusted,
        )

    def test_lags(
        self,
        horizon: int | None = None,
        signif: float = 0.05,
        *,
        repl: int = 200,
        rng: Seed = 0,
    ) -> LagTestResults:
        """Test whether a VAR with this fit's lags has the responses of a much longer one.

        Both are fitted by least squares, so the test judges the lags, not the shrinkage. The
        p-value is from a bootstrap of the short VAR, which allows for short samples, levels and
        changes in variance.

        Parameters
        ----------
        horizon : int, optional
            The last horizon compared. By default the fitted one, or else 20 to 48.
        signif : float
            The level.
        repl : int
            Bootstrap samples.
        rng : int or Generator
            Their source. The default gives the same p-value each time.

        Returns
        -------
        LagTestResults
            With ``test_statistic``, ``pvalue`` and ``summary``.
        """
        design = self._estimate.design
        if horizon is None:
            horizon = self.horizon or usual_horizon(design)
        horizon = arguments.horizon(horizon)
        signif = arguments.probability(signif, "signif")
        (gaps, null), lags = lag_test(
            design,
            horizon,
            arguments.integer(repl, "repl", 10),
            arguments.generator(rng),
        )
        statistic = float(gaps / null.mean())
        return LagTestResults(
            statistic, float(null.sf(gaps)), self.k_ar, lags, horizon, signif
        )

    def test_restrictions(
        self, signif: float = 0.05, *, repl: int | None = None, rng: Seed = 0
    ) -> HypothesisTestResults:
        """Likelihood-ratio test of the zeros of ``exogenous_block`` and ``exclude``.

        It compares least squares with and without them, at this fit's lags, whatever the
        estimator; for ``fit_auto`` those are its long VARs'. The chi-square test rejects too
        often in a short sample or in levels, so the p-value is from a bootstrap of the VAR
        with the zeros.

        Parameters
        ----------
        signif : float
            The level.
        repl : int, optional
            Bootstrap samples: by default 200, or as few as 30 where the zeros are many.
        rng : int or Generator
            Their source. The default gives the same p-value each time.

        Returns
        -------
        HypothesisTestResults
            With ``test_statistic``, ``df``, ``pvalue`` and ``summary``.
        """
        return restrictions.test_of_zeros(self._estimate.tested, signif, repl, rng)

    def test_normality(self, signif: float = 0.05) -> NormalityTestResults:
        """Jarque-Bera test of the weighted one-step residuals that no gap reaches."""
        return hypotheses.normality(self._weighted_resid, self._is_observed, signif)

    # Output

    def summary(self, coefficients: bool | None = None) -> SafeSummary:
        """The method, the choice with its runners-up, and what the standard errors mean.

        Projections of up to eight series also show their responses to Cholesky shocks.

        Parameters
        ----------
        coefficients : bool, optional
            Append a table per equation. By default only where ``params`` is the
            whole model and has at most 2,000 entries. False leaves out any responses too.
            Least squares adds its likelihood, criteria and residual correlations.

        Returns
        -------
        Summary
            With ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.
        """
        responses = None
        if (
            self._estimate.procedure.is_projection
            and coefficients is not False
            and self.neqs <= 8
        ):
            with diverted(Warning):
                responses = digest(self.irf().paths(True))
        if coefficients is None:
            coefficients = self._fit.is_single and self.params.size <= 2000
        tables = []
        if arguments.flag(coefficients, "coefficients"):
            columns = {"coef": self.params, "std err": self.stderr}
            if self._fit.is_unshrunk:
                columns |= {"z": self.tvalues, "P>|z|": self.pvalues}
            tables = equation_tables(columns, self.exog_names, self._shown_names)
            if self._fit.is_ols:
                scores = {"Log likelihood": self.llf} | {
                    name.upper(): value for name, value in self.info_criteria.items()
                }
                tables += fit_tables(scores, self.resid_corr, self._shown_names)
        return summarize(self._estimate, self._data, tables, responses)

    def __str__(self) -> str:
        return self.summary(False).as_text()

    def plot(self, *, figsize: FigSize = None, ax: AxesLike = None) -> Figure:
        """Plot the series, and return the figure."""
        index = self._data.calendar.index
        return series_plots.series(
            Canvas(figsize, ax), index, self.endog, self._shown_names
        )

    def plot_volatility(
        self, figsize: FigSize = None, *, ax: AxesLike = None
    ) -> Figure:
        """Plot ``volatility``, and return the figure."""
        return series_plots.volatility(Canvas(figsize, ax), self.volatility)

    def plot_forecast(
        self,
        steps: int,
        alpha: float = 0.05,
        plot_stderr: bool = True,
        exog: Data | None = None,
        *,
        figsize: FigSize = None,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot ``get_forecast(steps, exog)``, and return the figure.

        After plain least squares the band is statsmodels', without estimation error,
        as in ``forecast_interval``.
        """
        forecast = self.get_forecast(steps, exog, estimation_error=not self._fit.is_ols)
        return forecast.plot(alpha if plot_stderr else None, figsize=figsize, ax=ax)

    def plot_acorr(
        self,
        nlags: int = 10,
        resid: bool = True,
        linewidth: float = 8,
        *,
        variables: Labels = None,
        figsize: FigSize = None,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot the autocorrelations of the one-step residuals, or of the series."""
        return series_plots.autocorrelations(
            Canvas(figsize, ax),
            self.resid_acorr(nlags) if resid else self.sample_acorr(nlags),
            self._named(variables),
            f"Autocorrelations of the {'residuals' if resid else 'series'}",
            linewidth,
            self.nobs,
        )

    def plot_sample_acorr(
        self,
        nlags: int = 10,
        linewidth: float = 8,
        *,
        variables: Labels = None,
        figsize: FigSize = None,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot the autocorrelations of the series."""
        return series_plots.autocorrelations(
            Canvas(figsize, ax),
            self.sample_acorr(nlags),
            self._named(variables),
            "Autocorrelations of the series",
            linewidth,
        )

    @property
    def _shown_names(self) -> list[Hashable]:
        return self._data.shown.of(self.names)

    def _named(self, variables: Labels) -> dict[int, Hashable]:
        shown = arguments.positions(variables, self.names, "variables")
        return {i: self._shown_names[i] for i in shown}

    def reorder(self, order: Labels) -> Self:
        """Run the same procedure on the columns in another order.

        To change only the Cholesky ordering, use ``irf(var_order=order)``.
        """
        positions = arguments.ordering(order, self.names, "order")
        estimate = self._estimate
        if estimate.draws is not None or file_format.depends_on_order(
            estimate.procedure
        ):
            raise NotImplementedError(
                "This fit has draws, or arguments tied to the columns. Use "
                "irf(var_order=...), or fit a model on the reordered data."
            )
        if estimate.extended is not None:
            raise NotImplementedError(
                "This result has rows that were not fitted. Reorder first, and then append."
            )
        data = self._data.reordered(positions)
        volatility = estimate.design.sample.volatility
        design = Design(data.sample(self.trend), self.k_ar)
        design = design.weighted(volatility and volatility.reordered(positions))
        if (gaps := estimate.design.sample.gaps) is not None:
            gaps = replace(gaps, variables=np.argsort(positions)[gaps.variables])
            design = Design(replace(design.sample, gaps=gaps), self.k_ar)
        estimate = replace(estimate, design=design, fit=estimate.procedure.fit(design))
        return ResultsWrapper(type(self)(self.model.from_dataset(data), estimate))

    @few_threads
    def append(
        self,
        endog: Data,
        exog: Data | None = None,
        refit: bool = False,
        *,
        missing: Missing = "none",
        rng: Seed = None,
    ) -> Self:
        """A result with new rows after the sample. This one is left as it is.

        Parameters
        ----------
        endog : DataFrame or array_like
            The new rows only. Under ``missing="impute"`` they may be incomplete, and may
            complete or revise the rows that were.
        exog : array_like, optional
            Exog at their dates.
        refit : bool
            Tune and estimate again, with the same arguments and lag order. By default
            the coefficients and their errors stay, while forecasts, residuals and
            volatility take in the new rows.
        missing : {"none", "drop", "raise", "impute"}
            As on the model, for the new rows. A model that imputes goes on doing so.
        rng : int or Generator, optional
            The source of new posterior draws, if a fit with draws is refitted.
        """
        arguments.option(missing, "missing", MISSING)
        generator = arguments.generator(rng)
        data = appended(self._data, endog, exog, missing)
        if arguments.flag(refit, "refit"):
            data, estimate = updating.refitted(self._estimate, data, generator)
        else:
            data, estimate = updating.carried(self._estimate, data)
        return ResultsWrapper(type(self)(self.model.from_dataset(data), estimate))

    def _applied(self, data: Data, exog: Data | None) -> tuple[Dataset, Estimate]:
        return updating.applied(
            self._estimate, self._data, revised(self._data, data, exog)
        )

    @few_threads
    def apply(self, data: Data, exog: Data | None = None) -> Self:
        """The same estimates on a new vintage of the data. This result is left as it is.

        Forecasts, residuals, shocks and volatility follow the new vintage. Coefficients and
        their errors stay.

        Parameters
        ----------
        data : DataFrame or array_like
            Revised, and of any length. It may have gaps and a ragged edge, as under
            ``missing="impute"``. It is read from the sample's first date on; if it starts
            later, the old rows stand before it.
        exog : array_like, optional
            Needed for new rows, and else as it was.
        """
        dataset, estimate = self._applied(data, exog)
        return ResultsWrapper(type(self)(self.model.from_dataset(dataset), estimate))

    @few_threads
    def news(
        self, data: Data, exog: Data | None = None, *, steps: int | None = None
    ) -> News:
        """Why the forecast moves from this result to ``apply(data)``.

        Parameters
        ----------
        data : DataFrame or array_like
            The new vintage, as in ``apply``.
        exog : DataFrame, optional
            Exog at the new dates and those forecast. Both forecasts take it as known.
        steps : int, optional
            As in ``get_forecast``. The news is of the dates that both forecasts have.

        Returns
        -------
        News
            With ``total``, ``details``, ``summary`` and ``plot``.
        """
        steps = self._estimate.periods(steps or self.horizon or USUAL_STEPS, "steps")
        return news_of(
            (self._data, self._estimate), self._applied(data, exog), steps, exog
        )

    def save(self, fname: File, remove_data: bool = False) -> None:
        """Write the result to a file that ``statsmodels_varshrink.load`` reads.

        Every later release opens the file. A pickle lasts only within one release.

        Parameters
        ----------
        fname : path or binary file
            It gets plain arrays and labels with a format version, and no pickle.
            A file at that path is replaced only once the new one is whole.
        remove_data : bool
            Must be False: bands and criteria need the data.
        """
        if remove_data:
            raise ValueError(
                "remove_data must be False: bands and criteria need the data."
            )
        file_format.write(State.of(self._data, self._estimate), fname)

    @staticmethod
    def load(fname: File) -> FitResults:
        """Read a result that ``save`` wrote."""
        return ResultsWrapper.load(fname)
