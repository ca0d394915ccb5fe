"""Projections on one shock, against linearmodels, statsmodels and published tables."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels.iv import IV2SLS
from scipy.special import expit

from statsmodels_varshrink import ShrinkageVAR, WeakInstrumentWarning
from tests.support import close, dated, ramey_zubairy, structural

Y, SHOCKS, Z = structural(240, noise=0.5)
RNG = np.random.default_rng(1)
OTHER = pd.DataFrame(RNG.standard_normal((240, 3)), Y.index, ["x", "c", "s"])
GAPPY = Z[12:].mask(np.arange(228) % 40 == 30)
SECOND = (Z + OTHER["s"]).rename("second")
INDICATOR = (Y["cpi"] > 0).shift()
WEIGHT = expit(2 * Y["cpi"].shift())
MODEL = ShrinkageVAR(Y, OTHER[["x"]])
CASES = {
    "observed": {},
    "outside": {"shock": GAPPY},
    "recursive": {"shock": "rate", "controls": ["gdp", "cpi"]},
    "instrument": {"instrument": GAPPY, "controls": OTHER["c"]},
    "two": {"instrument": pd.concat([Z, SECOND], axis=1), "trend": "ct"},
    "cumulative": {"instrument": Z, "cumulative": ["cpi"]},
    "multiplier": {"instrument": GAPPY, "multiplier": True},
    "gappy_multiplier": {"shock": GAPPY, "instrument": SECOND, "multiplier": True},
    "indicator": {"instrument": Z, "state": INDICATOR},
    "weight": {"instrument": GAPPY, "state": WEIGHT},
    "observed_weight": {"state": WEIGHT, "cumulative": True},
}


def regression(h, shock="gdp", instrument=None, controls=(), state=None, **options):
    """The outcome cpi, the controls, the shock and the instruments, by shifting frames."""
    x = (Y[shock] if isinstance(shock, str) else shock.reindex(Y.index)).to_frame()
    z = pd.DataFrame(instrument).reindex(Y.index)
    series = pd.concat([Y, x, z], axis=1)
    series = series.loc[:, ~series.columns.duplicated()]
    now = controls if isinstance(controls, pd.Series) else Y[list(controls)]
    w = pd.concat([OTHER["x"], now, series.shift([1, 2])], axis=1).assign(const=1.0)
    if options.get("trend") == "ct":
        w["trend"] = np.arange(len(w))
    y = Y["cpi"].shift(-h)
    if options.get("cumulative") or options.get("multiplier"):
        y = sum(Y["cpi"].shift(-j) for j in range(h + 1))
    if options.get("multiplier"):
        x = sum(x.shift(-j) for j in range(h + 1))
    blocks = [w, x.add_prefix("shock "), z]
    if state is not None:
        s = state.astype(float)
        blocks = [
            pd.concat([b.mul(s, axis=0), b.mul(1 - s, axis=0).add_suffix(" 0")], axis=1)
            for b in blocks
        ]
    rows = pd.concat([y, *blocks], axis=1).dropna().index
    return [block.loc[rows] for block in (y.rename("outcome"), *blocks)]


def project(case, **options):
    return MODEL.local_projections(
        lags=2, horizon=4, **{"shock": "gdp"} | case | options
    )


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
@pytest.mark.parametrize("hac_lags", [None, 0, 7])
def test_against_linearmodels(case, hac_lags):
    results = project(case, hac_lags=hac_lags)
    for h in (1, 4):
        y, w, x, z = regression(h, **case)
        model = IV2SLS(y, w, x, z) if z.size else IV2SLS(y, w.join(x), None, None)
        bandwidth = max(h, 2) if hac_lags is None else hac_lags
        fit = model.fit(cov_type="kernel", bandwidth=bandwidth)
        close(results.irfs[h, 1], fit.params[x.columns])
        close(results.stderr[h, 1], fit.std_errors[x.columns])
        assert results.nobs[h] == len(y)
        if "state" in case:
            test = (
                results.test_states().set_index(["horizon", "response"]).loc[h, "cpi"]
            )
            row = np.zeros((1, len(fit.params)))
            row[0, -2:] = 1, -1
            close(
                (test["difference"] / test["stderr"]) ** 2,
                fit.wald_test(row).stat,
                1e-6,
            )


def test_against_statsmodels_where_the_rows_are_the_same():
    theirs = pytest.importorskip(
        "statsmodels.tsa.vector_ar.local_proj", reason="needs statsmodels 0.15"
    )
    results = MODEL.local_projections("cpi", 3, 6)
    for h in (1, 2, 6):
        fit = theirs.LocalProjections(Y, 1, 3, h, exog=OTHER[["x"]]).fit()
        close(results.irfs[h], fit.irfs[h])
        close(results.stderr[h], fit.stderr[h])


def test_lag_augmentation_is_one_more_lag_with_hc1_errors():
    results = MODEL.local_projections("gdp", 1, 4, lag_augment=True)
    y, w, x, _ = regression(3)
    fit = sm.OLS(y, w.join(x)).fit(cov_type="HC1")
    close(
        [results.irfs[3, 1, 0], results.stderr[3, 1, 0]],
        [fit.params.iloc[-1], fit.bse.iloc[-1]],
    )


@pytest.mark.parametrize("name", ["instrument", "two", "multiplier", "indicator"])
def test_the_first_stage(name):
    stage = project(CASES[name]).first_stage.loc[3]
    _, w, x, z = regression(3, **CASES[name])
    own = z.iloc[:, :1] if name == "indicator" else z
    model = sm.OLS(x.iloc[:, 0], own.join(w))
    tested = np.eye(own.shape[1], model.exog.shape[1])
    robust = model.fit(cov_type="HAC", cov_kwds={"maxlags": 3}).f_test(tested).fvalue
    if name == "indicator":
        close(stage.loc[1, ["robust_f", "nobs"]], [robust, w["const"].sum()])
    else:
        close(stage, [model.fit().f_test(tested).fvalue, robust, len(x)])


@pytest.mark.parametrize("name", ["instrument", "multiplier", "indicator", "weight"])
def test_anderson_rubin_limits_are_where_the_test_rejects(name):
    limits = project(CASES[name]).conf_int(0.1, method="weak_iv")
    y, w, x, z = regression(3, **CASES[name])
    for limit in limits:
        left = y - limit[3, 1, 0] * x.iloc[:, 0]
        others = x.iloc[:, 1:], z.iloc[:, 1:]
        if name == "weight":  # The other state's response is estimated under the null.
            left -= IV2SLS(left, w, *others).fit().params.iloc[-1] * x.iloc[:, 1]
            both = sm.OLS(left, z.join(w)).fit(cov_type="HAC", cov_kwds={"maxlags": 3})
            ratio = both.tvalues.iloc[0]
            assert abs(ratio) == pytest.approx(1.645, abs=0.1)
        else:
            fit = IV2SLS(left, z.join(w), None, None).fit(
                cov_type="kernel", bandwidth=3
            )
            close(fit.pvalues.iloc[0], 0.1, 1e-6)


def test_a_multiplier_without_an_instrument_takes_the_shock_at_t():
    own = project({"multiplier": True})
    summed = project({"cumulative": True}).irfs
    close(own.irfs, summed / summed[:, [0]])


@pytest.mark.parametrize(
    "case", [{}, {"cumulative": True}, {"multiplier": True}], ids=str
)
@pytest.mark.filterwarnings("ignore:The instrument is weak")
@pytest.mark.long
def test_the_correction_removes_most_of_the_bias(case):
    """An AR(1) of 0.9 with an observed shock, as in Herbst and Johannsen's Figure 1."""
    rng = np.random.default_rng(0)
    errors = []
    powers = np.array([0.9, 0.3]) ** np.arange(7)[:, None]
    truth = powers.cumsum(axis=0) if case else powers
    truth = truth / truth[:, [1]] if "multiplier" in case else truth
    for _ in range(300):
        e = rng.standard_normal(150)
        y = e[:, None] + 0.3 * rng.standard_normal((150, 2))
        for t in range(1, 150):
            y[t] += [0.9, 0.3] * y[t - 1]
        model = ShrinkageVAR(y[50:])
        shock = (
            {"shock": 1, "instrument": e[50:]}
            if "multiplier" in case
            else {"shock": e[50:]}
        )
        errors.append(
            [
                model.local_projections(
                    lags=1, horizon=6, bias_correction=on, **shock, **case
                ).irfs[6, 0, 0]
                - truth[6, 0]
                for on in (False, True)
            ]
        )
    plain, corrected = np.mean(errors, axis=0)
    noise = np.std(errors, axis=0)[1] / np.sqrt(300)
    assert abs(corrected) < abs(plain) / 2 + noise
    assert abs(corrected) < abs(plain)


