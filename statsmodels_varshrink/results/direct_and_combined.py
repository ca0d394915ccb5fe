"""Results that are not one coefficient matrix: direct, selected and averaged fits."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

import numpy as np
import pandas as pd

from ..analysis.choice import (
    choice_of,
    criteria_frame,
    criterion_values,
    selected_frame,
    weights_frame,
)
from ..analysis.focus_region import FocusRegion
from ..core import dynamics
from ..core.linalg import Array
from ..display import choice_plots
from ..display.canvas import Canvas
from ..display.choice import Choice
from ..exceptions import UsageWarning, warn
from ..inputs import arguments
from ..inputs.aliases import AxesLike, FigSize, Integers
from ..inputs.tables import flat_index
from ..selection.focus import Focus, Quantity, focus_of_fit, scheme_of
from ..selection.focused import Focused
from ..selection.stein import Stein
from .fit_results import FitResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _refused(name: str, instead: str) -> Callable[..., NoReturn]:
    def refuse(self: FitResults, *args: object, **kwargs: object) -> NoReturn:
        raise NotImplementedError(
            f"{name} describes one iterated coefficient matrix, which this fit is not. "
            f"Use {instead}."
        )

    refuse.__doc__ = f"Not available for this fit. Use {instead}."
    return refuse


_ITERATED = "an iterated fit, such as fit_shrinkage"


class HorizonResults(FitResults):
    """A fit with its own coefficients at each horizon.

    It has the members of ``FitResults`` (``irf``, ``fevd``, ``get_forecast``,
    ``summary``, ``save`` and the rest), and those below for its weights.
    """

    roots = property(_refused("roots", "largest_root"))
    is_stable = _refused("is_stable", "largest_root")
    acf = _refused("acf", "sample_acov")
    acorr = _refused("acorr", "sample_acorr")
    mean = _refused("mean", "get_forecast")
    intercept_longrun = _refused("intercept_longrun", "get_forecast")
    cov_ybar = _refused("cov_ybar", _ITERATED)
    to_vecm = _refused("to_vecm", _ITERATED)
    simulate_var = _refused("simulate_var", _ITERATED)
    plotsim = _refused("plotsim", _ITERATED)

    def long_run_effects(self) -> Array:
        """The weighted long-run effects, where weights hold at all horizons."""
        fit = self._fit
        if fit.horizon is not None:
            raise NotImplementedError(
                f"This fit stops at horizon {fit.horizon}, so it has no long-run "
                "effects. Use irf().cum_effects."
            )
        for member in fit.members:
            dynamics.require_stable(member.equation.slopes)
        return fit.total_effects()

    @cached_property
    def _choice(self) -> Choice:
        return choice_of(self._fit, self._data.columns)

    @property
    def weights(self) -> pd.DataFrame:
        """A row per horizon, or horizon and variable, and a column per candidate.

        Weights that hold at every horizon have the one horizon ``"all"``.
        """
        return weights_frame(self._choice)

    @property
    def selected(self) -> pd.DataFrame:
        """The heaviest candidate in each row of ``weights``, and its weight."""
        return selected_frame(self._choice)

    @property
    def criteria(self) -> pd.DataFrame:
        """The criterion of each candidate alone: ``horizon, estimator, lags, penalty, value``.

        ``variable`` and ``candidate`` columns are added where those do not identify
        a row.
        """
        return criteria_frame(self._choice)

    def plot_weights(self, figsize: FigSize = None, *, ax: AxesLike = None) -> Figure:
        """Plot the choice or the weights by horizon, and return the figure."""
        return choice_plots.weights(
            Canvas(figsize, ax), self._choice.renamed(self._data.shown)
        )

    def plot_criteria(
        self,
        horizons: Integers | None = None,
        figsize: FigSize = None,
        *,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot the criterion: against the penalty, for each estimator and lag order.

        Parameters
        ----------
        horizons : int or sequence of int, optional
            A panel for each. By default up to four, spread over those fitted.
        figsize : tuple, optional
            In inches.
        ax : Axes or array of Axes, optional
            Draw on these, one for each panel, in place of a new figure.

        Returns
        -------
        Figure
        """
        values = criterion_values(self._choice)
        if horizons is None or self.horizon is None:
            horizons = np.unique(np.geomspace(1, len(values), 4).round())
        shown = [
            self._estimate.periods(h, "horizons")
            for h in arguments.listed(horizons, "horizons")
        ]
        return choice_plots.criteria(Canvas(figsize, ax), self._choice, values, shown)


