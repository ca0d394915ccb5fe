"""Shares of running sums, and the connectedness table."""

import numpy as np
import pytest

from statsmodels_varshrink import Instrument, ShrinkageVAR, Signs
from tests.support import NAMES, close, structural

Y, _, Z = structural()
RESULTS = ShrinkageVAR(Y).fit(2)


def test_the_shares_of_running_sums():
    paths = RESULTS.orth_ma_rep(5)
    paths[:, 1] = paths[:, 1].cumsum(axis=0)
    squares = np.sum(paths**2, axis=0)
    shares = RESULTS.fevd(6, cumulative=["cpi"])
    close(shares.decomp[:, -1], squares / squares.sum(axis=1, keepdims=True))
    one = RESULTS.identify(Instrument("gdp", "gdp")).fevd(6, cumulative=["cpi"])
    close(one.decomp[..., 0], shares.decomp[..., 0])
    close(*(np.array(x.conf_int(repl=20, rng=0))[..., 0] for x in (one, shares)))
    first = Signs({"s": {"gdp": "+"}}, block="gdp", draws=2000, rng=0)
    drawn = RESULTS.identify(first).fevd(6, cumulative=["cpi"])
    np.testing.assert_allclose(drawn.decomp[..., 0], shares.decomp[..., 0], atol=0.04)
    assert "cpi (cumulative)" in str(shares.table())


def test_the_table_is_diebold_and_yilmazs():
    sigma = RESULTS.sigma_u.to_numpy()
    ma = RESULTS.ma_rep(9)
    theta = np.sum((ma @ sigma) ** 2, axis=0) / sigma.diagonal()
    theta = 100 * theta / theta.sum(axis=1, keepdims=True)
    others = theta * (1 - np.eye(3))
    shares = RESULTS.fevd(12, generalized=True)
    table = shares.connectedness(10)
    close(table.loc[NAMES, NAMES], theta)
    close(table.loc[NAMES, "from"], others.sum(axis=1))
    close(table.loc["to", NAMES], others.sum(axis=0))
    close(table.loc["net", NAMES], others.sum(axis=0) - others.sum(axis=1))
    assert table.loc["total", "from"] == pytest.approx(others.sum() / 3)
    bars = shares.plot_connectedness(10).axes[1].patches
    close([bar.get_width() for bar in bars[:3]], others.sum(axis=0))
    with pytest.raises(ValueError, match="one shock for each variable"):
        RESULTS.identify(Instrument(Z, "gdp")).fevd().connectedness()
