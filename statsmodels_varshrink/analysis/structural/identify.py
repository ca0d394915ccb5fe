"""Applying a scheme: to a fit, or to the benchmark as a criterion's ``impact``."""

from __future__ import annotations

from dataclasses import replace

from ...core.design import Design
from ...core.linalg import Array
from ...identification.instrument import InstrumentRule
from ...identification.scheme import Rule, Scheme
from ...identification.signs import SignRule
from ...inference.estimate import Estimate
from ...inference.structural.first_stage import warn_of_instrument
from ...inference.structural.sign_draws import sample_signs
from ...inference.structural.structure import Structure
from ...inputs.aliases import Impact
from ...inputs.dataset import Dataset
from ..restrictions import warn_if_block_moves
from ..shocks.shock_arguments import warn_if_flattened
from .diagnostics import warn_of_ratios


def identify(estimate: Estimate, data: Dataset, scheme: Scheme) -> Structure:
    """The shocks of a fit under a scheme."""
    if not isinstance(scheme, Scheme):
        raise ValueError(
            "scheme must be made by Recursive, ShortRun, LongRun, Instrument, MaxShare, Signs, "
            f"Heteroskedastic or Custom, as in Recursive(), not {scheme!r}."
        )
    rule = scheme.bind(data)
    warn_if_flattened(estimate)
    structure = Structure.of(estimate, rule)
    rule = structure.rule
    warn_of_ratios(structure)
    if isinstance(rule, InstrumentRule):
        warn_of_instrument(structure)
    if isinstance(rule, SignRule) and (sampling := scheme.sampling) is not None:
        structure = replace(structure, draws=sample_signs(estimate, rule, sampling))
    if estimate.design.sample.zeros is not None:
        warn_if_block_moves(estimate, structure.impact, rule.own, rule.names)
    return structure


def read_impact(
    impact: Impact | Scheme, data: Dataset, design: Design
) -> tuple[Impact, Rule | None]:
    """A scheme's impact matrix in the benchmark, and its rule; anything else as it is."""
    if not isinstance(impact, Scheme):
        return impact, None
    rule = impact.bind(data)
    return benchmark_impact(rule, design), rule


def benchmark_impact(rule: Rule, design: Design) -> Array:
    """A rule's impact matrix in the least-squares VAR."""
    design.require_rows(ols="a scheme as impact")
    estimate = Estimate.least_squares(design)
    return Structure.of(estimate, rule).impact
