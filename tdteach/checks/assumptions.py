"""What a step may take for granted: a grid or a speed that is written into it, or is a global."""

import inspect
from collections.abc import Iterator
from dataclasses import replace
from types import CodeType
from typing import TypeGuard

import numpy as np

from tdlib.details.inputs import Function
from tdlib.details.own_code.arguments import meaning

from .comparison import StepComparison

_LARGEST_GRID = 2000


def fitted(comparison: StepComparison) -> StepComparison:
    """The comparison in which the step passes its first trial; or else one in which it runs."""
    named, written = _numbers(comparison.step.function)
    comparison = _with_globals(comparison, named)
    sizes = _sizes(comparison, written + list(named.values()))
    running = [b for b in (replace(comparison, size=size) for size in sizes) if b.runs()]
    for base in running:
        for candidate in (base, *_other_spacings(base, named, written)):
            if candidate.passes(candidate.trials[0]):
                return candidate
    return running[0] if running else comparison


def _with_globals(comparison: StepComparison, named: dict[str, float]) -> StepComparison:
    """A global `a` or `dx` is what it says, where the step gets Δt but not that."""
    step = comparison.step
    for name, value in named.items():
        is_speed = name == "c" or meaning(name) == "speed"
        if is_speed and value and not step.takes("speed") and not step.takes("cfl"):
            cfls = tuple(cfl * np.sign(value) for cfl in comparison.cfls)
            if comparison.flux is None:
                comparison = replace(comparison, speed=abs(value), cfls=cfls)
        if meaning(name) == "dx" and value > 0 and _needs_a_spacing(comparison):
            comparison = replace(comparison, dx=value)
    return comparison


def _needs_a_spacing(comparison: StepComparison) -> bool:
    return comparison.step.takes("dt") and not any(map(comparison.step.takes, ("dx", "x", "cfl")))


def _sizes(comparison: StepComparison, numbers: list[float]) -> list[int | None]:
    """None is any size. N intervals have N points, or N + 1, or N + 2 with ghost cells."""
    if comparison.passes(comparison.trials[0]) and comparison.passes(
        comparison.trials[len(comparison.data) - 1]
    ):
        return [None]
    whole = sorted({int(k) for k in numbers if k == int(k) and 8 <= k <= _LARGEST_GRID})
    return [None, *(k + extra for extra in (0, 1, 2) for k in whole)]


def _other_spacings(
    comparison: StepComparison, named: dict[str, float], written: list[float]
) -> Iterator[StepComparison]:
    if comparison.dx or not _needs_a_spacing(comparison):
        return
    for name, value in named.items():
        if name in ("L", "length") and value > 0:
            yield replace(comparison, length=value)
    for value in [*named.values(), *written]:
        if 0 < value < 0.2 or value >= 8:  # those in between are the factors of any formula
            yield replace(comparison, dx=value)
            yield replace(comparison, dx=1 / value)


def _numbers(function: Function) -> tuple[dict[str, float], list[float]]:
    """The numbers that it reads from outside or has as defaults, by name; and all others in it."""
    function = inspect.unwrap(function)
    if not inspect.isfunction(function):
        return {}, []
    codes = list(_nested(function.__code__))
    seen = {n: function.__globals__.get(n) for code in codes for n in code.co_names}
    seen |= inspect.getclosurevars(function).nonlocals
    seen |= {name: p.default for name, p in inspect.signature(function).parameters.items()}
    named = {name: float(value) for name, value in seen.items() if _is_number(value)}
    written = [float(value) for code in codes for value in code.co_consts if _is_number(value)]
    arrays = [value for value in seen.values() if isinstance(value, np.ndarray) and value.ndim]
    return named, written + [array.shape[-1] for array in arrays]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float | np.integer) and bool(-1e100 < value < 1e100)
