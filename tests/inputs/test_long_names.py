"""Plots and tables show a model's labels; arguments and frames keep its names."""

import pytest
from matplotlib.text import Text

from statsmodels_varshrink import Recursive, ShrinkageVAR, backtest, compare, load
from tests.support import exog_for, frame, saved

Y = frame()[["gdp", "rate"]]
X = exog_for(Y, 4)[["oil"]]
LABELS = {"gdp": "Output, $", "oil": "Crude"}


def outputs():
    model = ShrinkageVAR(Y[:-1], X, labels=LABELS)
    fit = load(saved(model.fit(1))).reorder(["rate", "gdp"])
    shocks = fit.identify(Recursive())
    projection = model.local_projections("gdp", 1, 2)
    both = compare({"plain": ShrinkageVAR(Y, X).fit(2), "named": model.fit(1)}, 2)
    news = fit.news(Y, X, steps=2)
    for each in (
        shocks.irf(2),
        shocks.fevd(2),
        fit.dynamic_multipliers(2),
        projection,
        both,
    ):
        yield each.table()
    yield from (each.summary() for each in (shocks, projection, both, news))
    yield fit.summary(False)
    yield shocks.counterfactual("rate", {"gdp": 0}, periods=2).summary()
    yield shocks.irf(2).transform(lambda r: r.sum(), "gdp", repl=10).table()
    yield both.specifications()
    yield fit.get_forecast(2, X).table()
    yield fit.irf(2).plot(True, impulse="gdp", response="gdp")
    yield shocks.fevd(2).plot(response="gdp")
    yield shocks.historical_decomposition(exog=True).plot(response="gdp")
    yield fit.fevd(2).plot_connectedness()
    yield fit.plot_acorr(variables="gdp")
    yield fit.plot()
    yield news.plot("gdp")
    yield backtest(
        Y, {"VAR": lambda m: m.fit(1)}, 1, start=118, labels={"gdp": "Output, $"}
    ).plot()


def test_plots_and_tables():
    for output in outputs():
        text = str(output)
        if hasattr(output, "findobj"):
            text = " ".join(each.get_text() for each in output.findobj(Text))
        assert "Output, $" in text
        assert "gdp" not in text
        assert "oil" not in text


def test_frames_keep_the_names():
    fit = ShrinkageVAR(Y, labels={"gdp": "Output"}).fit(1)
    assert list(fit.get_forecast().predicted_mean) == ["gdp", "rate"]
    assert set(fit.irf(1).summary_frame(orth=True)["response"]) == {"gdp", "rate"}


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (
            {"GDP": "Output"},
            r"labels: unknown name 'GDP'. Valid names: \['gdp', 'rate'\]",
        ),
        (["Output", "Rate"], "must map names to text"),
        ({"gdp": 1}, "needs some text"),
        ({"gdp": "rate"}, "two series would be shown as 'rate'"),
    ],
)
def test_refusals(labels, message):
    with pytest.raises(ValueError, match=message):
        ShrinkageVAR(Y, labels=labels)
