"""``DynamicMultipliers``: what ``dynamic_multipliers`` returns."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...compat import ErrorBand
from ...core.dynamics import accumulate
from ...core.linalg import Array
from ...display import response_plots
from ...display.canvas import Canvas
from ...display.tables import SafeSummary
from ...exceptions import DataWarning, warn
from ...identification.given import Estimated
from ...inference.estimate import USUAL_PERIODS, Estimate
from ...inference.multipliers import MultiplierErrors, unit_changes
from ...inference.response_errors import BandMethod, DrawOptions
from ...inputs import arguments
from ...inputs.aliases import Alphas, AxesLike, Cumulative, FigSize, Integers, Labels
from ...inputs.dataset import Dataset
from .paths import Level, Paths
from .shock_arguments import warn_if_flattened
from .tables import Layout, response_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


class DynamicMultipliers:
    """Responses to a change of one in each exog, which lasts for one period.

    Their running sums are the responses to a change that lasts for good. Arguments mean
    what they do in ``ImpulseResponses``, and ``impulse`` names an exog.

    Attributes
    ----------
    irfs, cum_effects : ndarray
        The multipliers and their running sums, indexed ``[horizon, variable, exog]``.
    names, exog_names : list
        The labels of the last two axes.
    periods : int
        The last horizon.
    """

    def __init__(self, estimate: Estimate, data: Dataset, periods: int | None):
        self.names = list(data.names)
        self.exog_names = data.exog_columns.tolist()
        if not self.exog_names:
            raise ValueError(
                "dynamic_multipliers are responses to exog, and this model has none. Give "
                "it exog, or use irf for shocks."
            )
        fit = estimate.fit
        last = fit.continued().horizon
        if periods is None:
            periods = (fit.horizon or USUAL_PERIODS) if last is None else last - 1
        self.periods = arguments.horizon(periods, "periods", 0)
        if last is not None and self.periods >= last:
            raise ValueError(
                f"periods={periods} needs a fit to horizon {self.periods + 1}, since exog acts "
                f"from the first step on. This one stops at {last}."
            )
        warn_if_flattened(estimate)
        changes = unit_changes(
            estimate.design.sample.k_trend,
            len(self.exog_names),
            data.exog_lags,
            self.periods,
        )
        shocks = Estimated(
            np.eye(len(self.names), 0), "a change of one in exog, for one period"
        )
        self._errors = MultiplierErrors(estimate, self.periods, shocks, changes)
        if (unknown := self._errors.unknown[:, 0]).any():
            names = [name for name, x in zip(self.exog_names, unknown.T) if x.any()]
            warn(
                f"The rows fitted do not reveal all the effects of exog {names}, as when it "
                "never moves, moves only in the last rows, or repeats with the seasons. What is "
                "unknown is taken as zero, and has an infinite standard error.",
                DataWarning,
            )
        self._method = fit.report.method
        self.irfs = self.paths().values
        self.cum_effects = self.paths(True).values

    def paths(self, cumulative: Cumulative = False) -> Paths:
        """The multipliers with their labels and errors."""
        summed = arguments.cumulated(cumulative, self.names)
        values = self._errors.responses(partial(accumulate, summed=summed))
        return Paths(values, self.exog_names, self.names, summed, self._errors)

    def stderr(self, cumulative: Cumulative = False) -> Array:
        """Delta-method standard errors, shaped like ``irfs``."""
        return self.paths(cumulative).bands(None, {}).stderr

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> ErrorBand:
        """Lower and upper limits, each shaped like ``irfs``."""
        level = Level(alpha, simultaneous)
        bands = self.paths(cumulative).bands(method, options)
        return ErrorBand(*bands.limits(level.alpha, level.simultaneous))

    def summary_frame(
        self,
        alpha: float = 0.05,
        *,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> pd.DataFrame:
        """A tidy frame: ``horizon, impulse, response, estimate, stderr, lower, upper``."""
        level = Level(alpha, simultaneous)
        paths = self.paths(cumulative)
        return paths.frame(level, method, options)

    def table(
        self,
        horizons: Integers | None = None,
        digits: int | None = None,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: float | None = None,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        **options: Unpack[DrawOptions],
    ) -> SafeSummary:
        """A table for each exog, with a row per response and a column per horizon."""
        paths = self.paths(cumulative)
        return response_tables(
            Layout.read(range(self.periods + 1), horizons, digits, alpha, simultaneous),
            {None: (paths, range(len(paths.impulses)))},
            None,
            paths.panels(impulse, response),
            paths.title,
            method,
            options,
        )

    def plot(
        self,
        *,
        impulse: Labels = None,
        response: Labels = None,
        alpha: Alphas | None = 0.05,
        cumulative: Cumulative = False,
        method: BandMethod | None = None,
        simultaneous: bool = False,
        figsize: FigSize = None,
        ax: AxesLike = None,
        **options: Unpack[DrawOptions],
    ) -> Figure:
        """Plot the multipliers with a band for each ``alpha``, and return the figure."""
        paths = self.paths(cumulative)
        panels = paths.panels(impulse, response)
        canvas = Canvas(figsize, ax)
        canvas.check(panels.count)
        limits = (
            {} if alpha is None else paths.limits(alpha, method, simultaneous, options)
        )
        curve = response_plots.Curve(self._method, paths.values, limits)
        return response_plots.responses(canvas, [curve], panels, paths.title)

    def __repr__(self) -> str:
        return f"<DynamicMultipliers: {self._method}, to horizon {self.periods}>"
