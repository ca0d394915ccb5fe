"""What users bring, and what each must get, for every estimator."""

import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    CrossValidation,
    DataWarning,
    ExplosiveWarning,
    Focus,
    OverfitWarning,
    PersistenceWarning,
    Prior,
    ShrinkageVAR,
    load,
)
from statsmodels_varshrink.evaluation import Process
from tests.reference.core import design
from tests.support import FITS, NAMES, close, every_fit, exog_for, saved

Y = pd.DataFrame(
    np.random.default_rng(0).standard_normal((80, 3)),
    columns=NAMES,
    index=pd.date_range("2000-01-01", periods=80, freq="QS"),
)
X = exog_for(Y, 4)
QUARTERS = Y.index.to_period("Q")
MONTHS = pd.period_range("2000-01", periods=80, freq="M")
MODEL = ShrinkageVAR(Y)


def forecasts(results, exog=None):
    return results.get_forecast(4, exog).predicted_mean


def dated(index, frame=Y):
    return frame.set_axis(index)


def changed(frame, value, column=1):
    frame = frame.astype(object if isinstance(value, str) else float)
    frame.iloc[30, column] = value
    return frame


SAME = {
    "nullable": lambda f: f.astype("Float64"),
    "object": lambda f: f.astype(object),
    "text": lambda f: f.astype(str),
    "arrow": lambda f: f.astype("float64[pyarrow]"),
    "lists": lambda f: f.to_numpy().tolist(),
    "date_column": lambda f: f.reset_index(),
    "text_date_column": lambda f: f.reset_index().astype(str),
    "periods": lambda f: f.to_period("Q"),
    "quarter_end": lambda f: f.set_axis(f.index + pd.offsets.QuarterEnd()),
}


@every_fit
def test_other_forms_give_the_clean_result(fit):
    expected = forecasts(fit(ShrinkageVAR(Y, X[:80])), X)
    for form in SAME.values():
        for endog, exog in ((form(Y), X[:80]), (Y, form(X[:80]))):
            close(forecasts(fit(ShrinkageVAR(endog, exog)), form(X[80:])), expected, 0)


def test_one_row_may_be_a_vector_or_a_series():
    results = ShrinkageVAR(Y, X).fit(1)
    expected = results.get_forecast(1, X).predicted_mean
    close(results.forecast(Y.iloc[-1][::-1], 1, X.iloc[80][::-1]), expected, 0)
    close(results.forecast(Y.to_numpy()[-1], 1, X.to_numpy()[80]), expected, 0)


def test_integers_and_booleans():
    whole = (100 * Y).round().assign(rate=1.0 * (Y["rate"] > 0))
    mixed = whole.astype({"gdp": int, "cpi": "Int64", "rate": bool})
    close(ShrinkageVAR(mixed).fit(2).params, ShrinkageVAR(whole).fit(2).params, 0)


FRED = pd.date_range("1959-03-01", periods=80, freq="3MS")
INDEXES = {
    "periods": (QUARTERS, pd.Period("2020Q1")),
    "no_freq": (pd.DatetimeIndex(list(Y.index)), pd.Timestamp("2020-01-01")),
    "quarter_end": (
        pd.DatetimeIndex(list(Y.index + pd.offsets.QuarterEnd())),
        pd.Timestamp("2020-03-31"),
    ),
    "mid_quarter": (Y.index + pd.Timedelta(days=14), pd.Timestamp("2020-01-15")),
    "fred": ([f"{d.month}/1/{d.year}" for d in FRED], pd.Timestamp("1979-03-01")),
    "day_first": (FRED.strftime("%d.%m.%Y"), pd.Timestamp("1979-03-01")),
    "short_years": (FRED.strftime("%b-%y"), pd.Timestamp("1979-03-01")),
    "zone": (
        Y.index.tz_localize("US/Eastern"),
        pd.Timestamp("2020-01-01", tz="US/Eastern"),
    ),
    "years": (list(range(1940, 2020)), 2020),
    "text_years": ([str(year) for year in range(1940, 2020)], 2020),
    "fractions": (2000 + np.arange(80) / 4, pd.Period("2020Q1")),
    "2000Q1": (QUARTERS.astype(str), pd.Period("2020Q1")),
    "Q1 2000": (QUARTERS.strftime("Q%q %Y"), pd.Period("2020Q1")),
    "2000-01-01": (Y.index.astype(str), pd.Timestamp("2020-01-01")),
    "date_objects": (Y.index.date, pd.Timestamp("2020-01-01")),
    "2000:1": (QUARTERS.strftime("%Y:%q"), pd.Period("2020Q1")),
    "2000:01": (MONTHS.strftime("%Y:%m"), pd.Period("2006-09")),
    "2000M01": (MONTHS.strftime("%YM%m"), pd.Period("2006-09")),
    "2000-01": (MONTHS.astype(str), pd.Timestamp("2006-09-01")),
    "weeks": (
        list(pd.date_range("2020-01-03", periods=80, freq="7D")),
        pd.Timestamp("2021-07-16"),
    ),
    "holidays": (
        pd.bdate_range("2021-01-04", periods=85).delete([9, 30, 31, 50, 70]),
        pd.Timestamp("2021-05-03"),
    ),
    "none": (range(80), 80),
    "labels": ([f"row {i}" for i in range(80)], 80),
}


