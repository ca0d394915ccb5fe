"""González-Casasús and Schorfheide (2025), shrinkage and lag selection: sections 6 to 8.

The paper's simulation matrices are not published. As in its section 6.1, F comes from a
VAR(1) on six US series, and the ten drift matrices are standard normal. Here the series are
from statsmodels' macrodata, Hamilton-filtered, and whitened so that Sigma is the identity.
Results depend on the draw of the drift, so the tables take three. Compare patterns, not levels.
"""

from functools import cache

import numpy as np
from common import Study, mean_and_error, numbers, show
from matplotlib.figure import Figure
from statsmodels.datasets import macrodata
from statsmodels.tsa.filters.hamilton_filter import hamilton_filter

from statsmodels_varshrink import Prior, ShrinkageVAR, read_fred
from statsmodels_varshrink.core.design import Design as Rows
from statsmodels_varshrink.core.dynamics import ma_matrices
from statsmodels_varshrink.estimators.priors import bind_prior
from statsmodels_varshrink.evaluation import DriftingProcess, Process, mean_ratio
from statsmodels_varshrink.selection.grids.grid import Grid
from statsmodels_varshrink.selection.risk import Loss
from statsmodels_varshrink.selection.simplex import best_vertex, vertex_values

MAXLAGS = 6
ORDERS = [1, 2, 4, 6]
PHI = {0: 1.0, 2: 0.5}  # The prior's distance from the truth, by alpha.
DRAWS = (1, 2, 3)
# A row for each order and for the chosen one. LFE, MLE, both, and the percent that pick LFE.
TABLE_1 = {
    (
        0,
        2,
    ): "-91 -91 -91 39; -90 -91 -90 25; -88 -89 -89 21; -87 -88 -88 21; -89 -89 -89 29",
    (
        0,
        4,
    ): "-194 -197 -195 39; -190 -196 -193 30; -185 -191 -189 27; -182 -187 -185 27;"
    "-188 -191 -189 25",
    (
        0,
        6,
    ): "-300 -310 -305 26; -293 -308 -302 19; -284 -301 -297 15; -277 -296 -290 13;"
    "-289 -299 -294 13",
    (2, 2): "55 59 55 94; 37 46 37 100; -1 10 -1 100; -26 -15 -26 99; -26 -15 -26 99",
    (2, 4): "39 51 40 90; 25 43 26 96; -40 10 -40 100; -58 -33 -58 97; -57 -32 -57 99",
    (
        2,
        6,
    ): "-16 7 -15 92; -36 4 -35 92; -85 -26 -82 94; -87 -57 -82 86; -84 -54 -82 93",
}
# The same rows, for LFE and MLE.
TABLE_2 = {
    (0, 2): "-3 0; 2 2; 2 0; 2 1; -1 3",
    (0, 4): "-7 0; 0 4; 5 0; 5 1; -3 4",
    (2, 2): "-5 -5; -4 -11; -102 -86; -137 -122; -145 -125",
    (2, 4): "-13 -18; 34 -3; -368 -86; -181 -143; -226 -152",
}


@cache
def calibrated(alpha, draw=DRAWS[0], lags=1, whiten=True):
    data = macrodata.load_pandas().data
    logs = np.log(data[["realgdp", "realcons", "realinv", "cpi"]])
    y = hamilton_filter(logs.join(data[["unemp", "tbilrate"]]))[0].dropna()
    y = (y / y.std()).to_numpy()
    if whiten:
        y = np.linalg.solve(
            np.linalg.cholesky(ShrinkageVAR(y).fit(lags).sigma_u), y.T
        ).T
    fit = ShrinkageVAR(y).fit(lags)
    drift = np.random.default_rng(draw).standard_normal((10, 6, 6))
    return DriftingProcess(fit.coefs, fit.sigma_u, drift, alpha)


