"""The time loop."""

import numpy as np

from tdlib.inputs import Array

from .clock import Clock
from .contract import Grid, Method, Problem, first_component

OVERFLOW = 1e150  # past this, a square is no longer a float


class March:
    """A solution on its way through time. It halts once it leaves its bounds.

    `values` is the state after `count` steps, `recent` holds the two states before it, and
    `escaped_at` is the step that left the bounds, or None.
    """

    def __init__(
        self,
        problem: Problem,
        scheme: Method,
        grid: Grid,
        clock: Clock,
        bounds: tuple[float, float],
    ) -> None:
        self.clock, self.values, self.count = clock, grid.start, 0
        self.escaped_at: int | None = None
        self.recent: tuple[Array, ...] = ()
        self._low, self._high = bounds
        self._step = scheme.stepper(problem, grid)
        with np.errstate(all="ignore"):
            self._leap = scheme.leaper(problem, grid, clock.dt) if clock.whole else None

    @property
    def is_safe(self) -> bool:
        """Has the scheme vouched that this run cannot blow up?"""
        return self._leap is not None

    @property
    def has_overflowed(self) -> bool:
        return self.escaped_at is not None and self.escaped_at > self.count

    def advance(self, target: int) -> None:
        """Go on until `count` is `target`, or until the bounds are left."""
        whole = min(target, self.clock.whole)
        if self._leap and whole > self.count:
            self.values, self.count = self._leap(self.values, whole - self.count), whole
        if self.count < target:
            with np.errstate(all="ignore"):
                while self.count < target and self.escaped_at is None:
                    self._one_step()

    def lift_bounds(self) -> None:
        """From now on, only an overflow halts it."""
        self._low, self._high, self.escaped_at = -OVERFLOW, OVERFLOW, None

    def _one_step(self) -> None:
        new = self._step(self.values, self.clock.time(self.count), self.clock.step(self.count))
        watched = first_component(new)
        if not (self._low <= watched.min() and watched.max() <= self._high):
            self.escaped_at = self.count + 1
            if not np.abs(new).max() < OVERFLOW:
                return  # the last sound state is kept
        self.recent = (*self.recent[-1:], self.values)
        self.values, self.count = new, self.count + 1
