"""The simulated panels of ``panel_accuracy.py``, and the plain pooled VAR that is its rival.

A design is a system of real series and a truth that is fitted to them. Samples start from the
real first rows. Residuals are drawn by date, so that the countries stay correlated.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from statsmodels_varshrink import ShrinkageVAR
from statsmodels_varshrink.core import dynamics
from statsmodels_varshrink.core.design import Design, Sample
from statsmodels_varshrink.estimators.bias_correction import pope_bias

HORIZON = 16
TRUTHS = ("least squares", "BVAR", "similar", "equal")
# Series, the one that is shocked, lags and rows.
SYSTEMS = {
    "levels": ("y Dp r eq", "r", 4, 80),
    "growth": ("dy Dp r", "r", 4, 160),
    "prices": ("gdp government price", "government", 2, 50),
    "spread": ("dy r lr deq Dp", "lr", 2, 100),
}


def read_gvar(folder):
    """Rates and inflation in percent a year, and the rest in 100 logs."""
    raw = pd.read_csv(folder / "gvar_quarterly.csv")
    raw["date"] = pd.PeriodIndex(raw["date"], freq="Q")
    data = 100 * raw.set_index(["entity", "date"])
    data[["Dp", "r", "lr"]] *= 4
    return data.join(data[["y", "eq", "ep"]].groupby("entity").diff().add_prefix("d"))


def read_pwt(folder):
    """The 30 largest economies of 1990 that have every series from 1960."""
    raw = pd.read_csv(folder / "pwt_annual.csv").query("date >= 1960")
    raw = raw.set_index(["entity", "date"])
    names = {"rgdpna": "gdp", "emp": "emp", "pl_c": "price"}
    data = 100 * np.log(raw[list(names)]).rename(columns=names)
    data = data.assign(
        invest=100 * raw["csh_i"], government=100 * raw["csh_g"]
    ).dropna()
    whole = data[data.groupby("entity")["gdp"].transform("size") == 60]
    data = whole.loc[sorted(whole["gdp"].xs(1990, level=1).nlargest(30).index)]
    return data.join(data.groupby("entity").diff().add_prefix("d"))


def read_system(folder, name):
    """The series as an array: (country, date, series)."""
    is_annual = name == "prices"
    data = read_pwt(folder) if is_annual else read_gvar(folder).dropna(subset="lr")
    data = data[SYSTEMS[name][0].split()].dropna()
    return np.array([rows.to_numpy() for _, rows in data.groupby("entity")])


def design_of(y, lags):
    return Design(Sample(y, y[:, :0], "c", tuple("abcdefgh")), lags)


def corrected(design):
    """Least squares less as much of Pope's bias as leaves no root above 1.02."""
    slopes = design.regression().ols
    roots = dynamics.eigenvalues(slopes)
    bias = pope_bias(design, roots)
    for share in np.linspace(1, 0, 11):
        if dynamics.largest_root(slopes - share * bias) <= max(1.02, abs(roots).max()):
            break
    return slopes - share * bias


def plain_pooling(y, lags, tau=None, correct=True):
    """Each country's slopes, drawn around common ones with one spread ``tau``."""
    neqs = y.shape[2]
    scales = np.array(
        [[np.sqrt(design_of(x[:, None], 1).sigma.item()) for x in each.T] for each in y]
    )
    designs = [design_of(each, lags) for each in y / scales[:, None]]
    fits = [design.regression() for design in designs]
    own = np.array(
        [corrected(d) if correct else d.regression().ols for d in designs]
    ).mT
    xx = np.array([fit.x.T @ fit.x for fit in fits])
    xy = xx @ own
    weights = np.linalg.inv(np.mean([fit.sigma for fit in fits], axis=0))
    decay = np.diag(np.arange(1.0, lags + 1).repeat(neqs) ** 2)
    first = np.eye(neqs * lags, neqs) * np.median([np.diag(x) for x in own], axis=0)
    best = np.inf, None
    for spread in np.geomspace(0.01, 1, 13) if tau is None else [max(tau, 1e-5)]:
        p = decay / spread**2
        q = np.linalg.inv(xx + p)
        h = decay / 0.25 + (p @ q @ xx).sum(axis=0)
        g = np.linalg.solve(h, decay / 0.25 @ first + (p @ q @ xy).sum(axis=0))
        squares = ((own - g).mT @ p @ q @ xx @ (own - g)).sum(axis=0)
        squares += (g - first).T @ decay / 0.25 @ (g - first)
        logs = np.linalg.slogdet(h)[1] - np.linalg.slogdet(p @ q)[1].sum()
        if (score := np.sum(weights * squares) + neqs * logs) < best[0]:
            best = score, (q @ (xy + p @ g)).mT
    return best[1] * scales[:, :, None] / np.tile(scales, lags)[:, None]


