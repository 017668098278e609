"""What an exercise answers, and how a student's function is called without harm."""

import dis
import html
import inspect
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np


@dataclass(frozen=True, repr=False)
class Feedback:
    ok: bool
    message: str

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return f"{'✓' if self.ok else '○' if self == BLANK else '✗'} {self.message}"

    def _repr_html_(self) -> str:
        color = "#009E73" if self.ok else "#999999" if self == BLANK else "#D55E00"
        look = f"border-left: 4px solid {color}; padding: 4px 10px"
        return f'<div style="{look}">{html.escape(repr(self))}</div>'


BLANK = Feedback(False, "This exercise is not attempted yet.")


class Mistake(Exception):
    """Ends a check early, with what to tell the student."""

    def __init__(self, message: str) -> None:
        self.feedback = Feedback(False, message)


def _is_empty(function: Any) -> bool:
    """Is the body only `...`, `pass` or a docstring?"""
    idle = {"RESUME", "NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST"}
    steps = dis.get_instructions(function) if inspect.isfunction(function) else None
    return steps is not None and all(step.opname in idle for step in steps)


def call(function: Any, arguments: dict[str, Any], shape: tuple[int, ...]) -> Any:
    """The student's result as floats of this shape, or a Mistake."""
    if function is Ellipsis:
        raise Mistake(BLANK.message)
    if not callable(function):
        raise Mistake("Pass the function itself, by its name and without brackets after it.")
    given = [np.copy(v) if isinstance(v, np.ndarray) else v for v in arguments.values()]
    try:
        with np.errstate(all="ignore"):
            result = function(*given)
    except Exception as error:
        raise Mistake(_failure(error, arguments)) from None
    if result is Ellipsis or result is None and _is_empty(function):
        raise Mistake(BLANK.message)
    for (name, before), after in zip(arguments.items(), given):
        if isinstance(before, np.ndarray) and not np.array_equal(before, after):
            raise Mistake(
                f"Your function updates {name} in place. The old values are still needed: "
                "build the new ones in a new array, and return that."
            )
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
        raise Mistake(f"The result holds NaN or infinity{_at(arguments)}. A division by zero?")
    return values if np.abs(values.imag).max() > 1e-12 else values.real


def _failure(error: Exception, arguments: dict[str, Any]) -> str:
    if isinstance(error, NotImplementedError) or "'ellipsis'" in str(error):
        return BLANK.message
    frames = traceback.extract_tb(error.__traceback__)[1:]
    if not frames:
        return f"Your function must take the arguments ({', '.join(arguments)}): {error}."
    last = [frame for frame in frames if frame.filename == frames[0].filename][-1]
    line = f" ({last.line})" if last.line else ""
    wrap = isinstance(error, IndexError) and "cfl" in arguments
    hint = " On a periodic grid, the index must wrap around." * wrap
    return f"Your code raised {type(error).__name__} on line {last.lineno}{line}: {error}.{hint}"


def _at(arguments: dict[str, Any]) -> str:
    shown = {k: np.round(v, 4).tolist() for k, v in arguments.items() if 1 < np.size(v) <= 8}
    shown |= {k: f"{v:g}" for k, v in arguments.items() if isinstance(v, int | float)}
    return (
        " for " + ", ".join(f"{k} = {shown[k]}" for k in arguments if k in shown) if shown else ""
    )


def close(first: Any, second: Any) -> bool:
    return bool(np.allclose(first, second, rtol=1e-9, atol=1e-11))


def check_function(mine: Any, reference: Callable[..., Any], **cases: Any) -> Feedback:
    """Compare two functions on every combination of the cases, given in the order of the arguments.

    >>> check_function(lambda x, y: x - y, lambda x, y: y - x, x=[0, 1], y=[2, 5])
    ✗ Your result has the opposite sign.
    """
    cases = {name: v if np.iterable(v) else [v] for name, v in cases.items()}
    trials = [dict(zip(cases, values)) for values in product(*cases.values())]
    if not cases or not trials:
        raise ValueError("check_function needs values to try, such as left=[0, 1], right=[-1, 2]")
    wanted = [np.real_if_close(np.array(reference(*trial.values()), complex)) for trial in trials]
    try:
        found = [call(mine, trial, right.shape) for trial, right in zip(trials, wanted)]
    except Mistake as mistake:
        return mistake.feedback
    wrong = [i for i, pair in enumerate(zip(found, wanted)) if not close(*pair)]
    if not wrong:
        return Feedback(True, f"Right, in all {len(trials)} cases tried.")
    if all(close(ours, -theirs) for ours, theirs in zip(found, wanted)):
        return Feedback(False, "Your result has the opposite sign.")
    ours, theirs = (np.concatenate([np.ravel(v) for v in side]) for side in (found, wanted))
    if ours.any() and theirs.any() and close(ours, theirs * (ours @ theirs) / (theirs @ theirs)):
        return Feedback(False, "Your result is off by a constant factor.")
    message = f"Wrong{_at(trials[wrong[0]])}"
    if found[wrong[0]].ndim == 0:
        message += f", where yours gives {found[wrong[0]]:.4g}"
    elif found[wrong[0]].ndim == 1:
        entries = np.flatnonzero(~np.isclose(found[wrong[0]], wanted[wrong[0]])).tolist()
        message += f", at the indices {entries}" * (0 < len(entries) <= 8)
    right = len(trials) - len(wrong)
    return Feedback(
        False, message + "." + f" It is right in {right} of {len(trials)} cases." * (right > 0)
    )
