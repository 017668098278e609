"""The cells above an exercise, of which only those that it needs are run."""

import re
from contextlib import redirect_stderr, redirect_stdout
from typing import NoReturn, TypedDict

from .namespace import Lacking, Namespace
from .outputs import Outputs
from .statements import Reader, Statement, behind


class Cell(TypedDict):
    code: str
    title: str  # only of an earlier exercise, whose code is the student's


class Earlier:
    """`notes` tells of earlier answers that were needed, and failed or took a name over."""

    def __init__(self, above: list[Cell]) -> None:
        self.reader, self.notes = Reader(), list[str]()
        self._cells: list[tuple[str, list[Statement]]] = []
        self._unreadable: list[Cell] = []
        for number, cell in enumerate(above, start=1):
            file = f"<your answer to {cell['title']}>" if cell["title"] else f"<cell {number}>"
            try:
                self._cells.append((cell["title"], self.reader.cell(cell["code"], file)))
            except (SyntaxError, ValueError):
                self._unreadable.append(cell)
        # An answer that imports numpy again is not thereby needed by all those below it.
        given = {name for title, cell in self._cells if not title for s in cell for name in s.binds}
        self.statements = [
            statement
            for title, cell in self._cells
            for statement in cell
            if not (title and statement.is_an_import and statement.binds <= given)
        ]

    def namespace(self, names: set[str], whole: bool) -> Namespace:
        """After the cells that have a part in these names, or after the `whole` notebook."""
        wanted, unseen = behind(names, self.statements), Outputs()  # the page shows that already
        needed = {statement for statement in self.statements if statement.changes & wanted}
        namespace = Namespace(display=unseen.display, input=_no_input)
        with redirect_stdout(unseen), redirect_stderr(unseen):
            for title, cell in self._cells:
                if whole and not title or needed.intersection(cell):
                    self._run(cell, title, namespace)
        self._note_names_taken_over(names)
        for other in self._unreadable:
            mentioned = names.intersection(re.findall(r"(?m)^(?:def +)?(\w+)", other["code"]))
            if other["title"] and mentioned - namespace.names.keys():
                self.notes.append(f"Your answer to {other['title']} has a syntax error.")
        return namespace

    def _note_names_taken_over(self, names: set[str]) -> None:
        """A box that was never checked counts too, which a student may not expect."""
        for name in sorted(names):
            binding = {statement for statement in self.statements if name in statement.binds}
            titles = [title for title, cell in self._cells if binding.intersection(cell)]
            if "" in titles and titles[-1]:
                self.notes.append(f"Your answer to {titles[-1]} gives {name} another value.")

    def _run(self, cell: list[Statement], title: str, namespace: Namespace) -> None:
        for statement in cell:
            try:
                namespace.run(statement)
            except Lacking as need:
                if title and "(see your" not in str(need):  # the first answer that needs it
                    where = f"{need} (see your answer to {title})"
                    namespace.lacking |= dict.fromkeys(statement.changes, where)
            except (Exception, SystemExit) as error:
                how = f"fails with {type(error).__name__}"
                if title:  # as in a notebook, the rest of the cell does not run
                    line = statement.tree.lineno
                    self.notes.append(f"Your answer to {title} {how} on line {line}.")
                    return
                namespace.lacking |= {n: f"{n}, whose line above {how}" for n in statement.changes}


def _no_input(prompt: str = "") -> NoReturn:
    raise EOFError("this page cannot ask for input: write the value in your code")
