"""``Stability``: how much a fit's choice could have differed, and whether that matters."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..display import choice_plots
from ..display.canvas import Canvas
from ..display.glossary import spelt_out
from ..display.tables import SafeSummary, SafeTable
from ..identification.given import GivenRule
from ..identification.recursive import Recursive
from ..identification.scheme import Rule, shock_names
from ..identification.signs import SignRule
from ..inference.estimate import Estimate
from ..inference.methods.choose import bands
from ..inference.resampling import Bootstrap
from ..inference.stability import choice_in, drawn_choices, families
from ..inference.statistics.responses import Responses
from ..inference.structural.structure import Structure
from ..inputs import arguments
from ..inputs.aliases import AxesLike, FigSize, Label
from ..inputs.dataset import Dataset
from ..selection.focus import Quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RANGE = {"5%": 0.05, "median": 0.5, "95%": 0.95}
_MOST_ROWS = 12


def scored_shocks(estimate: Estimate, data: Dataset) -> tuple[Structure, int]:
    """The shocks that the fit's criterion counts, or else Cholesky ones; and the first of them."""
    rule: Rule = Recursive().bind(data)
    impact = getattr(getattr(estimate.procedure, "loss", None), "impact", None)
    quantity = getattr(getattr(estimate.procedure, "focus", None), "func", None)
    if isinstance(quantity, Quantity):
        rule = getattr(quantity.scheme, "given", rule)
        return Structure.of(estimate, rule), int(quantity.cells(len(data.names))[2][0])
    if estimate.request is not None and estimate.request.impact is not None:
        rule = estimate.request.impact
    elif impact is not None and impact.ndim == 2:
        rule = GivenRule(
            shock_names(None, impact.shape[1]), (-1,) * impact.shape[1], impact
        )
    elif impact is not None:
        return Structure.of(estimate, rule), int(impact[0])
    return Structure.of(estimate, rule), 0


