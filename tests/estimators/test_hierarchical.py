"""The hierarchical BVAR against a row-by-row evaluation, and its sampler."""

import numpy as np
import pytest

from statsmodels_varshrink import Prior, ShrinkageVAR
from tests.reference import bayes, core
from tests.support import close, frame

Y = frame(70).to_numpy().cumsum(axis=0) * [1, 0.5, 0.1] + [20, -5, 3]
MODEL = ShrinkageVAR(Y)
PSI = core.ar_moments(Y, 2, order=1)[1]
KEYS = ("tightness", "sum_of_coefficients", "single_unit_root")
WALK = Prior(mean=1.0)


def log_posterior(values):
    moments = [(0.2, 0.4), (1, 1), (1, 1)]
    prior = sum(bayes.log_hyperprior(value, *m) for value, m in zip(values, moments))
    return prior + bayes.hierarchical(Y, 2, np.ones(3), PSI, *values)["log_ml"]


@pytest.mark.parametrize("mean", [[1.0, 1.0, 1.0], [1.0, 0.5, 1.0], [0.8, 0.0, 0.9]])
@pytest.mark.parametrize("values", [(0.2, 1.0, 1.0), (1.5, 0.1, 7.0)])
def test_posterior_and_marginal_likelihood(mean, values):
    ours = MODEL.fit_hierarchical(
        2, prior=Prior(mean, decay=1.5), hyper=dict(zip(KEYS, values))
    )
    expected = bayes.hierarchical(Y, 2, np.array(mean), PSI, *values, decay=1.5)
    close(ours.params, expected["params"])
    close(ours.tuning["log_marginal_likelihood"], expected["log_ml"])
    close(ours.cov_params()[3:, 3:], np.kron(expected["slope_cov"], ours.sigma_u))


def test_the_mode_is_stationary():
    tuning = MODEL.fit_hierarchical(2, prior=WALK).tuning
    logs = np.log([tuning[key] for key in KEYS])
    gradient = core.jacobian(lambda v: log_posterior(np.exp(v)), logs, 1e-3)
    assert np.abs(gradient).max() < 2e-3


def test_without_dummies_it_is_minnesota():
    hyper = dict(zip(KEYS, (0.3, None, None)))
    ours = MODEL.fit_hierarchical(2, prior=WALK, hyper=hyper)
    close(
        ours.coefs, MODEL.fit_minnesota(2, 0.3, prior=Prior(1.0, scale=PSI)).coefs, 1e-6
    )


def test_freeing_decay_raises_the_evidence_and_freeing_scale_moves_it():
    hyper = dict(zip(KEYS, (0.3, 1.0, 1.0)))
    fixed = MODEL.fit_hierarchical(2, prior=WALK, hyper=hyper).tuning
    free = MODEL.fit_hierarchical(2, prior=WALK, hyper=hyper | {"decay": "free"}).tuning
    assert free["log_marginal_likelihood"] > fixed["log_marginal_likelihood"]
    psi = MODEL.fit_hierarchical(2, prior=WALK, hyper=hyper | {"scale": "free"}).tuning[
        "scale"
    ]

    def density(logs):
        prior = -(1 + 0.02**2) * logs.sum() - 0.02**2 * np.exp(-logs).sum()
        return (
            prior
            + bayes.hierarchical(Y, 2, np.ones(3), np.exp(logs), 0.3, 1, 1)["log_ml"]
        )

    assert np.abs(core.jacobian(density, np.log(psi), 1e-3)).max() < 2e-3


def test_draws_at_the_mode_have_the_posterior_moments():
    ours = MODEL.fit_hierarchical(2, prior=WALK, draws=20_000, sampler="mode", rng=0)
    expected = bayes.hierarchical(
        Y, 2, np.ones(3), PSI, *(ours.tuning[k] for k in KEYS)
    )
    params = ours.draws["params"]
    sigma = ours.draws["sigma_u"]
    assert (
        np.abs(params.mean(axis=0) - expected["params"]) < 4 * params.std(axis=0) / 141
    ).all()
    assert (
        np.abs(sigma.mean(axis=0) - expected["sigma_mean"])
        < 4 * sigma.std(axis=0) / 141
    ).all()
    variances = np.outer(
        np.diag(expected["slope_cov"]), np.diag(expected["sigma_mean"])
    )
    np.testing.assert_allclose(params[:, 1:].var(axis=0), variances, rtol=0.05)


@pytest.mark.parametrize(
    ("sampler", "sizes", "rates"),
    [
        ("metropolis", (500, 6000), (0.2, 0.4)),
        ("independence", (3000, np.nextafter(6000, 6001)), (0.7, 1)),
    ],
)
def test_the_sampler_agrees_with_quadrature(sampler, sizes, rates):
    hyper = {"sum_of_coefficients": 1.0, "single_unit_root": 1.0}
    ours = MODEL.fit_hierarchical(
        2, prior=WALK, hyper=hyper, draws=6000, sampler=sampler, rng=0
    )
    grid = np.linspace(0.02, 2.5, 80)
    density = np.array([log_posterior((value, 1, 1)) for value in grid])
    density = np.exp(density - density.max()) / np.exp(density - density.max()).sum()
    mean = density @ grid
    deviation = np.sqrt(density @ (grid - mean) ** 2)
    draws = ours.draws["tightness"]
    size = ours.diagnostics["effective_sample_size"]["tightness"]
    assert sizes[0] < size < sizes[1]
    assert abs(draws.mean() - mean) < 4 * deviation / np.sqrt(size)
    assert draws.std() == pytest.approx(deviation, rel=0.1)
    assert rates[0] < ours.diagnostics["acceptance_rate"] < rates[1]


def test_bands_and_intervals_come_from_the_draws(capsys):
    ours = MODEL.fit_hierarchical(2, prior=WALK, draws=1500, rng=0, progress=True)
    assert "Metropolis" in capsys.readouterr().err
    assert 0.2 < ours.diagnostics["acceptance_rate"] < 0.4
    first_lag = ours.draws["params"][:, 1:4].mT
    lower, upper = ours.irf(2).conf_int(0.1, method="posterior")
    close([lower[1], upper[1]], np.quantile(first_lag, [0.05, 0.95], axis=0))
    drawn = ours.get_forecast(3)
    normal = MODEL.fit_hierarchical(2, prior=WALK).get_forecast(3)
    close(drawn.predicted_mean, normal.predicted_mean)
    np.testing.assert_allclose(drawn.se_mean, normal.se_mean, rtol=0.15)
    close(drawn.conf_int(), ours.get_forecast(3).conf_int())
