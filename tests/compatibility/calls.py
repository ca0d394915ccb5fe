"""A user's program: every kind of fit, and the numbers read from each.

It uses public names alone, so it runs on the first release and on every later one.
"""

import inspect
import io

import numpy as np
import pandas as pd

from statsmodels_varshrink import (
    CrossValidation,
    Focus,
    Prior,
    ShrinkageVAR,
    backtest,
    compare,
    evaluation,
    read_fred,
)

NAMES = ["gdp", "cpi", "rate"]
STEPS = 3


def auto(model, horizon, **options):
    """fit_auto may improve; ``recipe=1`` is the first release's."""
    if "recipe" in inspect.signature(model.fit_auto).parameters:
        options["recipe"] = 1
    return model.fit_auto(horizon, **options)


def stein_with_restrictions(model):
    mask = np.zeros((2, 3, 3), dtype=bool)
    mask[:, 0, 2] = True
    total = np.zeros((2, 3, 3))
    total[:, 1, 1] = 1
    restrictions = {"mask": mask, "sum": (total.ravel(), [0.5])}
    return model.fit_stein(2, 4, restrictions=restrictions, pool="horizons")


# By folder of saved files: each fit's sample, and its call.
FITS = {
    "classical": {
        "ols": ("plain", lambda m: m.fit(2)),
        "ols_aic": ("array", lambda m: m.fit(3, ic="aic", cov_type="robust")),
        "ols_exog": ("exog", lambda m: m.fit(2, trend="ct")),
        "ols_levels": ("levels", lambda m: m.fit(2, trend="ctt")),
        "shrinkage": ("plain", lambda m: m.fit_shrinkage(2)),
        "shrinkage_irfc": (
            "exog",
            lambda m: m.fit_shrinkage(2, "irfc", horizon=3, impact="rate"),
        ),
        "shrinkage_cv": ("plain", lambda m: m.fit_shrinkage(2, "cv", cv="block")),
        "shrinkage_mdd": ("levels", lambda m: m.fit_shrinkage(2, "mdd")),
        "shrinkage_given": (
            "plain",
            lambda m: m.fit_shrinkage(
                2, 0.3, prior=Prior({"gdp": 0.5}, 1.0), trend="n", cov_type="sandwich"
            ),
        ),
        "ridge": ("plain", lambda m: m.fit_ridge(2)),
        "ridge_given": ("exog", lambda m: m.fit_ridge(2, [0.1, 1.0], center="auto")),
        "ridge_gls": ("plain", lambda m: m.fit_ridge(2, gls=True, free_lags=1)),
        "ridge_wide": (
            "short",
            lambda m: m.fit_ridge(
                6, structure="isotropic", cv=CrossValidation("block", 4)
            ),
        ),
    },
    "bayesian": {
        "minnesota": ("plain", lambda m: m.fit_minnesota(2, cross=0.5)),
        "minnesota_mdd": ("levels", lambda m: m.fit_minnesota(2, "mdd", cross="mdd")),
        "minnesota_given": ("exog", lambda m: m.fit_minnesota(2, 0.2)),
        "hierarchical": ("plain", lambda m: m.fit_hierarchical(2)),
        "hierarchical_levels": (
            "levels",
            lambda m: m.fit_hierarchical(2, prior=Prior(mean=1)),
        ),
        "hierarchical_draws": (
            "exog",
            lambda m: m.fit_hierarchical(2, draws=20, sampler="mode", rng=0),
        ),
        "hierarchical_chain": (
            "plain",
            lambda m: m.fit_hierarchical(
                2, hyper={"single_unit_root": None}, draws=20, rng=0
            ),
        ),
    },
    "direct": {
        "lp": ("plain", lambda m: m.fit_lp(2, 4)),
        "lp_augmented": ("exog", lambda m: m.fit_lp(1, 4, lag_augment=True)),
        "lp_irfc": ("plain", lambda m: m.fit_lp(2, 4, "irfc", hac_lags=2)),
        "lfe_pc": ("array", lambda m: m.fit_lfe(2, 4, "pc")),
        "lfe_given": (
            "levels",
            lambda m: m.fit_lfe(2, 4, [0.1, 0.2, 0.3, 0.4], cov_type="posterior"),
        ),
    },
    "selected": {
        "select_forecast": ("plain", lambda m: m.select_forecast(4, 2)),
        "select_mdd": (
            "levels",
            lambda m: m.select_forecast(4, 2, estimators="mle", criterion="mdd"),
        ),
        "select_irf": ("exog", lambda m: m.select_irf(4, 2, impact="rate")),
        "select_average": ("plain", lambda m: m.select_irf(4, 2, average=True)),
        "focused": ("plain", lambda m: m.fit_focused(3)),
        "focused_average": (
            "plain",
            lambda m: m.fit_focused(
                3,
                Focus.irf("gdp", "rate", [1, 2], orth=True),
                average=True,
                bias_correction=True,
            ),
        ),
        "auto": ("plain", lambda m: auto(m, 4)),
        "auto_levels": ("levels", lambda m: auto(m, 4, maxlags=2)),
        "auto_irf": ("exog", lambda m: auto(m, 4, target="irf", maxlags=2)),
        "auto_irf_levels": ("levels", lambda m: auto(m, 4, target="irf")),
        "auto_wide": ("short", lambda m: auto(m, 4, target="irf", maxlags=4)),
    },
    "averaged": {
        **{
            name: ("plain", lambda m, name=name: m.fit_average(3, name, horizon=4))
            for name in "mmma mcva smma mallows jackknife saic sbic equal".split()  # noqa: SIM905
        },
        "stein": ("plain", lambda m: m.fit_stein(2, 4)),
        "stein_forecast": ("exog", lambda m: m.fit_stein(2, 4, target="forecast")),
        "stein_restricted": ("plain", stein_with_restrictions),
    },
}
CASES = {
    name: (folder, *case)
    for folder, fits in FITS.items()
    for name, case in fits.items()
}


