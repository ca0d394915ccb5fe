"""Hansen (2016), "Stein combination shrinkage": Tables 1 to 6, and Figures 1 to 4.

The paper does not say how design 3's samples start. Starting at zero, with the intercept,
and dropping 20 rows was found to match Tables 3 and 6, on other seeds than the default.
"""

import numpy as np
from common import Study, numbers, responses_at_mode, show
from matplotlib.figure import Figure

from statsmodels_varshrink import Prior, ShrinkageVAR
from statsmodels_varshrink.evaluation import Process, hansen, mean_ratio

ROWS = 205
LAGS = 5
IRF_HORIZONS = [1, 4, 8, 12, 16, 20]
FORECAST_HORIZONS = [1, 4, 8, 12]
PERSISTENCE = [0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98]
IN_FORECAST_TABLES = [0, 2, 4, 5, 6]
STEIN_ROWS = {
    1: ".56 .38 .05 .01 0 0; .58 .43 .12 .05 .02 .01; .60 .49 .26 .12 .07 .05;"
    ".63 .56 .46 .26 .19 .16; .66 .64 .66 .62 .58 .57; .68 .69 .77 .79 .80 .81;"
    ".70 .74 .84 .87 .89 .91",
    2: ".85 .61 .38 .18 .09 .05; .85 .68 .46 .23 .11 .06; .86 .74 .55 .34 .21 .14;"
    ".87 .79 .69 .51 .41 .34; .88 .82 .83 .76 .70 .65; .88 .85 .89 .87 .85 .84;"
    ".89 .87 .93 .93 .92 .92",
    3: ".95 .94 .96 .97 .96 .97; .97 .97 .97 .97 .96 .97; .94 .94 .97 .97 .96 .97;"
    ".95 .95 .97 .98 .96 .93; .97 .95 .95 .97 .96 .93; .94 .94 .95 .96 .96 .98;"
    ".96 .94 .95 .94 .96 .94",
    4: ".91 .95 .99 1; .91 .93 .96 .98; .91 .90 .91 .92; .90 .89 .89 .89; .90 .89 .88 .88",
    5: ".94 .94 .98 .99; .94 .94 .95 .98; .94 .92 .91 .91; .93 .91 .90 .89; .93 .92 .90 .89",
    6: ".97 .98 .99 .99; .99 1 1 1; .97 .99 .99 .99; .98 .99 .99 .99; .97 .98 .99 .99;"
    ".97 .98 .98 .99; .97 .97 .98 .98",
}
BVAR_ROWS = {
    1: ".71 .57 .42 .27 .20 .16; .67 .72 .83 1.37 2.54 4.64; 1.31 2.41 4.10 7.67 13 21.7;"
    ".96 1.75 2.82 4.56 7 10.3; .51 .62 .91 1.21 1.59 2.02; .48 .44 .61 .80 1.02 1.26;"
    ".45 .27 .28 .33 .39 .47",
    2: ".99 .69 .58 .50 .46 .44; 1.04 .74 .65 .60 .58 .62; 1.07 .78 .76 .81 .94 1.19;"
    "1.07 .81 .85 .99 1.21 1.53; 1.01 .77 .79 .92 1.15 1.55; 1.03 .76 .66 .65 .72 .83;"
    "1.05 .76 .62 .53 .50 .50",
    # The last row prints 12.44 between 2.01 and 2.75, which we leave out.
    3: ".83 .85 1.24 1.33 1.41 1.64; 1.26 1.91 2.22 2.40 2.48 2.49;"
    ".99 1.02 1.26 1.30 1.45 1.72; .88 .70 1.03 1.04 1.04 1.30; .90 1.14 1.67 1.83 1.89 2.11;"
    "1.08 1.23 1.84 2.35 2.66 2.80; 1 1.41 2.01 nan 2.75 2.96",
    4: ".93 .95 .99 1; .96 1.08 1.20 1.25; .91 .92 .96 1; .90 .89 .90 .93; .89 .85 .83 .84",
    5: ".96 .95 .98 .99; .97 .95 .97 .99; .97 .93 .94 .98; .97 .90 .89 .91; .97 .88 .85 .84",
    6: ".98 1 .99 .98; 1.03 1.15 1.22 1.25; .98 .99 .99 1; .97 .98 .98 .97;"
    ".99 1.04 1.07 1.05; .98 1.03 1.13 1.20; 1.03 1.14 1.27 1.35",
}


def stein_fits(model):
    return model.fit_stein(LAGS, 20), model.fit_stein(LAGS, 12, target="forecast")


def stein(model):
    """Cholesky responses, and a fit for forecasts."""
    for_responses, for_forecasts = stein_fits(model)
    return for_responses.orth_ma_rep(20), for_forecasts


def bvar(model):
    """Giannone, Lenza and Primiceri's defaults: a random walk, and estimated scales."""
    fit = model.fit_hierarchical(LAGS, prior=Prior(mean=1), hyper={"scale": "free"})
    return responses_at_mode(fit, 20), fit


def least_squares(model):
    fit = model.fit(LAGS)
    return fit.orth_ma_rep(20), fit


