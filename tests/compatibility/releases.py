"""What each release recorded, and the numbers that have been corrected since."""

import json
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
import pandas as pd

from statsmodels_varshrink import load
from tests.compatibility import calls, second_calls, third_calls

HERE = Path(__file__).parent
CORRECTIONS = json.loads((HERE / "corrections.json").read_text())
# Rounding orders tied eigenvalues, and so decides which equally likely paths a seed gives.
UNPINNED = "second:select_average/forecast_paths"
# An optimiser's last digits depend on SciPy's version and on the processor.
OPTIMISED = (
    "ridge",
    "minnesota",
    "hierarchical",
    "auto",
    "lag_robust",
    "lp_lag_robust",
)
OPTIMISED += ("nowcast", "other/crps", "other/criteria", "other/nowcast")


def read(path):
    with np.load(path) as archive:
        return dict(archive)


def is_same(actual, expected, tolerance):
    if expected.dtype.kind == "U":
        return list(actual) == list(expected)
    actual = np.asarray(actual, dtype=float)
    floor = tolerance * np.abs(expected[np.isfinite(expected)]).max(initial=0)
    return actual.shape == expected.shape and np.allclose(
        actual, expected, tolerance, floor
    )


class Release:
    def __init__(self, name, version, program, prefix):
        self.name = name
        self.version = version
        self.program = program
        self.prefix = prefix
        self.folder = HERE / f"{name}_release"
        self.table = pd.read_csv(self.folder / "samples.csv")
        self.interface = json.loads((self.folder / "interface.json").read_text())
        self.numbers = read(self.folder / "numbers.npz")
        self.corrections = [
            pattern.rpartition(":")[2]
            for pattern in CORRECTIONS
            if pattern.rpartition(":")[0] == prefix.rstrip(":")
        ]

    def path(self, name):
        return self.folder / self.program.CASES[name][0] / f"{name}.zip"

    def results(self, name, route):
        """The result from the program's call (``"called"``), or its file (``"saved"``)."""
        if route == "saved":
            return load(self.path(name))
        return self.program.fit(self.table, name)

    def is_listed(self, key):
        return any(fnmatch(key, pattern) for pattern in self.corrections)

    def moved(self, key, answer, route):
        """Whether an answer differs from its pin: the last correction, or else the record."""
        expected = CORRECTED.get(f"{route} {self.prefix}{key}", self.numbers[key])
        # A loaded result runs an optimiser only in a bootstrap or for a long BVAR.
        is_exact = route == "saved" and self.version < 3 and "bootstrap" not in key
        tolerance = 1e-6 if key.startswith(OPTIMISED) and not is_exact else 1e-8
        return self.prefix + key != UNPINNED and not is_same(
            answer, expected, tolerance
        )

    def answers(self, name, results):
        """By key, what a result says now to each question that it answered then."""
        questions = self.program.questions(self.table, name)
        keys = [key for key in self.numbers if key.startswith(f"{name}/")]
        assert len(keys) > len(questions) / 2
        found = {}
        for key in keys:
            try:
                found[key] = questions[key.partition("/")[2]](results)
            except ValueError as error:
                if "does not hold the function of Custom" not in str(error):
                    raise
        return found


CORRECTED = {
    key: value
    for path in sorted(HERE.glob("corrected/*.npz"))
    for key, value in read(path).items()
}
RELEASES = [
    Release("first", 1, calls, ""),
    Release("second", 2, second_calls, "second:"),
    Release("third", 3, third_calls, "third:"),
]
