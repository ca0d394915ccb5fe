"""A user's program for the second release: every kind of fit, scheme and projection.

It uses public names alone, so it runs on that release and on every later one.
"""

import io

import numpy as np
import pandas as pd

from statsmodels_varshrink import (
    Instrument,
    LongRun,
    MaxShare,
    Prior,
    Recursive,
    ShrinkageVAR,
    Signs,
    backtest,
    compare,
    read_fred,
)
from tests.compatibility import calls
from tests.compatibility.calls import NAMES, STEPS

HELD = {"rate": [0.5, np.nan, 1.0]}


def dated(table):
    """The table by quarter, up to 2023Q3, so that the pandemic is in it."""
    return table.set_axis(pd.date_range(end="2023-07", periods=len(table), freq="QS"))


def inputs(table, sample):
    """The series, their exog and its future rows, from the table in samples.csv."""
    y = dated(table)[NAMES][:-STEPS].copy()
    if sample == "outlier":
        y.loc["2020-04":"2020-07"] += np.array([[-40, -10, -8], [30, 8, 2]])
    elif sample == "gaps":
        y.iloc[[20, 41], 0] = y.iloc[30, 1] = y.iloc[-1, 0] = np.nan
    elif sample == "ragged":
        y.iloc[-1, :2] = np.nan
    elif sample == "monthly":
        y.index = pd.period_range("2001-03", periods=len(y), freq="M").astype(str)
    else:
        return calls.inputs(table, sample)
    return y, None, None


def side(table, name):
    """A series beside the plain sample, with its dates."""
    return table[name].set_axis(
        pd.date_range("2000-01-01", periods=len(table), freq="QS")
    )


def appended(model, **options):
    y = model.data.orig_endog
    return (
        ShrinkageVAR(y[:-5])
        .fit_shrinkage(2, volatility="varying")
        .append(y[-5:], **options)
    )


def auto(model, target="forecast", **options):
    return model.fit_auto(4, target=target, recipe=2, **options)


# By folder of saved files: each result's sample, and its call on a model and the table.
FITS = {
    **{
        folder: {
            name: (sample, lambda m, t, call=call: call(m))
            for name, (sample, call) in fits.items()
        }
        for folder, fits in calls.FITS.items()
    },
    "newer": {
        "ar": ("plain", lambda m, t: m.fit_ar(2)),
        "walk": ("levels", lambda m, t: m.fit_random_walk(drift=True)),
        "corrected": ("levels", lambda m, t: m.fit(2, bias_correction=True)),
        "lp_corrected": ("plain", lambda m, t: m.fit_lp(2, 4, bias_correction=True)),
        "select_pooled": ("plain", lambda m, t: m.select_irf(4, 2, pool="horizons")),
        "select_scheme": (
            "plain",
            lambda m, t: m.select_irf(4, 2, impact=MaxShare("gdp", 3)),
        ),
        "ridge_corrected": ("plain", lambda m, t: m.fit_ridge(2, cov_type="corrected")),
        "auto2": ("plain", lambda m, t: auto(m)),
        "auto2_monthly": ("monthly", lambda m, t: auto(m)),
        "auto2_irf": ("exog", lambda m, t: auto(m, "irf", maxlags=2)),
        "auto2_irf_levels": ("levels", lambda m, t: auto(m, "irf")),
        "auto2_irf_wide": ("short", lambda m, t: auto(m, "irf", maxlags=4)),
    },
    "weighted": {
        "varying": ("outlier", lambda m, t: m.fit(2, volatility="varying")),
        "lp_varying": ("outlier", lambda m, t: m.fit_lp(1, 4, volatility="varying")),
        "hierarchical_pandemic": (
            "outlier",
            lambda m, t: m.fit_hierarchical(2, prior=Prior(1), volatility="pandemic"),
        ),
        "known": ("plain", lambda m, t: m.fit(2, volatility=side(t, "scale"))),
        "auto2_outlier": ("outlier", lambda m, t: auto(m)),
        "auto2_irf_outlier": ("outlier", lambda m, t: auto(m, "irf", maxlags=2)),
        "gaps": ("gaps", lambda m, t: m.fit(2)),
        "ragged": ("ragged", lambda m, t: m.fit_shrinkage(2)),
        "carried": ("plain", lambda m, t: appended(m)),
        "refitted": ("plain", lambda m, t: appended(m, refit=True)),
    },
}


def signs(restrictions, **options):
    return Signs(restrictions, draws=30, rng=0, **options)


def proxy(table):
    return Instrument(side(table, "z"), "gdp")


