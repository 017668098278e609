"""Each exercise of the course, answered on the site and in a notebook's kernel."""

import shutil
from itertools import islice

import pytest
from course import NOTEBOOKS, cells, completed, slips, tagged
from exports import run_in_a_kernel
from hosting import hosted, submit, visitor
from jupyterlab_driver import expect
from nbformat.v4 import new_code_cell, new_notebook

from tdteach.publish import folder, runtime

pytestmark = pytest.mark.xdist_group("course")


@pytest.fixture(scope="module")
def server(site, pyodide, tmp_path_factory):
    out = shutil.copytree(site, tmp_path_factory.mktemp("hosted") / "site")
    folder.write(out, runtime.copied_from(pyodide).files())
    with hosted(out) as running:
        yield running


def in_a_kernel(path, groups):
    """For each group of answers, the last thing that each shows after the notebook's first cell."""
    first = next(cell for cell in cells(path) if cell.cell_type == "code")
    made = [[new_code_cell(source) for source in group] for group in groups]
    run_in_a_kernel(new_notebook(cells=[first, *sum(made, [])]), path, strict_cells=1)
    return [[c.outputs[-1].data["text/plain"] if c.outputs else "" for c in g] for g in made]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_page_says_what_the_notebook_says(browser, server, path):
    every = cells(path)
    solutions = [completed(every, k) for k, cell in enumerate(every) if tagged(cell, "exercise")]
    groups = [[solution, *islice(slips(solution), 3)] for solution in solutions]
    with visitor(browser) as context:
        page = context.new_page()
        page.goto(f"{server.address}{path.stem}.html")
        forms = page.locator("form.code-form").all()
        for form, group, said in zip(forms, groups, in_a_kernel(path, groups), strict=True):
            wrong = next(place for place, words in enumerate(said) if words.startswith("✗"))
            assert submit(form, group[wrong]).last.text_content() == said[wrong]
            assert submit(form, group[0]).last.text_content() == said[0]
            assert said[0].startswith("✓")
        expect(page.locator(".side .count")).to_contain_text(f"{len(forms)} of {len(forms)} ")
        assert page.locator("[data-mjx-error], .notice:not(:empty)").count() == 0
