"""The bridge finds an exact relation, however persistent the monthly series are."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from statsmodels_varshrink import MixedFrequencyVAR

MONTHS = pd.period_range("2000-01", periods=300, freq="M")


def autoregression(root, seed=0):
    shocks = np.random.default_rng(seed).normal(size=300)
    return pd.Series(lfilter([1], [1, -root], shocks), MONTHS)


def nowcast(monthly, quarterly, **options):
    model = MixedFrequencyVAR(monthly, quarterly[:-1].rename("y"), **options)
    forecast = model.fit_auto(maxlags=2).get_forecast()
    return forecast.predicted_mean.iloc[0, 0], forecast.se_mean.iloc[0, 0]


def test_the_change_in_a_stationary_level():
    level = 100 + autoregression(0.88)
    change = level.resample("Q").last().diff().dropna()
    found = nowcast(level, change, aggregation="change")
    assert found == pytest.approx((0.709, 0), abs=1e-3)


@pytest.mark.parametrize("told", [False, True])
@pytest.mark.parametrize("relation", ["growth", "change"])
@pytest.mark.parametrize(
    ("root", "is_level"), [(0.5, True), (0.85, True), (0.97, False)]
)
def test_a_calm_level_or_a_persistent_rate_beside_a_plain_rate(
    root, is_level, relation, told
):
    monthly = pd.DataFrame({"x": autoregression(root), "w": autoregression(0, 1)})
    total = monthly["w"].cumsum() + (monthly if is_level else monthly.cumsum())["x"]
    groups = total.resample("Q")
    quarterly = (groups.mean() if relation == "growth" else groups.last()).diff()
    found = nowcast(monthly, quarterly, aggregation=relation if told else None)
    assert found == pytest.approx((quarterly.iloc[-1], 0), abs=1e-3)


def test_naming_a_noisy_relation_leaves_only_its_noise():
    level = 100 + autoregression(0.7)
    noise = 0.5 * np.random.default_rng(1).normal(size=100)
    change = level.resample("Q").last().diff() + noise
    assert 0.4 < nowcast(level, change, aggregation="change")[1] < 0.7


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (np.zeros(99), "is constant"),
        (np.full(99, 2.1), "is constant"),
        (1e6 + 0.1 * np.arange(99), "is a trend"),
        (np.arange(99.0) ** 2, "is a trend"),
        (1.01 ** np.arange(99), "is a trend"),
        (np.arange(99.0) % 4, "exact function of its own lags"),
    ],
)
def test_a_quarterly_series_without_errors_is_refused_by_name(values, reason):
    monthly = autoregression(0.5)
    quarterly = monthly[:-3].resample("Q").mean().to_frame("gdp").assign(flat=values)
    with pytest.raises(ValueError, match=f"'flat' .*{reason}.*Drop it"):
        MixedFrequencyVAR(monthly, quarterly).fit_auto(maxlags=2)