SCHEMES = {
    "recursive": ("exog", lambda m, t: m.fit(2).identify(Recursive([2, 0, 1]))),
    "recursive_lp": ("plain", lambda m, t: m.fit_lp(2, 4).identify(Recursive())),
    "instrument": ("plain", lambda m, t: m.fit(2).identify(proxy(t))),
    "instrument_lp": ("plain", lambda m, t: m.fit_lp(2, 4).identify(proxy(t))),
    "auto2_instrument": (
        "plain",
        lambda m, t: auto(m, "irf", maxlags=2).identify(proxy(t)),
    ),
    "hierarchical_instrument": (
        "plain",
        lambda m, t: m.fit_hierarchical(2).identify(proxy(t)),
    ),
    "internal": (
        "plain",
        lambda m, t: m.fit_shrinkage(2).identify(Instrument("rate", "gdp", name="s")),
    ),
    "long_run": ("plain", lambda m, t: m.fit(2).identify(LongRun())),
    "long_run_robust": (
        "plain",
        lambda m, t: m.fit_average(2, cov_type="robust").identify(LongRun([1, 0, 2])),
    ),
    "max_share": ("plain", lambda m, t: m.fit(2).identify(MaxShare("cpi", 3))),
    "minnesota_max_share": (
        "plain",
        lambda m, t: m.fit_minnesota(2, 0.3, cross=0.5).identify(MaxShare("cpi", 3)),
    ),
    "signs": (
        "plain",
        lambda m, t: m.fit(2).identify(
            signs({"s": {"rate": "+", "cpi": "-"}}, horizons=1)
        ),
    ),
    "hierarchical_signs": (
        "plain",
        lambda m, t: m.fit_hierarchical(2).identify(
            signs({"s": {"rate": "+", "gdp": (0, [0])}, "d": {"gdp": "+"}})
        ),
    ),
    "hierarchical_weighted": (
        "plain",
        lambda m, t: m.fit_hierarchical(2).identify(
            signs({"s": {"rate": "+", "gdp": (0, [1])}}, weights=True)
        ),
    ),
    "hierarchical_narrative": (
        "plain",
        lambda m, t: m.fit_hierarchical(2).identify(
            signs({"s": {"rate": "+"}}, narrative={"s": {"2005Q2": "+"}})
        ),
    ),
}


def project(table, model, shock="z", **options):
    shock = shock if shock in NAMES else side(table, shock)
    return model.local_projections(shock, 2, STEPS, **options)


PROJECTIONS = {
    "observed": ("exog", lambda m, t: project(t, m, trend="ct")),
    "controlled": (
        "plain",
        lambda m, t: project(t, m, "rate", controls=["gdp"], cumulative=["cpi"]),
    ),
    "instrumented": (
        "plain",
        lambda m, t: project(t, m, "gdp", instrument=side(t, "z"), hac_lags=3),
    ),
    "multiplier": (
        "plain",
        lambda m, t: project(t, m, "gdp", instrument=side(t, "z"), multiplier=True),
    ),
    "states": ("plain", lambda m, t: project(t, m, state=side(t, "oil") > 0)),
    "smooth": ("plain", lambda m, t: project(t, m, smooth="cv")),
    "augmented": (
        "levels",
        lambda m, t: project(t, m, bias_correction=True, lag_augment=True),
    ),
    "scaled": ("plain", lambda m, t: project(t, m, volatility=side(t, "scale"))),
    "discounted": ("plain", lambda m, t: project(t, m, "gdp", volatility="varying")),
}
CASES = {
    name: (folder, *case)
    for folder, group in (
        FITS | {"schemes": SCHEMES, "projections": PROJECTIONS}
    ).items()
    for name, case in group.items()
}


def fit(table, name):
    _, sample, call = CASES[name]
    y, exog, _ = inputs(table, sample)
    missing = "impute" if sample in ("gaps", "ragged") else "none"
    return call(ShrinkageVAR(y, exog, missing=missing), table)


def questions(table, name):
    """By name, functions from this result to numbers or labels."""
    folder, sample, _ = CASES[name]
    y, exog, future = inputs(table, sample)
    if folder == "projections":
        return OF_PROJECTIONS
    if folder == "schemes":
        return of_schemes(future)
    return questions_of(y, exog, future)


