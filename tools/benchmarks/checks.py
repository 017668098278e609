"""How long a student waits for a check on the site, beside the same checks in this Python.

python tools/benchmarks/checks.py PYODIDE [the first digits of some notebooks]
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests/helpers"))
import jupyterlab_driver as jl  # noqa: E402
from course import NOTEBOOKS, cells, completed, tagged  # noqa: E402
from hosting import hosted, visitor  # noqa: E402

from tdteach.publish import folder, notebooks, pages, runtime  # noqa: E402
from tdteach.publish.exercises import Exercises  # noqa: E402
from tdteach.publish.site import Site  # noqa: E402

# The text is pasted, and Check pressed at once: Python has no time to load during the typing.
CHECK = """(form, code) => new Promise(done => {
    form.querySelector("textarea").value = code;
    const start = performance.now();
    form.querySelector(".run").click();
    new MutationObserver(() => done((performance.now() - start) / 1e3))
        .observe(form, {attributeFilter: ["class"]});
})"""
IN_CPYTHON = """
import sys
from tdteach.browser.tasks import reply
for request in sys.stdin:
    print(reply(request), flush=True)
"""


def on_the_site(browser: Browser, address: str, answers: list[str]) -> list[float]:
    """The seconds of each check, in a browser with nothing in its cache."""
    with visitor(browser) as context:
        (page := context.new_page()).goto(address)
        page.wait_for_function("window.MathJax?.startup?.promise?.then(() => true)")
        forms = page.locator("form.code-form").all()
        seconds = [form.evaluate(CHECK, answer) for form, answer in zip(forms, answers)]
        assert page.locator(".is-right").count() == len(answers)
        return seconds


def in_cpython(exercises: Exercises, answers: list[str]) -> list[float]:
    """The same requests. The first waits for a new process, and for its imports."""
    seconds, start, pipe = [], time.perf_counter(), subprocess.PIPE
    command = [sys.executable, "-c", IN_CPYTHON]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as python:
        for (index, cell), answer in zip(exercises.cells.items(), answers):
            check = cell.source.splitlines()[-1]
            request = {"above": exercises.code[:index], "typed": answer, "check": check}
            print(json.dumps({"task": "exercise", **request}), file=python.stdin, flush=True)
            assert json.loads(python.stdout.readline())["ok"]
            seconds.append(time.perf_counter() - start)
            start = time.perf_counter()
    return seconds


def row(name: str, pairs: list[tuple[float, float]]) -> str:
    site, peer = zip(*pairs)
    ours, theirs = statistics.median(site), statistics.median(peer)
    spread = f"{min(site):.2f} to {max(site):.2f}, {sum(s <= 1 for s in site)} within 1 s"
    return f"| {name} ({len(site)}) | {ours:.2f} | {spread} | {theirs:.2f} | {ours / theirs:.1f} |"


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    site, starts = Site(runtime.copied_from(Path(sys.argv[1]))), tuple(sys.argv[2:] or [""])
    paths = [path for path in NOTEBOOKS if path.name.startswith(starts)]
    course, first, later = pages.course(paths, [*map(notebooks.read, paths)]), [], []
    with tempfile.TemporaryDirectory() as out:
        folder.write(Path(out), site.rendered(course))
        with hosted(out) as server, jl.chromium("--disable-gpu") as browser:
            for page in course:
                every = cells(page.path)
                answers = [
                    completed(every, k) for k, c in enumerate(every) if tagged(c, "exercise")
                ]
                ours = on_the_site(browser, server.address + page.name, answers)
                pairs = list(zip(ours, in_cpython(Exercises(page), answers)))
                first, later = first + pairs[:1], later + pairs[1:]
    print("| Check | Median, s | Range, s | CPython, s | Ratio |")
    print(
        row("The first of a page", first), *([row("A later one", later)] if later else []), sep="\n"
    )


if __name__ == "__main__":
    main()