def losses(study, process, method, repl, burn=500):
    """Squared errors of responses and of forecasts: (sample, method or OLS, variable, horizon)."""
    truth = process.responses(20)
    steps = np.array(FORECAST_HORIZONS) - 1

    def trial(rng):
        y = process.simulate(ROWS + 12, rng, burn=burn)
        model = ShrinkageVAR(y[:ROWS])
        return [
            np.vstack(
                [
                    ((responses - truth)[IRF_HORIZONS] ** 2).sum(axis=2),
                    (fit.forecast(y[:ROWS], 12) - y[ROWS:])[steps] ** 2,
                ]
            ).T
            for responses, fit in (method(model), least_squares(model))
        ]

    return np.split(study.run(trial, repl), [len(IRF_HORIZONS)], axis=-1)


def table(number, method, rows, errors, note=""):
    ratio, error = mean_ratio(errors[:, 0], errors[:, 1])
    name, paper = ("Stein", STEIN_ROWS) if method is stein else ("BVAR", BVAR_ROWS)
    show(
        f"Table {number}: root MSE of {name} relative to OLS{note}",
        rows,
        [f"h={h}" for h in (IRF_HORIZONS if number < 4 else FORECAST_HORIZONS)],
        np.sqrt(ratio),
        error / 2 / np.sqrt(ratio),
        numbers(paper[number]),
    )


def first_designs(study, method, repl):
    rows = np.array([f"a={a}" for a in PERSISTENCE])
    for design in (1, 2):
        found = [losses(study, hansen(design, a), method, repl) for a in PERSISTENCE]
        responses, forecasts = (
            np.stack(part, axis=2).sum(axis=3) for part in zip(*found)
        )
        table(design, method, rows, responses)
        kept = IN_FORECAST_TABLES
        table(design + 3, method, rows[kept], forecasts[:, :, kept])


def stein_rows(study):
    first_designs(study, stein, 500)


def bvar_rows(study):
    first_designs(study, bvar, 150)


def third_design(study):
    if (data := study.read("hansen2016.csv")) is None:
        return
    fitted = Process.from_results(ShrinkageVAR(data).fit(LAGS))
    from_zero = Process(fitted.coefs, fitted.sigma_u, intercept=fitted.intercept)
    for method, process, repl, note in [
        (stein, from_zero, 2000, ""),
        (stein, fitted, 500, ", were samples to start from the data's first rows"),
        (bvar, from_zero, 300, ""),
    ]:
        for number, errors in zip((3, 6), losses(study, process, method, repl, 20)):
            table(number, method, data.columns, errors, note)


def panels(path, title, paths, names):
    """A panel for each series, with a line for each method's (horizons, values)."""
    figure = Figure(figsize=(9, 9), layout="constrained")
    figure.suptitle(title)
    for j, name in enumerate(names):
        ax = figure.add_subplot(4, 2, j + 1, title=name, xlabel="Quarters")
        for label, (horizons, values) in paths.items():
            ax.plot(horizons, values[:, j], label=label)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(path)


def weights_figure(path, title, weights):
    """The weights by horizon, with the five autoregressions summed, as in the paper."""
    summed = weights.filter(like="VAR").assign(
        AR=weights.filter(regex="^AR").sum(axis=1)
    )
    figure = Figure(figsize=(7, 4), layout="constrained")
    ax = figure.add_subplot(title=title, xlabel="Horizon", ylabel="Weight")
    ax.plot(summed.index, summed.to_numpy(), label=list(summed))
    figure.legend(loc="outside right upper")
    figure.savefig(path)
    shown = weights.loc[weights.index.intersection(IRF_HORIZONS), weights.any()]
    show(f"{title} ({path})", [f"h={h}" for h in shown.index], shown.columns, shown)


def application(study):
    """Section 11. The series are 4 log, and the funds rate is a fraction."""
    if (data := study.read("hansen2016.csv")) is None:
        return
    model = ShrinkageVAR(data)
    fits = {"OLS": least_squares(model), "BVAR": bvar(model), "Stein": stein(model)}
    percent = np.append(np.full(6, 25), 100)
    base = np.append(data.iloc[-1, :6], 0)
    responses = {
        name: (range(21), percent * values[..., -1])
        for name, (values, _) in fits.items()
    }
    forecasts = {
        name: (range(1, 13), percent * (fit.forecast(data.to_numpy(), 12) - base))
        for name, (_, fit) in fits.items()
    }
    paths = [study.output / f"hansen_figure_{number}.png" for number in range(1, 5)]
    panels(
        paths[0], "Responses to a funds rate shock, percent", responses, data.columns
    )
    title = "Forecasts: percent change from 2016Q1, and the funds rate"
    panels(paths[1], title, forecasts, data.columns)
    show(
        f"Figure 2 ({paths[1]}): forecasts 12 quarters ahead",
        forecasts,
        data.columns,
        [values[-1] for _, values in forecasts.values()],
        paper=[[np.nan] * 7] * 2 + [[5.4, 5.6, 5.8, 6.3, 1.2, 1.4, 1.2]],
    )
    for_responses, for_forecasts = stein_fits(model)
    weights_figure(paths[2], "Figure 3: weights for responses", for_responses.weights)
    on_gdp = for_forecasts.weights.xs("gdp", level="variable")
    weights_figure(paths[3], "Figure 4: weights for forecasts of GDP", on_gdp)


def main():
    Study(__doc__).perform(stein_rows, bvar_rows, third_design, application)


if __name__ == "__main__":
    main()
