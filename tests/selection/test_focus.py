"""FIC and Stein weights for any focus, identified shocks included, against literal versions."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.linalg import cholesky, inv

from statsmodels_varshrink import (
    Custom,
    Focus,
    Heteroskedastic,
    Instrument,
    LongRun,
    MaxShare,
    Recursive,
    ShortRun,
    ShrinkageVAR,
    Signs,
    UsageWarning,
    load,
)
from statsmodels_varshrink.core import dynamics
from statsmodels_varshrink.evaluation import lohmeyer
from statsmodels_varshrink.identification.focus_shocks import read_focus
from statsmodels_varshrink.selection.focused import FocusedRisk
from tests.reference import averaging, core
from tests.support import NAMES, ROOT, assert_kkt, close, frame, saved

Y = frame()
MODEL = ShrinkageVAR(Y)
TARGETS, LAGGED, _ = core.partialled(Y, 3)
RESIDUALS = TARGETS - LAGGED @ core.ols(LAGGED, TARGETS).T
NOISE = np.random.default_rng(1).standard_normal(len(RESIDUALS))
Z = pd.Series(RESIDUALS @ [1, 0.3, 0] + NOISE, Y.index[3:])
LATE = pd.Series(np.arange(len(Y)) >= 60, Y.index)


def long_run(slopes, sigma):
    gap = np.eye(3) - sum(np.hsplit(slopes, slopes.shape[1] // 3))
    return gap @ cholesky(inv(gap) @ sigma @ inv(gap).T)


def max_share(slopes, sigma):
    paths = averaging.responses(slopes, sigma, 3, True)[:, 1]
    leading = np.linalg.svd(paths)[2][0]
    return cholesky(sigma) @ leading[:, None] * np.sign((paths @ leading).sum())


def instrumented(gamma, sigma):
    return (gamma / np.sqrt(gamma @ inv(sigma) @ gamma))[:, None]


def custom(sigma, coefs):
    return long_run(core.slopes_of(coefs), sigma)[:, 1]


# The scheme, the shock, its impact, and whether a Stein sub-model takes its own sigma.
SCHEMES = {
    "recursive": (
        Recursive(NAMES[::-1]),
        "rate",
        lambda a, s: cholesky(s[::-1, ::-1])[::-1, :1],
        True,
    ),
    "short_run": (
        ShortRun(B=np.where(np.tri(3), np.nan, 0)),
        "cpi",
        lambda a, s: cholesky(s)[:, [1]],
        False,
    ),
    "long_run": (LongRun(), "cpi", lambda a, s: long_run(a, s)[:, [1]], False),
    "max_share": (MaxShare("cpi", 4), None, max_share, False),
    "internal": (
        Instrument("cpi", "cpi"),
        None,
        lambda a, s: instrumented(s[1], s),
        False,
    ),
    "external": (
        Instrument(Z, "gdp"),
        None,
        lambda a, s: instrumented(RESIDUALS.T @ Z.to_numpy(), s),
        False,
    ),
    "custom": (Custom(custom, "own"), None, lambda a, s: long_run(a, s)[:, [1]], True),
}
every_scheme = pytest.mark.parametrize("name", SCHEMES)
READ_SLOPES = ("long_run", "max_share", "custom")


def focus_of(name, horizons, **options):
    scheme, shock = SCHEMES[name][:2]
    return Focus.irf(["rate", "gdp"], scheme, horizons, shock=shock, **options)


def literal(name, horizons):
    impact, takes_own = SCHEMES[name][2:]

    def responses(slopes, sigma, own=None):
        shock = impact(slopes, own if takes_own and own is not None else sigma)
        return np.array([core.ma(slopes, h)[[2, 0]] @ shock for h in horizons])

    return responses


def check(weights, gram, linear):
    # The reference differentiates numerically, which limits the agreement.
    close(weights, core.simplex_minimum(gram, linear), 1e-6)


@every_scheme
def test_fic_of_a_scheme(name):
    focus = focus_of(name, [0, 3])
    expected = averaging.focused(Y, 3, literal(name, [0, 3]))
    close(MODEL.fit(3).fic(focus), expected["fic"], 1e-6)
    results = MODEL.fit_focused(3, focus, average=True)
    weights = results.weights.loc["all"].to_numpy()
    check(weights, expected["biased"], np.zeros(3))
    if name == "external":
        with pytest.raises(ValueError, match="external instrument.*identify"):
            results.focus_region()
        return
    region = results.focus_region()
    close(region.cov(), expected["cov"], 1e-6)
    close(region.center, weights @ (expected["values"] - expected["biases"]), 1e-6)
    shock = SCHEMES[name][1] or results.identify(SCHEMES[name][0]).impact.columns[0]
    assert region.center.index[-1] == (3, "gdp", shock)


@pytest.mark.parametrize("name", ["long_run", "max_share"])
def test_the_regions_errors_are_those_of_identify(name):
    """The divisor of sigma is all that differs: 117 rows, or those less 10 regressors."""
    scheme = SCHEMES[name][0]
    region = MODEL.fit_focused(3, Focus.irf(None, scheme, range(4))).focus_region()
    theirs = MODEL.fit(3).identify(scheme).irf(3).stderr().ravel()
    ratios = theirs / region.stderr
    assert ratios.between((117 / 107) ** 0.5 - 1e-6, 117 / 107 + 1e-6).all()


def test_a_recursive_scheme_is_the_cholesky_focus():
    for options in ({}, {"cumulative": True}, {"standardize": True}):
        foci = (
            Focus.irf("gdp", Recursive(), [1, 4], shock=["rate", "cpi"], **options),
            Focus.irf("gdp", ["rate", "cpi"], [1, 4], orth=True, **options),
        )
        close(*(MODEL.fit(3).fic(focus) for focus in foci))
        close(*(MODEL.fit_stein(3, focus=focus).weights for focus in foci))


@every_scheme
def test_stein_for_a_scheme(name):
    results = MODEL.fit_stein(3, focus=focus_of(name, [2, 5]))
    problems = [averaging.stein(Y, 3, 1, focus=literal(name, [h])) for h in (2, 5)]
    grams, linears, betas = map(np.array, zip(*problems))
    if name in READ_SLOPES:
        weights = results.weights.loc[["all", "all"]].to_numpy()
        check(weights[0], grams.sum(axis=0), linears.sum(axis=0))
    else:
        weights = results.weights.loc[[2, 5]].to_numpy()
        for problem in zip(weights, grams, linears):
            check(*problem)
        close(results.weights, weights[[0, 0, 0, 1, 1]], 0)
    close(results.focus_estimate, as_identified(results, name))
    if name not in READ_SLOPES:
        close(results.focus_estimate, np.einsum("hm,hmi->hi", weights, betas).ravel())


def as_identified(results, name):
    """What ``identify`` reports for ``focus_of(name, [2, 5])``."""
    shocks = results.identify(SCHEMES[name][0])
    column = shocks.impact.columns.get_loc(results.focus_estimate.index[0][2])
    return shocks.irf(5).orth_irfs[[2, 5]][:, [2, 0], column].ravel()


@pytest.mark.parametrize("name", ["external", "long_run"])
def test_a_scheme_meets_gaps_zeros_and_volatility(name):
    y = Y.copy()
    y.iloc[8:-8:7, 0] = np.nan
    focus = focus_of(name, [2, 5])
    gaps = ShrinkageVAR(y, missing="impute")
    results = gaps.fit_focused(3, focus)
    # The scheme has seen the gaps as they were filled in the end.
    filled = results._estimate.design
    again = FocusedRisk(filled, read_focus(focus, gaps.dataset, filled))
    close(results.criteria["value"], again.fic(), 1e-6)
    for results in (
        gaps.fit_stein(3, focus=focus),
        ShrinkageVAR(Y, exogenous_block=["gdp"]).fit_stein(3, focus=focus),
        MODEL.fit_focused(3, focus, average=True, volatility="varying"),
    ):
        close(results.focus_estimate, as_identified(results, name))


def test_weights_are_halved_until_the_identified_response_beats_least_squares():
    """In about one short sample in eighty, as in this one, the criterion's own weights fail."""
    y = frame(seed=181)
    model = ShrinkageVAR(y)

    def beta(slopes, sigma, own):
        return core.ma(slopes, 2)[2] @ long_run(slopes, sigma)[:, 1]

    gram, linear, betas = averaging.stein(y, 3, 1, focus=beta)
    literal_weights = core.simplex_minimum(gram, linear)
    results = model.fit_stein(3, focus=Focus.irf("rate", LongRun(), 2, shock="cpi"))
    close(results.weights.loc["all"][:-1], literal_weights[:-1] / 4, 1e-6)

    def criterion(share):
        weights = share * literal_weights + (1 - share) * np.eye(6)[-1]
        fit = replace(results._fit, weights=weights[None, None])
        impact = long_run(np.eye(3) - inv(fit.total_effects()), fit.sigma)
        gap = fit.ma(2)[2, 2] @ impact[:, 1] - betas[-1, 0]
        return (
            gram[0, 0] * (gap / (betas[0, 0] - betas[-1, 0])) ** 2
            + 2 * weights @ linear
        )

    assert criterion(1) > criterion(0.5) > 0 > criterion(0.25)


