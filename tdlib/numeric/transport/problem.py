"""The transport equation, with its boundaries and its exact solution."""

import numpy as np
from numpy.typing import ArrayLike

from tdlib import inputs
from tdlib.inputs import Array, Formula
from tdlib.numeric.clock import snapped
from tdlib.numeric.contract import Grid, Method, NoExactSolution, Problem, Quantities
from tdlib.numeric.datum import Initial

from .speed import Speed


class Transport(Problem):
    """u_t + a u_x = 0, or u_t + (a u)_x = 0 with form="continuity".

    `speed` is a number, a(t) or a(t, x). The domain is periodic, unless `inflow` (a number or a
    function of t) gives the value at the upstream end; that needs a constant speed.
    """

    kind, linear = "Transport", True

    def __init__(
        self,
        initial: Initial,
        speed: Formula = 1,
        domain: tuple[float, float] = (0, 1),
        *,
        inflow: Formula | None = None,
        form: str = "advective",
    ) -> None:
        super().__init__(initial, domain, periodic=inflow is None, both_ends=inflow is not None)
        inputs.one_of(form, "form", "advective", "continuity")
        self.speed = Speed(speed, self.domain)
        self.varies = self.speed.varies
        self.continuity = form == "continuity" and self.speed.in_space  # otherwise the two are one
        if inflow is not None:
            if self.speed.constant == 0:
                raise ValueError("inflow needs a speed that is constant and not zero")
            self._inflow = inputs.function(inflow, "inflow", "t")
            self.upstream_end = 0 if self.speed.constant > 0 else -1

    def speed_points(self, grid: Grid) -> Array:
        """Where a linear scheme reads the speed: the continuity form needs it at j + ½."""
        return grid.x + grid.dx / 2 if self.continuity else grid.x

    def fastest(self, grid: Grid, start: float, end: float, samples: int) -> float:
        if not self.varies:
            return abs(self.speed.constant)
        times, x = np.linspace(start, end, samples), self.speed_points(grid)
        if not self.speed.in_space:
            return float(np.abs(self.speed.at(times, x)).max())
        return max(float(np.abs(self.speed.at(t, x)).max()) for t in times)

    def wave_speed(self, grid: Grid, state: float, t: float) -> float:
        return float(self.speed.at(t, grid.x)) if self.varies else self.speed.constant

    def quantities(self, grid: Grid, t: float, dt: float) -> Quantities:
        if self.speed.in_space:
            raise ValueError("a step of your own takes one cfl, so the speed cannot depend on x")
        speed = self.wave_speed(grid, 0, t + dt / 2)
        return {
            "cfl": snapped(speed * dt / grid.dx),
            "ratio": dt / grid.dx,
            "speed": speed,
            "dt": dt,
            "dx": grid.dx,
            "t": t,
        }

    def size(self, grid: Grid, horizon: float) -> float:
        entering = 0 if self.periodic else self._inflow(np.linspace(0, horizon, 1001))
        return max(super().size(grid, horizon), float(np.abs(entering).max()))

    def padded(self, values: Array, width: int, t: float, dx: float) -> Array:
        """Upstream of the inflow lies what is about to enter; past the outflow, a straight line."""
        if self.periodic:
            return super().padded(values, width, t, dx)
        direction = 1 if self.speed.constant > 0 else -1
        v, k = values[::direction], np.arange(1, width + 1)
        entering = self._inflow(t + k[::-1] * dx / abs(self.speed.constant))
        return np.concatenate((entering, v, v[-1] + k * (v[-1] - v[-2])))[::direction]

    def with_boundary(self, values: Array, t: float) -> Array:
        if not self.periodic:
            values[self.upstream_end] = self._inflow(t)
        return values

    def exact(self, grid: Grid, t: float) -> Array:
        feet, stretch = self.speed.feet(grid.x, t, self.continuity)
        # A foot within rounding of a grid point is that point, lest it cross a jump of the datum.
        index = (feet - self.domain[0]) / grid.dx
        nearest = np.rint(index).astype(int)
        on_grid = np.abs(index - nearest) < 1e-8
        values = grid.start.take(nearest, mode="wrap")
        inside = np.ones(len(feet), bool)
        if not self.periodic:
            inside = (index > -1e-8) & (index < len(feet) - 1 + 1e-8)
            delay = (grid.x[~inside] - grid.x[self.upstream_end]) / self.speed.constant
            values[~inside] = self._inflow(t - delay)
        if (between := inside & ~on_grid).any():
            if self.datum.samples is not None:
                raise NoExactSolution(
                    f"no exact solution is known at t = {t:g}: initial is an array, and the datum "
                    "is needed between its points. Give initial as a function of x."
                )
            values[between] = self.datum.function(self.speed.wrapped(feet[between]))
        return values * stretch


class TransportMethod(Method[Transport]):
    """A scheme for `Transport`."""

    kind = Transport.kind

    def step(self, values: ArrayLike, cfl: float) -> Array:
        """One step on a periodic grid; `cfl` is aΔt/Δx, with its sign."""
        problem = Transport(inputs.array(values, "values"), inputs.number(cfl, "cfl"))
        grid = problem.grid(None)
        return self.stepper(problem, grid)(grid.start, 0.0, grid.dx)
