"""An estimate on more rows: fitted again, or carried forward as it is."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..analysis.structural.identify import benchmark_impact
from ..core.design import Design
from ..core.volatility import VaryingVolatility, Volatility
from ..estimators.imputation import smoother
from ..estimators.procedure import LeastSquares
from ..exceptions import UsageWarning, warn
from ..inference.estimate import Estimate
from ..inference.hyper_draws import sample_hierarchical
from ..inference.request import Request
from ..inputs.dataset import Dataset
from ..selection.filling import filler
from ..selection.hyperprior import Hierarchical
from ..selection.volatility.choose import read_volatility
from ..selection.volatility.varying import varying
from .estimating import estimated


def refitted(
    estimate: Estimate, data: Dataset, rng: np.random.Generator
) -> tuple[Dataset, Estimate]:
    """What was asked for, with the same lags, on all of ``data``."""
    request = estimate.request or _guessed(estimate)
    design = Design(data.sample(estimate.design.sample.trend), estimate.design.maxlags)
    design = design.weighted(_volatility(estimate, request, data, design))
    procedure = estimate.procedure.on(design)
    if isinstance(procedure, LeastSquares):
        procedure = replace(procedure, scores=())  # They were of the old rows.
    if request.auto is not None:
        procedure, default = request.auto.procedure(design)
        request = replace(request, default=default)
    if request.impact is not None:
        procedure = procedure.with_impact(benchmark_impact(request.impact, design))
    sample = None
    if estimate.draws is not None and isinstance(procedure, Hierarchical):
        sample = partial(
            sample_hierarchical,
            procedure=procedure,
            count=estimate.draws.count,
            sampler=request.sampler if estimate.draws.diagnostics else "mode",
            rng=rng,
            progress=None,
        )
    return estimated(data, design, procedure, request, sample)


def _guessed(estimate: Estimate) -> Request:
    """What a file of format 1 or 2, which holds only what was decided, may have asked."""
    covariance = estimate.covariance
    procedure = estimate.procedure
    is_cramped = not estimate.design.has_ols(procedure.direct_horizon)
    if procedure.hides_request or is_cramped:
        warn(
            "This result was saved by a release that kept what a fit decided, and not what "
            "it was asked. The refit keeps its kind of volatility and of errors, and any "
            "impact matrix, where the same call on these rows might choose others. Fit a "
            "new model to be sure.",
            UsageWarning,
        )
    return Request(covariance.name, hac_lags=covariance.hac_lags)


def _volatility(
    estimate: Estimate, request: Request, data: Dataset, design: Design
) -> Volatility | None:
    old = estimate.whole.sample.volatility
    if request.auto is not None and request.auto.chooses_volatility:
        return request.auto.volatility(None, data, design)
    if old is None:
        return None
    if isinstance(old, VaryingVolatility):
        return varying(design.sample, data.calendar.per_quarter, old.discount)
    if old.kind == "pandemic":
        return read_volatility("pandemic", data, design)
    return _continued(old, design.length).normalized(design.maxlags)


def carried(estimate: Estimate, data: Dataset) -> tuple[Dataset, Estimate]:
    """The same coefficients and errors, with volatility and gaps brought up to date."""
    before = estimate.whole.sample.y
    data = replace(data, y=np.vstack([before, data.y[len(before) :]]))
    if len(data.y) == estimate.design.length:
        return data, estimate
    return _moved(estimate, data, 0 if estimate.fitted_on else estimate.design.length)


def applied(
    estimate: Estimate, old: Dataset, data: Dataset
) -> tuple[Dataset, Estimate]:
    """Those, on another vintage of the data ``old``."""
    if len(data.y) <= estimate.fit.lags + 1:
        raise ValueError(
            f"data has {len(data.y)} complete rows from the sample's start, and this fit reads "
            f"{estimate.fit.lags}. Give it more."
        )
    return _moved(replace(estimate, fitted_on=estimate.fitted_on or old), data, 0)


def _moved(estimate: Estimate, data: Dataset, first: int) -> tuple[Dataset, Estimate]:
    """The estimate on these rows, with the gaps from row ``first`` on filled again."""
    design = Design(data.sample(estimate.design.sample.trend), estimate.design.maxlags)
    old = estimate.whole.sample.volatility
    volatility: Volatility | None = None
    if isinstance(old, VaryingVolatility):
        new = varying(design.sample, data.calendar.per_quarter, old.discount)
        variances = new.variances * new.reference / old.reference
        volatility = replace(new, variances=variances, reference=old.reference)
    elif old is not None:
        volatility = _continued(old, design.length)
    if data.filled is not None and data.filled[first:].any():
        gaps = data.filled & (np.arange(design.length) >= first)[:, None]
        var = filler(estimate.design, estimate.fit)
        smoothed = smoother(design.weighted(volatility), var, gaps, data.ragged)
        data = replace(data, y=smoothed.mean[: design.length])
        design = Design(replace(design.sample, y=data.y), design.maxlags)
    return data, replace(estimate, extended=design.weighted(volatility))


def _continued(volatility: Volatility, rows: int) -> Volatility:
    """A volatility whose later values become those of the new rows."""
    count = rows - len(volatility.scale)
    if count < 0:
        later = np.append(volatility.scale[rows:], volatility.later)
        return replace(
            volatility,
            path=volatility.path[:rows],
            scale=volatility.scale[:rows],
            later=later,
            calm=None,
        )
    if volatility.kind == "known" and count > len(volatility.later):
        raise ValueError(
            "The Series given as volatility does not reach the new rows. Fit again with "
            "one that does: it may run past the data."
        )
    scale = np.append(volatility.scale, volatility.ahead(len(volatility.scale), count))
    path = scale * volatility.path[-1] / volatility.scale[-1]
    return replace(volatility, path=path, scale=scale, later=volatility.later[count:])