def test_the_cholesky_responses_as_a_focus_give_the_default():
    focus = Focus.irf(orth=True, horizons=range(5))
    for options in ({}, {"pool": "horizons"}, {"loss_weights": [1, 0.5, 3]}):
        ours = MODEL.fit_stein(3, focus=focus, **options)
        default = MODEL.fit_stein(3, 4, **options)
        close(ours.weights, default.weights)
        close(ours.criteria["value"], default.criteria["value"])
        close(ours.focus_estimate, default.irf().orth_irfs.ravel())


def test_cumulative_responses_share_their_weights_and_are_what_irf_reports():
    focus = Focus.irf("cpi", "gdp", [2, 6], orth=True, cumulative=True)
    results = MODEL.fit_stein(3, 8, focus=focus)
    assert results.weights.index.tolist() == ["all"]
    close(results.focus_estimate, results.irf(6).orth_cum_effects[[2, 6], 1, 0])
    long = MODEL.fit_stein(3, focus=Focus.long_run())
    close(long.focus_estimate, long.long_run_effects().ravel())
    shares = MODEL.fit_stein(3, focus=Focus.fevd("rate", "gdp", [1, 4]))
    close(shares.focus_estimate, shares.fevd(4).decomp[2, [0, 3], 0])
    assert "serve the focus alone" in str(shares.summary())