def risk_figure(study, number, target):
    figure = Figure(figsize=(9, 11), layout="constrained")
    least = []
    designs = [(alpha, h) for alpha in PHI for h in (2, 4)]
    for axes, (alpha, h) in zip(figure.subplots(4, 2, sharey="row"), designs):
        process = calibrated(alpha)
        table = process.risk(
            h, MAXLAGS, target=target, offset=process.prior_offset(h, PHI[alpha])
        )
        for ax, (estimator, rows) in zip(axes, table.groupby("estimator")):
            for lags, curve in rows.groupby("lags"):
                ax.plot(curve["penalty"], curve["risk"], label=f"{lags} lags")
            ax.set_xscale("symlog", linthresh=1e-3)
            ax.set(
                title=f"{estimator.upper()}, alpha={alpha}, h={h}",
                xlabel="Penalty",
                xlim=(0, None),
                yscale="log",
            )
            least += rows.loc[
                rows["risk"].idxmin(), ["risk", "lags", "penalty"]
            ].tolist()
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=6)
    path = study.output / f"asymptotic_{target}_risk.png"
    figure.savefig(path)
    columns = [
        f"{e} {name}" for e in ("LFE", "MLE") for name in ("risk", "lags", "penalty")
    ]
    rows = [f"alpha={alpha}, h={h}" for alpha, h in designs]
    show(
        f"Figure {number} ({path}): the least asymptotic {target} risk",
        rows,
        columns,
        least,
    )


def risk_curves(study):
    risk_figure(study, 1, "forecast")
    risk_figure(study, 2, "irf")


class Design:
    """One sample size, horizon and alpha, with the true losses of a fit."""

    def __init__(self, alpha, horizon, rows, **calibration):
        self.drifting = calibrated(alpha, **calibration)
        self.horizon = horizon
        self.rows = rows
        self.process = self.drifting.at(rows)
        self.offset = self.drifting.prior_offset(horizon, PHI[alpha])
        self.options = {"prior": self.drifting.prior(rows, self.offset), "trend": "n"}
        self.white = np.linalg.inv(self.process.impact)
        self.best, gamma = self.process.projection(MAXLAGS, horizon)
        self.root = np.linalg.cholesky(gamma)

    def model(self, rng):
        return ShrinkageVAR(self.process.simulate(self.rows + MAXLAGS, rng, burn=200))

    def losses(self, fit):
        """T times the forecast loss and the response loss at the horizon."""
        psi = np.zeros_like(self.best)
        psi[:, : 6 * fit.k_ar] = np.hstack(fit.horizon_coefs(self.horizon)[-1])
        forecast = (psi - self.best) @ self.root
        response = (
            psi[:, :6] @ self.process.impact - self.process.responses(self.horizon)[-1]
        )
        return [
            self.rows * np.sum((self.white @ miss) ** 2)
            for miss in (forecast, response)
        ]


def against_simulation(study, alpha, rows, order):
    design = Design(alpha, 4, rows, lags=order)
    penalties = [0, 0.5, 5]
    lags = order + 1

    def trial(rng):
        model = design.model(rng)
        fits = [model.fit_lfe(lags, 4, value, **design.options) for value in penalties]
        fits += [
            model.fit_shrinkage(lags, value, **design.options) for value in penalties
        ]
        return [design.losses(fit) for fit in fits]

    options = {"offset": design.offset, "lags": [lags], "penalties": penalties}
    theory = [
        design.drifting.risk(4, MAXLAGS, target=t, **options)["risk"]
        for t in ("forecast", "irf")
    ]
    labels = [
        f"{estimator}, penalty {value}"
        for estimator in ("LFE", "MLE")
        for value in penalties
    ]
    title = (
        f"Simulated risk at T={rows}, alpha={alpha}, h=4, beside the formula. "
        f"The true order is {order}, and the fits have {lags} lags"
    )
    show(
        title,
        labels,
        ["forecast", "irf"],
        *mean_and_error(study.run(trial, 300)),
        np.transpose(theory),
        1,
        "formula",
    )


