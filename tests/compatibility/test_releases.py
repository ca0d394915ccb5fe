"""Programs and saved files of each release keep working, with the same numbers.

first_release/ was recorded from commit a92da86, and second_release/ from 6a33b96. Neither
is ever rewritten. A number may move only because it was wrong. corrections.json then names
it, as a pattern for ``result/question``, with the reason and the test that holds the right
value. Patterns for the second release start with ``second:``.
"""

import inspect
import json
import zipfile
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import statsmodels_varshrink
from statsmodels_varshrink import load
from tests.compatibility import calls, interface, second_calls

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ModelWarning"
)

HERE = Path(__file__).parent
CORRECTIONS = json.loads((HERE / "corrections.json").read_text())

# An optimiser's last digits depend on SciPy's version and on the processor.
OPTIMISED = ("ridge", "minnesota", "hierarchical", "auto")
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


class Release:
    def __init__(self, name, version, program, prefix):
        self.name = name
        self.version = version
        self.program = program
        self.folder = HERE / f"{name}_release"
        self.table = pd.read_csv(self.folder / "samples.csv")
        self.interface = json.loads((self.folder / "interface.json").read_text())
        self.corrections = [
            pattern.rpartition(":")[2]
            for pattern in CORRECTIONS
            if pattern.rpartition(":")[0] == prefix
        ]
        with np.load(self.folder / "numbers.npz") as archive:
            self.numbers = dict(archive)

    def assert_same(self, key, actual, tolerance, stored=False):
        expected = self.numbers[key]
        # Where the fit itself was corrected, a file still holds the one that was saved.
        patterns = [p for p in self.corrections if not (stored and p.endswith("/*"))]
        if any(fnmatch(key, pattern) for pattern in patterns):
            return
        if expected.dtype.kind == "U":
            assert list(actual) == list(expected), key
            return
        actual = np.asarray(actual, dtype=float)
        assert actual.shape == expected.shape, key
        floor = tolerance * np.abs(expected[np.isfinite(expected)]).max(initial=0)
        np.testing.assert_allclose(
            actual, expected, tolerance, floor, equal_nan=False, err_msg=key
        )

    def assert_answers(self, name, results, tolerance, stored=False):
        expected = getattr(statsmodels_varshrink, self.interface["classes"][name])
        assert issubclass(interface.class_of(results), expected)
        questions = self.program.questions(self.table, name)
        keys = [key for key in self.numbers if key.startswith(f"{name}/")]
        assert len(keys) > len(questions) / 2
        for key in keys:
            answer = questions[key.partition("/")[2]](results)
            self.assert_same(key, answer, tolerance(key), stored)


FIRST = Release("first", 1, calls, "")
SECOND = Release("second", 2, second_calls, "second")


def each(names_of):
    cases = [
        (release, name) for release in (FIRST, SECOND) for name in names_of(release)
    ]
    ids = [f"{release.name}-{name}" for release, name in cases]
    return pytest.mark.parametrize(("release", "name"), cases, ids=ids)


def tolerance_of(name):
    return 1e-6 if name.startswith(OPTIMISED) else 1e-8


@each(lambda release: release.program.CASES)
def test_the_same_call_gives_the_same_numbers(release, name):
    results = release.program.fit(release.table, name)
    release.assert_answers(name, results, lambda key: tolerance_of(name))


@each(lambda release: release.program.CASES)
def test_a_saved_file_opens_whole(release, name):
    path = release.folder / release.program.CASES[name][0] / f"{name}.zip"
    with zipfile.ZipFile(path) as archive:
        assert json.loads(archive.read("result.json"))["version"] == release.version
    results = load(path)
    if name not in second_calls.SCHEMES | second_calls.PROJECTIONS:
        assert isinstance(results.model, statsmodels_varshrink.ShrinkageVAR)
    assert getattr(results, "method", "Identified by") in str(results.summary())
    # Only a bootstrap that tunes again runs an optimiser on a loaded result.
    release.assert_answers(
        name,
        results,
        lambda key: tolerance_of(name) if "bootstrap" in key else 1e-8,
        True,
    )


@each(lambda release: release.program.other_questions(release.table))
def test_the_other_functions_give_the_same_numbers(release, name):
    answer = release.program.other_questions(release.table)[name]()
    release.assert_same(f"other/{name}", answer, 1e-6 if name == "crps" else 1e-8)


def test_load_is_also_a_method_of_each_class():
    path = FIRST.folder / "classical" / "ols.zip"
    for owner in (statsmodels_varshrink.ShrinkageVARResults, load(path)):
        results = owner.load(path)
        FIRST.assert_same("ols/params", results.model.fit_ridge(2, 0.0).params, 1e-8)


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=["first", "second"])
def test_every_correction_names_recorded_numbers(release):
    for pattern in release.corrections:
        assert any(fnmatch(key, pattern) for key in release.numbers), pattern


def assert_accepts(now, then, where):
    """Every call that fitted the parameters ``then`` fits those of ``now``."""
    positions = [name for name, kind, _ in now if kind in POSITIONAL]
    earlier = [name for name, kind, _ in then if kind in POSITIONAL]
    assert positions[: len(earlier)] == earlier, where
    current = {name: (kind, default) for name, kind, default in now}
    for name, kind, default in then:
        if kind.startswith("VAR_"):
            assert kind in [kind for _, kind, _ in now], where
            continue
        assert name in current, (where, name)
        assert current[name][0] in (kind, "POSITIONAL_OR_KEYWORD"), (where, name)
        # None may take a default's place, to tell "not given" from that value.
        assert default is None or current[name][1] in (default, "None"), (where, name)
    known = {name for name, _, _ in then}
    for name, kind, default in now:
        assert name in known or default or kind.startswith("VAR_"), (where, name)


@each(lambda release: release.interface["names"])
def test_names_and_signatures(release, name):
    then = release.interface["names"][name]
    value = interface.resolve(name)
    if then["call"] is not None:
        assert_accepts(interface.parameters(value), then["call"], name)
    for member, parameters in then["members"].items():
        now = interface.member(value, member)
        assert (now is None) == (parameters is None), (name, member)
        if parameters is not None:
            assert_accepts(now, parameters, (name, member))
    if inspect.isclass(value):
        assert set(then["bases"]) <= {base.__name__ for base in value.__mro__}


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=["first", "second"])
def test_attributes(release):
    instances = interface.instances(release.table)
    for name, attributes in release.interface["attributes"].items():
        assert [a for a in attributes if not hasattr(instances[name], a)] == [], name


@pytest.mark.parametrize(
    "changed",
    [
        lambda b, a=1, *, c=2: None,
        lambda a, b=3, *, c=2: None,
        lambda a, b=1: None,
        lambda a, *, b=1, c=2: None,
        lambda a, b=1, *, c=2, d: None,
    ],
)
def test_a_broken_signature_is_caught(changed):
    then = interface.parameters(lambda a, b=1, *, c=2: None)
    assert_accepts(interface.parameters(lambda a, b=1, c=2, d=3: None), then, "")
    with pytest.raises(AssertionError):
        assert_accepts(interface.parameters(changed), then, "")
