"""`solve`: a problem, a scheme and a grid make a run."""

from typing import Any

import numpy as np

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.transport.limiters import OwnStep
from tdlib.numeric.transport.scheme import Scheme

from . import clock as clocks
from .clock import Clock
from .contract import Grid, Method, Problem
from .run import Run

BLOW_UP = 1e6  # times the size of the data
DEFAULT_FRAMES = 101


def as_method(scheme: Any, problem: Any) -> Method:
    """The scheme, if it fits the problem."""
    if not isinstance(problem, Problem):
        raise TypeError(
            f"problem must be a Transport, ConservationLaw or Relaxation, not {problem!r}"
        )
    if not isinstance(scheme, Method):
        if not callable(scheme):
            raise TypeError(
                "scheme must come from td.schemes or td.Scheme(equation), "
                f"or be a function step(values, cfl), not {scheme!r}"
            )
        if getattr(scheme, "__module__", "") == "tdlib.schemes":
            raise TypeError(f"scheme must be built first: write td.schemes.{scheme.__name__}(…)")
        scheme = OwnStep(scheme)
    if not isinstance(problem, scheme._solves):
        raise TypeError(
            f"scheme {scheme.name} is for a {scheme._solves.__name__}, "
            f"but the problem is a {type(problem).__name__}"
        )
    return scheme


def clock_for(
    problem: Problem,
    scheme: Method,
    grid: Grid,
    cfl: Any,
    dt: Any,
    t_final: Any,
    steps: Any,
    adaptive: bool,
) -> Clock:
    if not adaptive:
        clock = clocks.uniform(problem, grid, cfl, dt, t_final, steps)
    elif isinstance(scheme, Scheme) and scheme._stencils[0].levels == 3:
        raise ValueError(f"adaptive needs a two-level scheme, and {scheme.name} has three")
    else:
        clock = clocks.adaptive(problem, grid, cfl, t_final)
    inputs.within_limit("cells × steps", len(grid.x) * clock.steps)
    return clock


class March:
    """A solution on its way through time. It halts for good once it leaves [low, high]."""

    def __init__(self, problem: Problem, scheme: Method, grid: Grid, clock: Clock) -> None:
        self.clock, self.values, self.count = clock, grid.start, 0
        self.high = BLOW_UP * (problem._size(grid, clock.end) or 1)
        self.low = -self.high
        self.escaped_at: int | None = None
        self.recent: tuple[Array, ...] = ()  # the two states before this one
        self._step = scheme._stepper(problem, grid)
        with np.errstate(all="ignore"):
            self._leap = scheme._leaper(problem, grid, clock.dt) if clock.whole else None

    def advance(self, target: int) -> None:
        if self._leap and (whole := min(target, self.clock.whole)) > self.count:
            self.values, self.count = self._leap(self.values, whole - self.count), whole
        if self.count < target:
            with np.errstate(all="ignore"):
                while self.count < target and self.escaped_at is None:
                    self._one_step()

    def _one_step(self) -> None:
        new = self._step(self.values, self.clock.time(self.count), self.clock.step(self.count))
        watched = new if new.ndim == 1 else new[0]
        if not (self.low <= watched.min() and watched.max() <= self.high):
            self.escaped_at = self.count + 1
            if (
                not np.abs(new).max() < 1e150
            ):  # its square would overflow: keep the last sound state
                return
        self.recent = (*self.recent[-1:], self.values)
        self.values, self.count = new, self.count + 1


def solve(
    problem: Problem,
    scheme: Any,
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

    At most `frames` states are saved, evenly spread over the steps: 101 by default, and 2 saves
    only the ends. With `adaptive`, the step follows a variable speed at a constant CFL number.

    >>> import tdlib as td
    >>> td.solve(td.Transport([1, 1, 0, 0]), td.schemes.upwind, cfl=0.5, steps=1).final
    array([0.5, 1. , 0.5, 0. ])
    """
    method = as_method(scheme, problem)
    cfl, dt, t_final, steps = clocks.check(cfl, dt, t_final, steps)
    if frames is not None:
        frames = inputs.count(frames, "frames", least=2)
    grid = problem._grid(problem._cells(cells))
    clock = clock_for(problem, method, grid, cfl, dt, t_final, steps, adaptive)
    room = max(2, inputs.LIMITS["saved values"] // (10 * grid.start.size))
    frames = min(frames or min(DEFAULT_FRAMES, room), clock.steps + 1)
    inputs.within_limit("saved values", frames * grid.start.size, ": lower frames")

    march = March(problem, method, grid, clock)
    values, counts = np.empty((frames, *grid.start.shape)), [0]
    values[0] = grid.start
    for frame in range(1, frames):
        march.advance(frame * clock.steps // (frames - 1))
        if march.count > counts[-1]:
            values[len(counts)] = march.values
            counts.append(march.count)
        if march.escaped_at:
            break
    blew_up_at = clock.time(march.escaped_at) if march.escaped_at else None
    return Run(problem, method, grid, clock, values[: len(counts)], counts, blew_up_at)
