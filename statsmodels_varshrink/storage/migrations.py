"""Steps that bring a record of an older format up to the present one.

Format 2 gave a report's ``details`` typed fields, and format 4 marks projections. A new
field with a default needs no step, since older files simply lack it.
"""

from typing import Any

import pandas as pd

from ..estimators.report import FocusEstimate, Search
from ..exceptions import DataWarning, warn
from ..inputs.dates.calendar import Calendar
from ..inputs.dates.spans import Spans, period_spans

FORMAT_VERSION = 4


def upgrade(name: str, fields: dict[str, Any], version: int) -> dict[str, Any]:
    """The decoded fields of a record, as its class takes them now."""
    if version < 2 and name == "report":
        details = fields.pop("details")
        if "curve" in details:
            (tuned, levels), (_, values) = details["curve"].items()
            fields["search"] = Search(tuned, levels, values, details.get("minimum"))
        if "center" in details:
            fields["focus"] = FocusEstimate(**details)
    if version < 4 and name in ("grid_search", "direct_penalties"):
        fields["is_projection"] = "local projections" in fields["method"].lower()
    if name == "covariance":
        fields.pop("spare_rows", None)  # Format 3 wrote it, always as False.
    is_old_nowcast = version < 4 and name == "mixed_data"
    if is_old_nowcast and _was_misplaced(fields["quarterly"].calendar):
        warn(
            "This nowcast was saved by a release that put its quarters on the wrong months, "
            "so its equations are wrong. Fit it again.",
            DataWarning,
        )
    return fields


def _was_misplaced(quarters: Calendar) -> bool:
    """Format 3 took dates for calendar quarters, and periods for a quarter's end."""
    spans = Spans.of(quarters)
    if isinstance(quarters.index, pd.PeriodIndex):
        return bool(period_spans(quarters.index)[1][0] != spans.end[0])
    return spans.phase != 0