def unit_responses(slopes, sigma, shock):
    """Responses to a Cholesky shock that moves its own series by one."""
    column = np.linalg.cholesky(sigma)[..., [shock]]
    return dynamics.responses(slopes, column / column[..., [shock], :], HORIZON)[..., 0]


def residuals_of(y, slopes):
    fits = [design_of(each, slopes.shape[2] // y.shape[2]).regression() for each in y]
    equations = [fit.equation(each) for fit, each in zip(fits, slopes)]
    errors = [fit.residuals(equation) for fit, equation in zip(fits, equations)]
    return np.array(errors), np.array([equation.terms[:, 0] for equation in equations])


def spread_band(center, responses, alpha=0.1):
    """An estimate, plus and minus t times the countries' standard deviation over root N."""
    count = len(responses)
    half = stats.t.isf(alpha / 2, count - 1) * responses.std(axis=0, ddof=1)
    return center - half / np.sqrt(count), center + half / np.sqrt(count)


@dataclass
class Truth:
    """A VAR for each country, and the size of its samples."""

    start: np.ndarray
    slopes: np.ndarray
    intercepts: np.ndarray
    errors: np.ndarray
    shock: int
    lags: int
    rows: int

    @classmethod
    def fit(cls, folder, system, kind, countries=None):
        y = read_system(folder, system)[:countries]
        names, shock, lags, rows = SYSTEMS[system]
        shock = names.split().index(shock)
        if kind == "least squares":
            slopes = np.array([design_of(x, lags).regression().ols for x in y])
        elif kind == "BVAR":
            fits = (ShrinkageVAR(x).fit_hierarchical(lags) for x in y)
            slopes = np.array([dynamics.as_slopes(fit.coefs) for fit in fits])
        else:
            tau = 0 if kind in ("equal", "two groups") else 0.1
            slopes = plain_pooling(y, lags, tau, False)
        errors, intercepts = residuals_of(y, slopes)
        if kind == "two groups":
            # In every other country the shocked series has the opposite sign.
            signs = np.ones(y.shape[::2])
            signs[::2, shock] = -1
            slopes = slopes * signs[:, :, None] * np.tile(signs, lags)[:, None]
            y, errors = (x * signs[:, None] for x in (y, errors))
            intercepts = intercepts * signs
        start = y[:, : slopes.shape[2] // y.shape[2]]
        return cls(start, slopes, intercepts, errors, shock, lags, rows)

    @property
    def sigma(self):
        return self.errors.mT @ self.errors / self.errors.shape[1]

    @property
    def responses(self):
        return unit_responses(self.slopes, self.sigma, self.shock)

    @property
    def units(self):
        """What divides each series' errors: its typical innovation."""
        return np.median(np.sqrt(np.diagonal(self.sigma, axis1=1, axis2=2)), axis=0)

    def sample(self, rng):
        dates = rng.integers(self.errors.shape[1], size=self.rows - self.start.shape[1])
        inputs = self.errors[:, dates] + self.intercepts[:, None]
        paths = zip(self.slopes, self.start, inputs[:, None])
        return np.concatenate([dynamics.simulate(*each) for each in paths])


def long_frame(y):
    """An array (country, date, series) as ``PanelVAR`` takes it."""
    dates = pd.period_range("1980Q1", periods=y.shape[1], freq="Q")
    index = pd.MultiIndex.from_product([range(len(y)), dates], names=["entity", "date"])
    return pd.DataFrame(y.reshape(len(index), -1), index).add_prefix("y")
