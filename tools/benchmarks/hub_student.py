"""A simulated student, who holds what a browser holds: a password, then cookies."""

import time

import nbformat
import requests
from hub_kernel import PATIENCE, Kernel


class Refused(Exception):
    """The hub did not accept the name and the password."""


class Student:
    def __init__(self, hub_url: str, name: str) -> None:
        self.name, self._url, self._base = name, hub_url, f"/user/{name}/"
        self._browser = requests.Session()
        self._browser.trust_env = False  # no proxy of the environment's

    def _ask(self, method: str, path: str, body: object = None) -> requests.Response:
        """The hub and the student's server each want their own _xsrf cookie back."""
        scope = "/hub/" if path.startswith("/hub/") else self._base
        headers = {"X-XSRFToken": self._browser.cookies.get("_xsrf", path=scope)}
        reply = self._browser.request(
            method, self._url + path, json=body, headers=headers, timeout=PATIENCE
        )
        reply.raise_for_status()
        return reply

    def log_in(self, password: str) -> str:
        """Returns the path of the page on which the student lands."""
        self._ask("GET", "/hub/login")
        form = {"username": self.name, "password": password}
        form["_xsrf"] = self._browser.cookies["_xsrf"]
        page = self._browser.post(f"{self._url}/hub/login", form, timeout=PATIENCE)
        if page.status_code == 403 and "Invalid username or password" in page.text:
            raise Refused(self.name)
        page.raise_for_status()
        return self._landing(page)

    def _landing(self, page: requests.Response) -> str:
        deadline = time.monotonic() + PATIENCE
        while not (path := page.url.removeprefix(self._url)).startswith(self._base):
            assert time.monotonic() < deadline, f"{self.name} is still at {path}"
            time.sleep(1)
            page = self._ask("GET", path)
        return path.partition("?")[0]

    def restart_server(self) -> str:
        """Stop My Server, then Start My Server. Returns the path of the landing page."""
        self._ask("GET", "/hub/home")
        while self._ask("DELETE", f"/hub/api/users/{self.name}/server").status_code == 202:
            time.sleep(1)  # it is still stopping
        return self._landing(self._ask("GET", "/hub/spawn"))

    def read(self, name: str) -> nbformat.NotebookNode:
        reply = self._ask("GET", f"{self._base}api/contents/course/{name}")
        return nbformat.from_dict(reply.json()["content"])

    def save(self, name: str, notebook: nbformat.NotebookNode) -> None:
        body = {"type": "notebook", "format": "json", "content": notebook}
        self._ask("PUT", f"{self._base}api/contents/course/{name}", body)

    def start_kernel(self, name: str) -> Kernel:
        """The kernel of this notebook, once it answers."""
        body = {"path": f"course/{name}", "type": "notebook", "kernel": {"name": "python3"}}
        kernel = self._ask("POST", f"{self._base}api/sessions", body).json()["kernel"]["id"]
        url = f"{self._url}{self._base}api/kernels/{kernel}/channels"
        cookies = self._browser.prepare_request(requests.Request("GET", url)).headers["Cookie"]
        return Kernel(url.replace("http", "ws", 1), cookies)

    def stop_kernels(self) -> None:
        for session in self._ask("GET", f"{self._base}api/sessions").json():
            self._ask("DELETE", f"{self._base}api/sessions/{session['id']}")
