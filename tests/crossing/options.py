"""The options that can meet in one fit, each with the data that call for it.

The recovery and two-route suites run over these, ``FITS`` and ``SCHEMES``. A new feature
joins both by an entry in one of the three.
"""

from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from statsmodels_varshrink import (
    Custom,
    Instrument,
    LongRun,
    MaxShare,
    Recursive,
    ShortRun,
    ShrinkageVAR,
    Signs,
)
from tests.support import NAMES

# Lower triangular, so that the long-run and recursive schemes have the same truth.
SLOPES = np.array([[0.5, 0.0, 0.0], [0.2, 0.4, 0.0], [-0.2, 0.2, 0.5]])
IMPACT = np.array([[1.0, 0.0, 0.0], [0.5, 1.0, 0.0], [-0.4, 0.3, 1.0]])
EFFECT = np.array([1.0, -0.5, 0.5])


@dataclass
class Case:
    """A sample under construction, and the arguments that go with it."""

    shocks: np.ndarray
    rng: np.random.Generator
    inputs: np.ndarray | float = 0.0
    events: np.ndarray | None = None
    missing: np.ndarray | bool = False
    model: dict = field(default_factory=dict)
    fit: dict = field(default_factory=dict)

    @property
    def index(self):
        return pd.period_range("1900-01", periods=len(self.shocks), freq="M")

    @property
    def y(self):
        y = self.shocks @ IMPACT.T + self.inputs
        for i in range(3):
            y[1:, i] += y[:-1, :i] @ SLOPES[i, :i]
            y[:, i] = lfilter([1], [1, -SLOPES[i, i]], y[:, i])
        return pd.DataFrame(np.where(self.missing, np.nan, y), self.index, NAMES)

    @property
    def shock(self):
        values = self.shocks[:, 0] if self.events is None else self.events
        return pd.Series(values, self.index, name="z")

    def on(self, y):
        return ShrinkageVAR(y, **self.model)


def gaps(case):
    case.missing = np.zeros(case.shocks.shape, bool)
    case.missing[8:-8:7, 0] = case.missing[10:-8:23, 2] = True
    case.model["missing"] = "impute"


def _deviations(case):
    return np.exp(0.5 * np.sin(np.arange(len(case.shocks)) / 30))


def varying(case):
    case.shocks *= _deviations(case)[:, None]
    case.fit["volatility"] = "varying"


def known(case):
    case.shocks *= _deviations(case)[:, None]
    case.fit["volatility"] = pd.Series(_deviations(case), case.index)


def sparse(case):
    events = case.rng.random(len(case.shocks)) < 0.04
    case.events = 5.0 * case.rng.choice([-1, 1], len(events)) * events
    case.shocks[:, 0] += case.events


def exog(case):
    x = case.rng.standard_normal(len(case.shocks))
    case.inputs = case.inputs + np.outer(x, EFFECT)
    case.model["exog"] = pd.Series(x, case.index, name="x")


def trend(case):
    case.inputs = case.inputs + np.outer(np.linspace(2, 9, len(case.shocks)), EFFECT)
    case.fit["trend"] = "ct"


def lagged_exog(case):
    exog(case)
    x = case.model["exog"].shift(fill_value=0).to_numpy()
    case.inputs = case.inputs + np.outer(x, EFFECT[::-1])
    case.model["exog_lags"] = 1


def seasonal(case):
    case.inputs = case.inputs + np.outer(np.sin(case.index.month), EFFECT)
    case.model |= {"seasonal": True, "labels": {"gdp": "Output", "rate": "Rate, %"}}


def regimes(case):
    """Not among ``OPTIONS``: it is what one scheme needs, and changes the others' truth."""
    case.shocks[case.index.year % 2 == 1] *= [3, 1.5, 0.6]


def block(case):
    case.model["exogenous_block"] = ["gdp"]


def exclude(case):
    case.model["exclude"] = {"gdp": ["cpi", "rate"], "cpi": ["rate"]}


OPTIONS = {
    f.__name__: f
    for f in (
        gaps,
        varying,
        known,
        exog,
        lagged_exog,
        trend,
        sparse,
        block,
        exclude,
        seasonal,
    )
}
EXCLUSIVE = [{"varying", "known"}, {"exog", "lagged_exog"}]
PAIRS = [(), *(pair for pair in combinations(OPTIONS, 2) if set(pair) not in EXCLUSIVE)]
every_pair = pytest.mark.parametrize("pair", PAIRS, ids="+".join)
# A few cases with every option that can be had at once hold all the pairs between them.
AT_ONCE = [
    tuple(name for name in OPTIONS if name not in left_out)
    for left_out in product(*map(sorted, EXCLUSIVE))
]
every_case = pytest.mark.parametrize(
    "pair",
    [
        (),
        *AT_ONCE,
        *(pytest.param(pair, marks=pytest.mark.exhaustive) for pair in PAIRS[1:]),
    ],
    ids="+".join,
)


@cache
def case_of(pair, rows):
    rng = np.random.default_rng(0)
    case = Case(rng.standard_normal((rows, 3)), rng)
    for name in pair:
        (OPTIONS | {"regimes": regimes})[name](case)
    return case


def cholesky_as_signs(draws=2000, order=NAMES):
    zeros = {v: dict.fromkeys(NAMES[:j], 0) | {v: "+"} for j, v in enumerate(NAMES)}
    return Signs({name: zeros[name] for name in order}, draws=draws, rng=0)


def _long_run(sigma, coefs):
    gap = np.eye(3) - coefs.sum(axis=0)
    return gap @ np.linalg.cholesky(np.linalg.solve(gap, np.linalg.solve(gap, sigma).T))


# Each identifies the first shocks of a case.
SCHEMES = {
    "recursive": lambda case: Recursive(),
    "external": lambda case: Instrument(case.shock, "gdp"),
    "internal": lambda case: Instrument("gdp", "gdp"),
    "long_run": lambda case: LongRun(),
    "max_share": lambda case: MaxShare("gdp", 4),
    "short_run": lambda case: ShortRun(np.where(np.tri(3), np.nan, 0)),
    "custom": lambda case: Custom(_long_run, NAMES),
    "instruments": lambda case: Instrument(
        case.shock.to_frame().assign(other=case.shocks[:, 1]), NAMES[:2]
    ),
    "signs": lambda case: cholesky_as_signs(200),
}
# Those that rightly find other shocks than the cases' own.
OTHER_SHOCKS: list[str] = []


def truth(periods):
    """Responses to shocks that move their own series by one."""
    return np.array(
        [np.linalg.matrix_power(SLOPES, h) @ IMPACT for h in range(periods + 1)]
    )
