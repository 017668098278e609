"""An exercise's cell, run as a notebook would run it."""

import warnings
from contextlib import redirect_stderr, redirect_stdout
from typing import TypedDict

from tdteach.checks.feedback import Feedback

from . import outputs
from .earlier import Cell, Earlier
from .namespace import Lacking, Namespace
from .outputs import TYPED, Output, Outputs
from .statements import Statement, free_names


class Result(TypedDict):
    outputs: list[Output]
    ok: bool  # whether the exercise's own check gave a tick, and no other check a cross
    needs: str  # what the last line or the check would need in order to run, if it could not


def run(above: list[Cell], typed: str, check: str = "", whole: bool = False) -> Result:
    """`check` has the checks with which the exercise was set, if any. The last is its own.

    Each run begins with no names, so that its verdict does not depend on those of the last.
    """
    earlier, shown = Earlier(above), Outputs()
    result = Result(outputs=shown.shown, ok=False, needs="")
    try:
        cell, own_check = earlier.reader.cell(typed, TYPED), None
        originals = earlier.reader.cell(check, "<check>")  # each may be moved, or deleted
        for original in originals:
            others = [other.call for other in originals if other is not original]
            alike = [s for s in cell if _is_the_same(original, s) and s.call not in others]
            own_check = (alike or [original])[-1]
            cell += [] if alike else [original]
        namespace = earlier.namespace(free_names(cell), whole)
        namespace.names["display"] = shown.display
        shown.shown += map(outputs.note, earlier.notes)
        with redirect_stdout(shown), redirect_stderr(shown), warnings.catch_warnings():
            _run_cell(cell, own_check, namespace, shown, result)
    except BaseException as error:  # exit() too
        result["ok"] = False
        shown.shown.append(outputs.failure(error))
    result["ok"] &= not any(output["kind"] in ("wrong", "blank") for output in shown.shown)
    return result


def _run_cell(
    cell: list[Statement],
    check: Statement | None,
    namespace: Namespace,
    shown: Outputs,
    result: Result,
) -> None:
    last = [statement for statement in cell if statement.file == TYPED][-1:]
    for statement in cell:
        try:
            value = namespace.run(statement)
        except Lacking as need:
            if statement is (check or cell[-1]):
                result["needs"] = str(need)
            else:
                line = statement.tree.lineno
                shown.shown.append(outputs.note(f"Line {line} was left out: it needs {need}."))
            continue
        if statement is check and isinstance(value, Feedback):
            result["ok"], answer = value.ok, _answer(check)
            if any(answer in one.binds for one in cell):
                reading = outputs.formula(namespace.names.get(answer), "Your answer reads ")
                shown.shown += [reading] if reading else []
        if isinstance(value, Feedback) or value is not None and statement in last:
            shown.shown.append(outputs.shown(value))


def _answer(check: Statement) -> str:
    """The first argument that is a name."""
    return next((word for word in check.call[1:] if word.isidentifier()), "")


def _is_the_same(check: Statement, typed: Statement) -> bool:
    """But for the answer, which the student may give another name, or write in its place."""
    pairs = zip(check.call, typed.call)
    is_alike = all(ours in (theirs, _answer(check)) for ours, theirs in pairs)
    return is_alike and len(check.call) == len(typed.call) > 0
