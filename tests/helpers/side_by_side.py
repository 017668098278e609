"""A plugin for start.py's test command. A conftest.py would not be read for notebooks/ alone."""

import math
import os
import time

import matplotlib
import pytest

matplotlib.use("agg")  # for the examples in the manual and in the docstrings too
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # in kernels: the other cores run other tests


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """When tests run side by side, the cells of a notebook must stay together and in order."""
    for item in items:
        if item.path.suffix == ".ipynb":
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    items.sort(key=lambda item: item.path.name != "test_start.py")  # long, so not left for last


def pytest_addoption(parser):
    words = "skip the tests that have not begun by this time, in seconds since 1970"
    parser.addoption("--until", type=float, default=math.inf, help=words)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if time.time() > item.config.getoption("until"):
        pytest.skip("no time was left for it")
