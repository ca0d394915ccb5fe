"""The manual's snippets, the docstrings' examples and the quickstart all run."""

import ast
import doctest
import importlib
import os
import re
import runpy
import subprocess
import sys

import pytest

import statsmodels_varshrink
from tests.support import ROOT, shared

PAGES = [
    page
    for page in [ROOT / "README.rst", *sorted((ROOT / "docs").rglob("*.rst"))]
    if ">>>" in page.read_text("utf-8")
]
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted((ROOT / "statsmodels_varshrink").rglob("*.py"))
    if ">>>" in path.read_text("utf-8")
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(
        str(page), False, optionflags=FLAGS, encoding="utf-8"
    )
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples(name):
    failed, attempted = doctest.testmod(
        importlib.import_module(name), optionflags=FLAGS
    )
    assert attempted
    assert not failed


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "api.rst").read_text().replace("()", "")
    for module in (statsmodels_varshrink, statsmodels_varshrink.evaluation):
        assert [name for name in module.__all__ if f" {name}\n" not in reference] == []


@pytest.mark.parametrize(
    ("script", "figures"), [("quickstart.py", 2), ("compare_estimators.py", 1)]
)
def test_examples_run_anywhere_without_a_warning(script, figures, tmp_path):
    command = [
        sys.executable,
        "-W",
        "error::UserWarning",
        "-W",
        "error::RuntimeWarning",
        "-W",
        "ignore::DeprecationWarning",  # Old Matplotlib's, from a new pyparsing.
        str(ROOT / "examples" / script),
    ]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "MPLBACKEND": "Agg"}
    output = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert "Method" in output
    assert len(list(tmp_path.glob("*.png"))) == figures


@pytest.mark.parametrize("name", ["fred_md.csv", "fred_qd.csv"])
def test_a_published_file_becomes_a_scenario_in_ten_lines(name, tmp_path, monkeypatch):
    script = ROOT / "examples" / "forecast_round.py"
    monkeypatch.setattr(sys, "argv", [str(script), str(shared(name))])
    monkeypatch.chdir(tmp_path)
    found = runpy.run_path(str(script))
    assert len(ast.parse(script.read_text()).body) <= 11  # With the docstring.
    assert (tmp_path / "scenario.png").exists()
    growth = found["scenario"].diff(found["year"])
    assert growth.predicted_mean.index[-1].year >= 2027
    assert 0 < growth.predicted_mean["CPIAUCSL"].iloc[-1] < 6
    assert (found["scenario"].predicted_mean["FEDFUNDS"] == 3).sum() == found["year"]


def run_worked(name, files, tmp_path, monkeypatch):
    """The script's variables. It must save the figures that its page shows."""
    script = ROOT / "examples" / "worked" / f"{name}.py"
    monkeypatch.setattr(
        sys, "argv", [str(script), *(str(shared(file)) for file in files.split())]
    )
    monkeypatch.chdir(tmp_path)
    found = runpy.run_path(str(script))
    page = (ROOT / "docs" / "examples" / f"{name}.rst").read_text("utf-8")
    shown = re.findall(r"figures/(\S+)", page)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(shown)
    return found


def test_the_monetary_example_gives_what_its_page_says(tmp_path, monkeypatch):
    found = run_worked("monetary", "gertler_karadi2015.csv", tmp_path, monkeypatch)
    responses = found["irf"].orth_irfs[..., 0]
    assert round(found["shock"].first_stage["robust_f"], 1) == 17.0
    assert (responses[0, 3].round(2), responses[24, 0].round(1)) == (0.14, -0.4)
    assert found["shock"].fevd().decomp[0, 23, 0].round(2) == 0.08
    assert (found["irf"].conf_int(0.1).upper[:, :2] > 0).all()


def test_the_referee_example_gives_what_its_page_says(tmp_path, monkeypatch):
    with pytest.warns(statsmodels_varshrink.WeakInstrumentWarning, match="9.9"):
        found = run_worked("referee", "gertler_karadi2015.csv", tmp_path, monkeypatch)
    page = (ROOT / "docs" / "examples" / "referee.rst").read_text("utf-8")
    assert found["paragraph"] in " ".join(page.split())
    table = found["every"].specifications([12, 24], response="Output").as_text()
    assert " ".join(table.split()) in " ".join(page.split())


def test_the_oil_example_gives_what_its_page_says(tmp_path, monkeypatch):
    found = run_worked("oil", "fred_md.csv", tmp_path, monkeypatch)
    held = found["held"]
    assert held.baseline[:, 3].max().round(1) == 0.1
    assert (held.irfs - held.baseline)[24, 1].round(1) == 0.1
    assert held.shocks.abs().max().item() < 0.1
    frame = found["average"].summary_frame(0.1).round(1)
    assert frame.loc["Prices", ["estimate", "lower", "upper"]].tolist() == [
        0.3,
        0.1,
        0.5,
    ]


