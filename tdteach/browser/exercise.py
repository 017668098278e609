"""An exercise's cell, run as a notebook would run it, after the cells that it needs."""

import ast
import warnings
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import NoReturn, TypedDict

from tdteach.checks.feedback import Feedback

from . import outputs
from .namespace import Lacking, Namespace
from .outputs import Output, Outputs
from .statements import Reader, Statement, free_names, needed_cells


class Result(TypedDict):
    outputs: list[Output]
    ok: bool  # whether the exercise's own check gave a tick
    needs: str  # what that check would need in order to run, if it could not


def run(above: list[str], start: str, typed: str, has_check: bool = True) -> Result:
    """`above` is the code of the earlier cells. The student has turned `start` into `typed`.

    The check, if there is one, is the last line of `start`. Each run begins with no names, so that
    its verdict does not depend on what was tried before.
    """
    reader, shown = Reader(), Outputs()
    earlier = _readable(above, reader)
    result = Result(outputs=shown.shown, ok=False, needs="")
    try:
        cell = reader.cell(typed, "<cell>")
        check = _check_in(cell, reader.cell(start, "<cell as it was set>")) if has_check else None
        cell += [] if check is None or check in cell else [check]
        namespace = _after(needed_cells(earlier, free_names(cell)))
        namespace.names["display"] = shown.display
        with redirect_stdout(shown), redirect_stderr(shown), warnings.catch_warnings():
            _run_cell(cell, check, namespace, shown, result)
    except BaseException as error:  # exit() too
        shown.shown.append(outputs.failure(error))
    return result


def set_up(above: list[str], start: str) -> list[str]:
    """The statements above an exercise on which its starting code depends."""
    reader = Reader()
    earlier, cell = _readable(above, reader), sum(_readable([start], reader), [])
    return [ast.unparse(s.tree) for one in needed_cells(earlier, free_names(cell)) for s in one]


def _readable(sources: list[str], reader: Reader) -> list[list[Statement]]:
    cells = []
    for number, source in enumerate(sources, start=1):
        with suppress(SyntaxError, ValueError):  # an earlier answer may be unfinished
            cells.append(reader.cell(source, f"<cell {number}>"))
    return cells


def _after(cells: list[list[Statement]]) -> Namespace:
    """What these cells show is on the page already."""
    unseen = Outputs()
    namespace = Namespace(display=unseen.display, input=_no_input)
    with redirect_stdout(unseen), redirect_stderr(unseen):
        for statement in (statement for cell in cells for statement in cell):
            with suppress(Exception, SystemExit):  # the namespace knows what is then missing
                namespace.run(statement)
    return namespace


def _no_input(prompt: str = "") -> NoReturn:
    raise EOFError("this page cannot ask for input: write the value in your code")


def _run_cell(
    cell: list[Statement],
    check: Statement | None,
    namespace: Namespace,
    shown: Outputs,
    result: Result,
) -> None:
    last = [statement for statement in cell if statement.file == "<cell>"][-1:]
    for statement in cell:
        try:
            value = namespace.run(statement)
        except Lacking as need:
            if statement is (check or cell[-1]):
                result["needs"] = str(need)
            else:
                text = f"Line {statement.tree.lineno} was left out: it needs {need}."
                shown.shown.append({"kind": "note", "text": text})
            continue
        if statement is check and isinstance(value, Feedback):
            given = (namespace.names.get(name) for name in _arguments(check, cell))
            reading = outputs.formula(next(given, None), "Your answer reads ")
            shown.shown += [reading] if reading else []
            result["ok"] = value.ok
        if value is not None and (statement is check or statement in last):
            shown.shown.append(outputs.shown(value))


def _check_in(cell: list[Statement], start: list[Statement]) -> Statement | None:
    """The call with which the exercise was set to end. It may have been moved, or deleted."""
    if not start or not _call(original := start[-1]):
        return None
    answers = _arguments(original, start)

    def is_the_same(statement: Statement) -> bool:
        """But for the answer, which the student may give another name, or write in its place."""
        ours, theirs = _words(original), _words(statement)
        return len(ours) == len(theirs) and all(
            a == b or a in answers for a, b in zip(ours, theirs)
        )

    return next(filter(is_the_same, reversed(cell)), original)


def _call(statement: Statement) -> ast.Call | None:
    tree = statement.tree
    return tree.value if isinstance(tree, ast.Expr) and isinstance(tree.value, ast.Call) else None


def _words(statement: Statement) -> list[str]:
    """The function and the arguments of a call."""
    call = _call(statement)
    return [ast.unparse(part) for part in (call.func, *call.args, *call.keywords)] if call else []


def _arguments(call: Statement, cell: list[Statement]) -> list[str]:
    """Those to which this cell gives a value."""
    return [word for word in _words(call)[1:] if any(word in one.binds for one in cell)]
