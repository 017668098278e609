"""The time steps of a run."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.transport.problem import snapped

from .contract import Grid, Problem


@dataclass(frozen=True)
class Clock:
    """`steps` steps that end at `end`. The first `whole` of them are dt long."""

    dt: float
    cfl: float
    steps: int
    whole: int
    end: float
    uneven: Array | None = None  # all the times, when the step adapts

    def time(self, count: int) -> float:
        if count == self.steps:
            return self.end
        return count * self.dt if self.uneven is None else float(self.uneven[count])

    def step(self, count: int) -> float:
        """The length of the step that leaves the time `count`."""
        return self.dt if count < self.whole else self.time(count + 1) - self.time(count)


def check(cfl: Any, dt: Any, t_final: Any, steps: Any) -> tuple[Any, Any, Any, Any]:
    for first, second, names in ((cfl, dt, "cfl and dt"), (t_final, steps, "t_final and steps")):
        if (first is None) == (second is None):
            given = "neither was" if first is None else "both were"
            raise ValueError(f"give exactly one of {names}: {given} given")
    if steps is not None:
        steps = inputs.count(steps, "steps", least=0)
        inputs.within_limit("steps", steps)
    return (
        None if cfl is None else inputs.positive(cfl, "cfl"),
        None if dt is None else inputs.positive(dt, "dt"),
        None if t_final is None else inputs.positive(t_final, "t_final", zero=True),
        steps,
    )


def uniform(problem: Problem, grid: Grid, cfl: Any, dt: Any, t_final: Any, steps: Any) -> Clock:
    if problem._varies and t_final is None and dt is None:
        raise ValueError("with a variable speed, cfl needs t_final (or give dt with steps)")
    speed = problem._fastest(grid, 0, steps * (dt or 0) if t_final is None else t_final, 1025)
    if dt is None:
        if speed == 0 and problem._offset == 0 and t_final != 0:
            raise ValueError("the speed is zero, so cfl cannot set the time step: give dt instead")
        dt = inputs.positive(cfl * grid.dx / (speed or 1), "the time step that cfl gives")
    if cfl is None or speed == 0:
        cfl = snapped(speed * dt / grid.dx)
    if t_final is None:
        return Clock(dt, cfl, steps, steps, steps * dt)
    ratio = t_final / dt
    inputs.within_limit("steps", ratio, ": raise cfl or dt, or lower t_final")
    if round(ratio) and abs(ratio - round(ratio)) < 1e-9 + 1e-14 * ratio:
        return Clock(dt, cfl, round(ratio), round(ratio), t_final)
    return Clock(dt, cfl, int(np.ceil(ratio)), int(ratio), t_final)


def adaptive(problem: Problem, grid: Grid, cfl: Any, t_final: Any) -> Clock:
    """Steps as long as the CFL number allows, for the largest speed met during each."""
    if cfl is None or t_final is None:
        raise ValueError("adaptive needs cfl and t_final, not dt or steps")
    if not problem._varies or t_final == 0:
        return uniform(problem, grid, cfl, None, t_final, None)
    # Where the speed is near zero the CFL number allows any step, but accuracy does not.
    room, cap = cfl * grid.dx, 10 * uniform(problem, grid, cfl, None, t_final, None).dt
    times, largest = [0.0], 0.0
    while (t := times[-1]) < t_final:
        dt = min(cap, room / max(problem._fastest(grid, t, t, 1), 1e-300))
        if t + dt * (1 + 1e-9) >= t_final:
            dt = t_final - t
        while (speed := problem._fastest(grid, t, t + dt, 5)) * dt > room * (1 + 1e-9):
            dt = max(room / speed, dt / 2)
        if t + dt * 1e-3 == t:
            raise ValueError(f"speed grows without bound near t = {t:g}")
        largest = max(largest, speed * dt / grid.dx)
        times.append(t_final if dt == t_final - t else t + dt)
    longest = float(np.diff(times).max())
    return Clock(longest, round(largest, 9), len(times) - 1, 0, t_final, np.array(times))
