"""Several results' impulse responses, side by side."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar

import numpy as np
import pandas as pd

from ..display import response_plots
from ..display.axes import styled
from ..display.canvas import Canvas
from ..display.tables import SafeSummary, SafeTable
from ..identification.scheme import Scheme
from ..inference.resampling import DrawOptions
from ..inputs import arguments
from ..inputs.aliases import (
    Alphas,
    AxesLike,
    BandMethod,
    ByVariable,
    Cumulative,
    FigSize,
    Impact,
    Integers,
    Labels,
)
from .projections.results import ProjectionResults
from .risk import compared
from .shocks.paths import Level, Paths, plotted_method
from .shocks.responses import ImpulseResponses
from .shocks.tables import Layout, response_tables, source_of, sources_of
from .structural.results import StructuralResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


_MOST_BANDS = 3
_Name = TypeVar("_Name", bound=Hashable)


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
    orth: bool = True

    def paths(self, orth: bool | None, cumulative: Cumulative) -> Paths:
        self.own.require_as_made(bool(orth), False, "A projection")
        wanted = arguments.cumulated(cumulative, self.model.names)
        if not np.array_equal(wanted, self.own.summed):
            raise ValueError(
                "A projection's sums are fixed when it is fitted. Give local_projections "
                "the same cumulative=, for every projection compared."
            )
        return self.own


class Comparison:
    """The responses of several results; ``compare`` makes one.

    Attributes
    ----------
    irfs : dict
        Each result's ``ImpulseResponses``, by name.
    """

    def __init__(self, irfs: Mapping[Hashable, ImpulseResponses | _Projected]):
        self.irfs = irfs

    def summary_frame(
        self,
        alpha: float = 0.05,
        *,
        orth: bool | None = None,
        cumulative: Cumulative | None = None,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> pd.DataFrame:
        """The results' ``summary_frame`` stacked, with a ``result`` column first."""
        level = Level(alpha, simultaneous)
        frames = []
        for name, path in zip(self.irfs, self._paths(orth, cumulative)):
            frames.append(path.frame(level, method, options))
            frames[-1].insert(0, "result", [name] * len(frames[-1]))
        return pd.concat(frames, ignore_index=True)

    def _paths(self, orth: bool | None, cumulative: Cumulative | None) -> list[Paths]:
        """By default, identified shocks if any result has them, and a projection's sums."""
        irfs = self.irfs.values()
        if orth is None and any(irf.orth for irf in irfs):
            orth = True
        if cumulative is None:
            fixed = [irf.own for irf in irfs if isinstance(irf, _Projected)][:1]
            cumulative = [n for p in fixed for n, s in zip(p.responses, p.summed) if s]
        return [irf.paths(orth, cumulative) for irf in irfs]

    def summary(
        self,
        orth: bool | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        cumulative: Cumulative | None = None,
    ) -> SafeSummary:
        """A table of the fits, then one of estimates for each impulse and response.

        The arguments are those of ``ImpulseResponses.plot``.
        """
        paths = self._paths(orth, cumulative)
        panels, picks = _shared(paths, impulse, response)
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
            (path.values[..., pick], path.bands(None, {}).stderr[..., pick])
            for path, pick in zip(paths, picks)
        ]
        for j, shock in panels.impulses:
            for i, variable in panels.responses:
                rows = [
                    [
                        h,
                        *(
                            f"{value[h, i, j]:.3g} ({error[h, i, j]:.2g})"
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
            for name, path in zip(irfs, paths)
        }
        notes = [
            "Regressors are effective ones per equation, which shrinkage lowers.",
            f"{_title(paths)}, with standard errors from {sources_of(sources)}.",
        ]
        return SafeSummary(tables, notes, 1)

    def criteria(
        self,
        horizon: int | None = None,
        *,
        maxlags: int | None = None,
        impact: Impact | Scheme = None,
        loss_weights: ByVariable | None = None,
    ) -> pd.DataFrame:
        """Each fit's estimated risk for forecasts (PC) and for responses (IRFC).

        Smaller is better. All fits are estimated again on the same rows, and measured against
        one benchmark, so values compare along a row, within one criterion. Tuning values and
        weights count as known, which flatters a fit that chose them on these data.

        Parameters
        ----------
        horizon : int, optional
            The last horizon. By default the shortest that was fitted, or else 8.
        maxlags : int, optional
            Lags of the benchmark; the most that any fit has by default, which for ``fit_auto``
            are its long VARs'. So adding a fit can change the others' values.
        impact, loss_weights
            As in ``irfc``. All Cholesky shocks count, unless ``impact`` names yours.

        Returns
        -------
        DataFrame
            A row per horizon, and a column per criterion and fit. So ``table["IRFC"].sum()``
            ranks the fits over all horizons.
        """
        fits = {}
        for name, irf in self.irfs.items():
            if isinstance(irf, _Projected):
                raise ValueError(
                    f"{name!r} projects one shock, and PC and IRFC score the whole system. "
                    "Use fit_lp for the projection."
                )
            fits[name] = irf.model.model.dataset, irf.errors(False).estimate
        return compared(fits, horizon, maxlags, impact, loss_weights)

    def table(
        self,
        horizons: Integers | None = None,
        digits: int | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: float | None = None,
        orth: bool | None = None,
        cumulative: Cumulative | None = None,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> SafeSummary:
        """``ImpulseResponses.table``, with a row for each response and result."""
        paths = self._paths(orth, cumulative)
        panels, picks = _shared(paths, impulse, response)
        span = range(len(paths[0].values))
        return response_tables(
            Layout.read(span, horizons, digits, alpha, simultaneous),
            dict(zip(self.irfs, zip(paths, picks))),
            "Result",
            panels,
            _title(paths),
            method,
            options,
        )

    def plot(
        self,
        orth: bool | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        cumulative: Cumulative | None = None,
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
        paths = self._paths(orth, cumulative)
        panels, picks = _shared(paths, impulse, response)
        canvas = Canvas(figsize, ax)
        canvas.check(panels.count)
        names = list(self.irfs)
        banded = arguments.positions(bands, names, "bands")
        if bands is None and len(names) > _MOST_BANDS:
            banded = [0]
        levels = alpha if signif is None else signif
        limits = {
            k: paths[k].limits(levels, method, simultaneous, options)
            for k in banded
            if levels is not None and plot_stderr
        }
        title = _title(paths)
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
                ).of_shocks(pick)
                for k, (name, path, pick) in enumerate(zip(names, paths, picks))
            ]
            return response_plots.responses(canvas, curves, panels, title, fontsize)


def _title(paths: list[Paths]) -> str:
    titles = {path.title for path in paths}
    return (
        titles.pop() if len(titles) == 1 else f"{paths[0].kind} to each result's shock"
    )


def _shared(
    paths: list[Paths], impulse: Labels, response: Labels
) -> tuple[response_plots.Panels, list[list[int]]]:
    """The panels that all results have, and where each keeps those shocks."""
    first = paths[0]
    if all(path.impulses == first.impulses for path in paths):
        every = list(range(len(first.impulses)))
        return first.panels(impulse, response), [every] * len(paths)
    names = [n for n in first.impulses if all(n in path.impulses for path in paths)]
    picks = [[path.impulses.index(name) for name in names] for path in paths]
    if not names and all(len(path.impulses) == 1 for path in paths):
        names = first.impulses
        picks = [[0]] * len(paths)
    if not names:
        raise ValueError(
            f"The results share no shock: they have {[p.impulses for p in paths]}. Give "
            "the same shock the same name."
        )
    return replace(first, impulses=names).panels(impulse, response), picks


def compare(
    results: Mapping[_Name, Comparable | ProjectionResults],
    periods: int | None = None,
    **shocks: Any,
) -> Comparison:
    """Compare several results: their impulse responses, and their estimated risk.

    Parameters
    ----------
    results : mapping
        Fits, structural results or projections on the same variables, by name. Shocks
        are matched by their names. Beside a projection, all are of size one.
    periods : int, optional
        The last horizon. By default the shortest that was fitted, or else 10.
    **shocks
        How the plain fits' shocks are identified, as in ``irf``. ``size`` and ``unit``
        apply to every result.

    Returns
    -------
    Comparison
        With ``plot``, ``table``, ``summary``, ``summary_frame`` and ``criteria``.
    """
    if not isinstance(results, Mapping) or not all(
        isinstance(r, ProjectionResults)
        or (hasattr(r, "irf") and hasattr(r, "horizon"))
        for r in results.values()
    ):
        raise ValueError("results must map names to results of a ShrinkageVAR.")
    first, *others = arguments.listed(results.values(), "results")
    if any(other.names != first.names for other in others):
        raise ValueError(
            f"All results must have the variables {first.names}, in that order."
        )
    if periods is None:
        limits = (r.horizon for r in results.values() if r.horizon is not None)
        periods = min(limits, default=10)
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
    irfs: dict[Hashable, ImpulseResponses | _Projected] = {}
    for name, result in results.items():
        if isinstance(result, ProjectionResults):
            for state in result.states or [None]:
                paths = result.paths(periods, size or 1.0, state)
                label = name if state is None else f"{name}, state {state}"
                irfs[label] = _Projected(result, paths, result.lags)
        elif isinstance(result, StructuralResults):
            irfs[name] = result.irf(periods, size=size)
        else:
            irfs[name] = result.irf(periods, **shocks)
    return Comparison(irfs)
