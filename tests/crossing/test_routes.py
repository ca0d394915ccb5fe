"""Two routes to one answer, for each fit and scheme under each pair of options."""

import numpy as np
import pytest

from statsmodels_varshrink import Around, Focus, Recursive, load
from statsmodels_varshrink.inference.posterior import conjugate_of
from tests.crossing.options import AT_ONCE, PAIRS, SCHEMES, case_of, cholesky_as_signs
from tests.support import BY_POSITION, FITS, NAMES, close, saved

ROWS = 150


def crossed(names):
    """The usual run gives each pair one name. The long run gives each name all at once."""
    return pytest.mark.parametrize(
        ("name", "pair"),
        [
            pytest.param(
                name,
                pair,
                id=f"{name}-{'+'.join(pair)}",
                marks=() if j % len(names) == i else pytest.mark.exhaustive,
            )
            for i, name in enumerate(names)
            for j, pair in enumerate(PAIRS)
        ]
        + [
            pytest.param(
                name, case, id=f"{name}-{'+'.join(case)}", marks=pytest.mark.long
            )
            for name in names
            for case in AT_ONCE
        ],
    )


pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels_varshrink.FewEventsWarning"
)


def forecast(results, case, steps, **options):
    return results.get_forecast(steps, case.model.get("exog"), **options)


def refit_and_fresh_fit(fit, case, y, fresh, keep=lambda x: load(saved(x))):
    old = keep(fit(case.on(y[:-12]), **case.fit))
    new = old.append(y[-12:], case.model.get("exog"), refit=True)
    close(forecast(new, case, 3).conf_int(), forecast(fresh, case, 3).conf_int(), 1e-6)
    close(*(r.irf(3).conf_int(orth=True) for r in (new, fresh)), 1e-6)


def cholesky_four_ways(results):
    expected = results.irf(3).orth_irfs
    close(results.irf(3, var_order=NAMES).orth_irfs, expected)
    recursive = results.identify(Recursive()).irf(3)
    close(recursive.conf_int(), results.irf(3).conf_int(orth=True))
    if results._fit.covariance != "members":  # Stein's sub-models have their own sigma.
        close(results.irf(3, impact=expected[0]).orth_irfs, expected)
    # The conjugate posterior of sigma loses no degrees of freedom for 11 dummies, so its
    # draws are smaller than sigma_u: the manual says so under Seasons.
    if results.model.dataset.seasons and conjugate_of(results._fit) is not None:
        return
    signs = results.identify(cholesky_as_signs(order=NAMES[::-1])).impact[NAMES]
    close(np.diag(signs), np.diag(expected[0]), 0.02)


def scenario_and_response(results, case):
    base = forecast(results, case, 3).predicted_mean
    conditions = {"cpi": [base["cpi"].iloc[0] + 1]}
    named = results.identify(Recursive())
    moved = forecast(named, case, 3, conditions=conditions, shocks="cpi")
    change = (moved.predicted_mean - base).to_numpy()
    close(change, results.ma_rep(2) @ change[0])
    assert abs(change[0, 0]) < 1e-9
    if results._estimate.whole.ahead(ROWS, 1).size == 1:  # Else series are rescaled.
        close(change[0], named.irf(0, size=1).orth_irfs[0, :, 1])
    close(np.sum(moved.shocks.to_numpy() ** 2), moved.plausibility["statistic"])


def counterfactual_and_scenario(results, case):
    """A scenario that the rate's shock drives moves the forecast by a counterfactual."""
    named = results.identify(Recursive())
    held = named.counterfactual("rate", {"rate": [1, 1, 0.5]}, periods=2)
    close(held.irfs[:, 2, 0], [1, 1, 0.5])
    sums = named.irf(2).transform(lambda r: r.sum(), "gdp", repl=20)
    close(sums.estimate, named.irf(2).orth_cum_effects[-1, :, 0])
    is_plain = results._estimate.whole.ahead(ROWS, 1).size == 1
    if is_plain and results._fit.covariance != "members":
        base = forecast(results, case, 3).predicted_mean
        conditions = {"rate": base["rate"] + [1, 1, 0.5]}
        moved = forecast(named, case, 3, conditions=conditions, shocks="rate")
        close(moved.predicted_mean - base, held.irfs[..., 0], 1e-6)


