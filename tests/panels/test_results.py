"""A panel's VARs: their estimates, shocks, bands, forecasts and entities."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    Instrument,
    LongRun,
    MaxShare,
    PanelVAR,
    Recursive,
    ShrinkageVAR,
    UsageWarning,
    compare,
)
from tests.panels.panel_support import COMMON, Y, Z, ragged, simulated
from tests.support import IMPACT, SLOPES, close

FITS = {
    "fixed": lambda model: model.fit(1),
    "fixed, corrected": lambda model: model.fit(1, bias_correction=True),
    "mean group": lambda model: model.fit(1, "mean_group"),
    "mean group, corrected": lambda model: model.fit(
        1, "mean_group", bias_correction=True
    ),
    "auto": lambda model: model.fit_auto(4, target="irf", maxlags=1),
}
every_fit = pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
POWERS = np.array([np.linalg.matrix_power(SLOPES, h) for h in range(5)])


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.WeakInstrumentWarning")
@pytest.mark.parametrize("pooling", ["fixed", "mean_group"])
@pytest.mark.parametrize("options", [{}, {"trend": "ct"}, {"bias_correction": True}])
def test_one_entity_gives_the_single_models_estimates(pooling, options):
    panel = PanelVAR(Y.loc[["c000"]], COMMON).fit(2, pooling, **options)
    single = ShrinkageVAR(Y.loc["c000"], COMMON).fit(2, **options)
    close(panel.coefs, single.coefs)
    close(panel.sigma_u, single.sigma_u)
    close(panel.irf(4).orth_irfs, single.irf(4).orth_irfs)
    close(panel.fevd(4).decomp, single.fevd(4).decomp)
    close(panel.dynamic_multipliers(4).irfs, single.dynamic_multipliers(4).irfs)
    close(panel["c000"].params, single.params)
    for scheme in (
        LongRun(),
        Recursive(["rate", "gdp", "cpi"]),
        Instrument(Z.loc["c000"], "rate"),
    ):
        close(*(x.identify(scheme).irf(4).orth_irfs for x in (panel, single)))


def test_one_entitys_first_stage_is_near_the_single_models():
    data, z = simulated(1, 400)
    panel = PanelVAR(data).fit(1).identify(Instrument(z, "rate"))
    single = ShrinkageVAR(data).fit(1).identify(Instrument(z.loc["c000"], "rate"))
    close(panel.first_stage["robust_f"], single.first_stage["robust_f"], 0.05)


def test_one_entitys_fit_auto_is_its_own():
    panel = PanelVAR(Y.loc[["c000"]]).fit_auto(4)
    single = ShrinkageVAR(Y.loc["c000"]).fit_auto(4)
    close(panel.get_forecast(4).predicted_mean, single.get_forecast(4).predicted_mean)


@every_fit
def test_long_samples_recover_the_truth(fit):
    data, z = simulated(5, 1500, common=0.2)
    exog = pd.Series(
        np.random.default_rng(1).standard_normal(1500), data.loc["c000"].index
    )
    effect = np.array([1.0, 0, -0.5])
    moved = sum(
        np.outer(
            exog.shift(h, fill_value=0), np.linalg.matrix_power(SLOPES, h) @ effect
        )
        for h in range(40)
    )
    found = fit(PanelVAR(data + np.tile(moved, (5, 1)), exog))
    np.testing.assert_allclose(found.sigma_u, IMPACT @ IMPACT.T, atol=0.1)
    pairs = [
        (found.irf(4), POWERS),
        (found.dynamic_multipliers(4), (POWERS @ effect)[..., None]),
        (found.identify(Instrument(z, "rate")).irf(4), POWERS @ IMPACT[:, 2:]),
    ]
    for irf, true in pairs:
        assert irf.stderr().max() < 0.05
        assert (np.abs(irf.paths().values - true) <= 4 * irf.stderr() + 1e-9).all()


@every_fit
@pytest.mark.filterwarnings("ignore:The corrected mean group")
def test_the_average_is_that_of_the_entities_own_results(fit):
    found = fit(PanelVAR(ragged(Y), COMMON))
    for results in (found, found.identify(LongRun())):
        each = [results[entity].irf(4).orth_irfs for entity in results]
        close(np.mean(each, axis=0), results.irf(4).orth_irfs)
        close(
            results.irf(4).by_entity(True).loc["c001"],
            np.vstack(each[1].swapaxes(1, 2)),
        )
    each = [found[entity].fevd(3).decomp for entity in found]
    close(np.mean(each, axis=0), found.fevd(3).decomp)
    each = [found[entity].dynamic_multipliers(3).irfs for entity in found]
    close(np.mean(each, axis=0), found.dynamic_multipliers(3).irfs)


def test_fixed_effects_forecast_with_each_entitys_own_intercept():
    future = pd.Series(
        [1.0], pd.period_range("2002Q3", periods=1, freq="Q"), name="oil"
    )
    found = PanelVAR(Y, COMMON).fit(1)
    forecast = found.get_forecast(1, future)
    slopes = found.params.to_numpy()
    for entity in found:
        y = Y.loc[entity].to_numpy()
        x = np.column_stack([COMMON[1:], y[:-1]])
        expected = (y[1:] - x @ slopes).mean(axis=0) + np.append(1, y[-1]) @ slopes
        close(forecast.predicted_mean.loc[entity].iloc[0], expected)
    assert (forecast.conf_int().lower < forecast.predicted_mean).all(axis=None)
    assert len(forecast.summary_frame()) == 18


def test_forecasts_start_at_each_entitys_own_end():
    means = PanelVAR(ragged(Y)).fit_auto(2, maxlags=1).get_forecast(2).predicted_mean
    assert [str(means.loc[x].index[0]) for x in ("c000", "c001")] == [
        "2002Q3",
        "2001Q2",
    ]


def test_the_correction_removes_nickells_bias():
    model = PanelVAR(simulated(1000, 12, common=0)[0])
    plain, corrected = (
        model.fit(1, bias_correction=x).coefs[0] - SLOPES for x in (False, True)
    )
    assert np.abs(plain).max() > 0.2
    assert np.abs(corrected).max() < 0.04


def test_delta_errors_are_near_the_bootstraps():
    irf = PanelVAR(simulated(4, 150)[0]).fit(1).irf(2)
    frame = irf.summary_frame(orth=True, method="bootstrap", repl=150, rng=0)
    delta = irf.summary_frame(orth=True)["stderr"]
    assert (frame["stderr"] / delta)[delta > 0].between(0.7, 1.4).all()


@pytest.mark.long
def test_workers_change_nothing():
    fits = [PanelVAR(Y).fit_auto(3, target="irf", maxlags=1, n_jobs=n) for n in (1, 2)]
    close(*(fit.irf().orth_irfs for fit in fits))
    shares = PanelVAR(Y).fit(1).fevd(3)
    close(*(shares.conf_int(repl=30, rng=0, n_jobs=n) for n in (1, 2)))


@pytest.mark.long
@pytest.mark.parametrize("name", ["fixed, corrected", "mean group, corrected", "auto"])
@pytest.mark.filterwarnings("ignore:The corrected mean group")
def test_bands_cover_where_entities_are_correlated(name):
    cholesky = np.linalg.cholesky(IMPACT @ IMPACT.T)
    covered = []
    for seed in range(100):
        data, z = simulated(8, 80, seed)
        found = FITS[name](PanelVAR(data))
        pairs = [
            (found.irf(4), POWERS @ cholesky),
            (
                found.identify(Instrument(z, "rate")).irf(4, size=0.8),
                POWERS @ IMPACT[:, 2:],
            ),
        ]
        bands = [(*irf.conf_int(0.1, orth=True), true) for irf, true in pairs]
        covered.append(
            [((low <= true) & (true <= up))[1:].mean() for low, up, true in bands]
        )
    assert (np.abs(np.mean(covered, axis=0) - 0.91) < 0.06).all()


def test_fit_auto_pools_like_entities_and_names_an_odd_one():
    data = simulated(8, 120)[0]
    alike = PanelVAR(data).fit_auto(4, target="irf", maxlags=1)
    data.loc[["c003"]] = simulated(8, 120, slopes=-SLOPES)[0].loc[["c003"]]
    unlike = PanelVAR(data).fit_auto(4, target="irf", maxlags=1)
    assert alike.pooling["pooled"].mean() > 2 * unlike.pooling["pooled"].mean()
    assert "differ most from it are 'c003'" in " ".join(str(unlike.summary()).split())
    np.testing.assert_allclose(unlike["c003"].irf(1).irfs[1], -SLOPES, atol=0.25)


def test_fit_auto_does_not_depend_on_an_entitys_units():
    scaled = Y.copy()
    scaled.loc[["c002"]] = Y.loc[["c002"]] * [1000, 1, 0.01] + 5
    first, second = (FITS["auto"](PanelVAR(x))["c000"].irf() for x in (Y, scaled))
    close(first.conf_int(orth=True), second.conf_int(orth=True), 1e-4)


def test_an_entitys_band_lies_between_the_pooled_and_its_own():
    entity = PanelVAR(Y).fit(1)["c000"]
    own = ShrinkageVAR(Y.loc["c000"]).fit(1, cov_type="corrected")
    ratios = entity.irf(1).stderr()[1] / own.irf(1).stderr()[1]
    assert entity.cov_type == "pooled"
    assert ((ratios > 0.5) & (ratios < 0.8)).all()
    assert "in a panel of 6 entities" in str(entity.summary())


def test_joint_draws_give_the_bands():
    model = PanelVAR(Y)
    for responses in (FITS["auto"](model).irf(2), model.local_projections(Z, 1, 2)):
        draws = responses.simulate(4000, orth=True, rng=0)
        band = np.array(responses.conf_int(0.2, orth=True))
        gaps = np.quantile(draws, [0.1, 0.9], axis=0) - band
        assert (np.abs(gaps) <= 0.06 * (band[1] - band[0]) + 1e-9).all()


def test_an_entity_with_a_constant_series_still_has_forecasts():
    pegged = Y.copy()
    pegged.loc[["c001"], "rate"] = 2.0
    entity = PanelVAR(pegged).fit(1)["c001"]
    assert entity.cov_type == "posterior"
    assert (entity.get_forecast(2).se_mean > 0).all(axis=None)


def test_outputs_and_compare():
    model = PanelVAR(Y)
    auto = FITS["auto"](model)
    figure = auto.irf(size=1).plot_entities(True, impulse="rate", highlight="c001")
    assert sum(line.get_color() == "0.7" for line in figure.axes[0].lines) == 5
    results = {
        "auto": auto.identify(Instrument(Z, "rate")),
        "LP": model.local_projections("rate", 1, 4, instrument=Z),
        "one": auto["c000"].identify(Instrument(Z.loc["c000"], "rate")),
    }
    both = compare(results)
    frame = both.specifications([2], response="gdp").frame
    close(frame.loc["LP", "gdp, h=2"], results["LP"].irfs[2, 0, 0])
    close(frame.loc["auto", "gdp, h=2"], results["auto"].irf(size=1).orth_irfs[2, 0, 0])
    assert "Partial pooling" in str(both.summary())
    for other in ("auto", "LP"):
        with pytest.raises(ValueError, match="single models"):
            both.difference(other, "one")
    with pytest.raises(ValueError, match="not a fit of one whole system"):
        both.criteria()


def test_doubtful_uses_are_refused_or_warned_of():
    found = PanelVAR(Y, COMMON).fit(1, cov_type="entity")
    with pytest.raises(ValueError, match="not MaxShare"):
        found.identify(MaxShare("gdp", 4))
    with pytest.raises(ValueError, match="absorb the instrument"):
        found.identify(Instrument(Z.groupby("country").transform("mean"), "rate"))
    with pytest.raises(ValueError, match="scheme='wild'"):
        found.irf(2).conf_int(method="bootstrap", scheme="wild")
    with pytest.warns(UsageWarning, match="moves together"):
        found.dynamic_multipliers(2)
    with pytest.raises(ValueError, match="unit root"):
        PanelVAR(Y.groupby("country").cumsum()).fit(1).identify(LongRun())
    with pytest.warns(UsageWarning, match="target='irf'"):
        PanelVAR(Y).fit_auto(2, maxlags=1).irf()
