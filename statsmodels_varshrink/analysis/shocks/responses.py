"""Impulse responses with their bands."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.compat.pandas import deprecate_kwarg
from statsmodels.tsa.tsatools import unvech, vech
from statsmodels.tsa.vector_ar.irf import IRAnalysis
from statsmodels.tsa.vector_ar.var_model import VARResults

from ...compat import ErrorBand
from ...core.dynamics import accumulate, as_slopes, response_jacobian
from ...core.limits import check_size
from ...core.linalg import Array, gaussian_changes
from ...display import response_plots
from ...display.axes import styled
from ...display.canvas import Canvas
from ...display.tables import SafeSummary
from ...exceptions import UsageWarning, warn
from ...identification.given import Estimated, Innovations
from ...identification.recursive import Cholesky
from ...inference.bands import NormalBands
from ...inference.linearization import IteratedErrors
from ...inference.response_errors import (
    BandMethod,
    BootstrapOptions,
    DrawOptions,
    ResponseErrors,
)
from ...inputs import arguments
from ...inputs.aliases import (
    Alphas,
    AxesLike,
    Cumulative,
    FigSize,
    Integers,
    Labels,
    Seed,
)
from .paths import Level, Paths, plotted_method
from .tables import Layout, response_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


class ImpulseResponses(IRAnalysis):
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
        errors: ResponseErrors,
        shock_names: list[Hashable],
        default_orth: bool | None,
    ):
        shocks = errors.shocks
        self._errors = errors
        self._estimate = errors.estimate
        self._shock_names = shock_names
        self._default_orth = default_orth
        self.model = model
        self.periods = errors.periods
        self.neqs = model.neqs
        self.lags = model.k_ar
        self.T = model.nobs
        self.order = shocks.order if isinstance(shocks, Cholesky) else None
        self.svar = False
        self.irfs = self._estimate.responses(self.periods, Innovations(self.neqs))
        self.orth_irfs = errors.responses(np.asarray)
        self.P = self.orth_irfs[0].copy()
        self.cum_effects = self.irfs.cumsum(axis=0)
        self.orth_cum_effects = errors.responses(partial(accumulate, summed=True))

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
                f"{self._errors.shocks.description}, which irf() was asked for, pass "
                "orth=True here too. orth=False silences this.",
                UsageWarning,
            )
        return self.orth

    def errors(self, orth: bool) -> ResponseErrors:
        """The errors of one kind of response, as the variance shares read them."""
        if orth:
            return self._errors
        return ResponseErrors(self._estimate, self.periods, Innovations(self.neqs))

    def paths(self, orth: bool | None = None, cumulative: Cumulative = False) -> Paths:
        """One kind of response with its labels and errors, as ``compare`` reads it."""
        orth = self._orth(orth)
        names = self.model.names
        summed = arguments.cumulated(cumulative, names)
        values = np.where(
            summed[:, None],
            self.orth_cum_effects if orth else self.cum_effects,
            self.orth_irfs if orth else self.irfs,
        )
        impulses = self._shock_names if orth else names
        return Paths(values, impulses, names, summed, self.errors(orth))

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        orth: bool | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        repl: int = 1000,
        rng: Seed = None,
        **options: Unpack[BootstrapOptions],
    ) -> ErrorBand:
        """Confidence or credible bands.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        orth : bool
            Use the identified shocks. The band includes the error in the impact
            matrix, unless that was given.
        cumulative : bool or list of names
            Sum the responses over horizons: all, or those of these variables.
        method : {"delta", "bootstrap", "posterior", "weak_iv"}, optional
            ``"delta"``, the default, follows the fit's ``cov_type``. ``"posterior"``
            is for Bayesian fits, and uses their stored draws if they have any; it is
            the only method under ``Signs``. ``"weak_iv"`` is for an ``Instrument``,
            and holds however weak that is, for a shock of a fixed size.
        simultaneous : bool
            Give a sup-t band, which covers a response at all horizons at once.
        repl : int
            Bootstrap replications, or posterior draws if none are stored.
        rng : int or Generator, optional
            The same seed gives the same band, for any ``n_jobs``.
        **options
            For the bootstrap:

            scheme : {"residual", "wild", "block", "gaussian"}
                How errors are drawn. ``"wild"`` and ``"block"`` allow for
                heteroskedasticity.
            block_length : int
                For ``"block"``; about ``5 * rows ** 0.25`` by default.
            bias_correction : bool
                Correct the generating VAR's small-sample bias. True by default.
            retune : bool
                Choose penalties, lags and weights anew in each replication. True
                by default; False is faster, and treats the choice as known.
            interval : {"symmetric", "percentile", "basic", "studentized"}
                By default the estimate plus and minus a quantile of the absolute
                error, which counts shrinkage bias. ``"studentized"`` is the
                percentile-t band, for local projections.
            n_jobs : int
                joblib workers.
            progress : bool, optional
                Show a progress bar. By default one appears after three seconds.

        Returns
        -------
        lower, upper : ndarray
            Each indexed ``[horizon, response, impulse]``.
        """
        level = Level(alpha, simultaneous)
        bands = self.paths(orth, cumulative).bands(
            method, {"repl": repl, "rng": rng, **options}
        )
        return ErrorBand(*bands.limits(level.alpha, level.simultaneous))

    def summary_frame(
        self,
        alpha: float = 0.05,
        *,
        orth: bool | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        repl: int = 1000,
        rng: Seed = None,
        **options: Unpack[BootstrapOptions],
    ) -> pd.DataFrame:
        """Responses and bands as a tidy frame. The arguments are those of ``conf_int``.

        Returns
        -------
        DataFrame
            Columns ``horizon, impulse, response, estimate, stderr, lower, upper``.
            Its ``attrs["method"]`` names the kind of band.
        """
        level = Level(alpha, simultaneous)
        paths = self.paths(orth, cumulative)
        return paths.frame(level, method, {"repl": repl, "rng": rng, **options})

    def table(
        self,
        horizons: Integers | None = None,
        digits: int | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: float | None = None,
        orth: bool | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> SafeSummary:
        """A table for each impulse, with a row per response and a column per horizon.

        Parameters
        ----------
        horizons : int or sequence of int, optional
            The columns; a few round ones by default.
        digits : int, optional
            Decimals. By default two, or as many as the smallest response needs.
        alpha : float, optional
            Show the limits of this band, in place of standard errors.
        impulse, response, orth, cumulative, method, simultaneous, **options
            As in ``plot``.

        Returns
        -------
        Summary
            With ``as_text``, ``as_html``, ``as_csv`` and ``as_latex``, which needs the
            booktabs package.
        """
        paths = self.paths(orth, cumulative)
        return response_tables(
            Layout.read(range(self.periods + 1), horizons, digits, alpha, simultaneous),
            {None: (paths, range(len(paths.impulses)))},
            None,
            paths.panels(impulse, response),
            paths.title,
            method,
            options,
        )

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
            limits = paths.limits(levels, method, simultaneous, options)
        long_run = None
        if paths.summed.all():
            with suppress(NotImplementedError, ValueError):  # Not every fit has one.
                long_run = self.orth_lr_effects if orth else self.lr_effects
        fontsize = (subplot_params or {}).get("fontsize")
        with styled(plot_params or {}) as style:
            curve = response_plots.Curve(
                self.model.method, estimate, limits, style, long_run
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
        orth = self._orth(orth)
        values = self.paths(orth, cumulative).values
        return self.errors(orth).delta(values, cumulative).covariances()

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
        """Sum of the responses to the identified shocks over all horizons."""
        if self._errors.default_method == "posterior":
            raise NotImplementedError(
                "Under Signs each draw has its own long run. Use orth_cum_effects."
            )
        return self.lr_effects @ self.P

    def _long_run(self, orth: bool | None) -> NormalBands:
        errors = self._require_one_matrix("The error of long-run effects")
        shocks = self.errors(self._orth(orth)).shocks
        if isinstance(shocks, Estimated):
            raise NotImplementedError(
                "The error of long-run effects is not available under this scheme. Use "
                "cum_effect_stderr at a long horizon."
            )
        return NormalBands(self.P, errors.long_run(shocks))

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
        return self._errors.shocks.derivative(self.model.sigma_u, units).T.reshape(
            self.P.size, -1
        )
