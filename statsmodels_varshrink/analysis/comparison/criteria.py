"""The estimated risk of several results: by the formulas, or from their joint bootstrap."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.design import Design
from ...core.linalg import Array, across_gaps, square_root, whitener
from ...display.explained import ExplainedFrame
from ...exceptions import UsageWarning, warn
from ...identification.given import GivenRule
from ...identification.recursive import RecursiveRule
from ...identification.scheme import Rule, Scheme, shock_names
from ...inference.estimate import Estimate
from ...inference.joint.draws import JointBootstrap, Ratios, covariance_criterion
from ...inference.joint.reruns import FitRerun, ProjectionRerun, Rerun
from ...inference.projections.regressions import Projections
from ...inference.resampling import Bootstrap
from ...inference.statistics.responses import DirectResponses, Responses
from ...inputs import arguments
from ...inputs.aliases import ByVariable, Impact, Labels
from ...inputs.dataset import Dataset
from ...inputs.tables import flat_index
from ...selection.risk import Loss, fit_risk
from ..risk import last_horizon, scoring_sample, warn_if_persistent
from ..structural.identify import read_impact
from .matching import Matched

Fits = Mapping[Hashable, tuple[Dataset, Responses]]
"""Each fit's data, and its responses to its own shocks."""


def _table(
    columns: list[Array], criteria: list[str], fits: list[Hashable], meaning: str
) -> pd.DataFrame:
    labels = pd.MultiIndex.from_product(
        [criteria, flat_index(fits)], names=["criterion", "fit"]
    )
    index = pd.RangeIndex(1, len(columns[0]) + 1, name="horizon")
    table = ExplainedFrame(np.transpose(columns), index, labels)
    table.attrs["meaning"] = meaning
    return table


def _require_same_rows(fits: Fits) -> None:
    def parts(data: Dataset, estimate: Estimate) -> dict[str, Array]:
        design = estimate.design
        sample = design.sample
        scale = (
            np.ones(design.length)
            if sample.volatility is None
            else sample.volatility.scale
        )
        return {
            "data. Fit all to the same rows": (estimate.fitted_on or data).observed[
                : design.length
            ],
            "trend or exog. Give all the same": sample.terms,
            "volatility. Give all volatility='constant', or one Series": scale
            / scale[-1],
        }

    (first, ours), *others = (
        (name, parts(data, own.estimate)) for name, (data, own) in fits.items()
    )
    for name, theirs in others:
        for what, values in ours.items():
            if values.shape != theirs[what].shape or not np.allclose(
                values, theirs[what], 1e-12, 0, equal_nan=True
            ):
                raise ValueError(
                    f"Criteria need one benchmark, and {first!r} and {name!r} differ in "
                    f"their {what}, or use method='bootstrap' and no impact."
                )


def _is_scored(own: Rule, scored: Rule | None) -> bool:
    """Whether a result has a plain fit's shocks, or those of the scheme that is scored."""
    if isinstance(own, RecursiveRule) and list(own.order) == sorted(own.order):
        return True
    return scored is not None and (type(own), own.own) == (type(scored), scored.own)


def by_formula(
    fits: Fits,
    horizon: int | None,
    maxlags: int | None,
    impact: Impact | Scheme,
    loss_weights: ByVariable | None,
) -> pd.DataFrame:
    """PC and IRFC of several fits, against one benchmark that has no zeros on lags."""
    _require_same_rows(fits)
    data = next(iter(fits.values()))[0]
    estimates = [own.estimate for _, own in fits.values()]
    design = scoring_sample(estimates, maxlags).free
    shocks, rule = read_impact(impact, data, design)
    horizon = last_horizon(design, horizon, estimates)
    columns = []
    for kind in ("pc", "irfc"):
        loss = Loss.read(kind, data.names, loss_weights, shocks)
        for estimate in estimates:
            own = design.restricted(estimate.design.sample.zeros)
            columns.append(fit_risk(own, estimate.fit, loss, horizon, design))
    warn_if_persistent(design)
    scored = "all Cholesky shocks" if impact is None else "the shocks of impact"
    others = [name for name, (_, own) in fits.items() if not _is_scored(own.rule, rule)]
    is_matrix = rule is None and loss.impact is not None and loss.impact.ndim == 2
    if others and not is_matrix:
        warn(
            f"IRFC here scores {scored}, and not those that {others} were identified with. "
            "That can change the winner: method='bootstrap' scores each result's own shocks.",
            UsageWarning,
        )
    meaning = (
        f"Estimated risk of forecasts (PC), and of responses to {scored} (IRFC); smaller is "
        f"better. The benchmark has {design.maxlags} lags, and {design.regression().rows} rows."
    )
    return _table(columns, ["PC", "IRFC"], list(fits), meaning)


def with_impact(
    matched: Matched, fits: Fits, maxlags: int | None, impact: Impact | Scheme
) -> Matched:
    """The responses to the matrix that the formula takes ``impact`` for."""
    _require_same_rows(fits)
    data = next(iter(fits.values()))[0]
    design = scoring_sample([own.estimate for _, own in fits.values()], maxlags).free
    shocks = read_impact(impact, data, design)[0]
    matrix = Loss.read("irfc", data.names, None, shocks).shocks(design.sigma)
    names = shock_names(None, matrix.shape[1])
    rule = GivenRule(names, (-1,) * len(names), matrix)
    return Matched(
        {
            label: replace(
                matched.results[label],
                statistic=Responses(own.estimate, rule, own.periods),
                impulses=list(names),
            )
            for label, (_, own) in fits.items()
        }
    )


