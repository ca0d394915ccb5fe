"""What the summary of a nowcast says."""

from __future__ import annotations

import numpy as np

from ..analysis.forecasts.forecast import Forecast
from ..display.tables import SafeSummary, SafeTable
from ..estimators.bridge import Bridges
from ..inference.estimate import Estimate
from ..inputs.dataset import Dataset
from ..inputs.forecasting.mixed import MixedData


def summarize(
    data: MixedData,
    months: Dataset,
    estimate: Estimate,
    bridges: Bridges,
    forecast: Forecast,
) -> SafeSummary:
    """The model, its forecasts, and its equations."""
    month = months.calendar.brief
    quarter = data.quarterly.calendar.brief
    fitted = month((estimate.fitted_on or months).calendar.index[[0, -1]])
    latest = np.isfinite(data.monthly.y[-1]).sum()
    coming = month(data.monthly.calendar.span(data.end_of(data.next_quarter) - 2, 3))
    rows = [
        ("Method", "A monthly VAR, and a bridge to each quarterly series"),
        ("Monthly series", len(months.names)),
        (
            "Monthly VAR",
            f"{estimate.design.maxlags} lags, fitted on {fitted[0]} to {fitted[1]}",
        ),
        ("Last complete month", month(months.calendar.index[-1:])[0]),
        (
            "Latest month",
            f"{month(data.monthly.calendar.index[-1:])[0]}, with {latest} series out",
        ),
        ("Last complete quarter", quarter(forecast.history.index[-1:])[0]),
        ("Months of the next quarter", f"{coming[0]} to {coming[-1]}"),
    ]
    frame = forecast.summary_frame(0.1)
    forecasts = [
        [name, date, *numbers]
        for date, (name, *numbers) in zip(
            quarter(frame.index), frame.to_numpy().tolist()
        )
    ]
    moves = np.nanmedian(np.abs(np.diff(data.monthly.y, axis=0)), axis=0)
    equations = [
        [
            name,
            weights,
            int(count),
            f"{used:.1f}",
            f"{share:.2f}",
            ", ".join(str(months.names[j]) for j in order[:2]),
        ]
        for name, weights, (count, used, share), order in zip(
            data.quarterly.names,
            bridges.weights,
            bridges.fit,
            np.argsort(
                -np.abs(bridges.months.cumsum(axis=1)[:, :3]).mean(axis=1) * moves,
                axis=1,
            ),
        )
    ]
    tables = [
        SafeTable(rows, None, "Mixed-frequency vector autoregression"),
        SafeTable(
            forecasts,
            ["", "Quarter", "Forecast", "Std err", "5%", "95%"],
            "Nowcasts and forecasts",
            2,
        ),
        SafeTable(
            equations,
            ["", "Months' weights", "Quarters", "Regressors", "R-squared", "Led by"],
            "Quarterly equations",
            2,
        ),
    ]
    notes = [
        "Intervals count the error in the months that are not out, and in the quarterly equation.",
        "R-squared is on quarters left out of the fit, with all their months known. For a "
        "persistent series it is that of the change. Regressors are counted net of shrinkage.",
    ]
    return SafeSummary(tables, notes, len(tables))