class DirectResults(HorizonResults):
    """One regression per horizon: direct forecasts, or local projections.

    ``params`` is the one-step equation. Forecasts and responses use each horizon's
    own coefficients, and stop at the horizon that was fitted. It has the members of
    ``FitResults`` and of ``HorizonResults``.
    """

    @property
    def penalty(self) -> pd.Series:
        """The penalty at each horizon."""
        return self.selected["penalty"]


class CombinedResults(HorizonResults):
    """Candidates with weights at each horizon; a selection has weights of 0 or 1.

    ``params`` is the weighted one-step equation. Forecasts and responses are the
    weighted forecasts and responses of the candidates. It has the members of
    ``FitResults`` and of ``HorizonResults``.
    """

    info_criteria = property(_refused("An information criterion", "pc() or irfc()"))

    def focus_region(self) -> FocusRegion:
        """Intervals and the joint region for the focus of ``fit_focused``."""
        if self._data.zeros is not None:
            raise NotImplementedError(
                "focus_region ignores the zeros of exclude and exogenous_block. Use the bands of "
                "irf(), which hold them."
            )
        procedure = self._estimate.procedure
        focus = self._fit.report.focus
        if not isinstance(procedure, Focused) or focus is None:
            raise ValueError(
                "focus_region needs a result of fit_focused. Use irf().conf_int()."
            )
        if (scheme := scheme_of(procedure.focus)) and scheme.reads_side_data:
            raise ValueError(
                "focus_region has no term for the error of an external instrument or of "
                "regimes, and would be too small. Use identify(scheme).irf().conf_int()."
            )
        regression = self._estimate.design.regression()
        if (
            self._estimate.covariance.is_robust
            or regression.df_resid < 0.85 * regression.rows
        ):
            warn(
                "The focus's region is the paper's, which assumes a constant variance and many "
                "rows for each regressor. Here it covers less than stated: use irf().conf_int().",
                UsageWarning,
            )
        index = self._focus_index(procedure.focus, len(focus.center))
        return FocusRegion(index, focus.estimate, focus.center, focus.root)

    @property
    def focus_estimate(self) -> pd.Series:
        """The focus of ``fit_focused`` or ``fit_stein``, as this result estimates it.

        Responses and shares are those that ``irf``, ``identify`` and ``fevd`` give. A function
        is averaged over the candidates.
        """
        procedure = self._estimate.procedure
        if not isinstance(procedure, Focused | Stein) or procedure.focus is None:
            raise ValueError(
                "focus_estimate needs a result of fit_focused, or of fit_stein with a focus. "
                "Use irf() or get_forecast()."
            )
        values = focus_of_fit(procedure.focus, self._estimate.design, self._fit)
        index = self._focus_index(procedure.focus, len(values))
        return pd.Series(values, index, name="estimate")

    def _focus_index(self, focus: Focus, count: int) -> pd.Index:
        quantity = focus.func
        if not isinstance(quantity, Quantity):
            return pd.RangeIndex(count, name="quantity")
        horizons, responses, impulses = quantity.cells(self.neqs)
        variables = self._data.columns.to_flat_index()
        shocks = flat_index(quantity.scheme.names) if quantity.scheme else variables
        index = pd.MultiIndex.from_arrays(
            [horizons, variables[responses], shocks[impulses]],
            names=["horizon", "response", "impulse"],
        )
        return index.droplevel(0) if quantity.kind == "long_run" else index
