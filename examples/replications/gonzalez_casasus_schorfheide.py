"""González-Casasús and Schorfheide (2025), shrinkage and lag selection: sections 6 to 8.

The paper's simulation matrices are not published. As in its section 6.1, F and Sigma
come from a VAR(1) on six US series, and the ten drift matrices are standard normal.
Here the series are from statsmodels' macrodata, Hamilton-filtered and standardised.
Compare patterns, not levels.
"""

import numpy as np
from common import Study, mean_and_error, numbers, show
from matplotlib.figure import Figure
from statsmodels.datasets import macrodata
from statsmodels.tsa.filters.hamilton_filter import hamilton_filter

from statsmodels_varshrink import Prior, ShrinkageVAR, read_fred
from statsmodels_varshrink.core.design import Design as Rows
from statsmodels_varshrink.estimators.priors import bind_prior
from statsmodels_varshrink.evaluation import DriftingProcess, mean_ratio
from statsmodels_varshrink.selection.grids.grid import Grid
from statsmodels_varshrink.selection.risk import Loss
from statsmodels_varshrink.selection.simplex import best_vertex, vertex_values

MAXLAGS = 6
ORDERS = [1, 2, 4, 6]
PHI = {0: 1.0, 2: 0.5}  # The prior's distance from the truth, by alpha.
LP_SHARES = {
    2: "39 25 21 21 29; 94 100 100 99 99",
    4: "39 30 27 27 25; 90 96 100 97 99",
    6: "26 19 15 13 13; 92 92 94 86 93",
}
PC_AGAINST_MDD = {2: "-1 3; -145 -125", 4: "-3 4; -226 -152", 6: "nan nan; nan nan"}


def calibrated(alpha):
    data = macrodata.load_pandas().data
    logs = np.log(data[["realgdp", "realcons", "realinv", "cpi"]])
    y = hamilton_filter(logs.join(data[["unemp", "tbilrate"]]))[0].dropna()
    fit = ShrinkageVAR((y / y.std()).to_numpy()).fit(1)
    return DriftingProcess(
        fit.coefs,
        fit.sigma_u,
        np.random.default_rng(0).standard_normal((10, 6, 6)),
        alpha,
    )


def risk_curves(study, number, target):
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


class Design:
    """One sample size, horizon and alpha, with the true losses of a fit."""

    def __init__(self, alpha, horizon, rows):
        self.drifting = calibrated(alpha)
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


def formulas_against_simulation(study, alpha, rows):
    design = Design(alpha, 4, rows)
    penalties = [0, 0.5, 5]

    def trial(rng):
        model = design.model(rng)
        fits = [model.fit_lfe(2, 4, value, **design.options) for value in penalties]
        fits += [model.fit_shrinkage(2, value, **design.options) for value in penalties]
        return [design.losses(fit) for fit in fits]

    options = {"offset": design.offset, "lags": [2], "penalties": penalties}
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
        f"Simulated risk at T={rows}, alpha={alpha}, h=4, 2 lags, beside the formula"
    )
    show(
        title,
        labels,
        ["forecast", "irf"],
        *mean_and_error(study.run(trial, 300)),
        np.transpose(theory),
        1,
    )


def selection(study, alpha, horizon):
    """Per sample: whether PC picks LFE at each lag order, and losses of PC and MDD."""
    design = Design(alpha, horizon, 500)

    def trial(rng):
        model = design.model(rng)

        def select(**options):
            return model.select_forecast(horizon, MAXLAGS, **options, **design.options)

        joint = select()
        table = joint.criteria.query("horizon == @horizon").round({"value": 6})
        best = table.loc[table.groupby("lags")["value"].idxmin()].set_index("lags")[
            "estimator"
        ]
        direct = [
            e == "lfe" for e in (*best[ORDERS], joint.selected["estimator"].iloc[-1])
        ]
        fits = [
            select(estimators=e, criterion=c)
            for c in ("pc", "mdd")
            for e in ("lfe", "mle")
        ]
        return [*direct, *(design.losses(fit)[0] for fit in fits)]

    return np.split(study.run(trial, 200), [5, 7], axis=1)


def tables(study):
    rows = [f"alpha={alpha}" for alpha in PHI]
    for h, paper in LP_SHARES.items():
        direct, pc, mdd = (
            np.stack(part, axis=1)
            for part in zip(*(selection(study, a, h) for a in PHI))
        )
        columns = [*(f"p={p}" for p in ORDERS), "p chosen"]
        title = f"Table 1, h={h}, T=500: percent of samples in which PC picks LFE"
        show(title, rows, columns, *mean_and_error(100 * direct), numbers(paper), 0)
        ratio, error = mean_ratio(pc, mdd)
        title = f"Table 2, h={h}: risk of PC less that of MDD, in percent of MDD's, p chosen"
        show(
            title,
            rows,
            ["LFE", "MLE"],
            100 * (ratio - 1),
            100 * error,
            None if h == 6 else numbers(PC_AGAINST_MDD[h]),
            0,
        )


def with_smaller_sigma(model, fit, options):
    """IRFC's choice if the Sigma in its penalty is divided by T, not the spare rows."""
    design = Rows(model.dataset.sample("c"), MAXLAGS)
    grid = Grid.read(
        ("mle", "lfe"), ORDERS, None, bind_prior(options["prior"], model.dataset.names)
    )
    share = design.regression().df_resid / design.regression().rows
    problems = grid.problems(
        design, Loss.read("irfc", model.dataset.names, None, 0), range(1, 9)
    )
    best = [
        best_vertex(vertex_values(gaps, share * penalties))
        for gaps, penalties, _ in problems
    ]
    return fit.criteria.query("horizon == 1").iloc[best].set_axis(range(1, 9))


def application(study, path):
    panel = (
        read_fred(path, "hamilton", start="1984", end="2006").dropna(axis=1).to_numpy()
    )
    horizons = [2, 4, 6, 8]

    def trial(rng):
        model = ShrinkageVAR(panel[:, rng.choice(panel.shape[1], 6, replace=False)])
        options = {"lags": ORDERS, "prior": Prior(mean=1)}
        fits = [
            model.select_irf(8, impact=0, **options),
            model.select_irf(8, impact=0, penalties=[0], **options),
            model.select_forecast(8, **options),
        ]
        chosen = [fit.selected.loc[horizons] for fit in fits]
        chosen.insert(1, with_smaller_sigma(model, fits[0], options).loc[horizons])
        return [
            [c["estimator"] == "lfe", c["lags"] == 6, c["penalty"] == 0] for c in chosen
        ]

    kinds = ("picks LP", "picks 6 lags", "picks penalty 0")
    rows = [
        f"{name} {kind}"
        for name in ("IRFC", "IRFC with Sigma over T", "IRFC at penalty 0", "PC")
        for kind in kinds
    ]
    title = "Section 8: percent of random FRED-QD systems (the paper: IRFC picks LP in 60 to 85)"
    show(
        title,
        rows,
        [f"h={h}" for h in horizons],
        *mean_and_error(100 * study.run(trial, 200)),
        digits=0,
    )


def main():
    study = Study(__doc__)
    risk_curves(study, 1, "forecast")
    risk_curves(study, 2, "irf")
    for alpha, rows in ((0, 5000), (2, 5000), (2, 50_000)):
        formulas_against_simulation(study, alpha, 500 if study.quick else rows)
    tables(study)
    if (path := study.path("fred_qd.csv")) is not None:
        application(study, path)


if __name__ == "__main__":
    main()
