"""PC and IRFC of several fits on one benchmark, and what the four criteria print."""

import pickle

import numpy as np
import pandas as pd
import pytest

from statsmodels_varshrink import (
    Instrument,
    Recursive,
    ShrinkageVAR,
    UsageWarning,
    compare,
)
from tests.support import FITS, IMPACT, close, frame, structural

Y = frame()
MODEL = ShrinkageVAR(Y)


@pytest.mark.parametrize("name", FITS)
def test_each_column_is_the_fits_own_at_the_common_lags(name):
    fits = {
        "VAR(1)": MODEL.fit(1),
        ("a", "b"): FITS[name](MODEL, volatility="constant"),
    }
    table = compare(fits).criteria(3, maxlags=9, impact="rate")
    for column, fit in enumerate(fits.values()):
        close(table["PC"].iloc[:, column], fit.pc(3, maxlags=9))
        close(table["IRFC"].iloc[:, column], fit.irfc(3, maxlags=9, impact="rate"))


def test_the_default_benchmark_has_the_most_lags_and_ranks_as_the_search_does():
    fits = {p: MODEL.fit(p) for p in (1, 2, 4)} | {"LP": MODEL.fit_lp(4, 5)}
    table = compare(fits).criteria()
    assert "has 4 lags, and 116 rows" in " ".join(str(table).split())
    assert table.index.tolist() == [1, 2, 3, 4, 5]
    search = MODEL.select_irf(5, lags=[1, 2, 4], maxlags=4, penalties=[0]).criteria
    values = search.pivot(
        index="horizon", columns=["estimator", "lags"], values="value"
    )
    close(table["IRFC"], np.column_stack([values["mle"], values["lfe", 4]]))
    named = compare(fits | {2: fits[2].identify(Recursive())}).criteria()
    close(named, table)


def test_zeros_on_lags_change_the_fit_and_not_the_benchmark():
    free = MODEL.fit(2)
    block = ShrinkageVAR(Y, exogenous_block="gdp").fit(2)
    table = compare({"block": block, "free": free}).criteria(3)
    close(table["PC", "free"], free.pc(3))
    white = np.linalg.inv(free.sigma_u)
    fit = np.trace(white @ block.resid.to_numpy().T @ block.resid.to_numpy())
    close(table.loc[1, ("PC", "block")], fit + 2 * (18 - 4), 1e-3)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda: ShrinkageVAR(Y[1:]).fit(2), "their data"),
        (lambda: MODEL.fit(2, trend="ct"), "their trend"),
        (lambda: MODEL.fit_auto(4), "volatility='constant'"),
        (lambda: MODEL.local_projections("gdp", 2, 4), "bootstrap"),
    ],
)
def test_fits_that_share_no_benchmark_are_refused(other, message):
    with pytest.raises(ValueError, match=f"'other'.*{message}"):
        compare({"VAR": MODEL.fit(2), "other": other()}).criteria(2)


def test_the_four_criteria_print_what_they_mean():
    fit = MODEL.fit_ridge(3)
    for found, words in (
        (
            fit.pc(2),
            "forecasts; smaller is better. It compares only with other fits' at maxlags=3",
        ),
        (fit.irfc(2, maxlags=4), "responses; smaller is better"),
        (fit.fic(), "least-squares VARs"),
        (fit.mmma_weights(), "the same for every fit with 3 lags"),
    ):
        assert words in " ".join(str(pickle.loads(pickle.dumps(found))).split())
        assert type(found.round(2)) is pd.Series
    assert fit.mmma_weights().name == "weight"


@pytest.mark.parametrize(
    ("rows", "repl", "slack"),
    [(1000, 300, 0.25), pytest.param(8000, 2000, 0.1, marks=pytest.mark.long)],
)
def test_with_a_fixed_impact_the_bootstrap_gives_the_formula(rows, repl, slack):
    model = ShrinkageVAR(structural(rows)[0])
    fits = {"VAR(1)": model.fit(1), "VAR(3)": model.fit(3), "LP": model.fit_lp(3, 3)}
    formula = compare(fits).criteria(impact=IMPACT)["IRFC"]
    drawn = compare(fits).criteria(impact=IMPACT, method="bootstrap", repl=repl, rng=0)
    assert np.abs(drawn["IRFC"] / formula - 1).max(axis=None) < slack


def test_the_projection_scores_twice_its_own_variance():
    y, _, z = structural(1500, noise=0.5)
    model = ShrinkageVAR(y)
    lp = model.local_projections("gdp", 1, 3, instrument=z)
    both = compare({"VAR": model.fit(1).identify(Instrument(z, "gdp")), "LP": lp})
    table = both.criteria(method="bootstrap", loss_weights=[1, 1, 1], repl=400, rng=0)
    expected = 2 * lp.nobs[1:] * np.sum(lp.stderr[1:] ** 2, axis=(1, 2))
    assert np.abs(table["IRFC", "LP"] / expected - 1).max() < 0.2
    assert "'LP'" in str(table)
    with pytest.raises(ValueError, match="takes no maxlags"):
        both.criteria(method="bootstrap", maxlags=4)


def test_the_bootstrap_counts_the_tuning():
    model = ShrinkageVAR(structural(80)[0])
    tuned = model.fit(6, ic="aic")
    both = compare({"tuned": tuned, "given": model.fit(tuned.k_ar), "6": model.fit(6)})
    table = both.criteria(4, method="bootstrap", repl=100, rng=0)["IRFC"].sum()
    assert table["tuned"] > table["given"]


def test_the_formula_says_when_it_scores_other_shocks():
    y, _, z = structural()
    scheme = Instrument(z, "gdp")
    fits = {p: ShrinkageVAR(y).fit(p) for p in (1, 2)}
    identified = compare({p: fit.identify(scheme) for p, fit in fits.items()})
    for impact in (None, "gdp"):
        with pytest.warns(UsageWarning, match="not those that .1, 2. were identified"):
            table = identified.criteria(impact=impact)
        close(table, compare(fits).criteria(impact=impact))
    close(identified.criteria(impact=scheme), compare(fits).criteria(impact=scheme))
    with pytest.raises(ValueError, match="repl goes with method='bootstrap'"):
        identified.criteria(repl=10)