def _benchmark(reruns: list[Rerun], maxlags: int | None) -> tuple[Rerun, Array, str]:
    """The unbiased estimator that the others are measured against, its rows, and its name."""
    for rerun in reruns:
        if not isinstance(rerun, ProjectionRerun):
            continue
        found = rerun.responses.found
        if maxlags is not None or found.spec.state is not None:
            raise ValueError(
                f"The benchmark is the projection {rerun.label!r}. It takes no maxlags, and "
                "can have no states."
            )
        name = repr(rerun.label)
        if (most := max(each.lags for each in reruns)) > 2 * max(rerun.lags, 1):
            warn(
                f"The samples come from a VAR({most}), whose noise counts against {name} with its "
                f"{rerun.lags} lags, and overstates its risk. Give it about as many lags.",
                UsageWarning,
            )
        if found.spec.smooth is not None:
            spec = replace(found.spec, smooth=None, cross_validated=False)
            own = replace(rerun.responses, found=Projections(found.sample, spec))
            rerun = replace(rerun, responses=own)
            name += ", without its smoothing"
        return rerun, np.array([len(fit.dates) for fit in found.fits]), name
    reruns = sorted(reruns, key=lambda rerun: -rerun.sample.y.size)
    fits = [rerun.responses for rerun in reruns if isinstance(rerun, FitRerun)]
    first = fits[0]
    design = scoring_sample([own.estimate for own in fits], maxlags).free
    design.require_rows(
        first.periods, ols="IRFC, which needs a least-squares benchmark"
    )
    estimate = Estimate.least_squares(design)
    side = first.side.for_long_var(design, estimate.fit)
    direct = DirectResponses(estimate, first.rule, first.periods, first.size, side=side)
    rows = design.regression().rows + 1 - np.arange(first.periods + 1)
    name = f"an LP({design.maxlags}) on the data and scheme of {reruns[0].label!r}"
    return replace(reruns[0], responses=direct), rows, name  # type: ignore[call-arg]


def _warn_of_other_shocks(
    matched: Matched, reruns: list[Rerun], benchmark: Rerun
) -> None:
    """Fits with other schemes estimate other things, and the benchmark takes one side."""

    def scheme(rerun: FitRerun) -> tuple[type, list[Hashable]]:
        rule = rerun.responses.rule
        order = (rerun.names[i] for i in getattr(rule, "order", ()))
        return type(rule), [name for name in order if name in matched.common]

    def is_alike(first: FitRerun, second: FitRerun) -> bool:
        _, ours, theirs = np.intersect1d(first.dates, second.dates, True, True)
        a, b = (x.observed[:, len(x.names) :] for x in (first, second))
        return scheme(first) == scheme(second) and (
            a.shape[1] == b.shape[1] and not np.any(np.abs(a[ours] - b[theirs]) > 0)
        )

    if not isinstance(benchmark, FitRerun):
        return
    fits = (rerun for rerun in reruns if isinstance(rerun, FitRerun))
    if others := [fit.label for fit in fits if not is_alike(fit, benchmark)]:
        warn(
            f"{others} and {benchmark.label!r} are identified in other ways. The benchmark takes "
            f"the scheme of {benchmark.label!r} for the truth, and so favours it: a criterion "
            "cannot choose a scheme. Compare fits under one scheme, or use difference.",
            UsageWarning,
        )


def _metric(rerun: Rerun, variables: Array, weights: Array | None) -> Array:
    if weights is not None:
        return square_root(weights)
    sample = rerun.sample
    y = np.transpose([across_gaps(column) for column in sample.y.T])
    sigma = Design(replace(sample, y=y), max(rerun.lags, 1)).free.sigma
    return whitener(sigma[np.ix_(variables, variables)])


def by_bootstrap(
    matched: Matched,
    horizon: int,
    maxlags: int | None,
    impulse: Labels,
    loss_weights: ByVariable | None,
    settings: Bootstrap,
) -> pd.DataFrame:
    """IRFC of each result's own responses, with its covariance term from the joint draws."""
    names = matched.common
    weights = arguments.loss_weights(loss_weights, names)
    shocks = arguments.positions(impulse, matched.shocks, "impulse")
    reruns = matched.reruns(arguments.horizon(horizon))
    benchmark, rows, name = _benchmark(reruns, maxlags)
    _warn_of_other_shocks(matched, reruns, benchmark)
    every = reruns if benchmark in reruns else [*reruns, benchmark]
    draws = JointBootstrap.of(every, settings).draws()
    pairs = []
    for rerun, drawn in zip(every, draws):
        variables, picks = matched.cells(matched.results[rerun.label], names)
        cells = variables, picks[shocks]
        pairs.append((Ratios.of(rerun.value).at(cells).values, drawn.at(cells)))
    last = pairs[every.index(benchmark)]
    variables = matched.cells(matched.results[benchmark.label], names)[0]
    root = _metric(benchmark, variables, weights)
    columns = [
        (rows[: horizon + 1] * covariance_criterion(*pair, *last, root))[1:]
        for pair in pairs[: len(reruns)]
    ]
    meaning = (
        f"Estimated risk of the responses of {', '.join(map(str, names))} (IRFC), from "
        f"{len(last[1].values)} joint bootstrap samples; smaller is better. The benchmark, which "
        f"is taken to be unbiased, is {name}."
    )
    return _table(columns, ["IRFC"], list(matched.results), meaning)