class Stability:
    """A selected or tuned fit's choice in bootstrap samples; ``stability`` makes one.

    Attributes
    ----------
    frame : DataFrame
        A row for each ``estimator`` and number of ``lags``. ``criterion`` is its best value in
        the data, summed over horizons, and ``penalty`` and ``response`` are what it then has
        and gives. ``share`` is how often it wins; in an average, or a choice made at each
        horizon, that is its mean weight.
    tuning : DataFrame
        Each tuning value as ``chosen``, and its quantiles over the samples.
    responses : DataFrame
        By horizon, the fit's ``estimate``, and the quantiles of what the samples' choices
        give in the data themselves. That range comes from the choice alone.
    impulse, response, horizon
        The response in ``frame``.
    """

    def __init__(
        self,
        responses: Responses,
        data: Dataset,
        impulse: int,
        response: Label | None,
        horizon: int | None,
        settings: Bootstrap,
    ):
        names = data.names
        self._shown = data.shown
        estimate = responses.estimate
        if not estimate.chooses("lags"):
            raise ValueError(
                "stability is for a fit that chose its lags, shrinkage or weights, and this one "
                "was given them. To weigh fits of your own, use compare(...).difference."
            )
        others = [i for i in range(len(names)) if i != responses.rule.own[impulse]]
        variable = (others or [0])[0]
        if response is not None:
            variable = arguments.position(response, names, "response")
        cell = np.s_[..., variable, impulse]
        path = responses.value[cell]
        if horizon is None:
            horizon = 1 + int(np.abs(path[1:]).argmax())
        self.impulse = responses.rule.names[impulse]
        self.response = names[variable]
        self.horizon = horizon
        drawn = drawn_choices(responses, horizon, settings)
        alone = families(responses, drawn, horizon)
        self._criterion = estimate.fit.report.chosen_by
        self._count = len(drawn)
        self._paths = np.array([own.responses[cell] for own in alone.values()])
        self._stderr = bands(responses, "delta", {}).stderr[cell][horizon]
        self.frame = pd.DataFrame(
            {
                "estimator": ["lfe" if family.direct else "mle" for family in alone],
                "lags": [family.lags for family in alone],
                "penalty": [own.penalty for own in alone.values()],
                "criterion": [own.criterion for own in alone.values()],
                "share": [np.mean([x.shares.get(f, 0) for x in drawn]) for f in alone],
                "response": self._paths[:, horizon],
            },
            pd.Index([family.label for family in alone], name="candidate"),
        )
        chosen = choice_in(responses, estimate.design, estimate.fit, horizon).tuning
        chosen = {
            k: v for k, v in chosen.items() if any(x.tuning[k] != v for x in drawn)
        }
        self.tuning = pd.DataFrame(
            [
                [
                    value,
                    *np.quantile(
                        [x.tuning[name] for x in drawn],
                        [*_RANGE.values()],
                        method="nearest",
                    ),
                ]
                for name, value in chosen.items()
            ],
            list(chosen),
            ["chosen", *_RANGE],
        )
        spread = np.quantile([x.responses[cell] for x in drawn], [*_RANGE.values()], 0)
        self.responses = pd.DataFrame(
            np.transpose([path, *spread]),
            pd.RangeIndex(len(path), name="horizon"),
            ["estimate", *_RANGE],
        )

    @property
    def _subject(self) -> str:
        response, impulse = self._shown.of([self.response, self.impulse])
        return f"the response of {response} to the shock {impulse}"

    def summary(self) -> SafeSummary:
        """The likeliest choices, the range of any tuning values, and whether they matter."""
        best = self.frame.sort_values("share", ascending=False, kind="stable")
        best = best[:_MOST_ROWS].drop(columns=["estimator", "lags"])
        best = best.dropna(axis=1, how="all")
        best["share"] = best["share"].map("{:.0%}".format)
        best = best.astype(object).where(best.notna(), "")
        title = f"The choice in {self._count} bootstrap samples"
        header = ["Candidate", *map(str.capitalize, best)]
        tables = [SafeTable(best.itertuples(), header, title)]
        if len(self.tuning):
            rows = self.tuning.map("{:.3g}".format).itertuples()
            header = ["", *map(str.capitalize, self.tuning)]
            tables.append(SafeTable(rows, header, "Tuning values"))
        estimate, low, _, high = self.responses.loc[self.horizon]
        share = (high - low) / (2 * 1.645 * self._stderr) if self._stderr else 0
        verdict = "little" if share < 0.5 else "somewhat" if share < 1 else "much"
        notes = [
            f"At horizon {self.horizon}, {self._subject} is {estimate:.3g}. Nine in ten of the "
            f"samples' choices would put it between {low:.3g} and {high:.3g}. That range is "
            f"{share:.0%} as wide as a 90% band, so the choice matters {verdict} here."
        ]
        if "criterion" in best:
            notes.append(
                f"The criterion is {spelt_out(self._criterion)}; smaller is better."
            )
        return SafeSummary(tables, notes, len(tables))

    def plot(self, figsize: FigSize = None, *, ax: AxesLike = None) -> Figure:
        """Plot each candidate's share, and the response that it gives; return the figure."""
        return choice_plots.stability(
            Canvas(figsize, ax),
            self.frame.index.tolist(),
            self.frame["share"].to_numpy(),
            self._paths,
            self.responses.to_numpy(),
            f"The choice in {self._count} bootstrap samples, and {self._subject}",
        )

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<Stability: {self._count} bootstrap samples>"


def stability_of(
    structure: Structure,
    data: Dataset,
    impulse: Label | None,
    response: Label | None,
    horizon: int | None,
    settings: Bootstrap,
    first: int = 0,
) -> Stability:
    """Check a user's arguments. ``first`` is the shock where none is named."""
    estimate = structure.estimate
    if isinstance(structure.rule, SignRule):
        raise ValueError(
            "stability needs one response for each choice, and Signs identifies a set. Call it "
            "on the fit itself."
        )
    last = estimate.periods(None, "horizon")
    if horizon is not None:
        horizon = estimate.periods(horizon, "horizon")
    if impulse is not None:
        first = arguments.position(impulse, structure.rule.names, "impulse")
    responses = structure.responses(max(last, horizon or 0))
    return Stability(responses, data, first, response, horizon, settings)