def formulas(study):
    for alpha, rows, order in [
        (0, 5000, 1),
        (2, 5000, 1),
        (2, 50_000, 1),
        (2, 50_000, 2),
    ]:
        against_simulation(study, alpha, 500 if study.quick else rows, order)


def selection(study, design, repl):
    """By sample and row of Table 1, each choice's risk less that of LFE(6) unshrunk.

    The columns are PC's LFE, MLE and joint choice, and MDD's LFE and MLE; then whether the
    joint choice is LFE, and the lags that PC and MDD give the MLE.
    """
    horizon = design.horizon
    options = design.options

    def trial(rng):
        model = design.model(rng)

        @cache
        def risk(estimator, lags, penalty):
            common = ShrinkageVAR(model.endog[MAXLAGS - lags :])
            if estimator == "lfe":
                fit = common.fit_lfe(lags, horizon, penalty, **options)
            else:
                fit = common.fit_shrinkage(lags, penalty, **options)
            return design.losses(fit)[0]

        def ranked(**criterion):
            fit = model.select_forecast(horizon, MAXLAGS, **criterion, **options)
            table = fit.criteria.query("horizon == @horizon").round({"value": 6})
            table = table.sort_values("value", kind="stable")
            return list(zip(table["estimator"], table["lags"], table["penalty"]))

        by_pc = ranked()
        rankings = [[c for c in by_pc if c[0] == e] for e in ("lfe", "mle")] + [by_pc]
        rankings += [ranked(criterion="mdd", estimators=e) for e in ("lfe", "mle")]
        records = []
        for orders in [*([p] for p in ORDERS), range(1, MAXLAGS + 1)]:
            best = [next(c for c in each if c[1] in orders) for each in rankings]
            risks = [risk(*c) - risk("lfe", MAXLAGS, 0.0) for c in best]
            records.append([*risks, best[2][0] == "lfe", best[1][1], best[4][1]])
        return records

    # The paper's figures fall as 1 / T. It gives no unit, and this one gives their size.
    units = np.array([100 / design.rows] * 5 + [100, 1, 1])
    return study.run(trial, repl) * units


def tables(study):
    rows = [*(f"p={p}" for p in ORDERS), "p chosen"]
    draws = DRAWS[:1] if study.quick else DRAWS
    for (alpha, h), paper in TABLE_1.items():
        found = [selection(study, Design(alpha, h, 500, draw=d), 100) for d in draws]
        # The draws share their seeds, so the error is that of each seed's mean over them.
        mean = np.mean(found, axis=0)
        where = f"alpha={alpha}, h={h}, T=500"
        show(
            f"Table 1, {where}: 100 times the risk less that of the unshrunk LFE(6)",
            rows,
            ["LFE", "MLE", "joint", "percent LFE"],
            *mean_and_error(mean[..., [0, 1, 2, 5]]),
            numbers(paper),
            0,
        )
        show(
            "The last row, by draw of the drift, with the MLE's mean lags",
            draws,
            ["LFE", "MLE", "joint", "percent LFE", "lags by PC", "lags by MDD"],
            np.mean(found, axis=1)[:, -1, [0, 1, 2, 5, 6, 7]],
            digits=1,
        )
        if (alpha, h) in TABLE_2:
            ratio, error = mean_ratio(mean[..., :2], mean[..., 3:5])
            show(
                f"Table 2, {where}: (PC - MDD) / |MDD| of those differentials, in percent",
                rows,
                ["LFE", "MLE"],
                100 * (ratio - 1) * np.sign(mean[..., 3:5].mean(axis=0)),
                100 * np.abs(error),
                numbers(TABLE_2[alpha, h]),
                0,
            )
    found = selection(study, Design(2, 4, 500, whiten=False), 50)
    show(
        "Table 1, alpha=2, h=4, were the series not whitened",
        rows,
        ["LFE", "MLE", "joint", "percent LFE"],
        *mean_and_error(found[..., [0, 1, 2, 5]]),
        digits=0,
    )


