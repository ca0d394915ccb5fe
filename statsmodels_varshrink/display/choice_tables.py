"""Tables of weights, choices and penalties."""

from __future__ import annotations

import itertools

import numpy as np

from ..core.linalg import Array
from .choice import KINDS, Choice, Tuned
from .tables import SafeTable

_MOST_ROWS = 24
_MOST_CANDIDATES = 15
_RANKED = 3
_SMALLER = "smaller is better"


def penalties(penalty: Array) -> SafeTable:
    """Ridge's penalty at each lag."""
    by_lag = np.median(penalty.reshape(len(penalty), -1), axis=1)
    title = "Penalty by lag" if penalty.ndim == 1 else "Median penalty by lag"
    rows: list[list[object]] = [[value] for value in by_lag.tolist()]
    return _runs(rows, ["Lag", "Penalty"], title, "penalty")


def orders(criterion: str, scores: tuple[tuple[int, float], ...]) -> SafeTable:
    """The best lag orders."""
    best = sorted(scores, key=lambda pair: pair[1])[:_RANKED]
    rows = [[lags, f"{value:.6g}"] for lags, value in best]
    return SafeTable(rows, ["Lags", criterion], f"The best lag orders ({_SMALLER})")


def levels(tuned: Tuned) -> SafeTable:
    """The best values of a tuning parameter, after any that an optimiser went on to."""
    rows: list[list[object]] = [
        [float(tuned.levels[i]), f"{tuned.values[i]:.6g}"]
        for i in np.argsort(tuned.values, kind="stable")[:_RANKED]
    ]
    if tuned.minimum is not None:
        rows.insert(0, ["as chosen", f"{tuned.minimum:.6g}"])
    header = [tuned.name.capitalize(), tuned.criterion]
    return SafeTable(rows, header, f"The best of the search ({_SMALLER})")


def chosen(choice: Choice) -> list[SafeTable]:
    """What has weight, and the runners-up under the criterion."""
    is_constant = not np.ptp(choice.weights, axis=0).any()
    if len(choice.labels) == 1:
        return []
    if choice.horizon is None or (
        is_constant and choice.values is None and len(choice.labels) <= _MOST_CANDIDATES
    ):
        return [_constant_weights(choice), *_by_equation(choice)]
    if choice.values is None:
        return [_weights(choice)]
    return [_weights(choice), _ranking(choice, choice.values.sum(axis=1), is_constant)]


def _by_equation(choice: Choice) -> list[SafeTable]:
    """The criterion, where each equation has its own."""
    if choice.values is None or choice.values.shape[1] == 1:
        return []
    rows = [
        [name, *(f"{value:.5g}" for value in row)]
        for name, row in zip(choice.variables, choice.values[0])
    ]
    title = f"{choice.criterion} ({_SMALLER})"
    return [SafeTable(rows, ["Equation", *choice.labels], title)]


def _leaders(choice: Choice, values: Array) -> list[int]:
    """The best few estimators, each at its best penalty, and the best of any other kind."""
    first: dict[str, int] = {}
    for m in np.argsort(values, kind="stable").tolist():
        first.setdefault(_family(choice, m), m)
    ranked = list(first.values())
    other = [m for m in ranked if choice.direct[m] != choice.direct[ranked[0]]]
    return ranked[:_RANKED] + other[:1]


def _family(choice: Choice, candidate: int) -> str:
    label = choice.labels[candidate]
    return label.split(",")[0] if choice.is_grid else label


def _ranking(choice: Choice, values: Array, is_pooled: bool) -> SafeTable:
    if len({_family(choice, m) for m in range(len(choice.labels))}) == 1:
        best = np.sort(values, axis=1)[:, :_RANKED]
        rows: list[list[object]] = [[f"{x:.6g}" for x in row] for row in best]
        header = ["Horizon", "Best penalty", "Second", "Third"][: 1 + best.shape[1]]
        return _runs(rows, header, f"{choice.criterion} ({_SMALLER})", "criteria")
    if is_pooled:
        total = values.sum(axis=0)
        rows = [
            [choice.labels[m], f"{total[m]:.6g}"]
            for m in dict.fromkeys(_leaders(choice, total))
        ]
        title = f"The best candidates, over horizons 1 to {len(values)} ({_SMALLER})"
        return SafeTable(rows, ["Candidate", choice.criterion], title)
    rows = [
        [f"{_family(choice, m)} {row[m]:.5g}" for m in _leaders(choice, row)]
        for row in values
    ]
    header = ["Horizon", "Best", "Second", "Third"][: 1 + len(rows[0])]
    if np.ptp(1 * choice.direct):
        header = [*header[: len(rows[0])], "Best of other kind"]
    title = f"The best candidates and their {choice.criterion} ({_SMALLER})"
    return _runs(rows, header, title, "criteria")


def _weights(choice: Choice) -> SafeTable:
    """The candidate chosen at each horizon, or a digest of the weights."""
    shares = choice.weights.mean(axis=1)
    best = shares.argmax(axis=1)
    kinds = choice.kinds
    if (shares.max(axis=1) == 1).all() and not np.isnan(choice.levels[best]).any():
        header = ["Horizon", "Estimator", "Lags", "Penalty"]
        rows = [[KINDS[kinds[m]], choice.lags[m], choice.levels[m]] for m in best]
        return _runs(rows, header, "Choice by horizon", "selected")
    has_direct = bool(choice.direct.any())
    header = ["Horizon", "Heaviest", "Weight", "Mean lags"] + ["On LP"] * has_direct
    rows = [
        [
            KINDS[2] if kinds[m] == 2 else choice.labels[m],
            f"{row[m]:.2f}",
            f"{lags:.1f}",
        ]
        + [f"{direct:.2f}"] * has_direct
        for m, row, lags, direct in zip(
            best, shares, shares @ choice.lags, shares @ (kinds == 1)
        )
    ]
    by_variable = choice.weights.shape[1] > 1
    title = "Weights by horizon" + ", averaged over variables" * by_variable
    return _runs(rows, header, title, "weights")


def _constant_weights(choice: Choice) -> SafeTable:
    title = "Weights, at all horizons"
    shares = choice.weights[0]
    if len(shares) > 1:
        rows = [
            [name, *(f"{w:.2f}" for w in row)]
            for name, row in zip(choice.variables, shares)
        ]
        return SafeTable(rows, ["Equation", *choice.labels], title)
    header = ["Candidate", "Weight"]
    columns = [choice.labels, [f"{w:.3f}" for w in shares[0]]]
    if choice.values is not None:
        header.append(choice.criterion)
        title += f", and the criterion ({_SMALLER})"
        columns.append([f"{value:.6g}" for value in choice.values.ravel()])
    return SafeTable(zip(*columns), header, title)


def _runs(
    rows: list[list[object]], header: list[str], title: str, whole: str
) -> SafeTable:
    """Number the rows from 1 and merge repeats. A long table is thinned, and says so."""
    merged = []
    first = 1
    for row, repeats in itertools.groupby(rows):
        last = first + len(list(repeats)) - 1
        merged.append([f"{first}" + f" to {last}" * (last > first), *row])
        first = last + 1
    if len(merged) > _MOST_ROWS:
        shown = np.linspace(0, len(merged) - 1, _MOST_ROWS).round().astype(int)
        merged = [merged[i] for i in shown]
        title += f" (some skipped; see {whole})"
    return SafeTable(merged, header, title)
