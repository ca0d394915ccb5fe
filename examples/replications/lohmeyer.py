"""Lohmeyer, Palm, Reuvers and Urbain (2019), the focused criterion: Tables 1 and 2.

Our copy of Table 1 is garbled, with cells repeated. These are the runs of four cells, one
for each sample size, that can still be told apart.
"""

import numpy as np
from common import Study, mean_and_error, numbers, show

from statsmodels_varshrink import Focus, ShrinkageVAR
from statsmodels_varshrink.core.design import Design
from statsmodels_varshrink.evaluation import lohmeyer
from statsmodels_varshrink.selection.focus import bind_focus
from statsmodels_varshrink.selection.focused import FocusedRisk

DELTAS = range(-4, 3)
SIZES = (100, 250, 1000)
# By set of horizons: a row for each delta, and a column for each of our sizes.
PAPER = {
    (2,): "75.76 81.70 84.08; 80.06 82.92 84.40; 82.33 83.79 84.76; 83.59 84.44 84.99;"
    "83.92 84.59 85.00; 83.20 84.33 84.94; 80.60 83.49 84.82",
    (3,): "76.54 81.13 82.31; 79.82 82.08 82.42; 81.92 82.64 82.46; 82.23 82.38 82.07;"
    "81.01 81.52 81.43; 78.11 79.67 80.58; 71.70 76.94 79.59",
    (6,): "75.85 58.81 2.04; 67.85 47.84 11.01; 55.30 12.54 23.33; 24.76 23.12 31.39;"
    "53.66 46.20 43.45; 68.96 62.81 53.38; 76.69 73.19 61.70",
    (
        2,
        3,
    ): "89.71 89.94 90.08; 89.59 90.03 90.11; 89.64 90.05 90.02; 89.59 90.01 90.02;"
    "89.41 89.86 89.93; 89.17 89.74 89.87; 88.54 89.75 89.91",
    (2, 6): "87.14 86.47 9.87; 84.15 73.27 56.54; 74.91 56.85 93.01; 76.13 89.96 90.21;"
    "83.80 86.91 89.16; 85.99 87.91 89.13; 87.29 88.83 89.46",
}


def covered(study, delta, rows):
    """Whether the 90% region holds the truth, by sample and set of horizons."""
    process = lohmeyer(delta, rows)
    truth = process.responses(6, orth=False).ravel()

    def trial(rng):
        model = ShrinkageVAR(process.simulate(rows + 3, rng, burn=100))
        fits = [
            model.fit_focused(3, Focus.irf(0, 0, h), average=True, trend="n")
            for h in PAPER
        ]
        return [
            fit.focus_region().contains(truth[list(h)], 0.1)
            for fit, h in zip(fits, PAPER)
        ]

    return 100 * study.run(trial, 1500)


def coverage(study):
    hits = np.array([[covered(study, d, rows) for rows in SIZES] for d in DELTAS])
    for (horizons, paper), found in zip(PAPER.items(), hits.transpose(3, 2, 0, 1)):
        show(
            f"Table {len(horizons)}, h={list(horizons)}: coverage of the 90% region, in percent",
            [f"delta={d}" for d in DELTAS],
            [f"T={rows}" for rows in SIZES],
            *mean_and_error(found),
            numbers(paper),
            digits=1,
        )


def generalized_errors(study, delta, rows):
    """Errors in two responses, for three ways to choose the order and for the full model."""
    process = lohmeyer(delta, rows, bivariate=True)
    truth = process.responses(2, orth=False)[2, :, 0]
    focus = bind_focus(Focus.irf(None, 0, 2), [0, 1])

    def trial(rng):
        y = process.simulate(rows + 3, rng, burn=100)
        risk = FocusedRisk(Design(ShrinkageVAR(y).dataset.sample("n"), 3), focus)
        roots = [risk.root[:, :12].reshape(2, 2, 6)[..., : 2 * p] for p in (1, 2, 3)]
        variances = np.array([np.einsum("lka,mka->lm", root, root) for root in roots])
        squares = risk.biases[:, :, None] * risk.biases[:, None]
        plain = np.linalg.det(squares + 2 * variances - variances[-1])
        orders = [x.argmin() + 1 for x in (plain, risk.fic("determinant"), risk.fic())]
        fits = {p: ShrinkageVAR(y[3 - p :]).fit(p, trend="n") for p in {*orders, 3}}
        return [fits[p].ma_rep(2)[2, :, 0] - truth for p in (*orders, 3)]

    errors = study.run(trial, 1000)
    mse = np.einsum("nmi,nmj->mij", errors, errors) / len(errors)
    sizes = np.sqrt(np.abs(np.linalg.det(mse)))
    influence = np.einsum("nmi,mij,nmj->nm", errors, np.linalg.pinv(mse), errors) / 2
    noise = mean_and_error(influence - influence[:, -1:])[1]
    return np.array([np.ones(4), noise])[:, :-1] * sizes[:-1] / sizes[-1]


def determinant(study):
    """Remark 4 on process (3.2). The paper has no table for it."""
    cases = [(rows, delta) for rows in (100, 1000) for delta in (-4, -1, 0, 1, 2)]
    found = np.array([generalized_errors(study, delta, rows) for rows, delta in cases])
    show(
        "Root determinant of the MSE of both responses at h=2, relative to the full model",
        [f"T={rows}, delta={delta}" for rows, delta in cases],
        ["determinant of (2.12)", "criterion='determinant'", "criterion='trace'"],
        *found.swapaxes(0, 1),
    )


def main():
    Study(__doc__).perform(coverage, determinant)


if __name__ == "__main__":
    main()
