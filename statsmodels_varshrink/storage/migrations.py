"""Steps that bring a record of an older format up to the present one.

Format 2 gave a report's ``details`` typed fields, and format 4 marks projections. A new
field with a default needs no step, since older files simply lack it.
"""

from typing import Any

from ..estimators.report import FocusEstimate, Search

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
    return fields
