"""A user's program for the third release: fits crossed with schemes, errors and bands.

It uses public names alone, so it runs on that release and on every later one.
"""

import numpy as np
import pandas as pd

from statsmodels_varshrink import (
    Between,
    Change,
    Custom,
    Heteroskedastic,
    Instrument,
    LongRun,
    MaxShare,
    MixedFrequencyVAR,
    Recursive,
    ShortRun,
    ShrinkageVAR,
    backtest_nowcasts,
    compare,
)
from tests.compatibility import second_calls
from tests.compatibility.calls import NAMES, STEPS
from tests.compatibility.second_calls import project, proxy, side, signs

FREE = np.nan
MODELS = {
    "block": ("plain", {"exogenous_block": ["gdp"]}),
    "exclude": ("plain", {"exclude": {"gdp": [("rate", 1)], "cpi": ["rate"]}}),
    "lagged_exog": ("exog", {"exog_lags": 1}),
    "gaps": ("gaps", {"missing": "impute"}),
    "ragged": ("ragged", {"missing": "impute"}),
}


def inputs(table, sample):
    return second_calls.inputs(table, MODELS.get(sample, [sample])[0])


def auto(model, **options):
    return model.fit_auto(4, target="irf", maxlags=2, recipe=3, **options)


def applied(model):
    y = model.data.orig_endog
    return ShrinkageVAR(y[:-4]).fit(2).apply(y * 1.01)


def dated_by_column(model):
    y = model.data.orig_endog
    return ShrinkageVAR(y.assign(date=y.index.strftime("%Y%m").astype(int))).fit(1)


# Earlier programs' cases that hold stored classes which the cases below do not.
EARLIER = [
    "shrinkage_cv",
    "lfe_pc",
    "select_pooled",
    "ridge",
    "minnesota",
    "hierarchical_draws",
    "mcva",
    "stein_restricted",
    "focused_average",
    "ar",
    "corrected",
    "lp_corrected",
    "ridge_gls",
    "auto",
    "auto2_outlier",
    "auto2_irf",
    "known",
]
FITS = {
    **{name: second_calls.CASES[name][1:] for name in EARLIER},
    "auto3": ("plain", lambda m, t: auto(m)),
    "auto3_levels": ("levels", lambda m, t: auto(m)),
    "auto3_outlier": ("outlier", lambda m, t: auto(m)),
    "auto3_block": ("block", lambda m, t: auto(m)),
    "auto3_gaps": ("gaps", lambda m, t: auto(m)),
    "auto3_lagged_exog": ("lagged_exog", lambda m, t: auto(m)),
    "auto3_corrected": ("plain", lambda m, t: auto(m, cov_type="corrected")),
    "lag_robust": ("plain", lambda m, t: m.fit(2, cov_type="lag_robust")),
    "lp_lag_robust": ("exog", lambda m, t: m.fit_lp(2, 4, cov_type="lag_robust")),
    "lp_posterior": ("exog", lambda m, t: m.fit_lp(2, 4, 0.1, cov_type="posterior")),
    "lp_sandwich": ("plain", lambda m, t: m.fit_lp(2, 4, 0.1, cov_type="sandwich")),
    "lp_gaps": ("gaps", lambda m, t: m.fit_lp(2, 4)),
    "block": ("block", lambda m, t: m.fit(2)),
    "lp_block": ("block", lambda m, t: m.fit_lp(2, 4)),
    "hierarchical_block": ("block", lambda m, t: m.fit_hierarchical(2)),
    "exclude": ("exclude", lambda m, t: m.fit(2, cov_type="robust")),
    "shrunk_exclude": ("exclude", lambda m, t: m.fit_shrinkage(2, 0.2)),
    "lagged_exog": ("lagged_exog", lambda m, t: m.fit(2)),
    "gaps": ("gaps", lambda m, t: m.fit(2)),
    "ragged": ("ragged", lambda m, t: m.fit_shrinkage(2)),
    "applied": ("plain", lambda m, t: applied(m)),
    "date_column": ("plain", lambda m, t: dated_by_column(m)),
    "hierarchical_independence": (
        "plain",
        lambda m, t: m.fit_hierarchical(2, draws=30, sampler="independence", rng=0),
    ),
}