def anchor_and_value(results, case):
    base = forecast(results, case, 3)
    anchor, value = (
        forecast(results, case, 3, conditions={"cpi": [x, x]}) for x in (Around(1), 1)
    )
    close(anchor.cov(), base.cov())
    effect = anchor.effect(repl=20)
    close(effect.predicted_mean, value.predicted_mean - base.predicted_mean)
    assert (effect.se_mean["cpi"] > 0).tolist() == [False, False, True]


def news_and_the_change(results, case):
    exog = case.model.get("exog")
    new = case.y[:-3] + 0.01
    new.iloc[-1, 1] = np.nan
    news = results.news(new, exog, steps=3)
    before, after = (
        forecast(r, case, 3).predicted_mean for r in (results, results.apply(new, exog))
    )
    close(news.total, (after - before).dropna())
    close(news.details["impact"].sum(), news.total.to_numpy().sum())


def short_and_long_forecast(fit, case, y):
    ragged = y.copy()
    ragged.iloc[-2:, 0] = np.nan
    model = type(case.on(y))(ragged, **case.model | {"missing": "impute"})
    results = fit(model, **case.fit)
    short, long = (forecast(results, case, steps) for steps in (1, 4))
    close(short.predicted_mean, long.predicted_mean[:1])
    close(short.se_mean, long.se_mean[:1])


@crossed(FITS | BY_POSITION)
def test_every_fit(name, pair):
    case = case_of(pair, ROWS)
    y = case.y[:-5]
    fit = (FITS | BY_POSITION)[name]
    results = fit(case.on(y), **case.fit)
    refit_and_fresh_fit(fit, case, y, results)
    cholesky_four_ways(results)
    scenario_and_response(results, case)
    counterfactual_and_scenario(results, case)
    anchor_and_value(results, case)
    short_and_long_forecast(fit, case, y)
    news_and_the_change(results, case)
    # These score Cholesky responses, or name a series by its position.
    if name not in ("stein", "focused", "auto_first", *BY_POSITION):
        model = case.on(y[NAMES[::-1]])
        backwards = fit(model, **case.fit)
        if name == "ridge":  # Its search stops anywhere on a flat floor.
            close(*(r._fit.report.search.minimum for r in (backwards, results)), 1e-6)
            backwards, results = (
                each.fit_ridge(2, results.penalty, **case.fit)
                for each in (model, case.on(y))
            )
        close(
            backwards.irf(3, var_order=NAMES).orth_irfs[:, ::-1, ::-1],
            results.irf(3).orth_irfs,
            1e-5,
        )


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.WeakInstrumentWarning")
@crossed([name for name in SCHEMES if name != "signs"])
def test_every_scheme_as_a_criterions_impact(name, pair):
    case = case_of(pair, ROWS)
    y = case.y[:-5]

    def fit(model, **options):
        return model.select_irf(
            3, 2, impact=SCHEMES[name](case), average=True, **options
        )

    kept = (
        {"keep": lambda x: x} if name == "custom" else {}
    )  # No file holds a function.
    refit_and_fresh_fit(fit, case, y, fit(case.on(y), **case.fit), **kept)


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.WeakInstrumentWarning")
@crossed([name for name in SCHEMES if name != "signs"])
def test_every_scheme_in_a_focus(name, pair):
    case = case_of(pair, ROWS)
    y = case.y[:-5]
    focus = Focus.irf(["cpi", "rate"], SCHEMES[name](case), [1, 3], shock=0)

    def fit(model, **options):
        if len(pair) == 2 and PAIRS.index(pair) % 2:
            return model.fit_focused(3, focus, average=True, **options)
        return model.fit_stein(2, focus=focus, **options)

    kept = {"keep": lambda x: x} if name == "custom" else {}
    refit_and_fresh_fit(fit, case, y, fit(case.on(y), **case.fit), **kept)
