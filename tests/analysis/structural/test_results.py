"""What a structural result shows, and how it sits beside others."""

import json

import numpy as np
import pytest
from statsmodels.datasets import macrodata

from statsmodels_varshrink import (
    Instrument,
    LongRun,
    MaxShare,
    Recursive,
    ShrinkageVAR,
    UsageWarning,
    compare,
    load,
)
from tests.support import ROOT, close, structural

Y, _, Z = structural()
MODEL = ShrinkageVAR(Y)
FIT = MODEL.fit(1)
FIXTURES = ROOT / "tests" / "fixtures" / "format2_shocks"


def test_compare_matches_shocks_by_name_and_shows_identified_ones():
    found = FIT.identify(Instrument(Z, "rate"))
    comparison = compare({"Cholesky": FIT, "proxy": found}, 3)
    figure = comparison.plot(response="gdp")
    (ax,) = figure.axes
    close(ax.lines[0].get_ydata(), FIT.irf(3).orth_irfs[:, 0, 2])
    close(ax.lines[1].get_ydata(), found.irf(3).orth_irfs[:, 0, 0])
    frame = comparison.summary_frame()
    close(frame["estimate"][:9], FIT.irf(0).P.T.ravel())
    assert "Response of gdp to rate" in str(comparison.summary())
    with pytest.raises(ValueError, match="share no shock"):
        compare({"a": FIT, "b": FIT.identify(MaxShare("gdp", 4, name="news"))}).plot()


def test_labels_stay_text_and_clash_with_nothing(capsys):
    y = Y.set_axis(["baseline", "$<b>_", ("a", 1)], axis=1)
    found = ShrinkageVAR(y).fit(1).identify(MaxShare("baseline", 3, name="remainder"))
    history = found.historical_decomposition()
    assert list(history["a", 1]) == ["remainder", "(remainder)", "baseline"]
    tidy = history.summary_frame()
    close(
        tidy[tidy["response"] == "$<b>_"].groupby("date")["estimate"].sum(),
        Y["cpi"][1:],
    )
    for figure in (history.plot(), found.fevd().plot(), found.irf().plot()):
        figure.canvas.draw()
    assert "&lt;b&gt;" in found.summary().as_html()
    found.fevd(2).summary()
    assert "(remainder)" in capsys.readouterr().out


def test_the_history_plot_adds_up():
    history = FIT.identify(Recursive()).historical_decomposition()
    (ax,) = history.plot("cpi").axes
    close(ax.lines[0].get_ydata(), Y["cpi"][1:] - history["cpi"]["baseline"])
    limited = MODEL.fit_lp(1, 4).identify(Recursive()).historical_decomposition()
    assert "last 5 periods" in limited.plot().get_suptitle()


def test_what_a_user_gets_is_a_copy():
    found = FIT.identify(LongRun())
    before = found.irf(2).orth_irfs
    impact = found.impact
    impact.iloc[:] = 0
    found.irf(2).P[:] = 0
    close(found.irf(2).orth_irfs, before, 0)
    close(found.impact, before[0])


def test_members_that_would_ignore_the_scheme_refuse():
    found = FIT.identify(LongRun())
    with pytest.raises(NotImplementedError, match="cum_effect_stderr"):
        found.irf().lr_effect_stderr()
    with pytest.raises(NotImplementedError, match="conf_int"):
        _ = found.irf().H
    for name in ("first_stage", "share_kept"):
        with pytest.raises(ValueError, match=f"{name} is for"):
            getattr(found, name)
    with pytest.warns(UsageWarning, match="target='irf'"):
        MODEL.fit_auto(4).identify(Recursive()).irf()


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.zip")), ids=lambda p: p.stem)
def test_saved_files_open(path):
    """These files are never rewritten."""
    expected = json.loads((FIXTURES / "expected.json").read_text())[path.stem]
    close(load(path).irf(2).conf_int(), expected)


def test_the_summary_says_when_bands_lean_away_from_the_impact():
    model = ShrinkageVAR(macrodata.load_pandas().data[["unemp", "infl", "tbilrate"]])
    for cov_type, is_centred in (("unshrunk", True), ("lag_robust", False)):
        shocks = model.fit(1, cov_type=cov_type).identify(Recursive())
        lower, upper = shocks.irf(0).conf_int()
        assert np.allclose((lower + upper)[0] / 2, shocks.impact) == is_centred
        assert ("not centred" not in str(shocks.summary())) == is_centred
