"""What a fit was asked, wherever the answer depends on the sample."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.records import stored_as
from ..identification.scheme import Rule
from ..inputs.aliases import CovType, Sampler
from ..selection.recipes.choose import AutoRequest


@stored_as("request")
@dataclass(frozen=True, eq=False)
class Request:
    """The arguments that a refit resolves again. The procedure holds the others.

    Attributes
    ----------
    cov_type, hac_lags
        As given. ``default`` stands in for a ``cov_type`` of None, if the rows allow it.
    auto : AutoRequest or None
        A call of ``fit_auto``, which chooses its own procedure.
    impact : Rule or None
        The scheme whose shocks a criterion counts.
    sampler : str
        How any draws of hyperparameters were made.
    """

    cov_type: CovType | None
    default: CovType = "unshrunk"
    hac_lags: int | None = None
    auto: AutoRequest | None = None
    impact: Rule | None = None
    sampler: Sampler = "metropolis"
