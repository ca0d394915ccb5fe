"""Several results' impulse responses, side by side."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from ...display import response_plots
from ...display.axes import styled
from ...display.canvas import Canvas
from ...display.path_tables import usual_horizons
from ...display.tables import SafeSummary, SafeTable
from ...exceptions import UsageWarning, warn, warn_if_unused
from ...identification.scheme import Scheme
from ...inference.resampling import Bootstrap, DrawOptions
from ...inputs import arguments
from ...inputs.aliases import (
    Alphas,
    AxesLike,
    BandMethod,
    ByVariable,
    Cumulative,
    FigSize,
    Impact,
    Integers,
    Labels,
    Seed,
)
from ..projections.results import ProjectionResults
from ..risk import USUAL_HORIZON
from ..shocks.paths import Level, Paths, plotted_method
from ..shocks.responses import ImpulseResponses
from ..shocks.tables import Layout, response_tables, shown, source_of, sources_of
from ..structural.results import StructuralResults
from . import criteria
from .difference import Difference
from .matching import Matched, require_comparable, warn_of_other_units
from .specifications import Specifications, specifications

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


_MOST_BANDS = 3
_Name = TypeVar("_Name", bound=Hashable)
Sums: TypeAlias = Cumulative | Mapping[Any, Cumulative] | None
"""The variables to cumulate: in every result, or by the result's name."""


class Comparable(Protocol):
    """What ``compare`` needs of a result."""

    names: list[Hashable]

    @property
    def horizon(self) -> int | None:
        """The last horizon fitted."""

    def irf(self, periods: int | None = None) -> ImpulseResponses:
        """The responses."""


@dataclass(frozen=True, eq=False)
class _Projected:
    """One state of a projection, with the members that a VAR's responses have."""

    model: ProjectionResults
    own: Paths
    lags: int
    name: Hashable
    orth: bool = True

    def paths(self, orth: bool | None, cumulative: Cumulative) -> Paths:
        self.own.require_as_made(orth, False, "A projection")
        wanted = arguments.cumulated(cumulative, self.model.names)
        if not np.array_equal(wanted, self.own.summed):
            raise ValueError(
                "A projection's sums are fixed when it is fitted. Give local_projections the "
                "same cumulative=, or give each result its own: cumulative={name: ...}."
            )
        return self.own

    @property
    def sums(self) -> list[Hashable]:
        return [name for name, x in zip(self.own.responses, self.own.summed) if x]


