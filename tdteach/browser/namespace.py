"""The names of a notebook, in a Python that lacks matplotlib, scipy and the notebook's files."""

import ast
import builtins
import difflib
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import tdlib

from .statements import ANY, RANDOM, Statement

PACKAGES = ["numpy", "sympy", "mpmath"]
_OURS = [*PACKAGES, "tdlib", "tdteach"]


class Lacking(Exception):
    """A statement cannot run here. The message ends a sentence that begins "It needs"."""


class Namespace:
    """A statement that cannot run is left out, and so is each one that depends on it."""

    def __init__(self, **given: object) -> None:
        self.names: dict[str, object] = {"__name__": "__main__", **given}
        self.lacking: dict[str, str] = {}  # for a name, what it would need
        self._read_later: dict[str, set[str]] = {}  # for a function, the names in its body

    def run(self, statement: Statement) -> object:
        """The value of the statement. It raises Lacking, or the statement's own error."""
        try:
            with _what_is_missing():
                self.require(statement)
                value = statement.run(self.names)
        except Lacking as need:
            self.lacking |= dict.fromkeys(statement.changes, str(need))
            raise
        for name in statement.binds - {ANY}:
            self.lacking.pop(name, None)
            self._read_later[name] = statement.reads if statement.defines_code else set()
        return value

    def require(self, statement: Statement) -> None:
        """Before it runs, since a check would blame the student for an error in their function."""
        for package in statement.packages:
            if package not in sys.stdlib_module_names:
                _refuse(package)
        used = set(statement.reads)
        while more := {name for one in used for name in self._read_later.get(one, ())} - used:
            used |= more
        if missing := used & self.lacking.keys():
            raise Lacking(self.lacking[max(missing)])
        unknown = used - {*self.names, *vars(builtins), *statement.binds, RANDOM}
        if unknown and ANY in self.lacking:  # an import that was left out
            raise Lacking(f"{min(unknown)}, which is not defined, or else {self.lacking[ANY]}")
        for node in ast.walk(statement.tree):
            if isinstance(node, ast.Attribute) and self.names.get(ast.unparse(node.value)) is tdlib:
                with _what_is_missing():
                    hasattr(tdlib, node.attr)  # td.lab is imported now, with matplotlib


def _refuse(package: str) -> None:
    """Unless it is one of ours, or a slip for one: that would fail in a notebook too."""
    if not difflib.get_close_matches(package, [*_OURS, "np", "sp", "td", "math"], cutoff=0.8):
        raise Lacking(f"{package}, which the site's Python lacks")


@contextmanager
def _what_is_missing() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        _refuse(str(error.name).partition(".")[0])
        raise
    except FileNotFoundError as error:
        raise Lacking(f"a file that the site lacks ({error.filename or error})") from None
