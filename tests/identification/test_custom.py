import numpy as np
import pytest

from statsmodels_varshrink import Custom, LongRun, Recursive, ShrinkageVAR, load
from tests.support import FITS, NAMES, close, every_fit, frame, saved

MODEL = ShrinkageVAR(frame())
CHOLESKY = Custom(lambda sigma, coefs: np.linalg.cholesky(sigma), NAMES)
pytestmark = pytest.mark.filterwarnings("ignore:This fit_auto was made for forecasts")


def long_run(sigma, coefs):
    total = np.linalg.inv(np.eye(3) - coefs.sum(axis=0))
    return np.linalg.solve(total, np.linalg.cholesky(total @ sigma @ total.T))


@every_fit
def test_a_cholesky_factor_is_recursive(fit):
    results = fit(MODEL)
    found, expected = (results.identify(scheme) for scheme in (CHOLESKY, Recursive()))
    for options in (
        {},
        {"simultaneous": True},
        {"method": "bootstrap", "repl": 4, "rng": 0},
    ):
        close(*(x.irf(3, size=2).conf_int(**options) for x in (found, expected)), 1e-7)
    copy = load(saved(found))
    close(copy.irf(3).orth_irfs, expected.irf(3).orth_irfs)
    close(copy.fevd(3).decomp, expected.fevd(3).decomp)
    close(
        copy.historical_decomposition().contributions,
        expected.historical_decomposition().contributions,
    )


@pytest.mark.parametrize("cov_type", ["unshrunk", "robust", "posterior", "corrected"])
def test_a_function_of_the_slopes_has_their_error(cov_type):
    results = MODEL.fit_ridge(2, 0.1, cov_type=cov_type)
    found, expected = (
        results.identify(s).irf(4) for s in (Custom(long_run, NAMES), LongRun())
    )
    close(found.conf_int(), expected.conf_int(), 1e-6)
    options = {
        "method": "posterior" if cov_type == "posterior" else "bootstrap",
        "repl": 9,
        "rng": 0,
    }
    close(found.conf_int(**options), expected.conf_int(**options))
    both = (results.identify(s).irf(4).stderr() for s in (CHOLESKY, Recursive()))
    close(*both, 1e-7)


def test_on_projections_it_reads_the_one_step_equation():
    model = ShrinkageVAR(frame(3000))
    scheme = Custom(long_run, NAMES)
    direct, iterated = (
        FITS[name](model).identify(scheme).irf(1) for name in ("lp", "ols")
    )
    close(direct.orth_irfs, iterated.orth_irfs)
    np.testing.assert_allclose(direct.stderr(), iterated.stderr(), rtol=0.15)


def test_a_saved_result_says_what_it_lacks():
    found = MODEL.fit(2).identify(
        Custom(lambda sigma, coefs: long_run(sigma, coefs)[:, 0], "supply")
    )
    copy = load(saved(found))
    close(copy.shocks, found.shocks)
    assert "does not hold the function" in " ".join(str(copy).split())
    for ask in (
        copy.irf(2).stderr,
        lambda: copy.irf(2).conf_int(method="bootstrap"),
        copy.historical_decomposition().conf_int,
    ):
        with pytest.raises(ValueError, match="does not hold the function"):
            ask()
    close(copy.identify(CHOLESKY).irf(2).stderr(), MODEL.fit(2).irf(2).stderr(True))


def test_shocks_of_another_size_have_no_shares():
    results = MODEL.fit(2)
    found = results.identify(
        Custom(lambda sigma, coefs: 2 * np.linalg.cholesky(sigma)[:, :1], "a")
    )
    expected = results.identify(Recursive())
    close(found.shocks["a"], expected.shocks["gdp"] / 2)
    close(
        found.historical_decomposition()["cpi"]["a"],
        expected.historical_decomposition()["cpi"]["gdp"],
    )
    assert "one standard deviation" not in str(found)
    with pytest.raises(ValueError, match="Variance shares need"):
        found.fevd()


def test_the_function_cannot_change_the_fit():
    def spoiling(sigma, coefs):
        impact = np.linalg.cholesky(sigma)
        sigma[:] = coefs[:] = 0
        return impact

    results = MODEL.fit(2)
    close(
        results.identify(Custom(spoiling, NAMES)).irf(2).orth_irfs,
        MODEL.fit(2).irf(2).orth_irfs,
    )


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        (Custom(np.eye(3), NAMES), "function of"),
        (Custom(lambda sigma, coefs: sigma, ["a"]), r"shape \(3, 1\)"),
        (Custom(lambda sigma, coefs: None, ["a"]), r"shape \(3, 1\)"),
        (Custom(lambda sigma, coefs: sigma * np.nan, NAMES), "NaN"),
        (Custom(lambda sigma, coefs: sigma[:, [0, 0]], ["a", "b"]), "add up"),
        (Custom(lambda sigma, coefs: sigma, ["a", "a", "b"]), "different names"),
    ],
)
def test_bad_functions(scheme, message):
    with pytest.raises(ValueError, match=message):
        MODEL.fit(2).identify(scheme)


def test_a_given_matrix_is_said_to_be_known():
    irf = MODEL.fit(2).irf(2, impact=[1, 0, 0])
    assert "taken as known" in " ".join(str(irf.table(orth=True)).split())
    assert "taken as known" in " ".join(irf.plot(True).get_suptitle().split())
