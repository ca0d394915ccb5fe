"""Record what the installed release does: python -m tests.compatibility.record FOLDER.

The folder's name picks the program to run. A record is made once, from the release's own
commit, and is never made again.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import statsmodels_varshrink
from statsmodels_varshrink import evaluation
from statsmodels_varshrink.core.records import CLASSES
from tests.compatibility import calls, interface, second_calls, third_calls

# What a result raises for a question that does not apply to it.
REFUSALS = (AttributeError, KeyError, NotImplementedError, TypeError, ValueError)
PROGRAMS = {
    "first_release": calls,
    "second_release": second_calls,
    "third_release": third_calls,
}


def simulated_table():
    process = evaluation.Process(
        [
            [[0.5, 0.1, 0.0], [0.2, 0.4, -0.1], [0.1, 0.2, 0.6]],
            [[-0.3, 0.0, 0.2], [0.0, 0.2, 0.0], [0.1, -0.2, 0.0]],
        ],
        [[1.0, 0.3, 0.2], [0.3, 2.0, -0.4], [0.2, -0.4, 0.5]],
        ma=[[0.3, 0.0, 0.2], [0.0, -0.4, 0.0], [0.1, 0.0, 0.3]],
        intercept=[0.2, -0.1, 0.3],
    )
    table = pd.DataFrame(process.simulate(67, 0), columns=calls.NAMES)
    table["oil"] = np.random.default_rng(1).standard_normal(len(table))
    residuals = table["gdp"] - table[calls.NAMES].shift(fill_value=0) @ [0.7, 0.1, 0.1]
    table["z"] = residuals + np.random.default_rng(2).standard_normal(len(table))
    table["scale"] = 1.5 + np.cos(np.arange(len(table)) / 9)
    return table.round(3)


def record(folder):
    program = PROGRAMS[folder.name]
    folder.mkdir()
    simulated_table().to_csv(folder / "samples.csv", index=False)
    table = pd.read_csv(folder / "samples.csv")
    answers = {
        f"other/{key}": ask() for key, ask in program.other_questions(table).items()
    }
    classes = {}
    for name, (group, _, _) in program.CASES.items():
        results = program.fit(table, name)
        classes[name] = interface.class_of(results).__name__
        (folder / group).mkdir(exist_ok=True)
        results.save(folder / group / f"{name}.zip")
        for key, ask in program.questions(table, name).items():
            try:
                answers[f"{name}/{key}"] = ask(results)
            except REFUSALS:
                continue
    np.savez_compressed(folder / "numbers.npz", **answers)
    paths = [
        f"{module.__name__}.{name}"
        for module in (statsmodels_varshrink, evaluation)
        for name in module.__all__
    ]
    document = {
        "names": {p: interface.describe(p) for p in paths + interface.IN_THE_MANUAL},
        "attributes": {
            name: interface.attributes(instance)
            for name, instance in interface.instances(table).items()
        },
        "classes": classes,
        "stored": sorted(CLASSES),
    }
    text = json.dumps(document).replace(', "statsmodels_', ',\n"statsmodels_')
    (folder / "interface.json").write_text(text + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    record(Path(sys.argv[1]))
