import numpy as np
import pandas as pd
import pytest
from numpy import nan
from scipy.optimize import minimize

from statsmodels_varshrink import (
    Recursive,
    ShortRun,
    ShrinkageVAR,
    UsageWarning,
    WeakIdentificationWarning,
    load,
)
from statsmodels_varshrink.identification.ab_model import ABModel, Point
from tests.support import NAMES, close, dated, every_fit, saved, sim, structural

A = np.array([[1, 0, -0.8], [0, 1, 0], [nan, nan, 1]])
B = np.array([[nan, 0, 0], [0, nan, 0], [0, 0, nan]])
TRUTH = np.linalg.solve(
    [[1, 0, -0.8], [0, 1, 0], [0.5, -0.4, 1]], np.diag([1, 1.5, 0.7])
)
Y = structural(impact=TRUTH)[0]
RESULTS = ShrinkageVAR(Y).fit(1)
pytestmark = pytest.mark.filterwarnings("ignore:This fit_auto was made for forecasts")


def free(diagonal, *cells):
    matrix = np.diag([diagonal] * 4).astype(float)
    for i, j in cells:
        matrix[i - 1, j - 1] = nan
    return matrix


CANADA = {
    "A": (
        ShortRun(A=free(nan, (2, 1), (4, 1))),
        [2.756225, 1.533412, 1.281569, 4.882397],
        [(0.087003, 0.304450), (2.562480, 0.364256)],
        (3.940, 4),
        [-0.190420, -0.273098, 0.028903],
    ),
    "B": (
        ShortRun(B=free(nan, (1, 3), (4, 1), (4, 3))),
        [0.358781, 0.652465, 0.780294, 0.204214],
        [(-0.053952, 0.039844), (-0.185966, 0.026823), (0.043856, 0.030693)],
        (1.704, 3),
        [-0.185966, -0.278895, 0.014596],
    ),
    "AB": (
        ShortRun(free(1, (3, 2), (4, 1)), free(nan, (1, 3))),
        [0.358926, 0.652465, 0.773992, 0.204817],
        [(-0.146312, 0.129596), (0.524841, 0.062341), (-0.052980, 0.039852)],
        (0.925, 3),
        [-0.188379, -0.277564, 0.017697],
    ),
}


@pytest.mark.parametrize("name", CANADA)
def test_the_models_of_rs_vars(name):
    scheme, diagonal, others, ratio, responses = CANADA[name]
    found = ShrinkageVAR(dated("canada.csv")).fit(2).identify(scheme)
    table = found.parameters.reset_index()
    own = table["row"] == table["column"]
    np.testing.assert_allclose(table.loc[own, "estimate"], diagonal, atol=2e-6)
    np.testing.assert_allclose(
        table.loc[~own, ["estimate", "stderr"]], others, atol=2e-6
    )
    test = found.test_overidentification()
    assert (round(test.test_statistic, 3), test.df) == ratio
    np.testing.assert_allclose(
        found.irf(8).orth_irfs[[0, 4, 8], 3, 0], responses, atol=2e-6
    )
    assert f"{ratio[0]:.3f} on {ratio[1]} df" in str(found)


def test_blanchard_and_perotti():
    data = 100 * dated("blanchard_perotti_ck2017.csv")[["tax", "spending", "gdp"]]
    dummy = pd.Series(1.0 * (data.index == "1975-04-01"), data.index, name="1975Q2")
    scheme = ShortRun(
        [[1, 0, -2.08], [0, 1, 0], [nan, nan, 1]], [[nan, nan, 0], *B[1:]]
    )
    found = ShrinkageVAR(data, dummy).fit(4, trend="ctt").identify(scheme)
    np.testing.assert_allclose(
        found.parameters["estimate"]["A"], [0.072802, -0.215045], atol=1e-6
    )
    expected = [
        [1.87725, 0.23244, 1.68373],
        [0, 1.29338, 0],
        [-0.13667, 0.26121, 0.80948],
    ]
    np.testing.assert_allclose(found.impact, expected, atol=1e-5)
    with pytest.raises(ValueError, match="exactly identified"):
        found.test_overidentification()


def test_the_derivatives_are_those_of_the_likelihood():
    model = ABModel(np.array([A, [[nan, nan, 0], *B[1:]]]))
    sigma = RESULTS.sigma_u.to_numpy()
    values = np.array([0.3, -0.2, 1.1, 0.4, 1.3, 0.9])
    point = Point(model, values, sigma)
    up, down = (
        Point(model, values + step * np.eye(6), sigma) for step in (1e-6, -1e-6)
    )
    close(point.gradient, (up.loss - down.loss) / 2e-6, 1e-7)
    close(point.hessian, (up.gradient - down.gradient) / 2e-6, 1e-7)


def test_an_overidentified_model_is_a_plain_search_and_adds_up():
    found = RESULTS.identify(ShortRun(A, B))
    sigma = RESULTS.sigma_u.to_numpy()

    def impact(x):
        return np.linalg.solve(
            [[1, 0, -0.8], [0, 1, 0], [x[0], x[1], 1]], np.diag(x[2:])
        )

    def loss(x):
        implied = impact(x) @ impact(x).T
        return np.linalg.slogdet(implied)[1] + np.trace(np.linalg.solve(implied, sigma))

    best = minimize(
        loss,
        [0, 0, 1, 1, 1],
        method="Nelder-Mead",
        tol=1e-11,
        options={"maxiter": 9000},
    )
    close(found.impact, impact(best.x), 1e-6)
    ratio = 199 * (best.fun - np.linalg.slogdet(sigma)[1] - 3)
    assert found.test_overidentification().test_statistic == pytest.approx(ratio)
    close(found.shocks.to_numpy() @ found.impact.to_numpy().T, RESULTS.resid)
    history = found.historical_decomposition()["gdp"]
    close(history["baseline"][:5], RESULTS.forecast(Y[:1], 5)[:, 0])
    base = found.get_forecast(2)
    moved = found.get_forecast(
        2,
        conditions={
            "cpi": [base.predicted_mean["cpi"].iloc[0] + found.impact.iloc[1, 1]]
        },
        shocks="cpi",
    )
    close(moved.predicted_mean - base.predicted_mean, found.irf(1).orth_irfs[..., 1])
    assert moved.shocks.iloc[0, 0] == pytest.approx(1)


