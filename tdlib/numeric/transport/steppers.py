"""One step of a linear scheme: which weights to use, when the speed or the time step changes."""

import numpy as np

from tdlib.inputs import Array, Field
from tdlib.numeric.contract import Grid, Levels

from .problem import Transport
from .update import Update
from .weights import Weights, conservative, interpolation


class _Stepper:
    def __init__(self, weights: Weights, problem: Transport, grid: Grid) -> None:
        self.weights, self.problem, self.grid = weights, problem, grid
        self._latest: dict[tuple[float | bytes, float], Update] = {}

    def update(self, cfl: Field, dt: float) -> Update:
        """It is rebuilt only when the CFL number or the time step changes."""
        key = (cfl.tobytes() if isinstance(cfl, np.ndarray) else cfl, dt)
        if key not in self._latest:
            self._latest = {key: Update(self._levels(cfl, dt), self.problem, self.grid)}
        return self._latest[key]

    def _levels(self, cfl: Field, dt: float) -> Levels:
        levels = self.weights(cfl, dt, self.grid.dx)
        if self.problem.continuity:
            return {m: conservative(level, len(self.grid.x)) for m, level in levels.items()}
        if not np.any(cfl) and levels[1] == {k: -w for k, w in levels.get(0, {}).items()}:
            return {1: {0: 1.0}, 0: {0: -1.0}}  # nothing moves, even if the system is singular
        return levels


class TwoLevels(_Stepper):
    """The speed is read halfway through the step, which keeps a second-order scheme so."""

    def __init__(self, weights: Weights, problem: Transport, grid: Grid, upstream: bool) -> None:
        super().__init__(weights, problem, grid)
        self._x, self._upstream = problem.speed_points(grid), upstream

    def __call__(self, values: Array, t: float, dt: float) -> Array:
        cfl = self.problem.speed.cfl(self._x, t + dt / 2, dt, self.grid.dx, self._upstream)
        return self.update(cfl, dt)([values], t, dt)


class ThreeLevels(_Stepper):
    """A two-level scheme of the same order takes the first step, and a shorter last one."""

    def __init__(self, weights: Weights, problem: Transport, grid: Grid, order: int) -> None:
        super().__init__(weights, problem, grid)
        self._order = max(order, 2)
        self._earlier, self._earlier_dt = grid.start, 0.0
        # The time about which the differences in time are centered, in steps from t.
        at_rest = weights(1e-12, 1e-12 * grid.dx, grid.dx)
        totals = {m: float(sum(level.values())) for m, level in at_rest.items()}
        first, second = (sum(total * m**p for m, total in totals.items()) for p in (1, 2))
        self._centre = second / (2 * first) if first else 0.0

    def __call__(self, values: Array, t: float, dt: float) -> Array:
        new = self._step(values, t, dt) if dt == self._earlier_dt else self._start(values, t, dt)
        self._earlier, self._earlier_dt = values, dt
        return new

    def _step(self, values: Array, t: float, dt: float) -> Array:
        cfl = self.problem.speed.cfl(self.grid.x, t + self._centre * dt, dt, self.grid.dx)
        update = self.update(cfl, dt)
        new = update([values, self._earlier], t, dt)
        if not update.implicit and not self.problem.periodic:  # extrapolating would be unstable
            end, inner = (-1, -2) if cfl > 0 else (0, 1)
            new[end] = values[end] + abs(cfl) * (values[inner] - values[end])
        return new

    def _start(self, values: Array, t: float, dt: float) -> Array:
        """Interpolation is stable up to CFL 1, so a longer step is taken in parts."""
        speed, x, dx = self.problem.speed, self.grid.x, self.grid.dx
        parts = int(np.clip(np.ceil(np.abs(speed.cfl(x, t, dt, dx)).max()), 1, 1000))
        short = dt / parts
        for now in t + short * np.arange(parts):
            cfl = speed.cfl(x, now + short / 2, short, dx, upstream=True)
            update = Update(interpolation(cfl, self._order), self.problem, self.grid)
            values = update([values], now, short)
        return values
