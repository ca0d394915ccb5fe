"""Liao and Tsay (2017), multivariate least-squares forecast averaging: sections 6 and 7."""

from functools import partial

import numpy as np
from common import Study, numbers, show

from statsmodels_varshrink import ShrinkageVAR, backtest
from statsmodels_varshrink.core.design import Design
from statsmodels_varshrink.evaluation import Process, liao_tsay, mean_ratio
from statsmodels_varshrink.selection.leave_out import (
    leave_out_covariance,
    leave_out_residuals,
)

ROWS = 100
STEPS = [1, 4, 8, 12]
COLUMNS = [f"h={h}" for h in STEPS]
BLANK = "nan nan nan nan"


def methods(q, trend):
    """MMMA and its rivals. The smoothed criteria are per observation, as in the paper."""

    def average(name, **options):
        return lambda m: m.fit_average(q, name, trend=trend, **options)

    return {
        "MMMA": average("mmma"),
        "SAIC": average("saic", per_observation=True),
        "SBIC": average("sbic", per_observation=True),
        "equal": average("equal"),
        "MCVA": average("mcva", horizon=12),
        "SAIC, times T": average("saic"),
        "SBIC, times T": average("sbic"),
        "SMMA": average("smma"),
        "OLS, iterated": lambda m: m.fit(q, trend=trend),
        "OLS, direct": lambda m: m.fit_lfe(q, 12, trend=trend),
    }


def simulate(study, process, fits, lags, repl):
    """Weighted squared forecast errors, by sample, weights, method and horizon.

    The first weights are equation (6.1)'s: the inverse covariance of each sample's
    leave-h-out residuals. The second are the inverse of the true h-step error covariance.
    """
    theta = process.responses(11)
    true = np.cumsum(theta @ theta.mT, axis=0)

    def trial(rng):
        y = process.simulate(ROWS + 12, rng, burn=200)
        model = ShrinkageVAR(y[:ROWS])
        errors = np.array(
            [fit(model).forecast(y[:ROWS], 12) - y[ROWS:] for fit in fits.values()]
        )
        design = Design(model.dataset.sample("n"), lags)
        estimated = [
            leave_out_covariance(design, h, leave_out_residuals(design, h, lags)[0])
            for h in range(1, 13)
        ]
        weights = np.linalg.inv([estimated, true])
        return np.einsum("mhi,whij,mhj->wmh", errors, weights, errors)

    return study.run(trial, repl)


def against_mmma(study, dgp, lags, repl, paper=None):
    fits = methods(lags, "n")
    losses = simulate(study, liao_tsay(dgp), fits, lags, repl)[..., np.array(STEPS) - 1]
    for weights, found in zip(("estimated", "true"), losses.swapaxes(0, 1)):
        show(
            f"DGP {dgp}, {lags} lags, {weights} weights: MSFE relative to MMMA",
            list(fits)[1:],
            COLUMNS,
            *mean_ratio(found[:, 1:], found[:, :1]),
            paper,
            digits=3,
        )


def first_design(study):
    gains = numbers(
        f"3.8 7.4 5.7 4.2; 1.6 5.2 4.1 2.9; 3.7 7.1 5.5 4.0; nan 6.1 9.0 11.8{f'; {BLANK}' * 5}"
    )
    against_mmma(study, 1, 15, 1500, 1 / (1 - gains / 100))


def second_design(study):
    against_mmma(study, 2, 5, 400)


def population_gain(process, lags):
    """Direct over iterated MSFE at h = 1 to 12, were there no estimation error."""
    one_step, gamma = process.projection(lags, 1)
    companion = np.vstack([one_step, np.eye(len(gamma))])[: len(gamma)]
    ratios = []
    for h in range(1, 13):
        direct = process.projection(lags, h)[0]
        gap = np.linalg.matrix_power(companion, h)[:2] - direct
        errors = gamma[:2, :2] - direct @ gamma @ direct.T
        ratios.append(2 / (2 + np.trace(np.linalg.solve(errors, gap @ gamma @ gap.T))))
    return ratios


def third_design(study):
    """The printed process cannot give the paper's gains. With its MA lags reversed it can."""
    cases = [(alpha, 3, "as printed") for alpha in (0, 5, 10)]
    cases += [(5, 3, "reversed"), *((10, lags, "reversed") for lags in (3, 10, 15))]
    losses = []
    gains = []
    for alpha, lags, order in cases:
        process = liao_tsay(3, alpha, ROWS)
        if order == "reversed":
            process = Process(process.coefs, process.sigma_u, process.ma[::-1])
        fits = {name: methods(lags, "n")[name] for name in ("MCVA", "MMMA")}
        fits["Stein"] = partial(stein, lags=lags, trend="n")
        losses.append(simulate(study, process, fits, lags, 500)[:, 0])
        gains.append(population_gain(process, lags))
    losses = np.stack(losses, axis=2)
    rows = [f"alpha={alpha}, {lags} lags, {order}" for alpha, lags, order in cases]
    columns = [f"h={h}" for h in range(1, 13)]
    for number, (rival, least) in enumerate([("MMMA", 0.69), ("Stein", 0.70)], 1):
        title = (
            f"DGP 3: MCVA relative to {rival} (the paper: down to {least} at alpha=10)"
        )
        show(title, rows, columns, *mean_ratio(losses[:, 0], losses[:, number]))
    title = (
        "Direct over iterated MSFE for known coefficients: the most that it can gain"
    )
    show(title, rows, columns, gains)


def stein(model, lags, trend):
    return model.fit_stein(lags, 12, target="forecast", trend=trend)


def application(study):
    """Section 7, on US output growth, inflation and the change in the funds rate."""
    if (data := study.read("glp2015.csv")) is None:
        return
    growth = data[["gdp", "deflator", "fedfunds"]].diff().dropna()
    orders = (5, 10, 15)
    shown = ("MMMA", "MCVA", "equal", "OLS, iterated", "OLS, direct")
    fits = {(name, q): methods(q, "c")[name] for q in orders for name in shown}
    fits |= {("Stein", q): partial(stein, lags=q, trend="c") for q in orders}
    # The paper's 88 origins, from 1984Q1 to 2005Q4.
    step = 40 if study.quick else 1
    run = backtest(
        growth, fits, 12, window=100, end=187, step=step, n_jobs=study.n_jobs
    )
    system = {q: run.system_msfe(q)[STEPS].T for q in orders}
    show(
        "Three-variable backtest: system MSFE relative to iterated OLS",
        [f"{name}, {q} lags" for name, q in fits],
        COLUMNS,
        [system[q][name, q] / system[q]["OLS, iterated", q] for name, q in fits],
    )
    ratios = [system[q]["MCVA", q][12] / system[q]["MMMA", q][12] for q in orders]
    show(
        "MCVA's lead over MMMA, in percent",
        ["h=12"],
        [f"{q} lags" for q in orders],
        100 - 100 * np.array(ratios),
        paper=[10.1, 11.5, 6.3],
        digits=1,
    )
    regret = run.max_regret("OLS, iterated", 5)
    show(
        "Maximum regret over 5, 10 and 15 lags, relative to iterated OLS",
        regret.index,
        COLUMNS,
        regret[STEPS],
    )


def main():
    Study(__doc__).perform(first_design, second_design, third_design, application)


if __name__ == "__main__":
    main()
