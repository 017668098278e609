"""The exercises of a page, as boxes in which to answer. exercises.js brings them to life."""

import ast
import hashlib
import html
import re
from dataclasses import dataclass
from functools import cached_property

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from tdteach.browser import exercise

from . import forms, markup, notebooks, rehearsal
from .notebooks import tagged
from .pages import Page

COUNT = '<p class="count" lang="en"></p>'


@dataclass
class Exercises:
    page: Page

    @cached_property
    def cells(self) -> dict[int, NotebookNode]:
        """By their places in the notebook."""
        every = enumerate(self.page.notebook.cells)
        return {index: cell for index, cell in every if tagged(cell, "exercise") and _code(cell)}

    @cached_property
    def code(self) -> list[str]:
        """Of each cell above the last exercise, with IPython's magics written as Python."""
        above = self.page.notebook.cells[: max(self.cells, default=0)]
        return [TransformerManager().transform_cell(_code(cell)) for cell in above]

    @cached_property
    def _needs(self) -> dict[int, str]:
        """What each would need that the Python of a page lacks, or nothing."""
        results = rehearsal.results([(self.code[:k], _code(c)) for k, c in self.cells.items()])
        return dict(zip(self.cells, map(_need, self.cells.values(), results)))

    @cached_property
    def _names(self) -> dict[int, str]:
        """Answers are stored under these. In a notebook without ids, the starting code serves."""
        taken = set[str]()
        return {
            index: markup.unique(_course_name(c) or c.get("id") or _digest(_code(c)), taken)
            for index, c in self.cells.items()
        }

    def _question(self, index: int) -> str:
        """A tick lapses when this changes. The course never changes the question of a name."""
        if _course_name(cell := self.cells[index]):
            return ""
        return _digest(_code(cell), *exercise.set_up(self.code[:index], _code(cell)))

    def box(self, index: int, title: str, place_in_download: int) -> str:
        cell, needs = self.cells[index], self._needs[index]
        if needs:
            with notebooks.working_on(self.page.path, index + 1) as note:
                note(f"the page offers the notebook for this exercise: it needs {needs}")
        data = {
            "name": self._names[index],
            "question": self._question(index),
            "cell": str(index),
            "download": str(place_in_download),
            "check": (check := _check(cell)),
            "needs": needs,
        }
        label = f'Your answer<span class="unseen"> to {html.escape(title)}</span>'
        more = f'<button type="button" class="reset">Start again</button>{COUNT}'
        return forms.code_form(label, _code(cell), "Check" if check else "Run", data, more)


def _code(cell: NotebookNode) -> str:
    is_shown = cell.cell_type == "code" and notebooks.slide_type(cell) != "notes"
    return str(cell.source).rstrip().lstrip("\n") if is_shown else ""


def _course_name(cell: NotebookNode) -> str:
    found = re.search(r"""\btd\.check\(["']([\w-]+)["'], .*\Z""", _code(cell))
    return found[1] if found else ""


def _digest(*texts: str) -> str:
    return hashlib.sha256(ascii(texts).encode()).hexdigest()[:12]


def _has_failed(cell: NotebookNode) -> bool:
    return any(output.output_type == "error" for output in cell.outputs)


def _check(cell: NotebookNode) -> str:
    """The last statement of a cell that has run, if it gave feedback, or would but for an error."""
    try:
        last = ast.parse(_code(cell)).body[-1]
    except (SyntaxError, IndexError):
        return ""
    values = [o.data.get("text/plain", "") for o in cell.outputs if "execution_count" in o]
    text = ast.get_source_segment(_code(cell), last) or ""
    answers = any(value.startswith(tuple("✓✗○")) for value in values)
    may_answer = _has_failed(cell) and re.match(r"[\w.]*check\w*\(", text)
    return text if answers or may_answer else ""


def _need(cell: NotebookNode, result: exercise.Result) -> str:
    errors = [str(output["text"]) for output in result["outputs"] if output["kind"] == "error"]
    theirs = [output.ename for output in cell.outputs if output.output_type == "error"]
    if errors and not any(name in errors[0] for name in theirs):
        return f"what only a notebook gives it (here, {errors[0].splitlines()[-1]})"
    return result["needs"]
