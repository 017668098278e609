"""Calling a student's function without harm, and putting its failures into words."""

import dis
import inspect
import traceback
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tdlib.details import inputs
from tdlib.details.inputs import Array, Function

from .feedback import BLANK, Mistake

OVERWRITES = "It overwrites the array that it is given, which a caller may still need."


class Raised(Mistake):
    """The student's code raised `error`."""

    def __init__(self, error: Exception, message: str) -> None:
        super().__init__(message)
        self.error = error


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
    frames = [
        summary
        for (frame, _), summary in zip(
            traceback.walk_tb(error.__traceback__), traceback.extract_tb(error.__traceback__)
        )
        if not inputs.is_ours(frame.f_globals.get("__name__"))
    ]
    if not frames:
        return f"Your function must take the arguments ({arguments}): {error}."
    last = [frame for frame in frames if frame.filename == frames[0].filename][-1]
    line = f" ({last.line})" if last.line else ""
    return f"Your code raised {type(error).__name__} on line {last.lineno}{line}: {error}."


def as_numbers(result: object, shape: tuple[int, ...], where: str) -> Array:
    """The student's result as numbers of this shape, or a Mistake."""
    if result is Ellipsis:
        raise Mistake(BLANK.message)
    if result is None:
        raise Mistake("Your function returns nothing. Does it end with a return statement?")
    try:
        values = np.array(result, dtype=complex)
    except (TypeError, ValueError):
        raise Mistake(f"Your function must return numbers, not {type(result).__name__}.") from None
    if values.shape != shape:
        sizes = [" × ".join(map(str, s)) or "1" for s in (values.shape, shape)]
        raise Mistake(f"The result has the wrong length: {sizes[0]} instead of {sizes[1]}.")
    if not np.isfinite(values).all():
        raise Mistake(f"The result holds NaN or infinity{where}. A division by zero?")
    return values if np.abs(values.imag).max() > 1e-12 else values.real


def close(first: ArrayLike, second: ArrayLike) -> bool:
    return bool(np.allclose(first, second, rtol=1e-9, atol=1e-11))
