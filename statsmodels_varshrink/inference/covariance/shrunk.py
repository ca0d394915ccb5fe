"""The covariances of a shrunk estimate itself: its sampling variance, and its posterior."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from ...core.design import Design
from ...core.regression import Equation
from ...estimators.mixture import Fit
from ...estimators.procedure import Procedure
from ...exceptions import warn_if_unused
from ...inputs.aliases import CovType
from ...selection.ridge_tuning import RidgeTuning
from .unshrunk import Covariance, Factors, ProjectionError


class Sandwich(Covariance):
    r"""The shrunk estimate's own variance, which leaves out its bias.

    Notes
    -----
    With :math:`Q = (\Gamma + \Lambda)^{-1}` it is :math:`Q \Gamma Q \otimes \Sigma / T`.
    """

    name: ClassVar[CovType] = "sandwich"
    needs_benchmark = False

    def check(self, design: Design, procedure: Procedure) -> None:
        """Any sample will do."""

    def expansion_point(self, design: Design, fit: Fit) -> Equation:
        """The estimate, or in a mix its heaviest candidate."""
        return fit.one_step() if fit.is_single else fit.leader.estimate(design)

    def factors(self, design: Design, fit: Fit) -> Factors:
        """The root of Gamma, times Q."""
        regression = design.regression()
        root = np.eye(regression.rank + regression.width)
        root[regression.rank :, regression.rank :] = regression.root
        gain = fit.leader.gain(design)
        size = gain.right.shape[-1]
        return Factors(gain.left, root[:size, :size] @ gain.right)

    def projection(self, design: Design, fit: Fit, horizon: int) -> ProjectionError:
        """That of the horizon's heaviest candidate."""
        regression = design.regression(horizon)
        candidate = fit.candidates[fit.weights[horizon - 1, 0].argmax()]
        gain = candidate.gain(design, horizon)
        factors = gain.left, gain.right
        if self.is_posterior:
            factors = candidate.posterior_root(design, horizon)
        return ProjectionError(
            candidate.estimate(design, horizon).slopes,
            Factors(*factors),
            regression.rows - float(gain.degrees_of_freedom(regression)),
        )

    def meaning(self, design: Design, fit: Fit) -> str:
        """What the summary says that the standard errors are."""
        return (
            "Standard errors say how much the shrunk estimate would vary from sample to "
            "sample, and ignore its bias."
        )


class Posterior(Sandwich):
    r"""The posterior covariance, :math:`Q \otimes \Sigma / T`, with the penalty as a prior."""

    name = "posterior"
    is_posterior = True

    def check(self, design: Design, procedure: Procedure) -> None:
        """Refuse a GLS ridge whose posterior does not split by equation."""
        warn_if_unused("with cov_type='posterior'", hac_lags=self.hac_lags or None)
        if (
            isinstance(procedure, RidgeTuning)
            and procedure.gls
            and procedure.by_coefficient
        ):
            raise ValueError(
                "cov_type='posterior' with gls=True needs one penalty per lag. Use 'sandwich'."
            )

    @property
    def by_date(self) -> Covariance:
        """The sandwich."""
        return Sandwich(self.hac_lags)

    def factors(self, design: Design, fit: Fit) -> Factors:
        """A root of Q."""
        return Factors(*fit.leader.posterior_root(design))

    def formula(self, fit: Fit) -> str:
        """What a table calls the source of these errors."""
        return "the delta method"

    def meaning(self, design: Design, fit: Fit) -> str:
        """What the summary says that the standard errors are."""
        return (
            "Standard errors are posterior standard deviations: the doubt that the data "
            "leave, if the prior and its tightness are right."
        )
