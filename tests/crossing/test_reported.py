"""Numbers that went wrong where two features met, each with its right value."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from statsmodels.tsa.api import ARIMA

from statsmodels_varshrink import (
    FewEventsWarning,
    Instrument,
    LongRun,
    MaxShare,
    Recursive,
    ShrinkageVAR,
    Signs,
    UsageWarning,
    WeakInstrumentWarning,
    load,
    read_fred,
)
from statsmodels_varshrink.display.tables import to_csv
from statsmodels_varshrink.identification import rotations
from tests.support import ROOT, close, macro, saved, shared, sim, with_shock

U = macro()[["unemp", "infl", "tbilrate"]]
FIT = ShrinkageVAR(U).fit(4)
Q = pd.period_range("1980Q1", periods=160, freq="Q")


def test_a_refit_through_2020_turns_to_varying_volatility():
    y = read_fred(shared("fred_qd.csv"), "raw", series=["GDPC1", "UNRATE", "FEDFUNDS"])
    y = y[:"2023"].assign(GDPC1=100 * np.log(y["GDPC1"]))
    old = ShrinkageVAR(y[:"2019"]).fit_auto(12, target="irf", recipe=2)
    new = load(saved(old)).append(y["2020":], refit=True)
    assert new.irf().orth_irfs[0, 1, 0].round(3) == -0.096
    assert round(new.volatility.max()) == 27


def test_a_refit_on_more_rows_gains_the_errors_that_they_allow():
    y = np.random.default_rng(0).standard_normal((200, 8))
    old = ShrinkageVAR(y[:60]).fit_auto(4, target="irf")
    new = old.append(y[60:], refit=True)
    fresh = ShrinkageVAR(y).fit_auto(4, target="irf")
    assert old.cov_type == "posterior" != new.cov_type == fresh.cov_type
    close(new.irf().orth_irfs, fresh.irf().orth_irfs)


@pytest.mark.parametrize("name", ["auto2_irf_levels", "select_scheme"])
def test_an_older_file_says_that_it_lacks_the_request(name):
    old = load(
        ROOT / "tests" / "compatibility" / "second_release" / "newer" / f"{name}.zip"
    )
    with pytest.warns(UsageWarning, match="not what it was asked"):
        old.append(old.get_forecast(2).predicted_mean, refit=True)


def test_gaps_give_the_exact_likelihoods_estimate():
    y = pd.Series(lfilter([1], [1, -0.5], np.random.default_rng(0).normal(size=6000)))
    y.iloc[3:-3:6] = np.nan
    results = ShrinkageVAR(y, missing="impute").fit(1)
    exact = ARIMA(y, order=(1, 0, 0)).fit().params.to_numpy()[1:]
    close([results.coefs.item(), np.asarray(results.sigma_u).item()], exact, 1e-3)
    assert "Errors and bands do not" in " ".join(str(results).split())


def test_an_instrument_allows_for_gaps():
    rng = np.random.default_rng(0)
    e = rng.normal(size=(20000, 2))
    y = lfilter([1], [1, -0.5], e @ [[1, 0.5], [0, 1]], axis=0)
    y[3:-3:6, 0] = np.nan
    scheme = Instrument(e[:, 0] + rng.normal(size=20000), 0)
    irf = ShrinkageVAR(y, missing="impute").fit(1).identify(scheme).irf(0, size=1)
    errors = (e @ [[1, 0.5], [0, 1]])[np.isfinite(y[:, 0])]
    gamma = scheme.z[np.isfinite(y[:, 0])] @ errors
    assert irf.orth_irfs[0, 1, 0] == pytest.approx(gamma[1] / gamma[0], abs=0.003)


def test_zeros_on_several_shocks_depend_on_neither_order_nor_units():
    a = {"tbilrate": "+", "unemp": (0, [0])}
    b = {"infl": "+", "tbilrate": (0, [0])}

    def impact(results, restrictions, **options):
        scheme = Signs(restrictions, draws=20000, rng=0, **options)
        return results.identify(scheme).impact.loc["infl", "b"]

    first = impact(FIT, {"a": a, "b": b})
    assert impact(FIT, {"b": b, "a": a}) == pytest.approx(first, rel=0.05)
    scaled = ShrinkageVAR(U * [100, 1, 0.01]).fit(4)
    assert impact(scaled, {"a": a, "b": b}) == pytest.approx(first, rel=1e-6)
    assert impact(FIT, {"a": a, "b": b}, weights=False) < 0.85 < 1.1 < first < 1.4


def test_varying_volatility_leaves_a_large_response_alone():
    rng = np.random.default_rng(1)
    rows = 50000
    shock = rng.choice([-1, 1], rows) * (rng.random(rows) < 0.02) * 5.0
    noise = rng.normal(size=(rows, 2))
    y = lfilter([1], [1, -0.5], noise + np.outer(shock, [1, 0.3]), axis=0)
    model = ShrinkageVAR(y)
    found = model.local_projections(shock, 1, 1, volatility="varying")
    assert (np.abs(found.irfs[:, 0, 0] - [1, 0.5]) < 3 * found.stderr[:, 0, 0]).all()
    named = model.fit(1, volatility="varying").identify(Instrument(shock, 0))
    assert named.irf(0, size=1).orth_irfs[0, 1, 0] == pytest.approx(0.3, abs=0.02)


def test_a_nowcast_uses_all_that_is_out():
    y = macro()[["realgdp", "unemp", "tbilrate"]][:"2009Q1"]
    y = y.assign(realgdp=400 * np.log(y["realgdp"]).diff())[1:]
    y.iloc[-2:, 0] = np.nan
    model = ShrinkageVAR(y, missing="impute")
    assert model.fit(2).get_forecast(1).predicted_mean.iloc[0, 0].round(3) == -3.693
    short, long = (model.fit_auto(h).get_forecast(1).conf_int() for h in (1, 8))
    close(short, long)


def test_forecasts_from_rows_with_a_gap():
    y = sim()
    results = ShrinkageVAR(y[:150], missing="impute").fit(2, trend="ct")
    y.iloc[-2, 0] = np.nan
    close(
        results.forecast(y, 2), results.append(y[150:]).get_forecast(2).predicted_mean
    )
    with pytest.raises(ValueError, match="'a' of y .* at 2024-07-01"):
        ShrinkageVAR(y[:150]).fit(2).forecast(y, 2)


@pytest.mark.long
@pytest.mark.parametrize(
    ("neqs", "lags", "method"),
    [(20, 13, "fit_hierarchical"), (20, 13, "fit_minnesota"), (40, 4, "fit")],
)
def test_every_scheme_has_bands_on_a_large_system(neqs, lags, method):
    rng = np.random.default_rng(0)
    y = rng.standard_normal((660, neqs))
    options = {"tightness": 0.2} if method == "fit_minnesota" else {}
    results = getattr(ShrinkageVAR(y), method)(lags, **options)
    z = y[:, 0] + rng.standard_normal(660)
    for scheme in (Instrument(z, 0), MaxShare(0, 12), LongRun()):
        found = results.identify(scheme)
        assert "Impact of shocks" in str(found)
        assert (found.irf(48 if neqs == 20 else 4).stderr()[1:] > 0).all()


def test_the_main_mover_outweighs_the_others_together():
    signs = {
        "mp": {"tbilrate": "+", "infl": "-"},
        "d": {"tbilrate": "+", "infl": "+", "unemp": "-"},
        "s": {"infl": "+", "unemp": "+"},
    }
    narrative = {"mp": {"1994Q1": ("+", "tbilrate")}}
    found = FIT.identify(Signs(signs, narrative=narrative, draws=300, rng=0))
    draws = found._structure.draws
    row = found.shocks.index.get_loc("1994Q1")
    parts = np.abs(draws.impact[:, 2] * draws.shocks(FIT._estimate)[:, row])
    assert (parts[:, 0] > parts[:, 1:].sum(axis=1)).all()
    impact = draws.impact[:5]
    weights = rotations.narrative_log_weights(
        found._structure.rule, impact, impact @ impact.mT
    )
    sizes = np.abs(
        impact[:, 2, None] * np.random.default_rng(0).normal(size=(400_000, 3))
    )
    chances = np.mean(sizes[..., 0] > sizes[..., 1:].sum(axis=-1), axis=1)
    close(np.exp(-weights), chances / 2, 0.02)


def test_a_size_against_the_restriction_warns():
    found = FIT.identify(Signs({"up": {"infl": "-", "tbilrate": "+"}}, draws=50, rng=0))
    with pytest.warns(UsageWarning, match="reverses the shock 'up'.*size=-0.25"):
        assert found.irf(0, size=0.25).orth_irfs[0, 1, 0] == 0.25
    assert found.irf(0, size=-0.25).orth_irfs[0, 2, 0] > 0


def test_named_shocks_stay_orthogonal_under_varying_volatility():
    found = (
        ShrinkageVAR(U).fit(2, volatility="varying", trend="ct").identify(Recursive())
    )
    conditions = {"unemp": [found.get_forecast(1).predicted_mean.iloc[0, 0] + 1]}
    moved = found.get_forecast(6, conditions=conditions, shocks=list(U))
    close(moved.shocks.iloc[0], [np.sqrt(moved.plausibility["statistic"]), 0, 0])


def test_labels_and_numbers_in_other_formats():
    results = ShrinkageVAR(U.rename(columns={"infl": "<b>$x_1$&%"})).fit(1)
    for test in (results.test_causality(0, 1), results.test_inst_causality(1)):
        assert "<b>" not in test.summary().as_html() + test.summary()._repr_html_()
        assert r"\$x\_1\$\&\%" in test.summary().as_latex_tabular()
    assert to_csv([["-30.25 (16)", "-inf", "-a1"]]) == "-30.25 (16),-inf,'-a1\n"


def long_sample(rows):
    return sim(rows, pd.RangeIndex(rows))


TOO_LARGE = {
    "controls": lambda: ShrinkageVAR(long_sample(20000)).local_projections(
        "a", 0, 300, controls=np.random.default_rng(1).normal(size=(20000, 45))
    ),
    "posterior": lambda: (
        ShrinkageVAR(y := long_sample(2000))
        .fit_hierarchical(1)
        .identify(Instrument(y["a"].diff(), "a"))
        .irf(100)
        .conf_int(method="posterior", repl=10**6)
    ),
    "horizons": lambda: FIT.identify(
        Signs({"s": {"infl": "+"}}, horizons=range(10**9))
    ),
    "table": lambda: FIT.irf().table(range(10**9)),
    "narrative": lambda: (
        ShrinkageVAR(long_sample(20000))
        .fit(1)
        .identify(
            Signs({"s": {}}, narrative={"s": dict.fromkeys(range(1, 15001), "+")})
        )
    ),
}


@pytest.mark.parametrize("request_", TOO_LARGE.values(), ids=TOO_LARGE)
def test_large_requests_are_refused_before_they_allocate(request_):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="limit"):
            request_()
        assert tracemalloc.get_traced_memory()[1] < 300e6
    finally:
        tracemalloc.stop()


def test_signs_centre_on_the_fits_own_sigma():
    results = ShrinkageVAR(U).fit(12)
    names = list(U)
    zeros = {j: dict.fromkeys(names[:j], 0) | {names[j]: "+"} for j in range(3)}
    signs = results.identify(Signs(zeros, draws=4000, rng=0)).impact
    np.testing.assert_allclose(np.diag(signs), np.diag(results.irf(0).P), 0.02)


def test_a_scenario_shows_what_it_holds_and_doubts_the_absurd():
    scenario = FIT.get_forecast(4, conditions={"tbilrate": (0.3, 0.35)})
    assert "at 0.3 in 2009Q4.\nHeld: tbilrate at 0.35 in 2010Q1" in repr(scenario)
    marks = scenario.plot(variables="tbilrate").axes[0].collections[-1]
    close(marks.get_offsets()[:, 1], [0.3, 0.35])
    levels = ShrinkageVAR(U.assign(infl=100 * np.log(macro()["cpi"]))).fit(4)
    with pytest.warns(UsageWarning, match="infl at 3 in 2009Q4.*last value is 537"):
        levels.get_forecast(conditions={"infl": 3.0})


def test_one_event_is_counted_and_has_errors_that_hold():
    y = with_shock(Q)[0]
    model = ShrinkageVAR(y)
    event = pd.Series(1.0 * (Q == "1990Q3"), Q)
    for options in ({}, {"lag_augment": True}):
        with pytest.warns(FewEventsWarning, match="1 event.*cov_type='homoskedastic'"):
            model.local_projections(event, 2, 2, **options)
    found = model.local_projections(event, 2, 2, cov_type="homoskedastic")
    both = y.assign(event=event)
    regressors = sm.add_constant(
        pd.concat([event, both.shift(1), both.shift(2)], axis=1)
    )
    plain = [
        sm.OLS(y["a"].shift(-h), regressors, missing="drop").fit().bse.iloc[1]
        for h in range(3)
    ]
    close(found.stderr[:, 0, 0], plain, 0.03)
    with pytest.warns((FewEventsWarning, WeakInstrumentWarning)) as caught:
        model.fit(2).identify(Instrument(event, "a"))
    assert "classical first-stage F is 1.8" in str(caught[1].message)
    with pytest.warns(FewEventsWarning, match="'event' lies in 1 event"):
        ShrinkageVAR(both).fit_lp(2, 2)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.WeakInstrumentWarning")
def test_a_placebo_of_four_events_is_covered():
    covered = []
    weak = []
    for seed in range(300):
        rng = np.random.default_rng(seed)
        y = lfilter([1], [1, -0.6], rng.standard_normal((200, 2)), axis=0)
        z = np.isin(np.arange(200), rng.choice(np.arange(5, 195), 4, replace=False))
        model = ShrinkageVAR(y)
        lower, upper = model.local_projections(
            z, 2, 4, cov_type="homoskedastic"
        ).conf_int()
        covered.append((lower[4] < 0) & (upper[4] > 0))
        scheme = Instrument(z, 0, cov_type="homoskedastic")
        weak.append(model.fit(2).identify(scheme).first_stage["wald"] < 3.84)
    assert np.mean(covered) >= 0.9
    assert np.mean(weak) >= 0.9


def test_errors_of_sized_signs_come_from_quantiles():
    results = ShrinkageVAR(with_shock(Q)[0]).fit(1)
    for seed in range(3):
        irf = results.identify(Signs({"s": {"a": "+", "b": "+"}}, rng=seed)).irf(
            1, size=1
        )
        assert irf.stderr()[0, 1, 0] == pytest.approx(1.7, abs=0.4)
