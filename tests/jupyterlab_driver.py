"""A real JupyterLab on the loopback address, driven through Chromium."""

import contextlib
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "docmanager-extension/plugin": {"autosave": False},
}


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def server(folder):
    """Yields the port and the token of a JupyterLab that serves this folder."""
    port, token = free_port(), secrets.token_hex(16)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        for name, values in SETTINGS.items():
            file = Path(home, "lab/user-settings/@jupyterlab", f"{name}.jupyterlab-settings")
            file.parent.mkdir(parents=True)
            file.write_text(json.dumps(values))
        command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
        command += ["--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"]
        command += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly", str(folder)]
        env = os.environ | {"JUPYTER_CONFIG_DIR": home, "JUPYTER_DATA_DIR": home}
        env |= {"JUPYTER_TOKEN": token}
        log = Path(home, "log")
        with log.open("w") as output:
            process = subprocess.Popen(command, env=env, stdout=output, stderr=output)
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None, log.read_text()
                time.sleep(0.1)
            yield port, token
        finally:
            process.terminate()
            process.wait(60)


def command(page, name, **arguments):
    page.evaluate("([n, a]) => jupyterapp.commands.execute(n, a).then(() => 0)", [name, arguments])


def open_notebook(browser, address, name, width=1280, height=720, scale=1):
    port, token = address
    size = {"width": width, "height": height}
    page = browser.new_page(viewport=size, device_scale_factor=scale)
    page.set_default_timeout(180_000)
    workspace = secrets.token_hex(4)
    page.goto(f"http://127.0.0.1:{port}/lab/workspaces/{workspace}/tree/{name}?token={token}")
    page.wait_for_function(
        """() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel
                 ?.status === 'idle'"""
    )
    page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")
    return page


def run_all(page):
    command(page, "notebook:run-all-cells")
    page.wait_for_selector(".tdlib-view[data-main]", state="attached")


def close_notebook(page):
    if page.locator(
        ".jp-Deck"
    ).count():  # presenting is a setting, which the next page would inherit
        with page.expect_response(lambda response: "jupyterlab-deck" in response.url):
            command(page, "deck:stop")
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    page.close()


def ready(page, index=0):
    """The view and the main slider of a lab, once its whole sweep has arrived."""
    view = page.locator(".tdlib-view:visible").nth(index)
    box = view.locator("xpath=ancestor::*[contains(@class, 'widget-vbox')][1]")
    for _ in range(3):  # cells get their height as they come into view, which shifts the page
        box.evaluate("element => element.scrollIntoView({block: 'center'})")
        page.wait_for_timeout(100)
    page.wait_for_function("view => view.dataset.complete === 'true'", arg=view.element_handle())
    return view, box.locator(".noUi-target").first


def drag(page, slider, fraction, release=True):
    """Take the handle with the mouse, and leave it at this fraction of the track."""
    handle, track = slider.locator(".noUi-handle").bounding_box(), slider.bounding_box()
    y = handle["y"] + handle["height"] / 2
    page.mouse.move(handle["x"] + handle["width"] / 2, y)
    page.mouse.down()
    page.mouse.move(track["x"] + fraction * track["width"], y, steps=12)
    if release:
        page.mouse.up()
    page.wait_for_timeout(300)


def start_deck(page):
    page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 0")
    command(page, "deck:start")
    page.wait_for_selector(".jp-deck-mod-onscreen")
    page.wait_for_timeout(1000)
