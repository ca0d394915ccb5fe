import numpy as np
import pytest
from scipy import stats

from statsmodels_varshrink import CrossValidation, ShrinkageVAR
from tests.reference import bayes, core, risk
from tests.support import close, exog_for, frame

Y = frame()
MODEL = ShrinkageVAR(Y)
ROWS = np.arange(117)


def splits(scheme):
    if scheme == "holdout":
        return [(ROWS[:93], ROWS[93:])]
    gap = 3 * (scheme == "buffered")
    return [
        (np.array([t for t in ROWS if np.abs(t - test).min() > gap]), test)
        for test in np.array_split(ROWS, 5)
    ]


@pytest.mark.parametrize("scheme", ["buffered", "block", "holdout"])
def test_the_loss_is_that_of_refitting_and_the_choice_minimises_it(scheme):
    exog = exog_for(Y)
    ours = ShrinkageVAR(Y, exog).fit_ridge(3, standardize=False, cv=scheme)

    def loss(penalties):
        return bayes.validation_loss(Y, 3, penalties, splits(scheme), exog)

    close(ours.criteria["value"], [loss([v] * 3) for v in ours.criteria["penalty"]])
    best = loss(ours.penalty)
    assert best <= ours.criteria["value"].min()
    for change in np.vstack([np.eye(3), -np.eye(3)]):
        assert loss((ours.penalty * 1.3**change).clip(max=100)) > best * (1 - 1e-5)


def test_structures_and_ties():
    assert np.ptp(MODEL.fit_ridge(4, structure="isotropic").penalty) == 0
    tied = MODEL.fit_ridge(4, cv=CrossValidation(tie_after=2)).penalty
    assert tied[0] != tied[1] == tied[2] == tied[3]
    free = MODEL.fit_ridge(4, free_lags=2).penalty
    assert not free[:2].any()
    assert free[2:].all()
    each = MODEL.fit_ridge(2, structure="coefficient")
    assert each.penalty.shape == (2, 3, 3)
    close(MODEL.fit_ridge(2, each.penalty).params, each.params)


def test_oversmoothing_divides_the_validated_penalty_by_root_t():
    plain = MODEL.fit_ridge(3, structure="isotropic").penalty
    smooth = MODEL.fit_ridge(
        3, structure="isotropic", cv=CrossValidation(oversmooth=True)
    )
    np.testing.assert_allclose(smooth.penalty * np.sqrt(117), plain, rtol=0.03)


def test_gls_has_its_own_validation():
    ours = MODEL.fit_ridge(3, gls=True, standardize=False, cv="holdout")
    weight = np.linalg.inv(core.benchmark(Y, 3)[1])
    targets, x, _ = core.design(Y, 3)
    for value, loss in ours.criteria.to_numpy():
        slopes = bayes.ridge(
            Y[:96],
            3,
            np.full((3, 3, 3), value),
            np.zeros((3, 3, 3)),
            np.linalg.inv(weight),
        )
        errors = targets - x @ slopes.T
        errors = errors[93:] - errors[:93].mean(axis=0)
        close(loss, np.trace(errors @ weight @ errors.T) / 24)


def test_a_penalty_at_its_bound_is_reported():
    noise = np.random.default_rng(0).standard_normal((200, 4))
    results = ShrinkageVAR(noise).fit_ridge(3)
    close(results.tuning["at_bound"], np.isclose(results.penalty, 100))
    assert results.tuning["at_bound"].any()
    assert "bound" in str(results.summary())


def test_minnesota_and_shrinkage_validate_the_same_loss():
    minnesota = MODEL.fit_minnesota(3)
    penalties = 1 / (117 * minnesota.criteria["tightness"] ** 2)
    shrinkage = MODEL.fit_shrinkage(3, "cv", penalties=penalties)
    close(shrinkage.criteria["value"], minnesota.criteria["value"][::-1])
    close(
        MODEL.fit_shrinkage(3, 1 / (117 * minnesota.tuning["tightness"] ** 2)).params,
        minnesota.params,
    )


def test_minnesota_maximises_the_marginal_likelihood():
    tightness = MODEL.fit_minnesota(2, "mdd").tuning["tightness"]
    values = [
        risk.mdd(Y, 2, 2, 1, 1 / (118 * (tightness * f) ** 2)) for f in (0.98, 1, 1.02)
    ]
    assert np.argmin(values) == 1

    targets, x, _ = core.partialled(Y, 2)
    delta, variances = core.ar_moments(Y, 2)

    def evidence(tightness, cross):
        total = 0
        for i in range(3):
            prior = (
                tightness**2
                * np.tile(np.where(np.arange(3) == i, 1, cross), 2)
                / np.kron([1, 4], variances)
            )
            shape = variances[i] / 3 * (np.eye(118) + x * prior @ x.T)
            total += stats.multivariate_t(delta[i] * x[:, i], shape, 3).logpdf(
                targets[:, i]
            )
        return total

    best = np.array(list(MODEL.fit_minnesota(2, "mdd", cross="mdd").tuning.values()))
    for change in np.vstack([np.eye(2), -np.eye(2)]):
        assert (
            evidence(*np.minimum(best * 1.05**change, [10, 1]))
            <= evidence(*best) + 1e-9
        )
