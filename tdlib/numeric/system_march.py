"""The time loop of a nonlinear system, whose waves may become faster than those of its datum."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tdlib import inputs
from tdlib.inputs import Array

from .clock import Clock
from .contract import Grid, Method, Problem
from .march import OVERFLOW, Bounds, March

FASTER = 1000  # than the datum's waves: the steps are then so short that the run would never end


class SystemMarch(March):
    """It reads the speed of each new state, and also halts at one that the law does not allow."""

    def __init__(
        self, problem: Problem, scheme: Method, grid: Grid, clock: Clock, bounds: Bounds
    ) -> None:
        super().__init__(problem, scheme, grid, clock, bounds)
        self._problem, self._grid = problem, grid
        self._speed = self._first_speed = problem.fastest(grid, 0, 0, 1)
        self._before_a_short_step: tuple[Array, int, float, float, tuple[Array, ...]] | None = None

    def frames(self, count: int) -> Iterator[None]:
        """With steps of unknown number, the frames are spread evenly over the time."""
        end = self.clock.end
        if not self.clock.follows or end == np.inf:
            yield from super().frames(count)
            return
        for due in np.linspace(0, end, count)[1:]:
            with np.errstate(all="ignore"):
                while self.time < due and self.escaped_at is None:
                    self._step_towards(end)
            yield

    def advance_to(self, time: float) -> None:
        """Whole steps, and a shorter one that meets the time. The next call takes that one back."""
        if self._before_a_short_step and self.escaped_at is None:
            self.values, self.count, self.time, self._speed, self.recent = self._before_a_short_step
            self._before_a_short_step = None
        with np.errstate(all="ignore"):
            while self.time < time and self.escaped_at is None:
                if self.next_step()[1] > time:
                    state = self.values, self.count, self.time, self._speed, self.recent
                    self._before_a_short_step = state
                self._step_towards(time)

    def _step_towards(self, time: float) -> None:
        dt, end = self.next_step()
        if end + 1e-9 * dt >= time:
            dt, end = time - self.time, time
        self.take(dt, end)

    def next_step(self) -> tuple[float, float]:
        if not self.clock.follows:
            return super().next_step()
        inputs.within_limit("steps", self.count + 1)
        dt = self.clock.cfl * self._grid.dx / (self._speed or self._first_speed)
        return dt, self.time + dt

    def accepts(self, new: Array, dt: float) -> bool:
        if not self.clock.follows and self._speed * dt > self.cfl * self._grid.dx * (1 + 1e-12):
            self.cfl = self._speed * dt / self._grid.dx
            self.hardest = replace(self._grid, start=self.values)
        if not np.abs(new).max() < OVERFLOW:
            self.reason = "a value is no longer finite"
            return False
        speed = float(self._problem.fastest_if_plain(new))
        if not speed < np.inf:
            reached = replace(self._grid, start=new)
            self.reason = self._problem.flaw(reached)
            if self.reason:
                return False
            speed = self._problem.fastest(reached, 0, 0, 1)
        before, self._speed = self._speed, speed
        if self.clock.follows and self.count == 0 and speed > 10 * before:
            self.doubts = [
                f"The first step made waves {speed / before:.3g} times as fast as those "
                "that it was chosen for, so it may be far too long: lower cfl, or give dt."
            ]
        if self.clock.follows and speed > FASTER * self._first_speed:
            self.reason = (
                f"a wave is over {FASTER} times as fast as the datum's, as when a depth or a "
                "density is about to turn negative"
            )
        return self.reason is None


def march_for(problem: Problem, scheme: Method, grid: Grid, clock: Clock, bounds: Bounds) -> March:
    kind = SystemMarch if problem.speeds_change else March
    return kind(problem, scheme, grid, clock, bounds)
