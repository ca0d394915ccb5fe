"""Tests on the one-step equation."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from scipy import stats
from statsmodels.iolib.table import SimpleTable
from statsmodels.tsa.vector_ar.hypothesis_test_results import (
    CausalityTestResults,
    WhitenessTestResults,
)

from ..core.linalg import Array, inverse_root, whitener
from ..display.tables import SafeTable
from ..exceptions import NoLagsError
from ..inference.estimate import Estimate
from ..inputs import arguments
from ..inputs.aliases import Labels


class _Causality(CausalityTestResults):
    def summary(self) -> SimpleTable:
        """The test as a table, in which the variables' names stay text."""
        table = super().summary()
        values = map(float, (self.test_statistic, self.crit_value, self.pvalue))
        header = [entry.data for entry in table[0]]
        safe = SafeTable([[*values, self.df]], header, table.title, 0)
        for name in ("as_html", "as_latex_tabular", "as_csv"):
            setattr(table, name, getattr(safe, name))
        return table


def require_unshrunk(estimate: Estimate, name: str) -> None:
    """Refuse a classical test of a biased estimate."""
    if not estimate.fit.is_unshrunk:
        raise NotImplementedError(
            f"{name} is not valid for a shrunk, selected, averaged or corrected "
            f"estimate. Use model.fit({estimate.design.maxlags}).{name} for a "
            "classical test, or irf().conf_int() for bands."
        )


def _others(group: list[int], names: Sequence[Hashable], name: str) -> list[int]:
    others = [i for i in range(len(names)) if i not in group]
    if not others:
        raise ValueError(f"{name} must leave out at least one of {names}.")
    return others


def _wald(
    groups: list[list[str]],
    values: Array,
    covariance: Array,
    denominator: int | None,
    signif: float,
    test: str,
) -> CausalityTestResults:
    """Test that ``values`` are zero: in F form, if it has a ``denominator``."""
    signif = arguments.probability(signif, "signif")
    root = inverse_root(covariance)
    statistic = float(np.sum((root @ values) ** 2))
    count = len(values)
    if len(root) < count:
        raise ValueError(
            f"The covariance of the {count} restrictions is singular. Test fewer "
            "variables, or fit with cov_type='unshrunk'."
        )
    df: int | tuple[int, int] = count
    distribution = stats.chi2(count)
    if denominator is not None:
        statistic /= count
        df = (count, denominator)
        distribution = stats.f(*df)
    return _Causality(
        *groups,
        statistic,
        distribution.isf(signif),
        distribution.sf(statistic),
        df,
        signif,
        test=test,
        method="wald" if denominator is None else "f",
    )


def granger(
    estimate: Estimate,
    names: Sequence[Hashable],
    caused: Labels,
    causing: Labels,
    kind: str,
    signif: float,
) -> CausalityTestResults:
    """Test that no lag of ``causing`` enters the equations of ``caused``."""
    require_unshrunk(estimate, "test_causality")
    kind = arguments.option(str(kind).lower(), "kind", ("f", "wald"))
    design = estimate.design
    if not design.maxlags:
        raise NoLagsError("A model with 0 lags has no Granger causality to test.")
    effects = arguments.positions(caused, names, "caused")
    if causing is None:
        causes = _others(effects, names, "caused")
    else:
        causes = arguments.positions(causing, names, "causing")
    equation = estimate.fit.one_step()
    lagged = (design.neqs * np.arange(design.maxlags)[:, None] + causes).ravel()
    cells = (
        design.neqs * (equation.terms.shape[1] + lagged[:, None]) + effects
    ).ravel()
    free = ~design.zeros(design.maxlags).T[np.ix_(lagged, effects)].ravel()
    if not free.any():
        raise ValueError(
            "The model sets all of these lags to zero. test_restrictions() tests that."
        )
    cells = cells[free]
    covariance = estimate.errors.coefficients().matrices()[0][np.ix_(cells, cells)]
    values = equation.slopes.T[np.ix_(lagged, effects)].ravel()[free]
    spare = design.regression().rows - estimate.df_effective
    denominator = round(design.neqs * spare) if kind == "f" else None
    groups = [[str(names[i]) for i in group] for group in (causes, effects)]
    return _wald(groups, values, covariance, denominator, signif, "granger")


def instantaneous(
    estimate: Estimate, names: Sequence[Hashable], causing: Labels, signif: float
) -> CausalityTestResults:
    """Test that the errors of ``causing`` are uncorrelated with the others'."""
    require_unshrunk(estimate, "test_inst_causality")
    causes = arguments.positions(causing, names, "causing")
    effects = _others(causes, names, "causing")
    rows, columns = (a.ravel() for a in np.meshgrid(causes, effects))
    sigma = estimate.fit.sigma
    if estimate.covariance.cov_type == "robust":
        scores = estimate.errors.sigma_scores()[:, rows, columns]
        covariance = scores.T @ scores
    else:
        covariance = (
            sigma[np.ix_(rows, rows)] * sigma[np.ix_(columns, columns)]
            + sigma[np.ix_(rows, columns)] * sigma[np.ix_(columns, rows)]
        ) / estimate.design.regression().rows
    groups = [[str(names[i]) for i in group] for group in (causes, effects)]
    return _wald(groups, sigma[rows, columns], covariance, None, signif, "inst")


def whiteness(
    estimate: Estimate, autocovariances: Array, signif: float, adjusted: bool
) -> WhitenessTestResults:
    """The portmanteau test, from the residuals' autocovariances at lags 0 and up."""
    signif = arguments.probability(signif, "signif")
    regression = estimate.whole.regression()
    neqs = estimate.design.neqs
    nlags = len(autocovariances) - 1
    white = whitener(autocovariances[0])
    squares = np.sum((white @ autocovariances[1:] @ white.T) ** 2, axis=(1, 2))
    rows = regression.rows - np.arange(1, nlags + 1) * bool(adjusted)
    statistic = float(regression.rows**2 * np.sum(squares / rows))
    df = neqs * (neqs * nlags - (estimate.df_effective - regression.rank))
    if df <= 0:
        raise ValueError(
            f"nlags must exceed the fit's {nlags - df / neqs**2:.1f} effective lags."
        )
    df = round(df) if abs(df - round(df)) < 1e-9 else df
    return WhitenessTestResults(
        statistic,
        stats.chi2.isf(signif, df),
        stats.chi2.sf(statistic, df),
        df,
        signif,
        nlags,
        adjusted,
    )


def autocovariances(residuals: Array, nlags: int) -> Array:
    """Sample autocovariances at lags 0 to ``nlags``, with the rows as divisor."""
    centred = residuals - residuals.mean(axis=0)
    rows = len(centred)
    return (
        np.array([centred[j:].T @ centred[: rows - j] for j in range(nlags + 1)]) / rows
    )
