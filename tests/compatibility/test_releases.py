"""Programs and saved files of each release keep working, with the same numbers.

The three folders were recorded from commits a92da86, 6a33b96 and 8c8ff54, and are never
rewritten. A number may move only because it was wrong. corrections.json then names it, as a
pattern for ``result/question``, with the reason and the test that holds the right value, and
correct.py pins the new number. Patterns of later releases start with ``second:`` or ``third:``.
"""

import inspect
import json
import zipfile
from fnmatch import fnmatch

import pytest

import statsmodels_varshrink
from statsmodels_varshrink import load
from statsmodels_varshrink.core.records import CLASSES
from tests.compatibility import interface
from tests.compatibility.releases import CORRECTED, RELEASES

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ModelWarning"
)

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
FIRST, _, THIRD = RELEASES
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda r: r.name)


def each(names_of, slow=lambda release: False):
    cases = [
        pytest.param(
            release,
            name,
            id=f"{release.name}-{name}",
            marks=[pytest.mark.long] * slow(release),
        )
        for release in RELEASES
        for name in names_of(release)
    ]
    return pytest.mark.parametrize(("release", "name"), cases)


def assert_answers(release, name, route):
    results = release.results(name, route)
    expected = getattr(statsmodels_varshrink, release.interface["classes"][name])
    assert issubclass(interface.class_of(results), expected)
    answers = release.answers(name, results)
    assert [key for key in answers if release.moved(key, answers[key], route)] == []
    return results


@each(lambda release: release.program.CASES, lambda release: release is THIRD)
def test_the_same_call_gives_the_same_numbers(release, name):
    assert_answers(release, name, "called")


@each(lambda release: release.program.CASES, lambda release: release is THIRD)
def test_a_saved_file_opens_whole(release, name):
    with zipfile.ZipFile(release.path(name)) as archive:
        assert json.loads(archive.read("result.json"))["version"] == release.version
    results = assert_answers(release, name, "saved")
    if release.program.CASES[name][0] not in ("schemes", "projections", "nowcasts"):
        assert isinstance(results.model, statsmodels_varshrink.ShrinkageVAR)
    assert getattr(results, "method", "Method") in str(results.summary())


@each(lambda release: release.program.other_questions(release.table))
def test_the_other_functions_give_the_same_numbers(release, name):
    answer = release.program.other_questions(release.table)[name]()
    assert not release.moved(f"other/{name}", answer, "called")


def test_load_is_also_a_method_of_each_class():
    for owner in (statsmodels_varshrink.ShrinkageVARResults, load(FIRST.path("ols"))):
        params = owner.load(FIRST.path("ols")).model.fit_ridge(2, 0.0).params
        assert not FIRST.moved("ols/params", params, "called")
        assert FIRST.moved("ols/params", params * (1 + 1e-6), "called")


@every_release
def test_corrections_are_listed_and_pinned(release):
    pinned = [
        key
        for key in release.numbers
        if {f"{route} {release.prefix}{key}" for route in ("called", "saved")}
        & CORRECTED.keys()
    ]
    assert all(map(release.is_listed, pinned))
    for pattern in set(release.corrections) - {"select_average/forecast_paths"}:
        assert any(fnmatch(key, pattern) for key in pinned), pattern


def test_the_last_release_has_a_file_of_each_class_that_it_stored():
    text = "".join(
        zipfile.ZipFile(THIRD.path(name)).read("result.json").decode()
        for name in THIRD.program.CASES
    )
    stored = THIRD.interface["stored"]
    assert [name for name in stored if f'"record": "{name}"' not in text] == []
    assert set(stored) <= set(CLASSES)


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


@every_release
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