@pytest.mark.parametrize(
    ("state", "h", "lags", "published"),
    [
        (None, 7, 28, [0.66371, 0.06711]),
        (None, 15, 28, [0.71336, 0.04358]),
        (1, 7, 21, [0.60287, 0.09471]),
        (1, 15, 25, [0.68197, 0.05174]),
        (0, 7, 27, [0.59494, 0.09092]),
        (0, 15, 28, [0.66834, 0.12149]),
    ],
)
@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.FewEventsWarning")
def test_ramey_and_zubairy(state, h, lags, published):
    series, news, slack = ramey_zubairy()
    with pytest.warns(WeakInstrumentWarning, match="the first being 0.*weak_iv"):
        results = ShrinkageVAR(series).local_projections(
            "g",
            4,
            h,
            instrument=news,
            multiplier=True,
            hac_lags=lags,
            state=None if state is None else slack,
        )
    frame = results.summary_frame().query("horizon == @h and response == 'y'")
    row = frame if state is None else frame[frame["state"] == state]
    assert row[["estimate", "stderr"]].round(5).to_numpy().tolist() == [published]


def test_stock_and_watson():
    data = dated("gertler_karadi2015.csv")["1990":]
    with pytest.warns(WeakInstrumentWarning):
        results = ShrinkageVAR(data.drop(columns="ff4")).local_projections(
            "gs1", 0, 24, instrument=data["ff4"], hac_lags=25
        )
    assert results.irfs[[6, 12, 24], 2, 0].round(2).tolist() == [-0.07, -1.05, -2.09]
    assert results.stderr[[6, 12, 24], 2, 0].round(2).tolist() == [1.34, 2.51, 5.66]


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_units_and_column_order_do_not_matter(case):
    scaled = (Y * [1, 1e7, 1e-6])[["rate", "cpi", "gdp"]]
    first, second = (
        ShrinkageVAR(y).local_projections(
            lags=2, horizon=6, smooth="cv", **{"shock": "gdp"} | case
        )
        for y in (Y, scaled)
    )
    unit = 1e13 if case.get("shock") is not GAPPY and "shock" in case else 1e7
    close(
        np.array(second.conf_int())[:, :, 1],
        unit * np.array(first.conf_int())[:, :, 1],
        1e-6,
    )
