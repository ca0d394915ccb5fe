"""A panel's average responses and variance shares, with their bands."""

from __future__ import annotations

from collections.abc import Hashable
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..analysis.shocks.drawn import ResponseResults
from ..analysis.shocks.paths import Paths
from ..analysis.shocks.variance_shares import VarianceDecomposition
from ..core.linalg import Array
from ..display import response_plots
from ..display.canvas import Canvas
from ..exceptions import UsageWarning, warn
from ..inputs import arguments
from ..inputs.aliases import Alphas, AxesLike, Cumulative, FigSize, Labels
from ..inputs.tables import flat_index
from .average import Average

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PanelResponses(ResponseResults):
    """The entities' average responses, as arrays ``[horizon, response, impulse]``.

    It has ``conf_int``, ``summary_frame``, ``table``, ``plot``, ``simulate`` and ``transform`` as
    ``ImpulseResponses`` does, and ``orth`` means what it does there. Bands come from the delta
    method or the bootstrap.

    Attributes
    ----------
    irfs, orth_irfs, cum_effects, orth_cum_effects : ndarray
        The responses, and their running sums. For exog, ``orth`` changes nothing.
    """

    def __init__(self, model: Any, plain: Paths, identified: Paths, orth: bool | None):
        self.model = model
        self.names = model.names
        self.lags = model.k_ar
        self._kinds = plain, identified
        self._default_orth = orth
        self.irfs = plain.values.copy()
        self.orth_irfs = identified.values.copy()
        self.cum_effects = self.irfs.cumsum(axis=0)
        self.orth_cum_effects = self.orth_irfs.cumsum(axis=0)
        self.periods = len(self.irfs) - 1

    @property
    def orth(self) -> bool:
        """What the argument ``orth`` is when left out."""
        return bool(self._default_orth)

    def paths(self, orth: bool | None = None, cumulative: Cumulative = False) -> Paths:
        """One kind of response with its labels, as ``compare`` reads it."""
        if orth is None and self._default_orth is None:
            warn(
                "These are responses to unit innovations. For the shocks that irf() was asked "
                "for, pass orth=True here too. orth=False silences this.",
                UsageWarning,
            )
        paths = self._kinds[self.orth if orth is None else arguments.flag(orth, "orth")]
        summed = arguments.cumulated(cumulative, self.names)
        if summed.any():
            assert isinstance(paths.statistic, Average)
            paths = replace(paths, statistic=replace(paths.statistic, summed=summed))
        paths = replace(paths, summed=summed)
        return replace(
            paths, heading=f"Average {paths.title[0].lower()}{paths.title[1:]}"
        )

    _paths = paths

    def stderr(self, orth: bool | None = None, cumulative: Cumulative = False) -> Array:
        """Delta-method standard errors."""
        return self.paths(orth, cumulative).bands(None, {}).stderr

    def plot(self, orth: bool | None = None, **options: Any) -> Figure:
        """Plot the average with its bands. The options are those of ``ImpulseResponses.plot``."""
        shown = copy(self)
        if orth is not None:
            vars(shown)["_default_orth"] = arguments.flag(orth, "orth")
        return ResponseResults.plot(shown, **options)

    def _each(self, paths: Paths) -> Array:
        average = paths.statistic
        assert isinstance(average, Average)
        values, weights = average.each(average.estimate.forms)
        each = values / np.where(weights == 0, np.nan, weights)
        return np.broadcast_to(each, (len(self.model.entities), *each.shape[1:]))

    def by_entity(
        self, orth: bool | None = None, cumulative: Cumulative = False
    ) -> pd.DataFrame:
        """Each entity's responses, with a row per entity, horizon and impulse."""
        paths = self.paths(orth, cumulative)
        rows = pd.MultiIndex.from_product(
            [self.model.entities, range(self.periods + 1), flat_index(paths.impulses)],
            names=["entity", "horizon", "impulse"],
        )
        values = self._each(paths).mT.reshape(len(rows), -1)
        return pd.DataFrame(values, rows, flat_index(self.names), copy=True)

    def plot_entities(
        self,
        orth: bool | None = None,
        *,
        highlight: Labels = None,
        impulse: Labels = None,
        response: Labels = None,
        alpha: Alphas | None = 0.05,
        cumulative: Cumulative = False,
        figsize: FigSize = None,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot the entities' responses in grey, around their average and its band.

        Parameters
        ----------
        highlight : entity or list of entities, optional
            Draw these in colour, and name them.
        orth, impulse, response, alpha, cumulative, figsize, ax
            As in ``plot``.

        Returns
        -------
        Figure
        """
        paths = self.paths(orth, cumulative)
        entities = list(self.model.entities)
        named = (
            []
            if highlight is None
            else arguments.positions(highlight, entities, "highlight")
        )
        each = self._each(paths)
        grey = {
            "color": "0.7",
            "linewidth": 0.6,
            "linestyle": "-",
            "zorder": 1,
            "gid": None,
        }
        curve = response_plots.Curve
        curves = [curve("Average", paths.values, paths.limits(alpha, None, False, {}))]
        curves += [curve(str(entities[i]), each[i], {}) for i in named]
        curves += [
            curve("Entities", x, {}, grey) for x in np.delete(each, named, axis=0)
        ]
        panels = paths.panels(impulse, response)
        return response_plots.responses(
            Canvas(figsize, ax), curves, panels, paths.title
        )


class PanelShares(VarianceDecomposition):
    """The entities' average variance shares, with the members of ``VarianceDecomposition``."""

    def __init__(self, average: Average, shocks: list[Hashable], summed: Array):
        self.names = average.estimate.state.data.template.names
        self.neqs = len(self.names)
        self.periods = len(average.value)
        self._summed = summed
        self._is_given = False
        self._has_remainder = len(shocks) < average.value.shape[2]
        impulses = shocks + ["remainder"] * self._has_remainder
        self._shares = Paths(average, impulses, self.names, summed)
        self.decomp = average.value.swapaxes(0, 1).copy()