@pytest.mark.parametrize(("index", "following"), INDEXES.values(), ids=INDEXES)
def test_forecasts_continue_the_dates(index, following):
    for name in ("ols", "select_irf"):
        results = FITS[name](ShrinkageVAR(dated(index)))
        close(forecasts(results), forecasts(FITS[name](MODEL)), 0)
        assert forecasts(results).index[0] == following
    results.get_forecast(4).plot(variables="gdp").canvas.draw()


@every_fit
def test_ragged_edges_are_trimmed_and_reversed_rows_sorted(fit):
    ragged = Y.diff()
    ragged.iloc[-2:, 0] = np.nan
    with pytest.warns(DataWarning, match="2000-04-01 to 2019-04-01"):
        model = ShrinkageVAR(ragged)
    close(forecasts(fit(model)), forecasts(fit(ShrinkageVAR(ragged.dropna()))), 0)
    with pytest.warns(DataWarning, match="newest row first"):
        model = ShrinkageVAR(Y[::-1], X[:80].to_numpy()[::-1])
    close(fit(model).params, fit(ShrinkageVAR(Y, X)).params, 0)


def test_exog_is_trimmed_and_aligned_by_its_index():
    with pytest.warns(DataWarning, match="oil"):
        lagged = ShrinkageVAR(Y, X.shift())
    close(lagged.fit(1).params, ShrinkageVAR(Y[1:], X.shift()[1:80]).fit(1).params, 0)
    close(
        ShrinkageVAR(Y, X.sample(frac=1, random_state=0)).fit(1).params,
        ShrinkageVAR(Y, X[:80]).fit(1).params,
        0,
    )


@pytest.mark.parametrize("index_col", [0, None])
def test_blank_lines_of_a_csv_are_trimmed_but_undated_values_are_not(index_col):
    text = Y.rename_axis("when").to_csv()
    with pytest.warns(DataWarning, match="2000-01-01 to 2019-10-01"):
        model = ShrinkageVAR(
            pd.read_csv(io.StringIO(text + ",,,\n"), index_col=index_col)
        )
    close(model.fit(1).params, MODEL.fit(1).params, 1e-12)
    with pytest.raises(ValueError, match="date"):
        ShrinkageVAR(pd.read_csv(io.StringIO(text + ",1,2,3\n"), index_col=index_col))


def test_exog_follows_row_labels_that_are_not_dates():
    labels = [f"row {i}" for i in range(80)]
    model = ShrinkageVAR(dated(labels), dated(labels, X[:80])[::-1])
    close(model.fit(1).params, ShrinkageVAR(Y, X).fit(1).params, 0)


COLUMNS = {
    "integers": [2, 0, 1],
    "tuples": pd.Index([("a", 1), ("a", 2), ("b", 1)], tupleize_cols=False),
    "levels": pd.MultiIndex.from_tuples([("us", "y"), ("us", "p"), ("uk", "r")]),
    "marks": ["<b>&", "_π%", "$x_{1$"],
}


