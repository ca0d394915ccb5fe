"""What a summary says of changing volatility, or of the need for it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..inference.estimate import Estimate
from ..inputs.dataset import Dataset
from ..inputs.dates.labels import show
from ..selection.volatility.varying import outlying


def volatility_notes(estimate: Estimate, data: Dataset) -> Iterator[str]:
    """Sentences for the summary."""
    design = estimate.design
    volatility = design.sample.volatility
    index = data.calendar.index[design.maxlags :]
    if volatility is None:
        residuals = design.regression().residuals(estimate.fit.one_step())
        sizes = np.abs(residuals) / residuals.std(axis=0) * outlying(residuals)
        rows = np.argsort(-sizes.max(axis=1))[
            : min(3, np.count_nonzero(sizes.any(axis=1)))
        ]
        if rows.size:
            yield (
                f"The residuals hold extreme outliers, at {', '.join(map(show, index[rows]))}, "
                "which can distort every estimate. Fit with volatility='varying', or for 2020 "
                "with volatility='pandemic'."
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