def smooth(coefs, sigma):
    return [coefs[:, 0, 0].sum() ** 2, np.exp(coefs[0, 2, 1]) * sigma[0, 0]]


@pytest.mark.parametrize("weight", [None, np.eye(2), np.array([[2, -1], [-1, 3.0]])])
def test_stein_for_any_function_and_weights(weight):
    def beta(slopes, sigma, own):
        return np.array(smooth(np.array(np.hsplit(slopes, 3)), own))

    gram, linear, betas = averaging.stein(Y, 3, 1, focus=beta, weight=weight)
    results = MODEL.fit_stein(3, focus=Focus(smooth), loss_weights=weight)
    check(results.weights.loc["all"], gram, linear)
    values = results.criteria["value"]
    close(values - values.iloc[-1], np.diag(gram) + 2 * linear, 1e-6)
    close(results.focus_estimate, results.weights.loc["all"] @ betas)


def test_loss_weights_between_responses_or_between_all_quantities():
    weight = np.array([[1, 0.4, 0], [0.4, 2, -0.5], [0, -0.5, 3]])
    results = MODEL.fit_stein(3, 3, loss_weights=weight)
    gram, linear, _ = averaging.stein(Y, 3, 3, weight=np.kron(weight, np.eye(3)))
    assert_kkt(results.weights.loc[3], gram, linear)
    focus = focus_of("recursive", [1, 3])
    by_name = MODEL.fit_stein(3, focus=focus, loss_weights={"gdp": 4, "rate": 1})
    expected = averaging.stein(
        Y, 3, 1, focus=literal("recursive", [3]), weight=np.diag([1, 4])
    )
    check(by_name.weights.loc[3], *expected[:2])
    joint = np.eye(4) + 0.5
    expected = averaging.stein(
        Y, 3, 1, focus=literal("recursive", [1, 3]), weight=joint
    )
    results = MODEL.fit_stein(3, focus=focus, loss_weights=joint)
    check(results.weights.loc["all"], *expected[:2])


