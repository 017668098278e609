import os

import matplotlib
import pytest

matplotlib.use("agg")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # in kernels: the other cores run other tests


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """When tests run side by side, the cells of a notebook must stay together and in order."""
    for item in items:
        if item.path.suffix == ".ipynb":
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    items.sort(key=lambda item: item.path.name != "test_start.py")  # long, so not left for last


@pytest.fixture(scope="module")
def browser():
    import jupyterlab_driver  # not above: pytest --nbval notebooks needs no playwright

    if not jupyterlab_driver.chromium_path():
        assert not os.environ.get("CI"), "CI must have Chromium"
        pytest.skip("no Chromium on PATH, and the variable CHROMIUM does not name one")
    with jupyterlab_driver.chromium("--disable-gpu") as running:
        yield running


@pytest.fixture
def screen():
    """A phone's."""
    return {"viewport": {"width": 390, "height": 800}, "device_scale_factor": 3}


@pytest.fixture
def offline(browser, screen):
    """A page without a network. Any outside request or script error fails the test."""
    page, faults = browser.new_page(**screen), []
    page.route("http*://**", lambda route: (faults.append(route.request.url), route.abort()))
    page.on("pageerror", lambda error: faults.append(error))
    yield page
    page.close()
    assert faults == []