@every_fit
def test_a_triangle_is_cholesky_with_its_errors(fit):
    results = fit(ShrinkageVAR(Y))
    expected = results.identify(Recursive())
    for scheme in (
        ShortRun(np.where(np.tri(3), nan, 0)),
        ShortRun(B=np.where(np.tri(3), nan, 0)),
    ):
        found = load(saved(results.identify(scheme)))
        close(found.impact, expected.impact)
        close(found.irf(3, size=2).stderr(), expected.irf(3, size=2).stderr(), 1e-7)
        close(found.shocks, expected.shocks)


@every_fit
def test_every_fit_recovers_the_truth(fit):
    found = fit(ShrinkageVAR(structural(3000, impact=TRUTH)[0])).identify(
        ShortRun(A, B)
    )
    assert np.abs(found.impact - TRUTH).max(axis=None) < 0.1


def test_three_kinds_of_error_agree():
    y = structural(2000, impact=TRUTH)[0]
    irf = ShrinkageVAR(y).fit_hierarchical(1).identify(ShortRun(A, B)).irf(2)
    for options in ({"method": "bootstrap", "retune": False}, {"method": "posterior"}):
        drawn = irf.summary_frame(repl=400, rng=0, **options)
        np.testing.assert_allclose(
            drawn["stderr"], irf.summary_frame()["stderr"], rtol=0.15
        )
    plain, robust = (
        ShrinkageVAR(y).fit(1, cov_type=kind).identify(ShortRun(A, B)).parameters
        for kind in ("unshrunk", "robust")
    )
    np.testing.assert_allclose(robust, plain, rtol=0.1)


def test_any_units_and_any_order():
    units = np.array([1e7, 1e-6, 3.0])
    expected = RESULTS.identify(ShortRun(A, B)).impact
    frames = (pd.DataFrame(x, NAMES, NAMES) for x in (A * units[:, None] / units, B))
    found = ShrinkageVAR((Y * units)[NAMES[::-1]]).fit(1).identify(ShortRun(*frames))
    close(found.impact.loc[NAMES, NAMES].div(units, axis=0), expected)
    for mark in "Ee":
        spelt = np.where(np.isnan(A), mark, A.astype(str))
        close(RESULTS.identify(ShortRun(spelt, B)).impact, expected)


def test_a_pattern_that_fixes_the_shocks_size_warns_and_the_cure_works():
    results = ShrinkageVAR(sim() * [0.01, 1, 5]).fit(1)
    unit = np.array([[1, 0, 0], [nan, 1, 0], [nan, nan, 1]])
    for scheme, message in (
        (ShortRun(unit), r"0\.01\d*, 1\.0\d, 4\.8.*B=np.diag\(\[nan\] \* 3\)"),
        (ShortRun(B=unit), "NaN on the diagonal of B"),
        (ShortRun(unit, np.diag([nan, nan, 2])), r"shocks \['c'\]"),
    ):
        with pytest.warns(UsageWarning, match=message):
            results.identify(scheme)
    for scheme in (ShortRun(unit, B), ShortRun(B=unit + B)):
        cured = results.identify(scheme)
        assert cured.fevd(4).decomp[2, -1].round(3).tolist() == [0.056, 0.168, 0.776]
        np.testing.assert_allclose(
            cured.get_forecast(1).se_mean.iloc[0], [0.011, 1.17, 5.45], atol=0.005
        )


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        (ShortRun(), "no free entry"),
        (ShortRun(np.full((3, 3), nan)), "9 free entries.*Fix 3 more"),
        (ShortRun(B, B), r"rank condition.*A\[\w+, \w+\]"),
        (
            ShortRun(B=[[nan, nan, 0], [nan, nan, 0], [0, 0, nan]]),
            r"rank condition.*B\[gdp, cpi\]",
        ),
        (ShortRun([[nan, nan, nan], [0, 0, 0], [0, 0, nan]]), "singular"),
        (ShortRun(np.eye(2) * nan), "one row for each"),
        (
            ShortRun(B=[[9, nan, nan], [nan, nan, 0], [0, nan, nan]]),
            "No values|not identified",
        ),
    ],
)
def test_patterns_that_do_not_identify(scheme, message):
    with pytest.raises(ValueError, match=message):
        RESULTS.identify(scheme)


def test_two_solutions_are_warned_of():
    cycle = np.array([[nan, 0, nan], [nan, nan, 0], [0, nan, nan]])
    truth = np.linalg.inv([[1, 0, 0.5], [0.6, 1, 0], [0, 0.4, 1]])
    results = ShrinkageVAR(structural(2000, impact=truth)[0]).fit(1)
    with pytest.warns(WeakIdentificationWarning, match="only locally"):
        found = results.identify(ShortRun(cycle))
    assert np.abs(found.impact - truth).max(axis=None) < 0.1
