"""Tests on the one-step equation."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from types import SimpleNamespace

import numpy as np
from scipy import stats
from statsmodels.iolib.table import SimpleTable
from statsmodels.tsa.vector_ar.hypothesis_test_results import (
    CausalityTestResults,
    NormalityTestResults,
    WhitenessTestResults,
)
from statsmodels.tsa.vector_ar.var_model import test_normality

from ..core.linalg import Array, inverse_root, whitener
from ..display.tables import SafeTable
from ..exceptions import NoLagsError, UsageWarning, warn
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
    df_resid = design.regression().rows - estimate.df_effective
    denominator = round(design.neqs * df_resid) if kind == "f" else None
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
    if estimate.covariance.is_robust:
        scores = estimate.errors.sigma_scores()[:, rows, columns]
        covariance = scores.T @ scores
    else:
        covariance = (
            sigma[np.ix_(rows, rows)] * sigma[np.ix_(columns, columns)]
            + sigma[np.ix_(rows, columns)] * sigma[np.ix_(columns, rows)]
        ) / estimate.design.regression().rows
    groups = [[str(names[i]) for i in group] for group in (causes, effects)]
    return _wald(groups, sigma[rows, columns], covariance, None, signif, "inst")


def _require_observed(observed: Array, fewest: int, name: str) -> None:
    if not observed.all() and observed.sum() < fewest:
        raise ValueError(
            f"{name} reads the residuals that no gap reaches, and there are only "
            f"{observed.sum()}; it needs {fewest}. Use fewer lags, or drop the series with "
            "most gaps."
        )


def normality(residuals: Array, observed: Array, signif: float) -> NormalityTestResults:
    """The Jarque-Bera test of the residuals marked."""
    neqs = residuals.shape[1]
    _require_observed(observed, 10 + 2 * neqs, "test_normality")
    kept = SimpleNamespace(resid=residuals[observed], nobs=observed.sum(), neqs=neqs)
    return test_normality(kept, signif)


def whiteness(
    estimate: Estimate,
    residuals: Array,
    observed: Array,
    nlags: int,
    signif: float,
    adjusted: bool,
) -> WhitenessTestResults:
    """The portmanteau test of Lütkepohl (2005, section 4.4.3), on the residuals marked."""
    signif = arguments.probability(signif, "signif")
    rows, neqs = residuals.shape
    _require_observed(observed, 10 + 2 * neqs, "test_whiteness")
    if estimate.fit.longer:
        warn(
            "test_whiteness has no known size for a mix of short and long VARs: its p-value "
            "depends on nlags. Use test_lags().",
            UsageWarning,
        )
    centred = (residuals - residuals[observed].mean(axis=0)) * observed[:, None]
    white = centred @ whitener(centred.T @ centred / observed.sum()).T
    lags = np.arange(1, nlags + 1)
    squares = np.array([np.sum((white[j:].T @ white[:-j]) ** 2) for j in lags])
    pairs = np.array([np.sum(observed[j:] & observed[:-j]) for j in lags])
    divisors = pairs if adjusted else pairs * rows / (rows - lags)
    statistic = float(np.sum(squares / divisors.clip(1)))
    fitted = estimate.df_effective - estimate.whole.regression().rank
    # Residuals on either side of a gap have lost less of their autocorrelation to the fit.
    df = neqs * (neqs * np.count_nonzero(pairs) - fitted * observed.mean())
    if df <= 0:
        raise ValueError(
            f"nlags must exceed the fit's {fitted / neqs:.1f} effective lags."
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