def test_loss_weights_of_forecasts():
    def weights(**options):
        return MODEL.fit_stein(2, 3, target="forecast", **options).weights

    variances = np.diag(core.benchmark(Y, 2)[1])
    close(weights(loss_weights=1 / variances), weights(pool="variables"))
    close(weights(loss_weights={"cpi": 1}), weights().xs("cpi", level="variable"))
    # In a system whose first series is gdp + 2 rate, VARs forecast that sum alike.
    mix = np.array([1.0, 0, 2])
    summed = ShrinkageVAR(Y.assign(gdp=Y @ mix))
    alone = summed.fit_stein(2, 3, target="forecast", submodels="var").weights
    close(
        weights(loss_weights=np.outer(mix, mix), submodels="var"),
        alone.xs("gdp", level="variable"),
    )


DETERMINANTS = {
    "two horizons": (
        Focus.irf("gdp", "cpi", [1, 3]),
        lambda a, s: averaging.responses(a, s, 3, False)[[1, 3], 0, 1],
    ),
    "with sigma": (
        Focus.irf(None, "cpi", 2, orth=True),
        lambda a, s: averaging.responses(a, s, 2, True)[2, :, 1],
    ),
    "long_run": (focus_of("long_run", [0, 2]), literal("long_run", [0, 2])),
}


@pytest.mark.parametrize(("focus", "function"), DETERMINANTS.values(), ids=DETERMINANTS)
@pytest.mark.filterwarnings("ignore:The focus has . quantities")
def test_the_determinant(focus, function):
    expected = averaging.focused(Y, 3, function)
    values = MODEL.fit(3).fic(focus, criterion="determinant")
    powers = np.sign(values) * np.abs(values) ** len(expected["cov"])
    close(powers, expected["determinant"], 1e-5)
    close(powers[3], np.linalg.det(117 * expected["cov"]), 1e-5)
    results = MODEL.fit_focused(3, focus, criterion="determinant")
    close(results.criteria["value"], values)
    assert results.selected["lags"].item() == 1 + expected["determinant"].argmin()
    assert "determinant FIC" in str(results.summary())


def test_the_determinant_of_one_quantity_is_the_fic():
    for h in (1, 6):
        focus = Focus.irf("rate", "gdp", h, orth=True)
        results = MODEL.fit(4)
        close(results.fic(focus, criterion="determinant"), results.fic(focus))


@pytest.mark.filterwarnings("ignore:The focus has . quantities")
def test_the_determinant_where_the_shortest_model_is_singular():
    """An AR(1) has one coefficient for two responses."""
    y = Y[["gdp"]]
    expected = averaging.focused(
        y, 3, lambda a, s: averaging.responses(a, s, 3, False)[2:]
    )
    fit = ShrinkageVAR(y).fit(3)
    values = fit.fic(Focus.irf(horizons=[2, 3]), criterion="determinant")
    close(np.sign(values) * values**2, expected["determinant"], 1e-6)
    with pytest.raises(ValueError, match=r"VAR\(1\) ties together.*minlags=2"):
        fit.fic(Focus.irf(horizons=[1, 2, 3]), criterion="determinant")
    fit.model.fit_focused(
        3, Focus.irf(horizons=[1, 2, 3]), criterion="determinant", minlags=2
    )


@pytest.mark.filterwarnings("ignore:The focus has . quantities")
def test_choices_are_free_of_units():
    scaled = ShrinkageVAR(Y * [1e4, 1, 1e-3] + 5)
    for name in ("long_run", "max_share", "external"):
        focus = focus_of(name, [1, 3])
        close(*(m.fit_stein(3, focus=focus).weights for m in (scaled, MODEL)), 1e-5)
    focus = focus_of("long_run", [1, 3])
    ratios = np.divide(
        *(m.fit(3).fic(focus, criterion="determinant") for m in (scaled, MODEL))
    )
    close(ratios, [10.0] * 3, 1e-5)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:The focus has . quantities")
