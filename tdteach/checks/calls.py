"""Calling a student's function without harm, and putting its failures into words."""

import dis
import inspect
import reprlib
from collections.abc import Callable

import numpy as np

from tdlib.details.inputs import Array, Function
from tdlib.details.own_code import failures
from tdlib.details.own_code.precision import largest

from .feedback import BLANK, Mistake

OVERWRITES = "It overwrites the array that it is given, which a caller may still need."


class Raised(Mistake):
    """The student's code raised `error`."""

    def __init__(self, error: Exception, message: str) -> None:
        super().__init__(message)
        self.error = error


class NotFinite(Mistake):
    """The student's result holds NaN or infinity."""


def require_written(function: Function) -> None:
    if function is Ellipsis or _is_empty(function):
        raise Mistake(BLANK.message)
    if not callable(function):
        raise Mistake("Pass the function itself, by its name and without brackets after it.")


def _is_empty(function: Function) -> bool:
    """Is the body only `...`, `pass` or a docstring? One that returns a number is an attempt."""
    if not inspect.isfunction(function):
        return False
    idle = {"RESUME", "NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST"}
    steps = list(dis.get_instructions(function))
    constants = [step.argval for step in steps if "CONST" in step.opname]
    return all(step.opname in idle for step in steps) and all(c in (None, ...) for c in constants)


def guarded(call: Callable[[], object], arguments: str) -> object:
    """What the call returns, or a Mistake. `arguments` is what the function should take."""
    try:
        with np.errstate(all="ignore"):
            return call()
    except Exception as error:
        if isinstance(error, NotImplementedError) or "'ellipsis'" in str(error):
            raise Mistake(BLANK.message) from None
        raise Raised(error, _failure(error, arguments)) from None


def _failure(error: Exception, arguments: str) -> str:
    line = failures.line_of(error)
    if not line:
        return f"Your function must take the arguments ({arguments}): {error}."
    found = f"Your code raised {type(error).__name__} on {line}: {str(error).strip().rstrip('.')}."
    if symbols := failures.symbols_behind(error):
        found += f" That line {failures.about_symbols(symbols)}"
    return found


def as_numbers(result: object, shape: tuple[int, ...], where: str) -> Array:
    """The student's result as numbers of this shape, or a Mistake."""
    if result is Ellipsis:
        raise Mistake(BLANK.message)
    if result is None:
        raise Mistake("Your function returns nothing: it must end with a return of its result.")
    if np.ma.is_masked(result):
        raise Mistake(f"The result has masked values{where}, but a number is needed in each place.")
    try:
        values = np.array(result, dtype=complex)
    except (TypeError, ValueError):
        if symbols := failures.symbols_in(result):
            raise Mistake(f"Your function {failures.about_symbols(symbols)}") from None
        given = " ".join(reprlib.repr(result).split())
        raise Mistake(f"Your function must return numbers, in one array, not {given}.") from None
    if values.shape != shape:
        sizes = [" × ".join(map(str, s)) or "1" for s in (values.shape, shape)]
        raise Mistake(f"The result has the wrong length: {sizes[0]} instead of {sizes[1]}.")
    if not np.isfinite(values).all():
        raise NotFinite(f"The result holds NaN or infinity{where}.")
    is_complex = values.size and (abs(values.imag) > 1e-12 * largest(np.atleast_1d(values))).any()
    return values if is_complex else values.real
