"""One entity of a panel's fit, as a single model's result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.design import Design
from ..estimators.bias_correction import CorrectedLeastSquares
from ..estimators.imputation import smoother
from ..estimators.pooled import Pooled, Pooling, correlations
from ..estimators.procedure import LeastSquares
from ..estimators.report import Report
from ..exceptions import DataWarning, warn
from ..inference.covariance import Covariance, PartlyPooled, Posterior
from ..inference.estimate import Estimate
from ..inference.request import Request
from ..inputs.dates.labels import show
from ..inputs.long_frames import some
from ..model import ShrinkageVAR
from ..results.fitting import results_of, run
from ..results.wrapper import ResultsWrapper
from .estimate import PanelEstimate
from .rows import Rows


def entity_results(
    panel: PanelEstimate, number: int, rows: Rows, method: str
) -> ResultsWrapper:
    """The result of the entity that has these rows in this unit, on its latest span."""
    state = panel.state
    unit = panel.units[number]
    pool = panel.pool
    own = pool and pool.owns[number]
    data = state.data.dataset(rows.entity)
    name = some([state.data.entities[rows.entity]])
    if len(data.y) <= state.lags + rows.regression.rank + data.exog.shape[1]:
        raise ValueError(
            f"{name} has only {len(data.y)} rows from {show(data.calendar.index[0])}, after any "
            "missing exog or long gap: too few for a result of its own. It counts in the average. "
            "Fill the missing values, as with interpolate(), or drop those rows."
        )
    start = state.data.span(rows.entity).start
    notes: tuple[str, ...] = ()
    if rows.dates[0] < start + state.lags:
        notes = (
            f"The panel's fit used {len(rows.dates)} rows of {name}, but its errors, bands, tests "
            f"and nobs rest on the {len(data.y) - state.lags} from "
            f"{show(data.calendar.index[state.lags])}.",
        )
    if rows.dates[0] < start:
        warn(
            f"{notes[0]} A missing exog or a long gap comes before those, so the errors may be "
            "far too large or small. Fill the missing values, as with interpolate(), or drop "
            "the earlier rows.",
            DataWarning,
        )
    design = Design(data.sample(state.trend), state.lags)
    is_whole = data.filled is None and len(data.y) == state.lags + len(rows.dates)
    if is_whole and pool is None and len(unit.rows) == 1:
        alone = CorrectedLeastSquares() if state.bias_correction else LeastSquares()
        request = Request(None, "corrected" if state.bias_correction else "unshrunk")
        return run(ShrinkageVAR.from_dataset(data), design, alone, request)
    if own is not None:
        data, estimate = own
        design = estimate.design
        if len(panel.units) == 1:
            return results_of(ShrinkageVAR.from_dataset(data), estimate)
    equation = unit.equation(rows, state.lags, start)
    variance = unit.gain
    if unit.group is not None:
        variance = variance + unit.group.link @ unit.group.link.mT
    precision = np.linalg.inv(variance[:, -design.width :, -design.width :])
    note = f"This is {name} in a panel of {panel.used.any(axis=1).sum()} entities."
    report = Report(method, notes=(note, *notes))
    procedure = Pooling(
        Pooled.matching(design, equation, precision), report, correlations(unit.sigma)
    )
    if pool is not None:
        procedure = replace(
            procedure, correlation=pool.correlation, pull=pool.pulls[number]
        )
    if pool is not None and own is not None:
        weight = pool.weights[number]
        note += (
            f" The pooled VAR has a weight of {weight:.2f}. The rest is its own fit."
        )
        report = replace(report, notes=(note, *notes))
        procedure = replace(
            procedure, report=report, own=own[1].procedure, weight=weight
        )
    fit = replace(procedure.around(design, own and own[1].fit), sigma=unit.sigma)
    if own is None and data.filled is not None:
        smoothed = smoother(design, fit, data.filled, data.ragged)
        data = replace(data, y=smoothed.mean)
        sample = replace(design.sample, y=data.y, gaps=smoothed.gaps(3 * state.lags))
        design = Design(sample, state.lags)
        procedure = replace(
            procedure, pooled=Pooled.matching(design, equation, precision)
        )
        fit = replace(procedure.run(design), sigma=unit.sigma)
    covariance: Covariance = PartlyPooled()
    try:
        covariance.check(design, procedure)
    except ValueError:  # Too short or too flat for least squares of its own.
        covariance = Posterior()
    request = Request(covariance.name)
    estimate = Estimate(design, procedure, fit, covariance, request=request)
    return results_of(ShrinkageVAR.from_dataset(data), estimate)
