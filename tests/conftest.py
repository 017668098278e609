import os

import matplotlib
import pytest

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def own_style():
    """A notebook that a test runs sets matplotlib's style."""
    with matplotlib.rc_context():
        yield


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
    return {"viewport": {"width": 390, "height": 800}, "device_scale_factor": 3, "is_mobile": True}


@pytest.fixture
def offline(browser, screen):
    """A page without a network. Any outside request or script error fails the test."""
    page, faults = browser.new_page(**screen), []
    page.route("http*://**", lambda route: (faults.append(route.request.url), route.abort()))
    page.on("pageerror", lambda error: faults.append(error))
    yield page
    page.close()
    assert faults == []
