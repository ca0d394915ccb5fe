"""The systems on which response estimators are judged, with their true responses.

No one design is fair. Most cross effects in a random system are near zero, which
rewards flattening every effect. A truth fitted by least squares rewards least squares,
and one fitted by the BVAR rewards the BVAR. In a factor model no finite VAR is true.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
import pandas as pd
from common import draw_system, panel
from scipy.linalg import block_diag

from statsmodels_varshrink import Prior, ShrinkageVAR, read_fred
from statsmodels_varshrink.evaluation import Process

ROWS = 200
LAGS = 4
HORIZON = 20


@dataclass
class System:
    """``truth`` is [horizon, response, impulse], for the Cholesky ``shocks``.

    ``scored`` leaves out an observed shock's response to itself.
    """

    name: str
    simulate: Callable
    truth: np.ndarray
    shocks: list
    lags: int
    scored: slice = field(default_factory=lambda: slice(None))

    @property
    def horizon(self):
        return len(self.truth) - 1

    @property
    def free(self):
        """Marks the cells that the Cholesky ordering does not set to zero."""
        free = np.ones(self.truth.shape, bool)
        free[0] = np.tri(self.truth.shape[1])[:, self.shocks]
        return free


def _read(folder, name):
    return pd.read_csv(folder / f"{name}.csv", index_col=0, parse_dates=True)


def _in_logs(data, but=()):
    return data.apply(lambda x: x if x.name in but else 100 * np.log(x))


def _fred(folder, file, series, rates, start, end):
    raw = read_fred(
        folder / f"{file}.csv", "raw", series=series.split(), start=start, end=end
    )
    return _in_logs(raw, rates.split())


def _military_news(folder):
    raw = _read(folder, "ramey_zubairy2018")
    potential = raw["trend"] * raw["pgdp"]
    ratios = {
        "z": raw["news"] / potential.shift(),
        "g": raw["ngov"] / potential,
        "y": raw["rgdp"] / raw["trend"],
    }
    return pd.DataFrame(ratios)["1947":]


def applications(folder):
    """By name: the data, the lags, the horizon and the shock it is known for."""
    read = partial(_read, folder)
    monetary = "INDPRO UNRATE CPIAUCSL PPICMM FEDFUNDS M2SL"
    return {
        "monetary": (
            _fred(folder, "fred_md", monetary, "UNRATE FEDFUNDS", 1965, 2007),
            12,
            48,
            "FEDFUNDS",
        ),
        "Gertler-Karadi": (
            read("gertler_karadi2015").drop(columns="ff4"),
            12,
            48,
            "gs1",
        ),
        "Uhlig": (_in_logs(read("uhlig2005"), ["fedfunds"]), 12, 48, "fedfunds"),
        "Kilian": (read("kilian2009").drop(columns="iv"), 24, 20, "rea"),
        "GLP": (read("glp2015"), 5, 20, "fedfunds"),
        "Jorda": (read("jorda2005"), 4, 20, "FF"),
        "optimism": (read("optimism"), 4, 20, "stocks"),
        "Blanchard-Quah": (read("blanchard_quah1989"), 8, 20, "dy"),
        "Ramey-Zubairy": (_military_news(folder), 4, 20, "z"),
        "Canada": (read("canada"), 3, 12, "e"),
    }


def other_applications(folder):
    """Systems that play no part in choosing a recipe."""
    quarterly = partial(_fred, folder, "fred_qd")
    monthly = partial(_fred, folder, "fred_md")
    growth = 4 * quarterly("OILPRICEx GDPC1 GDPCTPI", "", 1970, 2007).diff().dropna()
    rates = quarterly("GDPCTPI UNRATE FEDFUNDS", "UNRATE FEDFUNDS", 1960, 2000)
    rates["GDPCTPI"] = 4 * rates["GDPCTPI"].diff()
    prices = _read(folder, "lenza_primiceri2022")[:"2019"]
    return {
        "fiscal": (
            quarterly("GCEC1 FGRECPTx GDPC1 PCECC96", "", 1960, 2007),
            4,
            20,
            "GCEC1",
        ),
        "money": (
            quarterly("GDPC1 GDPCTPI PPIACO FEDFUNDS M2REAL", "FEDFUNDS", 1960, 1995),
            4,
            16,
            "FEDFUNDS",
        ),
        "three rates": (rates.dropna(), 4, 24, "FEDFUNDS"),
        "oil": (growth, 4, 12, "OILPRICEx"),
        "credit": (
            quarterly(
                "GDPC1 GPDIC1 GDPCTPI BAA10YM GS10 FEDFUNDS",
                "BAA10YM GS10 FEDFUNDS",
                1973,
                2019,
            ),
            2,
            20,
            "BAA10YM",
        ),
        "uncertainty": (
            monthly(
                "VIXCLSx FEDFUNDS CPIAUCSL MANEMP INDPRO",
                "VIXCLSx FEDFUNDS",
                1963,
                2008,
            ),
            12,
            36,
            "VIXCLSx",
        ),
        "housing": (
            monthly("PAYEMS PCEPI HOUST GS10", "GS10", 1985, 2019),
            6,
            36,
            "GS10",
        ),
        "labour": (
            _in_logs(prices[["unemp", "payems", "pce", "price"]], ["unemp"]),
            13,
            48,
            "unemp",
        ),
        "Germany": (
            _in_logs(_read(folder, "lutkepohl_e1")).diff().dropna(),
            2,
            8,
            "income",
        ),
    }


def application(name, data, lags, horizon, shock, truth):
    """Samples as long as the data, from its first rows and its own fitted VAR."""
    model = ShrinkageVAR(data)
    fits = {
        "OLS": lambda: model.fit(lags),
        "BVAR": lambda: model.fit_hierarchical(lags),
        "long": lambda: model.fit_minnesota(3 * lags, 0.3, prior=Prior(decay=1)),
    }
    process = Process.from_results(fits[truth]())

    def simulate(rng):
        rows = len(data) - len(process.start)
        return np.vstack([process.start, process.simulate(rows, rng)])

    shocks = [data.columns.get_loc(shock)]
    return System(name, simulate, process.responses(horizon)[..., shocks], shocks, lags)


@cache
def _panel(folder, transform):
    return panel(folder / "fred_qd.csv", transform, "2019")


def random_var(folder, levels, rng):
    """A stable VAR(6) of five random FRED-QD series."""
    data = _panel(folder, "log" if levels else "codes")
    while not (fitted := ShrinkageVAR(draw_system(data, 5, rng)).fit(6)).is_stable():
        pass
    process = Process.from_results(fitted)
    simulate = partial(process.simulate, ROWS)
    name = " ".join(fitted.names)
    return System(name, simulate, process.responses(HORIZON), list(range(5)), LAGS)


@cache
def _factor_model(folder):
    """The VAR(4) of six principal components, their loadings, and the remainders."""
    growth = _panel(folder, "codes")
    centred = growth - growth.mean()
    factors = np.linalg.svd(centred / centred.std(), full_matrices=False)[0][:, :6]
    loadings = centred.T @ factors
    remainders = centred - factors @ loadings.T.to_numpy()
    return ShrinkageVAR(factors).fit(4, trend="n"), loadings, remainders


def wold_responses(process, observed, periods):
    """Responses of ``observed @ x`` to its own Cholesky innovations, for a VAR x.

    The innovations are those of the steady-state Kalman filter.
    """
    slopes = np.hstack(list(process.coefs))
    neqs, width = slopes.shape
    transition = np.vstack([slopes, np.eye(width - neqs, width)])
    noise = block_diag(process.sigma_u, np.zeros((width - neqs, width - neqs)))
    observed = observed @ np.eye(neqs, width)
    variance = noise
    for _ in range(2000):
        root = np.linalg.cholesky(observed @ variance @ observed.T)
        effect = np.linalg.solve(root, observed @ variance).T
        variance = transition @ (variance - effect @ effect.T) @ transition.T + noise
    powers = (np.linalg.matrix_power(transition, h) for h in range(periods + 1))
    return np.array([observed @ power @ effect for power in powers])


class FactorModel:
    """Some series of a factor model, after Li, Plagborg-Møller and Wolf (2024).

    In levels, each series that FRED's code differences is summed once, with its drift.
    """

    def __init__(self, folder, names, levels):
        common, loadings, remainders = _factor_model(folder)
        own = [ShrinkageVAR(remainders[name]).fit(2, trend="n") for name in names]
        coefs = [
            block_diag(
                common.coefs[lag], *(f.coefs[lag] if lag < 2 else 0 for f in own)
            )
            for lag in range(4)
        ]
        sigma = block_diag(common.sigma_u, *(fit.sigma_u for fit in own))
        self.process = Process(coefs, sigma)
        self.observed = np.hstack([loadings.loc[names], np.eye(len(names))])
        growth = _panel(folder, "codes")
        codes = np.array([growth.attrs["codes"][name] for name in names])
        self.summed = levels & ~np.isin(codes, (1, 4))
        first = _panel(folder, "log")[names].iloc[0].to_numpy()
        self.start = np.where(np.isin(codes, (2, 5)), first, 0)
        self.mean = growth[names].mean().to_numpy()

    def series(self, states):
        y = self.mean + states @ self.observed.T
        return np.where(self.summed, self.start + y.cumsum(axis=0), y)

    def responses(self, growth):
        return np.where(self.summed[:, None], growth.cumsum(axis=0), growth)


def factor_system(folder, levels, rng):
    """Five series, whose truth is their own Wold responses."""
    names = list(draw_system(_factor_model(folder)[2], 5, rng))
    model = FactorModel(folder, names, levels)
    truth = model.responses(wold_responses(model.process, model.observed, HORIZON))

    def simulate(rng):
        return model.series(model.process.simulate(ROWS, rng))

    return System(" ".join(names), simulate, truth, list(range(5)), LAGS)


def observed_shock(folder, levels, rows, rng):
    """A shock, three series, and the funds rate or government purchases.

    The shock is the mix of factor shocks that moves that last series most on impact.
    """
    policy = str(rng.choice(["FEDFUNDS", "GCEC1"]))
    others = _factor_model(folder)[2].drop(columns=["FEDFUNDS", "GCEC1"])
    names = [*draw_system(others, 3, rng), policy]
    model = FactorModel(folder, names, levels)
    process = model.process
    mix = model.observed[-1] @ process.impact * (np.arange(process.neqs) < 6)
    mix /= np.linalg.norm(mix)
    paths = model.responses(model.observed @ process.responses(HORIZON) @ mix[:, None])
    truth = np.concatenate([np.eye(HORIZON + 1, 1)[..., None], paths], axis=1)

    def simulate(rng):
        x = process.simulate(rows + 4, rng)
        errors = x[4:] - sum(
            x[3 - i : -1 - i] @ a.T for i, a in enumerate(process.coefs)
        )
        shock = errors @ np.linalg.solve(process.impact.T, mix)
        return np.column_stack([shock, model.series(x[4:])])

    return System(" ".join(names), simulate, truth, [0], LAGS, slice(1, None))


def fitted_designs(table, truths=("OLS", "BVAR")):
    """Some applications under each truth."""
    return {
        f"{truth} truth": [
            application(name, *row, truth) for name, row in table.items()
        ]
        for truth in truths
    }


def observed_designs(folder, count, rng, sizes=(200, 720)):
    """``count`` systems with an observed shock, in each form and at each size."""
    seeds = rng.integers(2**32, size=count)
    return {
        f"shock, {form}, {rows}": [
            observed_shock(folder, form == "levels", rows, np.random.default_rng(seed))
            for seed in seeds
        ]
        for rows in sizes
        for form in ("levels", "growth")
    }


def random_designs(folder, count, rng):
    """``count`` systems of each of the four random designs."""
    return {
        f"{label}, {form}": [draw(folder, form == "levels", rng) for _ in range(count)]
        for form in ("levels", "growth")
        for label, draw in (("VARs", random_var), ("factors", factor_system))
    }
