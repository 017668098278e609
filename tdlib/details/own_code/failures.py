"""What can be seen of a failure in a student's code: its line, a sympy symbol, a NaN's origin."""

import dis
import inspect
import linecache
import traceback
from collections.abc import Callable
from contextlib import suppress
from types import FrameType

import numpy as np
import sympy as sp

from tdlib.details.inputs import is_ours

_INVALID = {
    "divide": "a division of zero by zero",
    "sqrt": "the square root of a negative number",
    "power": "a fractional power of a negative number",
    "log": "the logarithm of a negative number",
}


def _their_lines(error: BaseException) -> list[tuple[FrameType, int]]:
    """The calls that it passed through, from the first that is not ours."""
    calls = traceback.walk_tb(error.__traceback__)
    return [call for call in calls if not is_ours(call[0].f_globals.get("__name__"))]


def line_of(error: BaseException) -> str:
    """Such as "line 3 (return u[j + 1])", or "" if the error did not pass through their code."""
    lines = [(frame.f_code.co_filename, number) for frame, number in _their_lines(error)]
    return _quoted(*[line for line in lines if line[0] == lines[0][0]][-1]) if lines else ""


def _quoted(file: str, number: int) -> str:
    text = linecache.getline(file, number).strip()
    return f"line {number} ({text})" if text else f"line {number}"


def symbols_in(value: object) -> set[str]:
    """The names of the sympy symbols in a number, a list or an array."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.tolist()
    if isinstance(value, list | tuple):
        return set().union(*map(symbols_in, value))
    return set(map(str, value.free_symbols)) if isinstance(value, sp.Basic) else set()


def symbols_behind(error: BaseException) -> set[str]:
    """Those in the variables that the student's line read, as it failed."""
    lines = _their_lines(error)
    if not lines or not isinstance(error, TypeError | IndexError | ValueError):
        return set()
    frame, number = [line for line in lines if line[0].f_globals is lines[0][0].f_globals][-1]
    names: list[str] = []
    for read in dis.get_instructions(frame.f_code):
        is_a_variable = any(kind in read.opname for kind in ("GLOBAL", "FAST", "DEREF"))
        if is_a_variable and read.positions and read.positions.lineno == number:
            names += read.argval if isinstance(read.argval, tuple) else [read.argval]
    variables = {**frame.f_globals, **frame.f_locals}
    return symbols_in([variables.get(name) for name in names])


def about_symbols(names: set[str]) -> str:
    """The rest of a sentence that begins with the name of the function."""
    listed = " and ".join(sorted(names))
    if len(names) > 1:
        return f"uses the sympy symbols {listed}, which have no values. It needs numbers for them."
    return f"uses the sympy symbol {listed}, which has no value. It needs a number for it."


class _Log(list[str]):
    """numpy writes here each operation that has no finite result."""

    has_infinity = False  # from then on, an invalid division may also be ∞/∞

    def write(self, warning: str) -> None:
        kind, operation = warning.removeprefix("Warning: ").strip().split(" encountered in ")
        what = "a division by zero" if "divide" in operation else f"an infinite {operation}"
        if kind == "overflow":
            what = "an overflow"
        elif kind == "invalid value":
            known = None if self.has_infinity else _INVALID.get(operation.split()[-1])
            what = known or f"an invalid value in {operation}"
        self.has_infinity |= kind != "invalid value"
        frame = inspect.currentframe()
        while frame and _is_library(frame.f_globals.get("__name__")):
            frame = frame.f_back
        if frame:
            self.append(f"{what} on {_quoted(frame.f_code.co_filename, frame.f_lineno)}")


def _is_library(module: object) -> bool:
    """The flux f that a student is handed was written by sympy, and has no module."""
    return module is None or is_ours(module) or str(module).startswith("numpy")


def invalid_operations(call: Callable[[], object]) -> str:
    """Repeat a call that gave NaN. The sentence says what numpy met, and is empty if nothing."""
    log = _Log()
    with suppress(Exception), np.errstate(all="log", under="ignore", call=log):
        call()
    met = list(dict.fromkeys(log))[:3]
    return f" On the way there is {', then '.join(met)}." if met else ""
