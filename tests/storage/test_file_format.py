"""Saved results open whole, now and in later releases."""

import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import Focus, ShrinkageVAR, load
from tests.support import close, every_fit, exog_for, frame, saved

Y = frame(60)
X = exog_for(Y, 3)
FIXTURES = Path(__file__).parents[1] / "fixtures"


def numbers(results, exog=X):
    irf = results.irf(3)
    band = irf.conf_int(orth=True, method="bootstrap", repl=3, rng=0).upper
    parts = (
        irf.orth_irfs,
        irf.stderr(True),
        results.get_forecast(3, exog).conf_int().upper,
        results.pc(2),
        band,
    )
    return np.concatenate([np.ravel(part) for part in parts])


@every_fit
def test_round_trip(fit, tmp_path):
    results = fit(ShrinkageVAR(Y, X), trend="ct")
    results.save(tmp_path / "result")
    for copy in (
        load(tmp_path / "result"),
        type(results).load(saved(results)),
        pickle.loads(pickle.dumps(results)),
    ):
        assert type(copy._results) is type(results._results)
        assert str(copy.summary(True)) == str(results.summary(True))
        pd.testing.assert_frame_equal(copy.resid, results.resid)
        close(numbers(copy), numbers(results), 1e-12)


@pytest.mark.parametrize(
    "index",
    [
        Y.index.to_period("Q"),
        Y.index.tz_localize("Europe/Paris"),
        Y.index.tz_localize("UTC"),
        pd.Index(list(range(1960, 2020)), name="year"),
        range(60),
    ],
)
@pytest.mark.parametrize(
    "columns",
    [[3, 1, 2], pd.MultiIndex.from_product([["é"], list("abc")], names=["u", "v"])],
)
def test_labels_survive(index, columns):
    results = ShrinkageVAR(pd.DataFrame(Y.to_numpy(), index, columns)).fit_hierarchical(
        1, draws=5, sampler="mode"
    )
    pd.testing.assert_frame_equal(
        load(saved(results)).get_forecast().se_mean, results.get_forecast().se_mean
    )


def test_a_custom_focus_keeps_its_numbers_but_not_its_function():
    results = ShrinkageVAR(Y).fit_focused(2, Focus(lambda coefs, sigma_u: coefs.sum()))
    copy = load(saved(results))
    close(copy.focus_region().summary_frame(), results.focus_region().summary_frame())
    with pytest.raises(NotImplementedError, match="retune=False"):
        copy.irf().conf_int(method="bootstrap", repl=2)


def test_newer_and_foreign_files_get_clear_errors(tmp_path):
    newer = io.BytesIO()
    with zipfile.ZipFile(newer, "w") as archive:
        archive.writestr(
            "result.json",
            json.dumps({"format": "statsmodels_varshrink", "version": 99}),
        )
    with pytest.raises(ValueError, match="version 99.*Upgrade"):
        load(newer)
    for content in (pickle.dumps([1]), saved(ShrinkageVAR(Y).fit()).read()[:-40]):
        with pytest.raises(ValueError, match="damaged, or was not written"):
            load(io.BytesIO(content))


@pytest.mark.parametrize(
    "path",
    sorted(FIXTURES.glob("format?/*.zip")),
    ids=lambda p: f"{p.parent.name}-{p.stem}",
)
def test_files_of_every_format_open(path):
    """These files are never rewritten: a release that cannot read them needs a migration."""
    expected = json.loads((path.parent / "expected.json").read_text())[path.stem]
    results = load(path)
    assert type(results._results).__name__ == expected["class"]
    assert results.names == ["gdp", "cpi"]
    assert str(results.get_forecast(2).predicted_mean.index[0]) == "2010Q1"
    close(results.get_forecast(2).predicted_mean, expected["forecast"])
    close(results.irf(2).orth_irfs, expected["irf"])
    close(results.irf(2).stderr(True), expected["stderr"])
    lower, upper = results.irf(2).conf_int(method="bootstrap", repl=2, rng=0)
    assert (upper > lower)[1].any()


@pytest.mark.parametrize("name", ["short_run", "variances", "custom", "nowcast"])
def test_schemes_and_nowcasts_of_format_3_open(name):
    """Nor are these."""
    expected = json.loads((FIXTURES / "others3" / "expected.json").read_text())[name]
    results = load(FIXTURES / "others3" / f"{name}.zip")
    close(results.get_forecast(2).conf_int(), expected["band"])
    assert "Method" in str(results)
    if name != "nowcast":
        close(results.impact, expected["impact"])


def test_a_migrated_file_keeps_its_search_and_saves_again():
    old = load(FIXTURES / "format1" / "gls_ridge.zip")
    again = load(saved(old))
    pd.testing.assert_frame_equal(again.criteria, old.criteria)
    minimum = again.plot_criteria().axes[0].lines[1].get_ydata()[0]
    assert 0 < minimum <= old.criteria["value"].min()