@pytest.mark.parametrize("columns", COLUMNS.values(), ids=COLUMNS)
def test_any_label_serves_wherever_a_name_is_taken(columns):
    model = ShrinkageVAR(Y.set_axis(columns, axis=1))
    a, b, c = list(columns)
    calls = [
        lambda m, a, b, c: m.select_irf(
            3, 2, impact=c, loss_weights={a: 1, b: 2}
        ).criteria["value"],
        lambda m, a, b, c: m.fit_shrinkage(2, 1, prior=Prior({a: 0.9, c: 0.2})).params,
        lambda m, a, b, c: (
            m.fit_focused(2, Focus.irf(a, [b, c], 2)).focus_region().summary_frame()
        ),
        lambda m, a, b, c: m.fit(2).irf(var_order=[c, a, b]).orth_irfs,
        lambda m, a, b, c: m.fit(2).test_causality(a, c).pvalue,
        lambda m, a, b, c: m.fit(2).reorder([c, a, b]).cov_params(),
        lambda m, a, b, c: (
            m.fit(2).irf().plot(impulse=c, response=a).axes[0].lines[0].get_ydata()
        ),
    ]
    for call in calls:
        close(call(model, a, b, c), call(MODEL, *NAMES), 0)
    for fit in FITS.values():
        results = fit(model)
        assert list(forecasts(results)) == [a, b, c]
        assert results.irf(1).summary_frame()["response"][:3].tolist() == [a, b, c]
        assert str(a) in str(results.summary())


@every_fit
def test_units_and_shifts_change_no_choice(fit):
    scale = np.array([1e12, 1, 1e-3])
    clean = fit(ShrinkageVAR(Y, X))
    moved = fit(ShrinkageVAR((Y + 5) * scale, (X + 3) * [1e-9, 1e7]))
    close(moved.irf(4).orth_irfs / scale[:, None], clean.irf(4).orth_irfs, 1e-6)
    close(moved.irf(4).stderr(True) / scale[:, None], clean.irf(4).stderr(True), 1e-6)
    close(
        forecasts(moved, (X + 3) * [1e-9, 1e7]) / scale - 5, forecasts(clean, X), 1e-6
    )
    if hasattr(clean, "weights"):
        close(moved.weights, clean.weights, 1e-6)


@every_fit
def test_exog_and_history_go_by_name(fit):
    results = fit(ShrinkageVAR(Y, X))
    expected = forecasts(results, X[80:].to_numpy())
    close(forecasts(results, X[["tax", "oil"]][::-1]), expected, 0)
    close(
        results.forecast(Y.tail(3)[NAMES[::-1]], 4, X[80:][["tax", "oil"]]), expected, 0
    )
    close(forecasts(fit(ShrinkageVAR(Y, X[["tax", "oil"]])), X), expected, 1e-6)


@every_fit
def test_a_single_series(fit):
    results = fit(ShrinkageVAR(Y["gdp"]))
    close(forecasts(results), forecasts(fit(ShrinkageVAR(Y[["gdp"]].to_numpy()))), 0)
    assert (results.irf(3).stderr(True)[:2] > 0).all()
    close(results.fevd(3).decomp, np.ones((1, 3, 1)))


BAD_DATA = {
    "nan": (lambda f: changed(f, np.nan), "{1}.*2007-07-01"),
    "infinity": (lambda f: changed(f, np.inf), "{1}.*2007-07-01"),
    "comma": (lambda f: changed(f, "1,5"), "{1}.*'1,5'.*decimal=','"),
    "thousands": (lambda f: changed(f, "1,234"), "{1}.*'1,234'.*thousands=','"),
    "dot": (lambda f: changed(f, "."), r"{1}.*na_values=\['\.'\]"),
    "n/a": (lambda f: changed(f, "n/a"), "{1}.*na_values"),
    "percent": (lambda f: changed(f, "3%"), "{1}.*'3%'.*converters"),
    "skipped": (lambda f: f.drop(f.index[30]), "2007-07-01"),
    "repeated": (lambda f: f.iloc[np.r_[:31, 30:80]], "repeats 2007-07-01"),
    "constant": (lambda f: f.assign(**{f.columns[1]: 3.0}), "{1}"),
    "sum": (lambda f: f.assign(total=f.iloc[:, 0] + f.iloc[:, 1]), "{0}.*{1}.*'total'"),
    "multiple": (
        lambda f: f.assign(big=1e9 * f.iloc[:, 0]).iloc[:, ::-1],
        "'big', (exog )?'{0}' are",
    ),
    "duplicate": (lambda f: f.iloc[:, [0, 1, 1]], "duplicate.*'{1}'.*{0}"),
    "empty_column": (lambda f: f.assign(blank=np.nan), "'blank'"),
}


@pytest.mark.parametrize(("spoil", "message"), BAD_DATA.values(), ids=BAD_DATA)
def test_bad_data_is_named(spoil, message):
    with pytest.raises(ValueError, match=message.format(*Y)):
        ShrinkageVAR(spoil(Y), missing="drop")
    with pytest.raises(ValueError, match=message.format(*X)):
        ShrinkageVAR(Y, spoil(X[:80])).fit(1)