def inputs(table, sample):
    """The series, their exog and its future rows, from the table in samples.csv."""
    quarters = pd.date_range("2000-01-01", periods=len(table), freq="QS")
    dated = table.set_axis(quarters)
    y = dated[NAMES][:-STEPS]
    if sample == "exog":
        return y, dated[["oil"]][:-STEPS], dated[["oil"]][-STEPS:]
    forms = {
        "plain": y,
        "array": y.to_numpy(),
        "levels": (50 + y.cumsum()).to_period("Q"),
        "short": y[:22].set_axis(range(1990, 2012)),
    }
    return forms[sample], None, None


def fit(table, name):
    _, sample, call = CASES[name]
    y, exog, _ = inputs(table, sample)
    return call(ShrinkageVAR(y, exog))


def questions(table, name):
    """By name, functions from this fit's result to numbers or labels."""
    return questions_of(*inputs(table, CASES[name][1]))


def questions_of(y, exog, future):
    known = None if exog is None else exog[15 : 15 + STEPS]
    drawn = {"orth": True, "method": "bootstrap", "repl": 4, "rng": 0}

    def identified(results, **shocks):
        irf = results.irf(STEPS, **shocks)
        return irf.orth_irfs, irf.stderr(orth=True)

    def tuning(results):
        return np.hstack([np.ravel(v) for _, v in sorted(results.tuning.items())])

    return {
        "names": lambda r: [*r.names, *r.exog_names],
        "dates": lambda r: list(
            map(str, r.get_forecast(STEPS, future).predicted_mean.index)
        ),
        "cov_type": lambda r: [r.cov_type],
        "params": lambda r: r.params,
        "sigma_u": lambda r: r.sigma_u,
        "bse": lambda r: r.bse,
        "sizes": lambda r: [r.nobs, r.k_ar, r.df_effective, r.largest_root, r.llf],
        "aic": lambda r: [r.aic, r.bic, r.hqic],
        "horizon_coefs": lambda r: r.horizon_coefs(STEPS)[-1],
        "forecast": lambda r: r.get_forecast(STEPS, future).predicted_mean,
        "earlier_forecast": lambda r: r.forecast(y[:15], STEPS, known),
        "mse": lambda r: r.mse(STEPS),
        "forecast_stderr": lambda r: r.get_forecast(STEPS, future).se_mean,
        "forecast_band": lambda r: r.get_forecast(STEPS, future).conf_int(0.1),
        "forecast_interval": lambda r: r.forecast_interval(y, STEPS, 0.1, future),
        "responses": lambda r: r.irf(STEPS).irfs,
        "response_band": lambda r: r.irf(STEPS).conf_int(0.1),
        "cumulative_band": lambda r: r.irf(STEPS).conf_int(orth=True, cumulative=True),
        "joint_band": lambda r: r.irf(STEPS).conf_int(orth=True, simultaneous=True),
        "cholesky": identified,
        "reordered": lambda r: identified(r, var_order=[2, 0, 1], unit=True),
        "generalized": lambda r: identified(r, generalized=True),
        "given": lambda r: identified(r, impact=[0.0, 0.5, 1.0]),
        "long_run": lambda r: r.long_run_effects(),
        "shares": lambda r: r.fevd(STEPS).decomp,
        "bootstrap": lambda r: r.irf(2).conf_int(**drawn),
        "wild": lambda r: r.irf(2).conf_int(scheme="wild", retune=False, **drawn),
        "posterior": lambda r: r.irf(2).conf_int(**drawn | {"method": "posterior"}),
        "pc": lambda r: r.pc(STEPS),
        "irfc": lambda r: r.irfc(STEPS),
        "fic": lambda r: r.fic(),
        "mmma_weights": lambda r: r.mmma_weights(),
        "whiteness": lambda r: r.test_whiteness(8).test_statistic,
        "causality": lambda r: r.test_causality(0, 2).pvalue,
        "tuning": tuning,
        "draws": lambda r: r.draws["params"][-1],
        "acceptance_rate": lambda r: r.diagnostics["acceptance_rate"],
        "weights": lambda r: r.weights,
        "criteria": lambda r: r.criteria["value"],
        "focus_region": lambda r: r.focus_region().summary_frame(),
    }


