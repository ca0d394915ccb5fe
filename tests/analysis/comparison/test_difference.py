"""One result less another. The size of its test is in tests/crossing/test_calibration.py."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from statsmodels_varshrink import (
    Custom,
    Instrument,
    Recursive,
    ShrinkageVAR,
    Signs,
    UsageWarning,
    compare,
    load,
)
from tests.support import close, dated, saved, structural

Y, _, Z = structural()
MODEL = ShrinkageVAR(Y)


def difference(first, second, repl=60, periods=4, **options):
    both = compare({"a": first, "b": second}, periods, **options)
    return both.difference("a", "b", repl=repl, rng=0)


def pair(y, z):
    model = ShrinkageVAR(y)
    projection = model.local_projections("gdp", 2, 4, instrument=z)
    return projection, model.fit(2).identify(Instrument(z, "gdp"))


def test_it_is_the_first_less_the_second_on_what_they_share():
    fewer = ShrinkageVAR(Y[["rate", "gdp"]]).fit(1)
    found = difference(MODEL.fit(2), fewer, size=2)
    assert found.names == found.shock_names == ["gdp", "rate"]
    first = MODEL.fit(2).irf(4, size=2).orth_irfs[:, ::2, ::2]
    close(found.irfs, first - fewer.irf(4, size=2).orth_irfs[:, ::-1, ::-1])
    assert list(found.test().index) == ["gdp", "rate", "joint"]
    assert list(found.test()) == ["statistic", "pvalue"]
    assert len(found.plot().axes) == 4
    assert "a less b" in str(found)


@pytest.mark.parametrize("n_jobs", [1, pytest.param(2, marks=pytest.mark.long)])
def test_units_labels_and_workers_change_nothing(n_jobs):
    found = difference(*pair(Y, Z))
    dates = Y.index.to_timestamp(how="end").normalize()
    other = (Y * [1, 1e4, 1e-3]).set_axis(dates)
    mixed = pair(other, 7 * Z.set_axis(dates))[0], pair(Y * [1, 1e4, 1e-3], 7 * Z)[1]
    again = compare(dict(zip("ab", mixed))).difference(
        "a", "b", repl=60, rng=0, n_jobs=n_jobs
    )
    close(again.test(), found.test(), 1e-6)
    close(again.conf_int().upper / np.c_[[1, 1e4, 1e-3]], found.conf_int().upper, 1e-6)


def test_the_same_model_spelt_twice_does_not_differ():
    turned = ShrinkageVAR(Y[["rate", "gdp", "cpi"]]).fit(2)
    scheme = Instrument(Z, "gdp")
    found = difference(MODEL.fit(2).identify(scheme), turned.identify(scheme), size=1)
    assert (found.test()["pvalue"] == 1).all()
    assert np.abs(found.conf_int()).max() < 1e-12


def test_independent_halves_have_the_errors_of_both():
    y = structural(2000)[0]
    halves = [ShrinkageVAR(part).fit(1) for part in (3 * y[:1000], y[1000:])]
    found = difference(*halves, repl=600, size=1).summary_frame(0.32)
    each = [fit.irf(4, size=1).summary_frame()["stderr"] for fit in halves]
    ratios = (found["stderr"] / np.hypot(*each))[each[0] > 1e-12]
    assert 0.8 < ratios.min() < ratios.max() < 1.25
    with pytest.warns(UsageWarning, match="give compare size=1"):
        difference(*(fit.identify(Recursive()) for fit in halves), repl=4)


def test_nested_fits_have_hausmans_errors():
    model = ShrinkageVAR(structural(1500)[0])
    fits = model.fit(4), model.fit(1)
    wide, narrow = (fit.irf(3, size=1).stderr() for fit in fits)
    found = difference(*fits, repl=500, periods=3, size=1).summary_frame()
    ratios = found["stderr"][18:] / np.sqrt((wide**2 - narrow**2)[2:]).mT.ravel()
    assert 0.8 < ratios.min() < ratios.max() < 1.25


def test_a_growth_rate_is_drawn_as_the_change_in_its_level():
    y = structural(1500)[0]
    levels = ShrinkageVAR(y.assign(gdp=y["gdp"].cumsum())).fit(2)
    growth = ShrinkageVAR(y[1:]).fit(1)
    found = difference(levels, growth, size=1, cumulative={"b": ["gdp"]})
    own = levels.irf(4, size=1).stderr()[1, 0, 0]
    assert found.summary_frame().set_index("horizon").loc[1, "stderr"].iloc[0] < own


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (
            lambda: MODEL.fit(1).identify(Signs({"gdp": {"gdp": "+"}}, draws=20)),
            "a set",
        ),
        (
            lambda: load(
                saved(
                    MODEL.fit(1).identify(
                        Custom(lambda s, _: np.linalg.cholesky(s), list(Y))
                    )
                )
            ),
            "loaded from a file",
        ),
        (lambda: ShrinkageVAR(Y.add(Y.index > "2008", axis=0)).fit(1), "one vintage"),
        (
            lambda: ShrinkageVAR(Y[["gdp", "cpi"]], Y["rate"]).fit(1),
            "'rate' is a series",
        ),
        (lambda: ShrinkageVAR(Y.reset_index(drop=True)).fit(1), "same kind of index"),
    ],
)
def test_what_has_no_joint_bootstrap_is_refused(other, message):
    with pytest.raises(ValueError, match=message):
        difference(MODEL.fit(2), other(), size=1)


def test_rows_without_labels_are_not_matched_by_position():
    halves = [ShrinkageVAR(part).fit(1) for part in np.split(Y.to_numpy(), 2)]
    with pytest.raises(ValueError, match="keep its index"):
        difference(*halves, size=1)


def test_bad_arguments_are_named():
    both = compare({"a": MODEL.fit(1), "b": MODEL.fit(2)}, size=1)
    with pytest.raises(ValueError, match="No result is named 'c'"):
        both.difference("a", "c")
    found = both.difference("a", "b", repl=20, rng=0)
    with pytest.raises(ValueError, match="raise repl"):
        found.test()
    with pytest.raises(ValueError, match="from 0 to 10"):
        found.test(11)
    with pytest.raises(ValueError, match="keeps the draws"):
        found.conf_int(scheme="wild")


@pytest.mark.long
def test_gertler_and_karadi_agree_with_a_plain_bootstrap():
    """The p-values are from a literal bootstrap, with 500 draws of whole rows."""
    data = dated("gertler_karadi2015.csv")
    z = data.pop("ff4")
    model = ShrinkageVAR(data)
    found = difference(
        model.local_projections("gs1", 12, 48, instrument=z),
        model.fit(12).identify(Instrument(z, "gs1")),
        1000,
        48,
        size=0.25,
    )
    assert found.irfs[48, 0, 0] == pytest.approx(2.22 + 0.21, abs=0.01)
    expected = pd.Series([0.76, 0.49, 0.58, 0.36, 0.29], [*data, "joint"])
    assert (found.test([6, 12, 24])["pvalue"] - expected).abs().max() < 0.2


def test_a_fit_may_not_fill_what_another_sees():
    gaps = Y.copy()
    gaps.iloc[50:55, 2] = np.nan
    filled = ShrinkageVAR(gaps, missing="impute")
    with pytest.raises(ValueError, match="'b' fills gaps in 'rate'"):
        difference(MODEL.fit(2), filled.fit(2))
    assert difference(filled.fit(1), filled.fit(2), repl=10).irfs.any()


def test_a_given_penalty_warns():
    for fit in (MODEL.fit_ridge(2, 0.5), MODEL.fit_lp(2, 4, 0.5)):
        with pytest.warns(UsageWarning, match="'b' was given its penalty"):
            difference(MODEL.fit(2), fit, repl=10)
    difference(MODEL.fit(2), MODEL.fit_minnesota(2, 0.2), repl=10)


def test_a_crisis_that_one_instrument_leaves_out_keeps_its_own_errors():
    _, shocks, z = structural(noise=0.5)
    loud = np.where(np.abs(np.arange(200) - 96) <= 6, 4, 1)
    fit = ShrinkageVAR(pd.DataFrame(shocks * loud[:, None], Y.index, Y.columns)).fit(1)
    z = z * loud
    whole = fit.identify(Instrument(z, "gdp"))
    blank, zero = (
        difference(
            whole,
            fit.identify(Instrument(z.where(loud == 1, x), "gdp")),
            200,
            0,
            size=1,
        ).summary_frame()["stderr"][1:]
        for x in (np.nan, 0)
    )
    np.testing.assert_allclose(blank, zero, rtol=0.2)


def test_single_shocks_of_other_scales_warn():
    projection = MODEL.local_projections(10 * Z, 2, 4)
    with pytest.warns(UsageWarning, match="sizes differ"):
        compare({"a": pair(Y, Z)[1], "b": projection})


def test_the_bootstrap_criterion_does_not_follow_the_order_of_the_results():
    fits = {"late": ShrinkageVAR(Y[80:]).fit(1), "all": MODEL.fit(1)}
    first, second = (
        compare(x, 2, size=1).criteria(method="bootstrap", repl=20, rng=0)["IRFC"]
        for x in (fits, dict(reversed(fits.items())))
    )
    close(first, second[list(fits)])
    schemes = {"a": MODEL.fit(1), "b": MODEL.fit(1).identify(Instrument(Z, "gdp"))}
    with pytest.warns(UsageWarning, match="cannot choose a scheme"):
        compare(schemes, 2, size=1).criteria(method="bootstrap", repl=20, rng=0)


def test_a_table_has_the_first_stage_of_the_shock_that_it_shows():
    _, shocks, _ = structural()
    z = pd.DataFrame({"a": shocks[:, 0], "b": shocks[:, 1] + shocks[::-1, 2]}, Y.index)
    two = MODEL.fit(1).identify(Instrument(z, ["gdp", "cpi"]))
    for name, f in two.first_stage["robust_f"].items():
        table = compare({"two": two}, 2).specifications(1, impulse=name)
        close(table.frame["first_stage_f"], [f])


@pytest.mark.parametrize("order", [1, -1])
def test_growth_rates_and_levels_agree_where_both_are_right(order):
    growth = Y[["gdp", "cpi"]] + [0, 1]
    levels = growth.assign(cpi=growth["cpi"].cumsum())
    fits = {"a": ShrinkageVAR(growth[3:]).fit(2), "b": ShrinkageVAR(levels).fit(3)}
    both = compare(
        dict(list(fits.items())[::order]), 8, size=1, cumulative={"a": ["cpi"]}
    )
    found = both.difference("a", "b", repl=100, rng=0)
    lower, upper = (x[4:, 1] for x in found.conf_int(0.01))
    assert (lower < 0).all() and (upper > 0).all()
    with pytest.raises(NotImplementedError, match="not the difference"):
        found.transform(max)
    yearly = levels.assign(cpi=levels["cpi"].diff(4))[4:]
    with pytest.raises(ValueError, match="yearly growth rate"):
        difference(ShrinkageVAR(yearly).fit(4), ShrinkageVAR(levels).fit(4))


def test_a_comparisons_frame_has_only_the_cells_named():
    fewer = ShrinkageVAR(Y[["rate", "gdp"]]).fit(1)
    both = compare({"a": MODEL.fit(2), "b": fewer}, 2, size=1)
    whole = both.summary_frame()
    for response in ("gdp", "cpi"):
        wanted = whole.query("impulse == 'rate' and response == @response")
        found = both.summary_frame(impulse="rate", response=response)
        pd.testing.assert_frame_equal(found, wanted.reset_index(drop=True))


def test_a_long_var_beside_a_short_projection_warns_in_the_criterion():
    results = {"lp": pair(Y, Z)[0], "var": MODEL.fit(8).identify(Instrument(Z, "gdp"))}
    with pytest.warns(UsageWarning, match="overstates its risk"):
        compare(results).criteria(method="bootstrap", repl=10, rng=0)


def test_subsamples_have_the_errors_of_their_own_dynamics():
    noise = np.random.default_rng(0).normal(size=1500)
    parts = lfilter([1], [1, -0.8], noise[:400]), lfilter([1], [1, -0.2], noise[400:])
    y = pd.Series(
        np.concatenate(parts), pd.period_range("1900-01", periods=1500, freq="M")
    )
    fits = [ShrinkageVAR(rows).fit(1) for rows in (y[:400], y[400:])]
    expected = np.hypot(*(fit.irf(4).stderr()[1:].ravel() for fit in fits))
    found = difference(*fits, repl=400, size=1).summary_frame()["stderr"][1:]
    np.testing.assert_allclose(found, expected, rtol=0.12)


def test_a_keyword_that_no_result_takes_warns():
    with pytest.warns(UsageWarning, match="sise has no effect"):
        compare({"a": pair(Y, Z)[1]}, sise=1)


def test_subsamples_keep_their_own_seasons():
    signs = np.where(np.arange(len(Y)) < 100, 8, -8) * (Y.index.quarter == 4)
    plain, flipped = (
        difference(
            *(ShrinkageVAR(part, seasonal=True).fit(1) for part in (y[:100], y[100:])),
            repl=200,
            size=1,
        ).summary_frame()["stderr"]
        for y in (Y, Y.add(signs, axis=0))
    )
    assert np.median(flipped[plain > 0] / plain[plain > 0]) == pytest.approx(
        1, abs=0.15
    )


def test_each_samples_event_keeps_its_own_dummy():
    events = [
        pd.Series(1.0 * (np.arange(len(Y)) == t), Y.index, name="d") for t in (10, 190)
    ]

    def stderr(size):
        y = Y.add(size * (events[0] - events[1]) * 1.0, axis=0)
        fits = (
            ShrinkageVAR(y[rows], x[rows], exog_lags=1).fit(1)
            for rows, x in zip((slice(130), slice(70, None)), events)
        )
        return difference(*fits, repl=200, periods=0, size=1).summary_frame()["stderr"]

    np.testing.assert_allclose(stderr(30), stderr(0), rtol=0.2)


def test_an_instruments_scale_leaves_the_errors_alone():
    first, second = (
        difference(pair(Y, z)[0], pair(Y, Z)[1], repl=100).summary_frame()["stderr"]
        for z in (Z, -2 * Z)
    )
    close(first, second, 1e-6)


def test_an_unlabelled_impact_for_other_orders_warns():
    fits = {"a": MODEL.fit(1), "b": ShrinkageVAR(Y.iloc[:, ::-1]).fit(1)}
    with pytest.warns(UsageWarning, match="by position"):
        compare(fits, impact=np.eye(3))


def test_an_instrument_with_scattered_gaps_keeps_its_strength():
    y, _, z = structural(600, noise=0.7)
    scheme = Instrument(z.where(np.arange(600) % 2 > 0), "gdp")
    halves = [ShrinkageVAR(x).fit(1).identify(scheme) for x in (y[:300], y[300:])]
    expected = np.hypot(*(x.irf(0, size=1).stderr()[0, 1:, 0] for x in halves))
    found = difference(*halves, repl=300, periods=0, size=1).summary_frame()["stderr"]
    np.testing.assert_allclose(found[1:], expected, rtol=0.25)


def test_other_series_with_a_volatility_of_their_own_warn():
    other = ShrinkageVAR(structural(seed=1)[0]).fit(1)
    loud = pd.Series(np.where(np.arange(len(Y)) < 15, 10.0, 1), Y.index)
    with pytest.warns(UsageWarning, match="one result's volatility"):
        difference(MODEL.fit(1, volatility=loud), other, repl=10, size=1)
