"""Results side by side, matched by name."""

import numpy as np
import pytest

from statsmodels_varshrink import Instrument, MaxShare, ShrinkageVAR, compare
from tests.support import close, frame, structural

Y = frame()
MODEL = ShrinkageVAR(Y)


def test_compare_stacks_the_results():
    fits = {"VAR": MODEL.fit(2), "LP": MODEL.fit_lp(2, 4)}
    comparison = compare(fits, unit=True)
    table = comparison.summary_frame(orth=True)
    close(
        table.query("result == 'LP'")["upper"],
        fits["LP"].irf(unit=True).summary_frame(orth=True)["upper"],
    )
    text = str(comparison.summary(True, impulse="gdp", response="rate"))
    assert f"{fits['VAR'].irf(unit=True).orth_irfs[2, 2, 0]:.3g} (" in text


def test_variables_are_matched_by_name():
    fits = {
        "all": MODEL.fit(2),
        "turned": ShrinkageVAR(Y[["rate", "gdp", "cpi"]][20:]).fit(2),
        "fewer": ShrinkageVAR(Y[["rate", "gdp"]]).fit(1),
    }
    every = compare(fits, 4, size=1)
    gdp, cpi, _ = every.plot(impulse="gdp", alpha=None).axes
    for line, fit in zip(gdp.lines, fits.values()):
        own = fit.names.index("gdp")
        close(line.get_ydata(), fit.irf(4, size=1).orth_irfs[:, own, own])
    assert len(cpi.lines) == len(gdp.lines) - 1
    assert cpi.lines[1].get_color() == gdp.lines[1].get_color()
    rows = every.table(4, 6, impulse="rate").as_csv().splitlines()
    value = fits["fewer"].irf(4, size=1).orth_irfs[4, 1, 0]
    assert f"gdp,fewer,estimate,{value:.6f}" in rows
    assert not any(row.startswith("cpi,fewer") for row in rows)
    assert "nan" not in str(every.summary())


def test_each_result_may_cumulate_its_own_variables():
    levels = Y.assign(gdp=Y["gdp"].cumsum())
    fits = {"growth": MODEL.fit(2), "level": ShrinkageVAR(levels).fit(3)}
    sums = {"growth": ["gdp"]}
    for figure in (
        compare(fits, 4, size=1, cumulative=sums).plot(impulse="gdp", response="gdp"),
        compare(fits, 4, size=1).plot(impulse="gdp", response="gdp", cumulative=sums),
    ):
        first, second = (line.get_ydata() for line in figure.axes[0].lines[:2])
        close(first, fits["growth"].irf(4, size=1).orth_cum_effects[:, 0, 0])
        close(second, fits["level"].irf(4, size=1).orth_irfs[:, 0, 0])
        assert "cumulated for growth" in figure.get_suptitle().replace("\n", " ")
    with pytest.raises(ValueError, match="names the result 'grwth'"):
        compare(fits, cumulative={"grwth": True})


def test_the_robustness_table_has_each_results_own_numbers():
    y, _, z = structural()
    model = ShrinkageVAR(y)
    var = model.fit(2).identify(Instrument(z, "gdp", name="demand"))
    lp = model.local_projections("gdp", 3, 6, instrument=z[50:])
    news = ShrinkageVAR(y[["gdp", "rate"]]).fit(1).identify(MaxShare("gdp", 4))
    table = compare({"V_1": var, "LP": lp, "few": news}).specifications(4, alpha=0.32)
    found = table.frame
    assert list(found["estimator"]) == ["VAR", "LP-IV", "VAR"]
    assert list(found["rows"]) == [198, 147, 199]
    assert found.loc["LP", "sample"] == "1973Q2 to 2009Q4"
    close(
        found["first_stage_f"][:2],
        [var.first_stage["robust_f"], lp.first_stage["robust_f"][0]],
    )
    close(found.loc["LP", "rate, h=4 upper"], lp.conf_int(0.32).upper[4, 2, 0])
    close(found.loc["few", "rate, h=4"], news.irf(4, size=1).orth_irfs[4, 1, 0])
    assert np.isnan(found.loc["few", "cpi, h=4"])
    latex = table.as_latex()
    assert r"V\_1" in latex
    assert "nan" not in latex


def test_a_latex_table_has_one_note_inside_it():
    fits = {"a": MODEL.fit(2), "b": MODEL.fit_lp(2, 4), "c": MODEL.fit_ridge(2)}
    latex = compare(fits, size=1).table(impulse="gdp").as_latex()
    assert latex.endswith("\\end{tabular}\n\\end{center}")
    note = latex.split(r"\bottomrule")[1]
    assert "standard errors" in note
    assert "(b)" not in note


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (Y.add_prefix("other "), "share no variable"),
        (Y.resample("YS").mean(), "one frequency"),
    ],
)
def test_what_cannot_be_compared_is_refused(other, message):
    with pytest.raises(ValueError, match=message):
        compare({"a": MODEL.fit(1), "b": ShrinkageVAR(other).fit(1)})


def test_numbered_variables_are_not_matched_by_position():
    fits = [ShrinkageVAR(y).fit(1) for y in (Y.to_numpy(), Y.to_numpy()[:, 1:])]
    with pytest.raises(ValueError, match="column names"):
        compare(dict(zip("ab", fits)))
