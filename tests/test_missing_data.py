"""A check that needs a public data file never goes missing in silence."""

import os
import shutil
import subprocess
import sys

import pytest

from tests import support

NEEDS_TWO = """
import pytest
from tests.support import shared

@pytest.mark.parametrize("name", ["a.csv", "b.csv", "b.csv"])
def test_published(name):
    shared(name)

def test_other():
    pytest.skip("for another reason")
"""


@pytest.mark.long
def test_a_clone_without_the_folder_says_last_what_it_skipped(tmp_path):
    tests = tmp_path / "clone" / "tests"
    tests.mkdir(parents=True)
    for name in ("conftest.py", "support.py"):
        shutil.copy(support.ROOT / "tests" / name, tests)
    (tests / "__init__.py").touch()
    (tests / "test_it.py").write_text(NEEDS_TWO)
    output = subprocess.check_output(
        [sys.executable, "-m", "pytest", "-q", "-ra"],
        cwd=tests.parent,
        env=os.environ | {"PYTHONPATH": str(support.ROOT)},
        text=True,
    )
    note, counts = output.splitlines()[-2:]
    assert note.startswith(
        "3 skipped because there is no folder ../shared/data, with a.csv, b.csv."
    )
    assert counts.startswith("4 skipped")


def test_a_folder_that_lacks_a_file_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(support, "DATA", tmp_path)
    (tmp_path / "a.csv").touch()
    assert support.shared("a.csv") == tmp_path / "a.csv"
    with pytest.raises(BaseException, match="lacks b.csv") as raised:
        support.shared("b.csv")
    assert raised.type is pytest.fail.Exception