HORIZONS = [2, 4, 6, 8]
WALK = Prior(mean=1)


def irfc_choices(model, shares):
    """IRFC's choice at each of ``HORIZONS``, with its penalty times each share."""
    design = Rows(model.dataset.sample("c"), MAXLAGS)
    grid = Grid.read(
        ("mle", "lfe"), ORDERS, None, bind_prior(WALK, model.dataset.names)
    )
    loss = Loss.read("irfc", model.dataset.names, None, 0)
    problems = list(grid.problems(design, loss, range(1, 9)))
    candidates = grid.candidates()
    chosen = [
        [
            candidates[best_vertex(vertex_values(gaps, share * penalties))]
            for gaps, penalties, _ in (problems[h - 1] for h in HORIZONS)
        ]
        for share in shares
    ]
    return design, chosen


def error_of_choices(truth, rows, rng):
    """In a sample from ``truth``, the squared error of IRFC's choices, and with 0.35."""
    process = Process.from_results(truth)
    model = ShrinkageVAR(process.simulate(rows, rng))
    design, chosen = irfc_choices(model, (1, 0.35))
    impact = np.linalg.cholesky(design.sigma)[:, 0]
    responses = process.responses(8)[..., 0]
    errors = np.zeros(2)
    for rule, candidates in enumerate(chosen):
        for h, candidate in zip(HORIZONS, candidates):
            slopes = candidate.estimate(design, h if candidate.direct else 1).slopes
            ma = slopes[:, :6] if candidate.direct else ma_matrices(slopes, h)[h]
            miss = np.linalg.solve(process.impact, ma @ impact - responses[h])
            errors[rule] += miss @ miss
    return errors


def application(study):
    if (path := study.path("fred_qd.csv")) is None:
        return
    panel = read_fred(path, "hamilton", start="1984", end="2006").dropna(axis=1)
    rows = len(panel)

    def system(rng):
        return ShrinkageVAR(panel.iloc[:, rng.choice(panel.shape[1], 6, replace=False)])

    def trial(rng):
        model = system(rng)
        over_t = 1 - (6 * MAXLAGS + 1) / (rows - MAXLAGS)
        records = [
            [(c.direct, c.lags == 6, c.penalty == 0) for c in chosen]
            for chosen in irfc_choices(model, (1, over_t, 0.35))[1]
        ]
        options = {"lags": ORDERS, "prior": WALK}
        for fit in (
            model.select_irf(8, impact=0, penalties=[0], **options),
            model.select_forecast(8, **options),
        ):
            chosen = fit.selected.loc[HORIZONS, ["estimator", "lags", "penalty"]]
            records.append(chosen == ["lfe", 6, 0])
        return np.swapaxes(records, 1, 2)

    rules = (
        "IRFC",
        "IRFC with Sigma over T",
        "IRFC with 0.35 of its penalty",
        "IRFC unshrunk",
        "PC",
    )
    show(
        "Section 8: percent of random FRED-QD systems (the paper: IRFC picks LP in 60 to 85, "
        "and PC in over 90 at h=6)",
        [f"{rule} picks {x}" for rule in rules for x in ("LP", "6 lags", "penalty 0")],
        [f"h={h}" for h in HORIZONS],
        *mean_and_error(100 * study.run(trial, 200)),
        digits=0,
    )

    def simulated(rng):
        model = system(rng)
        truths = model.fit(MAXLAGS), model.fit_hierarchical(MAXLAGS)
        return [np.diff(np.log(error_of_choices(truth, rows, rng))) for truth in truths]

    logs, error = mean_and_error(study.run(simulated, 200))
    show(
        "Squared error with 0.35 of the penalty over that with all: geometric mean",
        ["the truth is the system's least-squares VAR(6)", "the truth is its BVAR"],
        ["h=2, 4, 6 and 8"],
        np.exp(logs),
        np.exp(logs) * error,
    )


def main():
    Study(__doc__).perform(risk_curves, formulas, tables, application)


if __name__ == "__main__":
    main()
