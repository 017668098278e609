"""What an export learns by running an exercise as its page will, beside the notebook's own run."""

import ast
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

from . import exercise, values
from .earlier import Cell, Earlier
from .namespace import Lacking
from .outputs import TYPED
from .statements import CHECK, Statement, behind, free_names

_GIVEN = {"display", "input", "exit", "quit", "open", "get_ipython"}  # IPython has its own


class InNotebook(TypedDict):
    values: dict[str, str]  # the digest of each name, as the exercise began
    errors: list[str]  # the types of those that it raised
    gave_feedback: bool
    folder: str


class Findings(TypedDict):
    check: str  # the last line if that is a check, after any other checks of ours
    whole: bool  # whether all the cells above must run, for the values to be the notebook's
    needs: str  # what the page would need to check it, or ""
    question: str  # a digest of all that it depends on


def rehearse(above: list[Cell], start: str, notebook: InNotebook) -> Findings:
    earlier = Earlier(above)
    cell, is_complete = _readable(earlier, start)
    names = free_names(cell)
    wanted = behind(names, earlier.statements)
    set_up = [statement for statement in earlier.statements if statement.changes & wanted]
    theirs = {name: one for name, one in notebook["values"].items() if name in wanted - _GIVEN}
    for whole in (False, True):
        namespace = earlier.namespace(names, whole)
        ours = {name: values.digest(namespace.names.get(name)) for name in theirs}
        unlike = [n for n in theirs if ours[n] != theirs[n] and n not in namespace.lacking]
        if not unlike:
            break
    needs = _file(set_up + cell, Path(notebook["folder"]))
    try:
        for statement in cell[-1:]:  # the starting code may fail before it comes this far
            namespace.require(replace(statement, reads=statement.reads & names))
    except Lacking as need:
        needs = needs or str(need)
    if is_complete and not needs:
        needs = _unlike_the_notebook(exercise.run(above, start, whole=whole), notebook["errors"])
    if unlike and not needs:
        needs = f"{unlike[0]}, whose value comes out otherwise than in the notebook"
    question = values.digest([start, [ast.unparse(s.tree) for s in set_up], theirs])
    check = _check(cell, set_up, notebook)
    return Findings(check=check, whole=whole, needs=needs, question=question)


def _readable(earlier: Earlier, start: str) -> tuple[list[Statement], bool]:
    """Where the blanks are no Python, as in `answer = `, the last line alone."""
    for source in (start, start.rpartition("\n")[2]):
        try:
            return earlier.reader.cell(source, TYPED), source == start
        except (SyntaxError, ValueError):
            continue
    return [], False


def _file(statements: list[Statement], folder: Path) -> str:
    """A check may open its file only once there is an answer."""
    nodes = (node for statement in statements for node in ast.walk(statement.tree))
    for name in (node.value for node in nodes if isinstance(node, ast.Constant)):
        if isinstance(name, str) and os.path.isfile(folder / name):
            return f"the file {name}, which the site lacks"
    return ""


def _unlike_the_notebook(result: exercise.Result, theirs: list[str]) -> str:
    errors = [str(output["text"]) for output in result["outputs"] if output["kind"] == "error"]
    if errors and not any(name in errors[0] for name in theirs):
        return f"what only a notebook gives it (here, {errors[0].splitlines()[-1]})"
    return result["needs"]


def _check(cell: list[Statement], set_up: list[Statement], notebook: InNotebook) -> str:
    """The last line, if it gave feedback, or leads to one of our checks and was not reached."""
    if not cell or cell[-1].call[:1] in ([], ["print"]):
        return ""
    functions = [statement for statement in set_up + cell if statement.defines_code]
    called = behind(cell[-1].reads, functions)
    code = [ast.unparse(s.tree) for s in (*functions, cell[-1]) if s.binds & called or s.call]
    may_give = re.search(CHECK, "\n".join(code))
    if not (cell[-1].is_a_check or notebook["gave_feedback"] or notebook["errors"] and may_give):
        return ""
    return "\n".join(ast.unparse(s.tree) for s in cell if s.is_a_check or s is cell[-1])
