"""The names of a notebook, in a Python that lacks matplotlib, scipy and the notebook's files."""

import ast
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import tdlib

from .statements import Statement

PACKAGES = ["numpy", "sympy", "mpmath"]
_AT_HAND = {*PACKAGES, "tdlib", "tdteach", *sys.stdlib_module_names}


class Lacking(Exception):
    """A statement cannot run here. The message ends a sentence that begins "It needs"."""


def _lack_of(package: str) -> Lacking:
    return Lacking(f"{package}, which the site's Python lacks")


class Namespace:
    """A statement that cannot run is left out, and so is each one that depends on it.

    So nothing is computed from a value that differs from the notebook's.
    """

    def __init__(self, **given: object) -> None:
        self.names: dict[str, object] = {"__name__": "__main__", **given}
        self._lacking: dict[str, str] = {}  # for a name, what it would need
        self._read_later: dict[str, set[str]] = {}  # for a function, the names in its body

    def run(self, statement: Statement) -> object:
        """The value of the statement. It raises Lacking, or the statement's own error."""
        try:
            with _lacking_for_imports():
                self._require(statement)
                value = statement.run(self.names)
        except Lacking as need:
            self._lacking |= dict.fromkeys(statement.changes, str(need))
            raise
        except BaseException as error:
            for name in statement.changes:
                self._lacking[name] = f"{name}, whose line above fails with {type(error).__name__}"
            raise
        for name in statement.binds:
            self._lacking.pop(name, None)
            self._read_later[name] = statement.reads if statement.defines_code else set()
        return value

    def _require(self, statement: Statement) -> None:
        """Before it runs, since a check would blame the student for an error in their function."""
        for package in statement.packages:
            if package not in _AT_HAND:
                raise _lack_of(package)
        used = set(statement.reads)
        while more := {name for one in used for name in self._read_later.get(one, ())} - used:
            used |= more
        for name in sorted(used & self._lacking.keys()):
            raise Lacking(self._lacking[name])
        for node in ast.walk(statement.tree):
            if isinstance(node, ast.Attribute) and self.names.get(ast.unparse(node.value)) is tdlib:
                hasattr(tdlib, node.attr)  # td.lab is imported now, with matplotlib


@contextmanager
def _lacking_for_imports() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        package = str(error.name).partition(".")[0]
        if package in (*PACKAGES, "tdlib", "tdteach"):  # a slip, such as numpy.linalgebra
            raise
        raise _lack_of(package) from None
