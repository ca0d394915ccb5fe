"""How often each test rejects at the 5% level, when its null is true and when it is false.

python examples/benchmarks/calibration.py [--repl 500] [--tests NAME ...] [--jobs 2]

A new test joins this study, and tests/crossing/test_calibration.py, by an entry in ``TESTS``.
"""

import argparse
import warnings
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.signal import lfilter
from statsmodels.datasets import macrodata

from statsmodels_varshrink import (
    Focus,
    Heteroskedastic,
    Instrument,
    ShortRun,
    ShrinkageVAR,
    backtest,
    compare,
)

NAMES = ["a", "b", "c"]
LAGS = 2
FITS = {
    "least squares": lambda model, **k: model.fit(LAGS, **k),
    "shrunk": lambda model, **k: model.fit_shrinkage(LAGS, 1.0, **k),
    "fit_auto": lambda model, **k: model.fit_auto(12, target="irf", **k),
}


@cache
def process(name):
    """A VAR(2) in which nothing moves the first series, and whose error is uncorrelated."""
    if name == "white noise":
        return np.zeros((LAGS, 3, 3)), np.zeros(3), np.eye(3), np.zeros((LAGS, 3))
    data = macrodata.load_pandas().data
    logs = 100 * np.log(data[["realgdp", "realcons", "realinv", "cpi"]])
    if name == "growth rates":
        y = logs[["realgdp", "realcons", "realinv"]].diff().dropna().to_numpy()
    else:
        y = logs[["realgdp", "cpi"]].assign(rate=data["tbilrate"]).to_numpy()
    fit = ShrinkageVAR(y, exogenous_block=[0]).fit(LAGS)
    sigma = fit.sigma_u * [[1, 0, 0], [0, 1, 1], [0, 1, 1]]
    return fit.coefs, fit.intercept, np.linalg.cholesky(sigma), y[:LAGS]


