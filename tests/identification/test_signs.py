"""Signs, zeros and narrative signs, against draws made one at a time."""

import numpy as np
import pytest

from statsmodels_varshrink import ShrinkageVAR, Signs
from statsmodels_varshrink.identification import rotations
from tests.reference import signs as reference
from tests.support import close, every_fit, structural

Y, SHOCKS, _ = structural(60)
MODEL = ShrinkageVAR(Y)
FIT = MODEL.fit(1)
TWO = {
    "demand": {"gdp": ("+", 1), "cpi": "+"},
    "policy": {"rate": "+", "gdp": [(0, [1]), ("-", [0])]},
}


def quantiles(found, **options):
    irf = found.irf(1, **options)
    lower, upper = irf.conf_int(0.32)
    return np.array([lower, irf.orth_irfs, upper])[..., 0]


def reference_quantiles(kept, weights=None):
    responses = np.array([[p[:, 0], b @ p[:, 0]] for b, p, _ in kept])
    return np.quantile(
        responses, [0.16, 0.5, 0.84], axis=0, weights=weights, method="inverted_cdf"
    )


@pytest.mark.long
def test_the_posterior_is_that_of_pairs_drawn_one_at_a_time():
    def passes(b, p, u):
        return p[0, 0] > 0 and p[1, 0] > 0 and (b @ p)[2, 0] < 0

    kept = reference.kept_draws(FIT, passes, 20_000, np.random.default_rng(0))
    signs = {"s": {"gdp": "+", "cpi": "+", "rate": ("-", [1])}}
    found = FIT.identify(Signs(signs, draws=20_000, rng=0))
    assert found.share_kept == pytest.approx(2 * len(kept) / 20_000, rel=0.06)
    assert np.abs(quantiles(found) - reference_quantiles(kept)).max() < 0.05


@pytest.mark.long
def test_narrative_draws_are_weighted_by_the_chance_of_the_narrative():
    rng = np.random.default_rng(0)

    def holds(p, shocks):
        part = p[1, 0] * shocks[0]
        return (shocks[0] > 0) & (abs(part) > abs(p[1] @ shocks - part))

    def passes(b, p, u):
        return p[0, 0] > 0 and holds(p, np.linalg.solve(p, u[row - 1]))

    row = int(np.argmax(FIT.resid["cpi"])) + 1
    kept = reference.kept_draws(FIT, passes, 20_000, rng)
    random = rng.standard_normal((3, 5000))
    weights = np.array([1 / holds(p, random).mean() for _, p, _ in kept])
    narrative = {"s": {str(Y.index[row]): ("+", "cpi")}}
    found = FIT.identify(
        Signs({"s": {"gdp": "+"}}, narrative=narrative, draws=20_000, rng=0)
    )
    gap = np.abs(quantiles(found) - reference_quantiles(kept, weights)).max()
    assert gap < 0.04 < np.abs(quantiles(found) - reference_quantiles(kept)).max()
    assert found.shocks["s"].iloc[row - 1] > 0
    assert "main mover of cpi" in " ".join(str(found).split())


def test_narrative_signs_close_in_on_the_true_shock():
    dates = {Y.index[t]: "+" if SHOCKS[t, 0] > 0 else "-" for t in range(1, 13)}
    found = FIT.identify(Signs({"s": {}}, narrative={"s": dates}, draws=200, rng=0))
    assert np.corrcoef(found.shocks["s"], SHOCKS[1:, 0])[0, 1] > 0.9
    assert (np.sign(found.shocks["s"][:12]) == np.sign(SHOCKS[1:13, 0])).all()


def test_the_closed_form_weights_are_the_papers_volume_elements():
    restrictions = {
        "a": {"gdp": (0, [0]), "cpi": (0, [3]), "rate": "+"},
        "b": {"rate": (0, [1]), "gdp": "+"},
        "c": {"gdp": "+"},
    }
    rule = Signs(restrictions).bind(MODEL.dataset)
    rng = np.random.default_rng(0)
    slopes = 0.4 * rng.standard_normal((6, 3, 6))
    roots = np.eye(3) + 0.3 * rng.standard_normal((6, 3, 3))
    companions = [np.vstack([b, np.eye(3, 6)]) for b in slopes]
    ma = np.array(
        [[np.linalg.matrix_power(f, h)[:3, :3] for h in range(4)] for f in companions]
    )
    paths = ma @ roots[:, None]
    rotation = rotations.draw_rotations(rule, paths, rng)
    close(rotation.mT @ rotation, np.tile(np.eye(3), (6, 1, 1)))
    ours = np.exp(rotations.zero_log_weights(rule, paths, rotation, 2))
    zeros = [[(0, 0), (1, 3)], [(2, 1)], []]
    theirs = np.array(
        [reference.zero_weight(b, p, zeros) for b, p in zip(slopes, roots @ rotation)]
    )
    close(ours / ours[0], theirs / theirs[0], 1e-5)