class Comparison:
    """The responses of several results; ``compare`` makes one.

    Attributes
    ----------
    irfs : dict
        Each result's ``ImpulseResponses``, by name.
    """

    def __init__(
        self,
        irfs: Mapping[Hashable, ImpulseResponses | _Projected],
        cumulative: Sums = None,
        horizon: int | None = None,
    ):
        self.irfs = irfs
        self._cumulative = cumulative
        self._horizon = horizon
        matched = self._matched(True, {})
        require_comparable(matched.results)
        warn_of_other_units(matched)
        if cumulative is not None:
            self._matched(True, None)

    def _sums(self, cumulative: Sums) -> dict[Hashable, Cumulative]:
        """What each result cumulates. By default, what the first projection does."""
        cumulative = self._cumulative if cumulative is None else cumulative
        irfs = self.irfs
        fixed = {k: irf for k, irf in irfs.items() if isinstance(irf, _Projected)}
        if isinstance(cumulative, Mapping):
            names = {k: fixed[k].name if k in fixed else k for k in irfs}
            for key in cumulative:
                if key not in names.values():
                    raise ValueError(
                        f"cumulative names the result {key!r}. The results are {list(irfs)}."
                    )
            return {
                k: cumulative.get(names[k], fixed[k].sums if k in fixed else False)
                for k in irfs
            }
        if cumulative is None:
            cumulative = next((irf.sums for irf in fixed.values()), False)
        every = [*dict.fromkeys(n for irf in irfs.values() for n in irf.model.names)]
        marked = dict(zip(every, arguments.cumulated(cumulative, every)))
        return {k: [n for n in irf.model.names if marked[n]] for k, irf in irfs.items()}

    def _matched(self, orth: bool | None, cumulative: Sums) -> Matched:
        """By default, identified shocks if any result has them."""
        if orth is None and any(irf.orth for irf in self.irfs.values()):
            orth = True
        sums = self._sums(cumulative)
        return Matched({k: irf.paths(orth, sums[k]) for k, irf in self.irfs.items()})

    def summary_frame(
        self,
        alpha: float = 0.05,
        *,
        impulse: Labels = None,
        response: Labels = None,
        orth: bool | None = None,
        cumulative: Sums = None,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> pd.DataFrame:
        """The results' ``summary_frame`` stacked, with a ``result`` column first."""
        level = Level(alpha, simultaneous)
        frames = []
        matched = self._matched(orth, cumulative)
        for name, path in matched.results.items():
            variables, shocks = path.cells(None, None)
            if impulse is not None:
                picks = arguments.positions(impulse, matched.shocks, "impulse")
                shocks = [matched.picks(path)[j] for j in picks]
            if response is not None:
                picks = arguments.positions(response, matched.variables, "response")
                names = [matched.variables[i] for i in picks]
                variables = [
                    path.responses.index(n) for n in names if n in path.responses
                ]
            if not variables:
                continue
            path = path.within(variables, shocks)
            frames.append(path.rows_of(path.frame(level, method, options)))
            frames[-1].insert(0, "result", [name] * len(frames[-1]))
        return pd.concat(frames, ignore_index=True)

    def summary(
        self,
        orth: bool | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        cumulative: Sums = None,
    ) -> SafeSummary:
        """A table of the fits, then one of estimates for each impulse and response.

        The arguments are those of ``ImpulseResponses.plot``.
        """
        matched = self._matched(orth, cumulative)
        panels = matched.panels(impulse, response)
        irfs = self.irfs
        fits = [
            [
                name,
                irf.model.method,
                irf.lags,
                f"{irf.model.df_effective:.1f}",
                irf.model.cov_type,
            ]
            for name, irf in irfs.items()
        ]
        tables = [
            SafeTable(
                fits,
                ["Result", "Method", "Lags", "Regressors", "Errors"],
                "Fits compared",
            )
        ]
        columns = [
            [
                matched.aligned(path, x)
                for x in (path.values, path.bands(None, {}).stderr)
            ]
            for path in matched.results.values()
        ]
        for j, shock in panels.impulses:
            for i, variable in panels.responses:
                rows = [
                    [
                        h,
                        *(
                            f"{value[h, i, j]:.3g} ({error[h, i, j]:.2g})"
                            * bool(np.isfinite(value[h, i, j]))
                            for value, error in columns
                        ),
                    ]
                    for h in range(len(columns[0][0]))
                ]
                tables.append(
                    SafeTable(
                        rows, ["Horizon", *irfs], f"Response of {variable} to {shock}"
                    )
                )
        sources = {
            name: source_of(path.statistic, path.statistic.methods[0])
            for name, path in matched.results.items()
        }
        notes = [
            "Regressors are effective ones per equation, which shrinkage lowers.",
            f"{matched.title}, with standard errors from {sources_of(sources)}.",
        ]
        return SafeSummary(tables, notes, 1)

    def specifications(
        self,
        horizons: Integers | None = None,
        digits: int | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: float = 0.1,
        orth: bool | None = None,
        cumulative: Sums = None,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> Specifications:
        """A robustness table, with a row for each result.

        It gives the estimator, sample, rows, lags and first-stage F, and then some responses
        with their bands.

        Parameters
        ----------
        horizons : int or sequence of int, optional
            By default one near the middle, or three for a single response.
        digits, impulse, response, alpha, orth, cumulative, method, simultaneous, **options
            As in ``table``.

        Returns
        -------
        Specifications
            With ``as_latex``, and the numbers in ``frame``.
        """
        matched = self._matched(orth, cumulative)
        panels = matched.panels(impulse, response)
        last = len(matched.first.values) - 1
        if horizons is None:
            usual = usual_horizons(0, last)
            middle = len(usual) // 2
            horizons = usual[middle]
            if len(panels.responses) == 1:
                horizons = sorted({usual[max(middle - 1, 0)], usual[middle], last})
        level = arguments.probability(alpha)
        layout = Layout.read(range(last + 1), horizons, digits, level, simultaneous)
        return specifications(matched, panels, layout, method, options)

    def difference(
        self,
        first: Hashable,
        second: Hashable,
        *,
        repl: int = 1000,
        rng: Seed = None,
        orth: bool | None = None,
        cumulative: Sums = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Difference:
        """One result's responses less another's, with bands and a test.

        Two estimates from the same data are correlated, so overlapping bands do not show that
        they agree. This runs both again on each sample of one bootstrap. Between two
        subsamples it tests whether transmission has changed: give ``compare`` a ``size``.

        Parameters
        ----------
        first, second
            The results' names. They may have other variables and dates, and any scheme
            but ``Signs``.
        repl, rng, n_jobs, progress, orth, cumulative
            As in ``conf_int``. Each sample is tuned again.

        Returns
        -------
        Difference
            With ``test``, ``plot``, ``table``, ``conf_int`` and ``summary``.
        """
        names = list(self.irfs)
        for name in (first, second):
            if name not in names:
                raise ValueError(f"No result is named {name!r}. They are {names}.")
        if first == second:
            raise ValueError(f"A difference needs two results, and both are {first!r}.")
        settings = Bootstrap(repl, rng, n_jobs=n_jobs, progress=progress)
        every = self._matched(orth, cumulative).results
        return Difference(Matched({k: every[k] for k in (first, second)}), settings)

    def _fits(self, cure: str) -> criteria.Fits:
        fits = {}
        names = next(iter(self.irfs.values())).model.names
        for name, irf in self.irfs.items():
            if not isinstance(irf, ImpulseResponses):
                raise ValueError(
                    f"{name!r} is not a fit of one whole system, which the formulas score. {cure}"
                )
            if irf.model.names != names:
                raise ValueError(
                    f"The formulas need the variables {names} in every fit, in that order, and "
                    f"{name!r} has {irf.model.names}. {cure}"
                )
            fits[name] = irf.model.model.dataset, irf.errors(True)
        return fits

    def criteria(
        self,
        horizon: int | None = None,
        *,
        maxlags: int | None = None,
        impact: Impact | Scheme = None,
        loss_weights: ByVariable | None = None,
        method: Literal["formula", "bootstrap"] = "formula",
        impulse: Labels = None,
        repl: int | None = None,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Each result's estimated risk for forecasts (PC) and for responses (IRFC).

        Smaller is better. All are measured against one benchmark, so values compare along a
        row, within one criterion. The ranking is noisy: ``difference`` says if it matters.

        Parameters
        ----------
        horizon : int, optional
            The last horizon. By default the shortest that was fitted, or else 8. The
            bootstrap follows any ``periods`` given to ``compare``.
        maxlags : int, optional
            Lags of the benchmark; the most that any fit has by default, which for ``fit_auto``
            are its long VARs'. So adding a fit can change the others' values.
        impact, loss_weights
            As in ``irfc``. An impact matrix counts as known.
        method : {"formula", "bootstrap"}
            The formulas score fits of the same data on the same rows, for all Cholesky shocks
            or for ``impact``. They take tuning values as known, which flatters a tuned fit.
            The bootstrap gives IRFC alone. It scores each result's own shocks, counts the
            tuning, and takes other variables, dates and ``local_projections``. The first of
            those is then the benchmark; else it has the data and scheme of the largest sample.
        impulse : name or list of names, optional
            For the bootstrap, which of the results' shocks count; all by default.
        repl, rng, n_jobs, progress
            For the bootstrap, as in ``conf_int``. It takes 500 samples by default.

        Returns
        -------
        DataFrame
            A row per horizon, and a column per criterion and fit. So ``table["IRFC"].sum()``
            ranks the fits over all horizons.
        """
        if arguments.option(method, "method", ("formula", "bootstrap")) == "formula":
            given = {"impulse": impulse, "repl": repl, "rng": rng, "n_jobs": n_jobs}
            for name in (name for name, value in given.items() if value is not None):
                raise ValueError(f"{name} goes with method='bootstrap'.")
            fits = self._fits("Use method='bootstrap'.")
            return criteria.by_formula(fits, horizon, maxlags, impact, loss_weights)
        settings = Bootstrap(
            500 if repl is None else repl, rng, n_jobs=n_jobs, progress=progress
        )
        matched = self._matched(True, None)
        if impact is not None:
            fits = self._fits("Leave impact out, to score the results' own shocks.")
            matched = criteria.with_impact(matched, fits, maxlags, impact)
        if horizon is None:
            horizon = self._horizon or USUAL_HORIZON
        return criteria.by_bootstrap(
            matched, horizon, maxlags, impulse, loss_weights, settings
        )

    def table(
        self,
        horizons: Integers | None = None,
        digits: int | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: float | None = None,
        orth: bool | None = None,
        cumulative: Sums = None,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> SafeSummary:
        """``ImpulseResponses.table``, with a row for each response and result."""
        matched = self._matched(orth, cumulative)
        span = range(len(matched.first.values))
        return response_tables(
            Layout.read(span, horizons, digits, alpha, simultaneous),
            {k: (x, matched.picks(x)) for k, x in matched.results.items()},
            "Result",
            matched.panels(impulse, response),
            matched.title,
            method,
            options,
            matched.variables,
        )

    def plot(
        self,
        orth: bool | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        cumulative: Sums = None,
        alpha: Alphas | None = 0.05,
        bands: Labels = None,
        figsize: FigSize = None,
        ax: AxesLike = None,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        signif: Alphas | None = None,
        plot_stderr: bool = True,
        stderr_type: Literal["asym", "mc"] = "asym",
        plot_params: dict[str, Any] | None = None,
        subplot_params: dict[str, Any] | None = None,
        **options: Unpack[DrawOptions],
    ) -> Figure:
        """Plot the responses in shared panels.

        Parameters
        ----------
        alpha : float, sequence of float or None
            One band for each value, or none.
        bands : name or list of names, optional
            The results whose bands to draw. By default all of up to three, and else the
            first alone.
        orth, impulse, response, cumulative, figsize, ax, method, simultaneous
            As in ``ImpulseResponses.plot``.
        signif, plot_stderr, stderr_type, plot_params, subplot_params, **options
            Likewise.

        Returns
        -------
        Figure
        """
        method, options = plotted_method(stderr_type, method, options)
        matched = self._matched(orth, cumulative)
        paths = list(matched.results.values())
        panels = matched.panels(impulse, response)
        canvas = Canvas(figsize, ax)
        canvas.check(panels.count)
        names = list(self.irfs)
        banded = arguments.positions(bands, names, "bands")
        if bands is None and len(names) > _MOST_BANDS:
            banded = [0]
        levels = alpha if signif is None else signif
        limits = {
            k: shown(
                paths[k], matched.picks(paths[k]), panels, matched.variables
            ).limits(levels, method, simultaneous, options)
            for k in banded
            if levels is not None and plot_stderr
        }
        title = matched.title
        if limits:
            shares = [
                f"{100 * (1 - a):g}%" for a in sorted(arguments.listed(levels, "alpha"))
            ]
            title += (
                f", with {' and '.join(shares[::-1])} {'joint ' * simultaneous}bands"
            )
            if len(banded) < len(names):
                title += f" for {', '.join(str(names[k]) for k in banded)}"
        fontsize = (subplot_params or {}).get("fontsize")
        with styled(plot_params or {}) as style:
            curves = [
                response_plots.Curve(
                    str(name), path.values, limits.get(k, {}), style
                ).mapped(partial(matched.aligned, path))
                for k, (name, path) in enumerate(zip(names, paths))
            ]
            return response_plots.responses(canvas, curves, panels, title, fontsize)


def compare(
    results: Mapping[_Name, Comparable | ProjectionResults],
    periods: int | None = None,
    *,
    cumulative: Sums = None,
    **shocks: Any,
) -> Comparison:
    """Compare several results: their impulse responses, and their estimated risk.

    Parameters
    ----------
    results : mapping
        Fits, structural results or projections, by name. They may have other variables,
        orders and samples. Variables and shocks are matched by their names; results with one
        shock each are matched whatever its name. Beside a projection, shocks are of size one.
    periods : int, optional
        The last horizon. By default the shortest that was fitted, or else 10.
    cumulative : bool, list of names or mapping, optional
        The responses to sum over horizons. A mapping gives each result its own, as in
        ``{"growth rates": ["gdp"]}`` beside a fit in levels. Every method takes it too.
    **shocks
        How the plain fits' shocks are identified, as in ``irf``. ``size`` and ``unit``
        apply to every result.

    Returns
    -------
    Comparison
        With ``plot``, ``table``, ``summary``, ``summary_frame``, ``specifications``,
        ``difference`` and ``criteria``.
    """
    if not isinstance(results, Mapping) or not all(
        isinstance(r, ProjectionResults)
        or (hasattr(r, "irf") and hasattr(r, "horizon"))
        for r in results.values()
    ):
        raise ValueError(
            "results must map names to results of a ShrinkageVAR or PanelVAR: the fits, and "
            "not their responses or forecasts."
        )
    fitted = [r.horizon for r in arguments.listed(results.values(), "results")]
    horizon = periods
    if periods is None:
        horizon = min((last for last in fitted if last is not None), default=None)
        periods = 10 if horizon is None else horizon
    projections = [r for r in results.values() if isinstance(r, ProjectionResults)]
    if 0 < sum(r.multiplier for r in projections) < len(results):
        raise ValueError(
            "A multiplier is not a response: compare it with multipliers only."
        )
    size = arguments.shock_size(shocks.get("size"))
    if size is None and (projections or shocks.get("unit")):
        size = 1.0
    if projections and not shocks.keys() & {"unit", "impact", "var_decomp"}:
        shocks["size"] = size
    orders = {tuple(getattr(result, "names", ())) for result in results.values()}
    for key in ("impact", "var_decomp"):
        if len(orders) > 1 and isinstance(shocks.get(key), np.ndarray | list | tuple):
            warn(
                f"The results have other variables, or other orders, and each reads {key} by "
                "position. Give a Series or DataFrame with the variables' names.",
                UsageWarning,
            )
    identified = ProjectionResults | StructuralResults
    if all(isinstance(result, identified) for result in results.values()):
        unused = dict.fromkeys(sorted(shocks.keys() - {"size", "unit"}), True)
        warn_if_unused("where every result has its own shocks", **unused)
    irfs: dict[Hashable, ImpulseResponses | _Projected] = {}
    for name, result in results.items():
        if isinstance(result, ProjectionResults):
            for state in result.states or [None]:
                paths = result.paths(periods, size or 1.0, state)
                label = name if state is None else f"{name}, state {state}"
                irfs[label] = _Projected(result, paths, result.lags, name)
        elif isinstance(result, StructuralResults):
            irfs[name] = result.irf(periods, size=size)
        else:
            irfs[name] = result.irf(periods, **shocks)
    return Comparison(irfs, cumulative, horizon)
