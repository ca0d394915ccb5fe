"""Ballarin (2023), "Ridge regularized estimation of VAR models": Tables 2 to 7.

Rows marked "his code" follow the author's replication files: see ballarin_code.py. Those
in lower case are this package's own methods, with their defaults.
"""

import ballarin_code
import numpy as np
from common import Study, mean_and_error, numbers, responses_at_mode, show

from statsmodels_varshrink import Prior, ShrinkageVAR
from statsmodels_varshrink.evaluation import Process, kilian_kim, mean_ratio

HORIZONS = [1, 4, 8, 12, 16, 20, 24]
COLUMNS = [f"h={h}" for h in HORIZONS]
# Tables 2 and 3, by variable.
MSE = {
    ("A", "investment"): {
        "RIDGE": ".97 .74 .64 .64 .65 .63 .60",
        "RIDGE-GLS": "5.16 .89 .55 .47 .44 .41 .38",
        "LP": "1 1.05 1.13 1.52 2.15 3.20 4.87",
        "BVAR-CV": "1.55 .84 .70 .70 .71 .70 .66",
        "H-BVAR": "1.80 .66 .53 .52 .54 .53 .50",
    },
    ("A", "deflator"): {
        "RIDGE": ".93 .78 .69 .68 .67 .64 .59",
        "RIDGE-GLS": "2.43 .83 .59 .52 .48 .44 .40",
        "LP": "1 1.05 1.13 1.44 1.99 2.90 4.47",
        "BVAR-CV": "1.03 .89 .74 .73 .73 .70 .66",
        "H-BVAR": "1.01 .70 .58 .56 .55 .53 .50",
    },
    ("A", "paper rate"): {
        "RIDGE": ".94 .76 .66 .66 .66 .64 .60",
        "RIDGE-GLS": "1.80 .87 .59 .52 .47 .43 .39",
        "LP": "1 1.05 1.13 1.46 1.99 2.86 4.31",
        "BVAR-CV": ".87 .87 .74 .73 .73 .71 .66",
        "H-BVAR": ".81 .69 .57 .55 .56 .54 .51",
    },
    ("B", "real GDP"): {
        "RIDGE": "1.11 1.08 1.16 1.06 .90 .89 .94",
        "RIDGE-GLS": "1.16 1 .99 1 .93 .93 .95",
        "LP": "1 1.14 1.37 1.52 1.72 1.98 2.24",
        "BVAR-CV": ".90 .87 1.04 1.01 .92 .92 .98",
        "H-BVAR": ".83 .62 .78 .73 .62 .62 .68",
    },
}
# Tables 4 and 6.
COVERAGE = {
    ("A", "investment"): {
        "LS": ".88 .88 .87 .88 .91 .93 .94",
        "RIDGE": ".90 .92 .94 .93 .94 .95 .95",
        "RIDGE-AS": ".90 .92 .88 .88 .88 .89 .89",
        "LP": ".88 .97 .99 .99 .99 .99 .99",
        "BVAR-CV": ".77 .88 .88 .90 .92 .94 .96",
        "H-BVAR": ".72 .89 .89 .92 .93 .95 .96",
    },
    ("B", "real GDP"): {
        "LS": ".87 .81 .75 .72 .71 .72 .73",
        "RIDGE": ".90 .79 .66 .62 .65 .68 .68",
        "RIDGE-AS": ".89 .72 .61 .58 .61 .65 .65",
        "LP": ".87 .93 .94 .94 .93 .93 .91",
        "BVAR-CV": ".70 .71 .63 .64 .71 .75 .76",
        "H-BVAR": ".84 .86 .76 .76 .83 .88 .88",
    },
}


def estimates(y, lags, free_lags, rng):
    """By method: Cholesky responses, and the limits of their 90% bands."""

    def banded(fit):
        irf = fit.irf(24)
        method = "posterior" if fit.cov_type == "posterior" else "delta"
        band = irf.conf_int(0.1, orth=True, method=method, repl=400, rng=rng)
        return irf.orth_irfs, *band

    model = ShrinkageVAR(y)
    raw = {"standardize": False}
    walk = {"prior": Prior(mean=1)}
    ridge = model.fit_ridge(lags, **raw)
    free = model.fit_hierarchical(lags, hyper={"scale": "free"}, **walk)
    free_responses, *free_band = banded(free)
    return {
        "LS": banded(model.fit(lags)),
        "RIDGE": banded(ridge),
        "RIDGE-GLS, RIDGE's penalties": banded(
            model.fit_ridge(lags, ridge.penalty, gls=True, **raw)
        ),
        "RIDGE-GLS, its own": banded(model.fit_ridge(lags, gls=True, **raw)),
        "RIDGE-AS, his code": ballarin_code.ridge_as(y, ridge, free_lags),
        "RIDGE-AS, his text": banded(model.fit_ridge(lags, free_lags=free_lags, **raw)),
        "LP, his code": ballarin_code.projections(y, lags),
        "LP, his text": banded(model.fit_lp(lags, 24)),
        "BVAR-CV, his code": ballarin_code.bvar_cv(y, lags, rng),
        "BVAR-CV, his text": banded(model.fit_minnesota(lags, prior=Prior(mean=0))),
        "H-BVAR, his code": (responses_at_mode(free, 24), *free_band),
        "H-BVAR, free scales": (free_responses, *free_band),
        "H-BVAR, fixed scales": banded(model.fit_hierarchical(lags, **walk)),
        "fit_ridge": banded(model.fit_ridge(lags)),
        "fit_minnesota": banded(model.fit_minnesota(lags)),
        "fit_minnesota, mdd": banded(model.fit_minnesota(lags, "mdd")),
        "fit_hierarchical": banded(model.fit_hierarchical(lags)),
    }


