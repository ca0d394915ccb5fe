"""Which three months the label of a quarter stands for.

A *lead* is the number of months from a label's month to its quarter's last.
"""

from __future__ import annotations

import pandas as pd

from .calendar import Calendar
from .labels import ticks
from .spans import Spans, period_days


def label_month(index: pd.Index) -> int:
    """The month of the first label, counted from January 1970."""
    return int(ticks(index[:1], "month")[0])


def calendar_lead(index: pd.Index) -> int:
    """The lead if the quarters are the calendar's."""
    return 2 - label_month(index) % 3


def plain_lead(index: pd.Index) -> int:
    """The lead if a period ends its quarter, and a day lies in a calendar quarter."""
    if isinstance(index, pd.PeriodIndex):
        return 2 * (period_days(index) > 80)
    return calendar_lead(index)


def usual_lead(calendar: Calendar) -> int:
    """The lead by which other series are placed on such rows."""
    return (Spans.of(calendar).phase + 2 - label_month(calendar.index)) % 3
