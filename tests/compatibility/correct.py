"""Pin corrected numbers: python -m tests.compatibility.correct VERSION PATTERN...

Each pattern must stand in corrections.json, with its reason and the test of the right value.
The numbers that match it and have moved go into corrected/VERSION.npz, where VERSION is the
release being prepared. The records, and earlier releases' corrections, stay as they are.
"""

import sys
import warnings
from fnmatch import fnmatch

import numpy as np

from tests.compatibility.releases import CORRECTIONS, HERE, RELEASES, read


def answers(release, names):
    for name in names & release.program.CASES.keys():
        for route in ("called", "saved"):
            found = release.answers(name, release.results(name, route))
            yield from ((key, answer, route) for key, answer in found.items())
    if "other" in names:
        for name, ask in release.program.other_questions(release.table).items():
            yield f"other/{name}", ask(), "called"


def correct(version, patterns):
    if unlisted := set(patterns) - set(CORRECTIONS):
        sys.exit(f"List {sorted(unlisted)} in corrections.json first.")
    path = HERE / "corrected" / f"{version}.npz"
    pins = read(path) if path.exists() else {}
    for release in RELEASES:
        keys = {
            key
            for key in release.numbers
            if any(
                fnmatch(release.prefix + key, pattern)
                and pattern.rpartition(":")[2] in release.corrections
                for pattern in patterns
            )
        }
        names = {key.partition("/")[0] for key in keys}
        for key, answer, route in answers(release, names):
            if key in keys and release.moved(key, answer, route):
                pins[f"{route} {release.prefix}{key}"] = np.asarray(answer)
                print(route, release.prefix + key)
    np.savez_compressed(path, **dict(sorted(pins.items())))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    correct(sys.argv[1], sys.argv[2:])
