"""Watching a run: it stops when it leaves its bounds, or reaches a state that its law forbids."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from . import fast, inputs
from .clock import Clock
from .inputs import OVERFLOW, Array
from .interfaces import Grid, NoWaves, Stepper
from .sizes import Sizes
from .system import FASTER, System

if TYPE_CHECKING:
    from tdlib.problems import Problem
    from tdlib.solver import TimeLoop

BLOW_UP = 1e6  # times the size of the data


class Bounds(NamedTuple):
    """The `watched` part of a state must stay between `low` and `high`."""

    low: float
    high: float
    watched: Callable[[Array], Array]


class Stop(NamedTuple):
    """The step that ended a run, its end, and why its state was refused, if not for its size."""

    step: int
    time: float
    reason: str | None


class Monitor:
    """`stop` is None while the run may go on. `earlier` holds the two states before its last one.

    For a nonlinear system, `speed` is the largest of the last state. `cfl` is the largest CFL
    number so far, which the state on the grid `hardest` had.
    """

    def __init__(self, problem: Problem, grid: Grid, clock: Clock, bounds: Bounds) -> None:
        self.stop: Stop | None = None
        self.warnings: list[str] = []
        self.cfl, self.hardest = clock.cfl, grid
        self.earlier: deque[Array] = deque(maxlen=2)
        self._grid, self._clock, self._bounds = grid, clock, bounds
        self._system = problem.system if problem.speeds_change else None
        self.speed = self._first_speed = problem.max_speed(grid) if self._system else np.nan
        self._before = 0.0, self.speed  # the time and the speed before the last step
        self._failure: str | None = None

    def watching(self, step: Stepper) -> Stepper:
        """A step that finds no waves at some face stops the run, unless the datum is at fault."""

        def watched(values: Array, t: float, dt: float) -> Array:
            try:
                return step(values, t, dt)
            except NoWaves as failure:
                self._failure = str(failure)
            if t == 0:
                step(values, t, 1e-9 * dt)  # it raises again, unless the step was too long
            return values * np.nan

        return watched if self._system else step

    def accepts(self, loop: TimeLoop, new: Array, dt: float, end: float) -> bool:
        """Is this new state to be kept? One that has just left the bounds is, and is the last."""
        reason = self._objection(self._system, loop, new, dt) if self._system else None
        low, high, part = self._bounds
        watched = part(new)
        if reason or not (low <= watched.min() and watched.max() <= high):
            self.stop = Stop(loop.count + 1, end, reason)
            if reason or not np.abs(new).max() < OVERFLOW:
                return False
        self.earlier.append(loop.values)
        return True

    def lift_bounds(self) -> None:
        """From now on, only an overflow stops the run."""
        self._bounds, self.stop = self._bounds._replace(low=-OVERFLOW, high=OVERFLOW), None

    def take_back(self, loop: TimeLoop) -> None:
        """Undo the last step of a nonlinear system."""
        loop.values, loop.count = self.earlier.pop(), loop.count - 1
        loop.time, self.speed = self._before

    def _objection(self, system: System, loop: TimeLoop, new: Array, dt: float) -> str | None:
        """Why a nonlinear system cannot go on from this state. Its speed is read on the way."""
        follows, dx, before = self._clock.follows, self._grid.dx, self.speed
        inputs.within_limit("steps", loop.count + 1)
        if not follows and before * dt > self.cfl * dx * (1 + 1e-12):
            self.cfl, self.hardest = before * dt / dx, replace(self._grid, start=loop.values)
        if not np.abs(new).max() < OVERFLOW:
            return self._failure or "a value is no longer finite"
        speed = float(fast.max_speed_if_valid(system, new))
        if not speed < np.inf:
            if invalid := system.invalid_state(new):
                return f"{invalid.what} at x = {self._grid.x[invalid.cell]:.3g}"
            speed = system.with_states(new).max_speed
        self._before, self.speed = (loop.time, before), speed or self._first_speed
        if follows and loop.count == 0 and speed > 10 * before:
            self.warnings = [
                f"The first step made waves {speed / before:.3g} times as fast as those "
                "that it was chosen for, so it may be far too long: lower cfl, or give dt."
            ]
        if follows and speed > FASTER * self._first_speed:
            return (
                f"a wave is over {FASTER} times as fast as the datum's, as when a depth or a "
                "density is about to turn negative"
            )
        return None


def blow_up_bounds(problem: Problem, grid: Grid, horizon: float) -> Bounds:
    return Bounds(-BLOW_UP, BLOW_UP, Sizes(problem, grid, horizon).relative)