def test_the_determinants_estimate_is_unbiased():
    """Against the determinant of each order's simulated MSE matrix, in a long sample."""
    rows = 4000
    process = lohmeyer(1.5, rows, True)
    truth = process.responses(2, orth=False)[2, :, 0]
    shocks = np.random.default_rng(0).standard_normal((1500, rows + 50, 2))
    slopes = core.slopes_of(process.coefs)
    samples = dynamics.simulate(slopes, np.zeros((3, 2)), shocks @ process.impact.T)
    estimates = []
    errors = []
    for y in samples:
        model = ShrinkageVAR(y[-rows:])
        fits = [model.fit(lags, trend="n") for lags in (1, 2, 3)]
        values = fits[-1].fic(Focus.irf(None, 0, 2), criterion="determinant")
        estimates.append(np.sign(values) * values**2)
        errors.append([fit.ma_rep(2)[2, :, 0] - truth for fit in fits])
    mse = rows * np.einsum("nmi,nmj->mij", errors, errors) / len(errors)
    # A determinant from 1,500 samples has a standard error of about 5%.
    np.testing.assert_allclose(
        np.mean(estimates, axis=0), np.linalg.det(mse), rtol=0.15
    )


FITS = {
    "focused": lambda m, focus: m.fit_focused(3, focus, average=True),
    "stein": lambda m, focus: m.fit_stein(3, focus=focus),
}
BOOTSTRAP = {"method": "bootstrap", "repl": 3, "rng": 0}
KEPT = {name: SCHEMES[name][0] for name in ("short_run", "long_run", "external")}
KEPT["variances"] = Heteroskedastic(LATE)


@pytest.mark.filterwarnings("ignore::statsmodels_varshrink.WeakIdentificationWarning")
@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
@pytest.mark.parametrize("scheme", KEPT.values(), ids=KEPT)
def test_saving_bootstrapping_and_refitting(scheme, fit):
    focus = Focus.irf("rate", scheme, [1, 3])
    fresh = fit(MODEL, focus)
    old = fit(ShrinkageVAR(Y[:-15]), focus)
    assert not np.allclose(old.criteria["value"], fresh.criteria["value"])
    band = fresh.identify(scheme).irf(3).conf_int(**BOOTSTRAP)
    for again in (load(saved(fresh)), load(saved(old)).append(Y[-15:], refit=True)):
        close(again.criteria["value"], fresh.criteria["value"])
        close(again.focus_estimate, fresh.focus_estimate)
        close(again.identify(scheme).irf(3).conf_int(**BOOTSTRAP), band)
    with pytest.raises(NotImplementedError, match="tied to the columns"):
        fresh.reorder(NAMES[::-1])


def test_a_bootstrap_does_not_pair_the_instrument_with_rows_that_were_drawn():
    """It tunes as it would for a shock whose direction is known to be the sample's."""
    exact = Instrument(pd.Series(RESIDUALS[:, 0], Z.index), "gdp")
    shock = MODEL.fit(3).identify(exact).impact.to_numpy()

    def known(sigma, coefs):
        return instrumented(shock[:, 0], sigma)

    bands = [
        MODEL.fit_focused(3, Focus.irf("rate", scheme, 3), average=True)
        .irf(3)
        .conf_int(method="bootstrap", repl=20, rng=0)
        for scheme in (exact, Custom(known, "gdp"))
    ]
    close(*bands, 1e-6)


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
def test_a_file_without_its_function_keeps_its_numbers_and_refuses_to_tune(fit):
    results = fit(ShrinkageVAR(Y[:-4]), focus_of("custom", 2))
    copy = load(saved(results))
    close(copy.irf(3).conf_int(), results.irf(3).conf_int())
    copy.irf(3).conf_int(retune=False, **BOOTSTRAP)
    for call in (
        lambda: copy.irf(3).conf_int(**BOOTSTRAP),
        lambda: copy.append(Y[-4:], refit=True),
        lambda: copy.focus_estimate,
    ):
        with pytest.raises(NotImplementedError, match="custom Focus or scheme"):
            call()


def test_the_saved_files_with_a_scheme_keep_their_focus():
    folder = ROOT / "tests" / "fixtures" / "format4_focus"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        results = load(folder / f"{name}.zip")
        close(results.focus_estimate, expected["focus"])
        close(results.irf(2).orth_irfs, expected["irf"])
        lower, upper = results.irf(2).conf_int(**BOOTSTRAP)
        assert (upper > lower)[1].any()


