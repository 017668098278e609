"""`solve`: a problem, a scheme and a grid make a run."""

from typing import TypeAlias

import numpy as np

from tdlib import inputs

from .clock import Request, clock_for
from .contract import Method, Problem
from .march import Bounds
from .own_code.function import Function
from .own_code.step import OwnStep
from .run import Run
from .system_march import march_for

SchemeOrStep: TypeAlias = Method | Function

BLOW_UP = 1e6  # times the size of the data
DEFAULT_FRAMES = 101


def method_for(problem: Problem, scheme: SchemeOrStep) -> Method:
    """The scheme as it runs on this problem. A student's function becomes one here."""
    if not isinstance(problem, Problem):
        raise TypeError(
            f"problem must be a Transport, ConservationLaw or Relaxation, not {problem!r}"
        )
    if not isinstance(scheme, Method):
        return OwnStep(scheme, problem)
    if version := scheme.version_for(problem.kind):
        if refusal := version.refusal(problem):
            raise ValueError(refusal)
        return version
    advice = ""
    if problem.linear and scheme.kind == "ConservationLaw":
        advice = ". Transport at a constant speed a is the law with flux=lambda u: a*u"
    raise TypeError(
        f"scheme {scheme.name} is for a {scheme.kind}, but the problem is a {problem.kind}{advice}"
    )


def solve(
    problem: Problem,
    scheme: SchemeOrStep,
    cells: int | None = None,
    *,
    cfl: float | None = None,
    dt: float | None = None,
    t_final: float | None = None,
    steps: int | None = None,
    frames: int | None = None,
    adaptive: bool = False,
) -> Run:
    """Run a scheme, with `cfl` or `dt`, up to `t_final` or for a number of `steps`.

    The scheme may be your own function, such as step(values, cfl) or step(values, a, dt, dx).
    At most `frames` states are saved, evenly spread over the steps: 101 by default, and 2 saves
    only the ends. With `adaptive`, the step follows a variable speed at a constant CFL number.
    For a nonlinear system, `cfl` always sets each step from the waves of that moment.

    >>> import tdlib as td
    >>> td.solve(td.Transport([1, 1, 0, 0]), td.schemes.upwind, cfl=0.5, steps=1).final
    array([0.5, 1. , 0.5, 0. ])
    """
    method = method_for(problem, scheme)
    asked = Request(cfl, dt, t_final, steps, adaptive)
    grid = method.grid(problem, cells)
    clock = clock_for(problem, method, grid, asked)
    most_steps = 10 * clock.steps if clock.follows and asked.t_final else clock.steps
    frames = _frames(frames, grid.start.size, most_steps)

    largest = BLOW_UP * (problem.size(grid, clock.end) or 1)
    march = march_for(problem, method, grid, clock, Bounds(-largest, largest, problem.unknowns))
    values, times, saved = np.empty((frames, *grid.start.shape)), [0.0], 0
    values[0] = grid.start
    for _ in march.frames(frames):
        if march.count > saved:
            values[len(times)], saved = march.values, march.count
            times.append(march.time)
    return Run(problem, method, grid, march, values[: len(times)], times)


def _frames(asked: int | None, size: int, steps: int) -> int:
    """How many states of this size to save."""
    if asked is None:
        room = max(2, inputs.LIMITS["saved values"] // (10 * size))
        asked = min(DEFAULT_FRAMES, room)
    frames = min(inputs.count(asked, "frames", least=2), steps + 1)
    inputs.within_limit("saved values", frames * size, ": lower frames")
    return frames
