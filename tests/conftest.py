import os

import matplotlib
import pandas as pd
import pytest
from hypothesis import settings

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.register_profile("long", max_examples=10_000, deadline=None, database=None)
settings.load_profile("seeded")  # Unless pytest gets --hypothesis-profile=long.


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(params=["python", "pyarrow"])
def both_string_types(request):
    """pandas 3 holds text in Arrow if pyarrow is there, and the two act differently."""
    with pd.option_context("mode.string_storage", request.param):
        yield request.param


def pytest_configure():
    # The workers inherit this. Each has a core, and their BLAS threads would compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_addoption(parser):
    parser.addoption(
        "--long", action="store_true", help="also run the tests marked long"
    )
    parser.addoption(
        "--exhaustive", action="store_true", help="also run those so marked"
    )


def pytest_collection_modifyitems(config, items):
    for mark in ("long", "exhaustive"):
        if not config.getoption(f"--{mark}"):
            left_out = [item for item in items if item.get_closest_marker(mark)]
            items[:] = [item for item in items if not item.get_closest_marker(mark)]
            config.hook.pytest_deselected(items=left_out)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    """Say last of all what a run without the public data files did not check."""
    yield
    from tests.support import NEEDS_DATA

    reasons = [
        report.longrepr[-1] for report in terminalreporter.stats.get("skipped", [])
    ]
    files = [reason.split(NEEDS_DATA)[1] for reason in reasons if NEEDS_DATA in reason]
    if files:
        terminalreporter.write_sep(
            "=", "checks on public data were skipped", yellow=True
        )
        terminalreporter.write_line(
            f"{len(files)} skipped because there is no folder ../shared/data, with "
            f"{', '.join(sorted(set(files)))}. They hold most checks against published numbers. "
            "Those against R and statsmodels need no file."
        )