SIGNS = Focus.irf("gdp", Signs({"up": {"gdp": "+"}}))
REFUSED = {
    "Signs identifies a set": lambda: MODEL.fit(2).fic(SIGNS),
    "Signs identifies a set of": lambda: MODEL.fit_focused(2, SIGNS),
    "Signs identifies a set of r": lambda: MODEL.fit_stein(2, focus=SIGNS),
    "Focus.fevd takes no scheme": lambda: MODEL.fit_focused(
        2, Focus.fevd(0, LongRun())
    ),
    "shock: unknown name 'oil'": lambda: MODEL.fit_focused(
        2, Focus.irf(0, LongRun(), shock="oil")
    ),
    "Give a scheme as impulse": lambda: MODEL.fit_focused(2, Focus.irf(shock="gdp")),
    "not both": lambda: MODEL.fit_stein(2, 4, target="forecast", focus=Focus.irf()),
    "horizon must be": lambda: MODEL.fit_stein(2),
    "reaches horizon 8, past horizon=4": lambda: MODEL.fit_stein(
        2, 4, focus=Focus.irf()
    ),
    "does not depend on the slopes": lambda: MODEL.fit_stein(
        2, focus=Focus.irf(horizons=0, orth=True)
    ),
    "does not depend on the s": lambda: MODEL.fit_stein(2, focus=Focus(lambda c, s: s)),
    "focus must be a Focus": lambda: MODEL.fit_stein(2, focus=LongRun()),
    "each of its 4 quantities, not 3": lambda: MODEL.fit_stein(
        2, focus=focus_of("long_run", [1, 2]), loss_weights=[1, 2, 3]
    ),
    "loss_weights: unknown name 'cpi'": lambda: MODEL.fit_stein(
        2, focus=focus_of("long_run", 1), loss_weights={"cpi": 1}
    ),
    "loss_weights must hold numbers": lambda: MODEL.fit_stein(
        2, focus=Focus.irf(), loss_weights=[[1, 2], [1]]
    ),
    "positive semi-definite": lambda: MODEL.fit_stein(
        2, focus=Focus(smooth), loss_weights=[1, -1]
    ),
    "selects one lag order": lambda: MODEL.fit_focused(
        2, average=True, criterion="determinant"
    ),
    "72 quantities": lambda: MODEL.fit_focused(2, criterion="determinant"),
    "no term for the error": lambda: MODEL.fit(3).fic(
        focus_of("external", 1), criterion="determinant"
    ),
    "criterion must be one of": lambda: MODEL.fit(2).fic(criterion="det"),
    "focus_estimate needs": lambda: MODEL.fit_stein(2, 2).focus_estimate,
    "long-run restrictions have no meaning": lambda: ShrinkageVAR(Y.cumsum()).fit_stein(
        2, focus=Focus.irf(0, LongRun())
    ),
    "Too few rows": lambda: ShrinkageVAR(Y[:9]).fit_stein(
        3, focus=focus_of("long_run", 1)
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(ValueError, match=message):
        REFUSED[message]()


def test_doubtful_targets_are_refused_or_warn():
    model = ShrinkageVAR(frame())
    with pytest.warns(UsageWarning, match="more than two"):
        model.fit(3).fic(Focus.irf(0, 1, [1, 2, 3], True), criterion="determinant")
    with pytest.raises(ValueError, match="not the sum of the responses"):
        model.fit_stein(2, focus=Focus.long_run(orth=True))
    with pytest.raises(ValueError, match="cannot tell the sub-models apart"):
        focus = Focus.irf(None, 1, [0, 2], orth=True)
        model.fit_stein(2, focus=focus, loss_weights=[1, 1, 1, 0, 0, 0])


def test_positions_in_loss_weights_count_all_the_columns():
    model = ShrinkageVAR(frame())
    focus = Focus.irf([1, 2], 0, 2)
    by_position, by_name = (
        model.fit_stein(2, focus=focus, loss_weights={key: 1}) for key in (1, "cpi")
    )
    close(by_position.weights, by_name.weights)


def test_a_region_that_would_ignore_zeros_is_refused():
    results = ShrinkageVAR(frame(), exogenous_block=["gdp"]).fit_focused(2)
    with pytest.raises(NotImplementedError, match="ignores the zeros"):
        results.focus_region()


def test_stein_refuses_an_entry_that_only_sigma_moves():
    focus = Focus(lambda coefs, sigma: [coefs[0, 0, 0], sigma[1, 1]])
    with pytest.raises(ValueError, match="sigma_u alone"):
        ShrinkageVAR(frame()).fit_stein(2, focus=focus)
