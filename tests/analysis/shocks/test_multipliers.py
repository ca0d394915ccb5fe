import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from statsmodels_varshrink import Recursive, ShrinkageVAR, load
from tests.support import close, every_fit, exog_for, frame, saved

Y = frame()
X = exog_for(Y, 12)
MODEL = ShrinkageVAR(Y, X, exog_lags=2)
BY_HAND = pd.concat(
    [X, X.shift().add_prefix("L1."), X.shift(2).add_prefix("L2.")], axis=1
)[2:]
pytestmark = pytest.mark.filterwarnings("ignore:This fit_auto was made for forecasts")


def test_the_lags_are_those_made_by_hand():
    expected = VAR(Y[2:], BY_HAND[:-12]).fit(2)
    results = MODEL.fit(2)
    close(results.params, expected.params)
    assert list(results.params.index) == list(expected.params.index)
    future = expected.forecast(Y.to_numpy()[-2:], 4, BY_HAND[-12:-8].to_numpy())
    close(results.get_forecast(4, X).predicted_mean, future)
    close(results.forecast(Y[:50], 1, X)[0], results.fittedvalues.loc[Y.index[50]])
    close(
        ShrinkageVAR(Y.to_numpy(), X[:-12].to_numpy(), exog_lags=2).fit(2).params,
        expected.params,
    )


def test_exog_that_starts_earlier_costs_no_rows():
    close(ShrinkageVAR(Y[2:], X, exog_lags=2).fit(2).params, MODEL.fit(2).params)
    close(ShrinkageVAR(Y[1:], X, exog_lags=2).fit(2).params, MODEL.fit(2).params)


def test_a_forecast_from_beyond_the_sample_lacks_the_lags():
    results = ShrinkageVAR(Y[:100], X, exog_lags=2).fit(2)
    with pytest.raises(ValueError, match="append"):
        results.forecast(Y, 2, X[len(Y) :])
    close(results.append(Y[100:], X, refit=True).params, MODEL.fit(2).params)


def test_the_multipliers_are_the_recursion():
    results = MODEL.fit(2)
    effects = results.params.to_numpy()[1:7].reshape(3, 2, 3).transpose(0, 2, 1)
    expected = []
    for h in range(9):
        value = effects[h] if h < 3 else np.zeros((3, 2))
        expected.append(
            value
            + sum(results.coefs[i] @ expected[h - 1 - i] for i in range(min(h, 2)))
        )
    found = results.dynamic_multipliers(8)
    close(found.irfs, expected)
    close(found.cum_effects, np.cumsum(expected, axis=0))
    close(found.stderr()[0], results.bse.loc[["oil", "tax"]].T)


@every_fit
def test_they_are_the_change_in_every_fits_forecast(fit):
    results = load(saved(fit(MODEL)))
    found = results.dynamic_multipliers(3)
    base = results.get_forecast(4, X).predicted_mean
    for j, name in enumerate(X):
        once = X.copy()
        once.loc[base.index[0], name] += 1
        close(results.get_forecast(4, once).predicted_mean - base, found.irfs[..., j])
    for options in (
        {"simultaneous": True},
        {"method": "bootstrap", "repl": 5, "rng": 0},
    ):
        lower, upper = found.conf_int(0.1, cumulative=["gdp"], **options)
        values = found.paths(["gdp"]).values
        assert ((lower < values) & (values < upper)).all()


@pytest.mark.parametrize("cumulative", [False, True])
def test_three_kinds_of_error_agree_in_a_long_sample(cumulative):
    y = frame(900)
    x = exog_for(y)
    model = ShrinkageVAR(y + x.to_numpy() @ [[1, 0.5, 0], [0, 1, -1]], x, exog_lags=1)
    found = model.fit_hierarchical(2).dynamic_multipliers(4)
    for method in ("bootstrap", "posterior"):
        options = {"retune": False} if method == "bootstrap" else {}
        drawn = found.summary_frame(
            cumulative=cumulative, method=method, repl=400, rng=0, **options
        )
        np.testing.assert_allclose(
            drawn["stderr"], found.stderr(cumulative).mT.ravel(), rtol=0.15
        )


def test_tables_plots_and_refusals():
    found = MODEL.fit(2).dynamic_multipliers()
    assert f"{found.irfs[0, 1, 0]:.3f}".replace("-", "−") in str(
        found.table(digits=3, impulse="oil")
    )
    figure = found.plot(response="cpi", cumulative=True)
    close(figure.axes[1].lines[0].get_ydata(), found.cum_effects[:, 1, 1])
    with pytest.raises(ValueError, match="this model has none"):
        ShrinkageVAR(Y).fit(2).dynamic_multipliers()
    with pytest.raises(ValueError, match="needs a fit to horizon 5"):
        MODEL.fit_lp(2, 4).dynamic_multipliers(4)
    assert MODEL.fit_auto(4, target="irf").dynamic_multipliers().periods == 4


def test_a_history_has_a_part_for_each_exog():
    results = MODEL.fit(2)
    history = results.identify(Recursive()).historical_decomposition()["cpi"]
    assert list(history) == ["gdp", "cpi", "rate", "oil", "tax", "baseline"]
    close(history.sum(axis=1), Y["cpi"][4:])
    # The two rows before the first residual act through their lags too, and die out.
    multipliers = results.dynamic_multipliers(115).irfs[:, 1, 0]
    close(history["oil"][60:], np.convolve(X["oil"][4:], multipliers)[60:116], 1e-6)
    plain = ShrinkageVAR(Y, X).fit(2).identify(Recursive())
    split = plain.historical_decomposition(exog=True)["cpi"]
    close(
        split.iloc[:, 3:].sum(axis=1),
        plain.historical_decomposition()["cpi"]["baseline"],
    )