FRED = """sasdate,GDPC1,UNRATE
transform,5,2
9/1/1999,100,4.0
12/1/1999,102,3.9
3/1/2000,103,4.1
"""


def other_questions(table):
    """By name, the numbers that come from no one fit."""
    y = inputs(table, "plain")[0]
    model = ShrinkageVAR(y)
    methods = {"OLS": lambda m: m.fit(1), "ridge": lambda m: m.fit_ridge(2, 0.5)}

    def run():
        return backtest(y, methods, 2, window=40, step=2)

    def asymptotic_risk():
        base = evaluation.liao_tsay(3, 1.0, 1)
        process = evaluation.DriftingProcess(base.coefs, base.sigma_u, base.ma, 2.0)
        return process.risk(2, 2, penalties=[0, 1])["risk"]

    def ratio(rng):
        return evaluation.mean_ratio(rng.random(5), rng.random(5))

    return {
        "select_order": lambda: model.select_order(3).ics["aic"],
        "compare": lambda: compare(
            {"a": model.fit(1), "b": model.fit_lp(1, 2)}
        ).summary_frame(orth=True)["upper"],
        "simulate_var": lambda: model.fit(1).simulate_var(5, rng=0),
        "msfe": lambda: run().msfe(),
        "system_msfe": lambda: run().system_msfe(1),
        "diebold_mariano": lambda: run().diebold_mariano()["statistic"],
        "read_fred": lambda: read_fred(io.StringIO(FRED), start="1999Q4"),
        "kilian_kim": lambda: evaluation.kilian_kim().simulate(5, 0, garch=(0.1, 0.8)),
        "hansen": lambda: evaluation.hansen(2).responses(2)[-1],
        "lohmeyer": lambda: evaluation.lohmeyer(1.0, 100, True).projection(2, 2)[0],
        "asymptotic_risk": asymptotic_risk,
        "monte_carlo": lambda: evaluation.monte_carlo(ratio, 3, rng=0),
    }
