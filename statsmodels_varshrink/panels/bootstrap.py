"""A panel's bootstrap. It draws by the fit's clusters: residuals by date, or whole entities."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core.limits import check_size
from ..core.linalg import Array
from ..exceptions import UsageWarning, diverted, warn
from ..identification.instrument import InstrumentRule
from ..inference.covariance.clusters import FEWEST
from ..inference.parallel import run_tasks
from ..inference.resampling import Bootstrap, without_failures
from ..inputs import arguments
from ..storage.state import PanelState
from .estimate import PanelEstimate
from .quantities import ReducedForm

_BATCH = 10


@dataclass(frozen=True, eq=False)
class _Replicator:
    """Draws and refits a batch of panels. Arrays are by entity, and then by date."""

    state: PanelState
    statistic: Callable[[list[ReducedForm]], Array]
    failed: Array
    used: Array
    slopes: Array
    errors: Array
    scale: Array
    inflation: Array
    by_entity: bool

    def _draw_entities(self, rng: np.random.Generator) -> PanelState:
        """A sample of the entities, each with its own exog and instrument."""
        fitted = np.flatnonzero(self.used.any(axis=1))
        drawn = rng.choice(fitted, len(fitted))
        data = self.state.data
        rule = self.state.rule
        if isinstance(rule, InstrumentRule) and rule.values is not None:
            rule = replace(rule, values=rule.values[drawn % len(rule.values)])
        exog = data.exog[drawn % len(data.exog)]
        data = replace(data, y=data.y[drawn], exog=exog, entities=data.entities[drawn])
        return replace(self.state, data=data, rule=rule)

    def _draw(self, rng: np.random.Generator) -> PanelState:
        """A sample. What the fit took as given, such as the rows after a gap, stays as it is."""
        state = self.state
        count, dates, neqs = self.errors.shape
        each = np.arange(count)[:, None]
        common = rng.choice(np.flatnonzero(self.used.any(axis=0)), dates)
        own = rng.integers(
            self.used.sum(axis=1, keepdims=True).clip(1), size=(count, dates)
        )
        own = np.argsort(~self.used, axis=1, kind="stable")[each, own]
        drawn = np.where(self.used[:, common], common, own)
        gaps = (self.inflation * self.errors[each, drawn] - self.errors) * self.scale
        for t in range(state.lags, dates):
            lagged = gaps[:, t - state.lags : t][:, ::-1].reshape(count, -1, 1)
            gaps[:, t] += (self.slopes @ lagged)[..., 0] * self.used[:, t, None]
        rule = state.rule
        if isinstance(rule, InstrumentRule) and rule.values is not None:
            rule = replace(rule, values=rule.values[each % len(rule.values), drawn])
        return replace(
            state, data=replace(state.data, y=state.data.y + gaps), rule=rule
        )

    def __call__(self, seeds: Array) -> list[Array]:
        found = []
        draw = self._draw_entities if self.by_entity else self._draw
        for seed in seeds:
            state = draw(np.random.default_rng(seed))
            with diverted(Warning):
                try:
                    found.append(
                        self.statistic(PanelEstimate.of(state, 1, False).forms)
                    )
                except ValueError:
                    found.append(self.failed)
        return found


def panel_bootstrap(
    estimate: PanelEstimate,
    statistic: Callable[[list[ReducedForm]], Array],
    settings: Bootstrap,
) -> tuple[Array, Array]:
    """Draws of a statistic, and its value in the VARs that generated them."""
    refused = {
        "scheme": settings.scheme != "residual",
        "retune": not settings.retune,
        "bias_correction": not settings.bias_correction,
        "interval": settings.interval == "studentized",
    }
    for name in filter(refused.get, refused):
        raise ValueError(
            f"A panel's bootstrap does not take {name}={getattr(settings, name)!r}: it draws "
            "residuals by date, or whole entities, and fits again. Leave that out."
        )
    state = estimate.state
    count, _, neqs = shape = state.data.y.shape
    slopes = np.zeros((count, neqs, neqs * state.lags))
    errors = np.zeros(shape)
    scale = np.zeros((*shape[:2], 1))
    inflation = np.ones((count, 1, 1))
    forms = []
    for unit, form in zip(estimate.units, estimate.forms):
        residuals = estimate.stacked(unit).errors
        sigma = residuals.T @ residuals / unit.df_resid
        forms.append(ReducedForm(((1.0, unit.coefs),), sigma, form.gamma))
        for rows in unit.rows:
            slopes[rows.entity] = unit.coefs[:, -slopes.shape[2] :]
            errors[rows.entity, rows.dates] = unit.residuals(rows)
            scale[rows.entity, rows.dates] = rows.scale
            inflation[rows.entity] = np.sqrt(len(residuals) / unit.df_resid)
    truth = statistic(estimate.forms if estimate.by_entity else forms)
    if estimate.by_entity and estimate.dof + 1 < FEWEST:
        warn(
            f"A bootstrap of only {estimate.dof + 1:.0f} entities gives bands that are too narrow. "
            "Use method='delta', or fit with cov_type='date'.",
            UsageWarning,
        )
    repl = int(settings.repl)
    check_size(
        "The bootstrap draws", repl, truth.size, cure="Lower repl or the horizon."
    )
    replicator = _Replicator(
        state,
        statistic,
        truth * np.nan,
        estimate.used,
        slopes,
        errors,
        scale,
        inflation,
        estimate.by_entity,
    )
    seeds = arguments.generator(settings.rng).integers(2**63, size=repl)
    tasks = np.split(seeds, range(_BATCH, repl, _BATCH))
    sizes = list(map(len, tasks))
    batches = run_tasks(
        replicator, tasks, settings.n_jobs, "Bootstrap", settings.progress, sizes
    )
    return without_failures(np.concatenate(list(batches)), "bootstrap samples"), truth
