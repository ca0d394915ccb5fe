"""What a panel refuses or warns of, where a number would otherwise mislead."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    DataWarning,
    ExplosiveWarning,
    PanelVAR,
    Recursive,
    UsageWarning,
)
from tests.panels.panel_support import COMMON, Y, Z, simulated


def oil_without(row):
    oil = COMMON.copy()
    oil.iloc[row] = np.nan
    return oil


def test_an_entitys_errors_after_a_break_are_warned_of():
    oil = oil_without(35)
    hole = Y.drop(Y.index[70:85])
    for model in (PanelVAR(Y, oil), PanelVAR(hole)):
        with pytest.warns(
            DataWarning, match="'c001', but its errors.*rest on the 1[34] "
        ):
            model.fit(1, "mean_group")["c001"]
    assert PanelVAR(Y, oil.interpolate()).fit(1, "mean_group")["c001"].nobs == 49
    with pytest.warns(DataWarning, match="'c001' come before.*no fit of their own"):
        PanelVAR(hole).fit_auto(2, maxlags=1)


def test_an_entitys_summary_has_both_counts_of_rows():
    entity = PanelVAR(Y, COMMON, exog_lags=1).fit(2, "mean_group")["c001"]
    assert entity.nobs == 47
    assert "used 48 rows" in " ".join(str(entity.summary()).split())


def test_a_forecast_just_after_a_missing_exog_is_refused():
    future = pd.Series([1.0], COMMON.index[-1:] + 1, name="oil")
    oil = oil_without(47)
    with pytest.raises(ValueError, match="No entity has a forecast.*missing exog"):
        PanelVAR(Y, oil).fit(1).get_forecast(1, future)
    assert len(PanelVAR(Y, oil.interpolate()).fit(1).get_forecast(1, future)) == 6


@pytest.mark.parametrize("cov_type", [None, "date", "driscoll_kraay"])
def test_an_event_at_one_date_has_no_errors_by_date(cov_type):
    event = 0 * COMMON
    event.iloc[20] = 1
    model = PanelVAR(Y)
    with pytest.raises(ValueError, match="horizon 0.*one date alone"):
        model.local_projections(event, 1, 2, cov_type=cov_type)
    event.iloc[48] = 1
    with pytest.raises(
        ValueError, match="one date alone.*last horizon that works is 1"
    ):
        model.local_projections(event, 1, 2, cov_type=cov_type)


@pytest.mark.parametrize("pooling", ["fixed", "mean_group"])
def test_the_bootstrap_by_entity_holds_the_entities_differences(pooling):
    parts = {
        i: simulated(1, 200, i, rho * np.eye(3))[0].loc["c000"]
        for i, rho in enumerate(np.linspace(-0.6, 0.6, 12))
    }
    irf = PanelVAR(pd.concat(parts)).fit(1, pooling, cov_type="entity").irf(1, size=1)
    drawn = irf.summary_frame(method="bootstrap", repl=100, rng=0)["stderr"]
    delta = irf.summary_frame()["stderr"]
    assert (drawn / delta)[delta > 0].between(0.7, 1.4).all()


def test_a_bootstrap_of_few_entities_is_warned_of():
    irf = PanelVAR(Y, Z).fit(1, cov_type="entity").irf(1)
    with pytest.warns(UsageWarning, match="only 6 entities"):
        irf.conf_int(method="bootstrap", repl=50, rng=0)


def test_a_correction_that_explodes_is_named_as_the_cause():
    y = np.random.default_rng(0).standard_normal((200, 12))
    for t in range(1, 12):
        y[:, t] += 1.06 * y[:, t - 1]
    index = pd.MultiIndex.from_product([range(200), range(2000, 2012)])
    model = PanelVAR(pd.DataFrame({"y": y.ravel()}, index))
    assert model.fit(1).coefs.item() < 1
    with pytest.warns(ExplosiveWarning, match="leave bias_correction out"):
        model.fit(1, bias_correction=True)


def test_an_entity_that_a_series_lacks_is_named_once():
    for z in (Z.drop("c002"), Z.mask(Z.index.get_level_values(0) == "c002")):
        with pytest.warns(DataWarning) as caught:
            PanelVAR(Y).local_projections(z, 1, 1)
            PanelVAR(Y, z).fit(1)
        messages = [str(x.message) for x in caught]
        assert messages == ["shock lacks 'c002'.", "exog lacks 'c002'."]


def test_a_bias_that_averaging_keeps_is_warned_of():
    index = pd.MultiIndex.from_product([range(100), range(1990, 2020)])
    noise = np.random.default_rng(0).standard_normal((3000, 4))
    model = PanelVAR(pd.DataFrame(noise, index, list("abcd")))
    group = model.fit(2, "mean_group")
    for results in (group, group.identify(Recursive())):
        with pytest.warns(UsageWarning, match="too small.*size=1"):
            assert results.irf(1).orth_irfs[0, 3, 3] < 0.95
        with pytest.warns(UsageWarning, match="variance shares"):
            results.fevd(2)
    assert np.abs(group.irf(1, size=1).orth_irfs[0] - np.eye(4)).max() < 0.08
    assert model.fit(2).fevd(2).decomp[3, 1, 3] > 0.98
