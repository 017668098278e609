"""The transport equation, its boundaries, and its exact solution by characteristics."""

import inspect
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from tdlib import inputs
from tdlib.inputs import Array
from tdlib.numeric.contract import Grid, Method, NoExactSolution, Problem


class Transport(Problem):
    """u_t + a u_x = 0, or u_t + (a u)_x = 0 with form="continuity".

    `speed` is a number, a(t) or a(t, x). The domain is periodic, unless `inflow` (a number or a
    function of t) gives the value at the upstream end; that needs a constant speed.
    """

    def __init__(
        self,
        initial: Any,
        speed: Any = 1,
        domain: tuple[float, float] = (0, 1),
        *,
        inflow: Any = None,
        form: str = "advective",
    ) -> None:
        self._extra = int(inflow is not None)
        super().__init__(initial, domain, periodic=inflow is None)
        continuity = inputs.one_of(form, "form", "advective", "continuity") == "continuity"
        variables = _variables(speed)
        self._varies, self._in_space = bool(variables), len(variables) == 2
        self._continuity = continuity and self._in_space  # otherwise the two forms are one
        self._constant = 0.0 if variables else inputs.number(speed, "speed")
        self._variables = variables or ("t",)
        self._speed_function = inputs.function(speed, "speed", *self._variables)
        if inflow is not None:
            if self._constant == 0:
                raise ValueError("inflow needs a speed that is constant and not zero")
            self._inflow = inputs.function(inflow, "inflow", "t")
            self._upstream = 0 if self._constant > 0 else -1

    def _wrapped(self, x: Array) -> Array:
        return self.domain[0] + (x - self.domain[0]) % self._length

    def _speed(self, t: Any, x: Array) -> Array:
        point = {"t": t, "x": self._wrapped(x) if self._in_space else x}
        return self._speed_function(*[point[name] for name in self._variables])

    def _fastest(self, grid: Grid, start: float, end: float, samples: int) -> float:
        if not self._varies:
            return abs(self._constant)
        times = np.linspace(start, end, samples)
        if not self._in_space:
            return float(np.abs(self._speed(times, grid.x)).max())
        x = grid.x + grid.dx / 2 * self._continuity
        return max(float(np.abs(self._speed(t, x)).max()) for t in times)

    def _cfl(self, x: Array, t: float, dt: float, dx: float, upstream: bool = False) -> Any:
        """Signed a Δt/Δx. `upstream` reads a half a step back along the characteristic."""
        if not self._varies:
            return snapped(self._constant * dt / dx)
        speed = self._speed(t, x)
        if upstream and self._in_space:
            speed = self._speed(t, x - speed * dt / 2)
        return speed * dt / dx if self._in_space else snapped(float(speed) * dt / dx)

    def _size(self, grid: Grid, horizon: float) -> float:
        entering = 0 if self._periodic else self._inflow(np.linspace(0, horizon, 1001))
        return max(super()._size(grid, horizon), float(np.abs(entering).max()))

    def _padded(self, values: Array, width: int, t: float, dx: float) -> Array:
        """Upstream of the inflow lies what is about to enter; past the outflow, a straight line."""
        if self._periodic:
            return super()._padded(values, width, t, dx)
        direction = 1 if self._constant > 0 else -1
        v, k = values[::direction], np.arange(1, width + 1)
        entering = self._inflow(t + k[::-1] * dx / abs(self._constant))
        return np.concatenate((entering, v, v[-1] + k * (v[-1] - v[-2])))[::direction]

    def _with_inflow(self, values: Array, t: float) -> Array:
        if not self._periodic:
            values[self._upstream] = self._inflow(t)
        return values

    def _require_continuous(self, horizon: float) -> None:
        """A jump of the speed is a difference that does not shrink on a finer grid."""
        for t in np.linspace(0, horizon, 5):
            speeds = self._speed(t, self._points(4096))
            fine, coarse = (np.abs(s - np.roll(s, 1)).max() for s in (speeds, speeds[::8]))
            if fine > coarse / 2 + 1e-9 * np.abs(speeds).max():
                raise NoExactSolution(
                    "no exact solution is known: the speed jumps in x, perhaps between the two "
                    "ends of the periodic domain"
                )

    def _feet(self, x: Array, t: float) -> tuple[Array, Any]:
        """Where the characteristic through (x, t) starts, and ∂foot/∂x in the continuity form."""
        if not self._varies or t == 0:
            return x - self._constant * t, 1.0
        from scipy.integrate import solve_ivp

        if self._in_space:
            self._require_continuous(t)
        size, h = len(x) if self._in_space else 1, 1e-6 * self._length

        def backward(s: float, state: Array) -> Array:
            here = state[:size]
            if not self._continuity:
                return np.atleast_1d(self._speed(s, here))
            behind, speed, ahead = self._speed(s, here + np.array([[-h], [0], [h]]))
            return np.concatenate((speed, (ahead - behind) / (2 * h)))

        end = np.concatenate((x[:size], np.zeros(size * self._continuity)))
        tolerance = np.repeat([1e-11 * self._length, 1e-8], size)[: len(end)]
        path = solve_ivp(
            backward, (t, 0), end, "DOP853", [0], rtol=1e-11, atol=tolerance, max_step=t / 8
        )
        if not path.success:
            raise NoExactSolution(f"the characteristics could not be followed: {path.message}")
        feet, stretch = path.y[:size, 0], path.y[size:, 0]
        return x + (feet - x[:size]), np.exp(stretch) if self._continuity else 1.0

    def _exact(self, grid: Grid, t: float) -> Array:
        feet, stretch = self._feet(grid.x, t)
        # A foot within rounding of a grid point is that point, lest it cross a jump of the datum.
        index = (feet - self.domain[0]) / grid.dx
        nearest = np.rint(index).astype(int)
        on_grid = np.abs(index - nearest) < 1e-8
        values = grid.start.take(nearest, mode="wrap")
        inside = np.ones(len(feet), bool)
        if not self._periodic:
            inside = (index > -1e-8) & (index < len(feet) - 1 + 1e-8)
            delay = (grid.x[~inside] - grid.x[self._upstream]) / self._constant
            values[~inside] = self._inflow(t - delay)
        if (between := inside & ~on_grid).any():
            if self._samples is not None:
                raise NoExactSolution(
                    f"no exact solution is known at t = {t:g}: initial is an array, and the datum "
                    "is needed between its points. Give initial as a function of x."
                )
            values[between] = self._initial(self._wrapped(feet[between]))
        return values * stretch


