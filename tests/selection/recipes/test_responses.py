"""Recipe 2 for responses is the mix that its documentation describes."""

import numpy as np
import pytest

from statsmodels_varshrink import Prior, ShrinkageVAR
from statsmodels_varshrink.estimators.derived.cross_shrunk import cross_evidence
from statsmodels_varshrink.estimators.priors import prior_moments
from statsmodels_varshrink.evaluation import Process
from statsmodels_varshrink.selection.minnesota import (
    equationwise_mdd,
    minnesota_penalty,
)
from tests.reference import core
from tests.support import close, frame

Y = frame().assign(gdp=lambda y: 50 + (y["gdp"] + 1).cumsum())
MODEL = ShrinkageVAR(Y)
RESULTS = MODEL.fit_auto(6, target="irf", maxlags=3, recipe=2)
CROSSED = RESULTS._fit.candidates[1]


def cross_shrunk_slopes():
    """Each equation by least squares on the data and on the prior's rows."""
    base = CROSSED.base
    targets, x, ones = core.design(Y, 3)
    level = Y[:3].mean().to_numpy()
    walks = np.diag(level)[base.persistence == 1]
    z = np.vstack(
        [
            np.hstack([ones, x]),
            np.hstack([np.zeros((len(walks), 1)), np.tile(walks, 3)]) / base.mu,
            np.append(1, np.tile(level, 3)) / base.delta,
        ]
    )
    targets = np.vstack([targets, walks / base.mu, level / base.delta])
    slopes = []
    for i in range(3):
        variance = base.tightness**2 * np.where(np.arange(9) % 3 == i, 1, CROSSED.cross)
        rows = (
            np.eye(9, 10, 1) * np.sqrt(np.kron([1, 2, 3], base.psi) / variance)[:, None]
        )
        mean = rows[:, 1 + i] * base.persistence[i]
        slopes.append(
            core.ols(np.vstack([z, rows]), np.append(targets[:, i], mean))[1:]
        )
    return np.array(slopes)


def test_the_three_parts():
    bvar = MODEL.fit_hierarchical(3)
    crossed = [core.ma(cross_shrunk_slopes(), h) for h in range(7)]
    ma = (bvar.ma_rep(6) + crossed + MODEL.fit_average(3).ma_rep(6)) / 3
    close(RESULTS.irf().orth_irfs, ma @ np.linalg.cholesky(MODEL.fit(3).sigma_u), 1e-6)
    assert CROSSED.base.mu == bvar.tuning["sum_of_coefficients"]
    assert RESULTS.cov_type == "corrected"


def test_the_fast_evidence_is_the_minnesota_one():
    design = RESULTS._estimate.design
    prior = prior_moments(design, Prior(decay=1), ar_lags=1)
    tightness = np.array([0.03, 0.4, 3])
    cross = np.array([1e-3, 0.2, 1])
    slow = [
        [
            equationwise_mdd(design, prior, minnesota_penalty(design, prior, t, c))
            for t in tightness
        ]
        for c in cross
    ]
    close(cross_evidence(design, CROSSED.base, tightness, cross), slow)


def test_cross_shrinkage_follows_the_data():
    def cross(coefs):
        model = ShrinkageVAR(Process(coefs, np.eye(3)).simulate(150, 0))
        return model.fit_auto(6, target="irf", maxlags=3)._fit.candidates[1].cross

    assert cross(-0.5 * np.eye(3)) < 0.05
    assert cross(0.7 * np.eye(3)[[1, 2, 0]]) > 0.5


@pytest.mark.parametrize("recipe", [0, 4, "1", 1.5])
def test_an_unknown_recipe_is_refused(recipe):
    with pytest.raises(ValueError, match="recipe must be"):
        MODEL.fit_auto(4, recipe=recipe)


@pytest.mark.parametrize("seed", range(8))
def test_a_bootstrap_sample_is_fitted_as_the_data_are(seed):
    rng = np.random.default_rng(seed)
    y = Process(rng.uniform(0.3, 1) * np.eye(3), np.eye(3) + 0.3).simulate(90, rng)
    y += rng.uniform(0, 500) * (seed % 2)
    estimate = ShrinkageVAR(y).fit_auto(6, target="irf", maxlags=3)._estimate
    again = estimate.procedure.rerun(estimate.design)
    close(again.ma(6), estimate.fit.ma(6), 1e-4)
