"""A forecast takes the lags of exog from its own origin, and from what it is given."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from statsmodels_varshrink import DataWarning, ShrinkageVAR
from tests.support import close, noise, sim

INDEX = pd.period_range("1980Q1", periods=160, freq="Q")
X = noise(INDEX)
Y = sim(160, INDEX).add(2 * X["x"].shift(fill_value=0), axis=0)
WIDE = pd.concat([X, X.shift(1), X.shift(2)], axis=1).to_numpy()
FIT = ShrinkageVAR(Y[:150], X, exog_lags=2).fit(1)
THEIRS = VAR(Y.to_numpy()[2:150], WIDE[2:150]).fit(1)


@pytest.mark.parametrize("end", [100, 150, 151, 155])
@pytest.mark.parametrize("numbered", [False, True])
def test_lags_come_from_the_exog_passed(end, numbered):
    y, x, fit = Y, X, FIT
    if numbered:
        y, x = (each.reset_index(drop=True) for each in (Y, X))
        fit = ShrinkageVAR(y[:150], x, exog_lags=2).fit(1)
    expected = THEIRS.forecast(Y.to_numpy()[end - 1 : end], 3, WIDE[end : end + 3])
    for given in (x, x[end - 2 : end + 3]):
        close(fit.forecast(y[end - 1 : end], 3, given), expected)
    close(fit.forecast_interval(y[:end], 3, exog_future=x)[0], expected)


def test_rows_of_the_sample_need_no_labels():
    rows = Y.to_numpy()[99:100]
    expected = THEIRS.forecast(rows, 2, WIDE[100:102])
    close(FIT.forecast(rows, 2, X.to_numpy()[100:102]), expected)


def test_lags_that_nothing_gives_are_refused():
    with pytest.raises(ValueError, match="Give y and exog_future labels"):
        FIT.forecast(Y.to_numpy()[154:155], 1, X.to_numpy()[155:156])
    with pytest.raises(ValueError, match="values from 2018Q2 on"):
        FIT.forecast(Y[:155], 1, X[154:])


@pytest.mark.parametrize("edge", [0, 3])
def test_a_revised_last_value_counts_as_it_does_in_apply(edge):
    y = Y[: 150 + edge].assign(c=Y["c"][:150])
    fit = ShrinkageVAR(y, X, missing="impute", exog_lags=2).fit(1)
    revised = X.copy()
    revised.iloc[149] += 1
    found = fit.get_forecast(1, revised).predicted_mean
    close(found, fit.apply(y, revised).get_forecast(1, revised).predicted_mean)
    assert (found - fit.get_forecast(1, X).predicted_mean).abs().iloc[0, 2] > 0.01


def test_append_says_that_it_keeps_the_old_lags():
    FIT.append(Y[150:152], X)
    with pytest.warns(DataWarning, match="use apply"):
        FIT.append(Y[150:152], X + 1)


def test_apply_revises_exog_before_the_sample():
    found = FIT.apply(Y[:150], X + 1).model.exog
    close(found, WIDE[2:150] + 1)


def test_a_gap_in_later_rows_is_filled_with_their_own_exog():
    fit = ShrinkageVAR(Y[:150], X, missing="impute", exog_lags=2).fit(1)
    rows = Y[:155].copy()
    rows.iloc[-1, 0] = np.nan
    expected = fit.apply(rows, X).get_forecast(3, X).predicted_mean[1:]
    close(fit.forecast(rows, 2, X), expected)
    with pytest.raises(ValueError, match="y has a gap"):
        fit.forecast(rows.to_numpy()[-3:], 2, X.to_numpy()[155:157])


def test_news_holds_a_revision_of_exog():
    revised = X.copy()
    revised.iloc[149] += 1
    news = FIT.news(Y[:150], revised, steps=2)
    close(news.previous, FIT.get_forecast(2, X).predicted_mean)
    close(news.updated, FIT.get_forecast(2, revised).predicted_mean)
    assert news.total.iloc[0, 0] == pytest.approx(2, abs=0.3)
    assert "revision of exog" in str(news.summary())


@pytest.mark.parametrize("rows", [1, 150])
def test_a_revised_array_of_the_sample_ends_where_the_sample_does(rows):
    y = Y.to_numpy()[150 - rows : 150].copy()
    y[-1, 0] += 0.1
    found = FIT.forecast(y, 2, X.to_numpy()[150:152])
    close(found, THEIRS.forecast(y[-1:], 2, WIDE[150:152]))


def test_the_cure_after_a_sample_without_labels_works():
    y, x = (pd.DataFrame(each.to_numpy()) for each in (Y, X))
    fit = ShrinkageVAR(y[:150].to_numpy(), x[:150].to_numpy(), exog_lags=2).fit(1)
    with pytest.raises(ValueError, match="goes on from the sample's row numbers"):
        fit.forecast(y[154:155].to_numpy(), 1, x[155:156].to_numpy())
    expected = THEIRS.forecast(Y.to_numpy()[154:155], 1, WIDE[155:156])
    close(fit.forecast(y[154:155], 1, x), expected)


def test_append_checks_rng_without_a_refit_too():
    with pytest.raises(ValueError, match="rng must be"):
        FIT.append(Y[150:151], X, rng="junk")
