"""Counterfactuals, against a hand calculation and a model whose rule is changed."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from statsmodels_varshrink import Custom, Recursive, ShrinkageVAR, UsageWarning
from tests.crossing.options import SCHEMES, case_of, cholesky_as_signs, truth
from tests.support import FITS, close, structural

Y = structural()[0]
SHOCKS = ShrinkageVAR(Y).fit(2).identify(Recursive())


def by_hand(responses, path):
    """Date by date, the rate's own shock closes the gap that is left."""
    total = responses[:, :, 0].copy()
    shocks = []
    for h, wanted in enumerate(path):
        shocks.append((wanted - total[h, 2]) / responses[0, 2, 2])
        total[h:] += shocks[-1] * responses[: len(total) - h, :, 2]
    return total, shocks


@pytest.mark.parametrize("name", ["ols", "lp", "hierarchical", "stein", "auto_irf"])
def test_surprises_equal_a_hand_calculation(name):
    shocks = FITS[name](ShrinkageVAR(Y)).identify(Recursive())
    found = shocks.counterfactual("gdp", {"rate": [0, 0.1, 0]}, periods=4)
    total, needed = by_hand(shocks.irf(4).orth_irfs, [0, 0.1, 0])
    close(found.irfs[..., 0], total)
    close(found.shocks["rate"], needed)
    assert not found.miss.iloc[:3].any(axis=None) and found.miss[3:].isna().all(
        axis=None
    )
    lower, upper = found.conf_int(repl=50)
    assert (lower == upper)[:3, 2].all() and (lower < upper)[1:, :2].all()


def test_bands_are_that_calculation_on_each_draw():
    found = SHOCKS.counterfactual("gdp", {"rate": 0}, periods=5)
    draws = SHOCKS.irf(5).simulate(200, impulse=["gdp", "rate"], rng=1)[..., [0, 0, 1]]
    totals = [by_hand(draw, np.zeros(6))[0].cumsum(axis=0) for draw in draws]
    band = found.conf_int(0.1, repl=200, rng=1, cumulative=True)
    close(np.array(band)[..., 0], np.quantile(totals, [0.05, 0.95], axis=0))
    peak = found.transform(lambda r: r["cpi"].sum(), repl=200, rng=1)
    close(peak.draws, np.array(totals)[:, -1, 1])


def test_more_shocks_than_conditions_are_the_smallest_and_wait_for_the_hold():
    found = SHOCKS.counterfactual("gdp", {"rate": [None, 0]}, ["cpi", "rate"], 3)
    responses = SHOCKS.irf(3).orth_irfs
    row = responses[0, 2, 1:]
    close(found.shocks, [0 * row, -responses[1, 2, 0] * row / np.sum(row**2)])
    close(found.irfs[0], found.baseline[0])


@pytest.mark.filterwarnings("ignore:Holding .* needs")
def test_a_shock_that_acts_with_a_delay_comes_early():
    found = SHOCKS.counterfactual("gdp", {"cpi": [None, 0]}, "rate", 3)
    responses = SHOCKS.irf(3).orth_irfs[1, 1]
    close(found.shocks["rate"], [-responses[0] / responses[2], 0])


@pytest.mark.filterwarnings("ignore:The shocks .* close only")
def test_spellings_and_units_do_not_matter():
    expected = SHOCKS.counterfactual("gdp", {"rate": [None, 0.1, 0]}, size=2)
    path = pd.Series({2: 0, 1: 0.1})
    for conditions in ({"rate": path}, {2: dict(path)}, path.to_frame("rate")):
        close(SHOCKS.counterfactual(0, conditions, size=2).irfs, expected.irfs)
    close(expected.baseline[..., 0], SHOCKS.irf(size=2).orth_irfs[..., 0])
    scale = np.array([1e6, 1e-6, 1e3])
    first, second = (
        ShrinkageVAR(y)
        .fit(2)
        .identify(Recursive())
        .counterfactual("gdp", {"cpi": 0, "rate": 0}, timing="impact", periods=2)
        for y in (Y, Y * scale)
    )
    close(second.irfs / scale[:, None], first.irfs)


