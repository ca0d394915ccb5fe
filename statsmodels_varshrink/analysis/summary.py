"""What ``summary()`` says."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from ..core.design import FUTURE_EXOG
from ..core.linalg import Array
from ..display import choice_tables
from ..display.choice import PRIOR_ONLY, Choice
from ..display.glossary import spelt_out
from ..display.tables import SafeSummary, SafeTable
from ..estimators.procedure import LeastSquares
from ..identification.instrument import InstrumentRule
from ..inference.estimate import Estimate
from ..inputs.dataset import Dataset
from ..inputs.dates.labels import show
from ..inputs.seasons import season_names
from ..inputs.zeros import describe
from .choice import choice_of, tuned_of
from .error_notes import error_notes
from .restrictions import restriction_notes
from .volatility_notes import volatility_notes

NOT_LP_IV = (
    "This LP is not LP-IV: it projects the whole system, and takes the shock's impact from the "
    "VAR's residuals. For LP-IV, use local_projections(..., instrument=)."
)
_TERMS = {
    "n": "none",
    "c": "intercept",
    "ct": "intercept and trend",
    "ctt": "intercept and quadratic trend",
}


def summarize(
    estimate: Estimate,
    data: Dataset,
    equations: Sequence[SafeTable],
    responses: SafeSummary | None = None,
) -> SafeSummary:
    """The overview, the choice, any responses and the notes; then any coefficients."""
    fit = estimate.fit
    tables = []
    penalty = np.asarray(fit.report.tuning.get("penalty", 0))
    if penalty.ndim:
        tables.append(choice_tables.penalties(penalty))
    notes = [*fit.report.notes]
    if not fit.is_single:
        choice = choice_of(fit, data.columns).renamed(data.shown)
        tables += choice_tables.chosen(choice)
        notes += _choice_notes(choice, estimate.procedure.kind == "combined")
    elif fit.report.search is not None:
        tables.append(choice_tables.levels(tuned_of(fit.report)))
    elif isinstance(procedure := estimate.procedure, LeastSquares) and procedure.scores:
        tables.append(choice_tables.orders(procedure.chosen_by, procedure.scores))
    if responses is not None:
        tables += responses.tables
        notes.append(responses.extra_txt)
    if fit.report.chosen_by and estimate.chooses("lags"):
        notes.append(
            "Another sample might choose otherwise: stability() shows if that matters."
        )
    scored = estimate.request and estimate.request.impact
    if (
        fit.has_direct
        and isinstance(scored, InstrumentRule)
        and scored.values is not None
    ):
        notes.append(NOT_LP_IV)
    notes += restriction_notes(estimate)
    notes += error_notes(estimate)
    notes += volatility_notes(estimate, data)
    notes += _data_notes(estimate, data)
    if estimate.design.future_exog(estimate.procedure.direct_horizon) > 0:
        notes.append(FUTURE_EXOG)
    if equations and not fit.is_single:
        notes.append(
            "The coefficients are the one-step equation's: forecasts and responses do not "
            "iterate it." + " It leaves out the long VARs' far lags." * bool(fit.longer)
        )
    title = "Vector autoregression"
    if estimate.procedure.kind == "direct":
        title = "Direct regressions, one for each horizon"
    tables.insert(0, SafeTable(_overview(estimate, data), None, title))
    return SafeSummary([*tables, *equations], notes, len(tables))


def _overview(estimate: Estimate, data: Dataset) -> list[tuple[str, object]]:
    fit = estimate.fit
    design = estimate.design
    index = (estimate.fitted_on or data).calendar.index[design.maxlags : design.length]
    names = ", ".join(map(str, data.shown.of(data.names)))
    rows: list[tuple[str, object]] = [("Method", fit.report.method)]
    if fit.report.chosen_by:
        rows.append(("Chosen by", spelt_out(fit.report.chosen_by)))
    rows += [
        ("Variables", names if len(names) < 52 else f"{design.neqs}: {names[:44]}..."),
        ("Sample", f"{show(index[0])} to {show(index[-1])} ({len(index)} rows)"),
        (
            "Lags"
            if len({c.lags for c in fit.candidates}) == 1 or fit.longer
            else "Largest lag order",
            design.maxlags,
        ),
        ("Deterministic terms", _TERMS[design.sample.trend]),
    ]
    if data.seasons:
        rows.append(("Seasonal terms", len(season_names(data.seasons))))
    if data.exog.size:
        rows.append(("Exogenous series", data.exog.shape[1]))
    if data.exog_lags:
        rows.append(("Lags of exog", data.exog_lags))
    if data.zeros is not None:
        rows += describe(data.zeros, data.shown.of(data.names))
    if len(fit.candidates) > 1 and fit.report.chosen_by:
        rows.append(("Candidates", len(fit.candidates)))
    rows += [
        (name.replace("_", " ").capitalize(), value)
        for name, value in fit.report.tuning.items()
        if np.ndim(value) == 0
    ]
    if (volatility := design.sample.volatility) is not None:
        tuned = ", ".join(
            f"{name} {value:.3g}" for name, value in volatility.tuning.items()
        )
        rows.append(("Volatility", volatility.kind + f" ({tuned})" * bool(tuned)))
    if (draws := estimate.draws) is not None:
        rows.append(("Posterior draws", draws.count))
        if draws.diagnostics:
            sizes = draws.diagnostics["effective_sample_size"]
            rows.append(("Acceptance rate", draws.diagnostics["acceptance_rate"]))
            rows.append(("Least effective draws", round(min(sizes.values()))))
    regressors = design.sample.terms.shape[1] + design.neqs * fit.lags
    root = "Largest root" if fit.is_single else "Largest root (one-step)"
    rows += [
        ("Effective regressors", f"{estimate.df_effective:.1f} of {regressors}"),
        (root, f"{estimate.largest_root:.3f}"),
        ("Standard errors", f"cov_type={estimate.covariance.name!r}"),
    ]
    return rows


def _data_notes(estimate: Estimate, data: Dataset) -> Iterator[str]:
    index = data.calendar.index
    old = estimate.fitted_on
    if old is not None and not np.array_equal(
        old.observed, data.observed, equal_nan=True
    ):
        yield (
            f"The estimates were applied to another vintage of the data, complete to "
            f"{show(index[-1])}, without refitting. Forecasts start there."
        )
    elif old is None and estimate.extended is not None:
        yield (
            f"The rows from {show(index[estimate.design.length])} to {show(index[-1])} were "
            "appended without refitting. Forecasts start after them."
        )
    if data.filled is not None and data.filled.any():
        cells = [
            f"{data.shown(data.names[i])} at {show(index[t])}"
            for t, i in np.argwhere(data.filled)
        ]
        more = f", and {len(cells) - 4} more" * (len(cells) > 4)
        yield (
            f"Filled by the model: {', '.join(cells[:4])}{more}; see imputed. The estimates "
            "allow for the doubt about them. Errors and bands do not: they are those of a "
            f"full sample, of which {data.filled.mean():.1%} is missing here."
        )
    if len(data.ragged):
        last = show(data.calendar.following(len(data.ragged))[-1])
        yield f"Forecasts hold the values that are already out, up to {last}."


def _choice_notes(choice: Choice, is_combined: bool) -> Iterator[str]:
    if not (choice.is_grid and choice.criterion):
        return
    if choice.direct.any() and not choice.direct.all():
        yield (
            "VAR(p) iterates one regression on p lags, and LP(p) runs one for each horizon. "
            "Each is ranked at its best penalty."
        )
    weights = choice.weights[:, 0]
    is_selection = is_combined and (weights.max(axis=1) == 1).all()
    if (weights @ (choice.kinds == 2) > 0.5).any():
        yield (
            f"'prior mean' marks a penalty of {PRIOR_ONLY} or more. The data then count for "
            "little, and the choice favours neither VAR nor LP."
        )
    if is_selection and np.ptp(weights.argmax(axis=1)):
        yield "The choice changes with the horizon, so paths can jump: see pool='horizons'."


def equation_tables(
    columns: Mapping[str, Array], regressors: Sequence[str], names: Sequence[Hashable]
) -> list[SafeTable]:
    """A table per equation, from arrays shaped like ``params``."""
    return [
        SafeTable(
            zip(regressors, *(column[:, i].tolist() for column in columns.values())),
            ["", *columns],
            f"Equation {name}",
        )
        for i, name in enumerate(names)
    ]


def fit_tables(
    scores: Mapping[str, float], correlations: Array, names: Sequence[Hashable]
) -> list[SafeTable]:
    """The likelihood with the information criteria, and the residuals' correlations."""
    rows = [
        [name, *(f"{x:.3f}" for x in row)] for name, row in zip(names, correlations)
    ]
    return [
        SafeTable([(k, f"{v:.6g}") for k, v in scores.items()], None, "Fit"),
        SafeTable(rows, ["", *names], "Correlations of the residuals"),
    ]
