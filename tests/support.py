"""Samples, and one call of every estimator, for the tests to share."""

import io
import traceback
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata

from statsmodels_varshrink import Focus, MaxShare, Prior
from statsmodels_varshrink.evaluation import Process

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
NEEDS_DATA = "needs ../shared/data/"
NAMES = ["gdp", "cpi", "rate"]
TRENDS = ["n", "c", "ct", "ctt"]
PROCESS = Process(
    [
        [[0.5, 0.1, 0.0], [0.2, 0.4, -0.1], [0.1, 0.2, 0.6]],
        [[-0.2, 0.0, 0.1], [0.0, 0.2, 0.0], [0.1, -0.1, 0.0]],
    ],
    [[1.0, 0.3, 0.2], [0.3, 2.0, -0.4], [0.2, -0.4, 0.5]],
    ma=[[0.3, 0.0, 0.2], [0.0, -0.4, 0.0], [0.1, 0.0, 0.3]],
    intercept=[0.2, -0.1, 0.3],
)

FITS = {
    "ols": lambda m, **k: m.fit(2, **k),
    "corrected": lambda m, **k: m.fit(2, bias_correction=True, **k),
    "shrinkage": lambda m, **k: m.fit_shrinkage(2, **k),
    "shrinkage_cv": lambda m, **k: m.fit_shrinkage(2, "cv", **k),
    "lfe": lambda m, **k: m.fit_lfe(2, 4, "pc", **k),
    "lp": lambda m, **k: m.fit_lp(2, 4, **k),
    "lp_corrected": lambda m, **k: m.fit_lp(2, 4, bias_correction=True, **k),
    "pooled": lambda m, **k: m.select_irf(4, 2, pool="horizons", **k),
    "select_forecast": lambda m, **k: m.select_forecast(4, 2, **k),
    "select_irf": lambda m, **k: m.select_irf(4, 2, average=True, **k),
    "ridge": lambda m, **k: m.fit_ridge(2, **k),
    "gls": lambda m, **k: m.fit_ridge(2, gls=True, free_lags=1, **k),
    "minnesota": lambda m, **k: m.fit_minnesota(2, cross=0.5, **k),
    "hierarchical": lambda m, **k: m.fit_hierarchical(2, **k),
    "mmma": lambda m, **k: m.fit_average(3, **k),
    "mcva": lambda m, **k: m.fit_average(2, "mcva", horizon=4, **k),
    "smma": lambda m, **k: m.fit_average(3, "smma", **k),
    "stein": lambda m, **k: m.fit_stein(2, 4, **k),
    "stein_forecast": lambda m, **k: m.fit_stein(2, 4, target="forecast", **k),
    "stein_focus": lambda m, **k: m.fit_stein(
        2, focus=Focus.irf(horizons=[1, 3], cumulative=True), **k
    ),
    "focused": lambda m, **k: m.fit_focused(3, average=True, **k),
    "auto": lambda m, **k: m.fit_auto(4, maxlags=3, **k),
    "auto_irf": lambda m, **k: m.fit_auto(4, target="irf", maxlags=3, **k),
    "auto_first": lambda m, **k: m.fit_auto(4, target="irf", maxlags=3, recipe=1, **k),
}
# These name a series or a coefficient by position, so they join the crossing tests alone.
BY_POSITION = {
    "stein_shock": lambda m, **k: m.fit_stein(
        2, focus=Focus.irf(None, MaxShare(0, 3), [1, 4]), loss_weights=[1, 2, 1], **k
    ),
    "determinant": lambda m, **k: m.fit_focused(
        3, Focus.irf(0, 0, [1, 2]), criterion="determinant", **k
    ),
    "lag_prior": lambda m, **k: m.select_forecast(
        4, 2, prior=Prior([0.6 * np.eye(3), -0.1 * np.eye(3)]), average=True, **k
    ),
}
every_fit = pytest.mark.parametrize("fit", FITS.values(), ids=FITS)


def frame(rows=120, seed=0):
    index = pd.date_range("2000-01-01", periods=rows, freq="QS")
    return pd.DataFrame(PROCESS.simulate(rows, seed, burn=50), index, NAMES)


def exog_for(y, extra=0):
    """Two regressors, with ``extra`` rows after the sample."""
    index = pd.date_range(y.index[0], periods=len(y) + extra, freq="QS")
    values = np.random.default_rng(1).standard_normal((len(index), 2))
    return pd.DataFrame(values, index, ["oil", "tax"])