def new_keynesian(reaction, persistence, cost=0, policy=0):
    """The gap, inflation and the rate, per unit of an AR(1) cost or policy shock."""
    equations = [
        [1 - persistence, -persistence, 1],
        [-0.2, 1 - 0.99 * persistence, 0],
        [0, -reaction, 1],
    ]
    return np.linalg.solve(equations, [0, cost, policy])


def test_impact_timing_recovers_a_change_of_rule():
    rho = np.array([0.7, 0.7, 0.2])
    impact = np.transpose(
        [new_keynesian(1.5, r, k == 0, k > 0) for k, r in enumerate(rho)]
    )
    # Each shock dies out before the next, so least squares finds the exact VAR.
    errors = np.kron(np.eye(3), np.arange(100) == 5)
    states = [lfilter([1], [1, -r], e) for r, e in zip(rho, errors)]
    y = pd.DataFrame((impact @ states).T, columns=["gap", "inflation", "rate"])
    scheme = Custom(lambda sigma, coefs: impact, ["cost", "lasting", "brief"])
    shocks = ShrinkageVAR(y).fit(1, trend="n").identify(scheme)
    hawkish = np.outer(0.7 ** np.arange(9), new_keynesian(3, 0.7, cost=1))

    def error(used, timing):
        found = shocks.counterfactual("cost", {"rate": hawkish[:, 2]}, used, 8, timing)
        return np.abs(found.irfs[..., 0] - hawkish).max() / np.abs(hawkish).max()

    assert error(["lasting", "brief"], "impact") < 1e-8
    # People who are surprised again and again act otherwise.
    assert error("brief", "surprises") > 0.2


@pytest.mark.parametrize("name", ["long_run", "short_run", "custom", "instruments"])
def test_each_scheme_recovers_the_truth(name):
    case = case_of((), 20_000)
    shocks = case.on(case.y).fit(1).identify(SCHEMES[name](case))
    found = shocks.counterfactual(0, {"cpi": 0}, 1, 4, size=1)
    order = np.ix_(range(5), [0, 2, 1], [0, 2, 1])
    expected = by_hand(truth(4)[order], np.zeros(5))[0][:, [0, 2, 1]]
    np.testing.assert_allclose(found.irfs[..., 0], expected, atol=0.06)


def test_under_signs_it_is_the_median_over_draws():
    shocks = SHOCKS.identify(cholesky_as_signs(100))
    found = shocks.counterfactual("gdp", {"rate": 0}, periods=3)
    totals = [by_hand(draw, np.zeros(4))[0] for draw in shocks.irf(3).simulate()]
    close(found.irfs[..., 0], np.median(totals, axis=0))


def test_the_plot_has_the_baseline_and_the_summary_the_shocks():
    found = SHOCKS.counterfactual("gdp", {"rate": 0}, periods=3)
    lines = found.plot(response="cpi", repl=20).axes[0].lines
    close(lines[0].get_ydata(), found.irfs[:, 1, 0])
    close(lines[1].get_ydata(), SHOCKS.irf(3).orth_irfs[:, 1, 0])
    assert f"largest is {found.shocks.abs().max().item():.2g}" in str(found)


def test_doubtful_policies_warn():
    with pytest.warns(UsageWarning, match="needs a shock of"):
        SHOCKS.counterfactual("gdp", {"rate": [0, 20]})
    with pytest.warns(UsageWarning, match="close only"):
        SHOCKS.counterfactual("gdp", {"rate": [1, -1, 1, -1]}, timing="impact")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (({"cpi": 0}, "rate"), "cannot hold 'cpi' on its path at horizon 0"),
        (({"cpi": 0, "rate": 0}, "rate"), "cannot hold"),
        (({"jobs": 0},), "unknown name 'jobs'"),
        (({"rate": 0}, "oil"), "shocks: unknown name"),
        (({"rate": [0] * 12},), "raise periods"),
        (({"rate": "low"},), "must be a number"),
        (({"rate": Y["rate"][:3]},), "indexed by horizon"),
        (({},), "holds no response"),
        (([0, 0],), "must map"),
        (({"rate": 0}, None, 4, "soon"), "timing"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(ValueError, match=words):
        SHOCKS.counterfactual("gdp", *arguments)
