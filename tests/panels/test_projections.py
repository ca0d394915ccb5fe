"""A panel's projections, against regressions on dummies and the single model."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from statsmodels_varshrink import DataWarning, PanelVAR, ShrinkageVAR, UsageWarning
from tests.panels.panel_support import COMMON, Y, Z, ragged, simulated
from tests.support import close

MODEL = PanelVAR(Y)
SLACK = (
    (Y["cpi"] > Y["cpi"].groupby("country").transform("median"))
    .groupby("country")
    .shift()
    .astype(float)
)
EXPOSURE = pd.Series(np.arange(1.0, 7), MODEL.entities)


def with_dummies(data, shock, h, instrument=None, state=None, two_way=False, half=None):
    """Two-stage least squares of gdp with one lag, and its errors by entity."""
    data = data.reindex(Y.index)
    z = shock if instrument is None else instrument
    lags = pd.concat([data, shock, z], axis=1).groupby("country").shift()
    y = data["gdp"].groupby("country").shift(-h)
    ahead = data.groupby("country").shift(-h).notna().all(axis=1)
    state = pd.Series(1.0, Y.index) if state is None else state
    used = pd.concat([lags, shock, z, state], axis=1).notna().all(axis=1) & ahead
    if half is not None:
        rank = used.groupby("country").cumsum()
        used &= (rank <= np.ceil(rank.groupby("country").transform("max") / 2)) == half
    index = Y.index[used]
    dummies = [pd.get_dummies(index.get_level_values(i)) for i in range(1 + two_way)]
    controls = np.hstack([lags[used], *dummies]).astype(float)
    weights = np.column_stack([state[used], 1 - state[used]])[
        :, : 1 + (state < 1).any()
    ]
    controls = np.hstack([controls * w[:, None] for w in weights.T])
    x, z = (column[used].to_numpy()[:, None] * weights for column in (shock, z))
    x, z, y = (
        a - controls @ np.linalg.lstsq(controls, a, rcond=1e-10)[0]
        for a in (x, z, y[used].to_numpy())
    )
    inverse = np.linalg.inv(z.T @ x)
    estimate = inverse @ z.T @ y
    scores = (
        dummies[0].to_numpy(float).T @ (z * (y - x @ estimate)[:, None]) @ inverse.T
    )
    return estimate, np.linalg.norm(scores, axis=0)


@pytest.mark.filterwarnings("ignore:The shock moves", "ignore:The instrument is weak")
@pytest.mark.parametrize("effects", ["entity", "two-way"])
@pytest.mark.parametrize("instrument", [None, Z], ids=["observed", "instrumented"])
@pytest.mark.parametrize(
    "state",
    [None, SLACK, 0.2 + 0.6 * SLACK * Z.rank(pct=True)],
    ids=["", "dummy", "smooth"],
)
def test_an_unbalanced_panel_equals_dummies(effects, instrument, state):
    data, shock = ragged(Y), Y["rate"] + Z**2
    options = {"instrument": instrument, "state": state}
    found = PanelVAR(data).local_projections(
        shock, 1, 2, effects=effects, cov_type="entity", debiased=False, **options
    )
    estimate, stderr = with_dummies(
        data, shock, 2, two_way=effects != "entity", **options
    )
    close(found.irfs[2, 0], estimate, 1e-6)
    close(found.stderr[2, 0], stderr, 1e-6)


def test_the_jackknife_estimates_all_effects_again_in_each_half():
    data = ragged(Y)
    found = PanelVAR(data).local_projections(
        Z, 1, 2, effects="two-way", bias_correction=True
    )
    whole, first, second = (
        with_dummies(data, Z, 2, two_way=True, half=x)[0] for x in (None, True, False)
    )
    close(found.irfs[2, 0], 2 * whole - (first + second) / 2)


def test_an_exposure_multiplies_the_common_shock():
    product = pd.Series(np.outer(EXPOSURE, COMMON).ravel(), Y.index)
    found = MODEL.local_projections(
        COMMON, 1, 2, exposure=EXPOSURE[::-1], effects="two-way"
    )
    close(found.irfs[2, 0], with_dummies(Y, product, 2, two_way=True)[0])
    assert found.cov_type == "clustered by date"


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.WeakInstrumentWarning")
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cumulative": ["gdp"], "trend": "ct"},
        {"controls": ["gdp"], "trend": "n"},
        {"instrument": Z.loc["c000"], "cumulative": True},
        {"instrument": Z.loc["c000"], "multiplier": True},
        {"state": SLACK.loc["c000"]},
    ],
)
def test_one_entity_gives_the_single_models_estimates(options):
    panel = PanelVAR(Y.loc[["c000"]], COMMON).local_projections("rate", 2, 3, **options)
    single = ShrinkageVAR(Y.loc["c000"], COMMON).local_projections(
        "rate", 2, 3, **options
    )
    close(panel.irfs, single.irfs)
    assert panel.nobs.equals(single.nobs)


def test_the_default_errors_suit_the_shock():
    data, own = simulated(20, common=0)
    model = PanelVAR(data)
    assert model.local_projections(own, 1, 1).cov_type == "clustered by entity"
    assert model.local_projections(COMMON, 1, 1).cov_type == "clustered by date"
    assert model.local_projections(COMMON.cumsum(), 0, 1).cov_type.startswith(
        "Driscoll"
    )
    few = PanelVAR(data.loc[:"c004"]).local_projections(own, 1, 1)
    assert few.cov_type == "clustered by date"
    with pytest.warns(UsageWarning, match="cov_type='date'"):
        MODEL.local_projections(COMMON, 1, 3, cov_type="entity")


def test_named_errors_give_students_bands_and_sup_t_is_wider():
    found = MODEL.local_projections(COMMON, 1, 4, cov_type="date")
    half = stats.t.isf(0.05, found.df_inference.to_numpy()[:, None]) * found.stderr
    lower, upper = found.conf_int(0.1)
    close([lower, upper], [found.irfs - half, found.irfs + half])
    assert (found.conf_int(0.1, simultaneous=True).upper > upper).all()


def test_default_bands_hold_the_truth_where_bias_is_all_the_error():
    rng = np.random.default_rng(0)
    shock = rng.standard_normal((3000, 60))
    y = shock.copy()
    for t in range(1, 60):
        y[:, t] += 0.7 * y[:, t - 1]
    index = pd.MultiIndex.from_product([range(3000), range(1990, 2020)])
    model = PanelVAR(pd.DataFrame({"y": y[:, 30:].ravel()}, index))
    shock = pd.Series(shock[:, 30:].ravel(), index)
    true = 0.7 ** np.arange(1, 5)
    lower, upper = np.array(model.local_projections(shock, 1, 4).conf_int())[
        :, 1:, 0, 0
    ]
    assert ((lower < true) & (true < upper)).all()
    textbook = model.local_projections(shock, 1, 4, cov_type="entity")
    assert (textbook.conf_int().upper[1:, 0, 0] < true).all()
    jackknife = model.local_projections(shock, 1, 4, bias_correction=True)
    assert (
        abs(jackknife.irfs[1:, 0, 0] - true) < (true - textbook.irfs[1:, 0, 0]) / 2
    ).all()


def test_units_and_large_levels_change_nothing():
    plain = MODEL.local_projections(Z, 2, 3, effects="two-way")
    scales = np.array([1e-6, 1, 1e7])
    moved = PanelVAR((Y + 1e4) * scales).local_projections(
        Z * 1e3, 2, 3, effects="two-way"
    )
    close(moved.irfs * 1e3 / scales[:, None], plain.irfs, 1e-7)
    close(moved.stderr * 1e3 / scales[:, None], plain.stderr, 1e-7)


def test_a_strong_instruments_sets_are_near_the_usual_bands():
    data, z = simulated(40, 80, common=0)
    found = PanelVAR(data).local_projections("rate", 1, 2, instrument=z)
    usual, sets = (np.array(found.conf_int(method=x)) for x in ("delta", "weak_iv"))
    assert (np.abs(sets - usual) <= 0.1 * (usual[1] - usual[0]) + 1e-9).all()


def test_states_are_tested_and_shown():
    data, z = simulated(30, 60, common=0)
    state = pd.Series(np.arange(len(z)) // 7 % 2, z.index)
    data["gdp"] += 2 * z * state
    found = PanelVAR(data).local_projections(z, 1, 2, state=state)
    tests = found.test_states().set_index(["horizon", "response"])
    assert tests.loc[(0, "gdp"), "difference"] == pytest.approx(2, abs=0.25)
    assert (
        tests.loc[(0, "gdp"), "joint_pvalue"] < 0.001 < tests.loc[(0, "cpi"), "pvalue"]
    )
    assert "state 0" in str(found.summary())
    assert "tabular" in found.table().as_latex()
    assert len(found.plot().axes) == 3


@pytest.mark.parametrize(
    ("shock", "options", "message"),
    [
        (COMMON, {"effects": "two-way"}, "time effects absorb the shock.*exposure"),
        (
            COMMON,
            {"effects": "two-way", "exposure": EXPOSURE * 0 + 2},
            "time effects absorb",
        ),
        ("rate", {"effects": "two-way", "instrument": COMMON}, "absorb the instrument"),
        (Z.groupby("country").transform("mean"), {}, "entity effects absorb the shock"),
        ("rate", {"controls": ["rate"]}, "collinear"),
        (Z, {"exposure": EXPOSURE}, "Multiply them yourself"),
        (COMMON, {"exposure": EXPOSURE[1:]}, "none for 'c000'"),
        (Z, {"state": Z}, "between 0 and 1"),
        (Z, {"smooth": True}, "does not take smooth"),
        (Z, {"cov_type": "robust"}, "cov_type"),
        (Z.to_numpy(), {}, "index of dates"),
        (Z, {"horizon": 49}, "last horizon that works is"),
    ],
)
def test_refusals(shock, options, message):
    with pytest.raises(ValueError, match=message):
        MODEL.local_projections(shock, **{"lags": 1, "horizon": 2} | options)


def test_no_bootstrap_and_a_short_entity_is_named():
    with pytest.warns(DataWarning, match="Too short.*'c005'"):
        found = PanelVAR(Y.iloc[:-48]).local_projections(Z, 2, 2)
    assert len(found.entities) == 5
    with pytest.raises(ValueError, match="no method='bootstrap'"):
        found.conf_int(method="bootstrap")
