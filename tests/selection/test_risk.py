"""PC, PC*, IRFC and the MDD against their literal formulas, and against true risk."""

import numpy as np
import pytest

from statsmodels_varshrink import PersistenceWarning, Prior, ShrinkageVAR
from statsmodels_varshrink.evaluation import liao_tsay
from tests.reference import core, risk
from tests.support import assert_kkt, close, exog_for, frame

Y = frame()
MODEL = ShrinkageVAR(Y)
W = np.array([[2.0, 0.5, -0.3], [0.5, 1.0, 0.2], [-0.3, 0.2, 3.0]])
IMPACT = np.array([[1.0, 0.0], [0.5, 1.0], [-0.2, 0.4]])
GRID = {"lags": [1, 2, 3], "penalties": [0, 0.05, 2.0]}


@pytest.mark.parametrize("criterion", ["pc", "pc_star", "irfc"])
@pytest.mark.parametrize(
    ("weights", "impact", "trend", "exog"),
    [(None, None, "c", None), (W, IMPACT, "ct", exog_for(Y)), (W, None, "n", None)],
)
def test_grid_equals_the_kronecker_form(criterion, weights, impact, trend, exog):
    model = ShrinkageVAR(Y, exog)
    options = GRID | {"loss_weights": weights, "trend": trend}
    if criterion == "irfc":
        results = model.select_irf(4, 3, impact=impact, **options)
    else:
        results = model.select_forecast(4, 3, criterion=criterion, **options)
    table = results.criteria
    assert list(table) == ["horizon", "estimator", "lags", "penalty", "value"]
    expected = [
        risk.criteria(Y, 3, p, h, penalty, e, weights, impact, trend=trend, exog=exog)
        for h, e, p, penalty, _ in table.itertuples(index=False)
    ]
    np.testing.assert_allclose(
        table["value"], [row[criterion] for row in expected], rtol=1e-8
    )
    for h, rows in table.groupby("horizon"):
        best = rows["value"].round(8).idxmin()
        assert results.selected.loc[h, "candidate"] == results.weights.loc[h].idxmax()
        close(core.slopes_of(results.horizon_coefs()[h - 1]), expected[best]["psi"])


@pytest.mark.parametrize("estimator", ["mle", "lfe"])
def test_a_results_criteria_use_the_common_sample(estimator):
    results = (
        MODEL.fit_shrinkage(2, 0.3) if estimator == "mle" else MODEL.fit_lfe(2, 4, 0.3)
    )
    shock = np.linalg.cholesky(core.benchmark(Y, 4)[1])[:, [2]]
    expected = [
        risk.criteria(Y, 4, 2, h, 0.3, estimator, W, shock) for h in range(1, 5)
    ]
    options = {"maxlags": 4, "loss_weights": W}
    close(results.pc(4, **options), [row["pc"] for row in expected])
    close(results.pc(4, star=True, **options), [row["pc_star"] for row in expected])
    values = results.irfc(4, impact="rate", **options)
    close(values, [row["irfc"] for row in expected])
    assert values.name == "IRFC (maxlags=4)"
    assert list(values.index) == [1, 2, 3, 4]


def test_averaging_minimises_the_criterion_of_the_mix():
    results = MODEL.select_irf(4, 3, average=True, **GRID)
    for h, rows in results.criteria.groupby("horizon"):
        parts = [
            risk.criteria(Y, 3, p, h, penalty, e)
            for _, e, p, penalty, _ in rows.itertuples(index=False)
        ]
        gaps = np.array([p["gap"] for p in parts])
        pen = np.array([p["pen_irf"] for p in parts])
        gram = gaps @ parts[0]["irf_norm"] @ gaps.T
        weights = results.weights.loc[h].to_numpy()
        assert_kkt(weights, gram, pen)
        close(results.irfc()[h], weights @ gram @ weights + 2 * pen @ weights)
        close(
            results.ma_rep(4)[h],
            np.tensordot(weights, [p["psi"][:, :3] for p in parts], 1),
        )
    assert not results.weights.loc[1].filter(like="LP").any()


def test_single_estimators_pick_the_grids_minimum():
    table = MODEL.select_forecast(3, 2, lags=[2]).criteria.set_index("penalty")
    best = table.groupby(["estimator", "horizon"])["value"].idxmin()
    assert MODEL.fit_shrinkage(2, "pc", horizon=3).penalty == best["mle", 3]
    assert MODEL.fit_lfe(2, 3, "pc").penalty.tolist() == best["lfe"].tolist()
    table = MODEL.select_irf(3, 2, lags=[2], estimators="lfe").selected
    assert MODEL.fit_lp(2, 3, "irfc").penalty.tolist() == table["penalty"].tolist()


def test_mdd_is_equation_31():
    options = {"lags": [1, 2], "penalties": [0.01, 1.0], "criterion": "mdd"}
    for estimator in ("mle", "lfe"):
        table = MODEL.select_forecast(3, 3, estimators=estimator, **options).criteria
        expected = [
            risk.mdd(Y, 3, p, h if e == "lfe" else 1, penalty)
            for h, e, p, penalty, _ in table.itertuples(index=False)
        ]
        close(table["value"], expected)
    curve = MODEL.fit_shrinkage(2, "mdd").criteria[1:]
    close(curve["value"], [risk.mdd(Y, 2, 2, 1, value) for value in curve["penalty"]])


def test_ties_go_to_the_simplest():
    selected = MODEL.select_forecast(3, 3, penalties=[np.inf]).selected
    assert set(selected["candidate"]) == {"VAR(1), penalty inf"}


def test_persistent_data_get_a_warning_with_the_cures():
    with pytest.warns(PersistenceWarning, match="Use fit_auto") as caught:
        ShrinkageVAR((Y + 1).cumsum()).select_forecast(2, 2)
    assert caught[0].filename == __file__


@pytest.mark.long
def test_mean_criterion_differences_track_risk_differences():
    rows = 1000
    h = 3
    q = 2
    process = liao_tsay(3, 2.0, rows)
    rng = np.random.default_rng(0)
    best, gamma = process.projection(q, h)
    prior = Prior(mean=0.7, scale=[1, 4])
    unit = np.linalg.inv(process.sigma_u)
    options = {"prior": prior, "trend": "n"}
    gaps = []
    for _ in range(300):
        model = ShrinkageVAR(process.simulate(rows, rng, burn=100))
        sample = []
        for results in (
            model.fit_lfe(q, h, **options),
            model.fit_lfe(q, h, 0.3, **options),
            model.fit_shrinkage(q, 0, **options),
            model.fit_shrinkage(q, 0.3, **options),
        ):
            psi = core.slopes_of(results.horizon_coefs(h)[-1])
            miss = results.orth_ma_rep(h, process.impact)[h] - process.responses(h)[h]
            sample.append(
                [
                    results.pc(h, loss_weights=unit)[h],
                    results.irfc(h, loss_weights=unit, impact=process.impact)[h],
                    rows * np.trace(unit @ (psi - best) @ gamma @ (psi - best).T),
                    rows * np.trace(unit @ miss @ miss.T),
                ]
            )
        gaps.append(np.array(sample[1:]) - sample[0])
    estimated, actual = np.split(np.array(gaps), 2, axis=2)
    error = (estimated - actual).std(axis=0) / np.sqrt(len(gaps))
    assert (np.abs((estimated - actual).mean(axis=0)) < 3 * error).all()
    assert (np.abs(actual.mean(axis=0)).max(axis=0) > 4 * error.max(axis=0)).all()