@every_fit
def test_every_draw_meets_the_restrictions(fit):
    found = fit(MODEL).identify(Signs(TWO, draws=50, rng=0))
    draws = found._structure.draws
    responses = draws.forms.responses(found._structure.estimate, draws.impact, 1)
    assert responses[:, [0, 1, 0, 0], [0, 0, 1, 2], [0, 0, 0, 1]].min() > 0
    assert responses[:, 0, 0, 1].max() < 0
    assert np.abs(responses[:, 1, 0, 1]).max() < 1e-12
    close(draws.rotation.mT @ draws.rotation, np.tile(np.eye(2), (50, 1, 1)))


@pytest.mark.parametrize(
    "results",
    [
        MODEL.fit_hierarchical(1),
        MODEL.fit_hierarchical(1, draws=4000, sampler="mode", rng=0),
        MODEL.fit_minnesota(1),
    ],
)
def test_a_bayesian_fit_keeps_its_own_posterior(results):
    """Two zeros leave the last Cholesky shock."""
    signs = {"s": {"gdp": 0, "cpi": 0, "rate": "+"}}
    found = results.identify(Signs(signs, draws=4000, rng=1)).irf(2).conf_int(0.32)
    expected = results.irf(2).conf_int(
        0.32, orth=True, method="posterior", repl=4000, rng=2
    )
    assert np.abs(np.array(found)[..., 0] - np.array(expected)[..., 2]).max() < 0.015


def test_sums_and_sizes_are_taken_in_each_draw():
    found = FIT.identify(Signs(TWO, draws=201, rng=0))
    irf = found.irf(4, size=0.25)
    lower, upper = irf.conf_int()
    close([lower[0, 0, 0], upper[0, 0, 0], lower[0, 2, 1]], [0.25] * 3)
    draws = irf.errors(True).posterior(0, None)
    close(irf.orth_cum_effects, np.median(draws.cumsum(axis=1), axis=0))
    assert not np.allclose(irf.orth_cum_effects, irf.orth_irfs.cumsum(axis=0))
    again = FIT.identify(Signs(TWO, draws=201, rng=0))
    close(again.impact, found.impact, 0)


def test_bands_are_called_what_they_are():
    found = FIT.identify(Signs(TWO, draws=20, rng=0))
    legend = found.irf().plot(cumulative=True).legends[0]
    assert "credible band (uniform prior" in legend.get_texts()[1].get_text()
    assert f"{100 * found.share_kept:.3g}%" in str(found.summary())
    for method in ("delta", "bootstrap"):
        with pytest.raises(ValueError, match="a set, not a point"):
            found.irf().conf_int(method=method)
    with pytest.raises(ValueError, match="has none"):
        FIT.identify(Signs({"s": {"gdp": ("+", [1])}}, draws=5)).irf(size=1)


UP = {"s": {"gdp": "+"}}


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        (Signs({"gdp": "+"}), "a mapping for each shock"),
        (Signs({"s": {"gnp": "+"}}), "unknown name 'gnp'"),
        (Signs({"s": {"gdp": "up"}}), "must be '.', '-' or 0"),
        (Signs({"s": {"gdp": [("+", 2), ("-", [2])]}}), "contradict.*horizon 2"),
        (Signs({"s": {"gdp": "+", 0: "-"}}), "contradict"),
        (Signs({"s": {"gdp": 0, "cpi": "+"}}, horizons=2), "contradict.*3 zeros"),
        (Signs({"s": {"gdp": 0}}), "no sign"),
        (Signs({name: {"gdp": "+"} for name in "abcd"}), "4 shocks"),
        (Signs(UP, horizons=-1), "horizons must be"),
        (Signs(UP, draws=0), "draws must be"),
        (Signs(UP, narrative={"t": {"1961Q1": "+"}}), "unknown name 't'"),
        (Signs(UP, narrative={"s": {"1999Q1": "+"}}), "not a date from 1960Q1"),
        (Signs(UP, narrative={"s": {"1960Q1": "+"}}), "serve as lags"),
        (Signs(UP, narrative={"s": {"1961Q1": "+", "1961-01-01": "-"}}), "contradict"),
        (
            Signs({name: {"gdp": "+", "cpi": "-"} for name in "abc"}),
            "Only 0 of 100,000",
        ),
    ],
)
def test_bad_restrictions(scheme, message):
    with pytest.raises(ValueError, match=message):
        FIT.identify(scheme)
