import os

import jupyterlab_driver
import matplotlib
import pytest
from playwright.sync_api import expect

matplotlib.use("agg")
expect.set_options(timeout=60_000)  # no test is about speed


@pytest.fixture(scope="module")
def browser():
    if not jupyterlab_driver.chromium_path():
        assert not os.environ.get("CI"), "CI must have Chromium"
        pytest.skip("no Chromium on PATH, and the variable CHROMIUM does not name one")
    with jupyterlab_driver.chromium() as running:
        yield running
