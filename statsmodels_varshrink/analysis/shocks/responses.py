"""Impulse responses with their bands."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.compat.pandas import deprecate_kwarg
from statsmodels.tsa.tsatools import unvech, vech
from statsmodels.tsa.vector_ar.irf import IRAnalysis
from statsmodels.tsa.vector_ar.var_model import VARResults

from ...compat import ErrorBand
from ...core.dynamics import as_slopes, long_run, response_jacobian
from ...core.limits import check_size
from ...core.linalg import Array, gaussian_changes
from ...display import response_plots
from ...display.axes import styled
from ...display.canvas import Canvas
from ...exceptions import UsageWarning, warn
from ...identification.given import GivenRule
from ...identification.recursive import RecursiveRule, TriangularRule
from ...inference.linearization import IteratedErrors
from ...inference.methods.delta import NormalBands
from ...inference.resampling import DrawOptions
from ...inference.statistics.responses import Responses, responses_to
from ...inference.statistics.signs import SignResponses
from ...inputs import arguments
from ...inputs.aliases import (
    Alphas,
    AxesLike,
    BandMethod,
    Cumulative,
    FigSize,
    Labels,
    Seed,
)
from .drawn import ResponseResults
from .paths import Paths, plotted_method

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


class ImpulseResponses(ResponseResults, IRAnalysis):
    """Responses of any estimator, in statsmodels' arrays ``[horizon, response, impulse]``.

    ``orth=True`` selects the shocks that were identified in the call to ``irf``:
    Cholesky shocks in column order by default. ``orth=False`` is a unit change in
    one reduced-form error. It is the default, as in statsmodels, except after
    ``identify`` or with ``size=``.

    Attributes
    ----------
    irfs, orth_irfs, cum_effects, orth_cum_effects : ndarray
        The responses, and their running sums.
    P : ndarray
        The impact matrix.
    """

    # IRAnalysis.__init__ is not called: it iterates params and builds cov_params.
    def __init__(
        self,
        model: VARResults,
        responses: Responses,
        names: list[Hashable],
        default_orth: bool | None,
        ordered: bool = True,
    ):
        rule = responses.rule
        self._responses = responses
        self._estimate = responses.estimate
        self._shock_names = names
        self._default_orth = default_orth
        self.model = model
        self.periods = responses.periods
        self.neqs = model.neqs
        self.lags = model.k_ar
        self.T = model.nobs
        self.order = (
            list(rule.order) if isinstance(rule, RecursiveRule) and ordered else None
        )
        self.svar = False
        self._innovations = responses_to(
            self._estimate, GivenRule.innovations(model.names), self.periods
        )
        self.irfs = self._innovations.value.copy()
        self.orth_irfs = responses.value.copy()
        self.P = self.orth_irfs[0].copy()
        self.cum_effects = self.irfs.cumsum(axis=0)
        self.orth_cum_effects = responses.summed(np.ones(self.neqs, bool)).value

    @property
    def orth(self) -> bool:
        """What the argument ``orth`` is when left out."""
        return bool(self._default_orth)

    def _orth(self, orth: bool | None) -> bool:
        if orth is not None:
            return arguments.flag(orth, "orth")
        if self._default_orth is None:
            warn(
                "These are responses to unit innovations. For "
                f"{self._responses.description}, which irf() was asked for, pass "
                "orth=True here too. orth=False silences this.",
                UsageWarning,
            )
        return self.orth

    def errors(self, orth: bool) -> Responses:
        """One kind of response, as a statistic."""
        return self._responses if orth else self._innovations

    def paths(self, orth: bool | None = None, cumulative: Cumulative = False) -> Paths:
        """One kind of response with its labels, as ``compare`` reads it."""
        orth = self._orth(orth)
        names = self.model.names
        summed = arguments.cumulated(cumulative, names)
        impulses = self._shock_names if orth else names
        data = self._estimate.fitted_on or self.model.model.dataset
        return Paths(
            self.errors(orth).summed(summed),
            impulses,
            names,
            summed,
            self.model.method,
            calendar=data.calendar[: self._estimate.design.length],
            shown=data.shown,
        )

    _paths = paths

    @deprecate_kwarg("seed", "rng")
    def plot(
        self,
        orth: bool | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: Alphas | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        figsize: FigSize = None,
        ax: AxesLike = None,
        signif: Alphas = 0.05,
        plot_stderr: bool = True,
        stderr_type: Literal["asym", "mc"] = "asym",
        err_bands: ArrayLike | None = None,
        plot_params: dict[str, Any] | None = None,
        subplot_params: dict[str, Any] | None = None,
        component: None = None,
        **options: Unpack[DrawOptions],
    ) -> Figure:
        """Plot the responses with the bands of ``conf_int``.

        Parameters
        ----------
        orth, cumulative, method, simultaneous, **options
            As in ``conf_int``, but that a fit with ``draws`` shows their band by default.
        impulse, response : name or list of names, optional
            The panels to draw; all by default.
        alpha : float or sequence of float, optional
            One band for each value, as in ``(0.32, 0.1)``.
        figsize : tuple, optional
            In inches.
        ax : Axes or array of Axes, optional
            Draw on these, one for each panel, in place of a new figure.
        signif, plot_stderr, stderr_type, err_bands, plot_params, subplot_params
            statsmodels' arguments. ``signif`` is ``alpha``, ``stderr_type="mc"`` is a
            Gaussian bootstrap, and ``plot_params`` are properties of the line, or
            Matplotlib settings such as ``font.size``.
        component
            Not available: it belongs to Sims-Zha bands.

        Returns
        -------
        Figure
        """
        if component is not None or stderr_type in ("sz1", "sz2", "sz3"):
            self._refuse_sims_zha()
        method, options = plotted_method(stderr_type, method, options)
        orth = self._orth(orth)
        paths = self.paths(orth, cumulative)
        estimate = paths.values
        panels = paths.panels(impulse, response)
        canvas = Canvas(figsize, ax)
        canvas.check(panels.count)
        limits = {}
        if plot_stderr and err_bands is not None:
            given = arguments.numbers(err_bands, "err_bands")
            if given.shape != (2, *estimate.shape):
                raise ValueError(
                    f"err_bands must have shape {(2, *estimate.shape)}, not {given.shape}."
                )
            limits["Band"] = (given[0], given[1])
        elif plot_stderr:
            levels = signif if alpha is None else alpha
            limits = paths.only(panels).limits(levels, method, simultaneous, options)
        level = None
        if paths.summed.all():
            with suppress(NotImplementedError, ValueError):  # Not every fit has one.
                level = self.orth_lr_effects if orth else self.lr_effects
        fontsize = (subplot_params or {}).get("fontsize")
        with styled(plot_params or {}) as style:
            curve = response_plots.Curve(
                self.model.method, estimate, limits, style, level
            )
            return response_plots.responses(
                canvas, [curve], panels, paths.title, fontsize
            )

    def plot_cum_effects(self, orth: bool | None = None, **options: Any) -> Figure:
        """``plot(orth, cumulative=True)``, which marks any long-run effect."""
        return self.plot(orth, cumulative=True, **options)

    def stderr(self, orth: bool | None = None) -> Array:
        """Delta-method standard errors."""
        return self.paths(orth).bands(None, {}).stderr

    def cum_effect_stderr(self, orth: bool | None = None) -> Array:
        """Delta-method standard errors of the cumulative responses."""
        return self.paths(orth, True).bands(None, {}).stderr

    def _covariance(self, orth: bool | None, cumulative: bool) -> Array:
        return self.paths(orth, cumulative).statistic.normal_bands().covariances()

    def cov(self, orth: bool | None = None) -> Array:
        """Covariance of each horizon's responses, stacked by column."""
        return self._covariance(orth, False)

    def cum_effect_cov(self, orth: bool | None = None) -> Array:
        """Covariance of each horizon's cumulative responses, stacked by column."""
        return self._covariance(orth, True)

    @deprecate_kwarg("seed", "rng")
    def errband_mc(
        self,
        orth: bool | None = None,
        svar: bool = False,
        repl: int = 1000,
        signif: float = 0.05,
        rng: Seed = None,
        burn: int = 100,
    ) -> ErrorBand:
        """``conf_int`` with a Gaussian bootstrap. Samples start at the data, not a burn-in."""
        if svar:
            raise NotImplementedError(
                "Pass the impact matrix to irf(), and use orth=True."
            )
        return self.conf_int(
            signif, orth=orth, method="bootstrap", repl=repl, rng=rng, scheme="gaussian"
        )

    @deprecate_kwarg("seed", "rng")
    def cum_errband_mc(
        self,
        orth: bool | None = None,
        repl: int = 1000,
        signif: float = 0.05,
        rng: Seed = None,
        burn: int = 100,
    ) -> ErrorBand:
        """``errband_mc`` for cumulative responses."""
        return self.conf_int(
            signif,
            orth=orth,
            cumulative=True,
            method="bootstrap",
            repl=repl,
            rng=rng,
            scheme="gaussian",
        )

    def _refuse_sims_zha(self, *args: object, **kwargs: object) -> NoReturn:
        """Not available. Use ``conf_int(simultaneous=True)``."""
        raise NotImplementedError(
            "Sims-Zha bands are not available. Use conf_int(simultaneous=True) for a "
            "band that covers all horizons jointly."
        )

    err_band_sz1 = err_band_sz2 = err_band_sz3 = _refuse_sims_zha

    def fevd_table(self) -> NoReturn:
        """Not available. Use ``results.fevd().table()``."""
        raise NotImplementedError("Use results.fevd().table().")

    def _require_one_matrix(self, name: str) -> IteratedErrors:
        errors = self._estimate.errors
        if not (self._estimate.fit.is_single and isinstance(errors, IteratedErrors)):
            raise NotImplementedError(
                f"{name} needs one coefficient matrix, and these responses are not "
                "iterated from one. Use cov, stderr or cum_effect_stderr."
            )
        return errors

    @cached_property
    def lr_effects(self) -> Array:
        """Sum of the responses over all horizons."""
        return self.model.long_run_effects()

    @cached_property
    def orth_lr_effects(self) -> Array:
        """Sum of the responses to the identified shocks over all horizons.

        It is ``lr_effects`` times the impact. Stein's sub-models have impacts of their own, so
        for that fit read ``orth_cum_effects`` instead.
        """
        if isinstance(self._responses, SignResponses):
            raise NotImplementedError(
                "Under Signs each draw has its own long run. Use orth_cum_effects."
            )
        return self.lr_effects @ self.P

    def _long_run(self, orth: bool | None) -> NormalBands:
        errors = self._require_one_matrix("The error of long-run effects")
        responses = self.errors(self._orth(orth))
        if not isinstance(responses.rule, GivenRule | TriangularRule):
            raise NotImplementedError(
                "The error of long-run effects is not available under this scheme. Use "
                "cum_effect_stderr at a long horizon."
            )
        total = long_run(errors.equation.slopes, self._estimate.fit.sigma)
        known = errors.summed(total, responses.value[0])
        return NormalBands(self.P, [known, *responses.impact_errors(total[None])])

    def lr_effect_cov(self, orth: bool | None = None) -> Array:
        """Covariance of the long-run effects, stacked by column."""
        return self._long_run(orth).covariances()[0]

    def lr_effect_stderr(self, orth: bool | None = None) -> Array:
        """Standard errors of the long-run effects."""
        return self._long_run(orth).stderr[0]

    @cached_property
    def cov_a(self) -> Array:
        """Covariance of the lag coefficients."""
        self._require_one_matrix("cov_a")
        terms = self.model.k_exog * self.neqs
        return self.model.cov_params()[terms:, terms:]

    @cached_property
    def cov_sig(self) -> Array:
        """Rows times the covariance of ``vech(sigma_u)``."""
        check_size("cov_sig", self.neqs**4, cure="Use stderr(orth=True).")
        if self._estimate.covariance.is_robust:
            changes = self._estimate.errors.sigma_scores() * np.sqrt(self.T)
        else:
            changes = gaussian_changes(self.model.sigma_u)
        halves = np.array([vech(change) for change in changes])
        return halves.T @ halves

    @cached_property
    def G(self) -> list[Array]:
        """Jacobians of the responses at horizons 1 and up in the lag coefficients."""
        self._require_one_matrix("G")
        slopes = as_slopes(self.model.coefs)
        check_size("G", self.periods, self.neqs**2, slopes.size, cure="Use stderr.")
        jacobians = response_jacobian(slopes, np.eye(self.neqs), self.periods)[1:]
        return [j.transpose(1, 0, 3, 2).reshape(self.neqs**2, -1) for j in jacobians]

    @cached_property
    def H(self) -> Array:
        """Jacobian of the impact matrix, stacked by column, in ``vech(sigma_u)``."""
        check_size("H", self.neqs**4, cure="Use stderr(orth=True).")
        units = np.array(
            [unvech(row) for row in np.eye(self.neqs * (self.neqs + 1) // 2)]
        )
        responses = self._responses
        if not isinstance(responses.rule, GivenRule | TriangularRule):
            raise NotImplementedError(
                "This impact matrix depends on more than sigma_u. Use stderr or conf_int."
            )
        return responses.impact_changes(responses.moments, units).T.reshape(
            self.P.size, -1
        )