def sim(n=160, index=None):
    """Another VAR(1), on which the reported faults and their right values were found."""
    e = np.random.default_rng(0).standard_normal((n, 3)) @ [
        [1, 0.5, 0.2],
        [0, 1, 0.4],
        [0, 0, 1],
    ]
    for t in range(1, n):
        e[t] += e[t - 1] @ [[0.6, 0.2, 0], [0, 0.5, 0.2], [0.1, 0, 0.4]]
    index = pd.date_range("1985", periods=n, freq="QS") if index is None else index
    return pd.DataFrame(e, index, list("abc"))


def with_shock(index):
    """``sim``, and the first series' true shock."""
    shocks = np.random.default_rng(0).standard_normal((len(index), 3))
    return sim(len(index), index), pd.Series(shocks[:, 0], index, name="z")


def macro():
    data = macrodata.load_pandas().data
    return data.set_axis(pd.period_range("1959Q1", periods=len(data), freq="Q"))


def noise(index):
    return pd.DataFrame(
        {"x": np.random.default_rng(1).standard_normal(len(index))}, index
    )


def saved(results):
    buffer = io.BytesIO()
    results.save(buffer)
    buffer.seek(0)
    return buffer


@contextmanager
def our_errors_only():
    """Let pass a ValueError that the package words itself, and nothing else."""
    try:
        yield
    except ValueError as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        if "statsmodels_varshrink" not in last.filename or not last.line.startswith(
            "raise"
        ):
            raise


def shared(name):
    """A public data file. A test skips without the folder, and fails if that lacks the file."""
    if not DATA.is_dir():
        pytest.skip(f"{NEEDS_DATA}{name}")
    if not (DATA / name).exists():
        pytest.fail(
            f"{DATA} lacks {name}. Add it, or move the folder away to skip these tests."
        )
    return DATA / name


def close(actual, expected, tolerance=1e-8):
    """Equal, relative to each entry and to the largest."""
    actual = np.asarray(actual, float)
    expected = np.asarray(expected, float)
    assert actual.shape == expected.shape
    assert np.isfinite(actual).all()
    floor = tolerance * np.abs(expected).max(initial=0)
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=floor)


def band_of(ax, number=0):
    """The lower and upper edge of a shaded band."""
    points = ax.collections[number].get_paths()[0].vertices
    return np.array(
        [
            [f(points[points[:, 0] == x, 1]) for x in np.unique(points[:, 0])]
            for f in (min, max)
        ]
    )


def assert_kkt(weights, gram, linear):
    """The weights minimise w'Gw + 2c'w on the simplex."""
    weights = np.asarray(weights)
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1, abs=1e-12)
    gradient = gram @ weights + linear
    scale = np.abs(weights) @ np.abs(gram) @ np.abs(weights) + np.abs(linear).max()
    assert gradient[weights > 0].max() - gradient.min() <= 1e-7 * scale


IMPACT = np.array([[1.0, 0.4, -0.3], [0.5, 1.2, 0.2], [-0.6, 0.3, 0.8]])
SLOPES = np.array([[0.5, 0.1, 0.0], [0.2, 0.4, -0.1], [0.1, 0.2, 0.5]])


def structural(rows=200, seed=0, impact=IMPACT, noise=1.0):
    """A VAR(1) with this impact matrix, its shocks, and a noisy copy of the first."""
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((rows, 3))
    y = shocks @ impact.T
    for t in range(1, rows):
        y[t] += SLOPES @ y[t - 1]
    index = pd.period_range("1960Q1", periods=rows, freq="Q")
    z = pd.Series(shocks[:, 0] + noise * rng.standard_normal(rows), index, name="z")
    return pd.DataFrame(y, index, NAMES), shocks, z


def dated(name):
    return pd.read_csv(shared(name), index_col=0, parse_dates=True)


def ramey_zubairy():
    """Output and purchases over trend, the military news, and last quarter's slack."""
    raw = dated("ramey_zubairy2018.csv")
    nominal = raw["trend"] * raw["pgdp"]
    series = pd.DataFrame({"y": raw["rgdp"] / raw["trend"], "g": raw["ngov"] / nominal})
    unemployment = raw["unemp"].shift()
    slack = (unemployment >= 6.5).where(unemployment.notna())
    return series, raw["news"] / nominal.shift(), slack
