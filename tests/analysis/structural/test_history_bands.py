import numpy as np
import pytest

from statsmodels_varshrink import Instrument, Recursive, ShrinkageVAR, Signs
from tests.crossing.options import cholesky_as_signs
from tests.support import FITS, close, structural

Y, _, Z = structural(300)
MODEL = ShrinkageVAR(Y)


def test_a_posterior_band_is_each_draws_split_of_the_data():
    results = MODEL.fit_hierarchical(1, draws=40, sampler="mode", rng=0)
    y = Y.to_numpy()
    parts = []
    for params, sigma in zip(results.draws["params"], results.draws["sigma_u"]):
        impact = np.linalg.cholesky(sigma)
        shocks = np.linalg.solve(impact, (y[1:] - params[0] - y[:-1] @ params[1:]).T).T
        path = [np.zeros((3, 3))]
        for shock in shocks:
            path.append(params[1:].T @ path[-1] + impact * shock)
        parts.append(np.array(path[1:])[:, 2])
    history = results.identify(Recursive()).historical_decomposition()
    lower, upper = history.conf_int(0.2, method="posterior")
    close(
        np.array([lower["rate"], upper["rate"]])[..., :3],
        np.quantile(parts, [0.1, 0.9], axis=0),
    )


def test_the_kinds_of_band_agree():
    results = MODEL.fit(1)
    widths = [
        np.subtract(*history.conf_int(0.1, **options)[::-1])["rate"].iloc[:, :3].mean()
        for history, options in [
            (
                results.identify(Recursive()).historical_decomposition(),
                {"repl": 300, "rng": 0},
            ),
            (results.identify(cholesky_as_signs(300)).historical_decomposition(), {}),
        ]
    ]
    np.testing.assert_allclose(*widths, rtol=0.2)


@pytest.mark.parametrize("name", ["ols", "lp", "auto_irf", "smma"])
def test_frames_and_plots(name):
    history = (
        FITS[name](MODEL).identify(Instrument(Z, "gdp")).historical_decomposition()
    )
    lower, upper = history.conf_int(0.1, repl=8, rng=0)
    assert ((lower <= history.contributions) & (history.contributions <= upper)).all(
        axis=None
    )
    frame = history.summary_frame(0.1, repl=8, rng=0).query(
        "response == 'cpi' & impulse == 'gdp'"
    )
    close(frame["upper"], upper["cpi", "gdp"])
    (ax,) = history.plot("cpi", alpha=0.1, repl=8, rng=0).axes
    close(ax.lines[1].get_ydata(), history["cpi"]["gdp"])


def test_refusals():
    history = (
        MODEL.fit(1)
        .identify(Signs({"s": {"gdp": "+"}}, draws=9, rng=0))
        .historical_decomposition()
    )
    with pytest.raises(ValueError, match="identify a set"):
        history.conf_int(method="bootstrap")
    with pytest.raises(ValueError, match="identify a set"):
        history.conf_int(method="delta")
