"""``ShrinkageVAR``: each method checks its arguments and runs one procedure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .analysis.lag_order import OrderSelection
from .analysis.projections import reading
from .analysis.projections.results import ProjectionResults, project
from .analysis.structural.identify import read_impact
from .core.design import Design, Trend
from .core.threads import few_threads
from .estimators.bias_correction import CorrectedLeastSquares, CorrectedProjections
from .estimators.one_shock import OneShock, outside_shocks
from .estimators.priors import Prior, bind_prior, require_mean_fits
from .estimators.procedure import LeastSquares
from .estimators.univariate import Benchmark
from .exceptions import warn_if_unused
from .identification.focus_shocks import read_focus
from .identification.instrument import IS_HOMOSKEDASTIC
from .identification.scheme import Rule, Scheme
from .inference.hyper_draws import sample_hierarchical
from .inference.posterior import check_draws
from .inference.request import Request
from .inputs import arguments
from .inputs.aliases import (
    ByVariable,
    CovType,
    Cumulative,
    Data,
    Impact,
    Integers,
    Label,
    Labels,
    Sampler,
    Seed,
    ShockErrors,
    Target,
    VolatilityLike,
)
from .inputs.checked_var import CheckedVAR
from .results.direct_and_combined import CombinedResults, DirectResults
from .results.fitting import run
from .results.iterated import ShrinkageVARResults
from .selection import lag_averaging, ridge_tuning, stein
from .selection.cross_validation import Validation, as_validation
from .selection.filling import order_criteria_with_gaps
from .selection.focus import Focus
from .selection.focused import Criterion, Focused
from .selection.grids.grid import ESTIMATORS, Estimators, Grid
from .selection.grids.grid_search import (
    IteratedPenalty,
    read_direct,
    read_search,
)
from .selection.hyperprior import Hierarchical, Hyper, read_hyper
from .selection.minnesota import read_minnesota
from .selection.recipes.choose import AutoRequest
from .selection.risk import Loss
from .selection.stein_targets import last_horizon, read_loss_weights
from .selection.volatility.choose import read_volatility

_READ_BY = {
    "pc": ("penalties", "horizon", "loss_weights"),
    "irfc": ("penalties", "horizon", "loss_weights", "impact"),
    "mdd": ("penalties",),
    "cv": ("penalties", "cv"),
}


def _warn_of_tuning(penalty: object, **given: object) -> None:
    """Name the arguments that this way of setting the penalty does not read."""
    if isinstance(penalty, str):
        when = f"with penalty={penalty!r}"
        read = _READ_BY.get(penalty, tuple(given))
    else:
        when = "when penalty is a number"
        read = ()
    warn_if_unused(when, **{name: x for name, x in given.items() if name not in read})


class ShrinkageVAR(CheckedVAR):
    """A vector autoregression whose lags, shrinkage and estimator can be chosen.

    It is a statsmodels ``VAR``. No fit changes the model or an earlier result.

    Parameters
    ----------
    endog : DataFrame, Series or array_like
        A row per date and a column per series. Incomplete rows at either end are
        trimmed with a warning.
    exog : DataFrame, Series or array_like, optional
        Regressors that are never penalised. Rows are aligned by their dates. Their
        future is taken as known: a direct regression at horizon h holds their values
        at every date from t+1 to t+h.
    dates : array_like, optional
        A date per row, if the index has none.
    freq : str, optional
        The dates' frequency; it is inferred by default.
    missing : {"none", "drop", "raise", "impute"}
        The first two trim the ends, and refuse a gap inside the sample. ``"raise"``
        refuses any missing value. With ``"impute"`` each fit fills gaps of up to 6 rows
        (12 if monthly), and its forecasts take incomplete last rows as known values.
    exogenous_block : list of names, optional
        Series on which the others have no effect, such as a small economy's foreign ones:
        no other series' lags enter their equations. Put them first, so that recursive
        domestic shocks leave them alone on impact too.
    exclude : mapping, optional
        Other zeros on lags. For an equation's name, a list of variables and of
        ``(variable, lag)`` pairs; or ``"all"``, for no lags. Direct regressions take only
        zeros that also hold past one step.
    exog_lags : int
        Lags of exog to add, named as in ``"L1.oil"``. Unless exog starts earlier than the
        series, so many first rows are dropped.
    seasonal : bool
        Add centred dummies for quarters, months or weekdays; or for weekly rows, six pairs
        of yearly Fourier terms. They are never penalised, and forecasts continue them.
    labels : mapping, optional
        By the name of a series or of exog, the text that plots and tables show, such as a
        long name with its units. Arguments and frames keep the names.

    Notes
    -----
    These arguments mean the same in every method that has them.

    ``trend``
        ``"c"`` (an intercept, the default), ``"ct"``, ``"ctt"`` or ``"n"``.
    ``maxlags``
        The benchmark's lags. None is 13 for monthly data and 5 otherwise, cut so
        that each regressor has three rows.
    ``volatility``
        ``"constant"``; ``"varying"``, which is estimated and discounts outliers;
        ``"pandemic"``, for 2020 alone (Lenza and Primiceri, 2022); or a Series of known
        standard deviations. Each row is divided by its standard deviation.
    ``prior``
        A ``Prior``: where shrinkage leads.
    ``penalties``
        The grid to search. By default 0 and 25 log-spaced values from 0.001 to 100.
    ``loss_weights``
        W, as a matrix or its diagonal. By default the inverse of the benchmark's
        residual covariance, which makes the choice free of units.
    ``impact``
        The shocks that IRFC counts: names (columns of the Cholesky factor), an impact
        matrix, or a scheme such as ``Instrument``, which is applied to the benchmark.
        All Cholesky shocks by default. It steers the choice only: pass the scheme to
        ``identify`` as well.
    ``cv``
        A ``CrossValidation``, the name of its scheme, or its number of folds.
    ``cov_type``
        ``"unshrunk"``: least-squares standard errors around the estimate, the
        default for frequentist fits. ``"corrected"``: those of bias-corrected least
        squares, for persistent data. ``"lag_robust"``: those, mixed with a long VAR's in
        case the lags are too few; the default in ``fit_auto`` for responses. ``"robust"``:
        least squares', allowing for heteroskedasticity. ``"sandwich"``: the shrunk
        estimate's own variance, without its bias. ``"posterior"``: the default for
        Bayesian fits, and where regressors outnumber rows.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from statsmodels_varshrink import ShrinkageVAR
    >>> data = sm.datasets.macrodata.load_pandas().data[["unemp", "infl", "tbilrate"]]
    >>> results = ShrinkageVAR(data).select_irf(horizon=12)
    >>> results.irf().orth_irfs.shape
    (13, 3, 3)
    """

    def _weighted(
        self,
        lags: int | None,
        trend: Trend,
        volatility: VolatilityLike,
        name: str = "lags",
        minimum: int = 1,
    ) -> Design:
        design = self._design(lags, trend, name, minimum)
        return design.weighted(read_volatility(volatility, self.dataset, design))

    def _prior(self, prior: Prior | None, design: Design) -> Prior:
        bound = bind_prior(prior, self.dataset.names)
        require_mean_fits(bound, design)
        return bound

    def _loss(
        self,
        criterion: str,
        design: Design,
        loss_weights: ByVariable | None,
        impact: Impact | Scheme,
    ) -> tuple[Loss, Rule | None]:
        shocks, rule = read_impact(impact, self.dataset, design)
        return Loss.read(criterion, self.dataset.names, loss_weights, shocks), rule

    def _grid(
        self,
        maxlags: int | None,
        trend: Trend,
        volatility: VolatilityLike,
        estimators: Estimators,
        lags: Integers | None,
        penalties: ArrayLike | None,
        prior: Prior | None,
    ) -> tuple[Design, Grid]:
        """The candidates of a selection, and their common sample."""
        if lags is not None:
            lags = [
                arguments.integer(p, "lags") for p in arguments.listed(lags, "lags")
            ]
            if maxlags is None:
                maxlags = max(self.dataset.default_maxlags, *lags)
        design = self._weighted(maxlags, trend, volatility, "maxlags")
        design.require_rows()
        orders = range(1, design.maxlags + 1) if lags is None else lags
        grid = Grid.read(estimators, orders, penalties, self._prior(prior, design))
        if grid.lags[-1] > design.maxlags:
            raise ValueError(
                f"lags must be at most maxlags={design.maxlags}, not {grid.lags[-1]}."
            )
        return design, grid

    @few_threads
    def fit(
        self,
        maxlags: int | None = None,
        method: Literal["ols"] = "ols",
        ic: Literal["aic", "bic", "hqic", "fpe"] | None = None,
        trend: Trend = "c",
        verbose: bool = False,
        *,
        bias_correction: bool = False,
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> ShrinkageVARResults:
        """Least squares, with statsmodels' numbers.

        Parameters
        ----------
        maxlags : int, optional
            The lag order, 1 by default. With ``ic``, the largest order to try.
        method : {"ols"}
            Other estimators have their own methods.
        ic : {"aic", "bic", "hqic", "fpe"}, optional
            Choose the lag order by this criterion.
        trend : {"c", "ct", "ctt", "n"}
            Intercept, with a linear or quadratic trend; or none.
        verbose : bool
            Print the order chosen.
        bias_correction : bool
            Subtract Pope's (1990) small-sample bias, or as much of it as leaves no
            root above one. Least squares understates persistence.
        volatility
            See ``ShrinkageVAR``.
        cov_type : {"unshrunk", "corrected", "robust"}, optional
            Classical standard errors; those at the bias-corrected estimate, the
            default with ``bias_correction``; or heteroskedasticity-robust ones.

        Returns
        -------
        ShrinkageVARResults
        """
        arguments.option(
            method, "method (see fit_ridge and the other fit_ methods)", ("ols",)
        )
        lags = 1 if maxlags is None else maxlags
        scores: tuple[tuple[int, float], ...] = ()
        if ic is not None:
            arguments.option(ic, "ic", ("aic", "bic", "hqic", "fpe"))
            orders = self.select_order(maxlags, trend, volatility=volatility)
            lags = orders.selected_orders[ic]
            scores = tuple(enumerate(orders.ics[ic], orders.first))
            if verbose:
                print(f"Using {lags} based on {ic} criterion")
        design = self._weighted(lags, trend, volatility, "maxlags", 0)
        chosen_by = (ic or "").upper()
        if arguments.flag(bias_correction, "bias_correction"):
            return run(
                self,
                design,
                CorrectedLeastSquares(chosen_by, scores),
                Request(cov_type, "corrected"),
            )
        return run(self, design, LeastSquares(chosen_by, scores), Request(cov_type))

    @few_threads
    def select_order(
        self,
        maxlags: int | None = None,
        trend: Trend = "c",
        *,
        volatility: VolatilityLike = "constant",
    ) -> OrderSelection:
        """Information criteria of each lag order, on a common sample.

        Parameters
        ----------
        maxlags : int, optional
            By default statsmodels' ``12 * (rows / 100) ** 0.25``, or the most that fit.
        trend, volatility
            As in ``fit``.

        Returns
        -------
        LagOrderResults
        """
        if maxlags is None:
            maxlags = round(12 * (self.n_totobs / 100) ** 0.25)
            while maxlags > 1 and not self._design(maxlags, trend).has_ols():
                maxlags -= 1
        first = int(trend == "n" and self.exog is None)
        design = self._weighted(maxlags, trend, volatility, "maxlags", first)
        design.require_rows(ols="least squares")
        gaps = self.dataset.filled
        if gaps is not None and gaps.any():
            return OrderSelection(order_criteria_with_gaps(design, first, gaps), first)
        return OrderSelection(lag_averaging.order_criteria(design, first), first)

    @few_threads
    def fit_auto(
        self,
        horizon: int,
        *,
        target: Target = "forecast",
        maxlags: int | None = None,
        recipe: int | None = None,
        trend: Trend = "c",
        volatility: VolatilityLike | None = None,
        cov_type: CovType | None = None,
    ) -> CombinedResults:
        """The recipe to use if you would rather not choose. It takes levels too.

        Series whose AR(1) coefficient exceeds 0.9 are shrunk towards a random walk,
        and the others towards their AR(1). Forecasts mix a hierarchical BVAR with
        shrunk univariate autoregressions, on rows weighted by their volatility and
        age. Responses mix three short, shrunk VARs with two that have about three times
        the lags. The long ones get more weight the more the data doubt the short ones.
        With under two rows per regressor the BVAR's tightness is fixed at 0.5 / sqrt(K),
        and responses are that BVAR's alone.

        Parameters
        ----------
        horizon : int
            The last horizon.
        target : {"forecast", "irf"}
            What should be accurate. A fit for forecasts understates responses.
        maxlags : int, optional
            The lags of the short VARs. By default 13 for monthly data, 2 for annual and
            otherwise 5, and at most a sixth of the rows.
        recipe : int, optional
            The newest by default, which may improve between releases. Give its
            number, now 3, to keep the same results. Recipe 2 has no long VARs: it is a
            little more accurate, with narrower bands, where a short VAR is true.
        volatility : optional
            By default ``"varying"`` for forecasts. For responses it is that only if a
            few outliers, such as 2020's, dominate a series, and else ``"constant"``.
        trend, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        CombinedResults
        """
        auto = AutoRequest.read(horizon, target, recipe, volatility)
        lags = auto.lags(self.dataset) if maxlags is None else maxlags
        design = self._design(lags, trend, "maxlags")
        design = design.weighted(auto.volatility(volatility, self.dataset, design))
        procedure, default = auto.procedure(design)
        return run(self, design, procedure, Request(cov_type, default, auto=auto))

    @few_threads
    def fit_ar(
        self,
        lags: int,
        *,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> ShrinkageVARResults:
        """A least-squares autoregression for each series alone, as a benchmark.

        Parameters
        ----------
        lags : int
            The lag order.
        trend, volatility
            See ``ShrinkageVAR``.
        cov_type : str, optional
            By default ``"sandwich"``, the autoregressions' own errors. The others are built on
            the whole VAR, and so allow for the effects that this fit leaves out.

        Returns
        -------
        ShrinkageVARResults
        """
        design = self._weighted(lags, trend, volatility)
        request = Request("sandwich" if cov_type is None else cov_type)
        return run(self, design, Benchmark(random_walk=False), request)

    @few_threads
    def fit_random_walk(
        self, drift: bool = False, *, volatility: VolatilityLike = "constant"
    ) -> ShrinkageVARResults:
        """The last value as the forecast, as a benchmark. Any exog moves the changes.

        Parameters
        ----------
        drift : bool
            Add the mean change at each step.
        volatility
            See ``ShrinkageVAR``.

        Returns
        -------
        ShrinkageVARResults
        """
        design = self._weighted(
            1, "c" if arguments.flag(drift, "drift") else "n", volatility
        )
        return run(self, design, Benchmark(random_walk=True), Request("sandwich"))

    @few_threads
    def fit_shrinkage(
        self,
        lags: int,
        penalty: float | Literal["pc", "irfc", "mdd", "cv"] = "pc",
        *,
        prior: Prior | None = None,
        horizon: int = 1,
        penalties: ArrayLike | None = None,
        loss_weights: ByVariable | None = None,
        impact: Impact | Scheme = None,
        cv: Validation = None,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> ShrinkageVARResults:
        r"""A VAR shrunk towards a prior mean, and iterated for later horizons.

        The slopes are :math:`(C + \lambda \Psi_0 P)(\Gamma + \lambda P)^{-1}`, with
        :math:`C = Y'X/T` and :math:`\Gamma = X'X/T` (González-Casasús and
        Schorfheide, 2025). They call it the MLE, and arguments and frames have ``"mle"``.

        Parameters
        ----------
        lags : int
            The lag order.
        penalty : float or {"pc", "irfc", "mdd", "cv"}
            :math:`\lambda`, from 0 (least squares) to ``inf`` (the prior mean), or
            the criterion that chooses it. ``"mdd"`` and ``"cv"`` also work where
            regressors outnumber rows.
        horizon : int
            The horizon whose risk ``"pc"`` or ``"irfc"`` minimises.
        prior, penalties, loss_weights, impact, cv, trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        ShrinkageVARResults
        """
        design = self._weighted(lags, trend, volatility)
        loss = rule = None
        _warn_of_tuning(
            penalty,
            horizon=horizon != 1,
            penalties=penalties,
            loss_weights=loss_weights,
            impact=impact,
            cv=cv,
        )
        if isinstance(penalty, str):
            criterion = arguments.option(
                penalty, "penalty, if not a number,", ("pc", "irfc", "mdd", "cv")
            )
            loss, rule = self._loss(criterion, design, loss_weights, impact)
        else:
            penalties = arguments.one_penalty(penalty, "penalty")
        grid = Grid.read("mle", design.maxlags, penalties, self._prior(prior, design))
        procedure = IteratedPenalty(
            grid, loss, arguments.horizon(horizon), as_validation(cv)
        )
        return run(self, design, procedure, Request(cov_type, impact=rule))

    @few_threads
    def fit_lfe(
        self,
        lags: int,
        horizon: int,
        penalty: Literal["pc", "mdd"] | ArrayLike = 0.0,
        *,
        prior: Prior | None = None,
        penalties: ArrayLike | None = None,
        loss_weights: ByVariable | None = None,
        hac_lags: int | None = None,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> DirectResults:
        """Direct multi-step forecasts: a shrunk regression of y(t+h) on the lags.

        Exog enters at every date from t+1 to t+h.

        Parameters
        ----------
        lags : int
            Rows of history in each regression.
        horizon : int
            The last horizon.
        penalty : float, sequence of float or {"pc", "mdd"}
            One for all horizons, one for each, or the criterion that chooses each.
        hac_lags : int, optional
            The Newey-West bandwidth; h at horizon h by default.
        prior, penalties, loss_weights, trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        DirectResults
        """
        design = self._weighted(lags, trend, volatility)
        _warn_of_tuning(penalty, penalties=penalties, loss_weights=loss_weights)
        loss = Loss.read("pc", self.dataset.names, loss_weights)
        procedure = read_direct(
            "Direct forecasts (LP)",
            design.maxlags,
            horizon,
            penalty,
            penalties,
            self._prior(prior, design),
            loss,
        )
        return run(self, design, procedure, Request(cov_type, hac_lags=hac_lags))

    @few_threads
    def fit_lp(
        self,
        lags: int,
        horizon: int,
        penalty: Literal["irfc", "mdd"] | ArrayLike = 0.0,
        *,
        prior: Prior | None = None,
        impact: Impact | Scheme = None,
        penalties: ArrayLike | None = None,
        loss_weights: ByVariable | None = None,
        lag_augment: bool = False,
        bias_correction: bool = False,
        hac_lags: int | None = None,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> DirectResults:
        """Local projections: the regressions of ``fit_lfe``, tuned for responses.

        Exog enters at every date from t+1 to t+h. It suits dummies, not controls
        dated t: put those among the series, or use ``local_projections``.

        With an ``Instrument`` this is not LP-IV. It multiplies reduced-form projections by
        the VAR's one impact vector, so it needs invertibility: the shock must be recoverable
        from the VAR's residuals. LP-IV, ``local_projections(..., instrument=)``, uses the
        instrument at every horizon and does not need that. ``test_invertibility()`` on the
        identified results tests it.

        Parameters
        ----------
        lags : int
            Each regression has y(t), ..., y(t - lags + 1).
        horizon : int
            The last horizon.
        penalty : float, sequence of float or {"irfc", "mdd"}
            One for all horizons, one for each, or the criterion that chooses each.
        lag_augment : bool
            Add one lag, and use heteroskedasticity-robust errors in place of
            Newey-West (Montiel Olea and Plagborg-Møller, 2021).
        bias_correction : bool
            Subtract Herbst and Johannsen's (2024) small-sample bias. It needs a
            penalty of 0, and is accurate with a lag to spare, as ``lag_augment``
            gives. Pair it with the bootstrap's ``interval="studentized"``.
        hac_lags : int, optional
            The Newey-West bandwidth; h at horizon h by default.
        prior, impact, penalties, loss_weights, trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        DirectResults
        """
        method = "Local projections"
        default: CovType = "unshrunk"
        if arguments.flag(lag_augment, "lag_augment"):
            method = "Lag-augmented local projections"
            default = "robust"
            lags = arguments.integer(lags, "lags") + 1
            hac_lags = hac_lags or 0
        design = self._weighted(lags, trend, volatility)
        _warn_of_tuning(
            penalty,
            penalties=penalties,
            loss_weights=loss_weights,
            impact=impact,
        )
        loss, rule = self._loss("irfc", design, loss_weights, impact)
        procedure = read_direct(
            method,
            design.maxlags,
            horizon,
            penalty,
            penalties,
            self._prior(prior, design),
            loss,
        )
        if arguments.flag(bias_correction, "bias_correction"):
            if isinstance(penalty, str) or np.any(penalty):
                raise ValueError(
                    "bias_correction is for unshrunk projections: leave penalty at 0."
                )
            procedure = CorrectedProjections(method, procedure.direct_horizon)
            default = "corrected"
        return run(
            self, design, procedure, Request(cov_type, default, hac_lags, impact=rule)
        )

    def local_projections(
        self,
        shock: Label | Data,
        lags: int,
        horizon: int,
        *,
        instrument: Labels | Data = None,
        controls: Labels | Data = None,
        state: Data | None = None,
        multiplier: bool = False,
        cumulative: Cumulative = False,
        smooth: float | Literal["cv"] | None = None,
        bias_correction: bool = False,
        lag_augment: bool = False,
        hac_lags: int | None = None,
        cov_type: ShockErrors = "robust",
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
    ) -> ProjectionResults:
        """Trace one shock: regress each series at t+h on the shock at t (Jordà, 2005).

        The other regressors are the trend, exog and ``controls`` at t, and lags of the
        series, the shock and the instrument. Series are aligned by date and may have
        gaps: each horizon uses all its complete rows.

        Parameters
        ----------
        shock : name or Series
            Responses are to a change of one in it.
        lags, horizon : int
            The lags, which may be 0; and the last horizon.
        instrument : name, Series or DataFrame, optional
            Use two-stage least squares.
        controls : names, Series or DataFrame, optional
            Regressors dated t. Naming the series that come before the shock gives
            recursive identification.
        state : Series, optional
            An indicator, or a weight from 0 to 1, read at t: pass it lagged. Each
            regressor is multiplied by it for state 1, and by one less it for state 0.
        multiplier : bool
            Sum both the outcome and the shock variable over t to t+h (Ramey and
            Zubairy, 2018). Without an instrument, the shock at t serves as one.
        cumulative : bool or list of names
            Sum these outcomes over t to t+h.
        smooth : float or "cv", optional
            Penalise second differences across horizons (Barnichon and Brownlees,
            2019): by this much, or as blocked cross-validation chooses.
        bias_correction : bool
            Subtract Herbst and Johannsen's (2024) small-sample bias.
        lag_augment : bool
            Add one lag, and use White's errors (Montiel Olea and Plagborg-Møller, 2021).
        hac_lags : int, optional
            The Newey-West bandwidth; max(h, 2) at horizon h by default.
        cov_type : {"robust", "homoskedastic"}
            Robust errors are far too small if the shock is a few events. The others
            hold then, provided that the errors are no larger on those dates.
        trend, volatility
            See ``ShrinkageVAR``.

        Returns
        -------
        ProjectionResults
        """
        data = self.dataset
        values, name = reading.read_one(data, shock, "shock")
        instruments = reading.read_series(data, instrument, "instrument")[0]
        summed = arguments.cumulated(cumulative, data.names)
        if arguments.flag(multiplier, "multiplier"):
            summed[:] = True
            instruments = instruments if instruments.size else values[:, None]
        spec = OneShock(
            name,
            values,
            instruments,
            reading.read_series(data, controls, "controls")[0],
            reading.read_state(data, state),
            arguments.integer(lags, "lags", 0)
            + arguments.flag(lag_augment, "lag_augment"),
            arguments.horizon(horizon, "horizon", 0),
            summed,
            bool(multiplier),
            arguments.flag(bias_correction, "bias_correction"),
            bool(lag_augment),
            None if hac_lags is None else arguments.horizon(hac_lags, "hac_lags", 0),
            *reading.read_smooth(smooth, self.neqs),
        )
        design = self._design(lags, trend, minimum=0)
        spec = replace(
            spec,
            volatility=read_volatility(
                volatility, data, design, outside_shocks(design.sample, spec)
            ),
            homoskedastic=IS_HOMOSKEDASTIC[
                arguments.option(cov_type, "cov_type", IS_HOMOSKEDASTIC)
            ],
        )
        if spec.homoskedastic:
            warn_if_unused("with cov_type='homoskedastic'", hac_lags=hac_lags)
        return project(data, trend, spec)

    @few_threads
    def select_forecast(
        self,
        horizon: int,
        maxlags: int | None = None,
        *,
        lags: Integers | None = None,
        penalties: ArrayLike | None = None,
        estimators: Estimators = ESTIMATORS,
        prior: Prior | None = None,
        loss_weights: ByVariable | None = None,
        criterion: Literal["pc", "pc_star", "mdd"] = "pc",
        average: bool = False,
        pool: Literal["horizons"] | None = None,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> CombinedResults:
        """Choose the estimator, lags and penalty with the least forecast risk.

        The choice is made at each horizon, by the prediction criterion of
        González-Casasús and Schorfheide (2025). It assumes stationary data.

        Parameters
        ----------
        horizon : int
            The last horizon.
        lags : sequence of int, optional
            The lag orders to try; 1 to ``maxlags`` by default. The default
            ``maxlags`` rises to hold them.
        estimators : sequence of {"mle", "lfe"}
            Iterated, direct, or both.
        criterion : {"pc", "pc_star", "mdd"}
            PC and PC* make the same choice. The marginal data density needs a
            single estimator.
        average : bool
            Take the best mix of candidates in place of the best one.
        pool : {"horizons"}, optional
            Make one choice for all horizons, by the sum of their criteria. A choice
            at each horizon is noisier, and its path can jump.
        maxlags, penalties, prior, loss_weights, trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        CombinedResults
        """
        arguments.option(criterion, "criterion", ("pc", "pc_star", "mdd"))
        if criterion == "mdd":
            warn_if_unused("with criterion='mdd'", loss_weights=loss_weights)
        loss = Loss.read(criterion, self.dataset.names, loss_weights)
        design, grid = self._grid(
            maxlags, trend, volatility, estimators, lags, penalties, prior
        )
        return run(
            self,
            design,
            read_search(grid, loss, horizon, average, pool),
            Request(cov_type),
        )

    @few_threads
    def select_irf(
        self,
        horizon: int,
        maxlags: int | None = None,
        *,
        impact: Impact | Scheme = None,
        lags: Integers | None = None,
        penalties: ArrayLike | None = None,
        estimators: Estimators = ESTIMATORS,
        prior: Prior | None = None,
        loss_weights: ByVariable | None = None,
        average: bool = False,
        pool: Literal["horizons"] | None = None,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> CombinedResults:
        """Choose VAR or local projection, lags and penalty for impulse responses.

        The choice is made at each horizon, by the IRFC of González-Casasús and
        Schorfheide (2025). It assumes stationary data, and a ``maxlags`` above the
        true lag order.

        Parameters
        ----------
        horizon, lags, estimators, average, pool
            As in ``select_forecast``; ``"lfe"`` is the local projection.
        maxlags, impact, penalties, prior, loss_weights, trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        CombinedResults
        """
        design, grid = self._grid(
            maxlags, trend, volatility, estimators, lags, penalties, prior
        )
        loss, rule = self._loss("irfc", design, loss_weights, impact)
        return run(
            self,
            design,
            read_search(grid, loss, horizon, average, pool),
            Request(cov_type, impact=rule),
        )

    @few_threads
    def fit_ridge(
        self,
        lags: int,
        penalty: Literal["cv"] | ArrayLike = "cv",
        *,
        structure: ridge_tuning.Structure = "lag",
        center: Literal["auto"] | ArrayLike = 0.0,
        gls: bool = False,
        free_lags: int = 0,
        standardize: bool = True,
        cv: Validation = None,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> ShrinkageVARResults:
        r"""Ridge regression (Ballarin, 2023).

        :math:`\beta = (\Gamma \otimes I + \Lambda)^{-1}(\mathrm{vec}\,C +
        \Lambda\beta_0)`, with a diagonal :math:`\Lambda`.

        Parameters
        ----------
        lags : int
            The lag order.
        penalty : "cv", float or array_like
            A number, one per lag, or one per coefficient, shaped like ``coefs``.
            ``"cv"`` searches from 0 to 100.
        structure : {"lag", "isotropic", "coefficient"}
            What ``"cv"`` chooses: a penalty per lag, one for all, or one per
            coefficient.
        center : float, "auto" or array_like
            :math:`\beta_0`: each series' own first-lag coefficient, ``Prior``'s
            automatic value, or an array like ``coefs``. Use 1 or ``"auto"`` for
            data in levels.
        gls : bool
            Weigh the equations by the inverse least-squares error covariance.
        free_lags : int
            Leave the first lags unpenalised (RIDGE-AS). The default standard errors
            are then the sandwich of the paper's Theorem 6.
        standardize : bool
            Penalise the coefficients of series divided by their autoregressive
            residual standard deviations. False, as in the paper, depends on units.
        cv, trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        ShrinkageVARResults
        """
        design = self._weighted(lags, trend, volatility)
        design.require_rows()
        if arguments.integer(free_lags, "free_lags", 0) >= design.maxlags:
            raise ValueError(f"free_lags must be below lags={lags}, not {free_lags}.")
        procedure = ridge_tuning.RidgeTuning(
            ridge_tuning.read_penalty(penalty, design.maxlags, self.neqs),
            arguments.option(structure, "structure", get_args(ridge_tuning.Structure)),
            ridge_tuning.read_center(center, design.maxlags, self.neqs),
            arguments.flag(gls, "gls"),
            int(free_lags),
            arguments.flag(standardize, "standardize"),
            as_validation(cv),
        )
        if not isinstance(penalty, str):
            warn_if_unused("when penalty is given", cv=cv, structure=structure != "lag")
        return run(
            self,
            design,
            procedure,
            Request(cov_type, "sandwich" if free_lags else "unshrunk"),
        )

    @few_threads
    def fit_minnesota(
        self,
        lags: int,
        tightness: float | Literal["cv", "mdd"] = "cv",
        *,
        cross: float | Literal["cv", "mdd"] = 1.0,
        prior: Prior | None = None,
        cv: Validation = None,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> ShrinkageVARResults:
        r"""Litterman's Bayesian VAR.

        Lag l of variable j in equation i has prior variance
        :math:`\lambda^2 / l^2` if i = j, and
        :math:`\theta \lambda^2 s_i^2 / (l^2 s_j^2)` otherwise.

        One tightness serves all equations, and cross-validation can overshrink one that
        has large cross effects. On Ballarin's Setup A with 10 lags, investment's responses
        at horizon 1 then have 3.7 times the squared error of least squares, against 1.6
        with ``"mdd"``. From horizon 4 on they have 0.4 to 0.6 of it, and a little more with
        ``"mdd"``. Where the first responses matter, prefer ``"mdd"`` or ``fit_ridge``.

        Parameters
        ----------
        lags : int
            The lag order.
        tightness : float or {"cv", "mdd"}
            :math:`\lambda`, or its criterion: cross-validation or the marginal
            likelihood. Smaller is tighter.
        cross : float or {"cv", "mdd"}
            :math:`\theta`, or the same criterion. 1 is the conjugate prior.
        prior, cv, trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        ShrinkageVARResults
        """
        if not any(isinstance(x, str) and x == "cv" for x in (tightness, cross)):
            warn_if_unused("unless tightness or cross is 'cv'", cv=cv)
        design = self._weighted(lags, trend, volatility)
        procedure = read_minnesota(
            tightness, cross, self._prior(prior, design), as_validation(cv)
        )
        return run(self, design, procedure, Request(cov_type, "posterior"))

    @few_threads
    def fit_hierarchical(
        self,
        lags: int,
        *,
        prior: Prior | None = None,
        hyper: Hyper | None = None,
        draws: int = 0,
        sampler: Sampler = "metropolis",
        rng: Seed = None,
        progress: bool | None = None,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> ShrinkageVARResults:
        """The Bayesian VAR of Giannone, Lenza and Primiceri (2015).

        The point estimate is the posterior mean at the hyperparameters' posterior
        mode, with or without draws.

        Parameters
        ----------
        lags : int
            The lag order.
        prior : Prior, optional
            ``Prior(mean=1)`` is the paper's random-walk prior. The default scale is
            each series' AR(1) residual variance.
        hyper : mapping, optional
            ``"tightness"``, ``"sum_of_coefficients"`` and ``"single_unit_root"`` are
            estimated unless given a number; None drops either of the last two.
            ``"decay"`` and ``"scale"`` are estimated if given ``"free"``. A free
            scale makes the fit depend on the data's units.
        draws : int
            Posterior draws to keep, for ``conf_int(method="posterior")`` and for
            predictive intervals. If their coefficients are past the array limit, the fit keeps
            the hyperparameters and a seed, and draws the rest for each band or forecast.
        sampler : {"metropolis", "independence", "mode"}
            How the hyperparameters are drawn. The default is the paper's random walk.
            ``"independence"`` has the same posterior and mixes far better: prefer it.
            ``"mode"`` holds them at their mode, and so leaves out the doubt about them.
        rng : int or Generator, optional
            The source of the draws.
        progress : bool, optional
            Show a progress bar. By default one appears after three seconds.
        trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        ShrinkageVARResults
        """
        design = self._weighted(lags, trend, volatility)
        procedure = Hierarchical(self._prior(prior, design), read_hyper(hyper))
        count = draws and arguments.integer(draws, "draws, if not 0,", 2)
        sampler = arguments.option(sampler, "sampler", get_args(Sampler))
        if not count:
            warn_if_unused("without draws", sampler=sampler != "metropolis")
        sample = partial(
            sample_hierarchical,
            procedure=procedure,
            count=count,
            sampler=sampler,
            rng=arguments.generator(rng),
            progress=arguments.progress(progress),
        )
        check_draws(design, count or 0)
        return run(
            self,
            design,
            procedure,
            Request(cov_type, "posterior", sampler=sampler),
            sample=sample if count else None,
        )

    @few_threads
    def fit_average(
        self,
        maxlags: int | None = None,
        method: lag_averaging.Averaging = "mmma",
        *,
        horizon: int | None = None,
        per_observation: bool = False,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> CombinedResults:
        """Average least-squares fits of 1 to ``maxlags`` lags (Liao and Tsay, 2017).

        Parameters
        ----------
        method : str
            ``"mmma"``: multivariate Mallows weights. ``"mcva"``: direct regressions,
            with leave-h-out weights at each horizon. ``"smma"``: Mallows weights
            for each equation. ``"mallows"``: selection by that criterion.
            ``"jackknife"``: leave-one-out weights. ``"saic"``, ``"sbic"``: smoothed
            information criteria. ``"equal"``: equal weights.
        horizon : int, optional
            The last horizon; ``"mcva"`` needs it. Other weights hold at all horizons.
        per_observation : bool
            Smooth ``exp(-IC / 2)`` as the paper does, in place of
            ``exp(-T * IC / 2)``. The weights are then nearly equal.
        maxlags, trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        CombinedResults
        """
        direct = arguments.option(method, "method", lag_averaging.METHODS) == "mcva"
        if direct or horizon is not None:
            horizon = arguments.horizon(horizon)
        if method not in ("saic", "sbic"):
            warn_if_unused(f"with method={method!r}", per_observation=per_observation)
        procedure = lag_averaging.LagAveraging(
            method,
            horizon if direct else None,
            arguments.flag(per_observation, "per_observation"),
        )
        return run(
            self,
            self._weighted(maxlags, trend, volatility, "maxlags"),
            procedure,
            Request(cov_type),
        )

    @few_threads
    def fit_stein(
        self,
        lags: int,
        horizon: int | None = None,
        *,
        target: Target = "irf",
        focus: Focus | None = None,
        loss_weights: ByVariable | None = None,
        restrictions: stein.Restrictions | None = None,
        submodels: stein.Family | Sequence[stein.Family] = ("var", "ar"),
        pool: stein.Pool | None = None,
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> CombinedResults:
        """Stein combination of a VAR and its sub-models (Hansen, 2016).

        Parameters
        ----------
        lags : int
            The full model's lag order.
        horizon : int
            The last horizon. With a ``focus`` it may be left out.
        target : {"irf", "forecast"}
            Weights by horizon for Cholesky responses, or by horizon and variable
            for forecasts.
        focus : Focus, optional
            Any other target, such as the responses to an identified shock. ``Focus.irf``
            gets weights at each of its horizons, and other horizons take the nearest. One
            set of weights serves all horizons if the responses are cumulative, or their
            impact depends on the slopes, as under ``LongRun``; and for any other focus.
        loss_weights : array_like or mapping, optional
            W, as a matrix or its diagonal: between the variables that respond or are
            forecast, which then share their weights. Or between all of a focus's quantities,
            in the order of ``focus_estimate``, which gives one set of weights. By default
            responses and a focus have the inverse of their least-squares covariance, at each
            horizon. Other weights depend on the data's units.
        restrictions : list or mapping, optional
            More sub-models, by name in a mapping. Each is a boolean array shaped
            like ``coefs``, True where a coefficient is excluded; or a pair
            ``(R, a)`` that imposes ``R.T @ coefs.ravel() == a``.
        submodels : sequence of {"var", "ar"}
            The families of shorter VARs and of univariate ARs. Give ``()`` to use
            only ``restrictions``. The full model is always included.
        pool : {"horizons", "variables", "all"}, optional
            Share one set of weights over these.
        trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        CombinedResults
        """
        design = self._weighted(lags, trend, volatility)
        families = (
            arguments.listed(submodels, "submodels") if np.size(submodels) else []
        )
        if (
            arguments.option(target, "target", ("irf", "forecast")) == "forecast"
            and focus is not None
        ):
            raise ValueError("Give a focus or target='forecast', not both.")
        if focus is None:
            horizon = arguments.horizon(horizon)
            weights = arguments.loss_weights(loss_weights, self.dataset.names)
        else:
            focus = read_focus(focus, self.dataset, design)
            weights = read_loss_weights(loss_weights, focus, self.dataset.names, design)
            horizon = last_horizon(horizon, focus, weights, self.neqs)
        procedure = stein.Stein(
            horizon,
            target,
            tuple(
                arguments.option(name, "submodels", ("var", "ar")) for name in families
            ),
            stein.read_restrictions(restrictions, design.maxlags, self.neqs),
            None
            if pool is None
            else arguments.option(pool, "pool", get_args(stein.Pool)),
            focus,
            weights,
        )
        return run(self, design, procedure, Request(cov_type))

    @few_threads
    def fit_focused(
        self,
        maxlags: int | None = None,
        focus: Focus | None = None,
        *,
        average: bool = False,
        bias_correction: bool = False,
        minlags: int = 1,
        criterion: Criterion = "trace",
        trend: Trend = "c",
        volatility: VolatilityLike = "constant",
        cov_type: CovType | None = None,
    ) -> CombinedResults:
        """Choose or average lag orders for one quantity (Lohmeyer et al., 2019).

        Parameters
        ----------
        focus : Focus, optional
            By default all Cholesky responses at horizons 1 to 8, each in units of
            its variable's residual standard deviation.
        average : bool
            Plug-in averaging, in place of selection by FIC.
        bias_correction : bool
            In averaging, subtract the estimated bias's own variance, as FIC does.
        minlags : int
            The shortest lag order.
        criterion : {"trace", "determinant"}
            How selection scores several quantities: by the sum of their MSEs, or by the
            determinant of their MSE matrix. That is free of units, but needs few quantities.
        maxlags, trend, volatility, cov_type
            See ``ShrinkageVAR``.

        Returns
        -------
        CombinedResults
            Its ``focus_region()`` gives the intervals of the paper's Theorem 4.
        """
        design = self._weighted(maxlags, trend, volatility, "maxlags")
        if arguments.integer(minlags, "minlags") > design.maxlags:
            raise ValueError(
                f"minlags must be at most maxlags={design.maxlags}, not {minlags}."
            )
        if not average:
            warn_if_unused("without average=True", bias_correction=bias_correction)
        if (
            arguments.option(criterion, "criterion", get_args(Criterion)) != "trace"
            and average
        ):
            raise ValueError(
                "criterion='determinant' selects one lag order. Use average=False, or 'trace'."
            )
        procedure = Focused(
            read_focus(focus, self.dataset, design),
            arguments.flag(average, "average"),
            arguments.flag(bias_correction, "bias_correction"),
            int(minlags),
            criterion,
        )
        return run(self, design, procedure, Request(cov_type))
