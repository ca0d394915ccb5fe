"""Errors for one entity of a panel, whose estimate leans on the others."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.design import Design
from ...estimators.mixture import Fit
from ...estimators.pooled import Pooling
from ...estimators.procedure import Procedure
from ..factored import Scaled
from ..methods.delta import NormalBands
from .corrected import Corrected
from .shrunk import Posterior

if TYPE_CHECKING:
    from ..statistics.base import FitStatistic

_OWN = 0.25


class PartlyPooled(Corrected):
    """The pooled VAR's posterior band, mixed with the entity's own corrected band.

    Notes
    -----
    The posterior trusts that the entities are alike, and alone is too narrow. The entity's own
    band ignores the others, and is too wide. It has a quarter of the centre and of the variance.
    """

    name = "pooled"

    def check(self, design: Design, procedure: Procedure) -> None:
        """Refuse any fit but that of a panel's entity."""
        if not isinstance(procedure, Pooling):
            raise ValueError(
                "cov_type='pooled' is for the entities of a PanelVAR. Use 'corrected'."
            )
        super().check(design, procedure)

    @staticmethod
    def _of_benchmark(statistic: FitStatistic) -> FitStatistic:
        """The short VAR's errors count, since any long one has little weight."""
        return statistic

    def normal_bands(self, statistic: FitStatistic) -> NormalBands:
        """The weighted centres and variances."""
        own = super().normal_bands(statistic)
        pooled = statistic.for_long_var(
            replace(statistic.estimate, covariance=Posterior())
        )
        parts = [Scaled(part, _OWN) for part in own.parts]
        parts += [Scaled(part, 1 - _OWN) for part in pooled.linearization().parts]
        center = statistic.value + _OWN * own.gap
        return NormalBands(center, parts, own.dof, np.sqrt(_OWN) * own.gap)

    def formula(self, fit: Fit) -> str:
        """What a table calls the source of these errors."""
        return "the delta method, allowing for pooling"

    def meaning(self, design: Design, fit: Fit) -> str:
        """What the summary says that the standard errors are."""
        return (
            f"Standard errors are those of this entity's own bias-corrected VAR({design.maxlags}). "
            "For responses they are mixed with the pooled VAR's, which are smaller."
        )