def test_shuffled_dates_and_unreadable_ones():
    with pytest.raises(ValueError, match="out of order at 2002-07-01"):
        ShrinkageVAR(Y.iloc[np.r_[:10, 11, 10, 12:80]])
    with pytest.raises(ValueError, match="'oops'"):
        ShrinkageVAR(dated([*QUARTERS.astype(str)[:-1], "oops"]))
    with pytest.raises(ValueError, match="skips 30"):
        ShrinkageVAR(Y.reset_index(drop=True).drop(30))


@every_fit
def test_errors_that_depend_on_the_fit(fit):
    with pytest.raises(ValueError, match="trend term, exog 'time'"):
        fit(ShrinkageVAR(Y, X.assign(time=np.arange(84.0))), trend="ct")
    with pytest.raises(ValueError, match="'rate' are an exact function"):
        fit(ShrinkageVAR(Y.assign(rate=np.arange(80.0))))
    with pytest.raises(
        ValueError, match=r"\d+ rows .* \d+ regressors.*(largest|No) lag order"
    ):
        fit(ShrinkageVAR(Y[:6]))
    with pytest.raises(ValueError, match="trend must be one of"):
        fit(MODEL, trend="constant")
    results = fit(ShrinkageVAR(Y, X))
    for future in (None, X[80:82], X[80:82].to_numpy(), X[["oil"]]):
        with pytest.raises(
            ValueError, match=r"4 rows, 2020-01-01 to 2020-10-01.*'oil', 'tax'"
        ):
            results.get_forecast(4, future)


def test_a_series_that_is_anothers_lag():
    with pytest.raises(ValueError, match="'gdp', 'rate'"):
        ShrinkageVAR(Y.assign(rate=Y["gdp"].shift())[1:]).fit(2)


def test_the_largest_value_named_does_fit():
    with pytest.raises(ValueError, match="largest lag order that fits is 19"):
        MODEL.fit(30)
    with pytest.raises(ValueError, match="largest horizon that fits is 63"):
        MODEL.fit_lp(4, 64)
    assert MODEL.fit_lp(4, 63).horizon == 63


BAD_ARGUMENTS = {
    "penalty must be 0 or more": lambda m: m.fit_shrinkage(2, -1),
    "penalty must hold numbers and no NaN": lambda m: m.fit_lp(2, 2, np.nan),
    "penalty must be a number or 3": lambda m: m.fit_lfe(2, 3, [1, 2]),
    "penalty.*'irfc', 'mdd'": lambda m: m.fit_lp(2, 2, "pc"),
    "penalty.*shape": lambda m: m.fit_ridge(2, [1, 2, 3]),
    "penalties must be 0 or more": lambda m: m.select_irf(2, penalties=[-1]),
    "lags must be a whole": lambda m: m.fit_ridge(2.5),
    "lags must be at most": lambda m: m.select_irf(2, 2, lags=[3]),
    "loss_weights must be a symmetric": lambda m: m.select_irf(
        2, loss_weights=np.diag([1, -1, 1])
    ),
    "estimators must be one of": lambda m: m.select_forecast(2, estimators=["lp"]),
    "cannot choose between": lambda m: m.select_forecast(2, criterion="mdd"),
    "method must be one of": lambda m: m.fit_average(2, "mma"),
    "method.*'ols'": lambda m: m.fit(2, method="ridge"),
    "ic must be one of": lambda m: m.fit(2, ic="sic"),
    "horizon must be a whole": lambda m: m.fit_average(2, "mcva"),
    "cov_type must be one of": lambda m: m.fit_ridge(2, cov_type="hac"),
    "cov_type, for a selected": lambda m: m.fit_average(2, cov_type="sandwich"),
    "free_lags must be below": lambda m: m.fit_ridge(2, free_lags=2),
    "cv scheme": lambda m: m.fit_ridge(2, cv=CrossValidation("loo")),
    "same criterion": lambda m: m.fit_minnesota(2, "cv", cross="mdd"),
    "key of hyper": lambda m: m.fit_hierarchical(2, hyper={"lambda": 1}),
    "draws": lambda m: m.fit_hierarchical(2, draws=-5),
    "restrictions": lambda m: m.fit_stein(2, 2, restrictions=[np.ones(3)]),
    "target must be one of": lambda m: m.fit_auto(2, target="irfs"),
    "prior mean: unknown name 'gpd'.*'gdp'": lambda m: m.fit_minnesota(
        2, prior=Prior({"gpd": 1})
    ),
    "impact: unknown name 'ffr'.*'rate'": lambda m: m.select_irf(2, impact="ffr"),
    "response: unknown name": lambda m: m.fit_focused(2, Focus.irf("x")),
    "impulse: unknown name": lambda m: m.fit(1).irf().plot(impulse="x"),
    "alpha must be a number between": lambda m: m.fit(1).irf().conf_int(95),
    "scheme goes with": lambda m: m.fit(1).irf().conf_int(scheme="wild"),
    "option for bands": lambda m: m.fit(1).irf().conf_int(method="bootstrap", reps=5),
    "needs a Bayesian fit": lambda m: m.fit(1).irf().conf_int(method="posterior"),
    "Refit with horizon=5": lambda m: m.fit_lp(1, 4).irf(5),
    "must be sigma_u": lambda m: m.fit(1).fevd(3, np.diag([1.0, 5, 9])),
}