def long_run(sigma, coefs):
    gap = np.eye(3) - coefs.sum(axis=0)
    return gap @ np.linalg.cholesky(np.linalg.solve(gap, np.linalg.solve(gap, sigma).T))


def two_instruments(table):
    other = side(table, "oil") + 0.3 * side(table, "rate").diff()
    return Instrument(
        pd.DataFrame({"z": side(table, "z"), "o": other}), ["gdp", "rate"]
    )


RULES = {
    "recursive": lambda t: Recursive([1, 0, 2]),
    "instrument": proxy,
    "plain_instrument": lambda t: Instrument(
        side(t, "z"), "gdp", cov_type="homoskedastic", unmoved="rate"
    ),
    "instruments": two_instruments,
    "long_run": lambda t: LongRun(),
    "max_share": lambda t: MaxShare("cpi", 3),
    "short_run": lambda t: ShortRun(
        [[1, 0, 0], [FREE, 1, 0], [0, FREE, 1]], np.diag([FREE] * 3)
    ),
    "variances": lambda t: Heteroskedastic(side(t, "scale") > 1.5),
    "custom": lambda t: Custom(long_run, NAMES),
    "signs": lambda t: signs(
        {"s": {"rate": "+", "cpi": "-"}}, narrative={"s": {"2012Q2": "+"}}
    ),
}
# Each cov_type, and each kind of fit that a scheme reads in its own way.
IDENTIFIED = {
    "unshrunk": ("plain", lambda m: m.fit(2)),
    "robust": ("block", lambda m: m.fit(2, cov_type="robust")),
    "corrected": ("lagged_exog", lambda m: m.fit(2, bias_correction=True)),
    "lag_robust": ("plain", lambda m: m.fit(2, cov_type="lag_robust")),
    "sandwich": ("gaps", lambda m: m.fit_shrinkage(2, 0.1, cov_type="sandwich")),
    "posterior": ("plain", lambda m: m.fit_minnesota(2, 0.3)),
    "lp": ("plain", lambda m: m.fit_lp(2, 4)),
    "auto3": ("plain", auto),
}
SCHEMES = {
    f"{fit}_by_{rule}": (
        sample,
        lambda m, t, call=call, scheme=scheme: call(m).identify(scheme(t)),
    )
    for fit, (sample, call) in IDENTIFIED.items()
    for rule, scheme in RULES.items()
    if (fit, rule) != ("lp", "long_run")
}
PROJECTIONS = {
    "one_shock": second_calls.PROJECTIONS["instrumented"],
    "one_shock_states": second_calls.PROJECTIONS["states"],
    "one_shock_block": ("block", lambda m, t: project(t, m, lag_augment=True)),
    "one_shock_events": (
        "plain",
        lambda m, t: project(
            t, m, "gdp", instrument=side(t, "z"), cov_type="homoskedastic"
        ),
    ),
}


