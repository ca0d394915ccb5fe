"""What single schemes report of themselves, with labels."""

from __future__ import annotations

from typing import TypeVar

import pandas as pd
from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults

from ...exceptions import WeakIdentificationWarning, warn
from ...identification.heteroskedastic import HeteroskedasticRule
from ...identification.instrument import InstrumentRule
from ...identification.scheme import Rule
from ...identification.short_run import ShortRunRule
from ...inference.structural import diagnostics
from ...inference.structural.structure import Structure
from ...inputs import arguments
from ...inputs.aliases import Seed
from ...inputs.tables import flat_index
from ..restrictions import as_test

_Rule = TypeVar("_Rule", bound=Rule)
_LEVEL = 0.05


def _rule(structure: Structure, kind: type[_Rule], name: str) -> _Rule:
    if not isinstance(structure.rule, kind):
        scheme = kind.__name__.removesuffix("Rule")
        raise ValueError(
            f"{name} is for {scheme}, and this result uses {structure.rule.method}."
        )
    return structure.rule


def parameters(structure: Structure) -> pd.DataFrame:
    """The free entries of A and B."""
    rule = _rule(structure, ShortRunRule, "parameters")
    values, stderr = diagnostics.parameters(structure.estimate, rule)
    index = pd.MultiIndex.from_tuples(rule.labels, names=["matrix", "row", "column"])
    return pd.DataFrame({"estimate": values, "stderr": stderr}, index)


def overidentification(structure: Structure, signif: float) -> HypothesisTestResults:
    """The likelihood-ratio test of the over-identifying restrictions on A and B."""
    rule = _rule(structure, ShortRunRule, "test_overidentification")
    if not rule.overidentifying:
        raise ValueError("A and B are exactly identified, so there is nothing to test.")
    return as_test(
        diagnostics.overidentification(structure.estimate, rule),
        rule.overidentifying,
        arguments.probability(signif, "signif"),
        "Likelihood-ratio test of the over-identifying restrictions",
        "the restrictions on A and B hold",
    )


def invertibility(
    structure: Structure, lags: int | None, signif: float, repl: int, rng: Seed
) -> HypothesisTestResults:
    """The Granger test of the instrument's lags."""
    rule = _rule(structure, InstrumentRule, "test_invertibility")
    signif = arguments.probability(signif, "signif")
    if lags is None:
        lags = max(structure.estimate.design.maxlags, 1)
    test, df = diagnostics.invertibility(
        structure.estimate,
        rule,
        arguments.integer(lags, "lags"),
        arguments.integer(repl, "repl", 10),
        arguments.generator(rng),
    )
    title = "Likelihood-ratio test of invertibility"
    null = "the instrument's lags do not help to predict the series"
    return as_test(test, df, signif, title, null)


def variance_ratios(structure: Structure) -> pd.Series:
    """Each shock's variance in the other regime."""
    rule = _rule(structure, HeteroskedasticRule, "variance_ratios")
    ratios = rule.ratios(structure.moments)
    return pd.Series(ratios, flat_index(list(rule.names)), name="variance ratio")


def ratio_tests(structure: Structure) -> pd.DataFrame:
    """Tests that each shock's ratio equals the next one's."""
    rule = _rule(structure, HeteroskedasticRule, "test_variance_ratios")
    statistics, pvalues = diagnostics.ratio_gaps(structure.estimate, rule)
    index = pd.MultiIndex.from_arrays(
        [flat_index(list(names)) for names in (rule.names[:-1], rule.names[1:])],
        names=["shock", "next"],
    )
    return pd.DataFrame(
        {"test_statistic": statistics, "df": 2, "pvalue": pvalues}, index
    )


def ratio_doubt(structure: Structure) -> str:
    """Which shocks the variances do not tell apart, if any."""
    tests = ratio_tests(structure)
    pairs = [
        f"{first} and {second} (p = {pvalue:.2f})"
        for (first, second), pvalue in tests["pvalue"].items()
        if pvalue > _LEVEL
    ]
    return bool(pairs) * (
        f"The variance ratios of {', and of '.join(pairs)} may be equal. Such shocks are not "
        "identified, and their bands are too narrow. Read only the others, or use other regimes."
    )


def warn_of_ratios(structure: Structure) -> None:
    """Say so if the variances do not tell some shocks apart."""
    if isinstance(structure.rule, HeteroskedasticRule) and (
        doubt := ratio_doubt(structure)
    ):
        warn(doubt, WeakIdentificationWarning)