class TransportMethod(Method):
    """A scheme for `Transport`."""

    _solves = Transport

    def step(self, values: ArrayLike, cfl: float) -> Array:
        """One step on a periodic grid; `cfl` is aΔt/Δx, with its sign."""
        problem = Transport(inputs.array(values, "values"), inputs.number(cfl, "cfl"))
        grid = problem._grid(problem._cells(None))
        return self._stepper(problem, grid)(grid.start, 0.0, grid.dx)


def snapped(cfl: float) -> float:
    """Undo the rounding in a * dt / dx, so that ν = 1 is exactly 1."""
    short = round(cfl, 9)
    return short if abs(short - cfl) <= 1e-14 * abs(cfl) else cfl


def _variables(speed: Any) -> tuple[str, ...]:
    """(), ("t",), ("t", "x") or ("x", "t"): what the speed is to be called with."""
    if not callable(speed) or isinstance(speed, sp.Symbol):
        names = set(map(str, getattr(speed, "free_symbols", ())))
        return ("t", "x") if "x" in names else ("t",) * bool(names)
    if isinstance(speed, np.ufunc | np.vectorize | sp.FunctionClass):
        return _variables(speed.pyfunc) if isinstance(speed, np.vectorize) else ("t",)
    try:
        parameters = inspect.signature(speed).parameters.values()
    except ValueError:
        return ("t",)
    needed = [p for p in parameters if p.default is p.empty]
    written = tuple(p.name for p in needed if p.kind is not p.POSITIONAL_ONLY)
    if written == ("x",) or len(needed) not in (1, 2):
        raise TypeError("speed must be a number, a(t) or a(t, x); for a(x), write lambda t, x: …")
    return written if written == ("x", "t") else ("t", "x")[: len(needed)]