def published(rows, methods):
    """The paper's row for each of our methods, if it has the table."""
    if rows is None:
        return None
    blank = "nan " * len(HORIZONS)
    return numbers(";".join(rows.get(name.split(",")[0], blank) for name in methods))


def compare(study, name, process, lags, free_lags, variables, repl):
    truth = process.responses(24)

    def trial(rng):
        found = estimates(process.simulate(200, rng), lags, free_lags, rng)
        responses, lower, upper = np.array(list(found.values())).swapaxes(0, 1)
        parts = [
            ((responses - truth) ** 2).sum(axis=3),
            ((lower <= truth) & (truth <= upper)).mean(axis=3),
            (upper - lower).mean(axis=3),
        ]
        return np.array(parts)[:, :, HORIZONS]

    rng = np.random.default_rng(0)
    methods = list(estimates(process.simulate(200, rng), lags, free_lags, rng))
    errors, inside, widths = study.run(trial, repl).swapaxes(0, 1)
    for variable, i in variables.items():
        title = f"Setup {name}, {variable}:"
        show(
            f"{title} MSE relative to LS",
            methods,
            COLUMNS,
            *mean_ratio(errors[..., i], errors[:, :1, :, i]),
            published(MSE.get((name, variable)), methods),
        )
        show(
            f"{title} coverage of 90% bands",
            methods,
            COLUMNS,
            *mean_and_error(inside[..., i]),
            published(COVERAGE.get((name, variable)), methods),
        )
        lengths = widths[..., i].mean(axis=0)
        show(f"{title} mean length", methods, COLUMNS, lengths, digits=3)
    later = errors[:, :, 1:, 0] / errors[:, :, 1:, 0].mean(axis=0)
    ratio = np.exp(
        np.log(mean_ratio(errors[..., 1:, 0], errors[:, :1, 1:, 0])[0]).mean(axis=1)
    )
    error = ratio * mean_and_error((later - later[:, :1]).mean(axis=2))[1]
    coverage, noise = mean_and_error(inside.mean(axis=(2, 3)))
    columns = [
        f"{next(iter(variables))}: relative MSE, h=4 to 24",
        "coverage, all responses",
    ]
    show(
        f"Setup {name}: summary",
        methods,
        columns,
        np.c_[ratio, coverage],
        np.c_[error, noise],
        digits=3,
    )


def setup_a(study):
    variables = {"investment": 0, "deflator": 1, "paper rate": 2}
    compare(study, "A", kilian_kim(), 10, 6, variables, 1000)


def setup_b(study):
    if (data := study.read("hansen2016.csv")) is not None:
        process = Process.from_results(ShrinkageVAR(data).fit(5), intercept=False)
        variables = {"real GDP": 0, "investment": 3, "funds rate": 6}
        compare(study, "B", process, 5, 3, variables, 300)


def minnesota(study):
    """Setup A on more samples, as errors at h = 1 vary much: his BVAR-CV, and ours."""
    process = kilian_kim()
    truth = process.responses(24)

    def trial(rng):
        y = process.simulate(200, rng)
        model = ShrinkageVAR(y)
        fits = [model.fit_minnesota(10, criterion) for criterion in ("cv", "mdd")]
        responses = [fit.orth_ma_rep(24) for fit in (model.fit(10), *fits)]
        responses.append(ballarin_code.bvar_cv(y, 10, rng)[0])
        errors = ((np.array(responses) - truth) ** 2).sum(axis=3)[:, HORIZONS]
        return [*errors.ravel(), *(fit.tuning["tightness"] for fit in fits)]

    errors, tightness = np.split(study.run(trial, 5000), [-2], axis=1)
    errors = errors.reshape(len(errors), 4, len(HORIZONS), 3).swapaxes(2, 3)
    variables = ["investment", "deflator", "paper rate"]
    show(
        "Setup A, BVAR-CV by his code, on more samples: MSE relative to LS",
        variables,
        COLUMNS,
        *mean_ratio(errors[:, 3], errors[:, 0]),
        numbers(";".join(MSE["A", name]["BVAR-CV"] for name in variables)),
    )
    for number, criterion in enumerate(("cv", "mdd")):
        show(
            f"fit_minnesota(10, {criterion!r}), whose median tightness is "
            f"{np.median(tightness[:, number]):.2f}: MSE relative to LS",
            variables,
            COLUMNS,
            *mean_ratio(errors[:, 1 + number], errors[:, 0]),
        )


def main():
    Study(__doc__).perform(setup_a, setup_b, minnesota)


if __name__ == "__main__":
    main()
