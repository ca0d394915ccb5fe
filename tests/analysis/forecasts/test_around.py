"""``Around`` holds a mean, and leaves or sets the spread."""

import numpy as np
import pytest

from statsmodels_varshrink import Around, Between, Change, Recursive, ShrinkageVAR
from tests.support import close, frame

Y = frame()
OLS = ShrinkageVAR(Y).fit(2)


def given(mean, cov, cells, values):
    """The gain, mean and covariance of a normal vector, given some of its cells."""
    gain = cov[:, cells] @ np.linalg.inv(cov[np.ix_(cells, cells)])
    return gain, mean + gain @ (values - mean[cells]), cov - gain @ cov[cells]


@pytest.mark.parametrize("sd", [None, 0.3])
def test_beside_a_value_it_is_the_normal_with_that_marginal(sd):
    def forecast(**conditions):
        return OLS.get_forecast(4, conditions=conditions, estimation_error=False)

    base = forecast()
    moments = base.predicted_mean.to_numpy().ravel(), base.cov().to_numpy()
    _, *firm = given(*moments, [2], [1.0])
    gain, mean, cov = given(*firm, [7], [3.0])
    cov = cov + gain @ gain.T * (firm[1][7, 7] if sd is None else sd**2)
    found = forecast(rate=[1.0], cpi=[np.nan, np.nan, Around(3.0, sd)])
    close(found.predicted_mean.to_numpy().ravel(), mean)
    close(found.cov(), cov)


def test_every_spelling_moves_the_mean_and_leaves_the_spread():
    base = OLS.get_forecast(3)
    exact = OLS.get_forecast(3, conditions={"cpi": 2.0})
    by_date = dict.fromkeys(base.predicted_mean.index, 2.0)
    for spelt in (
        Around(2),
        Around([2, 2, 2]),
        [Around(2)] * 3,
        Around(by_date),
        dict.fromkeys(by_date, Around(2)),
    ):
        found = OLS.get_forecast(3, conditions={"cpi": spelt})
        close(found.predicted_mean, exact.predicted_mean)
        close(found.cov(), base.cov())
        close(found.plausibility, exact.plausibility)
    assert "cpi around 2 in" in repr(found)


@pytest.mark.parametrize("kind", ["closed", "draws", "named", "long"])
def test_inside_a_change_and_beside_a_value_and_a_range(kind):
    fit = OLS
    options = {}
    if kind == "draws":
        fit = ShrinkageVAR(Y).fit_hierarchical(2, draws=300, sampler="mode", rng=0)
    if kind == "named":
        fit = OLS.identify(Recursive())
        options = {"shocks": ["cpi", "rate"]}
    conditions = {"cpi": Change({"2030Q4": Around(2.0, 0.4)}, periods=2)}
    if kind != "long":
        conditions["rate"] = [1.0, Between(0, 1)]
    found = fit.get_forecast(
        60 if kind == "long" else 4, conditions=conditions, **options
    )
    change = found.diff(2)
    assert change.predicted_mean["cpi"].iloc[3] == pytest.approx(2)
    assert change.se_mean["cpi"].iloc[3] == pytest.approx(0.4, rel=0.05)
    if kind != "long":
        rate = found.simulate(300, 0)[..., 2]
        assert (rate[:, 0] == 1).all()
        assert 0 <= rate[:, 1].min() < rate[:, 1].max() <= 1


def test_drawn_paths_keep_their_spread():
    fit = ShrinkageVAR(Y).fit_hierarchical(2, draws=300, sampler="mode", rng=0)
    found = fit.get_forecast(3, conditions={"cpi": Around(2)})
    close(found.se_mean["cpi"], fit.get_forecast(3).se_mean["cpi"])
    close(found.simulate(300, 0)[..., 1].mean(axis=0), [2, 2, 2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Around(2, 0), "one positive number"),
        (lambda: Around(2, [1, 2]), "one positive number"),
        (lambda: Around(Change(2)), "inside the Change"),
        (lambda: Between(Around(1), 2), "not an Around"),
        (lambda: Between([Around(1)], 2), "not an Around"),
        (lambda: Around([Between(0, 1)]), "must be numbers"),
        (lambda: Around("two"), "must be a number"),
        (lambda: [Around([2]), Between([1], [3])], "overlap"),
        (lambda: [Around([2]), Around([2], 1)], "overlap"),
        (lambda: [Around([2]), {"2030Q1": 1}], "contradict"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        OLS.get_forecast(3, conditions={"cpi": make()})