@pytest.mark.parametrize(("message", "call"), BAD_ARGUMENTS.items(), ids=BAD_ARGUMENTS)
def test_bad_arguments_are_named(message, call):
    with pytest.raises(ValueError, match=message):
        call(MODEL)


def test_huge_requests_are_refused_before_allocating():
    wide = np.random.default_rng(0).standard_normal((250, 100))
    results = ShrinkageVAR(wide).fit_ridge(4, 1.0)
    thousands = np.ones((80, 3000))
    for call in (
        lambda: MODEL.select_irf(10**7),
        lambda: MODEL.fit(1).irf(10**7),
        lambda: MODEL.fit(1).get_forecast(10**7),
        lambda: MODEL.fit(1).irf().conf_int(method="bootstrap", repl=10**9),
        lambda: MODEL.fit(1).simulate_var(10**10),
        lambda: MODEL.fit_hierarchical(1, draws=10**9),
        lambda: ShrinkageVAR(thousands),
        results.cov_params,
        lambda: results.irf(20).cov(),
    ):
        tracemalloc.start()
        with pytest.raises(ValueError, match=r"\d.*limit (is|of) \d"):
            call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 50e6


def test_more_regressors_than_rows():
    model = ShrinkageVAR(np.random.default_rng(0).standard_normal((80, 30)))
    for overfitted in (
        lambda: model.fit_shrinkage(4, "mdd"),
        lambda: model.fit_lp(4, 3, "mdd"),
        lambda: model.fit_hierarchical(4),
    ):
        with pytest.warns(OverfitWarning, match="fit_auto"):
            results = overfitted()
        assert np.isfinite([*results.get_forecast(3).conf_int()]).all()
        assert (results.irf(3).stderr(orth=True)[1] > 0).all()
    for results in (
        model.fit_shrinkage(4, "cv"),
        model.fit_ridge(4),
        model.fit_minnesota(4, 0.1, cross=0.5),
        model.fit_auto(3, maxlags=4),
        model.fit_auto(3, maxlags=4, target="irf"),
    ):
        assert results.cov_type == "posterior"
        assert 0.7 < results.get_forecast(3).se_mean.to_numpy().mean() < 1.4
        assert (results.irf(3).stderr(orth=True)[1] > 0).all()
    lower, upper = results.irf(2).conf_int(method="bootstrap", repl=3, rng=0)
    assert (upper > lower)[1:].all()
    for call in (
        model.fit_shrinkage,
        model.fit_average,
        lambda q: model.select_irf(2, q),
        lambda q: results.pc(),
    ):
        with pytest.raises(ValueError, match="76 rows of 80 for 121 regressors"):
            call(4)


def test_a_hundred_series():
    model = ShrinkageVAR(np.random.default_rng(0).standard_normal((250, 100)))
    results = model.fit_auto(4, maxlags=4)
    assert 0.8 < results.get_forecast().se_mean.to_numpy().mean() < 1.3
    assert (results.irf().stderr(orth=True)[1] > 0).all()


def test_an_exact_random_walk():
    results = MODEL.fit_shrinkage(2, np.inf, prior=Prior(1.0))
    close(results.irf(5).irfs, np.tile(np.eye(3), (6, 1, 1)))
    close(results.fevd(5).decomp.sum(axis=2), np.ones((3, 5)))
    assert "1.000" in str(results)
    assert not results.is_stable()
    assert np.isinf(results.roots[:3]).all()
    with pytest.raises(ValueError, match="root of 1"):
        results.mean()


