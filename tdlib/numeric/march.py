"""The time loop."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tdlib.inputs import Array

from .clock import Clock
from .contract import Grid, Method, Problem

OVERFLOW = 1e150  # past this, a square is no longer a float


class Bounds(NamedTuple):
    """The `watched` part of a state must stay between `low` and `high`."""

    low: float
    high: float
    watched: Callable[[Array], Array]


class March:
    """A solution on its way through time. It halts once it leaves its bounds.

    `values` is the state at `time`, after `count` steps, and `recent` holds the two before it.
    `escaped_at` is the step at which it halted, or None. That step ends at `escape_time`, and
    `reason` says why its state was refused, if not for its size. `cfl` is the largest CFL number
    so far, which the state on the grid `hardest` had.
    """

    def __init__(
        self, problem: Problem, scheme: Method, grid: Grid, clock: Clock, bounds: Bounds
    ) -> None:
        self.clock, self.values, self.count, self.time = clock, grid.start, 0, 0.0
        self.escaped_at: int | None = None
        self.escape_time: float | None = None
        self.reason: str | None = None
        self.doubts: list[str] = []
        self.cfl, self.hardest = clock.cfl, grid
        self.recent: tuple[Array, ...] = ()
        self._bounds = bounds
        self._step = scheme.stepper(problem, grid)
        with np.errstate(all="ignore"):
            self._leap = scheme.leaper(problem, grid, clock.dt) if clock.whole else None

    @property
    def is_safe(self) -> bool:
        """Has the scheme vouched that this run cannot blow up?"""
        return self._leap is not None

    @property
    def cannot_go_on(self) -> bool:
        """Was the last step refused? The state before it is kept."""
        return self.escaped_at is not None and self.escaped_at > self.count

    def frames(self, count: int) -> Iterator[None]:
        """Go to the end, and pause for each of that many frames but the first."""
        for frame in range(1, count):
            self.advance(frame * self.clock.steps // (count - 1))
            yield
            if self.escaped_at:
                return

    def advance(self, target: int) -> None:
        """Go on until `count` is `target`, or until the bounds are left."""
        whole = min(target, self.clock.whole)
        if self._leap and whole > self.count:
            self.values, self.count = self._leap(self.values, whole - self.count), whole
            self.time = self.clock.time(whole)
        if self.count < target:
            with np.errstate(all="ignore"):
                while self.count < target and self.escaped_at is None:
                    self.take(*self.next_step())

    def advance_to(self, time: float) -> None:
        """Go on to the whole step that is nearest to this time."""
        self.advance(self.clock.nearest(time))

    def lift_bounds(self) -> None:
        """From now on, only an overflow halts it."""
        self._bounds = self._bounds._replace(low=-OVERFLOW, high=OVERFLOW)
        self.escaped_at = self.escape_time = None

    def next_step(self) -> tuple[float, float]:
        """Its length, and the time at its end."""
        return self.clock.step(self.count), self.clock.time(self.count + 1)

    def accepts(self, new: Array, dt: float) -> bool:
        """May the run go on from this new state? If not, `reason` says why."""
        return True

    def take(self, dt: float, end: float) -> None:
        """One step."""
        new = self._step(self.values, self.time, dt)
        low, high, part = self._bounds
        watched, is_sound = part(new), self.accepts(new, dt)
        if not (is_sound and low <= watched.min() and watched.max() <= high):
            self.escaped_at, self.escape_time = self.count + 1, end
            if not (is_sound and np.abs(new).max() < OVERFLOW):
                return  # the last sound state is kept
        self.recent = (*self.recent[-1:], self.values)
        self.values, self.count, self.time = new, self.count + 1, end