def mixed(table, months=268):
    """Four copies of the table by month, and a quarterly series that follows them."""
    rows = np.vstack([table.to_numpy()[::step] * step for step in (1, -1, -1, 1)])
    index = pd.period_range("1990-01", periods=len(rows), freq="M")
    every = pd.DataFrame(rows, index, table.columns)
    quarterly = (every["gdp"] + every["oil"] / 3).resample("Q").mean().to_frame("y")
    return every[["gdp", "cpi"]][:months], quarterly[: (months - 1) // 3]


NOWCASTS = {
    "nowcast": ("plain", lambda m, t: MixedFrequencyVAR(*mixed(t, 259)).fit_auto(2)),
    "nowcast_mean": (
        "plain",
        lambda m, t: MixedFrequencyVAR(*mixed(t, 260), aggregation="mean").fit_auto(2),
    ),
}
CASES = {
    name: (folder, *case)
    for folder, group in {
        "fits": FITS,
        "schemes": SCHEMES,
        "projections": PROJECTIONS,
        "nowcasts": NOWCASTS,
    }.items()
    for name, case in group.items()
}


def fit(table, name):
    _, sample, call = CASES[name]
    y, exog, _ = inputs(table, sample)
    return call(ShrinkageVAR(y, exog, **MODELS.get(sample, [0, {}])[1]), table)


def questions(table, name):
    """By name, functions from this result to numbers or labels."""
    folder, sample, _ = CASES[name]
    y, exog, future = inputs(table, sample)
    if folder == "nowcasts":
        return of_nowcasts(table)
    if folder == "projections":
        drawn = {"method": "bootstrap", "repl": 5, "rng": 0}
        return second_calls.OF_PROJECTIONS | {"drawn": lambda r: r.conf_int(**drawn)}
    if folder == "schemes":
        return second_calls.of_schemes(future) | OF_SCHEMES
    earlier = second_calls.questions_of(y, exog, future)
    # A seed's paths depend on how rounding orders tied eigenvalues.
    del earlier["forecast_paths"]
    return earlier | of_fits(y, exog, future)


def of_fits(y, exog, future):
    def forecast(results, **conditions):
        return results.get_forecast(STEPS, future, conditions=conditions)

    def multipliers(results, **options):
        return results.dynamic_multipliers(STEPS).conf_int(0.1, **options)

    return {
        "test_lags": lambda r: [r.test_lags(4).test_statistic, r.test_lags(4).pvalue],
        "test_restrictions": lambda r: r.test_restrictions().pvalue,
        "normality": lambda r: r.test_normality().test_statistic,
        "resid": lambda r: np.asarray(r.resid)[-3:],
        "range": lambda r: forecast(r, rate=Between([0, 0], [1, 2])).conf_int(0.1),
        "change": lambda r: forecast(r, cpi=Change([0.5], 1)).conf_int(0.1),
        "multipliers": multipliers,
        "lasting_multipliers": lambda r: multipliers(r, cumulative=True),
        "drawn_multipliers": lambda r: multipliers(
            r, method="bootstrap", repl=4, rng=0, retune=False
        ),
        "block_bootstrap": lambda r: r.irf(2).conf_int(
            method="bootstrap", scheme="block", interval="basic", repl=4, rng=0
        ),
        "share_band": lambda r: r.fevd(2).conf_int(repl=4, rng=0, retune=False),
        "covariance": lambda r: r.irf(2).cov(orth=True),
        "news": lambda r: r.news(y * 1.01, exog=None, steps=2).total,
    }


OF_SCHEMES = {
    "parameters": lambda r: r.parameters,
    "overidentification": lambda r: r.test_overidentification().pvalue,
    "variance_ratios": lambda r: r.test_variance_ratios()["pvalue"],
    "share_band": lambda r: r.fevd(2).conf_int(repl=12, rng=0),
    "history_band": lambda r: (
        r.historical_decomposition().conf_int(repl=12, rng=0).upper[-2:]
    ),
}


def of_nowcasts(table):
    def held(results):
        return results.get_forecast(conditions={"cpi": 0.5})

    return {
        "forecast": lambda r: r.get_forecast().predicted_mean,
        "dates": lambda r: list(map(str, r.get_forecast().predicted_mean.index)),
        "band": lambda r: r.get_forecast().conf_int(0.1),
        "scenario": lambda r: held(r).conf_int(0.1),
        "applied": lambda r: r.apply(*mixed(table, 261)).get_forecast().conf_int(),
        "news": lambda r: r.news(*mixed(table, 261)).total,
    }


def other_questions(table):
    """By name, the numbers that come from no one result."""
    model = ShrinkageVAR(inputs(table, "plain")[0])

    def criteria():
        return compare({"VAR": model.fit(1), "mix": auto(model)}).criteria(3)

    def nowcasts():
        return backtest_nowcasts(*mixed(table), start="2011Q1", delays={"cpi": 1})

    return {
        "criteria": criteria,
        "connectedness": lambda: (
            model.fit(2).fevd(4, generalized=True).connectedness().fillna(0)
        ),
        "nowcast_rmse": lambda: nowcasts().rmse(),
    }
