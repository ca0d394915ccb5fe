"""What the replication scripts share: their options, and ours-beside-theirs tables."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from statsmodels_varshrink.core.design import Design
from statsmodels_varshrink.estimators.hierarchical import Conjugate
from statsmodels_varshrink.evaluation import monte_carlo

SEED = 2718
SOURCES = {
    "hansen2016.csv": "the seven series of Hansen (2016), from the author's website or "
    "Ballarin's replication files: a date column, then gdp, deflator, consumption, "
    "investment, hours, compensation (4 log) and fedfunds (/ 100)",
    "glp2015.csv": "the same columns, from the replication files of Giannone, Lenza "
    "and Primiceri (2015)",
    "fred_qd.csv": "FRED-QD, from the Federal Reserve Bank of St. Louis",
    "gertler_karadi2015.csv": "from the paper's replication files: date, logip, logcpi "
    "(100 log), gs1, ebp and the instrument ff4",
    "blanchard_quah1989.csv": "from the R package econdata: date, dy (output growth "
    "less its means before and after 1974) and u (detrended unemployment)",
    "uhlig2005.csv": "from the R package econdata: date, gdp, deflator, commodity, "
    "fedfunds, nbr and tr, in levels",
    "ramey_zubairy2018.csv": "from RZDAT.xlsx in the paper's replication files: date, "
    "news, ngov, rgdp, pgdp, trend and unemp",
}


class Study:
    """A script's command-line options."""

    def __init__(self, description):
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument(
            "--data", type=Path, help=f"folder with {', '.join(SOURCES)}"
        )
        parser.add_argument(
            "--quick", action="store_true", help="a few samples, to check that it runs"
        )
        parser.add_argument("--repl", type=int, help="samples per design")
        parser.add_argument("--seed", type=int, default=SEED)
        parser.add_argument(
            "--only", nargs="+", metavar="PART", help="names of a script's functions"
        )
        parser.add_argument("--n-jobs", type=int, default=-1)
        parser.add_argument(
            "--output", type=Path, default=Path(), help="folder for figures"
        )
        options = parser.parse_args()
        self.data = options.data
        self.quick = options.quick
        self.repl = options.repl
        self.seed = options.seed
        self.only = options.only
        self.n_jobs = 1 if self.quick else options.n_jobs
        self.output = options.output

    def perform(self, *parts):
        """Call each part with this study, unless ``--only`` leaves it out."""
        for part in parts:
            if self.only is None or part.__name__ in self.only:
                part(self)

    def run(self, trial, repl):
        """Run ``trial`` on the given number of samples, unless an option changes it."""
        repl = self.repl or (2 if self.quick else repl)
        return monte_carlo(trial, repl, rng=self.seed, n_jobs=self.n_jobs)

    def path(self, name):
        """A data file, or None after saying where to get it."""
        if self.data is not None and (self.data / name).exists():
            return self.data / name
        print(
            f"\nSkipped a part that needs {name} in the --data folder: {SOURCES[name]}."
        )
        return None

    def read(self, name):
        """A data file as a frame, or None."""
        path = self.path(name)
        return None if path is None else pd.read_csv(path, index_col=0)


def numbers(text):
    """A published table, from rows of numbers separated by ';'."""
    return np.array([row.split() for row in text.split(";")], dtype=float)


def show(title, rows, columns, ours, errors=None, paper=None, digits=2, source="paper"):
    """Print cells as 'ours (Monte Carlo error) paper', with the largest gap."""
    shape = len(rows), len(columns)
    form = np.vectorize(lambda value: "" if np.isnan(value) else f"{value:.{digits}f}")
    cells = form(np.reshape(ours, shape)).astype(object)
    if errors is not None:
        noise = " (" + form(np.reshape(errors, shape)).astype(object) + ")"
        cells += np.where(cells == "", "", noise)
    if paper is not None:
        cells += " " + form(np.reshape(paper, shape)).astype(object)
        gap = np.nanmax(np.abs(np.reshape(ours, shape) - np.reshape(paper, shape)))
        title += f"\nOurs (Monte Carlo error), then the {source}'s."
        title += f" Largest gap: {gap:.{digits + 1}f}"
    print(f"\n{title}\n{pd.DataFrame(cells, rows, columns).to_string()}", flush=True)


def mean_and_error(values):
    """Mean over samples, and its standard error."""
    return values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))


def responses_at_mode(fit, periods):
    """A random-walk ``fit_hierarchical``'s responses, with Sigma at its posterior mode.

    Giannone, Lenza and Primiceri's code orthogonalises by that, and we by ``sigma_u``.
    """
    names = "scale", "decay", "tightness", "sum_of_coefficients", "single_unit_root"
    bvar = Conjugate(fit.k_ar, np.ones(fit.neqs), *(fit.tuning[name] for name in names))
    posterior = bvar.posterior(
        bvar.rows(Design(fit.model.dataset.sample("c"), fit.k_ar))
    )
    sigma = posterior.scale / (posterior.dof + fit.neqs + 1)
    return fit.ma_rep(periods) @ np.linalg.cholesky(sigma)
