"""From the months, out or forecast, to the distribution of the quarters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..analysis.forecasts.vintages import filler, vintage
from ..core.dynamics import as_coefs
from ..core.limits import check_size
from ..core.linalg import Array, whitener
from ..estimators.bridge import DOF, MONTHS, OWN_LAGS, Bridges
from ..inference.estimate import Estimate
from ..inference.forecasts.distributions import Distribution, Linear, Loaded, Sampled
from ..inference.forecasts.news import Vintage
from ..inference.posterior import student_factors
from ..inputs.dataset import Dataset
from ..inputs.forecasting.mixed import MixedData


@dataclass(frozen=True, eq=False)
class Outlook:
    """One vintage's forecasts of the quarters up to row ``stop``.

    ``months`` and ``estimate`` are the monthly VAR's, and start at monthly row ``start``.
    After a large surprise, ``extra`` has the standard deviations of further errors in the
    quarterly equations, over their usual ones: (quarter, series).
    """

    data: MixedData
    months: Dataset
    estimate: Estimate
    bridges: Bridges
    start: int
    stop: int
    extra: Array | None = None

    @property
    def count(self) -> int:
        """How many are forecast, with any in which some series is out."""
        return max(self.stop, len(self.data.quarterly.y)) - self.data.next_quarter

    @property
    def window(self) -> slice:
        """The VAR's rows that those quarters' equations read."""
        first = self.data.end_of(self.data.next_quarter) - self.start - MONTHS + 1
        return slice(first, first + MONTHS + 3 * (self.count - 1))

    @property
    def steps(self) -> int:
        """Months to forecast, after the last complete one."""
        return max(self.window.stop - len(self.months.y), len(self.months.ragged), 1)

    def _table(self, quarterly: Array) -> tuple[Array, Array]:
        """The quarters before the first forecast, and those from it on."""
        first = self.data.next_quarter
        later = np.full((self.count, quarterly.shape[1]), np.nan)
        given = quarterly[first:][: len(later)]
        later[: len(given)] = given
        return quarterly[first - OWN_LAGS : first], later

    def _loadings(self, scale: Array) -> Array:
        """Of the quarters on errors of the equations, which have this relative ``scale``."""
        count = len(self.bridges.root)
        size = self.count * count
        check_size("The forecast errors", size, size, cure="Use fewer steps.")
        errors = np.kron(np.eye(self.count), self.bridges.root).reshape(-1, count, size)
        return self._errors(
            np.zeros((0, len(self.months.names), size)), scale[..., None] * errors
        )

    @cached_property
    def _own_loadings(self) -> Array:
        """Of the quarters on the equations' usual errors."""
        return self._loadings(np.ones(1))

    @cached_property
    def _gap_loadings(self) -> Array:
        """Of the quarters on the errors of the filled months that their equations read.

        Those errors have the precision J'J, where J is their effect on the VAR's whitened
        residuals in the complete rows.
        """
        window = self.window
        gaps = np.isnan(self.months.observed[window.start :])
        count = int(gaps.sum())
        empty = np.zeros((self.count, len(self.bridges.root), count))
        if not count:
            return empty
        fit = self.estimate.fit
        coefs = as_coefs(fit.one_step().slopes)
        length = window.stop - window.start
        paths = np.zeros((max(length, len(gaps)), gaps.shape[1], count))
        paths[: len(gaps)][gaps] = np.eye(count)
        residuals = paths[: len(gaps)].copy()
        for row in range(1, len(paths)):
            earlier = paths[row - 1 :: -1][: len(coefs)]
            predicted = np.sum(coefs[: len(earlier)] @ earlier, axis=0)
            if row < len(gaps):
                residuals[row] -= predicted
            else:
                paths[row] = predicted
        effects = (whitener(fit.sigma) @ residuals).reshape(-1, count)
        months = paths[:length] @ np.linalg.inv(np.linalg.qr(effects, mode="r"))
        return self.bridges.run(months, np.zeros((OWN_LAGS, *empty.shape[1:])), empty)

    def _errors(self, ahead: Array, errors: Array) -> Array:
        """Those of the quarters, from those of the months forecast and of the equations."""
        window = self.window
        months = np.zeros((window.stop - window.start, *ahead.shape[1:]))
        end = len(self.months.y)
        used = ahead[max(window.start - end, 0) : max(window.stop - end, 0)]
        months[max(end - window.start, 0) :][: len(used)] = used
        return self.bridges.run(months, np.zeros((OWN_LAGS, *errors.shape[1:])), errors)

    @cached_property
    def _gain(self) -> Array:
        """How the equations' errors spread a surprise in each series that is already out."""
        known = np.isfinite(self._table(self.data.quarterly.y)[1])
        rows = self._own_loadings[known]
        sizes = np.linalg.norm(rows, axis=1).clip(1e-300)
        return self._own_loadings @ np.linalg.pinv(rows / sizes[:, None]) / sizes

    def _held(self, paths: Array, values: Array) -> Array:
        """Paths (quarter, series, column) given these values of the cells that are out."""
        known = np.isfinite(self._table(self.data.quarterly.y)[1])
        paths = paths + self._gain @ (values[known][:, None] - paths[known])
        paths[known] = values[known][:, None]
        return paths

    def quarters(self, months: Array, quarterly: Array) -> Array:
        """The forecasts, given the VAR's rows with none missing."""
        past, later = self._table(quarterly)
        constants = np.tile(self.bridges.constants[:, None], (self.count, 1, 1))
        paths = self.bridges.run(
            months[self.window, :, None], past[..., None], constants
        )
        return self._held(paths, later)[..., 0]

    def distribution(
        self, monthly: Distribution, rng: np.random.Generator
    ) -> Distribution:
        """The distribution of the quarters, given that of the months to come."""
        mean = self.quarters(
            np.vstack([self.months.y, monthly.mean]), self.data.quarterly.y
        )
        own = np.concatenate([self._own_loadings, self._gap_loadings], axis=-1)
        if self.extra is not None:
            own = np.concatenate([own, self._loadings(self.extra)], axis=-1)
        shown = slice(self.stop - self.data.next_quarter)
        if isinstance(monthly, Sampled):
            ahead = np.moveaxis(monthly.paths - monthly.mean, 0, -1)
            errors = self._errors(ahead, np.zeros((*mean.shape, ahead.shape[-1])))
            noise = rng.standard_normal((own.shape[-1], ahead.shape[-1]))
            errors += own @ noise * student_factors(DOF, ahead.shape[-1], rng)
            paths = mean + np.moveaxis(self._held(errors, 0 * mean), -1, 0)
            return Sampled(mean[shown], paths[:, shown])
        assert isinstance(monthly, Linear)
        first = monthly.loadings(0)
        check_size(
            "The forecast errors",
            first.size,
            len(self.months.names),
            cure="Use fewer steps.",
        )
        ahead = np.stack(
            [first, *map(monthly.loadings, range(1, len(self.months.names)))], axis=1
        )
        errors = self._errors(ahead, np.zeros((*mean.shape, first.shape[1])))
        loadings = self._held(np.concatenate([errors, own], axis=-1), 0 * mean)
        return Loaded(mean[shown], loadings[shown], DOF)

    def vintage(self, rows: int, quarters: int) -> Vintage:
        """The cells of so many of the VAR's rows, and then those of so many quarters."""
        fill = filler(self.estimate, self.months, rows - len(self.months.y), None)
        monthly = vintage(self.months, fill, rows)
        given = self.data.quarterly.y
        table = np.full((quarters, given.shape[1]), np.nan)
        table[: len(given)] = given
        first = self.data.next_quarter
        size = len(monthly.values)

        read = monthly.read | (
            np.arange(rows).repeat(size // rows) >= self.window.start
        )
        recent = np.arange(quarters).repeat(table.shape[1]) >= first - OWN_LAGS
        return Vintage(
            np.append(monthly.values, table),
            np.append(read, recent),
            partial(self._filled, monthly),
        )

    def _filled(self, monthly: Vintage, cells: Array) -> Array:
        size = len(monthly.values)
        months = monthly.fill(cells[:size])
        quarterly = cells[size:].reshape(-1, len(self.bridges.root)).copy()
        found = self.quarters(months.reshape(-1, len(self.months.names)), quarterly)
        quarterly[self.data.next_quarter :][: len(found)] = found
        return np.append(months, np.nan_to_num(quarterly))
