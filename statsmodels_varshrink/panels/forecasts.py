"""``PanelForecast``: every entity's forecasts, together."""

from __future__ import annotations

from collections.abc import Callable, Hashable

import pandas as pd

from ..analysis.forecasts.forecast import Forecast
from ..compat import ErrorBand


class PanelForecast(dict[Hashable, Forecast]):
    """Each entity's ``Forecast``, by entity. Its frames have an index of (entity, date)."""

    def _stacked(self, part: Callable[[Forecast], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(
            {key: part(x) for key, x in self.items()}, names=["entity", "date"]
        )

    @property
    def predicted_mean(self) -> pd.DataFrame:
        """Point forecasts."""
        return self._stacked(lambda x: x.predicted_mean)

    @property
    def se_mean(self) -> pd.DataFrame:
        """Standard deviation of the forecast error."""
        return self._stacked(lambda x: x.se_mean)

    def conf_int(self, alpha: float = 0.05) -> ErrorBand:
        """Prediction intervals, as two frames shaped like ``predicted_mean``."""
        lower = self._stacked(lambda x: x.conf_int(alpha)[0])
        return ErrorBand(lower, self._stacked(lambda x: x.conf_int(alpha)[1]))

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """A row per entity, date and variable: ``variable, mean, mean_se, lower, upper``."""
        return self._stacked(lambda x: x.summary_frame(alpha))
