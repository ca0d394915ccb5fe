"""``Difference``: one result's responses less another's."""

from __future__ import annotations

from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ...core.linalg import Array
from ...display.explained import ExplainedFrame
from ...display.tables import SafeSummary, SafeTable
from ...exceptions import UsageWarning, warn
from ...inference.joint.difference import ResponseDifference
from ...inference.joint.draws import wald
from ...inference.resampling import Bootstrap
from ...inference.statistics.responses import Responses
from ...inputs.aliases import Cumulative, Integers, Labels
from ...inputs.tables import flat_index, unused_name
from ..shocks.drawn import ResponseResults
from ..shocks.paths import Paths
from ..shocks.tables import Layout
from .matching import Matched, plain

_DRAWS_PER_CELL = 2


def _warn_if_penalty_stays(pair: Matched) -> None:
    for name, paths in pair.results.items():
        found = plain(paths)
        if not isinstance(found, Responses) or found.estimate.fit.report.chosen_by:
            continue
        fit = found.estimate.fit
        penalties = [fit.report.tuning.get("penalty", 0)]
        if not found.estimate.procedure.tunes:
            penalties += [getattr(each, "penalty", 0) for each in fit.candidates]
        if any(map(np.any, penalties)):
            warn(
                f"{name!r} was given its penalty, which shrinks as hard in a sample of any "
                "length. So that shrinkage counts as a real difference, and can make the test "
                "reject. To test the rest of the model, let the fit choose its penalty.",
                UsageWarning,
            )


class Difference(ResponseResults):
    """One result's responses less another's; ``Comparison.difference`` makes one.

    Its bands come from the joint bootstrap that made it. They are centred on the difference
    less its small-sample bias. With a weak instrument, trust ``test`` more than the bands.

    Attributes
    ----------
    names, shock_names : list
        The variables and the shocks that both results have.
    """

    def __init__(self, pair: Matched, settings: Bootstrap):
        self.names = pair.common
        self.shock_names = pair.shocks
        self._label = "{} less {}".format(*pair.results)
        _warn_if_penalty_stays(pair)
        self._statistic = ResponseDifference.of(
            pair.reruns(len(pair.first.values) - 1),
            [pair.cells(paths, self.names) for paths in pair.results.values()],
            settings,
        )
        title = pair.title
        self._own = Paths(
            self._statistic,
            self.shock_names,
            self.names,
            pair.summed(self.names),
            "Difference",
            f"{self._label}: {title[0].lower()}{title[1:]}",
            shown=pair.shown,
        )

    @property
    def irfs(self) -> Array:
        """The differences, indexed ``[horizon, response, impulse]``."""
        return self._own.values.copy()

    def _paths(self, orth: bool | None, cumulative: Cumulative) -> Paths:
        return self._own.require_as_made(orth, cumulative, "difference")

    def transform(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: the peak of a difference, say, is not the difference of two peaks."""
        raise NotImplementedError(
            "A function of a difference, such as its peak, is not the difference of the two "
            "results' own. For sums, give difference cumulative=; simulate has the draws."
        )

    def test(
        self, horizons: Integers | None = None, *, impulse: Labels = None
    ) -> pd.DataFrame:
        """Test that the two results' responses are equal at some horizons.

        The null is that they would be equal in a very long sample. So tuned shrinkage or
        small-sample bias is no reason to reject. Too few lags, a break or a given penalty is.

        Parameters
        ----------
        horizons : int or sequence of int, optional
            Choose a few, before you look. By default an eighth, a quarter and half of the last.
        impulse : name or list of names, optional
            The shocks that count; all by default.

        Returns
        -------
        DataFrame
            Wald's ``statistic`` and its bootstrap ``pvalue``, with a row for each variable
            and one named ``"joint"``. They hold with a weak instrument too.
        """
        last = len(self._own.values) - 1
        if horizons is None:
            horizons = sorted({-(-last // part) for part in (8, 4, 2)})
        shown = Layout.read(range(last + 1), horizons, None, None, False).horizons
        shocks = [j for j, _ in self._own.panels(impulse, None).impulses]
        gap, errors = (
            x[..., shown, :, :][..., shocks] for x in self._statistic.tested()
        )
        if _DRAWS_PER_CELL * gap.size > len(errors):
            raise ValueError(
                f"A test of {gap.size} responses needs {_DRAWS_PER_CELL * gap.size} draws, and "
                f"there are {len(errors)}. Name fewer horizons or one impulse, or raise repl."
            )
        cells: list[Any] = [*(np.s_[..., i, :] for i in range(len(self.names))), ...]
        rows = [
            wald(gap[at].ravel(), errors[at].reshape(len(errors), -1)) for at in cells
        ]
        index = flat_index([*self.names, unused_name("joint", self.names)])
        table = ExplainedFrame(rows, index, ["statistic", "pvalue"])
        table.attrs["meaning"] = (
            f"Tests that {self._label} is zero at horizons {', '.join(map(str, shown))}, "
            f"from {len(errors)} joint bootstrap samples."
        )
        return table

    def summary(self, horizons: Integers | None = None) -> SafeSummary:
        """The tests at these horizons, and the differences with their 90% bands."""
        tests = self.test(horizons)
        rows = [
            [self._own.shown(name), f"{w:.2f}", f"{p:.3f}"]
            for name, w, p in tests.itertuples()
        ]
        head = SafeTable(rows, ["Response", "Wald", "p-value"], self._label)
        table = self.table(horizons, alpha=0.1)
        return SafeSummary(
            [head, *table.tables],
            [tests.attrs["meaning"], table.extra_txt],
            1 + len(table.tables),
        )

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"<Difference: {self._label}>"