def test_the_multipliers_example_gives_what_its_page_says(tmp_path, monkeypatch):
    with pytest.warns(
        (
            statsmodels_varshrink.WeakInstrumentWarning,
            statsmodels_varshrink.FewEventsWarning,
        )
    ):
        found = run_worked(
            "multipliers", "ramey_zubairy2018.csv", tmp_path, monkeypatch
        )
    estimates = found["multipliers"].irfs[[7, 15], 0].round(2)
    assert estimates.tolist() == [[0.60, 0.59], [0.68, 0.67]]
    assert (found["tests"].loc["Output"].loc[[7, 15], "pvalue"] > 0.9).all()


@pytest.mark.filterwarnings("ignore:The value of .* at 2020Q")
def test_the_pandemic_example_gives_what_its_page_says(tmp_path, monkeypatch):
    found = run_worked("pandemic", "fred_qd.csv", tmp_path, monkeypatch)
    auto, ols = (
        fit.get_forecast(8).predicted_mean["Jobless"] for fit in found["fits"].values()
    )
    assert auto.is_monotonic_decreasing
    assert ols.max() > 10
    assert 20 < found["fits"]["fit_auto"].volatility["2020-06":"2020-09"].mean() < 30
    outcome = found["data"]["Prices"].diff(4)["2022"]
    for forecast in (found["scenario"], found["scenario"].baseline):
        assert (outcome > forecast.predicted_mean["Prices"]["2022"]).all()


@pytest.mark.long
def test_the_briefing_example_gives_what_its_page_says(tmp_path, monkeypatch, capsys):
    found = run_worked("briefing", "fred_qd.csv", tmp_path, monkeypatch)
    page = (ROOT / "docs" / "examples" / "briefing.rst").read_text("utf-8")
    assert found["data"].shape[1] == 25
    tables = capsys.readouterr().out.split("errors.")
    assert len(tables) == 2
    for table in tables:
        assert " ".join(table.split()) in " ".join(page.split())


def test_the_open_economy_example_gives_what_its_page_says(tmp_path, monkeypatch):
    found = run_worked("open_economy", "australia_read2023.csv", tmp_path, monkeypatch)
    small, free = (fit.irf(size=1).orth_irfs[..., 5] for fit in found["fits"].values())
    assert not small[:, :3].any()
    assert (free[8, 0].round(1), small[8, 3].round(1)) == (-0.5, -0.4)
    assert [round(share, 2) for share in found["abroad"].values()] == [0.17, 0.45]


def test_the_nowcast_example_gives_what_its_page_says(tmp_path, monkeypatch):
    found = run_worked("nowcast", "fred_md.csv fred_qd.csv", tmp_path, monkeypatch)
    page = (ROOT / "docs" / "examples" / "nowcast.rst").read_text("utf-8")
    assert " ".join(str(found["news"].summary()).split()) in " ".join(page.split())
    assert found["chance"] == pytest.approx(0.36, abs=0.025)
    gap = found["weak"].predicted_mean - found["outlook"].predicted_mean
    assert gap.mean(axis=None) == pytest.approx(-0.7, abs=0.1)


def test_the_crises_example_gives_what_its_page_says(tmp_path, monkeypatch):
    with (
        pytest.warns(statsmodels_varshrink.DataWarning, match="'BIH', 'TJK'"),
        pytest.warns(statsmodels_varshrink.DataWarning, match="lacks.*and 8 more"),
    ):
        found = run_worked("crises", "cerra_saxena2008.csv", tmp_path, monkeypatch)
    losses = [fit.irfs[10].item() for fit in found["fits"].values()]
    assert losses == pytest.approx([-4.5, -7.9], abs=0.05)


def test_every_figure_is_shown_and_every_image_is_there():
    pages = [ROOT / "README.rst", *(ROOT / "docs").rglob("*.rst")]
    shown = re.findall(
        r"figures/(\S+png)", "".join(p.read_text("utf-8") for p in pages)
    )
    assert set(shown) == {path.name for path in (ROOT / "docs" / "figures").iterdir()}


def test_the_readmes_links_lead_to_pages():
    links = re.findall(r"docs/[\w/]+\.\w+", (ROOT / "README.rst").read_text("utf-8"))
    pages = {
        str(p.relative_to(ROOT).as_posix()) for p in (ROOT / "docs").rglob("*.rst")
    }
    assert all((ROOT / link).exists() for link in links)
    assert pages - set(links) == {"docs/index.rst"}
