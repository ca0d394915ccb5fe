"""Scenarios whose spread, effect or baseline would mislead say so."""

import numpy as np
import pytest

from statsmodels_varshrink import (
    Around,
    Between,
    Recursive,
    ShrinkageVAR,
    Signs,
    UsageWarning,
)
from tests.support import close, macro

MODEL = ShrinkageVAR(macro()[["unemp", "tbilrate"]])
FIT = MODEL.fit(2)
SCENARIO = FIT.get_forecast(3, conditions={"tbilrate": 1.0})


@pytest.mark.parametrize("other", [Between(0, 0.3), Around(0.1, sd=0.1)])
def test_an_anchor_that_widens_the_fan_warns(other):
    with pytest.warns(UsageWarning, match="Give it an sd"):
        FIT.get_forecast(5, conditions={"tbilrate": [None] * 3 + [other, Around(0.2)]})


def test_an_effect_needs_a_nearly_linear_transform():
    with pytest.raises(NotImplementedError, match="far from linear"):
        SCENARIO.transform(lambda y: 1.0 * (y.diff() < 0), repl=50).effect(repl=20)
    small = SCENARIO.transform(lambda y: 100 * np.exp(y / 100), repl=50).effect(repl=50)
    close(small.se_mean, SCENARIO.effect(repl=50).se_mean, 0.15)


def test_effects_of_ranges_with_draws_and_under_signs():
    conditions = {"tbilrate": Between(1, None)}
    drawn = MODEL.fit_hierarchical(1, draws=100, sampler="independence", rng=0)
    effect = drawn.get_forecast(2, conditions=conditions).effect()
    assert (effect.predicted_mean["tbilrate"] > 0.5).all()
    signs = FIT.identify(Signs({"policy": {"tbilrate": "+"}}, draws=20, rng=0))
    with pytest.raises(NotImplementedError, match="Under Signs"):
        signs.get_forecast(2, conditions=conditions, shocks="policy").effect()


def test_a_baseline_of_another_quantity_warns():
    with pytest.warns(UsageWarning, match="another quantity"):
        SCENARIO.diff(4).table(baseline=FIT.get_forecast(3).diff(1))
    assert "aseline" in str(
        SCENARIO.diff(4).table(baseline=FIT.get_forecast(3).diff(4))
    )


@pytest.mark.parametrize("draws", [0, 300])
def test_a_range_that_never_binds_has_no_significant_effect(draws):
    fit = (
        MODEL.fit_hierarchical(2, draws=draws, sampler="mode", rng=0) if draws else FIT
    )
    effect = fit.get_forecast(4, conditions={"tbilrate": Between(-50, 50)}).effect()
    assert (effect.predicted_mean.abs() < 3 * effect.se_mean).all(axis=None)


def test_a_named_shock_that_volatility_rescales_warns():
    shocks = MODEL.fit(2, volatility="varying").identify(Recursive())
    scenario = shocks.get_forecast(2, conditions={"unemp": [10]}, shocks="unemp")
    with pytest.warns(UsageWarning, match="not the shock's impulse response"):
        scenario.effect(repl=20)
