"""The exercises of a page, as boxes in which to answer. exercises.js brings them to life."""

import html
import re
from dataclasses import dataclass
from functools import cached_property

from nbformat import NotebookNode

from tdteach.browser.earlier import Cell
from tdteach.browser.rehearsal import Findings, InNotebook
from tdteach.browser.values import digest

from . import bare_python, forms, markup, notebooks
from .notebooks import tagged
from .pages import Page

COUNT = '<p class="count" lang="en"></p>'
_MORE_BUTTONS = """<button type="button" class="reset" hidden>Start again</button>
    <button type="button" class="bring-back" hidden>Bring back my answer</button>"""


@dataclass
class Exercises:
    page: Page

    @cached_property
    def cells(self) -> dict[int, NotebookNode]:
        """By their places in the notebook."""
        every = enumerate(self.page.notebook.cells)
        return {index: cell for index, cell in every if tagged(cell, "exercise") and _code(cell)}

    @cached_property
    def code(self) -> list[Cell]:
        """Each cell, down to the last exercise."""
        above = self.page.notebook.cells[: max(self.cells, default=-1) + 1]
        return [Cell(code=_code(cell), title=self._title(k)) for k, cell in enumerate(above)]

    def _title(self, index: int) -> str:
        """As the heading above it has it, such as "Exercise 2"."""
        if index not in self.cells:
            return ""
        above = self.page.notebook.cells[index - 1].source if index else ""
        found = re.match(r"#+ +(Exercise [\w.]*\w):?", above)
        return found[1] if found else f"exercise {list(self.cells).index(index) + 1}"

    @cached_property
    def _findings(self) -> dict[int, Findings]:
        runs = [(self.code[:k], _code(c), self._in_notebook(c)) for k, c in self.cells.items()]
        return dict(zip(self.cells, bare_python.findings(runs)))

    def _in_notebook(self, cell: NotebookNode) -> InNotebook:
        results = [o.data.get("text/plain", "") for o in cell.outputs if "execution_count" in o]
        return InNotebook(
            values=cell.metadata.get(notebooks.VALUES, {}),
            errors=[output.ename for output in cell.outputs if output.output_type == "error"],
            gave_feedback=any(text.startswith(tuple("✓✗○")) for text in results),
            folder=str(self.page.path.parent.resolve()),
        )

    @cached_property
    def _names(self) -> dict[int, str]:
        """Answers are stored under these. In a notebook without ids, the starting code serves."""
        taken = set[str]()
        return {
            index: markup.unique(_course_name(c) or c.get("id") or digest(_code(c)), taken)
            for index, c in self.cells.items()
        }

    def box(self, index: int, place_in_download: int) -> str:
        cell, found = self.cells[index], self._findings[index]
        if found["needs"]:
            with notebooks.working_on(self.page.path, index + 1) as note:
                note(f"the page offers the notebook for this exercise: it needs {found['needs']}")
        data = {
            "name": self._names[index],
            # A tick lapses when this changes. The course never changes the question of a name.
            "question": "" if _course_name(cell) else found["question"],
            "cell": str(index),
            "download": str(place_in_download),
            "check": found["check"],
            "needs": found["needs"],
        } | ({"whole": "true"} if found["whole"] else {})
        label = f'Your answer<span class="unseen"> to {html.escape(self._title(index))}</span>'
        button = "Check" if found["check"] else "Run"
        return forms.code_form(label, _code(cell), button, data, _MORE_BUTTONS + COUNT)


def _code(cell: NotebookNode) -> str:
    is_shown = cell.cell_type == "code" and notebooks.slide_type(cell) != "notes"
    return str(cell.source).rstrip().lstrip("\n") if is_shown else ""


def _course_name(cell: NotebookNode) -> str:
    found = re.search(r"""\btd\.check\(["']([\w-]+)["'], .*\Z""", _code(cell))
    return found[1] if found else ""
