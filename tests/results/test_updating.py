"""Appending rows, with and without refitting."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Instrument, ShrinkageVAR, Signs, load
from tests.support import close, every_fit, exog_for, frame, saved, sim, structural

Y = frame(90)
X = exog_for(Y, 3)
OLD = ShrinkageVAR(Y[:85], X)
KNOWN = pd.Series(np.linspace(1, 3, 93), X.index)


@every_fit
def test_without_refitting_the_coefficients_and_their_errors_stay(fit):
    old = fit(OLD, trend="ct")
    before = str(old), old.get_forecast(3, X).conf_int()
    new = load(saved(old)).append(Y[85:88], X).append(Y[88:], X)
    for results in (new, load(saved(new))):
        close(results.params, old.params, 1e-12)
        close(results.irf(3).conf_int(orth=True), old.irf(3).conf_int(orth=True), 1e-12)
        close(results.get_forecast(3, X).predicted_mean, old.forecast(Y, 3, X))
        close(results.resid.iloc[-1], Y.iloc[-1] - old.forecast(Y[:-1], 1, X)[0])
        assert results.get_forecast(3, X).predicted_mean.index[0] == X.index[90]
        assert "without refitting" in " ".join(str(results).split())
    assert str(old) == before[0]
    close(old.get_forecast(3, X).conf_int(), before[1], 0)


@every_fit
@pytest.mark.parametrize(
    "volatility", ["constant", "varying", KNOWN], ids=["c", "v", "k"]
)
def test_refitting_is_the_same_call_on_all_the_rows(fit, volatility):
    new = load(saved(fit(OLD, volatility=volatility))).append(Y[85:], X, refit=True)
    by_hand = fit(ShrinkageVAR(Y, X), volatility=volatility)
    close(
        new.get_forecast(3, X).conf_int(), by_hand.get_forecast(3, X).conf_int(), 1e-6
    )


def test_volatility_takes_in_the_new_rows():
    y = sim()
    y.loc["2020-04-01"] -= 30
    old = ShrinkageVAR(y[:"2020-07"]).fit(1, volatility="pandemic")
    new = old.append(y["2020-10":"2021-01"])
    close(new.volatility.iloc[-2] ** 2 * old.sigma_u, old.mse(1)[0])
    close(
        new.append(y["2021-04":], refit=True).params,
        ShrinkageVAR(y).fit(1, volatility="pandemic").params,
    )
    calm = ShrinkageVAR(sim()[:140]).fit_auto(2)
    stormy = calm.append(4 * sim()[140:])
    assert (
        stormy.get_forecast().se_mean > 2 * calm.get_forecast().se_mean.to_numpy()
    ).all(axis=None)
    with pytest.raises(ValueError, match="does not reach the new rows"):
        OLD.fit(1, volatility=KNOWN[:86]).append(Y[85:], X)


@pytest.mark.parametrize("sampler", ["mode", "metropolis", "independence"])
def test_draws_are_kept_or_drawn_again(sampler):
    old = ShrinkageVAR(Y[:85]).fit_hierarchical(1, draws=20, sampler=sampler, rng=0)
    old = load(saved(old))
    close(old.append(Y[85:]).draws["params"], old.draws["params"], 0)
    by_hand = ShrinkageVAR(Y).fit_hierarchical(1, draws=20, sampler=sampler, rng=1)
    close(
        old.append(Y[85:], refit=True, rng=1).draws["params"], by_hand.draws["params"]
    )


@pytest.mark.parametrize("refit", [False, True])
def test_next_months_release_completes_the_edge(refit):
    first = Y[:87].copy()
    first.iloc[-1, 0] = first.iloc[30, 1] = np.nan
    release = Y[86:].copy()
    release.iloc[0, 1:] = release.iloc[1, 2] = release.iloc[-1, 0] = np.nan
    whole = release.combine_first(first)
    new = ShrinkageVAR(first, missing="impute").fit(2).append(release, refit=refit)
    assert new.imputed["date"].tolist() == [Y.index[30], Y.index[87]]
    forecast = new.get_forecast(2).predicted_mean
    assert forecast.iloc[0, 1:].tolist() == Y.iloc[-1, 1:].tolist()
    by_hand = (
        ShrinkageVAR(whole, missing="impute").fit(2).get_forecast(2).predicted_mean
    )
    close(forecast, by_hand, 1e-8 if refit else 0.2)


def test_shocks_reach_the_new_rows():
    y, shocks, z = structural(400, noise=0.2)
    old = ShrinkageVAR(y[:380]).fit(1)
    new = old.append(y[380:])
    found = load(saved(new.identify(Instrument(z, "gdp"))))
    close(found.impact, old.identify(Instrument(z, "gdp")).impact)
    assert np.corrcoef(found.shocks["gdp"][-20:], shocks[-20:, 0])[0, 1] > 0.98
    close(found.historical_decomposition()["cpi"].sum(axis=1), y["cpi"][1:])
    last = Signs(
        {"s": {"gdp": "+"}}, narrative={"s": {y.index[-1]: "-"}}, draws=9, rng=0
    )
    assert new.identify(last).shocks.iloc[-1, 0] < 0


@pytest.mark.parametrize(
    ("old", "rows"),
    [
        (Y[:88], Y[88:].to_numpy()),
        (Y[:88], Y[88:].iloc[:, ::-1].to_period("Q")),
        (Y[:89], Y.iloc[89]),
        (Y[:88].to_numpy(), Y[88:].to_numpy()),
        (Y[:88].reset_index(drop=True), Y.reset_index(drop=True)[88:]),
        (Y[:88].reset_index(drop=True), Y[88:].reset_index(drop=True)),
    ],
)
def test_forms_of_new_rows(old, rows):
    close(ShrinkageVAR(old).fit(1).append(rows).endog, Y, 0)


@pytest.mark.parametrize(
    ("rows", "exog", "message"),
    [
        (Y[86:], X, "without a break, from 2021-04-01"),
        (Y[80:], X, "For revised data"),
        (Y[85:].drop(Y.index[87]), X, "without a break"),
        (Y[85:][["gdp", "cpi"]], X, "lacks .'rate'"),
        (Y[85:], None, "has exog"),
        (Y[85:], X[:87], "exog must have"),
        (Y[85:].mask(Y[85:] == Y.iloc[86, 0]), X, "missing='impute'"),
    ],
)
def test_bad_rows(rows, exog, message):
    with pytest.raises(ValueError, match=message):
        OLD.fit(1).append(rows, exog)
