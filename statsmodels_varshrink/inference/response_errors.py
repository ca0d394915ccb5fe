"""Bands of any kind for a fit's responses, or for a function of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypedDict, get_args

from ..core.dynamics import accumulate, variance_shares
from ..core.linalg import Array
from ..identification.shocks import Shocks
from ..inputs import arguments
from ..inputs.aliases import Seed
from .bands import Bands, DrawnBands, Interval, NormalBands, SplitBands
from .bootstrap import Bootstrap, Resampling, Responses
from .estimate import Estimate
from .lag_robust import long_benchmark, long_estimate, mixed_bands
from .studentized import studentized_bands

DrawnMethod = Literal["bootstrap", "posterior"]
BandMethod = Literal["delta", DrawnMethod, "weak_iv"]
Transform = Callable[[Array], Array]


class BootstrapOptions(TypedDict, total=False):
    """Keywords that ``ImpulseResponses.conf_int`` documents."""

    scheme: Resampling
    block_length: int | None
    bias_correction: bool
    retune: bool
    interval: Interval
    n_jobs: int | None
    progress: bool | None


class DrawOptions(BootstrapOptions, total=False):
    """Those, and the number and source of the draws."""

    repl: int
    rng: Seed


@dataclass(frozen=True, eq=False)
class ResponseErrors:
    """The uncertainty of one fit's responses to some shocks, up to ``periods``.

    Here the impact matrix is a function of sigma alone. Schemes that read more of the
    fit override the methods that compute; those that choose among them are shared.
    """

    estimate: Estimate
    periods: int
    shocks: Shocks

    @property
    def description(self) -> str:
        """What a title calls the shocks."""
        return self.shocks.description

    @property
    def default_method(self) -> BandMethod:
        """The kind of band to give when none is named."""
        return "delta"

    @property
    def shown_method(self) -> BandMethod:
        """The kind that plots and tables show: that of the fit's draws, if it has any."""
        return self.default_method if self.estimate.draws is None else "posterior"

    @property
    def formula(self) -> str:
        """What a table calls the source of errors that are not drawn."""
        return self.estimate.covariance.formula(self.estimate.fit)

    def band_name(self, method: BandMethod) -> str:
        """What a legend calls a band."""
        if method == "delta" and self.estimate.fit.has_direct:
            return "band"
        return f"band ({method})"

    def responses(self, transform: Transform) -> Array:
        """The point estimate of a function of the responses."""
        return transform(self.estimate.responses(self.periods, self.shocks))

    def shares(self, summed: Array) -> Array:
        """The point estimate of the variance shares, of running sums for the variables marked."""
        return self.responses(partial(variance_shares, summed=summed))

    def delta(self, point: Array, cumulative: bool) -> NormalBands:
        """Delta-method bands around ``point``: the responses, or their running sums."""
        if self.estimate.fit.longer and not self.estimate.covariance.allows_for_bias:
            return self._of(long_benchmark(self.estimate)).own_delta(point, cumulative)
        own = self.own_delta(point, cumulative)
        if not self.estimate.covariance.allows_for_far_lags:
            return own
        long = self._of(long_estimate(self.estimate.design))
        there = long.responses(partial(accumulate, summed=cumulative))
        return mixed_bands(self.estimate.design, own, long.own_delta(there, cumulative))

    def own_delta(self, point: Array, cumulative: bool) -> NormalBands:
        """``delta``, were the fit's lags enough."""
        return self.estimate.errors.bands(point, self.periods, self.shocks, cumulative)

    def _of(self, estimate: Estimate) -> ResponseErrors:
        """The same shocks in another fit."""
        return replace(self, estimate=estimate)

    def _has_heavy_tails(self, draws: Array) -> bool:
        """Whether a few draws would decide their standard deviation."""
        return False

    def weak_iv(self, point: Array, cumulative: bool) -> Bands:
        """Sets that hold however weak an instrument is."""
        raise ValueError(
            "method='weak_iv' is for the shock of identify(Instrument(...))."
        )

    def _studentized(self, point: Array, summed: Array, settings: Bootstrap) -> Bands:
        return studentized_bands(self.estimate, point, self.shocks, summed, settings)

    def _posterior(self, repl: int, rng: Seed) -> Array:
        return self.estimate.posterior(repl, rng).responses(self.periods, self.shocks)

    def _bootstrap(self, settings: Bootstrap) -> tuple[Array, Array]:
        """Draws, and their true value."""
        draws, generator = self.estimate.bootstrap(
            Responses(self.periods, self.shocks), settings
        )
        return draws, generator.responses(self.periods, self.shocks)

    def bands(
        self, point: Array, summed: Array, method: BandMethod, options: DrawOptions
    ) -> Bands:
        """Bands around ``point``: the responses, summed for the variables marked."""
        arguments.option(method, "method", get_args(BandMethod))
        check_options(options, method)
        if method in ("delta", "weak_iv"):
            form = self.delta if method == "delta" else self.weak_iv
            if summed.all() or not summed.any():
                return form(point, bool(summed.any()))
            return SplitBands(summed, form(point, True), form(point, False))
        if options.get("interval") == "studentized":
            return self._studentized(point, summed, Bootstrap(**options))
        return self.drawn(point, partial(accumulate, summed=summed), method, options)

    def drawn(
        self,
        point: Array,
        transform: Transform,
        method: BandMethod,
        options: DrawOptions,
    ) -> DrawnBands:
        """Bands around ``point``, which is ``transform`` of the responses."""
        check_options(options, method)
        if method == "posterior":
            draws = self._posterior(
                options.get("repl", Bootstrap.repl), options.get("rng")
            )
            return DrawnBands(
                point,
                transform(draws),
                point,
                "percentile",
                self._has_heavy_tails(draws),
            )
        settings = Bootstrap(**options)
        if settings.interval == "studentized":
            raise ValueError(
                "interval='studentized' is for responses. Use 'symmetric' here."
            )
        draws, truth = self._bootstrap(settings)
        return DrawnBands(
            point,
            transform(draws),
            transform(truth),
            settings.interval,
            self._has_heavy_tails(draws),
        )


def check_options(options: DrawOptions, method: BandMethod) -> None:
    """Refuse unknown options, and those that this method would silently ignore."""
    for name in options:
        arguments.option(name, "An option for bands", DrawOptions.__annotations__)
        if method != "bootstrap" and name not in ("repl", "rng", "n_jobs", "progress"):
            raise ValueError(
                f"{name} goes with method='bootstrap', not method={method!r}."
            )
