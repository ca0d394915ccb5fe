"""Stein combination of sub-models (Hansen, 2016).

The criterion (5) equals n ||beta(w) - beta||^2_W + 2 sum_r w_r tr(W G' S_r V G) up to
a constant, where S_r is sub-model r's derivative in the least-squares coefficients.
V is a sum of outer products of scores, so S_r V needs only r's own scores.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import dynamics
from ..core.design import Design, lag_matrix
from ..core.limits import check_size
from ..core.linalg import Array, independent_columns, inverse_root, square_root
from ..core.progress import counted
from ..core.records import stored_as
from ..estimators.candidate import Candidate
from ..estimators.mixture import Fit, mix, single
from ..estimators.procedure import Combination
from ..estimators.report import Report
from ..estimators.restricted import Restricted
from ..estimators.ridge import Ridge
from ..estimators.shrinkage import Shrinkage
from ..inputs import arguments
from ..inputs.aliases import Target
from .focus import Focus, focus_of_fit, focus_on, scheme_of
from .simplex import pooled, simplex_weights, vertex_values
from .stein_targets import Block, focus_blocks, response_blocks

Pool = Literal["horizons", "variables", "all"]
Family = Literal["var", "ar"]
Restriction = ArrayLike | tuple[ArrayLike, ArrayLike]
Restrictions = Restriction | Iterable[Restriction] | Mapping[str, Restriction]
_FOCUS_ALONE = (
    "The weights serve the focus alone: see focus_estimate. Sub-models whose biases cancel in it "
    "can get much weight, so other responses and forecasts may be far off, and their bands too."
)


def read_restrictions(
    restrictions: Restrictions | None, lags: int, neqs: int
) -> tuple[Candidate, ...]:
    """Sub-models from exclusion masks and (R, a) pairs, in a list or by name."""
    if restrictions is None:
        return ()
    if isinstance(restrictions, np.ndarray | tuple):
        restrictions = [restrictions]
    if not isinstance(restrictions, Mapping):
        listed = arguments.listed(restrictions, "restrictions")
        restrictions = {f"restriction {i}": item for i, item in enumerate(listed, 1)}
    return tuple(
        _sub_model(str(name), item, lags, neqs) for name, item in restrictions.items()
    )


def _sub_model(name: str, item: object, lags: int, neqs: int) -> Candidate:
    shape = (lags, neqs, neqs)
    shown = f"restrictions[{name!r}]"
    if not (isinstance(item, tuple) and len(item) == 2):
        mask = arguments.numbers(item, shown)
        if mask.shape != shape or not np.isin(mask, (0, 1)).all():
            raise ValueError(
                f"{shown} must be a pair (R, a), or a boolean array of shape {shape} "
                "that is True where a coefficient is excluded."
            )
        return Ridge.excluding(name, dynamics.as_slopes(mask) == 1)
    matrix, values = (arguments.numbers(part, shown) for part in item)
    values = values.ravel()
    size = lags * neqs**2
    if (
        matrix.ndim not in (1, 2)
        or len(matrix) != size
        or matrix.size != size * len(values)
    ):
        raise ValueError(
            f"{shown}: R must have {size} rows, in the order of coefs.ravel(), and a "
            f"column for each of the {len(values)} values in a, not shape {matrix.shape}."
        )
    matrix = matrix.reshape(size, -1)
    if not independent_columns(matrix)[1].all():
        raise ValueError(f"{shown}: the columns of R are dependent. Drop the repeats.")
    columns = [dynamics.as_slopes(column.reshape(shape)) for column in matrix.T]
    return Restricted(name, lags, np.array(columns), values)


def _scores(design: Design, candidate: Candidate) -> Array:
    """Each row's effect on a candidate's coefficients: (row, equation, regressor).

    Row t, with least-squares residuals e and regressors z, gives the sum over the
    gain's terms of left e z' right, over the root of the residual degrees of freedom.

    Examples
    --------
    The pairs (1, 1), (1, 0) and (0, 0) have Gamma = 2/3 and residuals of 1/2, -1/2 and
    0. The squared scores sum to 3 times White's variance of the slope, 3/16:

    >>> from statsmodels_varshrink.core.design import Sample
    >>> sample = Sample(np.array([[1.0], [1], [0], [0]]), np.empty((4, 0)), "n", ("y",))
    >>> round((_scores(Design(sample, 1), Shrinkage(1)) ** 2).sum().item() * 16, 6)
    9.0
    """
    regression = design.regression()
    gain = candidate.gain(design)
    regressors = regression.orthogonal
    size = gain.right.shape[-1]
    scores = np.zeros((regression.rows, design.neqs, regressors.shape[1]))
    left = (gain.left @ regression.ols_residuals.T).transpose(2, 1, 0)
    scores[..., :size] = left @ (regressors[:, :size] @ gain.right).swapaxes(0, 1)
    return scores / np.sqrt(regression.df_resid)


@stored_as("stein")
@dataclass(frozen=True, eq=False)
class Stein(Combination):
    """Weights by horizon for responses, or by horizon and variable for forecasts.

    Attributes
    ----------
    horizon : int or None
        None where a focus has one set of weights, which holds at all horizons.
    focus : Focus or None
        What takes the place of the Cholesky responses.
    loss_weights : ndarray or None
        W: between the responding variables, or between all of a focus's quantities.
    """

    horizon: int | None
    target: Target
    submodels: tuple[Family, ...]
    restrictions: tuple[Candidate, ...]
    pool: Pool | None
    focus: Focus | None = None
    loss_weights: Array | None = None

    def on(self, design: Design) -> Stein:
        """The same, with any scheme applied to another sample."""
        focus = self.focus and focus_on(self.focus, design)
        return self if focus is self.focus else replace(self, focus=focus)

    def candidates(self, design: Design) -> list[Candidate]:
        """The sub-models, simplest first. The unrestricted VAR is last."""
        lags = design.maxlags
        neqs = design.neqs
        candidates: list[Candidate] = []
        if "ar" in self.submodels and (neqs > 1 or "var" not in self.submodels):
            candidates += [Ridge.autoregression(neqs, p) for p in range(1, lags + 1)]
        if "var" in self.submodels:
            candidates += [Shrinkage(p) for p in range(1, lags)]
        return [*candidates, *self.restrictions, Shrinkage(lags)]

    def check(self, design: Design) -> None:
        """Require a benchmark, and Jacobians that fit in memory."""
        design.require_rows(ols="Stein combination, which needs least squares")
        size = design.neqs * (design.width + design.regression().rank)
        count = 2 * design.maxlags + len(self.restrictions)
        cure = "Use fewer series, lags or horizons."
        check_size("The sub-models' scores", count, design.length, size, cure=cure)
        each = design.neqs**2 if self.target == "irf" else size // design.neqs
        if self.focus is None:
            check_size("The Jacobians", self.horizon or 1, each, size, cure=cure)

    def _root(self, effects: Array) -> Array:
        """A root of W, for quantities on which the rows have these effects."""
        if self.loss_weights is None:
            return inverse_root(effects.T @ effects)
        shocks = effects.shape[1] // len(self.loss_weights)
        return np.kron(square_root(self.loss_weights), np.eye(shocks))

    def _block_problems(
        self, blocks: list[Block], on_slopes: Array
    ) -> Iterator[list[tuple[Array, Array]]]:
        """Per block of the target: features, and the scores times G W G'."""
        for block in blocks:
            effects = on_slopes @ block.jacobian.T
            root = self._root(effects)
            gaps = block.values - block.values[-1]
            weighted = (effects @ root.T) @ (root @ block.jacobian)
            yield [(gaps @ root.T * np.sqrt(len(effects)), weighted)]

    def _no_worse_than_full(
        self,
        design: Design,
        fit: Fit,
        blocks: list[Block],
        on_slopes: Array,
        penalties: Array,
    ) -> Fit:
        """Halve the sub-models' weights until the fit's own focus beats the full model's.

        An impact that reads the slopes is found from the average, and is not linear in the
        weights. Biases that cancel between sub-models in the criterion may not cancel there.
        """
        assert self.focus is not None
        roots = [self._root(on_slopes @ block.jacobian.T) for block in blocks]
        full = np.arange(len(penalties)) == len(penalties) - 1
        for share in [0.5] * 20 + [0.0]:
            found = focus_of_fit(self.focus, design, fit)
            distance = 0.0
            for block, root in zip(blocks, roots):
                gap = (found[block.positions] - block.values[-1]) * block.jacobian.any(
                    1
                )
                distance += len(on_slopes) * np.sum((root @ gap) ** 2)
            if distance <= 2 * (full - fit.weights[0, 0]) @ penalties:
                break
            fit = replace(fit, weights=share * fit.weights + (1 - share) * full)
            fit = fit.refit(design)
        return fit

    def _forecast_problems(
        self, design: Design, fits: list[Fit], scores: Array
    ) -> Iterator[list[tuple[Array, Array]]]:
        """Per horizon and variable: features, and the scores times G Q G'."""
        regression = design.regression()
        neqs = design.neqs
        assert self.horizon is not None
        state, terms = _origins(design, self.horizon)
        equations = [fit.members[0].equation for fit in fits]
        inputs = np.array([equation.terms for equation in equations])[:, None] @ terms
        slopes = np.array([equation.slopes for equation in equations])
        paths = dynamics.run(slopes, state, self.horizon, inputs)
        lagged = dynamics.states(slopes[-1], state, self.horizon, inputs[-1])
        regressors = regression.to_orthogonal.T @ np.concatenate(
            [terms, lagged], axis=1
        )
        root = np.diag(np.diag(design.sigma) ** -0.5)
        if self.loss_weights is not None:
            root = square_root(self.loss_weights)
        ma = root @ dynamics.ma_matrices(slopes[-1], self.horizon)
        gaps = root @ (paths - paths[-1]) * np.sqrt(regression.rows)
        flat = scores.reshape(regression.rows, -1)
        for h in range(1, self.horizon + 1):
            jacobians = np.tensordot(ma[:h], regressors[h - 1 :: -1], axes=(0, 0))
            jacobians = jacobians.reshape(neqs, flat.shape[1], -1)
            yield [(gaps[:, h - 1, j], flat @ g @ g.T) for j, g in enumerate(jacobians)]

    def run(self, design: Design) -> Fit:
        """Weigh the sub-models, and estimate."""
        regression = design.regression()
        candidates = self.candidates(design)
        fits = [single(design, candidate, Report("")) for candidate in candidates]
        scores = np.array([_scores(design, c) for c in candidates])
        irf = self.target == "irf"
        own = scores[..., regression.rank if irf else 0 :].reshape(len(fits), -1)
        horizons = list(range(1, (self.horizon or 1) + 1))
        if not irf:
            problems = self._forecast_problems(design, fits, scores[-1])
        else:
            if self.focus is None:
                blocks = response_blocks(design, fits, len(horizons))
            else:
                blocks = focus_blocks(design, fits, self.focus, self.loss_weights)
            horizons = [block.horizon for block in blocks]
            on_slopes = own[-1].reshape(regression.rows, -1)
            problems = self._block_problems(blocks, on_slopes)
        rows = (
            [(f, own @ weighted.ravel()) for f, weighted in row] for row in problems
        )
        table = counted(rows, len(horizons), "Horizons")
        if self.pool in ("variables", "all") or self.loss_weights is not None:
            table = [[pooled(row)] for row in table]
        if self.pool in ("horizons", "all") or self.horizon is None:
            table = [[pooled(column) for column in zip(*table)]]
        weights: list[list[Array]] = []
        for row in table:
            starts = weights[-1] if weights else [None] * len(row)
            weights.append(
                [simplex_weights(*p, start) for p, start in zip(row, starts)]
            )
        values = np.array(
            [[vertex_values(*p) - p[1][-1] for p in row] for row in table]
        )
        fitted = np.arange(1, (self.horizon or 1) + 1)[:, None]
        nearest = np.abs(fitted - horizons[: len(table)]).argmin(axis=1)
        what = "a focus" if self.focus else "responses" if irf else "forecasts"
        report = Report(
            f"Stein combination for {what}",
            "estimated MSE",
            values[nearest],
            notes=() if self.focus is None else (_FOCUS_ALONE,),
        )
        fit = mix(
            design,
            candidates,
            np.array(weights)[nearest],
            self.horizon,
            report,
            "members",
        )
        if self.focus and (scheme := scheme_of(self.focus)) and scheme.reads_slopes:
            return self._no_worse_than_full(
                design, fit, blocks, on_slopes, table[0][0][1]
            )
        return fit


def _origins(design: Design, horizon: int) -> tuple[Array, Array]:
    """States and future terms with the second moments of the sample's origins.

    Forecasts are linear in them, so a few such columns stand for all the rows.
    Exog past the end of the sample is put at its mean.
    """
    sample = design.sample
    regression = design.unweighted.regression()
    later = np.tile(sample.exog.mean(axis=0), (horizon - 1, 1))
    terms = np.vstack([regression.terms, sample.terms_from(design.length, later)])
    ahead = lag_matrix(terms, horizon).reshape(regression.rows, horizon, -1)[:, ::-1]
    flat = np.hstack([ahead.reshape(regression.rows, -1), regression.x])
    basis = independent_columns(flat / design.scale)[0] / np.sqrt(regression.rows)
    basis /= design.scale
    return regression.lagged.T @ basis, np.tensordot(ahead, basis, axes=(0, 0))
