"""``ShrinkageVARResults``: a fit that iterates one coefficient matrix."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.compat.pandas import deprecate_kwarg

from ..analysis.choice import tuned_of
from ..analysis.forecasts.simulation import simulate
from ..core import dynamics
from ..core.linalg import Array
from ..display import choice_plots, series_plots
from ..display.canvas import Canvas
from ..estimators.report import Tuning
from ..inference.posterior import Diagnostics, Draws, NamedDraws
from ..inputs import arguments
from ..inputs.aliases import AxesLike, FigSize, Seed
from .fit_results import FitResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ShrinkageVARResults(FitResults):
    """An iterated VAR: least squares, shrinkage, ridge or Bayesian.

    It has the members of ``FitResults`` (``irf``, ``fevd``, ``get_forecast``,
    ``summary``, ``save`` and the rest) and those below. Each member of statsmodels'
    ``VARResults`` is right for this estimator, or raises an error that says what to
    use.
    """

    @property
    def tuning(self) -> Tuning:
        """The penalties or hyperparameters used, by name."""
        return copy.deepcopy(self._fit.report.tuning)

    @property
    def penalty(self) -> float | Array | None:
        """The penalty: a number, one per lag, or one per coefficient.

        It is 0 for least squares, and None for fits whose ``tuning`` is a tightness.
        """
        return self.tuning.get("penalty", 0.0 if self._fit.is_ols else None)

    @property
    def criteria(self) -> pd.DataFrame:
        """The criterion at each penalty or tightness of the search grid."""
        search = tuned_of(self._fit.report)
        frame = pd.DataFrame({search.name: search.levels, "value": search.values})
        return frame.sort_values(search.name, ignore_index=True)

    def plot_criteria(self, figsize: FigSize = None, *, ax: AxesLike = None) -> Figure:
        """Plot the criterion or validation loss, with the choice; return the figure."""
        return choice_plots.tuning(Canvas(figsize, ax), tuned_of(self._fit.report))

    @property
    def draws(self) -> Mapping[str, Array] | None:
        """Posterior draws of ``params``, ``sigma_u`` and free hyperparameters, if any.

        This is a dict. If the draws are too many to store, it is a mapping that makes each
        entry when you read it.
        """
        draws = self._estimate.draws
        if draws is None:
            return None
        named = NamedDraws(draws)
        return dict(named) if isinstance(draws, Draws) else named

    @property
    def diagnostics(self) -> Diagnostics:
        """The sampler's ``acceptance_rate`` and ``effective_sample_size``, if it ran."""
        draws = self._estimate.draws
        return {} if draws is None else copy.deepcopy(draws.diagnostics)

    @property
    def _slopes(self) -> Array:
        return self._fit.members[0].equation.slopes

    @property
    def roots(self) -> Array:
        """Roots of the lag polynomial, largest first; infinite for a zero last lag."""
        values = dynamics.eigenvalues(self._slopes)
        values = values[np.argsort(np.abs(values))]
        return np.divide(1, values, out=np.full_like(values, np.inf), where=values != 0)

    def is_stable(self, verbose: bool = False) -> bool:
        """Whether all companion eigenvalues lie strictly inside the unit circle."""
        if verbose:
            print(
                "Eigenvalues of VAR(1) rep",
                *np.abs(dynamics.eigenvalues(self._slopes)),
                sep="\n",
            )
        return dynamics.is_stable(self._slopes)

    def long_run_effects(self) -> Array:
        """Sum of the responses to unit innovations over all horizons."""
        return dynamics.long_run(self._slopes, self._fit.sigma)

    def intercept_longrun(self) -> Array:
        """The long-run effect of the intercept."""
        return self.long_run_effects() @ self.intercept

    def mean(self) -> Array:
        """The process's mean, where it has no trend or exog."""
        if self.k_exog > min(self.k_trend, 1):
            raise ValueError(
                "With a trend or exog the mean is not constant. Use get_forecast, or "
                "intercept_longrun for the intercept's part."
            )
        return self.intercept_longrun()

    def cov_ybar(self) -> Array:
        """Long-run covariance: rows times the covariance of the sample mean."""
        effects = self.long_run_effects()
        return effects @ self._fit.sigma @ effects.T

    def acf(self, nlags: int | None = None) -> Array:
        """Autocovariances of the process at lags 0 to ``nlags`` (``k_ar`` by default)."""
        nlags = arguments.horizon(self.k_ar if nlags is None else nlags, "nlags", 0)
        return dynamics.autocovariances(self._slopes, self._fit.sigma, nlags)

    def to_vecm(self) -> dict[str, Array]:
        """``Pi`` and ``Gamma`` of the error-correction form."""
        tails = self.coefs[::-1].cumsum(axis=0)[::-1]
        gamma = np.hstack([np.empty((self.neqs, 0)), *-tails[1:]])
        return {"Gamma": gamma, "Pi": self.coefs.sum(axis=0) - np.eye(self.neqs)}

    @deprecate_kwarg("seed", "rng")
    def simulate_var(
        self,
        steps: int | None = None,
        offset: ArrayLike | None = None,
        rng: Seed = None,
        initial_values: ArrayLike | None = None,
        nsimulations: int | None = None,
    ) -> Array:
        """Simulate the estimated process with Gaussian errors.

        Parameters
        ----------
        steps : int, optional
            Rows, the initial ones included. By default as many as ``offset`` or
            exog has, or else 1000.
        offset : array_like, optional
            The deterministic part, constant or by row. By default the estimated
            intercept, trend and exog effects, dated from the sample's first row.
        rng : int or Generator, optional
            The source of the errors.
        initial_values : array_like, optional
            The first ``k_ar`` rows; the data's by default.
        nsimulations : int, optional
            Return this many samples, on a new first axis.
        """
        return simulate(
            self._estimate, steps, offset, rng, initial_values, nsimulations
        )

    @deprecate_kwarg("seed", "rng")
    def plotsim(
        self,
        steps: int | None = None,
        offset: ArrayLike | None = None,
        rng: Seed = None,
        *,
        figsize: FigSize = None,
        ax: AxesLike = None,
    ) -> Figure:
        """Plot one simulated sample, and return the figure."""
        y = self.simulate_var(steps, offset, rng)
        return series_plots.series(
            Canvas(figsize, ax), pd.RangeIndex(len(y)), y, self._shown_names
        )
