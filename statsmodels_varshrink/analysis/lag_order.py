"""Lag order selection by information criteria."""

from __future__ import annotations

from statsmodels.tsa.vector_ar.var_model import LagOrderResults

from ..core.linalg import Array
from ..display.tables import SafeTable
from ..selection.lag_averaging import as_reported


class OrderSelection(LagOrderResults):
    """statsmodels' result, with a summary that is right when there is no order 0."""

    def __init__(self, criteria: dict[str, Array], first: int):
        super().__init__(
            {name: values.tolist() for name, values in as_reported(criteria).items()},
            {name: first + int(values.argmin()) for name, values in criteria.items()},
        )
        self.first = first

    def summary(self) -> SafeTable:
        """Each criterion by lag order, with a star at its minimum."""
        names = sorted(self.ics)
        rows = [
            [
                order,
                *(
                    f"{v:#.4g}" + "*" * (self.selected_orders[n] == order)
                    for n, v in zip(names, values)
                ),
            ]
            for order, values in enumerate(
                zip(*(self.ics[n] for n in names)), self.first
            )
        ]
        return SafeTable(rows, ["Lags", *map(str.upper, names)], self.title)
