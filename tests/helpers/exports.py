"""Running `python -m tdlib`, and looking at what it writes."""

from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest
import warm
from nbformat.v4 import new_code_cell, new_notebook

from tdteach.publish import notebooks

IMAGE = 3  # the kind of an object in a PDF, for pdfium


def tdlib(*arguments):
    return warm.python("-m", "tdlib", *arguments)


def exported(kind, source, out):
    done = tdlib("export", kind, source, out)
    assert done.returncode == 0 and "[1/" in done.stderr, done.stderr
    return out


def save(path, *sources):
    path.parent.mkdir(exist_ok=True)
    made = [new_code_cell(s) if isinstance(s, str) else s for s in sources]
    nbformat.write(new_notebook(cells=made), path)
    return path


def run_in_a_kernel(notebook, path, **options):
    """From another thread, since Playwright keeps an event loop running in this one."""
    with ThreadPoolExecutor() as pool:
        return pool.submit(notebooks.run, notebook, path, **options).result()


def typeset(page, file):
    page.goto(file.as_uri())
    page.wait_for_function("window.MathJax?.startup?.promise?.then(() => true)")
    return page


def serious_faults(page, part=None):
    """What axe-core finds."""
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    found = axe.run(page, part, {"resultTypes": ["violations"]}).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    return [(fault["id"], fault["nodes"][0]["html"]) for fault in serious]


def picture(view):
    return view.locator("canvas").evaluate("canvas => canvas.toDataURL()")
