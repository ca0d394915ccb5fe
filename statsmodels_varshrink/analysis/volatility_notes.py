"""What a summary says of changing volatility, or of the need for it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core.linalg import Array
from ..identification.side_data import SideData
from ..inference.estimate import Estimate
from ..inputs.dataset import Dataset
from ..inputs.dates.labels import show
from ..selection.volatility.varying import dominant


def _outliers(estimate: Estimate, side: SideData) -> Array:
    """The rows of the worst outliers, unless they may be the very shocks that are sought."""
    design = estimate.design
    sample = design.sample
    residuals = design.weighted_residuals(estimate.fit.one_step())
    sizes = np.abs(residuals) / residuals.std(axis=0) * dominant(residuals)
    # A series of events or of policy surprises is often just zero.
    sizes[:, np.mean(sample.y == 0, axis=0) > 0.1] = 0
    sizes[side.events(design)] = 0
    return np.argsort(-sizes.max(axis=1))[: min(3, np.count_nonzero(sizes.any(axis=1)))]


def volatility_notes(
    estimate: Estimate, data: Dataset, side: SideData | None = None
) -> Iterator[str]:
    """Sentences for the summary."""
    design = estimate.design
    volatility = design.sample.volatility
    index = data.calendar.index[design.maxlags :]
    if volatility is None:
        worst = index[_outliers(estimate, side or SideData())]
        dates = ", ".join(map(show, worst))
        in_pandemic = any(getattr(date, "year", date) == 2020 for date in worst)
        if dates:
            yield (
                f"The residuals hold extreme outliers, at {dates}, which outweigh all other "
                "rows of a series. Unless they are the shocks that you study, fit with "
                "volatility='varying'" + ", or 'pandemic'" * in_pandemic + "."
            )
        return
    path = volatility.path[design.maxlags :]
    ratios = path / np.median(path)
    rows = np.argsort(-ratios, kind="stable")[: min(3, np.count_nonzero(ratios > 1.05))]
    if rows.size:
        listed = ", ".join(f"{show(index[row])} ({ratios[row]:.3g})" for row in rows)
        yield f"Rows most discounted, with their volatility over the median: {listed}."
    typical = (
        "before 2020" if volatility.kind == "pandemic" else "at the rows' mean weight"
    )
    yield (
        f"sigma_u, and so a shock of one standard deviation, is that {typical}. Errors and "
        "bands take the weights as known."
    )
