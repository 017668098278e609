"""The runs of a fluid at several CFL numbers, stepped as one array (components, cells, runs).

On a short row numpy's time goes into its calls, not into arithmetic, so the runs share those calls.
Anything out of the ordinary is left to `SystemMarch`, which can explain it.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from tdlib.inputs import Array

from .clock import Clock
from .contract import Grid, Method, Problem
from .march import Bounds, March
from .system_march import FASTER

Record: TypeAlias = list[tuple[Array, int]]  # at each time: the state, and the count of steps

_CELLS = 3200  # of all the runs together: with more, the arrays fall out of the processor's cache


def groups(cfls: Sequence[float], cells: int) -> list[Sequence[float]]:
    """Neighbours, which take about as many steps. There are none on a grid too fine to gain."""
    size = _CELLS // cells
    return [cfls[k : k + size] for k in range(0, len(cfls), size)] if size > 4 else []


@np.errstate(all="ignore")
def abreast(
    problem: Problem,
    scheme: Method,
    grid: Grid,
    cfls: Sequence[float],
    times: Array,
    bounds: tuple[float, float],
) -> dict[float, Record]:
    """What `SystemMarch.advance_to` gives at these rising times, for each CFL number.

    A run is left out if it meets a state that is not plain, or if its first component leaves the
    `bounds`. All are, if the scheme or the boundary cannot take them together.
    """
    (low, high), first_speed = bounds, problem.fastest_if_plain(grid.start)
    if not (scheme.is_local and problem.is_open and 0 < first_speed < np.inf):
        return {}
    records: dict[float, Record] = {cfl: [(grid.start, 0)] if times[0] == 0 else [] for cfl in cfls}
    step, cfl = scheme.stepper(problem, grid), np.array(cfls, float)
    q = np.repeat(grid.start[..., np.newaxis], len(cfl), axis=-1)
    t, count, speed = 0 * cfl, np.zeros(len(cfl), int), first_speed + 0 * cfl
    met = count + (times[0] == 0)  # how many of the times each run has met

    while (goes_on := (met < len(times)) & (speed <= FASTER * first_speed)).any():
        if not goes_on.all():
            q, cfl, t, count, speed, met = (
                part.compress(goes_on, axis=-1) for part in (q, cfl, t, count, speed, met)
            )
        dt, stop = cfl * grid.dx / speed, times[met]
        arrives, is_whole = t + dt + 1e-9 * dt >= stop, t + dt <= stop
        new = step(q, 0.0, np.where(arrives, stop - t, dt))
        new_speed = problem.fastest_if_plain(new)
        is_plain = (new_speed < np.inf) & (low <= new[0].min(0)) & (new[0].max(0) <= high)
        for run in np.flatnonzero(arrives & is_plain):
            records[cfl[run]].append((new[..., run].copy(), int(count[run]) + 1))
        # A short step is taken aside: its run goes on from the state before it.
        q = new if is_whole.all() else np.where(is_whole, new, q)
        t = np.where(is_whole, np.where(arrives, stop, t + dt), t)
        speed = np.where(is_plain, np.where(is_whole, new_speed, speed), np.nan)
        count, met = count + is_whole, met + arrives
    return {cfl: record for cfl, record in records.items() if len(record) == len(times)}


class Replay(March):
    """A run that is already made, for a film of the same times."""

    def __init__(
        self, problem: Problem, scheme: Method, grid: Grid, clock: Clock, bounds: Bounds, of: Record
    ) -> None:
        super().__init__(problem, scheme, grid, clock, bounds)
        self._record = iter(of)

    def advance_to(self, time: float) -> None:
        (self.values, self.count), self.time = next(self._record), time
