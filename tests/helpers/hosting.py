"""A site on the loopback address, and a student who answers its exercises."""

import contextlib
import functools
import http.server
import re
import threading

from jupyterlab_driver import expect

PATIENCE = 180_000  # milliseconds, for Python to load on a busy machine


class _Quiet(http.server.SimpleHTTPRequestHandler):
    def log_request(self, code="-", size="-"):
        self.server.asked.append(f"{self.command} {self.path}")

    def log_message(self, *message):
        pass


@contextlib.contextmanager
def hosted(folder):
    """Gives the server, with its `address` and the list of what it was `asked`."""
    handler = functools.partial(_Quiet, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.address, server.asked = f"http://127.0.0.1:{server.server_port}/", []
        server.handle_error = lambda *_: None  # a stopped worker hangs up
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@contextlib.contextmanager
def visitor(browser, **options):
    """A browser of its own. A request to any other host, or a script's error, fails the test."""
    context, faults = browser.new_context(**options), []
    outside = re.compile(r"^https?://(?!127\.0\.0\.1:)")
    context.route(outside, lambda route: (faults.append(route.request.url), route.abort()))
    context.on("weberror", lambda error: faults.append(error.error))
    try:
        yield context
    finally:
        context.close()
    assert faults == []


def settled(form):
    """What a form shows once Python has answered."""
    expect(form.get_by_role("button", name="Stop")).to_be_hidden(timeout=PATIENCE)
    return form.locator(".result .output")


def submit(form, code):
    form.get_by_role("textbox").fill(code)
    form.locator(".run").click()
    return settled(form)