@dataclass(frozen=True)
class Sample:
    """One draw of a design. Each test's ``fault`` breaks its null."""

    process: str
    rows: int
    twist: str = ""
    fit: str = "least squares"
    seed: int = 0
    fault: str = ""

    def rng(self, purpose):
        return np.random.default_rng([self.seed, self.rows, purpose])

    @cached_property
    def index(self):
        return pd.period_range("1900Q1", periods=self.rows, freq="Q")

    @cached_property
    def shocks(self):
        shocks = self.rng(0).standard_normal((self.rows, 3))
        if self.twist == "changing variance":
            shocks[: self.rows // 3] *= 3
        if self.fault == "skewness":
            shocks = (shocks**2 - 1) / np.sqrt(2)
        if self.fault == "one variance":
            shocks[self.rows // 2 :] *= [4, 1, 0.25]
        return shocks

    @cached_property
    def state(self):
        """A persistent indicator of the first series' past shocks."""
        cycle = lfilter([0, 1], [1, -0.8], self.shocks[:, 0])
        return pd.Series(cycle > np.median(cycle), self.index)

    @cached_property
    def y(self):
        coefs, intercept, impact, start = process(self.process)
        shocks = self.shocks.copy()
        if self.fault == "correlation":
            shocks[:, 0] += 0.5 * shocks[:, 1]
        if self.fault == "causality":
            shocks[1:, 0] += 0.5 * shocks[:-1, 1]
        if self.fault == "far lag":
            shocks[6:, 1] += 0.8 * shocks[:-6, 0]
        if self.fault == "states":
            shocks[:, 1] += 2 * self.state.to_numpy() * shocks[:, 0]
        if self.fault == "news":
            shocks[:, 1] = lfilter([0.6, 0.8], 1, shocks[:, 1])
        if self.fault == "break":
            late = self.rows // 2
            shocks[late:, 2] += 0.5 * shocks[late - 1 : -1, 1]
        y = intercept + shocks @ impact.T
        y[:LAGS] = start
        for t in range(LAGS, self.rows):
            y[t] += coefs[0] @ y[t - 1] + coefs[1] @ y[t - 2]
        if self.twist == "gaps":
            y[10:-6:12, 0] = y[15:-6:24, 1] = np.nan
        return pd.DataFrame(y, self.index, NAMES)

    def instrument(self, weak=False):
        """The second shock with noise: a fifth of its variance, or an F of about five."""
        noise = np.sqrt(self.rows / 4) if weak else 2
        errors = self.rng(2).standard_normal(self.rows) * self.shocks[:, 1].std()
        return pd.Series(self.shocks[:, 1] + noise * errors, self.index)

    def model(self, **options):
        return ShrinkageVAR(self.y, missing="impute", **options)

    @property
    def errors(self):
        return {"cov_type": "robust"} if self.twist == "changing variance" else {}

    @cached_property
    def results(self):
        return FITS[self.fit](self.model(), **self.errors)

    @cached_property
    def states(self):
        shock = pd.Series(self.shocks[:, 0], self.index)
        found = self.model().local_projections(shock, LAGS, 8, state=self.state)
        return found.test_states().query("response != 'a' or horizon > 0")


def overidentification(sample):
    free = np.nan
    B = [[free, 0, 0], [0, free, 0], [0, free, free]]
    return sample.results.identify(ShortRun(B=B)).test_overidentification().pvalue


def variance_ratios(sample):
    """Only the last two shocks have equal ratios."""
    late = pd.Series(np.arange(sample.rows) >= sample.rows // 2, sample.index)
    changed = replace(sample)
    vars(changed)["shocks"] = sample.shocks * np.where(
        late.to_numpy()[:, None], [4, 1, 1], 1
    )
    shocks = changed.results.identify(Heteroskedastic(late))
    return shocks.test_variance_ratios()["pvalue"].iloc[-1]


def invertibility(sample, weak):
    scheme = Instrument(sample.instrument(weak), "b")
    return sample.results.identify(scheme).test_invertibility().pvalue


def projection_and_var(sample, weak=False):
    z = sample.instrument(weak)
    return {
        "LP-IV": sample.model().local_projections("b", LAGS, 8, instrument=z),
        "VAR": sample.results.identify(Instrument(z, "b")),
    }


def subsamples(sample, weak=None):
    """The variance halves. Shocks are Cholesky ones, or else from an instrument."""
    calmer = replace(sample)
    half = sample.rows // 2
    scale = np.where(np.arange(sample.rows) < half, 1, np.sqrt(0.5))
    vars(calmer)["shocks"] = sample.shocks * scale[:, None]
    fits = {}
    for name, rows in (("late", calmer.y[half:]), ("early", calmer.y[:half])):
        fits[name] = FITS[sample.fit](ShrinkageVAR(rows, missing="impute"))
        if weak is not None:
            fits[name] = fits[name].identify(Instrument(calmer.instrument(weak), "b"))
    return fits


def more_lags(sample):
    return {"fit": sample.results, "VAR(6)": sample.model().fit(6)}


def one_more_series(sample):
    wider = sample.y.assign(d=sample.rng(3).standard_normal(sample.rows))
    return {"3": sample.results, "4": ShrinkageVAR(wider, missing="impute").fit(LAGS)}


PAIRS = {
    "LP-IV": (projection_and_var, "news"),
    "LP-IV, weak": (partial(projection_and_var, weak=True), ""),
    "subsamples": (subsamples, "break"),
    "subsamples, instrument": (partial(subsamples, weak=False), "break"),
    "subsamples, weak": (partial(subsamples, weak=True), ""),
    "lags": (more_lags, "far lag"),
    "series": (one_more_series, ""),
}


def difference(pair, sample):
    fits = pair(sample)
    both = compare(fits, 8, size=1)
    return both.difference(*fits, repl=200, rng=sample.rng(4), progress=False)


def restrictions(sample):
    model = sample.model(exogenous_block=["a"])
    return FITS[sample.fit](model, **sample.errors).test_restrictions().pvalue


def focus_region(sample):
    coefs, _, impact, _ = process(sample.process)
    focus = Focus.irf("c", "b", [1, 2])
    truth = [coefs[0, 2, 1], (coefs[0] @ coefs[0] + coefs[1])[2, 1]]
    region = sample.model().fit_focused(LAGS + 1, focus, average=True).focus_region()
    return region.pvalue(
        np.add(truth, impact[2, 2] / impact[1, 1] * bool(sample.fault))
    )


def diebold_mariano(sample):
    """Two fits that differ only in random weights on the rows are equally accurate."""
    weights = np.exp(sample.rng(1).standard_normal((2, sample.rows)) / 2)
    methods = {
        name: lambda model, w=w: model.fit(1, volatility=pd.Series(w, sample.index))
        for name, w in zip("xy", weights)
    }
    if sample.fault:
        methods["y"] = lambda model: model.fit(6)
    run = backtest(
        sample.y[-70:], methods, 4, window=30, missing="impute", progress=False
    )
    return run.diebold_mariano()["pvalue"]


def plausibility(sample):
    """The scenario is the path that one series went on to take."""
    results = FITS[sample.fit](ShrinkageVAR(sample.y[:-4], missing="impute"))
    path = sample.y["c"][-4:] + 5 * bool(sample.fault) * sample.y["c"].diff().std()
    return results.get_forecast(4, conditions={"c": path}).plausibility.pvalue


@dataclass(frozen=True)
class Test:
    """A public p-value, the ``fault`` that it must find, and what it is run on.

    ``fails`` holds the settings, processes or pairs of them for which the manual disowns it.
    """

    pvalues: object
    fault: str
    fails: tuple = ()
    fits: tuple = tuple(FITS)
    cost: int = 1

    __test__ = False


PLAIN = ("least squares",)
VARIANCE = "changing variance"
TESTS = {
    "test_lags": Test(lambda s: s.results.test_lags().pvalue, "far lag", cost=3),
    **{
        f"test_lags({h})": Test(
            lambda s, h=h: s.results.test_lags(h).pvalue, "", fits=PLAIN, cost=3
        )
        for h in (1, 4, 60)
    },
    "test_restrictions": Test(restrictions, "causality", cost=2),
    "test_overidentification": Test(overidentification, "correlation", cost=2),
    "test_variance_ratios": Test(variance_ratios, "one variance"),
    "test_states": Test(lambda s: s.states["pvalue"], "", fits=PLAIN, cost=2),
    "test_states, joint": Test(
        lambda s: s.states.groupby("response")["joint_pvalue"].first()[["b", "c"]],
        "states",
        fits=PLAIN,
        cost=2,
    ),
    "FocusRegion.pvalue": Test(
        focus_region, "another value", ("60 rows", VARIANCE), PLAIN
    ),
    "diebold_mariano": Test(
        diebold_mariano, "a worse method", ("levels", "60 rows"), PLAIN, 10
    ),
    "plausibility": Test(plausibility, "an extreme path", (VARIANCE,)),
    "test_invertibility": Test(partial(invertibility, weak=False), "news", cost=2),
    "test_invertibility, weak": Test(partial(invertibility, weak=True), "", cost=2),
    **{
        f"difference, {name}": Test(
            lambda s, pair=pair: difference(pair, s).test([1, 4, 7], impulse="b")[
                "pvalue"
            ],
            fault,
            cost=10,
        )
        for name, (pair, fault) in PAIRS.items()
    },
    # The rest are statsmodels' own, and keep its numbers.
    "pvalues": Test(
        lambda s: s.results.pvalues.loc[["L1.b", "L2.b"], "a"], "causality", fits=PLAIN
    ),
    "test_causality": Test(
        lambda s: s.results.test_causality("a").pvalue,
        "causality",
        (VARIANCE, ("levels", "60 rows")),
        PLAIN,
    ),
    "test_inst_causality": Test(
        lambda s: s.results.test_inst_causality("a").pvalue, "correlation", fits=PLAIN
    ),
    "test_whiteness": Test(
        lambda s: s.results.test_whiteness().pvalue,
        "far lag",
        (VARIANCE, "levels", "shrunk", "fit_auto"),
    ),
    "test_normality": Test(
        lambda s: s.results.test_normality().pvalue, "skewness", (VARIANCE,)
    ),
}
SETTINGS = {
    "60 rows": {"rows": 60},
    "200 rows": {"rows": 200},
    "1,000 rows": {"rows": 1000},
    "gaps": {"rows": 200, "twist": "gaps"},
    "changing variance": {"rows": 200, "twist": "changing variance"},
    "shrunk": {"rows": 200, "fit": "shrunk"},
    "fit_auto": {"rows": 200, "fit": "fit_auto"},
}
DESIGNS = {
    (name, setting): Sample(name, **options)
    for name in ("white noise", "growth rates", "levels")
    for setting, options in SETTINGS.items()
}


def is_offered(name, process, setting):
    test = TESTS[name]
    disowned = {process, setting, (process, setting)} & set(test.fails)
    return DESIGNS[process, setting].fit in test.fits and not disowned


def rejections(design, names, seeds):
    """For each test, the share of its p-values under 0.05; NaN where it is refused."""
    found = np.full((len(seeds), len(names)), np.nan)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for row, seed in zip(found, seeds):
            sample = replace(design, seed=seed)
            for column, name in enumerate(names):
                if design.fit in TESTS[name].fits:
                    try:
                        row[column] = np.mean(
                            np.less(TESTS[name].pvalues(sample), 0.05)
                        )
                    except (ValueError, NotImplementedError):
                        continue
    return pd.DataFrame(found, columns=names).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repl", type=int, default=500)
    parser.add_argument("--seed", type=int, default=10_000)
    parser.add_argument("--tests", nargs="+", default=list(TESTS))
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    seeds = range(args.seed, args.seed + args.repl)
    run = Parallel(args.jobs)
    sizes = run(delayed(rejections)(d, args.tests, seeds) for d in DESIGNS.values())
    table = pd.DataFrame(sizes, pd.MultiIndex.from_tuples(DESIGNS))
    print((100 * table).round(1).to_string(na_rep="-"))
    print("\nPower, in growth rates with 200 rows:")
    for name in args.tests:
        if fault := TESTS[name].fault:
            design = replace(DESIGNS["growth rates", "200 rows"], fault=fault)
            power = rejections(design, [name], seeds[:200]).item()
            print(f"{name}, against {fault}: {100 * power:.0f}")


if __name__ == "__main__":
    main()
