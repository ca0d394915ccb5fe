"""Letting the data say which months a quarter has, where its label has several readings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..estimators.bridge import closest_fits, placement_scores
from ..exceptions import DataWarning, warn
from ..inputs.dates import quarters
from ..inputs.dates.labels import show
from ..inputs.dates.spans import period_days
from ..inputs.forecasting.mixed import MixedData

# Gains in log-likelihood: what is taken for evidence, and what leaves no doubt.
_SOME = 2.0
_CLEAR = 10.0
# The usual reading is questioned only if one series alone cuts the error to this share.
_WORTH_A_LOOK = 0.9


def _reading(data: MixedData) -> tuple[int, str]:
    """The lead; and if a doubt remains, why it was taken."""
    calendar = data.quarterly.calendar
    plain = quarters.plain_lead(calendar.index)
    if period_days(calendar.index) > 80:
        return plain, ""
    leads = list(dict.fromkeys([plain, 0, 2, quarters.calendar_lead(calendar.index)]))
    ends = [replace(data, lead=lead).ends for lead in leads]
    is_usual = plain == quarters.usual_lead(calendar)
    if is_usual:
        fits = [closest_fits(data.monthly.y, each, data.quarterly.y) for each in ends]
        if (1 - np.max(fits, axis=0) >= _WORTH_A_LOOK * (1 - fits[0])).all():
            return plain, ""
    scores, rows = placement_scores(data.monthly.y, ends, data.quarterly.y)
    best = leads[int(scores.argmax())]
    gain = scores.max() - scores[0]
    if is_usual:
        # A leading indicator fits other months a little better, so the error must halve.
        if gain > max(_CLEAR, rows * np.log(2) / 2):
            return best, "which fit the monthly series far better than the calendar's"
        return plain, ""
    if not rows or scores.max() - np.sort(scores)[-2] > _CLEAR:
        return best, ""
    # A month's last day ends its period, as it does for any other series.
    is_month_end = np.all(getattr(calendar.index, "is_month_end", False))
    if is_month_end:
        gain = scores.max() - scores[leads.index(0)]
    if gain > _SOME:
        return best, "which fit the monthly series best"
    fallback = 0 if is_month_end else plain
    return fallback, "though the data do not rule out others"


def placed(data: MixedData) -> MixedData:
    """The data with their ``lead`` settled, and a warning if it may be wrong."""
    if data.lead is not None:
        return data
    lead, reason = _reading(data)
    data = replace(data, lead=lead)
    if reason:
        periods = data.periods
        warn(
            f"The quarter labelled {show(data.quarterly.calendar.index[0])} is taken for the "
            f"months {periods[0].asfreq('M', 'start')} to {periods[0].asfreq('M', 'end')}, "
            f"{reason}. To be sure, give quarterly a PeriodIndex: for these months, "
            f'pd.period_range("{periods[0]}", periods={len(periods)}, freq="{periods.freqstr}").',
            DataWarning,
        )
    return data


def warn_if_misplaced(data: MixedData) -> None:
    """Say so if a file of format 3, which took every label plainly, has the wrong months."""
    if data.lead is not None:
        return
    if _reading(data)[0] != quarters.plain_lead(data.quarterly.calendar.index):
        warn(
            "This nowcast was saved by a release that put its quarters on the wrong months, "
            "so its equations are wrong. Fit it again.",
            DataWarning,
        )