def questions_of(y, exog, future):
    def scenario(results):
        return results.get_forecast(STEPS, future, conditions={2: HELD["rate"]})

    newer = {
        "scenario": lambda r: scenario(r).predicted_mean,
        "scenario_band": lambda r: scenario(r).conf_int(0.1),
        "scenario_shocks": lambda r: scenario(r).shocks,
        "plausibility": lambda r: scenario(r).plausibility,
        "growth": lambda r: scenario(r).diff(2).se_mean,
        "forecast_cov": lambda r: r.get_forecast(STEPS, future).cov(),
        "forecast_paths": lambda r: r.get_forecast(STEPS, future).simulate(2, 0),
        "sized": lambda r: r.irf(STEPS, size=0.25).conf_int(cumulative=[1]),
        "studentized": lambda r: r.irf(2).conf_int(
            orth=True, method="bootstrap", interval="studentized", repl=4, rng=0
        ),
        "volatility": lambda r: r.volatility,
        "imputed": lambda r: r.imputed["value"],
    }
    rows = y.ffill() if np.isnan(y).any(axis=None) else y
    return calls.questions_of(rows, exog, future) | newer


def of_schemes(future):
    def scenario(results):
        held = {"rate": [0.5]}
        return results.get_forecast(STEPS, future, conditions=held, shocks=0)

    def drawn(results, method, **options):
        return results.irf(2).conf_int(method=method, repl=20, rng=0, **options)

    return {
        "names": lambda r: list(map(str, r.shock_names)),
        "impact": lambda r: r.impact,
        "shocks": lambda r: r.shocks,
        "responses": lambda r: r.irf(STEPS).orth_irfs,
        "stderr": lambda r: r.irf(STEPS).stderr(),
        "band": lambda r: r.irf(STEPS).conf_int(0.1),
        "joint_band": lambda r: r.irf(STEPS).conf_int(0.1, simultaneous=True),
        "sized_band": lambda r: r.irf(STEPS, size=2).conf_int(cumulative=[0]),
        "covariance": lambda r: r.irf(STEPS).cov(),
        "weak_iv": lambda r: r.irf(STEPS, size=1).conf_int(0.32, method="weak_iv"),
        "bootstrap": lambda r: drawn(r, "bootstrap", retune=False),
        "posterior": lambda r: drawn(r, "posterior"),
        "shares": lambda r: r.fevd(STEPS).decomp,
        "history": lambda r: r.historical_decomposition()["cpi"].iloc[:, 0],
        "baseline": lambda r: r.historical_decomposition()["cpi"]["baseline"],
        "first_stage": lambda r: r.first_stage[["f", "robust_f", "wald", "nobs"]],
        "share_kept": lambda r: r.share_kept,
        "scenario": lambda r: scenario(r).predicted_mean,
        "scenario_band": lambda r: scenario(r).conf_int(),
        "scenario_shocks": lambda r: scenario(r).shocks,
    }


OF_PROJECTIONS = {
    "names": lambda r: [*r.names, r.shock_name, r.method, r.cov_type],
    "responses": lambda r: r.irfs,
    "stderr": lambda r: r.stderr,
    "sizes": lambda r: [*r.nobs, r.df_effective, r.lags, r.horizon],
    "penalty": lambda r: r.penalty,
    "band": lambda r: r.conf_int(0.1),
    "joint_band": lambda r: r.conf_int(0.1, simultaneous=True),
    "weak_iv": lambda r: r.conf_int(0.5, method="weak_iv"),
    "first_stage": lambda r: r.first_stage[["f", "robust_f", "nobs"]],
    "states": lambda r: r.test_states()[["difference", "pvalue", "joint_pvalue"]],
}


def other_questions(table):
    """By name, the numbers that come from no one result."""
    y = inputs(table, "plain")[0]
    model = ShrinkageVAR(y)
    methods = {"AR": lambda m: m.fit_ar(1), "auto": lambda m: auto(m, maxlags=2)}

    def run():
        return backtest(y, methods, 2, start="2012Q1", end="2015-01-01", step=3)

    def compared():
        shock = model.fit(2).identify(proxy(table))
        return compare({"VAR": shock, "LP": project(table, model)}).summary_frame()

    def transformed():
        forecast = model.fit(1).get_forecast(STEPS)
        return forecast.cumsum(1.0).transform(np.exp, repl=20).conf_int()

    return {
        "select_order": lambda: model.select_order(3, volatility="varying").ics["bic"],
        "compare": lambda: compared()["upper"],
        "transform": transformed,
        "crps": lambda: run().crps(),
        "coverage": lambda: run().coverage(0.5),
        "origins": lambda: list(map(str, run().origins)),
        "read_fred": lambda: read_fred(
            io.StringIO(calls.FRED), percent=True, remove_outliers=True, start="1999Q4"
        ),
    }