@every_fit
def test_an_explosive_estimate_warns_and_has_no_nan(fit):
    y = Process(np.diag([1.08, 0.5]), np.eye(2)).simulate(90, 0, burn=0)
    with pytest.warns(PersistenceWarning) as caught:
        results = fit(ShrinkageVAR(y))
    assert ExplosiveWarning in [warning.category for warning in caught]
    assert np.isfinite([*results.irf(4).conf_int(orth=True)]).all()
    assert np.isfinite([*results.get_forecast(4).conf_int()]).all()
    with pytest.raises((ValueError, NotImplementedError), match="no .*long-run"):
        results.long_run_effects()


@pytest.mark.parametrize("trend", ["c", "n"])
def test_lag_order_zero(trend):
    results = MODEL.fit(4, ic="bic") if trend == "c" else MODEL.fit(0, trend="n")
    assert results.k_ar == 0
    irf = results.irf(3)
    assert not irf.orth_irfs[1:].any()
    assert not irf.stderr(True)[1:].any()
    assert not irf.conf_int(method="bootstrap", repl=5).upper[1:].any()
    close(forecasts(results) + 1, np.tile(1 + Y.mean() * (trend == "c"), (4, 1)))
    assert len(results.pc()) == 8
    assert "OLS" in str(results.summary())


def test_fits_change_neither_the_data_nor_the_model_nor_each_other():
    y = Y.copy()
    x = X.copy()
    model = ShrinkageVAR(y, x)
    first = model.fit(2, trend="n")
    params = first.params
    names = (list(model.endog_names), list(model.exog_names))
    for fit in FITS.values():
        fit(model, trend="ct")
    pd.testing.assert_frame_equal(y, Y)
    pd.testing.assert_frame_equal(x, X)
    y.iloc[:] = 0
    pd.testing.assert_frame_equal(first.params, params)
    pd.testing.assert_frame_equal(model.fit(2, trend="n").params, params)
    assert (model.endog_names, model.exog_names, model.nobs) == (*names, None)


@every_fit
def test_pandemic_dummies(fit):
    dummies = pd.DataFrame(np.eye(84)[:, [60, 61]], X.index, ["q2", "q3"])
    dummies["year"] = 1.0 * (X.index.year == 2005)
    y = Y.copy()
    y.iloc[60] -= 20
    assert np.isfinite(
        fit(ShrinkageVAR(y, dummies)).get_forecast(4, dummies).se_mean
    ).all(axis=None)
    with pytest.warns(DataWarning, match="is zero in every row"):
        early = ShrinkageVAR(Y[:58], dummies[["q2"]])
    results = fit(early)
    assert np.isinf(results.bse.loc["q2"]).all()
    with pytest.warns(DataWarning, match="effect is unknown"):
        close(forecasts(results, dummies), forecasts(fit(ShrinkageVAR(Y[:58]))), 1e-6)


def test_a_row_with_its_own_dummy_drops_out_of_the_jackknife():
    ours = ShrinkageVAR(Y, np.eye(80)[:, [40]]).fit_average(2, "jackknife")
    targets, x, ones = (np.delete(part, 38, axis=0) for part in design(Y, 2))
    errors = []
    for z in (np.hstack([ones, x[:, :3]]), np.hstack([ones, x])):
        hat = z @ np.linalg.pinv(z)
        errors.append((targets - hat @ targets) / (1 - np.diag(hat))[:, None])
    weight = np.linalg.inv(errors[1].T @ errors[1] / 70)
    close(ours.criteria["value"], [np.trace(e @ weight @ e.T) for e in errors])


def test_numpy_numbers_as_names_beside_tuples():
    expected = ShrinkageVAR(Y, exclude={"gdp": [("cpi", 2), ("rate", [1, 2])]}).fit(2)
    causal = expected.test_causality("cpi", "rate").pvalue
    for second in ("b", ("b", "level")):
        named = Y.set_axis(pd.Index(["a", second, np.int64(7)], object), axis=1)
        exclude = {"a": [(second, 2), (np.int64(7), [1, 2])]}
        found = load(saved(ShrinkageVAR(named, exclude=exclude).fit(2)))
        close(found.coefs, expected.coefs, 0)
        assert found.test_causality(second, np.int64(7)).pvalue == causal
