"""The posterior of the hierarchical BVAR's hyperparameters, and its mode."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import minimize

from ..core.design import Design
from ..core.linalg import Array
from ..core.records import stored_as
from ..estimators.hierarchical import Conjugate, Evidence, prior_rows
from ..estimators.mixture import Fit, single
from ..estimators.priors import Prior, has_matrices, prior_moments
from ..estimators.procedure import Procedure
from ..estimators.report import Report
from ..inputs import arguments

# Mode and standard deviation of the Gamma hyperprior, and the bounds of the search.
GAMMA = {
    "tightness": (0.2, 0.4, 1e-4, 5.0),
    "sum_of_coefficients": (1.0, 1.0, 1e-4, 50.0),
    "single_unit_root": (1.0, 1.0, 1e-4, 50.0),
}
_STEP = 1e-3
_DECAY_BOUNDS = (0.1, 5.0)
_PSI_SHAPE = _PSI_SCALE = 0.02**2


Hyper = Mapping[str, float | Literal["free"] | None]


def log_gamma(values: Array, modes: Array, deviations: Array) -> Array:
    """The log of a Gamma density with this mode and standard deviation, up to a constant."""
    scale = (np.sqrt(modes**2 + 4 * deviations**2) - modes) / 2
    return modes / scale * np.log(values) - values / scale


def read_hyper(hyper: Hyper | None) -> dict[str, float | None]:
    """Fixed values by name, with None for those to estimate."""
    settings: dict[str, float | None] = dict.fromkeys(GAMMA)
    if hyper is None:
        return settings
    if not isinstance(hyper, Mapping):
        raise ValueError(
            f"hyper must be a mapping from names to values, not {hyper!r}."
        )
    for name, value in hyper.items():
        arguments.option(name, "A key of hyper", (*GAMMA, "decay", "scale"))
        shown = f"hyper[{name!r}]"
        dummy = name in GAMMA and name != "tightness"
        if isinstance(value, str) or name == "scale":
            arguments.option(value, shown, ("free",))
            settings[name] = None
        elif dummy and (value is None or value is False):
            settings[name] = np.inf
        else:
            settings[name] = arguments.positive(value, shown)
    return settings


class HyperPosterior:
    """The log posterior, as a function of the logs of the free hyperparameters.

    A full vector is (lambda, mu, delta, decay, psi_1, ..., psi_K).
    """

    def __init__(self, design: Design, prior: Prior, settings: dict[str, float | None]):
        moments = prior_moments(design, prior, ar_lags=1)
        self.lags = design.maxlags
        self.persistence = np.diag(moments.first_lag)
        self.rows = prior_rows(design, self.lags, self.persistence)
        if len(self.rows.dummies) == 1:
            settings = settings | {"sum_of_coefficients": np.inf}
        modes, deviations, low, high = np.array(list(GAMMA.values())).T
        self.names = [*GAMMA, "decay", *["scale"] * design.neqs]
        defaults = np.array([*modes, prior.decay, *moments.variances])
        given = [
            settings.get(name, default) for name, default in zip(self.names, defaults)
        ]
        self.free = np.array([value is None for value in given])
        self.start = np.where(self.free, defaults, np.array(given, dtype=float))
        self.bounds = np.log(
            [
                [*low, _DECAY_BOUNDS[0], *moments.variances / 100],
                [*high, _DECAY_BOUNDS[1], *moments.variances * 100],
            ]
        ).T[self.free]
        self._gamma = modes[self.free[:3]], deviations[self.free[:3]]
        self.has_fixed_scales = not self.free[3:].any()
        self.evidence = Evidence(self.rows, self.start[4:], self.start[3])

    def full(self, logs: Array) -> Array:
        """Full vectors from the logs of the free entries."""
        values = np.empty((*logs.shape[:-1], len(self.start)))
        values[...] = self.start
        values[..., self.free] = np.exp(logs)
        return values

    def log_marginal(self, values: Array) -> Array:
        """Log marginal likelihood of each full vector."""
        if self.has_fixed_scales:
            return self.evidence(*values[:, :3].T)
        return np.concatenate(
            [Evidence(self.rows, v[4:], v[3])(*v[:3, None]) for v in values]
        )

    def __call__(self, logs: Array) -> Array:
        """Log posterior density of the hyperparameters themselves, up to a constant."""
        values = self.full(logs)
        first = values[:, :3][:, self.free[:3]]
        psi = values[:, 4:][:, self.free[4:]]
        gamma = log_gamma(first, *self._gamma)
        inverse_gamma = -(_PSI_SHAPE + 1) * np.log(psi) - _PSI_SCALE / psi
        return self.log_marginal(values) + gamma.sum(axis=1) + inverse_gamma.sum(axis=1)

    def descent(self, logs: Array) -> tuple[float, Array]:
        """Minus the log posterior, and its gradient by central differences."""
        steps = 1e-4 * np.eye(len(logs))
        values = -self(np.vstack([logs, logs + steps, logs - steps]))
        ahead, behind = np.split(values[1:], 2)
        return values[0], (ahead - behind) / 2e-4

    def _best_start(self) -> Array:
        start = np.log(np.maximum(self.start[self.free], 1e-300)).clip(*self.bounds.T)
        shifts = [
            (-2.5, -1, 0, 1) if i < 3 else (0,) for i in np.flatnonzero(self.free)
        ]
        starts = start + np.array(list(itertools.product(*shifts)))
        return starts[self(starts).argmax()]

    def newton_mode(self) -> Array:
        """``mode`` in a third of the evaluations, where it is a plain interior one."""
        logs = self._best_start()
        steps = _STEP * np.eye(len(logs))
        first, second = np.triu_indices(len(logs))
        stencil = np.vstack([0 * logs, steps, -steps, steps[first] + steps[second]])
        hessian = np.zeros_like(steps)
        for _ in range(10):
            (here,), ahead, behind, corners = np.split(
                -self(logs + stencil), 1 + len(logs) * np.arange(3)
            )
            hessian[second, first] = corners - ahead[first] - ahead[second] + here
            values, vectors = np.linalg.eigh(hessian / _STEP**2)
            if values[0] <= 0:
                break
            move = vectors @ ((behind - ahead) / (2 * _STEP) @ vectors / values)
            logs = logs + move / max(1, np.abs(move).max())
            if (logs != logs.clip(*self.bounds.T)).any():
                break
            if np.abs(move).max() < 1e-3:
                return logs
        return self.mode()

    def mode(self) -> Array:
        """The logs of the free hyperparameters at the posterior mode."""
        if not self.free.any():
            return np.empty(0)
        starts = self._best_start()
        level = self.descent(starts)[0]

        def objective(logs: Array) -> tuple[float, Array]:
            # The level depends on the units, and the stopping rule must not.
            value, gradient = self.descent(logs)
            return value - level, gradient

        options = {"ftol": 1e-10, "gtol": 1e-4}
        return minimize(
            objective,
            starts,
            jac=True,
            method="L-BFGS-B",
            bounds=self.bounds,
            options=options,
        ).x

    def candidate(self, values: Array) -> Conjugate:
        """The conjugate estimator at one full vector."""
        tightness, mu, delta, decay = values[:4].tolist()
        return Conjugate(
            self.lags, self.persistence, values[4:], decay, tightness, mu, delta
        )


@stored_as("hierarchical")
@dataclass(frozen=True, eq=False)
class Hierarchical(Procedure):
    """The BVAR at the posterior mode of its hyperparameters."""

    prior: Prior
    settings: dict[str, float | None]

    @property
    def uses_evidence(self) -> bool:
        """Whether the tightness is estimated."""
        return self.settings["tightness"] is None

    def check(self, design: Design) -> None:
        """Require rows enough for the prior's scales."""
        if has_matrices(self.prior.mean):
            raise ValueError(
                "fit_hierarchical's prior mean must be one number per variable, not a matrix "
                "or one for each lag. Use fit_minnesota(lags, 'mdd', prior=...)."
            )
        design.require_rows()

    def posterior(self, design: Design) -> tuple[HyperPosterior, Array]:
        """The hyperparameters' posterior, and its mode."""

        def compute() -> tuple[HyperPosterior, Array]:
            posterior = HyperPosterior(design, self.prior, self.settings)
            return posterior, posterior.mode()

        return design.memo(self, compute)

    def run(self, design: Design) -> Fit:
        """Find the mode, and estimate."""
        posterior, mode = self.posterior(design)
        values = posterior.full(mode)
        tuning = {
            n: v for n, v in zip(posterior.names, values[:4].tolist()) if v < np.inf
        }
        tuning["scale"] = values[4:]
        tuning["log_marginal_likelihood"] = float(
            posterior.log_marginal(values[None])[0]
        )
        bounded = np.abs(mode[:, None] - posterior.bounds).min(axis=1, initial=1) < 1e-6
        names = dict.fromkeys(
            np.array(posterior.names)[posterior.free][bounded].tolist()
        )
        notes = tuple(f"The {name} lies at a bound of the search." for name in names)
        chosen_by = "posterior mode" if mode.size else ""
        report = Report("Hierarchical BVAR", chosen_by, tuning=tuning, notes=notes)
        return single(design, posterior.candidate(values), report)
